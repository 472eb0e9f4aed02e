//! Doubtful things that only show while stepping.

use crate::diagnostic::Warning;
use crate::model::chart::Chart;
use crate::text::enumerate;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Notice {
    /// These transitions fire together, and the order of their assignments changes the result.
    OrderMatters(Vec<usize>),
    /// This Erlang fault loses progress, and the model has not said that it should.
    ProgressLost(usize),
}

impl Notice {
    pub fn warning(&self, chart: &Chart) -> Warning {
        match self {
            Notice::OrderMatters(group) => {
                let named = group.iter().map(|&index| {
                    let transition = &chart.transitions[index];
                    let (from, to) =
                        (&chart.states[transition.source], &chart.states[transition.target]);
                    format!("{} -> {} (line {})", from.name, to.name, transition.place.line())
                });
                let message = format!(
                    "{} fire together and the order of their assignments matters, so each order is a choice",
                    enumerate(named, "and")
                );
                chart.transitions[group[0]].place.warning(message)
            }
            Notice::ProgressLost(fault) => {
                let fault = &chart.delays[*fault];
                let message = format!(
                    "Erlang fault `{}` loses its progress when it is interrupted",
                    fault.name
                );
                fault
                    .place
                    .warning(message)
                    .help("add `interrupted: resume` for wear, or `interrupted: restart`")
            }
        }
    }
}
