//! The same LTS with some faults more or less likely, which needs no new exploration.

use rustc_hash::{FxHashMap, FxHashSet};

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
            let drawn = self.drawn_faults(draw as StateId);
            for &fault in faults.iter().filter(|fault| factor != 1.0 && drawn.contains(fault)) {
                let shifts = self.branch_shifts(edges, fault)?;
                for (edge, shift) in edges.iter_mut().zip(shifts) {
                    // A product keeps the digits of a branch that becomes very unlikely.
                    let new = if shift > 0.0 {
                        edge.rate * factor
                    } else {
                        edge.rate + (factor - 1.0) * shift
                    };
                    edge.rate = (new >= -1e-12 * edge.rate).then_some(new.max(0.0))?;
                }
            }
        }
        loops::inspect(&lts).trapped.is_none().then_some(lts)
    }

    /// The faults on demand that some branch of a draw fires.
    pub fn drawn_faults(&self, draw: StateId) -> Vec<FaultId> {
        let sets = self.edges(draw).iter().map(|edge| self.fault_sets.get(edge.faults));
        let mut faults: Vec<FaultId> = sets.flat_map(|set| set.ones()).collect();
        faults.sort_unstable();
        faults.dedup();
        faults
    }

    /// For each edge of a draw, the derivative of its probability by a factor on one fault's. `None`
    /// if no branch can make room for that fault.
    pub fn branch_shifts(&self, edges: &[Edge], fault: FaultId) -> Option<Vec<f64>> {
        let set = |at: usize| self.fault_sets.get(edges[at].faults);
        let fires = |at: usize| set(at).contains(fault);
        let others: Vec<Vec<FaultId>> = (0..edges.len())
            .map(|at| set(at).ones().filter(|&other| other != fault).collect())
            .collect();
        // Branches with the same other faults make room if there are any, so that those keep their odds.
        let partners: FxHashSet<&Vec<FaultId>> =
            (0..edges.len()).filter(|&at| !fires(at)).map(|at| &others[at]).collect();
        let is_apart = others.iter().all(|set| partners.contains(set));
        let class = |at: usize| is_apart.then_some(&others[at]);
        let mut totals = FxHashMap::<Option<&Vec<FaultId>>, [f64; 2]>::default();
        for (at, edge) in edges.iter().enumerate() {
            totals.entry(class(at)).or_default()[usize::from(!fires(at))] += edge.rate;
        }
        let shift = |(at, edge): (usize, &Edge)| match totals[&class(at)] {
            [0.0, _] => Some(0.0),
            [_, 0.0] => None,
            _ if fires(at) => Some(edge.rate),
            [with, without] => Some(-edge.rate * with / without),
        };
        edges.iter().enumerate().map(shift).collect()
    }
}
