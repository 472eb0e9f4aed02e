//! Which values are above zero at every time after the start. The rest are exactly zero, and a
//! solver need not chase their relative error.

use super::Objective;
use super::kernel::Kernel;

/// A least fixed point. States are numbered breadth first, so sweeping backwards needs few rounds.
pub(super) fn positive(kernel: &Kernel<'_>, objective: Objective) -> Vec<bool> {
    let (process, width) = (kernel.process, kernel.lanes.width);
    let mut positive: Vec<bool> = kernel.start().iter().map(|&value| value > 0.0).collect();
    // A decision is swept with the first state that it can lead to.
    let mut rows: Vec<(usize, usize)> = (0..process.goal_row()).map(|row| (row, row)).collect();
    rows.extend(process.decisions().map(|(row, options)| (options[0].row as usize, row)));
    rows.sort_unstable_by_key(|&(state, row)| (std::cmp::Reverse(state), row));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &(_, row) in &rows {
            for lane in 0..width {
                if positive[row * width + lane] {
                    continue;
                }
                let leads = |link| positive[kernel.index(link, lane)];
                let found = match (row.checked_sub(process.goal_row() + 1), objective) {
                    (None, _) => process.row(row)[1..].iter().any(|entry| leads(entry.link)),
                    (Some(at), Objective::Worst) => process.options[at].iter().copied().any(leads),
                    (Some(at), Objective::Best) => process.options[at].iter().copied().all(leads),
                };
                positive[row * width + lane] = found;
                changed |= found;
            }
        }
    }
    positive
}
