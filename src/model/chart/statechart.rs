//! A whole statechart, and what can be asked of its structure.

use super::data::{Input, Variable};
use super::delay::{Clock, Delay, DelayDistribution};
use super::state::{State, StateKind, lineage};
use super::transition::{Transition, Trigger};
use crate::diagnostic::Place;
use crate::expr::{Action, Expr};
use crate::model::tree::CommonCause;

#[derive(Debug, Clone, Default)]
pub(crate) struct Chart {
    pub rules: Rules,
    /// In depth-first order from the root, so that a state's descendants follow it directly.
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    /// The model's faults, in their order, and then its other delays.
    pub delays: Vec<Delay>,
    pub labels: Vec<String>,
    pub events: Vec<Event>,
    /// Expanding the model empties this, and turns each event of a group into a delay with `members`.
    pub common_causes: Vec<CommonCause>,
    pub variables: Vec<Variable>,
    pub inputs: Vec<Input>,
    /// The names that list types are made of.
    pub value_names: Vec<String>,
    /// The condition of each hazard of the model, and then those of its questions.
    pub hazards: Vec<Condition>,
    /// Whether its text had instances, injections or other shorthand that has been written out.
    pub had_shorthand: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Rules {
    /// The outer transition wins, and an event is seen by all in the next step.
    #[default]
    Statemate,
    /// The inner transition wins, and events wait in a queue of this length.
    Uml { queue: usize },
}

#[derive(Debug, Clone)]
pub(crate) struct Event {
    pub name: String,
    pub place: Place,
}

#[derive(Debug, Clone)]
pub(crate) struct Condition {
    pub when: Expr,
    pub settled: bool,
}

impl Chart {
    /// The states that become active inside `scope` when `target` is entered.
    pub fn entered(&self, scope: usize, target: usize) -> Vec<usize> {
        let path: Vec<usize> = lineage(&self.states, target).take_while(|&s| s != scope).collect();
        let mut entered = Vec::new();
        let mut pending = vec![scope];
        while let Some(state) = pending.pop() {
            let from = entered.len();
            match self.states[state].kind {
                StateKind::Basic => {}
                StateKind::Parallel => entered.extend(&self.states[state].children),
                StateKind::Exclusive { initial } => {
                    let on_path = path.iter().find(|&&s| self.states[s].parent == Some(state));
                    entered.push(on_path.copied().unwrap_or(initial));
                }
            }
            pending.extend(&entered[from..]);
        }
        entered
    }

    /// Whether two states, in depth-first order, lie in different regions of a parallel state.
    pub fn are_parallel(&self, earlier: usize, later: usize) -> bool {
        let mut holders = lineage(&self.states, earlier);
        let lowest = holders
            .find(|&state| state == later || self.states[state].descendants.contains(&later));
        lowest
            .is_some_and(|state| state != earlier && self.states[state].kind == StateKind::Parallel)
    }

    pub fn trigger_name(&self, trigger: Trigger) -> &str {
        match trigger {
            Trigger::Label(label) => &self.labels[label],
            Trigger::After(delay) => &self.delays[delay].name,
        }
    }

    /// Whether the core format could not say it was written.
    pub fn is_extended(&self) -> bool {
        let is_plain = |t: &Transition| {
            !t.is_probabilistic()
                && t.branches[0].target.is_some()
                && t.branches[0].history.is_none()
        };
        self.had_shorthand
            || self.rules != Rules::Statemate
            || !self.events.is_empty()
            || !self.common_causes.is_empty()
            || !self.transitions.iter().all(is_plain)
            || self
                .states
                .iter()
                .any(|s| s.history.is_some() || !s.entry.is_empty() || !s.exit.is_empty())
            || self
                .delays
                .iter()
                .any(|delay| !matches!(delay.timing, DelayDistribution::Erlang { .. }))
    }

    /// The number of combinations of its states, values and phases, reachable or not.
    pub fn combinations(&self) -> f64 {
        let mut within = vec![1.0; self.states.len()];
        for (index, state) in self.states.iter().enumerate().rev() {
            let of_children = state.children.iter().map(|&child| within[child]);
            within[index] = match state.kind {
                StateKind::Exclusive { .. } => of_children.sum(),
                _ => of_children.product(),
            };
        }
        let values = self.variables.iter().map(|variable| variable.domain.size() as f64);
        let phases = self.delays.iter().map(|delay| match delay.clock {
            Clock::WhileEnabled(_) => delay.phases() as f64,
            Clock::Started { .. } => delay.phases() as f64 + 2.0,
        });
        values.chain(phases).product::<f64>() * within[0]
    }

    /// The actions of all states and transitions.
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        let of_states = self.states.iter().flat_map(|state| state.entry.iter().chain(&state.exit));
        of_states.chain(
            self.transitions.iter().flat_map(|t| &t.branches).flat_map(|branch| &branch.actions),
        )
    }

    /// The delays that some transition waits for, or that run from a `start`.
    fn used_delays(&self) -> impl Iterator<Item = (usize, &Delay)> {
        let naming = self.transitions_by_delay();
        let is_started = |delay: &Delay| matches!(delay.clock, Clock::Started { .. });
        self.delays
            .iter()
            .enumerate()
            .filter(move |(at, delay)| !naming[*at].is_empty() || is_started(delay))
    }

    /// The positions of the delays in use that need a phase-type fit.
    pub fn fitted_delays(&self) -> Vec<usize> {
        let fitted = self
            .used_delays()
            .filter(|(_, delay)| matches!(delay.timing, DelayDistribution::Fitted { .. }));
        fitted.map(|(at, _)| at).collect()
    }

    /// The least typical length of a delay in use: the median of one that needs a fit, and about the mean of
    /// any other.
    pub fn shortest_delay(&self) -> f64 {
        let length = |(_, delay): (usize, &Delay)| match &delay.timing {
            DelayDistribution::Fitted { distribution, .. } => {
                distribution.time_of(std::f64::consts::LN_2)
            }
            _ => delay.phases() as f64 / delay.phase_type.fastest(),
        };
        self.used_delays().map(length).filter(|&length| length > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// The transitions that name each delay, or that have it in a branch.
    pub fn transitions_by_delay(&self) -> Vec<Vec<usize>> {
        let mut naming = vec![Vec::new(); self.delays.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            if let Some(Trigger::After(delay)) = transition.trigger {
                naming[delay].push(index);
            }
            for &fault in transition.branches.iter().flat_map(|branch| &branch.faults) {
                naming[fault].push(index);
            }
        }
        naming
    }
}
