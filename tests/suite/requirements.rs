//! Limits on hazards: verdict, margin and exit status.

use serde_json::Value;

use crate::support::{Scratch, assert_close, assert_mentions, by};

fn chart(law: &str, limit: &str) -> String {
    format!(
        "faults: {{f: {{{law}}}}}\nchart: {{states: [Up, Down], transitions: [{{from: Up, to: Down, after: f}}]}}\nhazards: {{h: {{when: in(Down), {limit}}}}}"
    )
}

fn tree(law: &str, limit: &str) -> String {
    format!("faults: {{f: {{{law}}}}}\nhazards: {{h: {{when: f, {limit}}}}}")
}

/// The exit status, and the requirement in a file that is written whatever the verdict.
fn judge(text: &str, options: &str) -> (i32, Value) {
    let scratch = Scratch::with("model.yaml", text);
    let run = scratch.run(&format!("analyze model.yaml --format json -o out.json {options}"));
    let results: Value = serde_json::from_str(&scratch.read("out.json")).unwrap();
    (run.status, results["hazards"][0]["results"][0]["requirement"].clone())
}

#[test]
fn only_a_requirement_that_is_met_gives_status_zero() {
    let exact = by(1e-5, 100.0);
    for model in [chart, tree] {
        for (limit, status, verdict, margin) in [
            ("at_most: 2e-3".to_owned(), 0, "met", 2e-3 / exact),
            ("at_most: 5e-4".to_owned(), 1, "violated", 5e-4 / exact),
            (format!("at_most: {exact}"), 1, "too_close_to_call", 1.0),
            ("at_most_per_hour: 2e-5".to_owned(), 0, "met", 2e-3 / exact),
            ("at_most: 5000 FIT".to_owned(), 1, "violated", 5e-4 / exact),
        ] {
            for (unit, law, time) in
                [("h", "rate: 1e-5", "100"), ("min", "rate: 1e-5 per h", "100h")]
            {
                let (found, requirement) = judge(
                    &format!("time_unit: {unit}\n{}", model(law, &limit)),
                    &format!("--time {time}"),
                );
                assert_eq!((found, &requirement["verdict"]), (status, &verdict.into()), "{limit}");
                assert_close(requirement["margin"].as_f64().unwrap(), margin, 1e-7, &limit);
            }
        }
    }
}

#[test]
fn the_error_of_a_fit_or_a_missing_figure_leaves_it_open() {
    let weibull = |phases: u32| {
        chart(&format!("weibull: {{scale: 1e5, shape: 2}}, phases: {phases}"), "at_most: 1.05e-4")
    };
    assert_eq!(judge(&weibull(2), "--time 1000 --time 50000").1["verdict"], "too_close_to_call");
    assert_eq!(judge(&weibull(6), "--time 1000 --time 50000").1["verdict"], "met");
    assert_eq!(
        judge(&tree("probability: unknown", "at_most: 0.5"), "").1["verdict"],
        "too_close_to_call"
    );
}

#[test]
fn the_text_gives_verdict_and_margin_and_exports_keep_the_limit() {
    let scratch = Scratch::with("model.yaml", chart("rate: 1e-5", "at_most: 2e-3"));
    let run = scratch.run("analyze model.yaml --time 100 --time 1000");
    assert_eq!(run.status, 1);
    assert_mentions(
        &run.out,
        &[
            "at most 0.002 is met at 100 h: 9.995e-4 leaves a margin of a factor 2.00",
            "is violated at 1000 h: 9.950e-3 is 4.98 times the limit",
        ],
    );
    for kind in ["chart", "tree"] {
        assert_mentions(
            &scratch.run(&format!("export model.yaml --to yaml --as {kind}")).out,
            &["at_most: 0.002"],
        );
    }
    scratch.write("model.yaml", tree("probability: 0.1", "at_most_per_hour: 1e-3"));
    assert_mentions(&scratch.run("analyze model.yaml").err, &["no mission time"]);
}

#[test]
fn an_unavailability_is_not_held_against_a_limit_per_hour() {
    for upkeep in ["repair_rate: 1", "tested: {every: 100}"] {
        let text = format!(
            "mission_times: [1e5]\nfaults: {{a: {{rate: 1e-3, {upkeep}}}}}\nhazards: {{h: {{when: a, at_most_per_hour: 1e-7}}}}"
        );
        let run = Scratch::with("model.yaml", text).run("analyze model.yaml");
        assert!(run.status == 2 && run.err.contains("without repairs or tests"), "{}", run.err);
    }
}
