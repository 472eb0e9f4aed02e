//! The model-based importance measures of a chart. All come from the one LTS of its hazard.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::classical::Scores;
use super::whatif::WhatIf;
use crate::diagnostic::Result;
use crate::importance::{Figure, Measure};
use crate::lts::CutSet;
use crate::lts::monitors::{Covering, LastFault};
use crate::markov::{Objective, Solver};

/// The elasticity is a central difference over this step in the logarithm of the rate. Solved to
/// this precision, it is good to six decimals.
const STEP: f64 = 1e-3;
pub(super) const PRECISION_OF_DIFFERENCE: f64 = 1e-10;
/// Fussell-Vesely may pair the LTS with histories up to this many states, or this factor.
const PAIRS: usize = 200_000;
const PAIRS_PER_STATE: usize = 16;

pub(super) struct ModelBased<'a> {
    pub what_if: WhatIf<'a>,
    pub cut_sets: &'a [CutSet],
    /// The hazard's, at each time.
    pub probabilities: &'a [f64],
}

/// Works out each measure for each distinct group side by side. `figures` gives one for each time.
pub(super) fn table(
    groups: &[Vec<usize>],
    measures: &[Measure],
    time_count: usize,
    figures: impl Fn(&[usize], Measure) -> Result<Vec<Figure>> + Sync,
) -> Result<Scores> {
    let distinct: IndexSet<&Vec<usize>> = groups.iter().collect();
    let jobs: Vec<(&Vec<usize>, Measure)> = distinct
        .iter()
        .flat_map(|&group| measures.iter().map(move |&measure| (group, measure)))
        .collect();
    let columns: Vec<Result<Vec<Figure>>> =
        jobs.into_par_iter().map(|(group, measure)| figures(group, measure)).collect();
    let columns = columns.into_iter().collect::<Result<Vec<_>>>()?;
    let row = |at: usize, group: &Vec<usize>| {
        let first = distinct.get_index_of(group).unwrap_or_default() * measures.len();
        columns[first..first + measures.len()].iter().map(|column| column[at]).collect()
    };
    Ok((0..time_count).map(|at| groups.iter().map(|group| row(at, group)).collect()).collect())
}

/// The risk reduction worth or the elasticity, from the hazard's probabilities with a factor on some faults.
pub(super) fn by_scaling(
    measure: Measure,
    probabilities: &[f64],
    scaled: impl Fn(f64) -> Result<Option<Vec<f64>>>,
) -> Result<Vec<Figure>> {
    let is_worth = measure == Measure::ModelRrw;
    let sides = match is_worth {
        true => Some(probabilities.to_vec()).zip(scaled(0.0)?),
        false => scaled(STEP.exp())?.zip(scaled((-STEP).exp())?),
    };
    let figure = |(more, less): (f64, f64)| match is_worth {
        true => Figure::of(more / less),
        false => Figure::of(((more / less).ln() / (2.0 * STEP) * 1e6).round() / 1e6),
    };
    Ok(match sides {
        Some((more, less)) => more.into_iter().zip(less).map(figure).collect(),
        None => vec![Figure::Undefined; probabilities.len()],
    })
}

impl ModelBased<'_> {
    pub fn scores(&self, groups: &[Vec<usize>], measures: &[Measure]) -> Result<Scores> {
        table(groups, measures, self.probabilities.len(), |group, measure| {
            self.figures(group, measure)
        })
    }

    pub fn figures(&self, group: &[usize], measure: Measure) -> Result<Vec<Figure>> {
        let precision = match measure {
            Measure::ModelFussellVesely => return self.fussell_vesely(group),
            Measure::ModelBarlowProschan => return self.barlow_proschan(group),
            Measure::ModelRrw => self.what_if.precision,
            _ => self.what_if.precision.min(PRECISION_OF_DIFFERENCE),
        };
        let what_if = WhatIf { precision, ..self.what_if.clone() };
        by_scaling(measure, self.probabilities, |factor| what_if.scaled(group, factor))
    }

    /// Rounding must not lift a part above the whole.
    fn share(&self, at: usize, part: f64) -> f64 {
        part.min(self.probabilities[at]) / self.probabilities[at]
    }

    fn shares(&self, parts: &[f64]) -> Vec<Figure> {
        parts.iter().enumerate().map(|(at, &part)| Figure::of(self.share(at, part))).collect()
    }

    fn barlow_proschan(&self, group: &[usize]) -> Result<Vec<Figure>> {
        let (lts, max_states) = (self.what_if.lts, self.what_if.resources.max_states);
        let counting: FixedBitSet = self.cut_sets.iter().flatten().copied().collect();
        Ok(self.shares(
            &self.what_if.of(&lts.watched(LastFault::new(lts, group, &counting), max_states)?)?,
        ))
    }

    /// Too many pairs give bounds: at least the likeliest of its cut sets, and at most their sum.
    fn fussell_vesely(&self, group: &[usize]) -> Result<Vec<Figure>> {
        let WhatIf { lts, resources, .. } = self.what_if;
        let own: Vec<CutSet> = self
            .cut_sets
            .iter()
            .filter(|cut_set| group.iter().any(|fault| cut_set.contains(fault)))
            .cloned()
            .collect();
        if own.len() == self.cut_sets.len() {
            return Ok(self.shares(self.probabilities));
        }
        let budget = PAIRS.max(PAIRS_PER_STATE * lts.state_count()).min(resources.max_states);
        if let Ok(paired) = lts.watched(Covering::new(lts, &own), budget) {
            return Ok(self.shares(&self.what_if.of(&paired)?));
        }
        let answers = Solver::with_cut_sets(lts, self.what_if.knowledge(&[], 1.0), resources)?
            .solve(&own, &[Objective::Worst], self.what_if.question())?;
        let bounds = |at: usize| {
            let parts = || answers[0].iter().map(|answer| answer.values[at]);
            match [parts().fold(0.0, f64::max), parts().sum()].map(|part| self.share(at, part)) {
                [low, high] if low < high => Figure::Bounds(low, high),
                [both, _] => Figure::of(both),
            }
        };
        Ok((0..self.probabilities.len()).map(bounds).collect())
    }
}
