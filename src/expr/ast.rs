//! The syntax tree of a checked expression, with its types and actions.

use std::sync::Arc;

use super::function::Function;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expr {
    Constant(f64),
    /// A parameter of the model. `value` is its value with every deviate at its mean, or not a
    /// number if it depends on the time.
    Parameter {
        index: usize,
        value: f64,
    },
    /// The mission time.
    Time,
    Call(Function, Vec<Expr>),
    Atom(Atom),
    Not(Box<Expr>),
    All(Vec<Expr>),
    Any(Vec<Expr>),
    /// Whether at least so many of the conditions hold.
    AtLeast(usize, Vec<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    /// The first operand, then each further one applied from left to right.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
}

/// A value that the model supplies, by its index in the model.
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
    /// An enumeration: one of these names, given by their indices in the model's table of names.
    Names(Arc<[usize]>),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Action {
    Assign {
        variable: usize,
        value: Expr,
    },
    /// Sends the event with this index.
    Send(usize),
}

/// The whole number that a value equals apart from rounding, as 0.3 / 0.1 does.
pub(crate) fn whole(value: f64) -> Option<f64> {
    let nearest = value.round();
    let tolerance = 8.0 * f64::EPSILON * nearest.abs().clamp(1.0, 1e9);
    ((value - nearest).abs() <= tolerance).then_some(nearest)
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
    /// The expression and all its subexpressions.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        // The root is kept out of the stack, so that a leaf allocates nothing.
        let mut pending = Vec::new();
        let mut first = Some(self);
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
                deepest(&mut rest.iter().map(|(_, operand)| operand).chain([&**first]))
            }
        }
    }

    /// Every atom that the expression reads, with repeats.
    pub fn atoms(&self) -> Vec<Atom> {
        self.parts()
            .filter_map(|part| if let Expr::Atom(atom) = part { Some(*atom) } else { None })
            .collect()
    }

    /// A copy with another expression in the place of each atom.
    pub fn with_atoms(&self, replacement: &impl Fn(Atom) -> Expr) -> Expr {
        let of = |part: &Expr| part.with_atoms(replacement);
        let of_all = |parts: &[Expr]| parts.iter().map(of).collect();
        match self {
            Expr::Constant(_) | Expr::Parameter { .. } | Expr::Time => self.clone(),
            Expr::Atom(atom) => replacement(*atom),
            Expr::Not(inner) => Expr::Not(Box::new(of(inner))),
            Expr::All(parts) => Expr::All(of_all(parts)),
            Expr::Any(parts) => Expr::Any(of_all(parts)),
            Expr::AtLeast(needed, parts) => Expr::AtLeast(*needed, of_all(parts)),
            Expr::Call(function, parts) => Expr::Call(*function, of_all(parts)),
            Expr::Compare(comparison, sides) => {
                Expr::Compare(*comparison, Box::new(sides.each_ref().map(of)))
            }
            Expr::Chain(first, rest) => {
                let rest = rest.iter().map(|(operator, operand)| (*operator, of(operand)));
                Expr::Chain(Box::new(of(first)), rest.collect())
            }
        }
    }

    pub fn depends_on_time(&self) -> bool {
        self.parts().any(|part| {
            *part == Expr::Time || matches!(part, Expr::Parameter { value, .. } if value.is_nan())
        })
    }

    /// The conjunction, simplified where one side is constant.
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

    /// `self operator operand`. A chain of the same operator is extended, so that it stays flat.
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
