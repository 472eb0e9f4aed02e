//! The plain data that a simulation returns.

use serde::Serialize;

use crate::diagnostic::Warning;

/// Estimates from random runs of a statechart.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Simulation {
    pub(crate) format: u32,
    /// The model's name.
    pub model: String,
    /// The unit of every time.
    pub time_unit: String,
    /// The seed of the runs.
    pub seed: u64,
    /// The confidence level of each interval.
    pub confidence: f64,
    /// One entry for each hazard.
    pub hazards: Vec<SimulatedHazard>,
    /// What is doubtful in the model or the estimates.
    pub warnings: Vec<Warning>,
}

/// The estimates for one hazard.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SimulatedHazard {
    /// The hazard's name.
    pub name: String,
    /// Whether the runs were biased towards the hazard and weighted.
    pub importance_sampling: bool,
    /// The runs that the estimates rest on. Pilot runs are not among them.
    pub runs: u64,
    /// Whether a run met a choice. Those are made at random, so the figures are then no worst case.
    pub random_choices: bool,
    /// One entry for each mission time.
    pub results: Vec<SimulatedMission>,
}

/// The estimates at one mission time.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SimulatedMission {
    /// The mission time, or `None` if nothing depends on time.
    pub time: Option<f64>,
    /// For the hazard.
    #[serde(flatten)]
    pub hazard: Estimate,
    /// The smallest histories that were seen at the hazard, most probable first.
    pub cut_sets: Vec<SimulatedCutSet>,
}

/// The estimate of reaching the hazard with a history that includes some faults.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SimulatedCutSet {
    /// Their names, sorted.
    pub events: Vec<String>,
    /// Its probability.
    #[serde(flatten)]
    pub probability: Estimate,
}

/// An unbiased estimate of a probability.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean over the runs.
    pub estimate: f64,
    /// Its confidence interval. `None` where weighted runs had too few hits to tell.
    pub interval: Option<[f64; 2]>,
    /// The number of runs that counted towards it.
    pub hits: u64,
}
