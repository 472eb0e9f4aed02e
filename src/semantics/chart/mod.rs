//! The step semantics of statecharts: which transitions may fire. `docs/semantics.md` states it.

mod actions;
mod describe;
mod draws;
mod events;
mod fire;
mod footprint;
mod history;
mod layout;
mod liveness;
mod notice;
mod priority;
mod program;
mod time;
mod tracking;

use super::{Explanation, Moves, Options, System};
use crate::diagnostic::{Error, Place, Result, Warning};
use crate::expr::{DivisionByZero, Expr};
use crate::model::chart::{Clock, Rules, Trigger};
use fire::{Cause, Firing, Step};
use priority::{Candidate, Picks, consistent_sets, outermost, yields};
pub(crate) use program::Program;
pub(crate) use tracking::{ChartTracker, Wiring};

/// The most combinations of inputs, of transitions or of orders that one step may have.
const MAX_COMBINATIONS: usize = 1 << 20;

/// Steps a chart until one hazard, or for ever. It owns its buffers, so each thread needs its own.
pub(crate) struct Stepper<'a> {
    program: &'a Program<'a>,
    hazard: Option<(usize, &'a Place)>,
    /// A condition, and the truth with which it ends a run without the hazard.
    barrier: Option<((usize, &'a Place), bool)>,
    firing: Firing<'a>,
    active: Vec<usize>,
    /// The internal transitions out of active states, and the external ones that need no time.
    internal: Vec<usize>,
    external: Vec<usize>,
    /// Enabled transitions, each after the scope or delay that it competes for.
    enabled: Vec<Candidate>,
    /// The inputs that the transitions at hand read. All others stay 0.
    varied: Vec<usize>,
    inputs: Vec<u64>,
    picks: Picks,
    together: Vec<usize>,
    next: Vec<u64>,
}

impl<'a> Stepper<'a> {
    pub fn new(program: &'a Program<'a>, hazard: Option<(usize, &'a Place)>) -> Self {
        Self {
            program,
            hazard,
            barrier: None,
            firing: Firing::new(program),
            active: Vec::new(),
            internal: Vec::new(),
            external: Vec::new(),
            enabled: Vec::new(),
            varied: Vec::new(),
            inputs: vec![0; program.chart.inputs.len()],
            picks: Picks::default(),
            next: Vec::new(),
            together: Vec::new(),
        }
    }

    /// Also ends a run, without the hazard, where one of the chart's conditions has this truth.
    pub fn barred_by(self, condition: (usize, &'a Place), truth: bool) -> Self {
        Self { barrier: Some((condition, truth)), ..self }
    }

    pub fn satisfies(
        &self,
        (index, place): (usize, &Place),
        configuration: &[u64],
    ) -> Result<bool> {
        self.holds(&self.program.chart.hazards[index].when, place, configuration)
    }

    /// Tests the conditions that are `settled`, or the others. The hazard comes before the barrier.
    fn ends(&self, from: &[u64], settled: bool, options: &mut Options) -> Result<bool> {
        let tests = [
            (self.hazard.map(|hazard| (hazard, true)), &mut options.hazard),
            (self.barrier, &mut options.dead_end),
        ];
        for (test, ending) in tests {
            if let Some((condition, truth)) = test
                && self.program.chart.hazards[condition.0].settled == settled
                && self.satisfies(condition, from)? == truth
            {
                *ending = true;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_enabled(&self, transition: usize, configuration: &[u64]) -> Result<bool> {
        let transition = &self.program.chart.transitions[transition];
        self.holds(&transition.guard, &transition.place, configuration)
    }

    fn holds(&self, condition: &Expr, place: &Place, configuration: &[u64]) -> Result<bool> {
        let view = self.program.view(configuration, &self.inputs);
        condition.holds(&view).map_err(|cause| division_error(cause, place))
    }

    fn gather_instant_transitions(&mut self, from: &[u64]) {
        let (outgoing, mut active) = (&self.program.outgoing, std::mem::take(&mut self.active));
        self.program.active_under(0, from, &mut active);
        self.gather_among(from, active.iter().flat_map(|&state| &outgoing[state]).copied());
        self.active = active;
    }

    /// Sorts out which of some transitions out of active states need no time.
    fn gather_among(&mut self, from: &[u64], transitions: impl Iterator<Item = usize>) {
        let Program { chart, layout, inputs, .. } = self.program;
        self.internal.clear();
        self.external.clear();
        self.varied.clear();
        let is_due = |delay: usize| layout.progress[delay].get(from) > chart.delays[delay].phases();
        for transition in transitions {
            let events = &chart.transitions[transition].events;
            match chart.transitions[transition].trigger {
                None if !events.is_empty()
                    && !events.iter().any(|&event| layout.pending.offers(event, from)) =>
                {
                    continue;
                }
                None => self.internal.push(transition),
                Some(Trigger::After(delay)) if !is_due(delay) => continue,
                Some(_) => self.external.push(transition),
            }
            self.varied.extend(&inputs[transition].of_guard);
            self.varied.extend(&inputs[transition].of_actions);
        }
    }

    /// Lists the steps that take no time. `gather` finds the transitions that may take part.
    fn steps_after(
        &mut self,
        from: &[u64],
        moves: &mut Moves,
        gather: impl FnOnce(&mut Self),
    ) -> Result<Options> {
        moves.clear();
        let Program { layout, arms, members, .. } = self.program;
        if layout.starting.get(from) != 0 {
            self.varied.clone_from(&arms[arms.len() - 1].footprint.inputs);
            self.for_each_input(|this| this.fire(from, Cause::Start, &[], moves))?;
            return Ok(Options::default());
        }
        let mut options = Options::default();
        if self.ends(from, false, &mut options)? {
            return Ok(options);
        }
        if members.iter().any(|&member| layout.struck[member].get(from) != 0) {
            return self.struck_steps(from, moves).map(|()| options);
        }
        gather(self);
        self.for_each_input(|this| {
            if this.internal_steps(from, moves)? {
                return Ok(());
            }
            if this.ends(from, true, &mut options)? {
                return Ok(());
            }
            let before = moves.len();
            this.external_steps(from, moves)?;
            options.rests |= moves.len() == before;
            Ok(())
        })?;
        Ok(options)
    }

    /// Calls `act` with each valuation of the inputs in `varied`.
    fn for_each_input(&mut self, mut act: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.varied.is_empty() {
            return act(self);
        }
        self.varied.sort_unstable();
        self.varied.dedup();
        self.inputs.fill(0);
        let size = |input: usize| self.program.chart.inputs[input].domain.size();
        let count =
            self.varied.iter().fold(1u64, |count, &input| count.saturating_mul(size(input)));
        if count > MAX_COMBINATIONS as u64 {
            let names = self
                .varied
                .iter()
                .map(|&input| format!("`{}`", self.program.chart.inputs[input].name));
            return Err(too_many(&format!("values of {}", crate::text::enumerate(names, "and"))));
        }
        for mut valuation in 0..count {
            for &input in &self.varied {
                let size = self.program.chart.inputs[input].domain.size();
                (self.inputs[input], valuation) = (valuation % size, valuation / size);
            }
            act(self)?;
        }
        Ok(())
    }

    fn fire(
        &mut self,
        from: &[u64],
        cause: Cause,
        transitions: &[usize],
        moves: &mut Moves,
    ) -> Result<()> {
        self.firing.fire(Step { from, inputs: &self.inputs, cause }, transitions, moves)
    }

    /// Takes every internal step that the current inputs allow, and tells whether there is one.
    /// Events that nothing reacts to lapse in a step of their own.
    fn internal_steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<bool> {
        let Program { chart, layout, .. } = self.program;
        self.enabled.clear();
        for &transition in &self.internal {
            if self.is_enabled(transition, from)? {
                self.enabled.push((chart.transitions[transition].scope, transition));
            }
        }
        if self.enabled.is_empty() && !layout.pending.any(from) {
            return Ok(false);
        }
        self.enabled.sort_unstable();
        match chart.rules {
            Rules::Statemate => self.outer_first(from, moves),
            Rules::Uml { .. } => self.inner_first(from, moves),
        }
        .map(|()| true)
    }

    fn outer_first(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let count = self.picks.restart(outermost(self.program.chart, &self.enabled));
        if count.saturating_add(moves.len()) > MAX_COMBINATIONS {
            return Err(too_many("choices of transitions"));
        }
        for _ in 0..count {
            self.together.clear();
            self.together.extend(self.picks.current().map(|at| self.enabled[at].1));
            let step = Step { from, inputs: &self.inputs, cause: Cause::Events };
            self.firing.fire(step, &self.together, moves)?;
            self.picks.advance();
        }
        Ok(())
    }

    /// Run to completion: the next event waits until no transition without one is enabled.
    fn inner_first(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let chart = self.program.chart;
        let completes = |candidate: &Candidate| chart.transitions[candidate.1].events.is_empty();
        let cause = if self.enabled.iter().any(completes) { Cause::Own } else { Cause::Events };
        self.enabled.retain(|candidate| cause == Cause::Events || completes(candidate));
        let all = || self.enabled.iter().map(|candidate| candidate.1);
        let first: Vec<Candidate> = self
            .enabled
            .iter()
            .copied()
            .filter(|candidate| !yields(chart, candidate.1, all()))
            .collect();
        self.fire_consistent(from, cause, &first, moves)
    }

    fn fire_consistent(
        &mut self,
        from: &[u64],
        cause: Cause,
        sorted: &[Candidate],
        moves: &mut Moves,
    ) -> Result<()> {
        let sets = consistent_sets(self.program.chart, sorted)?;
        if sets.len() + moves.len() > MAX_COMBINATIONS {
            return Err(too_many("choices of transitions"));
        }
        sets.iter().try_for_each(|set| self.fire(from, cause, set, moves))
    }

    fn external_steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let chart = self.program.chart;
        self.together.clear();
        for &transition in &self.external {
            if self.is_enabled(transition, from)? {
                self.together.push(transition);
            }
        }
        for &transition in &self.together {
            let trigger = chart.transitions[transition].trigger;
            let alike = self
                .together
                .iter()
                .copied()
                .filter(|&other| chart.transitions[other].trigger == trigger);
            if chart.rules == Rules::Statemate || !yields(chart, transition, alike) {
                self.firing.fire(
                    Step { from, inputs: &self.inputs, cause: Cause::Own },
                    &[transition],
                    moves,
                )?;
            }
        }
        Ok(())
    }

    /// Fires one transition for each fault that a common cause has struck. Those that cannot fire
    /// together follow in further steps, for as long as they are enabled.
    fn struck_steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let Program { chart, layout, inputs, members, .. } = self.program;
        let waiting =
            self.waiting_transitions(from, |delay| layout.struck[delay].get(from) != 0)?;
        if waiting.is_empty() {
            from.clone_into(&mut self.next);
            members.iter().for_each(|&member| layout.struck[member].set(&mut self.next, 0));
            moves.push(None, None, &self.next, Explanation::default);
            return Ok(());
        }
        let (mut picks, mut end) = (Picks::default(), 0);
        let count = picks.restart(waiting.chunk_by(|a, b| a.0 == b.0).map(|rivals| {
            end += rivals.len();
            end - rivals.len()..end
        }));
        self.varied =
            waiting.iter().flat_map(|candidate| inputs[candidate.1].of_actions.clone()).collect();
        for _ in 0..count {
            let picked = picks.current().map(|at| waiting[at].1);
            let mut sorted: Vec<Candidate> = picked
                .map(|transition| (chart.transitions[transition].scope, transition))
                .collect();
            sorted.sort_unstable();
            self.for_each_input(|this| this.fire_consistent(from, Cause::Shock, &sorted, moves))?;
            picks.advance();
        }
        Ok(())
    }
}

impl System for Stepper<'_> {
    fn fork(&self) -> Self {
        Self { barrier: self.barrier, ..Self::new(self.program, self.hazard) }
    }

    fn join(&mut self, mut copy: Self) {
        self.firing.notices.append(&mut copy.firing.notices);
    }

    fn warnings(&self) -> Vec<Warning> {
        self.firing.notices.iter().map(|notice| notice.warning(self.program)).collect()
    }

    fn fault_count(&self) -> usize {
        self.program.fault_count
    }

    fn initial(&self) -> Vec<u64> {
        let Program { chart, layout, .. } = self.program;
        let mut words = vec![0; layout.words];
        for state in chart.entered(0, 0) {
            let (field, value) = layout.activity[state];
            field.set(&mut words, value);
        }
        for (variable, field) in chart.variables.iter().zip(&layout.variables) {
            field.set(&mut words, variable.initial);
        }
        for (delay, field) in chart.delays.iter().zip(&layout.progress) {
            field.set(
                &mut words,
                u64::from(matches!(delay.clock, Clock::Started { at_init: true, .. })),
            );
        }
        layout.starting.set(&mut words, 1);
        words
    }

    fn steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<Options> {
        self.steps_after(from, moves, |this| this.gather_instant_transitions(from))
    }

    fn delays(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        moves.clear();
        self.races(from, moves)
    }

    fn describe(&self, configuration: &[u64]) -> Vec<String> {
        describe::configuration(self.program, configuration)
    }

    fn variety(&self, sample: &[&[u64]]) -> Vec<(String, usize)> {
        describe::variety(self.program, sample)
    }
}

fn division_error(_: DivisionByZero, place: &Place) -> Error {
    place.error("this divides by zero").help("test the divisor first, as in `x != 0 and 1 / x > 2`")
}

fn too_many(what: &str) -> Error {
    Error::limit(format!("one step has more than {MAX_COMBINATIONS} {what}"))
        .help("narrow the types of inputs, or let regions take their choices one after another")
}
