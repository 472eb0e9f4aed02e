//! The CSV table of `cutrank analyze`. Its outline is made in `sections`.
//!
//! Rows of different kinds have different figures. Each row therefore names the columns that it
//! fills, and the header is the union of those names.

use std::io::{self, Write};

use indexmap::IndexSet;

use super::reportable::Reportable;
use crate::importance::Figure;
use crate::report::document::block::{Block, Medium};
use crate::report::render::{csv, json};
use crate::report::sections::outline;
use crate::results::{
    CutSetResults, HazardResults, Importance, MissionResults, Results, Sampled, Stream, Uncertainty,
};
use crate::text::exact_number;

const KEYS: [&str; 4] = ["hazard", "time", "kind", "name"];
/// The columns that follow the keys in every table, whether or not a row fills them.
const USUAL_FIGURES: [&str; 7] =
    ["rank", "probability", "best_case", "naive", "ratio", "naive_rank", "relative_error"];

impl Reportable for Results {
    fn blocks(&self, medium: Medium) -> Vec<Block> {
        outline::blocks(self, medium)
    }

    fn json(&self, out: &mut impl Write) -> io::Result<()> {
        json::write_analysis(self, out)
    }

    fn csv(&self, out: &mut impl Write) -> io::Result<()> {
        let groups = groups(self);
        let mut columns = IndexSet::from(USUAL_FIGURES);
        for row in groups.iter().flat_map(|group| &group.rows) {
            columns.extend(row.figures.iter().map(|(column, _)| column.as_str()));
        }
        let mut writer = csv::writer(out);
        writer.write_record(KEYS.iter().chain(&columns)).map_err(csv::io_error)?;
        for group in &groups {
            let mut write = |row: &Row| {
                writer.write_record(record(group, row, &columns)).map_err(csv::io_error)
            };
            group.rows.iter().try_for_each(&mut write)?;
            if let Some(stream) = group.stream {
                stream.each(|events, product, rank| {
                    let names: Vec<&str> =
                        events.iter().map(|&event| &*stream.names[event]).collect();
                    write(
                        &Row::new("cut_set", names.join(" & "))
                            .with("rank", rank as f64)
                            .with("probability", product),
                    )
                })?;
            }
        }
        writer.flush()
    }
}

/// The rows that share their hazard and their time.
struct Group<'a> {
    /// Empty for end states and fits, which belong to no single hazard.
    hazard: &'a str,
    time: Option<f64>,
    rows: Vec<Row>,
    /// Cut sets that follow the rows, and are too many to hold.
    stream: Option<&'a Stream>,
}

struct Row {
    kind: &'static str,
    name: String,
    /// Each figure after the name of its column. One that is not a number leaves its cell empty.
    figures: Vec<(String, f64)>,
}

impl Row {
    fn new(kind: &'static str, name: impl Into<String>) -> Self {
        Self { kind, name: name.into(), figures: Vec::new() }
    }

    /// Adds a figure, unless it is `None`.
    fn with(mut self, column: &str, value: impl Into<Option<f64>>) -> Self {
        if let Some(value) = value.into() {
            self.figures.push((column.to_owned(), value));
        }
        self
    }

    fn with_bounds(self, column: &str, bounds: Option<[f64; 2]>) -> Self {
        let Some([low, high]) = bounds else { return self };
        self.with(&format!("{column}_low"), low).with(&format!("{column}_high"), high)
    }

    fn with_sampled(self, sampled: Option<Sampled>) -> Self {
        self.with("probability_estimate", sampled.map(|own| own.estimate))
            .with_bounds("interval", sampled.map(|own| own.interval))
            .with("confidence", sampled.map(|own| own.confidence))
    }
}

fn record(group: &Group<'_>, row: &Row, columns: &IndexSet<&str>) -> Vec<String> {
    let mut cells = Vec::with_capacity(KEYS.len() + columns.len());
    cells.extend([
        csv::text(group.hazard),
        group.time.map(exact_number).unwrap_or_default(),
        row.kind.to_owned(),
        csv::text(&row.name),
    ]);
    cells.resize(KEYS.len() + columns.len(), String::new());
    for (column, value) in &row.figures {
        if !value.is_nan()
            && let Some(at) = columns.get_index_of(column.as_str())
        {
            cells[KEYS.len() + at] = exact_number(*value);
        }
    }
    cells
}

fn groups(results: &Results) -> Vec<Group<'_>> {
    let mut groups = Vec::new();
    for (hazard, mission) in results.missions() {
        groups.push(Group {
            hazard: &hazard.name,
            time: mission.time,
            rows: mission_rows(hazard, mission),
            stream: mission.stream.as_ref(),
        });
    }
    let alone = |time, row| Group { hazard: "", time, rows: vec![row], stream: None };
    for state in &results.end_states {
        for total in &state.results {
            let row = Row::new("end_state", &state.name)
                .with("frequency", total.frequency)
                .with_bounds("frequency", total.frequency_bounds);
            groups.push(alone(total.time, row));
        }
    }
    for fit in &results.fits {
        for point in &fit.points {
            let row = Row::new("fit", &fit.name)
                .with("probability", point.fitted)
                .with("naive", point.exact)
                .with("relative_error", fit.relative_error);
            groups.push(alone(Some(point.time), row));
        }
    }
    groups
}

