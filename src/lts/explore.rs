//! Builds the folded LTS of a system.

use std::ops::Range;

use super::graph::{self, Graph};
use super::interner::Interner;
use super::loops;
use super::{ChoiceId, Edge, HAZARD, Lts, Outcome, SetId, StateId, too_large};
use crate::diagnostic::{Error, Result, Warning};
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

#[derive(Clone, Copy)]
enum Origin {
    /// A stored configuration that rests.
    Rest(u32),
    /// A draw, and the first stored configuration that it was seen from.
    Draw(u32, u32),
}

/// One move of a draw.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Share {
    branch: usize,
    probability_bits: u64,
    faults: SetId,
    target: u32,
}

struct Explorer<'a, S> {
    system: &'a mut S,
    max_states: usize,
    lts: Lts,
    /// The configurations that rest, and those that a delay leads to.
    configurations: Interner<u64>,
    known: Vec<Known>,
    states: Vec<Origin>,
    /// The moves of each draw, and the draw's state.
    draws: Interner<Share>,
    draw_states: Vec<StateId>,
    fold: Fold,
}

/// The zero-time steps from one configuration.
#[derive(Default)]
struct Fold {
    /// A configuration, and as a last word the faults that fired on the way to it.
    nodes: Interner<u64>,
    steps: Vec<(u32, u32)>,
    /// Whether a node rests, draws or is at the hazard.
    ends: Vec<bool>,
    outcomes: Vec<Outcome>,
    moves: Moves,
    current: Vec<u64>,
    next: Vec<u64>,
}

pub(crate) fn explore(system: &mut impl System, max_states: usize) -> Result<Lts> {
    explore_visiting(system, max_states, |_, _| {})
}

