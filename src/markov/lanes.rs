//! The vector lanes of some cut sets: one for each set of faults that can still be missing.
//!
//! A missing set has an inner part, which picks one of the eight lanes of a block, and an outer
//! part, which picks the block. So when a fault fires, a block is read from one other block with
//! its lanes permuted, which is a single instruction.

use indexmap::IndexSet;

use super::simd::{BLOCK, Permutation};
use crate::lts::{CutSet, FaultSets};

/// The faults whose subsets fill a block.
const INNER_FAULTS: usize = BLOCK.ilog2() as usize;
/// More blocks would push a process of middling size out of the cache.
const MOST_BLOCKS: usize = 4;

pub(super) struct Lanes {
    /// The number of lanes: 1 for the hazard alone, or else a multiple of `BLOCK`.
    pub width: usize,
    /// The lane of each cut set, in which all its faults are missing. Lane 0 misses nothing.
    pub roots: Vec<usize>,
    /// For each block and then each label, where the lanes go when the label fires.
    pub shifts: Vec<Vec<Shift>>,
}

#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub lanes: Permutation,
    pub block: usize,
}

/// The inner and the outer parts of all subsets of some cut sets.
#[derive(Default)]
struct Parts([IndexSet<CutSet>; 2]);

fn split(cut_set: &[usize]) -> [&[usize]; 2] {
    cut_set.split_at(cut_set.len().min(INNER_FAULTS)).into()
}

impl Parts {
    fn add(&mut self, cut_set: &[usize]) {
        for (known, faults) in self.0.iter_mut().zip(split(cut_set)) {
            let subset = |mask: usize| {
                (0..faults.len())
                    .filter(|bit| mask >> bit & 1 == 1)
                    .map(|bit| faults[bit])
                    .collect()
            };
            known.extend((0..1 << faults.len()).map(subset));
        }
    }
}

/// Splits cut sets into runs that share lanes, or that stand alone. The split does not depend on
/// the number of threads, so neither do the figures.
pub(super) fn batches(cut_sets: &[CutSet], max_order: usize) -> Vec<&[CutSet]> {
    let (mut batches, mut rest) = (Vec::new(), cut_sets);
    while !rest.is_empty() {
        let mut parts = Parts::default();
        let fits = |cut_set: &&CutSet| {
            cut_set.len() <= max_order && {
                parts.add(cut_set);
                parts.0[0].len() <= BLOCK && parts.0[1].len() <= MOST_BLOCKS
            }
        };
        let (batch, later) = rest.split_at(rest.iter().take_while(fits).count().max(1));
        batches.push(batch);
        rest = later;
    }
    batches
}

/// The most lanes that a batch has.
pub(super) fn width(batch: &[CutSet], max_order: usize) -> usize {
    match batch.iter().map(Vec::len).max().unwrap_or(0) {
        0 => 1,
        order => (MOST_BLOCKS * BLOCK).max(1 << order.min(max_order)),
    }
}

impl Lanes {
    pub fn of_hazard(labels: &FaultSets) -> Self {
        Self::new(&[Vec::new()], labels)
    }

    pub fn new(batch: &[CutSet], labels: &FaultSets) -> Self {
        let mut parts = Parts::default();
        batch.iter().for_each(|cut_set| parts.add(cut_set));
        let [inner, outer] = &parts.0;
        let position = |known: &IndexSet<CutSet>, set: &[usize]| {
            known.get_index_of(set).expect("every subset is known")
        };
        let shifts_of = |block: usize| {
            let shift = |label: &fixedbitset::FixedBitSet| {
                let after = |known: &IndexSet<CutSet>, at: usize| match known.get_index(at) {
                    Some(set) => position(
                        known,
                        &set.iter().copied().filter(|&f| !label.contains(f)).collect::<Vec<_>>(),
                    ),
                    None => at,
                };
                Shift {
                    lanes: std::array::from_fn(|lane| after(inner, lane) as u64),
                    block: after(outer, block),
                }
            };
            labels.iter().map(shift).collect()
        };
        let root = |cut_set: &CutSet| {
            let [within, beyond] = split(cut_set);
            position(outer, beyond) * BLOCK + position(inner, within)
        };
        Self {
            width: if inner.len() == 1 { 1 } else { outer.len() * BLOCK },
            roots: batch.iter().map(root).collect(),
            shifts: (0..outer.len()).map(shifts_of).collect(),
        }
    }
}
