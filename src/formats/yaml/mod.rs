//! The core model format, in YAML or JSON. `docs/format.md` is its manual.

mod chart;
mod data;
mod delays;
mod document;
mod faults;
mod names;
mod node;
mod rules;
mod states;
mod tree;

use std::sync::Arc;

use super::overrides::Overrides;
use crate::diagnostic::{Result, Source, Warning};
use crate::model::{Hazard, Model, Parameter, Structure};
use document::{Entry, Node};
use names::{Names, Reads, View};
use node::Fields;

const SHARED_KEYS: [&str; 9] = [
    "format",
    "name",
    "description",
    "time_unit",
    "mission_times",
    "parameters",
    "faults",
    "hazards",
    "chart",
];
const CHART_KEYS: [&str; 3] = ["delays", "variables", "inputs"];
const TREE_KEYS: [&str; 6] =
    ["gates", "house_events", "common_causes", "alignments", "substitutions", "event_trees"];

/// A hazard as it is written.
struct HazardText<'a> {
    when: &'a Node,
    settled: bool,
}

pub(super) fn read(
    source: &Arc<Source>,
    overrides: &Overrides,
    mut warnings: Vec<Warning>,
) -> Result<Model> {
    let root = document::parse(source)?;
    if !root.is_map() {
        return Err(root.place.error("this is not a cutrank model").help(
            "a model is Open-PSA XML, or a YAML or JSON map with the keys `faults` and `hazards`",
        ));
    }
    check_version(&root)?;
    let top = root.fields("the model", &[&SHARED_KEYS[..], &CHART_KEYS, &TREE_KEYS].concat())?;
    let settable = top.section("parameters")?.iter().chain(top.section("house_events")?);
    overrides.check_names(&settable.map(|entry| &*entry.key).collect::<Vec<_>>())?;
    let mut names = Names::default();
    names.knows_time = top.get("chart").is_none();
    let parameters = read_parameters(top.section("parameters")?, overrides, &mut names)?;
    let times = top.get("mission_times").map_or(&[][..], Node::one_or_many);
    let time = |node| Ok(names.amount(node, "a mission time", f64::INFINITY)?.point_value() + 0.0);
    let mission_times = times.iter().map(time).collect::<Result<_>>()?;
    let faults = faults::read(top.section("faults")?, &names)?;
    let (mut hazards, conditions) = read_hazards(&top)?;
    let structure = match top.get("chart") {
        Some(chart) => {
            Structure::Chart(chart::read(&top, chart, &conditions, names, &mut warnings)?)
        }
        None => Structure::Tree(tree::read(
            &top,
            &faults,
            (&mut hazards, &conditions),
            names,
            overrides,
        )?),
    };
    Ok(Model {
        name: top.prose("name")?.unwrap_or_else(|| super::file_stem(source)),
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
    overrides: &Overrides,
    names: &mut Names,
) -> Result<Vec<Parameter>> {
    let mut parameters = Vec::new();
    for entry in entries {
        let (name, node) = (entry.name()?, &entry.value);
        let what = format!("parameter `{name}`");
        let (expr, kind) = names.quantity(node.text(&what)?, &node.place, &what, None)?;
        let expr =
            overrides.of(name, &View(names, Reads::Constants(&what)), Some(&kind))?.unwrap_or(expr);
        let parameter =
            Parameter { name: name.to_owned(), expr, is_truth: kind == crate::expr::Type::Bool };
        names.declare(
            name,
            &entry.place,
            "a parameter",
            (parameter.reference(parameters.len()), kind),
        )?;
        parameters.push(parameter);
    }
    Ok(parameters)
}

fn read_hazards<'a>(top: &Fields<'a>) -> Result<(Vec<Hazard>, Vec<HazardText<'a>>)> {
    let entries = top.section("hazards")?;
    if entries.is_empty() && top.section("event_trees")?.is_empty() {
        return Err(top
            .require("hazards")?
            .place
            .error("`hazards` is empty")
            .help("add one, as `name: condition`"));
    }
    let read = |entry: &'a Entry| {
        if &*entry.key == "settled" && entry.value.flag("").is_ok() {
            return Err(entry
                .place
                .error("`settled` stands here as a hazard of its own")
                .help("indent it to the level of `when`"));
        }
        let (when, fields) =
            entry.value.condition_with("a hazard", &["when", "settled", "description"])?;
        let settled = fields.get("settled").map_or(Ok(false), |node| node.flag("`settled`"))?;
        let hazard = Hazard {
            description: fields.prose("description")?,
            ..Hazard::new(entry.name()?, &entry.place)
        };
        Ok((hazard, HazardText { when, settled }))
    };
    entries.iter().map(read).collect()
}
