//! The analysis of one hazard of a statechart.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::classical::{self, Classical, Rankings};
use super::curves::{self, Grid};
use super::exploration::{Exploration, explore};
use super::model_based::ModelBased;
use super::ranking::{ROUNDING, ranks};
use super::results::{Curve, CutSetResults, HazardResults, Method, MissionResults};
use super::whatif::WhatIf;
use super::{Study, add_new, scenario};
use crate::boolean::{Diagram, Family, Formula};
use crate::diagnostic::{Result, Warning};
use crate::importance::Measure;
use crate::lts::CutSet;
use crate::markov::{Answer, Knowledge, Objective, Question, SMALLEST_FIGURE, Solver};
use crate::model::chart::{Chart, Delay, Timing};
use crate::semantics::chart::{Program, Stepper};

/// Under the step scheduler, each point of a curve costs a pass of its own.
const STEP_CURVE_POINTS: u32 = 12;

/// The answers for one objective: the hazard's, and those of some cut sets by their position.
struct Answers {
    hazard: Answer,
    cut_sets: BTreeMap<usize, Answer>,
}

/// The cut sets within the limit on order, and what has been computed for them.
struct Figures<'a> {
    study: &'a Study<'a>,
    cut_sets: &'a [CutSet],
    /// By mission time, then by cut set.
    naive: Vec<Vec<f64>>,
    worst: Answers,
    best: Option<Answers>,
}

