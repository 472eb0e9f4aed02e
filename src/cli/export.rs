//! `cutrank export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cutrank::{Drawing, Options};

use super::common::fault_names;
use super::output::Outputs;
use super::{BAD_INPUT, Failure, ModelArguments};

/// Write a model in another tool's format
#[derive(Args)]
#[command(after_help = "\
Examples:
  cutrank export models/odometer.yaml --to open-psa -o odometer.xml
  cutrank export models/sensor-filter.yaml --to yaml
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

    /// Stop with exit status 3 beyond this many nodes [default: 10000 for dot, 20000000 for drn]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The LTS of a statechart, for Graphviz
    Dot,
    /// The reduced process of a statechart as a Markov automaton, for Storm
    Drn,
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
        let (is_dot, is_drn) = (matches!(self.to, Target::Dot), matches!(self.to, Target::Drn));
        let misplaced = [
            (self.enhanced && !is_dot, "--enhanced goes with --to dot only"),
            (
                (self.hazard.is_some() || self.max_states.is_some()) && !is_dot && !is_drn,
                "--hazard and --max-states go with --to dot and --to drn only",
            ),
            (!self.cut_set.is_empty() && !is_drn, "--cut-set goes with --to drn only"),
            (
                self.kind.is_some() && !matches!(self.to, Target::Yaml),
                "--as goes with --to yaml only",
            ),
        ];
        if let Some((_, message)) = misplaced.into_iter().find(|option| option.0) {
            return Err(Failure { message: format!("error: {message}"), status: BAD_INPUT });
        }
        let text = match self.to {
            Target::OpenPsa => model.to_open_psa()?,
            Target::Yaml
                if self
                    .kind
                    .map_or(model.is_extended_chart(), |kind| matches!(kind, Kind::Chart)) =>
            {
                model.to_expanded_yaml()?
            }
            Target::Yaml => model.to_yaml()?,
            Target::Drn => {
                let options = self.hazard.into_iter().fold(Options::new(), Options::hazard);
                let options = self.max_states.into_iter().fold(options, Options::max_states);
                model.to_drn(&fault_names(&self.cut_set), &options)?
            }
            Target::Dot => {
                let drawing = self
                    .hazard
                    .into_iter()
                    .fold(Drawing::new().enhanced(self.enhanced), Drawing::hazard);
                model.to_dot(&self.max_states.into_iter().fold(drawing, Drawing::max_states))?
            }
        };
        let mut outputs = Outputs::sparing(model.files());
        outputs.add(self.output.as_deref(), text)?;
        outputs.write()
    }
}
