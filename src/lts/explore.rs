//! Explores the state space of a system breadth first, and builds its [`Lts`].
//!
//! Vanishing configurations are eliminated on the fly. States are taken in batches of a fixed size.
//! Threads first find the edges of a batch, and then follow the steps after those edges (see
//! [`super::expansion`]). One thread then numbers whatever is new, in the order of the batch, so
//! the numbering does not depend on the number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::expansion::{Expander, Expansion, ExplorationError, Successor};
use super::state_store::{Origin, StateStore};
use super::{ChoiceId, Edge, Lts, Outcome, SetId, StateId, diagnostics, loops};
use crate::diagnostic::{Result, Warning};
use crate::resources::Resources;
use crate::semantics::System;

/// The states that are expanded before the new ones are numbered.
const BATCH: usize = 4096;
/// The states or configurations that one thread expands at a time.
const CHUNK: usize = 128;
/// The memory of an LTS counts this many times, since what is built from it later takes about twice
/// as much again.
const LATER_GROWTH: usize = 3;
/// The most configurations that [`probe`] stores.
const PROBED: usize = 2000;
/// A thread adds to the shared count of memory whenever it has used this many more bytes.
const MEMORY_GRAIN: usize = 1 << 16;
/// Stands for the choice of a configuration whose steps are about to be followed.
const PENDING: ChoiceId = ChoiceId::MAX - 1;

type Expanded<T> = std::result::Result<T, ExplorationError>;

struct Explorer<'a, S> {
    system: &'a mut S,
    resources: &'a Resources,
    lts: Lts,
    state_store: StateStore,
    /// The stored configurations whose steps are yet to be followed.
    pending: Vec<u32>,
}

/// Explores everything that the system can reach from its initial configuration.
pub(crate) fn explore(
    system: &mut impl System,
    resources: &Resources,
) -> Result<(Lts, StateStore)> {
    let initial = system.initial();
    explore_from(system, &[&initial], resources)
}

/// Explores from several configurations. The LTS has one initial choice for each, in their order.
pub(crate) fn explore_from(
    system: &mut impl System,
    starts: &[&[u64]],
    resources: &Resources,
) -> Result<(Lts, StateStore)> {
    resources.progress.begin("exploring");
    let mut explorer = Explorer::new(system, resources);
    let outcome = explorer.run(starts).and_then(|()| explorer.check_loops());
    let (mut lts, state_store) = explorer.finish(outcome)?;
    lts.layout = state_store.sorted();
    lts.configurations = state_store.configurations.len();
    let name = format!("Exploration, {} configurations stored", lts.configurations);
    resources.progress.finish(name, Some(lts.size()));
    Ok((lts, state_store))
}

/// Explores only near the initial configuration, to find the errors and the warnings there. Also
/// returns whether it met nondeterminism.
pub(crate) fn probe(
    system: &mut impl System,
    resources: &Resources,
) -> Result<(Vec<Warning>, bool)> {
    let initial = system.initial();
    let resources = Resources { max_states: resources.max_states.min(PROBED), ..resources.clone() };
    let mut explorer = Explorer::new(system, &resources);
    let outcome = match explorer.run(&[&initial]) {
        Ok(()) => explorer.check_loops(),
        Err(ExplorationError::TooManyStates | ExplorationError::TooManyBytes) => Ok(()),
        wrong => wrong,
    };
    explorer.finish(outcome).map(|(lts, _)| (lts.warnings, lts.offers_choices))
}

impl<'a, S: System> Explorer<'a, S> {
    fn new(system: &'a mut S, resources: &'a Resources) -> Self {
        let lts = Lts::new(system.fault_count());
        Self { system, resources, lts, state_store: StateStore::default(), pending: Vec::new() }
    }

    fn finish(self, outcome: Expanded<()>) -> Result<(Lts, StateStore)> {
        let Self { system, resources, mut lts, state_store, .. } = self;
        outcome.map_err(|failure| diagnostics::error(failure, system, &state_store, resources))?;
        lts.warnings.splice(..0, system.warnings());
        Ok((lts, state_store))
    }

