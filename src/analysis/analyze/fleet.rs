//! The figures of a fleet of independent units, from the probability of the hazard in one.

use crate::results::{Fleet, MissionResults};

/// `None` if the hazard has no figure.
pub(super) fn of(units: u64, mission: &MissionResults) -> Option<Fleet> {
    let probability = mission.probability_bounds.map_or(mission.probability, |[_, high]| high);
    let expected = |probability: f64| units as f64 * probability;
    // This is 1 − (1 − p)ⁿ, in a form that keeps its precision for a small p and never gives −0.
    let any = |probability: f64| 0.0 - (units as f64 * (-probability).ln_1p()).exp_m1();
    let best_case = mission.best_case.filter(|best| !best.is_nan());
    (!probability.is_nan()).then(|| Fleet {
        units,
        is_upper_bound: mission.probability_bounds.is_some(),
        expected: expected(probability),
        at_least_one: any(probability),
        best_case_expected: best_case.map(expected),
        best_case_at_least_one: best_case.map(any),
    })
}
