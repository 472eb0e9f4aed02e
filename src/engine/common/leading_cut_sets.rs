//! The most probable cut sets of a statechart or a dynamic tree, found without solving them all.
//!
//! This is branch and bound. Order, repair and dormancy only hold a fault back, so a product over a
//! cut set's faults is an upper bound on its model-based probability. Cut sets are solved by falling
//! bound, until that is below the last figure that would be listed.

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigUint;

use super::ranking::ranks;
use crate::bdd::{Family, Listing};
use crate::ctmdp::{SMALLEST_FIGURE, Solution};
use crate::diagnostic::{Result, Warning};
use crate::engine::study::{Study, product};
use crate::lts::CutSet;
use crate::results::{Count, Curve, CutSetResults, LeftOut, MissionResults, ROUNDING};
use crate::text::round_up;

/// What the search needs of an engine.
pub(crate) trait CutSetSolver {
    /// So many cut sets are solved together while the list is not yet full, and so many after that.
    /// Rounds grow once many have been solved.
    const FILLING_ROUND: usize;
    const ROUND: usize;

    /// Solves at least the worst case of some cut sets. Returns false, and solves none, if the work
    /// that is allowed for cut sets has been spent.
    fn solve(&mut self, cut_sets: &[CutSet]) -> Result<bool>;

    fn solutions(&self) -> &Solutions;
}

/// The worst case of the hazard or of a cut set, and the best case if that has been solved.
#[derive(Clone)]
pub(crate) struct Cases {
    pub worst: Solution,
    pub best: Option<Solution>,
}

/// The cut sets that have been solved.
pub(crate) type Solutions = IndexMap<CutSet, Cases>;

/// The outcome of the search at one mission time.
pub(crate) struct Leading {
    /// The most probable first.
    pub cut_sets: Vec<CutSet>,
    /// The products of the cut sets that were looked at, among which the naive ranks are found.
    products: Vec<f64>,
    /// For each listed cut set, its position among those.
    positions: Vec<usize>,
    /// The figures of the cut sets whose bound reaches the cut-off, but which were found to lie below it.
    below_cut_off: Vec<f64>,
    /// If the work ran out, the most that a cut set which was left could come to.
    pub bound_of_rest: Option<f64>,
}

/// Searches at one mission time. `candidates` come by falling bound, which is the product of their
/// `bounds`. A cut set below the `cut_off` is not listed.
pub(crate) fn search<S: CutSetSolver>(
    study: &Study<'_>,
    at: usize,
    mut candidates: impl Iterator<Item = CutSet>,
    bounds: &[f64],
    cut_off: f64,
    solver: &mut S,
) -> Result<Leading> {
    let limit = study.options.limit;
    let (mut examined, mut bound_of_rest) = (Vec::<CutSet>::new(), None);
    // The figures of the cut sets that have been examined, the largest first.
    let mut figures = Vec::<f64>::new();
    loop {
        let to_beat =
            if limit == 0 { Some(f64::INFINITY) } else { figures.get(limit - 1).copied() };
        let size = match to_beat {
            None => S::FILLING_ROUND.max(examined.len() / 4).min(limit - figures.len()),
            Some(_) => S::ROUND.max(examined.len() / 4),
        };
        let may_be_listed = |cut_set: &CutSet| {
            let bound = product(cut_set, bounds);
            to_beat.is_none_or(|last| bound > last) && bound * (1.0 + 1e-6) >= cut_off
        };
        let round: Vec<CutSet> = candidates.by_ref().take(size).take_while(may_be_listed).collect();
        let Some(first) = round.first() else { break };
        let is_open = |cut_set: &&CutSet| !solver.solutions().contains_key(*cut_set);
        let open: Vec<CutSet> = round.iter().filter(is_open).cloned().collect();
        if !open.is_empty() && !solver.solve(&open)? {
            bound_of_rest = Some(product(first, bounds));
            break;
        }
        figures.extend(round.iter().map(|cut_set| solver.solutions()[cut_set].worst.values[at]));
        figures.sort_by(|a, b| b.total_cmp(a));
        examined.extend(round);
    }
    let figure = |position: usize| solver.solutions()[&examined[position]].worst.values[at];
    let mut positions: Vec<usize> = (0..examined.len()).filter(|&p| figure(p) >= cut_off).collect();
    positions.sort_by(|&a, &b| figure(b).total_cmp(&figure(a)));
    positions.truncate(limit);
    let is_dropped = |&p: &usize| figure(p) < cut_off && product(&examined[p], bounds) >= cut_off;
    Ok(Leading {
        below_cut_off: (0..examined.len()).filter(is_dropped).map(figure).collect(),
        cut_sets: positions.iter().map(|&position| examined[position].clone()).collect(),
        products: examined.iter().map(|cut_set| product(cut_set, &study.factors[at])).collect(),
        positions,
        bound_of_rest,
    })
}

impl Leading {
    /// Takes the naive ranks among the products of all candidates, in their order. That is needed
    /// where the bounds are not the products, since one that was passed over may then rank higher.
    pub fn ranked_among(self, products: Vec<f64>) -> Self {
        Self { products, ..self }
    }

