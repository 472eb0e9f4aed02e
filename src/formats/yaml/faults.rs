//! `faults`, and the distributions that they share with `delays`.

use super::document::{Entry, Node};
use super::names::{Names, Reads};
use super::node::Fields;
use crate::diagnostic::{Error, Result};
use crate::expr::{Expr, Function, MAX_PHASES};
use crate::model::Fault;

/// Keeps every sum of rates, and its product with a time, finite.
const MAX_RATE: f64 = 1e100;

const SHARED_KEYS: [&str; 5] = ["rate", "erlang", "component", "description", "attributes"];
pub(super) const CHART_KEYS: [&str; 3] = ["start", "break", "interrupted"];
pub(super) const TREE_KEYS: [&str; 5] =
    ["probability", "weibull", "repair_rate", "on_demand", "tested"];
const TEST_KEYS: [&str; 8] =
    ["every", "first", "rate", "harm", "duration", "works", "coverage", "bad_restart"];

pub(super) fn read(entries: &[Entry], names: &Names) -> Result<Vec<Fault>> {
    let read = |entry: &Entry| {
        let fields = fields(entry, "a fault")?;
        let attribute = |entry: &Entry| {
            Ok((entry.key.to_string(), entry.value.text("an attribute")?.to_owned()))
        };
        Ok(Fault {
            component: fields.prose("component")?,
            description: fields.prose("description")?,
            attributes: fields
                .section("attributes")?
                .iter()
                .map(attribute)
                .collect::<Result<_>>()?,
            ..Fault::new(entry.name()?, law(entry, &fields, names)?, &entry.place)
        })
    };
    entries.iter().map(read).collect()
}

pub(super) fn fields<'a>(entry: &'a Entry, what: &'a str) -> Result<Fields<'a>> {
    if !entry.value.is_map() {
        return Err(no_distribution(entry));
    }
    entry.value.fields(what, &[&SHARED_KEYS[..], &CHART_KEYS, &TREE_KEYS].concat())
}

fn no_distribution(entry: &Entry) -> Error {
    entry.place.error(format!("`{}` has no distribution", entry.key)).help(
        "write {rate: 1e-4}, {erlang: {phases: 2, rate: 1e-4}} or, in a tree, {probability: 0.01}",
    )
}

fn law(entry: &Entry, fields: &Fields<'_>, names: &Names) -> Result<Option<Expr>> {
    let given = fields.at_most_one(&["rate", "erlang", "probability", "weibull"])?;
    let Entry { key, value, .. } = given.ok_or_else(|| no_distribution(entry))?;
    if &**key != "rate" {
        fields.refuse(
            &["repair_rate", "on_demand", "tested"],
            "needs `rate` beside it",
            "give a `rate`, or remove it",
        )?;
    }
    let (function, mut arguments) = match &**key {
        "probability" if value.text("a probability")? == "unknown" => return Ok(None),
        "probability" => return names.varying_amount(value, "a probability", 1.0).map(Some),
        "weibull" => {
            let weibull = value.fields("`weibull`", &["scale", "shape", "shift"])?;
            weibull.require("scale").and(weibull.require("shape"))?;
            (
                Function::Weibull,
                amounts(&weibull, &[("scale", 0.0), ("shape", 0.0), ("shift", 0.0)], names)?,
            )
        }
        _ => match phases_and_rate(entry, fields, names)? {
            (Some(phases), rate) => (Function::Erlang, vec![Expr::Constant(phases.into()), rate]),
            (None, rate) => with_upkeep(rate, fields, names)?,
        },
    };
    arguments.push(Expr::Time);
    let law = Expr::Call(function, arguments);
    match law.objection() {
        Some(objection) => {
            Err(entry.place.error(objection).help("check the numbers of this fault"))
        }
        None => Ok(Some(law)),
    }
}

/// The law of a fault with a rate, which may be repaired or tested.
fn with_upkeep(rate: Expr, fields: &Fields<'_>, names: &Names) -> Result<(Function, Vec<Expr>)> {
    fields.at_most_one(&["on_demand", "tested"])?;
    let is_repaired = fields.get("repair_rate").is_some();
    let Some(node) = fields.get("tested") else {
        if !is_repaired && fields.get("on_demand").is_none() {
            return Ok((Function::Exponential, vec![rate]));
        }
        let mut arguments = amounts(fields, &[("on_demand", 0.0), ("repair_rate", 0.0)], names)?;
        arguments.insert(1, rate);
        return Ok((Function::Glm, arguments));
    };
    let test = node.fields("`tested`", &TEST_KEYS)?;
    let every = names.amount(test.require("every")?, "`every`", f64::INFINITY)?;
    let first = test
        .get("first")
        .map_or(Ok(every.clone()), |node| names.amount(node, "`first`", f64::INFINITY))?;
    let repair = amounts(fields, &[("repair_rate", MAX_RATE)], names)?;
    if TEST_KEYS[2..].iter().all(|key| test.get(key).is_none()) {
        let repair = repair.into_iter().filter(|_| is_repaired);
        return Ok((
            Function::PeriodicTest,
            [rate].into_iter().chain(repair).chain([every, first]).collect(),
        ));
    }
    let rate_in_test = test.get("rate").map_or(Ok(rate.clone()), |node| self::rate(node, names))?;
    let works = test.get("works").map_or(Ok(Expr::Constant(1.0)), |node| {
        names.condition(node, "`works`", Reads::Constants("`works`"))
    })?;
    let before = amounts(&test, &[("harm", 0.0), ("duration", 0.0)], names)?;
    let after = amounts(&test, &[("coverage", 1.0), ("bad_restart", 0.0)], names)?;
    Ok((
        Function::PeriodicTest,
        [vec![rate, rate_in_test], repair, vec![every, first], before, vec![works], after].concat(),
    ))
}

/// The numbers under some keys, each with its default.
fn amounts(fields: &Fields<'_>, keys: &[(&str, f64)], names: &Names) -> Result<Vec<Expr>> {
    let read = |&(key, default): &(&str, f64)| match fields.get(key) {
        Some(node) => names.amount(node, &format!("`{key}`"), f64::INFINITY),
        None => Ok(Expr::Constant(default)),
    };
    keys.iter().map(read).collect()
}

/// Reads `rate`, which has no phases, or `erlang`.
pub(super) fn phases_and_rate(
    entry: &Entry,
    fields: &Fields<'_>,
    names: &Names,
) -> Result<(Option<u32>, Expr)> {
    let Entry { key, value, .. } =
        fields.at_most_one(&["rate", "erlang"])?.ok_or_else(|| no_distribution(entry))?;
    if &**key == "rate" {
        return Ok((None, rate(value, names)?));
    }
    let erlang = value.fields("`erlang`", &["phases", "rate"])?;
    let node = erlang.require("phases")?;
    let phases = names.whole_number(node.text("`phases`")?, &node.place, "`phases`")?;
    if !(1..=MAX_PHASES.into()).contains(&phases) {
        return Err(node
            .place
            .error(format!("`phases` cannot be {phases}"))
            .help(format!("give 1 to {MAX_PHASES} phases")));
    }
    Ok((Some(phases as u32), rate(erlang.require("rate")?, names)?))
}

fn rate(node: &Node, names: &Names) -> Result<Expr> {
    names.amount(node, "a rate", MAX_RATE)
}
