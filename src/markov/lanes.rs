//! The vector lanes of some cut sets: one for each set of faults that can still be missing.

use indexmap::IndexSet;

use crate::lts::{CutSet, FaultSets, SetId};

pub(super) struct Lanes {
    /// The number of lanes, a multiple of `block`. Lane 0 misses nothing; padding stays 0.
    pub width: usize,
    /// The lanes that one SIMD operation covers.
    pub block: usize,
    /// The lane of each cut set, in which all its faults are missing.
    pub roots: Vec<usize>,
    /// 1 in the lanes where reaching the hazard counts.
    pub goal: Vec<f64>,
    /// For each label, where its shift starts in `shifts`; 0 if it changes no lane.
    shift_starts: Vec<u32>,
    /// For each distinct shift, the lane that each lane becomes. The first is the identity.
    shifts: Vec<u16>,
}

fn subsets(cut_set: &CutSet) -> impl Iterator<Item = CutSet> {
    let subset = |mask: usize| {
        (0..cut_set.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| cut_set[bit]).collect()
    };
    (0..1 << cut_set.len()).map(subset)
}

/// Splits cut sets into runs that share at most `most_lanes` lanes, or that stand alone. The split
/// does not depend on the number of threads, so neither do the figures.
pub(super) fn batches(cut_sets: &[CutSet], most_lanes: usize, max_order: usize) -> Vec<&[CutSet]> {
    let (mut batches, mut rest) = (Vec::new(), cut_sets);
    while !rest.is_empty() {
        let mut missing = IndexSet::new();
        let fits = |cut_set: &&CutSet| {
            cut_set.len() <= max_order && {
                missing.extend(subsets(cut_set));
                missing.len() <= most_lanes
            }
        };
        let (batch, later) = rest.split_at(rest.iter().take_while(fits).count().max(1));
        batches.push(batch);
        rest = later;
    }
    batches
}

impl Lanes {
    pub fn new(cut_sets: &[CutSet], labels: &FaultSets) -> Self {
        let missing: IndexSet<CutSet> = cut_sets.iter().flat_map(subsets).collect();
        let block = match missing.len() {
            1 => 1,
            2..=4 => 4,
            _ => 8,
        };
        let width = missing.len().next_multiple_of(block);
        let lane_of = |set: &CutSet| missing.get_index_of(set).expect("lanes hold every subset");
        let mut shifts = IndexSet::<Vec<u16>>::new();
        let shift_starts = labels.iter().map(|label| {
            let shifted = |lane: usize| match missing.get_index(lane) {
                Some(set) => {
                    lane_of(&set.iter().copied().filter(|&fault| !label.contains(fault)).collect())
                }
                None => lane,
            };
            (shifts.insert_full((0..width).map(|lane| shifted(lane) as u16).collect()).0 * width)
                as u32
        });
        Self {
            width,
            block,
            roots: cut_sets.iter().map(lane_of).collect(),
            goal: (0..width).map(|lane| f64::from(lane == 0)).collect(),
            shift_starts: shift_starts.collect(),
            shifts: shifts.into_iter().flatten().collect(),
        }
    }

    /// The lane that each lane becomes when `label` fires, or `None` if none changes.
    #[inline(always)]
    pub fn shift(&self, label: SetId) -> Option<&[u16]> {
        let start = self.shift_starts[label.0 as usize] as usize;
        (start != 0).then(|| &self.shifts[start..start + self.width])
    }
}
