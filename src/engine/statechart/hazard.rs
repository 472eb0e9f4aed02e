//! One hazard of a statechart, solved.

use std::borrow::Cow;

use super::demands;
use super::exploration::{Exploration, explore};
use super::fits::correction::ConfirmedHazard;
use super::probabilities::{Probabilities, Problem, bounds};
use super::trials::ChartTrials;
use crate::bdd::{Diagram, Family, Formula};
use crate::ctmdp::{Query, SchedulerClass, Solver};
use crate::diagnostic::{Result, Warning, add_new};
use crate::engine::common::classical::{ClassicalTree, Scores};
use crate::engine::common::curves::{self, Grid};
use crate::engine::common::cut_set_lookup::CutSetLookup;
use crate::engine::common::elasticity::{self, Elasticities};
use crate::engine::common::leading_cut_sets::{self, Leading, all_listed};
use crate::engine::common::model_based::ModelBased;
use crate::engine::common::scenario::scenario;
use crate::engine::common::what_if::WhatIf;
use crate::engine::interface::{
    Evidence, SENSITIVITY_PRECISION, Screening, Solved, SolvedHazard, TrialSolver,
};
use crate::engine::study::Study;
use crate::importance::Measure;
use crate::lts::{CutSet, Lts, StateId};
use crate::model::chart::Chart;
use crate::results::Effect;
use crate::results::{HazardResults, Method, MissionResults, Scenario};
use crate::semantics::chart::{ChartStepper, CompiledChart};
use crate::text::counted;

/// Under the step scheduler, each point of a curve costs a pass of its own.
const STEP_CURVE_POINTS: u32 = 12;
/// An LTS with no more edges is not reduced again for its elasticities.
const FEW_EDGES: usize = 5000;

struct ChartHazard<'a> {
    study: &'a Study<'a>,
    hazard: usize,
    /// The chart that was solved. Where the fits miss, it has finer stages in their place.
    chart: Cow<'a, Chart>,
    /// The model's own chart, whose steps the runs are told in.
    compiled: CompiledChart<'a>,
    confirmed: Option<ConfirmedHazard<'a>>,
    exploration: Exploration,
    /// The worst case at each time.
    probabilities: Vec<f64>,
    /// At each time, if they are needed.
    elasticities: Vec<Elasticities>,
    tree: ClassicalTree,
    /// At each time.
    leading: Vec<Leading>,
    listed: Vec<CutSet>,
}

/// `explored` is the state space of the given chart, if that is at hand and has no fits.
pub(super) fn solve<'a>(
    study: &'a Study<'a>,
    given: &'a Chart,
    hazard: usize,
    explored: Option<Exploration>,
    warnings: &mut Vec<Warning>,
) -> Result<Solved<'a>> {
    let confirmed = ConfirmedHazard::if_fitted(study, given, hazard)?;
    let chart = match confirmed.as_ref().and_then(|confirmed| confirmed.better_chart(study)) {
        Some(refined) => Cow::Owned(refined.clone()),
        None => Cow::Borrowed(given),
    };
    let exploration = explored.map_or_else(|| explore(study, &chart, hazard), Ok)?;
    add_new(warnings, exploration.lts.warnings.clone());
    study.publish_cut_sets(hazard, exploration.cut_sets.len().into(), None);
    let SolverOutput { probabilities: found, grid, is_reducible } =
        solve_probabilities(study, &chart, &exploration)?;
    let Probabilities { of_hazard, of_cut_sets, leading } = found;
    let mut missions =
        leading_cut_sets::missions(study, hazard, &of_hazard, &of_cut_sets, &leading, warnings);

    study.options.resources.progress.begin("ranking");
    let probabilities = of_hazard.worst.values[..study.times.len()].to_vec();
    let mut elasticities = Vec::new();
    if elasticity::are_needed(study) {
        let what_if = WhatIf::new(study, &chart, &exploration.lts);
        elasticities = elasticity::of_lts(study, &what_if, &probabilities, is_reducible)?;
    }
    elasticity::add_errors(study, &elasticities, &mut missions);
    let fault_count = study.model.faults.len();
    let mut formula = Formula::new(fault_count);
    let top = formula.union(&exploration.cut_sets);
    let diagram = Diagram::new(&formula, top, study.options.budget())?;
    let family = Family::new(&diagram, None)?;
    let by_order = leading_cut_sets::counts_by_order(study, &family);
    let faults = (0..fault_count).collect();
    let tree = ClassicalTree::generated(study, diagram, family, faults, warnings)?;
    for (at, mission) in missions.iter_mut().enumerate() {
        mission.naive = Some(tree.probability(study, at));
        mission.repeated_faults = demands::repeated_faults(&chart, mission, elasticities.get(at));
    }

    let cut_set_curve = |cut_set: &CutSet| {
        (study.names(cut_set), of_cut_sets[cut_set].curve(study, grid.of_product(cut_set)))
    };
    let plotted = leading[study.last()].cut_sets.iter().take(curves::CUT_SETS);
    let hazard_curve = of_hazard.curve(study, grid.of_top(&tree.diagram));
    let results = HazardResults {
        results: missions,
        curves: grid.curves(hazard_curve, plotted.map(cut_set_curve).collect()),
        ..study.hazard_results(hazard, Method::Uctmdp, Some(by_order))
    };
    let hazard = ChartHazard {
        study,
        hazard,
        chart,
        compiled: CompiledChart::new(given, fault_count),
        confirmed,
        exploration,
        probabilities,
        elasticities,
        tree,
        listed: all_listed(study, &leading),
        leading,
    };
    Ok(Solved { results, hazard: Box::new(hazard) })
}

