//! What a state remembers when it is left, and resumes when it is entered again.
//!
//! A memory is written as its state is left and wiped as its holder is entered, so configurations
//! that behave alike are alike.

use super::layout::Layout;
use crate::model::chart::{Branch, Chart, History, StateKind, lineage};

/// For each exclusive state that must remember its child, the nearest state whose history needs it.
pub(super) fn holders(chart: &Chart) -> Vec<Option<usize>> {
    let mut kinds: Vec<Option<History>> = chart.states.iter().map(|state| state.history).collect();
    for branch in chart.transitions.iter().flat_map(|transition| &transition.branches) {
        if let Some(target) = branch.target {
            kinds[target] = kinds[target].max(branch.history);
        }
    }
    let holder = |state: usize| {
        let holds = |&above: &usize| {
            kinds[above] == Some(History::Deep) || above == state && kinds[state].is_some()
        };
        let is_exclusive = matches!(chart.states[state].kind, StateKind::Exclusive { .. });
        lineage(&chart.states, state).find(holds).filter(|_| is_exclusive)
    };
    (0..chart.states.len()).map(holder).collect()
}

/// Notes the active child of each state that is `left` together with its holder.
pub(super) fn remember(
    chart: &Chart,
    layout: &Layout,
    left: &[usize],
    from: &[u64],
    next: &mut [u64],
) {
    let inside = &chart.states[left[0]].descendants;
    for &state in left
        .iter()
        .filter(|&&state| layout.holders[state].is_some_and(|holder| inside.contains(&holder)))
    {
        layout.memories[state].set(next, layout.children[state].get(from));
    }
}

/// Enters the target of a branch, whose scope has been cleared.
pub(super) fn enter(
    chart: &Chart,
    layout: &Layout,
    branch: &Branch,
    target: usize,
    next: &mut [u64],
) {
    let (mut entered, mut at) = (vec![(branch.scope, false)], 0);
    while let Some(&(index, is_within_deep)) = entered.get(at) {
        at += 1;
        let state = &chart.states[index];
        let history = branch.history.filter(|_| index == target).or(state.history);
        let is_deep = is_within_deep || history == Some(History::Deep);
        let StateKind::Exclusive { initial } = state.kind else {
            entered.extend(state.children.iter().map(|&child| (child, is_deep)));
            continue;
        };
        let on_path =
            lineage(&chart.states, target).find(|&step| chart.states[step].parent == Some(index));
        let (child, resumes) = match (on_path, layout.memories[index].get(next)) {
            (Some(child), _) => (child, false),
            (None, position @ 1..) if is_deep || history.is_some() => {
                (state.children[position as usize - 1], is_deep)
            }
            _ => (initial, false),
        };
        let (field, value) = layout.activity[child];
        field.set(next, value);
        entered.push((child, resumes));
    }
    for &(holder, _) in &entered[1..] {
        layout.held[holder].iter().for_each(|&state| layout.memories[state].set(next, 0));
    }
}
