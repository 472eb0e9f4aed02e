//! Monte Carlo estimates for the hazards of a statechart or a dynamic tree.

mod results;

use statrs::distribution::{ContinuousCDF, Normal};

use super::{Options, lint};
use crate::diagnostic::{Error, Result, Warning};
use crate::law::{Law, PhaseType};
use crate::model::chart::{Delay, Timing};
use crate::model::course::Course;
use crate::model::{Model, Structure};
use crate::semantics::either::{Program, Stepper};
use crate::simulation::{Bias, Clock, Experiment, Sums, Tally};
pub use results::{Estimate, SimulatedCutSet, SimulatedHazard, SimulatedMission, Simulation};

const RUNS: std::ops::RangeInclusive<usize> = 100..=1_000_000_000;
/// A hazard counts as rare if fewer than one in `RARE` of some trial runs reach it.
const TRIAL_RUNS: usize = 2000;
const RARE: u64 = 100;
/// With fewer hits of equal weight, the normal approximation gives no interval worth stating.
const LEAST_EFFECTIVE_HITS: f64 = 30.0;

/// The settings of a simulation. Each method returns the changed settings.
#[derive(Debug, Clone)]
#[must_use]
pub struct Sampling {
    runs: usize,
    confidence: f64,
    importance_sampling: Option<bool>,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { runs: 100_000, confidence: 0.95, importance_sampling: None }
    }
}

impl Sampling {
    /// The defaults: 100,000 runs and 95 % confidence, with importance sampling for a rare hazard.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of runs for each hazard, pilot runs included.
    pub fn runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// Sets the confidence level of the intervals.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Sets whether runs are biased towards the hazard, however rare it is.
    pub fn importance_sampling(self, is_used: bool) -> Self {
        Self { importance_sampling: Some(is_used), ..self }
    }

    fn validate(&self) -> Result<()> {
        if !RUNS.contains(&self.runs) {
            return Err(Error::input(format!("there cannot be {} runs", self.runs)).help(format!(
                "give {} to {}",
                RUNS.start(),
                RUNS.end()
            )));
        }
        if !(0.5..1.0).contains(&self.confidence) {
            return Err(Error::input(format!("the confidence cannot be {}", self.confidence))
                .help("give a level from 0.5 to below 1, such as 0.95"));
        }
        Ok(())
    }
}

impl Model {
    /// Estimates a statechart's figures from random runs, with its true distributions. Of the
    /// options, the times, the hazards, the limit on cut sets and the seed count.
    pub fn simulate(&self, options: &Options, sampling: &Sampling) -> Result<Simulation> {
        options.validate(self).and(sampling.validate())?;
        let (selected, mut model) =
            (self.hazards_named(&options.hazards)?, self.expanded()?.into_owned());
        if model.is_static_tree() {
            return Err(Error::input("a static fault tree has no runs to simulate")
                .help("`cutrank analyze` gives its exact figures"));
        }
        let times = if model.depends_on_time() { options.times_for(&model)? } else { vec![0.0] };
        let end = times.iter().copied().fold(0.0, f64::max);
        let clocks: Vec<Clock> = match &mut model.structure {
            Structure::Chart(chart) => {
                chart.delays.iter_mut().map(|delay| clock(delay, end)).collect()
            }
            Structure::Tree(_) => {
                self.faults.iter().map(|fault| clock_of_event(self.course(fault), end)).collect()
            }
        };
        let (model, mut warnings) = (&model, lint::warnings(self));
        let simulate = |hazard: usize| {
            let program = Program::new(model, hazard, 0..model.faults.len())?;
            let system = || program.stepper();
            let experiment = Experiment {
                system: &system,
                clocks: &clocks,
                times: &times,
                seed: options.seed,
                progress: &options.resources.progress,
            };
            let (tally, is_weighted) = sample(&experiment, sampling)?;
            let summary = Summary {
                model,
                tally: &tally,
                is_weighted,
                quantile: Normal::standard().inverse_cdf(sampling.confidence.midpoint(1.0)),
            };
            let results: Vec<_> = (0..times.len())
                .map(|at| {
                    summary.mission(at, model.depends_on_time().then(|| times[at]), options.limit)
                })
                .collect();
            let name = model.hazards[hazard].name.clone();
            if results.iter().any(|mission| mission.hazard.interval.is_none()) {
                warnings.push(
                    Warning::new(format!(
                        "too few runs of weight reached hazard `{name}` to give an interval"
                    ))
                    .help("raise --runs, or ask for one --time"),
                );
            }
            Ok(SimulatedHazard {
                name,
                importance_sampling: is_weighted,
                runs: tally.runs,
                random_choices: tally.met_choices,
                results,
            })
        };
        let hazards = selected.into_iter().map(simulate).collect::<Result<_>>()?;
        let (model, time_unit) = (self.name.clone(), self.time_unit.clone());
        Ok(Simulation {
            format: 1,
            model,
            time_unit,
            seed: options.seed,
            confidence: sampling.confidence,
            hazards,
            warnings,
        })
    }
}

