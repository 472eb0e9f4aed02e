//! `cutrank analyze`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cutrank::{Measure, Options, Results};

use super::arguments::{Limit, Selection, SolverArguments, fault_names, limit};
use super::destination::Writable;
use super::failure::{Failure, NOT_MET, show_warnings};
use super::file_format::{Content, choose_format};
use super::model_arguments::ModelArguments;
use super::output::Outputs;
use super::pictures::Pictures;

const TREES: &str = "Options for fault trees";
const OPEN_PSA_MEASURES: [Measure; 5] =
    [Measure::Birnbaum, Measure::Criticality, Measure::Diagnostic, Measure::Raw, Measure::Rrw];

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
    selection: Selection,

    #[command(flatten)]
    solver: SolverArguments,

    /// How many cut sets to list, most probable first [default: 100]
    #[arg(long, value_name = "N|all", value_parser = limit, allow_negative_numbers = true)]
    limit: Option<Limit>,

    /// List just this minimal cut set, wherever it ranks; repeatable
    #[arg(long = "cut-set", value_name = "A,B,C", conflicts_with_all = ["limit", "cut_off", "max_order", "prime_implicants"])]
    cut_sets: Vec<String>,

    /// Leave out cut sets of more than N faults
    #[arg(long, value_name = "N")]
    max_order: Option<usize>,

    /// `all`, `none`, or some of structural, birnbaum, barlow_proschan, fussell_vesely,
    /// fussell_vesely_rare_event, criticality, diagnostic, raw, rrw, model_fussell_vesely,
    /// model_barlow_proschan, model_rrw and model_elasticity, with commas between
    /// [default: the first four, and for a statechart or a dynamic tree model_elasticity]
    #[arg(long, value_name = "LIST")]
    measures: Option<String>,

    /// Also give the expected number of hazards among N independent units, and the probability of any
    #[arg(long, value_name = "N")]
    fleet: Option<u64>,

    /// Also put curves, rate sensitivities and failure effects into the JSON
    #[arg(long)]
    full: bool,

    /// List only cut sets of at least this probability; for a statechart or a dynamic tree, that is
    /// the model-based one
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    cut_off: Option<f64>,

    /// Sample the random deviates this many times, for a mean, quantiles and a histogram
    #[arg(long, value_name = "N")]
    trials: Option<usize>,

    /// The seed of the trials, and of any random runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Count and list prime implicants instead of minimal cut sets
    #[arg(long, help_heading = TREES)]
    prime_implicants: bool,

    /// Give each listed cut set its Barlow-Proschan importance
    #[arg(long, help_heading = TREES)]
    cut_set_importance: bool,

    /// The form of the results [default: what the name of the output promises, else table]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the results to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Also write the report: one self-contained HTML file, or Markdown if the name ends in .md
    #[arg(long, value_name = "FILE.html", value_parser = report_path)]
    report: Option<PathBuf>,

    #[command(flatten)]
    pictures: Pictures,

    /// Also write each table of the report into this folder, as CSV
    #[arg(long, value_name = "DIR")]
    tables: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    Markdown,
    Html,
    OpenPsa,
}

impl Format {
    fn content(self) -> Content {
        match self {
            Format::Table => Content::Text,
            Format::Json => Content::Json,
            Format::Csv => Content::Csv,
            Format::Markdown => Content::Markdown,
            Format::Html => Content::Html,
            Format::OpenPsa => Content::OpenPsa,
        }
    }
}

/// The formats that the name of the output can ask for.
const OFFERED: [Content; 6] = [
    Content::Text,
    Content::Json,
    Content::Csv,
    Content::Markdown,
    Content::OpenPsa,
    Content::Html,
];

/// With `--report *.yaml`, the shell would offer a model to be overwritten.
fn report_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_model = [".yaml", ".yml", ".json", ".xml"]
        .iter()
        .any(|ending| text.to_lowercase().ends_with(ending));
    if is_model { Err("end the name with .html or .md") } else { Ok(text.into()) }
}

