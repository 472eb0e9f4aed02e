//! State elimination: the expected rewards of a continuous-time Markov chain, by Gaussian
//! elimination in the form of Grassmann, Taksar and Heyman (1985), known as GTH.
//!
//! Eliminating a node redirects each edge into it to its successors. The exit rate of a node is
//! always computed as the sum of its outgoing rates, which avoids subtraction. So rates that lie
//! many decades apart lose no digits.
//!
//! The strongly connected components are eliminated in topological order. Within each, the node
//! that can create the fewest new edges goes first (Markowitz, 1957).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Error, Result};
use crate::progress::Progress;

/// Any reward can be divided by an exit rate of at least this without overflow.
const MIN_EXIT_RATE: f64 = 1e-250;
/// The most edges that an elimination may create.
const MAX_FILL: usize = 10_000_000;
/// What such an edge takes in the rows and the sources, whose tables are half empty.
const BYTES_PER_FILL: usize = 64;

/// The most updates of one rate that are spent on one analysis.
pub(crate) const MAX_WORK: usize = 500_000_000;

/// Limits the work of eliminations, counted in updates of one rate, and ends it on cancellation.
pub(crate) struct WorkLimit {
    pub updates_left: usize,
    /// The most edges that one elimination may create.
    most_fill: usize,
    pub progress: Progress,
}

impl WorkLimit {
    pub fn new(updates: usize, progress: &Progress) -> Self {
        Self { updates_left: updates, most_fill: MAX_FILL, progress: progress.clone() }
    }

    pub fn within_memory(self, bytes: usize) -> Self {
        Self { most_fill: self.most_fill.min(bytes / BYTES_PER_FILL), ..self }
    }

    pub fn spend(&mut self, updates: usize) -> Result<()> {
        self.updates_left = self.updates_left.checked_sub(updates).ok_or_else(Self::exhausted)?;
        self.progress.check_cancelled()
    }

    fn exhausted() -> Error {
        Error::limit("too many states lead to each other to solve without a time bound")
            .help("use fewer repairable parts or phases; `analyze` covers a mission")
    }
}

/// The rates from one node to others.
pub(crate) type RateRow = FxHashMap<u32, f64>;

/// A chain whose nodes have all been eliminated, which can then be solved for any rewards.
pub(crate) struct EliminatedChain {
    /// In the order of elimination.
    pivots: Vec<Pivot>,
}

/// A node as it stood when it was eliminated.
struct Pivot {
    node: usize,
    /// Zero for the last node of a closed class, which is a set of nodes that is never left.
    exit_rate: f64,
    /// The probability of going to each node that is eliminated later.
    outgoing: Vec<(u32, f64)>,
    /// The rate from each node that is eliminated later.
    incoming: Vec<(u32, f64)>,
}

impl EliminatedChain {
    pub fn new(mut rows: Vec<RateRow>, work: &mut WorkLimit) -> Result<Self> {
        let mut sources = vec![FxHashSet::<u32>::default(); rows.len()];
        for (from, row) in (0..).zip(&mut rows) {
            row.remove(&from);
            row.keys().for_each(|&to| _ = sources[to as usize].insert(from));
        }
        // Earlier components go first, so that no fill spreads between them.
        let components = components(&rows);
        let key = |node: usize, rows: &[RateRow], sources: &[FxHashSet<u32>]| {
            (components[node], Reverse(rows[node].len() * sources[node].len()), node)
        };
        let mut queue: BinaryHeap<_> = (0..rows.len()).map(|n| key(n, &rows, &sources)).collect();
        let (mut pivots, mut is_done, mut fill) = (Vec::new(), vec![false; rows.len()], 0);
        while pivots.len() < rows.len()
            && let Some(entry @ (_, _, node)) = queue.pop()
        {
            // A node is queued again whenever its cost changes, so stale entries are skipped.
            if is_done[node] || entry != key(node, &rows, &sources) {
                continue;
            }
            is_done[node] = true;
            let row = std::mem::take(&mut rows[node]);
            // An empty `sum` is -0, which would turn an infinite total negative.
            let exit_rate = row.values().fold(0.0, |exit_rate, rate| exit_rate + rate);
            if !row.is_empty() && exit_rate < MIN_EXIT_RATE {
                return Err(too_slow());
            }
            let outgoing: Vec<_> =
                row.into_iter().map(|(to, rate)| (to, positive(rate / exit_rate))).collect();
            let take = |from: u32| Some((from, rows[from as usize].remove(&(node as u32))?));
            let incoming: Vec<_> =
                std::mem::take(&mut sources[node]).into_iter().filter_map(take).collect();
            work.spend((1 + outgoing.len()) * (1 + incoming.len()))?;
            outgoing.iter().for_each(|&(to, _)| _ = sources[to as usize].remove(&(node as u32)));
            for &(from, rate) in &incoming {
                for &(to, probability) in outgoing.iter().filter(|&&(to, _)| to != from) {
                    *rows[from as usize].entry(to).or_insert_with(|| {
                        sources[to as usize].insert(from);
                        fill += 1;
                        0.0
                    }) += positive(rate * probability);
                }
                if fill > work.most_fill {
                    return Err(WorkLimit::exhausted());
                }
            }
            queue.extend(
                outgoing
                    .iter()
                    .chain(&incoming)
                    .map(|&(neighbour, _)| key(neighbour as usize, &rows, &sources)),
            );
            if queue.len() > 4 * rows.len() {
                let open = (0..rows.len()).filter(|&node| !is_done[node]);
                queue = open.map(|node| key(node, &rows, &sources)).collect();
            }
            pivots.push(Pivot { node, exit_rate, outgoing, incoming });
        }
        Ok(Self { pivots })
    }

