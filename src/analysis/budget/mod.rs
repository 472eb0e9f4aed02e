//! The rates of each component that would meet a hazard's requirement.

mod results;
mod search;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::classical::components;
use super::dynamic::Parts;
use super::results::{MissionResults, Requirement};
use super::study::Study;
use super::whatif::WhatIf;
use super::{Options, add_new, exploration, fits, requirement, tree};
use crate::diagnostic::{Error, Result, Warning};
use crate::expr::{Expr, Function};
use crate::markov::{Objective, Question};
use crate::model::chart::Timing;
use crate::model::{Fault, Limit, Model, Structure};
pub use results::{Allowance, Budgets, HazardBudget};

/// The search goes up to this many expected faults in a mission, and down to the inverse of its square.
const MOST_EXPECTED: f64 = 1e3;

/// The hazard's probability at each time, with some faults scaled. `None` if they cannot be.
type Scaled<'a> = &'a (dyn Fn(&[usize], f64) -> Result<Option<Vec<f64>>> + Sync);

impl Model {
    /// For each hazard with a requirement, finds the ranges of each component's and each fault's rate
    /// that meet it. `at_most`, a probability, takes the place of the hazards' own limits.
    pub fn budget(&self, options: &Options, at_most: Option<f64>) -> Result<Budgets> {
        if let Some(limit) = at_most.filter(|limit| !(0.0..=1.0).contains(limit)) {
            return Err(
                Error::input(format!("the limit cannot be {limit}")).help("give a probability")
            );
        }
        self.study(options, |study, mut warnings| {
            let limit = |hazard: usize| {
                at_most.map(Limit::Probability).or(study.model.hazards[hazard].limit)
            };
            let limited = study.hazards.iter().filter_map(|&hazard| Some((hazard, limit(hazard)?)));
            let hazards: Vec<HazardBudget> = limited
                .map(|(hazard, limit)| of_hazard(study, hazard, limit, &mut warnings))
                .collect::<Result<_>>()?;
            if hazards.is_empty() {
                return Err(Error::input("there is no requirement to meet")
                    .help("pass --at-most 1e-6, or give a hazard `at_most`"));
            }
            let times = if study.depends_on_time { study.times.clone() } else { Vec::new() };
            Ok(Budgets {
                format: 1,
                model: self.name.clone(),
                time_unit: self.time_unit.clone(),
                times,
                hazards,
                fits: study.fits.clone(),
                warnings,
            })
        })
    }
}

fn of_hazard(
    study: &Study<'_>,
    hazard: usize,
    limit: Limit,
    warnings: &mut Vec<Warning>,
) -> Result<HazardBudget> {
    let model = study.model;
    match &model.structure {
        Structure::Chart(chart) => {
            let lts = exploration::of_hazard(model, chart, hazard, study.options)?;
            add_new(warnings, lts.warnings.clone());
            let what_if = WhatIf::new(study, chart, &lts);
            let scaled = |faults: &[usize], factor: f64| what_if.scaled(faults, factor);
            allocate(study, hazard, limit, (0..model.faults.len()).collect(), &scaled, warnings)
        }
        Structure::Tree(tree) if tree.is_dynamic() => {
            let parts =
                Parts::new(model, tree, (hazard, &model.hazards[hazard].place), study.options)?;
            let question = Question {
                mission_times: &study.times,
                curve_times: &[],
                precision: study.options.precision,
            };
            let solved = parts.solve(&[Objective::Worst], question)?;
            allocate(
                study,
                hazard,
                limit,
                parts.faults(),
                &|faults, factor| solved.scaled(faults, factor),
                warnings,
            )
        }
        Structure::Tree(tree) => {
            let (diagram, faults) = tree::quantified(model, tree, hazard, study.options)?;
            let timeline = tree::Timeline::new(study, tree, (hazard, &diagram), true);
            let scaled = |faults: &[usize], factor: f64| {
                let peaks = (0..study.times.len()).map(|at| timeline.highest(at, faults, factor));
                peaks.collect::<Result<_>>().map(Some)
            };
            allocate(study, hazard, limit, faults, &scaled, warnings)
        }
    }
}

