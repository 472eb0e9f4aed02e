//! Figures with no time bound: probabilities, mean times and long-run shares.
//!
//! For these an optimal scheduler needs neither a clock nor memory. So policy iteration finds the
//! extremes on the plain decision process (`mdp`), with each policy evaluated by state elimination.
//! Probabilities and mean times are expected total rewards (`total_reward`), and long-run shares
//! are average rewards (`long_run`).

mod long_run;
mod mdp;
#[cfg(test)]
mod tests;
mod total_reward;

use super::kernel::state_elimination::{MAX_WORK, WorkLimit};
use super::query::{Objective, check_error};
use crate::diagnostic::Result;
use crate::lts::{Lts, StateId};
use crate::progress::Progress;
use crate::resources::Resources;
use mdp::{Mdp, Optimum};
use total_reward::TotalReward;

/// The least and the most that choices can make of a figure.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extremes {
    pub least: f64,
    pub most: f64,
    /// An estimate, from rounding and from options that rounding cannot tell apart.
    pub relative_error: f64,
}

/// An allowance for the relative error of an elimination.
fn rounding(nodes: usize) -> f64 {
    (nodes as f64 * f64::EPSILON).max(1e-12)
}

/// The solver for one LTS. All its figures share one limit on the work.
pub(crate) struct Unbounded {
    mdp: Mdp,
    /// The states in which time passes.
    tangible: Vec<StateId>,
    total_reward: TotalReward,
    work: WorkLimit,
}

impl Unbounded {
    pub fn new(lts: &Lts, resources: &Resources) -> Result<Self> {
        let lts = lts.without_instant_loops(resources)?;
        let tangible = (0..lts.state_count() as StateId)
            .filter(|&state| !lts.is_probabilistic(state))
            .collect();
        // The other half of the memory is for the state space, and for a second chain.
        let work =
            WorkLimit::new(MAX_WORK, &resources.progress).within_memory(resources.max_bytes / 2);
        Ok(Self { work, ..Self::of_mdp(Mdp::of_lts(&lts), tangible) })
    }

    fn of_mdp(mdp: Mdp, tangible: Vec<StateId>) -> Self {
        let work = WorkLimit::new(MAX_WORK, &Progress::new());
        Self { mdp, tangible, total_reward: TotalReward::default(), work }
    }

    #[cfg(test)]
    fn cancelled_by(mut self, progress: &Progress) -> Self {
        self.work.progress = progress.clone();
        self
    }

    /// The probability of ever reaching the hazard. The hazard's node is left at the rate 1, so
    /// that is the expected time spent in it.
    pub fn probability(&mut self) -> Result<Extremes> {
        let at_hazard = self.marked(&[self.mdp.hazard() as StateId]);
        let mut is_safe = self.mdp.can_avoid(&at_hazard);
        is_safe[self.mdp.after_hazard()] = false;
        // If the start cannot reach a safe node, the graph alone shows that the hazard is certain.
        if self.mdp.attractor(&is_safe, |_| true).picks[0].is_none() {
            return Ok(Extremes { least: 1.0, most: 1.0, relative_error: 0.0 });
        }
        self.extremes(&at_hazard, 1.0)
    }

    /// The expected time until the hazard.
    pub fn time(&mut self) -> Result<Extremes> {
        self.extremes(&self.marked(&self.tangible), f64::INFINITY)
    }

    /// The expected time that is spent in some tangible states before the hazard.
    pub fn time_in(&mut self, states: &[StateId]) -> Result<Extremes> {
        self.extremes(&self.marked(states), f64::INFINITY)
    }

    /// The long-run share of time that is spent in some tangible states. The LTS has no hazard.
    pub fn share_of(&mut self, states: &[StateId]) -> Result<Extremes> {
        let weights = |nodes: &[StateId]| self.marked(nodes).into_iter().map(f64::from).collect();
        let inside: Vec<f64> = weights(states);
        let mut time: Vec<f64> = weights(&self.tangible);
        time[self.mdp.after_hazard()] = 1.0;
        let mut optimum =
            |objective| long_run::optimum(&self.mdp, &inside, &time, objective, &mut self.work);
        let least = optimum(Objective::Best)?;
        let most = optimum(Objective::Worst)?;
        let tie_error = least.tie_error.max(most.tie_error);
        check_error(tie_error)?;
        Ok(Extremes {
            least: least.value.min(most.value).min(1.0),
            most: most.value.min(1.0),
            relative_error: rounding(time.len()).max(tie_error),
        })
    }

    fn marked(&self, nodes: &[StateId]) -> Vec<bool> {
        let mut marked = vec![false; self.mdp.edges.len()];
        nodes.iter().for_each(|&node| marked[node as usize] = true);
        marked
    }

    /// The extremes of the expected time in the rewarded nodes, which is known not to exceed
    /// `ceiling`.
    fn extremes(&mut self, is_rewarded: &[bool], ceiling: f64) -> Result<Extremes> {
        let mut optimum = |objective| {
            self.total_reward.optimum(&self.mdp, is_rewarded, objective, &mut self.work)
        };
        let least = optimum(Objective::Best)?;
        let most = if self.mdp.has_choices() {
            optimum(Objective::Worst)?
        } else {
            Optimum { value: least.value, tie_error: 0.0 }
        };
        // Ties can only hide a larger maximum, and none lies above the ceiling.
        let headroom = if most.value.is_normal() { ceiling / most.value - 1.0 } else { 0.0 };
        let tie_error = least.tie_error.max(most.tie_error.min(headroom));
        check_error(tie_error)?;
        Ok(Extremes {
            least: least.value.min(most.value).min(ceiling),
            most: most.value.min(ceiling),
            relative_error: rounding(is_rewarded.len()).max(tie_error),
        })
    }
}
