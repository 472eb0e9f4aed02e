//! `cutrank export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cutrank::Drawing;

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

    /// Stop with exit status 3 beyond this many nodes [default: 10000]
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
        if !matches!(self.to, Target::Dot)
            && (self.enhanced || self.hazard.is_some() || self.max_states.is_some())
        {
            let message =
                "error: --enhanced, --hazard and --max-states go with --to dot only".to_owned();
            return Err(Failure { message, status: BAD_INPUT });
        }
        if self.kind.is_some() && !matches!(self.to, Target::Yaml) {
            return Err(Failure {
                message: "error: --as goes with --to yaml only".to_owned(),
                status: BAD_INPUT,
            });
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
