//! A fault tree: `gates` and `hazards`, from expressions to connectives.

use super::HazardText;
use super::document::Node;
use super::faults;
use super::names::{Names, Reads};
use super::node::Fields;
use crate::diagnostic::{Place, Result};
use crate::expr::{Atom, Comparison, Expr, Type};
use crate::model::Fault;
use crate::model::tree::{Argument, Connective, Gate, Tree};

pub(super) fn read(
    top: &Fields<'_>,
    faults: &[Fault],
    hazards: &[HazardText<'_>],
    mut names: Names,
) -> Result<Tree> {
    const REASON: &str = "belongs to a statechart, but this model has no `chart`";
    const HELP: &str = "add a `chart`, or remove it";
    top.refuse(&["delays", "variables", "inputs"], REASON, HELP)?;
    for entry in top.section("faults")? {
        faults::fields(entry, "a fault")?.refuse(
            &["start", "break", "interrupted"],
            REASON,
            HELP,
        )?;
    }
    for (index, fault) in faults.iter().enumerate() {
        let meaning = (Expr::Atom(Atom::Fault(index)), Type::Bool);
        names.declare(&fault.name, &fault.place, "a fault", meaning)?;
    }
    let mut tree = Tree::default();
    let gates = top.section("gates")?;
    for (index, entry) in gates.iter().enumerate() {
        let meaning = (Expr::Atom(Atom::Gate(index)), Type::Bool);
        names.declare(entry.name()?, &entry.place, "a gate", meaning)?;
        let name = Some((entry.key.to_string(), entry.place.clone()));
        tree.gates.push(Gate { name, connective: Connective::Or, arguments: Vec::new() });
    }
    for (index, entry) in gates.iter().enumerate() {
        tree.gates[index].arguments = vec![formula(&entry.value, "a gate", &names, &mut tree)?];
    }
    for hazard in hazards {
        let top = formula(hazard.when, "a hazard", &names, &mut tree)?;
        tree.hazards.push(top);
    }
    tree.sort()?;
    Ok(tree)
}

fn formula(node: &Node, what: &str, names: &Names, tree: &mut Tree) -> Result<Argument> {
    argument(&names.condition(node, what, Reads::Anything)?, &node.place, tree)
}

fn argument(expr: &Expr, place: &Place, tree: &mut Tree) -> Result<Argument> {
    let (connective, parts) = match expr {
        Expr::Atom(Atom::Fault(fault)) => return Ok(Argument::Fault(*fault)),
        Expr::Atom(Atom::Gate(gate)) => return Ok(Argument::Gate(*gate)),
        Expr::Not(inner) => (Connective::Not, std::slice::from_ref(&**inner)),
        Expr::All(parts) => (Connective::And, &parts[..]),
        Expr::Any(parts) => (Connective::Or, &parts[..]),
        Expr::AtLeast(needed, parts) => (Connective::AtLeast(*needed), &parts[..]),
        Expr::Compare(_, sides) if expr.constant().is_none() => (Connective::Xor, &sides[..]),
        // A tree has no variables, so whatever involves numbers is constant.
        _ => {
            return match expr.constant() {
                Some(Ok(value)) => Ok(Argument::Constant(value != 0.0)),
                _ => Err(place.error("this divides by zero").help("check the parameters it uses")),
            };
        }
    };
    let arguments = parts.iter().map(|part| argument(part, place, tree)).collect::<Result<_>>()?;
    let gate = tree.add(connective, arguments);
    let is_equality = matches!(expr, Expr::Compare(Comparison::Equal, _));
    Ok(if is_equality { tree.add(Connective::Not, vec![gate]) } else { gate })
}
