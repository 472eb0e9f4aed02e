//! The outline as one self-contained HTML page. `maud` escapes all text.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::outline::Block;
use super::tables::Table;
use crate::analysis::results::Results;
use crate::text::printable;

const STYLE: &str = include_str!("report.css");

pub(super) fn render(results: &Results, blocks: &[Block]) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                // Without an icon of its own, a browser would ask the server for one.
                link rel="icon" href="data:,";
                title { (printable(&results.model)) " - cutrank" }
                style { (PreEscaped(STYLE)) }
            }
            body { main { @for part in blocks { (block(part)) "\n" } } }
        }
    };
    page.into_string() + "\n"
}

fn block(block: &Block) -> Markup {
    html! {
        @match block {
            Block::Heading(1, text) => h1 { (printable(text)) },
            Block::Heading(2, text) => h2 { (printable(text)) },
            Block::Heading(_, text) => h3 { (printable(text)) },
            Block::Paragraph(text) => p { (printable(text)) },
            Block::Finding(text) => p.finding { (printable(text)) },
            Block::Table(content) => (table(content)),
            Block::Steps(steps) => ol { @for step in steps { li { (printable(step)) } } },
            Block::Stream(..) => {},
            Block::Picture(picture) => figure role="img" aria-label=(printable(&picture.title)) { (PreEscaped(&picture.svg)) },
        }
    }
}

fn table(table: &Table) -> Markup {
    html! {
        div.scroll { table {
            thead { tr { @for column in &table.columns {
                th.text[column.is_text] scope="col" { (column.title) }
            } } }
            tbody { @for row in 0..table.row_count() { tr { @for column in &table.columns {
                td.text[column.is_text] { (printable(&column.cells[row])) }
            } } } }
        } }
    }
}
