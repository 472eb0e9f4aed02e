//! One hazard of a static fault tree, solved exactly if its diagram fits.

use std::sync::Arc;

use super::cut_sets::CutSets;
use super::diagrams::Diagrams;
use super::logic::Logic;
use super::timeline::{self, Timeline};
use super::trials::StaticTrials;
use super::{bounded, model_based};
use crate::bdd::{Diagram, Family};
use crate::ctmdp::SMALLEST_FIGURE;
use crate::diagnostic::{Result, Warning, add_new};
use crate::distribution::Probability;
use crate::engine::common::classical::{self, ClassicalTree, Scores};
use crate::engine::common::curves::{self, Grid};
use crate::engine::common::cut_set_lookup::CutSetLookup;
use crate::engine::common::leading_cut_sets::underflow;
use crate::engine::interface::{Evidence, Screening, Solved, SolvedHazard, TrialSolver};
use crate::engine::options::EngineChoice;
use crate::engine::study::Study;
use crate::importance::Measure;
use crate::model::tree::Tree;
use crate::results::Effect;
use crate::results::{Curve, HazardResults, Method, MissionResults, PhaseResults, ROUNDING};

/// Unless the user has set the memory, a diagram first gets one in so many parts of it. If that is
/// too little, close bounds are tried before the rest is spent.
const FIRST_ATTEMPT: usize = 4;

struct ExactHazard<'a> {
    study: &'a Study<'a>,
    logic: Logic,
    tree: ClassicalTree,
    /// `None` if a fault has no probability.
    timeline: Option<Timeline<'a>>,
}

pub(super) fn solve<'a>(
    study: &'a Study<'a>,
    tree: &'a Tree,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Solved<'a>> {
    let options = study.options;
    let progress = &options.resources.progress;
    progress.begin("building the diagram");
    let logic = Logic::new(study.model, tree, hazard, options.budget())?;
    let unquantified = logic.fault_without_probability(study.model);
    if let Some(fault) = unquantified {
        let warning = fault.place.warning(format!("`{}` has no probability", fault.name));
        let help = "the hazards that need it get cut sets and structural importance only";
        add_new(warnings, [warning.help(help)]);
    }
    let diagrams = Diagrams { study, tree, hazard };
    let may_bound = unquantified.is_none()
        && !options.prime_implicants
        && options.engine != EngineChoice::Exact;
    if may_bound && options.engine == EngineChoice::Bounds {
        return bounded::solve(study, tree, hazard, logic, None, warnings);
    }
    let is_brief = may_bound && !options.has_given_memory() && options.trials.is_none();
    let mut diagram = diagrams.diagram(&logic, if is_brief { FIRST_ATTEMPT } else { 1 });
    progress.finish("Decision diagram", None);
    if is_brief && diagram.is_err() {
        progress.check_cancelled()?;
        if let Some(close) = bounded::close_at_once(study, &logic) {
            return bounded::solve(study, tree, hazard, logic, Some(close), warnings);
        }
        progress.begin("building the diagram");
        diagram = diagrams.diagram(&logic, 1);
        progress.finish("Decision diagram", None);
    }
    progress.check_cancelled()?;
    match diagram.and_then(|diagram| Ok((cut_sets(&diagrams, &logic, &diagram)?, diagram))) {
        Ok((found, diagram)) => exact(&diagrams, logic, diagram, found, warnings),
        Err(error) if !may_bound || progress.is_cancelled() => Err(error),
        Err(_) => bounded::solve(study, tree, hazard, logic, None, warnings),
    }
}

/// The measures that can be given, and the cut sets that they and the list need.
struct Wanted {
    measures: Vec<Measure>,
    family: Option<Arc<Family>>,
    cut_sets: CutSets,
}

fn cut_sets(diagrams: &Diagrams<'_>, logic: &Logic, diagram: &Diagram) -> Result<Wanted> {
    let (study, options) = (diagrams.study, diagrams.study.options);
    let is_quantified = logic.fault_without_probability(study.model).is_none();
    let mut measures = options.measures.clone();
    measures.retain(|&measure| is_quantified || measure == Measure::Structural);
    options.resources.progress.begin("finding cut sets");
    let needs_all = measures.iter().any(|&measure| needs_cut_sets(measure))
        || options.max_order.is_none() && !options.prime_implicants;
    let family = needs_all.then(|| diagrams.family(diagram)).transpose()?;
    let cut_sets = CutSets::new(study, logic, diagram, family.as_ref())?;
    options.resources.progress.finish("Minimal cut sets", None);
    Ok(Wanted { measures, family, cut_sets })
}

