//! What to compute, and how exactly.

use super::capabilities::Feature;
use crate::bdd::Budget;
use crate::diagnostic::{Error, Result, Setting};
use crate::importance::Measure;
use crate::model::Model;
use crate::progress::Progress;
use crate::resources::{MEGABYTE, Resources};
use crate::results::Scheduler;
use crate::text::exact_number;

const PRECISIONS: std::ops::RangeInclusive<f64> = 1e-14..=0.1;
/// States are numbered in 32 bits, with room for the choices between them.
const MOST_STATES: usize = 1 << 30;
const GAPS: std::ops::RangeInclusive<f64> = 1e-12..=10.0;
const TRIALS: std::ops::RangeInclusive<usize> = 2..=100_000_000;

/// How a statechart is solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum EngineChoice {
    /// By the first of the other three that can answer.
    #[default]
    Auto,
    /// To the precision, or not at all.
    Exact,
    /// For guaranteed bounds, as close as the gap if the limit on states allows.
    Bounds,
    /// By random runs, for confidence intervals.
    Sampling,
}

/// The settings of an analysis. Each method returns the changed settings.
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    pub(crate) times: Vec<f64>,
    pub(crate) hazards: Vec<String>,
    pub(crate) scheduler: Scheduler,
    pub(crate) precision: f64,
    pub(crate) engine: EngineChoice,
    pub(crate) gap: f64,
    pub(crate) limit: usize,
    /// If there are any, the names of the faults of each cut set to list.
    pub(crate) cut_sets: Vec<Vec<String>>,
    pub(crate) max_order: Option<usize>,
    pub(crate) measures: Vec<Measure>,
    /// Whether nobody has chosen them. A statechart or a dynamic tree then adds the elasticity.
    pub(crate) has_default_measures: bool,
    pub(crate) resources: Resources,
    pub(crate) curves: bool,
    pub(crate) report: bool,
    /// Whether a statechart's cut sets get their runs and orders.
    pub(crate) runs: bool,
    /// The memory for a decision diagram, in megabytes.
    pub(crate) diagram_megabytes: usize,
    pub(crate) cut_off: Option<f64>,
    pub(crate) prime_implicants: bool,
    pub(crate) cut_set_importance: bool,
    pub(crate) trials: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) fleet: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            times: Vec::new(),
            hazards: Vec::new(),
            scheduler: Scheduler::Timed,
            precision: 1e-8,
            engine: EngineChoice::Auto,
            gap: 0.01,
            limit: 100,
            cut_sets: Vec::new(),
            max_order: None,
            measures: Measure::CLASSICAL.to_vec(),
            has_default_measures: true,
            resources: Resources::default(),
            curves: true,
            report: false,
            runs: true,
            diagram_megabytes: 2000,
            cut_off: None,
            prime_implicants: false,
            cut_set_importance: false,
            trials: None,
            seed: 0,
            fleet: None,
        }
    }
}

impl Options {
    /// The defaults: every hazard, at the model's mission times.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a mission time. Those given replace the model's.
    pub fn time(mut self, time: f64) -> Self {
        self.times.push(time + 0.0);
        self
    }

    /// Adds a hazard to analyse. If none is given, all are.
    pub fn hazard(mut self, name: impl Into<String>) -> Self {
        let name = name.into();
        if !self.hazards.contains(&name) {
            self.hazards.push(name);
        }
        self
    }

    /// Sets what choices may know.
    pub fn scheduler(self, scheduler: Scheduler) -> Self {
        Self { scheduler, ..self }
    }

    /// Sets the relative error of each probability, from 1e-14 to 0.1. The default is 1e-8.
    pub fn precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// Sets how a statechart is solved. A static tree heeds `Exact` and `Bounds`.
    pub fn engine(self, engine: EngineChoice) -> Self {
        Self { engine, ..self }
    }

    /// Sets the relative width to aim for, where a statechart's figure is bounded or sampled. The
    /// default is 0.01.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Adds a minimal cut set to list, by the names of its faults. If any is given, just those are
    /// listed, wherever they rank.
    pub fn cut_set(mut self, faults: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.cut_sets.push(faults.into_iter().map(Into::into).collect());
        self.limit(None)
    }

    /// Sets how many cut sets are listed, or with `None` lists all. The default is 100.
    pub fn limit(self, limit: Option<usize>) -> Self {
        Self { limit: limit.unwrap_or(usize::MAX), ..self }
    }

    /// Leaves larger cut sets out of the list and the counts. Every other figure covers them.
    pub fn max_order(self, max_order: usize) -> Self {
        Self { max_order: Some(max_order), ..self }
    }

    /// Sets the importance measures. The default is structural, Birnbaum, Barlow-Proschan and
    /// Fussell-Vesely, and for a statechart or a dynamic tree also the elasticity.
    pub fn measures(self, measures: impl IntoIterator<Item = Measure>) -> Self {
        let measures: std::collections::BTreeSet<Measure> = measures.into_iter().collect();
        Self { measures: measures.into_iter().collect(), has_default_measures: false, ..self }
    }

