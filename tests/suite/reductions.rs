//! Reductions, threads and vector instructions change no result.

use cutrank::{Loader, Options, Progress, Scheduler, Stage};
use fastrand::Rng;
use rayon::prelude::*;

use crate::oracle::chart::Chart;
use crate::support::families::{channels, etcs};
use crate::support::{Scratch, assert_close, cut_set, cut_sets};

/// Gives the stages with reductions, unless the model is wrong with and without them.
fn compare(text: &str, options: Options) -> Option<Vec<Stage>> {
    let model =
        Loader::new().parse("model.yaml", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let (progress, options) = (Progress::new(), options.curves(false).measures([]));
    let (reduced, whole) = match (
        model.analyze(&options.clone().progress(&progress)),
        model.analyze(&options.reduce(false)),
    ) {
        (Ok(reduced), Ok(whole)) => (reduced, whole),
        (Err(_), Err(_)) => return None,
        (reduced, whole) => panic!("{:?} against {:?}\n{text}", reduced.err(), whole.err()),
    };
    let (found, expected) = (&reduced.hazards[0].results[0], &whole.hazards[0].results[0]);
    assert_eq!(cut_sets(found), cut_sets(expected), "{text}");
    let rows = found.cut_sets.iter().map(|row| (row, cut_set(expected, &row.events.join(" "))));
    let pairs = rows.map(|(a, b)| [(a.probability, a.best_case), (b.probability, b.best_case)]);
    for [own, other] in pairs
        .chain([[(found.probability, found.best_case), (expected.probability, expected.best_case)]])
    {
        assert_close(own.0, other.0, 2e-8, text);
        assert_close(own.1.unwrap_or(-1.0), other.1.unwrap_or(-1.0), 2e-8, text);
    }
    Some(progress.stages())
}

fn states(stages: &[Stage], name: &str) -> usize {
    stages.iter().find(|stage| stage.name.starts_with(name)).unwrap().states.unwrap()
}

/// Loosely coupled regions with events, labels, started delays, branches and variables of their own.
fn loose_chart(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let (mut faults, mut delays, mut regions) = (Vec::new(), Vec::new(), Vec::new());
    for k in 0..4 {
        let rate = [0.5, 1.0][rng.usize(..2)];
        faults.push(format!(
            "f{k}: {{rate: {rate}}}, g{k}: {{rate: 0.5}}, p{k}: {{probability: 0.25}}"
        ));
        let start = if rng.u8(..5) == 0 {
            format!(", start: [f{}]", rng.usize(..4))
        } else {
            String::new()
        };
        delays.push(format!("d{k}: {{erlang: {{phases: {}, rate: 2}}{start}}}", rng.usize(1..=2)));
        let mut transitions = Vec::new();
        for (from, to) in [("A", "B"), ("B", "C"), ("C", "A"), ("B", "A"), ("A", "C")]
            .into_iter()
            .take(rng.usize(3..=5))
        {
            let other = if rng.u8(..4) == 0 { rng.usize(..4) } else { k };
            let trigger = match rng.u8(..if from == "A" { 2 } else { 7 }) {
                0 => format!("after: f{k}"),
                1 => format!("after: g{k}"),
                2 => format!("after: d{k}"),
                3 => format!("on: e{}", rng.usize(..4)),
                4 => format!("label: l{k}"),
                5 if rng.u8(..3) == 0 => "when: coin".to_owned(),
                _ => format!("when: v{other} == 1"),
            };
            let action = match rng.u8(..7) {
                0 | 1 => format!("v{other} := {}", rng.u8(..3)),
                2 => format!("send e{k}"),
                3 => format!("v{k} := if(in(B{other}), 1, v{other})"),
                _ => format!("w{k} := not w{k}"),
            };
            let target = match rng.u8(..14) {
                0 => format!(
                    "branches: [{{fault: p{k}, to: C{k}}}, {{probability: rest, to: {to}{k}, do: '{action}'}}]"
                ),
                1 => format!(
                    "branches: [{{probability: 0.5, to: A{k}}}, {{probability: rest, to: {to}{k}, do: '{action}'}}]"
                ),
                _ => format!("to: {to}{k}, do: '{action}'"),
            };
            transitions.push(format!("{{from: {from}{k}, {trigger}, {target}}}"));
        }
        let entry = if rng.u8(..6) == 0 { format!("entry: send e{k}") } else { String::new() };
        regions.push(format!(
            "R{k}: {{states: {{A{k}: {{}}, B{k}: {{{entry}}}, C{k}: {{}}}}, transitions: [{}]}}",
            transitions.join(", ")
        ));
    }
    format!(
        "semantics: {}\nevents: [e0, e1, e2, e3]\ninputs: {{coin: bool}}
variables: {{{}}}
faults: {{{}}}\ndelays: {{{}}}\nchart: {{parallel: {{{}}}}}
hazards: {{h: {{when: in(C0) and not in(A1), settled: {}}}}}",
        ["statemate", "uml"][rng.usize(..2)],
        (0..4)
            .map(|k| format!("v{k}: {{type: 0..2, init: 0}}, w{k}: {{type: bool, init: false}}"))
            .collect::<Vec<_>>()
            .join(", "),
        faults.join(", "),
        delays.join(", "),
        regions.join(", "),
        rng.bool(),
    )
}

#[test]
fn random_charts_keep_their_figures_and_cut_sets() {
    let seeds: u64 = std::env::var("CUTRANK_SEEDS").map_or(250, |count| count.parse().unwrap());
    let stages = |seed: u64| {
        let text =
            if seed.is_multiple_of(3) { Chart::random(seed).text() } else { loose_chart(seed) };
        let scheduler = if seed.is_multiple_of(4) { Scheduler::Step } else { Scheduler::Timed };
        compare(&text, Options::new().time(1.5).scheduler(scheduler))
    };
    let mut all: Vec<Vec<Stage>> = (0..seeds).into_par_iter().filter_map(stages).collect();
    // The others were solved by the methods for large charts.
    all.retain(|stages| stages.iter().any(|stage| stage.name == "Process for the hazard"));
    let count = |test: fn(&[Stage]) -> bool| all.iter().filter(|stages| test(stages)).count();
    let is_cut =
        |stages: &[Stage]| stages[0].name.split(' ').nth(1) != stages[0].name.split(' ').nth(3);
    let counts = [
        count(is_cut),
        count(|stages| !stages[0].name.contains(" 0 dead")),
        count(|stages| {
            2 * states(stages, "Process for the hazard") < states(stages, "Exploration")
        }),
    ];
    assert!(counts.iter().all(|&count| count >= 20), "cut, reset and merged: {counts:?}");
}

#[test]
fn each_reduction_removes_what_it_should() {
    let sizes = |text: &str| {
        let stages = compare(text, Options::new().time(1.0)).unwrap();
        (states(&stages, "Exploration"), states(&stages, "Process for the hazard"))
    };
    let failing = "Unit: {states: [Up, Down], transitions: [{from: Up, to: Down, after: f}]}";
    let ticking = "Clock: {states: [T], transitions: [{from: T, to: T, after: tick, do: 'n := min(n + 1, 50)'}]}";
    let head = "faults: {f: {rate: 1}}\ndelays: {tick: {rate: 1}}\nvariables: {n: {type: 0..50, init: 0}}\nhazards: {h: in(Down)}";
    // The process always has one more state, for the runs that cannot reach the hazard.
    assert_eq!(sizes(&format!("{head}\nchart: {{parallel: {{{failing}, {ticking}}}}}")), (1, 2));
    let dead = "{from: Pick, to: Up, for: k in 0..50, do: n := k}, {from: Up, to: Down, after: f, when: n > 20},
      {from: Up, to: Rest, after: tick}, {from: Rest, to: Pick, after: tick}";
    assert_eq!(
        sizes(&format!("{head}\nchart: {{states: [Pick, Up, Rest, Down], transitions: [{dead}]}}")),
        (52, 4)
    );
    let alike = "faults: {'f[k in 1..6]': {rate: 1}}\nhazards: {h: 'atleast(4, in(Down[k]) for k in 1..6)'}
chart: {parallel: {'R[k in 1..6]': {states: ['Up[k]', 'Down[k]'], transitions: [{from: 'Up[k]', to: 'Down[k]', after: 'f[k]'}]}}}";
    assert_eq!(sizes(alike), (1 + 6 + 15 + 20, 5));
}

#[test]
fn a_wrong_step_outside_the_cone_is_still_an_error() {
    let run = Scratch::with("m.yaml", "faults: {f: {rate: 1}}\ndelays: {tick: {rate: 1}}\nvariables: {n: {type: 0..3, init: 0}}
chart: {parallel: {U: {states: [Up, Down]}, C: {states: [T]}}, transitions: [{from: Up, to: Down, after: f}, {from: T, to: T, after: tick, do: n := n + 1}]}
hazards: {h: in(Down)}").run("analyze m.yaml --time 1");
    assert!(run.status == 2 && run.err.contains("sets `n` to 4"), "{}", run.err);
}

#[test]
fn threads_and_instructions_change_no_byte() {
    let mut models: Vec<(String, &str)> =
        (1..12).filter(|seed| seed % 3 != 0).map(|seed| (loose_chart(seed), "--time 1")).collect();
    models.extend([
        (channels(6, 3, false), "--time 500 --limit 4"),
        (channels(3, 2, true), "--time 1000 --precision 1e-6"),
        (etcs(3, 2, 5), "--time 2 --scheduler step"),
        (include_str!("../../models/odometer.yaml").to_owned(), "--time 1000"),
        (include_str!("../../models/train-control.yaml").to_owned(), "--limit 8"),
    ]);
    for (text, arguments) in models {
        let scratch = Scratch::with("m.yaml", &text);
        let output = |variable: &str, value: &str| {
            let mut command = scratch.command(&format!("analyze m.yaml --format json {arguments}"));
            let output = command.env(variable, value).output().unwrap();
            assert!(
                output.status.success()
                    || String::from_utf8_lossy(&output.stderr).contains("time cannot pass"),
                "{output:?}"
            );
            output
        };
        let alone = output("RAYON_NUM_THREADS", "1");
        assert!(
            alone == output("RAYON_NUM_THREADS", "5") && alone == output("CUTRANK_NO_SIMD", "1"),
            "{text}"
        );
    }
}
