//! Estimates and confidence intervals, where the runs support them.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, Normal};

use super::tally::{Moments, Tally};

/// With fewer hits of equal weight, the normal approximation gives no interval worth stating.
const LEAST_EFFECTIVE_HITS: f64 = 30.0;
/// Cochran's rule: a mean is about normal once the samples are this many times their squared skewness.
const SAMPLES_PER_SKEW: f64 = 25.0;

/// An unbiased estimate of a probability.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean over the runs. It is not a number where there is no interval.
    pub estimate: f64,
    /// Its confidence interval. `None` where the weights of the runs do not support one.
    pub interval: Option<[f64; 2]>,
    /// The number of runs that counted towards it.
    pub hits: u64,
}

impl Estimate {
    /// How far the interval reaches from the estimate, as a share of that. Infinite without one.
    pub(crate) fn relative_width(&self) -> f64 {
        let reach =
            self.interval.map(|[low, high]| (high - self.estimate).max(self.estimate - low));
        reach.map_or(f64::INFINITY, |reach| reach / self.estimate)
    }
}

/// Turns the sums of some runs into estimates.
pub(super) struct Estimator<'a> {
    tally: &'a Tally<'a>,
    /// Of the normal distribution, for the confidence level.
    quantile: f64,
    /// For weighted runs, what may have stayed unseen, as a share of the hazard's estimate.
    unseen: Option<f64>,
}

impl<'a> Estimator<'a> {
    /// `frontier` is set for weighted runs: the probability of going where their guide has no advice.
    pub fn new(tally: &'a Tally<'a>, confidence: f64, frontier: Option<f64>) -> Self {
        let unseen = frontier.map(|frontier| {
            // Beyond the guide, paths keep their weight, and one in a few may have missed the hazard by luck.
            let Moments { hits, sum, squares, .. } = tally.unguided;
            let missed = -((1.0 - confidence) / 2.0).ln();
            let weight = (missed * squares / sum).min(sum) * tally.unit / tally.runs as f64;
            (if hits > 0 { weight } else { frontier }) / tally.mean()
        });
        Self { tally, quantile: Normal::standard().inverse_cdf(confidence.midpoint(1.0)), unseen }
    }

    pub fn of(&self, moments: Moments) -> Estimate {
        let mean = moments.sum / self.tally.runs as f64;
        let interval = match self.unseen {
            None => Some(self.wilson(mean)),
            Some(unseen) => self.normal(moments, unseen),
        };
        let unit = self.tally.unit;
        let estimate = if interval.is_some() { (mean * unit).min(1.0) } else { f64::NAN };
        let interval = interval.map(|[low, high]| {
            [(low * unit).clamp(0.0, estimate), (high * unit).clamp(estimate, 1.0)]
        });
        Estimate { estimate, interval, hits: moments.hits }
    }

    fn wilson(&self, share: f64) -> [f64; 2] {
        let (runs, z) = (self.tally.runs as f64, self.quantile);
        let (prior, variance) = (z * z / runs, share * (1.0 - share) / runs);
        let width = z * (variance + prior / (4.0 * runs)).sqrt();
        [-width, width].map(|offset| (share + prior / 2.0 + offset) / (1.0 + prior))
    }

    fn normal(
        &self,
        Moments { sum, squares, cubes, .. }: Moments,
        unseen: f64,
    ) -> Option<[f64; 2]> {
        let (runs, z) = (self.tally.runs as f64, self.quantile);
        let is_supported = sum > 0.0
            && sum * sum >= LEAST_EFFECTIVE_HITS * squares
            && squares.powi(3) >= SAMPLES_PER_SKEW * cubes * cubes
            && unseen < 1.0;
        let mean = sum / runs;
        let variance = (squares / runs - mean * mean).max(0.0) / (runs - 1.0);
        // As in Wilson's interval, runs that all came out alike do not prove that none can differ.
        let width = z * (variance + (z * mean / runs).powi(2)).sqrt();
        is_supported.then_some([mean - width, mean + width + unseen * mean])
    }
}
