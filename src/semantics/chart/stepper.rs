//! Decides which transitions of a statechart fire together in one step.
//!
//! The default rules are those of STATEMATE (Harel and Naamad, 1996), with the stochastic delays of
//! Böde et al.; a chart can ask for UML's instead. `docs/modelling/semantics.md` states both. In each
//! configuration, the first of these that applies is what happens: the entry actions at the start,
//! the hazard, the faults that a common cause has struck, internal transitions, external
//! transitions, and last the passing of time.

use super::compiled::CompiledChart;
use super::errors::{MAX_COMBINATIONS, division_error, too_many};
use super::fire::Firing;
use super::priority::{
    Candidate, Combinations, TwinScope, consistent_sets, is_overridden_by, outermost, rival_ranges,
};
use super::step::{StepCause, StepContext};
use crate::diagnostic::{Place, Result};
use crate::expr::Expr;
use crate::model::chart::{Rules, Trigger};
use crate::semantics::{Explanation, Moves, StateFlags};
use crate::text::enumerate;

/// Computes the steps of a chart. It owns its scratch space, so each thread needs its own.
pub(crate) struct ChartStepper<'a> {
    pub(super) compiled: &'a CompiledChart<'a>,
    /// The index and the place of the hazard at which runs end. Without one, they go on for ever.
    pub(super) hazard: Option<(usize, &'a Place)>,
    pub(super) barrier: Option<Barrier<'a>>,
    pub(super) firing: Firing<'a>,
    active: Vec<usize>,
    /// The transitions out of active states that have no trigger, or wait for a pending event.
    internal: Vec<usize>,
    /// Those that have a label, or whose delay is due.
    external: Vec<usize>,
    pub(super) enabled: Vec<Candidate>,
    /// The inputs that the transitions at hand read. Only these are enumerated.
    pub(super) varied: Vec<usize>,
    /// The current value of each input, as an index into its domain.
    inputs: Vec<u64>,
    combinations: Combinations,
    /// The transitions that fire together.
    together: Vec<usize>,
    /// The configuration after the move that is being built.
    pub(super) next: Vec<u64>,
    pub(super) twins: Twins,
}

/// The like parts that are in the same state in the configuration at hand. What one of them does
/// stands for what any of them does. Both lists are empty unless the chart is lumped.
#[derive(Default)]
pub(super) struct Twins {
    /// For each delay, the number of delays that it stands for, or 0 if another stands for it.
    pub multiplicities: Vec<usize>,
    /// For each state that lies in a twin, which it is.
    pub scopes: Vec<Option<TwinScope>>,
}

/// Ends a run, without the hazard, where a condition has a given truth value.
#[derive(Clone, Copy)]
pub(super) struct Barrier<'a> {
    /// Its index among the chart's hazards, and its place.
    condition: (usize, &'a Place),
    truth: bool,
}

