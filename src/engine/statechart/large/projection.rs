//! The probability of a hazard or a cut set from a truncation of the lumped chart, which grows until
//! the bounds are close enough.
//!
//! The lower bound is the probability within the truncation. The upper bound adds the worst case of
//! crossing the frontier, which needs only a rough solution. All cut sets draw on one lazy LTS, so
//! no step of the chart is worked out twice.

use std::sync::{Mutex, MutexGuard};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::bracket::{Bracket, Brackets, MARGIN_OF_ESTIMATES};
use crate::ctmdp::{Objective, Query, SchedulerClass, Solution, Solver};
use crate::diagnostic::{Result, Warning};
use crate::engine::study::Study;
use crate::lts::{Goal, LazyLts, Lts, SizeLimit, Truncation};
use crate::model::chart::symmetry::{Rates, Symmetry};
use crate::model::chart::{Chart, Clock, Delay, DelayDistribution};
use crate::resources::Resources;
use crate::results::Curve;
use crate::semantics::chart::{CompiledChart, LumpedStepper, Lumping, Marks};

/// Smaller classes are not counted. They would save few states, and their marks would keep the cut
/// sets from sharing the lazy LTS.
const LEAST_COUNTED: usize = 3;
/// The shares of the width that the frontier and the solver may take.
const FRONTIER_SHARE: f64 = 0.7;
const SOLVER_SHARE: f64 = 0.25;
/// For bounds, the solver's share leaves room for a margin on either side.
const SOLVER_SHARE_OF_GAP: f64 = 0.1 / MARGIN_OF_ESTIMATES;
const FRONTIER_PRECISION: f64 = 0.02;
/// One round lowers the threshold by a factor within this range.
const THRESHOLD_FACTORS: [f64; 2] = [0.03, 0.6];
/// An attempt at an exact figure may end once it has used one in so many of its states or edges,
/// and is still wider than was asked by the second factor.
const EARLY_END: (usize, f64) = (8, 1e3);
/// It first goes on to this share of the width that it falls back on, since the ranks of the
/// elasticities need closer bounds than a verdict does.
const FALLBACK_SHARE: f64 = 0.01;
const CURVE_GAP: f64 = 1e-3;

/// A chart with one hazard, and the symmetry that keeps its probabilities.
#[derive(Clone)]
pub(crate) struct SymmetricChart {
    pub chart: Chart,
    pub symmetry: Symmetry,
    /// The classes whose parts are counted.
    pub counted: Symmetry,
}

/// How far a truncation is to grow.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// The relative width to reach.
    pub width: f64,
    /// Whether that width is the precision, so that reaching it makes the figure exact.
    pub is_exact: bool,
    /// A width to be content with, if the first looks out of reach.
    pub fallback_width: f64,
    /// A figure that is known to lie below this needs no more work.
    pub floor: f64,
    pub with_best_case: bool,
    pub limit: SizeLimit,
}

pub(super) struct Refined {
    pub brackets: Brackets,
    /// The truncation, with the frontier as safe.
    pub lts: Lts,
    pub is_complete: bool,
}

pub(super) struct Projection<'a> {
    time: f64,
    resources: &'a Resources,
    symmetry: &'a Symmetry,
    lumping: &'a Lumping<'a>,
    potentials: &'a [f64],
    source: Mutex<LazyLts<'a, LumpedStepper<'a>>>,
    /// For some single faults, whether the best case is known to avoid the hazard after them.
    is_avoidable: Mutex<FxHashMap<Vec<usize>, bool>>,
}

impl SymmetricChart {
    pub fn new(study: &Study<'_>, chart: Chart, hazard: usize) -> Self {
        let symmetry = match study.options.resources.reduces {
            true => chart.symmetry(study.model.faults.len(), hazard, Rates::Compared),
            false => Symmetry::default(),
        };
        Self { counted: symmetry.with_at_least(LEAST_COUNTED), symmetry, chart }
    }

