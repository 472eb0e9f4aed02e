//! The expected total reward of a Markov chain, by eliminating its nodes one by one.
//!
//! A node's pace is the sum of its ways on, never a difference (Grassmann, Taksar and Heyman), so
//! rates that lie many decades apart lose no digits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Work;
use crate::diagnostic::{Error, Result};

/// Leaves room to divide any reward by a pace.
const SLOWEST_PACE: f64 = 1e-250;
const MAX_FILL: usize = 10_000_000;

/// The rates from one node to others.
pub(super) type Row = FxHashMap<u32, f64>;

pub(super) struct Chain(Vec<Pivot>);

/// A node as it stood when it was eliminated.
struct Pivot {
    node: usize,
    /// Zero for the last node of a set that is never left.
    pace: f64,
    /// The chance of each later node, and the rate from each.
    onward: Vec<(u32, f64)>,
    inward: Vec<(u32, f64)>,
}

impl Chain {
    pub fn new(mut rows: Vec<Row>, work: &mut Work) -> Result<Self> {
        let mut sources = vec![FxHashSet::<u32>::default(); rows.len()];
        for (from, row) in (0..).zip(&mut rows) {
            row.remove(&from);
            row.keys().for_each(|&to| _ = sources[to as usize].insert(from));
        }
        // Earlier components go first, so that no fill spreads between them.
        let layers = layers(&rows);
        let key = |node: usize, rows: &[Row], sources: &[FxHashSet<u32>]| {
            (layers[node], Reverse(rows[node].len() * sources[node].len()), node)
        };
        let mut queue: BinaryHeap<_> = (0..rows.len()).map(|n| key(n, &rows, &sources)).collect();
        let (mut pivots, mut is_done, mut fill) = (Vec::new(), vec![false; rows.len()], 0);
        while let Some(entry @ (_, _, node)) = queue.pop() {
            if is_done[node] || entry != key(node, &rows, &sources) {
                continue;
            }
            is_done[node] = true;
            let row = std::mem::take(&mut rows[node]);
            // An empty `sum` is -0, which would turn an infinite total negative.
            let pace = row.values().fold(0.0, |pace, rate| pace + rate);
            if !row.is_empty() && pace < SLOWEST_PACE {
                return Err(Error::limit(format!(
                    "some states are left at a rate below {SLOWEST_PACE:e}"
                ))
                .help("figures that small have no precision; `analyze` covers a mission"));
            }
            let onward: Vec<_> =
                row.into_iter().map(|(to, rate)| (to, positive(rate / pace))).collect();
            let take = |from: u32| Some((from, rows[from as usize].remove(&(node as u32))?));
            let inward: Vec<_> =
                std::mem::take(&mut sources[node]).into_iter().filter_map(take).collect();
            work.spend((1 + onward.len()) * (1 + inward.len()))?;
            onward.iter().for_each(|&(to, _)| _ = sources[to as usize].remove(&(node as u32)));
            for &(from, rate) in &inward {
                for &(to, chance) in onward.iter().filter(|way| way.0 != from) {
                    *rows[from as usize].entry(to).or_insert_with(|| {
                        sources[to as usize].insert(from);
                        fill += 1;
                        0.0
                    }) += positive(rate * chance);
                }
                if fill > MAX_FILL {
                    return Err(Work::exhausted());
                }
            }
            queue.extend(
                onward.iter().chain(&inward).map(|way| key(way.0 as usize, &rows, &sources)),
            );
            pivots.push(Pivot { node, pace, onward, inward });
        }
        Ok(Self(pivots))
    }

    /// For each node, what is earned from there on, if each pays its reward for a unit of time.
    pub fn totals(&self, mut rewards: Vec<f64>, work: &mut Work) -> Result<Vec<f64>> {
        work.spend(
            self.0.iter().map(|pivot| 1 + (pivot.onward.len() + pivot.inward.len()) / 8).sum(),
        )?;
        for Pivot { node, pace, inward, .. } in &self.0 {
            if rewards[*node] > 0.0 {
                rewards[*node] = positive(rewards[*node] / pace);
                let own = rewards[*node];
                inward
                    .iter()
                    .for_each(|&(from, rate)| rewards[from as usize] += positive(rate * own));
            }
        }
        for Pivot { node, onward, .. } in self.0.iter().rev() {
            rewards[*node] +=
                onward.iter().map(|&(to, chance)| chance * rewards[to as usize]).sum::<f64>();
        }
        Ok(rewards)
    }
}

/// What is possible must stay so: it can lead to an infinite total.
fn positive(value: f64) -> f64 {
    value.max(f64::MIN_POSITIVE)
}

/// For each node, a number that is larger than those of the components that it leads to.
fn layers(rows: &[Row]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    rows.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        (0u32..).zip(rows).flat_map(|(from, row)| row.keys().map(move |&to| (from, to))),
    );
    let mut layers = vec![0; rows.len()];
    for (layer, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| layers[node.index()] = layer);
    }
    layers
}
