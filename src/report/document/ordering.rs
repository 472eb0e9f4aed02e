//! Orders that both the text and the pictures show.

use crate::importance::{Figure, Measure};
use crate::results::{Importance, Scenario};

/// The rows by the model's own rank. Those without one come last.
pub(crate) fn by_model_rank(rows: &[Importance]) -> Vec<&Importance> {
    let mut rows: Vec<&Importance> = rows.iter().collect();
    rows.sort_by_key(|row| (row.model_rank.unwrap_or(usize::MAX), row.place_in_tie));
    rows
}

/// Whether some measures can rank the rows at all.
pub(crate) fn has_any_figure(rows: &[Importance], measures: &[Measure]) -> bool {
    let mut figures = rows.iter().flat_map(|row| measures.iter().filter_map(|&own| row.get(own)));
    figures.any(|figure| !matches!(figure, Figure::Undefined))
}

/// The pairs of faults whose order is fixed, without those that follow by transitivity.
pub(crate) fn direct_orders(scenario: &Scenario) -> impl Iterator<Item = (&String, &String)> {
    let is_direct = |(a, c): &(&String, &String)| {
        !scenario.events.iter().any(|b| scenario.precedes(a, b) && scenario.precedes(b, c))
    };
    scenario.before.iter().flatten().map(|(a, b)| (a, b)).filter(is_direct)
}
