//! Which parts of a chart are alike, by colour refinement (Weisfeiler and Leman, 1968).
//!
//! Two parts get one colour if they are wired alike, and their rates have the same order of
//! magnitude. That need be no exact symmetry: it only tells a simulation where to spend its effort.

use rustc_hash::FxHashSet;

use super::circuit::{Circuit, Gate};
use crate::expr::{Action, Atom, Expr};
use crate::model::chart::{Chart, Clock, StateKind, Timing, Trigger};
use crate::semantics::tracker::mix;

/// A longer chain of like parts has one colour in its middle.
const MOST_ROUNDS: usize = 16;

/// A colour for each part, by its position in the chart or the circuit.
pub(super) struct Colours {
    pub states: Vec<u64>,
    pub transitions: Vec<u64>,
    pub delays: Vec<u64>,
    pub variables: Vec<u64>,
    pub events: Vec<u64>,
    pub nodes: Vec<u64>,
}

#[derive(Clone, Copy)]
enum Part {
    State(usize),
    Transition(usize),
    Delay(usize),
    Variable(usize),
    Event(usize),
    Label(usize),
    Node(usize),
}

/// How one part uses another.
#[derive(Clone, Copy)]
enum Role {
    Child,
    Source,
    Target,
    Trigger,
    Guard,
    Reads,
    Writes,
    Draws,
    Starts,
    Stops,
    Strikes,
}

struct Graph {
    /// Where the vertices of each kind of part begin, and where the last end.
    firsts: [usize; 8],
    colours: Vec<u64>,
    edges: Vec<(usize, usize, u64)>,
}

fn magnitude(value: f64) -> u64 {
    value.log10().floor().to_bits()
}

fn part_of(atom: Atom) -> Option<Part> {
    match atom {
        Atom::State(state) => Some(Part::State(state)),
        Atom::Variable(variable) => Some(Part::Variable(variable)),
        _ => None,
    }
}

fn part_of_trigger(trigger: Trigger) -> Part {
    match trigger {
        Trigger::After(delay) => Part::Delay(delay),
        Trigger::Label(label) => Part::Label(label),
    }
}

/// `enabling` has the node of each transition that tells whether it is enabled.
pub(super) fn refine(
    chart: &Chart,
    circuit: &Circuit<'_>,
    enabling: &[usize],
    hazard: usize,
) -> Colours {
    let counts = [
        chart.states.len(),
        chart.transitions.len(),
        chart.delays.len(),
        chart.variables.len(),
        chart.events.len(),
        chart.labels.len(),
        circuit.nodes.len(),
    ];
    let firsts = std::array::from_fn(|kind| counts[..kind].iter().sum());
    let colours = (0..).zip(counts).flat_map(|(kind, count)| std::iter::repeat_n(kind, count));
    let mut graph = Graph { firsts, colours: colours.collect(), edges: Vec::new() };
    graph.add_states(chart);
    graph.add_transitions(chart, enabling);
    graph.add_delays(chart);
    graph.add_circuit(circuit);
    graph.mark(Part::Node(hazard), u64::MAX);
    graph.refine();
    let of_kind = |kind: usize| graph.colours[firsts[kind]..firsts[kind + 1]].to_vec();
    let [states, transitions, delays, variables, events, _, nodes] = std::array::from_fn(of_kind);
    Colours { states, transitions, delays, variables, events, nodes }
}

impl Graph {
    fn vertex(&self, part: Part) -> usize {
        let (kind, index) = match part {
            Part::State(index) => (0, index),
            Part::Transition(index) => (1, index),
            Part::Delay(index) => (2, index),
            Part::Variable(index) => (3, index),
            Part::Event(index) => (4, index),
            Part::Label(index) => (5, index),
            Part::Node(index) => (6, index),
        };
        self.firsts[kind] + index
    }

    fn mark(&mut self, part: Part, feature: u64) {
        let vertex = self.vertex(part);
        self.colours[vertex] = mix(self.colours[vertex], feature);
    }

    fn link(&mut self, user: Part, (role, position): (Role, usize), used: Part) {
        self.edges.push((self.vertex(user), self.vertex(used), mix(role as u64, position as u64)));
    }

    fn add_states(&mut self, chart: &Chart) {
        for (index, state) in chart.states.iter().enumerate() {
            for (position, &child) in (1..).zip(&state.children) {
                let position = if state.kind == StateKind::Parallel { 0 } else { position };
                self.link(Part::State(index), (Role::Child, position), Part::State(child));
            }
            self.add_actions(Part::State(index), 0, &state.entry);
            self.add_actions(Part::State(index), 1, &state.exit);
        }
    }

