//! The plain data that an analysis returns. Every output is a view of it, and the JSON is its
//! serialisation.

use std::fmt;

use num_bigint::BigUint;
use serde::ser::{Error as _, SerializeMap};
use serde::{Serialize, Serializer};

use super::Scheduler;
use crate::diagnostic::Warning;
use crate::importance::{Figure, Measure};

/// All that an analysis found.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Results {
    pub(crate) format: u32,
    /// The model's name.
    pub model: String,
    #[serde(skip)]
    pub(crate) description: Option<String>,
    /// The unit of every time.
    pub time_unit: String,
    /// What choices could know.
    pub scheduler: Scheduler,
    #[serde(skip)]
    pub(crate) parameters: Vec<(String, String)>,
    /// One entry for each hazard that was analysed.
    pub hazards: Vec<HazardResults>,
    /// What is doubtful in the model or the figures.
    pub warnings: Vec<Warning>,
}

/// The results for one hazard.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HazardResults {
    /// The hazard's name.
    pub name: String,
    /// How its probabilities were computed.
    pub method: Method,
    /// The number of minimal cut sets, listed or not.
    pub cut_set_count: Count,
    /// That number for each order, from 0.
    pub cut_sets_by_order: Vec<Count>,
    /// If set, larger cut sets are neither counted nor listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_order: Option<usize>,
    /// One entry for each mission time.
    pub results: Vec<MissionResults>,
    /// For a statechart, how each listed cut set happens.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Scenario>,
    #[serde(skip)]
    pub(crate) curves: Option<Curves>,
}

/// How probabilities were computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// From the uniform continuous-time Markov decision process of a statechart.
    Uctmdp,
    /// From the binary decision diagram of a fault tree.
    Bdd,
}

/// The figures of one hazard at one mission time.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MissionResults {
    /// The mission time, or `None` if nothing depends on time.
    pub time: Option<f64>,
    /// The hazard's probability; the worst case, where there are choices.
    pub probability: f64,
    /// The least that choices can make it. `None` without choices and under the step scheduler.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case: Option<f64>,
    /// For a statechart, the probability of the fault tree made from its cut sets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub naive: Option<f64>,
    /// The bound on the relative error of each probability here.
    pub relative_error: f64,
    /// The most probable cut sets, in that order.
    pub cut_sets: Vec<CutSetResults>,
    /// The faults, by rank.
    #[serde(serialize_with = "faults")]
    pub importance: Vec<Importance>,
    /// The components, by rank, if the model names any.
    #[serde(serialize_with = "components", skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<Importance>,
}

/// The figures of one minimal cut set.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CutSetResults {
    /// The names of its faults, sorted.
    pub events: Vec<String>,
    /// The model-based probability; in a fault tree, the product.
    pub probability: f64,
    /// The least that choices can make it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_case: Option<f64>,
    /// The product of its faults' probabilities.
    pub naive: f64,
    /// `probability` over `naive`, or `None` if that is 0.
    pub ratio: Option<f64>,
    /// Its place by `probability`, from 1. Figures that agree within their error share a place.
    pub rank: usize,
    /// Its place by `naive`.
    pub naive_rank: usize,
}

/// The importance of a fault or of a component.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Importance {
    /// The name of the fault or component.
    pub name: String,
    /// Its place by Fussell-Vesely importance, or without that by the first measure.
    pub rank: usize,
    pub(crate) events: Vec<String>,
    pub(crate) description: Option<String>,
    pub(crate) figures: Vec<(Measure, Figure)>,
}

/// How a cut set leads to the hazard.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Scenario {
    /// The names of its faults, sorted.
    pub events: Vec<String>,
    /// The pairs (a, b) such that every run with just these faults has an a before a b. `None` if
    /// they lay beyond the limit on states.
    pub before: Option<Vec<(String, String)>>,
    /// A shortest run with just these faults. `None` if it lay beyond the limit on states.
    pub run: Option<Vec<Step>>,
}

/// One step of a run. Its `Display` form is one line.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The fault, delay or label that causes it; `None` for an internal step.
    pub trigger: Option<String>,
    /// The inputs that it reads, with their values.
    #[serde(serialize_with = "as_map")]
    pub inputs: Vec<(String, String)>,
    /// The transitions that fire. There is none when a delay merely becomes due.
    pub transitions: Vec<Transition>,
    #[serde(skip)]
    pub(crate) text: String,
}

/// A transition that fires.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Transition {
    /// The name of its scope.
    pub region: String,
    /// The name of its source.
    pub from: String,
    /// The name of its target.
    pub to: String,
}

/// A whole number of any size.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(pub(crate) BigUint);

/// Probabilities over time, for the hazard and its leading cut sets.
#[derive(Debug, Clone)]
pub(crate) struct Curves {
    pub times: Vec<f64>,
    /// Whether the times are spaced by a factor rather than by a difference.
    pub geometric: bool,
    pub hazard: Curve,
    pub cut_sets: Vec<(Vec<String>, Curve)>,
}

/// A series that does not apply is empty.
#[derive(Debug, Clone, Default)]
pub(crate) struct Curve {
    pub probability: Vec<f64>,
    pub best_case: Vec<f64>,
    pub naive: Vec<f64>,
}

impl Importance {
    /// The figure for a measure, if it was asked for.
    pub fn get(&self, measure: Measure) -> Option<Figure> {
        self.figures.iter().find(|(known, _)| *known == measure).map(|&(_, figure)| figure)
    }

    pub(crate) fn measures(&self) -> Vec<Measure> {
        self.figures.iter().map(|&(measure, _)| measure).collect()
    }

    /// The measure that the ranks follow.
    pub(crate) fn ranked_by(&self) -> Measure {
        self.get(Measure::FussellVesely).map_or(self.figures[0].0, |_| Measure::FussellVesely)
    }
}

impl Count {
    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::text::printable(&self.text))
    }
}

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.to_u64() {
            Some(count) => out.serialize_u64(count),
            None => serde_json::value::RawValue::from_string(self.to_string())
                .map_err(S::Error::custom)?
                .serialize(out),
        }
    }
}

fn as_map<S: Serializer>(pairs: &[(String, String)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

fn faults<S: Serializer>(rows: &[Importance], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(rows.iter().map(|row| Row { row, is_component: false }))
}

fn components<S: Serializer>(rows: &[Importance], out: S) -> Result<S::Ok, S::Error> {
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
