//! Numbers at the edges get their closed form or a clear error, in trees, dynamic trees and charts alike.

use cutrank::{Loader, Measure, Options, Sampling};

use crate::support::{Scratch, analyze, assert_close, assert_mentions, by, json, text};

/// The same system three times: `a` has some law, `b` the rate 1, and the hazard is a formula of them.
fn models(law: &str, hazard: &str) -> [String; 3] {
    let tree = format!("faults: {{a: {{{law}}}, b: {{rate: 1}}}}\n");
    let region = |fault: &str| {
        let cause = if fault == "a" && law.starts_with("probability") {
            "branches: [{fault: a, to: a1}, {probability: rest, to: a2}]".to_owned()
        } else {
            format!("to: {fault}1, after: {fault}")
        };
        format!(
            "{{states: [{fault}0, {fault}1, {fault}2], transitions: [{{from: {fault}0, {cause}}}]}}"
        )
    };
    let [of_faults, of_states] = [["a", "b"], ["in(a1)", "in(b1)"]]
        .map(|[a, b]| format!("hazards: {{h: {}}}", hazard.replace('A', a).replace('B', b)));
    [
        format!("{tree}{of_faults}"),
        format!("{tree}dependencies: {{idle: {{trigger: a and b, fails: b}}}}\n{of_faults}"),
        format!(
            "{tree}chart: {{parallel: {{P: {}, Q: {}}}}}\n{of_states}",
            region("a"),
            region("b")
        ),
    ]
}

#[test]
fn extreme_but_valid_numbers_get_their_figure() {
    let b = by(1.0, 1.0);
    for (law, hazard, time, expected) in [
        ("rate: 0", "A and B", 1.0, 0.0),
        ("rate: -0.0", "A or B", 1.0, b),
        ("rate: 1e-250", "A and B", 1.0, 1e-250 * b),
        ("rate: 1e100", "A and B", 1.0, b),
        ("probability: 0", "A and B", 1.0, 0.0),
        ("probability: 1", "A and B", 1.0, b),
        ("probability: 1", "A or B", 0.0, 1.0),
        ("probability: 0.25", "A or B", 0.0, 0.25),
        ("rate: 1", "A or B", 0.0, 0.0),
        ("rate: 1", "A and B", 1e-30, 1e-60),
        ("rate: 1", "A and B", 1e200, 1.0),
        ("rate: 1", "A or true", 0.0, 1.0),
        ("rate: 1", "A and false", 1.0, 0.0),
    ] {
        for model in models(law, hazard) {
            let results = analyze(
                &model,
                Options::new().time(time).measures(Measure::ALL.to_vec()).report(true),
            );
            assert_close(results.hazards[0].results[0].probability, expected, 1e-8, &model);
            assert!(
                ![text(&results), json(&results), results.to_html().replace("isNaN", "")]
                    .concat()
                    .contains("NaN"),
                "{model}"
            );
        }
    }
}

#[test]
fn impossible_numbers_are_refused_with_their_line() {
    for (law, reason) in [
        ("rate: -1e-9", "cannot be -1e-9"),
        ("rate: .inf", "not a finite number"),
        ("rate: Infinity", "not a finite number"),
        ("rate: NaN", "not a finite number"),
        ("rate: 1e400", "too large"),
        ("rate: 1e101", "cannot be 1e101"),
        ("rate: 0 / 0", "divides by zero"),
        ("rate: log(-1)", "no finite value"),
        ("mttf: 0", "cannot be 0"),
        ("probability: 1.0000001", "cannot be 1.0000001"),
        ("probability: -1e-9", "cannot be -1e-9"),
    ] {
        for model in models(law, "A") {
            assert_mentions(
                &Loader::new().parse("m", &model).unwrap_err().to_string(),
                &["m:1:", reason],
            );
        }
    }
    for number in ["-1", "inf", "NaN", "1e400"] {
        let law =
            format!("<exponential><float value='{number}'/><system-mission-time/></exponential>");
        let aadl = format!(
            "EMV2::OccurrenceDistribution => [OccurrenceRate => {number}; Distribution => Poisson;] applies to g;"
        );
        for text in [
            crate::open_psa::with_expression(&law),
            format!("toplevel a; a lambda={number};"),
            crate::aadl::device("Up -[g]-> Down;", &aadl),
        ] {
            let run = Scratch::with("m", &text).run("analyze m --time 1");
            assert!(run.status == 2 && run.err.contains("m:"), "{text}: {}", run.err);
        }
    }
}

#[test]
fn what_floating_point_cannot_hold_is_said() {
    for model in models("rate: 1e-200", "A and B") {
        let results = analyze(&model, Options::new().time(1e-100));
        assert_mentions(&format!("{:?}", results.warnings), &["below 1e-280"]);
    }
    for model in &models("rate: 1", "A and B")[1..] {
        let outcome = Loader::new().parse("m", model).unwrap().analyze(&Options::new().time(1e308));
        assert_mentions(&outcome.unwrap_err().to_string(), &["cannot be 1e308"]);
    }
    let outcome = Loader::new().parse("m", &models("fixed: 1e-320", "A")[2]);
    assert_mentions(&outcome.unwrap_err().to_string(), &["too small"]);
    assert_eq!(analyze(&models("rate: 0", "A and B")[0], Options::new().time(1.0)).warnings, []);
}

#[test]
fn a_simulated_run_ends_when_the_hazard_can_no_longer_come() {
    let text = "faults: {a: {rate: 1}, b: {rate: 1}}\ngates: {g: {pand: [a, b]}}\nhazards: {h: g}";
    let model = Loader::new().parse("m", text).unwrap();
    let found =
        model.simulate(&Options::new().time(1.0), &Sampling::new().confidence(0.9999)).unwrap();
    let [low, high] = found.hazards[0].results[0].hazard.interval.unwrap();
    assert!((low..high).contains(&(by(1.0, 1.0).powi(2) / 2.0)) && high - low < 0.02);
}
