//! Events, entry and exit actions, history, and the UML rules.

use cutrank::Options;

use crate::support::{analyze, assert_close, assert_mentions, by, mission, probability};

/// The values that `log` can have once the chart has come to rest, among some candidates.
fn outcomes(rules: &str, chart: &str, candidates: &[u64]) -> Vec<u64> {
    let is_reached = |value: &u64| {
        let text = format!(
            "semantics: {rules}\nevents: [a, b, c]\nvariables: {{log: {{type: 0..99999999, init: 0}}}}\nchart:{}\nhazards: {{h: {{when: log == {value}, settled: true}}}}",
            (1..=9).fold(chart.to_owned(), |chart, digit| chart
                .replace(&format!("<{digit}>"), &format!("log := 10 * log + {digit}")))
        );
        probability(&text, 1.0) == 1.0
    };
    candidates.iter().copied().filter(is_reached).collect()
}

#[test]
fn actions_run_from_the_inside_out_and_back_in() {
    let chart = "
  entry: <1>
  states:
    A: {entry: <2>, exit: <5>, states: {A1: {entry: <3>, exit: <4>}}}
    B: {entry: <7>, states: {B1: {entry: <9>}, B2: {entry: <8>}}}
  transitions: [{from: A, to: B2, do: <6>}]";
    for rules in ["statemate", "uml"] {
        assert_eq!(outcomes(rules, chart, &[12345678, 12354678, 12345687, 12345679]), [12345678]);
    }
}

#[test]
fn a_self_loop_leaves_its_state_and_stay_does_not() {
    let chart = |ending: &str| {
        format!(
            "\n  states: {{A: {{entry: <1>, exit: <2>}}}}\n  transitions: [{{from: A, {ending}, when: log == 1, do: <3>}}]"
        )
    };
    assert_eq!(outcomes("statemate", &chart("to: A"), &[13, 1231]), [1231]);
    assert_eq!(outcomes("statemate", &chart("stay: true"), &[13, 1231]), [13]);
}

#[test]
fn the_order_of_entry_actions_in_parallel_regions_is_a_choice() {
    let chart = "\n  entry: <1>\n  parallel: {L: {entry: <2>, states: {L1: {entry: <3>}}}, R: {entry: <4>}}";
    assert_eq!(outcomes("statemate", chart, &[1234, 1243, 1423, 1324, 4123]), [1234, 1243, 1423]);
    let text = "variables: {x: {type: 0..2, init: 0}}\nchart: {parallel: {L: {entry: x := 1}, R: {entry: x := 2}}}\nhazards: {h: x == 1}";
    let results = analyze(text, Options::new());
    assert_eq!(
        (results.hazards[0].results[0].probability, results.hazards[0].results[0].best_case),
        (1.0, Some(0.0))
    );
    assert_mentions(&results.warnings[0].to_string(), &["their order matters"]);
}

const TWO_EVENTS: &str = "
  parallel:
    Sender: {entry: send b; send a}
    Listener:
      states: [Idle, HeardA, HeardB, HeardBoth]
      transitions:
        - {from: Idle, to: HeardA, on: a, do: <1>}
        - {from: Idle, to: HeardB, on: b, do: <2>}
        - {from: HeardB, to: HeardBoth, on: a, do: <3>}";

#[test]
fn statemate_events_come_together_and_last_one_step() {
    assert_eq!(outcomes("statemate", TWO_EVENTS, &[0, 1, 2, 23]), [1, 2]);
}

#[test]
fn uml_events_come_one_by_one_in_order() {
    assert_eq!(outcomes("uml", TWO_EVENTS, &[0, 1, 2, 23]), [23]);
    let twice = "\n  entry: send a; send c; send a\n  states: [S]\n  transitions: [{from: S, stay: true, on: [a, b], do: <1>}]";
    assert_eq!(outcomes("uml", twice, &[1, 11, 111]), [11]);
    assert_eq!(outcomes("statemate", twice, &[1, 11, 111]), [1]);
}

#[test]
fn a_uml_event_waits_until_the_chart_has_run_to_completion() {
    let chart = "
  entry: send a
  states: [First, Second, Third, Heard]
  transitions:
    - {from: First, to: Second, do: <1>}
    - {from: Second, to: Third, do: <2>}
    - {from: Third, to: Heard, on: a, do: <3>}";
    assert_eq!(outcomes("uml", chart, &[12, 123]), [123]);
    assert_eq!(outcomes("statemate", chart, &[12, 123]), [12]);
}

