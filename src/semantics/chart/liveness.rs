//! Dead variables: values that will be overwritten before anything reads them.
//!
//! A variable is followed if one region holds all its readers, and that region is never left.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::{Action, Atom, Expr};
use crate::model::chart::{Chart, StateKind, lineage};

pub(super) struct Dead {
    pub variable: usize,
    pub region: usize,
    /// The positions, from 1, of the children of the region in which its value can still matter.
    pub live: FxHashSet<u64>,
}

/// A branch from one child of a region to another, by their positions, with its actions.
type Move<'a> = (u64, u64, &'a [Action]);

pub(super) fn dead_variables(chart: &Chart, hazard: usize) -> Vec<Dead> {
    // The root stands for the readers that no region holds.
    let mut readers = vec![Vec::new(); chart.variables.len()];
    let mut note = |expr: &Expr, state: usize| {
        for atom in expr.atoms() {
            if let Atom::Variable(variable) = atom {
                readers[variable].push(state);
            }
        }
    };
    note(&chart.hazards[hazard].when, 0);
    chart
        .states
        .iter()
        .flat_map(|state| values(&state.entry).chain(values(&state.exit)))
        .for_each(|value| note(value, 0));
    let mut moves = FxHashMap::<usize, Vec<Move<'_>>>::default();
    for transition in &chart.transitions {
        note(&transition.guard, transition.source);
        for branch in &transition.branches {
            values(&branch.actions).for_each(|value| note(value, transition.source));
            if let Some(target) = branch.target {
                let [from, to] =
                    [transition.source, target].map(|end| position(chart, branch.scope, end));
                moves.entry(branch.scope).or_default().push((from, to, &branch.actions));
            }
        }
    }
    let dead = |(variable, readers): (usize, &Vec<usize>)| {
        let has_moves = |state: &usize| {
            moves.contains_key(state) && chart.states[*state].kind != StateKind::Parallel
        };
        let region = lineage(&chart.states, *readers.first()?).filter(has_moves).last()?;
        if !readers.iter().all(|reader| chart.states[region].descendants.contains(reader)) {
            return None;
        }
        let starts = readers.iter().map(|&reader| position(chart, region, reader)).collect();
        let live = reaching(starts, &moves[&region], variable);
        (live.len() < chart.states[region].children.len()).then_some(Dead {
            variable,
            region,
            live,
        })
    };
    readers.iter().enumerate().filter_map(dead).collect()
}

fn values(actions: &[Action]) -> impl Iterator<Item = &Expr> {
    actions.iter().filter_map(|action| {
        if let Action::Assign { value, .. } = action { Some(value) } else { None }
    })
}

/// That of the child of a region which is, or holds, a state.
fn position(chart: &Chart, region: usize, state: usize) -> u64 {
    chart.states[region].children.partition_point(|&child| child <= state) as u64
}

/// The children from which moves that do not assign the variable lead to some others.
fn reaching(mut pending: Vec<u64>, moves: &[Move<'_>], variable: usize) -> FxHashSet<u64> {
    let assigns = |action: &Action| matches!(action, Action::Assign { variable: own, .. } if *own == variable);
    let mut sources = FxHashMap::<u64, Vec<u64>>::default();
    for &(from, to, _) in moves.iter().filter(|(_, _, actions)| !actions.iter().any(assigns)) {
        sources.entry(to).or_default().push(from);
    }
    let mut live = FxHashSet::default();
    while let Some(child) = pending.pop() {
        live.insert(child);
        pending.extend(sources.remove(&child).into_iter().flatten());
    }
    live
}
