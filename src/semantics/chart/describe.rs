//! Configurations and steps in the model's own names.

use std::collections::BTreeSet;

use super::draws::STRUCK;
use super::fire::{Cause, Step};
use super::program::Program;
use crate::expr::Action;
use crate::model::chart::{Clock, StateKind};
use crate::semantics::{Change, Explanation, Lot};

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
            Clock::Started { .. } if count > delay.phases() => format!("{name} due"),
            Clock::Started { .. } if delay.phases() == 1 => format!("{name} runs"),
            Clock::Started { .. } => format!("{name} in phase {count}"),
        })
    });
    let memories = chart.states.iter().zip(&layout.memories).filter_map(|(state, field)| {
        let child = state.children[(field.get(words) as usize).checked_sub(1)?];
        Some(format!("{} was in {}", state.name, chart.states[child].name))
    });
    let events = layout
        .pending
        .list(words)
        .into_iter()
        .map(|event| format!("{} sent", chart.events[event].name));
    let struck = chart.delays.iter().zip(&layout.struck).filter(|(_, field)| field.get(words) != 0);
    let tokens = chart.delays.iter().zip(&layout.tokens).flat_map(|(shock, tokens)| {
        let held = shock.members.iter().zip(tokens).filter(|(_, token)| token.get(words) != 0);
        held.map(move |(&member, token)| {
            format!(
                "{} will {} {}",
                shock.name,
                if token.get(words) == STRUCK { "strike" } else { "spare" },
                chart.delays[member].name
            )
        })
    });
    let fleeting = events
        .chain(tokens)
        .chain(struck.map(|(delay, _)| format!("{} struck", delay.name)))
        .chain((layout.starting.get(words) != 0).then(|| "before entry actions".to_owned()));
    let parts =
        [states, values.collect(), progress.collect(), memories.collect(), fleeting.collect()];
    parts.iter().filter(|part| !part.is_empty()).map(|part| part.join(", ")).collect()
}

pub(super) fn variety(program: &Program<'_>, sample: &[&[u64]]) -> Vec<(String, usize)> {
    let Program { chart, layout, .. } = program;
    let regions = chart.states.iter().map(|state| ("region", &state.name)).zip(&layout.children);
    let variables = chart.variables.iter().map(|v| ("variable", &v.name)).zip(&layout.variables);
    let delays = chart.delays.iter().map(|delay| ("phases of", &delay.name)).zip(&layout.progress);
    let parts = regions.chain(variables).chain(delays).filter(|(_, field)| field.bits(1) != 0);
    parts
        .map(|((kind, name), field)| {
            let values: BTreeSet<u64> = sample.iter().map(|words| field.get(words)).collect();
            (format!("{kind} `{name}`"), values.len())
        })
        .collect()
}

pub(super) fn step(
    program: &Program<'_>,
    arms: &[usize],
    step: Step<'_>,
    lot: Option<&Lot>,
    next: &[u64],
) -> Explanation {
    let Program { chart, layout, .. } = program;
    let arms = || arms.iter().map(|&arm| &program.arms[arm]);
    let of_guards =
        arms().filter_map(|arm| arm.transition).flat_map(|t| &program.inputs[t].of_guard);
    let read: BTreeSet<_> = of_guards.chain(arms().flat_map(|arm| &arm.footprint.inputs)).collect();
    let inputs = read.into_iter().map(|&index| {
        let input = &chart.inputs[index];
        (
            input.name.clone(),
            input.domain.show(input.domain.value(step.inputs[index]), &chart.value_names),
        )
    });
    let name = |state: usize| chart.states[state].name.clone();
    let deed = |action: &Action| match *action {
        Action::Send(event) => Some(format!("send {}", chart.events[event].name)),
        Action::Assign { variable: index, .. } => {
            let (variable, [before, after]) = (
                &chart.variables[index],
                [step.from, next].map(|words| layout.variables[index].get(words)),
            );
            (before != after).then(|| {
                format!(
                    "{} := {}",
                    variable.name,
                    variable.domain.show(variable.domain.value(after), &chart.value_names)
                )
            })
        }
    };
    let taken = arms().filter_map(|arm| {
        Some((arm.transition?, &chart.transitions[arm.transition?], arm.branch?))
    });
    let changes = taken.map(|(index, transition, branch)| Change {
        index,
        branch: transition
            .branches
            .iter()
            .position(|other| std::ptr::eq(other, branch))
            .unwrap_or(0),
        events: transition
            .events
            .iter()
            .copied()
            .filter(|&event| layout.pending.offers(event, step.from))
            .collect(),
        region: name(branch.scope),
        from: name(transition.source),
        to: name(branch.target.unwrap_or(transition.source)),
        deeds: branch.target.is_none().then(|| branch.actions.iter().filter_map(deed).collect()),
        place: transition.place.clone(),
    });
    let changes: Vec<Change> = changes.collect();
    let awaited = changes.iter().flat_map(|change| &change.events);
    let events: Vec<&str> = awaited
        .collect::<BTreeSet<_>>()
        .into_iter()
        .map(|&event| &*chart.events[event].name)
        .collect();
    let trigger = arms().next().and_then(|arm| arm.trigger).filter(|_| step.cause != Cause::Shock);
    Explanation {
        trigger: trigger
            .map(|trigger| chart.trigger_name(trigger).to_owned())
            .or((!events.is_empty()).then(|| events.join(", "))),
        happening: if step.cause == Cause::Start { "the chart starts" } else { "" },
        is_likeliest_branch: false,
        inputs: inputs.collect(),
        changes,
        faults: lot
            .iter()
            .flat_map(|lot| &lot.faults)
            .map(|&fault| chart.delays[fault].name.clone())
            .collect(),
    }
}
