//! The full transition graph, with every configuration and every step, for runs that people read.
//!
//! Nodes are expanded in order of their distance from the start, by a 0-1 breadth-first search, so
//! the first run that is found to a node is a shortest one.

use std::collections::VecDeque;

use super::interner::Interner;
use super::{FaultSets, SetId};
use crate::diagnostic::{Error, Result};
use crate::resources::Resources;
use crate::semantics::{Explanation, FaultId, Moves, StateFlags, System};

pub(crate) type NodeId = u32;

pub(crate) struct Graph {
    /// For each node its configuration, followed by one word for its history. The history is the
    /// empty set unless histories are kept.
    keys: Interner<u64>,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// The sets of faults that links and histories refer to.
    pub fault_sets: FaultSets,
    /// Whether nodes are told apart by the faults that have fired. That gives the path-history
    /// enhanced LTS.
    pub keeps_histories: bool,
    queue: VecDeque<NodeId>,
    moves: Moves,
    key: Vec<u64>,
}

pub(crate) struct Node {
    /// `None` until the node is expanded.
    pub flags: Option<StateFlags>,
    /// The number of steps from the start; the early phases of a delay do not count.
    distance: u32,
    /// The last link of a shortest run to this node.
    via: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub from: NodeId,
    pub to: NodeId,
    pub faults: SetId,
    /// The probability of the link, if it is a probabilistic branch.
    pub probability: Option<f64>,
    pub kind: LinkKind,
    /// Its position among the moves of `from`, so that it can be found again and explained.
    index: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LinkKind {
    /// A step that takes no time.
    Step,
    /// The end of a phase of a delay, other than its last.
    Phase { rate: f64 },
    /// The end of a delay.
    Expiry { rate: f64 },
}

impl Graph {
    pub fn new(system: &impl System, keeps_histories: bool) -> Self {
        let mut keys = Interner::default();
        keys.insert(&[system.initial(), vec![u64::from(SetId::EMPTY.0)]].concat());
        Self {
            keys,
            nodes: vec![Node { flags: None, distance: 0, via: None }],
            links: Vec::new(),
            fault_sets: FaultSets::new(system.fault_count()),
            keeps_histories,
            queue: [0].into(),
            moves: Moves::default(),
            key: Vec::new(),
        }
    }

    pub fn configuration(&self, node: NodeId) -> &[u64] {
        let key = self.keys.get(node);
        &key[..key.len() - 1]
    }

    pub fn fires(&self, link: &Link, fault: FaultId) -> bool {
        self.fault_sets.get(link.faults).contains(fault)
    }

    /// The faults that have fired on the way to a node, if histories are kept.
    pub fn history(&self, node: NodeId) -> SetId {
        SetId(self.keys.get(node)[self.configuration(node).len()] as u32)
    }

    /// The nearest node that has not been expanded. Its distance is final.
    pub fn next(&mut self) -> Option<NodeId> {
        std::iter::from_fn(|| self.queue.pop_front())
            .find(|&node| self.nodes[node as usize].flags.is_none())
    }

    /// Adds the links out of a node, leaving out the faults that are not `allowed`.
    pub fn expand(
        &mut self,
        system: &mut impl System,
        from: NodeId,
        allowed: impl Fn(FaultId) -> bool,
    ) -> Result<StateFlags> {
        let mut moves = std::mem::take(&mut self.moves);
        // Mark the node first, so that it is not expanded again if its steps are an error.
        self.nodes[from as usize].flags = Some(StateFlags::default());
        let flags = system.steps(self.configuration(from), &mut moves)?;
        self.nodes[from as usize].flags = Some(flags);
        for index in (0..moves.len()).filter(|&index| moves.all_faults(index).all(&allowed)) {
            self.link(from, LinkKind::Step, &moves, index);
        }
        if flags.is_tangible {
            system.delays(self.configuration(from), &mut moves)?;
            for timed in
                moves.timed_transitions.iter().filter(|timed| timed.fault.is_none_or(&allowed))
            {
                let rate = timed.rate;
                let kind = if timed.expires {
                    LinkKind::Expiry { rate }
                } else {
                    LinkKind::Phase { rate }
                };
                for index in timed.moves.clone() {
                    if moves.all_faults(index).all(&allowed) {
                        self.link(from, kind, &moves, index);
                    }
                }
            }
        }
        self.moves = moves;
        Ok(flags)
    }