struct SolverOutput {
    probabilities: Probabilities,
    /// The times at which the curves were solved.
    grid: Grid,
    /// Whether bisimulation shrank the LTS much.
    is_reducible: bool,
}

fn solve_probabilities(
    study: &Study<'_>,
    chart: &Chart,
    Exploration { lts, cut_sets }: &Exploration,
) -> Result<SolverOutput> {
    let options = study.options;
    let progress = &options.resources.progress;
    let within = |cut_set: &CutSet| options.max_order.is_none_or(|most| cut_set.len() <= most);
    let cut_sets = &cut_sets[..cut_sets.partition_point(within)];
    let mut chosen = study.chosen_among(|own| cut_sets.iter().any(|cut_set| cut_set == own));
    chosen.iter_mut().for_each(|chosen| chosen.sort_by_key(Vec::len));
    let cut_sets = chosen.as_deref().unwrap_or(cut_sets);
    let scheduler_class = WhatIf::new(study, chart, lts).scheduler_class(&[], 1.0);
    progress.begin("reducing");
    let solver = if options.limit > 0 && cut_sets.iter().any(|cut_set| !cut_set.is_empty()) {
        Solver::with_cut_sets(lts, scheduler_class, &options.resources)?
    } else {
        Solver::new(lts, scheduler_class, &options.resources)?
    };
    if let Some(size) = solver.size_with_faults() {
        progress.finish("Process for the cut sets", Some(size));
    }
    progress.finish("Process for the hazard", Some(solver.size()));

    let is_timed = scheduler_class == SchedulerClass::Timed;
    let is_stepwise = !is_timed && lts.offers_choices;
    let grid = Grid::new(study, if is_stepwise { STEP_CURVE_POINTS } else { curves::POINTS });
    let query = Query {
        mission_times: &study.times,
        curve_times: &grid.times,
        precision: options.precision,
    };
    let has_best_case = is_timed && lts.offers_choices;
    progress.begin("solving");
    let probabilities =
        Problem { study, chart, cut_sets, solver: &solver, query, has_best_case }.solve()?;
    let solved = counted(probabilities.of_cut_sets.len(), "cut set");
    progress.finish(format!("Solver, {solved}"), None);

    let [_, edges] = lts.size();
    let [_, reduced_edges] = solver.size_with_faults().unwrap_or(solver.size());
    Ok(SolverOutput {
        probabilities,
        grid,
        is_reducible: edges > (2 * reduced_edges).max(FEW_EDGES),
    })
}

impl ChartHazard<'_> {
    fn what_if(&self) -> WhatIf<'_> {
        WhatIf::new(self.study, &self.chart, &self.exploration.lts)
    }
}

