//! Uniformisation (Jensen, 1953), for a process without choices.
//!
//! The value at a time is the sum, over k, of the value after k jumps times the Poisson probability
//! of k jumps by then. No term is negative, so tiny values keep their relative precision. One pass
//! through the jumps serves every time. Once a jump changes no value, no later one will, and the
//! pass ends there.

use super::task::{RootValues, TAIL_SHARE, Task, rounding};
use crate::ctmdp::kernel::poisson::Poisson;
use crate::diagnostic::Result;

/// The values are compared with those before them once in so many jumps.
const COMPARE_EVERY: usize = 32;

/// Gives `None` if it would take more than `most_jumps`.
pub(super) fn solve(task: &Task<'_>, most_jumps: usize) -> Result<Option<RootValues>> {
    let tail = TAIL_SHARE * task.precision * task.floor;
    let weights: Vec<Poisson> =
        task.horizons.iter().map(|&mean| Poisson::new(mean, tail)).collect();
    let jumps = weights.iter().map(|poisson| poisson.counts().end).max().unwrap_or(0);
    let mut sums = vec![vec![0.0; weights.len()]; task.roots.len()];
    let (mut values, mut next) = (task.start(), task.kernel.start());
    for count in 0..jumps {
        task.progress.check_cancelled()?;
        if count > most_jumps {
            return Ok(None);
        }
        if task.kernel.process.has_branches() {
            task.kernel.decide(task.objective, &mut values);
        }
        for (time, poisson) in
            weights.iter().enumerate().filter(|(_, p)| p.counts().contains(&count))
        {
            for (sum, &root) in sums.iter_mut().zip(&task.roots) {
                sum[time] += poisson.weight(count) * values[root];
            }
        }
        task.meter.reach(count as f64 / jumps as f64);
        task.kernel.jump(&values, &mut next);
        let timed = ..task.kernel.goal();
        if count % COMPARE_EVERY == COMPARE_EVERY - 1 && values[timed] == next[timed] {
            for (time, poisson) in weights.iter().enumerate() {
                let later: f64 =
                    poisson.iter().filter(|&(k, _)| k > count).map(|(_, weight)| weight).sum();
                sums.iter_mut()
                    .zip(&task.roots)
                    .for_each(|(sum, &root)| sum[time] += later * values[root]);
            }
            break;
        }
        std::mem::swap(&mut values, &mut next);
    }
    Ok(Some(RootValues {
        values: sums,
        relative_error: TAIL_SHARE * task.precision + rounding(jumps),
        is_estimate: false,
    }))
}
