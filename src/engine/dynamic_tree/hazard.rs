//! One hazard of a dynamic fault tree, solved.

use std::sync::Arc;

use super::cut_set_family::CutSetFamily;
use super::cut_sets::TreeCutSets;
use super::elasticities;
use super::measures::Measures;
use super::modules::Modules;
use super::solutions::ModuleSolutions;
use super::trials::DynamicTrials;
use crate::bdd::Family;
use crate::ctmdp::{Objective, Query};
use crate::diagnostic::{ErrorKind, Result, Setting, Warning};
use crate::engine::common::classical::{ClassicalTree, Scores};
use crate::engine::common::curves::{self, Grid};
use crate::engine::common::cut_set_lookup::CutSetLookup;
use crate::engine::common::elasticity::{self, Elasticities};
use crate::engine::common::leading_cut_sets::{
    self, Cases, CutSetSolver, Leading, Solutions, all_listed,
};
use crate::engine::common::scenario::scenario;
use crate::engine::interface::{
    Evidence, SENSITIVITY_PRECISION, Screening, Solved, SolvedHazard, TrialSolver,
};
use crate::engine::study::Study;
use crate::importance::Measure;
use crate::lts::{CutSet, Lts};
use crate::model::dynamic::TimeToFailure;
use crate::results::Effect;
use crate::results::{HazardResults, Method, MissionResults, Scenario, Scheduler};
use crate::semantics::dynamic::{CompiledDft, DftStepper, FaultTracking};
use crate::text::{counted, exact_number, round_up};

/// The orders of a cut set's faults are not sought beyond so many configurations.
const MOST_IN_SCENARIO: usize = 5000;
/// To vary a fault costs an exploration of its module. Beyond so many states in all, none is varied.
const MOST_STATES_VARIED: usize = 10_000_000;

struct TreeHazard<'a> {
    study: &'a Study<'a>,
    hazard: usize,
    modules: Modules<'a>,
    /// `None` if the cut sets were not wanted, or are beyond the limits.
    tree: Option<ClassicalTree>,
    /// For each module, the LTS that names its faults. Empty without the cut sets.
    labelled: Vec<Lts>,
    /// At each time, if they are needed.
    elasticities: Vec<Elasticities>,
    listed: Vec<CutSet>,
}