fn measures(list: &str) -> Result<Vec<Measure>, cutrank::Error> {
    match list.trim() {
        "all" => Ok(Measure::ALL.to_vec()),
        "none" => Ok(Vec::new()),
        _ => list.split(',').map(|name| name.trim().parse()).collect(),
    }
}

/// Without `--full`, the JSON is the same whether or not a report is written beside it.
fn without_figures_of_reports(results: &Results) -> Results {
    let mut plain = results.clone();
    for hazard in &mut plain.hazards {
        hazard.curves = None;
        hazard.failure_effects.clear();
        hazard.rate_sensitivities = None;
    }
    plain
}

impl Analyze {
    pub fn run(self) -> Result<(), Failure> {
        let model = self.model.load()?;
        // The outputs borrow the results, which must therefore be declared first.
        let results;
        let mut outputs = Outputs::protecting(model.files());
        outputs.check_writable(
            self.output.iter().chain(&self.report),
            self.pictures.folder.iter().chain(&self.tables),
        )?;
        let chosen = self.format.map(Format::content);
        let content = choose_format(self.output.as_deref(), chosen, &OFFERED)?;
        let report =
            choose_format(self.report.as_deref(), None, &[Content::Html, Content::Markdown])?;
        let options = self.selection.apply(self.options(content)?, &model)?;
        results = self.solver.resources.run(options, |options| model.analyze(options))?;
        show_warnings(&results.warnings);
        self.add_outputs(&results, content, report, &mut outputs)?;
        outputs.write()?;
        if results.meets_requirements() {
            return Ok(());
        }
        Err(Failure {
            message: "A requirement is violated, or could not be shown to be met.".to_owned(),
            status: NOT_MET,
        })
    }

    fn add_outputs<'a>(
        &'a self,
        results: &'a Results,
        content: Content,
        report: Content,
        outputs: &mut Outputs<'a>,
    ) -> Result<(), Failure> {
        if let Some(path) = &self.report {
            let links = self.pictures.links_from(Some(path));
            outputs.add_streamed(Some(path), move |out| results.write_as(report, links, out))?;
        }
        self.pictures.add(|| results.charts(), outputs)?;
        if let Some(folder) = &self.tables {
            for sheet in results.spreadsheets() {
                outputs.add(Some(&folder.join(sheet.file_name)), sheet.csv)?;
            }
        }
        let path = self.output.as_deref();
        if content == Content::Csv {
            outputs.mark_as_spreadsheet(path);
        }
        let links = self.pictures.links_from(path);
        outputs.add_streamed(path, move |out| match content {
            Content::OpenPsa => results.write_open_psa(out),
            Content::Json if !self.full => without_figures_of_reports(results).write_json(out),
            _ => results.write_as(content, links, out),
        })
    }

    fn options(&self, content: Content) -> Result<Options, cutrank::Error> {
        let has_curves = self.full
            || self.report.is_some()
            || self.pictures.folder.is_some()
            || content == Content::Html;
        let is_report = has_curves || self.tables.is_some() || content == Content::Markdown;
        let mut options = self.solver.options().curves(has_curves).report(is_report);
        if content == Content::OpenPsa {
            options = options.measures(OPEN_PSA_MEASURES);
        }
        if let Some(list) = &self.measures {
            options = options.measures(measures(list)?);
        }
        if let Some(Limit(limit)) = self.limit {
            options = options.limit(limit);
        }
        for list in &self.cut_sets {
            options = options.cut_set(fault_names(std::slice::from_ref(list)));
        }
        if let Some(order) = self.max_order {
            options = options.max_order(order);
        }
        if let Some(probability) = self.cut_off {
            options = options.cut_off(probability);
        }
        if let Some(trials) = self.trials {
            options = options.trials(trials);
        }
        if let Some(units) = self.fleet {
            options = options.fleet(units);
        }
        Ok(options
            .seed(self.seed)
            .prime_implicants(self.prime_implicants)
            .cut_set_importance(self.cut_set_importance))
    }
}
