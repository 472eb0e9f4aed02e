//! XML elements as values, written with every text escaped.

use std::fmt::Write;

use crate::text::printable;

#[derive(Clone)]
pub(super) struct Xml {
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    children: Vec<Xml>,
    text: Option<String>,
}

impl Xml {
    pub fn new(tag: &'static str, children: impl IntoIterator<Item = Xml>) -> Self {
        Self { tag, attributes: Vec::new(), children: children.into_iter().collect(), text: None }
    }

    pub fn named(tag: &'static str, name: &str, children: impl IntoIterator<Item = Xml>) -> Self {
        Self::new(tag, children).with("name", name)
    }

    pub fn text(tag: &'static str, text: &str) -> Self {
        Self { text: Some(text.to_owned()), ..Self::new(tag, []) }
    }

    pub fn with(mut self, attribute: &'static str, value: impl ToString) -> Self {
        self.attributes.push((attribute, value.to_string()));
        self
    }

    pub fn document(&self) -> String {
        let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        self.write(0, &mut out);
        out
    }

    fn write(&self, depth: usize, out: &mut String) {
        let escaped = |text: &str| maud::html! { (printable(text)) }.into_string();
        let (indent, tag) = ("  ".repeat(depth), self.tag);
        _ = write!(out, "{indent}<{tag}");
        self.attributes
            .iter()
            .for_each(|(name, value)| _ = write!(out, " {name}=\"{}\"", escaped(value)));
        _ = match &self.text {
            Some(text) => writeln!(out, ">{}</{tag}>", escaped(text)),
            None if self.children.is_empty() => writeln!(out, "/>"),
            None => {
                out.push_str(">\n");
                self.children.iter().for_each(|child| child.write(depth + 1, out));
                writeln!(out, "{indent}</{tag}>")
            }
        };
    }
}
