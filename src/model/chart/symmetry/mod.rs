//! The symmetry of a chart: classes of like parts, of which any two can change places without any
//! change to the chart or its hazard.
//!
//! It is found in the flat chart, so it needs no instances and no hints. `graph` turns the chart
//! into a coloured graph, and `detection` guesses the parts there and checks each guess. A part may
//! hold classes of its own, as like trains hold like pumps.

mod detection;
mod graph;
mod parts;

use super::statechart::Chart;
pub(crate) use graph::Rates;
pub(crate) use parts::{Class, Element, Part, Symmetry};

impl Chart {
    /// The symmetry that one hazard respects. The first `fault_count` delays are the faults.
    pub fn symmetry(&self, fault_count: usize, hazard: usize, rates: Rates) -> Symmetry {
        detection::detect(&graph::ChartGraph::new(self, fault_count, hazard, rates), fault_count)
    }
}
