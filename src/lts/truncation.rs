//! The likely part of a state space, for bounds on a probability: a finite state projection (Munsky
//! and Khammash, 2006) that is cut at single edges.
//!
//! The edges that are not followed make up the *frontier*. A run that crosses it is counted as safe
//! for the lower bound. For the upper bound it counts with its *potential*: the most that the
//! probability can be that the faults which it still misses all fire.
//!
//! An edge is followed once its flow times its potential passes a threshold. The flows come from
//! pushing probability through the graph, over a mission of exponential length and with every
//! choice made at random. They are rough, but they only steer the search: the bounds hold for any
//! frontier.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::lazy::LazyEdge;
use super::{ChoiceId, Edge, HAZARD, LazyLts, Lts, Outcome, SetId, StateId, loops};
use crate::diagnostic::{Error, Result};
use crate::progress::Progress;
use crate::semantics::{FaultId, System};

/// The most faults that a truncation can wait for.
pub(crate) const MOST_WANTED: usize = u64::BITS as usize - 1;
/// The target for a run that has reached the hazard while some fault was still missing.
const TOO_EARLY: u32 = HAZARD - 1;
/// After the last edge has been followed, probability is pushed for at most so many more sweeps.
const SETTLING_SWEEPS: usize = 12;

/// What the LTS of a truncation takes as its hazard.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    Hazard,
    /// Crossing the frontier, with the potential as its probability.
    Frontier,
}

#[derive(Clone, Copy)]
pub(crate) struct SizeLimit {
    pub states: usize,
    /// Those that are followed, and so have to be solved.
    pub followed_edges: usize,
    /// Followed or not.
    pub edges: usize,
}

impl SizeLimit {
    pub fn divided_by(self, divisor: usize) -> Self {
        let [states, followed_edges, edges] =
            [self.states, self.followed_edges, self.edges].map(|most| most.div_ceil(divisor));
        Self { states, followed_edges, edges }
    }
}

pub(crate) struct Truncation<'t, 'a, S> {
    source: &'t Mutex<LazyLts<'a, S>>,
    progress: &'t Progress,
    /// The faults that must fire and that the system does not mark itself, each with an upper bound
    /// on its probability.
    wanted: Vec<(FaultId, f64)>,
    /// The rate at which the mission ends.
    ending: f64,
    /// For each node a state of the source, and a bit for each wanted fault that is still missing.
    pairs: IndexSet<(StateId, u64), FxBuildHasher>,
    /// Those of the pairs that have been listed.
    nodes: Vec<Node>,
    /// For each pair, the probability that has arrived and has yet to be pushed on.
    arrived: Vec<f64>,
    /// The outcomes of all choices, end to end.
    targets: Vec<u32>,
    start: Range<usize>,
    listed_edges: usize,
    followed_edges: usize,
    /// The probability that has been pushed to the hazard.
    hazard_flow: f64,
}

struct Node {
    edges: Range<usize>,
    /// What a change of inputs can reach. `None` for a probabilistic state.
    exits: Option<Range<usize>>,
    followed: Vec<FollowedEdge>,
    /// Every edge of at least this weight has been followed. A weight is a rate times a potential.
    followed_from: f64,
    /// The sum of the rates of the edges that are not known to lead back here.
    exit_rate: f64,
    /// The sum of the rates of its frontier edges, that of their weights, and the largest weight.
    frontier_rate: f64,
    frontier_weight: f64,
    heaviest: f64,
    /// The expected time that is spent here, or for a probabilistic state the expected visits.
    occupancy: f64,
}

struct FollowedEdge {
    edge: LazyEdge,
    targets: Range<usize>,
}

impl<'t, 'a, S: System> Truncation<'t, 'a, S> {
    /// One that has followed no edge yet.
    pub fn new(
        source: &'t Mutex<LazyLts<'a, S>>,
        initial: &[u64],
        wanted: Vec<(FaultId, f64)>,
        time: f64,
        progress: &'t Progress,
    ) -> Result<Self> {
        let all_missing = (1 << wanted.len()) - 1;
        let mut truncation = Self {
            source,
            progress,
            wanted,
            ending: 1.0 / time.max(1e-200),
            pairs: IndexSet::default(),
            nodes: Vec::new(),
            arrived: Vec::new(),
            targets: Vec::new(),
            start: 0..0,
            listed_edges: 0,
            followed_edges: 0,
            hazard_flow: 0.0,
        };
        let mut lts = truncation.lock();
        let choice = lts.choice_after(initial)?;
        truncation.start = truncation.add_targets(&lts, choice, all_missing);
        drop(lts);
        truncation.push(truncation.start.clone(), 1.0);
        truncation.sweep(f64::INFINITY, None)?;
        Ok(truncation)
    }

    /// A rough estimate of the probability of the hazard within the truncation.
    pub fn hazard_flow(&self) -> f64 {
        self.hazard_flow
    }

    /// The same for the frontier as a whole, and for its likeliest edge.
    pub fn frontier_flows(&self) -> (f64, f64) {
        let add = |(sum, most): (f64, f64), node: &Node| {
            (sum + node.occupancy * node.frontier_weight, most.max(node.occupancy * node.heaviest))
        };
        self.nodes.iter().fold((0.0, 0.0), add)
    }

