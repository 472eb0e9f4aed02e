//! What some actions read and change.

use crate::expr::{Action, Atom};
use crate::model::chart::Rules;

/// Stands among the variables for the queue of events, where the order of sending counts.
const QUEUE: usize = usize::MAX;

#[derive(Default)]
pub(super) struct Footprint {
    pub inputs: Vec<usize>,
    reads: Vec<usize>,
    writes: Vec<usize>,
    sends: bool,
}

impl Footprint {
    pub fn of<'a>(actions: impl IntoIterator<Item = &'a Action>, rules: Rules) -> Self {
        let mut footprint = Self::default();
        for action in actions {
            match action {
                Action::Assign { variable, value } => {
                    footprint.writes.push(*variable);
                    value.atoms().into_iter().for_each(|atom| footprint.read(atom));
                }
                Action::Send(_) if rules == Rules::Statemate => footprint.sends = true,
                Action::Send(_) => footprint.writes.push(QUEUE),
            }
        }
        for list in [&mut footprint.inputs, &mut footprint.reads, &mut footprint.writes] {
            list.sort_unstable();
            list.dedup();
        }
        footprint
    }

    fn read(&mut self, atom: Atom) {
        match atom {
            Atom::Input(input) => self.inputs.push(input),
            Atom::Variable(variable) => self.reads.push(variable),
            _ => {}
        }
    }

    pub fn is_idle(&self) -> bool {
        self.writes.is_empty() && !self.sends
    }

    /// Whether the order of the two can matter.
    pub fn interferes_with(&self, other: &Self) -> bool {
        let disturbs = |a: &Self, b: &Self| {
            a.writes.iter().any(|v| b.reads.contains(v) || b.writes.contains(v))
        };
        disturbs(self, other) || disturbs(other, self)
    }
}
