//! The state distribution over time of a small chain without choices, by forward uniformisation
//! (Jensen, 1953) from each of some times to the next.
//!
//! The chain is the product of an LTS with the set of some wanted faults that have yet to fire.
//! Each of its states has either failed or not, which makes it a module of a larger system.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::kernel::generator::Generator;
use super::kernel::poisson::Poisson;
use crate::diagnostic::Result;
use crate::lts::{ChoiceId, HAZARD, Lts, SetId, StateId};
use crate::progress::Progress;

/// The Poisson tail that each stride leaves out. It lies far below any probability that matters.
const TAIL: f64 = 1e-80;

/// A chain that starts in its first node.
pub(super) struct Uniformised {
    generator: Generator,
    pub rate: f64,
}

pub(crate) struct ForwardChain {
    chain: Uniformised,
    /// For each node, what it adds to each figure for each unit of probability.
    weights: Vec<Marginal>,
}

/// Where a module stands at one time. Each figure counts only the runs in which all wanted faults
/// have fired.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marginal {
    pub failed: f64,
    pub working: f64,
    /// The expected number of failures per unit of time.
    pub intensity: f64,
}

impl ForwardChain {
    /// The LTS must have no choice and no loop of probabilistic states, and fewer than 64 faults can
    /// be wanted. The hazard counts as failed, and so do the states for which `has_failed` is set.
    pub fn new(lts: &Lts, has_failed: &[bool], wanted: &[usize]) -> Self {
        let after = |missing: u64, fired: SetId| {
            let bits = (0..).zip(wanted).filter(|&(_, &f)| lts.fault_sets.get(fired).contains(f));
            bits.fold(missing, |left, (bit, _)| left & !(1u64 << bit))
        };
        let end_of = |choice: ChoiceId, missing: u64| {
            let outcome = lts.outcomes(choice)[0];
            (outcome.state, after(missing, outcome.faults))
        };
        let mut pairs = IndexSet::<(StateId, u64), FxBuildHasher>::default();
        pairs.insert(end_of(lts.starts[0], (1 << wanted.len()) - 1));
        let mut generator = Generator::default();
        while let Some(&(state, missing)) = pairs.get_index(generator.node_count()) {
            let node = generator.node_count() as u32;
            let edges = if state == HAZARD { &[] } else { lts.edges(state) };
            let edges = edges.iter().filter(|edge| edge.rate > 0.0).map(|edge| {
                let end = end_of(edge.choice, after(missing, edge.faults));
                (pairs.insert_full(end).0 as u32, edge.rate)
            });
            generator.add_node(edges.filter(|&(target, _)| target != node));
            let nodes = if lts.is_probabilistic(state) {
                &mut generator.instants
            } else {
                &mut generator.timed
            };
            nodes.push(node);
        }
        let mut heights = vec![0; lts.state_count()];
        let bottom_up = lts.probabilistic_states_bottom_up().0;
        (0..).zip(bottom_up).for_each(|(height, state)| heights[state as usize] = height);
        generator.instants.sort_by_key(|&node| heights[pairs[node as usize].0 as usize]);

        let is_failed = |state: StateId| state == HAZARD || has_failed[state as usize];
        // The probability that a node is, or leads at once to, a failed one that misses no fault.
        let mut fails: Vec<f64> = pairs
            .iter()
            .map(|&(state, missing)| f64::from(is_failed(state) && missing == 0))
            .collect();
        for &node in &generator.instants {
            fails[node as usize] = generator.weighted_sum(node, &fails);
        }
        let weight = |(node, &(state, missing)): (u32, &(StateId, u64))| Marginal {
            failed: fails[node as usize],
            working: f64::from(!is_failed(state) && missing == 0),
            intensity: if is_failed(state) { 0.0 } else { generator.weighted_sum(node, &fails) },
        };
        let weights = (0..).zip(&pairs).map(weight).collect();
        Self { weights, chain: Uniformised::new(generator) }
    }

    /// The uniform rate.
    pub fn rate(&self) -> f64 {
        self.chain.rate
    }

    /// The figures at some times, which must be sorted.
    pub fn marginals(&self, times: &[f64], progress: &Progress) -> Result<Vec<Marginal>> {
        let add = |total: Marginal, (mass, weight): (&f64, &Marginal)| Marginal {
            failed: total.failed + mass * weight.failed,
            working: total.working + mass * weight.working,
            intensity: total.intensity + mass * weight.intensity,
        };
        let mut marginals = Vec::with_capacity(times.len());
        self.chain.distributions(times, progress, |_, masses| {
            marginals.push(masses.iter().zip(&self.weights).fold(Marginal::default(), add));
        })?;
        Ok(marginals)
    }
}

impl Uniformised {
    pub fn new(generator: Generator) -> Self {
        let exit_rates = generator.timed.iter().map(|&node| generator.exit_rates[node as usize]);
        Self { rate: exit_rates.fold(0.0, f64::max), generator }
    }

    /// Hands over the position of each of some sorted times, and the probability of each node then.
    pub fn distributions(
        &self,
        times: &[f64],
        progress: &Progress,
        mut take: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        let generator = &self.generator;
        let mut masses = vec![0.0; generator.node_count()];
        let [mut next, mut sum, mut passed] = [(); 3].map(|()| masses.clone());
        masses[0] = 1.0;
        generator.pass_instants(&mut masses, &mut passed);
        let mut reached = 0.0;
        for (position, &time) in times.iter().enumerate() {
            let poisson = Poisson::new(self.rate * (time - reached), TAIL);
            reached = time;
            sum.fill(0.0);
            for count in 0..poisson.counts().end {
                progress.check_cancelled()?;
                if count > 0 {
                    self.jump(&masses, &mut next);
                    generator.pass_instants(&mut next, &mut passed);
                    std::mem::swap(&mut masses, &mut next);
                }
                let weight = poisson.weight(count);
                sum.iter_mut().zip(&masses).for_each(|(sum, mass)| *sum += weight * mass);
            }
            std::mem::swap(&mut masses, &mut sum);
            take(position, &masses);
        }
        Ok(())
    }

    fn jump(&self, masses: &[f64], next: &mut [f64]) {
        next.fill(0.0);
        for &node in &self.generator.timed {
            let moving = masses[node as usize] / self.rate;
            next[node as usize] += moving * (self.rate - self.generator.exit_rates[node as usize]);
            self.generator.spread(node, moving, next);
        }
    }
}
