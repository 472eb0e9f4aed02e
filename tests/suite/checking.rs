//! The warnings of `check` and `analyze`.

use crate::support::{Scratch, assert_mentions, project};

#[test]
fn unreachable_states_and_unused_faults() {
    let model = "\
variables: {armed: {type: bool, init: false}}
faults:
  wear: {rate: 1}
  spare: {rate: 1}
  blocked: {rate: 1}
chart:
  states:
    Up:
    Down:
    Orphan: {states: [Inner]}
    Guarded:
  transitions:
    - {from: Up, to: Down, after: wear}
    - {from: Up, to: Guarded, after: blocked, when: armed}
hazards: {down: in(Down)}
";
    let scratch = Scratch::with("model.yaml", model);
    assert_mentions(&scratch.run("analyze model.yaml --time 1").err, &["`Orphan` is unreachable"]);
    let run = scratch.run("check model.yaml");
    assert_eq!((run.status, &*run.out), (0, "The model loads, with 4 warnings.\n"));
    assert_mentions(
        &run.err,
        &[
            "model.yaml:4: fault `spare` is unused",
            "model.yaml:5: fault `blocked` is unused",
            "model.yaml:10: state `Orphan` is unreachable",
            "model.yaml:11: state `Guarded` is unreachable",
        ],
    );
}

#[test]
fn a_chart_too_large_to_explore_is_checked_without_its_guards() {
    let model = "
        variables: {n: {type: 0..10000000, init: 0}}
        delays: {tick: {rate: 1}}
        chart:
          states: [Counting, Full, Orphan]
          transitions:
            - {from: Counting, to: Counting, after: tick, do: 'n := n + 1'}
            - {from: Counting, to: Full, when: n == 10000000}
        hazards: {full: in(Full)}";
    let run = Scratch::with("model.yaml", model).run("check model.yaml");
    assert_mentions(&run.err, &["ignored guards", "`Orphan` is unreachable"]);
    assert!(!run.err.contains("`Full`"));
}

#[test]
fn unused_parts_of_a_tree() {
    let model = "faults: {a: {probability: 0.1}, b: {probability: 0.1}}\ngates: {idle: b}\nhazards: {top: a}";
    let run = Scratch::with("model.yaml", model).run("check model.yaml");
    assert_mentions(&run.err, &["fault `b` is unused", "gate `idle` is unused"]);
}

#[test]
fn doubtful_steps() {
    let model = "
        variables: {x: {type: 0..2, init: 0}}
        faults: {wear: {erlang: {phases: 2, rate: 1}}, shared: {rate: 1}}
        delays: {day: {rate: 1}}
        chart:
          parallel:
            A:
              states: [A0, A1, A2]
              transitions:
                - {from: A0, to: A1, do: 'x := 1'}
                - {from: A1, to: A1, after: day}
                - {from: A1, to: A2, after: wear}
                - {from: A1, to: A2, after: shared}
            B:
              states: [B0, B1]
              transitions: [{from: B0, to: B1, do: 'x := 2'}, {from: B1, to: B1, after: shared}]
        hazards: {top: in(A2)}";
    let warnings = |text: &str| {
        Scratch::with("model.yaml", text).json("analyze model.yaml --time 1")["warnings"]
            .to_string()
    };
    let parts = [
        "`shared` is named in parallel regions",
        "order of their assignments matters",
        "`wear` loses its progress",
    ];
    assert_mentions(&warnings(model), &parts);
    let settled =
        model.replace("x := 2", "x := 1").replace("rate: 1}},", "rate: 1}, interrupted: restart},");
    assert_eq!(warnings(&settled.replace("B1, after: shared", "B1, when: false")), "[]");
}

#[test]
fn the_shipped_models_are_clean() {
    let files = ["models", "trees"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(project(folder)).unwrap());
    // The error model is a library, which `tank.yaml` imports.
    let models: Vec<_> = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.is_file() && !path.ends_with("sensor.aadl"))
        .collect();
    assert!(models.len() >= 6);
    for path in models {
        assert_eq!(cutrank::Model::load(&path).unwrap().check(), [], "{path:?}");
    }
}
