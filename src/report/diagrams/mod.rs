//! Diagrams that the program lays out. Each is split into pictures that fit a page.

mod fault_tree;
mod gates;
mod layers;
mod sequence;
mod sheets;
mod statechart;

use crate::model::chart::{Chart, StateKind};
pub(super) use fault_tree::{generated_tree, given_tree};
pub(super) use sequence::sequence;
pub(super) use statechart::statechart;

/// " (2 of 3)", or nothing for a picture that is the only one.
fn part_of(at: usize, count: usize) -> String {
    if count > 1 { format!(" ({} of {count})", at + 1) } else { String::new() }
}

fn is_region(chart: &Chart, state: usize) -> bool {
    chart.states[state]
        .parent
        .is_some_and(|parent| chart.states[parent].kind == StateKind::Parallel)
}
