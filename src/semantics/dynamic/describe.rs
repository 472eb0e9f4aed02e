//! A dynamic tree's configurations and moves in the model's own names.

use super::Program;
use super::cell::{Cell, Status};
use crate::model::dynamic::{Element, Kind, Life};
use crate::semantics::Change;
use crate::text::enumerate;

fn named(program: &Program) -> impl Iterator<Item = (usize, &Element)> {
    program.dft.elements.iter().enumerate().filter(|(_, element)| !element.name.is_empty())
}

fn input<'a>(program: &'a Program, gate: &Element, position: u32) -> &'a str {
    match &*program.dft.elements[gate.inputs[position as usize]].name {
        "" if gate.kind == Kind::Spare => "a formula",
        "" => "its events",
        name => name,
    }
}

pub(super) fn configuration(program: &Program, cells: &[Cell]) -> Vec<String> {
    let (mut failed, mut working, mut details) = (Vec::new(), Vec::new(), Vec::new());
    for (index, element) in named(program) {
        let name = &element.name;
        match (element.kind, cells[index].status()) {
            (_, Status::Failed) => failed.push(name),
            (Kind::Spare, Status::Working(used)) => {
                details.push(format!("{name} uses {}", input(program, element, used)))
            }
            (Kind::Event { life, .. }, Status::Working(detail)) => {
                working.push(name);
                details.extend((detail > 0).then(|| match life {
                    Life::Phases { .. } => format!("{name} in phase {}", detail + 1),
                    _ => format!("{name} held at the start"),
                }));
            }
            (Kind::Dependency { .. }, Status::Working(_))
                if cells[element.inputs[0]].has_failed() =>
            {
                details.push(format!("{name} is yet to act on {}", input(program, element, 1)));
            }
            _ => {}
        }
    }
    let lists =
        [("failed", failed), ("working", working)].into_iter().filter(|list| !list.1.is_empty());
    lists
        .map(|(word, names)| format!("{word}: {}", enumerate(names, "and")))
        .chain(details)
        .collect()
}

/// What has failed or switched, apart from the event that `own` names.
pub(super) fn changes(
    program: &Program,
    before: &[Cell],
    after: &[Cell],
    own: Option<usize>,
) -> Vec<Change> {
    let change = |(index, element): (usize, &Element)| {
        let name = &element.name;
        let (from, to, deed) = match (before[index].status(), after[index].status()) {
            _ if own == Some(index) => return None,
            (Status::Working(_), Status::Failed) => ("working", "failed", format!("{name} fails")),
            (Status::Working(old), Status::Working(new))
                if element.kind == Kind::Spare && old != new =>
            {
                let new = input(program, element, new);
                (input(program, element, old), new, format!("{name} switches to {new}"))
            }
            _ => return None,
        };
        Some(Change {
            region: name.clone(),
            from: from.to_owned(),
            to: to.to_owned(),
            deeds: Some(vec![deed]),
            index,
            branch: 0,
            events: Vec::new(),
            place: element.place.clone(),
        })
    };
    named(program).filter_map(change).collect()
}

pub(super) fn variety(program: &Program, sample: &[&[u64]]) -> Vec<(String, usize)> {
    let (mut cells, mut seen) =
        (Vec::new(), vec![std::collections::BTreeSet::new(); program.links.len()]);
    for words in sample {
        program.layout.unpack(words, &mut cells);
        seen.iter_mut().zip(&cells).for_each(|(seen, &cell)| _ = seen.insert(cell));
    }
    let gates = named(program).filter(|(_, element)| element.kind.is_gate());
    gates.map(|(index, gate)| (format!("gate {}", gate.name), seen[index].len())).collect()
}
