//! The modules of a chart: parts that share nothing, and that meet only in a hazard which reads one
//! condition of each. They are independent, as the modules of a fault tree are.
//!
//! `coupling` finds what belongs together, `counters` gives each part its own share of a counter
//! that only the hazard reads, `logic` splits the hazard, and `slice` makes a chart of each module.

mod counters;
mod coupling;
mod logic;
mod slice;

use indexmap::IndexMap;

use super::statechart::{Chart, Condition};
use crate::expr::Expr;
use coupling::Coupling;
use logic::{Logic, Split};
pub(crate) use slice::Slice;

/// A hazard as a monotone function of the outputs of some modules.
pub(crate) enum Gate {
    Module(usize),
    AtLeast(usize, Vec<Gate>),
}

pub(crate) struct Modules {
    /// The only hazard of each is its output.
    pub slices: Vec<Slice>,
    pub top: Gate,
    /// For each module, whether its output alone is the hazard.
    pub suffices: Vec<bool>,
}

/// A chart and one of its hazards, with the parts that have to stay together so far.
pub(crate) struct Decomposition {
    chart: Chart,
    fault_count: usize,
    settled: bool,
    logic: Logic,
    coupling: Coupling,
}

impl Decomposition {
    /// `None` if the chart's root does more than hold its regions side by side.
    pub fn new(chart: &Chart, fault_count: usize, hazard: usize) -> Option<Self> {
        let (chart, when) = counters::split(chart, &chart.hazards[hazard].when)?;
        let mut coupling = Coupling::new(&chart, &[])?;
        let logic = Logic::new(&chart, &when, false);
        logic.couple_within_conditions(&mut coupling);
        let settled = chart.hazards[hazard].settled;
        Some(Self { chart, fault_count, settled, logic, coupling })
    }

    /// The finest modules there are. `None` if there is only one.
    pub fn modules(&mut self) -> Option<Modules> {
        let split = self.split();
        let mut outputs = IndexMap::<usize, &Expr>::new();
        let top = gate(&split, &mut outputs);
        let mut suffices = vec![false; outputs.len()];
        if let Gate::AtLeast(1, disjuncts) = &top {
            for disjunct in disjuncts {
                if let Gate::Module(module) = disjunct {
                    suffices[*module] = true;
                }
            }
        }
        let slice = |(part, output): (usize, &Expr)| {
            let output = Condition { when: output.clone(), settled: self.settled };
            Slice::new(&self.chart, self.fault_count, &self.coupling, part, output)
        };
        (outputs.len() > 1).then(|| Modules {
            slices: outputs.into_iter().map(slice).collect(),
            top,
            suffices,
        })
    }

    /// Makes one module of each alternative of the hazard that has one of these modules in it.
    pub fn join_alternatives_with(&mut self, modules: &[usize]) {
        let split = self.split();
        let mut outputs = IndexMap::new();
        gate(&split, &mut outputs);
        let alternatives = match &split {
            Split::Gate(1, alternatives) => &alternatives[..],
            whole => std::slice::from_ref(whole),
        };
        for parts in alternatives.iter().map(Split::parts) {
            if parts.iter().any(|part| modules.contains(&outputs.get_index_of(part).unwrap_or(0))) {
                self.coupling.join(parts);
            }
        }
    }

    /// Joins parts until the hazard reads only one condition of each.
    fn split(&mut self) -> Split {
        loop {
            let split = self.logic.split(&self.coupling);
            let ambiguous = split.parts_with_several_outputs();
            if ambiguous.is_empty() {
                return split;
            }
            ambiguous.into_iter().for_each(|part| self.coupling.join(split.parts_around(part)));
        }
    }
}

/// Numbers the modules as it meets them in `outputs`, whose keys are their parts.
fn gate<'a>(split: &'a Split, outputs: &mut IndexMap<usize, &'a Expr>) -> Gate {
    match split {
        Split::Output(part, output) => Gate::Module(outputs.insert_full(*part, output).0),
        Split::Gate(needed, inputs) => {
            Gate::AtLeast(*needed, inputs.iter().map(|input| gate(input, outputs)).collect())
        }
    }
}