    fn run(&mut self, starts: &[&[u64]]) -> Expanded<()> {
        let stored: Vec<u32> = starts.iter().map(|start| self.state_store.store(start)).collect();
        stored.iter().for_each(|&start| self.request_choice(start));
        self.follow_steps()?;
        self.lts.starts =
            stored.iter().filter_map(|&start| self.state_store.choice(start)).collect();
        while self.lts.state_count() < self.state_store.origins.len() {
            let first = self.lts.state_count();
            let batch: Vec<StateId> = (first..self.state_store.origins.len())
                .take(BATCH)
                .map(|state| state as StateId)
                .collect();
            let mut expansions = self.expand(&batch, |expander, state| expander.edges(state))?;
            for expansion in &mut expansions {
                self.number(expansion);
            }
            // A change of inputs may leave a tangible state, so its own steps are followed too.
            for &state in &batch {
                if let Origin::Tangible(stored) = self.state_store.origins[state as usize]
                    && self.state_store.configuration(state).is_some()
                {
                    self.request_choice(stored);
                }
            }
            self.follow_steps()?;
            expansions.iter().for_each(|expansion| self.add_states(expansion));
            self.resources.progress.count(self.state_store.origins.len());
        }
        Ok(())
    }

    /// Applies `work` to each item in parallel. Returns one expansion for each chunk of items.
    fn expand(
        &mut self,
        items: &[u32],
        work: impl Fn(&mut Expander<'_, S>, u32) -> Expanded<()> + Sync,
    ) -> Expanded<Vec<Expansion>> {
        let Resources { max_states, max_bytes, ref progress, .. } = *self.resources;
        let room = max_states.checked_sub(self.state_store.configurations.len());
        let room = room.ok_or(ExplorationError::TooManyStates)?;
        let bytes_in_use =
            AtomicUsize::new(LATER_GROWTH * self.lts.bytes() + self.state_store.bytes());
        let expand_chunk = |items: &[u32]| {
            let mut expander = Expander::new(self.system.fork(), &self.state_store, room, progress);
            let mut counted = 0;
            let outcome = items.iter().enumerate().try_for_each(|(at, &item)| {
                if progress.is_cancelled() {
                    return Err(ExplorationError::Cancelled);
                }
                work(&mut expander, item)?;
                let more = expander.expansion.bytes() - counted;
                if at == 0 || more > MEMORY_GRAIN {
                    counted += more;
                    let is_full =
                        bytes_in_use.fetch_add(more, Ordering::Relaxed) + more > max_bytes;
                    // An expansion indexes its words with 32 bits.
                    if is_full || counted > u32::MAX as usize {
                        return Err(ExplorationError::TooManyBytes);
                    }
                }
                Ok(())
            });
            (expander.system, outcome.map(|()| expander.expansion))
        };
        let chunks: Vec<_> = if items.len() > CHUNK {
            items.par_chunks(CHUNK).map(expand_chunk).collect()
        } else {
            vec![expand_chunk(items)]
        };
        let mut expansions = Vec::with_capacity(chunks.len());
        for (system, outcome) in chunks {
            self.system.join(system);
            let expansion = outcome?;
            self.lts.offers_choices |= expansion.offers_choices;
            expansions.push(expansion);
        }
        Ok(expansions)
    }

    /// Stores the new successors of an expansion, and renumbers its sets of faults for the LTS.
    fn number(&mut self, expansion: &mut Expansion) {
        let Expansion { words, fault_sets, successors, edges, .. } = expansion;
        let sets: Vec<SetId> =
            fault_sets.iter().map(|set| self.lts.fault_sets.adopt(set)).collect();
        edges.iter_mut().for_each(|edge| edge.faults = sets[edge.faults.0 as usize]);
        let part = |range: &std::ops::Range<u32>| &words[range.start as usize..range.end as usize];
        for (successor, faults) in successors {
            *faults = sets[faults.0 as usize];
            match successor {
                Successor::NewTangible(configuration) => {
                    let stored = self.state_store.store(part(configuration));
                    *successor = Successor::State(self.state_store.add_state(stored));
                }
                Successor::NewVanishing(configuration) => {
                    *successor = Successor::Vanishing(self.state_store.store(part(configuration)))
                }
                Successor::NewProbabilistic(distribution, from) => {
                    *successor = Successor::State(
                        self.state_store.add_probabilistic_state(part(distribution), part(from)),
                    )
                }
                Successor::State(_) | Successor::Vanishing(_) => {}
            }
            if let Successor::Vanishing(stored) = *successor {
                self.request_choice(stored);
            }
        }
    }

    /// Queues a stored configuration for [`Self::follow_steps`], unless its choice is known.
    fn request_choice(&mut self, stored: u32) {
        if self.state_store.choice(stored).is_none() {
            self.state_store.set_choice(stored, PENDING);
            self.pending.push(stored);
        }
    }

    /// Finds the choice of each pending configuration.
    fn follow_steps(&mut self) -> Expanded<()> {
        let pending = std::mem::take(&mut self.pending);
        let mut outcomes = Vec::new();
        let expansions = self.expand(&pending, |expander, stored| {
            expander.outcomes(expander.state_store.configurations.get(stored))
        })?;
        for (mut expansion, configurations) in expansions.into_iter().zip(pending.chunks(CHUNK)) {
            self.number(&mut expansion);
            let mut rest = &expansion.successors[..];
            for (&stored, &count) in configurations.iter().zip(&expansion.counts) {
                let choice = self.choice_among(&mut rest, count, &mut outcomes);
                self.state_store.set_choice(stored, choice);
            }
        }
        Ok(())
    }

    /// Removes the first `count` of some numbered successors, and returns the choice among them.
    /// `outcomes` is scratch space.
    fn choice_among(
        &mut self,
        successors: &mut &[(Successor, SetId)],
        count: u32,
        outcomes: &mut Vec<Outcome>,
    ) -> ChoiceId {
        let own = successors.split_off(..count as usize).unwrap_or_default();
        let choice =
            |stored: u32| self.state_store.choice(stored).expect("its steps have been followed");
        if let [(Successor::Vanishing(only), _)] = own {
            return choice(*only);
        }
        outcomes.clear();
        for (successor, faults) in own {
            match *successor {
                Successor::State(state) => outcomes.push(Outcome { state, faults: *faults }),
                Successor::Vanishing(stored) => outcomes.extend(self.lts.outcomes(choice(stored))),
                _ => unreachable!("the expansion has been numbered"),
            }
        }
        self.lts.add_choice(outcomes)
    }

    /// Appends the states of a numbered expansion to the LTS, with their edges.
    fn add_states(&mut self, expansion: &Expansion) {
        let mut edges = expansion.edges.iter();
        let mut successors = &expansion.successors[..];
        let mut outcomes = Vec::new();
        for &count in &expansion.counts {
            for edge in edges.by_ref().take(count as usize) {
                let choice = self.choice_among(&mut successors, edge.successors, &mut outcomes);
                self.lts.edges.push(Edge {
                    rate: edge.rate,
                    faults: edge.faults,
                    choice,
                    clock: edge.clock,
                });
            }
            match self.state_store.origins[self.lts.state_count()] {
                Origin::Probabilistic { .. } => _ = self.lts.close_probabilistic_state(),
                Origin::Tangible(stored) => {
                    let exits =
                        self.state_store.choice(stored).unwrap_or_else(|| self.lts.no_exits());
                    self.lts.close_state(exits);
                }
            }
        }
    }

    /// Reports a loop of probabilistic states that cannot be left, and warns of one that a
    /// scheduler can repeat at will.
    fn check_loops(&mut self) -> Expanded<()> {
        let defects = loops::inspect(&self.lts);
        let state_store = &self.state_store;
        let origin = |state: StateId| state_store.origins[state as usize];
        if let Some(Origin::Probabilistic { distribution, .. }) = defects.trapped.map(origin) {
            let possible =
                state_store.entries(distribution).into_iter().find(|entry| entry.probability > 0.0);
            let target = possible.expect("the probabilities of a distribution add up to 1").target;
            return Err(ExplorationError::Timelock(target.to_vec()));
        }
        if let Some(Origin::Probabilistic { from, .. }) = defects.repeatable.map(origin) {
            self.lts
                .warnings
                .extend(diagnostics::repeatable(self.system, state_store.configurations.get(from)));
        }
        Ok(())
    }
}
