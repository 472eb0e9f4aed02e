//! The transitions of a statechart in words, for its diagram and its table.

use crate::export::Formulas;
use crate::model::chart::{Branch, Chart, History, Transition, Trigger};
use crate::text::enumerate;

use super::numbers::short_exact;

/// A longer guard is shown as it was written, without its ports, conditions and injections.
const LONGEST_GUARD: usize = 120;

/// One branch of a transition.
pub(super) struct Arrow<'a> {
    /// "T3", or "T3.2" for its second branch.
    pub number: String,
    pub transition: &'a Transition,
    pub branch: &'a Branch,
    pub trigger: String,
    pub guard: String,
    pub is_guard_as_written: bool,
    /// The probability of the branch, with its faults on demand.
    pub chance: String,
    pub actions: String,
    pub is_fault: bool,
}

pub(super) fn state_names(chart: &Chart) -> Vec<String> {
    chart.states.iter().map(|state| state.name.clone()).collect()
}

/// The first `fault_count` delays are faults.
pub(super) fn arrows<'a>(formulas: &Formulas<'a>, fault_count: usize) -> Vec<Arrow<'a>> {
    let (chart, mut arrows) = (formulas.chart, Vec::new());
    for (number, transition) in (1..).zip(&chart.transitions) {
        let is_fault =
            matches!(transition.trigger, Some(Trigger::After(delay)) if delay < fault_count);
        let trigger = match transition.trigger {
            Some(trigger @ Trigger::Label(_)) => chart.trigger_name(trigger).to_owned(),
            Some(trigger) => format!(
                "{} {}",
                if is_fault { "fault" } else { "after" },
                chart.trigger_name(trigger)
            ),
            None => {
                enumerate(transition.events.iter().map(|&event| &chart.events[event].name), "or")
            }
        };
        let whole = Some(formulas.condition(&transition.guard))
            .filter(|guard| guard != "true")
            .unwrap_or_default();
        let written = transition
            .written_guard
            .as_ref()
            .filter(|written| whole.len() > LONGEST_GUARD.max(written.len()));
        for (at, branch) in (1..).zip(&transition.branches) {
            let faults =
                branch.faults.iter().map(|&fault| format!("fault {}", chart.delays[fault].name));
            let chance =
                transition.draws().then(|| format!("p = {}", short_exact(branch.probability)));
            arrows.push(Arrow {
                number: if transition.branches.len() > 1 {
                    format!("T{number}.{at}")
                } else {
                    format!("T{number}")
                },
                transition,
                branch,
                trigger: trigger.clone(),
                guard: written.unwrap_or(&whole).clone(),
                is_guard_as_written: written.is_some(),
                chance: chance.into_iter().chain(faults).collect::<Vec<_>>().join(", "),
                actions: formulas.actions(&branch.actions),
                is_fault: is_fault || !branch.faults.is_empty(),
            });
        }
    }
    arrows
}

pub(super) fn history_mark(history: Option<History>) -> &'static str {
    history.map_or("", |history| if history == History::Deep { " (H*)" } else { " (H)" })
}

impl Arrow<'_> {
    /// "trigger [guard] chance / actions", without the parts that it lacks.
    pub fn label(&self) -> String {
        let star = if self.is_guard_as_written { "*" } else { "" };
        let parts = [
            ("", &self.trigger, "", ""),
            ("[", &self.guard, "]", star),
            ("", &self.chance, "", ""),
            ("/ ", &self.actions, "", ""),
        ];
        let given = parts.into_iter().filter(|part| !part.1.is_empty());
        given
            .map(|(before, text, after, star)| format!("{before}{text}{after}{star}"))
            .collect::<Vec<_>>()
            .join(" ")
    }
}
