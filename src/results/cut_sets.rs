//! The figures of minimal cut sets.

use serde::Serialize;

use super::count::Count;
use super::json;
use super::sampled::Sampled;

/// The figures of one minimal cut set.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CutSetResults {
    /// The names of its faults, sorted.
    pub events: Vec<String>,
    /// The model-based probability; in a fault tree, the product. It is not a number if one of its
    /// faults has no probability, or if it is only bounded or sampled.
    pub probability: f64,
    /// A guaranteed lower and upper bound, where the exact probability is out of reach.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability_bounds: Option<[f64; 2]>,
    /// What random runs make of the probability, where it is not exact.
    #[serde(flatten)]
    pub sampled: Option<Sampled>,
    /// The least that choices can make it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case: Option<f64>,
    /// Its bounds, where it is only bounded, and so is not a number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case_bounds: Option<[f64; 2]>,
    /// Where distributions were fitted, an estimate of the error of `probability` against the true ones.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "json::optional_infinite")]
    pub relative_error: Option<f64>,
    /// The product of its faults' probabilities.
    pub naive: f64,
    /// `probability` over `naive`, or `None` if that is 0.
    pub ratio: Option<f64>,
    /// Its place by `probability`, from 1. Figures that agree within their error, or whose bounds
    /// overlap, share a place.
    pub rank: usize,
    /// Its place by `naive`.
    pub naive_rank: usize,
    /// The share of top events that it completes, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub barlow_proschan: Option<f64>,
}

/// A fault that has several opportunities to occur in a mission.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RepeatedFault {
    /// Its name.
    pub event: String,
    /// Whether it is a fault on demand. If not, it starts afresh when it is interrupted.
    pub on_demand: bool,
    /// The expected number of demands before the hazard, in the worst case, if that is known.
    pub demands: Option<f64>,
}

/// The cut sets that a limit on order or probability has dropped.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// How many they are.
    pub cut_sets: Count,
    /// An upper bound on what they add to the hazard's probability. In a static tree it is the sum of
    /// their products.
    pub rare_event: f64,
}

impl CutSetResults {
    /// One number for a picture or a ratio: the probability, its estimate, or the middle of close bounds.
    pub(crate) fn approximately(&self) -> Option<f64> {
        const CLOSE: f64 = 1.1;
        let close = self.probability_bounds.filter(|[low, high]| *high <= CLOSE * low);
        let rough =
            close.map(|[low, high]| low.midpoint(high)).or(self.sampled.map(|own| own.estimate));
        Some(self.probability).filter(|exact| !exact.is_nan()).or(rough)
    }

    /// A cut set of a static tree, whose probability is its product.
    pub(crate) fn of_product(events: Vec<String>, product: f64, rank: usize) -> Self {
        Self {
            events,
            probability: product,
            probability_bounds: None,
            sampled: None,
            best_case: None,
            best_case_bounds: None,
            relative_error: None,
            naive: product,
            ratio: (product > 0.0).then_some(1.0),
            rank,
            naive_rank: rank,
            barlow_proschan: None,
        }
    }
}
