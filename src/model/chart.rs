//! A checked statechart.

use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::Place;
use crate::expr::{Assignment, Expr, Type, whole};
use crate::text::exact_number;

#[derive(Debug, Clone)]
pub(crate) struct Chart {
    /// In depth-first order from the root, so that a state's descendants follow it directly.
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    /// The model's faults, in their order, and then its other delays.
    pub delays: Vec<Delay>,
    pub labels: Vec<String>,
    pub variables: Vec<Variable>,
    pub inputs: Vec<Input>,
    /// The names that list types are made of.
    pub value_names: Vec<String>,
    pub hazards: Vec<Condition>,
}

#[derive(Debug, Clone)]
pub(crate) struct State {
    pub name: String,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub descendants: Range<usize>,
    pub kind: StateKind,
    pub place: Place,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum StateKind {
    Basic,
    Exclusive { initial: usize },
    Parallel,
}

#[derive(Debug, Clone)]
pub(crate) struct Transition {
    pub source: usize,
    pub target: usize,
    pub scope: usize,
    /// `None` for an internal transition.
    pub trigger: Option<Trigger>,
    pub guard: Expr,
    pub actions: Vec<Assignment>,
    pub place: Place,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    Label(usize),
    After(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Delay {
    pub name: String,
    pub phases: u32,
    pub rate: f64,
    pub clock: Clock,
    pub place: Place,
}

/// When a delay runs.
#[derive(Debug, Clone)]
pub(crate) enum Clock {
    /// While a transition that names it is enabled. `None`: the model does not say.
    WhileEnabled(Option<Interrupted>),
    /// From one of `start` until it has fired, or until one of `stop`.
    Started { at_init: bool, start: Vec<Trigger>, stop: Vec<Trigger> },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Interrupted {
    Resume,
    Restart,
}

#[derive(Debug, Clone)]
pub(crate) struct Variable {
    pub name: String,
    pub domain: Domain,
    /// An index into the domain.
    pub initial: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub name: String,
    pub domain: Domain,
}

/// A finite, non-empty set of values, indexed from 0.
#[derive(Debug, Clone)]
pub(crate) enum Domain {
    Bool,
    Names(Arc<[usize]>),
    Range { low: i64, high: i64 },
}

#[derive(Debug, Clone)]
pub(crate) struct Condition {
    pub when: Expr,
    pub settled: bool,
}

impl Domain {
    pub fn size(&self) -> u64 {
        match self {
            Domain::Bool => 2,
            Domain::Names(names) => names.len() as u64,
            Domain::Range { low, high } => (high - low + 1) as u64,
        }
    }

    #[inline]
    pub fn value(&self, index: u64) -> f64 {
        match self {
            Domain::Bool => index as f64,
            Domain::Names(names) => names[index as usize] as f64,
            Domain::Range { low, .. } => (low + index as i64) as f64,
        }
    }

    pub fn index(&self, value: f64) -> Option<u64> {
        match self {
            Domain::Bool => Some(value as u64),
            Domain::Names(names) => {
                names.iter().position(|&name| name as f64 == value).map(|at| at as u64)
            }
            Domain::Range { low, high } => {
                let value =
                    whole(value).filter(|value| (*low as f64..=*high as f64).contains(value))?;
                Some((value as i64 - low) as u64)
            }
        }
    }

    pub fn kind(&self) -> Type {
        match self {
            Domain::Bool => Type::Bool,
            Domain::Names(names) => Type::Names(Arc::clone(names)),
            Domain::Range { .. } => Type::Number,
        }
    }

    /// A value of this domain's type, inside the domain or not, as it is written in a model.
    pub fn show(&self, value: f64, value_names: &[String]) -> String {
        match self {
            Domain::Bool => (value != 0.0).to_string(),
            Domain::Names(_) => value_names[value as usize].clone(),
            Domain::Range { .. } => exact_number(value),
        }
    }

    pub fn describe(&self, value_names: &[String]) -> String {
        match self {
            Domain::Bool => "bool".to_owned(),
            Domain::Names(names) => {
                let names: Vec<&str> = names.iter().map(|&name| &*value_names[name]).collect();
                format!("[{}]", names.join(", "))
            }
            Domain::Range { low, high } => format!("{low}..{high}"),
        }
    }
}

/// A state and then its ancestors, up to the root.
pub(crate) fn lineage(states: &[State], state: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(state), |&state| states[state].parent)
}

/// The lowest exclusive state that properly contains both states.
pub(crate) fn scope(states: &[State], source: usize, target: usize) -> Option<usize> {
    lineage(states, source).skip(1).find(|&ancestor| {
        let State { kind, descendants, .. } = &states[ancestor];
        matches!(kind, StateKind::Exclusive { .. }) && descendants.contains(&target)
    })
}

impl Chart {
    /// The states that become active inside `scope` when `target` is entered.
    pub fn entered(&self, scope: usize, target: usize) -> Vec<usize> {
        let path: Vec<usize> = lineage(&self.states, target).take_while(|&s| s != scope).collect();
        let (mut entered, mut pending) = (Vec::new(), vec![scope]);
        while let Some(state) = pending.pop() {
            let from = entered.len();
            match self.states[state].kind {
                StateKind::Basic => {}
                StateKind::Parallel => entered.extend(&self.states[state].children),
                StateKind::Exclusive { initial } => {
                    let on_path = path.iter().find(|&&s| self.states[s].parent == Some(state));
                    entered.push(on_path.copied().unwrap_or(initial));
                }
            }
            pending.extend(&entered[from..]);
        }
        entered
    }

    pub fn trigger_name(&self, trigger: Trigger) -> &str {
        match trigger {
            Trigger::Label(label) => &self.labels[label],
            Trigger::After(delay) => &self.delays[delay].name,
        }
    }

    /// The transitions that name each delay.
    pub fn transitions_by_delay(&self) -> Vec<Vec<usize>> {
        let mut naming = vec![Vec::new(); self.delays.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            if let Some(Trigger::After(delay)) = transition.trigger {
                naming[delay].push(index);
            }
        }
        naming
    }
}
