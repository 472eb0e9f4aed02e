//! Successor expansion: the part of exploration that runs in parallel.
//!
//! A thread only reads the state store, and writes what it finds to an [`Expansion`] of its own. So
//! the result does not depend on the number of threads.

use std::ops::Range;

use super::graph;
use super::interner::Interner;
use super::state_store::{DEAD_END, DistributionEntry, Origin, StateStore, encode_distribution};
use super::{FaultSets, HAZARD, SetId, StateId};
use crate::diagnostic::Error;
use crate::progress::Progress;
use crate::semantics::{Moves, System};

/// Why exploration stopped. [`super::diagnostics`] turns it into a message.
pub(super) enum ExplorationError {
    /// A step from this configuration is an error in the model.
    Step(Vec<u64>, Error),
    /// From this configuration, time can never pass and the hazard cannot be reached.
    Timelock(Vec<u64>),
    TooManyStates,
    TooManyBytes,
    Cancelled,
}

/// Where a step or a delay leads. The `New` variants are not in the state store yet, and hold
/// ranges of [`Expansion::words`].
#[derive(Clone)]
pub(super) enum Successor {
    State(StateId),
    /// A stored configuration whose steps are still to be taken.
    Vanishing(u32),
    /// A tangible configuration.
    NewTangible(Range<u32>),
    /// A configuration whose steps are still to be taken.
    NewVanishing(Range<u32>),
    /// An encoded distribution, and the configuration that it is met in.
    NewProbabilistic(Range<u32>, Range<u32>),
}

/// An edge whose choice is not known yet.
pub(super) struct PendingEdge {
    pub rate: f64,
    pub faults: SetId,
    pub clock: Option<u32>,
    /// How many of [`Expansion::successors`] are its alternatives. They follow those of the
    /// previous edge.
    pub successors: u32,
}

/// What one thread found for a chunk of states or configurations.
pub(super) struct Expansion {
    /// The new configurations and distributions, end to end.
    pub words: Vec<u64>,
    pub fault_sets: FaultSets,
    /// Each successor, with the faults that fire on the way to it.
    pub successors: Vec<(Successor, SetId)>,
    pub edges: Vec<PendingEdge>,
    /// For each state the number of its edges, or for each configuration that of its successors.
    pub counts: Vec<u32>,
    pub offers_choices: bool,
}

/// The working state of one thread.
pub(super) struct Expander<'a, S> {
    pub system: S,
    pub expansion: Expansion,
    pub state_store: &'a StateStore,
    /// The most configurations that one closure may hold.
    room: usize,
    progress: &'a Progress,
    moves: Moves,
    closure: Closure,
}

/// The graph of all that can be reached from one configuration while no time passes.
#[derive(Default)]
struct Closure {
    /// A configuration, followed by one word for the set of faults that fired on the way to it.
    nodes: Interner<u64>,
    /// The steps between nodes, as source and target.
    steps: Vec<(u32, u32)>,
    /// For each expanded node, whether it is tangible, has a probabilistic branch or ends the run.
    is_exit: Vec<bool>,
    current: Vec<u64>,
    next: Vec<u64>,
}

impl Expansion {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
            + size_of_val(&self.successors[..])
            + size_of_val(&self.edges[..])
    }

    fn push_words(&mut self, words: &[u64]) -> Range<u32> {
        self.words.extend_from_slice(words);
        (self.words.len() - words.len()) as u32..self.words.len() as u32
    }

    fn tangible(&mut self, state_store: &StateStore, configuration: &[u64]) -> Successor {
        let known = state_store
            .configurations
            .find(configuration)
            .and_then(|stored| state_store.state(stored));
        known.map_or_else(
            || Successor::NewTangible(self.push_words(configuration)),
            Successor::State,
        )
    }

    fn vanishing(&mut self, state_store: &StateStore, configuration: &[u64]) -> Successor {
        let known = state_store.configurations.find(configuration);
        known.map_or_else(
            || Successor::NewVanishing(self.push_words(configuration)),
            Successor::Vanishing,
        )
    }

    fn probabilistic(
        &mut self,
        state_store: &StateStore,
        from: &[u64],
        moves: &Moves,
        indices: Range<usize>,
    ) -> Successor {
        let first = self.words.len();
        encode_distribution(moves, indices, &mut self.words);
        if let Some(state) = state_store.probabilistic_state(&self.words[first..]) {
            self.words.truncate(first);
            return Successor::State(state);
        }
        Successor::NewProbabilistic(first as u32..self.words.len() as u32, self.push_words(from))
    }
}

impl<'a, S: System> Expander<'a, S> {
    pub fn new(
        system: S,
        state_store: &'a StateStore,
        room: usize,
        progress: &'a Progress,
    ) -> Self {
        let expansion = Expansion {
            words: Vec::new(),
            fault_sets: FaultSets::new(system.fault_count()),
            successors: Vec::new(),
            edges: Vec::new(),
            counts: Vec::new(),
            offers_choices: false,
        };
        Self {
            system,
            expansion,
            state_store,
            room,
            progress,
            moves: Moves::default(),
            closure: Closure::default(),
        }
    }

    /// Lists the edges of a state.
    pub fn edges(&mut self, state: StateId) -> Result<(), ExplorationError> {
        let before = self.expansion.edges.len();
        if let Origin::Probabilistic { distribution, .. } = self.state_store.origins[state as usize]
        {
            self.probabilistic_edges(&self.state_store.entries(distribution));
        } else if let Some(from) = self.state_store.configuration(state) {
            self.timed_edges(from)?;
        }
        self.expansion.counts.push((self.expansion.edges.len() - before) as u32);
        Ok(())
    }

