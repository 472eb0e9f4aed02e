//! What the choices and the draws of an LTS become, once the states that rest have been put in classes.

use rayon::prelude::*;

use crate::lts::interner::Interner;
use crate::lts::{ChoiceId, FaultSets, HAZARD, Lts, Outcome, SetId, StateId};

/// The class of the states that cannot reach the hazard.
pub(super) const SAFE: u32 = 0;
/// As the faults of a target, marks its state as the number of a set of outcomes.
const SEVERAL: SetId = SetId(u32::MAX);
const UNKNOWN: Target = Target(Outcome { state: HAZARD, faults: SEVERAL });
const JOB: usize = 1 << 14;

/// The image of a choice. Equal sets of outcomes have equal targets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Target(Outcome);

/// All edges with the same faults and the same target, and the bits of the sum of their rates.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bundle {
    pub target: Target,
    pub faults: SetId,
    pub rate_bits: u64,
}

pub(super) struct Image<'a> {
    lts: &'a Lts,
    pub fault_sets: FaultSets,
    /// What is kept of each of the LTS's sets of faults.
    labels: Vec<SetId>,
    /// Whether an edge keeps its faults even if the hazard is out of reach after it.
    labels_safe_edges: bool,
    bottom_up: Vec<StateId>,
    /// Of each choice, and of each draw.
    targets: Vec<Target>,
    draw_targets: Vec<Target>,
    sets: Interner<Outcome>,
    /// The distinct draws, which are numbered after the classes.
    pub draws: Interner<Bundle>,
}

impl Target {
    pub fn only(state: StateId) -> Self {
        Self(Outcome { state, faults: SetId::EMPTY })
    }
}

impl<'a> Image<'a> {
    pub fn new(lts: &'a Lts, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut fault_sets = FaultSets::new(lts.fault_sets.get(SetId::EMPTY).len());
        let kept = |set: &fixedbitset::FixedBitSet| {
            fault_sets.of(&set.ones().filter(|&fault| is_kept(fault)).collect::<Vec<_>>())
        };
        let (labels, bottom_up) =
            (lts.fault_sets.iter().map(kept).collect(), lts.draws_bottom_up().0);
        Self {
            lts,
            labels,
            labels_safe_edges: false,
            fault_sets,
            targets: vec![UNKNOWN; lts.choices.len()],
            draw_targets: vec![UNKNOWN; if bottom_up.is_empty() { 0 } else { lts.state_count() }],
            bottom_up,
            sets: Interner::default(),
            draws: Interner::default(),
        }
    }

    pub fn labelling_safe_edges(self) -> Self {
        Self { labels_safe_edges: true, ..self }
    }

    /// A draw whose branches all end alike is no draw: it takes their target.
    pub fn update(&mut self, classes: &[u32], class_count: u32) {
        let Self { lts, labels, targets, .. } = self;
        targets.par_iter_mut().enumerate().with_min_len(JOB).for_each(|(choice, target)| {
            *target = match lts.outcomes(choice as ChoiceId) {
                [only] if !lts.is_draw(only.state) => Target(resting(only, classes, labels)),
                _ => UNKNOWN,
            };
        });
        (self.sets, self.draws) = Default::default();
        let (lts, mut outcomes, mut bundles) = (self.lts, Vec::new(), Vec::new());
        for at in 0..self.bottom_up.len() {
            let draw = self.bottom_up[at];
            lts.branches(draw)
                .for_each(|edge| self.find_target(edge.choice, classes, &mut outcomes));
            self.bundles(draw, &mut bundles);
            self.draw_targets[draw as usize] = match bundles[..] {
                [Bundle { target, faults, .. }] => {
                    outcomes.clear();
                    self.add_outcomes(target, faults, &mut outcomes);
                    self.target_of(&mut outcomes)
                }
                _ => Target::only(class_count + self.draws.insert(&bundles).0),
            };
        }
        (0..self.targets.len() as ChoiceId)
            .for_each(|choice| self.find_target(choice, classes, &mut outcomes));
    }

    pub fn target(&self, choice: ChoiceId) -> Target {
        self.targets[choice as usize]
    }

    pub fn outcomes<'b>(&'b self, target: &'b Target) -> &'b [Outcome] {
        if target.0.faults == SEVERAL {
            self.sets.get(target.0.state)
        } else {
            std::slice::from_ref(&target.0)
        }
    }

    /// Rates are added in order of size, so that the sum does not depend on the order of the edges.
    pub fn bundles(&self, state: StateId, bundles: &mut Vec<Bundle>) {
        bundles.clear();
        bundles.extend(self.lts.branches(state).map(|edge| {
            let target = self.target(edge.choice);
            let faults = if target == Target::only(SAFE) && !self.labels_safe_edges {
                SetId::EMPTY
            } else {
                self.labels[edge.faults.0 as usize]
            };
            Bundle { target, faults, rate_bits: edge.rate.to_bits() }
        }));
        bundles.sort_unstable();
        bundles.dedup_by(|next, sum| {
            let is_alike = (next.target, next.faults) == (sum.target, sum.faults);
            if is_alike {
                sum.rate_bits =
                    (f64::from_bits(sum.rate_bits) + f64::from_bits(next.rate_bits)).to_bits();
            }
            is_alike
        });
    }

    fn find_target(&mut self, choice: ChoiceId, classes: &[u32], outcomes: &mut Vec<Outcome>) {
        if self.target(choice) != UNKNOWN {
            return;
        }
        outcomes.clear();
        for outcome in self.lts.outcomes(choice) {
            if self.lts.is_draw(outcome.state) {
                let faults = self.labels[outcome.faults.0 as usize];
                self.add_outcomes(self.draw_targets[outcome.state as usize], faults, outcomes);
            } else {
                outcomes.push(resting(outcome, classes, &self.labels));
            }
        }
        self.targets[choice as usize] = self.target_of(outcomes);
    }

    /// Adds those of a target, when some faults have fired on the way there.
    fn add_outcomes(&mut self, target: Target, fired: SetId, outcomes: &mut Vec<Outcome>) {
        let first = outcomes.len();
        outcomes.extend(self.outcomes(&target));
        for outcome in outcomes[first..].iter_mut().filter(|outcome| outcome.state != SAFE) {
            outcome.faults = self.fault_sets.union(fired, outcome.faults);
        }
    }

    fn target_of(&mut self, outcomes: &mut Vec<Outcome>) -> Target {
        outcomes.sort_unstable();
        outcomes.dedup();
        match outcomes[..] {
            [only] => Target(only),
            _ => Target(Outcome { state: self.sets.insert(outcomes).0, faults: SEVERAL }),
        }
    }
}

/// Which faults have fired makes no difference where the hazard is out of reach.
fn resting(outcome: &Outcome, classes: &[u32], labels: &[SetId]) -> Outcome {
    let state = classes.get(outcome.state as usize).copied().unwrap_or(HAZARD);
    Outcome {
        state,
        faults: if state == SAFE { SetId::EMPTY } else { labels[outcome.faults.0 as usize] },
    }
}
