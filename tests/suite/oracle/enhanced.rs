//! The whole path-history enhanced LTS, and what follows from it.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexSet;

use super::chart::Chart;
use super::step::Successor;

/// A set of faults, one bit each.
pub type History = u32;

/// The fault that fires, as a history, and the next node.
type Link = (History, usize);

struct Node {
    history: History,
    hazard: bool,
    rests: bool,
    steps: Vec<Link>,
    races: Vec<(f64, bool, Vec<Link>)>,
}

pub struct Enhanced {
    nodes: Vec<Node>,
    /// For each node, those that rest or are at the hazard and can be reached in no time.
    ends: Vec<Vec<usize>>,
}

impl Enhanced {
    /// `None` if it has more than `most` nodes.
    pub fn new(chart: &Chart, most: usize) -> Option<Self> {
        let (mut pairs, mut nodes) = (IndexSet::from([(chart.initial(), 0)]), Vec::new());
        while let Some((configuration, history)) = pairs.get_index(nodes.len()).cloned() {
            if pairs.len() > most {
                return None;
            }
            let behaviour = chart.behaviour(&configuration);
            let mut links = |successors: Vec<Successor>| {
                let link = |(delay, next): Successor| {
                    let fault = delay
                        .filter(|&delay| delay < chart.fault_count)
                        .map_or(0, |fault| 1 << fault);
                    (fault, pairs.insert_full((next, history | fault)).0)
                };
                successors.into_iter().map(link).collect::<BTreeSet<_>>().into_iter().collect()
            };
            let steps = links(behaviour.steps);
            let races = behaviour
                .races
                .into_iter()
                .map(|(rate, runs_out, next)| (rate, runs_out, links(next)))
                .collect();
            nodes.push(Node {
                history,
                hazard: behaviour.hazard,
                rests: behaviour.rests,
                steps,
                races,
            });
        }
        let ends_from = |start: usize| {
            let (mut seen, mut next) = (IndexSet::from([start]), 0);
            while let Some(&node) = seen.get_index(next) {
                seen.extend(nodes[node].steps.iter().map(|link: &Link| link.1));
                next += 1;
            }
            seen.into_iter().filter(|&node| nodes[node].rests || nodes[node].hazard).collect()
        };
        Some(Self { ends: (0..nodes.len()).map(ends_from).collect(), nodes })
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn has_timelock(&self) -> bool {
        self.ends.iter().any(Vec::is_empty)
    }

    pub fn can_switch_while_resting(&self) -> bool {
        self.nodes.iter().zip(&self.ends).any(|(node, ends)| node.rests && ends.len() > 1)
    }

    pub fn minimal_cut_sets(&self) -> Vec<History> {
        let all: BTreeSet<History> =
            self.nodes.iter().filter(|node| node.hazard).map(|node| node.history).collect();
        all.iter()
            .copied()
            .filter(|&set| !all.iter().any(|&other| other != set && other & set == other))
            .collect()
    }

    /// Each link, and whether it counts as a step.
    fn links(&self, node: usize) -> impl Iterator<Item = (Link, bool)> {
        let Node { steps, races, .. } = &self.nodes[node];
        let timed = races
            .iter()
            .flat_map(|(_, runs_out, links)| links.iter().map(|&link| (link, *runs_out)));
        steps.iter().map(|&link| (link, true)).chain(timed)
    }

    pub fn shortest_run(&self, cut_set: History) -> usize {
        let (mut waiting, mut done) = (BTreeSet::from([(0, 0)]), HashSet::new());
        loop {
            let (length, node) = waiting.pop_first().unwrap();
            if self.nodes[node].hazard && self.nodes[node].history == cut_set {
                return length;
            }
            if done.insert(node) {
                waiting.extend(
                    self.links(node)
                        .map(|((_, next), counts)| (length + usize::from(counts), next)),
                );
            }
        }
    }

    /// Whether no run with just these faults gets by without a `later` after an `earlier`.
    pub fn needs_order(&self, cut_set: History, earlier: History, later: History) -> bool {
        let (mut pending, mut seen) = (vec![0], HashSet::from([0]));
        while let Some(node) = pending.pop() {
            let Node { history, hazard, .. } = self.nodes[node];
            if hazard && history == cut_set {
                return false;
            }
            let allowed = self
                .links(node)
                .filter(|((fault, _), _)| *fault != later || history & earlier == 0);
            pending.extend(allowed.map(|((_, next), _)| next).filter(|&next| seen.insert(next)));
        }
        true
    }

    /// The best that can be made of each node in no time; `sign` is -1 for the least.
    fn decided(&self, resting: &[f64], cut_set: History, at_hazard: f64, sign: f64) -> Vec<f64> {
        let value = |&end: &usize| match &self.nodes[end] {
            node if node.rests => sign * resting[end],
            node => sign * at_hazard * f64::from(node.history & cut_set == cut_set),
        };
        self.ends
            .iter()
            .map(|ends| sign * ends.iter().map(value).fold(f64::MIN, f64::max))
            .collect()
    }

    /// How fast the value of resting grows with the time left.
    fn drift(&self, resting: &[f64], decided: &[f64], after_phase: &[f64], sign: f64) -> Vec<f64> {
        let of_node = |(node, own): (&Node, &f64)| {
            let races = node.races.iter().map(|(rate, runs_out, links)| {
                let values = if *runs_out { decided } else { after_phase };
                rate * (sign
                    * links.iter().map(|link| sign * values[link.1]).fold(f64::MIN, f64::max)
                    - own)
            });
            races.sum()
        };
        self.nodes.iter().zip(resting).map(of_node).collect()
    }

    /// Runge-Kutta steps, between which the inputs may change.
    pub fn timed(&self, cut_set: History, time: f64, sign: f64, steps: u32) -> f64 {
        let width = time / f64::from(steps);
        let slope = |resting: &[f64]| {
            let decided = self.decided(resting, cut_set, 1.0, sign);
            self.drift(resting, &decided, &decided, sign)
        };
        let mut values = self.decided(&vec![0.0; self.len()], cut_set, 1.0, sign);
        for _ in 0..steps {
            let (mut next, mut last) = (values.clone(), vec![0.0; self.len()]);
            for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                last = slope(&moved(&values, &last, ahead * width));
                next = moved(&next, &last, weight * width / 6.0);
            }
            values = self.decided(&next, cut_set, 1.0, sign);
        }
        values[0]
    }

    /// The worst case of a scheduler that counts the jumps of a process with a uniform `rate`.
    pub fn stepwise(&self, cut_set: History, time: f64, rate: f64) -> f64 {
        const JUMPS: u32 = 90;
        let poisson = |count: u32| {
            (1..=count).map(|k| rate * time / f64::from(k)).product::<f64>() * (-rate * time).exp()
        };
        let (mut resting, mut decided) = (vec![0.0; self.len()], vec![0.0; self.len()]);
        for count in (0..JUMPS).rev() {
            resting = moved(&resting, &self.drift(&resting, &decided, &resting, 1.0), 1.0 / rate);
            decided = self.decided(&resting, cut_set, (count..JUMPS).map(poisson).sum(), 1.0);
        }
        decided[0]
    }
}

fn moved(values: &[f64], slopes: &[f64], by: f64) -> Vec<f64> {
    values.iter().zip(slopes).map(|(value, slope)| value + by * slope).collect()
}
