//! The names that a model's expressions may use, and the reading of expressions against them.

use indexmap::IndexMap;

use super::document::Node;
use crate::diagnostic::{Error, Place, Result, suggestion};
use crate::expr::{Assignment, Atom, Expr, Scope, Type, is_identifier, whole};
use crate::expr::{parse_assignments, parse_expression};
use crate::text::exact_number;

/// Whole numbers stay exact in an `f64` well beyond this.
const MAX_WHOLE: f64 = 1e15;

#[derive(Default)]
pub(super) struct Names {
    meanings: IndexMap<String, Meaning>,
    pub states: IndexMap<String, usize>,
    /// Whether `time` stands for the mission time, as it does in a tree.
    pub knows_time: bool,
    /// A chart's faults and delays, which its expressions cannot read.
    pub clocks: Vec<String>,
}

struct Meaning {
    noun: &'static str,
    expr: Expr,
    kind: Type,
    place: Place,
}

/// What an expression may read. The text says whose expression it is.
#[derive(Clone, Copy)]
pub(super) enum Reads<'a> {
    Constants(&'a str),
    NoInputs(&'a str),
    Anything,
}

pub(super) struct View<'a>(pub &'a Names, pub Reads<'a>);

impl Names {
    pub fn declare(
        &mut self,
        name: &str,
        place: &Place,
        noun: &'static str,
        (expr, kind): (Expr, Type),
    ) -> Result<()> {
        if matches!(name, "true" | "True" | "TRUE" | "false" | "False" | "FALSE") {
            return Err(place
                .error(format!("`{name}` cannot be the name of {noun}"))
                .help("choose another name; for true and false, use the type `bool`"));
        }
        if let Some(earlier) = self.meanings.get(name) {
            let line = earlier.place.line();
            return Err(place
                .error(format!("`{name}` is already {}, on line {line}", earlier.noun))
                .help("rename one of them"));
        }
        self.meanings.insert(name.to_owned(), Meaning { noun, expr, kind, place: place.clone() });
        Ok(())
    }

    pub fn state_named(&self, name: &str) -> Result<usize> {
        self.states.get(name).copied().ok_or_else(|| {
            Error::input(format!("unknown state `{name}`")).help(suggestion(
                name,
                "states",
                self.states.keys(),
            ))
        })
    }

    pub fn condition(&self, node: &Node, what: &str, reads: Reads<'_>) -> Result<Expr> {
        let view = View(self, reads);
        Ok(parse_expression(node.text(what)?, &node.place, &view, Some(&Type::Bool))?.0)
    }

    pub fn assignments(&self, node: &Node) -> Result<Vec<Assignment>> {
        parse_assignments(node.text("`do`")?, &node.place, &View(self, Reads::Anything))
    }

    /// An expression that reads no atom. Its value is finite, unless it depends on time.
    pub fn quantity(
        &self,
        text: &str,
        place: &Place,
        what: &str,
        expected: Option<&Type>,
    ) -> Result<(Expr, Type)> {
        let not_finite = || {
            place
                .error(format!("{what} is not a finite number"))
                .help("give an ordinary number, such as 1e-4")
        };
        if matches!(text.trim_start_matches(['+', '-']).to_lowercase().as_str(), ".inf" | ".nan") {
            return Err(not_finite());
        }
        let (expr, kind) =
            parse_expression(text, place, &View(self, Reads::Constants(what)), expected)?;
        match expr.constant() {
            Some(Ok(value)) if !value.is_finite() => Err(not_finite()),
            Some(Err(_)) => Err(place
                .error(format!("{what} divides by zero"))
                .help("check the parameters that it uses")),
            _ => Ok((expr, kind)),
        }
    }

    pub fn constant(&self, text: &str, place: &Place, what: &str, expected: &Type) -> Result<f64> {
        let (expr, _) = self.quantity(text, place, what, Some(expected))?;
        timeless(&expr, place, what)
    }

    /// A number from 0 to `most`, as far as it does not depend on time.
    pub fn varying_amount(&self, node: &Node, what: &str, most: f64) -> Result<Expr> {
        let (expr, _) = self.quantity(node.text(what)?, &node.place, what, Some(&Type::Number))?;
        let value = expr.point_value();
        if value.is_nan() || (0.0..=most).contains(&value) {
            return Ok(expr);
        }
        let help = if most.is_finite() {
            format!("give one from 0 to {}", exact_number(most))
        } else {
            "give 0 or more".into()
        };
        Err(node.place.error(format!("{what} cannot be {}", exact_number(value))).help(help))
    }

    /// A constant number from 0 to `most`.
    pub fn amount(&self, node: &Node, what: &str, most: f64) -> Result<Expr> {
        let expr = self.varying_amount(node, what, most)?;
        timeless(&expr, &node.place, what).map(|_| expr)
    }

    pub fn whole_number(&self, text: &str, place: &Place, what: &str) -> Result<i64> {
        let value = self.constant(text, place, what, &Type::Number)?;
        if let Some(value) = whole(value).filter(|value| value.abs() < MAX_WHOLE) {
            return Ok(value as i64);
        }
        Err(place
            .error(format!("{what} cannot be {}", exact_number(value)))
            .help("give a whole number of up to 15 digits"))
    }
}

fn timeless(expr: &Expr, place: &Place, what: &str) -> Result<f64> {
    if expr.depends_on_time() {
        return Err(place
            .error(format!("{what} cannot depend on time"))
            .help("only a `probability` can"));
    }
    Ok(expr.point_value() + 0.0)
}

impl Scope for View<'_> {
    fn name(&self, name: &str) -> Result<(Expr, Type)> {
        let View(names, reads) = self;
        let Some(meaning) = names.meanings.get(name) else {
            if name == "time" && names.knows_time {
                return Ok((Expr::Time, Type::Number));
            }
            if names.clocks.iter().any(|clock| clock == name) {
                return Err(Error::input(format!(
                    "`{name}` is a fault or delay, which a chart's expression cannot read"
                ))
                .help("test the state that its transition enters, with in(State)"));
            }
            let help = match reads {
                Reads::Constants(_) => {
                    let constants =
                        names.meanings.iter().filter(|(_, m)| m.expr.atoms().is_empty());
                    suggestion(name, "constants declared so far", constants.map(|(name, _)| name))
                }
                _ if names.states.contains_key(name) => {
                    format!("to test the state, write in({name})")
                }
                _ => suggestion(name, "declared names", names.meanings.keys()),
            };
            return Err(Error::input(format!("unknown name `{name}`")).help(help));
        };
        match (reads, &meaning.expr) {
            (Reads::Constants(what), Expr::Atom(_)) => Err(Error::input(format!(
                "{what} must be constant, but `{name}` is {}",
                meaning.noun
            ))
            .help("use numbers and parameters")),
            (Reads::NoInputs(what), Expr::Atom(Atom::Input(_))) => Err(Error::input(format!(
                "{what} may not read the input `{name}`"
            ))
            .help("let a transition copy the input into a variable or a state, and read that")),
            _ => Ok((meaning.expr.clone(), meaning.kind.clone())),
        }
    }

    fn state(&self, name: &str) -> Result<usize> {
        match self {
            View(_, Reads::Constants(what)) => {
                Err(Error::input(format!("{what} must be constant, so it cannot test a state"))
                    .help("use numbers and parameters"))
            }
            View(names, _) if names.states.is_empty() => {
                Err(Error::input("`in` tests a state, but this model has no `chart`")
                    .help("in a fault tree, write the name of a fault or gate alone"))
            }
            View(names, _) => names.state_named(name),
        }
    }

    fn name_needing_quotes(&self, text: &str) -> Option<String> {
        let bare = |name: &str| {
            text.match_indices(name).any(|(at, _)| {
                let joins = |c: char| c.is_alphanumeric() || "_'\"`".contains(c);
                !text[..at].ends_with(joins) && !text[at + name.len()..].starts_with(joins)
            })
        };
        self.0.meanings.keys().find(|name| !is_identifier(name) && bare(name)).cloned()
    }
}
