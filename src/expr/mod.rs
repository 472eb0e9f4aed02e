//! Expressions: split into tokens, parsed and type-checked in one pass, then evaluated.
//!
//! Every value is an `f64`: a truth value is 0 or 1, and a name from a list is its number in the
//! model's table of such names. The checker keeps the three apart, so evaluation needs no tags.
//! Chains of one operator are flat and nesting is limited, so recursion over an `Expr` is bounded.

mod eval;
mod parse;
mod token;

use std::sync::Arc;

pub(crate) use eval::{DivisionByZero, Environment};
pub(crate) use parse::{Scope, parse_assignments, parse_expression};
pub(crate) use token::is_identifier;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expr {
    Constant(f64),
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
pub(crate) struct Assignment {
    pub variable: usize,
    pub value: Expr,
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
    /// Every atom that the expression reads, with repeats.
    pub fn atoms(&self) -> Vec<Atom> {
        let (mut atoms, mut pending) = (Vec::new(), vec![self]);
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Constant(_) => {}
                Expr::Atom(atom) => atoms.push(*atom),
                Expr::Not(inner) => pending.push(inner),
                Expr::All(parts) | Expr::Any(parts) | Expr::AtLeast(_, parts) => {
                    pending.extend(parts);
                }
                Expr::Compare(_, sides) => pending.extend(sides.iter()),
                Expr::Chain(first, rest) => {
                    pending.push(first);
                    pending.extend(rest.iter().map(|(_, operand)| operand));
                }
            }
        }
        atoms
    }
}
