//! Questions about single sets and single events of a family, answered without listing it.

use rustc_hash::FxHashMap;

use super::family::{Family, Part};
use super::zbdd::{NONE, UNIT};

const NO_SET: usize = usize::MAX / 4;

impl Family {
    /// For each event, the least total weight of a set that holds it, if any does.
    pub fn least_weights(&self, weight: impl Fn(usize) -> usize) -> Vec<Option<usize>> {
        let least = self.fold(NO_SET, 0, &weight, |part, with, without| without.min(part + with));
        // A pass back down finds, for each node and each event, the least weight of the rest of a
        // set that passes through it.
        let (mut around, mut besides) = (vec![NO_SET; least.len()], vec![NO_SET; self.event_count]);
        around[self.top()] = 0;
        for (index, split) in self.nodes.iter().enumerate().skip(2).rev() {
            let (outside, with) = (around[index], split.with as usize);
            let (entry, part) = match self.part(split.slot) {
                Part::Event(event) => (&mut besides[event], weight(event)),
                Part::Node(node) => (&mut around[node], least[node]),
            };
            *entry = (outside + least[with]).min(*entry);
            around[with] = around[with].min(outside + part);
            around[split.without as usize] = around[split.without as usize].min(outside);
        }
        (0..self.event_count)
            .map(|event| (besides[event] < NO_SET).then(|| besides[event] + weight(event)))
            .collect()
    }

    /// Whether these sorted events are a set of the family, which must be a minimal one.
    pub fn holds(&self, events: &[usize]) -> bool {
        self.set_within(events).is_some_and(|within| within.len() == events.len())
    }

    /// Some set of the family that is a subset of these sorted events. It is sorted too.
    pub fn set_within(&self, events: &[usize]) -> Option<Vec<usize>> {
        // For each node that has been searched, whether it has such a set. The search keeps its own
        // stack, since a family can be deeper than the thread's.
        let mut has_one = FxHashMap::from_iter([(NONE as usize, false), (UNIT as usize, true)]);
        // Whether a node has such a set that takes its part. `Err` names a node that must be
        // searched first.
        let takes = |has_one: &FxHashMap<usize, bool>, node: usize| {
            let settled = |node: usize| has_one.get(&node).copied().ok_or(node);
            let part_fits = match self.part(self.nodes[node].slot) {
                Part::Event(event) => events.binary_search(&event).is_ok(),
                Part::Node(inner) => settled(inner)?,
            };
            Ok::<bool, usize>(part_fits && settled(self.nodes[node].with as usize)?)
        };
        let mut pending = vec![self.top()];
        while let Some(&node) = pending.last().filter(|_| !has_one.contains_key(&self.top())) {
            let without = self.nodes[node].without as usize;
            let otherwise = || has_one.get(&without).copied().ok_or(without);
            match takes(&has_one, node).and_then(|taken| Ok(taken || otherwise()?)) {
                Ok(found) => {
                    has_one.insert(node, found);
                    pending.pop();
                }
                Err(first) => pending.push(first),
            }
        }
        if !has_one[&self.top()] {
            return None;
        }
        let mut set = Vec::new();
        let mut pending = vec![self.top()];
        while let Some(node) = pending.pop() {
            let split = self.nodes[node];
            if node == UNIT as usize {
                continue;
            }
            if takes(&has_one, node) != Ok(true) {
                pending.push(split.without as usize);
                continue;
            }
            match self.part(split.slot) {
                Part::Event(event) => set.push(event),
                Part::Node(inner) => pending.push(inner),
            }
            pending.push(split.with as usize);
        }
        set.sort_unstable();
        Some(set)
    }
}
