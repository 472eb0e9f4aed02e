//! Views of [`Results`]. Nothing here computes a figure.
//!
//! The terminal and the HTML report show one outline of headings, sentences and tables, so they
//! cannot say different things.

mod budget;
mod charts;
mod csv;
mod html;
mod json;
mod lifetime;
mod numbers;
mod outline;
mod prose;
mod questions;
mod simulation;
mod strategy;
mod sweep;
mod tables;
mod terminal;
mod views;

use std::io::{self, Write};

use crate::analysis::results::Results;
pub use charts::Chart;

impl Results {
    /// Writes tables and sentences for a terminal of 100 columns.
    pub fn write_text(&self, mut out: impl Write) -> io::Result<()> {
        terminal::write(&outline::outline(self, outline::Medium::Terminal), &mut out)
    }

    /// Writes the JSON form, which holds every figure in full.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        json::write(self, &mut out)
    }

    /// Writes one CSV table, with a row for each hazard, cut set, fault and component at each time.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        csv::write(self, &mut out)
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
