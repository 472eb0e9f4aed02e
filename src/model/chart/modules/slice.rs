//! One part of a chart, as a chart of its own.

use super::coupling::{Coupling, Item};
use crate::expr::{Action, Atom, Expr};
use crate::model::chart::{
    Branch, Chart, Clock, Condition, Delay, State, StateKind, Transition, Trigger,
};

pub(crate) struct Slice {
    pub chart: Chart,
    /// For each of its faults, the position in the whole chart.
    pub faults: Vec<usize>,
}

/// The sorted positions, in the whole chart, of what the slice holds.
struct Kept {
    states: Vec<usize>,
    variables: Vec<usize>,
    inputs: Vec<usize>,
    events: Vec<usize>,
    delays: Vec<usize>,
    labels: Vec<usize>,
}

impl Slice {
    pub(super) fn new(
        whole: &Chart,
        fault_count: usize,
        coupling: &Coupling,
        part: usize,
        output: Condition,
    ) -> Self {
        let own = |count: usize, item: fn(usize) -> Item| -> Vec<usize> {
            (0..count).filter(|&index| coupling.part(item(index)) == part).collect()
        };
        let mut kept = Kept {
            states: own(whole.states.len(), Item::State),
            variables: own(whole.variables.len(), Item::Variable),
            inputs: own(whole.inputs.len(), Item::Input),
            events: own(whole.events.len(), Item::Event),
            delays: own(whole.delays.len(), Item::Delay),
            labels: own(whole.labels.len(), Item::Label),
        };
        // The root stands for all containers.
        kept.states.retain(|&state| !coupling.is_container[state]);
        kept.states.insert(0, 0);
        let is_own = |transition: &&Transition| kept.state(transition.source) > 0;
        let chart = Chart {
            rules: whole.rules,
            states: kept.states(whole),
            transitions: whole
                .transitions
                .iter()
                .filter(is_own)
                .map(|t| kept.transition(t))
                .collect(),
            delays: kept.delays.iter().map(|&delay| kept.delay(&whole.delays[delay])).collect(),
            labels: picked(&whole.labels, &kept.labels),
            events: picked(&whole.events, &kept.events),
            variables: picked(&whole.variables, &kept.variables),
            inputs: picked(&whole.inputs, &kept.inputs),
            value_names: whole.value_names.clone(),
            hazards: vec![Condition { when: kept.expr(&output.when), ..output }],
            ..Chart::default()
        };
        Self {
            chart,
            faults: kept.delays.into_iter().filter(|&delay| delay < fault_count).collect(),
        }
    }
}

fn picked<T: Clone>(all: &[T], positions: &[usize]) -> Vec<T> {
    positions.iter().map(|&position| all[position].clone()).collect()
}

fn position(kept: &[usize], index: usize) -> usize {
    kept.binary_search(&index).expect("a part holds all that it uses")
}

impl Kept {
    /// A state that is not kept becomes the root.
    fn state(&self, state: usize) -> usize {
        self.states.binary_search(&state).unwrap_or(0)
    }

    fn states(&self, whole: &Chart) -> Vec<State> {
        let root = &whole.states[0];
        let mut states = vec![State::new(&root.name, 0, None, &root.place)];
        states[0].descendants = 1..self.states.len();
        for (index, state) in self.states.iter().map(|&own| &whole.states[own]).enumerate().skip(1)
        {
            let parent = self.state(state.parent.unwrap_or(0));
            states[parent].children.push(index);
            states[0].kind = StateKind::Parallel;
            states.push(State {
                descendants: index + 1..index + 1 + state.descendants.len(),
                kind: match state.kind {
                    StateKind::Exclusive { initial } => {
                        StateKind::Exclusive { initial: self.state(initial) }
                    }
                    other => other,
                },
                entry: self.actions(&state.entry),
                exit: self.actions(&state.exit),
                history: state.history,
                ..State::new(&state.name, index, Some(parent), &state.place)
            });
        }
        states
    }

    fn transition(&self, transition: &Transition) -> Transition {
        let branch = |branch: &Branch| Branch {
            target: branch.target.map(|target| self.state(target)),
            scope: self.state(branch.scope),
            actions: self.actions(&branch.actions),
            faults: branch.faults.iter().map(|&fault| position(&self.delays, fault)).collect(),
            ..*branch
        };
        Transition {
            source: self.state(transition.source),
            scope: self.state(transition.scope),
            trigger: transition.trigger.map(|trigger| self.trigger(trigger)),
            events: transition.events.iter().map(|&event| position(&self.events, event)).collect(),
            guard: self.expr(&transition.guard),
            written_guard: transition.written_guard.clone(),
            branches: transition.branches.iter().map(branch).collect(),
            place: transition.place.clone(),
        }
    }

    fn delay(&self, delay: &Delay) -> Delay {
        let mut own = delay.clone();
        own.members.iter_mut().for_each(|member| *member = position(&self.delays, *member));
        if let Clock::Started { start, stop, .. } = &mut own.clock {
            start.iter_mut().chain(stop).for_each(|label| *label = self.trigger(*label));
        }
        own
    }

    fn trigger(&self, trigger: Trigger) -> Trigger {
        match trigger {
            Trigger::After(delay) => Trigger::After(position(&self.delays, delay)),
            Trigger::Label(label) => Trigger::Label(position(&self.labels, label)),
        }
    }

    fn actions(&self, actions: &[Action]) -> Vec<Action> {
        let own = |action: &Action| match action {
            Action::Send(event) => Action::Send(position(&self.events, *event)),
            Action::Assign { variable, value } => Action::Assign {
                variable: position(&self.variables, *variable),
                value: self.expr(value),
            },
        };
        actions.iter().map(own).collect()
    }

    fn expr(&self, expr: &Expr) -> Expr {
        expr.with_atoms(&|atom| {
            Expr::Atom(match atom {
                Atom::State(state) => Atom::State(self.state(state)),
                Atom::Variable(variable) => Atom::Variable(position(&self.variables, variable)),
                Atom::Input(input) => Atom::Input(position(&self.inputs, input)),
                other => other,
            })
        })
    }
}
