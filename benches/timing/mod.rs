//! Whole processes, timed. Needs GNU `time` and `timeout` on the path.

use std::error::Error;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub const CUTRANK: &str = env!("CARGO_BIN_EXE_cutrank");
/// A command is repeated this often, unless that would take longer than `PATIENCE` seconds.
const REPEATS: usize = 9;
pub const PATIENCE: f64 = 4.0;
/// The exit status of `timeout` at its deadline.
pub const TIMED_OUT: i32 = 124;

pub fn command(program: &str, arguments: &str, model: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).arg(model);
    command
}

/// An analysis that finds a requirement unmet has still succeeded.
pub fn succeeded(output: Output) -> Result<Output> {
    let is_unmet = output.status.code() == Some(1)
        && String::from_utf8_lossy(&output.stderr).contains("A requirement is violated");
    if output.status.success() || is_unmet {
        Ok(output)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

/// The median time in seconds, with the output discarded.
pub fn seconds(program: &str, arguments: &str, model: &Path) -> Result<f64> {
    let mut times: Vec<f64> = Vec::new();
    while times.len() < REPEATS && times.iter().sum::<f64>() < PATIENCE {
        let start = Instant::now();
        succeeded(command(program, arguments, model).stdout(Stdio::null()).output()?)?;
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}

/// One run under `time`, which is stopped after `deadline` seconds.
pub struct Observed {
    /// `None` if the run was stopped at the deadline.
    pub output: Option<String>,
    pub megabytes: f64,
    pub seconds: f64,
}

pub fn observe(program: &str, arguments: &str, model: &Path, deadline: &str) -> Result<Observed> {
    let start = Instant::now();
    let run = Command::new("time")
        .args(["-f", "%M", "timeout", deadline, program])
        .args(arguments.split(' '))
        .arg(model)
        .output()?;
    let seconds = start.elapsed().as_secs_f64();
    let has_finished = run.status.code() != Some(TIMED_OUT);
    let run = if has_finished { succeeded(run)? } else { run };
    let kilobytes: f64 =
        String::from_utf8(run.stderr)?.lines().last().ok_or("time printed nothing")?.parse()?;
    let output = has_finished.then(|| String::from_utf8(run.stdout)).transpose()?;
    Ok(Observed { output, megabytes: kilobytes / 1024.0, seconds })
}
