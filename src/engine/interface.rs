//! What the commands need of a model, whatever its kind.
//!
//! Hazards and faults are given by their position in the expanded model. `at` is always the
//! position of a mission time in the [`Study`].

use super::common::classical::{ClassicalTree, Scores};
use super::common::cut_set_lookup::CutSetLookup;
use super::common::deviate_sample::DeviateSample;
use super::common::process::Process;
use super::common::simulation::SimulationTask;
use super::options::Options;
use super::study::Study;
use crate::ctmdp::Extremes;
use crate::diagnostic::{Result, Warning};
use crate::importance::Measure;
use crate::lts::CutSet;
use crate::model::question::Question;
use crate::model::tree::Tree;
use crate::results::Effect;
use crate::results::{Fit, HazardLifetime, HazardResults, MissionResults, Scenario};
use crate::semantics::any_system::AnyCompiled;
use crate::simulation::Findings;

/// Rate sensitivities are shown with three digits, so they are solved to this relative precision.
pub(crate) const SENSITIVITY_PRECISION: f64 = 1e-5;
/// The spread of the trials hides any error below this, so they are solved no more precisely.
pub(crate) const TRIAL_PRECISION: f64 = 1e-6;

/// The methods of one kind of model, applied to one model.
pub(crate) trait Engine: Sync {
    /// What is unused or cannot happen, as far as the text shows it.
    fn lint(&self) -> Vec<Warning>;

    /// Adds what only a bounded exploration shows.
    fn check(&self, _warnings: &mut Vec<Warning>) {}

    /// A hazard's probability over time, and its leading cut sets with theirs.
    fn solve<'a>(
        &'a self,
        study: &'a Study<'a>,
        hazard: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<Solved<'a>>;

    /// The figure that a hazard's requirement is held against, as a function of the rates.
    fn rate_response<'a>(
        &'a self,
        study: &'a Study<'a>,
        hazard: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<Box<dyn RateResponse + 'a>>;

    /// The name and length of a fixed delay that can affect a hazard, but is longer than a time.
    fn longer_fixed_delay(&self, _hazard: usize, _time: f64) -> Option<(String, f64)> {
        None
    }

