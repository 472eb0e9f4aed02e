//! The optimum over schedulers that know the time, where the options switch too often to stop at
//! each switch.
//!
//! The Bellman equation is integrated by the ten-stage Runge-Kutta method of order four that
//! preserves strong stability (Ketcheson, 2008). Each stage is part of a jump, so no term is
//! negative. The step is halved until the results agree, which estimates the error and does not
//! bound it. Switches lower the order of convergence, so the estimate can fall somewhat short.

use super::task::{RootValues, Task, rounding};
use crate::ctmdp::kernel::graph_analysis::needed_blocks;
use crate::ctmdp::kernel::loops::Mix;
use crate::ctmdp::kernel::vector::Vector;
use crate::diagnostic::Result;

/// The jumps in a step of the coarsest pass, whose stages are whole jumps.
const LONGEST_STEP: f64 = 6.0;
/// The coarsest pass takes at least this many steps to reach any time.
const FEWEST_STEPS: f64 = 4.0;
const MOST_HALVINGS: i32 = 12;
/// From this many halvings on, a pass that has read more than `COSTLY_WORK` links is the last.
const COSTLY_HALVINGS: i32 = 6;
const COSTLY_WORK: f64 = 4e9;

/// One integration through the whole mission.
struct Pass {
    /// The value of each root at each horizon.
    values: Vec<Vec<f64>>,
    stages: usize,
}

pub(super) fn solve(task: &Task<'_>) -> Result<RootValues> {
    let (missions, curves) = task.horizons.split_at(task.missions().len());
    let mut values = pass(task, missions, 1.0)?.values;
    // For each mission, the change that the last halving made, and its error.
    let mut changes = vec![0.0f64; missions.len()];
    let mut errors = vec![f64::INFINITY; missions.len()];
    for halvings in 1..=MOST_HALVINGS {
        // A short mission mostly needs the finest steps, and those need not go on to the long ones.
        let open: Vec<usize> =
            (0..missions.len()).filter(|&at| errors[at] > task.precision).collect();
        if open.is_empty() {
            break;
        }
        let needed = open.iter().map(|&at| missions[at]).fold(0.0, f64::max);
        let solved: Vec<usize> = (0..missions.len()).filter(|&at| missions[at] <= needed).collect();
        let horizons: Vec<f64> = solved.iter().map(|&at| missions[at]).collect();
        let Pass { values: finer, stages } = pass(task, &horizons, 2f64.powi(halvings))?;
        for (position, &at) in solved.iter().enumerate() {
            let mut change = 0.0f64;
            for (coarse, fine) in values.iter_mut().zip(finer.iter().map(|root| root[position])) {
                change = change.max((fine - coarse[at]).abs() / fine.max(task.floor));
                coarse[at] = fine;
            }
            // Switches make the error irregular, so one small change could be luck. At order four, a
            // halving cannot be expected to divide the change by more than 16.
            let truncation =
                if halvings == 1 { 8.0 * change } else { change.max(changes[at] / 16.0) };
            (changes[at], errors[at]) = (change, truncation + rounding(stages));
        }
        task.meter.reach((2f64.powi(halvings) / 8.0).min(0.95));
        if halvings >= COSTLY_HALVINGS && (stages * task.kernel.work) as f64 > COSTLY_WORK {
            break;
        }
    }
    let relative_error = errors.into_iter().fold(0.0, f64::max);
    // No precision is promised at the curve times, so the coarsest pass will do for them.
    if !curves.is_empty() {
        for (values, curve) in values.iter_mut().zip(pass(task, curves, 1.0)?.values) {
            values.extend(curve);
        }
    }
    Ok(RootValues { values, relative_error, is_estimate: true })
}

/// Integrates with `fineness` times as many steps as the coarsest pass takes.
fn pass(task: &Task<'_>, horizons: &[f64], fineness: f64) -> Result<Pass> {
    let mut order: Vec<usize> = (0..horizons.len()).collect();
    order.sort_by(|&a, &b| horizons[a].total_cmp(&horizons[b]));
    let mut results = vec![vec![0.0; horizons.len()]; task.roots.len()];
    let mut stages = Stages {
        task,
        values: task.start(),
        spare: task.kernel.start(),
        masks: needed_blocks(&task.kernel, &task.roots),
        kept: Vec::new(),
        count: 0,
    };
    stages.decide();
    let mut done = 0.0;
    for time in order {
        let length = horizons[time] - done;
        done = horizons[time];
        if length > 0.0 {
            let steps = fineness * (length / LONGEST_STEP).max(FEWEST_STEPS * length / done).ceil();
            for _ in 0..steps as usize {
                task.progress.check_cancelled()?;
                stages.step(length / steps);
            }
        }
        results
            .iter_mut()
            .zip(&task.roots)
            .for_each(|(result, &root)| result[time] = stages.values[root]);
    }
    Ok(Pass { values: results, stages: stages.count })
}

struct Stages<'a> {
    task: &'a Task<'a>,
    values: Vector,
    spare: Vector,
    masks: Vec<u8>,
    /// The second register of Ketcheson's low-storage form, for the timed rows.
    kept: Vec<f64>,
    count: usize,
}

impl Stages<'_> {
    /// One step of SSPRK(10,4), over this many expected jumps.
    fn step(&mut self, jumps: f64) {
        let (timed, part) = (self.task.kernel.goal(), jumps / LONGEST_STEP);
        self.values[..timed].clone_into(&mut self.kept);
        for _ in 0..4 {
            self.advance(part, 1.0);
            self.decide();
        }
        self.advance(part, 1.0);
        for (value, kept) in self.values.iter_mut().zip(&mut self.kept) {
            (*value, *kept) = (0.6 * *kept + 0.4 * *value, 0.04 * *kept + 0.36 * *value);
        }
        for _ in 0..4 {
            self.decide();
            self.advance(part, 1.0);
        }
        self.decide();
        self.advance(part, 0.6);
        self.task.kernel.accumulate(1.0, &self.kept, &mut self.values);
        self.decide();
    }

    /// One stage: an explicit Euler step over `part` of a jump, multiplied by `weight`.
    fn advance(&mut self, part: f64, weight: f64) {
        let mix = Mix { jumped: weight * part, now: weight * (1.0 - part), held: 0.0 };
        self.task.kernel.mix(mix, &self.masks, &self.values, &mut self.spare);
        std::mem::swap(&mut self.values, &mut self.spare);
        self.count += 1;
    }

    fn decide(&mut self) {
        self.task.kernel.decide(self.task.objective, &mut self.values);
        self.task.kernel.settle(&mut self.values);
    }
}
