//! What fitted distributions do to the figures: each is reported, and all figures are labelled.

use super::Study;
use super::exploration::of_hazard;
use super::results::{Fit, FitPoint, HazardResults, MissionResults};
use super::whatif::WhatIf;
use crate::diagnostic::{Result, Warning};
use crate::law::{self, Law};
use crate::model::chart::{Chart, Delay, Timing};
use crate::model::fitted::Fitted;
use crate::model::{Model, Structure};
use crate::text::{percent, round_up};

/// A fault that is fitted worse than this gets a warning.
const ROUGH: f64 = 0.05;
const CHECK_PRECISION: f64 = 1e-5;

/// The fits that are not exact.
pub(super) fn describe(model: &Model, fits: &[(usize, law::fit::Fit)], times: &[f64]) -> Vec<Fit> {
    let Structure::Chart(chart) = &model.structure else { return Vec::new() };
    let describe = |(index, fit): &(usize, law::fit::Fit)| {
        let delay = &chart.delays[*index];
        let Timing::Fitted { law, .. } = &delay.timing else { return None };
        let point = |(&time, &fitted): (&f64, &f64)| FitPoint {
            time,
            exact: law.at(time).chance.yes,
            fitted,
        };
        let distribution = match law {
            Law::Weibull { .. } => "weibull",
            Law::Lognormal { .. } => "lognormal",
            Law::Uniform { .. } => "uniform",
            _ if law.fixed_time().is_some() => "fixed",
            _ => "samples",
        };
        (fit.relative_error > 0.0).then(|| Fit {
            name: delay.name.clone(),
            distribution: distribution.to_owned(),
            phases: fit.phase_type.phases.len(),
            from: fit.from,
            relative_error: round_up(fit.relative_error, 2),
            points: times.iter().zip(&fit.at_mission_times).map(point).collect(),
        })
    };
    fits.iter().filter_map(describe).collect()
}

pub(super) fn warnings(model: &Model, fits: &[Fit]) -> Vec<Warning> {
    let warning =
        |fit: &Fit| {
            let fault = model.faults.iter().find(|fault| fault.name == fit.name)?;
            let message = format!(
                "with {} phases, the fit of `{}` is off by up to {}",
                fit.phases,
                fit.name,
                percent(fit.relative_error)
            );
            Some(fault.place.warning(message).help(
                "more `phases` or a later `fit_from` help, except at a step in the distribution",
            ))
        };
    fits.iter().filter(|fit| fit.relative_error > ROUGH).filter_map(warning).collect()
}

pub(super) fn label(mission: &mut MissionResults, at: usize, fits: &[Fit]) {
    if !fits.is_empty() {
        mission.solver_error = Some(mission.relative_error);
        mission.relative_error = combined(mission.relative_error, at, fits);
    }
}

/// A product of the fitted functions would be off by the product of their errors.
pub(super) fn combined(solver_error: f64, at: usize, fits: &[Fit]) -> f64 {
    let error = |fit: &Fit| {
        fit.relative_error.max((fit.points[at].fitted / fit.points[at].exact - 1.0).abs())
    };
    let growth = fits.iter().fold(1.0 + solver_error, |growth, fit| growth * (1.0 + error(fit)));
    if growth.is_finite() { round_up(growth - 1.0, 2) } else { f64::INFINITY }
}

/// By how much the larger of two figures exceeds the smaller. Not a number if both are 0.
pub(super) fn change(first: f64, second: f64) -> f64 {
    (second / first).max(first / second) - 1.0
}

/// Fits that disagree much may all be far from the truth.
pub(super) fn with_change(error: f64, change: f64) -> f64 {
    match change {
        _ if change > ROUGH => f64::INFINITY,
        _ if change > error => round_up(change, 2),
        _ => error,
    }
}

/// For a figure with no time bound.
pub(super) fn refuse(chart: &Chart) -> Result<()> {
    let is_fitted = |delay: &&Delay| matches!(delay.timing, Timing::Fitted { .. });
    let Some(delay) = chart.delays.iter().find(is_fitted) else { return Ok(()) };
    Err(delay
        .place
        .error(format!("`{}` needs a fit, which holds only within a mission", delay.name))
        .help("for figures with no time bound, give it a `rate`, `erlang` or `phase_type`"))
}

/// A fit says nothing of the far tails, on which a hazard may depend. So the hazard is solved again
/// with other fits, and a change that their errors cannot explain counts.
pub(super) fn cross_check(
    study: &Study<'_>,
    (other, other_fits): &Fitted,
    index: usize,
    hazard: &mut HazardResults,
) -> Option<Warning> {
    let Structure::Chart(chart) = &other.structure else { return None };
    let (lts, place) =
        (of_hazard(other, chart, index, study.options).ok()?, &other.hazards[index].place);
    let what_if = WhatIf { precision: CHECK_PRECISION, ..WhatIf::new(study, chart, &lts) };
    let explained: f64 = other_fits.iter().map(|(_, fit)| fit.relative_error).sum();
    let mut largest = 0.0;
    for (mission, second) in hazard.results.iter_mut().zip(what_if.of(&lts).ok()?) {
        let change = change(mission.probability, second);
        if change > (2.0 * (explained + mission.relative_error + CHECK_PRECISION)).min(0.5) {
            mission.relative_error = with_change(mission.relative_error, change);
            largest = change.max(largest);
        }
    }
    let message = format!(
        "hazard `{}` changes by {} with other numbers of phases, so it depends on more than the fits follow",
        hazard.name,
        percent(largest.min(1e100))
    );
    (largest > ROUGH).then(|| {
        place.warning(message).help(
            "check it with `cutrank simulate`; more `phases` or an earlier `fit_from` may help",
        )
    })
}
