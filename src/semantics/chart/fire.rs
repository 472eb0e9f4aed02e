//! Fires a set of transitions: computes the states, variables, events and delays after the step.

use std::collections::BTreeSet;

use super::actions::ActionContext;
use super::branch::CompiledBranch;
use super::compiled::CompiledChart;
use super::errors::{MAX_COMBINATIONS, division_error, too_many_branches};
use super::field::Field;
use super::probabilistic::{self, JointOutcome};
use super::step::{StepCause, StepContext};
use super::warnings::StepWarning;
use super::{describe, history};
use crate::diagnostic::Result;
use crate::model::chart::{Clock, Trigger};
use crate::semantics::{Moves, ProbabilisticBranch};

/// The scratch space for firing transitions.
pub(super) struct Firing<'a> {
    compiled: &'a CompiledChart<'a>,
    pub warnings: BTreeSet<StepWarning>,
    /// The configuration after the step, while it is being built.
    next: Vec<u64>,
    /// The states that the current transition leaves.
    left: Vec<usize>,
    /// The branch that each firing transition takes, as an index into [`CompiledChart::branches`].
    branches: Vec<usize>,
    /// Those of the branches whose actions interfere with another's, or among themselves.
    interfering: Vec<usize>,
}

impl<'a> Firing<'a> {
    pub fn new(compiled: &'a CompiledChart<'a>) -> Self {
        Self {
            compiled,
            warnings: BTreeSet::new(),
            next: Vec::new(),
            left: Vec::new(),
            branches: Vec::new(),
            interfering: Vec::new(),
        }
    }

    /// Adds a move for each result of firing these transitions together.
    pub fn fire(
        &mut self,
        step: StepContext<'_>,
        transitions: &[usize],
        moves: &mut Moves,
    ) -> Result<()> {
        let CompiledChart { first_branches, branches, .. } = self.compiled;
        self.branches.clear();
        self.branches.extend(transitions.iter().map(|&transition| first_branches[transition]));
        if step.cause == StepCause::Start {
            self.branches.push(branches.len() - 1);
        }
        if !self.branches.iter().any(|&branch| branches[branch].is_probabilistic) {
            return self.fire_branches(step, None, &[], moves);
        }
        let distribution = moves.len();
        let outcomes = probabilistic::outcomes(self.compiled, step.from, transitions)?;
        for (index, outcome) in outcomes.into_iter().enumerate() {
            let JointOutcome { branches, probability, faults, tokens, .. } = outcome;
            self.branches = branches;
            self.fire_branches(
                step,
                Some(&ProbabilisticBranch { distribution, index, probability, faults }),
                &tokens,
                moves,
            )?;
        }
        if moves.len() > MAX_COMBINATIONS {
            return Err(too_many_branches(branches[self.branches[0]].place));
        }
        Ok(())
    }

    /// Takes the branches in `self.branches`, and adds a move for each distinct result. `tokens`
    /// are the fields that a common cause on demand sets, with their values.
    fn fire_branches(
        &mut self,
        step: StepContext<'_>,
        sampled: Option<&ProbabilisticBranch>,
        tokens: &[(Field, u64)],
        moves: &mut Moves,
    ) -> Result<()> {
        let compiled = self.compiled;
        let branches = &compiled.branches;
        let context = ActionContext { compiled, from: step.from, inputs: step.inputs };
        step.from.clone_into(&mut self.next);
        tokens.iter().for_each(|&(field, token)| field.set(&mut self.next, token));
        match step.cause {
            StepCause::Events => compiled.layout.pending.take(&mut self.next),
            StepCause::Start => compiled.layout.starting.set(&mut self.next, 0),
            StepCause::Own | StepCause::Shock => {}
        }
        self.interfering.clear();
        for at in 0..self.branches.len() {
            let index = self.branches[at];
            let branch = &branches[index];
            self.change_states(step.from, branch);
            self.update_delays(branch);
            if branch.footprint.is_idle() {
                continue;
            }
            let interferes = |&other: &usize| {
                other != index && branch.footprint.interferes_with(&branches[other].footprint)
            };
            if branch.has_races || self.branches.iter().any(interferes) {
                self.interfering.push(index);
            } else {
                context.perform(branch, &mut self.next)?;
            }
        }
        if self.interfering.is_empty() {
            return self.finish(step, sampled, moves);
        }
        for result in self.every_order(context)? {
            self.next = result;
            self.finish(step, sampled, moves)?;
        }
        Ok(())
    }

