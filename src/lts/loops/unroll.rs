//! Takes the faults out of a loop of draws.
//!
//! Only a fault's first firing adds to a history. So the loop is copied for each set of faults that
//! have fired in it: a new fault leads on to another copy, and an old one is not marked again.
//! The ways out of a copy mark its whole set, so that its value is right in every lane of a solver.

use indexmap::IndexSet;

use crate::diagnostic::Result;
use crate::lts::{Edge, Lts, Outcome, SetId, StateId, too_large};

pub(super) fn by_faults(lts: &mut Lts, members: &[StateId], max_states: usize) -> Result<()> {
    let originals: Vec<Vec<Edge>> = members.iter().map(|&draw| lts.edges(draw).to_vec()).collect();
    let positions: IndexSet<StateId> = members.iter().copied().collect();
    // The members themselves are the copies in which nothing has fired.
    let mut copies: IndexSet<(StateId, SetId)> =
        members.iter().map(|&draw| (draw, SetId::EMPTY)).collect();
    let (first_new, mut done) = (lts.state_count(), 0);
    while let Some(&(draw, fired)) = copies.get_index(done) {
        if first_new + copies.len() > max_states {
            return Err(too_large("draws that repeat in one instant", max_states));
        }
        for (at, edge) in
            originals[positions.get_index_of(&draw).unwrap_or_default()].iter().enumerate()
        {
            let so_far = lts.fault_sets.union(fired, edge.faults);
            let mut outcomes = lts.outcomes(edge.choice).to_vec();
            for outcome in &mut outcomes {
                if !positions.contains(&outcome.state) {
                    outcome.faults = lts.fault_sets.union(so_far, outcome.faults);
                    continue;
                }
                let copy = copies
                    .insert_full((outcome.state, lts.fault_sets.union(so_far, outcome.faults)))
                    .0;
                let state = members
                    .get(copy)
                    .copied()
                    .unwrap_or_else(|| (first_new + copy - members.len()) as StateId);
                *outcome =
                    Outcome { state, faults: lts.fault_sets.without(outcome.faults, so_far) };
            }
            let edge = Edge::new(
                edge.rate,
                lts.fault_sets.without(edge.faults, fired),
                lts.add_choice(&mut outcomes),
            );
            if done < members.len() {
                lts.edges[lts.edge_starts[draw as usize] + at] = edge;
            } else {
                lts.edges.push(edge);
            }
        }
        if done >= members.len() {
            lts.close_draw();
        }
        done += 1;
    }
    Ok(())
}
