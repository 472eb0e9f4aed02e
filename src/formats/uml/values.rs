//! The attributes of the machines and of their classes, as variables, inputs and parameters.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Kind};
use super::sections::Sections;
use super::stereotypes::Stereotypes;
use super::xmi::{self, Key, Xmi};
use crate::diagnostic::Result;
use crate::expr::is_identifier;
use crate::formats::document::{Draft, Node};
use crate::formats::element::Element;

/// For each machine that runs, what its attributes and their literals are called in the model.
pub(super) type Names<'a> = FxHashMap<usize, FxHashMap<&'a str, String>>;

/// The class whose behaviour a machine is, or else the machine.
pub(super) fn context(machine: Element<'_>) -> Element<'_> {
    machine
        .parent()
        .filter(|_| matches!(machine.tag(), "ownedBehavior" | "nestedClassifier"))
        .unwrap_or(machine)
}

pub(super) fn declare<'a>(
    xmi: &Xmi<'a>,
    graph: &Graph<'a>,
    stereotypes: &Stereotypes<'a>,
    sections: &mut Sections<'a>,
) -> Result<Names<'a>> {
    let machines =
        || graph.vertices.iter().enumerate().filter(|(_, vertex)| vertex.kind == Kind::Machine);
    let attributes = |machine: Element<'a>| {
        [context(machine), machine]
            .into_iter()
            .flat_map(|holder| xmi::owned(holder, "ownedAttribute"))
    };
    let mut holders = FxHashMap::<&str, FxHashSet<Option<Key<'_>>>>::default();
    for attribute in machines().flat_map(|(_, machine)| attributes(machine.element)) {
        xmi::name(attribute)
            .into_iter()
            .for_each(|name| _ = holders.entry(name).or_default().insert(xmi::key(attribute)));
    }
    let mut names = Names::default();
    for (index, machine) in machines() {
        let known = names.entry(index).or_default();
        for attribute in attributes(machine.element) {
            let Some(own) = xmi::name(attribute).filter(|name| is_identifier(name)) else {
                continue;
            };
            let holder = attribute.parent().and_then(xmi::name).filter(|_| holders[own].len() > 1);
            let name = holder
                .map_or(own.to_owned(), |holder| format!("{}.{own}", super::graph::tidy(holder)));
            let literals: Vec<&str> = xmi
                .one(attribute, "type")
                .ok()
                .flatten()
                .into_iter()
                .flat_map(|kind| xmi::owned(kind, "ownedLiteral"))
                .filter_map(xmi::name)
                .collect();
            if sections.declares_value(&name)
                || declare_one(xmi, attribute, (&name, &literals), stereotypes, sections)?
            {
                known.insert(own, if is_identifier(&name) { name } else { format!("`{name}`") });
                known.extend(
                    literals
                        .into_iter()
                        .filter(|literal| is_identifier(literal))
                        .map(|literal| (literal, literal.to_owned())),
                );
            }
        }
    }
    Ok(names)
}

/// False if it has no finite type.
fn declare_one<'a>(
    xmi: &Xmi<'a>,
    attribute: Element<'a>,
    (name, literals): (&str, &[&str]),
    stereotypes: &Stereotypes<'a>,
    sections: &mut Sections<'a>,
) -> Result<bool> {
    let (place, default) = (attribute.place(), xmi.one(attribute, "defaultValue")?);
    let text = |text: &str| Node::scalar(text, &place);
    let first = match default {
        Some(value) if xmi::class(value) == "InstanceValue" => {
            xmi.one(value, "instance")?.and_then(xmi::name)
        }
        Some(value) => literal(value),
        None => None,
    };
    let type_names = xmi::owned(attribute, "type")
        .filter_map(|kind| kind.attribute("href").or(kind.qualified("idref")));
    let mut type_names =
        type_names.chain(xmi.one(attribute, "type").ok().flatten().and_then(xmi::name));
    let is_bool = type_names
        .any(|name| ["boolean", "bool"].iter().any(|word| name.to_lowercase().ends_with(word)));
    let bound = |range: Element<'a>, tag: &str| xmi::value(range, tag).unwrap_or("0");
    let (kind, usual) = match (stereotypes.on(attribute, "Range"), first) {
        _ if xmi::owned(attribute, "upperValue").any(|most| literal(most) != Some("1")) => {
            return Ok(false);
        }
        (Some(range), _) => (
            Node::scalar(
                &format!("{}..{}", bound(range, "min"), bound(range, "max")),
                &range.place(),
            ),
            "0",
        ),
        _ if is_bool => (text("bool"), "false"),
        _ if !literals.is_empty() => (
            Node::sequence(literals.iter().map(|literal| text(literal)).collect(), &place),
            literals[0],
        ),
        (_, Some(value))
            if xmi::value(attribute, "isReadOnly") == Some("true")
                && value.parse::<f64>().is_ok() =>
        {
            sections.add("parameters", name, text(value));
            return Ok(true);
        }
        _ => return Ok(false),
    };
    match stereotypes.on(attribute, "Input") {
        Some(_) => sections.add("inputs", name, kind),
        None => sections.add(
            "variables",
            name,
            Draft::new(&place).with("type", kind).text("init", first.unwrap_or(usual)),
        ),
    }
    Ok(true)
}

/// The text of a value. XMI leaves out one that is its type's default.
pub(super) fn literal(value: Element<'_>) -> Option<&str> {
    xmi::value(value, "value").or(xmi::value(value, "body")).or(match xmi::class(value) {
        "LiteralBoolean" => Some("false"),
        "LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural" => Some("0"),
        _ => None,
    })
}
