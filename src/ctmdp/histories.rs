//! The probability of each history with which a chain without choices reaches its hazard.
//!
//! This solves the path-history enhanced LTS of Böde et al. forwards, which gives all cut sets at
//! once. That pays where a state all but fixes its history, as it does without repair.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::forward::Uniformised;
use super::kernel::generator::Generator;
use super::query::{Query, Solution};
use crate::diagnostic::Result;
use crate::lts::{HAZARD, Lts, SetId, StateId};
use crate::progress::Progress;

/// The most edges that all jumps together may read.
const MOST_WORK: f64 = 5e8;
/// A stride takes about this many jumps besides those that are expected.
const TAIL_JUMPS: f64 = 200.0;

pub(crate) struct Histories {
    /// Each with its probability at each time.
    at_hazard: Vec<(FixedBitSet, Vec<f64>)>,
    time_count: usize,
    rounding: f64,
}

impl Histories {
    /// `None` if the LTS has choices or probabilistic branches, if there are more than `most_pairs`
    /// of a state and a history, or if the solution would take long.
    pub fn new(
        lts: &Lts,
        query: Query<'_>,
        most_pairs: usize,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        if lts.has_choices() || !lts.probabilistic_states_bottom_up().0.is_empty() {
            return Ok(None);
        }
        let mut sets = lts.fault_sets.clone();
        let mut pairs = IndexSet::<(StateId, SetId), FxBuildHasher>::default();
        let first = lts.outcomes(lts.starts[0])[0];
        pairs.insert((first.state, first.faults));
        let mut generator = Generator::default();
        while let Some(&(state, history)) = pairs.get_index(generator.node_count()) {
            if pairs.len() > most_pairs {
                return Ok(None);
            }
            generator.timed.push(generator.node_count() as u32);
            let edges = if state == HAZARD { &[] } else { lts.edges(state) };
            generator.add_node(edges.iter().map(|edge| {
                let outcome = lts.outcomes(edge.choice)[0];
                let longer = [edge.faults, outcome.faults]
                    .into_iter()
                    .fold(history, |a, b| sets.union(a, b));
                (pairs.insert_full((outcome.state, longer)).0 as u32, edge.rate)
            }));
        }
        let (size, chain) = (generator.size() as f64, Uniformised::new(generator));
        let times = query.mission_times;
        let jumps = chain.rate * times.iter().copied().fold(0.0, f64::max)
            + TAIL_JUMPS * times.len() as f64;
        if jumps * size > MOST_WORK {
            return Ok(None);
        }
        let ends = pairs.iter().enumerate().filter(|(_, pair)| pair.0 == HAZARD);
        let (nodes, mut at_hazard): (Vec<usize>, Vec<_>) = ends
            .map(|(node, pair)| (node, (sets.get(pair.1).clone(), vec![0.0; times.len()])))
            .unzip();
        let mut order = Vec::from_iter(0..times.len());
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let sorted: Vec<f64> = order.iter().map(|&at| times[at]).collect();
        chain.distributions(&sorted, progress, |position, masses| {
            for ((_, probabilities), &node) in at_hazard.iter_mut().zip(&nodes) {
                probabilities[order[position]] = masses[node];
            }
        })?;
        Ok(Some(Self { at_hazard, time_count: times.len(), rounding: jumps * f64::EPSILON }))
    }

    /// The probability of the hazard with a history that includes some faults, at the mission times.
    pub fn including(&self, faults: &[usize]) -> Solution {
        let mut values = vec![0.0; self.time_count];
        for (history, probabilities) in &self.at_hazard {
            if faults.iter().all(|&fault| history.contains(fault)) {
                values.iter_mut().zip(probabilities).for_each(|(sum, own)| *sum += own);
            }
        }
        Solution { values, relative_error: self.rounding, is_estimate: false, underflow: false }
    }
}