    /// The expected total reward from each node, where `rewards` are earned per unit of time. It is
    /// infinite if a closed class with a reward can be reached.
    pub fn totals(&self, rewards: Vec<f64>, work: &mut WorkLimit) -> Result<Vec<f64>> {
        let mut earned = self.substitute_forward(rewards, work)?;
        for node in self.last_nodes() {
            earned[node] = if earned[node] > 0.0 { f64::INFINITY } else { 0.0 };
        }
        Ok(self.substitute_back(earned))
    }

    /// The expected time that is spent in each transient node, given the initial probability
    /// `masses`.
    pub fn occupation(&self, mut masses: Vec<f64>) -> Vec<f64> {
        for Pivot { node, outgoing, .. } in &self.pivots {
            let mass = masses[*node];
            outgoing
                .iter()
                .for_each(|&(to, probability)| masses[to as usize] += mass * probability);
        }
        for Pivot { node, exit_rate, incoming, .. } in
            self.pivots.iter().rev().filter(|pivot| pivot.exit_rate > 0.0)
        {
            let returning: f64 =
                incoming.iter().map(|&(from, rate)| rate * masses[from as usize]).sum();
            masses[*node] = (masses[*node] + returning) / exit_rate;
        }
        masses
    }

    /// From each node, the long-run ratio of two rewards: `rewards` over `time`.
    pub fn averages(
        &self,
        rewards: Vec<f64>,
        time: &[f64],
        work: &mut WorkLimit,
    ) -> Result<Vec<f64>> {
        let (rewards, time) = (
            self.substitute_forward(rewards, work)?,
            self.substitute_forward(time.to_vec(), work)?,
        );
        let mut averages = vec![0.0; rewards.len()];
        for node in self.last_nodes() {
            if !(rewards[node] + time[node]).is_finite() {
                return Err(too_slow());
            }
            averages[node] = rewards[node] / time[node];
        }
        Ok(self.substitute_back(averages))
    }

    /// In each closed class, the node with the largest stationary probability.
    pub fn busiest_nodes(&self) -> Vec<usize> {
        let (mut weights, mut owners) = (vec![0.0; self.pivots.len()], vec![0; self.pivots.len()]);
        let mut busiest = Vec::new();
        for &Pivot { node, exit_rate, ref incoming, .. } in self.pivots.iter().rev() {
            if exit_rate == 0.0 {
                (weights[node], owners[node]) = (1.0, busiest.len());
                busiest.push(node);
            } else if let Some(&(from, _)) =
                incoming.iter().find(|&&(from, _)| weights[from as usize] > 0.0)
            {
                weights[node] = incoming
                    .iter()
                    .map(|&(from, rate)| rate * weights[from as usize] / exit_rate)
                    .sum();
                owners[node] = owners[from as usize];
                let leader = &mut busiest[owners[node]];
                if weights[node] > weights[*leader] {
                    *leader = node;
                }
            }
        }
        busiest
    }

    /// The node of each closed class that was eliminated last.
    fn last_nodes(&self) -> impl Iterator<Item = usize> {
        self.pivots.iter().filter(|pivot| pivot.exit_rate == 0.0).map(|pivot| pivot.node)
    }

    /// Forward substitution. Gives the reward that is earned from each node until one that was
    /// eliminated later is reached. For the last node of a closed class, it gives the reward of the
    /// whole class per unit of time spent in that node.
    fn substitute_forward(&self, mut rewards: Vec<f64>, work: &mut WorkLimit) -> Result<Vec<f64>> {
        work.spend(
            self.pivots
                .iter()
                .map(|pivot| 1 + (pivot.outgoing.len() + pivot.incoming.len()) / 8)
                .sum(),
        )?;
        for Pivot { node, exit_rate, incoming, .. } in &self.pivots {
            if rewards[*node] > 0.0 && *exit_rate > 0.0 {
                rewards[*node] = positive(rewards[*node] / exit_rate);
                let own = rewards[*node];
                incoming
                    .iter()
                    .for_each(|&(from, rate)| rewards[from as usize] += positive(rate * own));
            }
        }
        Ok(rewards)
    }

    /// Back substitution. Adds to each node's value the expected value of the next node that was
    /// eliminated later.
    fn substitute_back(&self, mut values: Vec<f64>) -> Vec<f64> {
        for Pivot { node, outgoing, .. } in self.pivots.iter().rev() {
            values[*node] += outgoing
                .iter()
                .map(|&(to, probability)| probability * values[to as usize])
                .sum::<f64>();
        }
        values
    }
}

