//! Each table of the report as a CSV file of its own.

use super::block::Block;
use super::csv::{text, writer};
use super::gallery::FileNames;
use super::tables::{Column, Table};
use crate::text::{exact_number, words};

/// One table of the report.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Spreadsheet {
    /// A name that is safe as a file's, and unique among the tables of one analysis. It ends in `.csv`.
    pub file_name: String,
    /// The whole file.
    pub csv: String,
}

/// Each is named after the headings that it stands under.
pub(super) fn all(blocks: &[Block]) -> Vec<Spreadsheet> {
    let (mut names, mut headings, mut sheets) =
        (FileNames::default(), [String::new(), String::new()], Vec::new());
    for block in blocks {
        match block {
            Block::Heading(2, text) => headings = [slug(text), String::new()],
            Block::Heading(3, text) => {
                headings[1] = slug(text.split([':', ',']).next().unwrap_or(text))
            }
            Block::Table(table) => {
                let is_end_states = table.columns[0].title == "End state";
                let name = if is_end_states { "end_states".to_owned() } else { headings.join("-") };
                sheets.push(Spreadsheet {
                    file_name: names.claim(name.trim_end_matches('-')) + ".csv",
                    csv: csv(table),
                });
            }
            _ => {}
        }
    }
    sheets
}

fn slug(heading: &str) -> String {
    let mut slug = words(heading).replace(' ', "_");
    while slug.len() > 100 {
        slug.pop();
    }
    slug
}

fn csv(table: &Table) -> String {
    let cell = |column: &Column, row: usize| match (column.exact.get(row), &column.cells[row]) {
        (Some(&value), _) if value.is_finite() => exact_number(value),
        (_, cell) if cell.starts_with('-') && cell.parse::<f64>().is_ok_and(f64::is_finite) => {
            cell.clone()
        }
        (_, cell) => text(cell),
    };
    let mut writer = writer(Vec::new());
    let head: Vec<String> =
        table.columns.iter().map(|column| text(&column.title.replace('×', "x"))).collect();
    let rows = (0..table.row_count())
        .map(|row| table.columns.iter().map(|column| cell(column, row)).collect());
    [head]
        .into_iter()
        .chain(rows)
        .try_for_each(|row| writer.write_record(row))
        .expect("writing to memory cannot fail");
    let content = String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned();
    // Without a byte-order mark, Excel takes UTF-8 for the local code page.
    if content.is_ascii() { content } else { format!("\u{feff}{content}") }
}
