//! Guaranteed bounds, and the leading cut sets, for a tree that is too large for an exact diagram.
//!
//! Two simpler trees are solved with more and more effort, and their bounds are intersected:
//! relaxation replaces hard gates, and pruning drops unlikely parts. Both are the project's own.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::cut_sets::rows;
use super::logic::Logic;
use super::{latency, peak};
use crate::bdd::{Diagram, Family};
use crate::diagnostic::{Result, Setting, Warning};
use crate::distribution::Probability;
use crate::engine::common::classical::{ClassicalTree, Scores};
use crate::engine::common::cut_set_lookup::CutSetLookup;
use crate::engine::interface::{Evidence, Screening, Solved, SolvedHazard, TrialSolver};
use crate::engine::options::{EngineChoice, Options};
use crate::engine::study::{Study, product};
use crate::importance::Measure;
use crate::model::tree::{Connective, Tree};
use crate::results::Effect;
use crate::results::{HazardResults, Method, MissionResults, ROUNDING};

/// What the memory budget is divided by in one round. Relaxation makes many diagrams, so each gets
/// less.
struct Divisors {
    relaxation: usize,
    pruning: usize,
}

const ROUNDS: [Divisors; 3] = [
    Divisors { relaxation: 1024, pruning: 64 },
    Divisors { relaxation: 128, pruning: 8 },
    Divisors { relaxation: 24, pruning: 1 },
];
/// Pruning drops what is less likely than a threshold, which falls step by step between these two.
const FIRST_THRESHOLD: f64 = 1e-5;
const LAST_THRESHOLD: f64 = 1e-60;
const THRESHOLD_STEP: f64 = 30.0;
/// Once the ratio of the bounds is below this, no further round is begun.
const RATIO_TO_STOP: f64 = 1.1;
/// Once it is below this, the current round ends too.
const RATIO_TO_END_ROUND: f64 = 1.001;
/// With bounds this close, an exact diagram is not worth a long attempt.
const CLOSE_RATIO: f64 = 1.002;
/// The cut sets of a simpler tree get one in so many parts of the budget.
const CUT_SET_SHARE: usize = 16;
/// Bounds this low are close whatever their ratio.
const NEGLIGIBLE: f64 = 1e-15;
const MOST_LISTED: usize = 1000;
/// The largest order that is listed, since each subset of a candidate must be tested.
const MOST_EVENTS: usize = 10;

struct BoundedHazard<'a> {
    study: &'a Study<'a>,
    hazard: usize,
    logic: Logic,
}

/// The bounds at each time, if the cheap rounds bring them all close.
pub(super) fn close_at_once(study: &Study<'_>, logic: &Logic) -> Option<Vec<Narrowing>> {
    let close = |probabilities: &Vec<Probability>| {
        let found = Narrowing::new(logic, probabilities, study.options, &ROUNDS[..1]);
        (found.bounds[1] <= CLOSE_RATIO * found.bounds[0]).then_some(found)
    };
    study.probabilities.iter().map(close).collect()
}

/// `known` has the bounds at each time, if they are at hand.
pub(super) fn solve<'a>(
    study: &'a Study<'a>,
    tree: &Tree,
    hazard: usize,
    logic: Logic,
    known: Option<Vec<Narrowing>>,
    warnings: &mut Vec<Warning>,
) -> Result<Solved<'a>> {
    let progress = &study.options.resources.progress;
    let name = &study.model.hazards[hazard].name;
    let message = format!(
        "`{name}` is too large for an exact diagram, so it gets bounds and leading cut sets only"
    );
    let warning = match known {
        Some(_) => {
            Warning::new(message).help("the exact engine tries for longer").setting(Setting::Engine)
        }
        None => Warning::new(message).help("more memory may allow one").setting(Setting::MaxMemory),
    };
    warnings.extend((study.options.engine != EngineChoice::Bounds).then_some(warning));
    let mut known = known.into_iter().flatten();
    let names: Vec<String> = study.model.faults.iter().map(|fault| fault.name.clone()).collect();
    let mut results = study.hazard_results(hazard, Method::Bounds, None);
    for at in 0..study.times.len() {
        let Narrowing { bounds, relaxed, pruned } = known.next().unwrap_or_else(|| {
            Narrowing::new(&logic, &study.probabilities[at], study.options, &ROUNDS)
        });
        study.publish(hazard, at, bounds);
        progress.check_cancelled()?;
        progress.begin("finding cut sets");
        let found = relaxed.into_iter().chain(pruned).flat_map(|diagram| {
            let diagram = diagram.with_budget(study.options.budget().divided_by(CUT_SET_SHARE));
            leading(study, &logic, &diagram, &study.factors[at])
        });
        let is_minimal =
            |set: &[usize]| set.len() <= MOST_EVENTS && is_minimal_cut_set(&logic, set);
        let chosen = study.chosen_among(is_minimal);
        let (_, mut cut_sets) = rows(
            chosen.unwrap_or_else(|| BTreeSet::from_iter(found).into_iter().collect()),
            &study.factors[at],
            &names,
            study.options.cut_off.unwrap_or(0.0),
        );
        cut_sets.truncate(study.options.limit);
        progress.finish("Leading cut sets", None);
        results.results.push(MissionResults {
            probability_bounds: Some(bounds),
            peak_bound: peak_bound(study, tree, hazard, &logic, at),
            cut_sets,
            ..MissionResults::new(study.shown_time(at), f64::NAN, ROUNDING)
        });
    }
    Ok(Solved { results, hazard: Box::new(BoundedHazard { study, hazard, logic }) })
}

