//! The methods for large statecharts against the whole state space, on small random models.
//! `CUTRANK_PARTS=0..5000` tries other seeds.

use std::collections::HashMap;

use cutrank::{
    EngineChoice, Figure, HazardResults, Loader, Measure, MissionResults, Model, Options, Technique,
};
use rayon::prelude::*;

use crate::support::{assert_close, cut_set, cut_sets, parts};

/// The relative error of the figures from the whole state space, with a margin.
const SLACK: f64 = 1e-7;

struct Case {
    text: String,
    model: Model,
    whole: HazardResults,
}

fn options() -> Options {
    Options::new().limit(None).curves(false)
}

/// Checks each seed, and returns what the checks return. A model whose steps never end is left out.
fn each_case<T: Send>(usual: u64, check: impl Fn(&Case) -> T + Sync) -> Vec<T> {
    let range = std::env::var("CUTRANK_PARTS").unwrap_or(format!("0..{usual}"));
    let (first, end) = range.split_once("..").unwrap();
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let of_seed = |seed: u64| {
        let text = format!("# seed {seed}\n{}", parts::model(seed));
        let model =
            Loader::new().parse("model.yaml", &text).unwrap_or_else(|e| panic!("{e}\n{text}"));
        let whole = match model.analyze(&options().reduce(false)) {
            Err(error) if error.to_string().contains("time cannot pass") => return None,
            found => found.unwrap_or_else(|error| panic!("{error}\n{text}")).hazards.remove(0),
        };
        assert!(whole.techniques.is_empty(), "{text}");
        Some(check(&Case { text, model, whole }))
    };
    seeds.into_par_iter().filter_map(of_seed).collect()
}

impl Case {
    fn solve(&self, options: Options) -> HazardResults {
        let found = self.model.analyze(&options);
        found.unwrap_or_else(|error| panic!("{error}\n{}", self.text)).hazards.remove(0)
    }

    /// Each figure is exact and right, or has bounds that hold it. Returns the largest width.
    fn check(&self, found: &MissionResults) -> f64 {
        let whole = &self.whole.results[0];
        let mut widest = 0.0f64;
        let mut hold = |value: f64, bounds: Option<[f64; 2]>, expected: f64, what: &str| {
            let [low, high] = bounds.unwrap_or([value; 2]);
            assert_eq!(value.is_nan(), bounds.is_some(), "{what}\n{}", self.text);
            assert!(
                low <= expected * (1.0 + SLACK) && expected <= high * (1.0 + SLACK),
                "{what}: {expected:e} is not within {low:e} to {high:e}\n{}",
                self.text
            );
            widest = widest.max(if low > 0.0 { high / low - 1.0 } else { 0.0 });
        };
        hold(found.probability, found.probability_bounds, whole.probability, "the hazard");
        if let Some(best) = found.best_case {
            hold(
                best,
                found.best_case_bounds,
                whole.best_case.unwrap_or(whole.probability),
                "its best case",
            );
        }
        for row in &found.cut_sets {
            let name = row.events.join(" ");
            let expected = cut_set(whole, &name);
            hold(row.probability, row.probability_bounds, expected.probability, &name);
            if let Some(best) = row.best_case {
                let expected = expected.best_case.unwrap_or(expected.probability);
                hold(best, row.best_case_bounds, expected, &format!("the best case of {name}"));
            }
        }
        for pair in found.cut_sets.windows(2).filter(|pair| pair[0].rank < pair[1].rank) {
            let [first, second] =
                [0, 1].map(|at| cut_set(whole, &pair[at].events.join(" ")).probability);
            assert!(first >= second * (1.0 - SLACK), "{pair:#?}\n{}", self.text);
        }
        widest
    }

    fn check_elasticities(&self, found: &MissionResults) {
        let whole = &self.whole.results[0];
        let error = found.elasticity_error.unwrap() + whole.elasticity_error.unwrap();
        let elasticity = |mission: &MissionResults, name: &str| {
            let row = mission.importance.iter().find(|row| row.name == name)?;
            row.get(Measure::ModelElasticity).and_then(Figure::exact)
        };
        for name in whole.importance.iter().map(|row| &row.name) {
            if let Some((found, expected)) = elasticity(found, name).zip(elasticity(whole, name)) {
                assert!(
                    (found - expected).abs() <= 10.0 * error,
                    "{name}: {found} for {expected}\n{}",
                    self.text
                );
            }
        }
    }
}