    /// Runs `work` with the means to solve the chart at one mission time.
    pub(super) fn project<T>(
        &self,
        study: &Study<'_>,
        hazard: usize,
        time: f64,
        work: impl FnOnce(&Projection<'_>) -> T,
    ) -> T {
        let fault_count = study.model.faults.len();
        let resources = &study.options.unwatched().resources;
        let mut compiled = CompiledChart::new(&self.chart, fault_count);
        if resources.reduces {
            compiled.reset_dead_variables(hazard);
        }
        let lumping = &Lumping::new(&compiled, &self.counted, Marks::Missing);
        let faults = self.chart.delays[..fault_count].iter();
        let potentials: &[f64] = &Vec::from_iter(faults.map(|fault| most_probable(fault, time)));
        let potential = |configuration: &[u64], fired: &FixedBitSet| {
            let missing = lumping.marked_in(configuration).filter(|&fault| !fired.contains(fault));
            missing.map(|fault| potentials[fault]).product()
        };
        let stepper = lumping.stepper((hazard, &study.model.hazards[hazard].place));
        work(&Projection {
            time,
            resources,
            symmetry: &self.symmetry,
            lumping,
            potentials,
            source: Mutex::new(LazyLts::new(stepper, &potential, resources)),
            is_avoidable: Mutex::default(),
        })
    }
}

/// An upper bound on the probability that a fault fires within a time, from any configuration and
/// whatever other faults do. It needs at least one phase to end, unless it may be due already.
fn most_probable(fault: &Delay, time: f64) -> f64 {
    match (&fault.timing, &fault.clock) {
        (DelayDistribution::OnDemand(probability), _) => f64::from(*probability > 0.0),
        (_, Clock::Started { .. }) => 1.0,
        _ => -(-fault.phase_type.fastest() * time).exp_m1(),
    }
}

impl<'a> Projection<'a> {
    fn source(&self) -> MutexGuard<'_, LazyLts<'a, LumpedStepper<'a>>> {
        self.source.lock().expect("nothing that holds this lock can panic")
    }

    pub fn has_met_choices(&self) -> bool {
        self.source().offers_choices()
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.source().warnings()
    }

    /// Frees the lazy LTS if it has grown large. No truncation may be in progress.
    pub fn tidy(&self) {
        let mut source = self.source();
        if source.bytes() > self.resources.max_bytes / 24 {
            source.forget();
        }
    }

