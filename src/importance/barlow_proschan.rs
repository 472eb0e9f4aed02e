//! How often each fault is the one whose failure completes the top event.

use super::quadrature::integrate;
use crate::boolean::{Diagram, Estimate, Exhausted, Sensitivity};
use crate::model::Distribution;

/// For each fault, the integral up to `time` of its Birnbaum measure times its failure intensity.
pub(super) fn completions(
    diagram: &Diagram,
    sensitivity: &mut Sensitivity<'_>,
    distributions: &[Distribution],
    time: f64,
    precision: f64,
) -> Result<Vec<f64>, Exhausted> {
    if time == 0.0 || distributions.iter().all(|each| each.time_scale().is_none()) {
        return Ok(vec![0.0; distributions.len()]);
    }
    let breaks = breaks(distributions, time);
    let integrals = |sensitivity: &Sensitivity<'_>| {
        integrate(&breaks, precision, |at| {
            let chances: Vec<_> =
                distributions.iter().map(|distribution| distribution.chance(at)).collect();
            let derivatives = sensitivity.derivatives(&diagram.evaluate(&chances));
            let weighted = |(derivative, distribution): (Estimate, &Distribution)| {
                let intensity = distribution.intensity(at);
                Estimate {
                    value: derivative.value * intensity,
                    noise: derivative.noise * intensity,
                }
            };
            derivatives.into_iter().zip(distributions).map(weighted).collect()
        })
    };
    sensitivity.precisely(precision, |_| true, integrals)
}

/// Times that widen geometrically from the fastest change on, and close in around narrow peaks.
fn breaks(distributions: &[Distribution], end: f64) -> Vec<f64> {
    let mut scales: Vec<(f64, f64)> =
        distributions.iter().filter_map(Distribution::time_scale).collect();
    let fastest = 1.0 / scales.iter().map(|(_, width)| 1.0 / width).sum::<f64>();
    let widening = std::iter::successors(Some(fastest), |time| Some(time * 4.0));
    let mut breaks: Vec<f64> = widening.take_while(|&time| time < end).collect();
    scales.retain(|(centre, width)| *centre > 4.0 * width);
    breaks.extend(
        scales
            .iter()
            .flat_map(|(centre, width)| [-4.0, 0.0, 4.0].map(|away| centre + away * width)),
    );
    breaks.retain(|&time| time < end);
    breaks.extend([0.0, end]);
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    breaks
}