impl SolvedHazard for BoundedHazard<'_> {
    fn classical_tree(&self) -> Option<&ClassicalTree> {
        None
    }

    fn model_based_scores(
        &self,
        _: &[MissionResults],
        _: &[Vec<usize>],
        _: &[Measure],
    ) -> Result<Scores> {
        Ok(Scores::new())
    }

    fn cut_set_lookup(&self) -> Option<CutSetLookup<'_>> {
        Some(self.logic.cut_set_lookup())
    }

    /// Without a diagram, only single points of failure and the listed cut sets are known.
    fn evidence(&self, results: &HazardResults) -> Result<Evidence<'_>> {
        let Logic { formula, top, faults } = &self.logic;
        let all = &self.study.model.faults;
        let needs_a_fault = !formula.holds(*top, &[]);
        let effect = |fault: usize| {
            if faults.binary_search(&fault).is_err() {
                return Effect::Harmless;
            }
            if needs_a_fault && formula.holds(*top, &[fault]) {
                return Effect::Causes { order: 1 };
            }
            let listed = results.results.iter().flat_map(|mission| &mission.cut_sets);
            let own = listed.filter(|row| row.events.contains(&all[fault].name));
            own.map(|row| row.events.len())
                .min()
                .map_or(Effect::Unknown, |order| Effect::Causes { order })
        };
        Ok(Evidence {
            faults: Vec::new(),
            known_effects: (0..all.len()).into_par_iter().map(effect).map(Some).collect(),
            probabilities: vec![f64::NAN; self.study.times.len()],
            relative_error: ROUNDING,
            screening: Screening::Nothing,
            without: Box::new(|_| None),
            scaled: Box::new(|_, _| None),
        })
    }

    fn trials(&self, warnings: &mut Vec<Warning>) -> Result<Option<TrialSolver<'_>>> {
        let name = &self.study.model.hazards[self.hazard].name;
        let warning =
            Warning::new(format!("`{name}` gets no trials, since they need its exact diagram"));
        warnings.push(warning.setting(Setting::MaxMemory));
        Ok(None)
    }
}

/// For a hazard with a limit whose probability can fall again, an upper bound on its peak: that
/// with each fault at its own peak. With negation, or too many tests to sample, the bound is 1.
/// `None` if the bounds at the end of the mission hold for the peak too.
fn peak_bound(
    study: &Study<'_>,
    tree: &Tree,
    hazard: usize,
    logic: &Logic,
    at: usize,
) -> Option<f64> {
    let (model, end) = (study.model, study.times[at]);
    if model.hazards[hazard].limit.is_none() || !study.depends_on_time {
        return None;
    }
    let (_, is_used) = tree.under(&[tree.hazards[hazard]], model.faults.len());
    let mut gates = tree.gates.iter().zip(is_used).filter(|(_, is_used)| *is_used);
    let negates = !tree.substitutions.is_empty()
        || gates.any(|(gate, _)| matches!(gate.connective, Connective::Not | Connective::Xor));
    if negates {
        return Some(1.0);
    }
    let Ok(times) = peak::sample_times(model, end) else { return Some(1.0) };
    let probabilities = |time: f64| model.at(time).probabilities();
    let mut highest = latency::before_tests(&model.maintenance(), end, probabilities);
    for time in times {
        for (highest, probability) in highest.iter_mut().zip(probabilities(time)) {
            if probability.yes > highest.yes {
                *highest = probability;
            }
        }
    }
    if highest == study.probabilities[at] {
        return None;
    }
    let [_, upper] = Narrowing::new(logic, &highest, study.options, &ROUNDS).bounds;
    Some(upper)
}

