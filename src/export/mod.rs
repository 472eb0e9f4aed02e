//! Models, and results, written for other tools.

mod dot;
mod losses;
mod open_psa;
mod open_psa_report;
mod process;
mod xml;
mod yaml;

pub use dot::Drawing;
pub use losses::ExportKind;
pub(crate) use yaml::formulas::Formulas;

use rustc_hash::FxHashSet;

use crate::model::Model;
use crate::model::tree::{Argument, Tree};

/// Hands out names that differ from each other.
#[derive(Default)]
struct UniqueNames(FxHashSet<String>);

impl UniqueNames {
    fn claim(&mut self, wanted: &str) -> String {
        let candidates =
            (1..).map(
                |number| if number == 1 { wanted.to_owned() } else { format!("{wanted}_{number}") },
            );
        candidates.into_iter().find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}

/// The names under which a tree's events are written.
struct EventNames {
    faults: Vec<String>,
    houses: Vec<String>,
    /// `None` for a gate that is written inside its user.
    gates: Vec<Option<String>>,
}

fn event_names(model: &Model, tree: &Tree, mut claim: impl FnMut(&str) -> String) -> EventNames {
    let faults = model.faults.iter().map(|fault| claim(&fault.name)).collect();
    let houses = tree.houses.iter().map(|house| claim(&house.name)).collect();
    let gates = tree.gates.iter().zip(defined_gates(tree, model.faults.len()));
    let gates = gates
        .map(|(gate, is_defined)| {
            is_defined.then(|| claim(gate.name.as_ref().map_or("gate", |name| &name.0)))
        })
        .collect();
    EventNames { faults, houses, gates }
}

/// Which gates are written, and which of those get a definition of their own: the named ones, and
/// any other that is shared or would nest too deeply.
fn defined_gates(tree: &Tree, fault_count: usize) -> Vec<bool> {
    const MAX_INLINE_DEPTH: usize = 20;
    let tops = tree.tops();
    let (_, is_needed) = tree.under(&tops, fault_count);
    let mut uses = vec![0; tree.gates.len()];
    for argument in tree
        .gates
        .iter()
        .zip(&is_needed)
        .filter(|gate| *gate.1)
        .flat_map(|gate| &gate.0.arguments)
        .chain(&tops)
    {
        if let Argument::Gate(gate) = argument {
            uses[*gate] += 1;
        }
    }
    let (mut defined, mut depths) = (vec![false; uses.len()], vec![0; uses.len()]);
    for &index in tree.bottom_up.iter().filter(|&&gate| is_needed[gate]) {
        let gate = &tree.gates[index];
        let inner = gate
            .arguments
            .iter()
            .map(|argument| if let Argument::Gate(inner) = argument { depths[*inner] } else { 0 });
        let depth = 1 + inner.max().unwrap_or(0);
        defined[index] = gate.name.is_some()
            || gate.connective.dynamic_key().is_some()
            || uses[index] > 1
            || depth > MAX_INLINE_DEPTH;
        depths[index] = if defined[index] { 0 } else { depth };
    }
    defined
}
