//! Phrases that sentences, tables and pictures share.

use crate::model::ModelKind;
use crate::results::MissionResults;

/// Whether the figures come from the behaviour of the model. They then stand beside the naive
/// figures of a static fault tree with the same cut sets.
pub(crate) fn is_model_based(kind: ModelKind) -> bool {
    match kind {
        ModelKind::Statechart | ModelKind::DynamicTree => true,
        ModelKind::StaticTree => false,
    }
}

pub(crate) fn cut_set(events: &[String]) -> String {
    if events.is_empty() { "(no fault)".to_owned() } else { events.join(", ") }
}

/// A picture can be used without its report, so its title says if its figures rest on fitted
/// distributions, bounds or random runs.
pub(crate) fn picture_title<'a>(
    hazard: &str,
    missions: impl IntoIterator<Item = &'a MissionResults>,
    subject: &str,
) -> String {
    let is_approximate = missions.into_iter().any(|mission| {
        let mut rows = mission.cut_sets.iter();
        mission.solver_error.is_some()
            || rows.any(|row| row.probability_bounds.is_some() || row.sampled.is_some())
    });
    format!("{hazard}{}: {subject}", if is_approximate { " (approximate)" } else { "" })
}

/// Says so if a table of the model has more rows than a report shows.
pub(crate) fn rows_left_out(most: usize, all: usize) -> Option<String> {
    (all > most).then(|| format!("These are the first {most} of {all}; --tables writes all."))
}