fn too_slow() -> Error {
    Error::limit(format!("some states are left at a rate below {MIN_EXIT_RATE:e}"))
        .help("figures that small have no precision; `analyze` covers a mission")
}

/// Keeps a product from underflowing to zero. An edge must not vanish, since it can lead to an
/// infinite total.
fn positive(value: f64) -> f64 {
    value.max(f64::MIN_POSITIVE)
}

/// Numbers the strongly connected components so that each has a larger number than those that it
/// leads to, and gives each node the number of its component.
fn components(rows: &[RateRow]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    rows.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        (0u32..).zip(rows).flat_map(|(from, row)| row.keys().map(move |&to| (from, to))),
    );
    let mut components = vec![0; rows.len()];
    for (number, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| components[node.index()] = number);
    }
    components
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::diagnostic::ErrorKind;

    fn work() -> WorkLimit {
        WorkLimit::new(MAX_WORK, &Progress::new())
    }

    fn eliminated(rows: &[&[(u32, f64)]]) -> EliminatedChain {
        let rows = rows.iter().map(|row| row.iter().copied().collect()).collect();
        EliminatedChain::new(rows, &mut work()).unwrap()
    }

    fn assert_close(found: f64, expected: f64) {
        assert!((found - expected).abs() <= 1e-12 * expected, "{found} is not {expected}");
    }

    #[test]
    fn rates_many_decades_apart_lose_no_digits() {
        // Two repairable units in parallel have the mean time to failure (3 λ + μ) / (2 λ²).
        let (failure, repair) = (1e-12, 1e9);
        let chain = eliminated(&[&[(1, 2.0 * failure)], &[(0, repair), (2, failure)], &[]]);
        let times = chain.totals(vec![1.0, 1.0, 0.0], &mut work()).unwrap();
        assert_close(times[0], (3.0 * failure + repair) / (2.0 * failure * failure));
    }

    #[test]
    fn totals_and_occupation_agree_with_a_dense_inverse() {
        const NODES: usize = 9;
        for seed in 0..20 {
            let mut random = fastrand::Rng::with_seed(seed);
            // Each node leads to the next, and the last to an absorbing one.
            let mut rows = vec![RateRow::default(); NODES + 1];
            let mut minus_generator = DMatrix::zeros(NODES, NODES + 1);
            for from in 0..NODES {
                for to in [from + 1, random.usize(..=NODES), random.usize(..=NODES)] {
                    let rate = 0.5 + random.f64();
                    *rows[from].entry(to as u32).or_default() += rate;
                    minus_generator[(from, from)] += rate;
                    minus_generator[(from, to)] -= rate;
                }
            }
            let fundamental: DMatrix<f64> =
                minus_generator.remove_column(NODES).try_inverse().unwrap();
            let weights = DVector::from_fn(NODES, |_, _| random.f64());
            let padded = [weights.as_slice(), &[0.0]].concat();

            let chain = EliminatedChain::new(rows, &mut work()).unwrap();
            let totals = chain.totals(padded.clone(), &mut work()).unwrap();
            let occupation = chain.occupation(padded);
            for node in 0..NODES {
                assert_close(totals[node], fundamental.row(node).transpose().dot(&weights));
                assert_close(occupation[node], fundamental.column(node).dot(&weights));
            }
        }
    }

    /// Node 0 leads with the probability 1/4 to the class {1, 2}, which spends 4/5 of its time in
    /// node 2, and otherwise to the absorbing node 3.
    fn two_closed_classes() -> EliminatedChain {
        eliminated(&[&[(1, 1.0), (3, 3.0)], &[(2, 4.0)], &[(1, 1.0)], &[]])
    }

    #[test]
    fn a_reward_in_a_closed_class_makes_the_total_infinite() {
        let totals = two_closed_classes().totals(vec![0.0, 1.0, 0.0, 0.0], &mut work()).unwrap();
        assert_eq!(totals, [f64::INFINITY, f64::INFINITY, f64::INFINITY, 0.0]);
    }

    #[test]
    fn averages_weigh_each_closed_class_by_the_probability_of_entering_it() {
        let chain = two_closed_classes();
        let averages = chain.averages(vec![0.0, 0.0, 1.0, 0.0], &[1.0; 4], &mut work()).unwrap();
        for (found, expected) in averages.into_iter().zip([0.2, 0.8, 0.8, 0.0]) {
            assert_close(found, expected);
        }
        let mut busiest = chain.busiest_nodes();
        busiest.sort_unstable();
        assert_eq!(busiest, [2, 3]);
    }

    #[test]
    fn the_limit_and_cancellation_end_the_work() {
        let failure = |mut work: WorkLimit| {
            let rows = vec![RateRow::from_iter([(1, 1.0)]), RateRow::default()];
            EliminatedChain::new(rows, &mut work).err().unwrap().kind()
        };
        let progress = Progress::new();
        assert_eq!(failure(WorkLimit::new(1, &progress)), ErrorKind::Limit);
        progress.cancel();
        assert_eq!(failure(WorkLimit::new(MAX_WORK, &progress)), ErrorKind::Cancelled);
    }
}
