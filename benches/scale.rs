//! Whole state spaces that are too large for a peer: time, memory, threads and growth. Prints the tables of
//! `docs/internals/performance.md`. Arguments pick among `large`, `etcs`, `growth`, `stiff`, `kernel` and `linear`.

#[path = "../tests/suite/support/families.rs"]
mod families;
#[path = "../tests/suite/support/long.rs"]
mod long;
mod timing;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use cutrank::{Loader, Options, Progress, Scheduler};
use rayon::prelude::*;
use serde_json::Value;
use timing::{CUTRANK, Observed, Result, observe, seconds};

/// A limit on states below the default asks for the whole state space.
const MAX_STATES: usize = 19_000_000;
const ANALYZE: &str = "analyze --format json --measures none --limit all";
const DEADLINE: &str = "3600";
const RARE_FAULTS: &str = "--set monitor_fail=1e-8 --set radar_fail=2e-6 --set wheel_fail_fast=3e-6 --set wheel_fail_slow=1e-6";

fn case_study(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("models/{name}.yaml"))
}

fn saved(folder: &Path, name: &str, text: String) -> Result<PathBuf> {
    std::fs::write(folder.join(name), text)?;
    Ok(folder.join(name))
}

fn whole(arguments: &str) -> String {
    format!("{ANALYZE} --precision 1e-6 --max-states {MAX_STATES} {arguments}")
}

fn run(arguments: &str, model: &Path) -> Result<(Observed, Value)> {
    let run = observe(CUTRANK, &whole(arguments), model, DEADLINE)?;
    let results: Value =
        serde_json::from_str(run.output.as_deref().ok_or("cutrank did not finish")?)?;
    Ok((run, results["hazards"][0].clone()))
}

fn large(folder: &Path) -> Result<()> {
    println!(
        "| Model | Cut sets | Probability | Seconds | MB | One thread takes |\n|---|--:|--:|--:|--:|--:|"
    );
    for (name, arguments, model) in [
        ("`radar.yaml`", "--time 1", case_study("radar")),
        (
            "`channels 7 3`",
            "--time 1000",
            saved(folder, "channels", families::channels(7, 3, false))?,
        ),
        (
            "`etcs 4 3 5`, step scheduler",
            "--time 10 --scheduler step",
            saved(folder, "etcs", families::etcs(4, 3, 5))?,
        ),
    ] {
        let (both, hazard) = run(arguments, &model)?;
        let alone = format!("RAYON_NUM_THREADS=1 {CUTRANK} {}", whole(arguments));
        let alone = observe("env", &alone, &model, DEADLINE)?;
        if alone.output != both.output {
            return Err(format!("{name} depends on the number of threads").into());
        }
        println!(
            "| {name} | {} | {:.5e} | {:.1} | {:.0} | {:.2} times |",
            hazard["cut_set_count"],
            hazard["results"][0]["probability"].as_f64().ok_or("no probability")?,
            both.seconds,
            both.megabytes,
            alone.seconds / both.seconds
        );
    }
    Ok(())
}

fn etcs(folder: &Path) -> Result<()> {
    let rows =
        csv::Reader::from_reader(&include_bytes!("../tests/data/etcs.csv")[..]).into_deserialize();
    let rows: Vec<([usize; 3], f64, f64, String)> = rows.collect::<csv::Result<_>>()?;
    let (mut time, mut megabytes, mut largest) = (0.0, 0.0, 0.0);
    for rows in rows.chunk_by(|a, b| a.0 == b.0) {
        let [tracks, speeds, phases] = rows[0].0;
        let times: String = rows.iter().map(|row| format!(" --time {}", row.1)).collect();
        let model = saved(folder, "etcs", families::etcs(tracks, speeds, phases))?;
        let (run, hazard) = run(&format!("--scheduler step{times}"), &model)?;
        (time, megabytes) = (time + run.seconds, run.megabytes.max(megabytes));
        for (at, (size, time, published, _)) in rows.iter().enumerate() {
            let found = hazard["results"][at]["probability"].as_f64().ok_or("no probability")?;
            largest = (found - published).abs().max(largest);
            if (found - published).abs() > 1e-6 {
                println!("etcs {size:?} at {time}: {found:.7}, but {published} is published");
            }
        }
    }
    println!(
        "{} ETCS figures: {time:.0} s, {megabytes:.0} MB, largest difference {largest:.0e}",
        rows.len()
    );
    Ok(())
}

/// The states and transitions of the process, and the seconds that the solver takes under the step scheduler.
fn solver_stage(text: &str, time: f64) -> Result<([usize; 2], f64)> {
    let progress = Progress::new();
    let options = Options::new()
        .time(time)
        .scheduler(Scheduler::Step)
        .curves(false)
        .limit(Some(0))
        .progress(&progress);
    Loader::new().parse("model.json", text)?.analyze(&options)?;
    let stage = |name: &str| {
        progress
            .stages()
            .into_iter()
            .find(|stage| stage.name.starts_with(name))
            .ok_or("no such stage")
    };
    let process = stage("Process for the hazard")?;
    Ok((
        [process.states, process.transitions].map(Option::unwrap_or_default),
        stage("Solver")?.time.as_secs_f64(),
    ))
}

