//! Runs the actions of a step, in every order that the rules leave open.

use indexmap::IndexSet;

use super::program::{Arm, Program, View};
use super::{MAX_COMBINATIONS, division_error, too_many};
use crate::diagnostic::{Place, Result};
use crate::expr::Action;

/// What the actions of one step work from.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub program: &'a Program<'a>,
    pub from: &'a [u64],
    pub inputs: &'a [u64],
}

type Configurations = Vec<Vec<u64>>;

impl Stage<'_> {
    /// Exit actions from the inside out, the branch's own, and entry actions from the outside in.
    /// The states in `words` are already those after the step.
    pub fn perform(&self, arm: &Arm<'_>, words: &mut [u64]) -> Result<()> {
        let states = &self.program.chart.states;
        for state in self.active(&arm.exits, self.from).into_iter().rev() {
            self.run(&states[state].exit, &states[state].place, words)?;
        }
        self.run(arm.actions, arm.place, words)?;
        for state in self.active(&arm.entries, words) {
            self.run(&states[state].entry, &states[state].place, words)?;
        }
        Ok(())
    }

    /// The same where parallel regions have actions that disturb each other.
    pub fn perform_every_way(&self, arm: &Arm<'_>, mut words: Vec<u64>) -> Result<Configurations> {
        if !arm.has_races {
            return self.perform(arm, &mut words).map(|()| vec![words]);
        }
        let states = &self.program.chart.states;
        let holds = |outer: usize, inner: usize| states[outer].descendants.contains(&inner);
        let (left, entered) =
            (self.active(&arm.exits, self.from), self.active(&arm.entries, &words));
        let run = |actions: &[Action], place: &Place, mut words: Vec<u64>| {
            self.run(actions, place, &mut words).map(|()| vec![words])
        };
        let exit = |state: usize, words| run(&states[state].exit, &states[state].place, words);
        let mut results = orders(&left, vec![words], arm.place, holds, exit)?;
        results.iter_mut().try_for_each(|words| self.run(arm.actions, arm.place, words))?;
        let enter = |state: usize, words| run(&states[state].entry, &states[state].place, words);
        orders(&entered, results, arm.place, |inner, outer| holds(outer, inner), enter)
    }

    /// The distinct results of some arms, one after another in any order.
    pub fn perform_all(&self, group: &[usize], starts: Configurations) -> Result<Configurations> {
        let arms = &self.program.arms;
        // Arms with the same actions are interchangeable, as in a shared counter.
        let waits_for =
            |arm: usize, other: usize| other < arm && arms[arm].does_the_same_as(&arms[other]);
        orders(group, starts, arms[group[0]].place, waits_for, |arm, words| {
            self.perform_every_way(&arms[arm], words)
        })
    }

    fn active(&self, states: &[usize], words: &[u64]) -> Vec<usize> {
        states
            .iter()
            .copied()
            .filter(|&state| self.program.layout.is_active(state, words))
            .collect()
    }

    fn run(&self, actions: &[Action], place: &Place, words: &mut [u64]) -> Result<()> {
        let Program { chart, layout, .. } = self.program;
        for action in actions {
            let (index, value) = match action {
                Action::Assign { variable, value } => (*variable, value),
                Action::Send(event) if layout.pending.send(*event, words) => continue,
                Action::Send(event) => {
                    return Err(place
                        .error(format!("this sends `{}`, but the queue of events is full", chart.events[*event].name))
                        .help("look for events that are sent faster than they are taken, or raise `queue`"));
                }
            };
            let view = View {
                program: self.program,
                states: self.from,
                variables: words,
                inputs: self.inputs,
            };
            let value = value.value(&view).map_err(|cause| division_error(cause, place))?;
            let variable = &chart.variables[index];
            let position = variable.domain.index(value).ok_or_else(|| {
                let shown = variable.domain.show(value, &chart.value_names);
                let domain = variable.domain.describe(&chart.value_names);
                place
                    .error(format!(
                        "this sets `{}` to {shown}, outside its type {domain}",
                        variable.name
                    ))
                    .help(
                        "widen the type, guard the transition, or limit the value with min or max",
                    )
            })?;
            layout.variables[index].set(words, position);
        }
        Ok(())
    }
}

/// Applies one more item at a time, merging orders that have reached the same values.
fn orders(
    items: &[usize],
    starts: Configurations,
    place: &Place,
    waits_for: impl Fn(usize, usize) -> bool,
    apply: impl Fn(usize, Vec<u64>) -> Result<Configurations>,
) -> Result<Configurations> {
    let mut partial: IndexSet<_> =
        starts.into_iter().map(|words| (words, items.to_vec())).collect();
    for _ in items {
        let mut longer = IndexSet::new();
        for (words, waiting) in &partial {
            for &item in
                waiting.iter().filter(|&&item| !waiting.iter().any(|&other| waits_for(item, other)))
            {
                let rest: Vec<usize> =
                    waiting.iter().copied().filter(|&other| other != item).collect();
                longer.extend(
                    apply(item, words.clone())?.into_iter().map(|words| (words, rest.clone())),
                );
            }
            if longer.len() > MAX_COMBINATIONS {
                return Err(too_many("orders of assignments").at(place));
            }
        }
        partial = longer;
    }
    Ok(partial.into_iter().map(|(words, _)| words).collect())
}
