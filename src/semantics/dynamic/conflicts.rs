//! Which failures of one instant must be tried in every order.
//!
//! Order shows only at a priority gate, a restriction, and spare gates that share or nest. Failures that
//! cannot reach the same one of those commute, so one order of them is enough.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use crate::model::dynamic::{Dft, Kind, Life};

/// What a failure can set off within its instant.
#[derive(Clone, Default)]
pub(super) struct Reach {
    /// The elements at which order shows.
    sensitive: FixedBitSet,
    has_chance: bool,
}

/// For dependencies, and for events with a fixed probability.
pub(super) fn reaches(dft: &Dft, causes: Vec<usize>) -> Vec<(usize, Reach)> {
    let (elements, users) = (&dft.elements, dft.users());
    let mut spares = UnionFind::<usize>::new(elements.len());
    for (index, gate) in elements.iter().enumerate().filter(|(_, gate)| gate.kind == Kind::Spare) {
        gate.inputs
            .iter()
            .chain(&gate.dormant_in)
            .for_each(|&other| _ = spares.union(index, other));
    }
    let is_own_event = |&input: &usize| {
        elements[input].inputs.is_empty()
            && users[input].iter().filter(|&&user| elements[user].kind.is_gate()).count() == 1
    };
    let is_dependent = |event: usize| {
        users[event].iter().any(|&user| {
            matches!(elements[user].kind, Kind::Dependency { .. })
                && elements[user].inputs[1] == event
        })
    };
    let sensitive = |index: usize| match elements[index].kind {
        Kind::PriorityAnd { .. } | Kind::PriorityOr { .. } | Kind::Sequence | Kind::Exclusion => {
            Some(index)
        }
        Kind::Spare
            if elements[index].dormant_in.is_some()
                || !elements[index].inputs.iter().all(is_own_event) =>
        {
            Some(spares.find(index))
        }
        // A dependency that comes first keeps the event's own fault out of the history.
        Kind::Event { life: Life::Fixed(_), .. } if is_dependent(index) => Some(index),
        _ => None,
    };
    let sensitive: Vec<Option<usize>> = (0..elements.len()).map(sensitive).collect();
    let reach = |cause: usize| {
        let (mut reach, mut seen, mut pending) =
            (Reach::default(), FixedBitSet::with_capacity(elements.len()), vec![cause]);
        while let Some(index) = pending.pop() {
            if seen.put(index) {
                continue;
            }
            sensitive[index]
                .into_iter()
                .for_each(|element| reach.sensitive.grow_and_insert(element));
            if let Kind::Dependency { probability } = elements[index].kind {
                reach.has_chance |= probability < 1.0;
                pending.push(elements[index].inputs[1]);
            }
            let hears = |&&user: &&usize| {
                !matches!(elements[user].kind, Kind::Dependency { .. })
                    || elements[user].inputs[0] == index
            };
            pending.extend(users[index].iter().filter(hears));
        }
        reach.has_chance |= matches!(elements[cause].kind, Kind::Event { .. });
        (cause, reach)
    };
    causes.into_iter().map(reach).collect()
}

/// Of the causes that wait, each with whether it can act now, the positions of those to choose among.
pub(super) fn worth_trying(waiting: &[(&Reach, bool)]) -> Vec<usize> {
    if let Some(harmless) =
        waiting.iter().position(|(reach, can_act)| *can_act && reach.sensitive.is_clear())
    {
        return vec![harmless];
    }
    let mut groups: Vec<(Reach, Vec<usize>)> = Vec::new();
    for (position, &(reach, can_act)) in waiting.iter().enumerate() {
        let (mut joint, mut members) = (reach.clone(), Vec::from_iter(can_act.then_some(position)));
        for (other, more) in
            groups.extract_if(.., |group| !group.0.sensitive.is_disjoint(&reach.sensitive))
        {
            joint.sensitive.union_with(&other.sensitive);
            joint.has_chance |= other.has_chance;
            members.extend(more);
        }
        groups.push((joint, members));
    }
    groups.retain(|group| !group.1.is_empty());
    // A choice gains by knowing how the draws of other groups fell, so it must be free to wait for them.
    if let Some(only) = groups.iter().position(|group| group.1.len() == 1) {
        return groups.swap_remove(only).1;
    }
    if groups.iter().any(|group| group.0.has_chance) {
        groups.retain(|group| group.0.has_chance);
    } else {
        groups.truncate(1);
    }
    groups.into_iter().flat_map(|group| group.1).collect()
}
