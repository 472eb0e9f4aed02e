//! The outline and the CSV table of `cutrank budget`.

use std::io::{self, Write};

use super::reportable::{Frame, Reportable};
use crate::report::document::block::{Block, Medium};
use crate::report::document::numbers;
use crate::report::document::table::{Column, Table};
use crate::report::render::csv::{self, CsvRow};
use crate::results::{Allowance, Budgets, HazardBudget};
use crate::text::{enumerate, exact_number, round_down, round_up};

const DIGITS: usize = 6;
const HOW_TO_READ: &str = "Each row changes one component or fault alone, all its rates and probabilities by one factor. \
    An end of a range puts the hazard's worst case on its limit, and is rounded inwards. The search looks at three factors \
    a decade, and closer at each peak and trough. A + marks where it stopped with the requirement still met.";
const BOUNDED: &str = "Where a hazard is only bounded, its ranges rest on upper bounds. Every factor in them meets \
    the requirement, but some outside them may too.";
const FITTED: &str = "The ranges are approximate: they leave room for the error of the fits, as estimated at each end \
    against the true distributions.";

impl Reportable for Budgets {
    fn blocks(&self, medium: Medium) -> Vec<Block> {
        let mut blocks = Vec::new();
        for hazard in &self.hazards {
            blocks.push(Block::Heading(2, format!("Budget for {}", hazard.name)));
            blocks.push(Block::Finding(self.present_verdict(hazard)));
            for (noun, rows) in [("Component", &hazard.components), ("Fault", &hazard.faults)] {
                if rows.is_empty() {
                    continue;
                }
                if medium != Medium::Terminal {
                    blocks.push(Block::Heading(3, format!("{noun}s")));
                }
                blocks.push(Block::Table(table(noun, rows, &self.time_unit)));
            }
        }
        blocks.push(Block::Heading(2, "How to read the figures".to_owned()));
        blocks.push(Block::Paragraph(HOW_TO_READ.to_owned()));
        if self.hazards.iter().any(|hazard| hazard.value_bounds.is_some()) {
            blocks.push(Block::Finding(BOUNDED.to_owned()));
        }
        if !self.fits.is_empty() {
            blocks.push(Block::Finding(FITTED.to_owned()));
        }
        Frame {
            title: &self.model,
            command: "budget",
            topic: "The rates with which each component or fault would meet the requirement",
            warnings: &self.warnings,
        }
        .around(blocks, medium)
    }

    fn csv(&self, out: &mut impl Write) -> io::Result<()> {
        let header = [
            "hazard",
            "kind",
            "name",
            "rate",
            "probability",
            "factor_low",
            "factor_high",
            "searched_to",
        ];
        let mut rows = Vec::new();
        for hazard in &self.hazards {
            for (kind, allowances) in [("component", &hazard.components), ("fault", &hazard.faults)]
            {
                for allowance in allowances {
                    let row = |low: Option<f64>, high: Option<f64>| {
                        CsvRow::new(
                            [&hazard.name, kind, &allowance.name],
                            [
                                allowance.rate,
                                allowance.probability,
                                low,
                                high,
                                Some(allowance.searched_to),
                            ],
                        )
                    };
                    if allowance.factors.is_empty() {
                        rows.push(row(None, None));
                    }
                    rows.extend(
                        allowance.factors.iter().map(|&[low, high]| row(Some(low), Some(high))),
                    );
                }
            }
        }
        csv::write_table(&header, rows, out)
    }
}

impl Budgets {
    fn present_verdict(&self, hazard: &HazardBudget) -> String {
        let per = if hazard.per_hour { " per hour" } else { "" };
        let times = enumerate(self.times.iter().map(|&time| exact_number(time)), "and");
        let when = if times.is_empty() { times } else { format!(" at {times} {}", self.time_unit) };
        let limit = numbers::short_exact(hazard.at_most);
        let value = numbers::exact_or_bounded(hazard.value, hazard.value_bounds, 1e-4);
        format!(
            "With the rates as given, the requirement of at most {limit}{per}{when} is {}: the figure is {value}{per}.",
            hazard.verdict
        )
    }
}

fn table(noun: &str, rows: &[Allowance], unit: &str) -> Table {
    let given = |row: &Allowance| match (row.rate, row.probability) {
        (Some(rate), _) => format!("{} / {unit}", numbers::short_exact(rate)),
        (_, Some(probability)) => format!("probability {}", numbers::short_exact(probability)),
        _ => String::new(),
    };
    Table::new([
        Column::text(noun, rows.iter().map(|row| &row.name)),
        Column::text("Given", rows.iter().map(given)),
        Column::text(
            "Meets it with",
            rows.iter().map(|row| {
                row.rate.or(row.probability).map(|own| ranges(row, own, DIGITS)).unwrap_or_default()
            }),
        ),
        Column::text(
            "As a factor",
            rows.iter().map(|row| {
                ranges(row, 1.0, if row.rate.or(row.probability).is_some() { 3 } else { DIGITS })
            }),
        ),
    ])
}

/// The ranges of factors, multiplied by `scale` and rounded inwards.
fn ranges(row: &Allowance, scale: f64, digits: usize) -> String {
    let range = |&[low, high]: &[f64; 2]| {
        let (last_digits, open) = if high == row.searched_to { (3, "+") } else { (digits, "") };
        let [low, high] = [round_up(low * scale, digits), round_down(high * scale, last_digits)]
            .map(exact_number);
        format!("{low} to {high}{open}")
    };
    if row.factors.is_empty() {
        "none: not alone".to_owned()
    } else {
        enumerate(row.factors.iter().map(range), "or")
    }
}
