//! Integrals over the mission: how often each fault or cut set completes the top event, the mean of
//! the top probability, and the mean time to failure.
//!
//! A fault completes the top event at the rate of its failure intensity times its Birnbaum measure
//! (Barlow and Proschan, 1975). The integrals are found by adaptive quadrature.

use super::quadrature::integrate;
use crate::bdd::{Diagram, NoisyValue, Sensitivity};
use crate::diagnostic::{Error, Result, Setting};
use crate::distribution::{Distribution, Probability};
use crate::model::Model;
use crate::model::failure_model::UNBOUNDED_TIME;
use crate::model::snapshot::FaultsOverTime;
use crate::progress::Progress;

/// The most jumps and peaks that one integral steps through.
const MAX_BREAKS: usize = 200_000;

#[derive(Clone)]
pub(crate) struct OverTime {
    /// For each fault, the integral of its Birnbaum measure times its failure intensity.
    pub completions: Vec<f64>,
    pub mean_probability: f64,
    /// The expected top events per unit of time at the end, if the tree is monotone.
    pub final_frequency: f64,
    /// False if the integrands were too rough for the precision.
    pub converged: bool,
}

impl OverTime {
    pub fn new(model: &Model, diagram: &Diagram, time: f64, precision: f64) -> Result<Self> {
        // One hazard of many has few of the model's faults.
        let used = diagram.events();
        let faults = FaultsOverTime::new(model, &used);
        // One integrand for each of those, and a last one for the top probability.
        let integrands = |sensitivity: &Sensitivity<'_>, at: f64| {
            let occurrences = faults.at(at);
            let mut probabilities = vec![Probability::NEVER; model.faults.len()];
            used.iter()
                .zip(&occurrences)
                .for_each(|(&fault, own)| probabilities[fault] = own.probability);
            let valuation = diagram.evaluate(&probabilities);
            let derivatives = sensitivity.derivatives(&valuation);
            let weighted = used
                .iter()
                .zip(&occurrences)
                .map(|(&fault, own)| derivatives[fault].times(own.intensity));
            weighted
                .chain([NoisyValue { value: valuation.top().yes, noise: 0.0 }])
                .collect::<Vec<_>>()
        };
        let mut sensitivity = Sensitivity::new(diagram);
        let breaks = breaks_of(faults.distributions(time), time)?;
        let converged = std::cell::Cell::new(true);
        let mut integrals = sensitivity.precisely(
            precision,
            |_| true,
            |sensitivity| {
                let integrals = integrate(
                    &breaks,
                    precision,
                    || diagram.is_cancelled(),
                    |at| integrands(sensitivity, at),
                );
                converged.set(integrals.converged);
                integrals.values
            },
        )?;
        let mut at_end = sensitivity.precisely(
            precision,
            |_| true,
            |sensitivity| integrands(sensitivity, time),
        )?;
        let area = integrals.pop().unwrap_or(0.0);
        let mut completions = vec![0.0; model.faults.len()];
        used.iter().zip(integrals).for_each(|(&fault, integral)| completions[fault] = integral);
        let last = at_end.pop().unwrap_or(0.0);
        Ok(Self {
            completions,
            mean_probability: if time > 0.0 { area / time } else { last },
            final_frequency: at_end.iter().sum(),
            converged: converged.get(),
        })
    }

    /// The expected number of top events, if the tree is monotone. With negation the terms can
    /// cancel, and if the sum has lost its precision to that, this gives NaN.
    pub fn total(&self, precision: f64) -> f64 {
        let (sum, size) = self
            .completions
            .iter()
            .fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        if f64::abs(sum) * precision < 1e-14 * size && f64::abs(sum) < 0.5 * size {
            f64::NAN
        } else {
            sum
        }
    }
}

/// How often one of a cut set's faults completes the top event while all its others have failed.
pub(crate) fn cut_set_completions(
    model: &Model,
    diagram: &Diagram,
    cut_set: &[usize],
    time: f64,
    precision: f64,
) -> Result<f64> {
    let integrand = |at: f64| {
        let occurrences = model.at(at).occurrences();
        let mut probabilities: Vec<Probability> =
            occurrences.iter().map(|each| each.probability).collect();
        cut_set.iter().for_each(|&fault| probabilities[fault] = Probability::CERTAIN);
        let mut value = 0.0;
        for &last in cut_set.iter().filter(|&&fault| occurrences[fault].intensity > 0.0) {
            let others: f64 = cut_set
                .iter()
                .filter(|&&fault| fault != last)
                .map(|&fault| occurrences[fault].probability.yes)
                .product();
            probabilities[last] = Probability::NEVER;
            value +=
                others * occurrences[last].intensity * diagram.evaluate(&probabilities).top().no;
            probabilities[last] = Probability::CERTAIN;
        }
        vec![NoisyValue { value, noise: 0.0 }]
    };
    Ok(integrate(&breaks(model, time)?, precision, || diagram.is_cancelled(), integrand).values[0]
        .value)
}

/// Integrates functions of time that come from no single diagram.
pub(crate) struct Integrator {
    precision: f64,
    progress: Progress,
}

impl Integrator {
    pub fn new(precision: f64) -> Self {
        Self { precision, progress: Progress::new() }
    }

