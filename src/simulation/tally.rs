//! What many runs add up to. The paths of one run depend on each other, so each run is one sample.

use super::cut_sets::{CutSets, Hit};
use super::guide::Observations;
use super::path::Path;

/// A batch of pilot runs keeps so many of its hits.
const MOST_HITS_KEPT: usize = 2000;

/// The sums of the powers of some runs' weights. A run that has none is no hit.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moments {
    pub hits: u64,
    pub sum: f64,
    pub squares: f64,
    pub cubes: f64,
}

impl Moments {
    fn add(&mut self, weight: f64) {
        if weight > 0.0 {
            self.merge(Self {
                hits: 1,
                sum: weight,
                squares: weight.powi(2),
                cubes: weight.powi(3),
            });
        }
    }

    fn merge(&mut self, other: Self) {
        self.hits += other.hits;
        self.sum += other.sum;
        self.squares += other.squares;
        self.cubes += other.cubes;
    }
}

pub(super) struct Tally<'a> {
    cut_sets: &'a CutSets,
    /// Weights are counted in this unit, so that their powers do not underflow.
    pub unit: f64,
    pub runs: u64,
    pub work: u64,
    pub has_met_choices: bool,
    pub hazard: Moments,
    pub of_cut_sets: Vec<Moments>,
    /// Of the paths that went where the guide has no advice.
    pub unguided: Moments,
    /// What only a pilot keeps.
    pub pilot: Option<(Vec<Hit>, Observations)>,
    /// The weights of the current run: at the hazard, and there with each cut set.
    run_weight: f64,
    run_weights: Vec<(usize, f64)>,
}

impl<'a> Tally<'a> {
    pub fn new(cut_sets: &'a CutSets, unit: f64, is_pilot: bool) -> Self {
        Self {
            cut_sets,
            unit,
            runs: 0,
            work: 0,
            has_met_choices: false,
            hazard: Moments::default(),
            of_cut_sets: vec![Moments::default(); cut_sets.sets.len()],
            unguided: Moments::default(),
            pilot: is_pilot.then(Default::default),
            run_weight: 0.0,
            run_weights: Vec::new(),
        }
    }

    /// One with the same settings and no runs.
    pub fn empty_copy(&self) -> Self {
        Self::new(self.cut_sets, self.unit, self.pilot.is_some())
    }

    pub fn add_hit(&mut self, path: &Path) {
        let weight = path.weight / self.unit;
        self.run_weight += weight;
        self.run_weights.extend(self.cut_sets.included_in(&path.history).map(|set| (set, weight)));
        if let Some((hits, _)) = self.pilot.as_mut().filter(|(hits, _)| hits.len() < MOST_HITS_KEPT)
        {
            let (history, essential_faults) = (path.history.clone(), path.essential_faults());
            hits.push(Hit { weight: path.weight, history, essential_faults });
        }
    }

    pub fn add_unguided(&mut self, weight: f64) {
        self.unguided.add(weight / self.unit);
    }

    pub fn add_stay(&mut self, node: Option<u32>, weight: f64, time: f64) {
        if let (Some((_, seen)), Some(node)) = (&mut self.pilot, node) {
            let stays = seen.stays.entry(node).or_default();
            stays.count += 1.0;
            stays.weight += weight;
            stays.time += weight * time;
        }
    }

    /// A timer of a class has run out in a node of the guide.
    pub fn add_completion(&mut self, node: Option<u32>, class: u64, weight: f64) {
        if let (Some((_, seen)), Some(node)) = (&mut self.pilot, node) {
            *seen.completions.entry((node, class)).or_default() += weight;
        }
    }

    pub fn end_run(&mut self) {
        self.runs += 1;
        self.hazard.add(std::mem::take(&mut self.run_weight));
        self.run_weights.sort_by_key(|&(set, _)| set);
        for same in self.run_weights.chunk_by(|a, b| a.0 == b.0) {
            self.of_cut_sets[same[0].0].add(same.iter().map(|hit| hit.1).sum());
        }
        self.run_weights.clear();
    }

    pub fn merge(&mut self, other: Self) {
        self.runs += other.runs;
        self.work += other.work;
        self.has_met_choices |= other.has_met_choices;
        self.hazard.merge(other.hazard);
        self.unguided.merge(other.unguided);
        self.of_cut_sets.iter_mut().zip(other.of_cut_sets).for_each(|(own, more)| own.merge(more));
        if let (Some((hits, seen)), Some((more_hits, more_seen))) = (&mut self.pilot, other.pilot) {
            hits.extend(more_hits);
            seen.merge(more_seen);
        }
    }

    /// The mean weight at the hazard.
    pub fn mean(&self) -> f64 {
        self.hazard.sum * self.unit / self.runs.max(1) as f64
    }
}
