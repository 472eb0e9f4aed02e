//! What every analysis over a mission starts from.

use num_bigint::BigUint;

use super::cache::Cache;
use super::options::Options;
use crate::distribution::{self, Probability};
use crate::model::{Limit, Model};
use crate::results::{Count, Fit, HazardResults, Method};
use crate::text::{counted, exact_number, round_down, round_up};

#[derive(Clone)]
pub(crate) struct Study<'a> {
    /// As it was read.
    pub given: &'a Model,
    /// With its common causes and alignments expanded, and its distributions fitted.
    pub model: &'a Model,
    pub options: &'a Options,
    /// Set in a sweep or a prepared analysis, where state spaces and diagrams are used again.
    pub cache: Option<&'a Cache>,
    /// The hazards that were asked for.
    pub hazards: Vec<usize>,
    /// If there are any, the only cut sets to list. Each is sorted.
    pub chosen_cut_sets: Vec<Vec<usize>>,
    /// The mission times. If nothing depends on time, 0 stands in for them.
    pub times: Vec<f64>,
    pub depends_on_time: bool,
    /// For each time, the probability of each fault.
    pub probabilities: Vec<Vec<Probability>>,
    /// For each time, each fault's factor in the product of a cut set. That is its probability, or
    /// for a phase of an alignment its share of the time.
    pub factors: Vec<Vec<f64>>,
    /// The position of each fitted delay, and its fit.
    pub fitted: &'a [(usize, distribution::fit::Fit)],
    /// The fits that are not exact, as results show them.
    pub fits: Vec<Fit>,
}

impl Study<'_> {
    pub fn shown_time(&self, at: usize) -> Option<f64> {
        self.depends_on_time.then(|| self.times[at])
    }

    /// The position of the longest mission time.
    pub fn last(&self) -> usize {
        (0..self.times.len()).max_by(|&a, &b| self.times[a].total_cmp(&self.times[b])).unwrap_or(0)
    }

    /// The most that a hazard's requirement allows as a probability within one mission.
    pub fn allowed(&self, hazard: usize, at: usize) -> Option<f64> {
        Some(match self.model.hazards[hazard].limit? {
            Limit::Probability(most) => most,
            Limit::PerHour { most, hour } => most * self.times[at] / hour,
        })
    }

    /// The results of a hazard as far as the model and the counts of its cut sets give them.
    pub fn hazard_results(
        &self,
        hazard: usize,
        method: Method,
        by_order: Option<Vec<BigUint>>,
    ) -> HazardResults {
        let (hazard, options) = (&self.model.hazards[hazard], self.options);
        let sequence = hazard.sequence.as_ref().zip(self.model.structure.tree());
        let initiator = sequence.map(|(sequence, tree)| &tree.initiators[sequence.initiator]);
        HazardResults {
            name: hazard.name.clone(),
            description: hazard.description.clone(),
            method,
            techniques: Vec::new(),
            complete_to_order: None,
            has_chosen_cut_sets: !self.chosen_cut_sets.is_empty(),
            initiating_event: initiator.map(|initiator| initiator.name.clone()),
            end_states: hazard
                .sequence
                .iter()
                .flat_map(|sequence| sequence.end_states.clone())
                .collect(),
            cut_set_count: by_order.as_ref().map(|counts| Count(counts.iter().sum())),
            cut_sets_by_order: by_order.map(|counts| counts.into_iter().map(Count).collect()),
            max_order: options.max_order,
            cut_off: options.cut_off,
            prime_implicants: options.prime_implicants,
            single_points: None,
            results: Vec::new(),
            scenarios: Vec::new(),
            curves: None,
            failure_effects: Vec::new(),
            rate_sensitivities: None,
        }
    }

    /// If cut sets were chosen, those of them that pass a test for belonging to a hazard.
    pub fn chosen_among(&self, belongs: impl Fn(&[usize]) -> bool) -> Option<Vec<Vec<usize>>> {
        let own = self.chosen_cut_sets.iter().filter(|cut_set| belongs(cut_set));
        (!self.chosen_cut_sets.is_empty()).then(|| own.cloned().collect())
    }

    /// Tells whoever watches the work what is known so far of a hazard's worst case.
    pub fn publish(&self, hazard: usize, at: usize, [low, high]: [f64; 2]) {
        let (name, unit) = (&self.model.hazards[hazard].name, &self.model.time_unit);
        let when = self.shown_time(at).map(|time| format!(" at {} {unit}", exact_number(time)));
        let (low, high) = (round_down(low, 6), round_up(high, 6));
        self.options.resources.progress.publish(
            format!("Hazard {name}{}", when.unwrap_or_default()),
            format!("a probability from {low:e} to {high:e}"),
        );
    }

    /// The same for the number of its minimal cut sets, which may be known only up to an order.
    pub fn publish_cut_sets(&self, hazard: usize, count: BigUint, up_to: Option<usize>) {
        let extent = up_to.map(|order| format!(" up to order {order}")).unwrap_or_default();
        let subject = format!("Hazard {}", self.model.hazards[hazard].name);
        let text = counted(count, "minimal cut set") + &extent;
        self.options.resources.progress.publish(subject, text);
    }

    /// The names of some faults, sorted.
    pub fn names(&self, faults: &[usize]) -> Vec<String> {
        let mut names: Vec<String> =
            faults.iter().map(|&f| self.model.faults[f].name.clone()).collect();
        names.sort();
        names
    }
}

/// The product of some faults' factors, which is the same for the same factors in any order.
pub(crate) fn product(faults: &[usize], factors: &[f64]) -> f64 {
    let mut factors: Vec<f64> = faults.iter().map(|&fault| factors[fault]).collect();
    factors.sort_by(f64::total_cmp);
    factors.iter().product()
}
