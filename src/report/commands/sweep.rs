//! The outline and the CSV table of `cutrank sweep`.

use std::io::{self, Write};

use indexmap::IndexMap;

use super::reportable::{Frame, Reportable};
use crate::report::document::block::{Block, Medium};
use crate::report::document::numbers::at_time;
use crate::report::document::picture::FileNames;
use crate::report::document::table::{Column, Table};
use crate::report::document::wording;
use crate::report::plots;
use crate::report::render::csv::{self, CsvRow};
use crate::report::sections::{probabilities, verdicts};
use crate::results::{Crossing, MissionResults, Sampled, Sweep, SweepPoint};
use crate::text::{counted, enumerate};

const MOST_CROSSINGS: usize = 20;

impl Reportable for Sweep {
    fn blocks(&self, medium: Medium) -> Vec<Block> {
        let mut blocks = Vec::new();
        let mut file_names = FileNames::default();
        if self.points.is_empty() {
            blocks.push(Block::Paragraph("This shard has no points.".to_owned()));
        }
        for series in self.series() {
            let when = at_time(series.time, &self.time_unit);
            blocks.push(Block::Heading(2, format!("Hazard {}{when}", series.hazard)));
            blocks.push(Block::Table(self.table(&series, medium)));
            if medium == Medium::Illustrated
                && let Some(picture) = plots::sweep(&series, &self.parameters, &self.time_unit)
            {
                blocks.push(Block::Picture(file_names.chart(
                    Some(series.hazard),
                    "sweep",
                    series.time,
                    picture,
                )));
            }
            for crossing in series.crossings.iter().take(MOST_CROSSINGS) {
                blocks.push(Block::Finding(sentence(crossing)));
            }
            let more = series.crossings.len().saturating_sub(MOST_CROSSINGS);
            if more > 0 {
                blocks.push(Block::Paragraph(format!(
                    "JSON has {}.",
                    counted(more, "more crossing")
                )));
            }
        }
        Frame {
            title: &self.model,
            command: "sweep",
            topic: &format!(
                "The hazards as {} {}",
                enumerate(&self.parameters, "and"),
                if self.parameters.len() == 1 { "varies" } else { "vary" }
            ),
            warnings: &self.warnings,
        }
        .around(blocks, medium)
    }

    fn csv(&self, out: &mut impl Write) -> io::Result<()> {
        let mut header = vec!["point"];
        header.extend(self.parameters.iter().map(String::as_str));
        header.extend([
            "hazard",
            "kind",
            "name",
            "requirement",
            "time",
            "rank",
            "probability",
            "best_case",
            "naive",
            "relative_error",
            "probability_low",
            "probability_high",
        ]);
        let hazards = self.points.iter().flat_map(|point| &point.hazards);
        if hazards.flat_map(|hazard| &hazard.results).any(|mission| mission.sampled.is_some()) {
            header.extend(["probability_estimate", "interval_low", "interval_high"]);
        }
        let mut rows = Vec::new();
        for point in &self.points {
            for hazard in &point.hazards {
                for mission in &hazard.results {
                    rows.extend(csv_rows(point, &hazard.name, mission));
                }
            }
        }
        // Only a sweep with sampled figures has their columns.
        rows.iter_mut().for_each(|row| row.figures.truncate(header.len() - row.texts.len()));
        csv::write_table(&header, rows, out)
    }
}

impl Sweep {
    /// Regroups the results by hazard and mission time, in the order in which those first occur.
    fn series(&self) -> Vec<plots::SweepSeries<'_>> {
        let mut all = IndexMap::new();
        for point in &self.points {
            for hazard in &point.hazards {
                for mission in &hazard.results {
                    let key = (&hazard.name, mission.time.map(f64::to_bits));
                    let series = all.entry(key).or_insert_with(|| plots::SweepSeries {
                        hazard: &hazard.name,
                        time: mission.time,
                        points: Vec::new(),
                        missions: Vec::new(),
                        crossings: self
                            .crossings
                            .iter()
                            .filter(|crossing| {
                                crossing.hazard == hazard.name && crossing.time == mission.time
                            })
                            .collect(),
                    });
                    series.points.push(point);
                    series.missions.push(mission);
                }
            }
        }
        all.into_values().collect()
    }

    fn table(&self, series: &plots::SweepSeries<'_>, medium: Medium) -> Table {
        let missions = || series.missions.iter().copied();
        let is_fitted = missions().any(|mission| mission.solver_error.is_some());
        let title = if is_fitted { "Approximate probability" } else { "Probability" };
        let best_cases =
            missions().map(|mission| probabilities::best_case_cell(mission).unwrap_or_default());
        let peaks = missions()
            .map(|mission| probabilities::peak_cell(mission, &self.time_unit).unwrap_or_default());
        let judgements = missions().map(|mission| verdicts::judgement(mission).unwrap_or_default());
        let judgements = if medium == Medium::Terminal {
            Column::figures("Requirement", judgements)
        } else {
            Column::verdicts(judgements)
        };
        let leaders = missions().map(|mission| {
            mission.cut_sets.first().map(|row| wording::cut_set(&row.events)).unwrap_or_default()
        });

        let mut columns =
            vec![Column::figures("Point", series.points.iter().map(|point| point.number))];
        for (at, name) in self.parameters.iter().enumerate() {
            columns
                .push(Column::figures(name, series.points.iter().map(|point| &point.values[at])));
        }
        columns.extend([
            Column::figures(title, missions().map(probabilities::probability_cell)),
            Column::figures("Best case", best_cases).unless_empty(),
            Column::figures("Peak", peaks).unless_empty(),
            judgements.unless_empty(),
            Column::text("Leading cut set", leaders),
        ]);
        Table::new(columns)
    }
}

/// The row of a hazard at one point and time, and those of its cut sets.
fn csv_rows(point: &SweepPoint, hazard: &str, mission: &MissionResults) -> Vec<CsvRow> {
    let texts = |kind: &str, name: &str, verdict: &str| {
        let mut texts = vec![point.number.to_string()];
        texts.extend_from_slice(&point.values);
        texts.extend([hazard, kind, name, verdict].map(String::from));
        texts
    };
    let time = mission.time;
    let error = Some(mission.relative_error);
    let verdict = mission.requirement.as_ref().map(|requirement| requirement.verdict.to_string());
    let ranges = |bounds: Option<[f64; 2]>, sampled: Option<Sampled>| {
        let ends = |range: Option<[f64; 2]>| [0, 1].map(|end| range.map(|range| range[end]));
        let estimate = [sampled.map(|own| own.estimate)];
        ends(bounds).into_iter().chain(estimate).chain(ends(sampled.map(|own| own.interval)))
    };
    let figures = [time, None, Some(mission.probability), mission.best_case, mission.naive, error];
    let mut rows = vec![CsvRow::new(
        texts("hazard", hazard, &verdict.unwrap_or_default()),
        figures.into_iter().chain(ranges(mission.probability_bounds, mission.sampled)),
    )];
    for row in &mission.cut_sets {
        let figures = [
            time,
            Some(row.rank as f64),
            Some(row.probability),
            row.best_case,
            Some(row.naive),
            error,
        ];
        rows.push(CsvRow::new(
            texts("cut_set", &row.events.join(" & "), ""),
            figures.into_iter().chain(ranges(row.probability_bounds, row.sampled)),
        ));
    }
    rows
}

fn sentence(Crossing { between: [from, to], overtaking, overtaken, .. }: &Crossing) -> String {
    format!(
        "Between points {from} and {to}, {{{}}} overtakes {{{}}}.",
        wording::cut_set(overtaking),
        wording::cut_set(overtaken)
    )
}
