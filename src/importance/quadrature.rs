//! Adaptive Gauss-Kronrod quadrature of many functions at once, each to a relative precision.
//!
//! The rule is the 15-point one of QUADPACK (Piessens, de Doncker-Kapenga, Überhuber and Kahaner,
//! 1983). Its difference from the embedded 7-point Gauss rule estimates the error of a panel, and
//! panels with too large an error are halved. One evaluation of a diagram gives all integrands, so
//! a scalar routine would repeat it for each.

use rayon::prelude::*;

use crate::bdd::NoisyValue;

/// A point of the rule on the interval from -1 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub node: f64,
    pub kronrod_weight: f64,
    /// Zero for a point that the 7-point rule does not have.
    pub gauss_weight: f64,
}

const fn point(node: f64, kronrod_weight: f64, gauss_weight: f64) -> Point {
    Point { node, kronrod_weight, gauss_weight }
}

/// The points from 1 down to 0. The rule is symmetric.
const RULE: [Point; 8] = [
    point(0.991_455_371_120_812_6, 0.022_935_322_010_529_22, 0.0),
    point(0.949_107_912_342_758_5, 0.063_092_092_629_978_55, 0.129_484_966_168_869_7),
    point(0.864_864_423_359_769_1, 0.104_790_010_322_250_18, 0.0),
    point(0.741_531_185_599_394_4, 0.140_653_259_715_525_92, 0.279_705_391_489_276_67),
    point(0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    point(0.405_845_151_377_397_2, 0.190_350_578_064_785_4, 0.381_830_050_505_118_9),
    point(0.207_784_955_007_898_47, 0.204_432_940_075_298_9, 0.0),
    point(0.0, 0.209_482_141_084_727_83, 0.417_959_183_673_469_4),
];
/// This many halvings can close in on an infinite intensity at time 0, which a Weibull distribution
/// with a shape below 1 has.
const MAX_ROUNDS: usize = 900;
/// A panel that is narrower than this share of its end has no room for distinct nodes.
const NARROWEST: f64 = 1e-12;
/// If more panels than this need halving in one round, an integrand is taken to be noise.
const MOST_HALVED: usize = 2000;
/// Below this, underflow leaves no digits to improve.
const NEGLIGIBLE: f64 = 1e-290;

/// All 15 points.
pub(crate) fn points() -> impl Iterator<Item = Point> {
    RULE[..7].iter().map(|&point| Point { node: -point.node, ..point }).chain(RULE)
}

pub(super) struct Integrals {
    pub values: Vec<NoisyValue>,
    /// Whether the precision was reached.
    pub converged: bool,
}

/// A subinterval, with the integral of each function over it and its estimated error.
struct Panel {
    ends: [f64; 2],
    integrals: Vec<NoisyValue>,
    errors: Vec<f64>,
}

impl Panel {
    fn new(ends: [f64; 2], integrands: impl Fn(f64) -> Vec<NoisyValue>) -> Self {
        let (middle, half) = (ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0);
        let mut panel = Panel { ends, integrals: Vec::new(), errors: Vec::new() };
        for Point { node, kronrod_weight, gauss_weight } in points() {
            let samples = integrands(middle + half * node);
            panel.integrals.resize(samples.len(), NoisyValue::default());
            panel.errors.resize(samples.len(), 0.0);
            for ((integral, error), sample) in
                panel.integrals.iter_mut().zip(&mut panel.errors).zip(samples)
            {
                integral.value += half * kronrod_weight * sample.value;
                integral.noise += half * kronrod_weight * sample.noise;
                *error += half * (kronrod_weight - gauss_weight) * sample.value;
            }
        }
        panel
    }
}

/// Integrates from the first of the sorted `breaks` to the last. The integrands must be smooth
/// between the breaks, and have no feature that is much narrower than the gap that it lies in.
pub(super) fn integrate(
    breaks: &[f64],
    precision: f64,
    is_cancelled: impl Fn() -> bool + Sync,
    integrands: impl Fn(f64) -> Vec<NoisyValue> + Sync,
) -> Integrals {
    let mut open: Vec<[f64; 2]> = breaks.windows(2).map(|ends| [ends[0], ends[1]]).collect();
    let mut panels = Vec::<Panel>::new();
    let mut converged = true;
    for round in 1..=MAX_ROUNDS {
        // One panel is computed even after a cancellation, since it shows how many integrands there
        // are.
        let wanted = open.par_drain(..).enumerate().filter(|&(at, _)| at == 0 || !is_cancelled());
        panels.par_extend(wanted.map(|(_, ends)| Panel::new(ends, &integrands)));
        if is_cancelled() {
            converged = false;
            break;
        }
        // Each panel may have an equal share of each integral's error.
        let share = precision.max(1e-13) / panels.len() as f64;
        let allowed: Vec<f64> = (0..panels[0].errors.len())
            .map(|at| {
                share * panels.iter().map(|panel| panel.integrals[at].value.abs()).sum::<f64>()
            })
            .collect();
        let is_rough = |panel: &Panel| {
            let rounding = |integral: &NoisyValue| {
                2.0 * integral.noise + 1e-14 * integral.value.abs() + NEGLIGIBLE
            };
            let mut errors = panel.errors.iter().zip(&panel.integrals).zip(&allowed);
            errors.any(|((error, integral), allowed)| error.abs() > allowed + rounding(integral))
        };
        let rough: Vec<[f64; 2]> =
            panels.iter().filter(|panel| is_rough(panel)).map(|panel| panel.ends).collect();
        let is_stuck =
            round == MAX_ROUNDS || rough.iter().all(|[start, end]| end - start < NARROWEST * end);
        if is_stuck && !rough.is_empty() || rough.len() > MOST_HALVED + breaks.len() {
            converged = false;
            break;
        }
        for Panel { ends: [start, end], .. } in panels.extract_if(.., |panel| {
            is_rough(panel) && panel.ends[1] - panel.ends[0] >= NARROWEST * panel.ends[1]
        }) {
            open.extend([[start, start.midpoint(end)], [start.midpoint(end), end]]);
        }
        if open.is_empty() {
            break;
        }
    }
    let total = |at: usize| NoisyValue {
        value: panels.iter().map(|panel| panel.integrals[at].value).sum(),
        noise: panels.iter().map(|panel| panel.integrals[at].noise).sum(),
    };
    Integrals { values: (0..panels[0].errors.len()).map(total).collect(), converged }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn exact<const N: usize>(values: [f64; N]) -> Vec<NoisyValue> {
        values.map(|value| NoisyValue { value, noise: 0.0 }).to_vec()
    }

    #[test]
    fn the_rules_are_exact_up_to_their_degrees() {
        // The Kronrod rule is exact up to degree 22, and the Gauss rule up to degree 13.
        for degree in 0..=22 {
            let panel = Panel::new([0.0, 1.0], |x| exact([x.powi(degree)]));
            assert!(
                (panel.integrals[0].value - 1.0 / f64::from(degree + 1)).abs() < 1e-15,
                "{degree}"
            );
            assert_eq!(panel.errors[0].abs() < 1e-15, degree <= 13, "{degree}");
        }
    }

    #[test]
    fn each_integrand_reaches_its_own_relative_precision() {
        let integrands = |x: f64| {
            exact([
                1e-200 * (40.0 * x).sin().powi(2),
                x.powf(-0.5),
                (-1e3 * x).exp(),
                (x - 0.7).abs(),
            ])
        };
        let expected = [1e-200 * (0.5 - 80f64.sin() / 160.0), 2.0, 1e-3, 0.29];
        for precision in [1e-4, 1e-10] {
            let found = integrate(&[0.0, 0.01, 1.0], precision, || false, integrands);
            assert!(found.converged);
            for (found, expected) in found.values.iter().zip(expected) {
                assert!(
                    (found.value / expected - 1.0).abs() <= precision,
                    "{found:?} is not {expected}"
                );
            }
        }
    }

    #[test]
    fn a_divergent_integral_does_not_count_as_converged() {
        assert!(!integrate(&[0.0, 1.0], 1e-6, || false, |x| exact([1.0 / x])).converged);
    }

    #[test]
    fn cancellation_stops_after_one_panel() {
        let evaluations = AtomicUsize::new(0);
        let found = integrate(
            &[0.0, 1.0, 2.0, 3.0],
            1e-6,
            || true,
            |x| {
                evaluations.fetch_add(1, Ordering::Relaxed);
                exact([x])
            },
        );
        assert!(!found.converged);
        assert_eq!(evaluations.into_inner(), 15);
    }
}