    pub fn timed_edges(&mut self, from: &[u64]) -> Result<(), ExplorationError> {
        let Self { system, expansion, state_store, moves, .. } = self;
        system.delays(from, moves).map_err(|error| ExplorationError::Step(from.to_vec(), error))?;
        for timed in &moves.timed_transitions {
            let before = expansion.successors.len();
            expansion.offers_choices |=
                timed.moves.len() > 1 && moves.are_nondeterministic(timed.moves.clone());
            for alternative in moves.alternatives(timed.moves.clone()) {
                let target = moves.target(alternative.start);
                let successor = match moves.probabilistic_branch(alternative.start) {
                    Some(_) => expansion.probabilistic(state_store, from, moves, alternative),
                    None if timed.expires => expansion.vanishing(state_store, target),
                    None => expansion.tangible(state_store, target),
                };
                expansion.successors.push((successor, SetId::EMPTY));
            }
            expansion.edges.push(PendingEdge {
                rate: timed.rate,
                faults: expansion.fault_sets.single(moves.fault(timed.moves.start)),
                clock: Some(timed.clock as u32),
                successors: (expansion.successors.len() - before) as u32,
            });
        }
        Ok(())
    }

    pub fn probabilistic_edges(&mut self, distribution: &[DistributionEntry<'_>]) {
        let Self { expansion, state_store, .. } = self;
        for branch in distribution.chunk_by(|a, b| a.branch == b.branch) {
            for entry in branch {
                let successor = expansion.vanishing(state_store, entry.target);
                expansion.successors.push((successor, SetId::EMPTY));
            }
            expansion.edges.push(PendingEdge {
                rate: branch[0].probability,
                faults: expansion.fault_sets.of(&branch[0].faults),
                clock: None,
                successors: branch.len() as u32,
            });
        }
    }

    /// Lists where the steps from a configuration can end, by a breadth-first search.
    pub fn outcomes(&mut self, start: &[u64]) -> Result<(), ExplorationError> {
        let Self { system, expansion, state_store, room, progress, moves, closure } = self;
        let Closure { nodes, steps, is_exit, current, next } = closure;
        let before = expansion.successors.len();
        let mut add = |nodes: &mut Interner<u64>, configuration: &[u64], faults: SetId| {
            configuration.clone_into(next);
            next.push(u64::from(faults.0));
            nodes.insert(next).0
        };
        nodes.clear();
        steps.clear();
        is_exit.clear();
        add(nodes, start, SetId::EMPTY);
        while is_exit.len() < nodes.len() {
            if progress.is_cancelled() {
                return Err(ExplorationError::Cancelled);
            }
            if nodes.len() > *room {
                return Err(ExplorationError::TooManyStates);
            }
            let node = is_exit.len() as u32;
            nodes.get(node).clone_into(current);
            let from = &current[..start.len()];
            let faults = SetId(current[start.len()] as u32);
            let flags = system
                .steps(from, moves)
                .map_err(|error| ExplorationError::Step(from.to_vec(), error))?;
            if flags.hazard {
                expansion.successors.push((Successor::State(HAZARD), faults));
            }
            if flags.dead_end {
                let successor = expansion.tangible(state_store, DEAD_END);
                expansion.successors.push((successor, faults));
            }
            if flags.is_tangible {
                let successor = expansion.tangible(state_store, from);
                expansion.successors.push((successor, faults));
            }
            let mut can_end = flags.hazard || flags.dead_end || flags.is_tangible;
            expansion.offers_choices |= moves.len() > 0 && can_end
                || moves.len() > 1 && moves.are_nondeterministic(0..moves.len());
            for alternative in moves.alternatives(0..moves.len()) {
                let target = moves.target(alternative.start);
                let fired = expansion.fault_sets.single(moves.fault(alternative.start));
                let faults = expansion.fault_sets.union(faults, fired);
                if moves.probabilistic_branch(alternative.start).is_some() {
                    let successor = expansion.probabilistic(state_store, from, moves, alternative);
                    expansion.successors.push((successor, faults));
                    can_end = true;
                } else {
                    steps.push((node, add(nodes, target, faults)));
                }
            }
            is_exit.push(can_end);
        }
        expansion.counts.push((expansion.successors.len() - before) as u32);
        match trapped(steps, is_exit) {
            Some(node) => Err(ExplorationError::Timelock(nodes.get(node)[..start.len()].to_vec())),
            None => Ok(()),
        }
    }
}

/// The first node from which no exit can be reached. Both arguments are overwritten.
fn trapped(steps: &mut [(u32, u32)], reaches_exit: &mut [bool]) -> Option<u32> {
    // If every step leads to a later node, there is no cycle.
    if steps.iter().all(|(from, to)| from < to) {
        return None;
    }
    // Search backwards from the exits.
    steps.sort_unstable_by_key(|&(_, to)| to);
    graph::mark_reachable(reaches_exit, |node| {
        let first = steps.partition_point(|&(_, to)| to < node);
        steps[first..].iter().take_while(move |&&(_, to)| to == node).map(|&(from, _)| from)
    });
    reaches_exit.iter().position(|reaches| !reaches).map(|node| node as u32)
}
