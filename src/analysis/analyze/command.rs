//! The steps of an analysis, in order.

use std::sync::Arc;

use rayon::prelude::*;

use super::{failure_effects, fleet, importance, sequences, single_points, uncertainty};
use crate::analysis::{check, requirement};
use crate::diagnostic::{Error, ErrorKind, Result, Setting, Warning};
use crate::engine::{Cache, Engine, Options, Solved, Study};
use crate::model::{Fault, Model, Parameter};
use crate::results::{AnalysedModel, HazardResults, Results};
use crate::text::exact_number;

impl Model {
    /// Finds each hazard's minimal cut sets, their probabilities, and the importance of each fault
    /// and component.
    pub fn analyze(&self, options: &Options) -> Result<Results> {
        self.analyze_with(options, None)
    }

    pub(crate) fn analyze_with(&self, options: &Options, cache: Option<&Cache>) -> Result<Results> {
        self.study(options, cache, |study, mut warnings| {
            let engine = study.model.engine();
            let analyze = |&hazard: &usize| analyze_hazard(study, &*engine, hazard, &mut warnings);
            let hazards: Vec<_> = study.hazards.iter().map(analyze).collect::<Result<_>>()?;
            check_chosen_cut_sets(study, &hazards, &mut warnings)?;
            if hazards.iter().all(|hazard| hazard.results[0].uncertainty.is_some()) {
                let unsampled = check::of_means(self);
                warnings.retain(|warning| Some(warning) != unsampled.as_ref());
                warnings.extend(check::of_means_despite_trials(self));
            }
            let analysed = options.report.then(|| AnalysedModel {
                given: self.clone(),
                expanded: study.model.clone(),
                hazards: study.hazards.clone(),
                faults: study.factors[study.last()].clone(),
                gates: engine.gate_probabilities(study),
            });
            let described = |fault: &Fault| Some((fault.name.clone(), fault.description.clone()?));
            Ok(Results {
                format: 1,
                model: self.name.clone(),
                kind: self.kind(),
                description: self.description.clone(),
                time_unit: self.time_unit.clone(),
                scheduler: options.scheduler,
                parameters: self.parameters.iter().filter_map(shown_parameter).collect(),
                described_faults: self.faults.iter().filter_map(described).collect(),
                end_states: sequences::end_states(
                    study.model,
                    &study.hazards,
                    &hazards,
                    &mut warnings,
                ),
                hazards,
                fits: study.fits.clone(),
                warnings,
                origin: self.origin.clone(),
                arguments: options.arguments(),
                analysed: analysed.map(Arc::new),
            })
        })
    }
}

fn analyze_hazard(
    study: &Study<'_>,
    engine: &dyn Engine,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<HazardResults> {
    let options = study.options;
    let progress = &options.resources.progress;
    progress.check_cancelled()?;
    let Solved { mut results, hazard: solved } = engine.solve(study, hazard, warnings)?;
    progress.check_cancelled()?;

    if let Some(tree) = solved.classical_tree() {
        match importance::rank(study, tree, &*solved, &mut results.results) {
            // Measures that nobody asked for must not cost the user the rest.
            Err(error) if error.kind() == ErrorKind::Limit && options.has_default_measures => {
                warnings
                    .push(error.into_warning(&format!("`{}` gets no importance: ", results.name)));
            }
            ranked => ranked?,
        }
        progress.finish("Importance", None);
    }
    results.single_points = single_points::find(study, &*solved, results.longest());

    let with_runs = solved.cut_sets_with_runs();
    if options.runs && !with_runs.is_empty() {
        progress.begin("finding runs");
        let scenario = |cut_set| options.unless_cancelled(|| solved.scenario(cut_set)).transpose();
        results.scenarios = with_runs.par_iter().filter_map(scenario).collect::<Result<_>>()?;
        progress.finish("Shortest runs and orders", None);
    }
    if options.report {
        progress.begin("varying rates");
        failure_effects::add(study, &solved.evidence(&results)?, &mut results)?;
        progress.finish("Effects of faults and rates", None);
    }
    if let Some(trials) = options.trials {
        uncertainty::sample(study, &*solved, trials, &mut results.results, warnings)?;
    }
    solved.finish(&mut results, warnings)?;

    for (at, mission) in results.results.iter().enumerate() {
        study.publish(hazard, at, mission.guaranteed_range());
    }
    sequences::add_frequencies(study.model, hazard, &mut results);
    for mission in &mut results.results {
        warnings.extend(requirement::add_verdict(study, hazard, mission));
        mission.fleet = options.fleet.and_then(|units| fleet::of(units, mission));
    }
    Ok(results)
}

/// A set that was asked for by name and is listed nowhere is a mistake, unless a hazard's cut sets
/// are not all known.
fn check_chosen_cut_sets(
    study: &Study<'_>,
    hazards: &[HazardResults],
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let rows = || hazards.iter().flat_map(|hazard| &hazard.results).flat_map(|own| &own.cut_sets);
    for names in study.chosen_cut_sets.iter().map(|faults| study.names(faults)) {
        if rows().any(|row| row.events == names) {
            continue;
        }
        let set = names.join(", ");
        if hazards.iter().all(|hazard| hazard.cut_set_count.is_some()) {
            return Err(Error::input(format!(
                "`{set}` is no minimal cut set of an analysed hazard"
            ))
            .help("name all faults of one that an analysis lists, and no others")
            .setting(Setting::CutSet));
        }
        warnings.push(Warning::new(format!("`{set}` could not be shown to be a minimal cut set")));
    }
    Ok(())
}

/// A parameter's name and value, unless that depends on time.
fn shown_parameter(parameter: &Parameter) -> Option<(String, String)> {
    let value = Some(parameter.expr.point_value()).filter(|value| !value.is_nan())?;
    let shown = if parameter.is_truth { (value != 0.0).to_string() } else { exact_number(value) };
    Some((parameter.name.clone(), shown))
}
