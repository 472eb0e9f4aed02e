//! Monte Carlo runs of any [`System`]. No state space is built.
//!
//! Rare hazards are reached by importance sampling: a run follows one of several *biases*, each a
//! factor on every clock, and is weighted by how much likelier their mixture made it. Any mixture gives
//! an unbiased estimate. A good one is learnt from pilot runs by the cross-entropy method, with a bias
//! for each leading cut set: one for all would starve the cut sets that it does not suit.

mod run;
mod tally;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use crate::diagnostic::Result;
use crate::law::Law;
use crate::progress::Progress;
use crate::semantics::{FaultId, System};
use run::Runner;
pub(crate) use tally::{Sums, Tally};

/// Each batch has its own seed, so the figures do not depend on the threads.
const BATCH: usize = 500;
const BATCHES_AT_ONCE: usize = 256;
const PILOT_ROUNDS: usize = 6;
/// The pilots together take a fifth of the runs, up to this many each.
const LARGEST_PILOT: usize = 30_000;
/// No clock is slowed further, which keeps the weights in check.
const LEAST_FACTOR: f64 = 0.5;
const MOST_BIASES: usize = 24;
/// So many runs keep every rare clock sped up, for the ways that the pilots have missed.
const BROAD_SHARE: f64 = 0.25;
/// A clock that needs this many times its broad factor to come at all gets a deep one.
const SELDOM_RUNNING: f64 = 10.0;

/// A factor on each clock, and the share of runs that follow it.
pub(crate) struct Bias {
    pub share: f64,
    pub factors: Vec<f64>,
}

/// A delay or a fault on demand, as far as sampling must know it.
pub(crate) struct Clock {
    /// Its true distribution, if the system has only two phases standing in for it. The first is
    /// passed at once, so being in the second means having an age.
    pub law: Option<Law>,
    /// How often it would come in the mission if nothing held it up.
    pub expected: f64,
    pub is_drawn: bool,
}

pub(crate) struct Experiment<'a, S> {
    pub system: &'a (dyn Fn() -> S + Sync),
    pub clocks: &'a [Clock],
    pub times: &'a [f64],
    pub seed: u64,
    pub progress: &'a Progress,
}

impl<S: System> Experiment<'_, S> {
    /// `round` keeps the random numbers of different calls apart. Round 0 is no pilot.
    pub fn sample(&self, mixture: &[Bias], runs: usize, round: u64) -> Result<Tally> {
        let first: u64 =
            Pcg64Mcg::seed_from_u64(self.seed).random::<u64>().wrapping_add(round << 48);
        let batch = |number: usize| {
            let generator = Pcg64Mcg::seed_from_u64(first.wrapping_add(number as u64));
            let (mut runner, mut tally) = (
                Runner::new((self.system)(), self.clocks, mixture, generator),
                Tally::new(if round == 0 { 0 } else { self.clocks.len() }),
            );
            let end = self.times.iter().copied().fold(0.0, f64::max);
            for _ in number * BATCH..runs.min((number + 1) * BATCH) {
                tally.add(runner.run(end)?, self.times);
            }
            Ok(tally)
        };
        let (mut total, batches) =
            (Tally::new(if round == 0 { 0 } else { self.clocks.len() }), runs.div_ceil(BATCH));
        self.progress.begin(if round == 0 { "simulating" } else { "making trial runs" });
        self.progress.expect(1);
        let meter = self.progress.meter();
        for start in (0..batches).step_by(BATCHES_AT_ONCE) {
            meter.reach(start as f64 / batches as f64);
            let tallies: Vec<Result<Tally>> =
                (start..batches.min(start + BATCHES_AT_ONCE)).into_par_iter().map(batch).collect();
            tallies.into_iter().try_for_each(|tally| tally.map(|tally| total.merge(tally)))?;
        }
        Ok(total)
    }

    /// Learns a mixture with a part of `runs`, and samples with the rest.
    pub fn sample_rare(&self, runs: usize) -> Result<Tally> {
        let pilot = (runs / (5 * PILOT_ROUNDS)).min(LARGEST_PILOT);
        let boost = |clock: &Clock| {
            if clock.expected > 0.0 { (1.0 / clock.expected).clamp(1.0, 1e200) } else { 1.0 }
        };
        let mut broad: Vec<f64> = self.clocks.iter().map(boost).collect();
        let mut mixture = vec![Bias { share: 1.0, factors: broad.clone() }];
        // For clocks that run only briefly, as while a repair is under way.
        let mut deep: Vec<Option<f64>> = vec![None; broad.len()];
        for round in 1..=PILOT_ROUNDS {
            let tally = self.sample(&mixture, pilot, round as u64)?;
            mixture = self.learn(&tally);
            if mixture.is_empty() {
                broad.iter_mut().filter(|factor| **factor > 1.0).for_each(|factor| *factor *= 3.0);
            }
            let learnt: f64 = mixture.iter().map(|bias| bias.share).sum();
            for ((deep, due), broad) in deep.iter_mut().zip(&tally.exposure).zip(&broad) {
                if *due > 0.0 {
                    *deep = Some((1.0 / due).min(1e200))
                        .filter(|&factor| factor > SELDOM_RUNNING * broad);
                }
            }
            let mut unguided = vec![broad.clone()];
            if deep.iter().any(Option::is_some) {
                unguided.push(
                    deep.iter().zip(&broad).map(|(deep, &broad)| deep.unwrap_or(broad)).collect(),
                );
            }
            let share = (1.0 - learnt) / unguided.len() as f64;
            mixture.extend(unguided.into_iter().map(|factors| Bias { share, factors }));
        }
        self.sample(&mixture, runs - pilot * PILOT_ROUNDS, 0)
    }

    /// A bias for each leading cut set, under which each clock comes as often as in its runs.
    fn learn(&self, tally: &Tally) -> Vec<Bias> {
        let last = (0..self.times.len())
            .max_by(|&a, &b| self.times[a].total_cmp(&self.times[b]))
            .unwrap_or(0);
        let weighed = tally
            .minimal_histories()
            .into_iter()
            .map(|faults| (tally.including(faults, last).weights.sqrt(), faults));
        let mut leading: Vec<_> = weighed.filter(|cut_set| cut_set.0 > 0.0).collect();
        leading.sort_by(|a, b| b.0.total_cmp(&a.0));
        leading.truncate(MOST_BIASES);
        let total: f64 = leading.iter().map(|cut_set| cut_set.0).sum();
        let factor = |([came, due], clock): ([f64; 2], &Clock)| match came / due {
            best if best.is_finite() && !clock.law.as_ref().is_some_and(Law::has_steps) => {
                best.max(LEAST_FACTOR)
            }
            _ => 1.0,
        };
        let bias = |(weight, faults): (f64, &Vec<FaultId>)| Bias {
            share: (1.0 - BROAD_SHARE) * weight / total,
            factors: tally.usage(faults).into_iter().zip(self.clocks).map(factor).collect(),
        };
        leading.into_iter().map(bias).collect()
    }
}
