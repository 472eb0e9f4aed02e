//! Monte Carlo estimates for any system that has a [`Tracker`]. Its state space is never built.
//!
//! Plain runs serve a hazard that is likely. For a rare one, `guide` estimates how likely the hazard
//! is from each point, and `run` spends the effort where that is high.

mod cut_sets;
mod estimate;
mod guide;
mod lifetimes;
mod path;
mod run;
mod tally;
mod walker;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use crate::diagnostic::Result;
use crate::progress::Progress;
use crate::semantics::FaultId;
use crate::semantics::tracker::{Tracker, mix};
use cut_sets::{CutSets, Hit};
pub use estimate::Estimate;
use estimate::Estimator;
use guide::Guide;
pub(crate) use lifetimes::Lifetime;
use run::{Bias, Runner};
use tally::Tally;
use walker::Walker;

/// Runs are made in batches, each with its own seed, so that the figures do not depend on the threads.
const LARGEST_BATCH: usize = 1000;
const BATCHES_AT_ONCE: usize = 128;
/// The runs of the first round. Each further one makes as many as all before it.
const FIRST_ROUND: usize = 32;
/// The pilots take a tenth of the runs and of the work, up to this many runs.
const PILOT_SHARE: usize = 10;
const LARGEST_PILOT: usize = 30_000;
/// The rounds in which a pilot measures the timers for the guide.
const CALIBRATIONS: usize = 3;
/// A hazard is rare if under one in `RARE` of up to so many plain runs reach it.
const TRIAL_RUNS: usize = 2000;
const RARE: u64 = 100;

/// How long to go on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// The runs to make, pilots included.
    pub runs: usize,
    /// More are made while the hazard's interval reaches further from its estimate than this share.
    pub precision: f64,
    /// It stops after so many steps, whatever the other two say.
    pub most_work: u64,
    /// The steps that exploration for a guide may take.
    pub guide_work: u64,
}

/// Which cut sets to estimate.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    /// Up to so many of the most probable.
    Leading(usize),
    These(&'a [Vec<FaultId>]),
}

/// One hazard at one mission time.
pub(crate) struct Experiment<'a, T> {
    pub tracker: &'a (dyn Fn() -> T + Sync),
    /// For each delay, unless it is made of exponential phases. Empty if all are.
    pub lifetimes: &'a [Option<Lifetime>],
    pub fault_count: usize,
    pub mission_time: f64,
    pub effort: Effort,
    pub confidence: f64,
    pub seed: u64,
    pub progress: &'a Progress,
}

pub(crate) struct Findings {
    pub is_weighted: bool,
    /// Without the pilots.
    pub runs: u64,
    pub has_met_choices: bool,
    pub hazard: Estimate,
    pub cut_sets: Vec<(Vec<FaultId>, Estimate)>,
}

/// What pilot runs leave for those that count.
#[derive(Default)]
struct Pilot {
    runs: usize,
    hits: Vec<Hit>,
    has_met_choices: bool,
}

/// Keeps the random numbers of the kinds of run apart.
#[derive(Clone, Copy)]
enum Stream {
    Main,
    Trial,
    Pilot(usize),
}

