//! A system as a simulation sees it: one configuration at a time.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Moves, Options, Race, System};
use crate::diagnostic::Result;

/// Follows a configuration as it changes. A statechart's does work only for what has changed.
pub(crate) trait Tracker {
    fn initial(&self) -> Vec<u64>;

    fn move_to(&mut self, configuration: &[u64]);

    /// Lists the steps that take no time in [`Tracker::moves`].
    fn steps(&mut self) -> Result<Options>;

    /// What runs while the system rests.
    fn activities(&mut self) -> Result<&Activities>;

    /// Ends one of those, and lists its moves in [`Tracker::moves`].
    fn complete(&mut self, activity: Activity) -> Result<Race>;

    fn moves(&self) -> &Moves;

    /// A hash that is the same for configurations which differ only in which of some like parts is
    /// in which state.
    fn signature(&self) -> u64;

    fn describe(&self) -> Vec<String>;

    /// The work of one step, where that of a statechart is 1.
    fn cost_of_step(&self) -> u64;
}

/// One way out of the phase that a running delay is in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Activity {
    pub clock: usize,
    pub phase: usize,
    pub way: usize,
    pub rate: f64,
}

/// Like activities, whose rates are of one order of magnitude.
#[derive(Clone)]
pub(crate) struct Class {
    pub key: u64,
    /// No member's rate is higher.
    pub rate_bound: f64,
    pub members: Vec<Activity>,
}

/// The running activities by class, with insertion and removal in constant time.
#[derive(Clone, Default)]
pub(crate) struct Activities {
    classes: Vec<Class>,
    numbers: FxHashMap<u64, usize>,
    /// The classes that have members.
    occupied: Vec<usize>,
    /// For each clock, the class of each of its activities and the position in that.
    places: Vec<Vec<(usize, usize)>>,
}

impl Activities {
    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.occupied.iter().map(|&class| &self.classes[class])
    }

    pub fn of_clock(&self, clock: usize) -> impl Iterator<Item = Activity> {
        self.places[clock].iter().map(|&(class, at)| self.classes[class].members[at])
    }

    pub(super) fn insert(&mut self, key: u64, activity: Activity) {
        let number = *self.numbers.entry(key).or_insert_with(|| {
            self.classes.push(Class { key, rate_bound: 0.0, members: Vec::new() });
            self.classes.len() - 1
        });
        let class = &mut self.classes[number];
        self.occupied.extend(class.members.is_empty().then_some(number));
        class.rate_bound = class.rate_bound.max(activity.rate);
        if self.places.len() <= activity.clock {
            self.places.resize(activity.clock + 1, Vec::new());
        }
        self.places[activity.clock].push((number, class.members.len()));
        class.members.push(activity);
    }

    /// Removes all activities of a clock.
    pub(super) fn remove(&mut self, clock: usize) {
        while let Some((number, at)) = self.places.get_mut(clock).and_then(Vec::pop) {
            let members = &mut self.classes[number].members;
            members.swap_remove(at);
            if let Some(moved) = members.get(at) {
                let was = (number, members.len());
                self.places[moved.clock]
                    .iter_mut()
                    .filter(|place| **place == was)
                    .for_each(|place| place.1 = at);
            } else if members.is_empty() {
                self.occupied.retain(|&class| class != number);
            }
        }
    }

    fn clear(&mut self) {
        self.occupied.drain(..).for_each(|class| self.classes[class].members.clear());
        self.places.iter_mut().for_each(Vec::clear);
    }
}

/// Hashes two words so well that sums of the results stay apart: the finaliser of SplitMix64.
pub(crate) fn mix(first: u64, second: u64) -> u64 {
    let scramble = |mut word: u64| {
        word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        word ^ word >> 31
    };
    scramble(scramble(first.wrapping_add(0x9e37_79b9_7f4a_7c15)) ^ second)
}

/// Tracks any [`System`] by looking at each configuration afresh. No two parts count as alike.
pub(crate) struct Rescan<S> {
    system: S,
    configuration: Vec<u64>,
    moves: Moves,
    activities: Activities,
    /// Whether `activities` and `moves` are those of the configuration's delays.
    lists_delays: bool,
}

impl<S: System> Rescan<S> {
    pub fn new(system: S) -> Self {
        let (configuration, moves, activities) = Default::default();
        Self { system, configuration, moves, activities, lists_delays: false }
    }
}

impl<S: System> Tracker for Rescan<S> {
    fn initial(&self) -> Vec<u64> {
        self.system.initial()
    }

    fn move_to(&mut self, configuration: &[u64]) {
        if self.configuration != configuration {
            configuration.clone_into(&mut self.configuration);
            self.lists_delays = false;
        }
    }

    fn steps(&mut self) -> Result<Options> {
        self.lists_delays = false;
        self.system.steps(&self.configuration, &mut self.moves)
    }

    fn activities(&mut self) -> Result<&Activities> {
        if !self.lists_delays {
            self.system.delays(&self.configuration, &mut self.moves)?;
            self.activities.clear();
            for (way, &Race { rate, clock, .. }) in self.moves.races.iter().enumerate() {
                self.activities.insert(
                    mix(clock as u64, rate.to_bits()),
                    Activity { clock, phase: 0, way, rate },
                );
            }
            self.lists_delays = true;
        }
        Ok(&self.activities)
    }

    fn complete(&mut self, activity: Activity) -> Result<Race> {
        self.activities()?;
        Ok(self.moves.races[activity.way].clone())
    }

    fn moves(&self) -> &Moves {
        &self.moves
    }

    fn signature(&self) -> u64 {
        FxBuildHasher.hash_one(&self.configuration)
    }

    fn describe(&self) -> Vec<String> {
        self.system.describe(&self.configuration)
    }

    fn cost_of_step(&self) -> u64 {
        // Each fault's move is listed, and each touches the whole configuration.
        let faults = self.system.fault_count() as u64;
        2 + faults * faults / 30
    }
}
