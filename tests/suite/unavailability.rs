//! Requirements and SIL bands for trees whose faults are tested or repaired.

use cutrank::{Loader, MissionResults, Options, Verdict};
use serde_json::Value;

use crate::support::{Scratch, analyze, assert_close, assert_mentions, by, text};

fn at(faults: &str, hazard: &str, time: f64) -> MissionResults {
    let text = format!("faults: {{{faults}}}\nhazards: {{h: {hazard}}}");
    analyze(&text, Options::new().time(time)).hazards.remove(0).results.remove(0)
}

fn integrity(faults: &str, hazard: &str, time: &str) -> (Value, String) {
    let scratch =
        Scratch::with("model.yaml", format!("faults: {{{faults}}}\nhazards: {{h: {hazard}}}"));
    let arguments = format!("analyze model.yaml --time {time}");
    (
        scratch.json(&arguments)["hazards"][0]["results"][0]["safety_integrity"].clone(),
        scratch.run(&arguments).out,
    )
}

const VALVE: &str = "valve: {rate: 5e-6, tested: {every: 8760}}";

#[test]
fn a_limit_is_held_against_the_peak_before_a_test() {
    let text_of = |time: f64| {
        let model = format!("faults: {{{VALVE}}}\nhazards: {{h: {{when: valve, at_most: 1e-3}}}}");
        text(&analyze(&model, Options::new().time(time)))
    };
    let mission = at(VALVE, "{when: valve, at_most: 1e-3}", 8784.0);
    let requirement = mission.requirement.unwrap();
    assert_close(mission.probability, by(5e-6, 24.0), 1e-8, "at the end");
    assert_close(requirement.value, by(5e-6, 8760.0), 1e-8, "at the peak");
    assert_eq!((requirement.verdict, requirement.peak_time), (Verdict::Violated, Some(8760.0)));
    assert_mentions(&text_of(8784.0), &["violated within 8784 h: the peak of 4.285e-2 at 8760 h"]);
}

#[test]
fn peaks_are_found_between_tests_at_the_start_and_with_negation() {
    let staggered = "a: {rate: 1e-5, tested: {every: 1000}}, b: {rate: 1e-5, tested: {every: 1000, first: 300}}";
    let in_test = "a: {rate: 1e-9, tested: {every: 1000, duration: 2, works: false}}";
    for (faults, when, peak, time) in [
        (staggered, "a and b", by(1e-5, 1000.0) * by(1e-5, 700.0), 1000.0),
        ("a: {rate: 1e-6, repair_rate: 0.1, on_demand: 0.02}", "a", 0.02, 0.0),
        (in_test, "a", 1.0, 1000.0),
        // (1 - x) x is largest where x is a half.
        ("a: {rate: 0.01}, b: {rate: 0.01}", "a and not b", 0.25, 100.0 * 2f64.ln()),
    ] {
        let requirement =
            at(faults, &format!("{{when: {when}, at_most: {:e}}}", 0.9 * peak), 2350.0)
                .requirement
                .unwrap();
        assert_eq!(requirement.verdict, Verdict::Violated, "{faults}");
        assert_close(requirement.value, peak, 1e-8, faults);
        assert_close(requirement.peak_time.unwrap(), time, 1e-4, faults);
    }
}

#[test]
fn a_mission_shorter_than_a_test_interval_is_not_plainly_met() {
    let short = at(VALVE, "{when: valve, at_most: 1e-3}", 24.0).requirement.unwrap();
    assert_eq!(short.verdict, Verdict::TooCloseToCall);
    assert_close(
        short.short_mission.unwrap().probability,
        by(5e-6, 8760.0),
        1e-8,
        "before the test",
    );
    let roomy = at(VALVE, "{when: valve, at_most: 0.1}", 24.0).requirement.unwrap();
    assert!(roomy.verdict == Verdict::Met && roomy.caveat.is_some());
    let faults = "other: {rate: 1e-3}, valve: {rate: 1e-12, tested: {every: 8760}}";
    assert!(
        at(faults, "{when: valve or other, at_most: 0.1}", 24.0)
            .requirement
            .unwrap()
            .caveat
            .is_none()
    );
    let run = Scratch::with_copy_of("tests/data/verdicts/first-flight.yaml")
        .run("analyze model.yaml --limit 1");
    assert_eq!(run.status, 1);
    assert_mentions(&run.out, &["met only in a first mission", "shorter than the test intervals"]);
    assert_mentions(&run.err, &["shorter than the test intervals"]);
}

