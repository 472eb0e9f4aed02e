//! Small charts whose figures can be written down.

use cutrank::{Figure, Loader, Measure, MissionResults, Options, Scheduler};

use crate::support::{analyze, assert_close, cut_set, families, project};

fn mission(model: &str, time: f64) -> MissionResults {
    analyze(model, Options::new().time(time)).hazards.remove(0).results.remove(0)
}

fn failed(rate: f64, time: f64) -> f64 {
    -(-rate * time).exp_m1()
}

/// Independent faults, all of which must occur, beside a region that offers a choice if asked to.
fn all_of(rates: &[f64], with_choice: bool) -> String {
    let each = |part: &dyn Fn(usize) -> String, joint: &str| {
        (0..rates.len()).map(part).collect::<Vec<_>>().join(joint)
    };
    format!(
        "faults: {{{}}}\nchart: {{parallel: {{{}, Free: {{states: [F0, F1, F2], transitions: [{}]}}}}}}\nhazards: {{all: {}}}",
        each(&|k| format!("f{k}: {{rate: {:e}}}", rates[k]), ", "),
        each(
            &|k| format!(
                "R{k}: {{states: [Up{k}, Down{k}], transitions: [{{from: Up{k}, to: Down{k}, after: f{k}}}]}}"
            ),
            ", "
        ),
        if with_choice { "{from: F0, to: F1}, {from: F0, to: F2}" } else { "" },
        each(&|k| format!("in(Down{k})"), " and "),
    )
}

#[test]
fn tiny_probabilities_keep_their_relative_precision_at_every_order() {
    for (order, rate) in [(1, 1e-15), (3, 1e-7), (5, 1e-9), (6, 0.3), (9, 1e-20)] {
        let rates: Vec<f64> = (1..=order).map(|k| rate * f64::from(k)).collect();
        let expected = rates.iter().map(|&rate| failed(rate, 2.0)).product();
        for (with_choice, scheduler) in
            [(false, Scheduler::Timed), (true, Scheduler::Timed), (true, Scheduler::Step)]
        {
            let results = analyze(
                &all_of(&rates, with_choice),
                Options::new().time(2.0).scheduler(scheduler),
            );
            let found = &results.hazards[0].results[0];
            assert_close(found.probability, expected, 1e-9, (order, with_choice));
            assert_close(found.cut_sets[0].probability, expected, 1e-9, (order, with_choice));
            assert_eq!(found.best_case.is_some(), with_choice && scheduler == Scheduler::Timed);
        }
    }
}

#[test]
fn a_figure_beyond_floating_point_is_flagged() {
    let results = analyze(&all_of(&[1e-99; 4], false), Options::new().time(1.0));
    assert!(
        results
            .warnings
            .iter()
            .any(|warning| warning.to_string().contains("relative error does not hold"))
    );
}

#[test]
fn the_worst_input_comes_late_at_any_precision() {
    let model = cutrank::Model::load(project("tests/data/corners/late-switch.yaml")).unwrap();
    for (precision, time) in [(1e-3, 1.0), (1e-8, 0.21), (1e-11, 1.0), (1e-8, 5.0)] {
        let results = model.analyze(&Options::new().time(time).precision(precision)).unwrap();
        let expected = 1.0 - (3.0 * time + 1.5 - 1.5 * 1.5f64.ln()) * (-3.0 * time).exp();
        assert_close(results.hazards[0].results[0].probability, expected, precision, time);
        assert_eq!(results.hazards[0].results[0].relative_error, precision);
    }
}

#[test]
fn a_large_cut_set_keeps_its_choices() {
    // Seven faults in a row, after a choice between that row and a shortcut of one other fault.
    let faults: String = (0..8).map(|k| format!("f{k}: {{rate: 2}}, ")).collect();
    let row: String =
        (0..7).map(|k| format!("{{from: S{k}, to: S{}, after: f{k}}}, ", k + 1)).collect();
    let model = format!(
        "inputs: {{leave: bool}}\nfaults: {{{faults}}}\nhazards: {{end: in(S7)}}
chart:\n  states: [S0, S1, S2, S3, S4, S5, S6, S7, Shortcut]
  transitions: [{row}{{from: S0, to: Shortcut, when: leave}}, {{from: Shortcut, to: S7, after: f7}}]"
    );
    let found = mission(&model, 3.0);
    let erlang = 1.0
        - (0..7).map(|k| (1..=k).map(|j| 6.0 / f64::from(j)).product::<f64>()).sum::<f64>()
            * (-6f64).exp();
    let long = cut_set(&found, "f0 f1 f2 f3 f4 f5 f6");
    assert_close(long.probability, erlang, 1e-8, "worst");
    assert_eq!(long.best_case, Some(0.0));
    assert_close(found.best_case.unwrap(), erlang, 1e-8, "best");
    assert_close(found.probability, failed(2.0, 3.0), 1e-8, "hazard");
}

