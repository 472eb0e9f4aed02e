//! An LTS that is explored on demand, edge by edge, and remembers what it has found.
//!
//! Where an edge leads is only worked out when someone asks, since most edges of a large model are
//! too unlikely to be followed. The numbers of the states depend on the order of the requests, but
//! the order of edges and outcomes does not.

use std::ops::Range;
use std::sync::LazyLock;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use super::expansion::{Expander, ExplorationError, Successor};
use super::interner::Interner;
use super::state_store::{Origin, StateStore};
use super::{ChoiceId, FaultSets, Outcome, SetId, StateId, diagnostics};
use crate::diagnostic::{Error, Result, Warning};
use crate::resources::Resources;
use crate::semantics::System;

/// The most configurations that the steps of one instant may pass through.
const MOST_IN_AN_INSTANT: usize = 1_000_000;
/// An expander that knows no state hands over each configuration that it meets.
static NO_STATES: LazyLock<StateStore> = LazyLock::new(StateStore::default);

/// An upper bound on the probability of the hazard from a configuration, once some more faults
/// have fired in it.
pub(crate) type Potential<'a> = &'a (dyn Fn(&[u64], &FixedBitSet) -> f64 + Sync);

pub(crate) struct LazyLts<'a, S> {
    expander: Expander<'a, S>,
    potential: Potential<'a>,
    resources: &'a Resources,
    store: StateStore,
    /// For each state whose edges have been listed.
    states: Vec<Option<ListedState>>,
    edges: Vec<LazyEdge>,
    choices: Interner<Outcome>,
    /// The state whose edges the expander still holds.
    expanded: Option<StateId>,
}

#[derive(Clone)]
pub(super) struct ListedState {
    pub edges: Range<usize>,
    /// What a change of inputs can reach. `None` for a probabilistic state.
    pub exits: Option<ChoiceId>,
}

#[derive(Clone, Copy)]
pub(super) struct LazyEdge {
    pub rate: f64,
    /// The [`Potential`] at its end.
    pub potential: f64,
    pub faults: SetId,
    pub clock: Option<u32>,
    choice: ChoiceId,
}

/// Stands for the choice of an edge that has not been followed.
const UNKNOWN: ChoiceId = ChoiceId::MAX;

impl<'a, S: System> LazyLts<'a, S> {
    pub fn new(system: S, potential: Potential<'a>, resources: &'a Resources) -> Self {
        Self {
            expander: Expander::new(system, &NO_STATES, MOST_IN_AN_INSTANT, &resources.progress),
            potential,
            resources,
            store: StateStore::default(),
            states: Vec::new(),
            edges: Vec::new(),
            choices: Interner::default(),
            expanded: None,
        }
    }

    pub fn system(&mut self) -> &mut S {
        &mut self.expander.system
    }

