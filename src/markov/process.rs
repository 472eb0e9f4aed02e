//! The decision process as rows of a vector.
//!
//! The rows are: one *timed* row for each state, whose value comes from the matrix; the *goal*
//! row; one *stop* row for each state that a change of inputs can leave; and one *choice* row for
//! each other choice. A state's value stands in its stop row if it has one, and its timed row is
//! then the value of resting for one more jump.

use rustc_hash::FxHashMap;

use super::Knowledge;
use crate::lts::{ChoiceId, FaultSets, HAZARD, Lts, Outcome, SetId, StateId};

/// Leaves each state a self-loop, so that iterates settle instead of oscillating.
const RATE_MARGIN: f64 = 1.02;

/// A row, read in the lane that is left when `label` has fired.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub row: u32,
    pub label: SetId,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub probability: f64,
    pub link: Link,
}

pub(super) struct Process {
    /// The uniform rate.
    pub rate: f64,
    pub initial: Link,
    pub labels: FaultSets,
    /// The entries of each timed row. The first is its self-loop.
    pub entry_starts: Vec<usize>,
    pub entries: Vec<Entry>,
    /// The state of each stop row.
    pub stops: Vec<StateId>,
    /// The options of the stop rows and then of the choice rows, as links to timed or goal rows.
    pub options: Vec<Vec<Link>>,
    /// For the timed rows and the goal row, the row that holds the value.
    value_rows: Vec<u32>,
}

impl Process {
    pub fn new(lts: &Lts, knowledge: Knowledge) -> Self {
        let states = 0..lts.state_count() as StateId;
        let can_stop = |&state: &StateId| {
            knowledge == Knowledge::Clock && lts.outcomes(lts.exits(state)).len() > 1
        };
        let mut process = Self {
            rate: 0.0,
            initial: Link { row: 0, label: SetId::EMPTY },
            labels: lts.fault_sets.clone(),
            entry_starts: vec![0],
            entries: Vec::new(),
            stops: states.clone().filter(can_stop).collect(),
            options: Vec::new(),
            value_rows: (0..=states.end).collect(),
        };
        let mut rows = FxHashMap::default();
        for state in process.stops.clone() {
            let row = process.add_options(lts.outcomes(lts.exits(state)));
            process.value_rows[state as usize] = row;
            rows.insert(lts.exits(state), row);
        }
        process.initial = process.link(lts, lts.initial, SetId::EMPTY, &mut rows);
        for state in states {
            process.add_rates(lts, state, &mut rows);
        }
        process.make_uniform(knowledge);
        process
    }

    fn timed_link(&self, outcome: &Outcome) -> Link {
        let row = if outcome.state == HAZARD { self.goal_row() as u32 } else { outcome.state };
        Link { row, label: outcome.faults }
    }

    fn add_options(&mut self, outcomes: &[Outcome]) -> u32 {
        self.options.push(outcomes.iter().map(|outcome| self.timed_link(outcome)).collect());
        (self.row_count() - 1) as u32
    }

    fn link(
        &mut self,
        lts: &Lts,
        choice: ChoiceId,
        fired: SetId,
        rows: &mut FxHashMap<ChoiceId, u32>,
    ) -> Link {
        match lts.outcomes(choice) {
            [only] => Link {
                label: self.labels.union(fired, only.faults),
                ..self.value_of(self.timed_link(only))
            },
            several => Link {
                row: *rows.entry(choice).or_insert_with(|| self.add_options(several)),
                label: fired,
            },
        }
    }

    /// Adds a timed row that holds rates; its self-loop holds their sum.
    fn add_rates(&mut self, lts: &Lts, state: StateId, rows: &mut FxHashMap<ChoiceId, u32>) {
        let itself = self.value_of(Link { row: state, label: SetId::EMPTY });
        let first = self.entries.len();
        self.entries.push(Entry { probability: 0.0, link: itself });
        for edge in lts.edges(state).iter().filter(|edge| edge.rate > 0.0) {
            let link = self.link(lts, edge.choice, edge.faults, rows);
            if link != itself {
                self.entries.push(Entry { probability: edge.rate, link });
                self.entries[first].probability += edge.rate;
            }
        }
        self.entry_starts.push(self.entries.len());
    }

    fn make_uniform(&mut self, knowledge: Knowledge) {
        let fastest =
            (0..self.goal_row()).map(|row| self.row(row)[0].probability).fold(0.0, f64::max);
        self.rate = match knowledge {
            Knowledge::Jumps { rate } if self.has_choices() => rate,
            _ => fastest * RATE_MARGIN,
        };
        let divisor = if self.rate > 0.0 { self.rate } else { 1.0 };
        self.entries.iter_mut().for_each(|entry| entry.probability /= divisor);
        for &first in &self.entry_starts[..self.goal_row()] {
            self.entries[first].probability = (1.0 - self.entries[first].probability).max(0.0);
        }
    }

    /// Also the number of timed rows.
    pub fn goal_row(&self) -> usize {
        self.value_rows.len() - 1
    }

    pub fn row_count(&self) -> usize {
        self.value_rows.len() + self.options.len()
    }

    pub fn has_choices(&self) -> bool {
        !self.options.is_empty()
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Entry] {
        &self.entries[self.entry_starts[row]..self.entry_starts[row + 1]]
    }

    /// The link to the value of the state whose timed row `option` links to.
    pub fn value_of(&self, option: Link) -> Link {
        Link { row: self.value_rows[option.row as usize], ..option }
    }

    /// The stop and choice rows, each with its options.
    pub fn decisions(&self) -> impl DoubleEndedIterator<Item = (usize, &[Link])> {
        (self.goal_row() + 1..self.row_count()).zip(self.options.iter().map(Vec::as_slice))
    }

    /// The most decisions that one jump brings, on average.
    pub fn decisions_per_jump(&self) -> f64 {
        if !self.stops.is_empty() {
            // Whether to rest on, and then a choice where the jump leads.
            return 2.0;
        }
        let deciding = |row: usize| {
            let entries =
                self.row(row).iter().filter(|entry| entry.link.row as usize > self.goal_row());
            entries.map(|entry| entry.probability).sum()
        };
        (0..self.goal_row()).map(deciding).fold(0.0, f64::max)
    }
}