fn allocate(
    study: &Study<'_>,
    hazard: usize,
    limit: Limit,
    faults: Vec<usize>,
    scaled: Scaled<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<HazardBudget> {
    let judge = |probabilities: Vec<f64>, is_cautious: bool| {
        let at = |(at, probability)| {
            let mut mission =
                MissionResults::new(study.shown_time(at), probability, study.options.precision);
            fits::label(&mut mission, at, &study.fits);
            if is_cautious && mission.solver_error.is_some() && probability > 0.0 {
                mission.probability =
                    (probability / (1.0 - mission.relative_error).max(0.0)).min(1.0);
            }
            requirement::judge(limit, &mission)
        };
        probabilities
            .into_iter()
            .enumerate()
            .map(at)
            .max_by(|a: &Requirement, b| a.value.max(0.0).total_cmp(&b.value.max(0.0)))
    };
    let Requirement { at_most, per_hour, value, verdict, .. } = scaled(&[], 1.0)?
        .and_then(|found| judge(found, false))
        .expect("a model has its own figures");
    let mut known = FxHashMap::<Vec<usize>, (Vec<[f64; 2]>, f64)>::default();
    let mut allowance = |(name, group): (&str, Vec<usize>)| {
        let members = || group.iter().map(|&fault| &study.model.faults[fault]);
        let load = |factor: f64| {
            Ok(scaled(&group, factor)?.and_then(|found| judge(found, true)).map_or(
                f64::INFINITY,
                |found| {
                    if found.value > 0.0 { found.value / at_most } else { 0.0 }
                },
            ))
        };
        if !known.contains_key(&group) {
            let [least, most] = reach(study, &group);
            known.insert(group.clone(), (search::ranges(&load, least, most)?, most));
        }
        let (factors, searched_to) = known[&group].clone();
        let probability = members().next().filter(|_| group.len() == 1).and_then(fixed_probability);
        Ok(Allowance {
            name: name.to_owned(),
            rate: members().map(rate).sum(),
            probability,
            factors,
            searched_to,
        })
    };
    let alone: IndexMap<&str, Vec<usize>> =
        faults.iter().map(|&fault| (&*study.model.faults[fault].name, vec![fault])).collect();
    let mut is_searched = |(name, group): &(&str, Vec<usize>)| {
        let obstacle = obstacle(study, group);
        let warning =
            |(reason, help)| Warning::new(format!("`{name}` gets no budget: {reason}")).help(help);
        add_new(warnings, obstacle.map(warning));
        obstacle.is_none()
    };
    Ok(HazardBudget {
        name: study.model.hazards[hazard].name.clone(),
        at_most,
        per_hour,
        value,
        verdict,
        components: components(&study.model.faults, &faults)
            .into_iter()
            .filter(&mut is_searched)
            .map(&mut allowance)
            .collect::<Result<_>>()?,
        faults: alone
            .into_iter()
            .filter(&mut is_searched)
            .map(&mut allowance)
            .collect::<Result<_>>()?,
    })
}

/// Why no factor can be searched for, and what to do instead.
fn obstacle(study: &Study<'_>, group: &[usize]) -> Option<(&'static str, &'static str)> {
    let mut members = group.iter().map(|&fault| &study.model.faults[fault]);
    if members.clone().any(|fault| study.fits.iter().any(|fit| fit.name == fault.name)) {
        return Some((
            "a fit holds only at the pace for which it was made",
            "`cutrank sweep` fits afresh at each value of a parameter",
        ));
    }
    members
        .all(|fault| rate(fault).or(fixed_probability(fault)) == Some(0.0))
        .then_some(("no factor changes 0", "give it a positive rate or probability to start from"))
}

/// The least factor above 0 and the largest that are worth trying.
fn reach(study: &Study<'_>, group: &[usize]) -> [f64; 2] {
    let (at, faults) = (study.last(), &study.model.faults);
    let most = |&fault: &usize| {
        let expected = rate(&faults[fault])
            .map_or(-study.chances[at][fault].no.ln(), |rate| rate * study.times[at]);
        match (&study.model.structure, fixed_probability(&faults[fault])) {
            // Even an exact fit is known to hold only up to the end of the mission.
            (Structure::Chart(chart), _)
                if matches!(chart.delays[fault].timing, Timing::Fitted { .. }) =>
            {
                1.0
            }
            (_, Some(probability)) => 1.0 / probability,
            _ => (MOST_EXPECTED / expected).max(10.0),
        }
    };
    let most = Some(group.iter().map(most).fold(f64::INFINITY, f64::min))
        .filter(|most| most.is_finite())
        .unwrap_or(1.0);
    [most.min(MOST_EXPECTED) / MOST_EXPECTED.powi(3), most]
}

fn rate(fault: &Fault) -> Option<f64> {
    let Expr::Call(function, arguments) = fault.law.as_ref()? else { return None };
    let at = match function {
        Function::Exponential | Function::PeriodicTest => 0,
        Function::Glm => 1,
        _ => return None,
    };
    Some(arguments[at].point_value()).filter(|rate| !rate.is_nan())
}

fn fixed_probability(fault: &Fault) -> Option<f64> {
    fault.law.as_ref().filter(|law| !law.depends_on_time()).map(Expr::point_value)
}
