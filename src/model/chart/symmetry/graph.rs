//! A chart and one of its hazards as a coloured graph, every automorphism of which is a symmetry of
//! the chart.
//!
//! So the colours and labels must hold all that the semantics can see. Equal subexpressions share
//! one vertex, or a condition that every part reads would tie all parts together.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::parts::Element;
use crate::expr::{Action, Atom, Expr, Function, Operator};
use crate::model::chart::{Chart, Clock, Delay, DelayDistribution, Rules, StateKind, Trigger};

/// Whether like parts must agree in their rates and probabilities. Cut sets do not depend on those.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rates {
    Compared,
    Ignored,
}

/// How one vertex uses another. A position tells apart uses whose order matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Role {
    Child(usize),
    Entry(usize),
    Exit(usize),
    Source,
    Trigger,
    Guard,
    Branch(usize),
    Target,
    Demands,
    Action(usize),
    Writes,
    Operand(usize),
    Starts,
    Stops,
    Strikes,
}

pub(super) type Vertex = usize;

#[derive(Default)]
pub(super) struct ChartGraph {
    pub colours: Vec<usize>,
    pub elements: Vec<Option<Element>>,
    /// For each vertex, the vertices that it uses.
    pub uses: Vec<Vec<(Role, Vertex)>>,
    /// For each vertex, the vertices that use it.
    pub users: Vec<Vec<(Role, Vertex)>>,
}

struct Builder<'a> {
    chart: &'a Chart,
    rates: Rates,
    graph: ChartGraph,
    /// The description of each colour.
    palette: IndexSet<String>,
    /// The vertex of each subexpression, by its colour and its operands.
    shared: FxHashMap<(usize, Vec<(Role, Vertex)>), Vertex>,
    states: Vec<Vertex>,
    variables: Vec<Vertex>,
    inputs: Vec<Vertex>,
    delays: Vec<Vertex>,
    events: Vec<Vertex>,
    labels: Vec<Vertex>,
}

impl ChartGraph {
    pub fn new(chart: &Chart, fault_count: usize, hazard: usize, rates: Rates) -> Self {
        let mut builder = Builder {
            chart,
            rates,
            graph: Self::default(),
            palette: IndexSet::new(),
            shared: FxHashMap::default(),
            states: Vec::new(),
            variables: Vec::new(),
            inputs: Vec::new(),
            delays: Vec::new(),
            events: Vec::new(),
            labels: Vec::new(),
        };
        builder.declare(fault_count);
        builder.link_states();
        builder.link_delays();
        builder.add_transitions();
        let condition = builder.expression(&chart.hazards[hazard].when);
        let top = builder.vertex("hazard".to_owned(), None);
        builder.link(top, Role::Guard, condition);
        builder.graph
    }
}

