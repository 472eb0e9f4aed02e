//! Monte Carlo runs of any [`System`]. No state space is built.
//!
//! Rare hazards are reached by importance sampling: each clock and each fault on demand is sped up by
//! a factor, and a run is weighted by how much likelier that made it. Any factors give an unbiased
//! estimate. Good ones are learnt from pilot runs by the cross-entropy method.

mod run;
mod tally;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use crate::diagnostic::Result;
use crate::law::Law;
use crate::semantics::System;
use run::Runner;
pub(crate) use tally::{Sums, Tally};

/// Each batch has its own seed, so the figures do not depend on the threads.
const BATCH: usize = 500;
const BATCHES_AT_ONCE: usize = 256;
const PILOT_ROUNDS: usize = 6;
/// The pilots together take a fifth of the runs, up to this many each.
const LARGEST_PILOT: usize = 30_000;
/// No clock is slowed further, which keeps the weights in check.
const LEAST_FACTOR: f64 = 0.2;

/// A delay or a fault on demand, as far as sampling must know it.
pub(crate) struct Clock {
    /// Its true distribution, if the system has only two phases standing in for it. The first is
    /// passed at once, so being in the second means having an age.
    pub law: Option<Law>,
    /// How often it would come in the mission if nothing held it up.
    pub expected: f64,
}

pub(crate) struct Experiment<'a, S> {
    pub system: &'a (dyn Fn() -> S + Sync),
    pub clocks: &'a [Clock],
    pub times: &'a [f64],
    pub seed: u64,
}

impl<S: System> Experiment<'_, S> {
    /// `round` keeps the random numbers of different calls apart.
    pub fn sample(&self, factors: &[f64], runs: usize, round: u64) -> Result<Tally> {
        let first: u64 =
            Pcg64Mcg::seed_from_u64(self.seed).random::<u64>().wrapping_add(round << 48);
        let batch = |number: usize| {
            let generator = Pcg64Mcg::seed_from_u64(first.wrapping_add(number as u64));
            let (mut runner, mut tally) = (
                Runner::new((self.system)(), self.clocks, factors, generator),
                Tally::new(self.clocks.len()),
            );
            let end = self.times.iter().copied().fold(0.0, f64::max);
            for _ in number * BATCH..runs.min((number + 1) * BATCH) {
                tally.add(runner.run(end)?, self.times);
            }
            Ok(tally)
        };
        let (mut total, batches) = (Tally::new(self.clocks.len()), runs.div_ceil(BATCH));
        for start in (0..batches).step_by(BATCHES_AT_ONCE) {
            let tallies: Vec<Result<Tally>> =
                (start..batches.min(start + BATCHES_AT_ONCE)).into_par_iter().map(batch).collect();
            tallies.into_iter().try_for_each(|tally| tally.map(|tally| total.merge(tally)))?;
        }
        Ok(total)
    }

    /// Learns factors with a part of `runs`, and samples with the rest.
    pub fn sample_rare(&self, runs: usize) -> Result<Tally> {
        let pilot = (runs / (5 * PILOT_ROUNDS)).min(LARGEST_PILOT);
        let boosts: Vec<f64> =
            self.clocks
                .iter()
                .map(|clock| {
                    if clock.expected > 0.0 {
                        (1.0 / clock.expected).clamp(1.0, 1e200)
                    } else {
                        1.0
                    }
                })
                .collect();
        // Each rare clock keeps a chance, so that no cut set is lost because the pilots missed it.
        let rare = boosts.iter().filter(|&&boost| boost > 1.0).count() as f64;
        let least = |boost: f64| {
            if boost > 1.0 { (boost / (2.0 * rare)).max(LEAST_FACTOR) } else { LEAST_FACTOR }
        };
        let mut factors = boosts.clone();
        for round in 1..=PILOT_ROUNDS {
            let tally = self.sample(&factors, pilot, round as u64)?;
            for (index, (factor, &boost)) in factors.iter_mut().zip(&boosts).enumerate() {
                *factor = match tally.best_factor(index) {
                    _ if self.clocks[index].law.as_ref().is_some_and(Law::has_steps) => 1.0,
                    Some(best) => factor.powf(0.3) * best.max(least(boost)).powf(0.7),
                    None if tally.by_history.is_empty() && boost > 1.0 => 3.0 * *factor,
                    None => *factor,
                };
            }
        }
        self.sample(&factors, runs - pilot * PILOT_ROUNDS, 0)
    }
}
