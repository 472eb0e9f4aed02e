//! Which configuration, or which draw, each state of an LTS stands for.

use std::ops::Range;

use rayon::prelude::*;

use super::interner::Interner;
use super::{ChoiceId, StateId};
use crate::semantics::{FaultId, Moves};

const NONE: u32 = u32::MAX;
/// The configuration of a run that has ended without the hazard.
pub(super) const DEAD_END: &[u64] = &[];

#[derive(Default)]
pub(crate) struct Atlas {
    /// The configurations that rest, and those that a delay or a branch leads to.
    pub(super) configurations: Interner<u64>,
    /// For each of them, the choice that its steps make, and its state if it rests.
    known: Vec<[u32; 2]>,
    pub(super) origins: Vec<Origin>,
    /// The moves of each draw, as `encode_draw` writes them.
    pub(super) draws: Interner<u64>,
    draw_states: Vec<StateId>,
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// A stored configuration that rests.
    Rest(u32),
    /// A draw, and the first stored configuration that it was seen from.
    Draw(u32, u32),
}

/// One move of a draw.
pub(super) struct Share<'a> {
    pub branch: u64,
    pub probability: f64,
    pub faults: Vec<FaultId>,
    pub target: &'a [u64],
}

impl Atlas {
    /// The configuration of a state that rests, unless its run has ended.
    pub fn configuration(&self, state: StateId) -> Option<&[u64]> {
        let Origin::Rest(stored) = *self.origins.get(state as usize)? else { return None };
        Some(self.configurations.get(stored)).filter(|words| *words != DEAD_END)
    }

    /// The states that have a configuration, with it.
    pub fn resting(&self) -> impl Iterator<Item = (StateId, &[u64])> {
        (0..self.origins.len() as StateId)
            .filter_map(|state| Some((state, self.configuration(state)?)))
    }

    /// Those states by their configurations. A step changes few fields, so it mostly stays close.
    pub(super) fn sorted(&self) -> Vec<StateId> {
        let mut states: Vec<(&[u64], StateId)> =
            self.resting().map(|(state, words)| (words, state)).collect();
        states.par_sort_unstable_by(|a, b| a.0.iter().rev().cmp(b.0.iter().rev()));
        states.into_iter().map(|state| state.1).collect()
    }

    pub(super) fn store(&mut self, configuration: &[u64]) -> u32 {
        let (stored, is_new) = self.configurations.insert(configuration);
        self.known.extend(is_new.then_some([NONE; 2]));
        stored
    }

    pub(super) fn choice(&self, stored: u32) -> Option<ChoiceId> {
        Some(self.known[stored as usize][0]).filter(|&choice| choice != NONE)
    }

    pub(super) fn set_choice(&mut self, stored: u32, choice: ChoiceId) {
        self.known[stored as usize][0] = choice;
    }

    pub(super) fn state(&self, stored: u32) -> Option<StateId> {
        Some(self.known[stored as usize][1]).filter(|&state| state != NONE)
    }

    pub(super) fn add_state(&mut self, stored: u32) -> StateId {
        self.state(stored).unwrap_or_else(|| {
            self.known[stored as usize][1] = self.origins.len() as StateId;
            self.origins.push(Origin::Rest(stored));
            self.known[stored as usize][1]
        })
    }

    pub(super) fn draw_state(&self, words: &[u64]) -> Option<StateId> {
        self.draws.find(words).map(|draw| self.draw_states[draw as usize])
    }

    /// The state of a draw that is made in the configuration `from`.
    pub(super) fn add_draw(&mut self, words: &[u64], from: &[u64]) -> StateId {
        let (draw, is_new) = self.draws.insert(words);
        if is_new {
            let origin = Origin::Draw(draw, self.store(from));
            self.draw_states.push(self.origins.len() as StateId);
            self.origins.push(origin);
        }
        self.draw_states[draw as usize]
    }

    pub(super) fn shares(&self, draw: u32) -> Vec<Share<'_>> {
        let (mut words, mut shares) = (self.draws.get(draw), Vec::new());
        while let [branch, probability, sizes, rest @ ..] = words {
            let (faults, rest) = rest.split_at(*sizes as u32 as usize);
            let (target, rest) = rest.split_at((sizes >> 32) as usize);
            shares.push(Share {
                branch: *branch,
                probability: f64::from_bits(*probability),
                faults: faults.iter().map(|&fault| fault as FaultId).collect(),
                target,
            });
            words = rest;
        }
        shares
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = size_of_val(&self.known[..]) + size_of_val(&self.origins[..]);
        self.configurations.bytes() + self.draws.bytes() + lists
    }
}

/// Writes each move as its branch, its probability, two lengths, its faults and its target.
pub(super) fn encode_draw(moves: &Moves, indices: Range<usize>, words: &mut Vec<u64>) {
    for (lot, target) in indices.filter_map(|index| Some((moves.lot(index)?, moves.get(index).1))) {
        let sizes = (target.len() as u64) << 32 | lot.faults.len() as u64;
        words.extend([lot.branch as u64, lot.probability.to_bits(), sizes]);
        words.extend(lot.faults.iter().map(|&fault| fault as u64));
        words.extend(target);
    }
}
