//! Configurations and steps in the model's own names.

use std::collections::BTreeSet;

use super::program::Program;
use crate::model::chart::{Clock, StateKind};
use crate::semantics::{Change, Explanation};

pub(super) fn configuration(program: &Program<'_>, words: &[u64]) -> Vec<String> {
    let Program { chart, layout, .. } = program;
    let mut active = program.active(words);
    active.sort_unstable();
    let leaves =
        active.iter().map(|&state| &chart.states[state]).filter(|s| s.kind == StateKind::Basic);
    let states: Vec<String> = leaves.map(|state| state.name.clone()).collect();
    let values = chart.variables.iter().zip(&layout.variables).map(|(variable, field)| {
        let value = variable.domain.value(field.get(words));
        format!("{} = {}", variable.name, variable.domain.show(value, &chart.value_names))
    });
    let progress = chart.delays.iter().zip(&layout.progress).filter_map(|(delay, field)| {
        let (name, count) = (&delay.name, field.get(words));
        (count > 0).then(|| match delay.clock {
            Clock::WhileEnabled(_) => format!("{name} in phase {}", count + 1),
            Clock::Started { .. } if count > u64::from(delay.phases) => format!("{name} due"),
            Clock::Started { .. } if delay.phases == 1 => format!("{name} runs"),
            Clock::Started { .. } => format!("{name} in phase {count}"),
        })
    });
    let parts = [states, values.collect(), progress.collect()];
    parts.iter().filter(|part| !part.is_empty()).map(|part| part.join(", ")).collect()
}

pub(super) fn step(program: &Program<'_>, transitions: &[usize], inputs: &[u64]) -> Explanation {
    let Program { chart, effects, .. } = program;
    let read = transitions
        .iter()
        .flat_map(|&t| effects[t].guard_inputs.iter().chain(&effects[t].action_inputs));
    let inputs = read.collect::<BTreeSet<_>>().into_iter().map(|&index| {
        let input = &chart.inputs[index];
        (
            input.name.clone(),
            input.domain.show(input.domain.value(inputs[index]), &chart.value_names),
        )
    });
    let name = |state: usize| chart.states[state].name.clone();
    let changes =
        transitions.iter().map(|&index| &chart.transitions[index]).map(|transition| Change {
            region: name(transition.scope),
            from: name(transition.source),
            to: name(transition.target),
            place: transition.place.clone(),
        });
    let trigger = chart.transitions[transitions[0]].trigger;
    Explanation {
        trigger: trigger.map(|trigger| chart.trigger_name(trigger).to_owned()),
        inputs: inputs.collect(),
        changes: changes.collect(),
    }
}
