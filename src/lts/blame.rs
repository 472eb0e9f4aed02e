//! What exploration says when a model is wrong, doubtful or too large.

use super::atlas::Atlas;
use super::graph::{self, Graph};
use super::interner::Interner;
use super::survey::Failure;
use super::too_large;
use crate::diagnostic::{Error, Result, Warning};
use crate::resources::{MEGABYTE, Resources};
use crate::semantics::{Moves, System};
use crate::text::printable;

/// The configurations that are looked at, and the parts that are named, when there are too many.
const SAMPLE: usize = 20_000;
const MOST_NAMED: usize = 8;

pub(super) fn error(
    failure: Failure,
    system: &mut impl System,
    atlas: &Atlas,
    resources: &Resources,
) -> Error {
    let (error, at) = match failure {
        Failure::Step(at, error) => (error, at),
        Failure::Timelock(at) => (timelock(system, &at).unwrap_or_else(|error| error), at),
        Failure::TooManyStates => {
            return with_largest_parts(
                too_large("configurations", resources.max_states),
                system,
                atlas,
            );
        }
        Failure::TooManyBytes => {
            let error = Error::limit(format!(
                "the model's states need more than {} MB of memory",
                resources.max_bytes / MEGABYTE
            ));
            let help = "raise --max-memory, use smaller ranges, fewer phases or fewer regions, or try `cutrank simulate`";
            return with_largest_parts(error.help(help), system, atlas);
        }
    };
    Graph::locate(error, system, &at, resources.max_states)
}

fn with_largest_parts(error: Error, system: &impl System, atlas: &Atlas) -> Error {
    let stored = &atlas.configurations;
    let sample =
        (0..stored.len() as u32).step_by(stored.len() / SAMPLE + 1).map(|at| stored.get(at));
    let mut parts = system.variety(&sample.filter(|words| !words.is_empty()).collect::<Vec<_>>());
    parts.retain(|part| part.1 > 1);
    parts.sort_by_key(|part| std::cmp::Reverse(part.1));
    let named = parts.iter().take(MOST_NAMED);
    let more = parts.len().checked_sub(MOST_NAMED + 1).map(|more| format!("and {} more", more + 1));
    let lines: Vec<String> = named
        .map(|(name, values)| format!("{}: {values} values or more", printable(name)))
        .chain(more)
        .collect();
    if lines.is_empty() { error } else { error.note("these parts multiply:", lines) }
}

/// Follows steps from a trapped configuration until they repeat, and blames that cycle.
fn timelock(system: &mut impl System, trapped: &[u64]) -> Result<Error> {
    const MOST_SHOWN: usize = 20;
    let (mut seen, mut moves, mut path) = (Interner::default(), Moves::explained(), Vec::new());
    let mut reached = seen.insert(trapped);
    while reached.1 {
        system.steps(seen.get(reached.0), &mut moves)?;
        let possible = (0..moves.len())
            .find(|&index| moves.lot(index).is_none_or(|lot| lot.probability > 0.0));
        let index = possible.expect("a trapped configuration has a step");
        path.extend(moves.explanations.iter().flatten().nth(index).cloned());
        reached = seen.insert(moves.get(index).1);
    }
    let cycle = &path[reached.0 as usize..];
    let error = Error::input("time cannot pass: steps follow each other for ever")
        .note("this cycle has no exit:", graph::numbered(cycle, MOST_SHOWN))
        .help("give one transition of the cycle an `after`, or a guard that becomes false");
    Ok(match cycle.iter().find_map(|step| step.changes.first()) {
        Some(change) => error.at(&change.place),
        None => error,
    })
}

/// Points at a draw that choices can bring about again and again in one instant.
pub(super) fn repeatable(system: &mut impl System, from: &[u64]) -> Option<Warning> {
    let mut moves = Moves::explained();
    system.steps(from, &mut moves).ok()?;
    let index = (0..moves.len()).find(|&index| moves.lot(index).is_some())?;
    let warning = moves.explanations?[index].changes.first()?.place.warning(
        "choices can repeat a probabilistic branch of this step any number of times while no time passes, so the worst case gets the outcome it wants",
    );
    Some(warning.help("if the demands are meant to come one by one, put a delay between them"))
}
