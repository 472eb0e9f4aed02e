//! Takes a run through the steps that leave it no alternative, and lists the alternatives where it has some.

use std::ops::Range;

use super::lifetimes::Lifetime;
use crate::diagnostic::{Error, Result};
use crate::semantics::tracker::{Activity, Tracker, mix};
use crate::semantics::{FaultId, Moves};

const MOST_STEPS_AT_ONCE: usize = 1_000_000;

/// What a run does next.
#[derive(Debug, Clone, Copy)]
pub(super) enum Status {
    Stepping,
    /// Time may pass, once every lifetime that runs has had its stage drawn.
    Resting,
    Completing(Activity),
    AtHazard,
    /// The hazard can no longer come.
    Safe,
}

/// Where a run is, and what has happened on the way there from where it last rested or forked.
#[derive(Debug, Clone)]
pub(super) struct Point {
    pub configuration: Vec<u64>,
    pub status: Status,
    pub fired: Vec<FaultId>,
    /// The lifetimes that have begun a stage.
    pub restaged: Vec<usize>,
}

/// One alternative. Those of a choice are equally likely.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub probability: f64,
    step: Step,
}

#[derive(Clone, Copy)]
enum Step {
    /// One of the tracker's moves.
    Move(usize, Status),
    Stay(Status),
    /// The outcome of a lifetime's draw.
    Stage(Activity),
}

pub(super) struct Walker<'a, T> {
    pub tracker: T,
    /// For each delay, unless it is made of exponential phases. Empty if all are.
    pub lifetimes: &'a [Option<Lifetime>],
    /// The alternatives of the point that was last looked at. They hold until the next is.
    pub branches: Vec<Branch>,
    /// Whether chance, and not only a choice, decides among them.
    pub is_draw: bool,
    pub has_met_choices: bool,
    /// The points that have been looked at, weighted by their cost.
    pub work: u64,
}

impl Point {
    pub fn new(configuration: Vec<u64>, status: Status) -> Self {
        Self { configuration, status, fired: Vec::new(), restaged: Vec::new() }
    }
}

impl<'a, T: Tracker> Walker<'a, T> {
    pub fn new(tracker: T, lifetimes: &'a [Option<Lifetime>]) -> Self {
        Self {
            tracker,
            lifetimes,
            branches: Vec::new(),
            is_draw: false,
            has_met_choices: false,
            work: 0,
        }
    }

    /// Goes on until the run ends, time must pass, or `branches` has several alternatives.
    pub fn settle(&mut self, point: &mut Point) -> Result<()> {
        for _ in 0..MOST_STEPS_AT_ONCE {
            self.list_branches(point)?;
            let [only] = self.branches[..] else { return Ok(()) };
            self.take(only, point);
        }
        Err(self.timelock(point))
    }

    pub fn timelock(&mut self, point: &Point) -> Error {
        self.tracker.move_to(&point.configuration);
        Error::input(format!(
            "time does not pass: a run took {MOST_STEPS_AT_ONCE} steps in one instant"
        ))
        .note("it went on in this configuration:", self.tracker.describe())
        .help("`cutrank check` shows a cycle that has no exit")
    }

    /// A hash of a point that has just been settled, which like points share.
    pub fn signature(&self, point: &Point) -> u64 {
        mix(self.tracker.signature(), matches!(point.status, Status::Resting).into())
    }

    /// The point after each of the `branches`.
    pub fn successors(&self, point: &Point) -> Vec<(f64, Point)> {
        let after = |&branch: &Branch| {
            let mut next = point.clone();
            self.take(branch, &mut next);
            (branch.probability, next)
        };
        self.branches.iter().map(after).collect()
    }

    pub fn take(&self, branch: Branch, point: &mut Point) {
        point.status = match branch.step {
            Step::Stay(status) => status,
            Step::Move(index, status) => {
                let moves = self.tracker.moves();
                point.fired.extend(moves.all_faults(index));
                moves.get(index).1.clone_into(&mut point.configuration);
                status
            }
            Step::Stage(outcome) => {
                point.restaged.push(outcome.clock);
                Status::Completing(outcome)
            }
        };
    }

    pub fn list_branches(&mut self, point: &Point) -> Result<()> {
        self.branches.clear();
        self.is_draw = false;
        if matches!(point.status, Status::AtHazard | Status::Safe) {
            return Ok(());
        }
        self.work += self.tracker.cost_of_step();
        self.tracker.move_to(&point.configuration);
        match point.status {
            Status::Completing(activity) => {
                let race = self.tracker.complete(activity)?;
                self.add_alternatives(
                    race.moves,
                    if race.runs_out { Status::Stepping } else { Status::Resting },
                    &[],
                );
            }
            Status::Stepping => {
                let options = self.tracker.steps()?;
                let endings: &[Status] = match (options.hazard, options.rests) {
                    (true, true) => &[Status::AtHazard, Status::Resting],
                    (true, false) => &[Status::AtHazard],
                    (false, true) => &[Status::Resting],
                    (false, false) if self.tracker.moves().len() == 0 => &[Status::Safe],
                    (false, false) => &[],
                };
                self.add_alternatives(0..self.tracker.moves().len(), Status::Stepping, endings);
            }
            _ if self.lifetimes.is_empty() => {}
            _ => self.add_stage_draw()?,
        }
        Ok(())
    }

    fn add_alternatives(&mut self, indices: Range<usize>, next: Status, endings: &[Status]) {
        let moves: &Moves = self.tracker.moves();
        let count = moves.alternatives(indices.clone()).count();
        self.has_met_choices |= endings.len() + count.min(1) > 1 || moves.differ(indices.clone());
        let share = 1.0 / (count + endings.len()) as f64;
        self.branches.extend(
            endings.iter().map(|&status| Branch { probability: share, step: Step::Stay(status) }),
        );
        for alternative in moves.alternatives(indices) {
            let mut first = alternative.start;
            // The moves of one branch of a draw stand together, and one of them is chosen.
            while first < alternative.end {
                let branch = |index: usize| moves.lot(index).map(|lot| lot.branch);
                let end = (first..alternative.end)
                    .find(|&index| branch(index) != branch(first))
                    .unwrap_or(alternative.end);
                let drawn = moves.lot(first).map(|lot| lot.probability);
                self.is_draw |= drawn.is_some();
                let probability = share * drawn.unwrap_or(1.0) / (end - first) as f64;
                let possible = (first..end).filter(|_| probability > 0.0);
                self.branches.extend(
                    possible.map(|index| Branch { probability, step: Step::Move(index, next) }),
                );
                first = end;
            }
        }
    }

    /// The outcomes for one lifetime whose stage is undrawn, if there is any.
    fn add_stage_draw(&mut self) -> Result<()> {
        let activities = self.tracker.activities()?;
        let is_undrawn = |first: &Activity| {
            self.lifetimes[first.clock].is_some() && Lifetime::is_undrawn(first.phase)
        };
        let undrawn = activities.classes().filter(|class| is_undrawn(&class.members[0]));
        if let Some(class) = undrawn.min_by_key(|class| class.key) {
            let outcomes = activities.of_clock(class.members[0].clock);
            self.branches.extend(
                outcomes.map(|outcome| Branch {
                    probability: outcome.rate,
                    step: Step::Stage(outcome),
                }),
            );
            self.is_draw = true;
        }
        Ok(())
    }
}
