//! `questions`: reach-avoid, windows, staying, and being in a state.

use cutrank::{Answer, Loader, Options};
use rand::SeedableRng;

use crate::support::jumps::{self, Jump, SIZE, matrix, times};
use crate::support::{Scratch, assert_close, assert_mentions, both_by, by};

/// The model written out flat must give the same.
fn ask(model: &str, question: &str) -> Answer {
    let text = format!("{model}\nquestions: {{q: {{{question}}}}}");
    let answer = |text: &str| {
        let model = Loader::new().parse("model.yaml", text)?;
        Ok((model.ask(&[], &Options::new())?.questions.remove(0), model.to_expanded_yaml()?))
    };
    let fail = |error: cutrank::Error| panic!("{error}\n{text}");
    let (own, flat) = answer(&text).unwrap_or_else(fail);
    assert_close(answer(&flat).unwrap_or_else(fail).0.most, own.most, 1e-9, &flat);
    own
}

const UNIT_CHART: &str = "faults: {f: {rate: 0.5}}\ndelays: {r: {rate: 2}}\nconditions: {down: in(Down)}
chart: {states: [Up, Down], transitions: [{from: Up, to: Down, after: f}, {from: Down, to: Up, after: r}]}
hazards: {h: down}";
const UNIT_TREE: &str = "faults: {down: {rate: 0.5, repair_rate: 2}}\nhazards: {h: down}";

#[test]
fn a_repaired_unit_gives_its_closed_forms_as_a_chart_and_as_a_tree() {
    let down = |time: f64| 0.2 * by(2.5, time);
    for (question, expected) in [
        ("be: down, at: 1", down(1.0)),
        ("be: down, at: 0", 0.0),
        ("long_run: down", 0.2),
        ("reach: down", 1.0),
        ("reach: down, within: 3", by(0.5, 3.0)),
        ("reach: down, between: [1, 3]", down(1.0) + (1.0 - down(1.0)) * by(0.5, 2.0)),
        ("reach: down, between: [1, 1]", down(1.0)),
        ("stay: not down, between: [1, 3]", (1.0 - down(1.0)) * (-1f64).exp()),
        ("stay: down, between: [1, 41]", down(1.0) * (-80f64).exp()),
        ("stay: not down, within: 200", (-100f64).exp()),
        ("stay: not down", 0.0),
        ("be: not down, avoid: down, at: 2", (-1f64).exp()),
    ] {
        for model in [UNIT_CHART, UNIT_TREE] {
            assert_close(ask(model, question).most, expected, 1e-8, (question, model));
        }
    }
}

#[test]
fn a_race_is_won_in_proportion_to_the_rates() {
    let tree =
        "faults: {a: {rate: 1}, b: {rate: 3}, c: {probability: 0.5}}\nhazards: {h: a and b and c}";
    for (question, expected) in [
        ("reach: a, avoid: b", 0.25),
        ("reach: a, avoid: b, within: 0.5", 0.25 * by(4.0, 0.5)),
        ("reach: a and c, avoid: b", 0.125),
        // b must not come before the window, even after a.
        (
            "reach: a, avoid: b, between: [1, 2]",
            (-3f64).exp() * (by(1.0, 1.0) + (-1f64).exp() * 0.25 * by(4.0, 1.0)),
        ),
        ("reach: a, avoid: a", 1.0),
        ("stay: a or c, between: [1, 9]", 0.5 + 0.5 * by(1.0, 1.0)),
        ("stay: not (b and not a)", 0.25),
        ("reach: a and c, between: [1, 2]", 0.5 * by(1.0, 2.0)),
        ("long_run: a and not c", 0.5),
    ] {
        assert_close(ask(tree, question).most, expected, 1e-8, question);
    }
}

