//! `cutrank lifetime`.

use clap::Args;
use cutrank::Options;

use super::common::Destination;
use super::{Failure, ModelArguments, show_warnings};

/// Give a statechart's mean time to each hazard, and its time in each state until then
#[derive(Args)]
#[command(after_help = "\
Example:
  cutrank lifetime models/airbag-on-demand.yaml")]
pub struct Lifetime {
    #[command(flatten)]
    model: ModelArguments,

    /// A hazard to analyse; repeatable [default: all]
    #[arg(long = "hazard", value_name = "NAME")]
    hazards: Vec<String>,

    /// Stop with exit status 3 beyond this many configurations [default: 20000000]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,

    #[command(flatten)]
    destination: Destination,
}

impl Lifetime {
    pub fn run(self) -> Result<(), Failure> {
        let model = self.model.load()?;
        let options = self.hazards.iter().fold(Options::new(), Options::hazard);
        let options = self.max_states.into_iter().fold(options, Options::max_states);
        self.destination.deliver::<cutrank::Lifetime>(
            &model,
            || model.lifetime(&options).inspect(|found| show_warnings(&found.warnings)),
            [|l, out| l.write_text(out), |l, out| l.write_json(out), |l, out| l.write_csv(out)],
        )
    }
}
