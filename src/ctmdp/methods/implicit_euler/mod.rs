//! The extrapolated implicit Euler method (Deuflhard, 1985), for a stiff process. Its cost grows
//! with the logarithm of the fastest rate times the mission time.
//!
//! Time advances in intervals that grow geometrically. Each is covered by more and more implicit
//! Euler steps, and the results are extrapolated to steps of length zero. The policy is fixed
//! within an interval, which is shortened until choosing at every step would gain next to nothing.
//! Every value is controlled relative to its own size. The error is estimated from the
//! extrapolation, and is not a bound.
//!
//! Where the options switch in quick succession, the intervals become very short. Timed
//! uniformisation covers those stretches.
//!
//! Throughout, `None` means that the allowance of work is used up, or that the work was cancelled.

mod policy_iteration;
mod resolvent;

use super::task::{IMPLICIT_VECTORS, RootValues, Task};
use super::timed_uniformisation::{self, Stretch};
use crate::ctmdp::kernel::state_elimination::{MAX_WORK, WorkLimit};
use crate::ctmdp::kernel::vector::Vector;
use resolvent::{Allowance, Resolvent};

/// Bulirsch's numbers of steps, with which extrapolation enlarges rounding little.
const STEP_COUNTS: [u32; 11] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
// The tableau has a vector for each of those, and seven more are in use beside it.
const _: () = assert!(STEP_COUNTS.len() + 7 == IMPLICIT_VECTORS);
/// The number of steps with which a policy is tested, and with which the figures are first
/// estimated.
const TRIAL_STEPS: u32 = 8;
/// The most by which an interval may grow. A faster growth could step over an oscillation that has
/// not died out yet.
const GROWTH: f64 = 4.0;
const MOST_INTERVALS: usize = 4000;
/// The share of the precision that one interval may take.
const SHARE: f64 = 0.02;
/// Rounding allows no smaller tolerance.
const MIN_TOLERANCE: f64 = 2e-12;
const CURVE_TOLERANCE: f64 = 1e-3;
/// The floor is this share of the smallest figure.
const FLOOR_SHARE: f64 = 0.01;
/// In a mission of more jumps than the first number, an interval of fewer than the second costs
/// more than uniformisation. That then takes over for the third.
const MIXED_FROM: f64 = 2e4;
const SHORTEST_INTERVAL: f64 = 1000.0;
const STRETCH: f64 = 3000.0;

/// The values at the end of an interval, and their estimated relative error.
struct Advanced {
    values: Vector,
    error: f64,
}

enum Attempt {
    Accepted(Advanced),
    /// The error exceeds the tolerance.
    TooLong,
}

/// Whether Euler steps keep the policy, or each find the best one.
#[derive(Clone, Copy)]
enum PolicyMode {
    Fixed,
    Optimised,
}

struct EulerIntegrator<'a> {
    task: &'a Task<'a>,
    allowance: Allowance,
    /// The policy: for each value in the vanishing rows, the position that it is copied from.
    picks: Vec<u32>,
    /// The error of a value is taken relative to the value plus this, so that negligible values
    /// need no precision.
    floor: f64,
}

/// Gives up if it would take more than `max_sweeps` Gauss-Seidel sweeps, or elimination of that
/// cost.
pub(super) fn solve(task: &Task<'_>, max_sweeps: f64) -> Option<RootValues> {
    // An update of one rate costs about as much as reading ten links.
    let updates = ((max_sweeps * task.kernel.work as f64 / 10.0) as usize).min(MAX_WORK);
    let allowance =
        Allowance { sweeps: max_sweeps as usize, updates: WorkLimit::new(updates, task.progress) };
    let mut integrator = EulerIntegrator {
        task,
        allowance,
        picks: policy_iteration::any_picks(task),
        floor: task.floor,
    };
    // A rough pass estimates the smallest figure, for the floor. If a figure then turns out to lie
    // below the floor, the integration is repeated.
    let mut least = 1.0f64;
    for &jumps in task.missions().iter().filter(|&&jumps| jumps > 0.0) {
        let rough = integrator.euler(&task.start(), jumps, TRIAL_STEPS, PolicyMode::Optimised)?;
        least = task.roots.iter().map(|&root| rough[root]).fold(least, f64::min);
    }
    loop {
        integrator.floor = (FLOOR_SHARE * least).max(task.floor);
        let solution = integrator.run()?;
        let figures = solution.values.iter().flat_map(|values| values.iter().zip(task.missions()));
        least = figures
            .filter(|&(_, &jumps)| jumps > 0.0)
            .map(|(&value, _)| value)
            .fold(least, f64::min);
        if least >= integrator.floor || integrator.floor == task.floor {
            return Some(solution);
        }
    }
}

