//! Confidence intervals from random runs, for the figures that no other method has brought close.

use super::bracket::Brackets;
use super::listing::Lister;
use super::rows::{CONFIDENCE, Row};
use crate::diagnostic::Result;
use crate::engine::common::simulation::SimulationTask;
use crate::engine::statechart::simulation::simulate;
use crate::engine::study::{Study, product};
use crate::lts::CutSet;
use crate::model::chart::Chart;
use crate::simulation::{Effort, Findings, Wanted};

/// The precision is set from the gap. The work takes some tens of seconds.
const EFFORT: Effort =
    Effort { runs: 100_000, precision: 0.0, max_work: 250_000_000, surrogate_work: 5_000_000 };

/// Samples a hazard at one mission time, and in the same runs some cut sets. Without `rows`, those
/// are the leading ones that the runs find.
pub(super) fn sample(
    study: &Study<'_>,
    chart: &Chart,
    hazard: usize,
    at: usize,
    rows: Option<&[Row]>,
) -> Result<Findings> {
    let options = study.options;
    let cut_sets: Option<Vec<CutSet>> =
        rows.map(|rows| rows.iter().map(|row| row.faults.clone()).collect());
    let task = SimulationTask {
        model: study.model,
        options,
        hazard,
        time: study.times[at],
        wanted: cut_sets.as_deref().map_or(Wanted::Leading(options.limit), Wanted::These),
        // The precision is the distance from the estimate to one end.
        effort: Effort { precision: options.gap / 2.0, ..EFFORT },
        confidence: CONFIDENCE,
        importance_sampling: None,
    };
    let findings = simulate(&task, chart)?;
    options.resources.progress.finish(format!("{} random runs", findings.runs), None);
    Ok(findings)
}

/// Rows without figures for some sets of faults, as far as those are minimal cut sets to list.
pub(super) fn rows_of(sets: &[CutSet], lister: &Lister<'_>) -> Vec<Row> {
    let (options, bounds) = (lister.study.options, lister.bounds());
    let is_listed = |faults: &&CutSet| {
        lister.cut_sets.may_hold(faults)
            && options.max_order.is_none_or(|most| faults.len() <= most)
    };
    let row =
        |faults: &CutSet| Row::new(faults.clone(), Brackets::at_most(product(faults, &bounds)));
    sets.iter().filter(is_listed).map(row).collect()
}

/// Gives each row that is not exact its estimate, if the runs support one.
pub(super) fn add_estimates(rows: &mut [Row], findings: &Findings) {
    for row in rows.iter_mut().filter(|row| row.brackets.worst.exact.is_none()) {
        let own = findings.cut_sets.iter().find(|(faults, _)| *faults == row.faults);
        row.sampled = own.map(|(_, own)| own.clone()).filter(|own| own.interval.is_some());
    }
}