fn exact<'a>(
    diagrams: &Diagrams<'a>,
    logic: Logic,
    diagram: Arc<Diagram>,
    Wanted { measures, family, cut_sets }: Wanted,
    warnings: &mut Vec<Warning>,
) -> Result<Solved<'a>> {
    let Diagrams { study, tree, hazard } = *diagrams;
    let options = study.options;
    let progress = &options.resources.progress;
    let is_quantified = logic.fault_without_probability(study.model).is_none();

    let mut over_time = Vec::new();
    if is_quantified
        && study.depends_on_time
        && (!measures.is_empty() || options.cut_set_importance)
    {
        progress.begin("integrating over the mission");
        over_time = classical::over_time(study, &diagram, warnings)?;
        progress.finish("Integrals over the mission", None);
    }

    progress.begin("listing cut sets");
    let has_limit = study.model.hazards[hazard].limit.is_some();
    let timeline =
        is_quantified.then(|| Timeline::new(study, tree, hazard, Arc::clone(&diagram), has_limit));
    let mut results = study.hazard_results(hazard, Method::Bdd, Some(cut_sets.by_order.clone()));
    let mut plotted = Vec::new();
    for (at, probabilities) in study.probabilities.iter().enumerate() {
        let probability = diagram.evaluate(probabilities).top().yes;
        let is_tiny = is_quantified && probability < SMALLEST_FIGURE;
        if is_tiny && (probability > 0.0 || is_possible(&diagram, probabilities)) {
            add_new(warnings, [underflow(&results.name)]);
        }
        let mut mission = MissionResults {
            phases: phases(study, tree, &diagram, at),
            ..MissionResults::new(
                study.shown_time(at),
                probability,
                options.precision.max(ROUNDING),
            )
        };
        let listed = cut_sets.fill(study, at, &mut mission)?;
        if let Some(timeline) = timeline.as_ref().filter(|_| has_limit || !over_time.is_empty()) {
            timeline.add_peak(at, &mut mission);
            if let Some(integrals) = over_time.get(at) {
                timeline.add_means(at, integrals, &listed, &mut mission)?;
            }
        }
        if at == study.last() && !options.prime_implicants {
            plotted = listed;
        }
        results.results.push(mission);
    }
    let grid = Grid::new(study, if is_quantified { timeline::CURVE_POINTS } else { 0 });
    let curve = |probability: Vec<f64>| Curve { probability, ..Curve::default() };
    let cut_set_curve = |faults: &Vec<usize>| (study.names(faults), curve(grid.of_product(faults)));
    let cut_set_curves = plotted.iter().take(curves::CUT_SETS).map(cut_set_curve).collect();
    results.curves = grid.curves(curve(grid.of_top(&diagram)), cut_set_curves);
    progress.finish("Probabilities and leading cut sets", None);

    progress.begin("ranking");
    let faults = ranked_faults(study, tree, &logic);
    let tree = ClassicalTree { diagram, family, over_time, faults, measures, least_orders: None };
    Ok(Solved { results, hazard: Box::new(ExactHazard { study, logic, tree, timeline }) })
}

fn needs_cut_sets(measure: Measure) -> bool {
    matches!(
        measure.classical_equivalent(),
        Measure::FussellVesely | Measure::FussellVeselyRareEvent
    )
}