impl Builder<'_> {
    fn vertex(&mut self, description: String, element: Option<Element>) -> Vertex {
        let colour = self.palette.insert_full(description).0;
        self.vertex_of_colour(colour, element)
    }

    fn vertex_of_colour(&mut self, colour: usize, element: Option<Element>) -> Vertex {
        self.graph.colours.push(colour);
        self.graph.elements.push(element);
        self.graph.uses.push(Vec::new());
        self.graph.users.push(Vec::new());
        self.graph.colours.len() - 1
    }

    fn link(&mut self, user: Vertex, role: Role, used: Vertex) {
        self.graph.uses[user].push((role, used));
        self.graph.users[used].push((role, user));
    }

    /// A rate or a probability as far as it counts.
    fn number(&self, value: f64) -> u64 {
        if self.rates == Rates::Compared { value.to_bits() } else { u64::from(value > 0.0) }
    }

    fn declare(&mut self, fault_count: usize) {
        let chart = self.chart;
        for (index, state) in chart.states.iter().enumerate() {
            let kind = match state.kind {
                StateKind::Exclusive { initial } => {
                    format!("{:?}", state.children.iter().position(|&child| child == initial))
                }
                other => format!("{other:?}"),
            };
            let description = format!("state {kind} {:?}", state.history);
            let vertex = self.vertex(description, Some(Element::State(index)));
            self.states.push(vertex);
        }
        for (index, variable) in chart.variables.iter().enumerate() {
            let description = format!("variable {:?} {}", variable.domain, variable.initial);
            let vertex = self.vertex(description, Some(Element::Variable(index)));
            self.variables.push(vertex);
        }
        for input in &chart.inputs {
            let vertex = self.vertex(format!("input {:?}", input.domain), None);
            self.inputs.push(vertex);
        }
        for (index, delay) in chart.delays.iter().enumerate() {
            let description = format!("delay {} {}", index < fault_count, self.timing(delay));
            let vertex = self.vertex(description, Some(Element::Delay(index)));
            self.delays.push(vertex);
        }
        for index in 0..chart.events.len() {
            // A queue holds the numbers of events, so there no two can change places.
            let number = if chart.rules == Rules::Statemate { 0 } else { index };
            let vertex = self.vertex(format!("event {number}"), Some(Element::Event(index)));
            self.events.push(vertex);
        }
        for _ in &chart.labels {
            let vertex = self.vertex("label".to_owned(), None);
            self.labels.push(vertex);
        }
    }

    fn timing(&self, delay: &Delay) -> String {
        let clock = match delay.clock {
            Clock::WhileEnabled(interrupted) => format!("{interrupted:?}"),
            Clock::Started { at_init, .. } => format!("started {at_init}"),
        };
        if let DelayDistribution::OnDemand(probability) = delay.timing {
            return format!("on demand {}", self.number(probability));
        }
        let phases: Vec<Vec<(Option<usize>, u64)>> = (delay.phase_type.phases.iter())
            .map(|exits| exits.iter().map(|exit| (exit.next, self.number(exit.rate))).collect())
            .collect();
        format!("{clock} {phases:?}")
    }

    fn link_states(&mut self) {
        for (index, state) in self.chart.states.iter().enumerate() {
            let own = self.states[index];
            // The position of an active child is a value in the configuration, so it must stay.
            for (position, &child) in (1..).zip(&state.children) {
                let position = if state.kind == StateKind::Parallel { 0 } else { position };
                self.link(own, Role::Child(position), self.states[child]);
            }
            self.add_actions(own, Role::Entry, &state.entry);
            self.add_actions(own, Role::Exit, &state.exit);
        }
    }

    fn link_delays(&mut self) {
        for (index, delay) in self.chart.delays.iter().enumerate() {
            let own = self.delays[index];
            for &member in &delay.members {
                self.link(own, Role::Strikes, self.delays[member]);
                // A common cause on demand keeps a field for each member, which no part owns. So
                // its members are told apart.
                if matches!(delay.timing, DelayDistribution::OnDemand(_)) {
                    let tag = self.vertex(format!("member {index} {member}"), None);
                    self.link(tag, Role::Strikes, self.delays[member]);
                }
            }
            if let Clock::Started { start, stop, .. } = &delay.clock {
                start.iter().for_each(|&label| self.link(own, Role::Starts, self.trigger(label)));
                stop.iter().for_each(|&label| self.link(own, Role::Stops, self.trigger(label)));
            }
        }
    }

    fn trigger(&self, trigger: Trigger) -> Vertex {
        match trigger {
            Trigger::After(delay) => self.delays[delay],
            Trigger::Label(label) => self.labels[label],
        }
    }

    fn add_transitions(&mut self) {
        for (index, transition) in self.chart.transitions.iter().enumerate() {
            let own = self.vertex("transition".to_owned(), Some(Element::Transition(index)));
            self.link(own, Role::Source, self.states[transition.source]);
            self.link(own, Role::Target, self.states[transition.scope]);
            let guard = self.expression(&transition.guard);
            self.link(own, Role::Guard, guard);
            if let Some(trigger) = transition.trigger {
                self.link(own, Role::Trigger, self.trigger(trigger));
            }
            for &event in &transition.events {
                self.link(own, Role::Trigger, self.events[event]);
            }
            for (position, branch) in transition.branches.iter().enumerate() {
                let probability = self.number(branch.probability);
                let taken = self.vertex(format!("branch {probability} {:?}", branch.history), None);
                self.link(own, Role::Branch(position), taken);
                self.link(taken, Role::Source, self.states[branch.scope]);
                if let Some(target) = branch.target {
                    self.link(taken, Role::Target, self.states[target]);
                }
                for &fault in &branch.faults {
                    self.link(taken, Role::Demands, self.delays[fault]);
                }
                self.add_actions(taken, Role::Action, &branch.actions);
            }
        }
    }

    fn add_actions(&mut self, owner: Vertex, role: fn(usize) -> Role, actions: &[Action]) {
        let is_ordered = self.chart.rules != Rules::Statemate || order_matters(actions);
        for (position, action) in (1..).zip(actions) {
            let own = self.vertex("action".to_owned(), None);
            self.link(owner, role(if is_ordered { position } else { 0 }), own);
            match action {
                Action::Send(event) => self.link(own, Role::Writes, self.events[*event]),
                Action::Assign { variable, value } => {
                    self.link(own, Role::Writes, self.variables[*variable]);
                    let value = self.expression(value);
                    self.link(own, Role::Operand(0), value);
                }
            }
        }
    }

    fn expression(&mut self, expr: &Expr) -> Vertex {
        // The members of an array often differ only in constants, as in `if(k <= 2, a[k], b)`.
        if let Expr::Call(Function::If, parts) = expr
            && let Some(Ok(condition)) = parts[0].constant()
        {
            return self.expression(&parts[if condition != 0.0 { 1 } else { 2 }]);
        }
        let folded = expr.constant().and_then(Result::ok).map(Expr::Constant);
        let expr = folded.as_ref().unwrap_or(expr);
        let (description, operands) = match expr {
            Expr::Atom(Atom::State(state)) => return self.states[*state],
            Expr::Atom(Atom::Variable(variable)) => return self.variables[*variable],
            Expr::Atom(Atom::Input(input)) => return self.inputs[*input],
            Expr::Atom(_) | Expr::Time => (format!("{expr:?}"), Vec::new()),
            Expr::Constant(value) | Expr::Parameter { value, .. } => {
                (format!("constant {value:?}"), Vec::new())
            }
            Expr::Not(inner) => ("not".to_owned(), vec![(0, &**inner)]),
            Expr::All(_) => ("all".to_owned(), unordered(flattened(expr))),
            Expr::Any(_) => ("any".to_owned(), unordered(flattened(expr))),
            Expr::AtLeast(needed, parts) => (format!("at least {needed}"), unordered(parts)),
            Expr::Call(function, parts) => (format!("{function:?}"), (0..).zip(parts).collect()),
            Expr::Compare(comparison, sides) => {
                (format!("{comparison:?}"), (0..).zip(sides.iter()).collect())
            }
            Expr::Chain(first, rest) => chain(first, rest),
        };
        let mut uses: Vec<(Role, Vertex)> = (operands.into_iter())
            .map(|(position, operand)| (Role::Operand(position), self.expression(operand)))
            .collect();
        uses.sort_unstable();
        let key = (self.palette.insert_full(description).0, uses);
        if let Some(&known) = self.shared.get(&key) {
            return known;
        }
        let own = self.vertex_of_colour(key.0, None);
        key.1.iter().for_each(|&(role, used)| self.link(own, role, used));
        self.shared.insert(key, own);
        own
    }
}

