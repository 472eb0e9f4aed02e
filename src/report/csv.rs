//! All figures as one table for a spreadsheet.

use crate::analysis::results::{Importance, MissionResults, Results};
use crate::importance::{Figure, Measure};
use crate::text::{exact_number, printable};

const COLUMNS: [&str; 11] = [
    "hazard",
    "time",
    "kind",
    "name",
    "rank",
    "probability",
    "best_case",
    "naive",
    "ratio",
    "naive_rank",
    "relative_error",
];
/// The one measure that can be bounded instead of exact.
const BOUNDED: Measure = Measure::FussellVesely;

pub(super) fn render(results: &Results) -> String {
    let missions = || {
        results.hazards.iter().flat_map(|hazard| hazard.results.iter().map(move |m| (hazard, m)))
    };
    let measures = missions()
        .find_map(|(_, m)| m.importance.first())
        .map(Importance::measures)
        .unwrap_or_default();
    let mut header: Vec<String> =
        COLUMNS.into_iter().chain(measures.iter().map(|m| m.name())).map(String::from).collect();
    if measures.contains(&BOUNDED) {
        header.extend([format!("{BOUNDED}_low"), format!("{BOUNDED}_high")]);
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |mut record: Vec<String>| {
        record.resize(header.len(), String::new());
        writer.write_record(&record).expect("memory takes any record");
    };
    write(header.clone());
    for (hazard, mission) in missions() {
        for row in rows(&hazard.name, mission) {
            write([vec![text(&hazard.name), number(mission.time)], row].concat());
        }
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes any record")).into_owned()
}

/// The records of one mission time, from `kind` on.
fn rows<'a>(hazard: &str, mission: &'a MissionResults) -> impl Iterator<Item = Vec<String>> + 'a {
    let record = |kind: &str, name: &str, figures: &[Option<f64>]| {
        [kind.to_owned(), text(name)]
            .into_iter()
            .chain(figures.iter().map(|&figure| number(figure)))
            .collect::<Vec<_>>()
    };
    let (error, place) = (Some(mission.relative_error), |rank: usize| Some(rank as f64));
    let top = record(
        "hazard",
        hazard,
        &[None, Some(mission.probability), mission.best_case, mission.naive, None, None, error],
    );
    let cut_sets = mission.cut_sets.iter().map(move |row| {
        let figures = [
            place(row.rank),
            Some(row.probability),
            row.best_case,
            Some(row.naive),
            row.ratio,
            place(row.naive_rank),
            error,
        ];
        record("cut_set", &row.events.join(" & "), &figures)
    });
    let ranked = [("component", &mission.components), ("fault", &mission.importance)].into_iter();
    let ranked = ranked.flat_map(|(kind, rows)| rows.iter().map(move |row| (kind, row))).map(
        move |(kind, row)| {
            let mut figures = vec![place(row.rank), None, None, None, None, None, None];
            figures.extend(row.figures.iter().map(|(_, figure)| figure.exact()));
            if let Some(Figure::Bounds(low, high)) = row.get(BOUNDED) {
                figures.extend([Some(low), Some(high)]);
            }
            record(kind, &row.name, &figures)
        },
    );
    std::iter::once(top).chain(cut_sets).chain(ranked)
}

fn number(value: Option<f64>) -> String {
    value.map(exact_number).unwrap_or_default()
}

/// An apostrophe keeps a spreadsheet from taking a name for a formula.
fn text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", printable(name))
}
