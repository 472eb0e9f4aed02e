//! Splits a counter that parts only step up or down, and that only the hazard reads, into one
//! variable for each part. Such a counter does not let one part affect another.
//!
//! Each share may be 0 or 1. If a part counts further, its exploration fails, and the chart is
//! solved in another way.

use indexmap::IndexMap;

use super::coupling::{Coupling, Item};
use crate::expr::{Action, Atom, Expr, Operator};
use crate::model::chart::{Chart, Domain, Variable};

/// The chart and the hazard's condition, with every such counter split. `None` if the chart has no
/// parts.
pub(super) fn split(chart: &Chart, hazard: &Expr) -> Option<(Chart, Expr)> {
    let counters = counters(chart);
    let coupling = Coupling::new(chart, &counters)?;
    let (mut chart, mut hazard) = (chart.clone(), hazard.clone());
    for counter in counters {
        let Variable { ref name, domain: Domain::Range { low, high }, initial } =
            chart.variables[counter]
        else {
            continue;
        };
        let share =
            Variable { name: name.clone(), domain: Domain::Range { low: 0, high: 1 }, initial: 0 };
        let first_share = chart.variables.len();
        let mut steps_by_part = IndexMap::<usize, Vec<&mut Action>>::new();
        for (state, action) in actions_with_their_states(&mut chart) {
            if matches!(action, Action::Assign { variable, .. } if *variable == counter) {
                steps_by_part.entry(coupling.part(Item::State(state))).or_default().push(action);
            }
        }
        let (start, count) = (low + initial as i64, steps_by_part.len());
        // A counter that can overflow is an error in the model, which splitting would hide.
        if count < 2 || start + count as i64 > high {
            continue;
        }
        let mut sum = Expr::Constant(start as f64);
        for (own, steps) in (first_share..).zip(steps_by_part.into_values()) {
            let read = Expr::Atom(Atom::Variable(own));
            for step in steps {
                if let Action::Assign { variable, value } = step {
                    (*variable, *value) = (own, replaced(value, counter, &read));
                }
            }
            sum = sum.combined(Operator::Add, read);
        }
        chart.variables.extend(std::iter::repeat_n(share, count));
        hazard = replaced(&hazard, counter, &sum);
    }
    Some((chart, hazard))
}

/// The variables that no guard reads, and no action but by `x := x + 1` or `x := x - 1`.
fn counters(chart: &Chart) -> Vec<usize> {
    let mut is_counter = vec![true; chart.variables.len()];
    let mut rule_out = |expr: &Expr| {
        for atom in expr.atoms() {
            if let Atom::Variable(variable) = atom {
                is_counter[variable] = false;
            }
        }
    };
    chart.transitions.iter().for_each(|transition| rule_out(&transition.guard));
    for action in chart.actions() {
        if let Action::Assign { variable, value } = action
            && !is_step(*variable, value)
        {
            rule_out(value);
            rule_out(&Expr::Atom(Atom::Variable(*variable)));
        }
    }
    (0..is_counter.len()).filter(|&variable| is_counter[variable]).collect()
}

fn is_step(variable: usize, value: &Expr) -> bool {
    let Expr::Chain(first, rest) = value else { return false };
    **first == Expr::Atom(Atom::Variable(variable))
        && matches!(&rest[..], [(Operator::Add | Operator::Subtract, by)] if by.point_value() == 1.0)
}

fn replaced(expr: &Expr, variable: usize, by: &Expr) -> Expr {
    expr.with_atoms(&|atom| {
        if atom == Atom::Variable(variable) { by.clone() } else { Expr::Atom(atom) }
    })
}

/// Each action, with the state that it belongs to or that its transition leaves.
fn actions_with_their_states(chart: &mut Chart) -> impl Iterator<Item = (usize, &mut Action)> {
    let of_states = chart.states.iter_mut().enumerate().flat_map(|(index, state)| {
        state.entry.iter_mut().chain(&mut state.exit).map(move |action| (index, action))
    });
    of_states.chain(chart.transitions.iter_mut().flat_map(|transition| {
        let source = transition.source;
        let actions = transition.branches.iter_mut().flat_map(|branch| &mut branch.actions);
        actions.map(move |action| (source, action))
    }))
}
