//! What firing does to the states, the variables and the progress of delays.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::notice::Notice;
use super::program::{Program, View};
use super::{MAX_COMBINATIONS, describe, division_error, too_many};
use crate::diagnostic::Result;
use crate::model::chart::{Clock, Trigger};
use crate::semantics::{Explanation, Moves};

pub(super) struct Firing<'a> {
    program: &'a Program<'a>,
    pub notices: BTreeSet<Notice>,
    next: Vec<u64>,
    left: Vec<usize>,
    /// The firing transitions whose assignments interfere with another's.
    entangled: Vec<usize>,
}

/// Some transitions that fire together.
#[derive(Clone, Copy)]
struct Step<'a> {
    from: &'a [u64],
    transitions: &'a [usize],
    inputs: &'a [u64],
}

impl<'a> Firing<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        let notices = BTreeSet::new();
        Self { program, notices, next: Vec::new(), left: Vec::new(), entangled: Vec::new() }
    }

    /// Adds the move in which a delay ends a phase, or becomes due, and nothing fires.
    pub fn advance(&mut self, from: &[u64], delay: usize, moves: &mut Moves) {
        let field = self.program.layout.progress[delay];
        from.clone_into(&mut self.next);
        field.set(&mut self.next, field.get(from) + 1);
        let name = &self.program.chart.delays[delay].name;
        moves.push(None, &self.next, || Explanation {
            trigger: Some(name.clone()),
            ..Default::default()
        });
    }

    /// Adds a move for each result of firing these transitions together.
    pub fn fire(
        &mut self,
        from: &[u64],
        transitions: &[usize],
        inputs: &[u64],
        moves: &mut Moves,
    ) -> Result<()> {
        let step = Step { from, transitions, inputs };
        let program = self.program;
        from.clone_into(&mut self.next);
        self.entangled.clear();
        for &transition in transitions {
            self.change_states(from, transition);
            self.signal(transition);
            let effect = &program.effects[transition];
            if effect.writes.is_empty() {
                continue;
            }
            let interferes = |&other: &usize| {
                other != transition && effect.interferes_with(&program.effects[other])
            };
            if transitions.iter().any(interferes) {
                self.entangled.push(transition);
            } else {
                assign(program, transition, step, &mut self.next)?;
            }
        }
        if self.entangled.is_empty() {
            return self.finish(step, moves);
        }
        for result in self.every_order(step)? {
            self.next = result;
            self.finish(step, moves)?;
        }
        Ok(())
    }

    fn change_states(&mut self, from: &[u64], transition: usize) {
        let program = self.program;
        program.active_under(program.chart.transitions[transition].scope, from, &mut self.left);
        for &state in &self.left {
            program.layout.children[state].set(&mut self.next, 0);
        }
        for &(word, bits) in &program.effects[transition].enters {
            self.next[word] |= bits;
        }
    }

    /// Tells the delays of a transition's label.
    fn signal(&mut self, transition: usize) {
        let Program { chart, layout, effects, .. } = self.program;
        if let Some(Trigger::After(delay)) = chart.transitions[transition].trigger {
            layout.progress[delay].set(&mut self.next, 0);
        }
        for &delay in &effects[transition].stops {
            layout.progress[delay].set(&mut self.next, 0);
        }
        for &delay in &effects[transition].starts {
            if layout.progress[delay].get(&self.next) == 0 {
                layout.progress[delay].set(&mut self.next, 1);
            }
        }
    }

    /// The distinct results of all orders of the entangled assignments, one group at a time.
    fn every_order(&mut self, step: Step<'_>) -> Result<Vec<Vec<u64>>> {
        let effects = &self.program.effects;
        let mut results = vec![self.next.clone()];
        while let Some(first) = self.entangled.pop() {
            let mut group = vec![first];
            while let Some(at) = self.entangled.iter().position(|&other| {
                group.iter().any(|&member| effects[member].interferes_with(&effects[other]))
            }) {
                group.push(self.entangled.remove(at));
            }
            group.sort_unstable();
            let before = results.len();
            results = orders_of_group(self.program, &group, step, results)?;
            if results.len() > before {
                self.notices.insert(Notice::OrderMatters(group));
            }
        }
        Ok(results)
    }

    /// Takes the progress from interrupted delays, and adds the move.
    fn finish(&mut self, step: Step<'_>, moves: &mut Moves) -> Result<()> {
        let program = self.program;
        let Program { chart, layout, restarting, fault_count, .. } = program;
        for (delay, naming) in restarting {
            if layout.progress[*delay].get(&self.next) == 0 || self.still_runs(naming, step)? {
                continue;
            }
            layout.progress[*delay].set(&mut self.next, 0);
            if delay < fault_count
                && matches!(chart.delays[*delay].clock, Clock::WhileEnabled(None))
            {
                self.notices.insert(Notice::ProgressLost(*delay));
            }
        }
        let fault = match chart.transitions[step.transitions[0]].trigger {
            Some(Trigger::After(delay)) if delay < *fault_count => Some(delay),
            _ => None,
        };
        moves.push(fault, &self.next, || describe::step(program, step.transitions, step.inputs));
        Ok(())
    }

    /// Whether one of these transitions has a true guard and a source that stayed active.
    fn still_runs(&self, naming: &[usize], step: Step<'_>) -> Result<bool> {
        let Program { chart, layout, .. } = self.program;
        for transition in naming.iter().map(|&index| &chart.transitions[index]) {
            let leaves_it = |&fired: &usize| {
                chart.states[chart.transitions[fired].scope]
                    .descendants
                    .contains(&transition.source)
            };
            if layout.is_active(transition.source, step.from)
                && !step.transitions.iter().any(leaves_it)
            {
                let holds = transition.guard.holds(&self.program.view(&self.next, step.inputs));
                if holds.map_err(|cause| division_error(cause, &transition.place))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// Applies one more transition at a time, merging orders that have reached the same values.
fn orders_of_group(
    program: &Program<'_>,
    group: &[usize],
    step: Step<'_>,
    starts: Vec<Vec<u64>>,
) -> Result<Vec<Vec<u64>>> {
    let actions = |transition: usize| &program.chart.transitions[transition].actions;
    let mut partial: IndexSet<_> =
        starts.into_iter().map(|words| (words, group.to_vec())).collect();
    for _ in group {
        let mut longer = IndexSet::new();
        for (words, waiting) in &partial {
            for (at, &transition) in waiting.iter().enumerate() {
                // Transitions with the same assignments are interchangeable, as in a shared counter.
                if waiting[..at].iter().any(|&earlier| actions(earlier) == actions(transition)) {
                    continue;
                }
                let (mut words, mut waiting) = (words.clone(), waiting.clone());
                assign(program, waiting.remove(at), step, &mut words)?;
                longer.insert((words, waiting));
            }
            if longer.len() > MAX_COMBINATIONS {
                return Err(too_many("orders of assignments")
                    .at(&program.chart.transitions[group[0]].place));
            }
        }
        partial = longer;
    }
    Ok(partial.into_iter().map(|(words, _)| words).collect())
}

fn assign(
    program: &Program<'_>,
    transition: usize,
    step: Step<'_>,
    words: &mut [u64],
) -> Result<()> {
    let Program { chart, layout, .. } = program;
    let transition = &chart.transitions[transition];
    for action in &transition.actions {
        let view = View { program, states: step.from, variables: words, inputs: step.inputs };
        let value =
            action.value.value(&view).map_err(|cause| division_error(cause, &transition.place))?;
        let variable = &chart.variables[action.variable];
        let index = variable.domain.index(value).ok_or_else(|| {
            let shown = variable.domain.show(value, &chart.value_names);
            let domain = variable.domain.describe(&chart.value_names);
            transition
                .place
                .error(format!(
                    "this sets `{}` to {shown}, outside its type {domain}",
                    variable.name
                ))
                .help("widen the type, guard the transition, or limit the value with min or max")
        })?;
        layout.variables[action.variable].set(words, index);
    }
    Ok(())
}
