//! Figures with no time bound, and for fleets.

use cutrank::{HazardLifetime, Loader, Options};
use rand::SeedableRng;

use crate::support::jumps::{self, Jump, SIZE, UNIFORM_RATE, identity, matrix, times};
use crate::support::{Scratch, assert_close, assert_mentions};

fn lifetime(text: &str) -> HazardLifetime {
    let model = Loader::new().parse("model.yaml", text).unwrap();
    model.lifetime(&Options::new()).unwrap().hazards.remove(0)
}

#[test]
fn the_airbag_gives_werner_s_times_and_fleet_figures() {
    let scratch = Scratch::with_copy_of("models/airbag-on-demand.yaml");
    let hazard = &scratch.json("lifetime model.yaml")["hazards"][0];
    assert_close(hazard["mean_time"]["least"].as_f64().unwrap(), 1.008967501e9, 1e-9, "mean");
    for (at, time) in [9999815.868, 0.1998360488, 998942686.4, 24998.79122].into_iter().enumerate()
    {
        assert_close(hazard["states"][at]["mean_time"]["most"].as_f64().unwrap(), time, 1e-9, at);
    }
    let fleet =
        &scratch.json("analyze model.yaml --fleet 30000000")["hazards"][0]["results"][0]["fleet"];
    assert_close(fleet["expected"].as_f64().unwrap(), 0.28275, 2e-5, "expected");
    assert_close(fleet["at_least_one"].as_f64().unwrap(), 0.2463, 2e-4, "any");
    assert_mentions(
        &scratch.run("analyze model.yaml --fleet 30000000 --format csv").out,
        &["fleet,no_deployment,,0.246"],
    );
    assert_eq!(scratch.run("analyze model.yaml --fleet 0").status, 2);
}

