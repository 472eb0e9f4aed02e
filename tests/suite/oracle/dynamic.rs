//! Dynamic fault trees by brute force: every event keeps failing, every order of dependencies is tried,
//! and the Bellman equation is integrated on a grid. Also makes random ones, in the Galileo format.

use std::collections::HashMap;
use std::rc::Rc;

use fastrand::Rng;

#[derive(Default)]
struct Item {
    name: String,
    kind: String,
    inputs: Vec<usize>,
    /// The rate, or the probability.
    number: f64,
    dormancy: f64,
    phases: usize,
    module: Option<usize>,
}

/// Inputs are written before their gates.
pub struct Tree {
    items: Vec<Item>,
    top: usize,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Part {
    failed: bool,
    /// A priority gate that is out of order, or a draw that has been made.
    done: bool,
    /// The phase, or the input in use.
    position: usize,
    taken: bool,
    active: bool,
    /// For a fault of the cut set until it fires, and for a dependency that has been drawn to act.
    marked: bool,
}

type State = Vec<Part>;

impl Tree {
    pub fn parse(text: &str) -> Tree {
        let (mut items, mut top) = (Vec::<Item>::new(), "");
        for words in text.split(';').map(|line| line.split_whitespace().collect::<Vec<_>>()) {
            let value = |key: &str| {
                words.iter().find_map(|word| word.strip_prefix(key)?.parse::<f64>().ok())
            };
            match words[..] {
                ["toplevel", name] => top = name,
                [name, kind, ref rest @ ..] => items.push(Item {
                    name: name.into(),
                    kind: kind.split('=').next().unwrap().into(),
                    inputs: rest
                        .iter()
                        .filter_map(|&word| items.iter().position(|item| item.name == word))
                        .collect(),
                    number: value("lambda=").or(value("prob=")).or(value("pdep=")).unwrap_or(1.0),
                    dormancy: value("dorm=").unwrap_or(1.0),
                    phases: value("phases=").unwrap_or(1.0) as usize,
                    module: None,
                }),
                _ => {}
            }
        }
        // The random trees tie nothing to a module from outside it.
        for gate in (0..items.len()).rev() {
            for input in items[gate].inputs.clone() {
                match &*items[gate].kind {
                    "wsp" => items[input].module = Some(input),
                    "fdep" | "pdep" | "seq" | "mutex" => {}
                    _ => items[input].module = items[gate].module,
                }
            }
        }
        Tree { top: items.iter().position(|item| item.name == top).unwrap(), items }
    }

    /// The worst or the best case of the top event by time 1, with some faults fired.
    pub fn probability(&self, cut_set: &[String], is_worst: bool) -> f64 {
        let [coarse, fine] = [40, 80].map(|steps| {
            let mut start = vec![Part::default(); self.items.len()];
            for (at, item) in self.items.iter().enumerate() {
                start[at].marked = cut_set.contains(&item.name);
                item.inputs
                    .iter()
                    .take(usize::from(item.kind == "wsp"))
                    .for_each(|&first| start[first].taken = true);
            }
            self.wake(&mut start);
            self.value(&start, (steps, is_worst), &mut HashMap::new())[steps]
        });
        fine + (fine - coarse) / 3.0
    }

    fn is_awake(&self, item: usize, state: &State) -> bool {
        self.items[item].module.is_none_or(|module| state[module].active)
    }

    fn wake(&self, state: &mut State) {
        for (at, gate) in self.items.iter().enumerate().rev() {
            if gate.kind == "wsp" && !state[at].failed && self.is_awake(at, state) {
                let used = gate.inputs[state[at].position];
                state[used].active = true;
            }
        }
    }

