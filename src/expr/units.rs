//! Units of time, and the literals that carry one: `20 ms`, `2 per 10 y`, `1e-6 / h` and `100 FIT`.

use super::token::{Token, tokens};
use crate::diagnostic::{Error, Result};

/// The names of each unit, and its length in nanoseconds. A year has 365 days.
const UNITS: [(&[&str], f64); 9] = [
    (&["ns", "nanosecond", "nanoseconds"], 1.0),
    (&["us", "µs", "μs", "microsecond", "microseconds"], 1e3),
    (&["ms", "millisecond", "milliseconds"], 1e6),
    (&["s", "sec", "second", "seconds"], 1e9),
    (&["min", "minute", "minutes"], 6e10),
    (&["h", "hr", "hrs", "hour", "hours"], 3.6e12),
    (&["d", "day", "days"], 8.64e13),
    (&["w", "week", "weeks"], 6.048e14),
    (&["y", "yr", "year", "years"], 3.1536e16),
];
pub(super) const UNIT_LIST: &str = "ns, us, ms, s, min, h, d, w and y";
const HOUR: f64 = 3.6e12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Dimension {
    Time,
    Rate,
}

/// What follows a number and gives it a unit.
#[derive(Clone, Copy)]
pub(super) struct Suffix {
    pub tokens: usize,
    pub dimension: Dimension,
    nanoseconds: f64,
}

fn length(unit: &str) -> Option<f64> {
    UNITS.iter().find(|(names, _)| names.contains(&unit)).map(|unit| unit.1)
}

pub(crate) fn is_unit(word: &str) -> bool {
    length(word).is_some()
}

/// Whether two values of `time_unit` mean the same.
pub(crate) fn is_same_unit(a: &str, b: &str) -> bool {
    a == b || length(a).is_some_and(|a| length(b) == Some(a))
}

/// How many of one unit make up another, if both are known.
pub(crate) fn unit_ratio(unit: &str, in_unit: &str) -> Option<f64> {
    Some(length(unit)? / length(in_unit)?)
}

impl Suffix {
    const FIT: Suffix = Suffix { tokens: 1, dimension: Dimension::Rate, nanoseconds: 1e9 * HOUR };

    /// From the tokens after a number. After `/`, a declared name keeps its meaning even if a unit is
    /// so called.
    pub fn read(after: [Token<'_>; 3], is_declared: impl Fn(&str) -> bool) -> Option<Self> {
        let (count, unit, tokens, dimension) = match after {
            [Token::Word("FIT" | "fit"), ..] => return Some(Self::FIT),
            [Token::Word("per"), Token::Number(count), Token::Word(unit)] if count > 0.0 => {
                (count, unit, 3, Dimension::Rate)
            }
            [Token::Word("per"), Token::Word(unit), _] => (1.0, unit, 2, Dimension::Rate),
            [Token::Sign("/"), Token::Word(unit), _] if is_unit(unit) && !is_declared(unit) => {
                (1.0, unit, 2, Dimension::Rate)
            }
            [Token::Word(unit), ..] => (1.0, unit, 1, Dimension::Time),
            _ => return None,
        };
        Some(Self { tokens, dimension, nanoseconds: count * length(unit)? })
    }

    pub fn convert(self, value: f64, time_unit: &str) -> Result<f64> {
        let own = length(time_unit).ok_or_else(|| {
            Error::input(format!(
                "this cannot be converted to the model's `time_unit`, which is `{time_unit}`"
            ))
            .help(format!("write a bare number, or make `time_unit` one of {UNIT_LIST}"))
        })?;
        // The larger length is a whole multiple of the smaller, so dividing last rounds least.
        let (above, below) = match self.dimension {
            Dimension::Time => (self.nanoseconds, own),
            Dimension::Rate => (own, self.nanoseconds),
        };
        Ok(if above >= below { value * (above / below) } else { value / (below / above) })
    }
}

/// The rate, in a model's unit, of one failure in 10⁹ hours.
pub(crate) fn one_fit(time_unit: &str) -> Result<f64> {
    Suffix::FIT.convert(1.0, time_unit)
}

/// An hour in a model's unit.
pub(crate) fn one_hour(time_unit: &str) -> Result<f64> {
    Suffix { tokens: 1, dimension: Dimension::Time, nanoseconds: HOUR }.convert(1.0, time_unit)
}

/// The dimension of a product of numbers and of names that have one. `of_name` knows the declared names.
pub(crate) fn dimension(
    text: &str,
    of_name: impl Fn(&str) -> Option<Option<Dimension>>,
) -> Option<Dimension> {
    let mut tokens: Vec<Token<'_>> = tokens(text).into_iter().map(|token| token.0).collect();
    tokens.retain(|token| *token != Token::End);
    let at = |position: usize| tokens.get(position).copied().unwrap_or(Token::End);
    let (mut next, mut sign, mut power) = (0, 1, 0);
    loop {
        let (own, length) = match at(next) {
            Token::Word(name) => (Some(of_name(name)??), 1),
            Token::Number(_) => Suffix::read([1, 2, 3].map(|ahead| at(next + ahead)), |name| {
                of_name(name).is_some()
            })
            .map_or((None, 1), |suffix| (Some(suffix.dimension), 1 + suffix.tokens)),
            _ => return None,
        };
        power += sign * own.map_or(0, |own| if own == Dimension::Time { 1 } else { -1 });
        sign = match (at(next + length), power) {
            (Token::Sign("*"), _) => 1,
            (Token::Sign("/"), _) => -1,
            (Token::End, 1) => return Some(Dimension::Time),
            (Token::End, -1) => return Some(Dimension::Rate),
            _ => return None,
        };
        next += length + 1;
    }
}
