//! Components, arrays, named conditions and libraries, against closed forms and flat models.

use cutrank::{Loader, Options};

use crate::support::{
    Scratch, assert_close, assert_mentions, assert_same, both_by, by, cut_sets, mission,
    probability,
};

const UNIT: &str = "
components:
  Unit:
    parameters: {wear: 0.1}
    ports:
      powered: {in: bool, default: true}
      up: {out: bool, is: in(Up)}
    faults: {fails: {rate: wear}}
    chart:
      states: [Up, Down]
      transitions: [{from: Up, to: Down, after: fails, when: powered}]
";

#[test]
fn instances_have_their_own_parameters_faults_and_states() {
    let found = mission(
        &format!(
            "{UNIT}instances: {{a: Unit, b: {{type: Unit, wear: 0.3}}}}\nhazards: {{h: not a.up and in(b.Down)}}"
        ),
        2.0,
    );
    assert_close(found.probability, by(0.1, 2.0) * by(0.3, 2.0), 1e-8, "");
    assert_eq!(cut_sets(&found), ["a.fails b.fails"]);
    assert_eq!(found.components.iter().map(|row| &*row.name).collect::<Vec<_>>(), ["a", "b"]);
}

#[test]
fn a_port_makes_a_cold_spare() {
    let text = format!(
        "{UNIT}instances: {{spare: {{type: Unit, wear: 0.3, powered: not main.up}}, main: Unit}}\nhazards: {{h: not spare.up}}"
    );
    assert_close(probability(&text, 2.0), both_by(0.1, 0.3, 2.0), 1e-8, "");
}

#[test]
fn an_array_is_as_long_as_its_parameter() {
    let text = format!(
        "parameters: {{n: 2}}{UNIT}
instances:
  unit[k in 1..n]:
    type: Unit
    powered: if(k == 1, true, not unit[k - 1].up)
hazards:
  h: all(not unit[k].up for k in 1..n)"
    );
    let model = Loader::new().set("n", 3).parse("model.yaml", &text).unwrap();
    let found =
        model.analyze(&Options::new().time(20.0)).unwrap().hazards[0].results[0].probability;
    assert_close(
        found,
        1.0 - (1.0 + 2.0 + 2.0) * (-2.0f64).exp(),
        1e-8,
        "Erlang with three phases",
    );
}

#[test]
fn functions_range_over_arrays() {
    let (p, q) = (by(0.1, 5.0), 1.0 - by(0.1, 5.0));
    let two_of_three = 3.0 * p * p * q + p.powi(3);
    for (hazard, expected) in [
        ("any(not u[k].up for k in 1..3)", 1.0 - q.powi(3)),
        ("count(u[k].up for k in 1..3) < 2", two_of_three),
        ("atleast(2, in(u[1].Down), in(u[k].Down) for k in 2..3)", two_of_three),
        ("any(not u[i].up and not u[j].up for i in 1..3 for j in i + 1..3)", two_of_three),
        ("sum(if(u[k].up, 0, k) for k in 1..3) >= 4", p * (1.0 - q * q)),
        ("max(if(u[k].up, 0, k) for k in 1..3) == 3", p),
        ("in(u[mod(5, 3)].Down) or any(true for k in 1..0)", p),
    ] {
        let text = format!("{UNIT}instances:\n  u[k in 1..3]: Unit\nhazards:\n  h: {hazard}");
        assert_close(probability(&text, 5.0), expected, 1e-8, hazard);
    }
}

#[test]
fn arrays_of_states_faults_variables_and_transitions_equal_the_flat_chart() {
    let arrays = "
variables:
  seen[k in 1..2]: {type: bool, init: false}
faults:
  wear[k in 1..2]: {rate: k / 10}
chart:
  parallel:
    Lane[k in 1..2]:
      states:
        - Stage[k][s in 0..2]
      transitions:
        - for: s in 0..1
          from: Stage[k][s]
          to: Stage[k][s + 1]
          after: wear[k]
          do: seen[k] := s == 1
conditions:
  both: first and seen[2]
  first: seen[1]
hazards: {h: both}";
    let flat = "
faults: {a: {erlang: {phases: 2, rate: 0.1}}, b: {erlang: {phases: 2, rate: 0.2}}}
chart:
  parallel:
    A: {states: [A0, A1], transitions: [{from: A0, to: A1, after: a}]}
    B: {states: [B0, B1], transitions: [{from: B0, to: B1, after: b}]}
hazards: {h: in(A1) and in(B1)}";
    assert_same(&mission(arrays, 7.0), &mission(flat, 7.0), 1e-8);
}

