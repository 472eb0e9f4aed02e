//! Builds a small Markov chain that behaves like the model, in which like parts are only counted.
//!
//! A node stands for all points with one signature, and gets the edges of the first that was met.
//! The likeliest nodes are expanded first, as in Dijkstra's algorithm. The rest are the *frontier*.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::diagnostic::Result;
use crate::semantics::tracker::{Activity, Tracker, mix};
use crate::simulation::walker::{Point, Status, Walker};

pub(super) const HAZARD: u32 = 0;
pub(super) const SAFE: u32 = 1;

pub(super) enum Node {
    /// The hazard, or the end of a run without it.
    End,
    /// Not yet expanded: a point for it, and the node that it was first reached from.
    Frontier(Box<Point>, u32),
    /// The classes of activities, sorted by their key.
    Rest(Vec<ClassEdges>),
    /// Each target with its probability.
    Fork(Vec<(u32, f64)>),
}

/// What the activities of one class do in one node.
pub(super) struct ClassEdges {
    pub key: u64,
    /// The sum of their rates.
    pub rate: f64,
    /// Whether timers end them, so that the rate is a guess.
    pub is_timed: bool,
    /// Each target with its share of the rate.
    pub targets: Vec<(u32, f64)>,
}

pub(super) struct Explorer {
    pub nodes: Vec<Node>,
    pub numbers: FxHashMap<u64, u32>,
    pub start: u32,
    /// For each node, the probability of the likeliest known path to it.
    likelihoods: Vec<f64>,
    /// The bits of a positive number sort as it does.
    queue: BinaryHeap<(u64, u32)>,
    mission_time: f64,
}

/// Adds up the weights of equal targets.
fn merged(mut edges: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
    edges.sort_by_key(|edge| edge.0);
    let same = edges.chunk_by(|a, b| a.0 == b.0);
    same.map(|same| (same[0].0, same.iter().map(|edge| edge.1).sum())).collect()
}

impl Explorer {
    pub fn new(walker: &mut Walker<'_, impl Tracker>, mission_time: f64) -> Result<Self> {
        let mut explorer = Self {
            nodes: vec![Node::End, Node::End],
            numbers: FxHashMap::default(),
            start: SAFE,
            likelihoods: vec![0.0; 2],
            queue: BinaryHeap::new(),
            mission_time,
        };
        let first = Point::new(walker.tracker.initial(), Status::Stepping);
        explorer.start = explorer.node_after(walker, first, SAFE)?;
        explorer.reach(explorer.start, 1.0);
        Ok(explorer)
    }

    /// Expands nodes until the walker has done so much work. False if no frontier is left.
    pub fn expand_until(
        &mut self,
        walker: &mut Walker<'_, impl Tracker>,
        work: u64,
    ) -> Result<bool> {
        while walker.work < work {
            let Some((_, number)) = self.queue.pop() else { return Ok(false) };
            if let Node::Frontier(point, _) = &self.nodes[number as usize] {
                let point = (**point).clone();
                self.nodes[number as usize] = self.expand(walker, number, &point)?;
            }
        }
        Ok(true)
    }

    fn expand(
        &mut self,
        walker: &mut Walker<'_, impl Tracker>,
        number: u32,
        point: &Point,
    ) -> Result<Node> {
        let likelihood = self.likelihoods[number as usize];
        walker.list_branches(point)?;
        if !walker.branches.is_empty() {
            let edges = self.edges_to(walker, walker.successors(point), number)?;
            edges
                .iter()
                .for_each(|&(target, probability)| self.reach(target, likelihood * probability));
            return Ok(Node::Fork(edges));
        }
        let classes = self.classes(walker, number, point)?;
        let leaves = |class: &ClassEdges| class.targets.iter().any(|target| target.0 != number);
        let exit_rate: f64 =
            classes.iter().filter(|class| leaves(class)).map(|class| class.rate).sum();
        let sojourn = 1.0 / (exit_rate + 1.0 / self.mission_time);
        for class in &classes {
            for &(target, share) in &class.targets {
                self.reach(target, likelihood * (sojourn * class.rate * share).min(1.0));
            }
        }
        Ok(Node::Rest(classes))
    }

