//! The optimum over schedulers that know the time, by uniformisation under a piecewise constant
//! policy.
//!
//! An optimal policy switches only finitely often (Miller, 1967). Working back from the end of the
//! mission, the solver holds the best options fixed for an *interval*, and advances by
//! uniformisation. The interval lasts for as long as no other option can be better by more than a
//! tolerance, and then the solver chooses again. Each decision of a run can lose that tolerance at
//! most, which bounds the error. One pass gives every time.
//!
//! The test for the end of an interval, in `regret`, and the relative error bound are the project's own.

mod policy;
mod regret;

use super::task::{CACHED_VALUES, RootValues, Task, rounding};
use crate::ctmdp::kernel::poisson::Poisson;
use crate::ctmdp::kernel::vector::zeros;
use crate::diagnostic::Result;
use policy::Policy;
use regret::Regret;
pub(crate) use regret::Tolerance;

/// Rounding alone makes equal options differ by nearly this much.
const MIN_TOLERANCE: f64 = 2e-14;
/// Where each interval can add an error of its own, the precision is divided among this many.
const EXPECTED_INTERVALS: f64 = 1e4;
const MAX_INTERVALS: usize = 10_000_000;
/// The method gives up, in favour of Runge-Kutta, once it has taken this many times the jumps of
/// the mission. That is at a precision of 1e-6; a finer one costs Runge-Kutta more, and raises the
/// limit.
const MAX_OVERHEAD: f64 = 8.0;
/// It does not give up before it has read this many links.
const LEAST_WORK: f64 = 5e6;
/// No interval of fewer expected jumps than this is attempted, since it would cost about as much.
const SHORTEST_ATTEMPT: f64 = 1.0 / 16.0;

/// Is called for each interval, with the expected jumps from its end to the end of the mission, the
/// values in its middle, and the tolerance.
pub(crate) type Observer<'a> = &'a mut dyn FnMut(f64, &[f64], Tolerance);

/// Gives `None` if the iterates of an interval do not fit the memory, or if the options switch too
/// often. With an observer, for which no other method will do, it goes on however slow it is.
pub(crate) fn solve(task: &Task<'_>, observer: Option<Observer<'_>>) -> Result<Option<RootValues>> {
    let Task { ref horizons, precision, floor, .. } = *task;
    let whole = Stretch { horizons, precision, floor, is_whole_mission: true };
    advance(task, whole, &mut task.start(), observer)
}

/// Some of the time of a task.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    /// In expected jumps from its start. It ends at the last of them.
    pub horizons: &'a [f64],
    pub precision: f64,
    pub floor: f64,
    pub is_whole_mission: bool,
}

/// Like [`solve`], from some values. Unless it is the whole mission, they become those at its end.
pub(super) fn advance(
    task: &Task<'_>,
    stretch: Stretch<'_>,
    values: &mut [f64],
    mut observer: Option<Observer<'_>>,
) -> Result<Option<RootValues>> {
    let kernel = &task.kernel;
    let size = kernel.size();
    let end = stretch.horizons.iter().copied().fold(0.0, f64::max);
    let per_jump = kernel.process.decisions_per_jump();
    let nested = kernel.process.nesting;
    // The first choice of a run, and each switch of inputs, comes without a jump.
    let per_interval = if kernel.process.has_stops() { nested } else { 0.0 };
    // The precision is divided among the decisions that a run is expected to meet.
    let decisions = nested + per_jump * end + per_interval * EXPECTED_INTERVALS;
    let relative = (stretch.precision / (8.0 * decisions)).max(MIN_TOLERANCE * nested);
    let tail_share = (relative * 1e-3).min(stretch.precision / (4.0 * MAX_INTERVALS as f64));
    // The iterates of an interval should stay in the cache.
    let longest = ((CACHED_VALUES / size) as f64).clamp(8.0, 8192.0);

    let max_overhead = MAX_OVERHEAD * (1e-6 / stretch.precision).powf(0.4).max(1.0);
    let least_spent = LEAST_WORK / kernel.work as f64;
    let mut spent = 0;

    let regret = Regret::new(kernel, task.objective);
    let mut policy = Policy::new(kernel, task.objective, relative);
    let mut results = vec![vec![f64::NAN; stretch.horizons.len()]; task.roots.len()];
    let mut pending_times: Vec<usize> = (0..stretch.horizons.len()).collect();
    let mut iterates = zeros(0);
    let mut done = 0.0;
    let mut attempt = SHORTEST_ATTEMPT;
    let mut error = 2.0 * relative * nested;
    for _ in 0..MAX_INTERVALS {
        task.progress.check_cancelled()?;
        // Where values only grow with time, those reached so far are a floor for the results.
        let reached = task.roots.iter().map(|&root| values[root]).fold(1.0, f64::min);
        let floor = if task.is_rising() { reached.max(stretch.floor) } else { stretch.floor };
        let tail = tail_share * floor;
        attempt = attempt.min(end - done);
        let iterates_for = |attempt: f64| Poisson::new(attempt, tail).counts().end + 1;
        while iterates_for(attempt) > task.max_vectors && attempt > SHORTEST_ATTEMPT {
            attempt /= 2.0;
        }
        let count = iterates_for(attempt);
        spent += count;
        let is_slow = spent as f64 > least_spent.max(max_overhead * (done + 0.02 * end + 30.0));
        if count > task.max_vectors || is_slow && observer.is_none() {
            return Ok(None);
        }
        if iterates.len() < count * size {
            // The old ones are freed first, so that the two are never held together.
            drop(iterates);
            iterates = zeros(count * size);
        }
        let iterates = &mut iterates[..count * size];
        policy.iterate(values, iterates);
        let interval = regret.safe_interval(iterates, attempt, Tolerance { relative, floor });

        let is_last = interval.length == end - done;
        // Each horizon that lies in this interval is read off from the same iterates.
        pending_times.retain(|&time| {
            let left = stretch.horizons[time] - done;
            if left > interval.length && !is_last {
                return true;
            }
            let poisson = Poisson::new(left.clamp(0.0, interval.length), tail);
            for (result, &root) in results.iter_mut().zip(&task.roots) {
                result[time] =
                    poisson.iter().map(|(k, weight)| weight * iterates[k * size + root]).sum();
            }
            false
        });
        error += tail_share + rounding(interval.length as usize + 1);
        if interval.contested {
            error += 2.0 * relative * (per_jump * interval.length + per_interval);
        }
        // Sets `values` to those after `length` expected jumps under the policy.
        let move_on = |length: f64, values: &mut [f64]| {
            values.fill(0.0);
            for (k, weight) in Poisson::new(length, tail).iter() {
                kernel.accumulate(weight, &iterates[k * size..][..size], values);
            }
            kernel.set_goal(values, 1.0);
        };
        if let Some(observer) = &mut observer {
            move_on(interval.length / 2.0, values);
            observer(done, values, Tolerance { relative, floor });
        }
        if !is_last || !stretch.is_whole_mission {
            move_on(interval.length, values);
        }
        if is_last {
            return Ok(Some(RootValues {
                values: results,
                relative_error: error,
                is_estimate: false,
            }));
        }
        done = (done + interval.length).min(end);
        if stretch.is_whole_mission {
            task.meter.reach(done / end);
        }
        attempt = (3.0 * interval.length).max(attempt / 2.0).clamp(SHORTEST_ATTEMPT, longest);
    }
    Ok(None)
}
