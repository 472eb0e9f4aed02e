//! `cutrank lifetime`.

use clap::Args;
use cutrank::Options;

use super::common::{Destination, Effort};
use super::{Failure, ModelArguments, show_warnings};

/// Give the mean time to each hazard, and a statechart's time in each state until then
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

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    destination: Destination,
}

impl Lifetime {
    pub fn run(self) -> Result<(), Failure> {
        let model = self.model.load()?;
        let options = self.hazards.iter().fold(Options::new(), Options::hazard);
        self.destination.deliver::<cutrank::Lifetime>(
            &model,
            || {
                self.effort
                    .spend(options, |options| model.lifetime(options))
                    .inspect(|found| show_warnings(&found.warnings))
            },
            [|l, out| l.write_text(out), |l, out| l.write_json(out), |l, out| l.write_csv(out)],
        )
    }
}