    fn classes(
        &mut self,
        walker: &mut Walker<'_, impl Tracker>,
        number: u32,
        point: &Point,
    ) -> Result<Vec<ClassEdges>> {
        let running = walker.tracker.activities()?.classes();
        let mut running: Vec<(u64, Vec<Activity>)> =
            running.map(|class| (class.key, class.members.clone())).collect();
        running.sort_by_key(|class| class.0);
        // All moves are listed before any is followed, so that the tracker stays where it is.
        let mut outcomes = Vec::new();
        for &activity in running.iter().flat_map(|class| &class.1) {
            let completing = Point::new(point.configuration.clone(), Status::Completing(activity));
            walker.list_branches(&completing)?;
            outcomes.push(walker.successors(&completing));
        }
        let (mut outcomes, mut classes) = (outcomes.into_iter(), Vec::new());
        for (key, members) in running {
            let (rate, mut targets) =
                (members.iter().map(|member| member.rate).sum::<f64>(), Vec::new());
            for (member, successors) in members.iter().zip(outcomes.by_ref()) {
                let edges = self.edges_to(walker, successors, number)?;
                targets.push((self.fork_to(edges), member.rate / rate));
            }
            let is_timed = walker.lifetimes.get(members[0].clock).is_some_and(Option::is_some);
            classes.push(ClassEdges { key, rate, is_timed, targets: merged(targets) });
        }
        Ok(classes)
    }

    fn edges_to(
        &mut self,
        walker: &mut Walker<'_, impl Tracker>,
        successors: Vec<(f64, Point)>,
        parent: u32,
    ) -> Result<Vec<(u32, f64)>> {
        let edge =
            |(probability, point)| Ok((self.node_after(walker, point, parent)?, probability));
        successors.into_iter().map(edge).collect::<Result<_>>().map(merged)
    }

    /// A node that leads to these targets at once.
    fn fork_to(&mut self, edges: Vec<(u32, f64)>) -> u32 {
        if let [(only, _)] = edges[..] {
            return only;
        }
        let signature =
            edges.iter().fold(0, |hash, edge| mix(mix(hash, edge.0.into()), edge.1.to_bits()));
        self.number(signature, || Node::Fork(edges))
    }

    fn node_after(
        &mut self,
        walker: &mut Walker<'_, impl Tracker>,
        mut point: Point,
        parent: u32,
    ) -> Result<u32> {
        walker.settle(&mut point)?;
        Ok(match point.status {
            Status::AtHazard => HAZARD,
            Status::Safe => SAFE,
            status => self.number(walker.signature(&point), || {
                Node::Frontier(Box::new(Point::new(point.configuration, status)), parent)
            }),
        })
    }

    fn number(&mut self, signature: u64, node: impl FnOnce() -> Node) -> u32 {
        *self.numbers.entry(signature).or_insert_with(|| {
            self.nodes.push(node());
            self.likelihoods.push(-1.0);
            self.nodes.len() as u32 - 1
        })
    }

    fn reach(&mut self, number: u32, likelihood: f64) {
        let known = self.likelihoods[number as usize];
        if likelihood <= known {
            return;
        }
        self.likelihoods[number as usize] = likelihood;
        match &self.nodes[number as usize] {
            Node::Frontier(..) => self.queue.push((likelihood.to_bits(), number)),
            // Only a fork that follows an activity is new without being on the frontier.
            Node::Fork(edges) if known < 0.0 => {
                edges
                    .clone()
                    .into_iter()
                    .for_each(|(target, share)| self.reach(target, likelihood * share));
            }
            _ => {}
        }
    }
}
