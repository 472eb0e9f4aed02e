//! Which of the enabled transitions fire together.

use super::{MAX_COMBINATIONS, too_many};
use crate::diagnostic::Result;
use crate::model::chart::Chart;

/// An enabled transition, after its scope. States are numbered depth first, so in a sorted list an
/// outer scope stands just before those inside it.
pub(super) type Candidate = (usize, usize);

/// Counts through every way of picking one item from each of some ranges.
#[derive(Default)]
pub(super) struct Picks(Vec<(usize, usize, usize)>);

impl Picks {
    /// Gives the number of ways.
    pub fn restart(&mut self, ranges: impl Iterator<Item = std::ops::Range<usize>>) -> usize {
        self.0.clear();
        self.0.extend(ranges.map(|range| (range.start, range.end, range.start)));
        self.0.iter().fold(1, |count, pick| count.saturating_mul(pick.1 - pick.0))
    }

    pub fn current(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|pick| pick.2)
    }

    /// False once all ways have been seen.
    pub fn advance(&mut self) -> bool {
        !self.0.iter_mut().all(|(start, end, picked)| {
            *picked = if *picked + 1 == *end { *start } else { *picked + 1 };
            picked == start
        })
    }
}

/// STATEMATE: the ranges of the scopes that no scope around them overrides.
pub(super) fn outermost(
    chart: &Chart,
    sorted: &[Candidate],
) -> impl Iterator<Item = std::ops::Range<usize>> {
    let (mut end, mut overridden) = (0, 0..0);
    sorted.chunk_by(|a, b| a.0 == b.0).filter_map(move |rivals| {
        end += rivals.len();
        (!overridden.contains(&rivals[0].0)).then(|| {
            overridden = chart.states[rivals[0].0].descendants.clone();
            end - rivals.len()..end
        })
    })
}

/// UML: whether one of the `others` starts inside this transition's source, and so comes first.
pub(super) fn yields(
    chart: &Chart,
    transition: usize,
    mut others: impl Iterator<Item = usize>,
) -> bool {
    let inside = &chart.states[chart.transitions[transition].source].descendants;
    !inside.is_empty() && others.any(|other| inside.contains(&chart.transitions[other].source))
}

/// The largest sets of transitions in which no scope is, or holds, another's.
pub(super) fn consistent_sets(chart: &Chart, sorted: &[Candidate]) -> Result<Vec<Vec<usize>>> {
    let (mut sets, mut rest) = (vec![Vec::new()], sorted);
    while let Some(&(scope, _)) = rest.first() {
        let (own, later) = rest.split_at(rest.partition_point(|candidate| candidate.0 == scope));
        let end = chart.states[scope].descendants.end;
        let (inner, later) = later.split_at(later.partition_point(|candidate| candidate.0 < end));
        rest = later;
        if let ([only], []) = (own, inner) {
            sets.iter_mut().for_each(|set| set.push(only.1));
            continue;
        }
        let mut ways = if inner.is_empty() { Vec::new() } else { consistent_sets(chart, inner)? };
        ways.extend(own.iter().map(|candidate| vec![candidate.1]));
        if sets.len() * ways.len() > MAX_COMBINATIONS {
            return Err(too_many("choices of transitions"));
        }
        sets = sets
            .iter()
            .flat_map(|set| ways.iter().map(move |way| [&set[..], way].concat()))
            .collect();
    }
    Ok(sets)
}