#[test]
fn settled_conditions_overlook_what_lasts_no_time() {
    let model = "faults: {f: {rate: 1}}
chart: {states: [A, Fleeting, B], transitions: [{from: A, to: Fleeting, after: f}, {from: Fleeting, to: B}]}
hazards: {h: in(B)}";
    assert_eq!(ask(model, "reach: in(B), avoid: in(Fleeting)").most, 0.0);
    assert_eq!(ask(model, "reach: in(B), avoid: in(Fleeting), settled: true").most, 1.0);
    assert_eq!(ask(model, "stay: not in(Fleeting), settled: true").least, 1.0);
    assert_eq!(ask(model, "be: in(Fleeting), at: 1").most, 0.0);
}

#[test]
fn inputs_can_change_just_before_the_time_in_question() {
    let model = "faults: {f: {rate: 1}}\ninputs: {go: bool}
chart: {states: [Safe, Exposed, Lost], transitions: [{from: Safe, to: Exposed, when: go}, {from: Exposed, to: Lost, after: f}]}
hazards: {h: in(Lost)}";
    for (question, most) in
        [("be: in(Exposed), at: 5", 1.0), ("stay: in(Exposed), between: [5, 7]", (-2f64).exp())]
    {
        let found = ask(model, question);
        assert_eq!(found.least, 0.0);
        assert_close(found.most, most, 1e-8, question);
    }
}

#[test]
fn a_tiny_share_of_the_long_run_keeps_its_digits() {
    let model = "faults: {gentle: {rate: 1e-15}, harsh: {rate: 3e-15}}\ndelays: {r: {rate: 1e4}}
chart: {states: [Pick, A, B, Down], transitions: [{from: Pick, to: A}, {from: Pick, to: B},
  {from: A, to: Down, after: gentle}, {from: B, to: Down, after: harsh}, {from: Down, to: Pick, after: r}]}
hazards: {h: in(Down)}";
    let found = ask(model, "long_run: in(Down)");
    assert_close(found.least, 1e-19, 1e-12, "gentle");
    assert_close(found.most, 3e-19, 1e-12, "harsh");
}

#[test]
fn fitted_answers_are_labelled_and_need_a_time_bound() {
    let model = "faults: {w: {weibull: {scale: 100, shape: 2}}}
chart: {states: [A, B], transitions: [{from: A, to: B, after: w}]}\nhazards: {h: in(B)}";
    let found = ask(model, "be: in(B), at: 50");
    assert!(found.fits.len() == 1 && found.relative_error < 0.05, "{found:?}");
    assert_close(found.most, by(0.25, 1.0), found.relative_error, "Weibull");
    let run = |question: &str| {
        Scratch::with("m.yaml", format!("{model}\nquestions: {{q: {{{question}}}}}"))
            .run("ask m.yaml")
    };
    assert_mentions(
        &run("be: in(B), at: 50").out,
        &["about 2.21e-1", "rests on fitted distributions"],
    );
    assert_mentions(&run("long_run: in(B)").err, &["`w` needs a fit"]);
}

#[test]
fn the_compass_properties_follow_from_the_error_automata() {
    // The chance that one automaton has died.
    let dead = |drift: f64, die: f64, late: f64| {
        (die * by(drift + die, 512.0) + drift * both_by(drift + die, late, 512.0)) / (drift + die)
    };
    let (sensor, filter) = (dead(0.083, 1e-5, 1.5e-4), dead(0.01, 5e-5, 3e-4));
    let scratch = Scratch::with_copy_of("models/sensor-filter.yaml");
    let answers = scratch.json("ask model.yaml");
    let found = |name: &str| {
        let mut all = answers["questions"].as_array().unwrap().iter();
        all.find(|answer| answer["name"] == name).unwrap()["most"].as_f64().unwrap()
    };
    assert_close(found("sensor[1].fails"), sensor, 1e-8, "one sensor");
    assert_close(
        found("sensor_or_filter_fails"),
        1.0 - (1.0 - sensor) * (1.0 - filter),
        1e-8,
        "either",
    );
    assert_eq!(found("monitor_always_reacts"), 1.0);
    let (second, first) = (found("sensor[2].fails"), found("sensor2_before_filter2"));
    assert!(second * (1.0 - found("filters_fail_twice")) < first && first < second);
}

