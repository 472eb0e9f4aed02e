//! Units, phase-type distributions and fits, against closed forms.

use cutrank::{Options, Results};

use crate::support::{
    Scratch, analyze, assert_close, assert_mentions, both_by, by, probability, text,
};

fn one_fault(distribution: &str) -> String {
    format!(
        "faults: {{f: {{{distribution}}}}}\nchart: {{states: [Up, Down], transitions: [{{from: Up, to: Down, after: f}}]}}\nhazards: {{h: in(Down)}}"
    )
}

fn at_times(text: &str, times: &[f64]) -> Results {
    analyze(text, times.iter().copied().fold(Options::new().curves(false), Options::time))
}

fn weibull(scale: f64, shape: f64) -> impl Fn(f64) -> f64 {
    move |time| by(1.0, (time / scale).powf(shape))
}

#[test]
fn rates_and_times_take_units() {
    for (unit, distribution, rate) in [
        ("h", "fit: 250", 2.5e-7),
        ("h", "rate: 250 FIT", 2.5e-7),
        ("y", "fit: 250", 2.19e-3),
        ("h", "mttf: 15 y", 1.0 / 131400.0),
        ("s", "mean: 20 ms * 100", 0.5),
        ("min", "rate: 3 per h", 0.05),
        ("days", "rate: 1e-3/h", 0.024),
        ("h", "rate: 1 / 2 d", 1.0 / 48.0),
        ("h", "rate: 5 per 1e6 h", 5e-6),
        ("h", "erlang: {phases: 1, mean: 1 w}", 1.0 / 168.0),
    ] {
        let chart = format!("time_unit: {unit}\n{}", one_fault(distribution));
        let tree =
            format!("time_unit: {unit}\nfaults: {{f: {{{distribution}}}}}\nhazards: {{h: f}}");
        [chart, tree]
            .iter()
            .for_each(|text| assert_close(probability(text, 2.0), by(rate, 2.0), 1e-8, text));
    }
    let scratch = Scratch::with(
        "model.yaml",
        format!("mission_times: [15 y]\nparameters: {{life: 1 y}}\n{}", one_fault("mttf: life")),
    );
    for (arguments, time, expected) in
        [("", 131400.0, by(1.0, 15.0)), ("--time 90min --set life=3h", 1.5, by(1.0, 0.5))]
    {
        let results =
            &scratch.json(&format!("analyze model.yaml {arguments}"))["hazards"][0]["results"][0];
        assert_eq!(results["time"], time);
        assert_close(results["probability"].as_f64().unwrap(), expected, 1e-8, arguments);
    }
}

#[test]
fn explicit_phase_types_are_exact() {
    for (table, expected) in [
        ("rates: [[-1, 1], [0, -3]]", both_by(1.0, 3.0, 0.7)),
        (
            "initial: [0.25, 0.75], rates: [[-1, 0], [0, -3]]",
            0.25 * by(1.0, 0.7) + 0.75 * by(3.0, 0.7),
        ),
        // Both phases end at the same rate, so moving between them changes nothing.
        ("initial: [0, 1], rates: [[-1000.5, 1000], [700, -700.5]]", by(0.5, 0.7)),
        ("rates: [[-1e-9, 1e-9], [0, -2e-9]]", 0.49e-18),
    ] {
        let results = at_times(&one_fault(&format!("phase_type: {{{table}}}")), &[0.7]);
        let mission = &results.hazards[0].results[0];
        assert_close(
            probability(&one_fault(&format!("phase_type: {{{table}}}")), 0.7),
            expected,
            1e-8,
            table,
        );
        assert_close(mission.naive.unwrap(), expected, 1e-8, table);
        assert!(results.fits.is_empty() && mission.solver_error.is_none());
    }
}

