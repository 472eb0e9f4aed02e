//! A hazard's condition as voting gates over conditions that each lie within one part.
//!
//! Negations are pushed down into those conditions, so the gates are monotone. A comparison of a
//! count with a constant is a voting gate too.

use indexmap::IndexMap;

use super::coupling::{Coupling, Item};
use crate::expr::{Atom, Comparison, Expr, Function, Operator};
use crate::model::chart::{Chart, Domain};

pub(super) enum Logic {
    Condition(Expr),
    /// At least so many of the inputs.
    Gate(usize, Vec<Logic>),
}

/// The same, once all that lies within one part has been gathered into an output of that part.
pub(super) enum Split {
    Output(usize, Expr),
    Gate(usize, Vec<Split>),
}

impl Logic {
    pub fn new(chart: &Chart, expr: &Expr, is_negated: bool) -> Self {
        let (needed, operands, is_negated) = match expr {
            Expr::Not(inner) => return Self::new(chart, inner, !is_negated),
            Expr::All(parts) => (parts.len(), parts.iter().collect(), is_negated),
            Expr::Any(parts) => (1, parts.iter().collect(), is_negated),
            Expr::AtLeast(needed, parts) => (*needed, parts.iter().collect(), is_negated),
            _ => match vote(chart, expr) {
                Some((needed, operands, is_below)) => (needed, operands, is_negated != is_below),
                None => (0, Vec::new(), is_negated),
            },
        };
        if !(1..=operands.len()).contains(&needed) {
            return Self::Condition(if is_negated { expr.clone().negated() } else { expr.clone() });
        }
        let count = operands.len();
        let needed = if is_negated { count + 1 - needed } else { needed };
        let mut inputs = Vec::new();
        for operand in operands {
            match Self::new(chart, operand, is_negated) {
                only if count == 1 => return only,
                Self::Gate(1, inner) if needed == 1 => inputs.extend(inner),
                Self::Gate(all, inner) if needed == count && all == inner.len() => {
                    inputs.extend(inner)
                }
                other => inputs.push(other),
            }
        }
        Self::Gate(if needed == count { inputs.len() } else { needed }, inputs)
    }

    pub fn couple_within_conditions(&self, coupling: &mut Coupling) {
        match self {
            Self::Condition(expr) => coupling.join(coupling.parts_read_by(expr)),
            Self::Gate(_, inputs) => {
                inputs.iter().for_each(|input| input.couple_within_conditions(coupling));
            }
        }
    }

    pub fn split(&self, coupling: &Coupling) -> Split {
        let (needed, inputs) = match self {
            Self::Gate(needed, inputs) => (*needed, inputs),
            Self::Condition(expr) => {
                // A constant goes with the root, which is a part with nothing in it.
                let part = coupling.parts_read_by(expr).first().copied();
                return Split::Output(part.unwrap_or(coupling.part(Item::State(0))), expr.clone());
            }
        };
        let mut gates = Vec::new();
        let mut by_part = IndexMap::<usize, Vec<Expr>>::new();
        for input in inputs {
            match input.split(coupling) {
                Split::Output(part, output) => by_part.entry(part).or_default().push(output),
                gate => gates.push(gate),
            }
        }
        let is_conjunction = needed == inputs.len();
        let is_within_one = gates.is_empty() && by_part.len() == 1;
        let gather = |(part, outputs): (usize, Vec<Expr>)| match outputs.len() {
            2.. if is_conjunction => vec![Split::Output(part, Expr::All(outputs))],
            2.. if needed == 1 => vec![Split::Output(part, Expr::Any(outputs))],
            _ if is_within_one => vec![Split::Output(part, Expr::AtLeast(needed, outputs))],
            _ => outputs.into_iter().map(|output| Split::Output(part, output)).collect(),
        };
        gates.splice(..0, by_part.into_iter().flat_map(gather));
        match gates.len() {
            1 => gates.remove(0),
            count => Split::Gate(if is_conjunction { count } else { needed }, gates),
        }
    }
}

