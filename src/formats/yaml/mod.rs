//! The core model format, in YAML or JSON. `docs/format.md` is its manual.

mod chart;
mod data;
mod delays;
mod document;
mod faults;
mod names;
mod node;
mod states;
mod tree;

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Error, Result, Source, Warning, suggestion};
use crate::expr::{Expr, Type};
use crate::model::{Hazard, Model, Structure};
use crate::text::exact_number;
use document::{Entry, Node};
use names::Names;
use node::Fields;

const KEYS: [&str; 13] = [
    "format",
    "name",
    "description",
    "time_unit",
    "mission_times",
    "parameters",
    "faults",
    "hazards",
    "gates",
    "delays",
    "variables",
    "inputs",
    "chart",
];

/// A hazard as it is written.
struct HazardText<'a> {
    when: &'a Node,
    settled: bool,
}

pub(super) fn read(
    source: &Arc<Source>,
    overrides: &[(String, String)],
    mut warnings: Vec<Warning>,
) -> Result<Model> {
    let root = document::parse(source)?;
    if !root.is_map() {
        return Err(root
            .place
            .error("this is not a cutrank model")
            .help("a model is a YAML or JSON map with the keys `faults` and `hazards`"));
    }
    check_version(&root)?;
    let top = root.fields("the model", &KEYS)?;
    let mut names = Names::default();
    let parameters = read_parameters(top.section("parameters")?, overrides, &mut names)?;
    let times = top.get("mission_times").map_or(&[][..], Node::one_or_many);
    let mission_times =
        times.iter().map(|time| names.amount(time, "a mission time", f64::INFINITY));
    let mission_times = mission_times.collect::<Result<_>>()?;
    let faults = faults::read(top.section("faults")?, &names)?;
    let (hazards, conditions) = read_hazards(&top)?;
    let structure = match top.get("chart") {
        Some(chart) => {
            Structure::Chart(chart::read(&top, chart, &conditions, names, &mut warnings)?)
        }
        None => Structure::Tree(tree::read(&top, &faults, &conditions, names)?),
    };
    let file_stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
    Ok(Model {
        name: top.prose("name")?.unwrap_or_else(|| file_stem.into_owned()),
        description: top.prose("description")?,
        time_unit: top.prose("time_unit")?.unwrap_or_else(|| "h".to_owned()),
        mission_times,
        parameters,
        faults,
        hazards,
        structure,
        warnings,
    })
}

/// Comes before the keys are checked, because a later format may have other keys.
fn check_version(root: &Node) -> Result<()> {
    let Some(entry) = root.entries("the model")?.iter().find(|entry| &*entry.key == "format")
    else {
        return Ok(());
    };
    match entry.value.text("`format`")? {
        "1" => Ok(()),
        other => Err(entry
            .value
            .place
            .error(format!("this cutrank reads format 1, not `{other}`"))
            .help("write `format: 1`, or install a later cutrank")),
    }
}

fn read_parameters(
    entries: &[Entry],
    overrides: &[(String, String)],
    names: &mut Names,
) -> Result<Vec<(String, String)>> {
    let declared = || entries.iter().map(|entry| &*entry.key);
    if let Some((name, _)) = overrides.iter().find(|(name, _)| !declared().any(|key| key == name)) {
        return Err(Error::input(format!("cannot set `{name}`: the model has no such parameter"))
            .help(suggestion(name, "parameters", declared())));
    }
    let mut parameters = Vec::new();
    for entry in entries {
        let (name, node) = (entry.name()?, &entry.value);
        let what = format!("parameter `{name}`");
        let (mut value, kind) = names.constant(node.text(&what)?, &node.place, &what, None)?;
        if let Some((_, text)) = overrides.iter().find(|(overridden, _)| overridden == name) {
            let place = Source::new(format!("--set {name}"), text).whole();
            value = names.constant(text, &place, &what, Some(&kind))?.0;
        }
        let shown =
            if kind == Type::Bool { (value != 0.0).to_string() } else { exact_number(value) };
        parameters.push((name.to_owned(), shown));
        names.declare(name, &entry.place, "a parameter", (Expr::Constant(value), kind))?;
    }
    Ok(parameters)
}

fn read_hazards<'a>(top: &Fields<'a>) -> Result<(Vec<Hazard>, Vec<HazardText<'a>>)> {
    let node = top.require("hazards")?;
    let entries = node.entries("`hazards`")?;
    if entries.is_empty() {
        return Err(node.place.error("`hazards` is empty").help("add one, as `name: condition`"));
    }
    let read = |entry: &'a Entry| {
        let hazard = Hazard { name: entry.name()?.to_owned(), place: entry.place.clone() };
        if !entry.value.is_map() {
            return Ok((hazard, HazardText { when: &entry.value, settled: false }));
        }
        let fields = entry.value.fields("a hazard", &["when", "settled"])?;
        let settled = fields.get("settled").map_or(Ok(false), |node| node.flag("`settled`"))?;
        Ok((hazard, HazardText { when: fields.require("when")?, settled }))
    };
    entries.iter().map(read).collect()
}
