//! The step semantics of statecharts: which transitions may fire. `docs/semantics.md` states it.

mod describe;
mod fire;
mod layout;
mod notice;
mod program;

use super::{Moves, Options, Race, System};
use crate::diagnostic::{Error, Place, Result, Warning};
use crate::expr::{DivisionByZero, Expr};
use crate::model::chart::{Clock, Trigger};
use fire::Firing;
pub(crate) use program::Program;

/// The most combinations of inputs, of transitions or of orders that one step may have.
const MAX_COMBINATIONS: usize = 1 << 20;

/// Steps a chart until one hazard, or for ever. It owns its buffers, so each thread needs its own.
pub(crate) struct Stepper<'a> {
    program: &'a Program<'a>,
    hazard: Option<(usize, &'a Place)>,
    firing: Firing<'a>,
    active: Vec<usize>,
    /// The internal transitions out of active states, and the external ones that need no time.
    internal: Vec<usize>,
    external: Vec<usize>,
    /// Enabled transitions, each after the scope or delay that it competes for.
    enabled: Vec<(usize, usize)>,
    /// The inputs that the transitions at hand read. All others stay 0.
    varied: Vec<usize>,
    inputs: Vec<u64>,
    /// For each scope that fires, its range in `enabled` and the position picked.
    picks: Vec<(usize, usize, usize)>,
    together: Vec<usize>,
}