    /// Whether nothing that counts lies beyond the frontier.
    pub fn is_complete(&self) -> bool {
        self.nodes.iter().all(|node| node.heaviest == 0.0)
    }

    /// Follows every edge whose flow times its potential reaches the threshold. Returns false if
    /// the limit has stopped that.
    pub fn grow(&mut self, threshold: f64, limit: SizeLimit) -> Result<bool> {
        let mut quiet_sweeps = 0;
        while quiet_sweeps < SETTLING_SWEEPS && self.is_within(limit) {
            let before = self.followed_edges;
            let moved = self.sweep(threshold, Some(limit))?;
            // A few late edges must not keep the sweeps going.
            let is_quiet = 50 * (self.followed_edges - before) <= before;
            quiet_sweeps += usize::from(is_quiet);
            if is_quiet && moved < 0.01 {
                break;
            }
        }
        Ok(self.is_within(limit))
    }

    pub fn is_within(&self, limit: SizeLimit) -> bool {
        let edges = self.listed_edges / self.nodes.len().max(1) * self.pairs.len();
        self.pairs.len() < limit.states
            && self.followed_edges < limit.followed_edges
            && edges < limit.edges
    }

    fn lock(&self) -> MutexGuard<'t, LazyLts<'a, S>> {
        self.source.lock().expect("nothing that holds this lock can panic")
    }

    /// Visits each node once, new ones included. Returns the share by which that has raised the
    /// flows to the hazard and to the frontier, whichever is more.
    fn sweep(&mut self, threshold: f64, limit: Option<SizeLimit>) -> Result<f64> {
        let hazard_before = self.hazard_flow;
        let (mut added, mut frontier, mut at) = (0.0, f64::MIN_POSITIVE, 0);
        while at < self.pairs.len() {
            self.progress.check_cancelled()?;
            if at == self.nodes.len() {
                self.list(at)?;
            }
            let time = self.push_on(at);
            let node = &self.nodes[at];
            let is_due = node.heaviest > 0.0 && node.occupancy * node.heaviest >= threshold;
            if is_due && limit.is_some_and(|limit| self.is_within(limit)) {
                // At a threshold of 0, even a node that no probability has reached is due.
                let least = if threshold > 0.0 { threshold / node.occupancy } else { 0.0 };
                self.follow(at, least.min(node.heaviest))?;
            }
            added += time * self.nodes[at].frontier_weight;
            frontier += self.nodes[at].occupancy * self.nodes[at].frontier_weight;
            at += 1;
        }
        let hazard = (self.hazard_flow - hazard_before) / self.hazard_flow.max(f64::MIN_POSITIVE);
        Ok(hazard.max(added / frontier))
    }

    /// Passes on what has arrived at a node. Returns the occupancy that this adds.
    fn push_on(&mut self, at: usize) -> f64 {
        let mass = std::mem::take(&mut self.arrived[at]);
        let node = &self.nodes[at];
        let leaving = node.exit_rate + if node.exits.is_some() { self.ending } else { 0.0 };
        if mass == 0.0 || leaving == 0.0 {
            return 0.0;
        }
        // The inputs are taken to change as often as anything else happens.
        let switches = node.exits.clone().filter(|exits| exits.len() > 1);
        let time = mass / leaving / if switches.is_some() { 2.0 } else { 1.0 };
        self.nodes[at].occupancy += time;
        switches.into_iter().for_each(|exits| self.push(exits, mass / 2.0));
        for index in 0..self.nodes[at].followed.len() {
            let FollowedEdge { edge, targets } = &self.nodes[at].followed[index];
            if self.targets[targets.clone()] != [at as u32] {
                self.push(targets.clone(), time * edge.rate);
            }
        }
        time
    }

    fn push(&mut self, targets: Range<usize>, mass: f64) {
        let share = mass / targets.len() as f64;
        for &target in &self.targets[targets] {
            match target {
                HAZARD => self.hazard_flow += share,
                TOO_EARLY => {}
                node => self.arrived[node as usize] += share,
            }
        }
    }

    fn list(&mut self, at: usize) -> Result<()> {
        let (state, missing) = self.pairs[at];
        let mut lts = self.lock();
        let listed = lts.list(state)?;
        let exits = listed.exits.map(|exits| self.add_targets(&lts, exits, missing));
        self.listed_edges += listed.edges.len();
        self.nodes.push(Node {
            exit_rate: listed.edges.clone().map(|edge| lts.edge(edge).rate).sum(),
            edges: listed.edges,
            exits,
            followed: Vec::new(),
            followed_from: f64::INFINITY,
            frontier_rate: 0.0,
            frontier_weight: 0.0,
            heaviest: 0.0,
            occupancy: 0.0,
        });
        drop(lts);
        self.follow(at, f64::INFINITY)
    }

