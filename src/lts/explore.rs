//! Builds the folded LTS of a system.

use super::graph::{self, Graph};
use super::interner::Interner;
use super::{ChoiceId, Edge, HAZARD, Lts, Outcome, SetId, StateId, too_large};
use crate::diagnostic::{Error, Result};
use crate::semantics::{Moves, System};

/// How many outcomes all choices may hold, for each state that is allowed.
const OUTCOMES_PER_STATE: usize = 16;

enum Failure {
    /// A step from this configuration is wrong.
    Step(Vec<u64>, Error),
    /// From this configuration, neither can time pass nor the hazard be reached.
    Timelock(Vec<u64>),
    TooLarge,
}

/// What is known of a stored configuration.
#[derive(Clone, Copy, Default)]
struct Known {
    choice: Option<ChoiceId>,
    state: Option<StateId>,
}

struct Explorer<'a, S> {
    system: &'a mut S,
    max_states: usize,
    lts: Lts,
    /// The configurations that rest, and those that a delay leads to.
    configurations: Interner<u64>,
    known: Vec<Known>,
    /// The configuration of each state.
    states: Vec<u32>,
    fold: Fold,
}

/// The zero-time steps from one configuration.
#[derive(Default)]
struct Fold {
    /// A configuration, and as a last word the faults that fired on the way to it.
    nodes: Interner<u64>,
    steps: Vec<(u32, u32)>,
    /// Whether a node rests or is at the hazard.
    ends: Vec<bool>,
    outcomes: Vec<Outcome>,
    moves: Moves,
    current: Vec<u64>,
    next: Vec<u64>,
}

pub(crate) fn explore(
    system: &mut impl System,
    fault_count: usize,
    max_states: usize,
) -> Result<Lts> {
    let mut explorer = Explorer {
        system,
        max_states,
        lts: Lts::new(fault_count),
        configurations: Interner::default(),
        known: Vec::new(),
        states: Vec::new(),
        fold: Fold::default(),
    };
    let outcome = explorer.run();
    let lts = explorer.lts;
    match outcome {
        Ok(()) => Ok(lts),
        Err(Failure::TooLarge) => Err(too_large("configurations", max_states)),
        Err(Failure::Step(at, error)) => Err(Graph::locate(error, system, &at, max_states)),
        Err(Failure::Timelock(at)) => {
            Err(Graph::locate(timelock(system, &at)?, system, &at, max_states))
        }
    }
}