pub(super) fn analyze(
    study: &Study<'_>,
    chart: &Chart,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<HazardResults> {
    let (model, options) = (study.model, study.options);
    let program = Program::new(chart, model.faults.len());
    let stepper = || Stepper::new(&program, Some((hazard, &model.hazards[hazard].place)));
    let Exploration { lts, cut_sets: all_cut_sets } = explore(study, chart, hazard)?;
    add_new(warnings, lts.warnings.clone());
    let within = all_cut_sets
        .partition_point(|cut_set| options.max_order.is_none_or(|most| cut_set.len() <= most));
    let cut_sets = &all_cut_sets[..within];

    let what_if = WhatIf::new(study, chart, &lts);
    let knowledge = what_if.knowledge(&[], 1.0);
    let solver = Solver::new(&lts, knowledge, &options.resources)?;
    let is_stepwise = knowledge != Knowledge::Clock && solver.has_choices();
    let grid = Grid::new(study, if is_stepwise { STEP_CURVE_POINTS } else { curves::POINTS });
    let question = Question {
        mission_times: &study.times,
        curve_times: &grid.times,
        precision: options.precision,
    };
    let mut figures = Figures::worst_cases(study, chart, cut_sets, &solver, question)?;
    let listed: Vec<Vec<usize>> =
        (0..study.times.len()).map(|at| figures.most_probable(at)).collect();
    let shown: IndexSet<usize> =
        listed[study.last()].iter().chain(listed.iter().flatten()).copied().collect();
    if knowledge == Knowledge::Clock && lts.offers_choices {
        figures.best = Some(Answers::new(
            &solver,
            Objective::Best,
            question,
            cut_sets,
            shown.iter().copied(),
        )?);
    }
    let relative_error = figures.relative_error(&model.hazards[hazard].name, warnings);

    let probabilities = &figures.worst.hazard.values[..study.times.len()];
    let (diagram, rankings) =
        rank(study, &ModelBased { what_if, cut_sets: &all_cut_sets, probabilities }, warnings)?;
    let mission = |(at, Rankings { faults, components }): (usize, Rankings)| MissionResults {
        best_case: figures.best_case(None, at),
        naive: Some(diagram.evaluate(&study.chances[at]).top().yes),
        cut_sets: figures.rows(&listed[at], at, relative_error),
        importance: faults,
        components,
        ..MissionResults::new(study.shown_time(at), figures.worst.hazard.values[at], relative_error)
    };
    let of_cut_set = |&index: &usize| {
        (
            study.names(&cut_sets[index]),
            figures.curve(Some(index), grid.of_product(&cut_sets[index])),
        )
    };
    let by_order = (0..cut_sets.last().map_or(0, |largest| largest.len() + 1))
        .map(|order| cut_sets.iter().filter(|cut_set| cut_set.len() == order).count().into());
    Ok(HazardResults {
        results: rankings.into_iter().enumerate().map(mission).collect(),
        scenarios: scenario::scenarios(
            study,
            stepper,
            shown
                .iter()
                .filter(|_| options.shared.is_none())
                .map(|&index| &cut_sets[index])
                .collect(),
        )?,
        curves: grid.curves(
            figures.curve(None, grid.of_top(&diagram)),
            listed[study.last()].iter().take(curves::CUT_SETS).map(of_cut_set).collect(),
        ),
        ..study.hazard_results(hazard, Method::Uctmdp, Some(by_order.collect()))
    })
}

/// The tree of the cut sets, with independent faults that are never repaired, and the rankings.
fn rank(
    study: &Study<'_>,
    model_based: &ModelBased<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<(Diagram, Vec<Rankings>)> {
    let (fault_count, measures) = (study.model.faults.len(), &study.options.measures[..]);
    let mut formula = Formula::new(fault_count);
    let top = formula.union(model_based.cut_sets);
    let diagram = Diagram::new(&formula, top, study.options.budget)?;
    let family =
        classical::need_cut_sets(measures).then(|| Family::new(&diagram, None)).transpose()?;
    let over_time = measures
        .contains(&Measure::BarlowProschan)
        .then(|| classical::over_time(study, &diagram, warnings));
    let over_time = &over_time.transpose()?.unwrap_or_default();
    let view = Classical {
        diagram: &diagram,
        family: family.as_ref(),
        over_time,
        faults: (0..fault_count).collect(),
        measures,
    };
    let mut rankings =
        view.rankings(study, |groups, measures| model_based.scores(groups, measures))?;
    let in_cut_sets: IndexSet<&str> = model_based
        .cut_sets
        .iter()
        .flatten()
        .map(|&fault| &*study.model.faults[fault].name)
        .collect();
    for row in rankings.iter_mut().flat_map(|rankings| &mut rankings.faults) {
        row.is_in_cut_set = in_cut_sets.contains(&*row.name);
    }
    Ok((diagram, rankings))
}

impl Answers {
    fn new(
        solver: &Solver<'_>,
        objective: Objective,
        question: Question<'_>,
        cut_sets: &[CutSet],
        wanted: impl Iterator<Item = usize>,
    ) -> Result<Self> {
        // Every history includes the empty set, so its probability is the hazard's.
        let mut wanted: Vec<usize> = wanted.collect();
        wanted.sort_unstable();
        wanted.dedup();
        let asked = wanted
            .iter()
            .map(|&index| cut_sets[index].clone())
            .filter(|cut_set| !cut_set.is_empty());
        let asked: Vec<CutSet> = asked.collect();
        let (hazard, answers) = rayon::join(
            || solver.solve(&[Vec::new()], objective, question),
            || solver.solve(&asked, objective, question),
        );
        let hazard = hazard?.swap_remove(0);
        let answers = answers?.into_iter().chain([hazard.clone()]);
        Ok(Self { cut_sets: wanted.into_iter().zip(answers).collect(), hazard })
    }

    fn of(&self, cut_set: Option<usize>) -> &[f64] {
        &cut_set.map_or(&self.hazard, |index| &self.cut_sets[&index]).values
    }
}

impl<'a> Figures<'a> {
    /// Solves the cut sets that can be among the most probable. The naive product is an upper bound
    /// on the model-based figure, so one whose product is below the last listed figure cannot be.
    /// In that bound, a fault that can be demanded many times, or that was fitted, counts as certain.
    fn worst_cases(
        study: &'a Study<'a>,
        chart: &Chart,
        cut_sets: &'a [CutSet],
        solver: &Solver<'_>,
        question: Question<'_>,
    ) -> Result<Self> {
        let limit = study.options.limit;
        let products = |factors: &Vec<f64>| {
            cut_sets.iter().map(|cut_set| super::product(cut_set, factors)).collect()
        };
        let naive: Vec<Vec<f64>> = study.factors.iter().map(products).collect();
        let bound = |factors: &Vec<f64>| {
            let factor = |(factor, delay): (&f64, &Delay)| {
                if matches!(delay.timing, Timing::Erlang { .. }) { *factor } else { 1.0 }
            };
            products(&factors.iter().zip(&chart.delays).map(factor).collect())
        };
        let bounds: Vec<Vec<f64>> = study.factors.iter().map(bound).collect();
        let leading = naive.iter().flat_map(|naive| {
            let mut order: Vec<usize> = (0..cut_sets.len()).collect();
            order.sort_by(|&a, &b| naive[b].total_cmp(&naive[a]));
            order.into_iter().take(limit)
        });
        let worst = Answers::new(solver, Objective::Worst, question, cut_sets, leading)?;
        let mut figures = Self { study, cut_sets, naive, worst, best: None };
        let to_beat: Vec<f64> = (0..study.times.len())
            .map(|at| {
                figures
                    .most_probable(at)
                    .last()
                    .map_or(f64::INFINITY, |&last| figures.worst.of(Some(last))[at])
            })
            .collect();
        let may_beat = |index: &usize| {
            bounds.iter().zip(&to_beat).any(|(bounds, last)| bounds[*index] > *last)
        };
        let rest: Vec<usize> = (0..cut_sets.len())
            .filter(|i| !figures.worst.cut_sets.contains_key(i) && may_beat(i))
            .collect();
        let asked: Vec<CutSet> = rest.iter().map(|&index| cut_sets[index].clone()).collect();
        figures.worst.cut_sets.extend(rest.into_iter().zip(solver.solve(
            &asked,
            Objective::Worst,
            question,
        )?));
        Ok(figures)
    }

    fn most_probable(&self, at: usize) -> Vec<usize> {
        let mut order: Vec<usize> = self.worst.cut_sets.keys().copied().collect();
        order.sort_by(|&a, &b| self.worst.of(Some(b))[at].total_cmp(&self.worst.of(Some(a))[at]));
        order.truncate(self.study.options.limit);
        order
    }

    /// Rounding must not lift a best case above its worst case.
    fn best_case(&self, cut_set: Option<usize>, at: usize) -> Option<f64> {
        self.best.as_ref().map(|best| best.of(cut_set)[at].min(self.worst.of(cut_set)[at]))
    }

    fn rows(&self, listed: &[usize], at: usize, relative_error: f64) -> Vec<CutSetResults> {
        let probabilities: Vec<f64> =
            listed.iter().map(|&index| self.worst.of(Some(index))[at]).collect();
        let naive_ranks = ranks(&self.naive[at], ROUNDING.max(2.0 * relative_error));
        let row = |((&index, rank), &probability): ((&usize, usize), &f64)| CutSetResults {
            events: self.study.names(&self.cut_sets[index]),
            probability,
            best_case: self.best_case(Some(index), at),
            naive: self.naive[at][index],
            ratio: Some(probability / self.naive[at][index]).filter(|ratio| ratio.is_finite()),
            rank,
            naive_rank: naive_ranks[index],
            barlow_proschan: None,
        };
        listed
            .iter()
            .zip(ranks(&probabilities, 2.0 * relative_error))
            .zip(&probabilities)
            .map(row)
            .collect()
    }

    fn curve(&self, cut_set: Option<usize>, naive: Vec<f64>) -> Curve {
        let over_time = |answers: &Answers| answers.of(cut_set)[self.study.times.len()..].to_vec();
        Curve {
            probability: over_time(&self.worst),
            best_case: self.best.as_ref().map(over_time).unwrap_or_default(),
            naive,
        }
    }

    /// The precision that was asked for, or with a warning the one that was reached.
    fn relative_error(&self, hazard: &str, warnings: &mut Vec<Warning>) -> f64 {
        let answers = || {
            self.best
                .iter()
                .chain([&self.worst])
                .flat_map(|all| all.cut_sets.values().chain([&all.hazard]))
        };
        if answers().any(|answer| answer.underflow) {
            warnings.push(Warning::new(format!(
                "hazard `{hazard}` has figures below {SMALLEST_FIGURE:e}, for which the relative error does not hold"
            )));
        }
        let asked = self.study.options.precision;
        let reached = answers().map(|answer| answer.relative_error).fold(0.0, f64::max);
        if reached <= asked {
            return asked;
        }
        let reached = crate::text::round_up(reached, 1);
        warnings.push(Warning::new(format!(
            "for hazard `{hazard}`, rounding over many solver steps limits the relative error to {reached:e}"
        )));
        reached
    }
}