    /// Leaves the scope of a branch and enters its target.
    fn change_states(&mut self, from: &[u64], branch: &CompiledBranch<'_>) {
        let CompiledChart { chart, layout, .. } = self.compiled;
        let Some(declared) = branch.declared else { return };
        let Some(target) = declared.target else { return };
        self.compiled.active_under(declared.scope, from, &mut self.left);
        for &state in &self.left {
            layout.children[state].set(&mut self.next, 0);
        }
        if branch.meets_history {
            history::remember(chart, layout, &self.left, from, &mut self.next);
            history::enter(chart, layout, declared, target, &mut self.next);
        } else {
            for &(word, bits) in &branch.enters {
                self.next[word] |= bits;
            }
        }
    }

    /// Resets the delay that a transition waited for, and stops and starts the delays that listen
    /// to its trigger.
    fn update_delays(&mut self, branch: &CompiledBranch<'_>) {
        let layout = &self.compiled.layout;
        if let Some(Trigger::After(delay)) = branch.trigger {
            layout.progress[delay].set(&mut self.next, 0);
            layout.struck[delay].set(&mut self.next, 0);
        }
        for &delay in &branch.stops {
            layout.progress[delay].set(&mut self.next, 0);
        }
        for &delay in &branch.starts {
            if layout.progress[delay].get(&self.next) == 0 {
                layout.progress[delay].set(&mut self.next, 1);
            }
        }
    }

    /// The distinct results of all orders of the interfering actions. They are split into groups
    /// that do not interfere with each other, and only the orders within a group are tried.
    fn every_order(&mut self, context: ActionContext<'_>) -> Result<Vec<Vec<u64>>> {
        let branches = &self.compiled.branches;
        let mut results = vec![self.next.clone()];
        while let Some(first) = self.interfering.pop() {
            let mut group = vec![first];
            while let Some(at) = self.interfering.iter().position(|&other| {
                group.iter().any(|&member| {
                    branches[member].footprint.interferes_with(&branches[other].footprint)
                })
            }) {
                group.push(self.interfering.remove(at));
            }
            group.sort_unstable();
            let before = results.len();
            results = context.perform_all(&group, results)?;
            if results.len() > before {
                self.warnings.insert(StepWarning::OrderMatters(group));
            }
        }
        Ok(results)
    }

    /// Completes `self.next` and adds its move. Delays that were interrupted lose their progress,
    /// and dead variables are reset.
    fn finish(
        &mut self,
        step: StepContext<'_>,
        sampled: Option<&ProbabilisticBranch>,
        moves: &mut Moves,
    ) -> Result<()> {
        let compiled = self.compiled;
        let CompiledChart { chart, layout, restarting, fault_count, .. } = compiled;
        for (delay, waiting) in restarting {
            if layout.progress[*delay].get(&self.next) == 0 || self.still_runs(waiting, step)? {
                continue;
            }
            layout.progress[*delay].set(&mut self.next, 0);
            if delay < fault_count
                && matches!(chart.delays[*delay].clock, Clock::WhileEnabled(None))
            {
                self.warnings.insert(StepWarning::ProgressLost(*delay));
            }
        }
        for dead in &compiled.dead {
            if !dead.live.contains(&layout.children[dead.region].get(&self.next)) {
                layout.variables[dead.variable]
                    .set(&mut self.next, chart.variables[dead.variable].initial);
            }
        }
        let fault =
            match self.branches.first().and_then(|&branch| compiled.branches[branch].trigger) {
                Some(Trigger::After(delay))
                    if delay < *fault_count && step.cause != StepCause::Shock =>
                {
                    Some(delay)
                }
                _ => None,
            };
        moves.push(fault, sampled, &self.next, || {
            describe::step(compiled, &self.branches, step, sampled, &self.next)
        });
        Ok(())
    }

    /// Whether a delay keeps running through the step: one of the transitions that wait for it has
    /// a source that stayed active, and a guard that holds afterwards.
    fn still_runs(&self, waiting: &[usize], step: StepContext<'_>) -> Result<bool> {
        let CompiledChart { chart, layout, branches, .. } = self.compiled;
        for transition in waiting.iter().map(|&index| &chart.transitions[index]) {
            let mut moving = self
                .branches
                .iter()
                .filter_map(|&branch| branches[branch].declared)
                .filter(|branch| branch.target.is_some());
            if layout.is_active(transition.source, step.from)
                && !moving.any(|branch| {
                    chart.states[branch.scope].descendants.contains(&transition.source)
                })
            {
                let holds =
                    transition.guard.holds(&self.compiled.valuation(&self.next, step.inputs));
                if holds.map_err(|cause| division_error(cause, &transition.place))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
