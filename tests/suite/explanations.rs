//! `cutrank explain`.

use cutrank::{Loader, Options, Strategy};

use crate::support::{Scratch, assert_close, assert_mentions, reference};

fn worst(text: &str, time: f64) -> Strategy {
    let model = Loader::new().parse("model.yaml", text).unwrap();
    model.explain_worst_case(&[], &Options::new().time(time)).unwrap().hazards.remove(0)
}

/// The positive root of a function that is negative just above 0.
fn root(function: impl Fn(f64) -> f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
        middle if function(middle) < 0.0 => (middle, high),
        middle => (low, middle),
    };
    (0..60).fold((0.0, 5.0), halve).0
}

const RATES: &str =
    "faults: {once: {rate: 1}, first: {rate: 4}, second: {rate: 4}}\nhazards: {h: in(Lost)}";
const WAYS: &str = "{from: Short, to: Lost, after: once}, {from: Long, to: Half, after: first}, {from: Half, to: Lost, after: second}";

#[test]
fn a_choice_switches_where_two_distribution_functions_cross() {
    let text = format!("{RATES}\ndelays: {{demand: {{rate: 1}}}}\nchart: {{states: [Idle, Pick, Short, Long, Half, Lost], transitions: [{WAYS},
      {{from: Idle, to: Pick, after: demand}}, {{from: Pick, to: Short}}, {{from: Pick, to: Long}}]}}");
    let found = worst(&text, 2.0);
    let [choice] = &found.choices[..] else { panic!("{found:#?}") };
    assert_eq!(choice.occasion, "after demand");
    let options: Vec<&str> = choice.spans.iter().map(|span| &*span.option).collect();
    assert_eq!(options, ["Pick -> Long", "Pick -> Short"]);
    assert_close(
        2.0 - choice.spans[0].to,
        root(|t| (3.0 * t).exp() - 1.0 - 4.0 * t),
        1e-6,
        "time left",
    );
    let best = Scratch::with("m.yaml", text).json("explain m.yaml --time 2 --best");
    assert_eq!(best["hazards"][0]["choices"][0]["spans"][0]["option"], "Pick -> Short");
}

#[test]
fn a_change_of_inputs_comes_when_waiting_stops_paying() {
    let found = worst(
        &format!(
            "{RATES}\ninputs: {{hurry: bool}}\nchart: {{states: [Long, Half, Short, Lost], transitions: [{WAYS}, {{from: Long, to: Short, when: hurry}}]}}"
        ),
        2.0,
    );
    let choice =
        found.choices.iter().find(|choice| choice.occasion == "while time passes").unwrap();
    let options: Vec<&str> = choice.spans.iter().map(|span| &*span.option).collect();
    assert_eq!(options, ["wait", "Long -> Short [hurry = true]"]);
    // Waiting gains 4 (F_half - F_short), and loses the slope of F_short.
    assert_close(
        2.0 - choice.spans[0].to,
        root(|t| 3.0 * (-t).exp() - 4.0 * (-4.0 * t).exp()),
        1e-4,
        "time left",
    );
}

#[test]
fn each_cut_set_of_the_odometer_has_a_worst_case_of_its_own() {
    let scratch = Scratch::with_copy_of("models/odometer-slow-repair.yaml");
    for (fault, option) in [("WAIT_W_FAIL_F", "WOK -> Fast"), ("WAIT_W_FAIL_S", "WOK -> Slow")] {
        let found =
            scratch.json(&format!("explain model.yaml --time 10 --cut-set WAIT_MON_FAIL,{fault}"));
        let mut rows = reference("charts.csv")
            .into_iter()
            .filter(|row| row["set"].contains("radar_fail=0.04"));
        let row = rows.find(|row| {
            row["scheduler"] == "timed" && row["time"] == "10" && row["cut_set"].ends_with(fault)
        });
        let hazard = &found["hazards"][0];
        assert_close(
            hazard["probability"].as_f64().unwrap(),
            row.unwrap()["probability"].parse().unwrap(),
            1e-7,
            fault,
        );
        assert_mentions(hazard["choices"][0]["spans"][0]["option"].as_str().unwrap(), &[option]);
    }
    assert_mentions(
        &scratch.run("explain model.yaml --cut-set WAIT_MON").err,
        &["unknown fault `WAIT_MON`"],
    );
    assert_mentions(
        &scratch.run("explain model.yaml --limit 1").out,
        &["1 more situation are not shown"],
    );
}

#[test]
fn choices_that_change_nothing_are_left_out() {
    let text = "faults: {f: {rate: 1}}\nhazards: {h: in(Lost)}
chart: {states: [Pick, A, B, Lost], transitions: [{from: Pick, to: A}, {from: Pick, to: B}, {from: [A, B], to: Lost, after: f}]}";
    let found = worst(text, 1.0);
    assert_eq!((found.choices.len(), found.situations_left_out), (0, 0));
    let run = Scratch::with_copy_of("trees/circuit.yaml").run("explain model.yaml");
    assert!(run.status == 2 && run.err.contains("has no choices"), "{}", run.err);
}
