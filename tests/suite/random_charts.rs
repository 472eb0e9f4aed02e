//! Seeded random charts against the oracle. `CUTRANK_SEEDS` sets how many, for a longer run.

use cutrank::{Drawing, Loader, Model, Options, Scheduler};
use rayon::prelude::*;

use crate::oracle::chart::Chart;
use crate::oracle::enhanced::{Enhanced, History};
use crate::support::assert_close;

const TIME: f64 = 2.0;
const MOST_NODES: usize = 1500;

/// What a chart turned out to exercise.
#[derive(PartialEq, Debug)]
enum Feature {
    Timelock,
    Choice,
    SwitchWhileResting,
    SeveralCutSets,
    Order,
}

fn history(events: &[String]) -> History {
    events.iter().map(|name| 1 << name[1..].parse::<u32>().unwrap()).sum()
}

#[test]
fn agree_with_the_full_enhanced_lts() {
    let seeds: u64 = std::env::var("CUTRANK_SEEDS").map_or(1500, |count| count.parse().unwrap());
    let features: Vec<Feature> = (0..seeds).into_par_iter().flat_map(check).collect();
    for wanted in [
        Feature::Timelock,
        Feature::Choice,
        Feature::SwitchWhileResting,
        Feature::SeveralCutSets,
        Feature::Order,
    ] {
        let count = features.iter().filter(|&feature| *feature == wanted).count();
        assert!(count >= 20, "only {count} charts had {wanted:?}");
    }
}

fn check(seed: u64) -> Vec<Feature> {
    let chart = Chart::random(seed);
    let Some(oracle) = Enhanced::new(&chart, MOST_NODES) else { return Vec::new() };
    let model = Loader::new().parse("random.json", &chart.text()).unwrap();
    let results = model.analyze(&Options::new().time(TIME));
    if oracle.has_timelock() {
        assert!(results.unwrap_err().to_string().contains("time cannot pass"), "seed {seed}");
        return vec![Feature::Timelock];
    }
    let hazard = &results.unwrap_or_else(|error| panic!("seed {seed}: {error}")).hazards[0];
    let mission = &hazard.results[0];
    let mut cut_sets: Vec<History> =
        mission.cut_sets.iter().map(|row| history(&row.events)).collect();
    cut_sets.sort_unstable();
    assert_eq!(cut_sets, oracle.minimal_cut_sets(), "seed {seed}");
    let dot = model.to_dot(&Drawing::new().enhanced(true)).unwrap();
    assert_eq!(dot.matches("history {").count(), oracle.len(), "seed {seed}");

    let rows =
        mission.cut_sets.iter().map(|row| (history(&row.events), row.probability, row.best_case));
    for (cut_set, worst, best) in rows.chain([(0, mission.probability, mission.best_case)]) {
        for (found, sign) in [(worst, 1.0), (best.unwrap_or(worst), -1.0)] {
            // The oracle's grid is coarse, so it is refined only where the two differ.
            let agrees = |steps: u32| {
                (oracle.timed(cut_set, TIME, sign, steps) - found).abs() <= 3e-8 * found
            };
            if !agrees(150) && !agrees(1500) {
                assert_close(
                    found,
                    oracle.timed(cut_set, TIME, sign, 20_000),
                    3e-8,
                    (seed, cut_set, sign),
                );
            }
        }
    }
    assert!(
        mission.cut_sets.iter().all(|row| row.probability <= row.naive * (1.0 + 1e-8)),
        "seed {seed}"
    );
    check_step_scheduler(seed, &chart, &model, &oracle);

    for scenario in &hazard.scenarios {
        let cut_set = history(&scenario.events);
        assert_eq!(
            scenario.run.as_ref().unwrap().len(),
            oracle.shortest_run(cut_set),
            "seed {seed}"
        );
        let pairs = scenario
            .events
            .iter()
            .flat_map(|a| scenario.events.iter().map(|b| [a.clone(), b.clone()]));
        let needed = pairs.filter(|pair| {
            pair[0] != pair[1]
                && oracle.needs_order(cut_set, history(&pair[..1]), history(&pair[1..]))
        });
        assert_eq!(scenario.before, Some(needed.map(Into::into).collect()), "seed {seed}");
    }
    let features = [
        (Feature::Choice, mission.best_case.is_some_and(|best| best < 0.99 * mission.probability)),
        (Feature::SwitchWhileResting, oracle.can_switch_while_resting()),
        (Feature::SeveralCutSets, cut_sets.len() > 1),
        (
            Feature::Order,
            hazard.scenarios.iter().any(|scenario| scenario.before != Some(Vec::new())),
        ),
    ];
    features.into_iter().filter(|feature| feature.1).map(|feature| feature.0).collect()
}

fn check_step_scheduler(seed: u64, chart: &Chart, model: &Model, oracle: &Enhanced) {
    let results =
        model.analyze(&Options::new().time(TIME).scheduler(Scheduler::Step).curves(false)).unwrap();
    let mission = &results.hazards[0].results[0];
    let rate = chart.delays.iter().map(|delay| delay.rate).sum();
    let rows = mission.cut_sets.iter().map(|row| (history(&row.events), row.probability));
    for (cut_set, found) in rows.chain([(0, mission.probability)]) {
        assert_close(found, oracle.stepwise(cut_set, TIME, rate), 1e-8, (seed, cut_set, "step"));
    }
}