impl<T: Tracker> Experiment<'_, T> {
    /// Whether plain runs would reach the hazard too seldom.
    pub fn is_rare(&self) -> Result<bool> {
        self.progress.begin("making trial runs");
        let (none, runs) = (CutSets::default(), TRIAL_RUNS.min(self.effort.runs / PILOT_SHARE));
        let trial = self.pilot_runs(None, &none, Stream::Trial, runs)?;
        Ok(trial.hazard.hits * RARE < trial.runs)
    }

    pub fn plain(&self, wanted: Wanted<'_>) -> Result<Findings> {
        let none = CutSets::default();
        let runs = if matches!(wanted, Wanted::Leading(1..)) { self.pilot_size() } else { 0 };
        let mut pilot = Pilot::default();
        pilot.take(self.pilot_runs(None, &none, Stream::Pilot(0), runs)?);
        self.estimate(None, pilot, wanted)
    }

    /// `None` if no way to the hazard was found to guide the runs.
    pub fn weighted(&self, wanted: Wanted<'_>) -> Result<Option<Findings>> {
        self.progress.begin("learning where the hazard lies");
        let mut walker = Walker::new((self.tracker)(), self.lifetimes);
        let mut guide = Guide::new(&mut walker, self.mission_time, self.effort.guide_work)?;
        let (none, mut pilot, mut measured) = (CutSets::default(), Pilot::default(), 0.0);
        let calibrations = if self.lifetimes.is_empty() { 0 } else { CALIBRATIONS };
        // A guide that expects too little of the hazard would let each run grow too many paths.
        let target = |guide: &Guide, measured: f64| guide.probability.max(measured).min(1.0);
        for round in 0..=calibrations {
            if guide.probability < f64::MIN_POSITIVE.sqrt() {
                return Ok(None);
            }
            let bias = Bias { guide: &guide, target: target(&guide, measured) };
            let runs = self.pilot_size() / (calibrations + 1);
            let tally = self.pilot_runs(Some(bias), &none, Stream::Pilot(round), runs)?;
            measured = tally.mean();
            if let Some((_, seen)) = tally.pilot.as_ref().filter(|_| round < calibrations) {
                guide.calibrate(seen);
            }
            pilot.take(tally);
        }
        let findings = self.estimate(
            Some(Bias { guide: &guide, target: target(&guide, measured) }),
            pilot,
            wanted,
        )?;
        Ok(Some(findings).filter(|findings| findings.hazard.hits > 0))
    }

    fn pilot_size(&self) -> usize {
        (self.effort.runs / PILOT_SHARE).min(LARGEST_PILOT)
    }

    fn pilot_runs<'a>(
        &self,
        bias: Option<Bias<'_>>,
        none: &'a CutSets,
        stream: Stream,
        runs: usize,
    ) -> Result<Tally<'a>> {
        let mut tally = Tally::new(none, bias.map_or(1.0, |bias| bias.target), true);
        let most_work = self.effort.most_work / (3 * PILOT_SHARE as u64);
        while (tally.runs as usize) < runs && tally.work < most_work {
            let more = (tally.runs as usize).max(FIRST_ROUND).min(runs - tally.runs as usize);
            self.add_runs(bias, stream, more, &mut tally)?;
        }
        Ok(tally)
    }

    fn estimate(
        &self,
        bias: Option<Bias<'_>>,
        pilot: Pilot,
        wanted: Wanted<'_>,
    ) -> Result<Findings> {
        let cut_sets = match wanted {
            Wanted::Leading(most) => CutSets::leading(&pilot.hits, most),
            Wanted::These(sets) => CutSets::of(sets.to_vec()),
        };
        let Effort { runs, precision, most_work, .. } = self.effort;
        let (runs, frontier) = ((runs - pilot.runs) as u64, bias.map(|bias| bias.guide.frontier));
        let mut tally = Tally::new(&cut_sets, bias.map_or(1.0, |bias| bias.target), false);
        self.progress.begin("simulating");
        self.progress.expect(1);
        let meter = self.progress.meter();
        while tally.work < most_work {
            let width =
                Estimator::new(&tally, self.confidence, frontier).of(tally.hazard).relative_width();
            let is_precise = width <= precision || tally.hazard.hits == 0;
            let missing = match runs.saturating_sub(tally.runs) {
                0 if is_precise => break,
                // Runs that are only made for their number get a part of the work.
                _ if width <= precision && tally.work > most_work / 5 => break,
                0 => (tally.runs as f64 * ((width / precision).powi(2) - 0.9)) as u64,
                missing => missing,
            };
            let affordable = ((most_work - tally.work) as f64 * tally.runs as f64
                / tally.work.max(1) as f64) as u64;
            let more = missing.min(tally.runs.min(affordable).max(FIRST_ROUND as u64));
            self.add_runs(bias, Stream::Main, more.max(1) as usize, &mut tally)?;
            let by_work = tally.work as f64 / most_work as f64;
            let by_runs =
                tally.runs as f64 / (tally.runs as f64 + missing.saturating_sub(more) as f64);
            meter.reach(by_work.max(by_runs).min(0.99));
        }
        let estimator = Estimator::new(&tally, self.confidence, frontier);
        let estimates = tally.of_cut_sets.iter().map(|&moments| estimator.of(moments));
        Ok(Findings {
            is_weighted: bias.is_some(),
            runs: tally.runs,
            has_met_choices: tally.has_met_choices || pilot.has_met_choices,
            hazard: estimator.of(tally.hazard),
            cut_sets: cut_sets.sets.iter().cloned().zip(estimates).collect(),
        })
    }

    fn add_runs<'a>(
        &self,
        bias: Option<Bias<'_>>,
        stream: Stream,
        runs: usize,
        total: &mut Tally<'a>,
    ) -> Result<()> {
        let stream = match stream {
            Stream::Main => 0,
            Stream::Trial => 1,
            Stream::Pilot(round) => 2 + round as u64,
        };
        let (size, done) = ((runs / 8).clamp(FIRST_ROUND / 2, LARGEST_BATCH), total.runs);
        let firsts: Vec<usize> = (0..runs).step_by(size).collect();
        for firsts in firsts.chunks(BATCHES_AT_ONCE) {
            let batch = |&first: &usize| {
                let generator =
                    Pcg64Mcg::seed_from_u64(mix(mix(self.seed, stream), done + first as u64));
                let walker = Walker::new((self.tracker)(), self.lifetimes);
                let mut runner = Runner::new(
                    walker,
                    total.empty_copy(),
                    bias,
                    (self.mission_time, self.fault_count),
                    generator,
                );
                (first..runs.min(first + size)).try_for_each(|_| runner.run())?;
                Ok(runner.finish())
            };
            let tallies: Vec<Result<Tally<'a>>> = firsts.par_iter().map(batch).collect();
            tallies.into_iter().try_for_each(|tally| tally.map(|tally| total.merge(tally)))?;
        }
        Ok(())
    }
}

impl Pilot {
    fn take(&mut self, tally: Tally<'_>) {
        self.runs += tally.runs as usize;
        self.has_met_choices |= tally.has_met_choices;
        self.hits.extend(tally.pilot.into_iter().flat_map(|(hits, _)| hits));
    }
}
