//! `cutrank budget`.

use clap::Args;
use cutrank::Budgets;

use super::common::{Destination, Question, Solving};
use super::{Failure, ModelArguments, show_warnings};

/// Find, for each component, the rates that would meet a hazard's requirement
#[derive(Args)]
#[command(after_help = "\
Example:
  cutrank budget models/odometer-slow-repair.yaml --time 1000 --at-most 0.8")]
pub struct Budget {
    #[command(flatten)]
    model: ModelArguments,

    /// The limit on the probability [default: each hazard's `at_most`]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    at_most: Option<f64>,

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    solving: Solving,

    #[command(flatten)]
    destination: Destination,
}

impl Budget {
    pub fn run(self) -> Result<(), Failure> {
        let model = self.model.load()?;
        let options = self.question.apply(self.solving.options(), &model)?;
        self.destination.deliver::<Budgets>(
            &model,
            || {
                self.solving
                    .effort
                    .spend(options, |options| model.budget(options, self.at_most))
                    .inspect(|found| show_warnings(&found.warnings))
            },
            [|b, out| b.write_text(out), |b, out| b.write_json(out), |b, out| b.write_csv(out)],
        )
    }
}
