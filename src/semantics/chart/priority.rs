//! Conflict resolution: which of the enabled transitions can fire together.
//!
//! The *scope* of a transition is the lowest state that it stays within. Two transitions conflict
//! if the scope of one is, or contains, the scope of the other. States are numbered depth first, so
//! in a sorted list an outer scope comes just before those inside it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::errors::{MAX_COMBINATIONS, too_many};
use crate::diagnostic::Result;
use crate::model::chart::Chart;

/// An enabled transition. Candidates with the same key are rivals, of which only one can fire.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    /// Its scope, or the delay that it waits for.
    pub key: usize,
    pub transition: usize,
}

impl Candidate {
    pub fn by_scope(chart: &Chart, transition: usize) -> Self {
        Self { key: chart.transitions[transition].scope, transition }
    }
}

/// Counts through the Cartesian product of some ranges, like an odometer.
#[derive(Default)]
pub(super) struct Combinations {
    digits: Vec<Digit>,
}

struct Digit {
    range: Range<usize>,
    value: usize,
    /// A later digit that this one must not fall behind.
    floor: Option<usize>,
}

/// A scope within one of some twins: like parts that are in the same state.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct TwinScope {
    /// Tells those twins from all others.
    pub twins: usize,
    /// Is the same for the corresponding scopes of all of them.
    pub position: usize,
}

impl Combinations {
    /// Starts at the first combination, and returns the number of combinations.
    pub fn restart(&mut self, ranges: impl Iterator<Item = Range<usize>>) -> usize {
        self.digits.clear();
        self.digits.extend(ranges.map(|range| Digit { value: range.start, range, floor: None }));
        self.digits.iter().fold(1, |count, digit| count.saturating_mul(digit.range.len()))
    }

    /// Leaves out the combinations that differ from another only in which twin makes which choice,
    /// and returns the number that are left. `scope_of` is given the start of a range.
    pub fn sort_twins(&mut self, scope_of: impl Fn(usize) -> Option<TwinScope>) -> usize {
        // For each set of twins, the one position that is sorted by, its latest digit, and the
        // number of its digits.
        let mut sorted = FxHashMap::<usize, (usize, usize, usize)>::default();
        let mut count = 1usize;
        for (at, digit) in self.digits.iter_mut().enumerate().rev() {
            let mut rank = 1;
            if let Some(scope) = scope_of(digit.range.start).filter(|_| digit.range.len() > 1) {
                let (position, latest, seen) =
                    sorted.entry(scope.twins).or_insert((scope.position, at, 0));
                if *position == scope.position {
                    digit.floor = (*seen > 0).then_some(*latest);
                    (*latest, *seen) = (at, *seen + 1);
                    rank = *seen;
                }
            }
            // These factors make up the number of multisets.
            count =
                count.checked_mul(digit.range.len() + rank - 1).map_or(usize::MAX, |n| n / rank);
            if count == usize::MAX {
                break;
            }
        }
        count
    }

    /// One value from each range.
    pub fn current(&self) -> impl Iterator<Item = usize> {
        self.digits.iter().map(|digit| digit.value)
    }

    /// Moves to the next combination, or from the last back to the first.
    pub fn advance(&mut self) {
        let raised = self.digits.iter().position(|digit| digit.value + 1 < digit.range.end);
        if let Some(at) = raised {
            self.digits[at].value += 1;
        }
        for at in (0..raised.unwrap_or(self.digits.len())).rev() {
            let floor = self.digits[at].floor.map(|floor| &self.digits[floor]);
            let offset = floor.map_or(0, |floor| floor.value - floor.range.start);
            self.digits[at].value = self.digits[at].range.start + offset;
        }
    }
}

/// The range of each group of rivals in a sorted list.
pub(super) fn rival_ranges(sorted: &[Candidate]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    sorted.chunk_by(|a, b| a.key == b.key).map(move |rivals| {
        end += rivals.len();
        end - rivals.len()..end
    })
}

/// STATEMATE's priority: the groups of rivals whose scope lies within no other candidate's.
pub(super) fn outermost(chart: &Chart, sorted: &[Candidate]) -> impl Iterator<Item = Range<usize>> {
    let mut overridden = 0..0;
    rival_ranges(sorted).filter(move |rivals| {
        let scope = sorted[rivals.start].key;
        let is_outermost = !overridden.contains(&scope);
        if is_outermost {
            overridden = chart.states[scope].descendants.clone();
        }
        is_outermost
    })
}

/// UML's priority: whether one of the `others` starts inside this transition's source, and so
/// overrides it.
pub(super) fn is_overridden_by(
    chart: &Chart,
    transition: usize,
    mut others: impl Iterator<Item = usize>,
) -> bool {
    let inside = &chart.states[chart.transitions[transition].source].descendants;
    !inside.is_empty() && others.any(|other| inside.contains(&chart.transitions[other].source))
}

/// The maximal sets of candidates among which none conflict. They must be sorted by scope.
pub(super) fn consistent_sets(chart: &Chart, sorted: &[Candidate]) -> Result<Vec<Vec<usize>>> {
    let mut sets = vec![Vec::new()];
    let mut rest = sorted;
    while let Some(&Candidate { key: scope, .. }) = rest.first() {
        let (own, later) = rest.split_at(rest.partition_point(|candidate| candidate.key == scope));
        let end = chart.states[scope].descendants.end;
        let (inner, later) = later.split_at(later.partition_point(|candidate| candidate.key < end));
        rest = later;
        if let ([only], []) = (own, inner) {
            sets.iter_mut().for_each(|set| set.push(only.transition));
            continue;
        }
        // Either a consistent set from inside this scope fires, or one of the scope's own.
        let mut options =
            if inner.is_empty() { Vec::new() } else { consistent_sets(chart, inner)? };
        options.extend(own.iter().map(|candidate| vec![candidate.transition]));
        if sets.len() * options.len() > MAX_COMBINATIONS {
            return Err(too_many("choices of transitions"));
        }
        sets = sets
            .iter()
            .flat_map(|set| options.iter().map(move |option| [&set[..], option].concat()))
            .collect();
    }
    Ok(sets)
}