    pub fn cancelled_by(self, progress: &Progress) -> Self {
        Self { progress: progress.clone(), ..self }
    }

    /// The mean time to failure, as the integral of the probability of `surviving`, and whether it
    /// converged. That probability must never rise, so none of its faults is repaired or tested.
    pub fn mean_time(
        &self,
        surviving: impl Fn(f64) -> f64 + Sync,
        mut distributions: Vec<Distribution>,
    ) -> Result<(f64, bool)> {
        if surviving(UNBOUNDED_TIME) > 0.0 {
            return Ok((f64::INFINITY, true));
        }
        // The probability only falls. So a time multiplied by the probability there is at most the
        // whole integral, and at least a third of the integral from there to four times that time.
        // The times at which that area is not negligible therefore cover all of the integral that
        // matters.
        let widening = std::iter::successors(Some(1.0 / UNBOUNDED_TIME), |time| Some(4.0 * time));
        let areas: Vec<(f64, f64)> = widening
            .map(|time| (time, time * surviving(time)))
            .take_while(|&(_, area)| area > 0.0 && !self.progress.is_cancelled())
            .collect();
        self.progress.check_cancelled()?;
        let largest = areas.iter().map(|&(_, area)| area).fold(0.0, f64::max);
        let mut times: Vec<f64> = areas
            .iter()
            .filter(|&&(_, area)| area > f64::EPSILON * largest)
            .map(|&(time, _)| time)
            .collect();
        let Some(&last) = times.last() else { return Ok((0.0, true)) };
        distributions.retain(|distribution| !matches!(distribution, Distribution::Tested(_)));
        times.extend(breaks_of(distributions, 4.0 * last)?);
        times.sort_by(f64::total_cmp);
        times.dedup();
        let (values, converged) =
            self.between(&times, |time| vec![NoisyValue { value: surviving(time), noise: 0.0 }])?;
        Ok((values[0].value, converged))
    }

    /// The integrals of some functions that change as these distributions do, and whether they
    /// converged.
    pub fn integrals(
        &self,
        distributions: &[Distribution],
        [from, to]: [f64; 2],
        integrands: impl Fn(f64) -> Vec<NoisyValue> + Sync,
    ) -> Result<(Vec<NoisyValue>, bool)> {
        let inner = breaks_of(distributions.to_vec(), to)?
            .into_iter()
            .filter(|&time| from < time && time < to);
        let breaks: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
        self.between(&breaks, integrands)
    }

    fn between(
        &self,
        breaks: &[f64],
        integrands: impl Fn(f64) -> Vec<NoisyValue> + Sync,
    ) -> Result<(Vec<NoisyValue>, bool)> {
        let integrals =
            integrate(breaks, self.precision, || self.progress.is_cancelled(), integrands);
        self.progress.check_cancelled()?;
        Ok((integrals.values, integrals.converged))
    }
}

/// The times from 0 to `end` at which an integral is split. They widen geometrically from the scale
/// of the fastest change, and include the distributions' own jumps and peaks.
pub(crate) fn breaks(model: &Model, end: f64) -> Result<Vec<f64>> {
    breaks_of(model.at(end).distributions(), end)
}

fn breaks_of(distributions: Vec<Distribution>, end: f64) -> Result<Vec<f64>> {
    let total_rate = distributions
        .iter()
        .map(Distribution::fastest_rate)
        .filter(|rate| rate.is_finite())
        .fold(0.0, |sum, rate| sum + rate);
    let widening = std::iter::successors(Some(1.0 / total_rate), |time| Some(time * 4.0))
        .take_while(|&time| 0.0 < time && time < end);
    // The bits of positive numbers sort as the numbers do.
    let mut breaks: std::collections::BTreeSet<u64> = widening.map(f64::to_bits).collect();
    for distribution in distributions {
        breaks.extend(
            distribution
                .breakpoints(end)
                .take(3 * MAX_BREAKS + 3)
                .filter(|&time| 0.0 < time && time < end)
                .map(f64::to_bits),
        );
        if breaks.len() > MAX_BREAKS {
            return Err(Error::limit(format!(
                "the mission holds more than {MAX_BREAKS} tests to integrate over"
            ))
            .help("shorten the mission, or compute no importance measures")
            .setting(Setting::Measures));
        }
    }
    Ok([0.0].into_iter().chain(breaks.into_iter().map(f64::from_bits)).chain([end]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::ErrorKind;

    #[test]
    fn the_mean_time_of_a_weibull_distribution_is_found_at_any_scale() {
        for scale in [1e-6, 1.0, 1e9] {
            // With the shape 1/2, the mean is the scale times Γ(3) = 2.
            let weibull = Distribution::Weibull { scale, shape: 0.5, shift: 0.0 };
            let surviving = |time: f64| (-(time / scale).sqrt()).exp();
            let (mean, converged) =
                Integrator::new(1e-9).mean_time(surviving, vec![weibull]).unwrap();
            assert!(converged && (mean / (2.0 * scale) - 1.0).abs() < 1e-9, "{mean} at {scale}");
        }
    }

    #[test]
    fn cancellation_is_an_error() {
        let progress = Progress::new();
        progress.cancel();
        let integrator = Integrator::new(1e-9).cancelled_by(&progress);
        let error = integrator.mean_time(|time| (-time).exp(), Vec::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }
}