/// Runge-Kutta steps back through the Bellman equation. States in `fixed` keep their values.
fn back(
    jumps: &[Jump],
    mut values: [f64; SIZE],
    fixed: &[usize],
    time: f64,
    pick: fn(f64, f64) -> f64,
) -> [f64; SIZE] {
    const STEPS: usize = 2000;
    let ahead = |from: [f64; SIZE], at: [f64; SIZE], step: f64| {
        let mut next = from;
        for &(source, rate, [a, b]) in jumps.iter().filter(|jump| !fixed.contains(&jump.0)) {
            next[source] += step * rate * (pick(at[a], at[b]) - at[source]);
        }
        next
    };
    for _ in 0..STEPS {
        let step = time / STEPS as f64;
        values = ahead(values, ahead(values, values, step / 2.0), step);
    }
    values
}

#[test]
fn random_charts_agree_with_the_bellman_equation_and_with_every_policy() {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(2);
    for _ in 0..150 {
        let jumps = jumps::random(&mut generator);
        let text = jumps::text(&jumps);
        let timed = |pick: fn(f64, f64) -> f64| {
            let reach = back(&jumps, [0.0, 1.0, 0.0, 0.0, 0.0], &[1, 2], 0.7, pick);
            let stay = back(&jumps, [1.0, 1.0, 1.0, 0.0, 1.0], &[3], 0.7, pick);
            [
                back(&jumps, reach, &[2], 0.5, pick),
                back(&jumps, stay, &[], 0.5, pick),
                back(&jumps, [0.0, 1.0, 0.0, 0.0, 0.0], &[], 1.2, pick),
            ]
        };
        let questions = [
            "reach: in(S1), avoid: in(S2), between: [0.5, 1.2]",
            "stay: not in(S3), between: [0.5, 1.2]",
            "be: in(S1), at: 1.2",
        ];
        for ((question, least), most) in
            questions.into_iter().zip(timed(f64::min)).zip(timed(f64::max))
        {
            let found = ask(&text, question);
            assert_close(found.least, least[0], 3e-5, (question, &text));
            assert_close(found.most, most[0], 3e-5, (question, &text));
        }
        let share = |policy: usize| {
            (0..20).fold(matrix(&jumps, policy), |power, _| times(&power, &power))[0][1]
        };
        let shares: Vec<f64> = (0..1 << jumps.len()).map(share).collect();
        let found = ask(&text, "long_run: in(S1)");
        assert_close(found.least, shares.iter().copied().fold(1.0, f64::min), 1e-8, &text);
        assert_close(found.most, shares.iter().copied().fold(0.0, f64::max), 1e-8, &text);
    }
}

#[test]
fn a_question_that_makes_no_sense_is_refused() {
    for (question, message) in [
        ("within: 3", "has no condition"),
        ("reach: down, stay: down", "both `reach` and `stay`"),
        ("be: down", "has no `at`"),
        ("be: down, within: 3", "`within` does not go with `be`"),
        ("reach: down, at: 3", "`at` does not go with `reach`"),
        ("long_run: down, at: 3", "does not go with `long_run`"),
        ("stay: down, avoid: down", "`avoid` does not go with `stay`"),
        ("reach: down, between: [3, 1]", "the earlier first"),
        ("reach: down, within: -1", "cannot be -1"),
        ("reach: up", "`up`"),
    ] {
        let run =
            Scratch::with("m.yaml", format!("{UNIT_CHART}\nquestions: {{q: {{{question}}}}}"))
                .run("ask m.yaml");
        assert_eq!(run.status, 2, "{question}");
        assert_mentions(&run.err, &[message, "m.yaml:6"]);
    }
    assert_mentions(
        &Scratch::with("m.yaml", UNIT_CHART).run("ask m.yaml").err,
        &["no `questions`"],
    );
}