    /// `None` if a restriction forbids it.
    fn fail(&self, before: &State, event: usize) -> Option<State> {
        let mut state = before.clone();
        (state[event].failed, state[event].position) = (true, 0);
        for (at, item) in self.items.iter().enumerate().filter(|(at, _)| !before[*at].failed) {
            let down: Vec<bool> = item.inputs.iter().map(|&input| state[input].failed).collect();
            let count = down.iter().filter(|&&down| down).count();
            let new = count - item.inputs.iter().filter(|&&input| before[input].failed).count();
            let is_in_order = down.is_sorted_by(|a, b| a >= b);
            let is_strict = item.kind.ends_with("-ex");
            state[at].failed |= match item.kind.trim_end_matches("-ex") {
                "and" => count == down.len(),
                "or" => count > 0,
                "vot2" => count >= 2,
                "pand" => {
                    state[at].done |= !is_in_order || is_strict && new > 1;
                    !state[at].done && count == down.len()
                }
                "por" => {
                    state[at].done |= count > usize::from(down[0]) && (is_strict || !down[0]);
                    !state[at].done && down[0]
                }
                "wsp" if down[state[at].position] => {
                    let next = (state[at].position..down.len())
                        .find(|&next| !down[next] && !state[item.inputs[next]].taken);
                    next.inspect(|&next| {
                        (state[at].position, state[item.inputs[next]].taken) = (next, true)
                    })
                    .is_none()
                }
                "seq"
                    if !is_in_order
                        || item
                            .inputs
                            .windows(2)
                            .any(|pair| pair[1] == event && !before[pair[0]].failed) =>
                {
                    return None;
                }
                "mutex" if count > 1 => return None,
                _ => false,
            };
        }
        self.wake(&mut state);
        Some(state)
    }

    /// What can happen at once: each a list of outcomes with their chances.
    fn instant(&self, state: &State) -> Vec<Vec<(f64, State)>> {
        let mut options = Vec::new();
        let changed = |mut state: State, at: usize, marked: bool| {
            (state[at].done, state[at].marked) = (true, marked);
            state
        };
        for (at, item) in self.items.iter().enumerate() {
            let (chance, part) = (item.number, &state[at]);
            let is_triggered = item.kind.ends_with("dep") && state[item.inputs[0]].failed;
            let struck = |event: usize| self.fail(state, event).filter(|_| !state[event].failed);
            match &*item.kind {
                "prob" if !part.done => options.extend(struck(at).map(|next| {
                    vec![
                        (chance, changed(next, at, false)),
                        (1.0 - chance, changed(state.clone(), at, part.marked)),
                    ]
                })),
                "pdep" if is_triggered && !part.done && item.inputs.len() == 2 => {
                    options.extend(struck(item.inputs[1]).map(|next| {
                        vec![(chance, next), (1.0 - chance, changed(state.clone(), at, false))]
                    }))
                }
                "pdep" if is_triggered && !part.done => options.push(vec![
                    (chance, changed(state.clone(), at, true)),
                    (1.0 - chance, changed(state.clone(), at, false)),
                ]),
                "fdep" | "pdep" if is_triggered && (item.kind == "fdep" || part.marked) => options
                    .extend(
                        item.inputs[1..]
                            .iter()
                            .filter_map(|&event| Some(vec![(1.0, struck(event)?)])),
                    ),
                _ => {}
            }
        }
        options
    }

    /// For each number of steps that are left.
    fn value(
        &self,
        state: &State,
        (steps, is_worst): (usize, bool),
        known: &mut HashMap<State, Rc<[f64]>>,
    ) -> Rc<[f64]> {
        if let Some(values) = known.get(state) {
            return Rc::clone(values);
        }
        let mut mix = |outcomes: &[(f64, State)]| {
            let mut sums = vec![0.0; steps + 1];
            for (weight, next) in outcomes {
                sums.iter_mut()
                    .zip(&*self.value(next, (steps, is_worst), known))
                    .for_each(|(sum, value)| *sum += weight * value);
            }
            sums
        };
        let pick = if is_worst { f64::max } else { f64::min };
        let options = self.instant(state).into_iter().map(|option| mix(&option));
        let chosen = options.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| pick(a, b)).collect());
        let values = chosen.unwrap_or_else(|| {
            if state[self.top].failed {
                let is_complete = self
                    .items
                    .iter()
                    .zip(state)
                    .all(|(item, part)| !part.marked || item.kind == "pdep");
                return vec![f64::from(is_complete); steps + 1];
            }
            let races = self.races(state);
            let (gain, half) = (mix(&races), 0.5 / steps as f64);
            let loss = half * races.iter().map(|race| race.0).sum::<f64>();
            let mut values = vec![0.0];
            (0..steps).for_each(|at| {
                values.push(
                    (values[at] * (1.0 - loss) + half * (gain[at] + gain[at + 1])) / (1.0 + loss),
                )
            });
            values
        });
        known.entry(state.clone()).or_insert(values.into()).clone()
    }

    fn races(&self, state: &State) -> Vec<(f64, State)> {
        let race = |(at, item): (usize, &Item)| {
            let rate = item.number * if self.is_awake(at, state) { 1.0 } else { item.dormancy };
            (item.kind == "lambda" && !state[at].failed && rate > 0.0).then_some(())?;
            let mut next = state.clone();
            next[at].position += 1;
            if next[at].position == item.phases {
                next = self.fail(state, at)?;
                next[at].marked = false;
            }
            Some((rate, next))
        };
        self.items.iter().enumerate().filter_map(race).collect()
    }
}

