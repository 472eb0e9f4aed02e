//! `cutrank ask`.

use clap::Args;
use cutrank::{Answers, Options};

use super::common::{Destination, Effort, Precision};
use super::{Failure, ModelArguments, show_warnings};

/// Answer the model's `questions`: reach-avoid, time windows, staying, and being in a state
#[derive(Args)]
#[command(after_help = "\
Examples:
  cutrank ask models/sensor-filter.yaml
  cutrank ask model.yaml more-questions.yaml --question available

A model asks in this way:
  questions:
    first:     {reach: in(A), avoid: in(B), within: 512 h}
    steady:    {stay: in(Up), between: [100 h, 200 h]}
    then:      {be: in(Up), at: 100 h}
    available: {long_run: in(Up)}")]
pub struct Ask {
    #[command(flatten)]
    model: ModelArguments,

    /// A question to answer; repeatable [default: all]
    #[arg(long = "question", value_name = "NAME")]
    questions: Vec<String>,

    #[command(flatten)]
    precision: Precision,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    destination: Destination,
}

impl Ask {
    pub fn run(self) -> Result<(), Failure> {
        let (model, options) = (self.model.load()?, self.precision.apply(Options::new()));
        let ask = |options: &Options| model.ask(&self.questions, options);
        self.destination.deliver::<Answers>(
            &model,
            || self.effort.spend(options, ask).inspect(|found| show_warnings(&found.warnings)),
            [|a, out| a.write_text(out), |a, out| a.write_json(out), |a, out| a.write_csv(out)],
        )
    }
}