pub(super) fn solve<'a>(
    study: &'a Study<'a>,
    modules: Modules<'a>,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Solved<'a>> {
    let options = study.options;
    let progress = &options.resources.progress;
    let objectives: &[Objective] = if options.scheduler == Scheduler::Timed && modules.has_choices()
    {
        &[Objective::Worst, Objective::Best]
    } else {
        &[Objective::Worst]
    };
    let grid = Grid::new(study, curves::POINTS);
    let query = Query {
        mission_times: &study.times,
        curve_times: &grid.times,
        precision: options.precision,
    };
    progress.begin("solving");
    let own = Cases::new(ModuleSolutions::new(&modules, objectives, query)?.of_tree(&modules));
    progress.finish("Solver", None);

    let Some(CutSetFamily { labelled, diagram, family }) =
        cut_set_family(study, &modules, hazard, warnings)?
    else {
        let results = HazardResults {
            results: leading_cut_sets::missions(
                study,
                hazard,
                &own,
                &Solutions::new(),
                &[],
                warnings,
            ),
            curves: grid.curves(own.curve(study, Vec::new()), Vec::new()),
            ..study.hazard_results(hazard, Method::Uctmdp, None)
        };
        let hazard = TreeHazard {
            study,
            hazard,
            modules,
            tree: None,
            labelled: Vec::new(),
            elasticities: Vec::new(),
            listed: Vec::new(),
        };
        return Ok(Solved { results, hazard: Box::new(hazard) });
    };
    let mut solver = TreeCutSets::new(study, &modules, objectives);
    let leading = search(study, &family, &mut solver, hazard, warnings)?;
    progress.finish(format!("Solver, {}", counted(solver.solutions().len(), "cut set")), None);
    let mut missions =
        leading_cut_sets::missions(study, hazard, &own, solver.solutions(), &leading, warnings);

    progress.begin("ranking");
    let mut elasticities = Vec::new();
    if elasticity::are_needed(study) {
        let probabilities = &own.worst.values[..study.times.len()];
        elasticities = elasticities::by_time(study, &modules, &labelled, probabilities)?;
    }
    elasticity::add_errors(study, &elasticities, &mut missions);
    for (at, mission) in missions.iter_mut().enumerate() {
        mission.naive = Some(diagram.evaluate(&study.probabilities[at]).top().yes);
        mission.left_out =
            leading_cut_sets::left_out(study, &family, &study.factors[at], &leading[at], mission);
    }

    let longest = &leading[study.last()].cut_sets;
    let plotted =
        if grid.times.is_empty() { &[] } else { &longest[..longest.len().min(curves::CUT_SETS)] };
    let cut_set_curve = |(cut_set, cases): (&CutSet, Cases)| {
        (study.names(cut_set), cases.curve(study, grid.of_product(cut_set)))
    };
    let cut_set_curves = plotted.iter().zip(solver.cases(plotted, query).unwrap_or_default());
    let by_order = leading_cut_sets::counts_by_order(study, &family);
    let results = HazardResults {
        results: missions,
        curves: grid.curves(
            own.curve(study, grid.of_top(&diagram)),
            cut_set_curves.map(cut_set_curve).collect(),
        ),
        ..study.hazard_results(hazard, Method::Uctmdp, Some(by_order))
    };
    let tree = Some(ClassicalTree::generated(study, diagram, family, modules.faults(), warnings)?);
    let listed = all_listed(study, &leading);
    let hazard = TreeHazard { study, hazard, modules, tree, labelled, elasticities, listed };
    Ok(Solved { results, hazard: Box::new(hazard) })
}

fn beyond_the_limit(message: String) -> Warning {
    Warning::new(message)
        .help("the hazard's probability is not affected; raise the limit on states to allow more")
        .setting(Setting::MaxStates)
}

/// `None` if nothing needs the cut sets, or with a warning if they are beyond the limits.
fn cut_set_family(
    study: &Study<'_>,
    modules: &Modules<'_>,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Option<CutSetFamily>> {
    let options = study.options;
    if options.limit == 0 && options.measures.is_empty() && !options.report {
        return Ok(None);
    }
    options.resources.progress.begin("finding cut sets");
    match CutSetFamily::new(modules) {
        Err(error) if error.kind() == ErrorKind::Limit => {
            warnings.push(beyond_the_limit(format!(
                "hazard `{}` gets no cut sets and no importance, because they would cost too much",
                study.model.hazards[hazard].name
            )));
            Ok(None)
        }
        found => found.map(Some),
    }
}

/// The leading cut sets at each time, with a warning if the work ran out first.
fn search(
    study: &Study<'_>,
    all: &Family,
    solver: &mut TreeCutSets<'_>,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Leading>> {
    let within = study.options.max_order.map(|most| all.up_to(most.min(study.model.faults.len())));
    let cut_off = study.options.cut_off.unwrap_or(0.0);
    let mut leading = Vec::new();
    for (at, factors) in study.factors.iter().enumerate() {
        let candidates =
            within.as_ref().unwrap_or(all).by_probability(factors).map(|mut cut_set| {
                cut_set.sort_unstable();
                cut_set
            });
        leading.push(match study.chosen_among(|own| all.holds(own)) {
            Some(chosen) => {
                leading_cut_sets::search(study, at, chosen.into_iter(), factors, cut_off, solver)?
            }
            None => leading_cut_sets::search(study, at, candidates, factors, cut_off, solver)?,
        });
    }
    if let Some(bound) = leading.iter().filter_map(|list| list.bound_of_rest).reduce(f64::max) {
        warnings.push(beyond_the_limit(format!(
            "for hazard `{}`, only the {} with the largest products could be solved; one that is not listed may come to {}",
            study.model.hazards[hazard].name,
            counted(solver.solutions().len(), "cut set"),
            exact_number(round_up(bound, 2))
        )));
    }
    Ok(leading)
}

