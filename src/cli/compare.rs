//! `cutrank compare`.

use std::path::PathBuf;

use clap::Args;
use cutrank::{Comparison, OtherResults};

use super::common::{Destination, Limit, Question, Solving, limit};
use super::output::Outputs;
use super::{Failure, ModelArguments, NOT_MET, show_warnings};

/// Set another tool's results, or an earlier run's, beside this model's, and explain what differs
#[derive(Args)]
#[command(after_help = "\
Examples:
  cutrank compare tree.xml --with scram-report.xml
  cutrank compare tree.xml --with cut-sets.csv --tolerance 0.01
  cutrank compare new-design.yaml --with old-design.json

Exit status: 0 if the results agree, 1 if anything differs.")]
pub struct Compare {
    #[command(flatten)]
    model: ModelArguments,

    /// An Open-PSA report, an OpenFTA report, a CSV list of cut sets, or the JSON of `cutrank analyze`
    #[arg(long, value_name = "FILE")]
    with: PathBuf,

    /// The relative difference that figures may have, beyond the rounding of the file [default: 1e-5]
    #[arg(long, value_name = "EPS", allow_negative_numbers = true)]
    tolerance: Option<f64>,

    /// How many differences of each kind to list
    #[arg(long, value_name = "N|all", value_parser = limit, default_value = "20", allow_negative_numbers = true)]
    limit: Limit,

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    solving: Solving,

    #[command(flatten)]
    destination: Destination,
}

impl Compare {
    pub fn run(self) -> Result<(), Failure> {
        let model = self.model.load()?;
        let other = self
            .tolerance
            .into_iter()
            .fold(OtherResults::load(&self.with)?, OtherResults::tolerance);
        let options = self.question.apply(self.solving.options().limit(self.limit.0), &model)?;
        // It must outlive the outputs, which borrow it.
        let comparison;
        let mut outputs =
            Outputs::sparing(&[model.files(), std::slice::from_ref(&self.with)].concat());
        let view = self.destination.prepare::<Comparison>(
            &mut outputs,
            None,
            [|c, out| c.write_text(out), |c, out| c.write_json(out), |c, out| c.write_csv(out)],
        )?;
        comparison =
            self.solving.effort.spend(options, |options| model.compare(&other, options))?;
        show_warnings(&comparison.warnings);
        let comparison = &comparison;
        outputs
            .add_streamed(self.destination.output.as_deref(), move |out| view(comparison, out))?;
        outputs.write()?;
        comparison
            .agrees
            .then_some(())
            .ok_or(Failure { message: "The results differ.".to_owned(), status: NOT_MET })
    }
}
