//! One run, from the start to the end of the mission. With a guide, it is a tree of weighted paths.
//!
//! Each path's weight times its importance is held near one target, as by the weight windows of
//! particle transport (Booth and Hendricks, 1984). An event that raises the importance much is
//! *forced*: it comes more often, and each time starts a new path with a share of the weight. A
//! path that has become too heavy is split, and one that has become too light plays Russian
//! roulette. All three keep the expected weight, so the estimate is unbiased. And since a weight
//! follows from where a path is, not from all that it has been through, it stays bounded however
//! many parts fail and are repaired on the way.

use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

use super::guide::{Advice, Guide};
use super::path::Path;
use super::tally::Tally;
use super::walker::{Point, Status, Walker};
use crate::diagnostic::{Error, Result};
use crate::semantics::tracker::{Activity, Class, Tracker};

const MOST_FORKS_AT_ONCE: usize = 1_000_000;
const MOST_DELAYS_IN_A_PATH: usize = 100_000_000;
/// Sums of fixed delays that differ by less than this share differ by rounding alone.
const SAME_TIME: f64 = 1e-11;
/// A weight may stray from its target by this factor.
const WINDOW: f64 = 2.5;
/// An event is forced if that makes it at least this many times as frequent.
const LEAST_FORCING: f64 = 2.0;
const MOST_COPIES: f64 = 64.0;
/// A run that has grown to so many paths starts no more.
const MOST_PATHS: usize = 20_000;

/// A guide, and what a path's weight times its importance should be.
#[derive(Clone, Copy)]
pub(super) struct Bias<'a> {
    pub guide: &'a Guide,
    pub target: f64,
}

pub(super) struct Runner<'a, 't, T> {
    walker: Walker<'a, T>,
    tally: Tally<'t>,
    bias: Option<Bias<'a>>,
    mission_time: f64,
    generator: Pcg64Mcg,
    first: Path,
    /// The paths of this run that are yet to be followed, and the number that it has had.
    pending: Vec<Path>,
    path_count: usize,
    /// For each class of activities, its rate with the forcing, and the factor of that.
    rates: Vec<(f64, f64)>,
    /// The classes whose one activity has been seen to change nothing in this configuration.
    idle: Vec<u64>,
}

/// What ends a stay in a configuration.
enum Event {
    /// An activity, with the key of its class if it is the only one there and has no timer.
    Completes(Activity, Option<u64>),
    /// A forced activity has started another path, and this one stays.
    Forced,
    MissionEnds,
}

impl<'a, 't, T: Tracker> Runner<'a, 't, T> {
    pub fn new(
        walker: Walker<'a, T>,
        tally: Tally<'t>,
        bias: Option<Bias<'a>>,
        (mission_time, fault_count): (f64, usize),
        generator: Pcg64Mcg,
    ) -> Self {
        let first = Path::new(walker.tracker.initial(), fault_count, walker.lifetimes.len());
        let (pending, rates, idle) = Default::default();
        Self {
            walker,
            tally,
            bias,
            mission_time,
            generator,
            first,
            pending,
            path_count: 0,
            rates,
            idle,
        }
    }

    pub fn run(&mut self) -> Result<()> {
        self.path_count = 0;
        self.start(self.first.clone());
        while let Some(path) = self.pending.pop() {
            self.follow(path)?;
        }
        self.tally.end_run();
        Ok(())
    }