impl<'a> EulerIntegrator<'a> {
    fn run(&mut self) -> Option<RootValues> {
        let task = self.task;
        let end = task.longest();
        let tolerance = (SHARE * task.precision).max(MIN_TOLERANCE);
        let mut results = vec![vec![0.0; task.horizons.len()]; task.roots.len()];
        let mut values = task.start();
        let mut done = 0.0;
        let mut error = 0.0;
        task.kernel.decide(task.objective, &mut values);
        task.kernel.settle(&mut values);
        (0..task.horizons.len()).for_each(|time| self.record(&values, time, &mut results));
        let (mut attempt, mut growth) = (1.0f64, GROWTH);
        let mut mixes = task.kernel.process.has_choices() && end > MIXED_FROM;
        for _ in 0..MOST_INTERVALS {
            let Some(next) =
                task.missions().iter().copied().filter(|&jumps| jumps > done).reduce(f64::min)
            else {
                // The errors were relative to a value plus the floor, which is at most twice a
                // figure.
                return Some(RootValues {
                    values: results,
                    relative_error: 2.0 * error,
                    is_estimate: true,
                });
            };
            if mixes && attempt < SHORTEST_INTERVAL {
                let until = next.min(done + STRETCH);
                match self.uniformise(&values, [done, until], tolerance, &mut results) {
                    Some(later) => {
                        (values, done, error) = (later.values, until, error + later.error);
                        attempt = STRETCH;
                    }
                    None => mixes = false,
                }
                continue;
            }
            let (length, until) =
                if done + attempt < next { (attempt, done + attempt) } else { (next - done, next) };
            let Attempt::Accepted(later) = self.interval(&values, length, tolerance)? else {
                (attempt, growth) = (length / GROWTH, 1.0);
                continue;
            };
            for (time, &jumps) in task
                .horizons
                .iter()
                .enumerate()
                .filter(|&(_, &jumps)| done < jumps && jumps <= until)
            {
                if jumps == until {
                    self.record(&later.values, time, &mut results);
                } else {
                    let between = self.extrapolate(&values, jumps - done, CURVE_TOLERANCE)?.values;
                    self.record(&between, time, &mut results);
                }
            }
            values = later.values;
            done = until;
            error += later.error;
            attempt = (growth * attempt).min((GROWTH - 1.0) * done + 1.0);
            growth = (2.0 * growth).min(GROWTH);
            task.meter.reach(done.ln_1p() / end.ln_1p());
        }
        None
    }

    /// Advances over a span by timed uniformisation, and records the horizons within it. `None` if
    /// that method gives up.
    fn uniformise(
        &mut self,
        values: &Vector,
        [from, until]: [f64; 2],
        tolerance: f64,
        results: &mut [Vec<f64>],
    ) -> Option<Advanced> {
        let task = self.task;
        self.allowance.sweeps = self.allowance.sweeps.checked_sub((until - from) as usize)?;
        let is_within = |&time: &usize| from < task.horizons[time] && task.horizons[time] <= until;
        let times: Vec<usize> = (0..task.horizons.len()).filter(is_within).collect();
        let ends = times.iter().map(|&time| task.horizons[time]).chain([until]);
        let horizons: &[f64] = &Vec::from_iter(ends.map(|jumps| jumps - from));
        let stretch =
            Stretch { horizons, precision: tolerance, floor: self.floor, is_whole_mission: false };
        let mut values = values.clone();
        let found = timed_uniformisation::advance(task, stretch, &mut values, None).ok()??;
        for (result, own) in results.iter_mut().zip(found.values) {
            times.iter().zip(own).for_each(|(&time, value)| result[time] = value);
        }
        task.kernel.decide(task.objective, &mut values);
        task.kernel.settle(&mut values);
        Some(Advanced { values, error: found.relative_error })
    }

    fn record(&self, values: &Vector, time: usize, results: &mut [Vec<f64>]) {
        let mut decided = values.clone();
        self.task.kernel.decide(self.task.objective, &mut decided);
        results
            .iter_mut()
            .zip(&self.task.roots)
            .for_each(|(result, &root)| result[time] = decided[root]);
    }

