//! When a fault occurs or a delay runs out.

use statrs::function::gamma::ln_gamma;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Distribution {
    /// `rate` is that of each phase; one phase is the exponential distribution.
    Erlang {
        phases: u32,
        rate: f64,
    },
    Fixed(f64),
}

/// A probability and its complement, each to full relative precision.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Chance {
    pub yes: f64,
    pub no: f64,
}

impl Chance {
    pub const NEVER: Chance = Chance { yes: 0.0, no: 1.0 };
    pub const CERTAIN: Chance = Chance { yes: 1.0, no: 0.0 };

    pub fn of(yes: f64) -> Self {
        Self { yes, no: 1.0 - yes }
    }

    pub fn complement(self) -> Self {
        Self { yes: self.no, no: self.yes }
    }

    /// The chance of something that has the chance `then` if this happens, and else `otherwise`.
    #[inline]
    pub fn blend(self, then: Chance, otherwise: Chance) -> Self {
        Self {
            yes: self.yes * then.yes + self.no * otherwise.yes,
            no: self.yes * then.no + self.no * otherwise.no,
        }
    }
}

impl Distribution {
    pub fn depends_on_time(&self) -> bool {
        !matches!(self, Distribution::Fixed(_))
    }

    /// The chance of having occurred by `time`.
    pub fn chance(&self, time: f64) -> Chance {
        match *self {
            Distribution::Fixed(probability) => Chance::of(probability),
            Distribution::Erlang { phases: 1, rate } => {
                Chance { yes: -(-rate * time).exp_m1(), no: (-rate * time).exp() }
            }
            Distribution::Erlang { phases, rate } => erlang_chance(phases, rate * time),
        }
    }

    /// The failure intensity: expected failures per unit of time, at `time`.
    pub fn intensity(&self, time: f64) -> f64 {
        match *self {
            Distribution::Fixed(_) => 0.0,
            Distribution::Erlang { phases, rate } => rate * poisson(phases - 1, rate * time),
        }
    }

    /// The time around which the distribution changes, and how widely, for integration.
    pub fn time_scale(&self) -> Option<(f64, f64)> {
        match *self {
            Distribution::Erlang { phases, rate } if rate > 0.0 => {
                Some((f64::from(phases) / rate, f64::from(phases).sqrt() / rate))
            }
            _ => None,
        }
    }
}

fn poisson(count: u32, mean: f64) -> f64 {
    match count {
        0 => (-mean).exp(),
        _ if mean.is_infinite() => 0.0,
        _ => (f64::from(count) * mean.ln() - mean - ln_gamma(f64::from(count) + 1.0)).exp(),
    }
}

/// Sums the smaller Poisson tail. The incomplete gamma functions of `statrs` stop at an absolute
/// error and return 0 for tiny arguments, which would lose a rare fault.
fn erlang_chance(phases: u32, mean: f64) -> Chance {
    let mut sum = 0.0;
    if mean < f64::from(phases) {
        let (mut count, mut term) = (phases, poisson(phases, mean));
        while term > sum * f64::EPSILON {
            sum += term;
            count += 1;
            term *= mean / f64::from(count);
        }
        return Chance::of(sum);
    }
    let mut term = poisson(phases - 1, mean);
    for count in (0..phases).rev() {
        sum += term;
        term *= f64::from(count) / mean;
    }
    Chance::of(sum).complement()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn erlang_keeps_relative_precision_in_both_tails() {
        let erlang = Distribution::Erlang { phases: 2, rate: 1.0 };
        // 1 - (1 + x) exp(-x), which is x²/2 for tiny x.
        assert!((erlang.chance(1e-20).yes / 5e-41 - 1.0).abs() < 1e-12);
        assert!((erlang.chance(1.5).no / (2.5 * (-1.5f64).exp()) - 1.0).abs() < 1e-12);
        assert!((erlang.chance(100.0).no / (101.0 * (-100f64).exp()) - 1.0).abs() < 1e-12);
        assert_eq!(erlang.chance(0.0), Chance::NEVER);
    }
}
