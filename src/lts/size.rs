//! An early estimate of the size of a state space, from a few random walks (Knuth, 1975).
//!
//! A walk only takes edges that keep all earlier changes and add another. If such edges commute, a
//! state after d of them is reached in d! orders, so the product of the numbers of options, over
//! d!, estimates the number of such states. Where they do not commute, the estimate is too low.

use indexmap::IndexSet;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{HAZARD, LazyLts, StateId};
use crate::diagnostic::Result;
use crate::resources::Resources;
use crate::semantics::System;

const WALKS: usize = 24;
/// No walk is begun or continued once so many edges have been followed.
const MOST_EDGES: usize = 20_000;

struct Walker<'a, S> {
    lts: LazyLts<'a, S>,
    random: Pcg64Mcg,
    followed: usize,
}

/// About how many tangible states there are at least. It stops early at `enough`.
pub(crate) fn estimated_states(
    system: impl System,
    enough: f64,
    resources: &Resources,
) -> Result<f64> {
    let initial = system.initial();
    let lts = LazyLts::new(system, &|_, _| 1.0, resources);
    let mut walker = Walker { lts, random: Pcg64Mcg::seed_from_u64(0), followed: 0 };
    let choice = walker.lts.choice_after(&initial)?;
    let firsts = walker.lts.outcomes(choice).iter().map(|outcome| outcome.state).collect();
    let firsts = walker.tangible_states(firsts)?;
    let Some(&first) = firsts.first() else { return Ok(0.0) };
    let (mut sum, mut walks) = (0.0, 0);
    while walks < WALKS && walker.followed < MOST_EDGES && sum < enough * WALKS as f64 {
        sum += walker.walk(first, enough * WALKS as f64)?;
        walks += 1;
    }
    Ok((sum / walks.max(1) as f64).max(firsts.len() as f64))
}

impl<S: System> Walker<'_, S> {
    fn walk(&mut self, first: StateId, enough: f64) -> Result<f64> {
        let origin = self.lts.configuration(first).unwrap_or_default().to_vec();
        let (mut state, mut at_depth, mut total) = (first, 1.0, 1.0);
        for depth in 1.. {
            let successors = self.successors(state)?;
            let mut options = self.tangible_states(successors)?;
            let changes = |state: StateId| {
                let words = self.lts.configuration(state).unwrap_or_default();
                words.iter().zip(&origin).map(|(word, first)| word ^ first)
            };
            options.retain(|&next| {
                next != state && changes(state).zip(changes(next)).all(|(old, new)| old & !new == 0)
            });
            at_depth *= options.len() as f64 / f64::from(depth);
            total += at_depth;
            if options.is_empty() || total > enough || self.followed > MOST_EDGES {
                break;
            }
            state = options[self.random.random_range(0..options.len())];
        }
        Ok(total)
    }

    fn successors(&mut self, state: StateId) -> Result<IndexSet<StateId>> {
        let mut successors = IndexSet::new();
        for edge in self.lts.list(state)?.edges {
            let choice = self.lts.follow(state, edge)?;
            successors.extend(self.lts.outcomes(choice).iter().map(|outcome| outcome.state));
            self.followed += 1;
        }
        Ok(successors)
    }

    /// The tangible states among some states, and those that the probabilistic ones lead to.
    fn tangible_states(&mut self, mut states: IndexSet<StateId>) -> Result<Vec<StateId>> {
        let (mut tangible, mut done) = (Vec::new(), 0);
        while let Some(&state) = states.get_index(done) {
            done += 1;
            if self.lts.configuration(state).is_some() {
                tangible.push(state);
            } else if state != HAZARD && self.followed < MOST_EDGES {
                states.extend(self.successors(state)?);
            }
        }
        Ok(tangible)
    }
}
