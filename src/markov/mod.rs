//! The uniform continuous-time Markov decision process of an LTS, and its solvers.
//!
//! All that matters of a history is which faults of the cut set are still missing. The value of a
//! state and a missing set does not depend on the cut set it came from, so all cut sets share one
//! sparse matrix, with one vector lane for each missing set. Every sum has non-negative terms
//! only, which keeps the relative precision of tiny probabilities.

mod kernel;
mod lanes;
mod poisson;
mod policy;
mod process;
mod regret;
mod simd;
mod step;
mod support;
mod timed;
mod transient;
mod unbounded;

use rayon::prelude::*;

use crate::diagnostic::{Error, Result};
use crate::lts::monitors::Covering;
use crate::lts::{CutSet, Lts};
use kernel::Kernel;
use lanes::Lanes;
use process::Process;
pub(crate) use unbounded::{Extremes, Unbounded};

/// The most jumps of the uniform process that a mission may be expected to take.
const MAX_JUMPS: f64 = 1e9;
/// A cut set has a lane for each subset. A larger one gets a process of its own.
const MAX_LANE_ORDER: usize = 6;
/// Lower bounds on the figures, tried in turn. Truncation errors are kept small against them.
const FLOORS: [f64; 2] = [1e-30, SMALLEST_FIGURE];
/// Below this, floating-point numbers leave no room for a relative error.
pub(crate) const SMALLEST_FIGURE: f64 = 1e-280;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Objective {
    Worst,
    Best,
}

/// What choices may know.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Knowledge {
    Clock,
    /// The number of jumps of the process, made uniform with this rate.
    Jumps {
        rate: f64,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    /// The times at which `precision` must hold.
    pub mission_times: &'a [f64],
    /// Further times, none later than the last mission time. They change no other figure.
    pub curve_times: &'a [f64],
    pub precision: f64,
}

/// The probabilities of one cut set: at the mission times, and then at the curve times.
#[derive(Debug, Clone)]
pub(crate) struct Answer {
    pub values: Vec<f64>,
    pub relative_error: f64,
    /// A figure is positive but below [`SMALLEST_FIGURE`], so the error does not hold for it.
    pub underflow: bool,
}

/// One run of a solver on one set of lanes.
struct Task<'a> {
    kernel: Kernel<'a>,
    objective: Objective,
    /// Each time, as the expected number of jumps until then.
    horizons: Vec<f64>,
    /// Where in a vector the wanted values stand.
    roots: Vec<usize>,
    precision: f64,
    floor: f64,
}

/// The value of each root at each horizon.
struct Solution {
    values: Vec<Vec<f64>>,
    relative_error: f64,
}

pub(crate) struct Solver<'a> {
    lts: &'a Lts,
    process: Process,
    knowledge: Knowledge,
    max_states: usize,
}

impl<'a> Solver<'a> {
    pub fn new(lts: &'a Lts, knowledge: Knowledge, max_states: usize) -> Result<Self> {
        let process = Process::new(&*lts.without_loops(max_states)?, knowledge);
        Ok(Self { lts, process, knowledge, max_states })
    }

    pub fn has_choices(&self) -> bool {
        self.process.has_choices()
    }

    /// For each cut set, the probability of reaching the hazard with a history that includes it.
    pub fn solve(
        &self,
        cut_sets: &[CutSet],
        objective: Objective,
        question: Question<'_>,
    ) -> Result<Vec<Answer>> {
        let solve_batch = |batch: &[CutSet]| match batch {
            [large] if large.len() > MAX_LANE_ORDER => {
                let lts = self.lts.watched(Covering::new(self.lts, [large]), self.max_states)?;
                Solver::new(&lts, self.knowledge, self.max_states)?.solve(
                    &[Vec::new()],
                    objective,
                    question,
                )
            }
            _ => self.solve_lanes(&Lanes::new(batch, &self.process.labels), objective, question),
        };
        let batches = lanes::batches(cut_sets, MAX_LANE_ORDER);
        let answers: Vec<Result<_>> = batches.into_par_iter().map(solve_batch).collect();
        Ok(answers.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    fn solve_lanes(
        &self,
        lanes: &Lanes,
        objective: Objective,
        question: Question<'_>,
    ) -> Result<Vec<Answer>> {
        let Question { mission_times, curve_times, precision } = question;
        let process = &self.process;
        let horizons: Vec<f64> =
            mission_times.iter().chain(curve_times).map(|t| t * process.rate).collect();
        if let Some(jumps) = horizons.iter().find(|&&jumps| jumps > MAX_JUMPS) {
            return Err(Error::limit(format!(
                "the fastest rates times the mission time make {jumps:.1e} solver steps, more than {MAX_JUMPS:e}"
            ))
            .help("shorten the mission, or turn delays that are negligibly short into steps"));
        }
        let kernel = Kernel::new(process, lanes)?;
        let positive = support::positive(&kernel, objective);
        let roots: Vec<usize> =
            lanes.roots.iter().map(|&lane| kernel.index(process.initial, lane)).collect();
        let live = roots.iter().copied().filter(|&root| positive[root]).collect();
        let mut task = Task { kernel, objective, horizons, roots: live, precision, floor: 0.0 };
        let below_floor = |task: &Task<'_>, values: &[f64]| {
            mission_times.iter().zip(values).any(|(&time, &value)| time > 0.0 && value < task.floor)
        };
        let mut solution = Solution { values: Vec::new(), relative_error: 0.0 };
        for floor in FLOORS.into_iter().filter(|_| roots.iter().any(|&root| positive[root])) {
            task.floor = floor;
            solution = match self.knowledge {
                _ if !process.has_choices() => transient::solve(&task),
                Knowledge::Clock => timed::solve(&task)?,
                Knowledge::Jumps { .. } => step::solve(&task),
            };
            if !solution.values.iter().any(|values| below_floor(&task, values)) {
                break;
            }
        }
        let mut solved = solution.values.into_iter();
        let answer = |&root: &usize| match positive[root].then(|| solved.next()).flatten() {
            Some(values) => Answer {
                underflow: below_floor(&task, &values),
                values: values.into_iter().map(|value| value.min(1.0)).collect(),
                relative_error: solution.relative_error,
            },
            None => Answer {
                values: vec![0.0; task.horizons.len()],
                relative_error: 0.0,
                underflow: false,
            },
        };
        Ok(roots.iter().map(answer).collect())
    }
}

impl Objective {
    /// +1 where larger values are sought, -1 where smaller ones are.
    fn sign(self) -> f64 {
        if self == Objective::Worst { 1.0 } else { -1.0 }
    }
}

/// The share of the precision that one pass spends on the Poisson tails.
const TAIL_SHARE: f64 = 1e-4;

/// An allowance for rounding: each jump can move a value by about one unit in the last place.
fn rounding(jumps: usize) -> f64 {
    jumps as f64 * f64::EPSILON
}
