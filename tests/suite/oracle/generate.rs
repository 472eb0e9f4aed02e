//! Random charts that use every part of the core format.

use fastrand::Rng;

use super::chart::{Action, Chart, Condition, Delay, Label, State, Transition};

impl Chart {
    pub fn random(seed: u64) -> Chart {
        let rng = &mut Rng::with_seed(seed);
        let root = State { parent: None, children: Vec::new(), is_parallel: true, initial: 0 };
        let (fault_count, delay_count) = (rng.usize(3..=6), rng.usize(7..=8));
        let mut chart = Chart {
            states: vec![root],
            transitions: Vec::new(),
            delays: Vec::new(),
            fault_count,
            hazard: Condition::True,
            settled: rng.bool(),
        };
        let regions: Vec<usize> = (0..rng.usize(2..=3)).map(|_| chart.add_state(0)).collect();
        regions.iter().for_each(|&region| chart.fill(region, 0, rng));
        let late = |region: usize, rng: &mut Rng| {
            let State { children, initial, .. } = &chart.states[region];
            Box::new(Condition::In(
                children[(initial + rng.usize(1..children.len())) % children.len()],
            ))
        };
        let mut pair = || Box::new(Condition::And(late(regions[0], rng), late(regions[1], rng)));
        chart.hazard = Condition::Or(pair(), pair());
        for region in 1..chart.states.len() {
            chart.connect(region, delay_count, rng);
        }
        let labels: Vec<Label> =
            chart.transitions.iter().filter_map(|t| t.label).chain([Label::Init; 3]).collect();
        for _ in 0..delay_count {
            let is_started = rng.u8(..4) == 0;
            let mut some = |most: usize| {
                (0..rng.usize(most - 1..=most))
                    .filter(|_| is_started)
                    .map(|_| labels[rng.usize(..labels.len())])
                    .collect()
            };
            let (start, stop) = (some(2), some(1));
            let (phases, resumes) =
                (if rng.u8(..4) == 0 { 2 } else { 1 }, !is_started && rng.bool());
            chart.delays.push(Delay {
                phases,
                rate: f64::from(rng.u8(5..150)) / 100.0,
                resumes,
                start,
                stop,
            });
        }
        chart
    }

    fn add_state(&mut self, parent: usize) -> usize {
        let state = self.states.len();
        self.states.push(State {
            parent: Some(parent),
            children: Vec::new(),
            is_parallel: false,
            initial: 0,
        });
        self.states[parent].children.push(state);
        state
    }

    fn fill(&mut self, region: usize, depth: usize, rng: &mut Rng) {
        let count = if depth == 0 { 3 } else { 2 };
        self.states[region].initial = rng.usize(..count);
        for _ in 0..count {
            let state = self.add_state(region);
            match rng.u8(..12) {
                0 | 1 if depth == 0 => self.fill(state, 1, rng),
                2 if depth == 0 => {
                    self.states[state].is_parallel = true;
                    [self.add_state(state), self.add_state(state)]
                        .into_iter()
                        .for_each(|inner| self.fill(inner, 1, rng));
                }
                _ => {}
            }
        }
    }

    /// A chain through a region's children, and some transitions between any states inside it.
    fn connect(&mut self, region: usize, delay_count: usize, rng: &mut Rng) {
        let State { children, initial, is_parallel: false, .. } = &self.states[region] else {
            return;
        };
        let child = |offset: usize| children[(initial + offset) % children.len()];
        let chain: Vec<_> =
            (1..children.len()).map(|next| (child(next - 1), child(next))).collect();
        let inside: Vec<usize> =
            (0..self.states.len()).filter(|&state| self.contains(region, state)).collect();
        for position in 0..3 * chain.len() {
            let mut any = || inside[rng.usize(..inside.len())];
            let (from, to) = chain.get(position).copied().unwrap_or_else(|| (any(), any()));
            let label = match rng.u8(..10) {
                0..=7 if position < chain.len() => {
                    Some(Label::Delay(rng.usize(..self.fault_count)))
                }
                0..=4 => Some(Label::Delay(rng.usize(..delay_count))),
                5 | 6 => Some(Label::Named(rng.usize(..2))),
                _ => None,
            };
            let is_timed = matches!(label, Some(Label::Delay(_)));
            let guard = if rng.u8(..10) < if is_timed { 8 } else { 1 } {
                Condition::True
            } else {
                self.condition(!is_timed, rng)
            };
            let action = |_| match rng.u8(..4) {
                0 => Action::Increment,
                1 => Action::Mirror,
                _ => Action::SetFlag(self.condition(true, rng)),
            };
            let actions = (0..[0, 0, 1, 2][position % 4]).map(action).collect();
            self.transitions.push(Transition { from, to, label, guard, actions });
        }
    }

    fn condition(&self, may_read_input: bool, rng: &mut Rng) -> Condition {
        match rng.u8(..9) {
            0 | 1 if may_read_input => Condition::Coin,
            2 => Condition::Flag,
            3 => Condition::CountIs(rng.u8(..3)),
            4 => Condition::Not(self.condition(may_read_input, rng).into()),
            5 => Condition::And(
                self.condition(may_read_input, rng).into(),
                self.condition(may_read_input, rng).into(),
            ),
            _ => Condition::In(rng.usize(1..self.states.len())),
        }
    }
}