/// The operands of an expression, each with a position. Those with the same one can change places.
type Operands<'a> = Vec<(usize, &'a Expr)>;

fn unordered<'a>(operands: impl IntoIterator<Item = &'a Expr>) -> Operands<'a> {
    operands.into_iter().map(|operand| (0, operand)).collect()
}

/// The operands of a conjunction or a disjunction, with those of nested ones of the same kind.
fn flattened(expr: &Expr) -> Vec<&Expr> {
    let (mut operands, mut pending) = (Vec::new(), vec![expr]);
    while let Some(next) = pending.pop() {
        match (expr, next) {
            (Expr::All(_), Expr::All(parts)) | (Expr::Any(_), Expr::Any(parts)) => {
                pending.extend(parts.iter().rev());
            }
            _ => operands.push(next),
        }
    }
    operands
}

fn chain<'a>(first: &'a Expr, rest: &'a [(Operator, Expr)]) -> (String, Operands<'a>) {
    let operators: Vec<Operator> = rest.iter().map(|&(operator, _)| operator).collect();
    let operands = [first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
    if operators.iter().all(|operator| matches!(operator, Operator::Add | Operator::Subtract)) {
        let signs = operators.iter().map(|&operator| usize::from(operator == Operator::Subtract));
        return ("sum".to_owned(), [0].into_iter().chain(signs).zip(operands).collect());
    }
    if operators[0] != Operator::Divide && operators.iter().all(|&other| other == operators[0]) {
        return (format!("{:?}", operators[0]), unordered(operands));
    }
    (format!("{operators:?}"), (0..).zip(operands).collect())
}

/// Whether one of some actions writes a variable that another writes or reads.
fn order_matters(actions: &[Action]) -> bool {
    let assignments = || {
        actions.iter().filter_map(|action| match action {
            Action::Assign { variable, value } => Some((*variable, value)),
            Action::Send(_) => None,
        })
    };
    let mut written: Vec<usize> = assignments().map(|(variable, _)| variable).collect();
    written.sort_unstable();
    let reads_another = |(own, value): (usize, &Expr)| {
        value.atoms().into_iter().any(|atom| {
            matches!(atom, Atom::Variable(read) if read != own && written.binary_search(&read).is_ok())
        })
    };
    written.windows(2).any(|pair| pair[0] == pair[1]) || assignments().any(reads_another)
}
