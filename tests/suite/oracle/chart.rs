//! A statechart as plain data, and its text in the model format.

use serde_json::{Map, Value, json};

pub struct Chart {
    /// The first is the root.
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    /// The first `fault_count` are faults.
    pub delays: Vec<Delay>,
    pub fault_count: usize,
    pub hazard: Condition,
    pub settled: bool,
}

pub struct State {
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub is_parallel: bool,
    /// A position among the children.
    pub initial: usize,
}

pub struct Transition {
    pub from: usize,
    pub to: usize,
    pub label: Option<Label>,
    pub guard: Condition,
    pub actions: Vec<Action>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    Init,
    Named(usize),
    Delay(usize),
}

pub struct Delay {
    pub phases: u8,
    pub rate: f64,
    pub resumes: bool,
    pub start: Vec<Label>,
    pub stop: Vec<Label>,
}

pub enum Condition {
    True,
    In(usize),
    Flag,
    Coin,
    CountIs(u8),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
}

pub enum Action {
    SetFlag(Condition),
    Increment,
    Mirror,
}

impl Condition {
    fn text(&self) -> String {
        match self {
            Condition::True => "true".into(),
            Condition::In(state) => format!("in(S{state})"),
            Condition::Flag => "flag".into(),
            Condition::Coin => "coin".into(),
            Condition::CountIs(value) => format!("count == {value}"),
            Condition::Not(inner) => format!("not {}", inner.text()),
            Condition::And(a, b) => format!("({} and {})", a.text(), b.text()),
            Condition::Or(a, b) => format!("({} or {})", a.text(), b.text()),
        }
    }
}

impl Label {
    fn text(&self) -> String {
        match self {
            Label::Init => "INIT".into(),
            Label::Named(label) => format!("L{label}"),
            Label::Delay(delay) => format!("d{delay}"),
        }
    }
}

impl Chart {
    pub fn text(&self) -> String {
        let delays = |faults: bool| -> Map<String, Value> {
            let delays = self
                .delays
                .iter()
                .enumerate()
                .filter(|(index, _)| (*index < self.fault_count) == faults);
            delays.map(|(index, delay)| (format!("d{index}"), delay.json())).collect()
        };
        let mut chart = self.state_json(0);
        chart["transitions"] = self.transitions.iter().map(Transition::json).collect();
        let model = json!({
            "inputs": {"coin": "bool"},
            "variables": {"flag": {"type": "bool", "init": false}, "count": {"type": "0..2", "init": 0}},
            "faults": delays(true),
            "delays": delays(false),
            "chart": chart,
            "hazards": {"top": {"when": self.hazard.text(), "settled": self.settled}},
        });
        model.to_string()
    }

    fn state_json(&self, index: usize) -> Value {
        let state = &self.states[index];
        let children: Map<_, _> =
            state.children.iter().map(|&c| (format!("S{c}"), self.state_json(c))).collect();
        match state.children.get(state.initial) {
            None => Value::Null,
            Some(_) if state.is_parallel => json!({"parallel": children}),
            Some(initial) => json!({"states": children, "initial": format!("S{initial}")}),
        }
    }
}

impl Delay {
    fn json(&self) -> Value {
        let mut delay = json!({"erlang": {"phases": self.phases, "rate": self.rate}});
        if self.resumes {
            delay["interrupted"] = json!("resume");
        }
        if !self.start.is_empty() {
            delay["start"] = self.start.iter().map(Label::text).collect();
            delay["break"] = self.stop.iter().map(Label::text).collect();
        }
        delay
    }
}

impl Transition {
    fn json(&self) -> Value {
        let mut transition = json!({"from": format!("S{}", self.from), "to": format!("S{}", self.to), "when": self.guard.text()});
        if let Some(label) = self.label {
            transition[if matches!(label, Label::Delay(_)) { "after" } else { "label" }] =
                json!(label.text());
        }
        let action = |action: &Action| match action {
            Action::SetFlag(value) => format!("flag := {}", value.text()),
            Action::Increment => "count := min(count + 1, 2)".into(),
            Action::Mirror => "count := 2 - count".into(),
        };
        if !self.actions.is_empty() {
            transition["do"] =
                json!(self.actions.iter().map(action).collect::<Vec<_>>().join("; "));
        }
        transition
    }
}
