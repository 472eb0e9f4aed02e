//! The tables that the terminal and the report share, as text.

use super::{numbers, prose};
use crate::analysis::results::{HazardResults, Importance, Method, MissionResults};
use crate::importance::Measure;
use crate::text::exact_number;

pub(super) struct Table {
    pub columns: Vec<Column>,
}

pub(super) struct Column {
    pub title: String,
    pub cells: Vec<String>,
    /// Text stands left and may wrap; figures stand right.
    pub is_text: bool,
}

impl Column {
    fn figures(title: &str, cells: impl Iterator<Item = impl ToString>) -> Self {
        Self {
            title: title.to_owned(),
            cells: cells.map(|cell| cell.to_string()).collect(),
            is_text: false,
        }
    }

    fn text(title: &str, cells: impl Iterator<Item = impl ToString>) -> Self {
        Self { is_text: true, ..Self::figures(title, cells) }
    }
}

impl Table {
    /// Keeps the columns that have cells.
    fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self { columns: columns.into_iter().filter(|column| !column.cells.is_empty()).collect() }
    }

    pub fn row_count(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }
}

pub(super) fn answer(hazard: &HazardResults, unit: &str) -> Table {
    let missions = || hazard.results.iter();
    let column = |title: &str, value: fn(&MissionResults) -> Option<f64>| {
        Column::figures(
            title,
            missions().filter_map(|m| Some(numbers::probability(value(m)?, m.relative_error))),
        )
    };
    let has_choices = missions().any(|mission| mission.best_case.is_some());
    Table::new([
        Column::figures(
            "Mission time",
            missions().filter_map(|m| Some(format!("{} {unit}", exact_number(m.time?)))),
        ),
        column(if has_choices { "Probability (worst case)" } else { "Probability" }, |m| {
            Some(m.probability)
        }),
        column("Best case", |m| m.best_case),
        column("Naive fault tree", |m| m.naive),
    ])
}

pub(super) fn cut_sets(mission: &MissionResults, method: Method) -> Table {
    let rows = || mission.cut_sets.iter();
    let shown = |value: f64| numbers::probability(value, mission.relative_error);
    let rank = Column::figures("Rank", rows().map(|row| row.rank));
    let names = Column::text("Cut set", rows().map(|row| prose::cut_set(&row.events)));
    let probability =
        |title: &str| Column::figures(title, rows().map(|row| shown(row.probability)));
    if method == Method::Bdd {
        return Table::new([
            rank,
            names,
            Column::figures("Order", rows().map(|row| row.events.len())),
            probability("Probability"),
        ]);
    }
    Table::new([
        rank,
        names,
        probability("Model-based"),
        Column::figures("Best case", rows().filter_map(|row| row.best_case.map(shown))),
        Column::figures("Naive", rows().map(|row| shown(row.naive))),
        Column::figures(
            "Ratio",
            rows().map(|row| row.ratio.map_or("n/a".to_owned(), |ratio| numbers::short(ratio, 3))),
        ),
        Column::figures("Naive rank", rows().map(|row| row.naive_rank)),
    ])
}

pub(super) fn importance(noun: &str, rows: &[Importance], measures: &[Measure]) -> Table {
    let figures = measures.iter().map(|&measure| {
        Column::figures(
            measure.title(),
            rows.iter().filter_map(|row| row.get(measure)).map(|f| numbers::figure(f, 4)),
        )
    });
    let rank = Column::figures("Rank", rows.iter().map(|row| row.rank));
    Table::new(
        [rank, Column::text(noun, rows.iter().map(|row| &row.name))].into_iter().chain(figures),
    )
}

pub(super) fn pairs(titles: [&str; 2], rows: &[(String, String)]) -> Table {
    Table::new([
        Column::text(titles[0], rows.iter().map(|row| &row.0)),
        Column::text(titles[1], rows.iter().map(|row| &row.1)),
    ])
}
