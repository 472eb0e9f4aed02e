//! cutrank beside Storm on statecharts. Needs `python3` with `stormpy`, besides what `timing` needs.
//! Prints the tables of `docs/internals/performance.md`. Arguments pick the rows whose names start with them.

#[path = "../tests/suite/support/families.rs"]
mod families;
mod timing;

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use timing::{CUTRANK, PATIENCE, Result, TIMED_OUT, command, observe, seconds, succeeded};

const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/storm_peer.py");
const AGREEMENT: f64 = 1e-5;
/// Storm's `dd` engine is left out: it refuses continuous time.
const SETTINGS: [&str; 4] = ["sparse", "sparse-bisimulation", "hybrid", "dd-bisimulation"];
/// The seconds that a setting gets for one cut set, or for the hazard of the plant.
const DEADLINE: &str = "60";

/// What Storm is given.
#[derive(Clone, Copy)]
enum Task {
    /// A hand-written model for each cut set of so many channels.
    BuildAndSolve(usize),
    /// cutrank's reduced process for each cut set.
    Solve,
}

/// Rates that no pattern ties together, so that nothing can be gained from one.
fn with_other_rates(text: &str) -> Result<String> {
    let (mut model, mut generator) =
        (serde_json::from_str::<Value>(text)?, fastrand::Rng::with_seed(1));
    for section in ["faults", "delays"] {
        for distribution in model[section].as_object_mut().ok_or("no such section")?.values_mut() {
            distribution["rate"] = (distribution["rate"].as_f64().ok_or("no rate")?
                * 4f64.powf(generator.f64() - 0.5))
            .into();
        }
    }
    Ok(model.to_string())
}

/// The seconds that Storm takes, and its first figure. `None` if it misses the deadline.
fn try_storm(arguments: &[&str]) -> Result<Option<(f64, f64)>> {
    let run = Command::new("timeout").args([DEADLINE, "python3", PEER]).args(arguments).output()?;
    if run.status.code() == Some(TIMED_OUT) {
        return Ok(None);
    }
    let found = answer(run)?;
    Ok(Some(found["seconds"].as_f64().zip(found["probabilities"][0].as_f64()).ok_or("no figure")?))
}

fn answer(run: Output) -> Result<Value> {
    let output = String::from_utf8(succeeded(run)?.stdout)?;
    Ok(serde_json::from_str(output.lines().last().ok_or("Storm printed nothing")?)?)
}

fn shown(seconds: Option<f64>) -> String {
    seconds.map_or(format!("over {DEADLINE}"), |seconds| format!("{seconds:.2}"))
}

/// The setting that is fastest on the first cut set.
fn best_setting(model: &Path, needed: &str, time: &str) -> Result<&'static str> {
    let (model, mut best) = (model.to_string_lossy(), (f64::INFINITY, SETTINGS[0]));
    for setting in SETTINGS {
        let seconds =
            try_storm(&["channels", setting, &model, needed, time, "1"])?.map(|run| run.0);
        eprintln!("  Storm, {setting}: {} s for one cut set", shown(seconds));
        if let Some(seconds) = seconds.filter(|&seconds| seconds < best.0) {
            best = (seconds, setting);
        }
    }
    Ok(best.1)
}

fn storm(task: Task, model: &Path, time: &str, cut_sets: &[Value]) -> Result<Value> {
    let mut peer = Command::new("python3");
    peer.arg(PEER);
    if let Task::BuildAndSolve(needed) = task {
        let (needed, count) = (needed.to_string(), cut_sets.len().to_string());
        let setting = best_setting(model, &needed, time)?;
        peer.args(["channels", setting]).arg(model).args([&needed, time, &count]);
    } else {
        peer.args(["drn", time]);
        for (at, row) in cut_sets.iter().enumerate() {
            let (file, mut export) = (
                model.with_extension(format!("{at}.drn")),
                command(CUTRANK, "export --to drn", model),
            );
            for fault in row["events"].as_array().into_iter().flatten().filter_map(Value::as_str) {
                export.args(["--cut-set", fault]);
            }
            succeeded(export.arg("-o").arg(&file).output()?)?;
            peer.arg(file);
        }
    }
    answer(peer.output()?)
}

