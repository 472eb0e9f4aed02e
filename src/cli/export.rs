//! `cutrank export`.

use std::io::{Write, stderr};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cutrank::{Drawing, ExportKind, Options};

use super::common::fault_names;
use super::endings::{Content, settle};
use super::output::Outputs;
use super::{BAD_INPUT, Failure, ModelArguments, show_warnings};

/// Write a model in another tool's format
#[derive(Args)]
#[command(after_help = "\
Examples:
  cutrank export models/odometer.yaml --to open-psa -o odometer.xml
  cutrank export models/sensor-filter.yaml --to yaml
  cutrank export models/odometer.yaml --to prism --time 10 -o odometer.prism --properties odometer.props
  cutrank export models/heater.yaml --to dot --enhanced | dot -Tsvg -o heater.svg")]
pub struct Export {
    #[command(flatten)]
    model: ModelArguments,

    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Target,

    /// What --to yaml writes of a statechart [default: tree for one in the core format, else chart]
    #[arg(long = "as", value_enum, value_name = "KIND")]
    kind: Option<Kind>,

    /// Draw the path-history enhanced LTS, which pairs each configuration with its faults
    #[arg(long)]
    enhanced: bool,

    /// The hazard at which runs end; needed if the model has several
    #[arg(long, value_name = "NAME")]
    hazard: Option<String>,

    /// Count only the runs in which these faults have fired, with commas between or one at a time
    #[arg(long, value_name = "FAULTS")]
    cut_set: Vec<String>,

    /// The mission time of a property; repeatable [default: the model's]
    #[arg(long = "time", value_name = "T", allow_hyphen_values = true)]
    times: Vec<String>,
    /// With --to prism, write an MDP in steps of this time: an approximation
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    time_step: Option<String>,
    /// With --to prism or drn, also write the properties to this file
    #[arg(long, value_name = "FILE")]
    properties: Option<PathBuf>,
    /// Stop with exit status 3 beyond this many nodes [default: 10000 for dot, else 20000000]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The LTS of a statechart or a dynamic tree, for Graphviz
    Dot,
    /// The reduced process of a hazard as a Markov automaton, for Storm
    Drn,
    /// The same process in JANI, with its properties
    Jani,
    /// The same process in the PRISM language
    Prism,
    /// The fault tree in Open-PSA XML; for a statechart, the tree of its cut sets
    OpenPsa,
    /// The same tree in YAML, or a statechart with its instances and injections expanded
    Yaml,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// The statechart, written out flat
    Chart,
    /// The fault tree of its minimal cut sets
    Tree,
}

impl Export {
    pub fn run(self) -> Result<(), Failure> {
        let model = self.model.load()?;
        let (is_dot, is_process) = (
            matches!(self.to, Target::Dot),
            matches!(self.to, Target::Drn | Target::Jani | Target::Prism),
        );
        let misplaced = [
            (self.enhanced && !is_dot, "--enhanced goes with --to dot only"),
            (
                (self.hazard.is_some() || self.max_states.is_some()) && !is_dot && !is_process,
                "--hazard and --max-states go with --to dot, drn, jani and prism only",
            ),
            (
                !(self.cut_set.is_empty() && self.times.is_empty() || is_process),
                "--cut-set and --time go with --to drn, jani and prism only",
            ),
            (
                self.time_step.is_some() && !matches!(self.to, Target::Prism),
                "--time-step goes with --to prism only",
            ),
            (
                self.properties.is_some() && !matches!(self.to, Target::Prism | Target::Drn),
                "--properties goes with --to prism and drn only",
            ),
            (
                self.kind.is_some() && !matches!(self.to, Target::Yaml),
                "--as goes with --to yaml only",
            ),
        ];
        if let Some((_, message)) = misplaced.into_iter().find(|option| option.0) {
            return Err(Failure { message: format!("error: {message}"), status: BAD_INPUT });
        }
        let is_flat =
            self.kind.map_or(model.is_extended_chart(), |kind| matches!(kind, Kind::Chart));
        let (content, kind) = match self.to {
            Target::Dot => (Content::Dot, ExportKind::Drawing),
            Target::Drn => (Content::Drn, ExportKind::Process),
            Target::Jani => (Content::Jani, ExportKind::Process),
            Target::Prism => (Content::Prism, ExportKind::Process),
            Target::OpenPsa => (Content::OpenPsa, ExportKind::OpenPsa),
            Target::Yaml if is_flat => (Content::Yaml, ExportKind::ExpandedYaml),
            Target::Yaml => (Content::Yaml, ExportKind::Yaml),
        };
        let mut outputs = Outputs::sparing(model.files());
        outputs.foresee(self.output.iter().chain(&self.properties), None)?;
        settle(self.output.as_deref(), Some(content), &[content])?;
        settle(self.properties.as_deref(), None, &[Content::Properties])?;
        let text = match self.to {
            Target::OpenPsa => model.to_open_psa()?,
            Target::Yaml if is_flat => model.to_expanded_yaml()?,
            Target::Yaml => model.to_yaml()?,
            Target::Drn | Target::Jani | Target::Prism => {
                let options = self.hazard.into_iter().fold(Options::new(), Options::hazard);
                let mut options = self.max_states.into_iter().fold(options, Options::max_states);
                for time in &self.times {
                    options = options.time(model.time(time)?);
                }
                let cut_set = fault_names(&self.cut_set);
                match (self.to, &self.time_step) {
                    (Target::Drn, _) => model.to_drn(&cut_set, &options),
                    (Target::Jani, _) => model.to_jani(&cut_set, &options),
                    (_, Some(step)) => {
                        model.to_discrete_prism(&cut_set, &options, model.time(step)?)
                    }
                    _ => model.to_prism(&cut_set, &options),
                }?
            }
            Target::Dot => {
                let drawing = self
                    .hazard
                    .into_iter()
                    .fold(Drawing::new().enhanced(self.enhanced), Drawing::hazard);
                model.to_dot(&self.max_states.into_iter().fold(drawing, Drawing::max_states))?
            }
        };
        show_warnings(model.warnings());
        show_warnings(&model.lost_in(kind));
        let comments = |lead: &'static str| {
            text.lines()
                .take_while(|line| line.starts_with("//"))
                .filter_map(move |line| line.strip_prefix(lead))
        };
        if let Some(path) = &self.properties {
            let open = comments("// Property: ")
                .any(|property| property.contains("<=T "))
                .then(|| "const double T;\n".to_owned());
            let lines = open
                .into_iter()
                .chain(comments("// Property: ").map(|property| format!("{property};\n")));
            outputs.add(Some(path), lines.collect::<String>())?;
        }
        comments("// About: ").skip(1).for_each(|note| _ = writeln!(stderr(), "note: {note}"));
        outputs.add(self.output.as_deref(), text)?;
        outputs.write()
    }
}
