//! The pipelines from a model to its [`Results`].

mod chart;
mod check;
mod classical;
mod curves;
mod fits;
mod generated;
mod lint;
mod model_based;
mod options;
mod ranking;
mod reachable;
mod requirement;
pub(crate) mod results;
mod scenario;
mod tree;
mod whatif;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::diagnostic::{Result, Warning};
use crate::expr::Expr;
use crate::law::Chance;
use crate::model::chart::Timing;
use crate::model::laws::Moment;
use crate::model::{Limit, Model, Parameter, Structure};
use crate::text::exact_number;
pub use options::{Options, Scheduler};
use results::{Count, HazardResults, Method, Results};
pub(crate) use tree::Stream;

/// What the analysis of each hazard works from.
struct Study<'a> {
    model: &'a Model,
    options: &'a Options,
    /// The mission times. If nothing depends on time, 0 stands in for them.
    times: Vec<f64>,
    depends_on_time: bool,
    /// For each time, the chance of each fault, and what it counts for in a product.
    chances: Vec<Vec<Chance>>,
    factors: Vec<Vec<f64>>,
}

impl Model {
    /// Finds each hazard's minimal cut sets, their probabilities, and the importance of each fault
    /// and component.
    pub fn analyze(&self, options: &Options) -> Result<Results> {
        options.validate(self)?;
        let selected = self.hazards_named(&options.hazards)?;
        let model = &*self.expanded()?;
        let depends_on_time = match &model.structure {
            Structure::Chart(chart) => {
                chart.delays.iter().any(|delay| !matches!(delay.timing, Timing::OnDemand(_)))
            }
            Structure::Tree(_) => model
                .faults
                .iter()
                .filter_map(|fault| fault.law.as_ref())
                .any(Expr::depends_on_time),
        };
        let is_hourly =
            |&hazard: &usize| matches!(model.hazards[hazard].limit, Some(Limit::PerHour { .. }));
        let depends_on_time = depends_on_time || selected.iter().any(is_hourly);
        let times = if depends_on_time { options.times_for(model)? } else { vec![0.0] };
        let fitted = model.fitted(&times);
        let (model, fits) = fitted.as_ref().map_or((model, Vec::new()), |(model, fits)| {
            (model, fits::describe(model, fits, &times))
        });
        let moments: Vec<Moment<'_>> = times.iter().map(|&time| model.at(time)).collect();
        moments.iter().try_for_each(Moment::check)?;
        let (chances, factors) = moments.iter().map(Moment::chances_and_factors).unzip();
        let study = Study { model, options, times, depends_on_time, chances, factors };
        let mut warnings = lint::warnings(self);
        warnings.extend(fits::warnings(model, &fits));
        let analyze = |&hazard: &usize| match &model.structure {
            Structure::Chart(chart) => chart::analyze(&study, chart, hazard, &mut warnings),
            Structure::Tree(tree) => tree::analyze(&study, tree, hazard, &mut warnings),
        };
        let mut hazards: Vec<_> = selected.iter().map(analyze).collect::<Result<_>>()?;
        let rough = fitted.as_ref().filter(|_| !fits.is_empty());
        let refitted =
            rough.and_then(|(model, fits)| model.with_other_phases(fits).fitted(&study.times));
        for (results, &hazard) in hazards.iter_mut().zip(&selected) {
            fits::label(results, &fits);
            warnings.extend(
                refitted
                    .iter()
                    .filter_map(|other| fits::cross_check(&study, other, hazard, results)),
            );
            for mission in &mut results.results {
                mission.requirement =
                    model.hazards[hazard].limit.map(|limit| requirement::judge(limit, mission));
            }
        }
        Ok(Results {
            format: 1,
            model: self.name.clone(),
            description: self.description.clone(),
            time_unit: self.time_unit.clone(),
            scheduler: options.scheduler,
            parameters: self.parameters.iter().filter_map(shown_parameter).collect(),
            end_states: tree::end_states(model, &selected, &hazards),
            hazards,
            fits,
            warnings,
        })
    }
}

/// A parameter's name and value, unless that depends on time.
fn shown_parameter(parameter: &Parameter) -> Option<(String, String)> {
    let value = Some(parameter.expr.point_value()).filter(|value| !value.is_nan())?;
    Some((
        parameter.name.clone(),
        if parameter.is_truth { (value != 0.0).to_string() } else { exact_number(value) },
    ))
}

impl Study<'_> {
    fn shown_time(&self, at: usize) -> Option<f64> {
        self.depends_on_time.then(|| self.times[at])
    }

    /// The position of the longest mission time.
    fn last(&self) -> usize {
        (0..self.times.len()).max_by(|&a, &b| self.times[a].total_cmp(&self.times[b])).unwrap_or(0)
    }

    /// The results of a hazard as far as the model and the counts of its cut sets give them.
    fn hazard_results(
        &self,
        hazard: usize,
        method: Method,
        by_order: Option<Vec<BigUint>>,
    ) -> HazardResults {
        let (hazard, options) = (&self.model.hazards[hazard], self.options);
        let initiator = match (&hazard.sequence, &self.model.structure) {
            (Some(sequence), Structure::Tree(tree)) => Some(&tree.initiators[sequence.initiator]),
            _ => None,
        };
        HazardResults {
            name: hazard.name.clone(),
            description: hazard.description.clone(),
            method,
            initiating_event: initiator.map(|initiator| initiator.name.clone()),
            end_states: hazard
                .sequence
                .iter()
                .flat_map(|sequence| sequence.end_states.clone())
                .collect(),
            cut_set_count: by_order.as_ref().map(|counts| Count(counts.iter().sum())),
            cut_sets_by_order: by_order.map(|counts| counts.into_iter().map(Count).collect()),
            max_order: options.max_order,
            cut_off: options.cut_off,
            prime_implicants: options.prime_implicants,
            results: Vec::new(),
            scenarios: Vec::new(),
            curves: None,
        }
    }

    /// The names of some faults, sorted.
    fn names(&self, faults: &[usize]) -> Vec<String> {
        let mut names: Vec<String> =
            faults.iter().map(|&f| self.model.faults[f].name.clone()).collect();
        names.sort();
        names
    }
}

/// The product of some faults' factors, which is the same for the same factors in any order.
fn product(faults: &[usize], factors: &[f64]) -> f64 {
    let mut factors: Vec<f64> = faults.iter().map(|&fault| factors[fault]).collect();
    factors.sort_by(f64::total_cmp);
    factors.iter().product()
}

/// Adds the warnings that are not there yet.
fn add_new(warnings: &mut Vec<Warning>, more: impl IntoIterator<Item = Warning>) {
    let mut known: FxHashSet<String> = warnings.iter().map(Warning::to_string).collect();
    warnings.extend(more.into_iter().filter(|warning| known.insert(warning.to_string())));
}
