//! Rates that lie far apart, and choices that switch often.

use cutrank::Options;
use fastrand::Rng;
use rayon::prelude::*;

use crate::support::families::channels;
use crate::support::{Scratch, analyze, assert_close, assert_mentions, by, mission, text};

/// Two units in parallel, with one repair at a time. The slow root of the characteristic equation is
/// written without cancellation.
fn pair(rate: f64, repair: f64, time: f64) -> f64 {
    let (sum, product) = (3.0 * rate + repair, 2.0 * rate * rate);
    let fast = (sum + (sum * sum - 4.0 * product).sqrt()) / 2.0;
    let slow = product / fast;
    (fast * by(slow, time) - slow * by(fast, time)) / (fast - slow)
}

#[test]
fn a_repaired_pair_keeps_its_digits_at_any_stiffness() {
    for (rate, repair, time) in
        [(1e-11, 1e3, 1e5), (1e-9, 1e6, 1e6), (1e-2, 1e4, 1e8), (1e-30, 1e3, 1e6)]
    {
        let found = mission(
            &format!(
                "faults: {{a: {{rate: 2 * {rate:e}}}, b: {{rate: {rate:e}}}}}\ndelays: {{r: {{rate: {repair}}}}}\nhazards: {{h: in(Lost)}}
chart: {{states: [Two, One, Lost], transitions: [{{from: Two, to: One, after: a}}, {{from: One, to: Two, after: r}}, {{from: One, to: Lost, after: b}}]}}"
            ),
            time,
        );
        assert!(found.relative_error == 1e-8 && found.error_is_estimate, "{found:?}");
        assert_close(found.probability, pair(rate, repair, time), 1e-8, (rate, repair));
        assert_close(found.cut_sets[0].probability, pair(rate, repair, time), 1e-8, (rate, repair));
    }
}

#[test]
fn a_fast_cycle_with_a_choice_in_each_round_is_solved() {
    let found = mission(
        "faults: {gentle: {rate: 1e-9}, harsh: {rate: 4e-9}}\ndelays: {one: {rate: 1e3}, two: {rate: 2e3}, three: {rate: 2e3}}
chart: {states: [Pick, A, B, Second, Third, Lost], transitions: [{from: Pick, to: A}, {from: Pick, to: B},
  {from: [A, B], to: Second, after: one}, {from: Second, to: Third, after: two}, {from: Third, to: Pick, after: three},
  {from: A, to: Lost, after: gentle}, {from: B, to: Lost, after: harsh}]}\nhazards: {h: in(Lost)}",
        1e6,
    );
    // Half of the time is exposed; the first round adds a share of 4e-10.
    assert_close(found.probability, by(2e-9, 1e6), 1e-8, "harsh");
    assert_close(found.best_case.unwrap(), by(5e-10, 1e6), 1e-8, "gentle");
}

#[test]
fn a_choice_that_rounding_hides_is_refused() {
    let scratch = Scratch::with(
        "m.yaml",
        "faults: {gentle: {rate: 1e-9}, harsh: {rate: 5e-9}}\ndelays: {tick: {rate: 1e9}}\nhazards: {h: in(Lost)}
chart: {states: [Pick, A, B, Lost], transitions: [{from: Pick, to: A}, {from: Pick, to: B},
  {from: [A, B], to: Pick, after: tick}, {from: A, to: Lost, after: gentle}, {from: B, to: Lost, after: harsh}]}",
    );
    for command in ["analyze m.yaml --time 1e9", "lifetime m.yaml"] {
        let run = scratch.run(command);
        assert!(run.status == 3 && run.err.contains("rounding hides"), "{}{}", run.out, run.err);
    }
}

