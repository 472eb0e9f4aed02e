//! The labelled transition system of a model, its path histories and its minimal cut sets.
//!
//! [`Lts`] stores only the configurations in which time passes. The steps between them are folded
//! into choices: sets of outcomes, each a state to rest in, or the hazard, with the faults that
//! fire on the way. A probabilistic branch ends the folding: it is a *draw*, a state that takes no
//! time and whose edges have probabilities for rates. [`graph::Graph`] keeps every step, for whatever is shown to people.

mod atlas;
mod blame;
pub(crate) mod cut_sets;
mod explore;
mod fault_sets;
pub(crate) mod graph;
mod interner;
mod loops;
pub(crate) mod monitors;
mod product;
mod reduce;
mod scaling;
mod survey;
pub(crate) mod trace;
pub(crate) mod witness;

use crate::diagnostic::{Error, Warning};
use crate::semantics::FaultId;
pub(crate) use atlas::Atlas;
pub(crate) use explore::{explore, explore_from, probe};
pub(crate) use fault_sets::{FaultSets, SetId};
use interner::Interner;

pub(crate) type StateId = u32;
pub(crate) type ChoiceId = u32;

/// Where an outcome leads when the run ends.
pub(crate) const HAZARD: StateId = StateId::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Outcome {
    pub state: StateId,
    pub faults: SetId,
}

/// The end of a delay or of one of its phases.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub rate: f64,
    pub faults: SetId,
    pub choice: ChoiceId,
    /// The delay whose phase this is. A fault's has the fault's number.
    clock: Option<u32>,
}

impl Edge {
    fn new(rate: f64, faults: SetId, choice: ChoiceId) -> Self {
        Self { rate, faults, choice, clock: None }
    }

    /// Reduction forgets it.
    pub fn clock(&self) -> Option<usize> {
        self.clock.map(|clock| clock as usize)
    }
}

#[derive(Clone)]
pub(crate) struct Lts {
    /// Where a run can begin. The model's own LTS has one.
    pub starts: Vec<ChoiceId>,
    /// Whether anything is ever chosen, even between ways that end alike.
    pub offers_choices: bool,
    /// How many the exploration stored, which is what the state limit counts.
    pub configurations: usize,
    pub fault_sets: FaultSets,
    /// Sorted outcomes. A choice holds all that a change of inputs can reach from its outcomes.
    choices: Interner<Outcome>,
    /// For each state, the choice that has only that state and no fault, if there is one.
    plain_choices: Vec<Option<ChoiceId>>,
    /// For each state, what a change of inputs can reach from it, itself included.
    exits: Vec<ChoiceId>,
    is_draw: Vec<bool>,
    edge_starts: Vec<usize>,
    edges: Vec<Edge>,
    /// The states that rest, in an order in which most edges lead nearby. Empty if it is their own.
    layout: Vec<StateId>,
    pub warnings: Vec<Warning>,
}

impl Lts {
    fn new(fault_count: usize) -> Self {
        Self {
            starts: Vec::new(),
            offers_choices: false,
            configurations: 0,
            fault_sets: FaultSets::new(fault_count),
            choices: Interner::default(),
            plain_choices: Vec::new(),
            exits: Vec::new(),
            is_draw: Vec::new(),
            layout: Vec::new(),
            warnings: Vec::new(),
            edge_starts: vec![0],
            edges: Vec::new(),
        }
    }

    fn add_choice(&mut self, outcomes: &mut Vec<Outcome>) -> ChoiceId {
        outcomes.sort_unstable();
        outcomes.dedup();
        self.choice_of(outcomes)
    }

    /// The outcomes are sorted and distinct.
    fn choice_of(&mut self, outcomes: &[Outcome]) -> ChoiceId {
        let state = match *outcomes {
            [Outcome { state, faults: SetId::EMPTY }] if state != HAZARD => state,
            _ => return self.choices.insert(outcomes).0,
        };
        self.plain_choices.resize(self.plain_choices.len().max(state as usize + 1), None);
        *self.plain_choices[state as usize].get_or_insert_with(|| self.choices.push(outcomes))
    }

    /// Adds the next state, whose edges are those pushed since the last.
    fn close_state(&mut self, exits: ChoiceId) {
        self.exits.push(exits);
        self.is_draw.push(false);
        self.edge_starts.push(self.edges.len());
    }

    /// The exits of the next state, if it has none but itself.
    fn staying(&mut self) -> ChoiceId {
        self.choice_of(&[Outcome { state: self.state_count() as StateId, faults: SetId::EMPTY }])
    }

    /// Adds the next state as a draw.
    fn close_draw(&mut self) -> StateId {
        let state = self.state_count() as StateId;
        let itself = self.staying();
        self.close_state(itself);
        self.is_draw[state as usize] = true;
        state
    }

    /// Whether some choice has outcomes that differ.
    pub fn has_choices(&self) -> bool {
        (0..self.choices.len() as ChoiceId).any(|choice| self.outcomes(choice).len() > 1)
    }

    pub fn is_draw(&self, state: StateId) -> bool {
        self.is_draw.get(state as usize) == Some(&true)
    }

    pub fn state_count(&self) -> usize {
        self.exits.len()
    }

    /// The states and the edges.
    pub fn size(&self) -> [usize; 2] {
        [self.state_count(), self.edges.len()]
    }

    pub fn bytes(&self) -> usize {
        self.choices.bytes() + size_of_val(&self.edges[..]) + 2 * size_of_val(&self.edge_starts[..])
    }

    pub fn outcomes(&self, choice: ChoiceId) -> &[Outcome] {
        self.choices.get(choice)
    }

    pub fn exits(&self, state: StateId) -> ChoiceId {
        self.exits[state as usize]
    }

    /// The edges that can be taken.
    fn branches(&self, state: StateId) -> impl Iterator<Item = &Edge> {
        self.edges(state).iter().filter(|edge| edge.rate > 0.0)
    }

    pub fn edges(&self, state: StateId) -> &[Edge] {
        &self.edges[self.edge_starts[state as usize]..self.edge_starts[state as usize + 1]]
    }
}

/// The faults of a minimal cut set, in the model's order.
pub(crate) type CutSet = Vec<FaultId>;

fn too_large(what: &str, max_states: usize) -> Error {
    Error::limit(format!("the model has more than {max_states} {what}"))
        .help("raise --max-states, use smaller ranges, fewer phases or fewer regions, or try `cutrank simulate`")
}
