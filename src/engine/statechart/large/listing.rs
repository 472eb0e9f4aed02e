//! The list of a large chart's cut sets at one mission time: which candidates are tried, in which
//! order, and by which method.

use std::sync::Arc;

use rayon::prelude::*;

use super::bracket::{Bracket, Brackets};
use super::cut_sets::CutSetFamily;
use super::first_passage::{FirstPassage, Integral};
use super::leading::{Candidate, Orbit, OrbitSolver, Search, by_weight};
use super::modules::Modules;
use super::projection::{Aim, Projection};
use super::reduced::Reduced;
use crate::diagnostic::Result;
use crate::engine::options::Options;
use crate::engine::statechart::probabilities::bounds;
use crate::engine::study::{Study, product};
use crate::lts::{CutSet, MOST_WANTED, SizeLimit};
use crate::model::chart::symmetry::Symmetry;

/// The nodes of a diagram that the integrals of all candidates may take, which is some seconds.
const MOST_INTEGRATED: usize = 500_000_000;
const MOST_CANDIDATES: usize = 400_000;
/// The error that the panels for those integrals are chosen for. It is a cautious estimate.
const SCREENING_TOLERANCE: f64 = 3e-4;
/// Truncations are grown so many at a time. That is fixed, so that no figure depends on the threads.
const ROUND: usize = 8;
/// The final ones differ more in size, so a longer round keeps the threads busy.
const FINAL_ROUND: usize = 16;
/// A rough truncation gets one in so many of the states of a full one.
const ROUGH_SHARE: usize = 8;
/// All rough truncations together may follow so many times the edges of one that is full, and so
/// may all final ones.
const FULL_TRUNCATIONS: usize = 6;
/// A truncation costs at least as much as this many edges.
const LEAST_COST: usize = 1000;

pub(super) struct List {
    pub orbits: Vec<Orbit>,
    /// If the work ran out, the most that a cut set which was not solved could come to.
    pub bound_of_rest: Option<f64>,
    pub has_met_choices: bool,
}

pub(super) struct Lister<'a> {
    pub study: &'a Study<'a>,
    pub hazard: usize,
    pub reduced: &'a Reduced,
    pub cut_sets: &'a CutSetFamily,
    pub limit: SizeLimit,
    /// The position of the mission time.
    pub at: usize,
}