struct Maker {
    random: Rng,
    /// Whether to leave out what Storm reads otherwise or gets wrong.
    suits_storm: bool,
    lines: Vec<String>,
    events: Vec<String>,
    gates: Vec<String>,
    spares: Vec<String>,
    has_phases: bool,
}

impl Maker {
    fn add(&mut self, letter: char, text: String) -> String {
        let name = format!("{letter}{}", self.lines.len());
        self.lines.push(format!("{name} {text};\n"));
        name
    }

    fn event(&mut self) -> String {
        let dormancy = self.random.choice(["0", "0.5", "1"]).unwrap();
        let law = match self.random.u8(..20) {
            0 | 1 => "prob=0.4".into(),
            2 => "lambda=0".into(),
            3 if self.has_phases => format!("lambda=3 phases=2 dorm={dormancy}"),
            4..8 => format!("lambda=0.5 dorm={dormancy}"),
            _ => "lambda=1 dorm=0.5".into(),
        };
        let name = self.add('e', law);
        self.events.push(name.clone());
        name
    }

    fn node(&mut self, depth: usize, shared: &mut Vec<String>, is_spare: bool) -> String {
        let name = match self.random.u8(..10) {
            0 | 1 if !shared.is_empty() => return self.random.choice(&*shared).unwrap().clone(),
            roll if depth == 0 || roll < 3 || self.events.len() > 4 => self.event(),
            _ => self.gate(depth, shared, is_spare),
        };
        shared.push(name.clone());
        name
    }

    fn gate(&mut self, depth: usize, shared: &mut Vec<String>, is_spare: bool) -> String {
        let kinds =
            ["and", "or", "or", "vot2", "wsp", "wsp", "wsp", "pand", "por", "pand-ex", "por-ex"];
        let kind = kinds[self.random.usize(
            ..if !self.suits_storm {
                11
            } else if is_spare {
                7
            } else {
                9
            },
        )];
        let mut inputs = Vec::new();
        while inputs.len() < 2 || inputs.len() == 2 && self.random.u8(..3) == 0 {
            let input = match kind {
                "wsp" if !inputs.is_empty() && !self.spares.is_empty() && self.random.bool() => {
                    self.random.choice(&self.spares).unwrap().clone()
                }
                "wsp" => {
                    let depth = if self.random.bool() { 0 } else { depth - 1 };
                    let module = self.node(depth, &mut Vec::new(), true);
                    self.spares.extend((!inputs.is_empty()).then(|| module.clone()));
                    module
                }
                _ => self.node(depth - 1, shared, is_spare),
            };
            inputs.extend((!inputs.contains(&input)).then_some(input));
        }
        let name = self.add('g', format!("{kind} {}", inputs.join(" ")));
        self.gates.push(name.clone());
        name
    }
}

pub fn random_tree(seed: u64, suits_storm: bool) -> String {
    let mut random = Rng::with_seed(seed);
    // How phases wait under a restriction has a test of its own.
    let has_phases = !suits_storm && random.u8(..4) == 0;
    let [lines, events, gates, spares] = Default::default();
    let mut maker = Maker { random, suits_storm, lines, events, gates, spares, has_phases };
    let top = maker.gate(3, &mut Vec::new(), false);
    for _ in 0..maker.random.usize(..4) {
        let kind = ["fdep", "fdep", "pdep=0.3", "seq", "mutex"]
            [maker.random.usize(..if has_phases { 3 } else { 5 })];
        let mut members = maker.events.clone();
        let is_dependency = kind.contains("dep");
        members.extend(maker.gates.iter().filter(|_| !is_dependency && !suits_storm).cloned());
        maker.random.shuffle(&mut members);
        members.truncate(maker.random.usize(2..=3));
        match maker.random.u8(..4) {
            0 if is_dependency && maker.events.len() < 8 => members[0] = maker.event(),
            1 if is_dependency => members[0] = maker.random.choice(&maker.gates).unwrap().clone(),
            _ => {}
        }
        maker.add('r', format!("{kind} {}", members.join(" ")));
    }
    format!("toplevel {top};\n{}", maker.lines.concat())
}