fn growth(folder: &Path) -> Result<()> {
    println!(
        "| Model | Transitions | Seconds | MB | µs each | Bytes each |\n|---|--:|--:|--:|--:|--:|"
    );
    for count in 9..=11 {
        let text = families::channels(count, 2, false);
        let transitions = solver_stage(&text, 0.0)?.0[1] as f64;
        let (run, _) = run("--time 1000 --max-order 0", &saved(folder, "channels", text)?)?;
        let [time, memory] =
            [1e6 * run.seconds, 1048576.0 * run.megabytes].map(|all| all / transitions);
        println!(
            "| `channels {count} 2` | {transitions} | {:.1} | {:.0} | {time:.2} | {memory:.0} |",
            run.seconds, run.megabytes
        );
    }
    Ok(())
}

fn stiff(_: &Path) -> Result<()> {
    let at = |time: &str| {
        seconds(CUTRANK, &format!("{ANALYZE} {RARE_FAULTS} --time {time}"), &case_study("odometer"))
    };
    let (short, long) = (at("1000")?, at("100000")?);
    println!(
        "The odometer with rare faults: {:.1} ms at 1000, {:.1} ms at 100000, ratio {:.2}",
        1e3 * short,
        1e3 * long,
        long / short
    );
    Ok(())
}

/// Sets the bytes that the solver must stream against those that all threads can just add up.
fn kernel(_: &Path) -> Result<()> {
    const TIME: f64 = 10.0;
    const RATE: f64 = 0.4 + 4.0 * (0.001 + 10.0 + 3.0 + 5.0 + 7.5);
    const PASSES: usize = 100;
    let ([states, transitions], time) = solver_stage(&families::etcs(4, 2, 5), TIME)?;
    // The Poisson tail is cut at about 1e-42. A row has a self-loop, a start, and a value in two vectors.
    let (jumps, bytes) =
        (RATE * TIME + 13.6 * (RATE * TIME).sqrt() + 31.0, 16 * transitions + 40 * states);
    let (words, start) = (vec![1u64; bytes / 8], Instant::now());
    for _ in 0..PASSES {
        black_box(
            black_box(&words)
                .par_chunks(1 << 16)
                .map(|chunk| chunk.iter().sum::<u64>())
                .sum::<u64>(),
        );
    }
    let [ours, limit] = [jumps / time, PASSES as f64 / start.elapsed().as_secs_f64()]
        .map(|passes| passes * bytes as f64 / 1e9);
    println!(
        "The kernel on etcs 4 2 5 streams {ours:.1} GB/s of {limit:.1} GB/s: {:.0} %",
        100.0 * ours / limit
    );
    Ok(())
}

/// Default runs on long models, and on the same at a tenth of the size.
fn linear(folder: &Path) -> Result<()> {
    println!(
        "| Model | Size | Seconds | MB | Times as long as a tenth of it |\n|---|--:|--:|--:|--:|"
    );
    let families = [
        (
            "A chain of `or` gates",
            100_000,
            (|size| long::chain(size, ["or"; 2])) as fn(usize) -> String,
        ),
        ("A chain of `or` and `and` in turn", 100_000, |size| long::chain(size, ["or", "and"])),
        ("The `or` chain in Open-PSA", 100_000, long::open_psa_chain),
        ("The `or` chain in Galileo", 100_000, long::galileo_chain),
        ("One `or` of all faults", 100_000, long::wide_or),
        ("A ring of states", 10_000, long::ring),
    ];
    for (name, size, model) in families {
        let (small, large) =
            (saved(folder, "small", model(size / 10))?, saved(folder, "large", model(size))?);
        let (tenth, whole) =
            (seconds(CUTRANK, "analyze", &small)?, seconds(CUTRANK, "analyze", &large)?);
        let megabytes = observe(CUTRANK, "analyze", &large, DEADLINE)?.megabytes;
        println!("| {name} | {size} | {whole:.2} | {megabytes:.0} | {:.0} |", whole / tenth);
    }
    Ok(())
}

fn main() -> Result<()> {
    let only: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let folder = tempfile::tempdir()?;
    let parts = [stiff as fn(&Path) -> Result<()>, kernel, growth, etcs, large, linear];
    for (name, part) in
        ["stiff", "kernel", "growth", "etcs", "large", "linear"].into_iter().zip(parts)
    {
        if only.is_empty() || only.iter().any(|wanted| wanted == name) {
            part(folder.path())?;
        }
    }
    Ok(())
}
