//! An LTS paired with a monitor of its faults.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::monitors::Monitor;
use super::{ChoiceId, Edge, HAZARD, Lts, Outcome, SetId, StateId, too_large};
use crate::diagnostic::Result;

struct Product<'a, M> {
    base: &'a Lts,
    monitor: M,
    /// A pair whose state is the hazard stands for a run that ended without being accepted.
    pairs: IndexSet<(StateId, u32), FxBuildHasher>,
    lts: Lts,
}

impl Lts {
    /// An LTS without faults, whose hazard is this one's on a run that the monitor accepts.
    pub fn watched(&self, monitor: impl Monitor, max_states: usize) -> Result<Lts> {
        let mut product =
            Product { base: self, monitor, pairs: IndexSet::default(), lts: Lts::new(0) };
        product.lts.starts = self.starts.iter().map(|&start| product.choice(start, 0)).collect();
        while let Some(&(state, seen)) = product.pairs.get_index(product.lts.state_count()) {
            if product.pairs.len() > max_states {
                return Err(too_large(
                    "pairs of a state and what it recalls of its faults",
                    max_states,
                ));
            }
            let exits = if state == HAZARD {
                product.lts.staying()
            } else {
                for edge in self.edges(state) {
                    let seen = product.monitor.after(seen, edge.faults);
                    let choice = product.choice(edge.choice, seen);
                    product.lts.edges.push(Edge::new(edge.rate, SetId::EMPTY, choice));
                }
                product.choice(self.exits(state), seen)
            };
            if self.is_draw(state) {
                product.lts.close_draw();
            } else {
                product.lts.close_state(exits);
            }
        }
        Ok(product.lts)
    }
}

impl<M: Monitor> Product<'_, M> {
    fn choice(&mut self, choice: ChoiceId, seen: u32) -> ChoiceId {
        let paired = |outcome: &Outcome| {
            let state = match (outcome.state, self.monitor.after(seen, outcome.faults)) {
                (HAZARD, seen) if self.monitor.accepts(seen) => HAZARD,
                (HAZARD, _) => self.pairs.insert_full((HAZARD, 0)).0 as StateId,
                pair => self.pairs.insert_full(pair).0 as StateId,
            };
            Outcome { state, faults: SetId::EMPTY }
        };
        let mut outcomes = self.base.outcomes(choice).iter().map(paired).collect();
        self.lts.add_choice(&mut outcomes)
    }
}
