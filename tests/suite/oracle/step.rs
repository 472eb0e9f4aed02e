//! One step, rule by rule.

use std::collections::BTreeSet;

use super::chart::{Action, Chart, Condition, Label, Transition};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Configuration {
    active: BTreeSet<usize>,
    flag: bool,
    count: u8,
    /// The phases that each delay has ended, or `None` while it is idle.
    phases: Vec<Option<u8>>,
}

/// The delay whose transition fired, and the result.
pub type Successor = (Option<usize>, Configuration);

#[derive(Default)]
pub struct Behaviour {
    pub hazard: bool,
    pub rests: bool,
    pub steps: Vec<Successor>,
    /// A rate, whether the delay runs out, and what may follow.
    pub races: Vec<(f64, bool, Vec<Successor>)>,
}

fn permutations<T: Copy>(items: &[T]) -> Vec<Vec<T>> {
    if items.is_empty() {
        return vec![Vec::new()];
    }
    let starting_with = |at: usize| {
        let rest = permutations(&[&items[..at], &items[at + 1..]].concat());
        rest.into_iter().map(move |rest| [vec![items[at]], rest].concat())
    };
    (0..items.len()).flat_map(starting_with).collect()
}

impl Condition {
    fn holds(&self, now: &Configuration, coin: bool) -> bool {
        match self {
            Condition::True => true,
            Condition::In(state) => now.active.contains(state),
            Condition::Flag => now.flag,
            Condition::Coin => coin,
            Condition::CountIs(value) => now.count == *value,
            Condition::Not(inner) => !inner.holds(now, coin),
            Condition::And(a, b) => a.holds(now, coin) && b.holds(now, coin),
            Condition::Or(a, b) => a.holds(now, coin) || b.holds(now, coin),
        }
    }
}

impl Chart {
    pub fn contains(&self, outer: usize, inner: usize) -> bool {
        self.states[inner]
            .parent
            .is_some_and(|parent| parent == outer || self.contains(outer, parent))
    }

    fn scope(&self, transition: &Transition) -> usize {
        let holds_both =
            |&s: &usize| self.contains(s, transition.from) && self.contains(s, transition.to);
        (0..self.states.len())
            .filter(holds_both)
            .filter(|&s| !self.states[s].is_parallel)
            .max()
            .unwrap()
    }

    /// Parents have lower numbers than their children, so one pass adds every default.
    fn complete(&self, active: &mut BTreeSet<usize>) {
        for (index, state) in self.states.iter().enumerate() {
            if active.contains(&index) && state.is_parallel {
                active.extend(&state.children);
            } else if active.contains(&index)
                && !state.children.iter().any(|child| active.contains(child))
            {
                active.extend(state.children.get(state.initial));
            }
        }
    }

    pub fn initial(&self) -> Configuration {
        let mut active = BTreeSet::from([0]);
        self.complete(&mut active);
        let phases = self
            .delays
            .iter()
            .map(|d| (d.start.is_empty() || d.start.contains(&Label::Init)).then_some(0));
        Configuration { active, flag: false, count: 0, phases: phases.collect() }
    }

    fn enabled(&self, now: &Configuration, coin: bool) -> Vec<&Transition> {
        self.transitions
            .iter()
            .filter(|t| now.active.contains(&t.from) && t.guard.holds(now, coin))
            .collect()
    }

    pub fn behaviour(&self, now: &Configuration) -> Behaviour {
        let mut behaviour = Behaviour::default();
        for coin in [false, true] {
            let (internal, external): (Vec<_>, Vec<_>) =
                self.enabled(now, coin).into_iter().partition(|t| t.label.is_none());
            let is_ready = |t: &&Transition| match t.label {
                Some(Label::Delay(delay)) => now.phases[delay] == Some(self.delays[delay].phases),
                _ => true,
            };
            let ready: Vec<_> = external.into_iter().filter(is_ready).collect();
            if self.hazard.holds(now, coin) && (!self.settled || internal.is_empty()) {
                behaviour.hazard = true;
            } else if !internal.is_empty() {
                behaviour.steps.extend(
                    self.selections(&internal)
                        .iter()
                        .flat_map(|together| self.fire(now, together, coin)),
                );
            } else {
                behaviour.rests |= ready.is_empty();
                behaviour
                    .steps
                    .extend(ready.iter().flat_map(|&alone| self.fire(now, &[alone], coin)));
            }
        }
        if behaviour.rests {
            behaviour.races =
                (0..self.delays.len()).filter_map(|delay| self.race(now, delay)).collect();
        }
        behaviour
    }

