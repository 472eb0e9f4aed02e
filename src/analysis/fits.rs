//! What fitted distributions do to the figures: each is reported, and all figures are labelled.

use super::Study;
use super::results::{Fit, FitPoint, HazardResults, MissionResults};
use super::whatif::WhatIf;
use crate::diagnostic::Warning;
use crate::law::{self, Law};
use crate::lts;
use crate::model::chart::Timing;
use crate::model::fitted::Fitted;
use crate::model::{Model, Structure};
use crate::semantics::chart::{Program, Stepper};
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

/// A product of the fitted functions would be off by the product of their errors.
pub(super) fn label(mission: &mut MissionResults, at: usize, fits: &[Fit]) {
    if fits.is_empty() {
        return;
    }
    let error = |fit: &Fit| {
        fit.relative_error.max((fit.points[at].fitted / fit.points[at].exact - 1.0).abs())
    };
    let growth =
        fits.iter().fold(1.0 + mission.relative_error, |growth, fit| growth * (1.0 + error(fit)));
    mission.solver_error = Some(mission.relative_error);
    mission.relative_error =
        if growth.is_finite() { round_up(growth - 1.0, 2) } else { f64::INFINITY };
}

/// A fit says nothing of the far tails, on which a hazard may depend. So the hazard is solved again
/// with other fits, and a change that their errors cannot explain counts.
pub(super) fn cross_check(
    study: &Study<'_>,
    (other, other_fits): &Fitted,
    index: usize,
    hazard: &mut HazardResults,
) -> Option<Warning> {
    let (Structure::Chart(chart), options) = (&other.structure, study.options) else { return None };
    let (program, place) = (Program::new(chart, other.faults.len()), &other.hazards[index].place);
    let lts =
        lts::explore(&mut Stepper::new(&program, Some((index, place))), options.max_states).ok()?;
    let what_if = WhatIf {
        chart,
        lts: &lts,
        scheduler: options.scheduler,
        times: &study.times,
        precision: CHECK_PRECISION,
        max_states: options.max_states,
    };
    let explained: f64 = other_fits.iter().map(|(_, fit)| fit.relative_error).sum();
    let mut largest = 0.0;
    for (mission, second) in hazard.results.iter_mut().zip(what_if.of(&lts).ok()?) {
        let change = (second / mission.probability).max(mission.probability / second) - 1.0;
        if change > (2.0 * (explained + mission.relative_error + CHECK_PRECISION)).min(0.5) {
            // Fits that disagree this much may all be far from the truth.
            mission.relative_error = if change > ROUGH {
                f64::INFINITY
            } else {
                mission.relative_error.max(round_up(change, 2))
            };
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