#[test]
fn the_inner_transition_wins_under_uml_and_the_outer_under_statemate() {
    let chart = |inner_target: &str| {
        format!(
            "
  entry: send a
  states: {{Outer: {{states: [In1, In2]}}, Away: }}
  transitions:
    - {{from: In1, to: {inner_target}, on: a, do: <1>}}
    - {{from: Outer, to: Away, on: a, do: <2>}}"
        )
    };
    assert_eq!(outcomes("uml", &chart("In2"), &[1, 2, 12]), [1]);
    assert_eq!(outcomes("statemate", &chart("In2"), &[1, 2, 12]), [2]);
    // UML goes by the source, and STATEMATE by the scope.
    assert_eq!(outcomes("uml", &chart("Away"), &[1, 2]), [1]);
    assert_eq!(outcomes("statemate", &chart("Away"), &[1, 2]), [1, 2]);
}

#[test]
fn uml_conflicts_without_priority_are_choices_between_maximal_steps() {
    let chart = "
  entry: send a
  states:
    Both: {parallel: {L: {states: [L1]}, M: {states: [M1, M2]}, R: {states: [R1, R2]}}}
    Away:
  transitions:
    - {from: L1, to: Away, on: a, do: log := log + 100}
    - {from: M1, to: M2, on: a, do: log := log + 10}
    - {from: R1, to: R2, on: a, do: log := log + 1}";
    assert_eq!(outcomes("uml", chart, &[1, 10, 11, 100, 101, 110, 111]), [11, 100]);
}

#[test]
fn a_uml_delay_goes_to_the_inner_transition() {
    let text = "
semantics: uml
delays: {tick: {rate: 1}}
chart:
  states: {Outer: {states: [In1, In2]}, Away: }
  transitions: [{from: In1, to: In2, after: tick}, {from: Outer, to: Away, after: tick}]
hazards: {h: in(Away)}";
    let found = mission(text, 2.0);
    assert_close(found.probability, 1.0 - 3.0 * (-2.0f64).exp(), 1e-8, "two ticks");
    assert_eq!(found.best_case, None);
}

#[test]
fn history_resumes_one_level_or_all() {
    let chart = |on_state: &str, on_transition: &str| {
        format!(
            "
  states:
    Work:
      {on_state}
      states:
        A: {{entry: <1>}}
        B: {{entry: <2>, states: {{B1: {{entry: <3>}}, B2: {{entry: <4>}}}}}}
    Pause:
  transitions:
    - {{from: A, to: B2, when: log == 1}}
    - {{from: Work, to: Pause, when: log == 124}}
    - {{from: Pause, to: Work, {on_transition}}}"
        )
    };
    for (on_state, on_transition, expected) in [
        ("", "", 1241),
        ("history: shallow", "", 12423),
        ("history: deep", "", 12424),
        ("", "history: shallow", 12423),
        ("history: shallow", "history: deep", 12424),
    ] {
        assert_eq!(
            outcomes("statemate", &chart(on_state, on_transition), &[1241, 12423, 12424]),
            [expected]
        );
    }
}

#[test]
fn deep_history_equals_a_region_that_is_never_left() {
    let model = |chart: &str| {
        format!(
            "faults: {{x: {{rate: 0.3}}, y: {{rate: 0.5}}}}\ndelays: {{off: {{rate: 2}}, on: {{rate: 1}}}}\nchart:{chart}\nhazards: {{h: in(X2) and in(Y1)}}"
        )
    };
    let remembered = model(
        "
  states:
    On: {history: deep, parallel: {X: {states: [X0, X1, X2]}, Y: {states: [Y0, Y1]}}}
    Off:
  transitions:
    - {from: X0, to: X1, after: x}
    - {from: X1, to: X2, after: x}
    - {from: Y0, to: Y1, after: y}
    - {from: On, to: Off, after: off}
    - {from: Off, to: On, after: on}",
    );
    let flat = model(
        "
  parallel: {X: {states: [X0, X1, X2]}, Y: {states: [Y0, Y1]}, Power: {states: [On, Off]}}
  transitions:
    - {from: X0, to: X1, after: x, when: in(On)}
    - {from: X1, to: X2, after: x, when: in(On)}
    - {from: Y0, to: Y1, after: y, when: in(On)}
    - {from: On, to: Off, after: off}
    - {from: Off, to: On, after: on}",
    );
    assert_close(probability(&remembered, 6.0), probability(&flat, 6.0), 1e-8, "");
}

#[test]
fn events_pass_through_ports() {
    let text = "
components:
  Source:
    ports: {alarm: {out: event}}
    faults: {trips: {rate: 0.2}}
    chart: {states: [Quiet, Loud], transitions: [{from: Quiet, to: Loud, after: trips, do: send alarm}]}
  Sink:
    ports: {alarm: {in: event}}
    chart: {states: [Asleep, Awake], transitions: [{from: Asleep, to: Awake, on: alarm}]}
instances:
  source[k in 1..3]: Source
  sink:
    type: Sink
    alarm: source[k in 1..2].alarm
  deaf: {type: Sink, alarm: []}
hazards: {h: in(sink.Awake) or in(deaf.Awake)}";
    assert_close(probability(text, 1.0), by(0.4, 1.0), 1e-8, "");
}
