//! The tables that rank faults and components by importance. For a statechart or a dynamic tree,
//! the model-based ranking comes before the classical one.

use crate::importance::{Figure, Measure};
use crate::model::ModelKind;
use crate::report::document::block::Block;
use crate::report::document::numbers::{self, at_time};
use crate::report::document::ordering;
use crate::report::document::table::{Column, Table};
use crate::report::document::wording::is_model_based;
use crate::results::{Importance, MissionResults};

/// More measures than this would not fit one table.
const MEASURES_PER_TABLE: usize = 5;

/// The faults or the components of one hazard at one time.
pub(super) struct Ranking<'a> {
    /// "Fault" or "Component".
    pub noun: &'a str,
    pub rows: &'a [Importance],
    pub kind: ModelKind,
    pub mission: &'a MissionResults,
    pub unit: &'a str,
}

impl Ranking<'_> {
    /// The headings and tables, with at most `most` rows in each table.
    pub fn blocks(&self, most: usize) -> Vec<Block> {
        let Some(first) = self.rows.first() else { return Vec::new() };
        let when = at_time(self.mission.time, self.unit);
        let subject = format!("{}s{when}", self.noun);
        let measures = first.measures();
        let shown: Vec<&Importance> = self.rows.iter().take(most).collect();
        let rank = |title: &str, rows: &[&Importance]| {
            Column::figures(title, rows.iter().map(|row| row.rank))
        };
        let model_rank = |title: &str, rows: &[&Importance]| {
            let cell = |row: &&Importance| {
                row.model_rank.map_or("n/a".to_owned(), |rank| rank.to_string())
            };
            Column::figures(title, rows.iter().map(cell))
        };
        let classical_title = first.ranked_by().title();
        let mut blocks = Vec::new();
        if !is_model_based(self.kind) {
            blocks.push(Block::Heading(3, format!("{subject}, ranked by {classical_title}")));
            blocks.extend(self.tables(&shown, &measures, || (rank("Rank", &shown), None)));
        } else {
            let (classical, own) =
                measures.split_at(measures.partition_point(|m| !m.is_model_based()));
            let is_worth_showing = classical.is_empty() || ordering::has_any_figure(self.rows, own);
            if let Some(measure) = first.model_ranked_by().filter(|_| is_worth_showing) {
                let leading: Vec<&Importance> =
                    ordering::by_model_rank(self.rows).into_iter().take(most).collect();
                blocks.push(Block::Heading(
                    3,
                    format!(
                        "The model's ranking of {}{when}, by {}",
                        self.noun.to_lowercase() + "s",
                        measure.title()
                    ),
                ));
                let naive_rank = || (!classical.is_empty()).then(|| rank("Naive rank", &leading));
                blocks.extend(
                    self.tables(&leading, own, || (model_rank("Rank", &leading), naive_rank())),
                );
            }
            if !classical.is_empty() {
                let title =
                    format!("{subject}, in the naive fault tree, ranked by {classical_title}");
                blocks.push(Block::Heading(3, title));
                blocks
                    .extend(self.tables(&shown, classical, || (rank("Naive rank", &shown), None)));
            }
        }
        if shown.len() < self.rows.len() {
            let shown = shown.len();
            let all = self.rows.len();
            blocks.push(Block::Paragraph(format!(
                "These are the first {shown} of {all}; JSON and CSV have all."
            )));
        }
        let is_bounded = |(_, figure): &(Measure, Figure)| matches!(figure, Figure::Bounds(..));
        if shown.iter().flat_map(|row| &row.figures).any(is_bounded) {
            let sentence = "A range bounds a figure whose exact value would cost too much. It is ranked by its lower end.";
            blocks.push(Block::Paragraph(sentence.to_owned()));
        }
        blocks
    }

    /// `ranks` makes the first column of each table, and perhaps a last.
    fn tables(
        &self,
        rows: &[&Importance],
        measures: &[Measure],
        ranks: impl Fn() -> (Column, Option<Column>),
    ) -> Vec<Block> {
        let column = |&measure: &Measure| {
            let figures = || rows.iter().filter_map(|row| row.get(measure));
            let exact = figures().map(|figure| figure.exact().unwrap_or(f64::NAN));
            Column::figures(measure.title(), figures().map(|figure| numbers::figure(figure, 4)))
                .with_exact(exact)
        };
        let table = |measures: &[Measure]| {
            let (first, last) = ranks();
            let names = Column::text(self.noun, rows.iter().map(|row| &row.name));
            Block::Table(Table::new(
                [first, names].into_iter().chain(measures.iter().map(column)).chain(last),
            ))
        };
        Measure::in_groups(measures, MEASURES_PER_TABLE).map(table).collect()
    }
}