impl<S: System> Explorer<'_, S> {
    fn run(&mut self) -> std::result::Result<(), Failure> {
        self.lts.initial = self.choice_at(&self.system.initial())?;
        let (mut moves, mut from, mut outcomes) = (Moves::default(), Vec::new(), Vec::new());
        while let Some(&stored) = self.states.get(self.lts.state_count()) {
            self.configurations.get(stored).clone_into(&mut from);
            self.system.delays(&from, &mut moves).map_err(|e| Failure::Step(from.clone(), e))?;
            for race in &moves.races {
                outcomes.clear();
                self.lts.offers_choices |= moves.differ(race.moves.clone());
                for (_, target) in race.moves.clone().map(|index| moves.get(index)) {
                    if race.runs_out {
                        let choice = self.choice_at(target)?;
                        outcomes.extend(self.lts.outcomes(choice));
                    } else {
                        outcomes
                            .push(Outcome { state: self.state_at(target), faults: SetId::EMPTY });
                    }
                }
                let faults = self.lts.fault_sets.single(moves.get(race.moves.start).0);
                let choice = self.lts.add_choice(&mut outcomes);
                self.lts.edges.push(Edge { rate: race.rate, faults, choice });
            }
            let exits = self.choice_at(&from)?;
            self.lts.close_state(exits);
        }
        Ok(())
    }

    fn store(&mut self, configuration: &[u64]) -> usize {
        let (stored, is_new) = self.configurations.insert(configuration);
        if is_new {
            self.known.push(Known::default());
        }
        stored as usize
    }

    fn state_at(&mut self, configuration: &[u64]) -> StateId {
        let stored = self.store(configuration);
        *self.known[stored].state.get_or_insert_with(|| {
            self.states.push(stored as u32);
            (self.states.len() - 1) as StateId
        })
    }

    fn choice_at(&mut self, configuration: &[u64]) -> std::result::Result<ChoiceId, Failure> {
        let stored = self.store(configuration);
        if let Some(choice) = self.known[stored].choice {
            return Ok(choice);
        }
        if self.lts.choices.item_count() > self.max_states.saturating_mul(OUTCOMES_PER_STATE) {
            return Err(Failure::TooLarge);
        }
        let mut fold = std::mem::take(&mut self.fold);
        self.follow_steps(configuration, &mut fold)?;
        let choice = self.lts.add_choice(&mut fold.outcomes);
        self.fold = fold;
        Ok(*self.known[stored].choice.insert(choice))
    }

    fn follow_steps(&mut self, start: &[u64], fold: &mut Fold) -> std::result::Result<(), Failure> {
        let Fold { nodes, steps, ends, outcomes, moves, current, next } = fold;
        let mut add = |nodes: &mut Interner<u64>, configuration: &[u64], faults: SetId| {
            configuration.clone_into(next);
            next.push(u64::from(faults.0));
            nodes.insert(next).0
        };
        nodes.clear();
        steps.clear();
        ends.clear();
        outcomes.clear();
        add(nodes, start, SetId::EMPTY);
        while ends.len() < nodes.len() {
            if nodes.len() + self.configurations.len() > self.max_states {
                return Err(Failure::TooLarge);
            }
            let node = ends.len() as u32;
            nodes.get(node).clone_into(current);
            let (from, faults) = (&current[..start.len()], SetId(current[start.len()] as u32));
            let options =
                self.system.steps(from, moves).map_err(|e| Failure::Step(from.to_vec(), e))?;
            outcomes.extend(options.hazard.then_some(Outcome { state: HAZARD, faults }));
            outcomes.extend(options.rests.then(|| Outcome { state: self.state_at(from), faults }));
            ends.push(options.hazard || options.rests);
            self.lts.offers_choices |=
                moves.differ(0..moves.len()) || moves.len() > 0 && ends[node as usize];
            for (fault, target) in (0..moves.len()).map(|index| moves.get(index)) {
                let fired = self.lts.fault_sets.single(fault);
                steps.push((node, add(nodes, target, self.lts.fault_sets.union(faults, fired))));
            }
        }
        match trapped(steps, ends) {
            Some(node) => Err(Failure::Timelock(nodes.get(node)[..start.len()].to_vec())),
            None => Ok(()),
        }
    }
}

/// The first node from which no end can be reached.
fn trapped(steps: &mut [(u32, u32)], ends: &mut [bool]) -> Option<u32> {
    if steps.iter().all(|(from, to)| from < to) {
        return None;
    }
    steps.iter_mut().for_each(|step| *step = (step.1, step.0));
    steps.sort_unstable();
    graph::spread(ends, |node| {
        let first = steps.partition_point(|step| step.0 < node);
        steps[first..].iter().take_while(move |step| step.0 == node).map(|step| step.1)
    });
    ends.iter().position(|escapes| !escapes).map(|node| node as u32)
}

/// Follows steps from a trapped configuration until they repeat, and blames that cycle.
fn timelock(system: &mut impl System, trapped: &[u64]) -> Result<Error> {
    const MOST_SHOWN: usize = 20;
    let (mut seen, mut moves, mut path) = (Interner::default(), Moves::explained(), Vec::new());
    let mut reached = seen.insert(trapped);
    while reached.1 {
        system.steps(seen.get(reached.0), &mut moves)?;
        path.extend(moves.explanations.iter().flatten().next().cloned());
        reached = seen.insert(moves.get(0).1);
    }
    let cycle = &path[reached.0 as usize..];
    let error = Error::input("time cannot pass: steps follow each other for ever")
        .note("this cycle has no exit:", graph::numbered(cycle, MOST_SHOWN))
        .help("give one transition of the cycle an `after`, or a guard that becomes false");
    Ok(match cycle[0].changes.first() {
        Some(change) => error.at(&change.place),
        None => error,
    })
}
