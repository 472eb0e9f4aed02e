//! Limits, stages and the export for Storm.

use cutrank::{Loader, Options, Progress};

use crate::support::families::channels;
use crate::support::{Scratch, assert_mentions, cut_sets};

const COUNTERS: &str = "faults: {f: {rate: 1}}\ndelays: {a: {rate: 1}, b: {erlang: {phases: 3, rate: 1}}}
variables: {x: {type: 0..100000, init: 0}, y: {type: 0..100000, init: 0}}
chart: {parallel: {X: {states: [P]}, Y: {states: [Q]}, Unit: {states: [Up, Down]}}, transitions: [{from: Up, to: Down, after: f},
  {from: P, to: P, after: a, do: x := x + 1}, {from: Q, to: Q, after: b, do: y := y + 1}]}
hazards: {h: in(Down) and x + y > 90000}";

#[test]
fn a_model_that_is_too_large_is_told_what_makes_it_so() {
    let scratch = Scratch::with("m.yaml", COUNTERS);
    for (limit, message) in [
        ("--max-states 5000", "more than 5000 configurations"),
        ("--max-memory 4", "more than 4 MB"),
    ] {
        let run = scratch.run(&format!("analyze m.yaml --time 1 {limit}"));
        assert_eq!(run.status, 3);
        assert_mentions(
            &run.err,
            &[
                message,
                "variable `x`",
                "variable `y`",
                "phases of `b`: 3",
                "region `Unit`: 2",
                "cutrank simulate",
            ],
        );
    }
}

#[test]
fn little_memory_changes_no_figure() {
    let model = Loader::new().parse("m.json", &channels(5, 3, false)).unwrap();
    let solve = |megabytes: usize| {
        // A limit on states asks for the whole state space.
        let options = Options::new().time(100.0).curves(false).max_states(1_000_000);
        model.analyze(&options.max_memory(megabytes))
    };
    assert_eq!(
        crate::support::json(&solve(6).unwrap()),
        crate::support::json(&solve(8000).unwrap())
    );
    assert_mentions(&solve(2).unwrap_err().to_string(), &["the solver would need"]);
}

#[test]
fn the_leading_cut_sets_are_found_without_solving_all() {
    let text = "faults: {'f[k in 1..10]': {rate: 0.01 / k / k}}\nhazards: {h: 'atleast(3, in(Down[k]) for k in 1..10)'}
chart: {parallel: {'R[k in 1..10]': {states: ['Up[k]', 'Down[k]'], transitions: [{from: 'Up[k]', to: 'Down[k]', after: 'f[k]'}]}}}";
    let (model, progress) = (Loader::new().parse("m.yaml", text).unwrap(), Progress::new());
    let found =
        model.analyze(&Options::new().time(1.0).limit(Some(2)).progress(&progress)).unwrap();
    assert_eq!(cut_sets(&found.hazards[0].results[0]), ["f[1] f[2] f[3]", "f[1] f[2] f[4]"]);
    assert!(
        progress.stages().iter().any(|stage| stage.name == "Solver, 2 cut sets"),
        "{:?}",
        progress.stages()
    );
}

#[test]
fn stats_go_to_standard_error_and_change_no_result() {
    let scratch = Scratch::with("m.json", channels(3, 2, false));
    let (plain, with_stats) =
        (scratch.run("analyze m.json --time 9"), scratch.run("analyze m.json --time 9 --stats"));
    assert_eq!((&plain.out, &*plain.err), (&with_stats.out, ""));
    // Three states for each channel, or one of them hidden.
    assert_mentions(
        &with_stats.err,
        &["configurations stored 54", "Minimal cut sets, 3 found", "Solver, 3 cut sets"],
    );
}
