//! Figures that may be exact, bounded or sampled, as the results give them.

use super::bracket::Brackets;
use super::leading::Orbit;
use super::orbits;
use crate::bdd::{Family, Listing};
use crate::diagnostic::Result;
use crate::engine::common::ranking::ranks_of_ranges;
use crate::engine::study::{Study, product};
use crate::lts::CutSet;
use crate::model::chart::symmetry::Symmetry;
use crate::results::{CutSetResults, MissionResults, Sampled};
use crate::simulation::Estimate;

pub(super) const CONFIDENCE: f64 = 0.95;

/// One cut set, or with no faults the hazard.
pub(super) struct Row {
    pub faults: CutSet,
    pub brackets: Brackets,
    pub sampled: Option<Estimate>,
}

impl Row {
    pub fn new(faults: CutSet, brackets: Brackets) -> Self {
        Self { faults, brackets, sampled: None }
    }

    /// The rows for the cut sets of some orbits, up to the limit on their number.
    pub fn of_orbits(
        study: &Study<'_>,
        at: usize,
        symmetry: &Symmetry,
        orbits: &[Orbit],
    ) -> Result<Vec<Self>> {
        let (options, factors) = (study.options, &study.factors[at]);
        let mut rows = Vec::new();
        for Orbit { faults, size, brackets } in orbits {
            let room = options.limit.saturating_sub(rows.len()).clamp(1, *size as usize);
            // The size is also 1 for a cut set that the user has named.
            let sets = match *size == 1.0 {
                true => vec![faults.clone()],
                false => orbits::first_sets(symmetry, faults, room, factors, options.budget())?,
            };
            rows.extend(sets.into_iter().map(|set| Self::new(set, *brackets)));
        }
        Ok(rows)
    }

    fn sampled(&self) -> Option<Sampled> {
        let Estimate { estimate, interval, .. } = *self.sampled.as_ref()?;
        Some(Sampled { estimate, interval: interval?, confidence: CONFIDENCE })
    }

    /// Where its worst case lies. Runs that choose at random can only show that it is no lower.
    fn range(&self, has_choices: bool, relative_error: f64) -> [f64; 2] {
        let worst = self.brackets.worst;
        match (worst.exact, self.sampled()) {
            (Some(exact), _) => [-1.0, 1.0].map(|sign| exact.value * (1.0 + sign * relative_error)),
            (_, Some(Sampled { interval: [low, high], .. })) => {
                let high = if has_choices { worst.high } else { high };
                [low, high].map(|end| end.clamp(worst.low, worst.high.max(worst.low)))
            }
            _ => [worst.low, worst.high],
        }
    }

    /// Its best case and the bounds of that, if it has one to show.
    fn best_case(&self, is_shown: bool) -> (Option<f64>, Option<[f64; 2]>) {
        let Brackets { worst, best } = self.brackets;
        // Rounding must not lift a best case above its worst case.
        let value = if best.value() > worst.value() { worst.value() } else { best.value() };
        (is_shown.then_some(value), best.bounds().filter(|_| is_shown))
    }
}

/// How the rows of one mission time are shown.
pub(super) struct Table<'a> {
    pub study: &'a Study<'a>,
    pub at: usize,
    /// All cut sets within the limit on order, for the naive ranks. Without it, those are taken
    /// among the rows.
    pub family: Option<&'a Family>,
    pub has_choices: bool,
    /// Whether the bounds are any more than what holds before anything is solved.
    pub is_bounded: bool,
    pub relative_error: f64,
}

impl Table<'_> {
    /// Also sorts the rows.
    pub fn mission(&self, hazard: &Row, rows: &mut [Row]) -> MissionResults {
        let worst = hazard.brackets.worst;
        let (best_case, best_case_bounds) = hazard.best_case(self.has_choices && self.is_bounded);
        let all =
            rows.iter().chain([hazard]).flat_map(|row| [row.brackets.worst, row.brackets.best]);
        let error_is_estimate = all.filter_map(|own| own.exact).any(|exact| exact.is_estimate);
        MissionResults {
            probability_bounds: worst.bounds().filter(|_| self.is_bounded),
            sampled: hazard.sampled(),
            random_choices: self.has_choices && hazard.sampled.is_some(),
            best_case,
            best_case_bounds,
            error_is_estimate,
            cut_sets: self.cut_sets(rows),
            ..MissionResults::new(
                self.study.shown_time(self.at),
                worst.value(),
                self.relative_error,
            )
        }
    }

    fn cut_sets(&self, rows: &mut [Row]) -> Vec<CutSetResults> {
        let range = |row: &Row| row.range(self.has_choices, self.relative_error);
        rows.sort_by(|a, b| range(b)[0].total_cmp(&range(a)[0]));
        let ranks = ranks_of_ranges(&Vec::from_iter(rows.iter().map(range)));
        let factors = &self.study.factors[self.at];
        let products: Vec<f64> = rows.iter().map(|row| product(&row.faults, factors)).collect();
        let listing = self.family.map(|family| Listing::new(family, factors));
        let naive_rank = |naive: f64| {
            let above = (naive * (1.0 + 2.0 * self.relative_error)).max(f64::MIN_POSITIVE);
            let among_all = listing.as_ref().and_then(|own| own.split_at(above, factors).ok());
            let among_listed = || products.iter().filter(|&&other| other >= above).count();
            among_all
                .map_or_else(among_listed, |(count, _)| count.min(usize::MAX as u128 - 1) as usize)
                + 1
        };
        let results = |((row, rank), &naive): ((&Row, usize), &f64)| {
            let (worst, sampled) = (row.brackets.worst, row.sampled());
            let (best_case, best_case_bounds) = row.best_case(self.has_choices && self.is_bounded);
            CutSetResults {
                probability: worst.value(),
                probability_bounds: worst.bounds().filter(|_| self.is_bounded || sampled.is_none()),
                sampled,
                best_case,
                best_case_bounds,
                ratio: Some(worst.value() / naive).filter(|ratio| ratio.is_finite()),
                naive_rank: naive_rank(naive),
                ..CutSetResults::of_product(self.study.names(&row.faults), naive, rank)
            }
        };
        rows.iter().zip(ranks).zip(&products).map(results).collect()
    }
}
