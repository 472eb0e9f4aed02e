//! One hazard of a large chart, solved.

use std::sync::Arc;

use indexmap::IndexSet;

use super::bracket::Bracket;
use super::cut_sets::CutSetFamily;
use super::figures::{self, Figures};
use super::reduced::Reduced;
use super::response::LargeResponse;
use super::sensitivity;
use crate::diagnostic::{ErrorKind, Result, Warning, add_new};
use crate::engine::common::classical::{ClassicalTree, Scores};
use crate::engine::common::cut_set_lookup::CutSetLookup;
use crate::engine::common::elasticity::{self, Elasticities};
use crate::engine::common::leading_cut_sets::counts_by_order;
use crate::engine::common::model_based::{self, risk_reduction_worth};
use crate::engine::common::scenario::scenario;
use crate::engine::interface::{
    Evidence, SENSITIVITY_PRECISION, Screening, Solved, SolvedHazard, TRIAL_PRECISION, Trial,
    TrialSolver,
};
use crate::engine::statechart::demands;
use crate::engine::statechart::sampled_chart::{self, SampledChart, chart_of};
use crate::engine::study::Study;
use crate::importance::{Figure, Measure};
use crate::lts::CutSet;
use crate::model::chart::Chart;
use crate::results::{Effect, HazardResults, Method, MissionResults, Scenario, Technique};
use crate::semantics::chart::{ChartStepper, CompiledChart};

/// The most configurations that are searched for the run of one cut set.
const RUN_CONFIGURATIONS: usize = 5000;

struct LargeHazard<'a> {
    study: &'a Study<'a>,
    hazard: usize,
    /// The model's own chart, whose steps the runs are told in.
    compiled: CompiledChart<'a>,
    reduced: Arc<Reduced>,
    /// At each time, if they are needed.
    elasticities: Vec<Elasticities>,
    tree: Option<ClassicalTree>,
    has_all_cut_sets: bool,
    listed: Vec<CutSet>,
}

/// All that is asked of a hazard, from its figures.
pub(crate) fn complete<'a>(
    study: &'a Study<'a>,
    given: &'a Chart,
    hazard: usize,
    figures: Figures,
    warnings: &mut Vec<Warning>,
) -> Result<Solved<'a>> {
    let curves = figures::curves(study, hazard, &figures)?;
    let Figures { reduced, cut_sets, mut missions, listed, warnings: own } = figures;
    add_new(warnings, own);
    let fault_count = study.model.faults.len();
    study.options.resources.progress.begin("ranking");
    let mut elasticities = Vec::new();
    if elasticity::are_needed(study) {
        elasticities = sensitivity::elasticities(study, &reduced)?;
    }
    elasticity::add_errors(study, &elasticities, &mut missions);
    for (mission, found) in missions.iter_mut().zip(&elasticities) {
        let is_unknown =
            mission.probability.is_nan() && found.of_faults.iter().all(|own| own.is_nan());
        if is_unknown && mission.elasticity_error.take().is_some() {
            let name = &study.model.hazards[hazard].name;
            let text = format!(
                "for hazard `{name}`, only the naive fault tree ranks the faults; elasticities need \
                 exact figures or close bounds"
            );
            add_new(warnings, [Warning::new(text)]);
        }
    }

    let by_order = cut_sets.as_ref().map(|own| counts_by_order(study, &own.family));
    let complete_to_order = cut_sets.as_ref().and_then(|own| own.complete_to);
    let generated = |CutSetFamily { diagram, family, .. }| {
        ClassicalTree::generated(study, diagram, family, (0..fault_count).collect(), warnings)
    };
    let tree = cut_sets.map(generated).transpose()?;
    for (at, mission) in missions.iter_mut().enumerate() {
        mission.naive = tree.as_ref().map(|tree| tree.probability(study, at));
        mission.repeated_faults = demands::repeated_faults(given, mission, elasticities.get(at));
    }

    let is_sampled = missions.iter().any(|mission| mission.sampled.is_some());
    let method = match reduced.is_exact() {
        true => Method::Uctmdp,
        false if is_sampled || !reduced.is_solved() => Method::Sampling,
        false => Method::Bounds,
    };
    let mut techniques = reduced.techniques();
    techniques.extend(is_sampled.then_some(Technique::Sampling));
    let results = HazardResults {
        results: missions,
        curves,
        techniques,
        complete_to_order,
        ..study.hazard_results(hazard, method, by_order)
    };
    let longest_first = [&listed[study.last()]].into_iter().chain(&listed).flatten().cloned();
    let hazard = LargeHazard {
        study,
        hazard,
        compiled: CompiledChart::new(given, fault_count),
        reduced: Arc::new(reduced),
        elasticities,
        has_all_cut_sets: tree.is_some() && complete_to_order.is_none(),
        tree,
        listed: IndexSet::<CutSet>::from_iter(longest_first).into_iter().collect(),
    };
    Ok(Solved { results, hazard: Box::new(hazard) })
}

