//! What the tests share.

#[cfg(unix)]
pub mod chromium;
pub mod drawing;
pub mod families;
pub mod jumps;
pub mod long;
pub mod parts;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cutrank::{CutSetResults, Loader, MissionResults, Options, Results};

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file among other people's data, which only the opt-in tests read.
pub fn data(path: &str) -> PathBuf {
    Path::new(&std::env::var("CUTRANK_DATA").expect("CUTRANK_DATA names the data folder"))
        .join(path)
}

/// The text of a file in `tests/data/readers`.
pub fn case(name: &str) -> String {
    std::fs::read_to_string(project("tests/data/readers").join(name)).unwrap()
}

/// What the reader of a model warns of, a line each.
#[track_caller]
pub fn warnings(name: &str, text: &str) -> String {
    let model = Loader::new().parse(name, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    model.warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

/// A chart whose every name would do harm if it were not kept as text.
pub const HOSTILE: &str = r#"
name: "</title></script><script>alert(1)</script>\e[31m"
description: "</script><b> *a* [b](c) | d"
mission_times: [1]
faults:
  "=1+1": {rate: 1, component: "a,\"b\" & <i>", description: "</script><b>", source: "@SUM(1)"}
  "Überdruck 弁 \\N &lt; and a name that goes on and on and on and on, well beyond the width of any terminal": {rate: 2}
chart:
  states: [Up, "<b>\"x\"\a", Down]
  transitions:
    - {from: Up, to: "<b>\"x\"\a", after: "=1+1"}
    - {from: "<b>\"x\"\a", to: Down, after: "Überdruck 弁 \\N &lt; and a name that goes on and on and on and on, well beyond the width of any terminal"}
hazards: {"../<top>": in(Down), "../[top]": in(Down)}
"#;

/// The rows of a file of reference figures.
pub fn reference(name: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(project("tests/data").join(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

pub fn analyze(text: &str, options: Options) -> Results {
    let results = Loader::new().parse("model.yaml", text).and_then(|model| model.analyze(&options));
    results.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The first hazard at one time. The model written out flat must give the same.
pub fn mission(text: &str, time: f64) -> MissionResults {
    let flat = Loader::new().parse("model.yaml", text).and_then(|model| model.to_expanded_yaml());
    let flat = flat.unwrap_or_else(|error| panic!("{error}\n{text}"));
    let [own, copy] = [text, &flat].map(|text| {
        analyze(text, Options::new().time(time).curves(false)).hazards.remove(0).results.remove(0)
    });
    assert_same(&copy, &own, 1e-9);
    own
}

pub fn probability(text: &str, time: f64) -> f64 {
    mission(text, time).probability
}

/// The figures agree, whatever the faults are called.
#[track_caller]
pub fn assert_same(found: &MissionResults, expected: &MissionResults, relative: f64) {
    let figures = |mission: &MissionResults| {
        let rows = mission
            .cut_sets
            .iter()
            .flat_map(|row| [row.probability, row.best_case.unwrap_or(row.probability)]);
        let mut figures: Vec<f64> = rows
            .chain([mission.probability, mission.best_case.unwrap_or(mission.probability)])
            .collect();
        figures.sort_by(f64::total_cmp);
        figures
    };
    assert_eq!(
        cut_sets(found).len(),
        cut_sets(expected).len(),
        "{:?} against {:?}",
        cut_sets(found),
        cut_sets(expected)
    );
    figures(found)
        .into_iter()
        .zip(figures(expected))
        .for_each(|(a, b)| assert_close(a, b, relative, cut_sets(found)));
}

/// Each as its names with spaces between, sorted.
pub fn cut_sets(mission: &MissionResults) -> Vec<String> {
    let mut names: Vec<String> = mission.cut_sets.iter().map(|row| row.events.join(" ")).collect();
    names.sort();
    names
}

/// The chance that something with this rate has happened by a time.
pub fn by(rate: f64, time: f64) -> f64 {
    -(-rate * time).exp_m1()
}

/// The same for two things with different rates, one after the other.
pub fn both_by(first: f64, second: f64, time: f64) -> f64 {
    (second * by(first, time) - first * by(second, time)) / (second - first)
}

pub fn text(results: &Results) -> String {
    let mut bytes = Vec::new();
    results.write_text(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn json(results: &Results) -> String {
    let mut bytes = Vec::new();
    results.write_json(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn cut_set<'a>(mission: &'a MissionResults, events: &str) -> &'a CutSetResults {
    let found = mission.cut_sets.iter().find(|row| row.events.join(" ") == events);
    found.unwrap_or_else(|| panic!("no cut set `{events}` in {:#?}", mission.cut_sets))
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, relative: f64, what: impl std::fmt::Debug) {
    let is_close = found == expected
        || expected.is_finite() && (found - expected).abs() <= relative * expected.abs();
    assert!(is_close, "{what:?}: found {found:e}, expected {expected:e}");
}

/// The real program in a scratch folder.
pub struct Scratch(pub tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut std::process::Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let status =
            output.status.code().unwrap_or_else(|| panic!("{command:?}: {}\n{err}", output.status));
        Run { status, out, err }
    }
}

impl Scratch {
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.write(name, content);
        scratch
    }

    pub fn with_copy_of(path: &str) -> Self {
        Self::with("model.yaml", std::fs::read(project(path)).unwrap())
    }

    /// With a file of `tests/data/readers`, under its own name.
    pub fn with_case(name: &str) -> Self {
        Self::with(name, case(name))
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn files(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path().join(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_cutrank"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// After some commands of a shell, which set limits.
    #[cfg(unix)]
    pub fn run_after(&self, limits: &str, arguments: &str) -> Run {
        let mut shell = std::process::Command::new("sh");
        let line = format!("{limits} && exec \"$0\" {arguments}");
        shell.current_dir(self.0.path()).args(["-c", &line, env!("CARGO_BIN_EXE_cutrank")]);
        Run::of(shell.env("RAYON_NUM_THREADS", "2"))
    }

    /// That of the first hazard at the first time.
    #[track_caller]
    pub fn probability(&self, arguments: &str) -> f64 {
        let results = self.json(&format!("analyze {arguments}"));
        results["hazards"][0]["results"][0]["probability"].as_f64().unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        let run = self.run(&format!("{arguments} --format json"));
        assert_eq!(run.status, 0, "{}", run.err);
        serde_json::from_str(&run.out).unwrap()
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    let flowed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in parts {
        assert!(flowed.contains(part), "`{part}` is not in:\n{text}");
    }
}
