//! What is known of one probability: its bounds, and its value if they are as close as was asked.

use crate::ctmdp::Solution;
use crate::engine::options::{EngineChoice, Options};

/// Bounds allow for this multiple of a solver's error where that is only estimated. Where choices
/// switch often, the Runge-Kutta method has been seen to estimate a twelfth of its true error.
pub(super) const MARGIN_OF_ESTIMATES: f64 = 100.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bracket {
    pub low: f64,
    pub high: f64,
    pub exact: Option<Exact>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Exact {
    pub value: f64,
    pub relative_error: f64,
    /// Whether that error is no proven bound.
    pub is_estimate: bool,
}

/// The worst and the best case of a hazard or a cut set. Without choices they are the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Brackets {
    pub worst: Bracket,
    pub best: Bracket,
}

impl Bracket {
    pub const ZERO: Self = Self {
        low: 0.0,
        high: 0.0,
        exact: Some(Exact { value: 0.0, relative_error: 0.0, is_estimate: false }),
    };

    pub fn between(low: f64, high: f64) -> Self {
        if high == 0.0 {
            return Self::ZERO;
        }
        Self { low: low.clamp(0.0, 1.0), high: high.min(1.0), exact: None }
    }

    pub fn exact(value: f64, relative_error: f64, is_estimate: bool) -> Self {
        let (value, margin) = (value.min(1.0), value * relative_error);
        let exact = Some(Exact { value, relative_error, is_estimate });
        Self { exact, ..Self::between(value - margin, value + margin) }
    }

    /// From the solution of a truncation, and the most that lies beyond its frontier. It is exact
    /// if that is within `allowed`, as a share of the solution. With `None`, only bounds are wanted.
    pub fn of_truncation(within: &Solution, beyond: f64, allowed: Option<f64>) -> Self {
        let (value, error) = (within.values[0], within.relative_error);
        if allowed.is_some_and(|allowed| beyond <= allowed * value) {
            let share = if value > 0.0 { beyond / value } else { 0.0 };
            return Self::exact(value, error + share, within.is_estimate);
        }
        let error = if within.is_estimate { MARGIN_OF_ESTIMATES * error } else { error };
        Self::between(value * (1.0 - error), value * (1.0 + error) + beyond)
    }

    /// Only its bounds, if those were asked for.
    pub fn as_asked(self, options: &Options) -> Self {
        if options.engine == EngineChoice::Bounds {
            Self::between(self.low, self.high)
        } else {
            self
        }
    }

    /// The distance of the bounds, relative to the lower one.
    pub fn width(self) -> f64 {
        if self.high > self.low { self.high / self.low - 1.0 } else { 0.0 }
    }

    /// What both say together.
    pub fn and(self, other: Self) -> Self {
        match (self.exact, other.exact) {
            (Some(_), _) => self,
            (_, Some(_)) => other,
            _ => Self::between(self.low.max(other.low), self.high.min(other.high)),
        }
    }

    /// Not a number unless it is exact.
    pub fn value(self) -> f64 {
        self.exact.map_or(f64::NAN, |exact| exact.value)
    }

    /// `None` if it is exact.
    pub fn bounds(self) -> Option<[f64; 2]> {
        self.exact.is_none().then_some([self.low, self.high])
    }
}

impl Brackets {
    pub fn without_choices(both: Bracket) -> Self {
        Self { worst: both, best: both }
    }

    pub fn at_most(high: f64) -> Self {
        Self::without_choices(Bracket::between(0.0, high))
    }

    pub fn and(self, other: Self) -> Self {
        Self { worst: self.worst.and(other.worst), best: self.best.and(other.best) }
    }
}
