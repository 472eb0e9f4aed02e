//! The LTS of one cut set: each state is paired with the faults that are still missing.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{ChoiceId, Edge, FaultSets, HAZARD, Lts, Outcome, SetId, StateId, too_large};
use crate::diagnostic::Result;
use crate::semantics::FaultId;

struct Product<'a> {
    base: &'a Lts,
    sets: FaultSets,
    /// A pair whose state is the hazard stands for a run that ended with faults missing.
    pairs: IndexSet<(StateId, SetId), FxBuildHasher>,
    lts: Lts,
}

impl Lts {
    /// An LTS without faults, whose hazard is this one's with a history that includes `cut_set`.
    pub fn requiring(&self, cut_set: &[FaultId], max_states: usize) -> Result<Lts> {
        let sets = self.fault_sets.clone();
        let mut product =
            Product { base: self, sets, pairs: IndexSet::default(), lts: Lts::new(0) };
        let all = product.sets.of(cut_set);
        product.lts.initial = product.choice(self.initial, all);
        while let Some(&(state, missing)) = product.pairs.get_index(product.lts.state_count()) {
            if product.pairs.len() > max_states {
                return Err(too_large("states for one cut set", max_states));
            }
            let exits = if state == HAZARD {
                let itself =
                    Outcome { state: product.lts.state_count() as StateId, faults: SetId::EMPTY };
                product.lts.add_choice(&mut vec![itself])
            } else {
                for edge in self.edges(state) {
                    let missing = product.sets.without(missing, edge.faults);
                    let choice = product.choice(edge.choice, missing);
                    product.lts.edges.push(Edge { rate: edge.rate, faults: SetId::EMPTY, choice });
                }
                product.choice(self.exits(state), missing)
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

impl Product<'_> {
    fn choice(&mut self, choice: ChoiceId, missing: SetId) -> ChoiceId {
        let paired = |outcome: &Outcome| {
            let state = match (outcome.state, self.sets.without(missing, outcome.faults)) {
                (HAZARD, SetId::EMPTY) => HAZARD,
                (HAZARD, _) => self.pairs.insert_full((HAZARD, SetId::EMPTY)).0 as StateId,
                pair => self.pairs.insert_full(pair).0 as StateId,
            };
            Outcome { state, faults: SetId::EMPTY }
        };
        let mut outcomes = self.base.outcomes(choice).iter().map(paired).collect();
        self.lts.add_choice(&mut outcomes)
    }
}
