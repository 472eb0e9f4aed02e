//! What many runs add up to.

use std::collections::BTreeMap;

use super::run::{Run, SAME_TIME};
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
    /// For each clock, the most that it was due to come in a run that lasted the whole mission.
    pub(super) exposure: Vec<f64>,
    by_history: BTreeMap<Vec<FaultId>, Record>,
    /// The number of clocks whose usage is kept.
    clocks: usize,
}

/// Of the runs that reached the hazard with one history.
struct Record {
    by_time: Vec<Sums>,
    /// For each clock, how often it came and how often it was due to, both weighted.
    usage: Vec<[f64; 2]>,
}

fn add_usage(sum: &mut [[f64; 2]], more: &[[f64; 2]]) {
    sum.as_flattened_mut().iter_mut().zip(more.as_flattened()).for_each(|(sum, more)| *sum += more);
}

impl Tally {
    pub(super) fn new(clocks: usize) -> Self {
        Self {
            runs: 0,
            met_choices: false,
            exposure: vec![0.0; clocks],
            by_history: BTreeMap::new(),
            clocks,
        }
    }

    pub(super) fn add(&mut self, run: &Run, times: &[f64]) {
        self.runs += 1;
        self.met_choices |= run.met_choices;
        let Some(reached) = run.hazard_at else {
            return self.expose(run.usage.iter().map(|pair| pair[1]));
        };
        let hit = Sums { hits: 1, weights: run.weight, squares: run.weight * run.weight };
        let by_time = times
            .iter()
            .map(|&time| if reached <= time * (1.0 + SAME_TIME) { hit } else { Sums::default() })
            .collect();
        let usage = run.usage[..self.clocks]
            .iter()
            .map(|pair| pair.map(|count| run.weight * count))
            .collect();
        self.enter(run.history.ones().collect(), Record { by_time, usage });
    }

    pub(super) fn merge(&mut self, other: Tally) {
        self.runs += other.runs;
        self.met_choices |= other.met_choices;
        self.expose(other.exposure.into_iter());
        other.by_history.into_iter().for_each(|(history, record)| self.enter(history, record));
    }

    fn expose(&mut self, due: impl Iterator<Item = f64>) {
        self.exposure.iter_mut().zip(due).for_each(|(most, due)| *most = most.max(due));
    }

    fn enter(&mut self, history: Vec<FaultId>, record: Record) {
        let Some(known) = self.by_history.get_mut(&history) else {
            self.by_history.insert(history, record);
            return;
        };
        known
            .by_time
            .iter_mut()
            .zip(record.by_time)
            .for_each(|(known, more)| *known = known.plus(more));
        add_usage(&mut known.usage, &record.usage);
    }

    fn records(&self, faults: &[FaultId]) -> impl Iterator<Item = &Record> {
        self.by_history
            .iter()
            .filter(|(history, _)| faults.iter().all(|fault| history.contains(fault)))
            .map(|(_, record)| record)
    }

    /// Of the runs whose history includes some faults.
    pub fn including(&self, faults: &[FaultId], at: usize) -> Sums {
        self.records(faults).fold(Sums::default(), |total, record| total.plus(record.by_time[at]))
    }

    /// The usage of each clock in those runs.
    pub(super) fn usage(&self, faults: &[FaultId]) -> Vec<[f64; 2]> {
        let mut usage = vec![[0.0; 2]; self.clocks];
        self.records(faults).for_each(|record| add_usage(&mut usage, &record.usage));
        usage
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
