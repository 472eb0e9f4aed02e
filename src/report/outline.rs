//! What is said, and in which order: the answer first, then the reasons.

use indexmap::IndexSet;

use super::charts::{self, Picture};
use super::numbers::at_time;
use super::prose;
use super::tables::{self, Table};
use super::views;
use crate::analysis::Stream;
use crate::analysis::results::{HazardResults, Importance, Method, MissionResults, Results};
use crate::importance::Figure;
use crate::text::counted;

/// More measures than this would not fit one table.
const MEASURES_PER_TABLE: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Medium {
    Terminal,
    Report,
}

pub(super) enum Block {
    /// A level from 1, and the text.
    Heading(u8, String),
    Paragraph(String),
    /// A sentence that the reader should not miss.
    Finding(String),
    Table(Table),
    /// A table of cut sets that is too long to hold, with the error of their figures.
    Stream(Stream, f64),
    Steps(Vec<String>),
    Picture(Picture),
}

struct Outline<'a> {
    results: &'a Results,
    medium: Medium,
    blocks: Vec<Block>,
}

pub(super) fn outline(results: &Results, medium: Medium) -> Vec<Block> {
    let mut outline =
        Outline { results, medium, blocks: vec![Block::Heading(1, results.model.clone())] };
    if medium == Medium::Report {
        outline.blocks.extend(results.description.clone().map(Block::Paragraph));
    }
    if results.hazards.len() > 1 {
        outline.blocks.push(Block::Table(tables::overview(results)));
    }
    outline.table(None, tables::end_states(results));
    for hazard in &results.hazards {
        outline.hazard(hazard);
    }
    if !results.fits.is_empty() {
        outline.blocks.push(Block::Heading(2, "Fitted distributions".to_owned()));
        outline.blocks.extend([
            Block::Table(tables::fits(results)),
            Block::Paragraph(prose::FITS.to_owned()),
        ]);
    }
    outline.blocks.push(Block::Heading(2, "How to read the figures".to_owned()));
    let notes: IndexSet<String> =
        results.hazards.iter().flat_map(|hazard| prose::notes(hazard, results.scheduler)).collect();
    outline.blocks.extend(notes.into_iter().map(Block::Paragraph));
    if medium == Medium::Report {
        outline.record();
    }
    outline.blocks
}

