//! The hierarchy of states. The document's depth is limited, which bounds the recursion here.

use super::document::Node;
use super::names::Names;
use super::node::Fields;
use crate::diagnostic::{Place, Result, suggestion};
use crate::model::chart::{State, StateKind};

const KEYS: [&str; 5] = ["states", "parallel", "initial", "transitions", "description"];

#[derive(Default)]
pub(super) struct Hierarchy<'a> {
    pub states: Vec<State>,
    /// The transitions of all states, still unread because they may name any state.
    pub transitions: Vec<&'a Node>,
}

impl<'a> Hierarchy<'a> {
    pub fn read(root: &'a Node, names: &mut Names) -> Result<Self> {
        let mut hierarchy = Self::default();
        hierarchy.state("chart", &root.place, None, Some(root), names)?;
        if hierarchy.states.len() == 1 {
            return Err(root
                .place
                .error("the chart has no states")
                .help("add `states` or `parallel`"));
        }
        Ok(hierarchy)
    }

    fn state(
        &mut self,
        name: &str,
        place: &Place,
        parent: Option<usize>,
        body: Option<&'a Node>,
        names: &mut Names,
    ) -> Result<()> {
        let index = self.states.len();
        if let Some(parent) = parent {
            if let Some(earlier) = names.states.insert(name.to_owned(), index) {
                let line = self.states[earlier].place.line();
                return Err(place
                    .error(format!("there is already a state `{name}`, on line {line}"))
                    .help("rename one: state names are unique in the whole chart"));
            }
            self.states[parent].children.push(index);
        }
        self.states.push(State {
            name: name.to_owned(),
            parent,
            children: Vec::new(),
            descendants: index + 1..index + 1,
            kind: StateKind::Basic,
            place: place.clone(),
        });
        if let Some(body) = body {
            self.body(index, &body.fields("a state", &KEYS)?, names)?;
        }
        Ok(())
    }

    fn body(&mut self, index: usize, fields: &Fields<'a>, names: &mut Names) -> Result<()> {
        fields.prose("description")?;
        if fields.get("states").is_none() {
            fields.refuse(
                &["initial"],
                "needs `states` beside it",
                "remove it, or add `states`",
            )?;
        }
        if let Some(entry) = fields.at_most_one(&["states", "parallel"])? {
            self.children(index, &entry.value, names)?;
            if self.states[index].children.is_empty() {
                let message = format!("`{}` is empty", entry.key);
                return Err(entry.place.error(message).help("list its states, or remove it"));
            }
            self.states[index].descendants.end = self.states.len();
            self.states[index].kind = match &*entry.key {
                "parallel" => StateKind::Parallel,
                _ => StateKind::Exclusive { initial: self.initial(index, fields.get("initial"))? },
            };
        }
        if let Some(transitions) = fields.get("transitions") {
            self.transitions.extend(transitions.list("`transitions`")?);
        }
        Ok(())
    }

    fn children(&mut self, parent: usize, node: &'a Node, names: &mut Names) -> Result<()> {
        if node.is_map() {
            for entry in node.entries("the states")? {
                self.state(entry.name()?, &entry.place, Some(parent), Some(&entry.value), names)?;
            }
            return Ok(());
        }
        for item in node.list("the states")? {
            if item.is_map() {
                self.children(parent, item, names)?;
            } else {
                self.state(item.text("a state's name")?, &item.place, Some(parent), None, names)?;
            }
        }
        Ok(())
    }

    fn initial(&self, parent: usize, node: Option<&Node>) -> Result<usize> {
        let children = &self.states[parent].children;
        let Some(node) = node else { return Ok(children[0]) };
        let name = node.text("`initial`")?;
        let child_names = || children.iter().map(|&child| &self.states[child].name);
        child_names().position(|child| child == name).map(|at| children[at]).ok_or_else(|| {
            node.place
                .error(format!("`{name}` is not a child of `{}`", self.states[parent].name))
                .help(suggestion(name, "children", child_names()))
        })
    }
}
