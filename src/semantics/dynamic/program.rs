//! What stepping a dynamic tree needs to know of its structure, worked out once.

use fixedbitset::FixedBitSet;

use super::cell::{Cell, Claim, Layout};
use super::conflicts;
use super::symmetry::{self, Permutation};
use crate::model::dynamic::{Dft, Kind, Life};

pub(crate) struct Program {
    pub dft: Dft,
    pub(super) layout: Layout,
    pub(super) links: Vec<Links>,
    /// The events with phases.
    pub(super) timed: Vec<usize>,
    /// The dependencies and the events with a fixed probability, each with what it can disturb.
    pub(super) instant: Vec<(usize, conflicts::Reach)>,
    pub(super) symmetries: Vec<Permutation>,
}

/// The elements around one.
#[derive(Default, Clone)]
pub(super) struct Links {
    /// Those whose status can change with its own.
    pub listeners: Vec<usize>,
    /// The spare gates that list it.
    pub claimants: Vec<usize>,
    /// The spare gates that wait with it.
    pub sleepers: Vec<usize>,
    /// For an event, the dependencies that can fail it.
    pub dependencies: Vec<usize>,
    /// For an event, those that must have failed before it, and those that must not have.
    pub earlier: Vec<usize>,
    pub rivals: Vec<usize>,
    /// For an event, the restrictions on the gates above it.
    pub restrictions: Vec<usize>,
}

impl Program {
    /// With symmetry, the faults of a move only stand for others like them.
    pub fn new(dft: Dft, uses_symmetry: bool) -> Self {
        let links = links(&dft);
        let of_kind = |test: fn(Kind) -> bool| -> Vec<usize> {
            (0..dft.elements.len()).filter(|&at| test(dft.elements[at].kind)).collect()
        };
        let instant = of_kind(|kind| {
            matches!(kind, Kind::Dependency { .. } | Kind::Event { life: Life::Fixed(_), .. })
        });
        Self {
            layout: Layout::new(&dft, |element| !links[element].claimants.is_empty()),
            timed: of_kind(|kind| matches!(kind, Kind::Event { life: Life::Phases { .. }, .. })),
            instant: conflicts::reaches(&dft, instant),
            symmetries: if uses_symmetry { symmetry::generators(&dft) } else { Vec::new() },
            links,
            dft,
        }
    }

    pub(super) fn is_active(&self, element: usize, cells: &[Cell]) -> bool {
        self.dft.elements[element]
            .dormant_in
            .is_none_or(|module| cells[module].claim() == Claim::Active)
    }
}

fn links(dft: &Dft) -> Vec<Links> {
    let mut links = vec![Links::default(); dft.elements.len()];
    let is_event = |element: usize| matches!(dft.elements[element].kind, Kind::Event { .. });
    for (index, element) in dft.elements.iter().enumerate() {
        let inputs = &element.inputs;
        match element.kind {
            Kind::Dependency { .. } => {
                links[inputs[0]].listeners.push(index);
                links[inputs[1]].dependencies.push(index);
                links[index].listeners.push(inputs[1]);
            }
            Kind::Sequence => {
                for pair in inputs.windows(2).filter(|pair| is_event(pair[1])) {
                    links[pair[1]].earlier.push(pair[0]);
                    links[pair[0]].listeners.push(pair[1]);
                }
            }
            Kind::Exclusion => {
                for &event in inputs.iter().filter(|&&input| is_event(input)) {
                    for &rival in inputs.iter().filter(|&&input| input != event) {
                        links[event].rivals.push(rival);
                        links[rival].listeners.push(event);
                    }
                }
            }
            _ => inputs.iter().for_each(|&input| links[input].listeners.push(index)),
        }
        if element.kind == Kind::Spare {
            inputs.iter().for_each(|&input| links[input].claimants.push(index));
            element.dormant_in.into_iter().for_each(|module| links[module].sleepers.push(index));
        }
        if element.kind.is_restriction() {
            // Nothing holds back the first of a sequence.
            let held = &inputs[usize::from(element.kind == Kind::Sequence)..];
            let mut pending: Vec<usize> =
                held.iter().copied().filter(|&input| !is_event(input)).collect();
            let mut seen = FixedBitSet::with_capacity(index);
            while let Some(below) = pending.pop() {
                if !seen.put(below) {
                    pending.extend(&dft.elements[below].inputs);
                    links[below].restrictions.extend(is_event(below).then_some(index));
                }
            }
        }
    }
    links
}