#[test]
fn close_bounds_agree_with_the_whole_state_space() {
    let used = each_case(100, |case| {
        let found = case.solve(options().engine(EngineChoice::Bounds).gap(1e-5));
        let (mission, whole) = (&found.results[0], &case.whole.results[0]);
        assert_eq!(found.cut_sets_by_order, case.whole.cut_sets_by_order, "{}", case.text);
        assert_eq!(cut_sets(mission), cut_sets(whole), "{}", case.text);
        assert_close(mission.naive.unwrap(), whole.naive.unwrap(), 1e-12, &case.text);
        let has_two_cases = whole.best_case.is_some_and(|best| best < 0.999 * whole.probability);
        assert!(mission.best_case.is_some() || !has_two_cases, "{}", case.text);
        let width = case.check(mission);
        assert!(width <= 1e-5, "the width is {width:e}\n{}", case.text);
        // With choices, the worst case has corners where options tie, and no single derivative.
        if whole.best_case.is_none() {
            case.check_elasticities(mission);
        }
        found.techniques
    });
    let mut counts = HashMap::<String, usize>::new();
    used.iter().flatten().for_each(|own| *counts.entry(format!("{own:?}")).or_default() += 1);
    for technique in [Technique::Modules, Technique::Symmetry, Technique::Truncation] {
        assert!(counts[&format!("{technique:?}")] * 10 > used.len(), "{counts:?}");
    }
}

#[test]
fn the_default_engine_is_exact_and_lists_the_leading_cut_sets() {
    let used = each_case(100, |case| {
        // A variable that nothing uses makes the chart look too large to explore without ado.
        let text =
            case.text.replace("variables: {", "variables: {unused: {type: 0..9999, init: 0}, ");
        let model = Loader::new().parse("model.yaml", &text).unwrap();
        let found = model.analyze(&options().limit(Some(3))).unwrap().hazards.remove(0);
        let (mission, whole) = (&found.results[0], &case.whole.results[0]);
        assert_eq!(case.check(mission), 0.0, "{text}");
        assert_eq!(mission.cut_sets.len(), whole.cut_sets.len().min(3), "{text}");
        for (row, expected) in mission.cut_sets.iter().zip(&whole.cut_sets) {
            assert_close(row.probability, expected.probability, SLACK, &text);
            assert_eq!(row.naive_rank, cut_set(whole, &row.events.join(" ")).naive_rank, "{text}");
        }
        found.techniques.contains(&Technique::Modules)
    });
    assert!(used.iter().filter(|&&has_modules| has_modules).count() * 10 > used.len());
}

#[test]
fn bounds_hold_however_small_their_budget() {
    let used = each_case(100, |case| {
        let mut is_averaged = false;
        for (budget, reduces) in [(2, true), (12, false), (40, true), (150, true)] {
            let bounds = options().engine(EngineChoice::Bounds).max_states(budget).reduce(reduces);
            let found = case.solve(bounds.limit(Some(6)));
            case.check(&found.results[0]);
            is_averaged |= found.techniques.contains(&Technique::AveragedRates);
        }
        is_averaged
    });
    assert!(used.into_iter().any(|is_averaged| is_averaged));
}

#[test]
fn sampled_intervals_hold_the_figure_as_often_as_they_claim() {
    let outcomes = each_case(16, |case| {
        let whole = &case.whole.results[0];
        let found = case.solve(options().engine(EngineChoice::Sampling).gap(0.2).limit(Some(2)));
        let mission = &found.results[0];
        assert!(mission.probability.is_nan() && mission.probability_bounds.is_none());
        let rows = mission.cut_sets.iter().map(|row| {
            let expected = cut_set(whole, &row.events.join(" "));
            (row.sampled, expected.best_case, expected.probability)
        });
        let holds = |(sampled, best, worst): (Option<cutrank::Sampled>, Option<f64>, f64)| {
            let [low, high] = sampled?.interval;
            // Random choices give something between the best and the worst case.
            Some(low <= worst && best.unwrap_or(worst) <= high)
        };
        Vec::from_iter(
            rows.chain([(mission.sampled, whole.best_case, whole.probability)]).filter_map(holds),
        )
    });
    let (all, held) =
        (outcomes.iter().flatten().count(), outcomes.iter().flatten().filter(|&&h| h).count());
    assert!(all >= 2 * outcomes.len() && held * 100 >= all * 85, "{held} of {all}");
}