fn compare(name: &str, model: &Path, time: &str, task: Task) -> Result<()> {
    let arguments = format!("analyze --format json --measures none --precision 1e-6 --time {time}");
    let run = observe(CUTRANK, &arguments, model, "600")?;
    let ours =
        if run.seconds > PATIENCE { run.seconds } else { seconds(CUTRANK, &arguments, model)? };
    let results: Value = serde_json::from_str(&run.output.ok_or("cutrank did not finish")?)?;
    let cut_sets =
        results["hazards"][0]["results"][0]["cut_sets"].as_array().ok_or("no cut sets")?;
    let peer = storm(task, model, time, cut_sets)?;
    let mut figures: Vec<f64> = serde_json::from_value(peer["probabilities"].clone())?;
    figures.sort_by(|a, b| b.total_cmp(a));
    let differences = cut_sets
        .iter()
        .zip(&figures)
        .filter_map(|(row, theirs)| Some((row["probability"].as_f64()? / theirs - 1.0).abs()));
    let difference = differences.fold(0.0, f64::max);
    if figures.len() != cut_sets.len() || difference > AGREEMENT {
        return Err(format!("{name}: Storm gives {figures:?}, and cutrank {cut_sets:?}").into());
    }
    let theirs = peer["seconds"].as_f64().ok_or("no time from Storm")?;
    println!(
        "| `{name}` | {time} | {} | {ours:.3} | {:.0} | {theirs:.2} | {:.0} | {difference:.0e} |",
        cut_sets.len(),
        run.megabytes,
        theirs / ours
    );
    Ok(())
}

/// The hazard of ever larger plants, until Storm misses the deadline with every setting.
fn plant() -> Result<()> {
    let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/large/plant.yaml");
    println!("\n| Channels | cutrank, s | {} |\n|--:|--:|--:|--:|--:|--:|", SETTINGS.join(" | "));
    let mut is_in_time = [true; SETTINGS.len()];
    for count in (6..).step_by(2) {
        let arguments =
            format!("analyze --format json --measures none --limit 0 --set count={count}");
        let output = succeeded(command(CUTRANK, &arguments, &model).output()?)?.stdout;
        let results: Value = serde_json::from_slice(&output)?;
        let ours =
            results["hazards"][0]["results"][0]["probability"].as_f64().ok_or("no figure")?;
        let mut cells = vec![format!("{:.3}", seconds(CUTRANK, &arguments, &model)?)];
        for (setting, is_in_time) in SETTINGS.iter().zip(&mut is_in_time) {
            let run = if *is_in_time {
                try_storm(&["plant", setting, &count.to_string()])?
            } else {
                None
            };
            if run.is_some_and(|(_, theirs)| (ours / theirs - 1.0).abs() > AGREEMENT) {
                return Err(
                    format!("{count} channels: Storm gives {run:?}, and cutrank {ours}").into()
                );
            }
            *is_in_time = run.is_some();
            cells.push(shown(run.map(|run| run.0)));
        }
        println!("| {count} | {} |", cells.join(" | "));
        if !is_in_time.contains(&true) {
            break;
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    let only: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |name: &str| only.is_empty() || only.iter().any(|own| name.starts_with(own));
    let folder = tempfile::tempdir()?;
    let (channels, duties) = (families::channels(8, 2, false), families::channels(3, 2, true));
    println!(
        "| Model | Time | Cut sets | cutrank, s | cutrank, MB | Storm, s | Speed-up | Largest difference |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for (name, text, time, task) in [
        ("channels 8 2", channels.clone(), "1000", Task::BuildAndSolve(2)),
        ("channels 8 2, other rates", with_other_rates(&channels)?, "1000", Task::BuildAndSolve(2)),
        ("channels 7 3", families::channels(7, 3, false), "1000", Task::BuildAndSolve(3)),
        ("etcs 3 2 1", families::etcs(3, 2, 1), "10", Task::Solve),
        ("etcs 2 2 5", families::etcs(2, 2, 5), "10", Task::Solve),
        ("duties 3 2", duties.clone(), "1000", Task::Solve),
        ("duties 3 2, other rates", with_other_rates(&duties)?, "1000", Task::Solve),
    ] {
        if is_wanted(name) {
            let model = folder.path().join("model.json");
            std::fs::write(&model, text)?;
            compare(name, &model, time, task)?;
        }
    }
    if is_wanted("plant") { plant() } else { Ok(()) }
}
