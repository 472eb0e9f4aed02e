//! Expressions: split into tokens, parsed and type-checked in one pass, then evaluated.
//!
//! Every value is an `f64`: a truth value is 0 or 1, and a name from a list is its number in the
//! model's table of such names. The checker keeps the three apart, so evaluation needs no tags.
//! Chains of one operator are flat and nesting is limited, so recursion over an `Expr` is bounded.

mod eval;
mod function;
mod parse;
mod slope;
mod token;
mod units;

use std::sync::Arc;

pub(crate) use eval::{DivisionByZero, Environment};
pub(crate) use function::{Function, MAX_PHASES, MAX_TABLE_PHASES, SIGNATURES, bins};
pub(crate) use parse::{
    MAX_NESTING, Scope, Targets, bracketed, parse_actions, parse_expression, parse_name,
    parse_range, parse_whole_number,
};
pub(crate) use token::is_identifier;
pub(crate) use units::{
    Dimension, dimension, is_same_unit, is_unit, one_fit, one_hour, unit_ratio,
};

/// Keeps every sum of rates, and its product with a time, finite.
pub(crate) const MAX_RATE: f64 = 1e100;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expr {
    Constant(f64),
    /// `value` is its value with deviates at their means, or not a number if it depends on time.
    Parameter {
        index: usize,
        value: f64,
    },
    Time,
    Call(Function, Vec<Expr>),
    Atom(Atom),
    Not(Box<Expr>),
    All(Vec<Expr>),
    Any(Vec<Expr>),
    AtLeast(usize, Vec<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    /// The first operand, then each further one applied from left to right.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
}

/// Something whose value the model supplies, by its index there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Variable(usize),
    Input(usize),
    State(usize),
    Fault(usize),
    Gate(usize),
    House(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Type {
    Bool,
    Number,
    /// One of these names, by number.
    Names(Arc<[usize]>),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Action {
    Assign { variable: usize, value: Expr },
    Send(usize),
}

/// The whole number that a value is but for rounding, as in 0.3 / 0.1.
pub(crate) fn whole(value: f64) -> Option<f64> {
    Some(value.round())
        .filter(|whole| (value - whole).abs() <= 8.0 * f64::EPSILON * whole.abs().clamp(1.0, 1e9))
}

impl Type {
    pub fn noun(&self) -> &'static str {
        match self {
            Type::Bool => "a condition (true or false)",
            Type::Number => "a number",
            Type::Names(_) => "a name from a list",
        }
    }
}

impl Expr {
    /// The expression and everything in it.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let (mut pending, mut first) = (Vec::new(), Some(self));
        std::iter::from_fn(move || {
            let expr = first.take().or_else(|| pending.pop())?;
            match expr {
                Expr::Constant(_) | Expr::Parameter { .. } | Expr::Time | Expr::Atom(_) => {}
                Expr::Not(inner) => pending.push(&**inner),
                Expr::All(parts)
                | Expr::Any(parts)
                | Expr::AtLeast(_, parts)
                | Expr::Call(_, parts) => pending.extend(parts),
                Expr::Compare(_, sides) => pending.extend(sides.iter()),
                Expr::Chain(first, rest) => {
                    pending.extend(rest.iter().map(|(_, operand)| operand).chain([&**first]))
                }
            }
            Some(expr)
        })
    }

    /// The levels of nesting.
    pub fn depth(&self) -> usize {
        let deepest =
            |parts: &mut dyn Iterator<Item = &Expr>| parts.map(Expr::depth).max().unwrap_or(0);
        1 + match self {
            Expr::Constant(_) | Expr::Parameter { .. } | Expr::Time | Expr::Atom(_) => 0,
            Expr::Not(inner) => inner.depth(),
            Expr::All(parts)
            | Expr::Any(parts)
            | Expr::AtLeast(_, parts)
            | Expr::Call(_, parts) => deepest(&mut parts.iter()),
            Expr::Compare(_, sides) => deepest(&mut sides.iter()),
            Expr::Chain(first, rest) => {
                deepest(&mut rest.iter().map(|step| &step.1).chain([&**first]))
            }
        }
    }

    /// Every atom that the expression reads, with repeats.
    pub fn atoms(&self) -> Vec<Atom> {
        self.parts()
            .filter_map(|part| if let Expr::Atom(atom) = part { Some(*atom) } else { None })
            .collect()
    }

    pub fn depends_on_time(&self) -> bool {
        self.parts().any(|part| {
            *part == Expr::Time || matches!(part, Expr::Parameter { value, .. } if value.is_nan())
        })
    }

    pub fn and(self, other: Expr) -> Expr {
        match (self, other) {
            (Expr::Constant(1.0), only) | (only, Expr::Constant(1.0)) => only,
            (Expr::Constant(0.0), _) | (_, Expr::Constant(0.0)) => Expr::Constant(0.0),
            (Expr::All(mut parts), other) => {
                parts.push(other);
                Expr::All(parts)
            }
            (first, second) => Expr::All(vec![first, second]),
        }
    }

    pub fn negated(self) -> Expr {
        match self {
            Expr::Constant(value) => Expr::Constant(f64::from(value == 0.0)),
            Expr::Not(inner) => *inner,
            other => Expr::Not(Box::new(other)),
        }
    }

    pub fn combined(self, operator: Operator, operand: Expr) -> Expr {
        match self {
            Expr::Chain(first, mut rest)
                if rest.iter().all(|(earlier, _)| *earlier == operator) =>
            {
                rest.push((operator, operand));
                Expr::Chain(first, rest)
            }
            first => Expr::Chain(Box::new(first), vec![(operator, operand)]),
        }
    }
}