#[test]
fn nested_instances_and_references_are_named_by_path() {
    let text = format!(
        "types: {{Mood: [calm, upset]}}{UNIT}
  Pair:
    parameters: {{wear: }}
    instances: {{left: {{type: Unit, wear: wear}}, right: {{type: Unit, wear: 2 * wear}}}}
    variables: {{mood: {{type: Mood, init: calm}}}}
  Watch:
    ports: {{pair: {{in: Pair}}}}
    chart:
      states: [Quiet, Loud]
      transitions: [{{from: Quiet, to: Loud, when: in(pair.left.Down) and not pair.right.up, do: pair.mood := upset}}]
instances: {{watch: {{type: Watch, pair: rack}}, rack: {{type: Pair, wear: 0.2}}}}
hazards: {{h: rack.mood == upset}}"
    );
    let found = mission(&text, 1.0);
    assert_close(found.probability, by(0.2, 1.0) * by(0.4, 1.0), 1e-8, "");
    assert_eq!(cut_sets(&found), ["rack.left.fails rack.right.fails"]);
    let changed = Loader::new()
        .set("rack.right.wear", 3)
        .parse("model.yaml", &text)
        .unwrap()
        .analyze(&Options::new().time(1.0))
        .unwrap();
    assert_close(
        changed.hazards[0].results[0].probability,
        by(0.2, 1.0) * by(3.0, 1.0),
        1e-8,
        "--set",
    );
}

#[test]
fn a_long_chain_of_conditions_needs_no_deep_stack() {
    let text = format!(
        "{UNIT}instances: {{a: Unit}}
conditions:
  c[k in 1..900]: if(k == 900, not a.up, c[k + 1])
hazards:
  h: c[1]"
    );
    assert_close(probability(&text, 1.0), by(0.1, 1.0), 1e-8, "");
}

#[test]
fn libraries_and_several_files_make_one_model() {
    let scratch = Scratch::with(
        "design.yaml",
        "imports: [parts/all.yaml, parts/unit.yaml]\ninstances: {a: {type: Unit, wear: wear}}",
    );
    std::fs::create_dir(scratch.0.path().join("parts")).unwrap();
    scratch.write("parts/unit.yaml", UNIT);
    scratch.write("parts/all.yaml", "imports: unit.yaml\nparameters: {wear: 0.5}");
    let safety = "injections: {drop: {stuck: a.up, at: false, rate: 0.25}}\nhazards: {h: not a.up}";
    scratch.write("faults.yaml", safety);
    scratch.write("safety.yaml", format!("imports: [design.yaml]\n{safety}"));
    for files in ["safety.yaml", "design.yaml faults.yaml", "safety.yaml design.yaml"] {
        let results = scratch.json(&format!("analyze {files} --time 2"));
        assert_close(
            results["hazards"][0]["results"][0]["probability"].as_f64().unwrap(),
            by(0.75, 2.0),
            1e-8,
            files,
        );
    }
    assert_mentions(
        &scratch.run("export safety.yaml --to yaml -o parts/unit.yaml").err,
        &["it is an input"],
    );
    assert_eq!(scratch.read("parts/unit.yaml"), UNIT);
    scratch.write("parts/unit.yaml", UNIT.replace("to: Down", "to: Dawn"));
    assert_mentions(
        &scratch.run("check safety.yaml").err,
        &["unit.yaml:11:", "in the instance `a`", "did you mean `Down`"],
    );
}

#[test]
fn a_tree_can_have_arrays_too() {
    let text = "faults:\n  pump[k in 1..3]: {probability: k / 10}\nhazards:\n  h: all(pump[k] for k in 1..3)";
    assert_close(probability(text, 1.0), 0.006, 1e-12, "");
}

#[test]
fn core_names_that_look_like_new_syntax_keep_their_meaning() {
    let text = "
parameters: {h: 4, rest: 2}
variables: {send: {type: bool, init: false}, 'x[i]': {type: bool, init: true}, for: {type: bool, init: true}}
faults: {'f[1..2]': {rate: rest / h}}
chart:
  states: ['A[n]', 'B[n]']
  transitions: [{from: 'A[n]', to: 'B[n]', after: 'f[1..2]', do: send := for}]
hazards: {top: \"in(B[n]) and send and atleast(2, for, 'x[i]') and 2 / h == 0.5\"}";
    assert_close(probability(text, 1.0), by(0.5, 1.0), 1e-8, "");
}
