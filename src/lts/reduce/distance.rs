//! How many delays must end between a state and the hazard.

use std::collections::VecDeque;

use crate::lts::{ChoiceId, HAZARD, Lts, StateId};

pub(super) const NEVER: u32 = u32::MAX;

/// For each of `count` keys, the values that are paired with it.
struct Groups {
    starts: Vec<usize>,
    values: Vec<u32>,
}

impl Groups {
    fn new<I: Iterator<Item = (u32, u32)>>(count: usize, pairs: impl Fn() -> I) -> Self {
        let mut starts = vec![0; count + 1];
        pairs().for_each(|(key, _)| starts[key as usize] += 1);
        (1..=count).for_each(|key| starts[key] += starts[key - 1]);
        let mut values = vec![0; starts[count]];
        pairs().for_each(|(key, value)| {
            starts[key as usize] -= 1;
            values[starts[key as usize]] = value;
        });
        Self { starts, values }
    }

    fn of(&self, key: u32) -> &[u32] {
        &self.values[self.starts[key as usize]..self.starts[key as usize + 1]]
    }
}

/// A search backwards, in which only the edges of states that rest have a length.
pub(super) fn distances(lts: &Lts) -> Vec<u32> {
    let (hazard, choices) = (lts.state_count() as StateId, lts.choices.len());
    let offered_by = Groups::new(hazard as usize + 1, || {
        (0..choices as ChoiceId).flat_map(|choice| {
            let states = lts.outcomes(choice).iter().map(|outcome| outcome.state);
            states.map(move |state| (if state == HAZARD { hazard } else { state }, choice))
        })
    });
    // The lowest bit of a source is the length.
    let sources = Groups::new(choices, || {
        (0..hazard).flat_map(|state| {
            let source = state << 1 | u32::from(!lts.is_draw(state));
            lts.branches(state)
                .map(move |edge| (edge.choice, source))
                .chain([(lts.exits(state), state << 1)])
        })
    });
    let (mut distances, mut is_passed) = (vec![NEVER; hazard as usize], vec![false; choices]);
    let mut queue = VecDeque::from([(hazard, 0)]);
    while let Some((state, distance)) = queue.pop_front() {
        for &choice in offered_by.of(state) {
            if std::mem::replace(&mut is_passed[choice as usize], true) {
                continue;
            }
            for &source in sources.of(choice) {
                let (from, further) = (source >> 1, distance + (source & 1));
                if further < distances[from as usize] {
                    distances[from as usize] = further;
                    if further == distance {
                        queue.push_front((from, further))
                    } else {
                        queue.push_back((from, further))
                    }
                }
            }
        }
    }
    distances
}
