//! A smaller LTS with the same probabilities, under either scheduler.
//!
//! The states that cannot reach the hazard become one. The others are merged by stochastic
//! bisimulation: classes are split by their signatures until none splits. Steps that take no time
//! count only by where they can end and by the faults that are kept, as in branching bisimulation.

mod distance;
mod image;

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Edge, Lts, SetId, StateId};
use crate::semantics::FaultId;
use image::{Bundle, Image, SAFE, Target};

/// Classes only split, so beyond this share of the states little would be gained.
const MOST_CLASSES: f64 = 0.9;
const MOST_ROUNDS: usize = 100;
const JOB: usize = 1 << 11;

struct Partition {
    /// The states that rest and can reach the hazard.
    live: Vec<StateId>,
    /// For each state.
    classes: Vec<u32>,
    /// The first state of each class after `SAFE`.
    firsts: Vec<StateId>,
}

impl Lts {
    /// The draws form no loop. Faults that are not kept no longer show.
    pub fn reduced(&self, is_kept: impl Fn(FaultId) -> bool) -> Lts {
        self.reduced_by(Image::new(self, is_kept))
    }

    /// The same probabilities also when any fault's rates or probability are scaled. Each timed
    /// edge of a fault keeps its clock, but histories are no longer right.
    pub fn reduced_for_scaling(&self, fault_count: usize) -> Lts {
        let mut labelled = self.clone();
        for edge in &mut labelled.edges {
            if let Some(clock) = edge.clock() {
                edge.faults = labelled.fault_sets.single((clock < fault_count).then_some(clock));
            }
        }
        let mut reduced =
            labelled.reduced_by(Image::new(&labelled, |_| true).labelling_safe_edges());
        for state in (0..reduced.state_count()).filter(|&state| !reduced.is_draw[state]) {
            for edge in
                &mut reduced.edges[reduced.edge_starts[state]..reduced.edge_starts[state + 1]]
            {
                edge.clock =
                    reduced.fault_sets.get(edge.faults).minimum().map(|fault| fault as u32);
            }
        }
        reduced
    }

    fn reduced_by(&self, mut image: Image<'_>) -> Lts {
        let distances = distance::distances(self);
        let is_live =
            |&state: &StateId| !self.is_draw(state) && distances[state as usize] != distance::NEVER;
        let mut partition = Partition {
            live: (0..self.state_count() as StateId).filter(is_live).collect(),
            classes: vec![SAFE; self.state_count()],
            firsts: Vec::new(),
        };
        partition
            .split(partition.live.iter().map(|&state| distances[state as usize].into()).collect());
        if !partition.refine(self, &mut image) {
            partition.firsts.clone_from(&partition.live);
            (1..)
                .zip(&partition.live)
                .for_each(|(class, &state)| partition.classes[state as usize] = class);
        }
        partition.renumber(&self.layout);
        image.update(&partition.classes, partition.class_count());
        partition.quotient(self, &image)
    }
}

impl Partition {
    fn class_count(&self) -> u32 {
        self.firsts.len() as u32 + 1
    }

    /// Gives each live state the class of its key.
    fn split(&mut self, keys: Vec<u64>) {
        let mut known = FxHashMap::with_capacity_and_hasher(self.firsts.len(), FxBuildHasher);
        self.firsts.clear();
        for (&state, key) in self.live.iter().zip(keys) {
            self.classes[state as usize] = *known.entry(key).or_insert_with(|| {
                self.firsts.push(state);
                self.firsts.len() as u32
            });
        }
    }

    /// Puts the classes in the order in which a layout meets them.
    fn renumber(&mut self, layout: &[StateId]) {
        let (mut numbers, mut firsts) = (vec![SAFE; self.class_count() as usize], Vec::new());
        for class in
            layout.iter().map(|&state| self.classes[state as usize]).chain(1..self.class_count())
        {
            if class != SAFE && numbers[class as usize] == SAFE {
                firsts.push(self.firsts[class as usize - 1]);
                numbers[class as usize] = firsts.len() as u32;
            }
        }
        self.classes.iter_mut().for_each(|class| *class = numbers[*class as usize]);
        self.firsts = firsts;
    }

    /// False if it gave up. Signatures are hashed on the way, and compared in full at the end.
    fn refine(&mut self, lts: &Lts, image: &mut Image<'_>) -> bool {
        for _ in 0..MOST_ROUNDS {
            let before = self.firsts.len();
            if before as f64 > MOST_CLASSES * self.live.len() as f64 {
                return false;
            }
            image.update(&self.classes, self.class_count());
            let hash = |bundles: &mut Vec<Bundle>, &state: &StateId| {
                let exits = self.signature(lts, image, state, bundles);
                FxBuildHasher.hash_one((self.classes[state as usize], exits, bundles))
            };
            self.split(self.live.par_iter().with_min_len(JOB).map_init(Vec::new, hash).collect());
            if self.firsts.len() <= before {
                image.update(&self.classes, self.class_count());
                let is_like_first = |(own, other): &mut (Vec<Bundle>, Vec<Bundle>),
                                     &state: &StateId| {
                    let first = self.firsts[self.classes[state as usize] as usize - 1];
                    first == state
                        || self.signature(lts, image, state, own)
                            == self.signature(lts, image, first, other)
                            && own == other
                };
                return self
                    .live
                    .par_iter()
                    .with_min_len(JOB)
                    .map_init(Default::default, is_like_first)
                    .all(|same| same);
            }
        }
        false
    }

    /// Fills in the edges of a state, but for those that change nothing, and gives its exits.
    fn signature(
        &self,
        lts: &Lts,
        image: &Image<'_>,
        state: StateId,
        bundles: &mut Vec<Bundle>,
    ) -> Target {
        let itself = (Target::only(self.classes[state as usize]), SetId::EMPTY);
        image.bundles(state, bundles);
        bundles.retain(|bundle| (bundle.target, bundle.faults) != itself);
        image.target(lts.exits(state))
    }

    fn quotient(&self, lts: &Lts, image: &Image<'_>) -> Lts {
        let mut quotient = Lts {
            fault_sets: image.fault_sets.clone(),
            offers_choices: lts.offers_choices,
            ..Lts::new(0)
        };
        let choice =
            |quotient: &mut Lts, target: Target| quotient.choice_of(image.outcomes(&target));
        let (safe, mut bundles) = (quotient.staying(), Vec::new());
        quotient.close_state(safe);
        quotient.starts =
            lts.starts.iter().map(|&start| choice(&mut quotient, image.target(start))).collect();
        let mut add_state = |bundles: &[Bundle], exits: Option<Target>| {
            for bundle in bundles {
                let choice = choice(&mut quotient, bundle.target);
                quotient.edges.push(Edge::new(
                    f64::from_bits(bundle.rate_bits),
                    bundle.faults,
                    choice,
                ));
            }
            match exits.map(|exits| choice(&mut quotient, exits)) {
                Some(exits) => quotient.close_state(exits),
                None => _ = quotient.close_draw(),
            }
        };
        for &state in &self.firsts {
            let exits = self.signature(lts, image, state, &mut bundles);
            add_state(&bundles, Some(exits));
        }
        (0..image.draws.len() as u32).for_each(|draw| add_state(image.draws.get(draw), None));
        quotient
    }
}