/// The bounds so far, and the diagrams of the relaxed and the pruned tree that they came from.
pub(super) struct Narrowing {
    bounds: [f64; 2],
    relaxed: Option<Diagram>,
    pruned: Option<Diagram>,
}

impl Narrowing {
    /// Tries both methods, each with more and more effort, until the bounds are close.
    fn new(
        logic: &Logic,
        probabilities: &[Probability],
        options: &Options,
        rounds: &[Divisors],
    ) -> Self {
        let (budget, progress) = (options.budget(), &options.resources.progress);
        progress.begin("narrowing the bounds");
        let mut this = Self { bounds: [0.0, 1.0], relaxed: None, pruned: None };
        let mut threshold = FIRST_THRESHOLD;
        for &Divisors { relaxation, pruning } in rounds {
            let (bounds, diagram) =
                logic.formula.relaxed(logic.top, probabilities, budget.divided_by(relaxation));
            this.relaxed = diagram.or(this.relaxed.take());
            this.narrow(bounds);
            while !this.is_within(RATIO_TO_END_ROUND) && threshold > LAST_THRESHOLD {
                let Ok((diagram, error)) = Diagram::pruned(
                    &logic.formula,
                    logic.top,
                    budget.divided_by(pruning),
                    probabilities,
                    threshold,
                ) else {
                    break;
                };
                let estimate = diagram.evaluate(probabilities).top().yes;
                // The error bound is itself a rounded sum, so it is widened a little.
                let error = error * (1.0 + 1e-6);
                this.narrow([estimate - error, estimate + error]);
                this.pruned = Some(diagram);
                threshold /= THRESHOLD_STEP;
            }
            if this.is_within(RATIO_TO_STOP) || progress.is_cancelled() {
                break;
            }
        }
        progress.finish("Bounds", None);
        this
    }

    fn narrow(&mut self, [low, high]: [f64; 2]) {
        self.bounds = [
            self.bounds[0].max(low * (1.0 - ROUNDING)),
            self.bounds[1].min(high * (1.0 + ROUNDING)),
        ];
    }

    fn is_within(&self, ratio: f64) -> bool {
        self.bounds[1] <= (ratio * self.bounds[0]).max(NEGLIGIBLE)
    }
}

/// The most probable sets of a simpler tree that prove to be minimal cut sets of the true tree.
fn leading(
    study: &Study<'_>,
    logic: &Logic,
    diagram: &Diagram,
    factors: &[f64],
) -> Vec<Vec<usize>> {
    let limit = study.options.limit.min(MOST_LISTED);
    let max_order = study.options.max_order.unwrap_or(MOST_EVENTS).min(MOST_EVENTS);
    let mut largest_factors: Vec<f64> = logic.faults.iter().map(|&fault| factors[fault]).collect();
    largest_factors.sort_by(|a, b| b.total_cmp(a));
    let mut found: Vec<Vec<usize>> = Vec::new();
    // The order is raised until no larger cut set could enter the list.
    for order in max_order.min(1)..=max_order {
        let Ok(family) = Family::new(diagram, Some(order)) else { break };
        let candidates = family.by_probability(factors).take(4 * limit);
        found = candidates.filter(|set| is_minimal_cut_set(logic, set)).take(limit).collect();
        found.iter_mut().for_each(|set| set.sort_unstable());
        let best_of_larger: f64 = largest_factors.iter().take(order + 1).product();
        if found.len() == limit
            && found.last().is_none_or(|last| product(last, factors) >= best_of_larger)
        {
            break;
        }
    }
    found
}

/// Every proper subset is tested, since with negation it is not enough to drop one fault at a time.
fn is_minimal_cut_set(logic: &Logic, set: &[usize]) -> bool {
    let holds = |faults: &[usize]| logic.formula.holds(logic.top, faults);
    let subset = |mask: usize| -> Vec<usize> {
        (0..set.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| set[bit]).collect()
    };
    let mask_of_all = (1 << set.len()) - 1;
    holds(set) && (0..mask_of_all).all(|mask| !holds(&subset(mask)))
}
