//! The clocks of a chart: its faults and `delays`, with the labels that start and break them.

use indexmap::IndexSet;

use super::document::{Entry, Node};
use super::faults;
use super::names::Names;
use super::node::Fields;
use crate::diagnostic::{Result, Warning, suggestion};
use crate::model::chart::{Clock, Delay, Interrupted, Trigger};

const INIT: &str = "INIT";

/// The names that `after`, `label`, `start` and `break` refer to.
#[derive(Default)]
pub(super) struct Triggers {
    delays: IndexSet<String>,
    pub labels: IndexSet<String>,
}

impl Triggers {
    pub fn new(entries: &[&Entry]) -> Result<Self> {
        let mut triggers = Self::default();
        for entry in entries {
            let name = entry.name()?;
            let taken = match name {
                INIT => "the label of time zero",
                _ if !triggers.delays.insert(name.to_owned()) => "a fault",
                _ => continue,
            };
            return Err(entry
                .place
                .error(format!("`{name}` is already {taken}"))
                .help("rename it"));
        }
        Ok(triggers)
    }

    pub fn after(&self, node: &Node) -> Result<Trigger> {
        let name = node.text("`after`")?;
        self.delays.get_index_of(name).map(Trigger::After).ok_or_else(|| {
            let help = match name.parse::<f64>() {
                Ok(_) => format!(
                    "declare it under `delays`, as in wait: {{rate: 1 / {name}}}, and name that"
                ),
                Err(_) => suggestion(name, "faults and delays", &self.delays),
            };
            node.place.error(format!("unknown fault or delay `{name}`")).help(help)
        })
    }

    pub fn label(&mut self, node: &Node) -> Result<Trigger> {
        match node.text("`label`")? {
            INIT => {
                Err(node.place.error("`INIT` is already the label of time zero").help("rename it"))
            }
            name if self.delays.contains(name) => Err(node
                .place
                .error(format!("`{name}` is a fault or delay, so it cannot be a label"))
                .help(format!("to wait for it, write `after: {name}`"))),
            name => Ok(Trigger::Label(self.labels.insert_full(name.to_owned()).0)),
        }
    }

    /// The labels of a `start` or `break` list, with `None` for `INIT`.
    fn list(&self, node: &Node) -> Result<Vec<Option<Trigger>>> {
        let read = |item: &Node| {
            let name = item.text("a label")?;
            let after = self.delays.get_index_of(name).map(Trigger::After);
            let trigger = after.or(self.labels.get_index_of(name).map(Trigger::Label));
            if trigger.is_some() || name == INIT {
                return Ok(trigger);
            }
            let known = self.delays.iter().chain(&self.labels).map(String::as_str).chain([INIT]);
            Err(item
                .place
                .error(format!("unknown label `{name}`"))
                .help(suggestion(name, "labels", known)))
        };
        node.one_or_many().iter().map(read).collect()
    }
}

pub(super) fn read(
    entry: &Entry,
    triggers: &Triggers,
    names: &Names,
    warnings: &mut Vec<Warning>,
) -> Result<Delay> {
    let fields = faults::fields(entry, "a delay")?;
    fields.refuse(
        &faults::TREE_KEYS,
        "is something that only a tree can use",
        "in a chart, give a `rate` or an `erlang`",
    )?;
    let (phases, rate) = faults::phases_and_rate(entry, &fields, names)?;
    let (phases, rate) = (phases.unwrap_or(1), rate.point_value() + 0.0);
    let clock = clock(&fields, triggers, warnings)?;
    Ok(Delay { name: entry.key.to_string(), phases, rate, clock, place: entry.place.clone() })
}

fn clock(fields: &Fields<'_>, triggers: &Triggers, warnings: &mut Vec<Warning>) -> Result<Clock> {
    let interrupted = fields.get("interrupted").map(interrupted).transpose()?;
    let Some(start_entry) = fields.entry("start") else {
        fields.refuse(&["break"], "needs `start`", "add `start: [INIT]`, or remove `break`")?;
        return Ok(Clock::WhileEnabled(interrupted));
    };
    if let Some(entry) = fields.entry("interrupted") {
        let message = "`interrupted` has no effect beside `start`: a started delay never pauses";
        warnings.push(entry.place.warning(message));
    }
    let start = triggers.list(&start_entry.value)?;
    if start.is_empty() {
        warnings.push(start_entry.place.warning("`start` is empty, so this never starts"));
    }
    let stop = fields.get("break").map_or(Ok(Vec::new()), |node| triggers.list(node))?;
    Ok(Clock::Started {
        at_init: start.contains(&None),
        start: start.into_iter().flatten().collect(),
        stop: stop.into_iter().flatten().collect(),
    })
}

fn interrupted(node: &Node) -> Result<Interrupted> {
    match node.text("`interrupted`")? {
        "resume" => Ok(Interrupted::Resume),
        "restart" => Ok(Interrupted::Restart),
        other => Err(node
            .place
            .error(format!("`interrupted` cannot be `{other}`"))
            .help(suggestion(other, "choices", ["resume", "restart"]))),
    }
}
