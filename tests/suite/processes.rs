//! The processes that are written for other checkers. `storm` has them checked.

use crate::support::{Scratch, assert_mentions};

const CHOICE: &str = "faults: {a: {rate: 2}, b: {rate: 3}}\nhazards: {h: in(Lost)}
chart: {states: [Pick, A, B, Lost], transitions: [{from: Pick, to: A}, {from: Pick, to: B}, {from: A, to: Lost, after: a}, {from: B, to: Lost, after: b}]}";
const ONE_FAULT: &str =
    "name: \"a\\nb\"\nmission_times: [1]\nfaults: {a: {rate: 1e-6}}\nhazards: {h: in(Lost)}
chart: {states: [Up, Lost], transitions: [{from: Up, to: Lost, after: a}]}";

#[test]
fn a_process_with_choices_is_a_markov_automaton() {
    let scratch = Scratch::with("m.yaml", CHOICE);
    assert_mentions(
        &scratch.run("export m.yaml --to drn --cut-set b").out,
        &[
            "[F<=T \"hazard\"]",
            "@nr_states 4 @nr_choices 5",
            "state 1 !3 action 0 2 : 1e0",
            "state 2 !1 hazard",
            "state 3 !0 init action 0 0 : 1 action 1 1 : 1",
        ],
    );
    assert_mentions(
        &scratch.run("export m.yaml --to prism --time 2 --time 30min --properties p").out,
        &[" ma module", "<> s=2 -> 3e0:(s'=3);"],
    );
    assert_eq!(scratch.read("p"), "Pmax=? [F<=2 \"hazard\"];\nPmax=? [F<=0.5 \"hazard\"];\n");
    let jani: serde_json::Value =
        serde_json::from_str(&scratch.run("export m.yaml --to jani --time 2").out).unwrap();
    assert_eq!(
        (&jani["type"], &jani["properties"][0]["name"]),
        (&"ma".into(), &"hazard_by_2".into())
    );
    let refused = Scratch::with_copy_of("tests/data/corners/late-switch.yaml")
        .run("export model.yaml --to drn");
    assert_mentions(&refused.err, &["Markov automaton cannot say", "--time-step"]);
}

#[test]
fn one_without_is_a_markov_chain_whose_names_stay_in_their_comment() {
    let text = Scratch::with("m.yaml", ONE_FAULT).run("export m.yaml --to prism").out;
    assert_mentions(&text, &["P=? [F<=1 \"hazard\"]", " ctmc module", "-> 1e-6:(s'="]);
    assert!(text.contains("// About: a b: the hazard h."), "{text}");
}

/// Beer et al. give 8.33e-9 for this rate, step and time.
#[test]
fn the_discretised_process_states_its_error_estimate() {
    let scratch = Scratch::with("m.yaml", ONE_FAULT);
    let run = scratch.run("export m.yaml --to prism --time-step 1/60");
    assert_mentions(
        &run.out,
        &[" mdp ", "Pmax=? [F<=60 \"hazard\"]", "Error estimate at 1: 8.33e-9", "1e-6*TIME_STEP"],
    );
    assert_mentions(&run.err, &["Approximate", "8.33e-9"]);
    for (step, reason) in
        [("0.3", "no whole number of time steps"), ("0", "cannot be 0"), ("2e6", "would pass 1")]
    {
        assert_mentions(
            &scratch.run(&format!("export m.yaml --to prism --time-step {step}")).err,
            &[reason],
        );
    }
}