impl SolvedHazard for TreeHazard<'_> {
    fn classical_tree(&self) -> Option<&ClassicalTree> {
        self.tree.as_ref()
    }

    fn model_based_scores(
        &self,
        missions: &[MissionResults],
        groups: &[Vec<usize>],
        measures: &[Measure],
    ) -> Result<Scores> {
        let Self { study, modules, labelled, elasticities, .. } = self;
        let tree = self.tree.as_ref().expect("only a hazard with a classical tree is ranked");
        Measures { study, modules, labelled, tree, missions, elasticities }.scores(groups, measures)
    }

    fn cut_set_lookup(&self) -> Option<CutSetLookup<'_>> {
        self.tree.as_ref()?.family.as_deref().map(CutSetLookup::Family)
    }

    fn cut_sets_with_runs(&self) -> &[CutSet] {
        &self.listed
    }

    /// Only whether a fault can occur counts here, and not when.
    fn scenario(&self, cut_set: &CutSet) -> Result<Option<Scenario>> {
        let dft = self.modules.split.dft.with_times_to_failure(|fault, time_to_failure| {
            match time_to_failure {
                _ if !cut_set.contains(&fault) => TimeToFailure::Never,
                TimeToFailure::Fixed(_) => time_to_failure,
                _ => TimeToFailure::Phases { count: 1, rate: 1.0 },
            }
        });
        let compiled = CompiledDft::new(dft, false);
        let mut stepper = DftStepper::new(&compiled, FaultTracking::Show, &[]);
        scenario(self.study, &mut stepper, cut_set, MOST_IN_SCENARIO).map(Some)
    }

    fn evidence(&self, results: &HazardResults) -> Result<Evidence<'_>> {
        let (study, modules) = (self.study, &self.modules);
        let relative_error = results.longest().relative_error;
        let precision = relative_error.min(SENSITIVITY_PRECISION);
        let query = Query { mission_times: &study.times, curve_times: &[], precision };
        let solutions = Arc::new(ModuleSolutions::new(modules, &[Objective::Worst], query)?);
        let probabilities = solutions.of_tree(modules).swap_remove(0).values;
        let states = modules
            .dynamic
            .iter()
            .map(|module| module.lts.state_count() * module.compiled.dft.faults().count());
        let is_affordable = states.sum::<usize>() <= MOST_STATES_VARIED;
        let scaled = move |faults: &[usize], factor: f64| {
            if is_affordable { solutions.scaled(modules, faults, factor).ok()? } else { None }
        };
        let switched_off = scaled.clone();
        let faults = modules.faults();
        let known_effect = |fault: usize| match &self.tree {
            _ if faults.binary_search(&fault).is_err() => Some(Effect::Harmless),
            Some(tree) => tree.least_order(fault).map(|order| Effect::Causes { order }),
            None => Some(Effect::Unknown),
        };
        let fault_count = study.model.faults.len();
        let elasticities =
            self.elasticities.get(study.last()).map(|at_end| at_end.of_faults.clone());
        Ok(Evidence {
            known_effects: (0..fault_count).map(known_effect).collect(),
            faults,
            probabilities,
            relative_error,
            screening: Screening::ByElasticity(elasticities.unwrap_or(vec![f64::NAN; fault_count])),
            without: Box::new(move |fault| switched_off(&[fault], 0.0)),
            scaled: Box::new(move |faults, factor| Some(scaled(faults, factor)?[study.last()])),
        })
    }

    fn trials(&self, _warnings: &mut Vec<Warning>) -> Result<Option<TrialSolver<'_>>> {
        let trials = DynamicTrials::new(self.study, self.hazard, &self.modules)?;
        Ok(Some(Box::new(move |sample| trials.solve(sample))))
    }
}