    /// Sets how many configurations exploration may store. The default is 20 million. With fewer,
    /// [`EngineChoice::Auto`] builds a statechart's whole state space or fails.
    pub fn max_states(mut self, max_states: usize) -> Self {
        self.resources.max_states = max_states.min(MOST_STATES);
        self
    }

    /// Sets whether a statechart is made smaller, in ways that change no figure. It is by default.
    pub fn reduce(mut self, reduce: bool) -> Self {
        self.resources.reduces = reduce;
        self
    }

    /// Sets the handle through which another thread can watch the work, or cancel it.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.resources.progress = progress.clone();
        self
    }

    /// Sets whether probabilities over time are computed, as [`Curves`](crate::Curves). They are by
    /// default.
    pub fn curves(self, curves: bool) -> Self {
        Self { curves, ..self }
    }

    /// Sets whether all else that a full report shows is worked out: rate sensitivities, failure
    /// effects and the diagrams. It is not by default, because it solves each hazard some dozens of times.
    pub fn report(self, report: bool) -> Self {
        Self { report, ..self }
    }

    /// Sets the memory in megabytes. A tree whose diagram needs more gets bounds instead of exact
    /// figures, and a statechart an error. The default is 2000 for a diagram and 8000 for a statechart.
    pub fn max_memory(mut self, megabytes: usize) -> Self {
        self.resources.max_bytes = megabytes.saturating_mul(MEGABYTE);
        Self { diagram_megabytes: megabytes, ..self }
    }

    /// Lists only those cut sets that have at least this probability. In a statechart or a dynamic
    /// tree, that is the model-based one.
    pub fn cut_off(self, probability: f64) -> Self {
        Self { cut_off: Some(probability), ..self }
    }

    /// Sets whether a static tree's prime implicants take the place of its minimal cut sets.
    pub fn prime_implicants(self, prime_implicants: bool) -> Self {
        Self { prime_implicants, ..self }
    }

    /// Sets whether each listed cut set of a static tree gets its Barlow-Proschan importance.
    pub fn cut_set_importance(self, cut_set_importance: bool) -> Self {
        Self { cut_set_importance, ..self }
    }

    /// Samples the random deviates in this many trials.
    pub fn trials(self, trials: usize) -> Self {
        Self { trials: Some(trials), ..self }
    }

    /// Sets the seed of the trials, or of a simulation. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Also gives each hazard's figures for this many independent units.
    pub fn fleet(self, units: u64) -> Self {
        Self { fleet: Some(units), ..self }
    }

    /// The words that give on a command line what differs from the defaults and can change a result.
    pub(crate) fn arguments(&self) -> Vec<String> {
        let (usual, mut words) = (Self::new(), Vec::new());
        let count =
            |count: usize| if count == usize::MAX { "all".to_owned() } else { count.to_string() };
        let measures: Vec<&str> = self.measures.iter().map(|measure| measure.name()).collect();
        let measures = match measures.len() {
            0 => "none".to_owned(),
            all if all == Measure::ALL.len() => "all".to_owned(),
            _ => measures.join(","),
        };
        let Resources { max_states, max_bytes, .. } = self.resources;
        let times = self.times.iter().map(|&time| ("--time", Some(exact_number(time))));
        let hazards = self.hazards.iter().map(|name| ("--hazard", Some(name.clone())));
        let cut_sets = self.cut_sets.iter().map(|names| ("--cut-set", Some(names.join(","))));
        let engine = format!("{:?}", self.engine).to_lowercase();
        for (option, value) in times.chain(hazards).chain(cut_sets).chain([
            ("--engine", (self.engine != usual.engine).then_some(engine)),
            ("--gap", (self.gap != usual.gap).then(|| exact_number(self.gap))),
            ("--scheduler", (self.scheduler == Scheduler::Step).then(|| "step".to_owned())),
            (
                "--precision",
                (self.precision != usual.precision).then(|| format!("{:e}", self.precision)),
            ),
            (
                "--limit",
                (self.limit != usual.limit && self.cut_sets.is_empty()).then(|| count(self.limit)),
            ),
            ("--max-order", self.max_order.map(|order| order.to_string())),
            ("--measures", (!self.has_default_measures).then_some(measures)),
            ("--fleet", self.fleet.map(|units| units.to_string())),
            ("--cut-off", self.cut_off.map(exact_number)),
            ("--trials", self.trials.map(count)),
            (
                "--seed",
                (self.trials.is_some() || self.seed != usual.seed).then(|| self.seed.to_string()),
            ),
            ("--max-states", (max_states != usual.resources.max_states).then(|| count(max_states))),
            ("--max-memory", self.has_given_memory().then(|| count(max_bytes / MEGABYTE))),
        ]) {
            words.extend(value.into_iter().flat_map(|value| [option.to_owned(), value]));
        }
        let flags = [
            ("--prime-implicants", self.prime_implicants),
            ("--cut-set-importance", self.cut_set_importance),
            ("--no-reduce", !self.resources.reduces),
        ];
        words.extend(flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0.to_owned()));
        words
    }

    pub(crate) fn validate(&self, model: &Model) -> Result<()> {
        if self.fleet == Some(0) {
            return Err(Error::input("a fleet cannot have 0 units").help("give 1 or more"));
        }
        if self.prime_implicants {
            model.kind().require(Feature::PrimeImplicants)?;
        }
        if self.cut_set_importance {
            model.kind().require(Feature::CutSetImportance)?;
        }
        match self.engine {
            EngineChoice::Bounds => model.kind().require(Feature::BoundsEngine)?,
            EngineChoice::Sampling => model.kind().require(Feature::SamplingEngine)?,
            EngineChoice::Auto | EngineChoice::Exact => {}
        }
        if let Some(cut_off) = self.cut_off.filter(|cut_off| !(0.0..=1.0).contains(cut_off)) {
            return Err(Error::input(format!("the cut-off cannot be {}", exact_number(cut_off)))
                .help("give a probability"));
        }
        if let Some(trials) = self.trials.filter(|trials| !TRIALS.contains(trials)) {
            return Err(Error::input(format!("there cannot be {trials} trials")).help(format!(
                "give {} to {}",
                TRIALS.start(),
                TRIALS.end()
            )));
        }
        if let Some(&time) = self.times.iter().find(|time| !(0.0..f64::INFINITY).contains(*time)) {
            return Err(Error::input(format!("a mission time cannot be {}", exact_number(time)))
                .help("give a finite time of 0 or more"));
        }
        if !GAPS.contains(&self.gap) {
            return Err(Error::input(format!("the gap cannot be {}", exact_number(self.gap)))
                .help(format!(
                    "give a relative width from {:e} to {}, such as 0.01",
                    GAPS.start(),
                    GAPS.end()
                )));
        }
        if !PRECISIONS.contains(&self.precision) {
            return Err(Error::input(format!(
                "the precision cannot be {}",
                exact_number(self.precision)
            ))
            .help(format!(
                "give a relative error from {:e} to {}",
                PRECISIONS.start(),
                PRECISIONS.end()
            )));
        }
        Ok(())
    }

    /// The limit on states, if it is not the default.
    pub(crate) fn given_max_states(&self) -> Option<usize> {
        Some(self.resources.max_states).filter(|&most| most != Resources::default().max_states)
    }

    pub(crate) fn has_fewer_states_than_usual(&self) -> bool {
        self.resources.max_states < Resources::default().max_states
    }

    pub(crate) fn has_given_memory(&self) -> bool {
        self.resources.max_bytes != Resources::default().max_bytes
            || self.diagram_megabytes != Self::default().diagram_megabytes
    }

    pub(crate) fn has_less_memory_than_usual(&self) -> bool {
        self.resources.max_bytes < Resources::default().max_bytes
    }

    /// Runs one command. Work that is cancelled may stop anywhere, so whatever it returns is discarded.
    pub(crate) fn unless_cancelled<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.resources.progress.check_cancelled()?;
        let found = work();
        self.resources.progress.check_cancelled()?;
        found
    }

    /// The same options for one of many small jobs, whose stages would flood the list.
    pub(crate) fn unwatched(&self) -> Self {
        let mut options = self.clone();
        options.resources.progress = self.resources.progress.unwatched();
        options
    }

    /// Those that an exploration depends on, for the key of a cache.
    pub(crate) fn exploration_settings(&self) -> String {
        let Resources { max_states, max_bytes, reduces, .. } = self.resources;
        format!("{:?} {max_states} {max_bytes} {reduces}", self.scheduler)
    }

    /// What one decision diagram may use.
    pub(crate) fn budget(&self) -> Budget {
        Budget::of_megabytes(self.diagram_megabytes)
            .cancelled_by(self.resources.progress.cancellation_flag())
    }

    /// The measures of a statechart or a dynamic tree.
    pub(crate) fn measures_of_behaviour(&self) -> Vec<Measure> {
        let own = self.has_default_measures.then_some(Measure::ModelElasticity);
        self.measures.iter().copied().chain(own).collect()
    }

    /// The mission times in force, each once.
    pub(crate) fn times_for(&self, model: &Model) -> Result<Vec<f64>> {
        let given = if self.times.is_empty() { &model.mission_times } else { &self.times };
        if given.is_empty() {
            return Err(Error::input("the results depend on time, but there is no mission time")
                .help("give one, or add `mission_times: [1000]` to the model")
                .setting(Setting::Time));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        Ok(given.iter().copied().filter(|time| seen.insert(time.to_bits())).collect())
    }
}
