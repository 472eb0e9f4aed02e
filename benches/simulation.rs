//! The default `simulate` on repairable systems with many parts: how wide its interval is, how long
//! it takes, and how often it holds the reference. Prints the table of `docs/internals/performance.md`.

use std::collections::HashMap;
use std::error::Error;
use std::path::Path;
use std::time::Instant;

use cutrank::{Loader, Options, Sampling};

/// The rows of `large.csv` whose hazard is sampled.
const SETTINGS: [&str; 4] =
    ["count=30 needed=2 grades=1", "count=100 needed=2 grades=1", "n=20", "n=75"];
const SEEDS: u64 = 40;
/// True 95 % intervals fall short of this once in three hundred trials.
const FEWEST_HOLDING: usize = 34;
const WIDEST: f64 = 0.05;

fn main() -> Result<(), Box<dyn Error>> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
    println!(
        "| Model | Reference | Intervals that hold it | Widest | Longest, s | Times as efficient as plain runs |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for row in csv::Reader::from_path(data.join("large.csv"))?.deserialize() {
        let row: HashMap<String, String> = row?;
        if row["cut_set"] != "*" || !SETTINGS.contains(&&*row["set"]) {
            continue;
        }
        let settings = row["set"].split(' ').filter_map(|setting| setting.split_once('='));
        let loader = settings.fold(Loader::new(), |loader, (name, value)| loader.set(name, value));
        let (model, reference) = (
            loader.load([data.join("large").join(&row["model"])])?,
            row["probability"].parse::<f64>()?,
        );
        let (mut holding, mut widest, mut longest, mut cost) = (0, 0.0f64, 0.0f64, 0.0);
        for seed in 0..SEEDS {
            let start = Instant::now();
            let found = model.simulate(&Options::new().seed(seed), &Sampling::new())?;
            let (seconds, hazard) =
                (start.elapsed().as_secs_f64(), &found.hazards[0].results[0].hazard);
            let [low, high] = hazard.interval.ok_or("there is no interval")?;
            let width = (high - hazard.estimate).max(hazard.estimate - low) / hazard.estimate;
            holding += usize::from((low..=high).contains(&reference));
            (widest, longest) = (widest.max(width), longest.max(seconds));
            cost += seconds * width * width / SEEDS as f64;
        }
        // The time times the squared width is the same for any number of runs, and is known for plain ones.
        let (start, runs) = (Instant::now(), 200_000);
        model.simulate(
            &Options::new().limit(Some(0)),
            &Sampling::new().runs(runs).importance_sampling(false),
        )?;
        let plain_cost =
            start.elapsed().as_secs_f64() * 1.96f64.powi(2) / (runs as f64 * reference);
        println!(
            "| `{}`, {} | {reference:.4e} | {holding} of {SEEDS} | ±{:.1} % | {longest:.1} | {:.0} |",
            row["model"],
            row["set"].split(' ').next().unwrap_or_default(),
            100.0 * widest,
            plain_cost / cost
        );
        if holding < FEWEST_HOLDING || widest > WIDEST {
            return Err("the intervals miss too often, or are too wide".into());
        }
    }
    Ok(())
}