#[test]
fn a_zero_time_cycle_whose_only_exit_is_the_hazard_reaches_it() {
    let model = "
        faults: {f: {rate: 1}}
        chart:
          states: [Up, A, B, Down]
          transitions: [{from: Up, to: A, after: f}, {from: A, to: B}, {from: B, to: A}, {from: B, to: Down}]
        hazards: {down: in(Down)}";
    let found = mission(model, 1.0);
    assert_close(found.best_case.unwrap(), failed(1.0, 1.0), 1e-8, "best");
}

#[test]
fn settled_gives_a_monitor_its_step() {
    let model = "
        faults: {f: {rate: 1}}
        chart: {states: [Up, Down, Safe], transitions: [{from: Up, to: Down, after: f}, {from: Down, to: Safe}]}
        hazards: {fleeting: in(Down), lasting: {when: in(Down), settled: true}, first: in(Up)}";
    let results = analyze(model, Options::new().time(1.0).time(0.0));
    let figures = |hazard: usize| {
        results.hazards[hazard].results.iter().map(|m| m.probability).collect::<Vec<_>>()
    };
    assert_close(figures(0)[0], failed(1.0, 1.0), 1e-8, "fleeting");
    assert_eq!((figures(0)[1], figures(1), figures(2)), (0.0, vec![0.0, 0.0], vec![1.0, 1.0]));
    assert_eq!(results.hazards[1].cut_set_count.as_ref().unwrap().to_u64(), Some(0));
    assert!(results.hazards[2].results[0].cut_sets[0].events.is_empty());
    crate::support::assert_mentions(
        &crate::support::text(&results),
        &["nothing can lead to this hazard", "with no fault at all"],
    );
}

#[test]
fn cut_sets_do_not_depend_on_rates() {
    let model = Loader::new().set("radar_fail", 0).load([project("models/odometer.yaml")]).unwrap();
    let results = model.analyze(&Options::new().time(10.0)).unwrap();
    let radar = cut_set(&results.hazards[0].results[0], "WAIT_MON_FAIL WAIT_R_FAIL");
    assert_eq!((radar.probability, radar.naive, radar.ratio, radar.rank), (0.0, 0.0, None, 3));
}

#[test]
fn faults_that_cannot_occur_leave_the_shares_undefined() {
    let found = mission(&all_of(&[0.0, 0.0], true), 1.0);
    assert_eq!(
        (found.probability, found.importance[0].get(Measure::BarlowProschan)),
        (0.0, Some(Figure::Undefined))
    );
}

#[test]
fn expressions_bind_and_divide_as_documented() {
    for (condition, holds) in [
        ("true or false and false", true),
        ("not true or true", true),
        ("not 1 == 2", true),
        ("2 + 3 * 4 == 14 and 10 - 4 - 3 == 3 and -2 * -3 == 6", true),
        ("7 / 2 == 3", false),
        ("8 / 2 / 2 == 2 and min(3, n, 5) == -2 and max(n, 1e-3) == .001", true),
        ("atleast(2, true, false, n < 0) and not atleast(3, true, true)", true),
        ("n != -2 and 1 / (n + 2) > 0", false),
        ("mode == On and mode != 'half way' and in(1) and not in(Null)", true),
    ] {
        let model = format!(
            "variables: {{n: {{type: -3..0.3 / 0.1, init: -2 / 49 * 49}}, mode: {{type: [Off, On, half way], init: On}}}}
chart: {{states: [1, Null, No]}}\nhazards:\n  top: {condition}"
        );
        assert_eq!(mission(&model, 1.0).probability, f64::from(holds), "{condition}");
    }
}

#[test]
fn a_limit_lists_the_true_leaders() {
    // In the airbag chart with a quick garage, the fault that needs no crash leads, from last place.
    let airbag = std::fs::read_to_string(project("models/airbag-on-demand.yaml"))
        .unwrap()
        .replace("0.05", "50");
    for (model, limit) in [(airbag, 1), (families::channels(5, 2, false), 4)] {
        let [some, all] = [Some(limit), None]
            .map(|limit| analyze(&model, Options::new().time(1000.0).limit(limit)));
        let leaders = |results: &cutrank::Results| {
            let rows = results.hazards[0].results[0].cut_sets.iter().take(limit);
            rows.map(|row| (row.events.clone(), row.rank, row.naive_rank)).collect::<Vec<_>>()
        };
        assert_eq!(leaders(&some), leaders(&all));
        assert!(limit > 1 || leaders(&some)[0].2 == 3);
        assert_eq!(some.hazards[0].results[0].cut_sets.len(), limit);
        assert_eq!(some.hazards[0].cut_set_count, all.hazards[0].cut_set_count);
    }
}

#[test]
fn equal_cut_sets_share_a_rank() {
    let model = all_of(&[0.1; 4], false).replace(
        "{all: in(Down0) and in(Down1) and in(Down2) and in(Down3)}",
        "{two: 'atleast(2, in(Down0), in(Down1), in(Down2), in(Down3))'}",
    );
    let results = analyze(&model, Options::new().time(3.0));
    let ranks: Vec<_> = results.hazards[0].results[0]
        .cut_sets
        .iter()
        .map(|row| (row.rank, row.naive_rank))
        .collect();
    assert_eq!(ranks, [(1, 1); 6]);
    assert!(!crate::support::text(&results).contains("rankings differ"));
}
