//! Evaluation of checked expressions. `and` and `or` stop at the first operand that decides them.

use super::{Atom, Comparison, Expr, Operator};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DivisionByZero;

pub(crate) trait Environment {
    fn read(&self, atom: Atom) -> f64;
}

struct NoAtoms;

impl Environment for NoAtoms {
    fn read(&self, _: Atom) -> f64 {
        f64::NAN
    }
}

impl Expr {
    /// The value of an expression that reads no atom.
    pub fn constant(&self) -> Option<Result<f64, DivisionByZero>> {
        self.atoms().is_empty().then(|| self.value(&NoAtoms))
    }

    #[inline]
    pub fn holds(&self, env: &impl Environment) -> Result<bool, DivisionByZero> {
        match self {
            Expr::Constant(value) => Ok(*value != 0.0),
            Expr::Atom(atom) => Ok(env.read(*atom) != 0.0),
            _ => Ok(self.value(env)? != 0.0),
        }
    }

    pub fn value(&self, env: &impl Environment) -> Result<f64, DivisionByZero> {
        Ok(match self {
            Expr::Constant(value) => *value,
            Expr::Atom(atom) => env.read(*atom),
            Expr::Not(inner) => f64::from(!inner.holds(env)?),
            Expr::All(parts) => f64::from(!any_is(false, parts, env)?),
            Expr::Any(parts) => f64::from(any_is(true, parts, env)?),
            Expr::AtLeast(needed, parts) => {
                let mut count = 0;
                for part in parts {
                    count += usize::from(part.holds(env)?);
                }
                f64::from(count >= *needed)
            }
            Expr::Compare(comparison, sides) => {
                f64::from(comparison.holds(sides[0].value(env)?, sides[1].value(env)?))
            }
            Expr::Chain(first, rest) => {
                let mut value = first.value(env)?;
                for (operator, operand) in rest {
                    value = operator.apply(value, operand.value(env)?)?;
                }
                value
            }
        })
    }
}

fn any_is(truth: bool, parts: &[Expr], env: &impl Environment) -> Result<bool, DivisionByZero> {
    for part in parts {
        if part.holds(env)? == truth {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Comparison {
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::NotEqual => left != right,
            Comparison::Less => left < right,
            Comparison::LessOrEqual => left <= right,
            Comparison::Greater => left > right,
            Comparison::GreaterOrEqual => left >= right,
        }
    }
}

impl Operator {
    fn apply(self, left: f64, right: f64) -> Result<f64, DivisionByZero> {
        Ok(match self {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide if right == 0.0 => return Err(DivisionByZero),
            Operator::Divide => left / right,
            Operator::Min => left.min(right),
            Operator::Max => left.max(right),
        })
    }
}