    /// Tries to advance by one interval under one policy.
    fn interval(&mut self, values: &Vector, length: f64, tolerance: f64) -> Option<Attempt> {
        let has_choices = self.task.kernel.process.has_choices();
        let mut lost = 0.0;
        if has_choices {
            // One short step finds the policy that is best at the start of the interval.
            self.euler(values, (length / 1024.0).min(1.0), 1, PolicyMode::Optimised)?;
            lost += self.loss(values, length, TRIAL_STEPS)?;
        }
        if lost > tolerance {
            return Some(Attempt::TooLong);
        }
        let Advanced { values: later, error } = self.extrapolate(values, length, tolerance)?;
        if has_choices && error <= tolerance {
            // Euler's steps blur the time, so a switch near the end shows only from the exact
            // values.
            lost += self.loss(&later, length / f64::from(TRIAL_STEPS), 1)?;
        }
        if error.max(lost) > tolerance {
            return Some(Attempt::TooLong);
        }
        let tie_error = if has_choices { self.tie_error(&later, length)? } else { 0.0 };
        Some(Attempt::Accepted(Advanced { values: later, error: error + lost + tie_error }))
    }

    /// The relative loss from keeping the policy, against choosing at every step.
    fn loss(&mut self, values: &Vector, length: f64, steps: u32) -> Option<f64> {
        let fixed = self.euler(values, length, steps, PolicyMode::Fixed)?;
        let picks = self.picks.clone();
        let free = self.euler(values, length, steps, PolicyMode::Optimised)?;
        self.picks = picks;
        Some(self.distance(&fixed, &free))
    }

    /// The relative error from advantages that are too small to change the policy.
    fn tie_error(&mut self, values: &Vector, length: f64) -> Option<f64> {
        let resolvent = self.resolvent(length)?;
        let mut after = values.clone();
        resolvent.solve(values, &mut after, self.floor, &mut self.allowance)?;
        let gains = policy_iteration::gains_within_ties(
            self.task,
            &resolvent,
            &after,
            self.floor,
            &mut self.allowance,
        )?;
        Some(
            gains
                .iter()
                .zip(after.iter())
                .map(|(gain, value)| gain / (value + self.floor))
                .fold(0.0, f64::max),
        )
    }

    /// Advances with more and more steps, and extrapolates by the Aitken-Neville scheme. The error
    /// is the change that the last order made.
    fn extrapolate(&mut self, values: &Vector, length: f64, tolerance: f64) -> Option<Advanced> {
        let mut tableau = Vec::<Vector>::new();
        let mut error = f64::INFINITY;
        for (order, steps) in STEP_COUNTS.into_iter().enumerate() {
            let mut best = self.euler(values, length, steps, PolicyMode::Fixed)?;
            for (earlier, &fewer) in tableau.iter_mut().zip(STEP_COUNTS[..order].iter().rev()) {
                let weight = f64::from(fewer) / f64::from(steps - fewer);
                if fewer == STEP_COUNTS[0] {
                    let changes = best.iter().zip(earlier.iter()).take(self.task.kernel.goal());
                    let change = |(best, earlier): (&f64, &f64)| {
                        (best - earlier).abs() / (best.abs() + self.floor)
                    };
                    error = (1.0 + weight) * changes.map(change).fold(0.0, f64::max);
                }
                for (best, earlier) in best.iter_mut().zip(earlier.iter_mut()) {
                    (*best, *earlier) = (*best + weight * (*best - *earlier), *best);
                }
            }
            tableau.push(best);
            if order >= 2 && error <= tolerance {
                break;
            }
        }
        let mut best = tableau.pop()?;
        best.iter_mut().for_each(|value| *value = value.max(0.0));
        Some(Advanced { values: best, error })
    }

    /// Advances by some implicit Euler steps. If they optimise the policy, that of the last step is
    /// kept.
    fn euler(
        &mut self,
        values: &Vector,
        length: f64,
        steps: u32,
        policy: PolicyMode,
    ) -> Option<Vector> {
        let mut resolvent = self.resolvent(length / f64::from(steps))?;
        let (mut before, mut values) = (values.clone(), values.clone());
        for _ in 0..steps {
            before.copy_from_slice(&values);
            if let PolicyMode::Optimised = policy {
                policy_iteration::solve_best(
                    self.task,
                    &mut resolvent,
                    &before,
                    &mut values,
                    self.floor,
                    &mut self.allowance,
                )?;
            } else {
                resolvent.solve(&before, &mut values, self.floor, &mut self.allowance)?;
            }
            self.task.kernel.settle(&mut values);
        }
        self.picks = resolvent.picks;
        Some(values)
    }

    fn resolvent(&mut self, length: f64) -> Option<Resolvent<'a>> {
        Resolvent::new(&self.task.kernel, self.picks.clone(), length, &mut self.allowance)
    }

    /// The largest relative difference in the timed rows.
    fn distance(&self, first: &[f64], second: &[f64]) -> f64 {
        let pairs = first[..self.task.kernel.goal()].iter().zip(second);
        pairs
            .map(|(first, second)| (first - second).abs() / (first + self.floor))
            .fold(0.0, f64::max)
    }
}