impl Lister<'_> {
    pub fn list(&self) -> Result<List> {
        let Self { study, reduced, at, .. } = *self;
        let options = study.options;
        let symmetry = &reduced.projected().symmetry;
        let (none, chosen) = (Symmetry::default(), self.chosen());
        let mut search = match &chosen {
            Some(_) => Search::new(&none, usize::MAX, 0.0),
            None => Search::new(symmetry, options.limit, options.cut_off.unwrap_or(0.0)),
        };
        let Some(modules) = &reduced.modules else {
            let singles: Vec<Vec<usize>> = (0..study.model.faults.len()).map(|f| vec![f]).collect();
            let family = &self.cut_sets.family;
            let leading = by_weight(family, &singles, &self.bounds(), symmetry, options.max_order);
            return match chosen {
                Some(chosen) => self.by_truncation(search, chosen.into_iter()),
                None => self.by_truncation(search, leading),
            };
        };
        let mut integrals = Integrals::new(modules, study.times[at], options)?;
        let (mut candidates, mut bound_of_rest) = (chosen.clone().unwrap_or_default(), None);
        if chosen.is_none() {
            (candidates, bound_of_rest) = self.of_modules(modules, &mut search, &mut integrals)?;
        }
        let mut list = if modules.are_permanent() {
            search.run(candidates.into_iter(), &mut integrals)?;
            List {
                orbits: search.finish(&mut integrals)?,
                bound_of_rest: None,
                has_met_choices: false,
            }
        } else {
            integrals.lower_the_bounds(&mut candidates)?;
            self.by_truncation(search, candidates.into_iter())?
        };
        let floor = list.orbits.last().map_or(0.0, |last| last.brackets.worst.low);
        let bound_of_rest = bound_of_rest.filter(|&bound| bound > floor);
        list.bound_of_rest = list.bound_of_rest.into_iter().chain(bound_of_rest).reduce(f64::max);
        Ok(list)
    }

    /// Those of the cut sets that the user has named which belong to this hazard.
    fn chosen(&self) -> Option<Vec<Candidate>> {
        let bounds = self.bounds();
        let candidate = |faults: &CutSet| Candidate {
            faults: faults.clone(),
            bound: product(faults, &bounds),
            is_cut_short: false,
        };
        let chosen = self.study.chosen_among(|own| self.cut_sets.may_hold(own))?;
        Some(chosen.iter().map(candidate).collect())
    }

    /// Each fault's factor in an upper bound that holds for a whole orbit.
    pub fn bounds(&self) -> Vec<f64> {
        let mut bounds = bounds(self.study, &self.reduced.exact.chart, self.at);
        let firsts = self.reduced.projected().symmetry.first_of_each_delay(bounds.len());
        (0..bounds.len()).for_each(|f| bounds[firsts[f]] = bounds[firsts[f]].max(bounds[f]));
        firsts.iter().map(|&first| bounds[first]).collect()
    }

    /// The candidates that are worth an integral, by falling bound, and the bound of any that are
    /// too many. A module's share of a cut set counts as one event here, with the probability that
    /// it fires in that module. That is much less than the product of its faults.
    fn of_modules(
        &self,
        modules: &Modules,
        search: &mut Search<'_>,
        integrals: &mut Integrals<'_>,
    ) -> Result<(Vec<Candidate>, Option<f64>)> {
        let Self { study, reduced, at, .. } = *self;
        let (options, symmetry) = (study.options, &reduced.projected().symmetry);
        let mut shares: Vec<CutSet> = Vec::new();
        let count = modules.modules.iter().map(|module| module.cut_sets.len()).sum();
        let family = modules.family(study, count, |module, own| {
            shares.push(own.iter().map(|&fault| module.faults[fault]).collect());
            Vec::from_iter((!own.is_empty()).then_some(shares.len() - 1))
        })?;
        let fired = |share: &CutSet| {
            modules.probability_of_firing(share, study.times[at], &options.resources)
        };
        let mut fired: Vec<f64> = shares.par_iter().map(fired).collect::<Result<_>>()?;
        if reduced.nearly_alike.is_some() {
            let bounds = self.bounds();
            fired = shares.iter().map(|share| product(share, &bounds)).collect();
        }
        let ordered = |weights: &[f64]| {
            by_weight(&family.family, &shares, weights, symmetry, options.max_order)
        };
        if modules.are_permanent() {
            // The bounds say little once the hazard is likely. What each share adds to the hazard
            // by itself then still finds the leaders.
            let alone = integrals.first_passage.integrals(&shares)?;
            let alone: Vec<f64> = alone.iter().map(|integral| integral.value).collect();
            let likely =
                ordered(&alone).take(options.limit.saturating_mul(20).min(MOST_CANDIDATES));
            let likely =
                likely.filter(|own| !own.is_cut_short).map(|own| Candidate { bound: 1.0, ..own });
            search.add(likely.collect(), integrals)?;
        }
        let most = (MOST_INTEGRATED / integrals.first_passage.cost().max(1)).min(MOST_CANDIDATES);
        let worthy = ordered(&fired).take_while(|candidate| search.may_list(candidate.bound));
        let mut candidates: Vec<Candidate> = worthy.take(most + 1).collect();
        if candidates.len() <= most && candidates.last().is_none_or(|last| !last.is_cut_short) {
            return Ok((candidates, None));
        }
        if modules.are_permanent() {
            // Solving a part of them would prove nothing.
            return Ok((Vec::new(), Some(candidates[0].bound)));
        }
        let first_left = candidates.pop().map(|candidate| candidate.bound);
        Ok((candidates, first_left))
    }

    fn by_truncation(
        &self,
        mut search: Search<'_>,
        candidates: impl Iterator<Item = Candidate>,
    ) -> Result<List> {
        let Self { study, hazard, reduced, at, limit, .. } = *self;
        reduced.projected().project(study, hazard, study.times[at], |projection| {
            let work = FULL_TRUNCATIONS * limit.followed_edges;
            let mut solver = Truncations { lister: self, projection, work_left: work };
            let bound_of_rest = search.run(candidates, &mut solver)?;
            solver.work_left = work;
            let orbits = search.finish(&mut solver)?;
            Ok(List { orbits, bound_of_rest, has_met_choices: projection.has_met_choices() })
        })
    }
}

/// Solves cut sets over independent modules.
struct Integrals<'a> {
    first_passage: FirstPassage,
    options: &'a Options,
    rounding: f64,
}

impl<'a> Integrals<'a> {
    fn new(modules: &Arc<Modules>, time: f64, options: &'a Options) -> Result<Self> {
        let mut first_passage = FirstPassage::new(modules, &[time], &options.resources.progress)?;
        first_passage.refine(&[Vec::new()], SCREENING_TOLERANCE)?;
        Ok(Self { first_passage, options, rounding: modules.rounding(time) })
    }

    fn bracket(&self, Integral { value, error }: Integral) -> Bracket {
        let error = error + self.rounding * value;
        Bracket::between(value - error, value + error)
    }

    /// Takes each candidate's integral as its bound, and sorts them again.
    fn lower_the_bounds(&mut self, candidates: &mut [Candidate]) -> Result<()> {
        let cut_sets: Vec<CutSet> = candidates.iter().map(|own| own.faults.clone()).collect();
        for (candidate, integral) in
            candidates.iter_mut().zip(self.first_passage.integrals(&cut_sets)?)
        {
            candidate.bound = candidate.bound.min(self.bracket(integral).high);
        }
        candidates.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        Ok(())
    }
}

