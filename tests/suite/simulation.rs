//! `cutrank simulate`, against closed forms and the solver.

use cutrank::{Estimate, Loader, Model, Options, Sampling};

use crate::support::{Scratch, assert_close, assert_mentions, by, project};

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
