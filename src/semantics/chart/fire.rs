//! What firing does to the states, the events and the progress of delays.

use std::collections::BTreeSet;

use super::actions::Stage;
use super::draws::{self, Outcome};
use super::layout::Field;
use super::notice::Notice;
use super::program::{Arm, Program};
use super::{MAX_COMBINATIONS, describe, division_error, history, too_many};
use crate::diagnostic::Result;
use crate::model::chart::{Clock, Trigger};
use crate::semantics::{Lot, Moves};

pub(super) struct Firing<'a> {
    program: &'a Program<'a>,
    pub notices: BTreeSet<Notice>,
    next: Vec<u64>,
    left: Vec<usize>,
    /// The branch that each firing transition takes.
    arms: Vec<usize>,
    /// Those of them whose actions interfere with another's, or among themselves.
    entangled: Vec<usize>,
}

/// Why some transitions fire.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cause {
    /// Their guards, their label or their delay.
    Own,
    /// The same, in a step that takes the events on offer.
    Events,
    /// A common cause has struck the faults that they name.
    Shock,
    /// The chart starts, and only entry actions run.
    Start,
}

#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub from: &'a [u64],
    pub inputs: &'a [u64],
    pub cause: Cause,
}

impl<'a> Firing<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        let notices = BTreeSet::new();
        Self {
            program,
            notices,
            next: Vec::new(),
            left: Vec::new(),
            arms: Vec::new(),
            entangled: Vec::new(),
        }
    }

    /// Adds a move for each result of firing these transitions together.
    pub fn fire(&mut self, step: Step<'_>, transitions: &[usize], moves: &mut Moves) -> Result<()> {
        let Program { first_arms, arms, .. } = self.program;
        self.arms.clear();
        self.arms.extend(transitions.iter().map(|&transition| first_arms[transition]));
        self.arms.extend((step.cause == Cause::Start).then_some(arms.len() - 1));
        if !self.arms.iter().any(|&arm| arms[arm].is_drawn) {
            return self.fire_arms(step, None, &[], moves);
        }
        let draw = moves.len();
        for (branch, outcome) in
            draws::outcomes(self.program, step.from, transitions)?.into_iter().enumerate()
        {
            let Outcome { arms, probability, faults, tokens, .. } = outcome;
            self.arms = arms;
            self.fire_arms(step, Some(&Lot { draw, branch, probability, faults }), &tokens, moves)?;
        }
        if moves.len() > MAX_COMBINATIONS {
            return Err(too_many("combinations of branches").at(arms[self.arms[0]].place));
        }
        Ok(())
    }

    fn fire_arms(
        &mut self,
        step: Step<'_>,
        lot: Option<&Lot>,
        tokens: &[(Field, u64)],
        moves: &mut Moves,
    ) -> Result<()> {
        let (program, arms) = (self.program, &self.program.arms);
        let stage = Stage { program, from: step.from, inputs: step.inputs };
        step.from.clone_into(&mut self.next);
        tokens.iter().for_each(|&(field, token)| field.set(&mut self.next, token));
        match step.cause {
            Cause::Events => program.layout.pending.take(&mut self.next),
            Cause::Start => program.layout.starting.set(&mut self.next, 0),
            Cause::Own | Cause::Shock => {}
        }
        self.entangled.clear();
        for at in 0..self.arms.len() {
            let (index, arm) = (self.arms[at], &arms[self.arms[at]]);
            self.change_states(step.from, arm);
            self.signal(arm);
            if arm.footprint.is_idle() {
                continue;
            }
            let interferes = |&other: &usize| {
                other != index && arm.footprint.interferes_with(&arms[other].footprint)
            };
            if arm.has_races || self.arms.iter().any(interferes) {
                self.entangled.push(index);
            } else {
                stage.perform(arm, &mut self.next)?;
            }
        }
        if self.entangled.is_empty() {
            return self.finish(step, lot, moves);
        }
        for result in self.every_order(stage)? {
            self.next = result;
            self.finish(step, lot, moves)?;
        }
        Ok(())
    }

    fn change_states(&mut self, from: &[u64], arm: &Arm<'_>) {
        let Program { chart, layout, .. } = self.program;
        let Some((branch, target)) = arm.branch.and_then(|branch| Some((branch, branch.target?)))
        else {
            return;
        };
        self.program.active_under(branch.scope, from, &mut self.left);
        for &state in &self.left {
            layout.children[state].set(&mut self.next, 0);
        }
        if arm.meets_history {
            history::remember(chart, layout, &self.left, from, &mut self.next);
            return history::enter(chart, layout, branch, target, &mut self.next);
        }
        for &(word, bits) in &arm.enters {
            self.next[word] |= bits;
        }
    }

    /// Tells the delays of a transition's label.
    fn signal(&mut self, arm: &Arm<'_>) {
        let layout = &self.program.layout;
        if let Some(Trigger::After(delay)) = arm.trigger {
            layout.progress[delay].set(&mut self.next, 0);
            layout.struck[delay].set(&mut self.next, 0);
        }
        for &delay in &arm.stops {
            layout.progress[delay].set(&mut self.next, 0);
        }
        for &delay in &arm.starts {
            if layout.progress[delay].get(&self.next) == 0 {
                layout.progress[delay].set(&mut self.next, 1);
            }
        }
    }

    /// The distinct results of all orders of the entangled actions, one group at a time.
    fn every_order(&mut self, stage: Stage<'_>) -> Result<Vec<Vec<u64>>> {
        let arms = &self.program.arms;
        let mut results = vec![self.next.clone()];
        while let Some(first) = self.entangled.pop() {
            let mut group = vec![first];
            while let Some(at) = self.entangled.iter().position(|&other| {
                group
                    .iter()
                    .any(|&member| arms[member].footprint.interferes_with(&arms[other].footprint))
            }) {
                group.push(self.entangled.remove(at));
            }
            group.sort_unstable();
            let before = results.len();
            results = stage.perform_all(&group, results)?;
            if results.len() > before {
                self.notices.insert(Notice::OrderMatters(group));
            }
        }
        Ok(results)
    }

    /// Takes the progress from interrupted delays and the values from dead variables, and adds the move.
    fn finish(&mut self, step: Step<'_>, lot: Option<&Lot>, moves: &mut Moves) -> Result<()> {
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
        for dead in &program.dead {
            if !dead.live.contains(&layout.children[dead.region].get(&self.next)) {
                layout.variables[dead.variable]
                    .set(&mut self.next, chart.variables[dead.variable].initial);
            }
        }
        let fault = match self.arms.first().and_then(|&arm| program.arms[arm].trigger) {
            Some(Trigger::After(delay)) if delay < *fault_count && step.cause != Cause::Shock => {
                Some(delay)
            }
            _ => None,
        };
        moves.push(fault, lot, &self.next, || {
            describe::step(program, &self.arms, step, lot, &self.next)
        });
        Ok(())
    }

    /// Whether one of these transitions has a true guard and a source that stayed active.
    fn still_runs(&self, naming: &[usize], step: Step<'_>) -> Result<bool> {
        let Program { chart, layout, arms, .. } = self.program;
        for transition in naming.iter().map(|&index| &chart.transitions[index]) {
            let mut moving = self
                .arms
                .iter()
                .filter_map(|&arm| arms[arm].branch)
                .filter(|branch| branch.target.is_some());
            if layout.is_active(transition.source, step.from)
                && !moving.any(|branch| {
                    chart.states[branch.scope].descendants.contains(&transition.source)
                })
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
