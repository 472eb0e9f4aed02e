//! `cutrank analyze`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cutrank::{Measure, Options, Scheduler};

use super::output::Outputs;
use super::{Failure, ModelArguments, NOT_MET, show_warnings};

const TREES: &str = "Options for fault trees";

/// Find the minimal cut sets, their probabilities, and the importance of faults and components
#[derive(Args)]
#[command(after_help = "\
Examples:
  cutrank analyze models/odometer.yaml --time 1000 --set radar_fail=0.04
  cutrank analyze models/odometer.yaml --report odometer.html --charts charts
  cutrank analyze trees/circuit.yaml --measures all --format json -o circuit.json")]
pub struct Analyze {
    #[command(flatten)]
    model: ModelArguments,

    /// A mission time, in the model's unit or with one, as in 15y; repeatable. Replaces `mission_times`
    #[arg(long = "time", value_name = "T", allow_negative_numbers = true, value_parser = time)]
    times: Vec<String>,

    /// A hazard to analyse; repeatable [default: all]
    #[arg(long = "hazard", value_name = "NAME")]
    hazards: Vec<String>,

    /// What the choices of a statechart may know
    #[arg(long, value_enum, default_value = "timed")]
    scheduler: SchedulerName,

    /// The relative error of each probability [default: 1e-8]
    #[arg(long, value_name = "EPS", allow_negative_numbers = true)]
    precision: Option<f64>,

    /// How many cut sets to list, most probable first [default: 100]
    #[arg(long, value_name = "N|all", value_parser = limit, allow_negative_numbers = true)]
    limit: Option<Limit>,

    /// Leave out cut sets of more than N faults
    #[arg(long, value_name = "N")]
    max_order: Option<usize>,

    /// `all`, `none`, or some of structural, birnbaum, barlow_proschan, fussell_vesely,
    /// fussell_vesely_rare_event, criticality, diagnostic, raw, rrw, model_fussell_vesely,
    /// model_barlow_proschan, model_rrw and model_elasticity, with commas between
    /// [default: the first four]
    #[arg(long, value_name = "LIST")]
    measures: Option<String>,

    /// Stop with exit status 3 beyond this many configurations [default: 20000000]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,

    /// Give a fault tree bounds if its diagram needs more megabytes than this [default: 2000]
    #[arg(long, value_name = "MB", help_heading = TREES)]
    max_memory: Option<usize>,

    /// List only cut sets of at least this probability, and say what that drops
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = TREES)]
    cut_off: Option<f64>,

    /// Count and list prime implicants instead of minimal cut sets
    #[arg(long, help_heading = TREES)]
    prime_implicants: bool,

    /// Give each listed cut set its Barlow-Proschan importance
    #[arg(long, help_heading = TREES)]
    cut_set_importance: bool,

    /// Sample the random deviates this many times, for a mean, quantiles and a histogram
    #[arg(long, value_name = "N", help_heading = TREES)]
    trials: Option<usize>,

    /// The seed of the trials
    #[arg(long, value_name = "N", default_value_t = 0, requires = "trials", help_heading = TREES)]
    seed: u64,

    /// The form of the results
    #[arg(long, value_enum, default_value = "table")]
    format: Format,

    /// Write the results to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Also write a self-contained HTML report
    #[arg(long, value_name = "FILE.html", value_parser = report_path)]
    report: Option<PathBuf>,

    /// Also write each chart into this folder, as SVG
    #[arg(long, value_name = "DIR")]
    charts: Option<PathBuf>,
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

#[derive(Clone, Copy)]
struct Limit(Option<usize>);

fn limit(text: &str) -> Result<Limit, &'static str> {
    match text {
        "all" => Ok(Limit(None)),
        _ => text
            .parse()
            .map(|count| Limit(Some(count)))
            .map_err(|_| "give a whole number, or `all`"),
    }
}

fn time(text: &str) -> Result<String, &'static str> {
    let is_one_time = text.parse::<f64>().is_ok()
        || text.starts_with(|c: char| c.is_ascii_digit() || c == '.') && !text.contains(',');
    if is_one_time { Ok(text.to_owned()) } else { Err("give one number; repeat --time for more") }
}

/// With `--report *.yaml`, the shell would offer a model to be overwritten.
fn report_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_model = [".yaml", ".yml", ".json", ".xml"]
        .iter()
        .any(|ending| text.to_lowercase().ends_with(ending));
    if is_model { Err("end the name with .html") } else { Ok(text.into()) }
}

fn measures(list: &str) -> Result<Vec<Measure>, cutrank::Error> {
    match list.trim() {
        "all" => Ok(Measure::ALL.to_vec()),
        "none" => Ok(Vec::new()),
        _ => list.split(',').map(|name| name.trim().parse()).collect(),
    }
}

impl Analyze {
    pub fn run(self) -> Result<(), Failure> {
        let mut options = self.options()?;
        let model = self.model.load()?;
        for text in &self.times {
            options = options.time(text.parse().or_else(|_| model.time(text))?);
        }
        let results;
        let mut outputs = Outputs::sparing(model.files());
        outputs.foresee(self.output.iter().chain(&self.report), self.charts.as_deref())?;
        results = model.analyze(&options)?;
        show_warnings(&results.warnings);
        if let Some(path) = &self.report {
            outputs.add(Some(path), results.to_html())?;
        }
        if let Some(folder) = &self.charts {
            for chart in results.charts() {
                outputs.add(Some(&folder.join(chart.file_name)), chart.svg)?;
            }
        }
        outputs.add_streamed(self.output.as_deref(), |out| match self.format {
            Format::Table => results.write_text(out),
            Format::Json => results.write_json(out),
            Format::Csv => results.write_csv(out),
        })?;
        outputs.write()?;
        if results.meets_requirements() {
            return Ok(());
        }
        Err(Failure {
            message: "A requirement is violated or too close to call.".to_owned(),
            status: NOT_MET,
        })
    }

    fn options(&self) -> Result<Options, cutrank::Error> {
        let mut options = Options::new().curves(self.report.is_some() || self.charts.is_some());
        options = options.scheduler(match self.scheduler {
            SchedulerName::Timed => Scheduler::Timed,
            SchedulerName::Step => Scheduler::Step,
        });
        options = self.hazards.iter().fold(options, Options::hazard);
        options = self.precision.into_iter().fold(options, Options::precision);
        options =
            self.limit.into_iter().fold(options, |options, Limit(limit)| options.limit(limit));
        options = self.max_order.into_iter().fold(options, Options::max_order);
        options = self.max_memory.into_iter().fold(options, Options::max_memory);
        options = self.cut_off.into_iter().fold(options, Options::cut_off);
        options = self.trials.into_iter().fold(options, Options::trials).seed(self.seed);
        options = options
            .prime_implicants(self.prime_implicants)
            .cut_set_importance(self.cut_set_importance);
        options = self.max_states.into_iter().fold(options, Options::max_states);
        Ok(self
            .measures
            .as_deref()
            .map(measures)
            .transpose()?
            .into_iter()
            .fold(options, Options::measures))
    }
}
