//! `cutrank simulate`, against closed forms and the solver.

use cutrank::{Estimate, Loader, Model, Options, Sampling};

use crate::support::{Scratch, assert_close, assert_mentions, by, project, reference};

fn covers(estimate: &Estimate, value: f64) -> bool {
    estimate.interval.is_some_and(|[low, high]| (low..=high).contains(&value))
}

#[test]
fn the_airbag_s_rare_failure_is_found_within_five_percent() {
    let model = Model::load(project("models/airbag-on-demand.yaml")).unwrap();
    for seed in 0..3 {
        let found = model
            .simulate(&Options::new().seed(seed), &Sampling::new().runs(1_000_000))
            .unwrap()
            .hazards
            .remove(0);
        let (mission, exact) = (&found.results[0], 9.424937e-9);
        assert!(found.importance_sampling && !found.random_choices && found.runs <= 1_000_000);
        mission
            .hazard
            .interval
            .unwrap()
            .into_iter()
            .for_each(|end| assert_close(end, exact, 0.05, seed));
        assert_eq!(
            mission.cut_sets.iter().map(|row| &*row.events[0]).collect::<Vec<_>>(),
            ["indicated_fault", "silent_fault", "temporary_fault_in_crash"]
        );
        assert_close(mission.cut_sets[2].probability.estimate, 0.0381965 * exact, 0.05, seed);
    }
}

/// Two regions with faults, repairs of several phases, a fault on demand, and no choice.
fn random_chart(random: &mut fastrand::Rng, scale: f64) -> String {
    let mut rate = || 0.1 + random.f64();
    let [a, b, repair, test] = [rate() * scale, rate() * scale, 2.0 * rate(), rate()];
    format!(
        "
faults: {{a: {{rate: {a}}}, b: {{erlang: {{phases: {}, rate: {b}}}, interrupted: resume}}, c: {{probability: {}}}}}
delays: {{repair: {{erlang: {{phases: {}, rate: {repair}}}}}, test: {{rate: {test}, start: [INIT, test]}}}}
chart:
  parallel:
    A: {{states: [Up, Down, Stuck]}}
    B: {{states: [Good, Bad]}}
  transitions:
    - {{from: Up, to: Down, after: a}}
    - {{from: Down, after: repair, branches: [{{fault: c, to: Stuck}}, {{probability: rest, to: Up}}]}}
    - {{from: Good, to: Bad, after: b, when: {}}}
    - {{from: Bad, to: Good, after: test}}
hazards: {{h: {}}}",
        random.u32(1..3),
        0.3 * scale,
        random.u32(1..4),
        ["true", "in(Up)", "not in(Stuck)"][random.usize(..3)],
        ["in(Down) and in(Bad)", "in(Stuck) or in(Bad)", "in(Stuck)"][random.usize(..3)],
    )
}

#[test]
fn intervals_hold_the_solver_s_figure_as_often_as_they_say() {
    for (is_rare, scale, runs) in [(false, 1.0, 1000), (true, 1e-3, 6000)] {
        let is_covered = |&seed: &u64| {
            let model = Loader::new()
                .parse("model.yaml", &random_chart(&mut fastrand::Rng::with_seed(seed), scale))
                .unwrap();
            let options = Options::new().time(3.0).seed(seed).curves(false).measures([]);
            let exact = model.analyze(&options).unwrap().hazards.remove(0).results.remove(0);
            let found = model
                .simulate(
                    &options,
                    &Sampling::new().runs(runs).confidence(0.9).importance_sampling(is_rare),
                )
                .unwrap()
                .hazards
                .remove(0);
            assert!(exact.best_case.is_none() && !found.random_choices);
            covers(&found.results[0].hazard, exact.probability)
        };
        // 360 are expected, with a standard deviation of 6.
        let covered = (0..400).filter(is_covered).count();
        assert!((340..=380).contains(&covered), "{is_rare}: {covered}");
    }
}

#[test]
fn the_true_distributions_are_sampled() {
    let race = |fault: &str, rival: &str| {
        format!(
            "
faults: {{f: {{{fault}}}}}
delays: {{d: {{{rival}}}}}
chart: {{states: [Up, Down], transitions: [{{from: Up, to: Down, after: f}}, {{from: Up, to: Up, after: d}}]}}
hazards: {{h: in(Down)}}"
        )
    };
    for (fault, rival, expected) in [
        ("weibull: {scale: 1e5, shape: 2}", "rate: 1", by(1.0, 1e-8)),
        ("weibull: {scale: 1e3, shape: 3}, interrupted: restart", "fixed: 2", by(5.0, 8e-9)),
        ("fixed: 3, interrupted: restart", "fixed: 2", 0.0),
        ("uniform: [8, 12]", "rate: 1", 0.5),
        ("samples: [1, 10, 11, 40]", "rate: 0", 0.5),
        ("lognormal: {median: 10 * exp(3), sigma: 1}", "rate: 1", 1.349898e-3),
    ] {
        let model = Loader::new().parse("model.yaml", &race(fault, rival)).unwrap();
        let found = model
            .simulate(&Options::new().time(10.0), &Sampling::new().runs(30_000).confidence(0.9999))
            .unwrap();
        let estimate = &found.hazards[0].results[0].hazard;
        assert!(
            covers(estimate, expected) || estimate.estimate == expected,
            "{fault}: {estimate:?}"
        );
        assert_close(estimate.estimate, expected, 0.05, fault);
    }
}

