//! The same LTS with some faults more or less likely, which needs no new exploration.

use super::{Edge, Lts, StateId, loops};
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
                let fires = |edge: &Edge| self.fault_sets.get(edge.faults).contains(fault);
                let [with, without] = [true, false].map(|side| {
                    edges
                        .iter()
                        .filter(|edge| fires(edge) == side)
                        .map(|edge| edge.rate)
                        .sum::<f64>()
                });
                if with == 0.0 || factor == 1.0 {
                    continue;
                }
                let rest = Some(1.0 - factor * with)
                    .filter(|&rest| rest >= -1e-12 && without > 0.0)?
                    .max(0.0);
                edges.iter_mut().for_each(|edge| {
                    edge.rate *= if fires(edge) { factor } else { rest / without }
                });
            }
        }
        loops::inspect(&lts).trapped.is_none().then_some(lts)
    }
}