    /// The figures of a hazard that need no mission time.
    fn lifetime(
        &self,
        hazard: usize,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Result<HazardLifetime>;

    /// The probability that a question asks for, and the fits that it rests on.
    fn answer(
        &self,
        question: &Question,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Extremes, Vec<Fit>)>;

    /// Estimates from random runs.
    fn simulate(&self, task: &SimulationTask<'_>) -> Result<Findings>;

    /// The steps of the model up to a hazard. Every run shows at least the faults in `shown`.
    fn steps(&self, hazard: usize, shown: &[usize]) -> Result<AnyCompiled<'_>>;

    /// For work on [`steps`](Self::steps), a warning if fitted distributions miss the hazard.
    fn fit_warning(&self, _study: &Study<'_>, _hazard: usize) -> Result<Option<Warning>> {
        Ok(None)
    }

    /// The process that reaches a hazard with a history that includes some faults, for another
    /// checker. `times` are the mission times, or the reason why there are none.
    fn process(
        &self,
        hazard: usize,
        faults: &[usize],
        times: &Result<Vec<f64>>,
        options: &Options,
    ) -> Result<Process>;

    /// The fault tree of the minimal cut sets, unless the model is a fault tree itself.
    fn generated_tree(&self) -> Result<Option<Tree>> {
        Ok(None)
    }

    /// The probability of each gate at the longest mission time, where that can be had.
    fn gate_probabilities(&self, study: &Study<'_>) -> Vec<Option<f64>>;
}

/// What [`Engine::solve`] returns.
pub(crate) struct Solved<'a> {
    /// The probabilities, the counts, the leading cut sets and the curves.
    pub results: HazardResults,
    pub hazard: Box<dyn SolvedHazard + 'a>,
}

/// A hazard whose state space or diagram is at hand, so that more can be asked of it.
pub(crate) trait SolvedHazard: Sync {
    /// The fault tree that the classical measures are taken in, unless that is out of reach.
    fn classical_tree(&self) -> Option<&ClassicalTree>;

    /// The model-based measures of some groups of faults. The first groups are the faults alone.
    fn model_based_scores(
        &self,
        missions: &[MissionResults],
        groups: &[Vec<usize>],
        measures: &[Measure],
    ) -> Result<Scores>;

    fn cut_set_lookup(&self) -> Option<CutSetLookup<'_>>;

    /// The listed cut sets that have runs, those of the longest mission first.
    fn cut_sets_with_runs(&self) -> &[CutSet] {
        &[]
    }

    /// A shortest run of such a cut set, and the orders that its faults must keep.
    fn scenario(&self, _cut_set: &CutSet) -> Result<Option<Scenario>> {
        Ok(None)
    }

    /// What the failure effects and the rate sensitivities are worked out from.
    fn evidence(&self, results: &HazardResults) -> Result<Evidence<'_>>;

    /// The means to solve the hazard again with its deviates sampled. `None` if it has no figure.
    fn trials(&self, warnings: &mut Vec<Warning>) -> Result<Option<TrialSolver<'_>>>;

    /// Completes the results with what must come after all of the above.
    fn finish(&self, _results: &mut HazardResults, _warnings: &mut Vec<Warning>) -> Result<()> {
        Ok(())
    }
}

/// Gives one [`Trial`] for each mission time.
pub(crate) type TrialSolver<'a> = Box<dyn Fn(&DeviateSample) -> Result<Vec<Trial>> + Sync + 'a>;

/// One trial of an uncertainty analysis at one mission time.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub probability: f64,
    /// Whether the hazard's requirement is missed. `None` if it has none, or if that is not known.
    pub is_over_limit: Option<bool>,
    /// Whether a sampled number lay outside its range, and was moved to the nearer end.
    pub is_clamped: bool,
    /// With fitted distributions, the relative error against the true ones, which may be infinite. Else 0.
    pub fit_error: f64,
}

/// What an engine knows of the effect of each fault on a hazard, and the means to learn the rest.
pub(crate) struct Evidence<'a> {
    /// The faults that are ranked.
    pub faults: Vec<usize>,
    /// For each fault of the model, its effect if that needs no further solution.
    pub known_effects: Vec<Option<Effect>>,
    /// The hazard's probability at each time.
    pub probabilities: Vec<f64>,
    pub relative_error: f64,
    pub screening: Screening<'a>,
    /// The hazard's probability at each time, with one fault switched off.
    pub without: Box<dyn Fn(usize) -> Option<Vec<f64>> + Sync + 'a>,
    /// That at the longest mission time, with a factor on the rates of some faults.
    #[expect(clippy::type_complexity)]
    pub scaled: Box<dyn Fn(&[usize], f64) -> Option<f64> + Sync + 'a>,
}

/// How the faults and components that are worth a solution of their own are picked.
pub(crate) enum Screening<'a> {
    /// Solutions are costly, so few are made. These are the faults' elasticities.
    ByElasticity(Vec<f64>),
    /// Solutions are cheap, so only long lists are cut, by the criticality in this tree.
    ByCriticality(&'a ClassicalTree),
    /// The hazard has no figure that a rate could move.
    Nothing,
}

/// A hazard's figure as a function of a factor on the rates of some faults.
pub(crate) trait RateResponse: Sync {
    /// The faults that can matter.
    fn faults(&self) -> Vec<usize>;

    /// The figure at each time. `None` if the faults cannot be scaled so.
    fn scaled(&self, faults: &[usize], factor: f64) -> Result<Option<Vec<f64>>>;

    /// Set if the figure with the rates as given is only bounded. All figures are upper bounds then.
    fn bounds(&self, _at: usize) -> Option<[f64; 2]> {
        None
    }

    /// The largest factor on a fault for which the figure still holds.
    fn largest_factor(&self, _fault: usize) -> f64 {
        f64::INFINITY
    }

    /// Set if the figure rests on fitted distributions.
    fn fit_errors(&self) -> Option<&dyn FitErrors> {
        None
    }
}

/// How figures that rest on fitted distributions stand to those under the true ones.
pub(crate) trait FitErrors: Sync {
    /// The figure to state for the rates as given, and its relative error.
    fn stated(&self, at: usize, solved: f64, solver_error: f64) -> (f64, f64);

    /// The most that the true figure can be, with the rates as given.
    fn upper_limit(&self, at: usize) -> f64;

    /// The same with a factor on the rates of some faults, none of which is fitted.
    fn upper_limit_scaled(&self, at: usize, faults: &[usize], factor: f64) -> f64;
}