impl SolvedHazard for ExactHazard<'_> {
    fn classical_tree(&self) -> Option<&ClassicalTree> {
        Some(&self.tree)
    }

    fn model_based_scores(
        &self,
        _missions: &[MissionResults],
        groups: &[Vec<usize>],
        measures: &[Measure],
    ) -> Result<Scores> {
        model_based::scores(self.study, &self.tree, groups, measures)
    }

    fn cut_set_lookup(&self) -> Option<CutSetLookup<'_>> {
        Some(self.tree.family.as_deref().map_or(self.logic.cut_set_lookup(), CutSetLookup::Family))
    }

    fn evidence(&self, _results: &HazardResults) -> Result<Evidence<'_>> {
        let (study, diagram) = (self.study, &*self.tree.diagram);
        let model = study.model;
        let family =
            self.tree.family.clone().or_else(|| Family::new(diagram, None).ok().map(Arc::new));
        // A phase of an alignment is no fault, so it does not add to the order.
        let weight = |fault: usize| usize::from(model.faults[fault].time_fraction.is_none());
        let least_orders = family.map(|family| family.least_weights(weight));
        let known_effect = |fault: usize| match least_orders.as_ref().map(|orders| orders[fault]) {
            _ if self.logic.faults.binary_search(&fault).is_err() => Some(Effect::Harmless),
            None => Some(Effect::Unknown),
            Some(Some(order)) => Some(Effect::Causes { order }),
            // With negation, a fault in no minimal cut set can still matter.
            Some(None) => diagram.is_monotone().then_some(Effect::Harmless),
        };
        let scaled = move |time: f64, faults: &[usize], factor: f64| {
            diagram.evaluate(&model.scaled_probabilities(time, faults, factor)).top().yes
        };
        let probabilities: Vec<f64> =
            (0..study.times.len()).map(|at| self.tree.probability(study, at)).collect();
        let can_happen = probabilities[study.last()] > 0.0;
        Ok(Evidence {
            faults: self.tree.faults.clone(),
            known_effects: (0..model.faults.len()).map(known_effect).collect(),
            probabilities,
            relative_error: ROUNDING,
            screening: if can_happen {
                Screening::ByCriticality(&self.tree)
            } else {
                Screening::Nothing
            },
            without: Box::new(move |fault| {
                Some(study.times.iter().map(|&time| scaled(time, &[fault], 0.0)).collect())
            }),
            scaled: Box::new(move |faults, factor| {
                Some(scaled(study.times[study.last()], faults, factor))
            }),
        })
    }

    fn trials(&self, warnings: &mut Vec<Warning>) -> Result<Option<TrialSolver<'_>>> {
        let Some(timeline) = &self.timeline else { return Ok(None) };
        let trials = StaticTrials::new(timeline, warnings);
        Ok(Some(Box::new(move |sample| trials.solve(sample))))
    }
}

/// Whether the top event holds once every fault that can occur has. If so, a figure of 0 is an underflow.
fn is_possible(diagram: &Diagram, probabilities: &[Probability]) -> bool {
    let rounded = |probability: &Probability| {
        if probability.yes > 0.0 { Probability::CERTAIN } else { Probability::NEVER }
    };
    diagram.evaluate(&probabilities.iter().map(rounded).collect::<Vec<_>>()).top().yes > 0.0
}

/// Every fault but those that only other hazards depend on, and those that stand for phases.
fn ranked_faults(study: &Study<'_>, tree: &Tree, logic: &Logic) -> Vec<usize> {
    let faults = &study.model.faults;
    let (mut is_foreign, _) = tree.under(&tree.hazards, faults.len());
    logic.faults.iter().for_each(|&fault| is_foreign[fault] = false);
    (0..faults.len())
        .filter(|&fault| !is_foreign[fault] && faults[fault].time_fraction.is_none())
        .collect()
}

/// The events that select phases are the last faults, in the order of the phases.
fn phases(study: &Study<'_>, tree: &Tree, diagram: &Diagram, at: usize) -> Vec<PhaseResults> {
    let mut selectors = (0..study.model.faults.len())
        .filter(|&fault| study.model.faults[fault].time_fraction.is_some());
    let mut rows = Vec::new();
    for alignment in &tree.alignments {
        let usual = alignment.usual_phase();
        let own: Vec<Option<usize>> = (0..alignment.phases.len())
            .map(|phase| (phase != usual).then(|| selectors.next()).flatten())
            .collect();
        for (phase, selector) in alignment.phases.iter().zip(&own) {
            let mut probabilities = study.probabilities[at].clone();
            own.iter().flatten().for_each(|&other| probabilities[other] = Probability::NEVER);
            selector.iter().for_each(|&selector| probabilities[selector] = Probability::CERTAIN);
            let (alignment, probability) =
                (alignment.name.clone(), diagram.evaluate(&probabilities).top().yes);
            rows.push(PhaseResults {
                alignment,
                phase: phase.name.clone(),
                time_fraction: phase.fraction,
                probability,
            });
        }
    }
    rows
}
