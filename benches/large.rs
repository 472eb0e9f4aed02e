//! Default analyses of large statecharts, and of small models that are hard for one method or another.
//! Prints the tables of `docs/internals/performance.md`, and fails if a figure differs from
//! `tests/data/large.csv`. Arguments pick the rows whose command lines contain them.

#[expect(dead_code, reason = "only one family is needed here")]
#[path = "../tests/suite/support/families.rs"]
mod families;
mod timing;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::Value;
use timing::{CUTRANK, Observed, PATIENCE, Result, observe, seconds};

const DEADLINE: &str = "900";
/// The references have nine digits, but only five for the steering, and a jitter moves them as much.
const AGREEMENT: f64 = 2e-8;
const AGREEMENT_OF_BOUNDS: f64 = 1e-4;

/// A model, its parameters, and further options.
const LARGE: [(&str, &str, &str); 12] = [
    ("channels.yaml", "count=30 needed=2", "--time 100"),
    ("channels.yaml", "count=100 needed=2", "--time 10"),
    ("channels.yaml", "count=300 needed=3", "--time 2"),
    ("plant.yaml", "count=30 needed=2 grades=1", ""),
    ("plant.yaml", "count=100 needed=2 grades=1", ""),
    ("plant.yaml", "count=300 needed=2 grades=1", ""),
    ("plant.yaml", "count=60 needed=2 grades=3", ""),
    ("plant.yaml", "count=100 needed=2 grades=1 jitter=1e-5", ""),
    ("steering.yaml", "n=75", ""),
    ("steer-by-wire.yaml", "", ""),
    ("train-control.yaml", "wheels=6 computers=7", ""),
    ("duties 6 2", "", "--time 1000 --precision 1e-6"),
];

const HARD: [(&str, &str); 7] = [
    ("choices-133-states.yaml", "--time 1000"),
    ("choices-small.yaml", ""),
    ("erlang1000-two-times.yaml", "--time 500 --time 1e6"),
    ("fdep-3-of-30.yaml", ""),
    ("hazards-1000.yaml", ""),
    ("tested-20-faults-10y.yaml", ""),
    ("ccf12.yaml", "--max-memory 300"),
];

type Reference = HashMap<String, String>;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn file(name: &str, folder: &Path) -> Result<PathBuf> {
    if name == "duties 6 2" {
        std::fs::write(folder.join("duties.json"), families::channels(6, 2, true))?;
        return Ok(folder.join("duties.json"));
    }
    let places = ["tests/data/large", "tests/data/slow", "models"];
    let found = places.iter().map(|place| project(place).join(name)).find(|path| path.exists());
    Ok(found.ok_or("no such model")?)
}

/// The first mission of the first hazard. The time is a median, unless the run is long.
fn analyze(arguments: &str, model: &Path) -> Result<(Observed, Value)> {
    let arguments = format!("analyze --format json {arguments}");
    let mut run = observe(CUTRANK, arguments.trim_end(), model, DEADLINE)?;
    if run.seconds < PATIENCE {
        run.seconds = seconds(CUTRANK, arguments.trim_end(), model)?;
    }
    let results: Value = serde_json::from_str(run.output.as_ref().ok_or("it did not finish")?)?;
    Ok((run, results["hazards"][0].clone()))
}

/// The bounds of a hazard's or a cut set's figure, which meet if it is exact.
fn bounds(figure: &Value) -> Result<[f64; 2]> {
    match figure["probability"].as_f64() {
        Some(exact) => Ok([exact; 2]),
        None => Ok(serde_json::from_value(figure["probability_bounds"].clone())?),
    }
}

fn widest(figures: &[Value]) -> Result<String> {
    let mut widest = 0.0f64;
    for figure in figures {
        let [low, high] = bounds(figure)?;
        widest = widest.max(high / low - 1.0);
    }
    Ok(if widest > 0.0 { format!("within {:.2} %", 100.0 * widest) } else { "exact".to_owned() })
}

