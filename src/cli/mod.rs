//! The command line: one file for each subcommand, and what they share.

mod analyze;
mod arguments;
mod ask;
mod budget;
mod check;
mod command;
mod compare;
mod completions;
mod destination;
mod early_end;
mod explain;
mod export;
mod failure;
mod file_format;
mod flags;
mod interruption;
mod lifetime;
mod model_arguments;
mod new;
mod output;
mod pictures;
mod progress;
mod schema;
mod simulate;
mod sweep;

pub use command::Command;
