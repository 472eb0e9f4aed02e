//! What the tests share.

pub mod families;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cutrank::{CutSetResults, Loader, MissionResults, Options, Results};

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The rows of a file of reference figures.
pub fn reference(name: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(project("tests/data").join(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

pub fn analyze(text: &str, options: Options) -> Results {
    let results = Loader::new().parse("model.yaml", text).and_then(|model| model.analyze(&options));
    results.unwrap_or_else(|error| panic!("{error}\n{text}"))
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
