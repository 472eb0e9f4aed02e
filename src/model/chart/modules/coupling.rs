//! Which states, variables, events and delays of a chart depend on each other, as disjoint sets.

use petgraph::unionfind::UnionFind;

use crate::expr::{Action, Atom, Expr};
use crate::model::chart::{Chart, Clock, StateKind, Trigger};

/// Something that a transition can read or change.
#[derive(Clone, Copy)]
pub(super) enum Item {
    State(usize),
    Variable(usize),
    Input(usize),
    Event(usize),
    Delay(usize),
    Label(usize),
}

/// Each set is a *part*, and is known by the number of one of its items.
pub(super) struct Coupling {
    sets: UnionFind<usize>,
    /// The number of the first item of each kind.
    firsts: [usize; 6],
    /// For each state, whether it only holds others side by side, and is always active.
    pub is_container: Vec<bool>,
}

impl Coupling {
    /// The `ignored` variables join nothing. `None` unless the root is a container.
    pub fn new(chart: &Chart, ignored: &[usize]) -> Option<Self> {
        let is_container = containers(chart);
        if !is_container[0] {
            return None;
        }
        let counts = [
            chart.states.len(),
            chart.variables.len(),
            chart.inputs.len(),
            chart.events.len(),
            chart.delays.len(),
            chart.labels.len(),
        ];
        let firsts = std::array::from_fn(|kind| counts[..kind].iter().sum());
        let mut coupling = Self { sets: UnionFind::new(counts.iter().sum()), firsts, is_container };
        for mut items in dependent_items(chart) {
            items.retain(|item| !matches!(item, Item::Variable(own) if ignored.contains(own)));
            coupling.join(coupling.parts_of(items));
        }
        Some(coupling)
    }

    pub fn part(&self, item: Item) -> usize {
        let (kind, index) = match item {
            Item::State(index) => (0, index),
            Item::Variable(index) => (1, index),
            Item::Input(index) => (2, index),
            Item::Event(index) => (3, index),
            Item::Delay(index) => (4, index),
            Item::Label(index) => (5, index),
        };
        self.sets.find(self.firsts[kind] + index)
    }

    /// The parts that a condition reads.
    pub fn parts_read_by(&self, condition: &Expr) -> Vec<usize> {
        self.parts_of(reads(condition).collect())
    }

    pub fn join(&mut self, parts: Vec<usize>) {
        parts.windows(2).for_each(|pair| _ = self.sets.union(pair[0], pair[1]));
    }

    fn parts_of(&self, items: Vec<Item>) -> Vec<usize> {
        let changes = |item: &Item| !matches!(item, Item::State(own) if self.is_container[*own]);
        items.into_iter().filter(changes).map(|item| self.part(item)).collect()
    }
}

fn containers(chart: &Chart) -> Vec<bool> {
    let mut is_container = vec![true; chart.states.len()];
    for transition in &chart.transitions {
        is_container[transition.scope] = false;
        is_container[transition.source] = false;
    }
    for (index, state) in chart.states.iter().enumerate() {
        is_container[index] &= (state.kind == StateKind::Parallel || state.children.len() == 1)
            && state.entry.is_empty()
            && state.parent.is_none_or(|parent| is_container[parent]);
    }
    is_container
}

/// Lists of items, each of which must lie in one part.
fn dependent_items(chart: &Chart) -> impl Iterator<Item = Vec<Item>> {
    let of_states = chart.states.iter().enumerate().map(|(index, state)| {
        let actions = state.entry.iter().chain(&state.exit).flat_map(touches);
        [index].into_iter().chain(state.parent).map(Item::State).chain(actions).collect()
    });
    let of_transitions = chart.transitions.iter().map(|transition| {
        let mut items = vec![Item::State(transition.source)];
        items.extend(reads(&transition.guard).chain(transition.trigger.map(trigger_item)));
        items.extend(transition.events.iter().map(|&event| Item::Event(event)));
        for branch in &transition.branches {
            items.extend(branch.actions.iter().flat_map(touches));
            items.extend(branch.faults.iter().map(|&fault| Item::Delay(fault)));
        }
        items
    });
    let of_delays = chart.delays.iter().enumerate().map(|(index, delay)| {
        let mut items: Vec<Item> =
            [&index].into_iter().chain(&delay.members).map(|&own| Item::Delay(own)).collect();
        if let Clock::Started { start, stop, .. } = &delay.clock {
            items.extend(start.iter().chain(stop).map(|&label| trigger_item(label)));
        }
        items
    });
    of_states.chain(of_transitions).chain(of_delays)
}

fn trigger_item(trigger: Trigger) -> Item {
    match trigger {
        Trigger::After(delay) => Item::Delay(delay),
        Trigger::Label(label) => Item::Label(label),
    }
}

fn reads(expr: &Expr) -> impl Iterator<Item = Item> + use<> {
    expr.atoms().into_iter().filter_map(|atom| match atom {
        Atom::State(state) => Some(Item::State(state)),
        Atom::Variable(variable) => Some(Item::Variable(variable)),
        Atom::Input(input) => Some(Item::Input(input)),
        Atom::Fault(_) | Atom::Gate(_) | Atom::House(_) => None,
    })
}

fn touches(action: &Action) -> Vec<Item> {
    match action {
        Action::Send(event) => vec![Item::Event(*event)],
        Action::Assign { variable, value } => {
            reads(value).chain([Item::Variable(*variable)]).collect()
        }
    }
}
