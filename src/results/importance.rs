//! The importance of faults and components.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::importance::{Figure, Measure};

/// The importance of a fault or of a component.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Importance {
    /// The name of the fault or component.
    pub name: String,
    /// Its place by Fussell-Vesely importance, or without that by the first measure.
    pub rank: usize,
    /// Its place by the model's own figures: by the elasticity, or without that by the first
    /// model-based measure. `None` if there is no such figure. In a static tree it is `rank`.
    pub model_rank: Option<usize>,
    /// False for a fault of a statechart or a dynamic tree that is in no minimal cut set.
    pub(crate) is_in_cut_set: bool,
    pub(crate) events: Vec<String>,
    /// Where an error has made a tie of figures that differ, its place by its figure. Else 0.
    pub(crate) place_in_tie: usize,
    /// That of its first fault.
    pub(crate) probability: f64,
    pub(crate) figures: Vec<(Measure, Figure)>,
}

impl Importance {
    /// The figure for a measure, if it was asked for.
    pub fn get(&self, measure: Measure) -> Option<Figure> {
        self.figures.iter().find(|(known, _)| *known == measure).map(|&(_, figure)| figure)
    }

    pub(crate) fn measures(&self) -> Vec<Measure> {
        self.figures.iter().map(|&(measure, _)| measure).collect()
    }

    /// The measure that the model's own ranks follow, if any is model-based.
    pub(crate) fn model_ranked_by(&self) -> Option<Measure> {
        let first = self.measures().into_iter().find(|measure| measure.is_model_based());
        self.get(Measure::ModelElasticity).map_or(first, |_| Some(Measure::ModelElasticity))
    }

    /// The measure that the ranks follow.
    pub(crate) fn ranked_by(&self) -> Measure {
        self.get(Measure::FussellVesely).map_or(self.figures[0].0, |_| Measure::FussellVesely)
    }
}

pub(super) fn serialize_faults<S: Serializer>(
    rows: &[Importance],
    out: S,
) -> Result<S::Ok, S::Error> {
    out.collect_seq(rows.iter().map(|row| Row { row, is_component: false }))
}

pub(super) fn serialize_components<S: Serializer>(
    rows: &[Importance],
    out: S,
) -> Result<S::Ok, S::Error> {
    out.collect_seq(rows.iter().map(|row| Row { row, is_component: true }))
}

struct Row<'a> {
    row: &'a Importance,
    is_component: bool,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        if self.is_component {
            map.serialize_entry("component", &self.row.name)?;
            map.serialize_entry("events", &self.row.events)?;
        } else {
            map.serialize_entry("event", &self.row.name)?;
        }
        map.serialize_entry("rank", &self.row.rank)?;
        map.serialize_entry("model_rank", &self.row.model_rank)?;
        for &(measure, figure) in &self.row.figures {
            match figure.exact() {
                Some(value) if value.is_infinite() => {
                    map.serialize_entry(measure.name(), &value.to_string())?
                }
                value => map.serialize_entry(measure.name(), &value)?,
            }
            if let Figure::Bounds(low, high) = figure {
                map.serialize_entry(&format!("{measure}_bounds"), &[low, high])?;
            }
        }
        map.end()
    }
}
