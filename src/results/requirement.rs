//! Verdicts, and the figures that they rest on.

use serde::Serialize;

/// A hazard's figure beside its limit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Requirement {
    /// The limit.
    pub at_most: f64,
    /// Whether the limit and the value are means per hour of the mission, not probabilities.
    pub per_hour: bool,
    /// The worst case, at its peak within the mission. It is not a number if it is only bounded.
    pub value: f64,
    /// When that peak is, if it is not at the end of the mission.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_time: Option<f64>,
    /// What the value and its error allow one to say.
    pub verdict: Verdict,
    /// The limit over the value: above 1 there is room.
    #[serde(serialize_with = "super::json::maybe_infinite")]
    pub margin: f64,
    /// Set if the mission is shorter than a test interval that matters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub short_mission: Option<ShortMission>,
    /// A sentence that must be read with the verdict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caveat: Option<String>,
    /// Whether a confidence interval was held against the limit, so that the verdict is no guarantee.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub rests_on_sampling: bool,
    /// Whether only the later missions of a test interval keep it from being met.
    #[serde(skip)]
    pub(crate) is_met_at_first_only: bool,
    /// The limit as a probability within this mission.
    #[serde(skip)]
    pub(crate) allowed: f64,
}

/// Whether a requirement holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// The figure is within the limit, even with its error.
    Met,
    /// It is beyond the limit, even with its error.
    Violated,
    /// The limit lies within the figure's error or bounds, or there is no figure, or it is met
    /// only in the first missions after a test.
    TooCloseToCall,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Verdict::Met => "met",
            Verdict::Violated => "violated",
            Verdict::TooCloseToCall => "too close to call",
        })
    }
}

/// What a mission comes to when it does not start just after the tests.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ShortMission {
    /// The faults whose tests the mission does not reach, those that add most first.
    pub events: Vec<String>,
    /// The longest of their test intervals.
    pub test_interval: f64,
    /// The hazard's probability in a mission that ends just before all those tests are due.
    pub probability: f64,
    /// Whether that is notably above the probability in a first mission.
    #[serde(skip)]
    pub(crate) is_notable: bool,
}

/// The highest probability within a mission.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Peak {
    pub time: f64,
    pub probability: f64,
}