/// For each fault, whether it can run or fire before the hazard.
fn active_faults(lts: &Lts, fault_count: usize) -> Vec<bool> {
    let edges = (0..lts.state_count() as StateId).flat_map(|state| lts.edges(state));
    let running = edges.filter_map(|edge| edge.clock()).filter(|&delay| delay < fault_count);
    let mut is_active = vec![false; fault_count];
    for fault in running.chain(lts.fault_sets.iter().flat_map(|set| set.ones())) {
        is_active[fault] = true;
    }
    is_active
}

impl SolvedHazard for ChartHazard<'_> {
    fn classical_tree(&self) -> Option<&ClassicalTree> {
        Some(&self.tree)
    }

    fn model_based_scores(
        &self,
        _missions: &[MissionResults],
        groups: &[Vec<usize>],
        measures: &[Measure],
    ) -> Result<Scores> {
        let model_based = ModelBased {
            what_if: self.what_if(),
            cut_sets: &self.exploration.cut_sets,
            probabilities: &self.probabilities,
            elasticities: &self.elasticities,
        };
        model_based.scores(groups, measures)
    }

    fn cut_set_lookup(&self) -> Option<CutSetLookup<'_>> {
        self.tree.family.as_deref().map(CutSetLookup::Family)
    }

    fn cut_sets_with_runs(&self) -> &[CutSet] {
        &self.listed
    }

    fn scenario(&self, cut_set: &CutSet) -> Result<Option<Scenario>> {
        let Self { study, hazard, .. } = *self;
        let goal = (hazard, &study.model.hazards[hazard].place);
        let mut stepper = ChartStepper::new(&self.compiled, Some(goal));
        scenario(study, &mut stepper, cut_set, study.options.resources.max_states).map(Some)
    }

    fn evidence(&self, results: &HazardResults) -> Result<Evidence<'_>> {
        let (study, lts) = (self.study, &self.exploration.lts);
        let is_active = active_faults(lts, study.model.faults.len());
        let known_effect = |&fault: &usize| match self.tree.least_order(fault) {
            Some(order) => Some(Effect::Causes { order }),
            None if is_active[fault] => None,
            None => Some(Effect::Harmless),
        };
        let exact = self.what_if();
        let rough = WhatIf {
            times: &study.times[study.last()..][..1],
            precision: exact.precision.max(SENSITIVITY_PRECISION),
            ..exact.clone()
        };
        Ok(Evidence {
            faults: self.tree.faults.clone(),
            known_effects: self.tree.faults.iter().map(known_effect).collect(),
            probabilities: self.probabilities.clone(),
            relative_error: results.longest().relative_error,
            screening: Screening::ByElasticity(self.elasticities[study.last()].of_faults.clone()),
            // The step scheduler keeps its rate here, or every fault would seem to matter.
            without: Box::new(move |fault| exact.of(&lts.scaled(&[fault], 0.0)?).ok()),
            scaled: Box::new(move |faults, factor| Some(rough.scaled(faults, factor).ok()??[0])),
        })
    }

    fn trials(&self, _warnings: &mut Vec<Warning>) -> Result<Option<TrialSolver<'_>>> {
        let Self { study, hazard, .. } = *self;
        let reused = matches!(self.chart, Cow::Borrowed(_)).then_some(&self.exploration.lts);
        let trials = ChartTrials::new(study, hazard, reused)?;
        Ok(Some(Box::new(move |sample| trials.solve(sample))))
    }

    fn finish(&self, results: &mut HazardResults, warnings: &mut Vec<Warning>) -> Result<()> {
        let study = self.study;
        if let Some(confirmed) = &self.confirmed {
            confirmed.correct(study, self.hazard, results, warnings);
        }
        if let (Some(cut_off), Some(family)) = (study.options.cut_off, &self.tree.family) {
            results.drop_cut_sets_below(cut_off);
            for (at, mission) in results.results.iter_mut().enumerate() {
                let bounds = bounds(study, &self.chart, at);
                mission.left_out =
                    leading_cut_sets::left_out(study, family, &bounds, &self.leading[at], mission);
            }
        }
        Ok(())
    }
}
