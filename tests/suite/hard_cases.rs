//! Small models for which the plain method is slow. `cargo bench --bench large` times them.

use cutrank::{EngineChoice, Loader, Method, Options, Results};

use crate::support::{assert_close, by, cut_set, project};

fn analyze(name: &str, options: Options) -> Results {
    let model = Loader::new().load([project("tests/data/slow").join(name)]).unwrap();
    model.analyze(&options.curves(false)).unwrap()
}

/// The figures are from SciPy's Radau method on the Bellman equation of each cut set's process.
#[test]
fn choices_that_switch_often_in_a_stiff_chart_are_followed() {
    for (faults, worst, best) in [
        ("f1 f10 f5", 9.8704814593e-7, 9.8168423212e-7),
        ("f1 f15 f2 f4 f8 f9", 7.1487102686e-22, 2.9823393261e-22),
    ] {
        let options = Options::new().time(1000.0).cut_set(faults.split(' '));
        let results = analyze("choices-133-states.yaml", options);
        let row = cut_set(&results.hazards[0].results[0], faults);
        assert_close(row.probability, worst, 1e-8, faults);
        assert_close(row.best_case.unwrap(), best, 1e-8, faults);
    }
}

#[test]
fn a_long_chain_of_phases_is_solved_at_two_distant_times() {
    let results = analyze("erlang1000-two-times.yaml", Options::new().time(500.0).time(1e6));
    // At least 1000 events of a Poisson process with a mean of 500.
    let term = |count: u32| (1..=count).map(|k| (500.0 / f64::from(k)).ln()).sum::<f64>() - 500.0;
    let tail: f64 = (1000..1100).map(|count| term(count).exp()).sum();
    assert_close(results.hazards[0].results[0].probability, tail, 1e-8, "early");
    assert_close(results.hazards[0].results[1].probability, 1.0, 1e-8, "late");
}

#[test]
fn the_leading_cut_sets_of_a_large_dynamic_module_are_found() {
    let results = analyze("fdep-3-of-30.yaml", Options::new());
    let rows = &results.hazards[0].results[0].cut_sets;
    // Three faults win the race against all others in some order. The mission is long enough for that.
    let all = 465e-4 + 1e-5;
    let first_three = |[a, b, c]: [f64; 3]| {
        let orders = [[a, b], [a, c], [b, a], [b, c], [c, a], [c, b]];
        orders.iter().map(|[x, y]| a * b * c / (all * (all - x) * (all - x - y))).sum::<f64>()
    };
    let rate = |k: u32| f64::from(k) * 1e-4;
    let mut expected = Vec::new();
    for a in 1..=30 {
        for b in 1..a {
            expected.extend((1..b).map(|c| first_three([a, b, c].map(rate))));
        }
    }
    expected.sort_by(|a, b| b.total_cmp(a));
    assert_eq!(rows.len(), 100);
    for (row, expected) in rows.iter().zip(expected) {
        assert_close(row.probability, expected, 1e-8, row);
    }
}

#[test]
fn each_of_a_thousand_hazards_has_its_own_faults() {
    let results = analyze("hazards-1000.yaml", Options::new());
    assert_eq!(results.hazards.len(), 1000);
    let failed = |k: usize| by(1e-6 * (k % 1000 % 97 + 1) as f64, 1000.0);
    for (k, hazard) in results.hazards.iter().enumerate() {
        let expected = 1.0 - (1.0 - failed(k) * failed(k + 1)) * (1.0 - failed(k + 7));
        assert_close(hazard.results[0].probability, expected, 1e-10, k);
    }
}

#[test]
fn bounds_that_are_asked_for_hold_the_exact_figure_of_a_tree() {
    let name = "tested-20-faults-10y.yaml";
    let exact = analyze(name, Options::new().engine(EngineChoice::Exact)).hazards.remove(0);
    let bounded = analyze(name, Options::new().engine(EngineChoice::Bounds)).hazards.remove(0);
    assert_eq!((exact.method, bounded.method), (Method::Bdd, Method::Bounds));
    let [low, high] = bounded.results[0].probability_bounds.unwrap();
    let expected = exact.results[0].probability;
    assert!(
        low <= expected * (1.0 + 1e-12) && expected <= high * (1.0 + 1e-12) && high <= 1.01 * low
    );
}
