//! Checked models. Every index in one is valid and every expression is well typed, whichever
//! format it was read from.

pub(crate) mod chart;
mod distribution;
pub(crate) mod tree;

use crate::diagnostic::{Error, Place, Result, Warning, suggestion};
use chart::Chart;
pub(crate) use distribution::{Chance, Distribution};
use tree::Tree;

/// A statechart model or a fault tree that has been read and type-checked.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) description: Option<String>,
    pub(crate) time_unit: String,
    pub(crate) mission_times: Vec<f64>,
    /// Each parameter with the value in force, as text.
    pub(crate) parameters: Vec<(String, String)>,
    pub(crate) faults: Vec<Fault>,
    pub(crate) hazards: Vec<Hazard>,
    pub(crate) structure: Structure,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Debug, Clone)]
pub(crate) enum Structure {
    Chart(Chart),
    Tree(Tree),
}

#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub name: String,
    pub distribution: Distribution,
    pub component: Option<String>,
    pub description: Option<String>,
    pub place: Place,
}

/// A top event. Its condition has the same index in the chart or tree.
#[derive(Debug, Clone)]
pub(crate) struct Hazard {
    pub name: String,
    pub place: Place,
}

impl Model {
    /// The model's `name`, or else the name of its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The positions of these hazards, or of all if none is named.
    pub(crate) fn hazards_named(&self, names: &[String]) -> Result<Vec<usize>> {
        let known = || self.hazards.iter().map(|hazard| &hazard.name);
        let find = |name: &String| {
            known().position(|known| known == name).ok_or_else(|| {
                Error::input(format!("unknown hazard `{name}`")).help(suggestion(
                    name,
                    "hazards",
                    known(),
                ))
            })
        };
        if names.is_empty() {
            Ok((0..self.hazards.len()).collect())
        } else {
            names.iter().map(find).collect()
        }
    }
}