/// A cut set that the default list does not hold is solved in a run of its own.
fn check(reference: &Reference, mission: &Value, arguments: &str, model: &Path) -> Result<()> {
    let faults: Vec<&str> = reference["cut_set"].split(' ').collect();
    let is_wanted = |row: &&Value| {
        let events = row["events"].as_array().map_or(&[][..], Vec::as_slice);
        events.len() == faults.len() && faults.iter().all(|fault| events.iter().any(|e| e == fault))
    };
    let listed = mission["cut_sets"].as_array().into_iter().flatten().find(is_wanted);
    let [low, high] = match listed {
        _ if faults == ["*"] => bounds(mission)?,
        Some(row) => bounds(row)?,
        None => {
            let named = format!("--cut-set {} {arguments}", faults.join(","));
            bounds(&analyze(&named, model)?.1["results"][0]["cut_sets"][0])?
        }
    };
    let expected: f64 = reference["probability"].parse()?;
    let slack = 1.0 + if low < high { AGREEMENT_OF_BOUNDS } else { AGREEMENT };
    if low > expected * slack || expected > high * slack {
        return Err(format!("{low:e} to {high:e} was found for {reference:?}").into());
    }
    Ok(())
}

fn large(is_wanted: impl Fn(&str) -> bool, folder: &Path) -> Result<()> {
    let mut references = csv::Reader::from_path(project("tests/data/large.csv"))?;
    let references: Vec<Reference> = references.deserialize().collect::<csv::Result<_>>()?;
    println!(
        "| Model | Options | Techniques | Hazard | Listed cut sets | References met | Seconds | MB |"
    );
    println!("|---|---|---|---|---|--:|--:|--:|");
    for (name, parameters, options) in LARGE {
        if !is_wanted(&format!("{name} {parameters}")) {
            continue;
        }
        let settings = parameters.split_whitespace().map(|setting| format!("--set {setting} "));
        let (arguments, model) = (String::from_iter(settings) + options, file(name, folder)?);
        let (run, hazard) = analyze(&arguments, &model)?;
        let mission = &hazard["results"][0];
        let without_jitter = parameters.trim_end_matches(" jitter=1e-5");
        let own =
            references.iter().filter(|row| row["model"] == name && row["set"] == without_jitter);
        let checks = own.map(|reference| check(reference, mission, &arguments, &model));
        let met = checks.collect::<Result<Vec<()>>>()?.len();
        let techniques = hazard["techniques"].as_array().into_iter().flatten();
        let cut_sets = mission["cut_sets"].as_array().ok_or("no cut sets")?;
        println!(
            "| `{name}` | {} | {} | {} | {} of {}, {} | {met} | {:.2} | {:.0} |",
            format!("{parameters} {options}").trim(),
            Vec::from_iter(techniques.filter_map(Value::as_str)).join(", "),
            widest(std::slice::from_ref(mission))?,
            cut_sets.len(),
            hazard["cut_set_count"],
            widest(cut_sets)?,
            run.seconds,
            run.megabytes
        );
    }
    Ok(())
}

fn hard(is_wanted: impl Fn(&str) -> bool, folder: &Path) -> Result<()> {
    println!("\n| Model | Options | Seconds | MB |\n|---|---|--:|--:|");
    for (name, options) in HARD.into_iter().filter(|(name, _)| is_wanted(name)) {
        let (run, _) = analyze(options, &file(name, folder)?)?;
        println!("| `{name}` | {options} | {:.2} | {:.0} |", run.seconds, run.megabytes);
    }
    Ok(())
}

fn main() -> Result<()> {
    let only: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |row: &str| only.is_empty() || only.iter().any(|wanted| row.contains(wanted));
    let folder = tempfile::tempdir()?;
    large(is_wanted, folder.path())?;
    hard(is_wanted, folder.path())
}
