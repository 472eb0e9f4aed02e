//! Doubtful things that only show while stepping.

use super::program::Program;
use crate::diagnostic::Warning;
use crate::expr::Action;
use crate::text::enumerate;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Notice {
    /// These arms are taken together, and the order of their actions changes the result.
    OrderMatters(Vec<usize>),
    /// This Erlang fault loses progress, and the model has not said that it should.
    ProgressLost(usize),
}

impl Notice {
    pub fn warning(&self, program: &Program<'_>) -> Warning {
        let Program { chart, arms, .. } = program;
        match self {
            Notice::OrderMatters(group) if group.len() == 1 => arms[group[0]].place.warning(
                "the entry or exit actions of parallel regions run here, and their order matters, so each order is a choice",
            ),
            Notice::OrderMatters(group) => {
                let named = group.iter().filter_map(|&arm| {
                    let transition = &chart.transitions[arms[arm].transition?];
                    let [from, to] = [transition.source, arms[arm].branch?.target.unwrap_or(transition.source)];
                    Some(format!("{} -> {} (line {})", chart.states[from].name, chart.states[to].name, transition.place.line()))
                });
                let what = if group.iter().any(|&arm| arms[arm].actions.iter().any(|action| matches!(action, Action::Send(_)))) { "actions" } else { "assignments" };
                let message = format!(
                    "{} fire together and the order of their {what} matters, so each order is a choice",
                    enumerate(named, "and")
                );
                arms[group[0]].place.warning(message)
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