    /// Whether nondeterminism has been met so far.
    pub fn offers_choices(&self) -> bool {
        self.expander.expansion.offers_choices
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.expander.system.warnings()
    }

    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.edges[..]) + size_of_val(&self.states[..]);
        self.store.bytes() + self.choices.bytes() + lists
    }

    /// Frees the memory. Every state number that was handed out loses its meaning.
    pub fn forget(&mut self) {
        (self.store, self.choices) = Default::default();
        (self.states, self.edges, self.expanded) = Default::default();
    }

    pub(super) fn fault_sets(&self) -> &FaultSets {
        &self.expander.expansion.fault_sets
    }

    pub(super) fn configuration(&self, state: StateId) -> Option<&[u64]> {
        self.store.configuration(state)
    }

    pub(super) fn outcomes(&self, choice: ChoiceId) -> &[Outcome] {
        self.choices.get(choice)
    }

    pub(super) fn edge(&self, index: usize) -> LazyEdge {
        self.edges[index]
    }

    /// Where the steps from a configuration can end.
    pub(super) fn choice_after(&mut self, configuration: &[u64]) -> Result<ChoiceId> {
        let mut outcomes = IndexSet::new();
        self.add_outcomes(configuration, &mut outcomes)?;
        Ok(self.choices.insert(&Vec::from_iter(outcomes)).0)
    }

    /// Lists the edges of a state, without following them.
    pub(super) fn list(&mut self, state: StateId) -> Result<ListedState> {
        self.states.resize(self.store.origins.len(), None);
        if let Some(listed) = &self.states[state as usize] {
            return Ok(listed.clone());
        }
        let from = self.store.configuration(state).map(<[u64]>::to_vec);
        let exits = match (self.store.origins[state as usize], &from) {
            (Origin::Probabilistic { .. }, _) => None,
            (_, Some(from)) => Some(self.choice_after(from)?),
            (_, None) => Some(self.choices.insert(&[Outcome { state, faults: SetId::EMPTY }]).0),
        };
        self.expand(state)?;
        let expansion = &self.expander.expansion;
        let first = self.edges.len();
        let mut successors = &expansion.successors[..];
        for edge in &expansion.edges {
            let own = successors.split_off(..edge.successors as usize).unwrap_or_default();
            let configuration = match (&from, own) {
                (Some(from), _) => &from[..],
                (None, [(Successor::NewVanishing(target), _), ..]) => {
                    part(&expansion.words, target)
                }
                _ => unreachable!("a branch leads to a configuration"),
            };
            // A branch's target already shows what the branch has fired.
            let fired = if from.is_some() { edge.faults } else { SetId::EMPTY };
            self.edges.push(LazyEdge {
                rate: edge.rate,
                potential: (self.potential)(configuration, expansion.fault_sets.get(fired)),
                faults: edge.faults,
                clock: edge.clock,
                choice: UNKNOWN,
            });
        }
        let listed = ListedState { edges: first..self.edges.len(), exits };
        Ok(self.states[state as usize].insert(listed).clone())
    }

    /// Where one of the edges of a listed state leads.
    pub(super) fn follow(&mut self, state: StateId, index: usize) -> Result<ChoiceId> {
        if self.edges[index].choice != UNKNOWN {
            return Ok(self.edges[index].choice);
        }
        let position = index - self.list(state)?.edges.start;
        self.expand(state)?;
        let edges = &self.expander.expansion.edges;
        let first: usize = edges[..position].iter().map(|edge| edge.successors as usize).sum();
        let mut outcomes = IndexSet::new();
        for at in first..first + edges[position].successors as usize {
            match self.expander.expansion.successors[at].0.clone() {
                Successor::NewVanishing(target) => {
                    let target = part(&self.expander.expansion.words, &target).to_vec();
                    self.add_outcomes(&target, &mut outcomes)?;
                }
                other => _ = outcomes.insert(self.outcome(other, SetId::EMPTY)),
            }
        }
        self.edges[index].choice = self.choices.insert(&Vec::from_iter(outcomes)).0;
        Ok(self.edges[index].choice)
    }

    /// Makes the expander hold the edges of this state, and nothing else.
    fn expand(&mut self, state: StateId) -> Result<()> {
        if self.expanded.take() != Some(state) {
            let expansion = &mut self.expander.expansion;
            expansion.words.clear();
            expansion.successors.clear();
            expansion.edges.clear();
            if let Origin::Probabilistic { distribution, .. } = self.store.origins[state as usize] {
                self.expander.probabilistic_edges(&self.store.entries(distribution));
            } else if let Some(from) = self.store.configuration(state) {
                self.expander.timed_edges(from).map_err(|failure| self.error(failure))?;
            }
        }
        self.expanded = Some(state);
        Ok(())
    }

    fn add_outcomes(&mut self, from: &[u64], outcomes: &mut IndexSet<Outcome>) -> Result<()> {
        // Most edges lead straight to a state whose steps are known.
        let known =
            self.store.configurations.find(from).and_then(|stored| self.store.state(stored));
        let listed = known.and_then(|state| self.states.get(state as usize)?.as_ref());
        if let Some(exits) = listed.and_then(|listed| listed.exits) {
            outcomes.extend(self.choices.get(exits));
            return Ok(());
        }
        let expansion = &self.expander.expansion;
        let (words, successors) = (expansion.words.len(), expansion.successors.len());
        self.expander.outcomes(from).map_err(|failure| self.error(failure))?;
        for (successor, faults) in self.expander.expansion.successors.split_off(successors) {
            outcomes.insert(self.outcome(successor, faults));
        }
        self.expander.expansion.words.truncate(words);
        self.expander.expansion.counts.clear();
        Ok(())
    }

    fn outcome(&mut self, successor: Successor, faults: SetId) -> Outcome {
        let words = &self.expander.expansion.words;
        let state = match successor {
            Successor::State(state) => state,
            Successor::NewTangible(configuration) => {
                let stored = self.store.store(part(words, &configuration));
                self.store.add_state(stored)
            }
            Successor::NewProbabilistic(distribution, from) => {
                self.store.add_probabilistic_state(part(words, &distribution), part(words, &from))
            }
            Successor::Vanishing(_) | Successor::NewVanishing(_) => {
                unreachable!("steps are followed to their end")
            }
        };
        Outcome { state, faults }
    }

    /// The error has no run. In a lumped system, its steps would not name the same parts throughout.
    fn error(&mut self, failure: ExplorationError) -> Error {
        let is_limit = matches!(failure, ExplorationError::TooManyStates);
        let max_states = if is_limit { MOST_IN_AN_INSTANT } else { 0 };
        let resources = Resources { max_states, ..self.resources.clone() };
        diagnostics::error(failure, &mut self.expander.system, &self.store, &resources)
    }
}

fn part<'w>(words: &'w [u64], range: &Range<u32>) -> &'w [u64] {
    &words[range.start as usize..range.end as usize]
}
