//! `faults`, and the distributions that they share with `delays`.

use super::document::{Entry, Node};
use super::names::Names;
use super::node::Fields;
use crate::diagnostic::Result;
use crate::model::{Distribution, Fault};

const MAX_PHASES: i64 = 10_000;
/// Keeps every sum of rates, and its product with a time, finite.
const MAX_RATE: f64 = 1e100;

pub(super) const KEYS: [&str; 8] =
    ["rate", "erlang", "probability", "component", "description", "start", "break", "interrupted"];

pub(super) fn read(entries: &[Entry], names: &Names) -> Result<Vec<Fault>> {
    let read = |entry: &Entry| {
        let fields = fields(entry, "a fault")?;
        Ok(Fault {
            name: entry.name()?.to_owned(),
            distribution: distribution(entry, &fields, names)?,
            component: fields.prose("component")?,
            description: fields.prose("description")?,
            place: entry.place.clone(),
        })
    };
    entries.iter().map(read).collect()
}

pub(super) fn fields<'a>(entry: &'a Entry, what: &'a str) -> Result<Fields<'a>> {
    if !entry.value.is_map() {
        return Err(no_distribution(entry));
    }
    entry.value.fields(what, &KEYS)
}

fn no_distribution(entry: &Entry) -> crate::Error {
    entry.place.error(format!("`{}` has no distribution", entry.key)).help(
        "write {rate: 1e-4}, {erlang: {phases: 2, rate: 1e-4}} or, in a tree, {probability: 0.01}",
    )
}

pub(super) fn distribution(
    entry: &Entry,
    fields: &Fields<'_>,
    names: &Names,
) -> Result<Distribution> {
    let given = fields.at_most_one(&["rate", "erlang", "probability"])?;
    let Entry { key, value, .. } = given.ok_or_else(|| no_distribution(entry))?;
    match &**key {
        "rate" => Ok(Distribution::Erlang { phases: 1, rate: rate(value, names)? }),
        "probability" => Ok(Distribution::Fixed(names.amount(value, "a probability", 1.0)?)),
        _ => {
            let erlang = value.fields("`erlang`", &["phases", "rate"])?;
            let node = erlang.require("phases")?;
            let phases = names.whole_number(node.text("`phases`")?, &node.place, "`phases`")?;
            if !(1..=MAX_PHASES).contains(&phases) {
                let help = format!("give 1 to {MAX_PHASES} phases");
                return Err(node.place.error(format!("`phases` cannot be {phases}")).help(help));
            }
            Ok(Distribution::Erlang {
                phases: phases as u32,
                rate: rate(erlang.require("rate")?, names)?,
            })
        }
    }
}

fn rate(node: &Node, names: &Names) -> Result<f64> {
    let rate = names.amount(node, "a rate", f64::INFINITY)?;
    if rate > MAX_RATE {
        return Err(node
            .place
            .error("this rate is too large")
            .help(format!("give at most {MAX_RATE:e}")));
    }
    Ok(rate)
}
