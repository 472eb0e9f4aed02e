//! The same LTS with some faults more or less likely, which needs no new exploration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lts, SetId, StateId, loops};
use crate::semantics::FaultId;

impl Lts {
    /// Multiplies the rates of each delay by its factor.
    pub fn pace(&mut self, factor: impl Fn(usize) -> f64) {
        for edge in &mut self.edges {
            edge.rate *= edge.clock.map_or(1.0, |clock| factor(clock as usize));
        }
    }

    /// Multiplies the rates of some faults, in all their phases, and their probabilities on demand.
    /// `None` if a probability would pass 1, or a draw be left with no way on.
    pub fn scaled(&self, faults: &[FaultId], factor: f64) -> Option<Lts> {
        let mut lts = self.clone();
        lts.pace(|clock| if faults.contains(&clock) { factor } else { 1.0 });
        for draw in (0..self.state_count()).filter(|&state| self.is_draw(state as StateId)) {
            let edges = &mut lts.edges[self.edge_starts[draw]..self.edge_starts[draw + 1]];
            for &fault in faults {
                let single = lts.fault_sets.single(Some(fault));
                let others: Vec<SetId> =
                    edges.iter().map(|edge| lts.fault_sets.without(edge.faults, single)).collect();
                let fires: Vec<bool> = edges
                    .iter()
                    .zip(&others)
                    .map(|(edge, others)| edge.faults != *others)
                    .collect();
                // Branches with the same other faults make room if there are any, so that those keep their odds.
                let partners: FxHashSet<SetId> =
                    (0..edges.len()).filter(|&at| !fires[at]).map(|at| others[at]).collect();
                let is_apart = others.iter().all(|set| partners.contains(set));
                let mut classes = FxHashMap::<Option<SetId>, [f64; 2]>::default();
                let class = |at: usize| is_apart.then_some(others[at]);
                for (at, edge) in edges.iter().enumerate() {
                    classes.entry(class(at)).or_default()[usize::from(!fires[at])] += edge.rate;
                }
                for (at, edge) in edges.iter_mut().enumerate() {
                    let [with, without] = classes[&class(at)];
                    if with > 0.0 && factor != 1.0 {
                        let rest = Some(without + (1.0 - factor) * with)
                            .filter(|&rest| rest >= -1e-12 * (with + without) && without > 0.0)?;
                        edge.rate *= if fires[at] { factor } else { rest.max(0.0) / without };
                    }
                }
            }
        }
        loops::inspect(&lts).trapped.is_none().then_some(lts)
    }
}