impl<'a> ChartStepper<'a> {
    pub fn new(compiled: &'a CompiledChart<'a>, hazard: Option<(usize, &'a Place)>) -> Self {
        Self {
            compiled,
            hazard,
            barrier: None,
            firing: Firing::new(compiled),
            active: Vec::new(),
            internal: Vec::new(),
            external: Vec::new(),
            enabled: Vec::new(),
            varied: Vec::new(),
            inputs: vec![0; compiled.chart.inputs.len()],
            combinations: Combinations::default(),
            next: Vec::new(),
            together: Vec::new(),
            twins: Twins::default(),
        }
    }

    /// Also ends a run, without the hazard, where one of the chart's conditions has this truth
    /// value.
    pub fn barred_by(self, condition: (usize, &'a Place), truth: bool) -> Self {
        Self { barrier: Some(Barrier { condition, truth }), ..self }
    }

    /// Whether one of the chart's conditions holds in a configuration.
    pub fn satisfies(
        &self,
        (index, place): (usize, &Place),
        configuration: &[u64],
    ) -> Result<bool> {
        self.holds(&self.compiled.chart.hazards[index].when, place, configuration)
    }

    /// Whether the run ends in `from`, which is then noted in `flags`. The hazard is tested
    /// before the barrier. Only conditions whose `settled` flag matches are tested: a settled one
    /// counts only once no internal transition is enabled.
    fn ends(&self, from: &[u64], settled: bool, flags: &mut StateFlags) -> Result<bool> {
        let is_due =
            |(index, _): (usize, &Place)| self.compiled.chart.hazards[index].settled == settled;
        if let Some(hazard) = self.hazard
            && is_due(hazard)
            && self.satisfies(hazard, from)?
        {
            flags.hazard = true;
            return Ok(true);
        }
        if let Some(Barrier { condition, truth }) = self.barrier
            && is_due(condition)
            && self.satisfies(condition, from)? == truth
        {
            flags.dead_end = true;
            return Ok(true);
        }
        Ok(false)
    }

    pub(super) fn is_enabled(&self, transition: usize, configuration: &[u64]) -> Result<bool> {
        let transition = &self.compiled.chart.transitions[transition];
        self.holds(&transition.guard, &transition.place, configuration)
    }

    fn holds(&self, condition: &Expr, place: &Place, configuration: &[u64]) -> Result<bool> {
        let valuation = self.compiled.valuation(configuration, &self.inputs);
        condition.holds(&valuation).map_err(|cause| division_error(cause, place))
    }

    /// Calls [`Self::gather_among`] with every transition out of an active state.
    pub(super) fn gather_instant_transitions(&mut self, from: &[u64]) {
        let outgoing = &self.compiled.outgoing;
        let mut active = std::mem::take(&mut self.active);
        self.compiled.active_under(0, from, &mut active);
        self.gather_among(from, active.iter().flat_map(|&state| &outgoing[state]).copied());
        self.active = active;
    }

    /// Of some transitions out of active states, keeps those that need no time in `internal` and
    /// `external`, and the inputs that they read in `varied`. Guards are tested later.
    pub(super) fn gather_among(&mut self, from: &[u64], transitions: impl Iterator<Item = usize>) {
        let CompiledChart { chart, layout, inputs, .. } = self.compiled;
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

    /// Lists the steps that take no time. `gather` must call [`Self::gather_among`] with all
    /// transitions that may be enabled.
    pub(super) fn steps_after(
        &mut self,
        from: &[u64],
        moves: &mut Moves,
        gather: impl FnOnce(&mut Self),
    ) -> Result<StateFlags> {
        moves.clear();
        let CompiledChart { layout, branches, members, .. } = self.compiled;
        if layout.starting.get(from) != 0 {
            self.varied.clone_from(&branches[branches.len() - 1].footprint.inputs);
            self.for_each_input(|this| this.fire(from, StepCause::Start, &[], moves))?;
            return Ok(StateFlags::default());
        }
        let mut flags = StateFlags::default();
        if self.ends(from, false, &mut flags)? {
            return Ok(flags);
        }
        if members.iter().any(|&member| layout.struck[member].get(from) != 0) {
            return self.struck_steps(from, moves).map(|()| flags);
        }
        gather(self);
        self.for_each_input(|this| {
            if this.internal_steps(from, moves)? {
                return Ok(());
            }
            if this.ends(from, true, &mut flags)? {
                return Ok(());
            }
            let before = moves.len();
            this.external_steps(from, moves)?;
            // Time can pass only under inputs that enable nothing.
            flags.is_tangible |= moves.len() == before;
            Ok(())
        })?;
        Ok(flags)
    }

    /// Calls `act` with each valuation of the inputs in `varied`.
    pub(super) fn for_each_input(
        &mut self,
        mut act: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.varied.is_empty() {
            return act(self);
        }
        self.varied.sort_unstable();
        self.varied.dedup();
        self.inputs.fill(0);
        let size = |input: usize| self.compiled.chart.inputs[input].domain.size();
        let count =
            self.varied.iter().fold(1u64, |count, &input| count.saturating_mul(size(input)));
        if count > MAX_COMBINATIONS as u64 {
            let names = self
                .varied
                .iter()
                .map(|&input| format!("`{}`", self.compiled.chart.inputs[input].name));
            return Err(too_many(&format!("values of {}", enumerate(names, "and"))));
        }
        // A valuation is a number in mixed radix, with one digit for each input.
        for mut valuation in 0..count {
            for &input in &self.varied {
                let size = self.compiled.chart.inputs[input].domain.size();
                self.inputs[input] = valuation % size;
                valuation /= size;
            }
            act(self)?;
        }
        Ok(())
    }

    pub(super) fn fire(
        &mut self,
        from: &[u64],
        cause: StepCause,
        transitions: &[usize],
        moves: &mut Moves,
    ) -> Result<()> {
        self.firing.fire(StepContext { from, inputs: &self.inputs, cause }, transitions, moves)
    }

    /// Lists every internal step that the current inputs allow, and returns whether there is one.
    /// Events that nothing reacts to are discarded in a step of their own.
    fn internal_steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<bool> {
        let CompiledChart { chart, layout, .. } = self.compiled;
        self.enabled.clear();
        for &transition in &self.internal {
            if self.is_enabled(transition, from)? {
                self.enabled.push(Candidate::by_scope(chart, transition));
            }
        }
        if self.enabled.is_empty() && !layout.pending.any(from) {
            return Ok(false);
        }
        self.enabled.sort_unstable();
        match chart.rules {
            Rules::Statemate => self.outer_first(from, moves)?,
            Rules::Uml { .. } => self.inner_first(from, moves)?,
        }
        Ok(true)
    }

    /// STATEMATE: an outer scope has priority. One transition fires in each scope that is not
    /// overridden, and each combination is a choice.
    fn outer_first(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let mut count = self.combinations.restart(outermost(self.compiled.chart, &self.enabled));
        if count > 1 && !self.twins.scopes.is_empty() {
            count = self.combinations.sort_twins(|at| self.twins.scopes[self.enabled[at].key]);
        }
        if count.saturating_add(moves.len()) > MAX_COMBINATIONS {
            return Err(too_many("choices of transitions"));
        }
        for _ in 0..count {
            self.together.clear();
            self.together.extend(self.combinations.current().map(|at| self.enabled[at].transition));
            let step = StepContext { from, inputs: &self.inputs, cause: StepCause::Events };
            self.firing.fire(step, &self.together, moves)?;
            self.combinations.advance();
        }
        Ok(())
    }

    /// UML: an inner source has priority. Steps run to completion, so the next event waits until no
    /// transition without an event is enabled.
    fn inner_first(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let chart = self.compiled.chart;
        let completes =
            |candidate: &Candidate| chart.transitions[candidate.transition].events.is_empty();
        let cause =
            if self.enabled.iter().any(completes) { StepCause::Own } else { StepCause::Events };
        self.enabled.retain(|candidate| cause == StepCause::Events || completes(candidate));
        let all = || self.enabled.iter().map(|candidate| candidate.transition);
        let first: Vec<Candidate> = self
            .enabled
            .iter()
            .copied()
            .filter(|candidate| !is_overridden_by(chart, candidate.transition, all()))
            .collect();
        self.fire_consistent(from, cause, &first, moves)
    }

    /// Lists a step for each maximal set of the candidates that can fire together.
    fn fire_consistent(
        &mut self,
        from: &[u64],
        cause: StepCause,
        sorted: &[Candidate],
        moves: &mut Moves,
    ) -> Result<()> {
        let sets = consistent_sets(self.compiled.chart, sorted)?;
        if sets.len() + moves.len() > MAX_COMBINATIONS {
            return Err(too_many("choices of transitions"));
        }
        sets.iter().try_for_each(|set| self.fire(from, cause, set, moves))
    }

    /// External transitions fire one at a time, and each is a choice.
    fn external_steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let chart = self.compiled.chart;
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
            if chart.rules == Rules::Statemate || !is_overridden_by(chart, transition, alike) {
                self.firing.fire(
                    StepContext { from, inputs: &self.inputs, cause: StepCause::Own },
                    &[transition],
                    moves,
                )?;
            }
        }
        Ok(())
    }

    /// The enabled transitions that wait for a delay for which `counts` holds, sorted by delay.
    pub(super) fn waiting_transitions(
        &mut self,
        from: &[u64],
        counts: impl Fn(usize) -> bool,
    ) -> Result<Vec<Candidate>> {
        let CompiledChart { chart, outgoing, .. } = self.compiled;
        self.compiled.active_under(0, from, &mut self.active);
        let mut waiting = std::mem::take(&mut self.enabled);
        waiting.clear();
        for &transition in self.active.iter().flat_map(|&state| &outgoing[state]) {
            if let Some(Trigger::After(delay)) = chart.transitions[transition].trigger
                && counts(delay)
                && self.is_enabled(transition, from)?
            {
                waiting.push(Candidate { key: delay, transition });
            }
        }
        if chart.rules != Rules::Statemate {
            let all = waiting.clone();
            waiting.retain(|own| {
                let rivals = all.iter().filter(|other| other.key == own.key);
                !is_overridden_by(chart, own.transition, rivals.map(|other| other.transition))
            });
        }
        waiting.sort_unstable();
        Ok(waiting)
    }

    /// Fires one transition for each fault that a common cause has struck. Those that cannot fire
    /// together follow in further steps, for as long as they stay enabled.
    fn struck_steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let CompiledChart { chart, layout, inputs, members, .. } = self.compiled;
        let waiting =
            self.waiting_transitions(from, |delay| layout.struck[delay].get(from) != 0)?;
        // With nothing left to fire, a silent step clears the marks.
        if waiting.is_empty() {
            from.clone_into(&mut self.next);
            members.iter().for_each(|&member| layout.struck[member].set(&mut self.next, 0));
            moves.push(None, None, &self.next, Explanation::default);
            return Ok(());
        }
        let mut combinations = Combinations::default();
        let count = combinations.restart(rival_ranges(&waiting));
        self.varied = waiting
            .iter()
            .flat_map(|candidate| inputs[candidate.transition].of_actions.clone())
            .collect();
        for _ in 0..count {
            let picked = combinations.current().map(|at| waiting[at].transition);
            let mut sorted: Vec<Candidate> =
                picked.map(|transition| Candidate::by_scope(chart, transition)).collect();
            sorted.sort_unstable();
            self.for_each_input(|this| {
                this.fire_consistent(from, StepCause::Shock, &sorted, moves)
            })?;
            combinations.advance();
        }
        Ok(())
    }
}
