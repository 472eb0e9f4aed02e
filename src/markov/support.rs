//! Which values are above zero at every time after the start. The rest are exactly zero, and a
//! solver need not chase their relative error.

use super::Objective;
use super::kernel::{Kernel, Vector};
use super::process::Instant;

/// A least fixed point. States are numbered breadth first, so sweeping backwards needs few rounds.
pub(super) fn positive(kernel: &Kernel<'_>, objective: Objective, start: Vector) -> Vec<bool> {
    let (process, width) = (kernel.process, kernel.lanes.width);
    let mut positive: Vec<bool> = start.iter().map(|&value| value > 0.0).collect();
    // A row that takes no time is swept with the first state that it can lead to.
    let mut rows: Vec<(usize, usize)> = (0..=process.goal_row()).map(|row| (row, row)).collect();
    for (row, instant) in process.instants() {
        let first = match instant {
            Instant::Draw(entries) => entries[0].link,
            Instant::Decision { options, .. } => options[0],
        };
        rows.push((rows[first.row as usize].0, row));
    }
    rows.remove(process.goal_row());
    rows.sort_unstable_by_key(|&(state, row)| (std::cmp::Reverse(state), row));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &(_, row) in &rows {
            for lane in 0..width {
                if positive[row * width + lane] {
                    continue;
                }
                let leads = |link| positive[kernel.index(link, lane)];
                let found = match (process.instant(row), objective) {
                    (None, _) => process.row(row)[1..].iter().any(|entry| leads(entry.link)),
                    (Some(Instant::Draw(entries)), _) => {
                        entries.iter().any(|entry| leads(entry.link))
                    }
                    (Some(Instant::Decision { options, .. }), Objective::Worst) => {
                        options.iter().copied().any(leads)
                    }
                    (Some(Instant::Decision { options, .. }), Objective::Best) => {
                        options.iter().copied().all(leads)
                    }
                };
                positive[row * width + lane] = found;
                changed |= found;
            }
        }
    }
    positive
}