impl OrbitSolver for Integrals<'_> {
    fn round(&self, solved: usize) -> usize {
        solved.clamp(256, 8192)
    }

    fn roughly(&mut self, cut_sets: &[CutSet], _floor: f64) -> Result<Option<Vec<Brackets>>> {
        let integrals = self.first_passage.integrals(cut_sets)?.into_iter();
        Ok(Some(integrals.map(|own| Brackets::without_choices(self.bracket(own))).collect()))
    }

    fn finally(&mut self, orbits: &[Orbit], _floor: f64) -> Result<Vec<Brackets>> {
        let cut_sets: Vec<CutSet> = orbits.iter().map(|orbit| orbit.faults.clone()).collect();
        let integrals = self.first_passage.refine(&cut_sets, self.options.precision / 2.0)?;
        let exact = |Integral { value, error }| {
            let error = if value > 0.0 { error / value + self.rounding } else { 0.0 };
            Brackets::without_choices(Bracket::exact(value, error, true).as_asked(self.options))
        };
        Ok(integrals.into_iter().map(exact).collect())
    }
}

/// Solves each cut set by a truncation of its own.
struct Truncations<'a, 'p> {
    lister: &'a Lister<'a>,
    projection: &'a Projection<'p>,
    work_left: usize,
}

impl Truncations<'_, '_> {
    fn solve(&mut self, cut_sets: &[CutSet], aim: Aim) -> Result<Vec<Brackets>> {
        let Lister { study, reduced, at, .. } = *self.lister;
        let solve = |cut_set: &CutSet| {
            if cut_set.len() > MOST_WANTED {
                return Ok((Brackets::at_most(1.0), 0));
            }
            let refined = self.projection.refine(cut_set, aim)?;
            let widened = reduced
                .nearly_alike
                .as_ref()
                .map(|own| own.widened(refined.brackets, study.times[at]));
            Ok((widened.unwrap_or(refined.brackets), refined.lts.size()[1].max(LEAST_COST)))
        };
        let found: Vec<Result<(Brackets, usize)>> =
            cut_sets.par_iter().with_max_len(1).map(solve).collect();
        let (brackets, costs): (Vec<_>, Vec<usize>) = found.into_iter().collect::<Result<_>>()?;
        self.work_left = self.work_left.saturating_sub(costs.into_iter().sum());
        self.projection.tidy();
        Ok(brackets)
    }

    fn rough_aim(&self) -> Aim {
        let Lister { study, reduced, limit, .. } = *self.lister;
        let aim = Aim::of_bounds(study.options, limit.divided_by(ROUGH_SHARE));
        // Averaged rates take their part of the gap.
        Aim { width: aim.width / if reduced.nearly_alike.is_some() { 4.0 } else { 1.0 }, ..aim }
    }
}

impl OrbitSolver for Truncations<'_, '_> {
    fn round(&self, _solved: usize) -> usize {
        ROUND
    }

    fn roughly(&mut self, cut_sets: &[CutSet], floor: f64) -> Result<Option<Vec<Brackets>>> {
        let aim = Aim { floor, with_best_case: false, ..self.rough_aim() };
        (self.work_left > 0).then(|| self.solve(cut_sets, aim)).transpose()
    }

    fn finally(&mut self, orbits: &[Orbit], floor: f64) -> Result<Vec<Brackets>> {
        let Lister { study, reduced, limit, .. } = *self.lister;
        let aim = match reduced.is_exact() {
            true => Aim { floor, fallback_width: 0.0, ..Aim::of_options(study.options, limit) },
            // Where the hazard itself has missed the gap, larger truncations would hardly help.
            false if reduced.width() > study.options.gap => Aim { floor, ..self.rough_aim() },
            false => Aim { floor, limit, ..self.rough_aim() },
        };
        let is_done = |brackets: Brackets| {
            let is_as_large = aim.limit.states < limit.states && !self.projection.has_met_choices();
            !aim.is_exact
                && (is_as_large
                    || brackets.worst.width().max(brackets.best.width()) <= study.options.gap)
        };
        let mut found: Vec<Brackets> = orbits.iter().map(|orbit| orbit.brackets).collect();
        let open: Vec<usize> = (0..orbits.len()).filter(|&at| !is_done(found[at])).collect();
        let progress = &study.options.resources.progress;
        progress.expect(1);
        let meter = progress.meter();
        for (done, round) in open.chunks(FINAL_ROUND).enumerate() {
            if self.work_left == 0 {
                break;
            }
            let cut_sets: Vec<CutSet> = round.iter().map(|&at| orbits[at].faults.clone()).collect();
            round.iter().zip(self.solve(&cut_sets, aim)?).for_each(|(&at, own)| found[at] = own);
            meter.reach(((done + 1) * FINAL_ROUND) as f64 / (open.len() + FINAL_ROUND) as f64);
        }
        Ok(found)
    }
}
