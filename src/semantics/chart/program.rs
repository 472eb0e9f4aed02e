//! A chart compiled for stepping: all that can be worked out before exploration starts.

use rustc_hash::FxHashMap;

use super::layout::Layout;
use crate::expr::{Atom, Environment};
use crate::model::chart::{Chart, Clock, Interrupted, Transition, Trigger};

pub(crate) struct Program<'a> {
    pub(super) chart: &'a Chart,
    pub(super) fault_count: usize,
    pub(super) layout: Layout,
    /// The transitions out of each state.
    pub(super) outgoing: Vec<Vec<usize>>,
    pub(super) effects: Vec<Effect>,
    /// The delays with `start`.
    pub(super) started: Vec<usize>,
    /// The delays that lose their phases when interrupted, with the transitions that name them.
    pub(super) restarting: Vec<(usize, Vec<usize>)>,
}

/// What a transition touches.
pub(super) struct Effect {
    pub guard_inputs: Vec<usize>,
    pub action_inputs: Vec<usize>,
    /// The variables that its assignments read, and those they write.
    pub reads: Vec<usize>,
    pub writes: Vec<usize>,
    /// The delays with `start` that it makes idle, and those that it then starts.
    pub stops: Vec<usize>,
    pub starts: Vec<usize>,
    /// The bits that enter the target, by word.
    pub enters: Vec<(usize, u64)>,
}

/// What an expression sees.
pub(super) struct View<'a> {
    pub program: &'a Program<'a>,
    pub states: &'a [u64],
    pub variables: &'a [u64],
    pub inputs: &'a [u64],
}

impl Environment for View<'_> {
    #[inline]
    fn read(&self, atom: Atom) -> f64 {
        let Program { chart, layout, .. } = self.program;
        match atom {
            Atom::State(state) => f64::from(layout.is_active(state, self.states)),
            Atom::Variable(v) => {
                chart.variables[v].domain.value(layout.variables[v].get(self.variables))
            }
            Atom::Input(input) => chart.inputs[input].domain.value(self.inputs[input]),
            Atom::Fault(_) | Atom::Gate(_) | Atom::House(_) => {
                unreachable!("a chart declares no such names")
            }
        }
    }
}

/// The delays that each trigger stops, and those that it starts.
type Listeners = FxHashMap<Trigger, (Vec<usize>, Vec<usize>)>;

impl<'a> Program<'a> {
    pub fn new(chart: &'a Chart, fault_count: usize) -> Self {
        let layout = Layout::new(chart);
        let (mut started, mut restarting, mut listeners) =
            (Vec::new(), Vec::new(), Listeners::default());
        for (index, (delay, naming)) in
            chart.delays.iter().zip(chart.transitions_by_delay()).enumerate()
        {
            match &delay.clock {
                Clock::Started { start, stop, .. } => {
                    started.push(index);
                    for &trigger in stop.iter().chain([&Trigger::After(index)]) {
                        listeners.entry(trigger).or_default().0.push(index);
                    }
                    for &trigger in start {
                        listeners.entry(trigger).or_default().1.push(index);
                    }
                }
                Clock::WhileEnabled(Some(Interrupted::Resume)) => {}
                Clock::WhileEnabled(_) if delay.phases > 1 => restarting.push((index, naming)),
                Clock::WhileEnabled(_) => {}
            }
        }
        let mut outgoing = vec![Vec::new(); chart.states.len()];
        for (index, transition) in chart.transitions.iter().enumerate() {
            outgoing[transition.source].push(index);
        }
        let effects =
            chart.transitions.iter().map(|t| Effect::new(t, chart, &layout, &listeners)).collect();
        Self { chart, fault_count, layout, outgoing, effects, started, restarting }
    }

    pub(super) fn view<'b>(&'b self, configuration: &'b [u64], inputs: &'b [u64]) -> View<'b> {
        View { program: self, states: configuration, variables: configuration, inputs }
    }

    /// Lists the active states among `root` and its descendants, parents first.
    pub(super) fn active_under(&self, root: usize, configuration: &[u64], active: &mut Vec<usize>) {
        active.clear();
        active.push(root);
        let mut next = 0;
        while let Some(&state) = active.get(next) {
            next += 1;
            let children = &self.chart.states[state].children;
            match self.layout.children[state].get(configuration) {
                0 => active.extend(children),
                position => active.push(children[position as usize - 1]),
            }
        }
    }

    /// The active states of a configuration.
    pub fn active(&self, configuration: &[u64]) -> Vec<usize> {
        let mut active = Vec::new();
        self.active_under(0, configuration, &mut active);
        active
    }
}

impl Effect {
    fn new(transition: &Transition, chart: &Chart, layout: &Layout, listeners: &Listeners) -> Self {
        let distinct = |atoms: &[Atom], pick: fn(&Atom) -> Option<usize>| {
            let mut indices: Vec<usize> = atoms.iter().filter_map(pick).collect();
            indices.sort_unstable();
            indices.dedup();
            indices
        };
        let input = |atom: &Atom| if let Atom::Input(index) = atom { Some(*index) } else { None };
        let variable =
            |atom: &Atom| if let Atom::Variable(index) = atom { Some(*index) } else { None };
        let read: Vec<Atom> =
            transition.actions.iter().flat_map(|action| action.value.atoms()).collect();
        let (stops, starts) =
            transition.trigger.and_then(|t| listeners.get(&t)).cloned().unwrap_or_default();
        let entered = chart.entered(transition.scope, transition.target).into_iter();
        let enters =
            entered.map(|state| layout.activity[state]).map(|(f, value)| (f.word, f.bits(value)));
        Self {
            guard_inputs: distinct(&transition.guard.atoms(), input),
            action_inputs: distinct(&read, input),
            reads: distinct(&read, variable),
            writes: transition.actions.iter().map(|action| action.variable).collect(),
            stops,
            starts,
            enters: enters.collect(),
        }
    }

    /// Whether the order of two transitions' assignments can matter.
    pub fn interferes_with(&self, other: &Effect) -> bool {
        let disturbs = |a: &Effect, b: &Effect| {
            a.writes.iter().any(|v| b.reads.contains(v) || b.writes.contains(v))
        };
        disturbs(self, other) || disturbs(other, self)
    }
}
