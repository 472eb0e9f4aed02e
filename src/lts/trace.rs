//! The steps that an LTS has folded into a choice, in the model's own names.

use fixedbitset::FixedBitSet;

use super::atlas::{Atlas, DEAD_END, Origin, encode_draw};
use super::interner::Interner;
use super::{HAZARD, StateId};
use crate::diagnostic::Result;
use crate::semantics::{Explanation, Moves, System};

/// A choice among more configurations than this would be too long to read.
const MAX_NODES: usize = 20_000;

/// When a choice is made.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Occasion {
    Start,
    /// One of a state's edges is taken.
    Edge(StateId, usize),
    Rest(StateId),
}

pub(crate) struct Trace {
    /// The configuration that the choice is made from.
    pub from: Vec<u64>,
    /// The fault or delay that brings it about.
    pub trigger: Option<String>,
    pub ways: Vec<Way>,
}

/// A shortest way to one outcome.
pub(crate) struct Way {
    pub state: StateId,
    /// Those of its steps that rule out another outcome.
    pub steps: Vec<Explanation>,
    /// Whether it rests where it could have gone on.
    pub waits: bool,
}

#[derive(Default)]
struct Node {
    via: Option<(usize, Explanation)>,
    onward: Vec<usize>,
    /// Positions among the ends.
    ends: Vec<usize>,
}

/// An outcome, with its node and the draw that leads there from it.
type End = (StateId, usize, Option<Explanation>);

/// Node 0 stands before the first configurations.
struct Search<'a> {
    atlas: &'a Atlas,
    configurations: Interner<u64>,
    nodes: Vec<Node>,
    ends: Vec<End>,
}

impl Atlas {
    /// `None` if the steps are too many, or the state is not one of the model's own.
    pub fn trace(&self, system: &mut impl System, occasion: Occasion) -> Result<Option<Trace>> {
        let mut search = Search {
            atlas: self,
            configurations: Interner::default(),
            nodes: vec![Node::default()],
            ends: Vec::new(),
        };
        search.configurations.insert(DEAD_END);
        let (mut moves, mut trigger) = (Moves::explained(), None);
        let origin = |state: StateId| self.origins.get(state as usize).copied();
        let from = match occasion {
            Occasion::Start => search.begin(&system.initial()),
            Occasion::Rest(state) | Occasion::Edge(state, _) => match (origin(state), occasion) {
                (Some(Origin::Rest(stored)), Occasion::Edge(_, edge)) => {
                    let from = self.configurations.get(stored);
                    system.delays(from, &mut moves)?;
                    let race = moves.races[edge].moves.clone();
                    trigger = explanation(&moves, race.start).trigger;
                    search.follow(0, &moves, race);
                    from.to_vec()
                }
                (Some(Origin::Draw(draw, _)), Occasion::Edge(_, edge)) => {
                    let shares = self.shares(draw);
                    let branch = shares.chunk_by(|a, b| a.branch == b.branch).nth(edge);
                    let targets: Vec<_> = branch
                        .into_iter()
                        .flatten()
                        .map(|share| search.begin(share.target))
                        .collect();
                    targets.into_iter().next().unwrap_or_default()
                }
                (Some(Origin::Rest(stored)), _) => search.begin(self.configurations.get(stored)),
                _ => return Ok(None),
            },
        };
        let mut node = 1;
        while node < search.nodes.len() {
            if node > MAX_NODES {
                return Ok(None);
            }
            let configuration = search.configurations.get(node as u32).to_vec();
            let options = system.steps(&configuration, &mut moves)?;
            let state =
                |words: &[u64]| self.configurations.find(words).and_then(|at| self.state(at));
            let ends = [
                options.hazard.then_some(HAZARD),
                state(DEAD_END).filter(|_| options.dead_end),
                state(&configuration).filter(|_| options.rests),
            ];
            ends.into_iter().flatten().for_each(|end| search.end(end, node, None));
            search.follow(node, &moves, 0..moves.len());
            node += 1;
        }
        Ok(Some(Trace { from, trigger, ways: search.ways() }))
    }
}

fn explanation(moves: &Moves, index: usize) -> Explanation {
    moves.explanations.as_ref().map(|all| all[index].clone()).unwrap_or_default()
}

impl Search<'_> {
    fn begin(&mut self, configuration: &[u64]) -> Vec<u64> {
        self.link(0, configuration, Explanation::default());
        configuration.to_vec()
    }

    fn link(&mut self, from: usize, target: &[u64], why: Explanation) {
        let (to, is_new) = self.configurations.insert(target);
        self.nodes.extend(is_new.then(|| Node { via: Some((from, why)), ..Node::default() }));
        self.nodes[from].onward.push(to as usize);
    }

    fn end(&mut self, state: StateId, node: usize, draw: Option<Explanation>) {
        let known = self.ends.iter().position(|end| end.0 == state);
        self.nodes[node].ends.push(known.unwrap_or(self.ends.len()));
        self.ends.extend(known.is_none().then_some((state, node, draw)));
    }

    fn follow(&mut self, from: usize, moves: &Moves, indices: std::ops::Range<usize>) {
        for alternative in moves.alternatives(indices) {
            let chance = |index: &usize| moves.lot(*index).map_or(1.0, |lot| lot.probability);
            let usual = alternative
                .clone()
                .max_by(|a, b| chance(a).total_cmp(&chance(b)))
                .unwrap_or_default();
            if moves.lot(usual).is_none() {
                self.link(from, moves.get(usual).1, explanation(moves, usual));
                continue;
            }
            let mut words = Vec::new();
            encode_draw(moves, alternative, &mut words);
            if let Some(state) = self.atlas.draw_state(&words) {
                self.end(
                    state,
                    from,
                    Some(Explanation { is_likeliest_branch: true, ..explanation(moves, usual) }),
                );
            }
        }
    }

    fn ways(&self) -> Vec<Way> {
        let mut open: Vec<FixedBitSet> =
            self.nodes.iter().map(|node| node.ends.iter().copied().collect()).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (at, node) in self.nodes.iter().enumerate().rev() {
                let all =
                    node.onward.iter().fold(open[at].clone(), |all, &next| &all | &open[next]);
                has_grown |= all.count_ones(..) > open[at].count_ones(..);
                open[at] = all;
            }
        }
        let left = |node: usize| open[node].count_ones(..);
        let way = |(state, last, draw): &End| {
            let mut steps: Vec<Explanation> =
                draw.iter().filter(|_| left(*last) > 1).cloned().collect();
            let mut node = *last;
            while let Some((before, step)) = &self.nodes[node].via {
                // A step that can be undone decides as well, if the way ends by waiting.
                let decides = left(*before) > left(node)
                    || left(*last) > 1
                        && self.nodes[*before].onward.len() + self.nodes[*before].ends.len() > 1;
                steps.extend((decides && step.is_noteworthy()).then(|| step.clone()));
                node = *before;
            }
            steps.reverse();
            let waits =
                draw.is_none() && left(*last) > 1 && self.atlas.configuration(*state).is_some();
            Way { state: *state, steps, waits }
        };
        self.ends.iter().map(way).collect()
    }
}
