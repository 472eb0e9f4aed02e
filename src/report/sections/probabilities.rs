//! The probabilities and frequencies of hazards, phases, end states and fleets.

use super::verdicts;
use crate::report::document::numbers;
use crate::report::document::table::{self, Column, Table};
use crate::results::{HazardResults, Method, MissionResults, Results};
use crate::text::{counted, round_up};

/// The figures of one hazard, with a row for each mission time.
pub(crate) fn answer(hazard: &HazardResults, unit: &str) -> Table {
    let missions = || hazard.results.iter();
    let column = |title: &str, value: fn(&MissionResults) -> Option<f64>| {
        Column::figures(
            title,
            missions().filter_map(|m| Some(numbers::probability(value(m)?, m.shown_error()))),
        )
        .with_exact(missions().filter_map(value))
    };
    let is_fitted = missions().any(|mission| mission.solver_error.is_some());
    let has_choices = missions().any(|mission| mission.best_case.is_some());
    let title = match (&hazard.initiating_event, hazard.method) {
        (Some(_), Method::Bounds) => "Conditional probability (bounds)",
        (Some(_), _) => "Conditional probability",
        (_, Method::Bounds | Method::Sampling) if has_choices => "Worst case (bounds)",
        (_, Method::Bounds | Method::Sampling) => "Probability (bounds)",
        _ if is_fitted && has_choices => "Approximate probability (worst case)",
        _ if is_fitted => "Approximate probability",
        _ if has_choices => "Probability (worst case)",
        _ => "Probability",
    };
    let has_more_than_samples =
        missions().any(|m| m.sampled.is_none() || m.probability_bounds.is_some());
    let of_samples =
        if missions().any(|m| m.random_choices) { "Sampled, no worst case" } else { "Sampled" };
    Table::new([
        table::times(missions().map(|mission| mission.time), unit),
        Column::figures(title, missions().filter(|_| has_more_than_samples).map(unsampled_cell))
            .with_exact(missions().map(|m| m.probability)),
        Column::figures(
            of_samples,
            missions().map(|m| m.sampled.map(numbers::sampled).unwrap_or_default()),
        )
        .unless_empty(),
        Column::figures("Frequency", missions().filter_map(frequency_cell))
            .with_exact(missions().filter_map(|m| m.frequency)),
        Column::figures("Best case", missions().filter_map(best_case_cell))
            .with_exact(missions().filter_map(|m| m.best_case)),
        column("Naive fault tree", |m| m.naive),
        column("Rare-event sum", |m| m.rare_event),
        column("Min-cut upper bound", |m| m.min_cut_upper_bound),
    ])
}

pub(crate) fn best_case_cell(mission: &MissionResults) -> Option<String> {
    Some(numbers::exact_or_bounded(
        mission.best_case?,
        mission.best_case_bounds,
        mission.shown_error(),
    ))
}

pub(crate) fn probability_cell(mission: &MissionResults) -> String {
    // Runs that choose at random give no worst case, so bounds say more.
    let sampled =
        mission.sampled.filter(|_| !mission.random_choices || mission.probability_bounds.is_none());
    sampled.map_or_else(|| unsampled_cell(mission), numbers::sampled)
}

fn unsampled_cell(mission: &MissionResults) -> String {
    numbers::exact_or_bounded(
        mission.probability,
        mission.probability_bounds,
        mission.shown_error(),
    )
}

fn frequency_cell(mission: &MissionResults) -> Option<String> {
    Some(numbers::exact_or_bounded(
        mission.frequency?,
        mission.frequency_bounds,
        mission.shown_error(),
    ))
}

/// Every hazard at every time. Without `with_limits`, a requirement shows only as its verdict.
pub(crate) fn overview(results: &Results, with_limits: bool) -> Table {
    let unit = &results.time_unit;
    let hazards = || results.missions().map(|(hazard, _)| hazard);
    let missions = || results.missions().map(|(_, mission)| mission);
    let title = if results.fits.is_empty() { "Probability" } else { "Approximate probability" };
    let peaks = missions().map(|mission| peak_cell(mission, unit).unwrap_or_default());
    let mut columns = vec![
        Column::text("Hazard", hazards().map(|hazard| &hazard.name)),
        table::times(missions().map(|mission| mission.time), unit),
        Column::figures(title, missions().map(probability_cell))
            .with_exact(missions().map(|mission| mission.probability)),
        Column::figures("Peak", peaks).unless_empty(),
    ];
    let judgements = missions().map(|mission| verdicts::judgement(mission).unwrap_or_default());
    if with_limits {
        let limits = missions()
            .map(|mission| mission.requirement.as_ref().map_or("none".to_owned(), verdicts::limit));
        columns.push(Column::text("Requirement", limits));
        columns.push(Column::verdicts(judgements).unless_empty());
    } else {
        columns.push(Column::text("Requirement", judgements).unless_empty());
    }
    let initiators = hazards().map(|hazard| hazard.initiating_event.as_deref().unwrap_or_default());
    let frequencies = missions().map(|mission| frequency_cell(mission).unwrap_or_default());
    columns.push(Column::text("Given", initiators).unless_empty());
    columns.push(Column::figures("Frequency", frequencies).unless_empty());
    Table::new(columns)
}

pub(crate) fn end_states(results: &Results) -> Table {
    let rows = || {
        results
            .end_states
            .iter()
            .flat_map(|state| state.results.iter().map(move |total| (state, total)))
    };
    Table::new([
        Column::text("End state", rows().map(|(state, _)| &state.name)),
        table::times(rows().map(|(_, total)| total.time), &results.time_unit),
        Column::figures("Sequences", rows().map(|(state, _)| state.sequences.len())),
        Column::figures(
            "Total frequency",
            rows().map(|(_, t)| numbers::exact_or_bounded(t.frequency, t.frequency_bounds, 0.0)),
        ),
    ])
}

pub(crate) fn phases(mission: &MissionResults) -> Table {
    let rows = || mission.phases.iter();
    Table::new([
        Column::text("Alignment", rows().map(|row| &row.alignment)),
        Column::text("Phase", rows().map(|row| &row.phase)),
        Column::figures("Share of time", rows().map(|row| numbers::short(row.time_fraction, 5))),
        Column::figures(
            "Probability",
            rows().map(|row| numbers::probability(row.probability, mission.shown_error())),
        ),
    ])
}

/// The highest probability within the mission, and its time. `None` if that is the end of the mission.
pub(crate) fn peak_cell(mission: &MissionResults, unit: &str) -> Option<String> {
    let peak = mission.peak.filter(|peak| Some(peak.time) != mission.time)?;
    let when = numbers::at_time(Some(peak.time), unit);
    Some(numbers::probability(peak.probability, mission.shown_error()) + &when)
}

/// What the probability means for many units.
pub(crate) fn fleet(mission: &MissionResults, unit: &str) -> Option<String> {
    let fleet = mission.fleet.as_ref()?;
    let figure = |value: f64| {
        if fleet.is_upper_bound {
            format!("at most {}", numbers::short(round_up(value, 4), 4))
        } else {
            numbers::probability(value, mission.shown_error())
        }
    };
    let best = fleet.best_case_expected.zip(fleet.best_case_at_least_one).map(|(expected, any)| {
        format!(" That is the worst case; the best has {} and {}.", figure(expected), figure(any))
    });
    Some(format!(
        "In a fleet of {}{}, the expected number with the hazard is {}, and the probability of one or more is {}.{}",
        counted(fleet.units, "independent unit"),
        numbers::at_time(mission.time, unit),
        figure(fleet.expected),
        figure(fleet.at_least_one),
        best.unwrap_or_default()
    ))
}
