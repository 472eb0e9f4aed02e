//! The `uml` section of a YAML model: what a drawing leaves open.

use std::cell::RefCell;

use indexmap::{IndexMap, IndexSet};

use crate::diagnostic::{Result, suggestion};
use crate::formats::document::{Entry, Node};

pub(in crate::formats) const KEYS: [&str; 6] =
    ["machines", "triggers", "guards", "actions", "probabilities", "time_unit"];

pub(super) struct Bindings<'a> {
    pub machines: &'a [Node],
    pub time_unit: Option<&'a str>,
    pub triggers: Table<'a>,
    pub guards: Table<'a>,
    pub actions: Table<'a>,
    pub probabilities: Table<'a>,
}

pub(super) struct Table<'a> {
    noun: &'static str,
    entries: IndexMap<String, &'a Entry>,
    /// Every name that was looked for, so that a key which is none of them can be refused.
    asked: RefCell<IndexSet<String>>,
}

/// Spacing does not tell two texts apart.
fn normal(text: &str) -> String {
    text.replace("->", " -> ").split_whitespace().collect::<Vec<_>>().join(" ")
}

impl<'a> Bindings<'a> {
    pub fn new(node: Option<&'a Node>) -> Result<Self> {
        let fields = node.map(|node| node.fields("`uml`", &KEYS)).transpose()?;
        let table = |key: &str, noun| -> Result<Table<'a>> {
            let entries = fields.as_ref().map_or(Ok(&[][..]), |fields| fields.section(key))?;
            Ok(Table {
                noun,
                entries: entries.iter().map(|entry| (normal(&entry.key), entry)).collect(),
                asked: RefCell::default(),
            })
        };
        let get = |key: &str| fields.as_ref().and_then(|fields| fields.get(key));
        Ok(Self {
            machines: get("machines").map_or(&[], Node::one_or_many),
            time_unit: get("time_unit").map(|node| node.text("`time_unit`")).transpose()?,
            triggers: table("triggers", "signal, event or transition")?,
            guards: table("guards", "guard or transition")?,
            actions: table("actions", "behaviour")?,
            probabilities: table("probabilities", "transition out of a choice")?,
        })
    }

    pub fn check_all_used(&self) -> Result<()> {
        [&self.triggers, &self.guards, &self.actions, &self.probabilities]
            .into_iter()
            .try_for_each(Table::check_all_used)
    }
}

impl<'a> Table<'a> {
    /// The value of the first of some names that is bound.
    pub fn get<'b>(&self, names: impl IntoIterator<Item = &'b str>) -> Option<&'a Node> {
        let names: Vec<String> = names.into_iter().map(normal).collect();
        let found = names.iter().find_map(|name| self.entries.get(name)).map(|entry| &entry.value);
        self.asked.borrow_mut().extend(names);
        found
    }

    fn check_all_used(&self) -> Result<()> {
        let asked = self.asked.borrow();
        self.entries.iter().find(|entry| !asked.contains(entry.0)).map_or(
            Ok(()),
            |(name, entry)| {
                Err(entry
                    .place
                    .error(format!("the machines have no {} `{name}`", self.noun))
                    .help(suggestion(name, "names", asked.iter())))
            },
        )
    }
}
