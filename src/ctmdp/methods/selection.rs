//! Picks the method for a task, and turns what it computes into solutions.

use super::task::{FLOORS, IMPLICIT_VECTORS, MAX_JUMPS, RootValues, Task};
use super::{
    chebyshev, implicit_euler, runge_kutta, time_abstract, timed_uniformisation, uniformisation,
};
use crate::ctmdp::kernel::graph_analysis::positive_roots;
use crate::ctmdp::kernel::process::Process;
use crate::ctmdp::query::{Query, SchedulerClass, Solution, check_error};
use crate::diagnostic::Result;

/// Up to this many links read in all, uniformisation is quick enough, and its error is proven.
const SMALL_WORK: f64 = 1e7;
/// The number of jumps beyond which the Chebyshev series is tried.
const MANY_JUMPS: f64 = 40.0;
/// The numbers of jumps beyond which a process counts as stiff.
const STIFF_JUMPS_WITHOUT_CHOICES: f64 = 5e5;
const STIFF_JUMPS_WITH_CHOICES: f64 = 2e4;
const FEW_ROWS: usize = 2000;
/// Values get so many jumps to settle besides two for each state, if that reads no more links than this.
const SETTLING_JUMPS: usize = 100;
const SETTLING_WORK: usize = 20_000_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// For a process without choices.
    Uniformisation,
    /// The same, but it gives up unless the values settle within this many jumps.
    Settling { most_jumps: usize },
    /// For a process without choices. It gives up if the series does not converge.
    Chebyshev,
    /// For the timed scheduler. It gives up if the best options switch too often.
    TimedUniformisation,
    /// For the timed scheduler.
    RungeKutta,
    /// For the timed scheduler. It gives up after this many Gauss-Seidel sweeps.
    ImplicitEuler { max_sweeps: f64 },
    /// For the step scheduler.
    TimeAbstract,
}

impl Method {
    /// The methods that suit a task, in the order in which to try them. The last never gives up.
    pub fn candidates(task: &Task<'_>, scheduler: SchedulerClass) -> Vec<Method> {
        let has_choices = task.kernel.process.has_choices();
        if has_choices && scheduler != SchedulerClass::Timed {
            return vec![Method::TimeAbstract];
        }
        let jumps = task.longest();
        let is_large = jumps * task.kernel.work as f64 > SMALL_WORK;
        let stiff_jumps =
            if has_choices { STIFF_JUMPS_WITH_CHOICES } else { STIFF_JUMPS_WITHOUT_CHOICES };
        let mut methods = Vec::new();
        // A long chain of phases is hard for the other methods, but is soon run through.
        let most_jumps = 2 * task.kernel.process.goal_row() + SETTLING_JUMPS;
        let may_settle = !has_choices && jumps > 10.0 * most_jumps as f64 && jumps <= MAX_JUMPS;
        if is_large && may_settle && most_jumps * task.kernel.work <= SETTLING_WORK {
            methods.push(Method::Settling { most_jumps });
        }
        if is_large && jumps > stiff_jumps && task.max_vectors >= IMPLICIT_VECTORS {
            // With more sweeps than this, uniformisation would be about as cheap.
            methods.push(Method::ImplicitEuler { max_sweeps: jumps.min(MAX_JUMPS) / 2.0 });
        }
        if has_choices && task.switches_often && jumps <= stiff_jumps {
            methods.push(Method::RungeKutta);
        } else if has_choices {
            methods.extend([Method::TimedUniformisation, Method::RungeKutta]);
        } else {
            if is_large && jumps > MANY_JUMPS {
                methods.push(Method::Chebyshev);
            }
            methods.push(Method::Uniformisation);
        }
        methods
    }

    /// Gives `None` if the method gives up.
    pub fn run(self, task: &Task<'_>) -> Result<Option<RootValues>> {
        // The cost of every other method grows with the number of jumps.
        if !matches!(self, Method::ImplicitEuler { .. }) {
            task.check_jumps()?;
        }
        match self {
            Method::Uniformisation => uniformisation::solve(task, usize::MAX),
            Method::Settling { most_jumps } => uniformisation::solve(task, most_jumps),
            Method::Chebyshev => chebyshev::solve(task),
            Method::TimedUniformisation => timed_uniformisation::solve(task, None),
            Method::RungeKutta => runge_kutta::solve(task).map(Some),
            Method::TimeAbstract => time_abstract::solve(task).map(Some),
            Method::ImplicitEuler { max_sweeps } => {
                let found = implicit_euler::solve(task, max_sweeps);
                task.progress.check_cancelled()?;
                if let Some(found) = &found {
                    check_error(found.relative_error)?;
                }
                Ok(found)
            }
        }
    }
}

/// Whether the implicit method will follow each switch of a choice by elimination. Lanes do not speed
/// that up, and those that no run reaches would add switches of their own.
pub(crate) fn is_small_and_stiff(process: &Process, query: Query<'_>) -> bool {
    let jumps = process.rate * query.mission_times.iter().copied().fold(0.0, f64::max);
    process.has_choices() && jumps > STIFF_JUMPS_WITH_CHOICES && process.row_count() < FEW_ROWS
}

/// Gives a solution for each start of the process, and within that for each cut set.
pub(crate) fn solve(task: Task<'_>, scheduler: SchedulerClass) -> Result<Vec<Solution>> {
    let methods = Method::candidates(&task, scheduler);
    solve_by(task, &methods)
}

/// Like [`solve`], by the first of `methods` that does not give up. The last must not.
pub(super) fn solve_by(mut task: Task<'_>, methods: &[Method]) -> Result<Vec<Solution>> {
    let is_positive = positive_roots(
        &task.kernel,
        task.objective,
        task.terminal_values,
        &task.roots,
        task.progress,
    )?;
    let roots = task.roots.iter().zip(&is_positive);
    task.roots = roots.filter(|&(_, &is_positive)| is_positive).map(|(&root, _)| root).collect();

    let mut found = RootValues::default();
    if !task.roots.is_empty() {
        for floor in FLOORS {
            task.floor = floor;
            let first = methods.iter().find_map(|method| method.run(&task).transpose());
            found = first.expect("the last method does not give up")?;
            if !found.values.iter().any(|values| task.is_below_floor(values)) {
                break;
            }
        }
    }

    let mut solved = found.values.into_iter();
    let solution = |is_positive: bool| {
        if !is_positive {
            let values = vec![0.0; task.horizons.len()];
            return Solution { values, relative_error: 0.0, is_estimate: false, underflow: false };
        }
        let values = solved.next().expect("each positive root has been solved");
        Solution {
            underflow: task.is_below_floor(&values),
            values: values.into_iter().map(|value| value.min(1.0)).collect(),
            relative_error: found.relative_error,
            is_estimate: found.is_estimate,
        }
    };
    Ok(is_positive.into_iter().map(solution).collect())
}