impl Outline<'_> {
    fn hazard(&mut self, hazard: &HazardResults) {
        let unit = &self.results.time_unit;
        let title = match &hazard.initiating_event {
            Some(initiator) => format!("Sequence {}, given {initiator}", hazard.name),
            None => format!("Hazard {}", hazard.name),
        };
        self.blocks.push(Block::Heading(2, title));
        self.blocks.push(Block::Table(tables::answer(hazard, unit)));
        self.blocks.extend(
            hazard
                .results
                .iter()
                .flat_map(|mission| [prose::verdict(mission, unit), prose::fleet(mission, unit)])
                .flatten()
                .map(Block::Finding),
        );
        self.blocks.extend(prose::approximation(hazard).map(Block::Finding));
        self.blocks.extend(
            hazard
                .description
                .clone()
                .into_iter()
                .chain([prose::census(hazard)])
                .map(Block::Paragraph),
        );
        self.table(
            Some("Over the mission (IEC 61508)".to_owned()),
            tables::safety_integrity(hazard, unit),
        );
        for mission in &hazard.results {
            let when = at_time(mission.time, unit);
            self.table(Some(format!("Alignments{when}")), tables::phases(mission));
            if let Some(spread) = &mission.uncertainty {
                self.table(
                    Some(format!("Uncertainty{when}, estimated from {} trials", spread.trials)),
                    tables::uncertainty(spread),
                );
                self.picture(|| charts::histogram(hazard, mission, unit));
            }
            self.cut_sets(hazard, mission);
        }
        self.picture(|| charts::curves(hazard, unit));
        self.scenarios(hazard);
        for mission in &hazard.results {
            self.importance("Component", &mission.components, mission);
            self.picture(|| charts::measures(hazard, mission, unit));
            self.importance("Fault", &mission.importance, mission);
            if hazard.method == Method::Uctmdp {
                self.blocks.extend(views::disagreements(mission).into_iter().map(Block::Finding));
            }
        }
    }

    /// Adds a table, unless it is empty.
    fn table(&mut self, title: Option<String>, table: Table) {
        if table.row_count() > 0 {
            self.blocks.extend(
                title
                    .map(|title| Block::Heading(3, title))
                    .into_iter()
                    .chain([Block::Table(table)]),
            );
        }
    }

    fn cut_sets(&mut self, hazard: &HazardResults, mission: &MissionResults) {
        let stream = mission.stream.as_ref().filter(|_| self.medium == Medium::Terminal);
        let (listed, unit) = (
            stream.map_or(mission.cut_sets.len(), |stream| stream.length),
            &self.results.time_unit,
        );
        let which = match &hazard.cut_set_count {
            _ if hazard.counts(listed) => String::new(),
            Some(count) => format!(": the first {listed} of {count}"),
            None => format!(": the {listed} most probable that were found"),
        };
        let noun = if hazard.prime_implicants { "Prime implicants" } else { "Cut sets" };
        let title = format!("{noun}{}{which}", at_time(mission.time, unit));
        match stream {
            Some(stream) => self.blocks.extend([
                Block::Heading(3, title),
                Block::Stream(stream.clone(), mission.relative_error),
            ]),
            None => self.table(Some(title), tables::cut_sets(mission, hazard.method)),
        }
        self.blocks.extend(prose::left_out(hazard, mission).map(Block::Paragraph));
        self.blocks.extend(prose::disagreement(mission).map(Block::Finding));
        self.picture(|| charts::ranking(hazard, mission, unit));
    }

    fn scenarios(&mut self, hazard: &HazardResults) {
        let most = if self.medium == Medium::Terminal { 5 } else { usize::MAX };
        for scenario in hazard.scenarios.iter().take(most) {
            let title = match &scenario.events[..] {
                [] => "A shortest run with no fault".to_owned(),
                events => format!("A shortest run with {}", prose::cut_set(events)),
            };
            self.blocks.push(Block::Heading(3, title));
            self.blocks.push(match scenario.run.as_deref() {
                None => {
                    Block::Paragraph("The search for it reached the limit on states.".to_owned())
                }
                Some([]) => Block::Paragraph("The hazard holds from the start.".to_owned()),
                Some(run) => Block::Steps(run.iter().map(ToString::to_string).collect()),
            });
            self.blocks.extend(prose::order(scenario).map(Block::Paragraph));
        }
        if hazard.scenarios.len() > most {
            let rest = counted(hazard.scenarios.len() - most, "more cut set");
            self.blocks.push(Block::Paragraph(format!(
                "--report and --format json give the runs and orders of {rest}."
            )));
        }
    }

    fn importance(&mut self, noun: &str, rows: &[Importance], mission: &MissionResults) {
        let Some(first) = rows.first() else { return };
        let shown = &rows[..rows.len().min(if self.medium == Medium::Terminal { 25 } else { 200 })];
        let when = at_time(mission.time, &self.results.time_unit);
        self.blocks.push(Block::Heading(
            3,
            format!("{noun}s{when}, ranked by {}", first.ranked_by().title()),
        ));
        let measures = first.measures();
        let kinds = measures.chunk_by(|a, b| a.is_model_based() == b.is_model_based());
        for measures in kinds.flat_map(|kind| {
            kind.chunks(kind.len().div_ceil(kind.len().div_ceil(MEASURES_PER_TABLE)))
        }) {
            self.blocks.push(Block::Table(tables::importance(noun, shown, measures)));
        }
        if shown.len() < rows.len() {
            let (shown, all) = (shown.len(), rows.len());
            self.blocks.push(Block::Paragraph(format!(
                "These are the first {shown} of {all}; JSON and CSV have all."
            )));
        }
        if shown
            .iter()
            .flat_map(|row| &row.figures)
            .any(|(_, figure)| matches!(figure, Figure::Bounds(..)))
        {
            let sentence = "A range bounds a figure whose exact value would cost too much. It is ranked by its lower end.";
            self.blocks.push(Block::Paragraph(sentence.to_owned()));
        }
    }

    fn picture(&mut self, draw: impl FnOnce() -> Option<Picture>) {
        self.blocks
            .extend((self.medium == Medium::Report).then(draw).flatten().map(Block::Picture));
    }

    /// What a reader without the model or the manual needs.
    fn record(&mut self) {
        let results = self.results;
        let faults = results
            .hazards
            .first()
            .and_then(|h| h.results.first())
            .map_or(&[][..], |m| &m.importance);
        let measures = faults.first().map(Importance::measures).unwrap_or_default();
        let definitions: Vec<_> =
            measures.iter().map(|m| (m.title().to_owned(), m.definition().to_owned())).collect();
        let described: Vec<_> = faults
            .iter()
            .filter_map(|row| Some((row.name.clone(), row.description.clone()?)))
            .collect();
        self.blocks.push(Block::Heading(2, "About this analysis".to_owned()));
        self.blocks.extend(
            results.warnings.iter().map(|warning| Block::Finding(format!("Warning: {warning}"))),
        );
        for (titles, rows) in [
            (["Measure", "Meaning for a fault or component"], &definitions),
            (["Fault", "Description"], &described),
            (["Parameter", "Value"], &results.parameters),
        ] {
            self.blocks
                .extend((!rows.is_empty()).then(|| Block::Table(tables::pairs(titles, rows))));
        }
        self.blocks
            .push(Block::Paragraph(format!("Made by cutrank {}.", env!("CARGO_PKG_VERSION"))));
    }
}
