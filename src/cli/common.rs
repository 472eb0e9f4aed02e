//! The arguments that several subcommands share.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cutrank::{Model, Options, Scheduler};

use super::Failure;
use super::output::Outputs;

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

    /// The relative error of each probability [default: 1e-8]
    #[arg(long, value_name = "EPS", allow_negative_numbers = true)]
    precision: Option<f64>,

    /// Stop with exit status 3 beyond this many configurations [default: 20000000]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,
}

/// Where the results go, and in which form.
#[derive(Args)]
pub struct Destination {
    /// The form of the results
    #[arg(long, value_enum, default_value = "table")]
    format: Format,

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
        self.max_states
            .into_iter()
            .fold(self.precision.into_iter().fold(options, Options::precision), Options::max_states)
    }
}

impl Destination {
    /// The one that was asked for, of the views as text, JSON and CSV.
    pub fn pick<T>(&self, views: [View<T>; 3]) -> View<T> {
        views[self.format as usize]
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
        outputs.foresee(self.output.iter(), None)?;
        found = work()?;
        outputs.add_streamed(self.output.as_deref(), |out| self.pick(views)(&found, out))?;
        outputs.write()
    }
}
