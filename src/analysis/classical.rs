//! The classical view of a hazard: the diagram of a given or generated fault tree, and the
//! importance of its faults and components.

use indexmap::IndexMap;

use super::Study;
use super::ranking::ranks;
use super::results::Importance;
use crate::boolean::{Diagram, Family};
use crate::diagnostic::{Result, Warning};
use crate::importance::{self, Figure, Measure, OverTime, Request};
use crate::law::Chance;
use crate::model::Fault;

/// The ranked faults and components at one time.
#[derive(Clone, Default)]
pub(super) struct Rankings {
    pub faults: Vec<Importance>,
    pub components: Vec<Importance>,
}

/// Figures by time, then by group of faults, then by measure.
pub(super) type Scores = Vec<Vec<Vec<Figure>>>;

/// A hazard's fault tree, and what is to be ranked in it.
pub(super) struct Classical<'a> {
    pub diagram: &'a Diagram,
    /// All minimal cut sets, if a measure needs them.
    pub family: Option<&'a Family>,
    pub over_time: &'a [OverTime],
    pub faults: Vec<usize>,
    pub measures: &'a [Measure],
}

/// The faults of each component, if any of `faults` names one. A fault that names none is its own.
pub(super) fn components<'a>(all: &'a [Fault], faults: &[usize]) -> IndexMap<&'a str, Vec<usize>> {
    let mut components = IndexMap::<&str, Vec<usize>>::new();
    if faults.iter().any(|&fault| all[fault].component.is_some()) {
        for &fault in faults {
            components
                .entry(all[fault].component.as_ref().unwrap_or(&all[fault].name))
                .or_default()
                .push(fault);
        }
    }
    components
}

pub(super) fn need_cut_sets(measures: &[Measure]) -> bool {
    measures.iter().any(|measure| {
        matches!(measure.twin(), Measure::FussellVesely | Measure::FussellVeselyRareEvent)
    })
}

/// The integrals up to each mission time; none if nothing depends on time.
pub(super) fn over_time(
    study: &Study<'_>,
    diagram: &Diagram,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<OverTime>> {
    let times = study.times.iter().filter(|_| study.depends_on_time);
    let all: Vec<_> = times
        .map(|&time| OverTime::new(study.model, diagram, time, study.options.precision))
        .collect::<Result<_>>()?;
    let doubt = "a probability is too rough over time for Barlow-Proschan, PFDavg and PFH to reach the precision";
    let doubt = all.iter().any(|integrals| !integrals.converged).then(|| Warning::new(doubt));
    super::add_new(warnings, doubt);
    Ok(all)
}

impl Classical<'_> {
    pub fn scores(
        &self,
        study: &Study<'_>,
        groups: &[Vec<usize>],
        measures: &[Measure],
    ) -> Result<Scores> {
        let Self { diagram, family, over_time, .. } = *self;
        let (chances, factors, precision) =
            (&study.chances[..], &study.factors[..], study.options.precision);
        Ok(importance::scores(&Request {
            diagram,
            family,
            chances,
            factors,
            over_time,
            groups,
            measures,
            precision,
        })?)
    }

    /// `model_based` scores some groups by those measures, which come last.
    pub fn rankings(
        &self,
        study: &Study<'_>,
        model_based: impl Fn(&[Vec<usize>], &[Measure]) -> Result<Scores>,
    ) -> Result<Vec<Rankings>> {
        let (all, precision) = (&study.model.faults, study.options.precision);
        if self.measures.is_empty() {
            return Ok(vec![Rankings::default(); study.times.len()]);
        }
        let components = components(all, &self.faults);
        let groups: Vec<Vec<usize>> = self
            .faults
            .iter()
            .map(|&fault| vec![fault])
            .chain(components.values().cloned())
            .collect();
        let names = || {
            self.faults
                .iter()
                .map(|&fault| all[fault].name.as_str())
                .chain(components.keys().copied())
        };
        let measures = self.measures;
        let (classical, others) =
            measures.split_at(measures.partition_point(|measure| !measure.is_model_based()));
        let mut scores = self.scores(study, &groups, classical)?;
        if !others.is_empty() {
            scores
                .iter_mut()
                .flatten()
                .zip(model_based(&groups, others)?.into_iter().flatten())
                .for_each(|(row, more)| row.extend(more));
        }
        let rankings = |(rows, chances): (Vec<Vec<Figure>>, &Vec<Chance>)| {
            let row = |(index, (name, figures)): (usize, (&str, Vec<Figure>))| Importance {
                name: name.to_owned(),
                rank: 0,
                is_in_cut_set: true,
                events: study.names(&groups[index]),
                probability: chances[groups[index][0]].yes,
                figures: measures.iter().copied().zip(figures).collect(),
            };
            let mut rows: Vec<Importance> = names().zip(rows).enumerate().map(row).collect();
            let components = ranked(rows.split_off(self.faults.len()), precision);
            Rankings { faults: ranked(rows, precision), components }
        };
        Ok(scores.into_iter().zip(&study.chances).map(rankings).collect())
    }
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
