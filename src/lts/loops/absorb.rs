//! Where a loop of draws, within which no fault fires, is left.
//!
//! No time passes in it, so fixed choices are as good as any. For each set of them the members are
//! eliminated one by one, dividing by the chance of moving on rather than subtracting from 1.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};

use crate::diagnostic::{Error, Result};
use crate::lts::{ChoiceId, Edge, Lts, SetId, StateId};

const MAX_WORK: usize = 50_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Next {
    /// A member, by its position.
    Inside(usize),
    Out(SetId, ChoiceId),
}

type Row = BTreeMap<Next, f64>;

/// For each member, the draws that can stand in for it.
pub(super) fn stand_ins(
    lts: &mut Lts,
    members: &[StateId],
    work: &mut usize,
) -> Result<Vec<(StateId, Vec<StateId>)>> {
    let positions: IndexSet<StateId> = members.iter().copied().collect();
    let mut decisions = IndexMap::<(SetId, ChoiceId), Vec<Next>>::new();
    let mut branches: Vec<Vec<(f64, usize)>> = Vec::new();
    for &draw in members {
        let edges: Vec<Edge> = lts.branches(draw).copied().collect();
        let branch = |edge: Edge| {
            let entry = decisions.entry((edge.faults, edge.choice));
            let decision = entry.index();
            entry.or_insert_with(|| options(lts, edge, &positions));
            (edge.rate, decision)
        };
        branches.push(edges.into_iter().map(branch).collect());
    }
    let policies =
        decisions.values().fold(1usize, |count, options| count.saturating_mul(options.len()));
    spend(work, policies.saturating_mul(16 * members.len()))?;
    let mut found = vec![IndexSet::<Vec<(Next, u64)>>::new(); members.len()];
    for mut policy in 0..policies {
        let pick = |options: &Vec<Next>| {
            let picked = options[policy % options.len()];
            policy /= options.len();
            picked
        };
        let picks: Vec<Next> = decisions.values().map(pick).collect();
        let row = |branches: &Vec<(f64, usize)>| {
            let mut row = Row::new();
            branches.iter().for_each(|&(probability, decision)| {
                *row.entry(picks[decision]).or_default() += probability
            });
            row
        };
        for (found, row) in
            found.iter_mut().zip(eliminate(branches.iter().map(row).collect(), work)?)
        {
            // Choices must end the instant at some point, so those that may stay inside do not count.
            if row.keys().all(|next| matches!(next, Next::Out(..))) {
                found.insert(
                    row.into_iter().map(|(next, chance)| (next, chance.to_bits())).collect(),
                );
            }
        }
    }
    let mut add = |row: Vec<(Next, u64)>| {
        for (next, bits) in row {
            let Next::Out(faults, choice) = next else { unreachable!("only ways out are kept") };
            lts.edges.push(Edge::new(f64::from_bits(bits), faults, choice));
        }
        lts.close_draw()
    };
    Ok(members
        .iter()
        .zip(found)
        .map(|(&draw, rows)| (draw, rows.into_iter().map(&mut add).collect()))
        .collect())
}

/// Each way on within the loop, each state to rest in, and all other ways out as one. A choice
/// between rests alone would lack the ways on from them, which the timed solver counts on.
fn options(lts: &mut Lts, edge: Edge, members: &IndexSet<StateId>) -> Vec<Next> {
    let (mut options, mut others) = (Vec::new(), Vec::new());
    for outcome in lts.outcomes(edge.choice).to_vec() {
        match members.get_index_of(&outcome.state) {
            Some(member) => options.push(Next::Inside(member)),
            None if lts.rests(outcome.state) => {
                options.push(Next::Out(edge.faults, lts.add_choice(&mut vec![outcome])))
            }
            None => others.push(outcome),
        }
    }
    options
        .extend((!others.is_empty()).then(|| Next::Out(edge.faults, lts.add_choice(&mut others))));
    options
}

/// Afterwards a row names only ways out, and members from which there is none.
fn eliminate(mut rows: Vec<Row>, work: &mut usize) -> Result<Vec<Row>> {
    for member in 0..rows.len() {
        let mut own = rows[member].clone();
        own.remove(&Next::Inside(member));
        if own.is_empty() {
            continue;
        }
        let onward: f64 = own.values().sum();
        own.values_mut().for_each(|chance| *chance /= onward);
        rows[member].clone_from(&own);
        for row in &mut rows {
            let through = row.remove(&Next::Inside(member));
            spend(work, through.map_or(1, |_| own.len()))?;
            let Some(through) = through else { continue };
            own.iter()
                .for_each(|(&next, chance)| *row.entry(next).or_default() += through * chance);
        }
    }
    Ok(rows)
}

fn spend(work: &mut usize, more: usize) -> Result<()> {
    *work = work.saturating_add(more);
    if *work <= MAX_WORK {
        return Ok(());
    }
    Err(Error::limit("too many branches and choices can repeat each other while no time passes")
        .help("put a delay before the retry, or between the demands"))
}
