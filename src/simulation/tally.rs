//! What many runs add up to.

use std::collections::BTreeMap;

use super::run::Run;
use crate::semantics::FaultId;

/// Of the weights of the runs that reached the hazard.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    pub hits: u64,
    pub weights: f64,
    pub squares: f64,
}

impl Sums {
    pub fn plus(self, other: Sums) -> Sums {
        Sums {
            hits: self.hits + other.hits,
            weights: self.weights + other.weights,
            squares: self.squares + other.squares,
        }
    }
}

pub(crate) struct Tally {
    pub runs: u64,
    pub met_choices: bool,
    /// For each history at the hazard, the sums by mission time.
    pub by_history: BTreeMap<Vec<FaultId>, Vec<Sums>>,
    /// For each clock, how often it came in those runs, and how often it was due to; both weighted.
    usage: Vec<[f64; 2]>,
}

impl Tally {
    pub(super) fn new(clocks: usize) -> Self {
        Self {
            runs: 0,
            met_choices: false,
            by_history: BTreeMap::new(),
            usage: vec![[0.0; 2]; clocks],
        }
    }

    pub(super) fn add(&mut self, run: &Run, times: &[f64]) {
        self.runs += 1;
        self.met_choices |= run.met_choices;
        let Some(reached) = run.hazard_at else { return };
        let weight = run.log_weight.exp();
        let sums = times.iter().map(|&time| {
            if reached <= time {
                Sums { hits: 1, weights: weight, squares: weight * weight }
            } else {
                Sums::default()
            }
        });
        self.enter(run.history.ones().collect(), sums.collect(), &run.usage, weight);
    }

    pub(super) fn merge(&mut self, other: Tally) {
        self.runs += other.runs;
        self.met_choices |= other.met_choices;
        other
            .by_history
            .into_iter()
            .for_each(|(history, sums)| self.enter(history, sums, &[], 0.0));
        self.add_usage(&other.usage, 1.0);
    }

    fn enter(&mut self, history: Vec<FaultId>, sums: Vec<Sums>, usage: &[[f64; 2]], weight: f64) {
        let known =
            self.by_history.entry(history).or_insert_with(|| vec![Sums::default(); sums.len()]);
        known.iter_mut().zip(sums).for_each(|(known, more)| *known = known.plus(more));
        self.add_usage(usage, weight);
    }

    fn add_usage(&mut self, usage: &[[f64; 2]], weight: f64) {
        self.usage
            .as_flattened_mut()
            .iter_mut()
            .zip(usage.as_flattened())
            .for_each(|(sum, more)| *sum += weight * more);
    }

    /// The factor that would make a clock come as often as it does in the runs to the hazard.
    pub(super) fn best_factor(&self, clock: usize) -> Option<f64> {
        let [came, due] = self.usage[clock];
        Some(came / due).filter(|factor| factor.is_finite())
    }

    /// Of the runs whose history includes some faults.
    pub fn including(&self, faults: &[FaultId], at: usize) -> Sums {
        let those = self
            .by_history
            .iter()
            .filter(|(history, _)| faults.iter().all(|fault| history.contains(fault)));
        those.fold(Sums::default(), |total, (_, sums)| total.plus(sums[at]))
    }

    /// The histories that include no other.
    pub fn minimal_histories(&self) -> Vec<&Vec<FaultId>> {
        let (mut sorted, mut minimal): (Vec<_>, Vec<&Vec<FaultId>>) =
            (self.by_history.keys().collect(), Vec::new());
        sorted.sort_by_key(|history| history.len());
        for history in sorted {
            if !minimal.iter().any(|smaller| smaller.iter().all(|fault| history.contains(fault))) {
                minimal.push(history);
            }
        }
        minimal
    }
}