#[test]
fn a_repaired_pair_keeps_its_digits_when_rates_lie_far_apart() {
    let found = lifetime("faults: {a: {rate: 2e-12}, b: {rate: 1e-12}}\ndelays: {repair: {rate: 1e3}}
chart: {states: [Two, One, Lost], transitions: [{from: Two, to: One, after: a}, {from: One, to: Two, after: repair}, {from: One, to: Lost, after: b}]}
hazards: {h: in(Lost)}");
    assert_close(found.mean_time.least, (3e-12 + 1e3) / 2e-24, 1e-13, "(3λ + μ) / 2λ²");
    assert_close(found.states[1].mean_time.least, 1e12, 1e-13, "1 / λ");
}

#[test]
fn retries_take_no_time_and_inputs_can_change_between_phases() {
    let retried = lifetime("faults: {v: {probability: 0.1}}\ndelays: {demand: {rate: 2}}
chart: {states: [Idle, Try, Lost], transitions: [{from: Idle, to: Try, after: demand},
  {from: Try, branches: [{fault: v, to: Lost}, {probability: 0.5, to: Try}, {probability: rest, to: Idle}]}]}
hazards: {h: in(Lost)}");
    assert_close(retried.mean_time.most, 0.5 / 0.2, 1e-12, "one demand in five fails");
    // The best case leaves in the last phase, and so starts the wear afresh for ever.
    let reset = lifetime("faults: {w: {erlang: {phases: 2, rate: 1}, interrupted: restart}}\ninputs: {on: bool}
chart: {states: [On, Off, Lost], transitions: [{from: On, to: Lost, after: w}, {from: On, to: Off, when: not on}, {from: Off, to: On}]}
hazards: {h: in(Lost)}");
    assert_eq!((reset.probability.least, reset.mean_time.most), (0.0, f64::INFINITY));
    assert_close(reset.mean_time.least, 2.0, 1e-12, "two phases");
}

#[test]
fn trees_get_their_closed_forms() {
    let mean = |faults: &str, top: &str| {
        let found = lifetime(&format!("faults: {{{faults}}}\nhazards: {{h: '{top}'}}"));
        (found.probability.most, found.mean_time.least)
    };
    for (faults, top, expected) in [
        ("a: {rate: 2e-9}, b: {rate: 1e3}", "a and b", 5e8 + 1e-3 - 1.0 / (1e3 + 2e-9)),
        ("a: {rate: 2}, b: {rate: 2}, c: {rate: 2}", "atleast(2, a, b, c)", 5.0 / 12.0),
        ("a: {weibull: {scale: 100, shape: 0.5}}", "a", 200.0),
        ("a: {lognormal: {median: 10, sigma: 2}}", "a", 10.0 * 2f64.exp()),
        ("a: {rate: 1e-9}, unused: {rate: 1, tested: {every: 5}}", "a", 1e9),
        ("a: {fixed: 7}, b: {probability: 0.25}", "a or b", 5.25),
        (
            "a: {rate: 1e-3, repair_rate: 1}, b: {rate: 1e-3, repair_rate: 1}",
            "a and b",
            1.003 / 2e-6,
        ),
        ("a: {rate: 2, repair_rate: 1, on_demand: 0.5}", "a", 0.25),
    ] {
        assert_close(mean(faults, top).1, expected, 1e-9, faults);
    }
    assert_eq!(mean("a: {rate: 1}, b: {probability: 0.25}", "a and b"), (0.25, f64::INFINITY));
    assert_close(mean("a: {rate: 1}, b: {rate: 3}", "a and not b").0, 0.25, 1e-12, "a comes first");
}

#[test]
fn periodic_tests_and_fitted_distributions_are_refused() {
    let chart =
        "chart: {states: [A, B], transitions: [{from: A, to: B, after: w}]}\nhazards: {h: in(B)}";
    for (text, message) in [
        (
            "faults: {w: {rate: 1, tested: {every: 5}}}\nhazards: {h: w}".to_owned(),
            "when `w` fails",
        ),
        (format!("faults: {{w: {{fixed: 3}}}}\n{chart}"), "`w` needs a fit"),
    ] {
        let run = Scratch::with("model.yaml", text).run("lifetime model.yaml");
        assert!(run.status == 2 && run.err.contains(message), "{}", run.err);
    }
}

/// The chance of the hazard, the whole time and that in each state, over 2²¹ uniform jumps. A time
/// that is still growing then is infinite.
fn by_doubling(jumps: &[Jump], policy: usize) -> Vec<f64> {
    let (mut power, mut visits, mut earlier) = (matrix(jumps, policy), identity(), identity());
    for _ in 0..21 {
        earlier = visits;
        let later = times(&power, &visits);
        visits = std::array::from_fn(|i| std::array::from_fn(|j| visits[i][j] + later[i][j]));
        power = times(&power, &power);
    }
    let time = |j: usize| {
        if visits[0][j] > 1.1 * earlier[0][j] { f64::INFINITY } else { visits[0][j] / UNIFORM_RATE }
    };
    [power[0][SIZE - 1], (0..SIZE - 1).map(time).sum()]
        .into_iter()
        .chain((0..SIZE - 1).map(time))
        .collect()
}

#[test]
fn random_charts_agree_with_trying_every_policy() {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    for _ in 0..1000 {
        let jumps = jumps::random(&mut generator);
        let text = jumps::text(&jumps);
        let all: Vec<Vec<f64>> =
            (0..1 << jumps.len()).map(|policy| by_doubling(&jumps, policy)).collect();
        let found = lifetime(&text);
        let states = found.states[..SIZE - 1].iter().map(|state| state.mean_time);
        for (at, spread) in
            [found.probability, found.mean_time].into_iter().chain(states).enumerate()
        {
            let values = || all.iter().map(|figures| figures[at]);
            for (found, expected) in [
                (spread.least, values().fold(f64::INFINITY, f64::min)),
                (spread.most, values().fold(0.0, f64::max)),
            ] {
                assert!(
                    found == expected || (found / expected - 1.0).abs() < 1e-8,
                    "figure {at}: {found}, not {expected}\n{text}"
                );
            }
            assert!(spread.relative_error < 1e-8, "{spread:?}\n{text}");
        }
    }
}
