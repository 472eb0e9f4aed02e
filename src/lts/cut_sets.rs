//! The minimal histories with which the hazard is reached.
//!
//! Histories go through the LTS in order of size, so the first ones to reach a state are minimal
//! there, and a later one is dropped if it includes one of them. The full enhanced LTS, which is
//! exponential in the faults, is never built.

use super::{ChoiceId, CutSet, FaultSets, HAZARD, Lts, SetId, StateId, too_large};
use crate::diagnostic::Result;
use crate::resources::Resources;

struct Search<'a> {
    lts: &'a Lts,
    sets: FaultSets,
    /// States with a history, by the size of the history.
    waiting: Vec<Vec<(StateId, SetId)>>,
    found: Vec<SetId>,
    /// For each history that was tested, whether it includes a smaller cut set.
    surplus: Vec<Option<bool>>,
}

pub(crate) fn minimal_cut_sets(lts: &Lts, resources: &Resources) -> Result<Vec<CutSet>> {
    let Resources { max_states, ref progress, .. } = *resources;
    progress.begin("finding cut sets");
    let sets = lts.fault_sets.clone();
    let waiting = vec![Vec::new(); sets.get(SetId::EMPTY).len() + 1];
    let mut search = Search { lts, sets, waiting, found: Vec::new(), surplus: Vec::new() };
    let mut minimal: Vec<Vec<SetId>> = vec![Vec::new(); lts.state_count()];
    let mut seen = rustc_hash::FxHashSet::default();
    let mut kept = 0;
    search.offer(lts.starts[0], SetId::EMPTY);
    for size in 0..search.waiting.len() {
        seen.clear();
        while let Some((state, history)) = search.waiting[size].pop() {
            if !seen.insert((state, history)) || search.is_surplus(history, size) {
                continue;
            }
            if state == HAZARD {
                search.found.push(history);
                continue;
            }
            if includes_smaller(&search.sets, &minimal[state as usize], history, size) {
                continue;
            }
            minimal[state as usize].push(history);
            kept += 1;
            if kept > max_states {
                return Err(too_large("pairs of a state and a minimal history", max_states));
            }
            search.offer(lts.exits(state), history);
            for edge in lts.edges(state) {
                let longer = search.sets.union(history, edge.faults);
                search.offer(edge.choice, longer);
            }
        }
    }
    let mut cut_sets: Vec<CutSet> =
        search.found.iter().map(|&s| search.sets.get(s).ones().collect()).collect();
    cut_sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    progress.finish(format!("Minimal cut sets, {} found", cut_sets.len()), None);
    Ok(cut_sets)
}

/// Whether `history`, of `size` faults, properly includes one of some sets that are sorted by size.
fn includes_smaller(sets: &FaultSets, sorted: &[SetId], history: SetId, size: usize) -> bool {
    let smaller = sorted.partition_point(|&set| sets.get(set).count_ones(..) < size);
    sorted[..smaller].iter().any(|&set| sets.is_subset(set, history))
}

impl Search<'_> {
    fn offer(&mut self, choice: ChoiceId, history: SetId) {
        for outcome in self.lts.outcomes(choice) {
            let history = self.sets.union(history, outcome.faults);
            self.waiting[self.sets.get(history).count_ones(..)].push((outcome.state, history));
        }
    }

    fn is_surplus(&mut self, history: SetId, size: usize) -> bool {
        let index = history.0 as usize;
        if index >= self.surplus.len() {
            self.surplus.resize(index + 1, None);
        }
        *self.surplus[index]
            .get_or_insert_with(|| includes_smaller(&self.sets, &self.found, history, size))
    }
}