    fn truncation(&self, cut_set: &[usize]) -> Result<Truncation<'_, 'a, LumpedStepper<'a>>> {
        let initial = self.source().system().initial_with(cut_set);
        let unmarked = cut_set.iter().filter(|&&fault| !self.lumping.has_mark(fault));
        let wanted = unmarked.map(|&fault| (fault, self.potentials[fault])).collect();
        Truncation::new(&self.source, &initial, wanted, self.time, &self.resources.progress)
    }

    /// The probability of the hazard with a history that includes a cut set, which may be empty.
    pub fn refine(&self, cut_set: &[usize], mut aim: Aim) -> Result<Refined> {
        let mut truncation = self.truncation(cut_set)?;
        let (mut threshold, mut is_within_limit) = (1.0f64, true);
        // The flows are only estimates. Once a solution has shown them wrong, it sets the goal.
        let mut corrected_goal = None;
        loop {
            let (frontier, heaviest) = truncation.frontier_flows();
            let found = truncation.hazard_flow();
            let by_flows = (FRONTIER_SHARE * aim.width * found).max(0.5 * (aim.floor - found));
            let goal = corrected_goal.unwrap_or(by_flows);
            let is_hopeless = !truncation.is_within(aim.limit.divided_by(EARLY_END.0))
                && (EARLY_END.1 * goal..FALLBACK_SHARE * aim.fallback_width * found)
                    .contains(&frontier);
            let is_last = truncation.is_complete() || !is_within_limit || is_hopeless;
            if is_last || frontier <= goal {
                let (refined, excess) = self.solve(cut_set, &truncation, aim)?;
                if is_last || excess <= 1.0 {
                    return Ok(refined);
                }
                corrected_goal = Some(frontier * (0.5 / excess).max(1e-4));
                if excess.is_infinite() && refined.brackets.worst.exact.is_some() {
                    // Only the whole state space can show that a best case is zero.
                    (corrected_goal, threshold) = (Some(0.0), 0.0);
                    aim.limit = aim.limit.divided_by(EARLY_END.0);
                }
            }
            let factor = corrected_goal.unwrap_or(goal) / frontier;
            let [least, most] = THRESHOLD_FACTORS;
            threshold = heaviest.min(threshold * factor.max(least).min(most));
            is_within_limit = truncation.grow(threshold, aim.limit)?;
        }
    }

    /// The bounds as they stand, and the factor by which the frontier is still too likely.
    fn solve(
        &self,
        cut_set: &[usize],
        truncation: &Truncation<'_, 'a, LumpedStepper<'a>>,
        aim: Aim,
    ) -> Result<(Refined, f64)> {
        let is_complete = truncation.is_complete();
        let mut beyond = 0.0;
        if !is_complete {
            let lts = truncation.lts(Goal::Frontier)?;
            let found = self.solutions(&lts, &[Objective::Worst], &[], FRONTIER_PRECISION)?;
            beyond = found[0].values[0] * (1.0 + 4.0 * found[0].relative_error);
        }
        let lts = truncation.lts(Goal::Hazard)?;
        let has_choices = lts.has_choices();
        let objectives: &[Objective] = match has_choices && aim.with_best_case {
            true => &[Objective::Worst, Objective::Best],
            false => &[Objective::Worst],
        };
        let precision = match (aim.is_exact, is_complete) {
            (true, true) => aim.width,
            (true, false) => SOLVER_SHARE * aim.width,
            (false, _) => SOLVER_SHARE_OF_GAP * aim.width,
        };
        let found = self.solutions(&lts, objectives, &[], precision)?;
        let allowed = FRONTIER_SHARE * aim.width;
        let bracket = |within: &Solution| {
            Bracket::of_truncation(within, beyond, aim.is_exact.then_some(allowed))
        };
        let worst = bracket(&found[0]);
        let mut smallest = found[0].values[0];
        let best = match found.get(1) {
            None if has_choices => Bracket::between(0.0, worst.high),
            None => worst,
            Some(best) if best.values[0] > 0.0 => {
                smallest = best.values[0];
                bracket(best)
            }
            Some(_) if beyond == 0.0 || self.can_avoid_one_of(cut_set, aim)? => Bracket::ZERO,
            Some(best) => {
                smallest = if aim.is_exact && worst.exact.is_some() { 0.0 } else { smallest };
                bracket(best)
            }
        };
        let is_done = beyond == 0.0 || worst.high < aim.floor;
        let excess = if is_done { 0.0 } else { beyond / (allowed * smallest) };
        Ok((Refined { brackets: Brackets { worst, best }, lts, is_complete }, excess))
    }

    /// Whether the best case is zero even for one of the faults by itself. That takes a whole state
    /// space too, but a smaller one, and it serves many cut sets.
    fn can_avoid_one_of(&self, cut_set: &[usize], aim: Aim) -> Result<bool> {
        let known = || self.is_avoidable.lock().expect("nothing that holds this lock can panic");
        for &fault in cut_set.iter().filter(|_| cut_set.len() > 1) {
            let single = self.symmetry.representative(&[fault]);
            let earlier = known().get(&single).copied();
            let is_avoidable = earlier.map_or_else(|| self.can_avoid(&single, aim.limit), Ok)?;
            known().insert(single, is_avoidable);
            if is_avoidable {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn can_avoid(&self, faults: &[usize], limit: SizeLimit) -> Result<bool> {
        let mut truncation = self.truncation(faults)?;
        // A small part mostly shows that the best case is not zero.
        for limit in [limit.divided_by(EARLY_END.0.pow(3)), limit.divided_by(2)] {
            while !truncation.is_complete() && truncation.grow(0.0, limit)? {}
            let lts = truncation.lts(Goal::Hazard)?;
            if self.solutions(&lts, &[Objective::Best], &[], FRONTIER_PRECISION)?[0].values[0] > 0.0
            {
                return Ok(false);
            }
        }
        Ok(truncation.is_complete())
    }

    /// The values at some times within the mission, as closely as a picture needs.
    pub fn curve(
        &self,
        cut_set: &[usize],
        times: &[f64],
        aim: Aim,
        naive: Vec<f64>,
    ) -> Result<Curve> {
        let rough = Aim { width: CURVE_GAP, is_exact: false, floor: 0.0, ..aim };
        let lts = self.refine(cut_set, Aim { with_best_case: false, ..rough })?.lts;
        let objectives = [Objective::Worst, Objective::Best];
        let objectives = if aim.with_best_case { &objectives[..] } else { &objectives[..1] };
        let found = self.solutions(&lts, objectives, times, CURVE_GAP / 10.0)?;
        let mut series = found.iter().map(|solution| solution.values[1..].to_vec());
        let [probability, best_case] = [(); 2].map(|()| series.next().unwrap_or_default());
        Ok(Curve { probability, best_case, naive })
    }

    fn solutions(
        &self,
        lts: &Lts,
        objectives: &[Objective],
        curve_times: &[f64],
        precision: f64,
    ) -> Result<Vec<Solution>> {
        let query = Query { mission_times: &[self.time], curve_times, precision };
        let solver = Solver::new(lts, SchedulerClass::Timed, self.resources)?;
        Ok(solver.solve(&[Vec::new()], objectives, query)?.into_iter().flatten().collect())
    }
}
