//! A statechart's hazard in the trials of an uncertainty analysis.
//!
//! Exponential and Erlang rates, and the probabilities of plain faults on demand, are multiplied into
//! the state space that is already there. A trial that changes anything else is explored afresh.
//! How far a fit misses a hazard depends on all numbers of the model, so with fits each trial is
//! confirmed against the true distributions, as an analysis of its own would be.

use std::borrow::Cow;

use super::exploration::lts_of_hazard;
use super::fits::correction::ConfirmedHazard;
use super::fits::description::describe;
use super::sampled_chart::{self, SampledChart, chart_of};
use crate::diagnostic::Result;
use crate::engine::common::deviate_sample::DeviateSample;
use crate::engine::common::what_if::WhatIf;
use crate::engine::interface::{FitErrors, TRIAL_PRECISION, Trial};
use crate::engine::options::Options;
use crate::engine::study::Study;
use crate::lts::Lts;
use crate::model::chart::{Chart, DelayDistribution, Transition};
use crate::model::fitted::Fitted;
use crate::model::{Model, Structure};

pub(super) struct ChartTrials<'a> {
    study: &'a Study<'a>,
    options: Options,
    hazard: usize,
    chart: &'a Chart,
    /// That of `chart`, with every deviate at its mean.
    lts: Cow<'a, Lts>,
    /// The delays that have deviates, in the model as it was read.
    random: Vec<usize>,
}

impl<'a> ChartTrials<'a> {
    /// `lts` is that of the study's chart, if it is at hand.
    pub fn new(study: &'a Study<'a>, hazard: usize, lts: Option<&'a Lts>) -> Result<Self> {
        let model = study.model;
        let chart = chart_of(model);
        let precision = study.options.precision.max(TRIAL_PRECISION);
        let options = study.options.unwatched().precision(precision);
        let lts = match lts {
            Some(lts) => Cow::Borrowed(lts),
            None => Cow::Owned(lts_of_hazard(model, chart, hazard, &options)?),
        };
        let random = sampled_chart::random_delays(study.given);
        Ok(Self { study, options, hazard, chart, lts, random })
    }

    pub fn solve(&self, sample: &DeviateSample) -> Result<Vec<Trial>> {
        let study = self.study;
        let SampledChart { model, is_clamped } =
            sampled_chart::of_trial(study.given, &self.random, sample)?;
        let (model, fitted) = self.with_fits(model);
        let chart = chart_of(&model);
        let fits = describe(&model, &fitted, &study.times);
        let own =
            Study { model: &model, options: &self.options, fitted: &fitted, fits, ..study.clone() };
        let figures: Vec<(f64, f64)> = match ConfirmedHazard::if_fitted(&own, chart, self.hazard)? {
            Some(confirmed) => {
                let stated = |(at, &fitted): (usize, &f64)| confirmed.stated(at, fitted, 0.0);
                confirmed.fitted.iter().enumerate().map(stated).collect()
            }
            None => self.worst_cases(&own, chart)?.into_iter().map(|exact| (exact, 0.0)).collect(),
        };
        let trial = |(at, (probability, fit_error)): (usize, (f64, f64))| {
            // As in a verdict, a limit that lies within the error is not met.
            let most_possible = if fit_error < 1.0 { probability / (1.0 - fit_error) } else { 1.0 };
            let is_over_limit =
                study.allowed(self.hazard, at).map(|most| most_possible.min(1.0) > most);
            Trial { probability, is_over_limit, is_clamped, fit_error }
        };
        Ok(figures.into_iter().enumerate().map(trial).collect())
    }

    fn worst_cases(&self, study: &Study<'_>, chart: &Chart) -> Result<Vec<f64>> {
        let lts = match self.rescaled(chart) {
            Some(lts) => lts,
            None => lts_of_hazard(study.model, chart, self.hazard, study.options)?,
        };
        WhatIf::new(study, chart, &lts).of(&lts)
    }

    /// The model of a trial with its fits. Those at the means serve unless a fitted delay was sampled.
    fn with_fits(&self, mut model: Model) -> Fitted {
        let chart = chart_of(&model);
        let is_sampled =
            |delay: usize| !is_same(&chart.delays[delay].timing, &self.chart.delays[delay].timing);
        if chart.fitted_delays().into_iter().any(is_sampled)
            && let Some(refitted) =
                model.fitted(&self.study.times, &self.options.resources.progress)
        {
            return refitted;
        }
        if let Structure::Statechart(chart) = &mut model.structure {
            for (delay, fit) in self.study.fitted {
                chart.delays[*delay].phase_type = fit.phase_type.clone();
            }
        }
        (model, self.study.fitted.to_vec())
    }

    /// The state space of a trial's chart, if factors turn the one at the means into it.
    fn rescaled(&self, chart: &Chart) -> Option<Lts> {
        let mut rate_factors = vec![1.0; chart.delays.len()];
        let mut on_demand = Vec::new();
        for (index, (mean, sampled)) in self.chart.delays.iter().zip(&chart.delays).enumerate() {
            match (&mean.timing, &sampled.timing) {
                (
                    &DelayDistribution::Erlang { rate: mean, .. },
                    &DelayDistribution::Erlang { rate, .. },
                ) if mean > 0.0 => {
                    rate_factors[index] = rate / mean;
                }
                (mean, sampled) if is_same(mean, sampled) => {}
                (&DelayDistribution::OnDemand(mean), &DelayDistribution::OnDemand(probability))
                    if 0.0 < mean
                        && mean < 1.0
                        && is_plain(self.chart, index, mean)
                        && is_plain(chart, index, probability) =>
                {
                    on_demand.push((index, probability / mean));
                }
                _ => return None,
            }
        }
        let mut lts = self.lts.as_ref().clone();
        lts.scale_rates(|delay| rate_factors[delay]);
        on_demand.into_iter().try_fold(lts, |lts, (fault, factor)| lts.scaled(&[fault], factor))
    }
}

/// The debug form spells out every number of a distribution.
fn is_same(a: &DelayDistribution, b: &DelayDistribution) -> bool {
    format!("{a:?}") == format!("{b:?}")
}

/// Whether a fault on demand has no common cause, and is always one of just two branches: itself alone
/// with its own probability, and the rest.
pub(super) fn is_plain(chart: &Chart, fault: usize, probability: f64) -> bool {
    let is_plain_in = |transition: &Transition| {
        let (with, without): (Vec<_>, Vec<_>) =
            transition.branches.iter().partition(|branch| branch.faults.contains(&fault));
        match (&with[..], &without[..]) {
            ([], _) => true,
            ([own], [rest]) => {
                own.faults.len() == 1 && own.probability == probability && rest.faults.is_empty()
            }
            _ => false,
        }
    };
    let has_common_cause = !chart.delays[fault].members.is_empty()
        || chart.delays.iter().any(|delay| delay.members.contains(&fault));
    !has_common_cause && chart.transitions.iter().all(is_plain_in)
}
