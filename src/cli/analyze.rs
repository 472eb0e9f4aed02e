//! `cutrank analyze`.

use std::path::PathBuf;

use clap::Args;
use cutrank::{Measure, Options, Results};

use super::common::{Destination, Limit, Question, Solving, limit};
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

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    solving: Solving,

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

    /// Also give the expected number of hazards among N independent units, and the chance of any
    #[arg(long, value_name = "N")]
    fleet: Option<u64>,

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

    #[command(flatten)]
    destination: Destination,

    /// Also write a self-contained HTML report
    #[arg(long, value_name = "FILE.html", value_parser = report_path)]
    report: Option<PathBuf>,

    /// Also write each chart into this folder, as SVG
    #[arg(long, value_name = "DIR")]
    charts: Option<PathBuf>,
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
        let (options, model) = (self.options()?, self.model.load()?);
        let options = self.fleet.into_iter().fold(options, Options::fleet);
        let options = self.question.apply(options, &model)?;
        let results;
        let mut outputs = Outputs::sparing(model.files());
        outputs
            .foresee(self.destination.output.iter().chain(&self.report), self.charts.as_deref())?;
        results = self.solving.effort.spend(options, |options| model.analyze(options))?;
        show_warnings(&results.warnings);
        if let Some(path) = &self.report {
            outputs.add(Some(path), results.to_html())?;
        }
        if let Some(folder) = &self.charts {
            for chart in results.charts() {
                outputs.add(Some(&folder.join(chart.file_name)), chart.svg)?;
            }
        }
        let view = self.destination.pick::<Results>([
            |r, out| r.write_text(out),
            |r, out| r.write_json(out),
            |r, out| r.write_csv(out),
        ]);
        let results = &results;
        outputs.add_streamed(self.destination.output.as_deref(), move |out| view(results, out))?;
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
        let mut options =
            self.solving.options().curves(self.report.is_some() || self.charts.is_some());
        options =
            self.limit.into_iter().fold(options, |options, Limit(limit)| options.limit(limit));
        options = self.max_order.into_iter().fold(options, Options::max_order);
        options = self.cut_off.into_iter().fold(options, Options::cut_off);
        options = self.trials.into_iter().fold(options, Options::trials).seed(self.seed);
        options = options
            .prime_implicants(self.prime_implicants)
            .cut_set_importance(self.cut_set_importance);
        Ok(self
            .measures
            .as_deref()
            .map(measures)
            .transpose()?
            .into_iter()
            .fold(options, Options::measures))
    }
}
