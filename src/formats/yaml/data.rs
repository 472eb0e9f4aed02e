//! A chart's `variables` and `inputs`.

use indexmap::IndexSet;

use super::document::{Entry, Node};
use super::names::Names;
use super::node::Fields;
use crate::diagnostic::{Result, suggestion};
use crate::expr::{Atom, Expr, Type};
use crate::model::chart::{Domain, Input, Variable};

#[derive(Default)]
pub(super) struct Data {
    pub variables: Vec<Variable>,
    pub inputs: Vec<Input>,
    pub value_names: IndexSet<String>,
}

impl Data {
    pub fn read(top: &Fields<'_>, names: &mut Names) -> Result<Self> {
        let mut data = Self::default();
        for entry in top.section("inputs")? {
            data.input(entry, names)?;
        }
        for entry in top.section("variables")? {
            data.variable(entry, names)?;
        }
        Ok(data)
    }

    fn input(&mut self, entry: &Entry, names: &mut Names) -> Result<()> {
        let node = match &entry.value {
            map if map.is_map() => map.fields("an input", &["type"])?.require("type")?,
            node => node,
        };
        let domain = self.domain(node, names)?;
        let meaning = (Expr::Atom(Atom::Input(self.inputs.len())), domain.kind());
        names.declare(entry.name()?, &entry.place, "an input", meaning)?;
        self.inputs.push(Input { name: entry.key.to_string(), domain });
        Ok(())
    }

    fn variable(&mut self, entry: &Entry, names: &mut Names) -> Result<()> {
        let name = entry.name()?;
        if !entry.value.is_map() {
            return Err(entry
                .place
                .error(format!("variable `{name}` needs a type and a first value"))
                .help("write, for example, {type: bool, init: false}"));
        }
        let fields = entry.value.fields("a variable", &["type", "init"])?;
        let domain = self.domain(fields.require("type")?, names)?;
        let initial = self.initial(fields.require("init")?, &domain, names)?;
        let meaning = (Expr::Atom(Atom::Variable(self.variables.len())), domain.kind());
        names.declare(name, &entry.place, "a variable", meaning)?;
        self.variables.push(Variable { name: name.to_owned(), domain, initial });
        Ok(())
    }

    fn initial(&self, node: &Node, domain: &Domain, names: &Names) -> Result<u64> {
        let text = node.text("`init`")?;
        let outside =
            || node.place.error(format!("`{text}` is not a value of this variable's type"));
        if let Domain::Names(list) = domain {
            let values = || list.iter().map(|&name| &self.value_names[name]);
            let index = values().position(|name| name == text);
            return index
                .map(|at| at as u64)
                .ok_or_else(|| outside().help(suggestion(text, "values", values())));
        }
        let value = names.constant(text, &node.place, "`init`", &domain.kind())?;
        domain
            .index(value)
            .ok_or_else(|| outside().help(format!("give one in {}", domain.describe(&[]))))
    }

    fn domain(&mut self, node: &Node, names: &mut Names) -> Result<Domain> {
        if node.is_list() {
            return self.list_of_names(node, names);
        }
        let text = node.text("a type")?;
        if text == "bool" {
            return Ok(Domain::Bool);
        }
        let Some(dots) = text.find("..") else {
            return Err(node.place.error(format!("unknown type `{text}`")).help(
                "a type is `bool`, a list of names such as [low, high], or a range such as 0..3",
            ));
        };
        let [low, high] = [0..dots, dots + 2..text.len()].map(|part| {
            names.whole_number(&text[part.clone()], &node.place.within(text, part), "a range bound")
        });
        let (low, high) = (low?, high?);
        if low > high {
            let message = format!("the range {low}..{high} is empty");
            return Err(node.place.error(message).help("write the lower bound first"));
        }
        Ok(Domain::Range { low, high })
    }

    fn list_of_names(&mut self, node: &Node, names: &mut Names) -> Result<Domain> {
        let mut list = IndexSet::new();
        for item in node.list("a type")? {
            let name = item.text("a value")?;
            let (number, is_new) = self.value_names.insert_full(name.to_owned());
            if is_new {
                let meaning = (Expr::Constant(number as f64), Type::Names([number].into()));
                names.declare(name, &item.place, "a value in a list", meaning)?;
            }
            if !list.insert(number) {
                return Err(item
                    .place
                    .error(format!("`{name}` is listed twice"))
                    .help("remove one"));
            }
        }
        if list.is_empty() {
            return Err(node.place.error("this type has no values").help("list at least one name"));
        }
        Ok(Domain::Names(list.into_iter().collect()))
    }
}
