//! A system whose hazard counts only once all faults of one set have fired.

use super::{FaultId, Moves, Options, System};
use crate::diagnostic::{Result, Warning};
use crate::text::enumerate;

/// A configuration gains a last word, with a bit for each of the faults that is still missing.
pub(crate) struct Completing<'a, S> {
    system: S,
    faults: &'a [(FaultId, String)],
}

pub(crate) const MAX_FAULTS: usize = u64::BITS as usize;

impl<'a, S: System> Completing<'a, S> {
    /// Each fault comes with its name.
    pub fn new(system: S, faults: &'a [(FaultId, String)]) -> Self {
        Self { system, faults }
    }

    fn track(&self, missing: u64, moves: &mut Moves) {
        moves.widen(|moves, index| {
            let bit = |fired| self.faults.iter().position(|fault| fault.0 == fired);
            moves.all_faults(index).filter_map(bit).fold(missing, |left, bit| left & !(1 << bit))
        });
    }
}

fn split(configuration: &[u64]) -> (&[u64], u64) {
    let last = configuration.len() - 1;
    (&configuration[..last], configuration[last])
}

impl<S: System> System for Completing<'_, S> {
    fn fork(&self) -> Self {
        Self::new(self.system.fork(), self.faults)
    }

    fn join(&mut self, copy: Self) {
        self.system.join(copy.system);
    }

    fn warnings(&self) -> Vec<Warning> {
        self.system.warnings()
    }

    fn fault_count(&self) -> usize {
        self.system.fault_count()
    }

    fn initial(&self) -> Vec<u64> {
        [self.system.initial(), vec![(0..self.faults.len()).map(|bit| 1 << bit).sum()]].concat()
    }

    fn steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<Options> {
        let (own, missing) = split(from);
        let options = self.system.steps(own, moves)?;
        self.track(missing, moves);
        Ok(Options {
            hazard: options.hazard && missing == 0,
            dead_end: options.dead_end || options.hazard && missing != 0,
            ..options
        })
    }

    fn delays(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        let (own, missing) = split(from);
        self.system.delays(own, moves).map(|()| self.track(missing, moves))
    }

    fn describe(&self, configuration: &[u64]) -> Vec<String> {
        let (own, missing) = split(configuration);
        let names = |bit_value: u64| {
            let faults = (0..).zip(self.faults).filter(|(bit, _)| missing >> bit & 1 == bit_value);
            enumerate(faults.map(|(_, fault)| &fault.1), "and")
        };
        let history = [(names(0), "fired"), (names(1), "yet to fire")]
            .into_iter()
            .filter(|part| !part.0.is_empty())
            .map(|(names, verb)| format!("{names} {verb}"));
        self.system.describe(own).into_iter().chain(history).collect()
    }

    fn variety(&self, sample: &[&[u64]]) -> Vec<(String, usize)> {
        self.system.variety(sample)
    }
}
