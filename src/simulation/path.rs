//! One path of a run, with its weight and what it remembers.

use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use rustc_hash::FxBuildHasher;

use super::walker::{Point, Status};
use crate::semantics::FaultId;

#[derive(Clone)]
pub(super) struct Path {
    pub point: Point,
    pub time: f64,
    /// The share of the run's probability that it stands for.
    pub weight: f64,
    /// For each lifetime, the time that its phase has left. Not a number until that is sampled.
    pub timers: Vec<f64>,
    pub history: FixedBitSet,
    /// The faults that are left when every cycle is cut out of the path. Each stands after a hash of
    /// the configuration in which the path had last rested.
    loop_erased: Vec<(u64, FaultId)>,
    last_rest: u64,
    /// Whether it is where the guide has no advice.
    pub is_unguided: bool,
}

impl Path {
    pub fn new(initial: Vec<u64>, fault_count: usize, timer_count: usize) -> Self {
        Self {
            point: Point::new(initial, Status::Stepping),
            time: 0.0,
            weight: 1.0,
            timers: vec![f64::NAN; timer_count],
            history: FixedBitSet::with_capacity(fault_count),
            loop_erased: Vec::new(),
            last_rest: 0,
            is_unguided: false,
        }
    }

    /// A copy that goes on from another point.
    pub fn offshoot(&self, point: Point, weight: f64) -> Self {
        let (timers, history, loop_erased) =
            (self.timers.clone(), self.history.clone(), self.loop_erased.clone());
        Self { point, weight, timers, history, loop_erased, ..*self }
    }

    /// Takes over what has happened on the way to its point.
    pub fn record_steps(&mut self) {
        for fault in self.point.fired.drain(..) {
            self.history.insert(fault);
            self.loop_erased.push((self.last_rest, fault));
        }
        self.point.restaged.drain(..).for_each(|clock| self.timers[clock] = f64::NAN);
    }

    /// Notes that it rests. Tells whether that is where it last did.
    pub fn record_rest(&mut self) -> bool {
        let here = FxBuildHasher.hash_one(&self.point.configuration);
        if let Some(first) = self.loop_erased.iter().position(|&(rest, _)| rest == here) {
            self.loop_erased.truncate(first);
        }
        std::mem::replace(&mut self.last_rest, here) == here
    }

    /// Faults that are enough to get where it is: its history without what was repaired for good.
    pub fn essential_faults(&self) -> Vec<FaultId> {
        let mut faults: Vec<FaultId> = self.loop_erased.iter().map(|&(_, fault)| fault).collect();
        faults.sort_unstable();
        faults.dedup();
        faults
    }
}