/// Also gives a delay that would be fitted the two phases that sampling expects.
fn clock(delay: &mut Delay, end: f64) -> Clock {
    match &delay.timing {
        Timing::Fitted { law, .. } => {
            delay.phase_type = PhaseType::erlang(2, 1.0);
            Clock {
                expected: if law.has_steps() { 1.0 } else { law.cumulative_hazard(end) },
                law: Some(law.clone()),
                is_drawn: false,
            }
        }
        // Once in three demands leaves room for the demands on which it must not come.
        Timing::OnDemand(probability) => {
            Clock { is_drawn: true, law: None, expected: 2.0 * probability }
        }
        _ => Clock {
            is_drawn: false,
            law: None,
            expected: delay.phase_type.fastest() * end / delay.phases() as f64,
        },
    }
}

fn clock_of_event(course: Course, end: f64) -> Clock {
    match course {
        Course::Fixed(probability) => {
            Clock { is_drawn: true, law: None, expected: 2.0 * probability }
        }
        Course::Lasting(Law::Erlang { phases, rate }) => {
            Clock { is_drawn: false, law: None, expected: rate * end / f64::from(phases) }
        }
        _ => Clock { is_drawn: false, law: None, expected: 0.0 },
    }
}

/// The tally, and whether it is of weighted runs. The trial runs that decide this count for nothing.
fn sample(experiment: &Experiment<'_, Stepper<'_>>, sampling: &Sampling) -> Result<(Tally, bool)> {
    let (plain, mut runs) =
        ([Bias { share: 1.0, factors: vec![1.0; experiment.clocks.len()] }], sampling.runs);
    let is_rare = match sampling.importance_sampling {
        Some(is_rare) => is_rare,
        None => {
            let trial =
                experiment.sample(&plain, TRIAL_RUNS.min(runs / 10), u64::from(u16::MAX))?;
            runs -= trial.runs as usize;
            (0..experiment.times.len()).all(|at| trial.including(&[], at).hits * RARE < trial.runs)
        }
    };
    Ok((
        if is_rare { experiment.sample_rare(runs)? } else { experiment.sample(&plain, runs, 0)? },
        is_rare,
    ))
}

struct Summary<'a> {
    model: &'a Model,
    tally: &'a Tally,
    is_weighted: bool,
    /// Of the normal distribution, for the confidence level.
    quantile: f64,
}

impl Summary<'_> {
    fn mission(&self, at: usize, time: Option<f64>, limit: usize) -> SimulatedMission {
        let cut_set = |faults: &Vec<usize>| {
            let mut events: Vec<String> =
                faults.iter().map(|&fault| self.model.faults[fault].name.clone()).collect();
            events.sort();
            SimulatedCutSet { events, probability: self.estimate(self.tally.including(faults, at)) }
        };
        let mut cut_sets: Vec<SimulatedCutSet> =
            self.tally.minimal_histories().into_iter().map(cut_set).collect();
        cut_sets.sort_by(|a, b| b.probability.estimate.total_cmp(&a.probability.estimate));
        cut_sets.truncate(limit);
        SimulatedMission { time, hazard: self.estimate(self.tally.including(&[], at)), cut_sets }
    }

    /// Wilson's interval for a count, and the normal one for weights.
    fn estimate(&self, Sums { hits, weights, squares }: Sums) -> Estimate {
        let (runs, z) = (self.tally.runs as f64, self.quantile);
        let estimate = weights / runs;
        let around = |centre: f64, width: f64| {
            [
                (centre - width).clamp(0.0, estimate.min(1.0)),
                (centre + width).max(estimate).min(1.0),
            ]
        };
        let interval = if self.is_weighted {
            let variance = (squares / runs - estimate * estimate).max(0.0) / (runs - 1.0);
            (weights * weights >= LEAST_EFFECTIVE_HITS * squares && squares > 0.0)
                .then(|| around(estimate, z * variance.sqrt()))
        } else {
            let (prior, spread) = (z * z / runs, estimate * (1.0 - estimate) / runs);
            Some(around(
                (estimate + prior / 2.0) / (1.0 + prior),
                z * (spread + prior / (4.0 * runs)).sqrt() / (1.0 + prior),
            ))
        };
        Estimate { estimate, interval, hits }
    }
}
