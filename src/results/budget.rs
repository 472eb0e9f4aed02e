//! The plain data that a budget returns.

use serde::Serialize;

use crate::diagnostic::Warning;
use crate::results::{Fit, Verdict};

/// For each hazard with a requirement, the rates that would meet it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Budgets {
    pub(crate) format: u32,
    /// The model's name.
    pub model: String,
    /// The unit of every time and rate.
    pub time_unit: String,
    /// The mission times, at all of which a requirement must hold. Empty if nothing depends on time.
    pub times: Vec<f64>,
    /// One entry for each hazard.
    pub hazards: Vec<HazardBudget>,
    /// The fitted distributions, whose errors make the ranges approximate.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fits: Vec<Fit>,
    /// What is doubtful in the model or the figures.
    pub warnings: Vec<Warning>,
}

/// The budgets for one hazard.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HazardBudget {
    /// The hazard's name.
    pub name: String,
    /// The limit.
    pub at_most: f64,
    /// Whether the limit and the value are means per hour.
    pub per_hour: bool,
    /// The figure with the rates as given, where it is largest: for a tree with tests, just before they are due.
    /// It is not a number if it is only bounded.
    pub value: f64,
    /// Its bounds then. The ranges rest on upper bounds, so they are safe but may be too narrow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_bounds: Option<[f64; 2]>,
    /// Whether that meets the limit.
    pub verdict: Verdict,
    /// The components, if the model names any.
    pub components: Vec<Allowance>,
    /// The faults, each alone.
    pub faults: Vec<Allowance>,
}

/// What one component or fault may be changed to, with all else as it is.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Allowance {
    /// Its name.
    pub name: String,
    /// The sum of its faults' rates, if each has one.
    pub rate: Option<f64>,
    /// The probability of a lone fault that has one in place of a rate.
    pub probability: Option<f64>,
    /// The factors on all its rates and probabilities that meet the requirement, as ranges. With
    /// none, it cannot meet the requirement alone.
    pub factors: Vec<[f64; 2]>,
    /// The largest factor that was tried. A range that ends here may go on.
    pub searched_to: f64,
}