    fn link(&mut self, from: NodeId, kind: LinkKind, moves: &Moves, index: usize) {
        let target = moves.target(index);
        let faults = match moves.probabilistic_branch(index) {
            Some(_) => self.fault_sets.of(&moves.all_faults(index).collect::<Vec<_>>()),
            None => self.fault_sets.single(moves.fault(index)),
        };
        let history = if self.keeps_histories {
            self.fault_sets.union(self.history(from), faults)
        } else {
            SetId::EMPTY
        };
        target.clone_into(&mut self.key);
        self.key.push(u64::from(history.0));
        let (to, is_new) = self.keys.insert(&self.key);
        if is_new {
            self.nodes.push(Node { flags: None, distance: u32::MAX, via: None });
        }
        let is_free = matches!(kind, LinkKind::Phase { .. });
        let distance = self.nodes[from as usize].distance + u32::from(!is_free);
        let node = &mut self.nodes[to as usize];
        if distance < node.distance {
            (node.distance, node.via) = (distance, Some(self.links.len()));
            if is_free { self.queue.push_front(to) } else { self.queue.push_back(to) }
        }
        let probability = moves.probabilistic_branch(index).map(|branch| branch.probability);
        self.links.push(Link { from, to, faults, probability, kind, index: index as u32 });
    }

    /// Describes a link in the model's own names.
    pub fn explain(&self, system: &mut impl System, link: &Link) -> Result<Explanation> {
        let from = self.configuration(link.from);
        let mut moves = Moves::explained();
        match link.kind {
            LinkKind::Step => _ = system.steps(from, &mut moves)?,
            _ => system.delays(from, &mut moves)?,
        }
        Ok(moves.explanation(link.index as usize))
    }

    /// A shortest run from the start to a node, without the early phases of delays.
    pub fn run_to(&self, system: &mut impl System, node: NodeId) -> Result<Vec<Explanation>> {
        let via = |node: NodeId| self.nodes[node as usize].via.map(|link| &self.links[link]);
        let mut links: Vec<&Link> =
            std::iter::successors(via(node), |link| via(link.from)).collect();
        links.retain(|link| !matches!(link.kind, LinkKind::Phase { .. }));
        let mut run = Vec::new();
        for link in links.into_iter().rev() {
            let step = self.explain(system, link)?;
            if step.is_noteworthy() {
                run.push(step);
            }
        }
        Ok(run)
    }

    /// Adds to an error the configuration in which it happens, and a shortest run to there.
    pub fn with_run(&self, error: Error, system: &mut impl System, node: NodeId) -> Error {
        const MAX_SHOWN: usize = 60;
        let error = error
            .note("it happens in this configuration:", system.describe(self.configuration(node)));
        match self.run_to(system, node) {
            Ok(run) if run.is_empty() => error.note("that is the first configuration", Vec::new()),
            Ok(run) => error.note("a shortest run to there:", numbered(&run, MAX_SHOWN)),
            Err(_) => error,
        }
    }

    /// Searches for the configuration `at`, to add a shortest run to its error. Other wrong steps
    /// on the way are skipped. If the search is too large, the error is returned as it is.
    pub(super) fn locate(
        error: Error,
        system: &mut impl System,
        at: &[u64],
        resources: &Resources,
    ) -> Error {
        let mut graph = Graph::new(system, false);
        while let Some(node) = graph.next() {
            if graph.nodes.len() > resources.max_states || resources.progress.is_cancelled() {
                break;
            }
            if graph.configuration(node) == at {
                return graph.with_run(error, system, node);
            }
            _ = graph.expand(system, node, |_| true);
        }
        error
    }
}

/// Marks every node that can be reached from a marked one.
pub(crate) fn mark_reachable<I: Iterator<Item = NodeId>>(
    marked: &mut [bool],
    successors: impl Fn(NodeId) -> I,
) {
    let mut pending: Vec<NodeId> =
        (0..marked.len() as NodeId).filter(|&n| marked[n as usize]).collect();
    while let Some(node) = pending.pop() {
        for next in successors(node) {
            if !marked[next as usize] {
                marked[next as usize] = true;
                pending.push(next);
            }
        }
    }
}

/// The last `most` steps of a run, as numbered lines.
pub(super) fn numbered(run: &[Explanation], most: usize) -> Vec<String> {
    let skipped = run.len().saturating_sub(most);
    let lines = (1..).zip(run).skip(skipped).map(|(number, step)| format!("{number}. {step}"));
    (skipped > 0).then(|| format!("({skipped} earlier steps)")).into_iter().chain(lines).collect()
}