#[test]
fn the_output_says_that_random_choices_give_no_worst_case_and_ignores_the_threads() {
    let scratch = Scratch::with_copy_of("models/odometer.yaml");
    let output = |threads: &str| {
        scratch
            .command("simulate model.yaml --time 100 --runs 4000 --seed 7")
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
            .stdout
    };
    assert_eq!(output("1"), output("3"));
    assert_mentions(
        &String::from_utf8(output("2")).unwrap(),
        &["no worst case", "95 % interval", "WAIT_MON_FAIL, WAIT_R_FAIL"],
    );
    assert_mentions(
        &scratch.run("simulate model.yaml --time 100 --runs 1000 --format csv").out,
        &["interval_low", ",cut_set,WAIT_MON_FAIL & WAIT_R_FAIL,100,"],
    );
    for (options, message) in
        [("--runs 5", "cannot be 5 runs"), ("--confidence 95", "cannot be 95")]
    {
        assert_mentions(&scratch.run(&format!("simulate model.yaml {options}")).err, &[message]);
    }
}

#[test]
fn a_model_too_large_to_explore_is_simulated() {
    let model = Loader::new().set("count", 30).load([project("models/channels.yaml")]).unwrap();
    assert!(model.analyze(&Options::new().max_states(10_000)).is_err());
    let found = model.simulate(&Options::new().time(1000.0), &Sampling::new().runs(500)).unwrap();
    // Each channel alone is hidden by then with a chance of over a quarter, so two of thirty nearly surely are.
    assert!(found.hazards[0].results[0].hazard.estimate > 0.99);
}

