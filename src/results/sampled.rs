//! A probability that is known from random runs.

use serde::Serialize;

/// An estimate of a probability, with its confidence interval. That is no guarantee.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sampled {
    /// The mean over the runs.
    #[serde(rename = "probability_estimate")]
    pub estimate: f64,
    /// The ends of the interval.
    #[serde(rename = "probability_interval")]
    pub interval: [f64; 2],
    /// Its confidence level.
    pub confidence: f64,
}
