//! The groups of arguments that several subcommands share.

use std::time::Instant;

use clap::{Args, ValueEnum};
use cutrank::{EngineChoice, Model, Options, Progress, Scheduler};

use super::early_end::report_if_interrupted;
use super::progress;

/// Which hazards and mission times are wanted.
#[derive(Args)]
pub struct Selection {
    /// A mission time, in the model's unit or with one, as in 15y; repeatable. Replaces `mission_times`
    #[arg(long = "time", value_name = "T", allow_negative_numbers = true, value_parser = time)]
    times: Vec<String>,

    /// A hazard to analyse; repeatable [default: all]
    #[arg(long = "hazard", value_name = "NAME")]
    hazards: Vec<String>,
}

/// How the solver works.
#[derive(Args)]
pub struct SolverArguments {
    /// What the choices of a statechart may know
    #[arg(long, value_enum, default_value = "timed")]
    scheduler: SchedulerName,

    /// How a statechart is solved
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,

    /// The relative width to aim for, where a statechart's figure is bounded or sampled [default: 0.01]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    gap: Option<f64>,

    #[command(flatten)]
    precision: Precision,

    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Precision {
    /// The relative error of each probability [default: 1e-8]
    #[arg(long, value_name = "EPS", allow_negative_numbers = true)]
    precision: Option<f64>,
}

/// The limits on memory and states, and the display of what was used.
#[derive(Args)]
pub struct Resources {
    /// Build the whole state space, and stop with exit status 3 beyond this many configurations; under
    /// --engine exact or bounds, the budget of states [default: 20000000]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,

    /// The megabytes beyond which a statechart stops with exit status 3, and a fault tree gets bounds
    /// [default: 8000 and 2000]
    #[arg(long, value_name = "MB")]
    max_memory: Option<usize>,

    /// Do not make a statechart smaller before solving it; no figure depends on that
    #[arg(long)]
    no_reduce: bool,

    /// Show the size and the time of each stage, on standard error
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchedulerName {
    /// The clock: the true worst case
    Timed,
    /// The number of jumps, as in the papers
    Step,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// The first of the others that can answer
    Auto,
    /// To the precision, or exit status 3
    Exact,
    /// Guaranteed bounds, with --max-states as their budget
    Bounds,
    /// Confidence intervals from random runs
    Sampling,
}

/// How many to list, if not all.
#[derive(Clone, Copy)]
pub struct Limit(pub Option<usize>);

pub fn limit(text: &str) -> Result<Limit, &'static str> {
    match text {
        "all" => Ok(Limit(None)),
        _ => text
            .parse()
            .map(|count| Limit(Some(count)))
            .map_err(|_| "give a whole number, or `all`"),
    }
}

/// Splits lists at their commas. Those within a name such as `[a, b]` or `link[1, 2]` belong to it.
pub fn fault_names(lists: &[String]) -> Vec<String> {
    if lists.is_empty() {
        return Vec::new();
    }
    let mut depth = 0;
    let separates = |c: char| {
        match c {
            '[' | '(' => depth += 1,
            ']' | ')' => depth -= 1,
            _ => {}
        }
        c == ',' && depth <= 0
    };
    lists.join(",").split(separates).map(|name| name.trim().to_owned()).collect()
}

/// Checks only the shape of a time. Its unit can be converted once the model is loaded.
fn time(text: &str) -> Result<String, &'static str> {
    let has_unit =
        text.starts_with(|c: char| c.is_ascii_digit() || c == '.') && !text.contains(',');
    if has_unit || text.parse::<f64>().is_ok() {
        Ok(text.to_owned())
    } else {
        Err("give one number; repeat --time for more")
    }
}

impl Selection {
    pub fn apply(&self, options: Options, model: &Model) -> Result<Options, cutrank::Error> {
        let timed = self.times.iter().try_fold(options, |options, text| {
            text.parse().or_else(|_| model.time(text)).map(|time| options.time(time))
        })?;
        Ok(self.hazards.iter().fold(timed, Options::hazard))
    }
}

impl SolverArguments {
    pub fn options(&self) -> Options {
        let options = Options::new().scheduler(match self.scheduler {
            SchedulerName::Timed => Scheduler::Timed,
            SchedulerName::Step => Scheduler::Step,
        });
        let options = options.engine(match self.engine {
            EngineName::Auto => EngineChoice::Auto,
            EngineName::Exact => EngineChoice::Exact,
            EngineName::Bounds => EngineChoice::Bounds,
            EngineName::Sampling => EngineChoice::Sampling,
        });
        self.precision.apply(self.gap.into_iter().fold(options, Options::gap))
    }
}

impl Precision {
    pub fn apply(&self, options: Options) -> Options {
        match self.precision {
            Some(precision) => options.precision(precision),
            None => options,
        }
    }
}

impl Resources {
    /// Does some work within these limits, and shows its progress.
    pub fn run<T>(&self, mut options: Options, work: impl FnOnce(&Options) -> T) -> T {
        let progress = Progress::new();
        let start = Instant::now();
        if let Some(states) = self.max_states {
            options = options.max_states(states);
        }
        if let Some(megabytes) = self.max_memory {
            options = options.max_memory(megabytes);
        }
        let options = options.reduce(!self.no_reduce).progress(&progress);
        let watched = || progress::show_during(&progress, || work(&options));
        let found = report_if_interrupted(&progress, watched);
        if self.stats {
            progress::show_stages(&progress.stages(), start.elapsed());
        }
        found
    }
}