#[test]
fn a_chart_says_so_if_a_fixed_delay_never_runs_out() {
    let model = "faults: {f: {rate: 1e-6}}\ndelays: {test: {fixed: 8760}}
chart: {states: [Up, Down], transitions: [{from: Up, to: Down, after: f}, {from: Down, to: Up, after: test}]}
hazards: {h: {when: in(Down), at_most: 1e-3}}";
    assert_mentions(
        &text(&analyze(model, Options::new().time(24.0))),
        &["shorter than the fixed delay test of 8760 h"],
    );
}

#[test]
fn a_budget_keeps_the_peak_within_the_limit() {
    let text = format!("faults: {{{VALVE}}}\nhazards: {{h: {{when: valve, at_most: 1e-3}}}}");
    for time in [24.0, 8784.0] {
        let budget = Loader::new()
            .parse("model.yaml", &text)
            .unwrap()
            .budget(&Options::new().time(time), None);
        let hazard = budget.unwrap().hazards.remove(0);
        assert_eq!(hazard.verdict, Verdict::Violated);
        assert_close(by(5e-6 * hazard.faults[0].factors[0][1], 8760.0), 1e-3, 1e-6, time);
    }
}

#[test]
fn a_band_is_given_only_where_it_means_something() {
    let harmful = "a: {rate: 1e-9, tested: {every: 100, harm: 1e-3}}";
    for (faults, when, time, low, high, reason) in [
        (VALVE, "valve", "8760", Some(1), Some(1), "SIL 1"),
        (VALVE, "valve", "24", None, None, "shorter than the test interval of 8760 h"),
        ("a: {rate: 5e-6}", "a", "24", None, None, "no proof-test interval"),
        ("a: {rate: 1e-3, repair_rate: 1e-3}", "a", "10", None, None, "too short for the repairs"),
        (
            "a: {probability: 0.05}, b: {rate: 1e-9}",
            "a or b",
            "8760",
            Some(1),
            None,
            "leaves out fixed probabilities",
        ),
        ("a: {probability: 0.05}, b: {rate: 1e-6}", "a and b", "8760", Some(3), Some(3), "SIL 3"),
        (harmful, "a", "8760", Some(4), None, "outages that the tests of a cause"),
        ("a: {rate: 1e-3}", "a", "20y", Some(0), None, "has saturated"),
        (
            "a: {rate: 1e-3}, b: {probability: 5e-4}",
            "a and b",
            "20y",
            Some(3),
            None,
            "has saturated",
        ),
    ] {
        let (found, text) = integrity(faults, when, time);
        assert_eq!(
            [&found["sil_low_demand"], &found["sil_high_demand"]].map(Value::as_u64),
            [low, high],
            "{faults}"
        );
        assert!(found.get("sil_low_demand").is_some() && found.get("sil_high_demand").is_some());
        assert_mentions(&text, &[reason]);
    }
}

#[test]
fn the_pfh_says_which_failures_it_counts() {
    let faults = "du: {rate: 5e-8, repair_rate: 1/8, tested: {every: 8760}}, dd: {rate: 4.5e-7, repair_rate: 1/8}";
    let (found, text) = integrity(faults, "du or dd", "8760");
    assert_eq!(found["pfh_convention"], "all_failures");
    assert_close(found["pfh"].as_f64().unwrap(), 5e-7, 1e-3, "all");
    assert_close(found["pfh_undetected"].as_f64().unwrap(), 5e-8, 1e-3, "undetected");
    assert_mentions(&text, &["PFH, undetected", "IEC 61508 counts the undetected ones only"]);
}

#[test]
fn a_sweep_shows_the_peak_that_it_judges() {
    let model = "parameters: {lam: 1}\nfaults: {valve: {rate: lam, tested: {every: 8760}}}
hazards: {h: {when: valve, at_most: 1e-3}}";
    let run = Scratch::with("model.yaml", model)
        .run("sweep model.yaml --vary lam=1e-8,5e-6 --time 24 --time 8784");
    // 1 - exp(-5e-6 * 8760) is 0.0428546.
    assert_mentions(&run.out, &["4.28546e-2 at 8760 h violated", "met only in a first mission"]);
}