/// A comparison of a count of conditions with a constant: how many are needed, the conditions, and
/// whether the comparison holds where there are fewer than that.
fn vote<'a>(chart: &Chart, expr: &'a Expr) -> Option<(usize, Vec<&'a Expr>, bool)> {
    let Expr::Compare(comparison, sides) = expr else { return None };
    let is_mirrored = sides[0].constant().is_some();
    let (sum, limit) = (&sides[usize::from(is_mirrored)], &sides[usize::from(!is_mirrored)]);
    let Expr::Chain(first, rest) = sum else { return None };
    let (mut limit, mut operands) = (limit.constant()?.ok()?, Vec::new());
    let terms = rest.iter().map(|(operator, term)| (*operator, term));
    for (operator, term) in [(Operator::Add, &**first)].into_iter().chain(terms) {
        match term.constant() {
            _ if operator != Operator::Add => return None,
            Some(value) => limit -= value.ok().filter(|value| value.fract() == 0.0)?,
            None => operands.push(counted_condition(chart, term)?),
        }
    }
    let (needed, is_below) = match (comparison, is_mirrored) {
        (Comparison::GreaterOrEqual, false) | (Comparison::LessOrEqual, true) => {
            (limit.ceil(), false)
        }
        (Comparison::Greater, false) | (Comparison::Less, true) => (limit.floor() + 1.0, false),
        (Comparison::Less, false) | (Comparison::Greater, true) => (limit.ceil(), true),
        (Comparison::LessOrEqual, false) | (Comparison::GreaterOrEqual, true) => {
            (limit.floor() + 1.0, true)
        }
        (Comparison::Equal, _) if limit == operands.len() as f64 => (limit, false),
        (Comparison::Equal, _) if limit == 0.0 => (1.0, true),
        _ => return None,
    };
    (1.0..=operands.len() as f64).contains(&needed).then_some((needed as usize, operands, is_below))
}

/// The condition under which a term of a sum is 1, if it is 0 otherwise.
fn counted_condition<'a>(chart: &Chart, term: &'a Expr) -> Option<&'a Expr> {
    match term {
        Expr::Atom(Atom::Variable(variable)) => {
            matches!(chart.variables[*variable].domain, Domain::Range { low: 0, high: 1 })
                .then_some(term)
        }
        Expr::Call(Function::If, parts) => {
            ([&parts[1], &parts[2]].map(Expr::point_value) == [1.0, 0.0]).then_some(&parts[0])
        }
        _ => None,
    }
}

impl Split {
    fn outputs(&self) -> Vec<(usize, &Expr)> {
        match self {
            Self::Output(part, output) => vec![(*part, output)],
            Self::Gate(_, inputs) => inputs.iter().flat_map(Self::outputs).collect(),
        }
    }

    pub fn parts(&self) -> Vec<usize> {
        self.outputs().into_iter().map(|(part, _)| part).collect()
    }

    pub fn parts_with_several_outputs(&self) -> Vec<usize> {
        let mut firsts = IndexMap::<usize, &Expr>::new();
        let mut outputs = self.outputs();
        outputs.retain(|&(part, output)| *firsts.entry(part).or_insert(output) != output);
        outputs.into_iter().map(|(part, _)| part).collect()
    }

    /// The parts that must join one, so that all its outputs are gathered into a single one.
    pub fn parts_around(&self, part: usize) -> Vec<usize> {
        let Self::Gate(needed, inputs) = self else { return vec![part] };
        let reading: Vec<&Self> = inputs.iter().filter(|own| own.parts().contains(&part)).collect();
        match reading[..] {
            [only] => only.parts_around(part),
            _ if [1, inputs.len()].contains(needed) => {
                reading.into_iter().flat_map(Self::parts).collect()
            }
            _ => self.parts(),
        }
    }
}
