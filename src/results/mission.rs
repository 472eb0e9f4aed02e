//! The figures of one hazard at one mission time.

use serde::Serialize;

use super::cut_sets::{CutSetResults, LeftOut, RepeatedFault};
use super::fits::FitCheck;
use super::importance::{self, Importance};
use super::json;
use super::requirement::{Peak, Requirement, ShortMission};
use super::safety_integrity::SafetyIntegrity;
use super::sampled::Sampled;
use super::stream::Stream;
use super::uncertainty::Uncertainty;

/// The figures of one hazard at one mission time.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct MissionResults {
    /// The mission time, or `None` if nothing depends on time.
    pub time: Option<f64>,
    /// The hazard's probability; the worst case, where there are choices. It is not a number if it is
    /// only bounded or sampled, or if a fault has no probability.
    pub probability: f64,
    /// A guaranteed lower and upper bound, where the exact probability is out of reach.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability_bounds: Option<[f64; 2]>,
    /// What random runs make of the probability, where it is not exact.
    #[serde(flatten)]
    pub sampled: Option<Sampled>,
    /// Whether those runs made open choices at random, so that their figures are no worst case.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub random_choices: bool,
    /// How the figure stands to the hazard's limit, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requirement: Option<Requirement>,
    /// The highest probability in the mission, for a tree with a limit whose probability can fall again.
    #[serde(skip)]
    pub(crate) peak: Option<Peak>,
    /// An upper bound on the peak, where the peak itself is out of reach.
    #[serde(skip)]
    pub(crate) peak_bound: Option<f64>,
    #[serde(skip)]
    pub(crate) short_mission: Option<ShortMission>,
    /// The figures for many units, if those were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fleet: Option<Fleet>,
    /// For a sequence, its probability times the frequency of its initiating event.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency: Option<f64>,
    /// The bounds of that, where the probability is only bounded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency_bounds: Option<[f64; 2]>,
    /// The least that choices can make it. `None` without choices and under the step scheduler.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case: Option<f64>,
    /// Its bounds, where it is only bounded, and so is not a number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case_bounds: Option<[f64; 2]>,
    /// For a statechart or a dynamic tree, the probability of the static tree made from its cut sets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub naive: Option<f64>,
    /// Where cut sets exceed their naive products, the faults in them that have several
    /// opportunities to occur, where a product allows for one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub repeated_faults: Vec<RepeatedFault>,
    /// For a statechart or a dynamic tree, an estimate of the absolute error of each fault's elasticity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub elasticity_error: Option<f64>,
    /// The bound on the relative error of each probability here. Where distributions were fitted, it
    /// is an estimate of the hazard's error against the true ones, and each cut set has its own.
    #[serde(serialize_with = "json::maybe_infinite")]
    pub relative_error: f64,
    /// Whether the solver found its error by comparing step sizes, so that it is no proven bound.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub error_is_estimate: bool,
    /// Set if distributions were fitted: the bound on the relative error for the fitted model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver_error: Option<f64>,
    /// Set if distributions were fitted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit_check: Option<FitCheck>,
    /// For a fault tree, the sum of the products of the counted cut sets: an approximation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rare_event: Option<f64>,
    /// For a fault tree, 1 - Π(1 - product) over the counted cut sets: an approximation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_cut_upper_bound: Option<f64>,
    /// What the limits on order and probability have dropped, where that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_out: Option<LeftOut>,
    /// For a fault tree that depends on time, its figures over the whole mission.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub safety_integrity: Option<SafetyIntegrity>,
    /// The probability in each phase of each alignment.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub phases: Vec<PhaseResults>,
    /// The spread of the probability, if trials were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<Uncertainty>,
    /// The most probable cut sets, in that order. For a static tree it holds 1000 at most, and
    /// [`all_cut_sets`](Self::all_cut_sets) gives any more that were asked for.
    pub cut_sets: Vec<CutSetResults>,
    #[serde(skip)]
    pub(crate) stream: Option<Stream>,
    /// The faults, by rank.
    #[serde(serialize_with = "importance::serialize_faults")]
    pub importance: Vec<Importance>,
    /// The components, by rank, if the model names any.
    #[serde(
        serialize_with = "importance::serialize_components",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub components: Vec<Importance>,
}

/// One phase of an alignment.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PhaseResults {
    /// The alignment's name.
    pub alignment: String,
    /// The phase's name.
    pub phase: String,
    /// Its share of the time.
    pub time_fraction: f64,
    /// The hazard's probability while it holds.
    pub probability: f64,
}

/// A hazard among independent units. These figures have the relative error of the probability.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Fleet {
    /// How many there are.
    pub units: u64,
    /// Whether the figures come from the upper bound of a probability that is only bounded.
    pub is_upper_bound: bool,
    /// The expected number of units with the hazard.
    pub expected: f64,
    /// The probability that there is any.
    pub at_least_one: f64,
    /// The expected number in the best case, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case_expected: Option<f64>,
    /// The probability of any in the best case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case_at_least_one: Option<f64>,
}

impl MissionResults {
    /// All cut sets within [`Options::limit`](crate::Options::limit), the most probable first. Those of
    /// a static tree are produced as they are asked for, so there can be any number.
    pub fn all_cut_sets(&self) -> impl Iterator<Item = CutSetResults> + Send + '_ {
        let held = if self.stream.is_some() { &[] } else { &self.cut_sets[..] };
        self.stream.iter().flat_map(Stream::rows).chain(held.iter().cloned())
    }

    pub(crate) fn new(time: Option<f64>, probability: f64, relative_error: f64) -> Self {
        Self { time, probability, relative_error, ..Self::default() }
    }

    /// The least and the most that the probability can be, by its bounds or its error.
    pub(crate) fn guaranteed_range(&self) -> [f64; 2] {
        let unknown = self.probability.is_nan().then_some([0.0, 1.0]);
        self.probability_bounds.or(unknown).unwrap_or(self.within_error(self.probability))
    }

    /// The range that the error leaves around a figure.
    pub(crate) fn within_error(&self, figure: f64) -> [f64; 2] {
        let error = self.relative_error;
        [figure / (1.0 + error), if error < 1.0 { figure / (1.0 - error) } else { 1.0 }]
    }

    /// The error that decides how many digits are shown. Three are, however rough a fit.
    pub(crate) fn shown_error(&self) -> f64 {
        self.solver_error
            .map_or(self.relative_error, |solver| self.relative_error.min(1e-3).max(solver))
    }
}