    /// What all its runs have come to.
    pub fn finish(mut self) -> Tally<'t> {
        (self.tally.work, self.tally.has_met_choices) =
            (self.walker.work, self.walker.has_met_choices);
        self.tally
    }

    fn start(&mut self, path: Path) {
        self.path_count += 1;
        self.pending.push(path);
    }

    /// The bias, while the run may still grow.
    fn active_bias(&self) -> Option<Bias<'a>> {
        self.bias.filter(|_| self.path_count < MOST_PATHS)
    }

    fn follow(&mut self, mut path: Path) -> Result<()> {
        let mut lone_class = None;
        self.idle.clear();
        for _ in 0..MOST_DELAYS_IN_A_PATH {
            let is_uneventful = self.pass_instant(&mut path)?;
            match path.point.status {
                Status::AtHazard => {
                    self.tally.add_hit(&path);
                    return Ok(());
                }
                Status::Safe => return Ok(()),
                _ => {}
            }
            if path.record_rest() {
                // An exponential delay that changes nothing can be left out, since it has no memory.
                self.idle.extend(lone_class.filter(|_| is_uneventful));
            } else {
                self.idle.clear();
            }
            let signature = self.walker.signature(&path.point);
            loop {
                let advice = self.bias.and_then(|bias| bias.guide.advice(signature, path.time));
                if !self.keep_in_window(&mut path, advice) {
                    return Ok(());
                }
                match self.wait(&mut path, advice)? {
                    Event::Forced => {}
                    Event::MissionEnds => return Ok(()),
                    Event::Completes(activity, class) => {
                        (path.point.status, lone_class) = (Status::Completing(activity), class);
                        break;
                    }
                }
            }
        }
        Err(Error::limit(format!("more than {MOST_DELAYS_IN_A_PATH} delays ran out in one run"))
            .help("shorten the mission, or turn delays that are negligibly short into steps"))
    }

    /// Goes on until the path ends or rests. Tells whether it met no fork, fault or new stage.
    fn pass_instant(&mut self, path: &mut Path) -> Result<bool> {
        for forks in 0..MOST_FORKS_AT_ONCE {
            self.walker.settle(&mut path.point)?;
            let is_uneventful =
                forks == 0 && path.point.fired.is_empty() && path.point.restaged.is_empty();
            path.record_steps();
            if self.walker.branches.is_empty() {
                return Ok(is_uneventful);
            }
            match self.active_bias().filter(|_| self.walker.is_draw) {
                Some(bias) => self.force_branches(path, bias)?,
                None => {
                    let branches = &self.walker.branches;
                    let taken =
                        pick(&mut self.generator, branches.iter().map(|branch| branch.probability));
                    self.walker.take(branches[taken], &mut path.point);
                }
            }
        }
        Err(self.walker.timelock(&path.point))
    }

    /// Each branch that matters much more than it is likely may start a path of its own. The path
    /// itself takes one of the others.
    fn force_branches(&mut self, path: &mut Path, bias: Bias<'a>) -> Result<()> {
        let mut unforced: Vec<(f64, Point)> = Vec::new();
        for (probability, mut point) in self.walker.successors(&path.point) {
            self.walker.settle(&mut point)?;
            let importance = match point.status {
                Status::AtHazard => 1.0,
                Status::Safe => 0.0,
                _ => bias
                    .guide
                    .advice(self.walker.signature(&point), path.time)
                    .map_or(0.0, |advice| advice.importance()),
            };
            let chance = (probability * path.weight * importance / bias.target).min(1.0);
            if chance < LEAST_FORCING * probability {
                unforced.push((probability, point));
            } else if self.generator.random::<f64>() < chance {
                self.start(path.offshoot(point, path.weight * probability / chance));
            }
        }
        if unforced.is_empty() {
            path.point.status = Status::Safe;
            return Ok(());
        }
        let probabilities = unforced.iter().map(|branch| branch.0);
        path.weight *= probabilities.clone().sum::<f64>();
        path.point = unforced.swap_remove(pick(&mut self.generator, probabilities)).1;
        Ok(())
    }

    /// Splits the path or plays Russian roulette, if its weight asks for that. False if it has lost.
    fn keep_in_window(&mut self, path: &mut Path, advice: Option<Advice<'_>>) -> bool {
        let Some(bias) = self.bias else { return true };
        let was_unguided = std::mem::replace(
            &mut path.is_unguided,
            advice.is_none_or(|advice| advice.is_on_frontier()),
        );
        if path.is_unguided && !was_unguided {
            self.tally.add_unguided(path.weight);
        }
        let Some(advice) = advice.filter(|_| !path.is_unguided) else { return true };
        // No path gets more weight than a plain run has, however little the guide expects of it.
        let excess = path.weight * (advice.importance() / bias.target).max(1.0);
        if excess < 1.0 / WINDOW {
            path.weight /= excess;
            return self.generator.random::<f64>() < excess;
        }
        if excess > WINDOW && self.active_bias().is_some() {
            let copies = excess.min(MOST_COPIES).round();
            path.weight /= copies;
            (1..copies as usize).for_each(|_| self.start(path.clone()));
        }
        true
    }

    /// Lets time pass until something happens.
    fn wait(&mut self, path: &mut Path, advice: Option<Advice<'_>>) -> Result<Event> {
        let (forcing, lifetimes) = (self.active_bias().zip(advice), self.walker.lifetimes);
        self.walker.work += 1;
        let activities = self.walker.tracker.activities()?;
        let has_timer =
            |class: &&Class| lifetimes.get(class.members[0].clock).is_some_and(Option::is_some);
        let timed = || {
            activities
                .classes()
                .filter(has_timer)
                .flat_map(|class| class.members.iter().map(|member| (class.key, *member)))
        };
        let mut next_timer = f64::INFINITY;
        for (_, Activity { clock, phase, .. }) in timed() {
            if let (Some(lifetime), true) = (&lifetimes[clock], path.timers[clock].is_nan()) {
                path.timers[clock] = lifetime.duration(phase, self.generator.random());
            }
            next_timer = next_timer.min(path.timers[clock]);
        }
        self.rates.clear();
        for class in activities.classes() {
            let factor = forcing.map_or(1.0, |(bias, advice)| {
                forcing_factor(path.weight / bias.target, advice, class.key)
            });
            let is_left_out = has_timer(&class) || self.idle.contains(&class.key);
            self.rates.push((
                if is_left_out {
                    0.0
                } else {
                    class.rate_bound * class.members.len() as f64 * factor
                },
                factor,
            ));
        }
        let (total, mut exponential) = (self.rates.iter().map(|rate| rate.0).sum::<f64>(), None);
        let left = (self.mission_time * (1.0 + SAME_TIME) - path.time).max(0.0);
        let mut passed = 0.0;
        // Thinning (Lewis and Shedler, 1979): each member is offered at the bound of its class.
        while exponential.is_none() {
            passed += if total > 0.0 {
                self.generator.sample::<f64, _>(Exp1) / total
            } else {
                f64::INFINITY
            };
            if passed >= next_timer.min(left) {
                passed = next_timer.min(left);
                break;
            }
            let at = pick(&mut self.generator, self.rates.iter().map(|rate| rate.0));
            let class = activities.classes().nth(at).expect("each class has a rate");
            let member = class.members[self.generator.random_range(0..class.members.len())];
            let is_accepted = self.generator.random::<f64>() * class.rate_bound < member.rate;
            exponential = is_accepted.then_some((
                member,
                (class.members.len() == 1).then_some(class.key),
                self.rates[at].1,
            ));
        }
        path.time += passed;
        timed().for_each(|(_, member)| path.timers[member.clock] -= passed);
        let node = advice.map(|advice| advice.node);
        self.tally.add_stay(node, path.weight, passed);
        match exponential {
            Some((activity, class, 1.0)) => Ok(Event::Completes(activity, class)),
            Some((activity, _, factor)) => {
                let point =
                    Point::new(path.point.configuration.clone(), Status::Completing(activity));
                self.start(path.offshoot(point, path.weight / factor));
                path.weight -= path.weight / factor;
                Ok(Event::Forced)
            }
            None if next_timer > left => Ok(Event::MissionEnds),
            None => {
                let tied = || {
                    timed().filter(|(_, member)| path.timers[member.clock] <= SAME_TIME * path.time)
                };
                let (class, activity) = tied()
                    .nth(self.generator.random_range(0..tied().count()))
                    .expect("it was counted");
                self.tally.add_completion(node, class, path.weight);
                Ok(Event::Completes(activity, None))
            }
        }
    }
}

/// How many times as often the activities of a class should come. `load` is the weight over the target.
fn forcing_factor(load: f64, advice: Advice<'_>, class: u64) -> f64 {
    let after = advice.importance_after(class);
    let is_worthwhile = load * after >= LEAST_FORCING && after > 1.5 * advice.importance();
    if is_worthwhile { load * after } else { 1.0 }
}

/// The position of one of some weights, with a probability in proportion to it.
fn pick(generator: &mut Pcg64Mcg, weights: impl Iterator<Item = f64> + Clone) -> usize {
    let (mut left, mut picked) = (generator.random::<f64>() * weights.clone().sum::<f64>(), 0);
    for (at, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
        (left, picked) = (left - weight, at);
        if left < 0.0 {
            break;
        }
    }
    picked
}
