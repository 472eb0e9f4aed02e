//! What `analyze` returns, down to each hazard.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::count::Count;
use super::curves::Curves;
use super::event_trees::EndState;
use super::failure_effects::{FailureEffect, RateSensitivities, RateSensitivity};
use super::fits::Fit;
use super::mission::MissionResults;
use super::requirement::Verdict;
use super::scenario::Scenario;
use super::scheduler::Scheduler;
use super::single_points::SinglePoints;
use crate::diagnostic::Warning;
use crate::model::origin::Origin;
use crate::model::{Model, ModelKind};

/// All that an analysis found.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Results {
    pub(crate) format: u32,
    /// The model's name.
    pub model: String,
    /// Its kind.
    pub kind: ModelKind,
    #[serde(skip)]
    pub(crate) description: Option<String>,
    /// The unit of every time.
    pub time_unit: String,
    /// What choices could know.
    pub scheduler: Scheduler,
    #[serde(skip)]
    pub(crate) parameters: Vec<(String, String)>,
    /// Each fault that has a description, with it.
    #[serde(skip)]
    pub(crate) described_faults: Vec<(String, String)>,
    /// One entry for each hazard that was analysed.
    pub hazards: Vec<HazardResults>,
    /// The end states of event trees, where all their sequences have frequencies.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub end_states: Vec<EndState>,
    /// The distributions of a statechart that phase-type ones stood in for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fits: Vec<Fit>,
    /// What is doubtful in the model or the figures.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(crate) origin: Origin,
    /// The options, as words of a command line.
    #[serde(skip)]
    pub(crate) arguments: Vec<String>,
    #[serde(skip)]
    pub(crate) analysed: Option<Arc<AnalysedModel>>,
}

/// The results for one hazard.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HazardResults {
    /// The hazard's name.
    pub name: String,
    #[serde(skip)]
    pub(crate) description: Option<String>,
    /// How its probabilities were computed.
    pub method: Method,
    /// For a statechart, what was done instead of building its whole state space.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub techniques: Vec<Technique>,
    /// For a sequence of an event tree, the event that its probabilities are conditional on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub initiating_event: Option<String>,
    /// For a sequence, the end states that it counts towards.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub end_states: Vec<String>,
    /// The number of minimal cut sets, listed or not. `None` where the tree was too large.
    pub cut_set_count: Option<Count>,
    /// That number for each order, from 0.
    pub cut_sets_by_order: Option<Vec<Count>>,
    /// If set, the search for cut sets ended after this order, and there may be larger ones. The counts,
    /// the naive figure and the classical measures then cover only those that were found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complete_to_order: Option<usize>,
    /// If set, larger cut sets are neither counted nor listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_order: Option<usize>,
    /// If set, less probable cut sets are not listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<f64>,
    /// Whether only the cut sets that were asked for by name are listed.
    #[serde(skip)]
    pub(crate) has_chosen_cut_sets: bool,
    /// Whether the cut sets are prime implicants, in which a working event reads `not NAME`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub prime_implicants: bool,
    /// What is enough for it by itself. `None` where that was not worked out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub single_points: Option<SinglePoints>,
    /// One entry for each mission time.
    pub results: Vec<MissionResults>,
    /// For a statechart or a dynamic tree, how each listed cut set happens.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Scenario>,
    /// Probabilities over time, unless [`Options::curves`](crate::Options::curves) is off or nothing
    /// depends on time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curves: Option<Curves>,
    /// After [`Options::report`](crate::Options::report), what each fault of the model does to it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub failure_effects: Vec<FailureEffect>,
    /// After [`Options::report`](crate::Options::report), its probability as rates change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_sensitivities: Option<RateSensitivities>,
}

/// How probabilities were computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// From the uniform continuous-time Markov decision process of a statechart or a dynamic tree.
    Uctmdp,
    /// From the binary decision diagram of a fault tree.
    Bdd,
    /// As guaranteed bounds, for a fault tree or a statechart that is too large for exact figures.
    Bounds,
    /// As confidence intervals, from random runs of a statechart.
    Sampling,
}

/// A way around the whole state space of a statechart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Technique {
    /// Independent parts were solved each by itself.
    Modules,
    /// Like parts were counted, and like cut sets solved once.
    Symmetry,
    /// Unlikely states were left out, and what they can add was bounded.
    Truncation,
    /// Nearly alike parts were given the same rates, and what that can change was bounded.
    AveragedRates,
    /// Random runs were made.
    Sampling,
}

/// The model behind some results, which a report draws and tabulates.
#[derive(Debug)]
pub(crate) struct AnalysedModel {
    /// As it was read.
    pub given: Model,
    /// With its common causes and alignments as faults and gates. Positions refer to this one.
    pub expanded: Model,
    /// The position of each hazard of the results.
    pub hazards: Vec<usize>,
    /// The probability of each fault at the longest mission time.
    pub faults: Vec<f64>,
    /// That of each gate of a tree, unless it would cost too much.
    pub gates: Vec<Option<f64>>,
}

impl Results {
    /// Every hazard at every time.
    pub(crate) fn missions(&self) -> impl Iterator<Item = (&HazardResults, &MissionResults)> {
        self.hazards
            .iter()
            .flat_map(|hazard| hazard.results.iter().map(move |mission| (hazard, mission)))
    }

    /// Whether every requirement is met at every mission time, as it is if there are none.
    pub fn meets_requirements(&self) -> bool {
        let missions = self.hazards.iter().flat_map(|hazard| &hazard.results);
        missions
            .filter_map(|mission| mission.requirement.as_ref())
            .all(|requirement| requirement.verdict == Verdict::Met)
    }
}

impl HazardResults {
    /// The figures at the longest mission time.
    pub(crate) fn longest(&self) -> &MissionResults {
        let later = |a: &'_ &MissionResults, b: &'_ &MissionResults| {
            a.time.unwrap_or(0.0).total_cmp(&b.time.unwrap_or(0.0))
        };
        self.results.iter().max_by(later).expect("a hazard has a result")
    }

    /// The components or faults whose rates move it most, the one most worth improving first.
    pub(crate) fn sensitivity_rows(&self) -> &[RateSensitivity] {
        self.rate_sensitivities.as_ref().map_or(&[], |all| &all.rows)
    }

    /// Takes the less probable cut sets off the lists, with their runs and curves.
    pub(crate) fn drop_cut_sets_below(&mut self, cut_off: f64) {
        for mission in &mut self.results {
            mission.cut_sets.retain(|row| row.probability >= cut_off);
        }
        let rows = self.results.iter().flat_map(|mission| &mission.cut_sets);
        let listed: FxHashSet<&Vec<String>> = rows.map(|row| &row.events).collect();
        self.scenarios.retain(|scenario| listed.contains(&scenario.events));
        if let Some(curves) = &mut self.curves {
            curves.cut_sets.retain(|curve| listed.contains(&curve.events));
        }
    }

    /// Whether it has exactly so many cut sets.
    pub(crate) fn counts(&self, count: usize) -> bool {
        self.cut_set_count.as_ref().and_then(Count::to_u64) == Some(count as u64)
    }
}
