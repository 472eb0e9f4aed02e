//! Common-cause groups in charts, against closed forms.

use crate::support::{assert_close, by, cut_set, cut_sets, mission, probability};

fn pumps(count: usize, clock: &str, group: &str, hazard: &str) -> String {
    format!(
        "
components:
  Pump:
    faults: {{fails: {{rate: 0.2{clock}}}}}
    chart: {{states: [Up, Down], transitions: [{{from: Up, to: Down, after: fails}}]}}
instances:
  p[k in 1..{count}]: Pump
common_causes:
  pumps: {{members: [\"p[k in 1..{count}].fails\"], {group}}}
hazards:
  h: {hazard}"
    )
}

#[test]
fn a_beta_factor_splits_the_rate() {
    for clock in ["", ", start: [INIT]"] {
        let found = mission(&pumps(2, clock, "beta: 0.1", "in(p[1].Down) and in(p[2].Down)"), 3.0);
        assert_eq!(cut_sets(&found), ["[p[1].fails p[2].fails]", "[p[1].fails] [p[2].fails]"]);
        assert_close(
            found.probability,
            1.0 - (1.0 - by(0.02, 3.0)) * (1.0 - by(0.18, 3.0).powi(2)),
            1e-8,
            clock,
        );
        assert_close(cut_set(&found, "[p[1].fails p[2].fails]").naive, by(0.02, 3.0), 1e-12, clock);
    }
}

#[test]
fn each_member_keeps_its_own_rate_under_every_model() {
    for group in ["beta: 0.3", "mgl: [0.3, 0.4]", "alpha: [0.7, 0.2, 0.1]"] {
        assert_close(
            probability(&pumps(3, "", group, "in(p[2].Down)"), 3.0),
            by(0.2, 3.0),
            1e-8,
            group,
        );
    }
}

#[test]
fn multiple_greek_letters_give_two_of_three() {
    // The rates of one given member, of two and of all.
    let (one, two, all) = (0.2 * 0.7, 0.2 * 0.3 * 0.6 / 2.0, 0.2 * 0.3 * 0.4);
    let p = by(one, 3.0);
    let expected = 1.0 - (1.0 - by(3.0 * two + all, 3.0)) * (1.0 - 3.0 * p * p + 2.0 * p.powi(3));
    assert_close(
        probability(
            &pumps(3, "", "mgl: [0.3, 0.4]", "atleast(2, in(p[k].Down) for k in 1..3)"),
            3.0,
        ),
        expected,
        1e-8,
        "",
    );
}

fn one_region(transitions: &str) -> String {
    format!(
        "
faults: {{a: {{rate: 0.2}}, b: {{mttf: 5}}}}
delays: {{shutdown: {{rate: 1e3}}}}
common_causes: {{g: {{members: [a, b], beta: 0.25}}}}
chart:
  states: [Both, OnlyA, OnlyB, None, Safe]
  transitions: [{{from: Both, to: OnlyB, after: a}}, {{from: OnlyB, to: None, after: b}}, {transitions}]
hazards: {{h: in(None)}}"
    )
}

#[test]
fn members_in_one_region_fail_before_anything_can_react() {
    let text = one_region(
        "{from: Both, to: OnlyA, after: b}, {from: OnlyA, to: None, after: a}, {from: [OnlyA, OnlyB], to: Safe}",
    );
    let found = mission(&text, 3.0);
    assert_eq!(cut_sets(&found), ["[a b]"]);
    assert_close(found.probability, 0.05 / 0.35 * by(0.35, 3.0), 1e-8, "");
}

#[test]
fn a_cold_spare_is_not_struck() {
    let expected = 1.0 - 1.6 * (-0.6f64).exp();
    assert_close(
        probability(&one_region("{from: Safe, to: Safe, after: shutdown}"), 3.0),
        expected,
        1e-8,
        "",
    );
}

fn valves(second_opens: &str, hazard: &str) -> String {
    format!(
        "
components:
  Valve:
    ports: {{opens: {{in: bool}}}}
    faults: {{sticks: {{probability: 0.1}}}}
    chart:
      states: [Shut, Open, Stuck]
      transitions: [{{from: Shut, when: opens, branches: [{{fault: sticks, to: Stuck}}, {{probability: rest, to: Open}}]}}]
instances: {{a: {{type: Valve, opens: true}}, b: {{type: Valve, opens: {second_opens}}}}}
common_causes: {{valves: {{members: [a.sticks, b.sticks], beta: 0.2}}}}
hazards: {{h: {hazard}}}"
    )
}

#[test]
fn members_on_demand_give_the_figures_of_a_tree_at_once_or_in_turn() {
    for second_opens in ["true", "in(a.Stuck)", "not in(a.Shut)"] {
        let found = mission(&valves(second_opens, "in(a.Stuck) and in(b.Stuck)"), 1.0);
        assert_eq!(cut_sets(&found), ["[a.sticks b.sticks]", "[a.sticks] [b.sticks]"]);
        assert_close(found.probability, 1.0 - 0.98 * (1.0 - 0.08 * 0.08), 1e-12, second_opens);
        assert_close(found.naive.unwrap(), found.probability, 1e-12, second_opens);
    }
    assert_close(
        probability(&valves("not in(a.Shut)", "in(b.Stuck)"), 1.0),
        1.0 - 0.98 * 0.92,
        1e-12,
        "",
    );
}

#[test]
fn each_demand_draws_the_common_cause_again() {
    let text = "
delays: {demand: {rate: 3}}
components:
  Relay:
    ports: {input: {in: event}}
    chart: {states: [Open, Closed], transitions: [{from: Open, to: Closed, on: input}, {from: Closed, to: Open, on: reset}]}
    events: [reset]
instances: {a: {type: Relay, input: close}, b: {type: Relay, input: close}}
events: [close]
chart:
  states: [Idle, Asking, Failed]
  transitions:
    - {from: Idle, to: Asking, after: demand, do: send close}
    - {from: Asking, to: Idle, label: checks, when: in(a.Closed) or in(b.Closed), do: send a.reset; send b.reset}
    - {from: Asking, to: Failed, label: checks, when: in(a.Open) and in(b.Open)}
injections:
  fa: {omit: a.input, probability: 0.1, lasts: once}
  fb: {omit: b.input, probability: 0.1, lasts: once}
common_causes: {relays: {members: [fa, fb], beta: 0.2}}
hazards: {h: in(Failed)}";
    assert_close(
        probability(text, 2.0),
        by(3.0 * (1.0 - 0.98 * (1.0 - 0.08 * 0.08)), 2.0),
        1e-8,
        "",
    );
}