#[test]
fn a_weibull_fault_is_within_two_percent_early_and_late() {
    let (model, exact) = (one_fault("weibull: {scale: 1e5, shape: 2}"), weibull(1e5, 2.0));
    for times in [&[1000.0, 50000.0][..], &[1000.0], &[50000.0]] {
        let results = at_times(&model, times);
        for (mission, &time) in results.hazards[0].results.iter().zip(times) {
            assert_close(mission.probability, exact(time), mission.relative_error.min(0.02), time);
            assert_close(mission.naive.unwrap(), exact(time), 1e-12, time);
            assert_eq!(mission.solver_error, Some(1e-8));
        }
        assert_mentions(
            &text(&results),
            &["Approximate probability", "Fitted distributions", "f weibull"],
        );
        let options = times.iter().copied().fold(Options::new().report(true), Options::time);
        for chart in analyze(&model, options).charts() {
            let unfitted = ["orders", "run", "statechart"];
            let is_model_based = !unfitted.iter().any(|kind| chart.file_name.contains(kind))
                && !chart.svg.contains("Classical measures");
            assert_eq!(chart.svg.contains("(approximate)"), is_model_based, "{}", chart.file_name);
        }
    }
}

/// Normal tail areas from tables: Φ(−3), Φ(−2), Φ(−1) and Φ(1).
const NORMAL: [(f64, f64); 4] = [
    (-3.0, 1.349898031630e-3),
    (-2.0, 2.275013194818e-2),
    (-1.0, 0.158655253931),
    (1.0, 0.841344746069),
];

#[test]
fn the_reported_error_holds_and_is_small_for_smooth_laws() {
    let at = |times: &[f64], exact: &dyn Fn(f64) -> f64| {
        times.iter().map(|&time| (time, exact(time))).collect::<Vec<_>>()
    };
    let lognormal: Vec<(f64, f64)> =
        NORMAL.iter().map(|&(z, area)| (1e4 * z.exp(), area)).collect();
    for (distribution, points, limit) in [
        ("weibull: {scale: 1e5, shape: 0.7}", at(&[100.0, 3e3, 5e4], &weibull(1e5, 0.7)), 0.005),
        ("weibull: {scale: 1e7, shape: 2.5}", at(&[1e3, 7e3, 5e4], &weibull(1e7, 2.5)), 0.005),
        ("weibull: {scale: 1e5, shape: 2}, phases: 2", at(&[1e3, 5e4], &weibull(1e5, 2.0)), 0.3),
        ("lognormal: {median: 1e4, sigma: 1}", lognormal.clone(), 0.05),
        (
            "lognormal: {mean: 1e4 * exp(0.5), error_factor: 5.18025160223}",
            lognormal[2..].to_vec(),
            0.01,
        ),
        ("lognormal: {mu: log(1e4), sigma: 1}", lognormal[2..].to_vec(), 0.01),
        ("uniform: [0, 100]", at(&[1.0, 20.0, 50.0], &|time| time / 100.0), 0.005),
        ("samples: [5, 1, 3, 8, 2, 13, 4, 6]", vec![(2.5, 0.25), (7.0, 0.75)], 0.8),
    ] {
        let results = at_times(
            &one_fault(distribution),
            &points.iter().map(|point| point.0).collect::<Vec<_>>(),
        );
        let fit = &results.fits[0];
        assert!(fit.relative_error <= limit, "{distribution}: {fit:?}");
        assert_eq!(results.warnings.is_empty(), fit.relative_error <= 0.05, "{distribution}");
        for ((mission, point), (_, exact)) in
            results.hazards[0].results.iter().zip(&fit.points).zip(points)
        {
            assert_close(point.exact, exact, 1e-9, distribution);
            assert_close(
                mission.fit_check.as_ref().unwrap().fitted,
                point.fitted,
                1e-7,
                distribution,
            );
            assert_close(point.fitted, exact, fit.relative_error, distribution);
            assert_close(
                mission.probability,
                exact,
                mission.relative_error.min(limit.max(0.01)),
                distribution,
            );
        }
    }
}

