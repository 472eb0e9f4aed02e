//! `cutrank budget`, against closed forms and against analyses at the ends of its ranges.

use cutrank::{Loader, Options};

use crate::support::{Scratch, assert_close, assert_mentions, by, project};

#[test]
fn the_odometer_s_radar_has_two_ranges_whose_ends_lie_on_the_limit() {
    let (path, options) = (
        project("models/odometer-slow-repair.yaml"),
        Options::new().time(1000.0).precision(1e-7).curves(false).limit(Some(0)),
    );
    let budgets = Loader::new().load([&path]).unwrap().budget(&options, Some(0.8)).unwrap();
    let radar = budgets.hazards[0].faults.iter().find(|row| row.name == "WAIT_R_FAIL").unwrap();
    let [[0.0, first], [second, last]] = radar.factors[..] else { panic!("{radar:?}") };
    assert!(
        first * 0.04 < 0.004 && 0.004 < second * 0.04 && second < 1.0 && last == radar.searched_to
    );
    for factor in [first, second] {
        let results = Loader::new()
            .set("radar_fail", 0.04 * factor)
            .load([&path])
            .unwrap()
            .analyze(&options)
            .unwrap();
        assert_close(results.hazards[0].results[0].probability, 0.8, 1e-6, factor);
    }
}

const FAULTS: &str = "mission_times: [10, 100]\nfaults: {a: {rate: 1e-3, component: P}, b: {rate: 3e-3, component: P}, v: {probability: 0.1}, w: {rate: 1e-6}}";

#[test]
fn trees_and_charts_give_the_closed_form() {
    let tree = format!("{FAULTS}\nhazards: {{h: {{when: (a or b) and v or w, at_most: 0.02}}}}");
    let chart = format!(
        "{FAULTS}
chart:
  parallel:
    Main: {{states: [Up, Asking, Lost, Safe]}}
    Other: {{states: [Fine, Broken]}}
  transitions:
    - {{from: Up, to: Asking, after: a}}
    - {{from: Up, to: Asking, after: b}}
    - {{from: Asking, branches: [{{fault: v, to: Lost}}, {{probability: rest, to: Safe}}]}}
    - {{from: Fine, to: Broken, after: w}}
hazards: {{h: {{when: in(Lost) or in(Broken), at_most: 0.02}}}}"
    );
    let left = 1.0 - 0.98 / (1.0 - by(1e-6, 100.0));
    let total = -(1.0 - left / 0.1).ln() / 100.0;
    for text in [tree, chart] {
        let budget = Loader::new()
            .parse("model.yaml", &text)
            .unwrap()
            .budget(&Options::new(), None)
            .unwrap()
            .hazards
            .remove(0);
        let ranges = |name: &str| {
            budget
                .components
                .iter()
                .chain(&budget.faults)
                .find(|row| row.name == name)
                .unwrap()
                .factors
                .clone()
        };
        for (name, expected) in
            [("P", total / 4e-3), ("b", (total - 1e-3) / 3e-3), ("v", left / by(4e-3, 100.0) / 0.1)]
        {
            let [[0.0, end]] = ranges(name)[..] else { panic!("{name}") };
            assert_close(end, expected, 1e-6, name);
        }
        assert!(ranges("a").is_empty() && ranges("w").is_empty());
    }
}

#[test]
fn a_narrow_peak_between_the_points_of_the_grid_is_found() {
    // The hazard has p(1 - p), which passes 0.2499 only for p from 0.49 to 0.51.
    let text = "faults: {a: {probability: 0.1, component: P}, b: {probability: 0.1, component: P}}\nhazards: {h: a and not b}";
    let budgets = Loader::new()
        .parse("model.yaml", text)
        .unwrap()
        .budget(&Options::new(), Some(0.2499))
        .unwrap();
    let [[0.0, below], [above, _]] = budgets.hazards[0].components[0].factors[..] else {
        panic!("{budgets:?}")
    };
    assert_close(below, 4.9, 1e-6, "");
    assert_close(above, 5.1, 1e-6, "");
}

#[test]
fn the_command_prints_rates_and_needs_a_limit() {
    let scratch = Scratch::with(
        "model.yaml",
        "mission_times: [100]\nfaults: {a: {rate: 1e-3}, b: {rate: 1e-6}}\nhazards: {h: a or b}",
    );
    // -ln(0.99) / 100 - 1e-6 is 9.950336e-5.
    assert_mentions(
        &scratch.run("budget model.yaml --at-most 0.01").out,
        &["is violated", "a 0.001 / h 0 to 9.95033e-5 0 to 0.0995", "b 1e-6 / h none"],
    );
    assert_mentions(
        &scratch.run("budget model.yaml --at-most 0.01 --format csv").out,
        &["h,fault,a,0.001,,0,0.0995033"],
    );
    assert_eq!(scratch.json("budget model.yaml --at-most 0.5")["hazards"][0]["verdict"], "met");
    for (options, message) in [("", "no requirement"), ("--at-most 2", "cannot be 2")] {
        let run = scratch.run(&format!("budget model.yaml {options}"));
        assert!(run.status == 2 && run.err.contains(message), "{}", run.err);
    }
}

#[test]
fn a_rival_branch_keeps_its_probability() {
    let text = "faults: {a: {probability: 0.1}, b: {probability: 0.2}}
chart: {states: [A, B, C], transitions: [{from: A, branches: [{fault: a, to: B}, {fault: b, to: B}, {probability: rest, to: C}]}]}
hazards: {h: {when: in(B), at_most: 0.5}}";
    let model = Loader::new().parse("model.yaml", text).unwrap();
    let faults = model.budget(&Options::new(), None).unwrap().hazards.remove(0).faults;
    assert_close(faults[0].factors[0][1], 3.0, 1e-6, "0.3 + 0.2");
    assert_close(faults[1].factors[0][1], 2.0, 1e-6, "0.1 + 0.4");
}

#[test]
fn fitted_and_impossible_faults_get_no_budget_and_the_rest_allow_for_the_fit() {
    let text = "mission_times: [1000]\nfaults: {w: {weibull: {scale: 1e5, shape: 0.5}}, z: {rate: 0}, a: {rate: 1e-3}}
chart: {states: [A, B], transitions: [{from: A, to: B, after: w}, {from: A, to: B, after: z}, {from: A, to: B, after: a}]}
hazards: {h: {when: in(B), at_most: 0.2}}";
    let model = Loader::new().parse("model.yaml", text).unwrap();
    let budgets = model.budget(&Options::new(), None).unwrap();
    let [only] = &budgets.hazards[0].faults[..] else { panic!("{budgets:?}") };
    let exact = -0.8f64.ln() - 0.1;
    assert!((0.98 * exact..=exact).contains(&only.factors[0][1]), "{only:?}");
    assert_mentions(
        &format!("{:?}", budgets.warnings),
        &["`w` gets no budget", "`z` gets no budget"],
    );
}