/// A slow chart with choices, branches and inputs, beside a region that it does not see.
fn with_fast_bystander(rng: &mut Rng, rate: f64) -> String {
    let (mut transitions, mut faults) = (Vec::new(), Vec::new());
    for from in 0..5 {
        for _ in 0..2 {
            let (at, [a, b]) = (faults.len(), [rng.usize(..=from + 1), from + 1]);
            faults.push(format!(
                "f{at}: {{erlang: {{phases: {}, rate: {}}}, interrupted: resume}}",
                1 + at % 4 / 3,
                0.02 * 100f64.powf(rng.f64())
            ));
            let ways = match rng.u8(..4) {
                0 => format!("{{from: C{at}, to: S{a}}}, {{from: C{at}, to: S{}}}", rng.usize(..5)),
                1 => format!(
                    "{{from: C{at}, branches: [{{probability: 0.3, to: S{a}}}, {{probability: rest, to: S{b}}}]}}"
                ),
                _ => format!("{{from: C{at}, to: S{}}}", if at % 2 == 0 { b } else { a }),
            };
            transitions.push(format!("{{from: S{from}, to: C{at}, after: f{at}}}, {ways}"));
        }
    }
    transitions.extend(
        rng.bool()
            .then(|| format!("{{from: S{}, to: S{}, when: go}}", rng.usize(..2), rng.usize(2..4))),
    );
    format!(
        "faults: {{{}}}\ndelays: {{off: {{rate: {}}}, on: {{rate: {rate}}}}}\ninputs: {{go: bool}}\nhazards: {{h: in(S5)}}
chart: {{parallel: {{Slow: {{states: [S0, S1, S2, S3, S4, S5, C0, C1, C2, C3, C4, C5, C6, C7, C8, C9], transitions: [{}]}},
  Fast: {{states: [On, Off], transitions: [{{from: On, to: Off, after: off}}, {{from: Off, to: On, after: on}}]}}}}}}",
        faults.join(", "),
        if rng.bool() { rate } else { 0.1 },
        transitions.join(", "),
    )
}

#[test]
fn a_fast_bystander_changes_no_figure_of_a_random_chart() {
    let seeds: u64 = std::env::var("CUTRANK_SEEDS").map_or(24, |count| count.parse().unwrap());
    let check = |seed: u64| {
        let solve = |rate: f64| {
            let options =
                Options::new().time(4.0).reduce(false).curves(false).measures([]).limit(Some(0));
            analyze(&with_fast_bystander(&mut Rng::with_seed(seed), rate), options)
                .hazards
                .remove(0)
                .results
                .remove(0)
        };
        let expected = solve(1.0);
        assert!(!expected.error_is_estimate, "seed {seed}");
        let found =
            solve(if expected.best_case.is_some() { 1e5 } else { [1e4, 1e8][seed as usize % 2] });
        let error = found.relative_error + expected.relative_error;
        assert!(error < 1e-7, "seed {seed}: {error:e}");
        assert_close(found.probability, expected.probability, error, seed);
        assert_close(
            found.best_case.unwrap_or(0.0),
            expected.best_case.unwrap_or(0.0),
            error,
            seed,
        );
        found.error_is_estimate
    };
    assert!((0..seeds).into_par_iter().filter(|&seed| check(seed)).count() > 10);
}

/// The channels are independent, and the hazard needs all of them.
#[test]
fn many_jumps_keep_the_digits_of_a_product() {
    for (scale, time) in [(1.0, 3000.0), (1e-3, 2e4), (1e-4, 2e7)] {
        let model = |count: usize| {
            let unit = |k: usize| format!("u{k}: {{type: Unit, k: {k}}}");
            let text = format!(
                "components: {{Unit: {{parameters: {{k: }}, faults: {{s: {{rate: {scale} * 1e-3 * k}}, m: {{rate: {scale} * 2e-4}}}}, delays: {{r: {{rate: 0.05}}}},
  chart: {{states: [Good, Down, Blind, Hidden], transitions: [{{from: Good, to: Down, after: s}}, {{from: Down, to: Good, after: r}},
    {{from: Good, to: Blind, after: m}}, {{from: Blind, to: Hidden, after: s}}]}}}}}}\ninstances: {{{}}}\nhazards: {{h: {}}}",
                if count > 5 { (1..=5).map(unit).collect::<Vec<_>>().join(", ") } else { unit(count) },
                if count > 5 { (1..=5).map(|k| format!("in(u{k}.Hidden)")).collect::<Vec<_>>().join(" and ") } else { format!("in(u{count}.Hidden)") },
            );
            analyze(&text, Options::new().time(time).curves(false).limit(Some(0))).hazards[0]
                .results[0]
                .probability
        };
        assert_close(model(6), (1..=5).map(model).product(), 1e-8, scale);
    }
}

#[test]
fn many_switches_are_integrated_and_the_error_is_called_an_estimate() {
    let solve = |precision: f64| {
        analyze(
            &channels(3, 2, true),
            Options::new().time(1000.0).precision(precision).curves(false),
        )
    };
    let (rough, exact) = (solve(1e-5), solve(1e-10));
    assert_mentions(&text(&rough), &["that is an estimate, from comparing step sizes"]);
    let (rough, exact) = (&rough.hazards[0].results[0], &exact.hazards[0].results[0]);
    assert!(!exact.error_is_estimate);
    for row in &rough.cut_sets {
        assert_close(
            row.probability,
            crate::support::cut_set(exact, &row.events.join(" ")).probability,
            1e-5,
            &row.events,
        );
    }
}