#[test]
fn a_fixed_delay_is_an_erlang_with_its_mean() {
    let fixed = probability(&one_fault("fixed: 2 h, phases: 2"), 3.0);
    assert_close(fixed, 1.0 - 4.0 * (-3.0f64).exp(), 1e-8, "");
    let early = at_times(&one_fault("fixed: 2 h"), &[1.9]);
    assert_eq!((early.hazards[0].results[0].probability, early.fits.len()), (0.0, 0));
    let around = at_times(&one_fault("fixed: 2 h"), &[1.0, 3.0]).hazards.remove(0).results;
    assert_eq!(around[0].probability, 0.0);
    assert_close(around[1].probability, 1.0, around[1].relative_error.min(0.01), "");
}

#[test]
fn a_fitted_repair_keeps_its_mean() {
    // A rare second fault strikes at its rate times the long-run share of time in repair.
    for repair in [
        "uniform: [1, 3]",
        "lognormal: {mean: 2, sigma: 0.8}",
        "samples: [1, 1.5, 3.5]",
        "fixed: 2",
    ] {
        let text = format!(
            "
faults: {{first: {{rate: 0.5}}, second: {{rate: 1e-9}}}}
delays: {{repair: {{{repair}}}}}
chart:
  states: [Up, Down, Lost]
  transitions: [{{from: Up, to: Down, after: first}}, {{from: Down, to: Up, after: repair}}, {{from: Down, to: Lost, after: second}}]
hazards: {{h: in(Lost)}}"
        );
        assert_close(probability(&text, 2000.0), 1e-6, 1e-3, repair);
    }
}

#[test]
fn a_wearing_fault_keeps_its_age_unless_it_is_told_to_restart() {
    let model = |more: &str| {
        format!(
            "
faults: {{wear: {{weibull: {{scale: 100, shape: 2}}{more}}}}}
delays: {{daily: {{rate: 1}}}}
chart:
  states: [Up, Down]
  transitions: [{{from: Up, to: Up, after: daily}}, {{from: Up, to: Down, after: wear}}]
hazards: {{h: in(Down)}}"
        )
    };
    assert_close(probability(&model(""), 50.0), weibull(100.0, 2.0)(50.0), 0.005, "");
    // The age is exponential with mean 1 once the start is past, and the hazard is 2e-4 times the age.
    assert_close(probability(&model(", interrupted: restart"), 50.0), by(2e-4, 49.0), 0.01, "");
}

#[test]
fn a_tree_takes_the_same_laws_exactly() {
    let tree =
        |a: &str, b: &str| format!("faults: {{a: {{{a}}}, b: {{{b}}}}}\nhazards: {{h: a or b}}");
    assert_close(
        probability(&tree("uniform: {min: 1, max: 5}", "lognormal: {median: 2, sigma: 3}"), 2.0),
        0.625,
        1e-12,
        "",
    );
    // The fixed fault completes the top event exactly if the other has not come by then.
    let results = at_times(&tree("fixed: 2", "rate: 0.5"), &[3.0]);
    let fixed =
        results.hazards[0].results[0].importance.iter().find(|row| row.name == "a").unwrap();
    assert_close(
        fixed.get(cutrank::Measure::BarlowProschan).unwrap().exact().unwrap(),
        (-1.0f64).exp(),
        1e-6,
        "",
    );
    let model = cutrank::Loader::new()
        .parse("model.yaml", &tree("uniform: [1, 5]", "samples: [1, 2, 3, 4]"))
        .unwrap();
    assert_close(
        at_times(&model.to_open_psa().unwrap(), &[2.0]).hazards[0].results[0].probability,
        0.625,
        1e-12,
        "",
    );
}

#[test]
fn a_fault_that_is_renewed_daily_is_fitted_at_that_age() {
    let text = "
faults: {f: {weibull: {scale: 1e5, shape: 2.5}, interrupted: restart}}
delays: {renewal: {mean: 24}}
chart: {states: [A, B], transitions: [{from: A, to: B, after: f}, {from: A, to: A, after: renewal}]}
hazards: {h: in(B)}";
    // Each of 365 renewals has the mean of (age / scale)^2.5, with Γ(3.5) = 3.32335.
    assert_close(
        at_times(text, &[8760.0]).hazards[0].results[0].probability,
        365.0 * 3.32335 * 24e-5f64.powf(2.5),
        0.05,
        "",
    );
}
