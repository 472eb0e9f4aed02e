//! The cone of influence: a chart without the transitions and actions that cannot affect a hazard.

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::{Chart, Clock, Rules, Transition, Trigger};
use crate::expr::{Action, Atom, Expr};

/// Something whose behaviour can matter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    /// Whether a state is active.
    State(usize),
    /// The transitions that compete in a state.
    Scope(usize),
    /// Those, and the ones inside it.
    Interior(usize),
    Variable(usize),
    Event(usize),
    Trigger(Trigger),
    Transition(usize),
}

/// For each part, those that it depends on.
#[derive(Default)]
struct Needs(FxHashMap<Part, Vec<Part>>);

impl Chart {
    /// `None` if nothing can be left out. What is left out only adds steps in which the rest stands still.
    pub fn cone(&self, hazard: usize) -> Option<Chart> {
        // These can add to a history without a delay, or hold the environment to some inputs.
        let is_forcing = |transition: &Transition| {
            transition.branches.iter().any(|branch| !branch.faults.is_empty())
                || transition.guard.atoms().iter().any(|atom| matches!(atom, Atom::Input(_)))
        };
        let forcing = (0..self.transitions.len()).filter(|&at| is_forcing(&self.transitions[at]));
        let struck = self.delays.iter().flat_map(|delay| &delay.members);
        let mut pending: Vec<Part> = reads(&self.hazards[hazard].when)
            .chain(forcing.map(Part::Transition))
            .chain(struck.map(|&member| Part::Trigger(Trigger::After(member))))
            .collect();
        let (mut needs, mut kept) = (Needs::of(self), FxHashSet::default());
        while let Some(part) = pending.pop() {
            kept.insert(part);
            pending.extend(needs.0.remove(&part).into_iter().flatten());
        }
        let is_whole = (0..self.transitions.len()).all(|at| kept.contains(&Part::Transition(at)))
            && self.actions().all(|action| kept.contains(&written(action)));
        (!is_whole).then(|| self.with_only(&kept))
    }

    fn with_only(&self, kept: &FxHashSet<Part>) -> Chart {
        let mut chart = self.clone();
        let mut positions = 0..;
        chart
            .transitions
            .retain(|_| positions.next().is_some_and(|at| kept.contains(&Part::Transition(at))));
        let of_states =
            chart.states.iter_mut().flat_map(|state| [&mut state.entry, &mut state.exit]);
        let of_branches =
            chart.transitions.iter_mut().flat_map(|t| &mut t.branches).map(|b| &mut b.actions);
        of_states
            .chain(of_branches)
            .for_each(|actions| actions.retain(|action| kept.contains(&written(action))));
        for (index, delay) in chart.delays.iter_mut().enumerate() {
            if !kept.contains(&Part::Trigger(Trigger::After(index))) {
                delay.clock = Clock::WhileEnabled(None);
            }
        }
        chart
    }
}

fn reads(expr: &Expr) -> impl Iterator<Item = Part> + use<> {
    expr.atoms().into_iter().filter_map(|atom| match atom {
        Atom::State(state) => Some(Part::State(state)),
        Atom::Variable(variable) => Some(Part::Variable(variable)),
        _ => None,
    })
}

fn written(action: &Action) -> Part {
    match *action {
        Action::Assign { variable, .. } => Part::Variable(variable),
        Action::Send(event) => Part::Event(event),
    }
}

impl Needs {
    fn of(chart: &Chart) -> Self {
        let mut needs = Self::default();
        for (index, state) in chart.states.iter().enumerate() {
            needs.add(Part::State(index), state.parent.map(Part::Scope));
            needs.add(Part::Scope(index), state.parent.map(Part::Scope));
            let inside = state.children.iter().map(|&child| Part::Interior(child));
            needs.add(Part::Interior(index), inside.chain([Part::Scope(index)]));
            needs.add_actions(state.entry.iter().chain(&state.exit), Part::State(index));
        }
        for (index, transition) in chart.transitions.iter().enumerate() {
            let own = Part::Transition(index);
            // Under the UML rules, inner transitions come first.
            let rivals = if chart.rules == Rules::Statemate { Part::Scope } else { Part::Interior };
            needs.add(
                own,
                reads(&transition.guard)
                    .chain([Part::State(transition.source), rivals(transition.scope)]),
            );
            needs.add(own, transition.events.iter().map(|&event| Part::Event(event)));
            if let Some(trigger) = transition.trigger {
                needs.add(Part::Trigger(trigger), [own]);
                needs.add(
                    own,
                    matches!(trigger, Trigger::After(_)).then_some(Part::Trigger(trigger)),
                );
            }
            for branch in &transition.branches {
                needs.add(Part::Scope(branch.scope), [own]);
                needs.add_actions(&branch.actions, own);
            }
        }
        for (index, delay) in chart.delays.iter().enumerate() {
            if let Clock::Started { start, stop, .. } = &delay.clock {
                needs.add(
                    Part::Trigger(Trigger::After(index)),
                    start.iter().chain(stop).map(|&label| Part::Trigger(label)),
                );
            }
        }
        needs
    }

    fn add(&mut self, part: Part, needed: impl IntoIterator<Item = Part>) {
        self.0.entry(part).or_default().extend(needed);
    }

    fn add_actions<'a>(&mut self, actions: impl IntoIterator<Item = &'a Action>, carrier: Part) {
        for action in actions {
            self.add(written(action), [carrier]);
            if let Action::Assign { value, .. } = action {
                self.add(written(action), reads(value));
            }
        }
    }
}