/// Also shows `visit` each state that rests, with its configuration.
pub(crate) fn explore_visiting(
    system: &mut impl System,
    max_states: usize,
    visit: impl FnMut(StateId, &[u64]),
) -> Result<Lts> {
    let fault_count = system.fault_count();
    let mut explorer = Explorer {
        system,
        max_states,
        lts: Lts::new(fault_count),
        configurations: Interner::default(),
        known: Vec::new(),
        states: Vec::new(),
        draws: Interner::default(),
        draw_states: Vec::new(),
        fold: Fold::default(),
    };
    let outcome = explorer.run(visit);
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
    fn run(&mut self, mut visit: impl FnMut(StateId, &[u64])) -> std::result::Result<(), Failure> {
        self.lts.initial = self.choice_at(&self.system.initial())?;
        let (mut moves, mut from, mut outcomes) = (Moves::default(), Vec::new(), Vec::new());
        while let Some(&origin) = self.states.get(self.lts.state_count()) {
            match origin {
                Origin::Rest(stored) => {
                    self.configurations.get(stored).clone_into(&mut from);
                    visit(self.lts.state_count() as StateId, &from);
                    self.add_rest(&from, &mut moves, &mut outcomes)?;
                }
                Origin::Draw(draw, _) => self.add_draw(draw, &mut outcomes)?,
            }
        }
        let findings = loops::inspect(&self.lts);
        let source = |state: StateId| {
            let (Origin::Rest(stored) | Origin::Draw(_, stored)) = self.states[state as usize];
            self.configurations.get(stored).to_vec()
        };
        if let Some(Origin::Draw(draw, _)) =
            findings.trapped.map(|state| self.states[state as usize])
        {
            let possible = self
                .draws
                .get(draw)
                .iter()
                .find(|share| f64::from_bits(share.probability_bits) > 0.0);
            let target = possible.expect("the probabilities of a draw add up to 1").target;
            return Err(Failure::Timelock(self.configurations.get(target).to_vec()));
        }
        self.lts.warnings.extend(
            findings.repeatable.map(source).and_then(|from| repeatable(self.system, &from)),
        );
        Ok(())
    }

    fn add_rest(
        &mut self,
        from: &[u64],
        moves: &mut Moves,
        outcomes: &mut Vec<Outcome>,
    ) -> std::result::Result<(), Failure> {
        self.system.delays(from, moves).map_err(|e| Failure::Step(from.to_vec(), e))?;
        for race in &moves.races {
            outcomes.clear();
            self.lts.offers_choices |= moves.differ(race.moves.clone());
            for alternative in moves.alternatives(race.moves.clone()) {
                let target = moves.get(alternative.start).1;
                let state = if moves.lot(alternative.start).is_some() {
                    self.draw_of(from, moves, alternative)
                } else if race.runs_out {
                    let choice = self.choice_at(target)?;
                    outcomes.extend(self.lts.outcomes(choice));
                    continue;
                } else {
                    self.state_at(target)
                };
                outcomes.push(Outcome { state, faults: SetId::EMPTY });
            }
            let faults = self.lts.fault_sets.single(moves.get(race.moves.start).0);
            let choice = self.lts.add_choice(outcomes);
            self.lts.edges.push(Edge {
                rate: race.rate,
                faults,
                choice,
                clock: Some(race.clock as u32),
            });
        }
        let exits = self.choice_at(from)?;
        self.lts.close_state(exits);
        Ok(())
    }

    fn add_draw(
        &mut self,
        draw: u32,
        outcomes: &mut Vec<Outcome>,
    ) -> std::result::Result<(), Failure> {
        let shares = self.draws.get(draw).to_vec();
        for branch in shares.chunk_by(|a, b| a.branch == b.branch) {
            outcomes.clear();
            for share in branch {
                let target = self.configurations.get(share.target).to_vec();
                let choice = self.choice_at(&target)?;
                outcomes.extend(self.lts.outcomes(choice));
            }
            let (rate, choice) =
                (f64::from_bits(branch[0].probability_bits), self.lts.add_choice(outcomes));
            self.lts.edges.push(Edge::new(rate, branch[0].faults, choice));
        }
        self.lts.close_draw();
        Ok(())
    }

    /// The state of the draw that these moves make.
    fn draw_of(&mut self, from: &[u64], moves: &Moves, indices: Range<usize>) -> StateId {
        let share = |index: usize| {
            let lot = moves.lot(index)?;
            let (faults, target) =
                (self.lts.fault_sets.of(&lot.faults), self.store(moves.get(index).1) as u32);
            Some(Share {
                branch: lot.branch,
                probability_bits: lot.probability.to_bits(),
                faults,
                target,
            })
        };
        let shares: Vec<Share> = indices.filter_map(share).collect();
        let (draw, is_new) = self.draws.insert(&shares);
        if is_new {
            let origin = Origin::Draw(draw, self.store(from) as u32);
            self.draw_states.push(self.states.len() as StateId);
            self.states.push(origin);
        }
        self.draw_states[draw as usize]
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
            self.states.push(Origin::Rest(stored as u32));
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
            for alternative in moves.alternatives(0..moves.len()) {
                let (fault, target) = moves.get(alternative.start);
                let fired = self.lts.fault_sets.single(fault);
                let faults = self.lts.fault_sets.union(faults, fired);
                if moves.lot(alternative.start).is_some() {
                    outcomes
                        .push(Outcome { state: self.draw_of(from, moves, alternative), faults });
                    ends[node as usize] = true;
                } else {
                    steps.push((node, add(nodes, target, faults)));
                }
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
        let possible = (0..moves.len())
            .find(|&index| moves.lot(index).is_none_or(|lot| lot.probability > 0.0));
        let index = possible.expect("a trapped configuration has a step");
        path.extend(moves.explanations.iter().flatten().nth(index).cloned());
        reached = seen.insert(moves.get(index).1);
    }
    let cycle = &path[reached.0 as usize..];
    let error = Error::input("time cannot pass: steps follow each other for ever")
        .note("this cycle has no exit:", graph::numbered(cycle, MOST_SHOWN))
        .help("give one transition of the cycle an `after`, or a guard that becomes false");
    Ok(match cycle.iter().find_map(|step| step.changes.first()) {
        Some(change) => error.at(&change.place),
        None => error,
    })
}

/// Points at a draw that choices can bring about again and again in one instant.
fn repeatable(system: &mut impl System, from: &[u64]) -> Option<Warning> {
    let mut moves = Moves::explained();
    system.steps(from, &mut moves).ok()?;
    let index = (0..moves.len()).find(|&index| moves.lot(index).is_some())?;
    let warning = moves.explanations?[index].changes.first()?.place.warning(
        "choices can repeat a probabilistic branch of this step any number of times while no time passes, so the worst case gets the outcome it wants",
    );
    Some(warning.help("if the demands are meant to come one by one, put a delay between them"))
}
