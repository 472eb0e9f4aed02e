//! `cutrank analyze`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use cutrank::{Measure, Options, Results};

use super::common::{Limit, Question, Solving, limit};
use super::endings::{Content, settle};
use super::output::Outputs;
use super::pictures::Pictures;
use super::{Failure, ModelArguments, NOT_MET, show_warnings};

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
    /// [default: the first four, and for a statechart or a dynamic tree model_elasticity]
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
    OpenPsa,
}

/// In the order of [`Format`], and then the report, which only a name asks for.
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

impl Analyze {
    pub fn run(self) -> Result<(), Failure> {
        let model = self.model.load()?;
        let results;
        let mut outputs = Outputs::sparing(model.files());
        outputs.foresee(
            self.output.iter().chain(&self.report),
            self.pictures.folder.iter().chain(&self.tables),
        )?;
        let chosen = self.format.map(|format| OFFERED[format as usize]);
        let content = settle(self.output.as_deref(), chosen, &OFFERED)?;
        let report = settle(self.report.as_deref(), None, &[Content::Html, Content::Markdown])?;
        let options = self.fleet.into_iter().fold(self.options(content)?, Options::fleet);
        let options = self.question.apply(options, &model)?;
        results = self.solving.effort.spend(options, |options| model.analyze(options))?;
        show_warnings(&results.warnings);
        self.add_outputs(&results, [content, report], &mut outputs)?;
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
        [content, report]: [Content; 2],
        outputs: &mut Outputs<'a>,
    ) -> Result<(), Failure> {
        let markdown = |path: Option<&Path>, out: &mut dyn Write| {
            let links = self.pictures.links_from(path);
            results.write_markdown(
                links.as_ref().map(|(folder, ending)| (folder.as_str(), *ending)),
                out,
            )
        };
        match self.report.as_deref() {
            Some(path) if report == Content::Markdown => {
                outputs.add_streamed(Some(path), move |out| markdown(Some(path), out))?;
            }
            Some(path) => outputs.add(Some(path), results.to_html())?,
            None => {}
        }
        self.pictures.add(|| results.charts(), outputs)?;
        if let Some(folder) = &self.tables {
            for sheet in results.spreadsheets() {
                outputs.add(Some(&folder.join(sheet.file_name)), sheet.csv)?;
            }
        }
        outputs.mark_as_sheet(self.output.as_deref().filter(|_| content == Content::Csv));
        outputs.add_streamed(self.output.as_deref(), move |out| match content {
            Content::Json => results.write_json(out),
            Content::Csv => results.write_csv(out),
            Content::Markdown => markdown(self.output.as_deref(), out),
            Content::OpenPsa => results.write_open_psa(out),
            Content::Html => out.write_all(results.to_html().as_bytes()),
            _ => results.write_text(out),
        })
    }

    fn options(&self, content: Content) -> Result<Options, cutrank::Error> {
        let is_drawn =
            self.report.is_some() || self.pictures.folder.is_some() || content == Content::Html;
        let is_report = is_drawn || self.tables.is_some() || content == Content::Markdown;
        let mut options = self.solving.options().curves(is_drawn).report(is_report);
        if content == Content::OpenPsa {
            options = options.measures(OPEN_PSA_MEASURES);
        }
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
