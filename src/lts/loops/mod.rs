//! Draws that can follow each other for ever in one instant, as in a retry.
//!
//! The solvers want none of these. So each loop is replaced by draws that say at once where it is
//! left: one for each way of choosing within it.

mod absorb;
mod unroll;

use std::borrow::Cow;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ChoiceId, Edge, HAZARD, Lts, Outcome, StateId};
use crate::diagnostic::Result;

#[derive(Default)]
pub(super) struct Findings {
    /// A draw after which neither time can pass nor the hazard be reached.
    pub trapped: Option<StateId>,
    /// A draw that choices can repeat until it goes their way.
    pub repeatable: Option<StateId>,
}

pub(super) fn inspect(lts: &Lts) -> Findings {
    let mut findings = Findings::default();
    for members in lts.loops() {
        let inside: FxHashSet<StateId> = members.iter().copied().collect();
        let is_inside = |outcome: &Outcome| inside.contains(&outcome.state);
        if members.iter().all(|&draw| lts.after(draw).all(is_inside)) {
            findings.trapped.get_or_insert(members[0]);
        }
        let can_return_or_rest = |edge: &Edge| {
            let outcomes = lts.outcomes(edge.choice);
            outcomes.iter().any(is_inside)
                && outcomes.iter().any(|outcome| lts.rests(outcome.state))
        };
        let repeatable = members.iter().find(|&&draw| lts.branches(draw).any(can_return_or_rest));
        findings.repeatable = findings.repeatable.or(repeatable.copied());
    }
    findings
}

impl Lts {
    fn rests(&self, state: StateId) -> bool {
        state != HAZARD && !self.is_draw(state)
    }

    fn after(&self, draw: StateId) -> impl Iterator<Item = &Outcome> {
        self.branches(draw).flat_map(|edge| self.outcomes(edge.choice))
    }

    /// Each draw after those that it leads to, and whether that fails because some form a loop.
    pub fn draws_bottom_up(&self) -> (Vec<StateId>, bool) {
        let (mut order, mut has_loop, mut pending) = (Vec::new(), false, Vec::new());
        let (mut is_open, mut is_done) =
            (vec![false; self.state_count()], vec![false; self.state_count()]);
        for first in (0..self.state_count() as StateId).filter(|&state| self.is_draw(state)) {
            pending.push((first, false));
            while let Some((draw, is_finished)) = pending.pop() {
                if is_finished {
                    is_done[draw as usize] = true;
                    order.push(draw);
                } else if std::mem::replace(&mut is_open[draw as usize], true) {
                    has_loop |= !is_done[draw as usize];
                } else {
                    pending.push((draw, true));
                    let next = self.after(draw).filter(|next| self.is_draw(next.state));
                    pending.extend(next.map(|next| (next.state, false)));
                }
            }
        }
        (order, has_loop)
    }

    /// The strongly connected sets of draws that hold a loop, each after those that it leads to.
    fn loops(&self) -> Vec<Vec<StateId>> {
        let (mut draws, true) = self.draws_bottom_up() else { return Vec::new() };
        draws.sort_unstable();
        let mut graph = DiGraph::<StateId, ()>::new();
        let nodes: FxHashMap<StateId, NodeIndex> =
            draws.into_iter().map(|draw| (draw, graph.add_node(draw))).collect();
        for from in graph.node_indices() {
            for to in self.after(graph[from]).filter_map(|outcome| nodes.get(&outcome.state)) {
                graph.add_edge(from, *to, ());
            }
        }
        let is_loop =
            |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
        let loops = kosaraju_scc(&graph).into_iter().filter(is_loop);
        loops.map(|nodes| nodes.into_iter().map(|node| graph[node]).collect()).collect()
    }

    /// An LTS with the same probabilities and no loop of draws. None may be trapped.
    pub fn without_loops(&self, max_states: usize) -> Result<Cow<'_, Lts>> {
        let loops = self.loops();
        if loops.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let mut lts = self.clone();
        loops.iter().try_for_each(|members| unroll::by_faults(&mut lts, members, max_states))?;
        let (mut stand_ins, mut work) = (FxHashMap::default(), 0);
        for members in lts.loops() {
            stand_ins.extend(absorb::stand_ins(&mut lts, &members, &mut work)?);
        }
        lts.substitute(&stand_ins);
        Ok(Cow::Owned(lts))
    }

    /// Puts some draws in the place of others, wherever those are an outcome.
    fn substitute(&mut self, stand_ins: &FxHashMap<StateId, Vec<StateId>>) {
        let old = std::mem::take(&mut self.choices);
        self.plain_choices.clear();
        let renumber = |choice: usize| {
            let replaced = old.get(choice as ChoiceId).iter().flat_map(|outcome| {
                let states = stand_ins
                    .get(&outcome.state)
                    .map_or(std::slice::from_ref(&outcome.state), Vec::as_slice);
                states.iter().map(|&state| Outcome { state, ..*outcome })
            });
            self.add_choice(&mut replaced.collect())
        };
        let numbers: Vec<ChoiceId> = (0..old.len()).map(renumber).collect();
        let choices = self
            .edges
            .iter_mut()
            .map(|edge| &mut edge.choice)
            .chain(&mut self.exits)
            .chain(&mut self.starts);
        choices.for_each(|choice| *choice = numbers[*choice as usize]);
    }
}