#[test]
fn races_against_fast_repairs_are_found_beside_a_direct_fault() {
    let scratch = Scratch::with("model.yaml", "mission_times: [1000]
faults: {a: {rate: 0.1}, b: {rate: 1e-3}, c: {rate: 1e-3}, d: {rate: 1e-12}}
delays: {r: {mean: 0.01}, q: {mean: 0.01}}
chart: {states: [A, B, C, D], transitions: [{from: A, to: B, after: a}, {from: B, to: A, after: r}, {from: B, to: C, after: b},
  {from: C, to: A, after: q}, {from: C, to: D, after: c}, {from: A, to: D, after: d}]}
hazards: {h: in(D)}");
    let found = &scratch.json("simulate model.yaml --runs 30000")["hazards"][0]["results"][0];
    // A hundred first faults, two races of 1e-5 each, and the direct fault.
    assert_close(found["estimate"].as_f64().unwrap(), 100.0 * 1e-10 + 1e-9, 0.1, found);
}

#[test]
fn sums_of_fixed_delays_meet_in_spite_of_rounding() {
    let chain = "faults: {a: {fixed: 0.1}, b: {fixed: 0.2}, c: {fixed: 0.3}}
chart: {parallel: {One: {states: [A, B, C]}, Two: {states: [X, Y]}},
  transitions: [{from: A, to: B, after: a}, {from: B, to: C, after: b}, {from: X, to: Y, after: c}]}
hazards: {in_time: in(C), first: in(C) and in(X)}";
    let found =
        Scratch::with("model.yaml", chain).json("simulate model.yaml --time 0.3 --runs 5000");
    let estimate =
        |hazard: usize| found["hazards"][hazard]["results"][0]["estimate"].as_f64().unwrap();
    assert_eq!(estimate(0), 1.0);
    assert_close(estimate(1), 0.5, 0.06, "a tie is drawn");
}

fn large(name: &str, setting: (&str, u32)) -> Model {
    Loader::new().set(setting.0, setting.1).load([project("tests/data/large").join(name)]).unwrap()
}

/// `cargo bench --bench simulation` does this with the default effort.
#[test]
fn intervals_hold_the_reference_on_repairable_systems_with_many_parts() {
    let sampled = ["count=30 needed=2 grades=1", "count=100 needed=2 grades=1", "n=20", "n=75"];
    for row in reference("large.csv") {
        if row["cut_set"] != "*" || !sampled.contains(&&*row["set"]) {
            continue;
        }
        let (name, value) = row["set"].split(' ').next().unwrap().split_once('=').unwrap();
        let (model, exact) = (
            large(&row["model"], (name, value.parse().unwrap())),
            row["probability"].parse().unwrap(),
        );
        let is_covered = |&seed: &u64| {
            let found =
                model.simulate(&Options::new().seed(seed), &Sampling::new().runs(3000)).unwrap();
            let hazard = &found.hazards[0].results[0].hazard;
            assert_close(hazard.interval.unwrap()[1], hazard.estimate, 0.2, &row);
            covers(hazard, exact)
        };
        let covered = (0..20).filter(is_covered).count();
        assert!(covered >= 16, "{row:?}: {covered}");
    }
}

#[test]
fn the_error_stays_bounded_however_rare_the_faults_are() {
    let text = std::fs::read_to_string(project("tests/data/large/steering.yaml")).unwrap();
    for scale in [1e-2f64, 1e-6, 1e-12] {
        let rarer = text.replace("* 1e-9", &format!("* {:e}", 1e-9 * scale));
        let model = Loader::new().parse("model.yaml", &rarer).unwrap();
        let found = model
            .simulate(&Options::new(), &Sampling::new().runs(20_000).confidence(0.999))
            .unwrap();
        // In each of two orders, one channel has an undetected fault, or a detected one for 2 h, when the other fails.
        let rate = 1030e-9 * scale;
        let exact = 2.0 * rate * rate * (0.01 * 1e8 / 2.0 + 0.99 * 2.0 * 1e4);
        let hazard = &found.hazards[0].results[0].hazard;
        assert!(
            covers(hazard, exact) && hazard.interval.unwrap()[1] < 1.1 * exact,
            "{scale}: {hazard:?}"
        );
    }
}

#[test]
fn cut_sets_leave_out_what_was_repaired_and_what_cannot_matter() {
    let found = large("plant.yaml", ("count", 30))
        .simulate(&Options::new().limit(Some(10)), &Sampling::new().runs(30_000));
    for row in &found.unwrap().hazards[0].results[0].cut_sets {
        let count = |part: &str| row.events.iter().filter(|event| event.contains(part)).count();
        assert!(
            count("sensor") == 2
                && (count("supply") == 1 || count("monitor") == 2)
                && row.events.len() <= 4,
            "{row:?}"
        );
    }
    let model = Model::load(project("tests/data/verdicts/sif.yaml")).unwrap();
    let found =
        model.simulate(&Options::new().hazard("trip"), &Sampling::new().runs(5000)).unwrap();
    let mission = &found.hazards[0].results[0];
    // Three transmitters, each down for 8 h: a spurious one, and then another that is spurious or
    // detected, or the other way round.
    assert_close(
        mission.hazard.estimate,
        6.0 * 8.0 * 87600.0 * 5e-7 * (5e-7 + 2.0 * 8e-7),
        0.1,
        "trip",
    );
    assert!(
        mission.cut_sets.iter().flat_map(|row| &row.events).all(|event| event.starts_with("tx["))
    );
}

#[test]
fn too_few_runs_give_no_estimate_at_all() {
    let scratch = Scratch::with_copy_of("tests/data/large/plant.yaml");
    let found = scratch.json("simulate model.yaml --set count=100 --runs 100");
    let mission = &found["hazards"][0]["results"][0];
    assert!(mission["estimate"].is_null() && mission["interval"].is_null(), "{mission}");
    assert_mentions(&found["warnings"].to_string(), &["support no estimate"]);
}

/// Between them, these have events, queues, history, inputs, common causes and every kind of delay.
#[test]
fn runs_of_the_case_studies_lie_between_the_best_and_the_worst_case() {
    let models = [
        "airbag-ecu.yaml",
        "airbag.uml",
        "channels.yaml",
        "heater.yaml",
        "odometer.yaml",
        "radar.yaml",
    ];
    let more = [
        "sensor-filter.yaml",
        "tank.yaml",
        "train-control.yaml",
        "water-cycle.yaml",
        "../trees/cooling.yaml",
    ];
    for name in models.into_iter().chain(more) {
        let model = Model::load(project("models").join(name)).unwrap();
        let options = Options::new()
            .limit(Some(0))
            .measures([])
            .curves(false)
            .time(if name == "radar.yaml" { 1.0 } else { 18.0 });
        let exact = model.analyze(&options).unwrap();
        let found =
            model.simulate(&options, &Sampling::new().runs(3000).confidence(0.9999)).unwrap();
        for (exact, found) in exact.hazards.iter().zip(&found.hazards) {
            let (exact, [low, high]) =
                (&exact.results[0], found.results[0].hazard.interval.expect(name));
            let best = exact.best_case.unwrap_or(exact.probability);
            assert!(
                low <= exact.probability && best <= high && low > 0.3 * high,
                "{name}: {low:e} to {high:e}, {best:e} to {:e}",
                exact.probability
            );
        }
    }
}
