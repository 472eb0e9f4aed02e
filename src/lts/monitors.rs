//! Small automata that follow the faults of a run, and say which runs count at the hazard.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::interner::Interner;
use super::{CutSet, FaultSets, Lts, SetId};
use crate::semantics::FaultId;

/// Its states are numbered, and it starts in 0.
pub(crate) trait Monitor {
    /// `fired` is a set of the LTS that is being followed.
    fn after(&mut self, state: u32, fired: SetId) -> u32;
    fn accepts(&self, state: u32) -> bool;
}

/// Accepts a history that includes one of some cut sets.
pub(crate) struct Covering {
    sets: FaultSets,
    /// Each state is the minimal sets of faults that would complete one of them.
    states: Interner<SetId>,
    known: FxHashMap<(u32, SetId), u32>,
}

impl Covering {
    pub fn new<'a>(lts: &Lts, cut_sets: impl IntoIterator<Item = &'a CutSet>) -> Self {
        let (mut sets, mut states) = (lts.fault_sets.clone(), Interner::default());
        let mut missing: Vec<SetId> =
            cut_sets.into_iter().map(|cut_set| sets.of(cut_set)).collect();
        missing.sort_unstable();
        states.insert(&missing);
        Self { sets, states, known: FxHashMap::default() }
    }
}

impl Monitor for Covering {
    fn after(&mut self, state: u32, fired: SetId) -> u32 {
        if fired == SetId::EMPTY {
            return state;
        }
        let Self { sets, states, known } = self;
        *known.entry((state, fired)).or_insert_with(|| {
            let mut missing: Vec<SetId> =
                states.get(state).iter().map(|&set| sets.without(set, fired)).collect();
            missing.sort_unstable();
            missing.dedup();
            let is_minimal = |set: &SetId| {
                !missing.iter().any(|other| other != set && sets.is_subset(*other, *set))
            };
            states.insert(&missing.iter().copied().filter(is_minimal).collect::<Vec<_>>()).0
        })
    }

    fn accepts(&self, state: u32) -> bool {
        self.states.get(state) == [SetId::EMPTY]
    }
}

/// Accepts a run in which, of the faults that count, one of a group has fired last. For each set of
/// faults, it holds whether they make that so, unless none of them counts.
pub(crate) struct LastFault(Vec<Option<bool>>);

impl LastFault {
    pub fn new(lts: &Lts, group: &[FaultId], counting: &FixedBitSet) -> Self {
        let verdict = |fired: &FixedBitSet| {
            (!fired.is_disjoint(counting)).then(|| {
                group.iter().any(|&fault| fired.contains(fault) && counting.contains(fault))
            })
        };
        Self(lts.fault_sets.iter().map(verdict).collect())
    }
}

impl Monitor for LastFault {
    fn after(&mut self, state: u32, fired: SetId) -> u32 {
        self.0[fired.0 as usize].map_or(state, u32::from)
    }

    fn accepts(&self, state: u32) -> bool {
        state == 1
    }
}
