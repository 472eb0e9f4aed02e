//! The cut sets or prime implicants of a fault tree: counted, summed and listed.

use std::sync::Arc;

use num_bigint::BigUint;

use super::logic::Logic;
use crate::bdd::{Diagram, Family, Listing};
use crate::diagnostic::{Error, Result, Setting};
use crate::engine::common::ranking::ranks;
use crate::engine::study::{Study, product};
use crate::results::{Count, CutSetResults, LeftOut, MissionResults, ROUNDING, Stream};

/// Results hold this many cut sets. Any more are streamed when they are written.
const MOST_HELD: usize = 1000;
/// Allows for rounding where a product equals the cut-off.
const CUT_OFF_SLACK: f64 = 1.0 - 5e-11;

pub(super) struct CutSets {
    /// Those within the limit on order.
    counted: Arc<Family>,
    pub by_order: Vec<BigUint>,
    /// All of them with their number, where a limit on order applies and they are known.
    unlimited: Option<(Arc<Family>, BigUint)>,
    /// The name of each event of the family.
    names: Arc<[String]>,
}

impl CutSets {
    /// `all` are all minimal cut sets, if the caller has them.
    pub fn new(
        study: &Study<'_>,
        logic: &Logic,
        diagram: &Diagram,
        all: Option<&Arc<Family>>,
    ) -> Result<Self> {
        let options = study.options;
        let mut names: Vec<String> =
            study.model.faults.iter().map(|fault| fault.name.clone()).collect();
        let primes = if options.prime_implicants && !diagram.is_monotone() {
            names.extend(study.model.faults.iter().map(|fault| format!("not {}", fault.name)));
            let whole = Diagram::without_modules(&logic.formula, logic.top, options.budget())?;
            Some(Arc::new(Family::of_prime_implicants(&whole)?))
        } else {
            None
        };
        let all = primes.as_ref().or(all);
        let counted = match (all, options.max_order) {
            (Some(all), None) => Arc::clone(all),
            (Some(all), Some(most)) if primes.is_some() => Arc::new(all.up_to(most)),
            _ => Arc::new(Family::new(diagram, options.max_order)?),
        };
        let unlimited = all
            .filter(|_| options.max_order.is_some())
            .map(|all| (Arc::clone(all), all.counts_by_order().iter().sum()));
        Ok(Self { by_order: counted.counts_by_order(), counted, unlimited, names: names.into() })
    }

    /// Fills in the list and the sums of one mission, and returns the events of each row.
    pub fn fill(
        &self,
        study: &Study<'_>,
        at: usize,
        mission: &mut MissionResults,
    ) -> Result<Vec<Vec<usize>>> {
        let options = study.options;
        let mut factors = study.factors[at].clone();
        let has_negated_events = self.names.len() > factors.len();
        if has_negated_events {
            factors.extend(study.probabilities[at].iter().map(|failed| failed.no));
        }
        let sum = self.counted.rare_event(&factors);
        if !sum.is_nan() {
            mission.rare_event = Some(sum);
            mission.min_cut_upper_bound = Some(self.counted.min_cut_upper_bound(&factors));
        }

        // A cut set without a probability cannot be said to lie below a cut-off.
        let cut_off = options.cut_off.filter(|_| !sum.is_nan());
        let count: BigUint = self.by_order.iter().sum();
        let (kept, sum_below) = match cut_off {
            Some(cut_off) => self.split_at(cut_off, &factors)?,
            None => (count.clone(), 0.0),
        };
        mission.left_out = match (&self.unlimited, options.max_order, cut_off) {
            (Some((all, total)), Some(max_order), _) => Some(LeftOut {
                cut_sets: Count(total - &kept),
                rare_event: sum_below + all.sum_beyond(max_order, &factors),
            }),
            (_, None, Some(_)) => {
                Some(LeftOut { cut_sets: Count(&count - &kept), rare_event: sum_below })
            }
            // Either nothing is left out, or the cut sets beyond the limit on order are not known.
            _ => None,
        };

        let length = usize::try_from(&kept).unwrap_or(usize::MAX).min(options.limit);
        let cut_off = cut_off.unwrap_or(0.0);
        let chosen = study.chosen_among(|set| self.counted.holds(set));
        let is_streamed = chosen.is_none() && length > MOST_HELD;
        let leading =
            || self.counted.by_probability(&factors).take(length.min(MOST_HELD)).collect();
        let sets = chosen.unwrap_or_else(leading);
        let (sets, rows) = rows(sets, &factors, &self.names, cut_off);
        mission.cut_sets = rows;
        mission.stream = is_streamed.then(|| Stream {
            family: Arc::clone(&self.counted),
            names: Arc::clone(&self.names),
            factors,
            cut_off,
            length,
        });
        Ok(sets)
    }

    /// The number of cut sets that reach the cut-off, and the sum of the products of the others.
    fn split_at(&self, cut_off: f64, factors: &[f64]) -> Result<(BigUint, f64)> {
        match Listing::new(&self.counted, factors).split_at(cut_off, factors) {
            Ok((reaching, sum_below)) => Ok((reaching.into(), sum_below)),
            Err(_) => Err(Error::limit("too many cut sets lie near the cut-off to count them")
                .help("raise the cut-off")
                .setting(Setting::CutOff)),
        }
    }
}

/// Sorts cut sets by their products, drops those below the cut-off, and returns the rest beside
/// their rows.
pub(super) fn rows(
    sets: Vec<Vec<usize>>,
    factors: &[f64],
    names: &[String],
    cut_off: f64,
) -> (Vec<Vec<usize>>, Vec<CutSetResults>) {
    let products: Vec<f64> = sets.iter().map(|set| product(set, factors)).collect();
    // Without probabilities, the smallest sets lead.
    let keys: Vec<f64> = products
        .iter()
        .zip(&sets)
        .map(|(&p, set)| if p.is_nan() { -(set.len() as f64) } else { p })
        .collect();
    let row = |((set, rank), naive): ((Vec<usize>, usize), f64)| {
        let mut events: Vec<String> = set.iter().map(|&event| names[event].clone()).collect();
        events.sort();
        (set, CutSetResults::of_product(events, naive, rank))
    };
    let mut rows: Vec<_> =
        sets.into_iter().zip(ranks(&keys, ROUNDING)).zip(products).map(row).collect();
    rows.retain(|(_, row)| row.naive.is_nan() || row.naive >= cut_off * CUT_OFF_SLACK);
    rows.sort_by(|(_, a), (_, b)| {
        a.rank.cmp(&b.rank).then(b.naive.total_cmp(&a.naive)).then_with(|| a.events.cmp(&b.events))
    });
    rows.into_iter().unzip()
}
