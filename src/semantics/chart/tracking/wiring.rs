//! What depends on each field of a configuration, worked out once for all runs.

use super::circuit::{Circuit, Gate, divides};
use super::colours::{self, Colours};
use crate::diagnostic::Place;
use crate::expr::Atom;
use crate::semantics::chart::Program;
use crate::semantics::chart::layout::Field;
use crate::semantics::tracker::mix;

pub(crate) struct Wiring<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) hazard: (usize, &'a Place),
    pub(super) circuit: Circuit<'a>,
    pub(super) hazard_node: usize,
    /// For each node of the circuit, the transitions that are enabled when it is true.
    pub(super) enables: Vec<Vec<usize>>,
    /// For each transition, whether its guard could divide by zero.
    pub(super) divides: Vec<bool>,
    pub(super) colours: Colours,
    pub(super) fields: Vec<WiredField>,
    /// For each bit of a configuration, the position of its field.
    pub(super) field_of_bit: Vec<usize>,
    /// For each delay, the common causes that can strike it.
    pub(super) common_causes: Vec<Vec<usize>>,
}

pub(super) struct WiredField {
    pub field: Field,
    pub colour: u64,
    /// The nodes of the states that it shows to be active, each after the value that does so, sorted.
    pub states: Vec<(u64, usize)>,
    /// The node of the variable that it holds, or the delay whose progress it holds.
    pub variable: Option<usize>,
    pub delay: Option<usize>,
}

impl<'a> Wiring<'a> {
    pub fn new(program: &'a Program<'a>, hazard: (usize, &'a Place)) -> Self {
        let Program { chart, layout, .. } = program;
        let mut circuit = Circuit::default();
        let hazard_node = circuit.condition(&chart.hazards[hazard.0].when);
        let mut enabling = Vec::new();
        for transition in &chart.transitions {
            let (source, guard) = (
                circuit.atom(Atom::State(transition.source)),
                circuit.condition(&transition.guard),
            );
            enabling.push(circuit.both(source, guard));
        }
        let mut enables = vec![Vec::new(); circuit.nodes.len()];
        enabling.iter().enumerate().for_each(|(transition, &node)| enables[node].push(transition));
        let mut common_causes = vec![Vec::new(); chart.delays.len()];
        for &cause in &program.shocks {
            chart.delays[cause]
                .members
                .iter()
                .for_each(|&member| common_causes[member].push(cause));
        }
        let colours = colours::refine(chart, &circuit, &enabling, hazard_node);
        let (fields, field_of_bit) = (Vec::new(), vec![0; layout.words * u64::BITS as usize]);
        let mut wiring = Self {
            program,
            hazard,
            circuit,
            hazard_node,
            enables,
            divides: chart
                .transitions
                .iter()
                .map(|transition| divides(&transition.guard))
                .collect(),
            colours,
            fields,
            field_of_bit,
            common_causes,
        };
        wiring.add_fields();
        wiring.add_readers();
        wiring
    }

    fn add_fields(&mut self) {
        let (layout, colours) = (&self.program.layout, &self.colours);
        let mut coloured: Vec<(Field, u64)> = vec![(layout.starting, 0)];
        let events = layout.pending.colours(&colours.events);
        let kinds = [
            (&layout.children[..], &colours.states),
            (&layout.memories, &colours.states),
            (&layout.variables, &colours.variables),
            (&layout.progress, &colours.delays),
            (&layout.struck, &colours.delays),
            (layout.pending.fields(), &events),
        ];
        for (kind, (fields, colours)) in (0..).zip(kinds) {
            coloured.extend(
                fields.iter().zip(colours).map(|(&field, &colour)| (field, mix(kind, colour))),
            );
        }
        for (tokens, &colour) in layout.tokens.iter().zip(&colours.delays) {
            coloured.extend((0..).zip(tokens).map(|(member, &field)| (field, mix(colour, member))));
        }
        for (field, colour) in coloured.into_iter().filter(|(field, _)| field.has_bits()) {
            field.bit_positions().for_each(|bit| self.field_of_bit[bit] = self.fields.len());
            self.fields.push(WiredField {
                field,
                colour,
                states: Vec::new(),
                variable: None,
                delay: None,
            });
        }
    }

    fn add_readers(&mut self) {
        let (layout, field_of_bit) = (&self.program.layout, &self.field_of_bit);
        let position = |field: Field| field.bit_positions().next().map(|bit| field_of_bit[bit]);
        for (index, node) in self.circuit.nodes.iter().enumerate() {
            match node.gate {
                Gate::Atom(Atom::State(state)) => {
                    let (field, value) = layout.activity[state];
                    position(field)
                        .into_iter()
                        .for_each(|at| self.fields[at].states.push((value, index)));
                }
                Gate::Atom(Atom::Variable(variable)) => {
                    position(layout.variables[variable])
                        .into_iter()
                        .for_each(|at| self.fields[at].variable = Some(index));
                }
                _ => {}
            }
        }
        for (delay, &field) in layout.progress.iter().enumerate() {
            position(field).into_iter().for_each(|at| self.fields[at].delay = Some(delay));
        }
        self.fields.iter_mut().for_each(|wired| wired.states.sort_unstable());
    }
}

impl WiredField {
    /// The nodes of the states that are active when it has this value.
    pub fn states_at(&self, value: u64) -> impl Iterator<Item = usize> {
        let from = self.states.partition_point(|state| state.0 < value);
        self.states[from..].iter().take_while(move |state| state.0 == value).map(|state| state.1)
    }
}