    fn selections<'a>(&self, enabled: &[&'a Transition]) -> Vec<Vec<&'a Transition>> {
        let scopes: BTreeSet<usize> = enabled.iter().map(|t| self.scope(t)).collect();
        let mut selections = vec![Vec::new()];
        for &scope in
            scopes.iter().filter(|&&scope| !scopes.iter().any(|&outer| self.contains(outer, scope)))
        {
            let rivals = enabled.iter().filter(|t| self.scope(t) == scope);
            selections = rivals
                .flat_map(|&t| selections.iter().map(move |others| [&others[..], &[t]].concat()))
                .collect();
        }
        selections
    }

    fn race(&self, now: &Configuration, index: usize) -> Option<(f64, bool, Vec<Successor>)> {
        let delay = &self.delays[index];
        let naming: Vec<_> = self
            .enabled(now, false)
            .into_iter()
            .filter(|t| t.label == Some(Label::Delay(index)))
            .collect();
        let ended = now.phases[index].filter(|&ended| ended < delay.phases)? + 1;
        if delay.start.is_empty() && naming.is_empty() {
            return None;
        }
        if ended < delay.phases || naming.is_empty() {
            let mut next = now.clone();
            next.phases[index] = Some(ended);
            return Some((delay.rate, ended == delay.phases, vec![(None, next)]));
        }
        let firings =
            naming.iter().flat_map(|&t| [false, true].map(|coin| self.fire(now, &[t], coin)));
        Some((delay.rate, true, firings.flatten().collect()))
    }

    fn fire(&self, now: &Configuration, together: &[&Transition], coin: bool) -> Vec<Successor> {
        let is_left = |state: usize| together.iter().any(|t| self.contains(self.scope(t), state));
        let stayed: BTreeSet<usize> =
            now.active.iter().copied().filter(|&state| !is_left(state)).collect();
        let mut active = stayed.clone();
        active.extend(
            (0..self.states.len())
                .filter(|&s| together.iter().any(|t| s == t.to || self.contains(s, t.to))),
        );
        self.complete(&mut active);
        let label = together[0].label;
        let in_order = |order: Vec<&Transition>| {
            let mut next = now.clone();
            for action in order.iter().flat_map(|t| &t.actions) {
                match action {
                    Action::SetFlag(value) => next.flag = value.holds(&next, coin),
                    Action::Increment => next.count = 2.min(next.count + 1),
                    Action::Mirror => next.count = 2 - next.count,
                }
            }
            next.active = active.clone();
            next.phases = (0..self.delays.len())
                .map(|delay| self.progress(delay, label, &stayed, &next))
                .collect();
            (if let Some(Label::Delay(delay)) = label { Some(delay) } else { None }, next)
        };
        permutations(together).into_iter().map(in_order).collect()
    }

    fn progress(
        &self,
        index: usize,
        label: Option<Label>,
        stayed: &BTreeSet<usize>,
        next: &Configuration,
    ) -> Option<u8> {
        let (delay, own) = (&self.delays[index], Some(Label::Delay(index)));
        if delay.start.is_empty() {
            let runs_on = self
                .enabled(next, false)
                .iter()
                .any(|t| t.label == own && stayed.contains(&t.from));
            return if label != own && (runs_on || delay.resumes) {
                next.phases[index]
            } else {
                Some(0)
            };
        }
        let is_among = |labels: &[Label]| label.is_some_and(|label| labels.contains(&label));
        let kept = next.phases[index].filter(|_| label != own && !is_among(&delay.stop));
        kept.or(is_among(&delay.start).then_some(0))
    }
}
