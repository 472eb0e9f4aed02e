//! Probabilistic branches and faults on demand, against closed forms.

use cutrank::{Options, Scheduler};

use crate::support::{analyze, assert_close, assert_mentions, by, cut_set, cut_sets, mission};

#[test]
fn repeated_demands_beat_the_naive_probability() {
    let text = "
faults: {sticks: {probability: 0.01}}
delays: {demand: {rate: 5}}
chart:
  states: [Ready, Stuck]
  transitions:
    - {from: Ready, after: demand, branches: [{fault: sticks, to: Stuck}, {probability: rest, to: Ready}]}
hazards: {h: in(Stuck)}";
    let found = mission(text, 10.0);
    assert_close(cut_set(&found, "sticks").probability, by(0.05, 10.0), 1e-8, "");
    assert_eq!((found.cut_sets[0].naive, found.best_case), (0.01, None));
}

#[test]
fn a_short_list_still_finds_a_cut_set_that_is_demanded_often() {
    let text = "
faults: {often: {probability: 0.001}, once: {rate: 0.01}}
delays: {demand: {rate: 100}}
chart:
  states: [Ready, Lost]
  transitions:
    - {from: Ready, to: Lost, after: once}
    - {from: Ready, after: demand, branches: [{fault: often, to: Lost}, {probability: rest, stay: true}]}
hazards: {h: in(Lost)}";
    let results = analyze(text, Options::new().time(1.0).limit(Some(1)));
    assert_eq!(cut_sets(&results.hazards[0].results[0]), ["often"]);
}

fn guessing(first: &str, second: &str) -> String {
    format!(
        "
variables: {{coin: {{type: bool, init: false}}, guess: {{type: bool, init: false}}}}
chart:
  states: [Start, Toss, Guess, Done]
  transitions:
    - {{from: Start, to: {first}}}
    - {{from: Toss, branches: [{{probability: 0.3, to: {0}, do: coin := true}}, {{probability: 0.7, to: {0}}}]}}
    - {{from: Guess, to: {1}, do: guess := true}}
    - {{from: Guess, to: {1}}}
hazards: {{h: in(Done) and coin == guess}}",
        if first == "Toss" { second } else { "Done" },
        if first == "Guess" { second } else { "Done" },
    )
}

#[test]
fn a_choice_knows_only_the_branches_before_it() {
    let (blind, informed) =
        (mission(&guessing("Guess", "Toss"), 1.0), mission(&guessing("Toss", "Guess"), 1.0));
    assert_eq!((blind.probability, blind.best_case, blind.time), (0.7, Some(0.3), None));
    assert_eq!((informed.probability, informed.best_case), (1.0, Some(0.0)));
    let stepwise = analyze(&guessing("Guess", "Toss"), Options::new().scheduler(Scheduler::Step));
    assert_close(stepwise.hazards[0].results[0].probability, 0.7, 1e-12, "");
}

#[test]
fn nor_does_an_input_or_a_choice_in_the_same_step() {
    let text = |guessing: &str| {
        format!(
            "
inputs: {{call: bool}}
variables: {{guess: {{type: bool, init: false}}}}
chart:
  parallel:
    Coin: {{states: [Up, Heads, Tails], transitions: [{{from: Up, branches: [{{probability: 0.3, to: Heads}}, {{probability: 0.7, to: Tails}}]}}]}}
    Caller: {{states: [Thinking, Called], transitions: [{guessing}]}}
hazards: {{h: in(Called) and guess == in(Heads)}}"
        )
    };
    for guessing in [
        "{from: Thinking, to: Called, do: guess := call}",
        "{from: Thinking, to: Called}, {from: Thinking, to: Called, do: guess := true}",
    ] {
        let found = mission(&text(guessing), 1.0);
        assert_eq!((found.probability, found.best_case), (0.7, Some(0.3)), "{guessing}");
    }
}

#[test]
fn branches_in_one_step_are_independent_and_have_no_order() {
    let text = "
components:
  Valve:
    faults: {sticks: {probability: 1e-9}}
    chart:
      states: [Shut, Open, Stuck]
      transitions: [{from: Shut, branches: [{fault: sticks, to: Stuck}, {probability: rest, to: Open}]}]
instances: {a: Valve, b: Valve}
hazards: {h: in(a.Stuck) and in(b.Stuck)}";
    assert_close(mission(text, 1.0).probability, 1e-18, 1e-12, "");
    assert_eq!(analyze(text, Options::new()).hazards[0].scenarios[0].before, Some(Vec::new()));
}

#[test]
fn a_retry_in_no_time_is_summed_exactly() {
    let text = "
faults: {glitch: {probability: 0.5}, dies: {probability: 0.1}}
chart:
  states: [Trying, Done, Dead]
  transitions:
    - from: Trying
      branches: [{fault: glitch, to: Trying}, {fault: dies, to: Dead}, {probability: rest, to: Done}]
hazards: {h: in(Dead)}";
    assert_close(mission(text, 1.0).probability, 0.2, 1e-14, "");
}

#[test]
fn demands_that_an_input_can_repeat_at_once_draw_a_warning() {
    let text = "
inputs: {demand: bool}
faults: {sticks: {probability: 1e-6}}
chart:
  states: [Ready, Stuck]
  transitions: [{from: Ready, when: demand, branches: [{fault: sticks, to: Stuck}, {probability: rest, to: Ready}]}]
hazards: {h: in(Stuck)}";
    let results = analyze(text, Options::new());
    assert_eq!(
        (results.hazards[0].results[0].probability, results.hazards[0].results[0].best_case),
        (1.0, Some(0.0))
    );
    assert_mentions(&results.warnings[0].to_string(), &["model.yaml:6", "any number of times"]);
}

#[test]
fn a_fault_of_probability_zero_stays_in_its_cut_set() {
    let text = "
faults: {never: {probability: 0}}
chart: {states: [A, B, C], transitions: [{from: A, branches: [{fault: never, to: B}, {probability: 1, to: C}]}]}
hazards: {h: in(B)}";
    let found = mission(text, 1.0);
    assert_eq!((found.probability, cut_sets(&found)), (0.0, vec!["never".to_owned()]));
}
