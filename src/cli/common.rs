//! The arguments that several subcommands share.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum};
use cutrank::{Model, Options, Progress, Scheduler};

use super::endings::{Content, settle};
use super::output::Outputs;
use super::{Failure, watch};

/// Which figures are wanted.
#[derive(Args)]
pub struct Question {
    /// A mission time, in the model's unit or with one, as in 15y; repeatable. Replaces `mission_times`
    #[arg(long = "time", value_name = "T", allow_negative_numbers = true, value_parser = time)]
    times: Vec<String>,

    /// A hazard to analyse; repeatable [default: all]
    #[arg(long = "hazard", value_name = "NAME")]
    hazards: Vec<String>,
}

/// How the solver works.
#[derive(Args)]
pub struct Solving {
    /// What the choices of a statechart may know
    #[arg(long, value_enum, default_value = "timed")]
    scheduler: SchedulerName,

    #[command(flatten)]
    precision: Precision,

    #[command(flatten)]
    pub effort: Effort,
}

#[derive(Args)]
pub struct Precision {
    /// The relative error of each probability [default: 1e-8]
    #[arg(long, value_name = "EPS", allow_negative_numbers = true)]
    precision: Option<f64>,
}

/// What the work may take, and what is shown of it.
#[derive(Args)]
pub struct Effort {
    /// Stop with exit status 3 beyond this many configurations [default: 20000000]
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

/// Where the results go, and in which form.
#[derive(Args)]
pub struct Destination {
    /// The form of the results [default: what the name of the output promises, else table]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the results to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchedulerName {
    /// The clock: the true worst case
    Timed,
    /// The number of jumps, as in the papers
    Step,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
}

/// Writes some results in one form.
pub type View<T> = fn(&T, &mut dyn Write) -> io::Result<()>;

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
    let mut depth = 0;
    let separates = |c: char| {
        depth += i32::from(matches!(c, '[' | '(')) - i32::from(matches!(c, ']' | ')'));
        c == ',' && depth <= 0
    };
    let all = lists.join(",");
    all.split(separates).map(str::trim).filter(|_| !lists.is_empty()).map(String::from).collect()
}

fn time(text: &str) -> Result<String, &'static str> {
    let has_unit =
        text.starts_with(|c: char| c.is_ascii_digit() || c == '.') && !text.contains(',');
    if has_unit || text.parse::<f64>().is_ok() {
        Ok(text.to_owned())
    } else {
        Err("give one number; repeat --time for more")
    }
}

impl Question {
    pub fn apply(&self, options: Options, model: &Model) -> Result<Options, cutrank::Error> {
        let timed = self.times.iter().try_fold(options, |options, text| {
            text.parse().or_else(|_| model.time(text)).map(|time| options.time(time))
        })?;
        Ok(self.hazards.iter().fold(timed, Options::hazard))
    }
}

impl Solving {
    pub fn options(&self) -> Options {
        let options = Options::new().scheduler(match self.scheduler {
            SchedulerName::Timed => Scheduler::Timed,
            SchedulerName::Step => Scheduler::Step,
        });
        self.precision.apply(options)
    }
}

impl Precision {
    pub fn apply(&self, options: Options) -> Options {
        self.precision.into_iter().fold(options, Options::precision)
    }
}

impl Effort {
    /// Does some work within these limits, and shows its progress.
    pub fn spend<T>(&self, options: Options, work: impl FnOnce(&Options) -> T) -> T {
        let (progress, start) = (Progress::new(), Instant::now());
        let options = self.max_states.into_iter().fold(options, Options::max_states);
        let options = self.max_memory.into_iter().fold(options, Options::max_memory);
        let options = options.reduce(!self.no_reduce).progress(&progress);
        let found = watch::showing(&progress, || work(&options));
        if self.stats {
            watch::show_stages(&progress.stages(), start.elapsed());
        }
        found
    }
}

impl Destination {
    /// Refuses an output that cannot be written. Of the views as text, JSON and CSV, gives the one that
    /// is wanted.
    pub fn prepare<T>(
        &self,
        outputs: &mut Outputs<'_>,
        folder: Option<&PathBuf>,
        [text, json, csv]: [View<T>; 3],
    ) -> Result<View<T>, Failure> {
        const OFFERED: [Content; 3] = [Content::Text, Content::Json, Content::Csv];
        outputs.foresee(self.output.iter(), folder)?;
        let chosen = self.format.map(|format| OFFERED[format as usize]);
        Ok(match settle(self.output.as_deref(), chosen, &OFFERED)? {
            Content::Json => json,
            Content::Csv => {
                outputs.mark_as_sheet(self.output.as_deref());
                csv
            }
            _ => text,
        })
    }

    /// Does some work whose one output goes here, once that is known to be possible.
    pub fn deliver<T>(
        &self,
        model: &Model,
        work: impl FnOnce() -> Result<T, cutrank::Error>,
        views: [View<T>; 3],
    ) -> Result<(), Failure> {
        let found;
        let mut outputs = Outputs::sparing(model.files());
        let view = self.prepare(&mut outputs, None, views)?;
        found = work()?;
        let found = &found;
        outputs.add_streamed(self.output.as_deref(), move |out| view(found, out))?;
        outputs.write()
    }
}