    fn add_transitions(&mut self, chart: &Chart, enabling: &[usize]) {
        for (index, transition) in chart.transitions.iter().enumerate() {
            let own = Part::Transition(index);
            self.link(own, (Role::Source, 0), Part::State(transition.source));
            self.link(own, (Role::Guard, 0), Part::Node(enabling[index]));
            let events = transition.events.iter().map(|&event| Part::Event(event));
            for trigger in transition.trigger.map(part_of_trigger).into_iter().chain(events) {
                self.link(own, (Role::Trigger, 0), trigger);
            }
            for (position, branch) in transition.branches.iter().enumerate() {
                self.mark(own, magnitude(branch.probability));
                if let Some(target) = branch.target {
                    self.link(own, (Role::Target, position), Part::State(target));
                }
                branch
                    .faults
                    .iter()
                    .for_each(|&fault| self.link(own, (Role::Draws, position), Part::Delay(fault)));
                self.add_actions(own, position, &branch.actions);
            }
        }
    }

    fn add_actions(&mut self, owner: Part, position: usize, actions: &[Action]) {
        for action in actions {
            match action {
                Action::Send(event) => {
                    self.link(owner, (Role::Writes, position), Part::Event(*event))
                }
                Action::Assign { variable, value } => {
                    self.link(owner, (Role::Writes, position), Part::Variable(*variable));
                    self.mark_constants(owner, value);
                    for read in value.atoms().into_iter().filter_map(part_of) {
                        self.link(owner, (Role::Reads, position), read);
                    }
                }
            }
        }
    }

    fn mark_constants(&mut self, owner: Part, expr: &Expr) {
        for part in expr.parts() {
            if let Expr::Constant(value) | Expr::Parameter { value, .. } = part {
                self.mark(owner, value.to_bits());
            }
        }
    }

    fn add_delays(&mut self, chart: &Chart) {
        for (index, delay) in chart.delays.iter().enumerate() {
            let own = Part::Delay(index);
            self.mark(own, matches!(delay.timing, Timing::Fitted { .. }).into());
            for way in delay.phase_type.phases.iter().flatten() {
                self.mark(
                    own,
                    mix(magnitude(way.rate), way.next.map_or(0, |next| next as u64 + 1)),
                );
            }
            delay
                .members
                .iter()
                .for_each(|&member| self.link(own, (Role::Strikes, 0), Part::Delay(member)));
            self.mark(own, delay.clock.restarts().into());
            if let Clock::Started { start, stop, .. } = &delay.clock {
                start
                    .iter()
                    .for_each(|&label| self.link(own, (Role::Starts, 0), part_of_trigger(label)));
                stop.iter()
                    .for_each(|&label| self.link(own, (Role::Stops, 0), part_of_trigger(label)));
            }
        }
    }

    fn add_circuit(&mut self, circuit: &Circuit<'_>) {
        for (index, node) in circuit.nodes.iter().enumerate() {
            let own = Part::Node(index);
            node.gate.kind().into_iter().for_each(|feature| self.mark(own, feature));
            for (position, &input) in node.inputs.iter().enumerate() {
                let position = if matches!(node.gate, Gate::Compare(_)) { position } else { 0 };
                self.link(own, (Role::Reads, position), Part::Node(input));
            }
            match node.gate {
                Gate::Atom(atom) => part_of(atom)
                    .into_iter()
                    .for_each(|part| self.link(own, (Role::Reads, 0), part)),
                Gate::Whole(expr) => self.mark_constants(own, expr),
                _ => {}
            }
        }
    }

    /// Each round hashes every colour with those of its neighbours, until no colour splits.
    fn refine(&mut self) {
        let mut count = 0;
        for _ in 0..MOST_ROUNDS {
            let mut around = vec![0u64; self.colours.len()];
            for &(user, used, role) in &self.edges {
                around[user] = around[user].wrapping_add(mix(role, self.colours[used]));
                around[used] = around[used].wrapping_add(mix(!role, self.colours[user]));
            }
            self.colours
                .iter_mut()
                .zip(around)
                .for_each(|(colour, around)| *colour = mix(*colour, around));
            let distinct = self.colours.iter().collect::<FxHashSet<_>>().len();
            if std::mem::replace(&mut count, distinct) == distinct {
                break;
            }
        }
    }
}
