//! Figures as people read them.

use crate::importance::Figure;
use crate::results::Sampled;
use crate::text::{exact_number, round_down, round_up};

/// Scientific notation with six significant digits, or with fewer if the error makes the rest meaningless.
pub(crate) fn probability(value: f64, relative_error: f64) -> String {
    let digits = (-relative_error.log10()).round().clamp(1.0, 6.0) as usize;
    match value {
        0.0 => "0".to_owned(),
        _ if value.is_nan() => "n/a".to_owned(),
        _ => format!("{value:.*e}", digits - 1),
    }
}

/// A probability or a frequency, or else its bounds.
pub(crate) fn exact_or_bounded(
    value: f64,
    bounds: Option<[f64; 2]>,
    relative_error: f64,
) -> String {
    bounds.map_or_else(
        || probability(value, relative_error),
        |[low, high]| figure(Figure::Bounds(low, high), 5),
    )
}

/// The same, where random runs may have given an estimate too. That takes the place of the bounds.
pub(crate) fn exact_bounded_or_sampled(
    value: f64,
    bounds: Option<[f64; 2]>,
    estimate: Option<Sampled>,
    relative_error: f64,
) -> String {
    estimate.map_or_else(|| exact_or_bounded(value, bounds, relative_error), sampled)
}

/// An estimate, with its confidence interval in brackets.
pub(crate) fn sampled(Sampled { estimate, interval: [low, high], .. }: Sampled) -> String {
    format!("about {} ({})", short(estimate, 3), figure(Figure::Bounds(low, high), 4))
}

/// A number with `digits` significant digits. It has an exponent only if it would need many zeros.
pub(crate) fn short(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        Some(exponent @ -3..) if exponent < digits as i32 => {
            format!("{value:.*}", (digits as i32 - 1 - exponent) as usize)
        }
        _ => scientific,
    }
}

/// A number that a person gave, without what a change of unit has added to its last digits.
pub(crate) fn short_exact(value: f64) -> String {
    exact_number(format!("{value:.11e}").parse().unwrap_or(value))
}

/// An exact figure, or its bounds, which are rounded outwards to one digit fewer.
pub(crate) fn figure(figure: Figure, digits: usize) -> String {
    match figure {
        Figure::Exact(value) => short(value, digits),
        Figure::Bounds(low, high) => {
            let digits = digits - 1;
            format!(
                "{} to {}",
                short(round_down(low, digits), digits),
                short(round_up(high, digits), digits)
            )
        }
        Figure::Undefined => "n/a".to_owned(),
    }
}

/// " at 1000 h", or nothing where nothing depends on time.
pub(crate) fn at_time(time: Option<f64>, unit: &str) -> String {
    time.map_or(String::new(), |time| format!(" at {} {unit}", exact_number(time)))
}

pub(crate) fn ordinal(rank: usize) -> String {
    let ending = match (rank % 10, rank % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    format!("{rank}{ending}")
}
