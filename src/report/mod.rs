//! Views of [`Results`]. Nothing here computes a figure.
//!
//! The terminal and the HTML report show one outline of headings, sentences and tables, so they
//! cannot say different things.

mod charts;
mod csv;
mod html;
mod numbers;
mod outline;
mod prose;
mod tables;
mod terminal;

use crate::analysis::results::Results;
pub use charts::Chart;

impl Results {
    /// Tables and sentences for a terminal of 100 columns.
    pub fn to_text(&self) -> String {
        terminal::render(&outline::outline(self, outline::Medium::Terminal))
    }

    /// The JSON form, which holds every figure in full.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("results have string keys only") + "\n"
    }

    /// One CSV table, with a row for each hazard, cut set, fault and component at each time.
    pub fn to_csv(&self) -> String {
        csv::render(self)
    }

    /// A report in one HTML file that needs no other file, script or network.
    pub fn to_html(&self) -> String {
        html::render(self, &outline::outline(self, outline::Medium::Report))
    }

    /// The charts of the report, each as an SVG image of its own.
    pub fn charts(&self) -> Vec<Chart> {
        charts::all(self)
    }
}