impl LargeHazard<'_> {
    fn response(&self, precision: f64) -> Result<LargeResponse<'_>> {
        let precision = precision.max(self.study.options.precision);
        LargeResponse::new(self.study, self.hazard, Arc::clone(&self.reduced), precision)
    }

    /// Not a number where it is not exact.
    fn probabilities(&self) -> Vec<f64> {
        self.reduced.figures.iter().map(|figure| figure.worst.value()).collect()
    }

    /// A share of the hazard is at least that of the likeliest listed cut set with one of the faults.
    fn fussell_vesely(&self, missions: &[MissionResults], faults: &[usize]) -> Vec<Figure> {
        let is_in_cut_set = |&fault: &usize| self.tree.as_ref()?.least_order(fault);
        if self.has_all_cut_sets && !faults.iter().any(|fault| is_in_cut_set(fault).is_some()) {
            return vec![Figure::Exact(0.0); missions.len()];
        }
        let names = self.study.names(faults);
        let share = |(mission, figure): (&MissionResults, Bracket)| {
            let rows = mission.cut_sets.iter();
            let own = rows.filter(|row| row.events.iter().any(|event| names.contains(event)));
            let lows =
                own.map(|row| row.probability_bounds.map_or(row.probability, |[low, _]| low));
            Figure::Bounds((lows.fold(0.0, f64::max) / figure.high).min(1.0), 1.0)
        };
        missions.iter().zip(self.reduced.figures.iter().map(|own| own.worst)).map(share).collect()
    }
}

impl SolvedHazard for LargeHazard<'_> {
    fn classical_tree(&self) -> Option<&ClassicalTree> {
        self.tree.as_ref()
    }

    fn model_based_scores(
        &self,
        missions: &[MissionResults],
        groups: &[Vec<usize>],
        measures: &[Measure],
    ) -> Result<Scores> {
        let is_solved_again = measures.contains(&Measure::ModelRrw) && self.reduced.is_exact();
        let response = is_solved_again.then(|| self.response(0.0)).transpose()?;
        model_based::table(groups, measures, missions.len(), |group, measure| {
            Ok(match (measure, &response) {
                (Measure::ModelElasticity, _) => {
                    self.elasticities.iter().map(|found| found.figure(group)).collect()
                }
                (Measure::ModelFussellVesely, _) => self.fussell_vesely(missions, group),
                (Measure::ModelRrw, Some(response)) => {
                    risk_reduction_worth(&self.probabilities(), response.values(group, 0.0)?)
                }
                _ => vec![Figure::Undefined; missions.len()],
            })
        })
    }

    fn cut_set_lookup(&self) -> Option<CutSetLookup<'_>> {
        // A longer cut set may be a single point of failure too, if its other faults are certain.
        let tree = self.tree.as_ref().filter(|_| self.has_all_cut_sets)?;
        tree.family.as_deref().map(CutSetLookup::Family)
    }

    fn cut_sets_with_runs(&self) -> &[CutSet] {
        &self.listed
    }

    fn scenario(&self, cut_set: &CutSet) -> Result<Option<Scenario>> {
        let Self { study, hazard, .. } = *self;
        let goal = (hazard, &study.model.hazards[hazard].place);
        let mut stepper = ChartStepper::new(&self.compiled, Some(goal));
        match scenario(study, &mut stepper, cut_set, RUN_CONFIGURATIONS) {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
            found => found.map(Some),
        }
    }

    fn evidence(&self, results: &HazardResults) -> Result<Evidence<'_>> {
        let (study, is_exact) = (self.study, self.reduced.is_exact());
        let faults: Vec<usize> = (0..study.model.faults.len()).collect();
        let known_effect =
            |&fault: &usize| match self.tree.as_ref().and_then(|tree| tree.least_order(fault)) {
                Some(order) => Some(Effect::Causes { order }),
                None if is_exact && self.has_all_cut_sets => None,
                None => Some(Effect::Unknown),
            };
        let (precise, rough) = (self.response(0.0)?, self.response(SENSITIVITY_PRECISION)?);
        Ok(Evidence {
            known_effects: faults.iter().map(known_effect).collect(),
            faults,
            probabilities: self.probabilities(),
            relative_error: results.longest().relative_error,
            screening: match is_exact {
                true => Screening::ByElasticity(self.elasticities[study.last()].of_faults.clone()),
                false => Screening::Nothing,
            },
            without: Box::new(move |fault| precise.values(&[fault], 0.0).ok()?),
            scaled: Box::new(move |faults, factor| {
                Some(rough.values(faults, factor).ok()??[study.last()])
            }),
        })
    }

    fn trials(&self, warnings: &mut Vec<Warning>) -> Result<Option<TrialSolver<'_>>> {
        let Self { study, hazard, .. } = *self;
        let name = &study.model.hazards[hazard].name;
        if !self.reduced.is_exact() {
            warnings.push(Warning::new(format!(
                "hazard `{name}` has no exact figure, so it gets no trials"
            )));
            return Ok(None);
        }
        let (response, random) =
            (self.response(TRIAL_PRECISION)?, sampled_chart::random_delays(study.given));
        Ok(Some(Box::new(move |sample| {
            let SampledChart { model, is_clamped } =
                sampled_chart::of_trial(study.given, &random, sample)?;
            let chart = chart_of(&model);
            let found = response.of_chart(chart.cone(hazard).unwrap_or_else(|| chart.clone()))?;
            let trial = |(at, bracket): (usize, Bracket)| {
                let probability =
                    bracket.exact.ok_or_else(|| figures::no_exact_figure(name))?.value;
                let is_over_limit = study.allowed(hazard, at).map(|most| probability > most);
                Ok(Trial { probability, is_over_limit, is_clamped, fit_error: 0.0 })
            };
            found.into_iter().enumerate().map(trial).collect()
        })))
    }
}
