//! The classical view of a hazard: the diagram of a given or generated fault tree, and the
//! importance of its faults and components.

use indexmap::IndexMap;

use super::Study;
use super::ranking::ranks;
use super::results::Importance;
use crate::boolean::{Diagram, Family};
use crate::diagnostic::Result;
use crate::importance::{self, Figure, Measure, Request};
use crate::model::Distribution;

/// The ranked faults and components at one time.
#[derive(Clone, Default)]
pub(super) struct Rankings {
    pub faults: Vec<Importance>,
    pub components: Vec<Importance>,
}

pub(super) fn top_probability(study: &Study<'_>, diagram: &Diagram, time: f64) -> f64 {
    let chances: Vec<_> =
        study.model.faults.iter().map(|fault| fault.distribution.chance(time)).collect();
    diagram.evaluate(&chances).top().yes
}

/// `family` holds all minimal cut sets, if the caller has them already.
pub(super) fn rankings(
    study: &Study<'_>,
    diagram: &Diagram,
    family: Option<&Family>,
) -> Result<Vec<Rankings>> {
    let (faults, options) = (&study.model.faults, study.options);
    if options.measures.is_empty() {
        return Ok(vec![Rankings::default(); study.times.len()]);
    }
    let mut components = IndexMap::<&str, Vec<usize>>::new();
    if faults.iter().any(|fault| fault.component.is_some()) {
        for (index, fault) in faults.iter().enumerate() {
            components
                .entry(fault.component.as_ref().unwrap_or(&fault.name))
                .or_default()
                .push(index);
        }
    }
    let groups: Vec<Vec<usize>> =
        (0..faults.len()).map(|fault| vec![fault]).chain(components.values().cloned()).collect();
    let names = || faults.iter().map(|fault| fault.name.as_str()).chain(components.keys().copied());
    let needs_cut_sets =
        |m: &Measure| matches!(m, Measure::FussellVesely | Measure::FussellVeselyRareEvent);
    let is_missing = family.is_none() && options.measures.iter().any(needs_cut_sets);
    let own_family = is_missing.then(|| Family::new(diagram, None)).transpose()?;
    let distributions: Vec<Distribution> = faults.iter().map(|fault| fault.distribution).collect();
    let scores = importance::scores(&Request {
        diagram,
        family: family.or(own_family.as_ref()),
        distributions: &distributions,
        groups: &groups,
        times: &study.times,
        measures: &options.measures,
        precision: options.precision,
    })?;
    let rankings = |rows: Vec<Vec<Figure>>| {
        let row = |(index, (name, figures)): (usize, (&str, Vec<Figure>))| Importance {
            name: name.to_owned(),
            rank: 0,
            events: study.names(&groups[index]),
            description: faults.get(index).and_then(|fault| fault.description.clone()),
            figures: options.measures.iter().copied().zip(figures).collect(),
        };
        let mut rows: Vec<Importance> = names().zip(rows).enumerate().map(row).collect();
        let components = ranked(rows.split_off(faults.len()), options.precision);
        Rankings { faults: ranked(rows, options.precision), components }
    };
    Ok(scores.into_iter().map(rankings).collect())
}

/// A figure that is only bounded counts with its lower bound.
fn ranked(mut rows: Vec<Importance>, precision: f64) -> Vec<Importance> {
    let key = |row: &Importance| {
        row.get(row.ranked_by()).and_then(Figure::range).map_or(f64::MIN, |range| range.0)
    };
    let ranks = ranks(&rows.iter().map(key).collect::<Vec<_>>(), precision.min(1e-8));
    rows.iter_mut().zip(ranks).for_each(|(row, rank)| row.rank = rank);
    rows.sort_by_key(|row| row.rank);
    rows
}