fn mission_rows(hazard: &HazardResults, mission: &MissionResults) -> Vec<Row> {
    let mut rows = vec![hazard_row(&hazard.name, mission)];
    if let Some(requirement) = &mission.requirement {
        let limit = if requirement.per_hour { "at_most_per_hour" } else { "at_most" };
        rows.push(
            Row::new("requirement", requirement.verdict.to_string())
                .with(limit, requirement.at_most)
                .with("margin", requirement.margin),
        );
    }
    if let Some(fleet) = &mission.fleet {
        let kind = if fleet.is_upper_bound { "fleet_upper_bound" } else { "fleet" };
        rows.push(
            Row::new(kind, &hazard.name)
                .with("probability", fleet.at_least_one)
                .with("best_case", fleet.best_case_at_least_one)
                .with("units", fleet.units as f64)
                .with("expected", fleet.expected)
                .with("best_case_expected", fleet.best_case_expected),
        );
    }
    if let Some(spread) = &mission.uncertainty {
        rows.push(uncertainty_row(&hazard.name, spread));
    }
    if let Some(cut_off) = hazard.cut_off {
        let left_out = mission.left_out.as_ref();
        let count = left_out.and_then(|left_out| left_out.cut_sets.to_string().parse::<f64>().ok());
        rows.push(
            Row::new("cut_off", &hazard.name)
                .with("cut_off", cut_off)
                .with("left_out", count)
                .with("left_out_sum", left_out.map(|left_out| left_out.rare_event)),
        );
    }
    for phase in &mission.phases {
        rows.push(
            Row::new("phase", format!("{}: {}", phase.alignment, phase.phase))
                .with("probability", phase.probability)
                .with("time_fraction", phase.time_fraction),
        );
    }
    if mission.stream.is_none() {
        rows.extend(mission.cut_sets.iter().map(|cut_set| cut_set_row(cut_set, mission)));
    }
    rows.extend(mission.components.iter().map(|row| importance_row("component", row)));
    rows.extend(mission.importance.iter().map(|row| importance_row("fault", row)));
    rows
}

/// A figure that is only bounded or sampled has no relative error.
fn error_of(probability: f64, relative_error: f64) -> Option<f64> {
    (!probability.is_nan()).then_some(relative_error)
}

fn hazard_row(name: &str, mission: &MissionResults) -> Row {
    let integrity = mission.safety_integrity.as_ref();
    Row::new("hazard", name)
        .with("probability", mission.probability)
        .with("best_case", mission.best_case)
        .with("naive", mission.naive)
        .with("relative_error", error_of(mission.probability, mission.relative_error))
        .with("solver_error", mission.solver_error)
        .with("frequency", mission.frequency)
        .with("rare_event", mission.rare_event)
        .with("min_cut_upper_bound", mission.min_cut_upper_bound)
        .with("pfd_avg", integrity.map(|integrity| integrity.pfd_avg))
        .with("pfh", integrity.and_then(|integrity| integrity.pfh))
        .with_bounds("probability", mission.probability_bounds)
        .with_bounds("frequency", mission.frequency_bounds)
        .with_bounds("best_case", mission.best_case_bounds)
        .with_sampled(mission.sampled)
}

fn uncertainty_row(hazard: &str, spread: &Uncertainty) -> Row {
    let mut row = Row::new("uncertainty", hazard)
        .with("trials", spread.trials as f64)
        .with("mean", spread.mean)
        .with("standard_error", spread.standard_error)
        .with("standard_deviation", spread.standard_deviation)
        .with("share_over_limit", spread.share_over_limit)
        .with("fit_error", spread.fit_error)
        .with(
            "unconfirmed_trials",
            (spread.unconfirmed_trials > 0).then_some(spread.unconfirmed_trials as f64),
        );
    for &(level, value) in &spread.quantiles {
        row = row.with(&format!("quantile_{:.0}", 100.0 * level), value);
    }
    row
}

fn cut_set_row(cut_set: &CutSetResults, mission: &MissionResults) -> Row {
    Row::new("cut_set", cut_set.events.join(" & "))
        .with("rank", cut_set.rank as f64)
        .with("probability", cut_set.probability)
        .with("best_case", cut_set.best_case)
        .with("naive", cut_set.naive)
        .with("ratio", cut_set.ratio)
        .with("naive_rank", cut_set.naive_rank as f64)
        .with("barlow_proschan", cut_set.barlow_proschan)
        .with(
            "relative_error",
            error_of(cut_set.probability, cut_set.relative_error.unwrap_or(mission.relative_error)),
        )
        .with_bounds("probability", cut_set.probability_bounds)
        .with_bounds("best_case", cut_set.best_case_bounds)
        .with_sampled(cut_set.sampled)
}

fn importance_row(kind: &'static str, importance: &Importance) -> Row {
    let mut row = Row::new(kind, &importance.name).with("rank", importance.rank as f64);
    for &(measure, figure) in &importance.figures {
        row = row.with(measure.name(), figure.exact().unwrap_or(f64::NAN));
        if let Figure::Bounds(low, high) = figure {
            row = row.with_bounds(measure.name(), Some([low, high]));
        }
    }
    row.with("model_rank", importance.model_rank.map(|rank| rank as f64))
}