    pub fn rows(
        &self,
        study: &Study<'_>,
        at: usize,
        solutions: &Solutions,
        relative_error: f64,
    ) -> Vec<CutSetResults> {
        let probabilities: Vec<f64> =
            self.cut_sets.iter().map(|cut_set| solutions[cut_set].worst.values[at]).collect();
        let model_ranks = ranks(&probabilities, 2.0 * relative_error);
        let naive_ranks = ranks(&self.products, ROUNDING.max(2.0 * relative_error));
        let row = |(row, cut_set): (usize, &CutSet)| {
            let naive = self.products[self.positions[row]];
            CutSetResults {
                probability: probabilities[row],
                best_case: solutions[cut_set].best_case(at),
                ratio: Some(probabilities[row] / naive).filter(|ratio| ratio.is_finite()),
                naive_rank: naive_ranks[self.positions[row]],
                ..CutSetResults::of_product(study.names(cut_set), naive, model_ranks[row])
            }
        };
        self.cut_sets.iter().enumerate().map(row).collect()
    }
}

/// The cut sets that are listed at any time, each once, those of the longest mission first.
pub(crate) fn all_listed(study: &Study<'_>, leading: &[Leading]) -> Vec<CutSet> {
    let lists = [&leading[study.last()]].into_iter().chain(leading);
    let distinct: IndexSet<&CutSet> = lists.flat_map(|list| &list.cut_sets).collect();
    distinct.into_iter().cloned().collect()
}

/// What the cut-off and the limit on order have dropped from a list whose rows are final. `None`
/// without a cut-off, or if the list is full or the work ran out, since nothing is known then of the cut sets behind it.
pub(crate) fn left_out(
    study: &Study<'_>,
    all: &Family,
    bounds: &[f64],
    leading: &Leading,
    mission: &MissionResults,
) -> Option<LeftOut> {
    if leading.bound_of_rest.is_some() {
        return None;
    }
    let cut_off = study.options.cut_off.filter(|_| mission.cut_sets.len() < study.options.limit)?;
    let most = study.options.max_order.map(|most| most.min(study.model.faults.len()));
    let within = most.map(|most| all.up_to(most));
    let counted = within.as_ref().unwrap_or(all);
    let (reaching, mut sum) = Listing::new(counted, bounds).split_at(cut_off, bounds).ok()?;
    sum += leading.below_cut_off.iter().sum::<f64>() * (1.0 + mission.relative_error.min(1.0));
    // Any other that is not listed fell below the cut-off only when its fit was corrected.
    let accounted_for = mission.cut_sets.len() + leading.below_cut_off.len();
    sum += reaching.saturating_sub(accounted_for as u128) as f64 * cut_off;
    sum += most.map_or(0.0, |most| all.sum_beyond(most, bounds));
    let count = all.counts_by_order().iter().sum::<BigUint>() - mission.cut_sets.len();
    Some(LeftOut { cut_sets: Count(count), rare_event: sum })
}

/// The number of minimal cut sets of each order, up to the limit on order.
pub(crate) fn counts_by_order(study: &Study<'_>, all: &Family) -> Vec<BigUint> {
    let mut counts = all.counts_by_order();
    counts.truncate(study.options.max_order.map_or(usize::MAX, |most| most.saturating_add(1)));
    while counts.last() == Some(&BigUint::ZERO) {
        counts.pop();
    }
    counts
}

impl Cases {
    /// From the solution of the worst case, followed by that of the best if there is one.
    pub fn new(solutions: impl IntoIterator<Item = Solution>) -> Self {
        let mut solutions = solutions.into_iter();
        let worst = solutions.next().expect("the worst case is always solved");
        Self { worst, best: solutions.next() }
    }

    /// Rounding must not lift a best case above its worst case.
    pub fn best_case(&self, at: usize) -> Option<f64> {
        self.best.as_ref().map(|best| best.values[at].min(self.worst.values[at]))
    }

    /// The values at the times of the curve, which follow those at the mission times.
    pub fn curve(&self, study: &Study<'_>, naive: Vec<f64>) -> Curve {
        let over_time = |solution: &Solution| solution.values[study.times.len()..].to_vec();
        Curve {
            probability: over_time(&self.worst),
            best_case: self.best.as_ref().map(over_time).unwrap_or_default(),
            naive,
        }
    }
}

/// The figures of a hazard at each mission time, with its cut sets if they were searched.
///
/// Their relative error is the precision that was asked for, or with a warning the one that was reached.
pub(crate) fn missions(
    study: &Study<'_>,
    hazard: usize,
    own: &Cases,
    solutions: &Solutions,
    leading: &[Leading],
    warnings: &mut Vec<Warning>,
) -> Vec<MissionResults> {
    let name = &study.model.hazards[hazard].name;
    let cases = solutions.values().chain([own]);
    let all: Vec<&Solution> =
        cases.flat_map(|cases| cases.best.iter().chain([&cases.worst])).collect();
    if all.iter().any(|solution| solution.underflow) {
        warnings.push(underflow(name));
    }
    let reached = all.iter().map(|solution| solution.relative_error).fold(0.0, f64::max);
    let mut error = study.options.precision;
    if reached > error {
        error = round_up(reached, 1);
        warnings.push(Warning::new(format!(
            "for hazard `{name}`, the solver could only bring the relative error down to {error:e}"
        )));
    }
    let mission = |at: usize| MissionResults {
        best_case: own.best_case(at),
        error_is_estimate: all.iter().any(|solution| solution.is_estimate),
        cut_sets: leading.get(at).map_or(Vec::new(), |list| list.rows(study, at, solutions, error)),
        ..MissionResults::new(study.shown_time(at), own.worst.values[at], error)
    };
    (0..study.times.len()).map(mission).collect()
}

pub(crate) fn underflow(hazard: &str) -> Warning {
    Warning::new(format!(
        "hazard `{hazard}` has figures below {SMALLEST_FIGURE:e}, for which the relative error does not hold"
    ))
}