    /// Follows the edges of a node that have at least some weight, and adds up the others.
    fn follow(&mut self, at: usize, least: f64) -> Result<()> {
        let (state, missing) = self.pairs[at];
        let mut lts = self.lock();
        let Node { ref edges, followed_from, occupancy, .. } = self.nodes[at];
        let (mut frontier_rate, mut frontier_weight, mut heaviest) = (0.0, 0.0, 0.0f64);
        for index in edges.clone() {
            let edge = lts.edge(index);
            let still_missing = self.after(&lts, missing, edge.faults);
            let weight = edge.rate * edge.potential * self.potential(still_missing);
            if weight < least || weight == 0.0 {
                frontier_rate += edge.rate;
                frontier_weight += weight;
                heaviest = heaviest.max(weight);
            } else if weight < followed_from {
                let choice = lts.follow(state, index)?;
                let targets = self.add_targets(&lts, choice, still_missing);
                self.push(targets.clone(), occupancy * edge.rate);
                self.nodes[at].followed.push(FollowedEdge { edge, targets });
                self.followed_edges += 1;
            }
        }
        let node = &mut self.nodes[at];
        let leaves = |own: &&FollowedEdge| self.targets[own.targets.clone()] != [at as u32];
        let leaving: f64 = node.followed.iter().filter(leaves).map(|own| own.edge.rate).sum();
        (node.followed_from, node.exit_rate) = (least, leaving + frontier_rate);
        (node.frontier_rate, node.frontier_weight) = (frontier_rate, frontier_weight);
        node.heaviest = heaviest;
        Ok(())
    }

    /// The faults that are still missing once some have fired.
    fn after(&self, lts: &LazyLts<'_, S>, missing: u64, fired: SetId) -> u64 {
        if missing == 0 || fired == SetId::EMPTY {
            return missing;
        }
        let fired = lts.fault_sets().get(fired);
        let bits = (0..).zip(&self.wanted).filter(|(_, (fault, _))| fired.contains(*fault));
        bits.fold(missing, |left, (bit, _)| left & !(1u64 << bit))
    }

    fn potential(&self, missing: u64) -> f64 {
        let own = (0..).zip(&self.wanted).filter(|(bit, _)| missing >> bit & 1 == 1);
        own.map(|(_, (_, most)): (u32, _)| most).product()
    }

    fn add_targets(
        &mut self,
        lts: &LazyLts<'_, S>,
        choice: ChoiceId,
        missing: u64,
    ) -> Range<usize> {
        let first = self.targets.len();
        for outcome in lts.outcomes(choice) {
            let target = match (outcome.state, self.after(lts, missing, outcome.faults)) {
                (HAZARD, 0) => HAZARD,
                (HAZARD, _) => TOO_EARLY,
                pair => self.pairs.insert_full(pair).0 as u32,
            };
            self.targets.push(target);
        }
        self.arrived.resize(self.pairs.len(), 0.0);
        first..self.targets.len()
    }

    /// The truncation as an LTS. Its last state is that of the runs which no longer count.
    pub fn lts(&self, goal: Goal) -> Result<Lts> {
        let mut lts = Lts::new(0);
        lts.fault_sets = self.lock().fault_sets().clone();
        let safe = self.nodes.len() as StateId;
        let mut outcomes = Vec::new();
        let mut choice_of = |lts: &mut Lts, targets: &[u32]| {
            let state = |&target: &u32| match target {
                HAZARD if goal == Goal::Hazard => HAZARD,
                HAZARD | TOO_EARLY => safe,
                node => node,
            };
            outcomes.clear();
            outcomes.extend(
                targets.iter().map(|to| Outcome { state: state(to), faults: SetId::EMPTY }),
            );
            lts.add_choice(&mut outcomes)
        };
        let [to_hazard, to_safety] =
            [HAZARD, safe].map(|state| lts.choice_of(&[Outcome { state, faults: SetId::EMPTY }]));
        lts.starts = vec![choice_of(&mut lts, &self.targets[self.start.clone()])];
        for node in &self.nodes {
            for FollowedEdge { edge, targets } in &node.followed {
                let choice = choice_of(&mut lts, &self.targets[targets.clone()]);
                lts.edges.push(Edge {
                    rate: edge.rate,
                    faults: edge.faults,
                    choice,
                    clock: edge.clock,
                });
            }
            let counted = if goal == Goal::Frontier { node.frontier_weight } else { 0.0 };
            for (rate, choice) in [(counted, to_hazard), (node.frontier_rate - counted, to_safety)]
            {
                lts.edges.extend((rate > 0.0).then(|| Edge::new(rate, SetId::EMPTY, choice)));
            }
            match node.exits.clone() {
                Some(exits) => {
                    let exits = choice_of(&mut lts, &self.targets[exits]);
                    lts.close_state(exits);
                }
                None => _ = lts.close_probabilistic_state(),
            }
        }
        lts.close_state(to_safety);
        if loops::inspect(&lts).trapped.is_some() {
            return Err(Error::input(
                "time cannot pass: probabilistic branches follow each other for ever",
            )
            .help("give one transition of the cycle an `after`, or a guard that becomes false"));
        }
        Ok(lts)
    }
}