impl<'a> Stepper<'a> {
    pub fn new(program: &'a Program<'a>, hazard: Option<(usize, &'a Place)>) -> Self {
        Self {
            program,
            hazard,
            firing: Firing::new(program),
            active: Vec::new(),
            internal: Vec::new(),
            external: Vec::new(),
            enabled: Vec::new(),
            varied: Vec::new(),
            inputs: vec![0; program.chart.inputs.len()],
            picks: Vec::new(),
            together: Vec::new(),
        }
    }

    /// What the steps so far have shown to be doubtful.
    pub fn warnings(&self) -> Vec<Warning> {
        self.firing.notices.iter().map(|notice| notice.warning(self.program.chart)).collect()
    }

    fn at_hazard(&self, configuration: &[u64], settled: bool) -> Result<bool> {
        let Some((index, place)) = self.hazard else { return Ok(false) };
        let condition = &self.program.chart.hazards[index];
        Ok(condition.settled == settled && self.holds(&condition.when, place, configuration)?)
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
        let Program { chart, layout, outgoing, effects, .. } = self.program;
        self.program.active_under(0, from, &mut self.active);
        self.internal.clear();
        self.external.clear();
        self.varied.clear();
        let is_due =
            |delay: usize| layout.progress[delay].get(from) > u64::from(chart.delays[delay].phases);
        for &transition in self.active.iter().flat_map(|&state| &outgoing[state]) {
            match chart.transitions[transition].trigger {
                None => self.internal.push(transition),
                Some(Trigger::After(delay)) if !is_due(delay) => continue,
                Some(_) => self.external.push(transition),
            }
            self.varied.extend(&effects[transition].guard_inputs);
            self.varied.extend(&effects[transition].action_inputs);
        }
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

    /// Takes every internal step that the current inputs allow, and tells whether there is one.
    fn internal_steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<bool> {
        let chart = self.program.chart;
        self.enabled.clear();
        for &transition in &self.internal {
            if self.is_enabled(transition, from)? {
                self.enabled.push((chart.transitions[transition].scope, transition));
            }
        }
        // States are numbered depth first, so an outer scope sorts just before those it overrides.
        self.enabled.sort_unstable();
        self.picks.clear();
        let (mut start, mut overridden, mut count) = (0, 0..0, 1usize);
        for rivals in self.enabled.chunk_by(|a, b| a.0 == b.0) {
            if !overridden.contains(&rivals[0].0) {
                overridden = chart.states[rivals[0].0].descendants.clone();
                self.picks.push((start, start + rivals.len(), start));
                count = count.saturating_mul(rivals.len());
            }
            start += rivals.len();
        }
        if count.saturating_add(moves.len()) > MAX_COMBINATIONS {
            return Err(too_many("choices of transitions"));
        }
        while !self.picks.is_empty() {
            self.together.clear();
            self.together.extend(self.picks.iter().map(|pick| self.enabled[pick.2].1));
            self.firing.fire(from, &self.together, &self.inputs, moves)?;
            let carried = self.picks.iter_mut().all(|(start, end, picked)| {
                *picked = if *picked + 1 == *end { *start } else { *picked + 1 };
                picked == start
            });
            if carried {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lists in `enabled` the running delays, with the enabled transitions that name them.
    fn gather_running_delays(&mut self, from: &[u64]) -> Result<()> {
        let Program { chart, layout, outgoing, started, .. } = self.program;
        self.program.active_under(0, from, &mut self.active);
        self.enabled.clear();
        let is_running = |delay: usize| match chart.delays[delay].clock {
            Clock::WhileEnabled(_) => true,
            Clock::Started { .. } => (1..=u64::from(chart.delays[delay].phases))
                .contains(&layout.progress[delay].get(from)),
        };
        for &transition in self.active.iter().flat_map(|&state| &outgoing[state]) {
            if let Some(Trigger::After(delay)) = chart.transitions[transition].trigger
                && is_running(delay)
                && self.is_enabled(transition, from)?
            {
                self.enabled.push((delay, transition));
            }
        }
        let unattended = started.iter().filter(|&&delay| is_running(delay));
        self.enabled.extend(unattended.map(|&delay| (delay, NO_TRANSITION)));
        self.enabled.sort_unstable();
        Ok(())
    }

    fn race(&mut self, from: &[u64], rivals: &[(usize, usize)], moves: &mut Moves) -> Result<()> {
        let (index, first_move) = (rivals[0].0, moves.len());
        let delay = &self.program.chart.delays[index];
        let last_phase =
            u64::from(delay.phases) - u64::from(matches!(delay.clock, Clock::WhileEnabled(_)));
        let runs_out = self.program.layout.progress[index].get(from) == last_phase;
        if !runs_out || rivals[0].1 == NO_TRANSITION {
            self.firing.advance(from, index, moves);
        } else {
            for &(_, transition) in rivals.iter().filter(|rival| rival.1 != NO_TRANSITION) {
                self.varied.clone_from(&self.program.effects[transition].action_inputs);
                self.for_each_input(|this| {
                    this.firing.fire(from, &[transition], &this.inputs, moves)
                })?;
            }
        }
        let fault = (index < self.program.fault_count).then_some(index);
        moves.races.push(Race {
            rate: delay.rate,
            fault,
            runs_out,
            moves: first_move..moves.len(),
        });
        Ok(())
    }
}

/// Stands in for a transition where a started delay runs without one. It sorts last.
const NO_TRANSITION: usize = usize::MAX;

impl System for Stepper<'_> {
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
        words
    }

    fn steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<Options> {
        moves.clear();
        let mut options = Options { hazard: self.at_hazard(from, false)?, rests: false };
        if options.hazard {
            return Ok(options);
        }
        self.gather_instant_transitions(from);
        self.for_each_input(|this| {
            if this.internal_steps(from, moves)? {
                return Ok(());
            }
            if this.at_hazard(from, true)? {
                options.hazard = true;
                return Ok(());
            }
            let before = moves.len();
            for &transition in &this.external {
                if this.is_enabled(transition, from)? {
                    this.firing.fire(from, &[transition], &this.inputs, moves)?;
                }
            }
            options.rests |= moves.len() == before;
            Ok(())
        })?;
        Ok(options)
    }

    fn delays(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        moves.clear();
        self.gather_running_delays(from)?;
        let running = std::mem::take(&mut self.enabled);
        let outcome =
            running.chunk_by(|a, b| a.0 == b.0).try_for_each(|r| self.race(from, r, moves));
        self.enabled = running;
        outcome
    }

    fn describe(&self, configuration: &[u64]) -> Vec<String> {
        describe::configuration(self.program, configuration)
    }
}

fn division_error(_: DivisionByZero, place: &Place) -> Error {
    place.error("this divides by zero").help("test the divisor first, as in `x != 0 and 1 / x > 2`")
}

fn too_many(what: &str) -> Error {
    Error::limit(format!("one step has more than {MAX_COMBINATIONS} {what}"))
        .help("narrow the types of inputs, or let regions take their choices one after another")
}
