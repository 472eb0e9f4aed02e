//! One run of a solver on one set of lanes.

use super::kernel::{Kernel, Vector};
use super::lanes::Lanes;
use super::process::{Link, Process};
use super::{
    Answer, Knowledge, Objective, Question, SMALLEST_FIGURE, step, support, timed, transient,
};
use crate::diagnostic::{Error, Result};
use crate::lts::SetId;
use crate::progress::Meter;
use crate::resources::Resources;

/// The most jumps of the uniform process that a mission may be expected to take.
const MAX_JUMPS: f64 = 1e9;
/// Lower bounds on the figures, tried in turn. Truncation errors are kept small against them.
const FLOORS: [f64; 2] = [1e-30, SMALLEST_FIGURE];
/// The share of the precision that one pass spends on the Poisson tails.
pub(super) const TAIL_SHARE: f64 = 1e-4;

pub(super) struct Task<'a> {
    pub kernel: Kernel<'a>,
    pub objective: Objective,
    /// Each time, as the expected number of jumps until then.
    pub horizons: Vec<f64>,
    /// Where in a vector the wanted values stand.
    pub roots: Vec<usize>,
    pub precision: f64,
    pub floor: f64,
    pub meter: Meter<'a>,
    mission_times: &'a [f64],
    /// What each timed row is worth when the time is up. Empty if that is nothing.
    ending: &'a [f64],
}

/// The value of each root at each horizon.
#[derive(Default)]
pub(super) struct Solution {
    pub values: Vec<Vec<f64>>,
    pub relative_error: f64,
}

impl<'a> Task<'a> {
    pub fn new(
        process: &'a Process,
        lanes: &'a Lanes,
        objective: Objective,
        Question { mission_times, curve_times, precision }: Question<'a>,
        resources: &'a Resources,
    ) -> Result<Self> {
        let horizons: Vec<f64> =
            mission_times.iter().chain(curve_times).map(|time| time * process.rate).collect();
        if let Some(jumps) = horizons.iter().find(|&&jumps| jumps > MAX_JUMPS) {
            return Err(Error::limit(format!(
                "the fastest rates times the mission time make {jumps:.1e} solver steps, more than {MAX_JUMPS:e}"
            ))
            .help("shorten the mission, or turn delays that are negligibly short into steps"));
        }
        let kernel = Kernel::new(process, lanes)?;
        let of_start =
            |&start: &Link| lanes.roots.iter().map(move |&lane| kernel.index(start, lane));
        Ok(Self {
            roots: process.starts.iter().flat_map(of_start).collect(),
            kernel,
            objective,
            horizons,
            precision,
            floor: FLOORS[0],
            meter: resources.progress.meter(),
            mission_times,
            ending: &[],
        })
    }

    /// For a task with one lane.
    pub fn ending_in(self, ending: &'a [f64]) -> Self {
        let is_worthless = ending.iter().all(|&worth| worth == 0.0);
        Self { ending: if is_worthless { &[] } else { ending }, ..self }
    }

    /// Whether more time can only add to a value.
    pub fn is_rising(&self) -> bool {
        self.ending.is_empty()
    }

    /// The values when the time is up, with the draws and the decisions still open.
    pub fn start(&self) -> Vector {
        let mut values = self.kernel.start();
        for (row, &worth) in (0..).zip(self.ending) {
            values[row as usize] = worth;
            values[self.kernel.process.value_of(Link { row, label: SetId::EMPTY }).row as usize] =
                worth;
        }
        values
    }

    /// One for each start, and within that for each cut set.
    pub fn answers(mut self, knowledge: Knowledge) -> Result<Vec<Answer>> {
        let mut start = self.kernel.start();
        start[..self.ending.len()].copy_from_slice(self.ending);
        let positive = support::positive(&self.kernel, self.objective, start);
        let are_live: Vec<bool> = self.roots.iter().map(|&root| positive[root]).collect();
        self.roots.retain(|&root| positive[root]);
        let mut solution = Solution::default();
        for floor in FLOORS.into_iter().filter(|_| are_live.contains(&true)) {
            self.floor = floor;
            solution = match knowledge {
                _ if !self.kernel.process.has_choices() => transient::solve(&self),
                Knowledge::Clock => timed::solve(&self, None)?,
                Knowledge::Jumps { .. } => step::solve(&self),
            };
            if !solution.values.iter().any(|values| self.is_below_floor(values)) {
                break;
            }
        }
        let mut solved = solution.values.into_iter();
        let answer = |is_live: bool| match is_live.then(|| solved.next()).flatten() {
            Some(values) => Answer {
                underflow: self.is_below_floor(&values),
                values: values.into_iter().map(|value| value.min(1.0)).collect(),
                relative_error: solution.relative_error,
            },
            None => Answer {
                values: vec![0.0; self.horizons.len()],
                relative_error: 0.0,
                underflow: false,
            },
        };
        Ok(are_live.into_iter().map(answer).collect())
    }

    fn is_below_floor(&self, values: &[f64]) -> bool {
        self.mission_times
            .iter()
            .zip(values)
            .any(|(&time, &value)| time > 0.0 && value < self.floor)
    }
}

/// An allowance for rounding: each jump can move a value by about one unit in the last place.
pub(super) fn rounding(jumps: usize) -> f64 {
    jumps as f64 * f64::EPSILON
}
