//! The elasticities of a large chart, by the adjoint method on its modules or on its truncation.

use super::reduced::Reduced;
use crate::ctmdp;
use crate::diagnostic::Result;
use crate::engine::common::elasticity::{self, Elasticities, gradient_request};
use crate::engine::study::Study;
use crate::text::round_up;

/// What a truncation leaves out can depend on a rate more steeply than what it holds. So the width
/// of its bounds counts this many times towards the error.
const STEEPNESS: f64 = 3.0;
/// With a larger error than this, no elasticity is given.
const USELESS_ERROR: f64 = 0.05;

/// For each mission time.
pub(super) fn elasticities(study: &Study<'_>, reduced: &Reduced) -> Result<Vec<Elasticities>> {
    let fault_count = study.model.faults.len();
    let error_of = |at: usize| STEEPNESS * reduced.figures[at].worst.width();
    let probability = |at: usize| match reduced.figures[at].worst {
        _ if error_of(at) > USELESS_ERROR => 0.0,
        bracket => bracket.exact.map_or(bracket.low, |exact| exact.value),
    };
    let probabilities: Vec<f64> = (0..study.times.len()).map(probability).collect();
    let firsts = reduced.projected().symmetry.first_of_each_delay(fault_count);
    let gradient = |at: usize| {
        let mut request = gradient_request(study, at, probabilities[at]);
        if let Some(modules) = reduced.permanent_modules() {
            return modules.gradient(request);
        }
        request.tolerance = request.tolerance.max(0.1 * error_of(at) * probabilities[at]);
        let mut gradient = ctmdp::gradient(reduced.truncations.get(at)?, request)?;
        // An edge of a lumped chart stands for the like faults of all parts, whichever it names.
        share_evenly(&mut gradient.slopes, &firsts);
        share_evenly(&mut gradient.demands, &firsts);
        Some(gradient)
    };
    let mut all = elasticity::by_time(study, &probabilities, gradient, |_, _| Ok(None))?;
    for (at, found) in all.iter_mut().enumerate().filter(|(at, _)| probabilities[*at] > 0.0) {
        found.error = round_up(found.error.max(error_of(at)), 1);
    }
    Ok(all)
}

/// Replaces each value by the mean of those with the same first.
fn share_evenly(values: &mut [f64], firsts: &[usize]) {
    let mut totals = vec![(0.0, 0.0); values.len()];
    for (value, &first) in values.iter().zip(firsts) {
        totals[first] = (totals[first].0 + value, totals[first].1 + 1.0);
    }
    for (value, &first) in values.iter_mut().zip(firsts) {
        *value = totals[first].0 / totals[first].1;
    }
}
