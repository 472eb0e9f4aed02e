//! A statechart model: its parts put together, and its transitions.

use super::HazardText;
use super::data::Data;
use super::delays::{self, Triggers};
use super::document::{Entry, Node};
use super::names::{Names, Reads};
use super::node::Fields;
use super::states::Hierarchy;
use crate::diagnostic::{Result, Warning};
use crate::expr::Expr;
use crate::model::chart::{Chart, Condition, State, Transition, Trigger, scope};

pub(super) fn read(
    top: &Fields<'_>,
    root: &Node,
    hazards: &[HazardText<'_>],
    mut names: Names,
    warnings: &mut Vec<Warning>,
) -> Result<Chart> {
    top.refuse(
        &super::TREE_KEYS,
        "belongs to a fault tree, not to a chart",
        "say it with states and transitions, or remove the `chart`",
    )?;
    let data = Data::read(top, &mut names)?;
    let Hierarchy { states, transitions } = Hierarchy::read(root, &mut names)?;
    let clocks: Vec<&Entry> = top.section("faults")?.iter().chain(top.section("delays")?).collect();
    names.clocks = clocks.iter().map(|entry| entry.key.to_string()).collect();
    let mut triggers = Triggers::new(&clocks)?;
    let transitions =
        transitions.iter().map(|node| transition(node, &states, &mut triggers, &names));
    let transitions = transitions.collect::<Result<_>>()?;
    let delays = clocks.iter().map(|entry| delays::read(entry, &triggers, &names, warnings));
    let delays = delays.collect::<Result<_>>()?;
    let condition = |hazard: &HazardText<'_>| {
        let when = names.condition(hazard.when, "a hazard", Reads::NoInputs("a hazard"))?;
        Ok(Condition { when, settled: hazard.settled })
    };
    Ok(Chart {
        states,
        transitions,
        delays,
        labels: triggers.labels.into_iter().collect(),
        variables: data.variables,
        inputs: data.inputs,
        value_names: data.value_names.into_iter().collect(),
        hazards: hazards.iter().map(condition).collect::<Result<_>>()?,
    })
}

fn transition(
    node: &Node,
    states: &[State],
    triggers: &mut Triggers,
    names: &Names,
) -> Result<Transition> {
    let fields = node.fields("a transition", &["from", "to", "when", "do", "after", "label"])?;
    let end = |key: &str| {
        let node = fields.require(key)?;
        names.state_named(node.text(&format!("`{key}`"))?).map_err(|error| error.at(&node.place))
    };
    let (source, target) = (end("from")?, end("to")?);
    let scope = scope(states, source, target).ok_or_else(|| {
        let (from, to) = (&states[source].name, &states[target].name);
        node.place
            .error(format!("no exclusive state contains both `{from}` and `{to}`"))
            .help("a transition stays within one region; let the other region react with `when`")
    })?;
    let trigger = match fields.at_most_one(&["after", "label"])? {
        Some(entry) if &*entry.key == "after" => Some(triggers.after(&entry.value)?),
        Some(entry) => Some(triggers.label(&entry.value)?),
        None => None,
    };
    let reads = match trigger {
        Some(Trigger::After(_)) => Reads::NoInputs("the guard of an `after` transition"),
        _ => Reads::Anything,
    };
    let guard = fields.get("when").map(|guard| names.condition(guard, "`when`", reads));
    let mut actions = Vec::new();
    for item in fields.get("do").map_or(&[][..], Node::one_or_many) {
        actions.extend(names.assignments(item)?);
    }
    let guard = guard.transpose()?.unwrap_or(Expr::Constant(1.0));
    Ok(Transition { source, target, scope, trigger, guard, actions, place: node.place.clone() })
}
