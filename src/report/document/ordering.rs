//! Orders that both the text and the pictures show.

use crate::results::{Importance, Scenario};

/// The rows by the model's own rank. Those without one come last.
pub(crate) fn by_model_rank(rows: &[Importance]) -> Vec<&Importance> {
    let mut rows: Vec<&Importance> = rows.iter().collect();
    rows.sort_by_key(|row| (row.model_rank.unwrap_or(usize::MAX), row.place_in_tie));
    rows
}

/// The pairs of faults whose order is fixed, without those that follow by transitivity.
pub(crate) fn direct_orders(scenario: &Scenario) -> impl Iterator<Item = (&String, &String)> {
    let is_direct = |(a, c): &(&String, &String)| {
        !scenario.events.iter().any(|b| scenario.precedes(a, b) && scenario.precedes(b, c))
    };
    scenario.before.iter().flatten().map(|(a, b)| (a, b)).filter(is_direct)
}
