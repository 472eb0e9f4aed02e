//! A chart's guards and its hazard as one graph of shared subexpressions.
//!
//! A node keeps the sum of its inputs, so a change in one of a hundred operands costs one addition.

use rustc_hash::FxHashMap;

use crate::expr::{Atom, Comparison, Environment, Expr, Function, Operator};

#[derive(Clone, Copy)]
pub(super) enum Gate<'a> {
    Constant(f64),
    /// A state or a variable.
    Atom(Atom),
    /// Whether the number of true inputs lies from the first to the second.
    Count(usize, usize),
    /// The sum of whole numbers.
    Sum,
    Compare(Comparison),
    /// Any other expression, which is evaluated whole when an atom in it changes.
    Whole(&'a Expr),
}

pub(super) struct Node<'a> {
    pub gate: Gate<'a>,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
}

/// Each node stands after its inputs.
#[derive(Default)]
pub(super) struct Circuit<'a> {
    pub nodes: Vec<Node<'a>>,
    known: FxHashMap<([u64; 3], Vec<usize>), usize>,
}

impl Gate<'_> {
    /// What it does, apart from which state, variable or expression it reads.
    pub fn kind(self) -> [u64; 3] {
        match self {
            Gate::Constant(value) => [0, value.to_bits(), 0],
            Gate::Atom(_) => [1, 0, 0],
            Gate::Count(least, most) => [2, least as u64, most as u64],
            Gate::Sum => [3, 0, 0],
            Gate::Compare(comparison) => [4, comparison as u64, 0],
            Gate::Whole(_) => [5, 0, 0],
        }
    }
}

impl<'a> Circuit<'a> {
    /// A node that is not 0 where a condition holds, may hold for some inputs, or divides by zero.
    pub fn condition(&mut self, expr: &'a Expr) -> usize {
        if expr.atoms().iter().any(|atom| matches!(atom, Atom::Input(_))) {
            self.add(Gate::Constant(1.0), Vec::new())
        } else if divides(expr) {
            // An earlier operand may guard the division, so the order of evaluation counts.
            self.whole(expr)
        } else {
            self.expression(expr)
        }
    }

    pub fn atom(&mut self, atom: Atom) -> usize {
        self.add(Gate::Atom(atom), Vec::new())
    }

    pub fn both(&mut self, first: usize, second: usize) -> usize {
        self.add(Gate::Count(2, 2), vec![first, second])
    }

    fn expression(&mut self, expr: &'a Expr) -> usize {
        let (gate, operands): (Gate<'a>, Vec<&'a Expr>) = match expr {
            Expr::Constant(value) | Expr::Parameter { value, .. } => {
                (Gate::Constant(*value), Vec::new())
            }
            Expr::Atom(atom) => return self.atom(*atom),
            // This is how a count takes each condition.
            Expr::Call(Function::If, parts) if is_indicator(expr) => {
                return self.expression(&parts[0]);
            }
            Expr::Not(inner) => (Gate::Count(0, 0), vec![inner]),
            Expr::All(parts) => (Gate::Count(parts.len(), parts.len()), parts.iter().collect()),
            Expr::Any(parts) => (Gate::Count(1, parts.len()), parts.iter().collect()),
            Expr::AtLeast(needed, parts) => {
                (Gate::Count(*needed, parts.len()), parts.iter().collect())
            }
            Expr::Compare(comparison, sides) => {
                (Gate::Compare(*comparison), sides.iter().collect())
            }
            Expr::Chain(first, rest)
                if is_whole_number(first)
                    && rest.iter().all(|(operator, term)| {
                        *operator == Operator::Add && is_whole_number(term)
                    }) =>
            {
                (Gate::Sum, rest.iter().map(|step| &step.1).chain([&**first]).collect())
            }
            _ => return self.whole(expr),
        };
        let inputs = operands.into_iter().map(|operand| self.expression(operand)).collect();
        self.add(gate, inputs)
    }

    fn whole(&mut self, expr: &'a Expr) -> usize {
        let mut inputs: Vec<usize> = expr.atoms().into_iter().map(|atom| self.atom(atom)).collect();
        inputs.sort_unstable();
        inputs.dedup();
        self.push(Gate::Whole(expr), inputs)
    }

    fn add(&mut self, gate: Gate<'a>, inputs: Vec<usize>) -> usize {
        let kind = match gate {
            Gate::Atom(Atom::State(state)) => [1, 0, state as u64],
            Gate::Atom(Atom::Variable(variable)) => [1, 1, variable as u64],
            _ => gate.kind(),
        };
        let key = (kind, inputs);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let node = self.push(gate, key.1.clone());
        self.known.insert(key, node);
        node
    }

    fn push(&mut self, gate: Gate<'a>, inputs: Vec<usize>) -> usize {
        let node = self.nodes.len();
        inputs.iter().for_each(|&input| self.nodes[input].outputs.push(node));
        self.nodes.push(Node { gate, inputs, outputs: Vec::new() });
        node
    }

    /// The value of a node, from the sum of its inputs and from the values of the other nodes.
    pub fn evaluate(&self, node: usize, sum: f64, values: &[f64], view: &impl Environment) -> f64 {
        let Node { gate, inputs, .. } = &self.nodes[node];
        match *gate {
            Gate::Constant(value) => value,
            Gate::Atom(atom) => view.read(atom),
            Gate::Count(least, most) => f64::from(least as f64 <= sum && sum <= most as f64),
            Gate::Sum => sum,
            Gate::Compare(comparison) => {
                f64::from(comparison.holds(values[inputs[0]], values[inputs[1]]))
            }
            // The stepper meets the division by zero again, and reports it.
            Gate::Whole(expr) => expr.value(view).unwrap_or(1.0),
        }
    }
}

/// Sums of such terms can be kept up to date without rounding.
fn is_whole_number(expr: &Expr) -> bool {
    match expr {
        Expr::Constant(value) => value.fract() == 0.0 && value.abs() < 1e9,
        Expr::Call(..) => is_indicator(expr),
        Expr::Chain(..) | Expr::Parameter { .. } | Expr::Time => false,
        _ => true,
    }
}

/// Whether it is 1 where a condition holds, and else 0.
fn is_indicator(expr: &Expr) -> bool {
    matches!(expr, Expr::Call(Function::If, parts) if parts[1..] == [Expr::Constant(1.0), Expr::Constant(0.0)])
}

pub(super) fn divides(expr: &Expr) -> bool {
    expr.parts().any(|part| {
        matches!(part, Expr::Chain(_, rest) if rest.iter().any(|step| step.0 == Operator::Divide))
    })
}
