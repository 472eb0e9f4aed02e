//! The part of exploration that threads do side by side. It reads the atlas and changes nothing, so
//! what it finds does not depend on their number.

use std::ops::Range;

use super::atlas::{Atlas, DEAD_END, Origin, encode_draw};
use super::graph;
use super::interner::Interner;
use super::{FaultSets, HAZARD, SetId, StateId};
use crate::diagnostic::Error;
use crate::semantics::{Moves, System};

pub(super) enum Failure {
    /// A step from this configuration is wrong.
    Step(Vec<u64>, Error),
    /// From this configuration, neither can time pass nor the hazard be reached.
    Timelock(Vec<u64>),
    TooManyStates,
    TooManyBytes,
}

/// Somewhere that a step or a delay leads. A range is part of a sheet's words.
#[derive(Clone)]
pub(super) enum End {
    State(StateId),
    /// A stored configuration, from which steps go on.
    Steps(u32),
    NewRest(Range<u32>),
    NewSteps(Range<u32>),
    /// A draw, and the configuration that it is made in.
    NewDraw(Range<u32>, Range<u32>),
}

/// An edge, whose alternatives are the next `ends` of its sheet.
pub(super) struct Draft {
    pub rate: f64,
    pub faults: SetId,
    pub clock: Option<u32>,
    pub ends: u32,
}

/// What one thread found for some states or configurations.
pub(super) struct Sheet {
    pub words: Vec<u64>,
    pub fault_sets: FaultSets,
    /// Each with the faults that fire on the way.
    pub ends: Vec<(End, SetId)>,
    pub drafts: Vec<Draft>,
    /// For each state its drafts, or for each configuration its ends.
    pub counts: Vec<u32>,
    pub offers_choices: bool,
}

pub(super) struct Surveyor<'a, S> {
    pub system: S,
    pub sheet: Sheet,
    atlas: &'a Atlas,
    /// The configurations that one fold may hold.
    room: usize,
    moves: Moves,
    fold: Fold,
}

/// The zero-time steps from one configuration.
#[derive(Default)]
struct Fold {
    /// A configuration, and as a last word the faults that fired on the way to it.
    nodes: Interner<u64>,
    steps: Vec<(u32, u32)>,
    /// Whether a node rests, draws or ends the run.
    ends: Vec<bool>,
    current: Vec<u64>,
    next: Vec<u64>,
}

impl Sheet {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.ends[..]) + size_of_val(&self.drafts[..])
    }

    fn keep(&mut self, words: &[u64]) -> Range<u32> {
        self.words.extend_from_slice(words);
        (self.words.len() - words.len()) as u32..self.words.len() as u32
    }

    fn rest(&mut self, atlas: &Atlas, configuration: &[u64]) -> End {
        let known = atlas.configurations.find(configuration).and_then(|stored| atlas.state(stored));
        known.map_or_else(|| End::NewRest(self.keep(configuration)), End::State)
    }

    fn steps(&mut self, atlas: &Atlas, configuration: &[u64]) -> End {
        let known = atlas.configurations.find(configuration);
        known.map_or_else(|| End::NewSteps(self.keep(configuration)), End::Steps)
    }

    fn draw(&mut self, atlas: &Atlas, from: &[u64], moves: &Moves, indices: Range<usize>) -> End {
        let first = self.words.len();
        encode_draw(moves, indices, &mut self.words);
        if let Some(state) = atlas.draw_state(&self.words[first..]) {
            self.words.truncate(first);
            return End::State(state);
        }
        End::NewDraw(first as u32..self.words.len() as u32, self.keep(from))
    }
}

impl<'a, S: System> Surveyor<'a, S> {
    pub fn new(system: S, atlas: &'a Atlas, room: usize) -> Self {
        let sheet = Sheet {
            words: Vec::new(),
            fault_sets: FaultSets::new(system.fault_count()),
            ends: Vec::new(),
            drafts: Vec::new(),
            counts: Vec::new(),
            offers_choices: false,
        };
        Self { system, sheet, atlas, room, moves: Moves::default(), fold: Fold::default() }
    }

    /// Lists the edges of a state.
    pub fn edges(&mut self, state: StateId) -> Result<(), Failure> {
        let before = self.sheet.drafts.len();
        match (self.atlas.origins[state as usize], self.atlas.configuration(state)) {
            (Origin::Draw(draw, _), _) => self.branches(draw),
            (_, Some(from)) => self.races(from)?,
            _ => {}
        }
        self.sheet.counts.push((self.sheet.drafts.len() - before) as u32);
        Ok(())
    }

    fn races(&mut self, from: &[u64]) -> Result<(), Failure> {
        let Self { system, sheet, atlas, moves, .. } = self;
        system.delays(from, moves).map_err(|error| Failure::Step(from.to_vec(), error))?;
        for race in &moves.races {
            let before = sheet.ends.len();
            sheet.offers_choices |= race.moves.len() > 1 && moves.differ(race.moves.clone());
            for alternative in moves.alternatives(race.moves.clone()) {
                let target = moves.get(alternative.start).1;
                let end = match moves.lot(alternative.start) {
                    Some(_) => sheet.draw(atlas, from, moves, alternative),
                    None if race.runs_out => sheet.steps(atlas, target),
                    None => sheet.rest(atlas, target),
                };
                sheet.ends.push((end, SetId::EMPTY));
            }
            sheet.drafts.push(Draft {
                rate: race.rate,
                faults: sheet.fault_sets.single(moves.get(race.moves.start).0),
                clock: Some(race.clock as u32),
                ends: (sheet.ends.len() - before) as u32,
            });
        }
        Ok(())
    }

    fn branches(&mut self, draw: u32) {
        let Self { sheet, atlas, .. } = self;
        for branch in atlas.shares(draw).chunk_by(|a, b| a.branch == b.branch) {
            for share in branch {
                let end = sheet.steps(atlas, share.target);
                sheet.ends.push((end, SetId::EMPTY));
            }
            sheet.drafts.push(Draft {
                rate: branch[0].probability,
                faults: sheet.fault_sets.of(&branch[0].faults),
                clock: None,
                ends: branch.len() as u32,
            });
        }
    }

    /// Lists where the steps from a stored configuration can end.
    pub fn outcomes(&mut self, stored: u32) -> Result<(), Failure> {
        let Self { system, sheet, atlas, room, moves, fold } = self;
        let Fold { nodes, steps, ends, current, next } = fold;
        let (start, before) = (atlas.configurations.get(stored), sheet.ends.len());
        let mut add = |nodes: &mut Interner<u64>, configuration: &[u64], faults: SetId| {
            configuration.clone_into(next);
            next.push(u64::from(faults.0));
            nodes.insert(next).0
        };
        nodes.clear();
        steps.clear();
        ends.clear();
        add(nodes, start, SetId::EMPTY);
        while ends.len() < nodes.len() {
            if nodes.len() > *room {
                return Err(Failure::TooManyStates);
            }
            let node = ends.len() as u32;
            nodes.get(node).clone_into(current);
            let (from, faults) = (&current[..start.len()], SetId(current[start.len()] as u32));
            let options =
                system.steps(from, moves).map_err(|error| Failure::Step(from.to_vec(), error))?;
            let mut found = [
                options.hazard.then_some(End::State(HAZARD)),
                options.dead_end.then(|| sheet.rest(atlas, DEAD_END)),
                options.rests.then(|| sheet.rest(atlas, from)),
            ];
            let mut can_end = found.iter().any(Option::is_some);
            sheet.ends.extend(found.iter_mut().filter_map(|end| Some((end.take()?, faults))));
            sheet.offers_choices |=
                moves.len() > 0 && can_end || moves.len() > 1 && moves.differ(0..moves.len());
            for alternative in moves.alternatives(0..moves.len()) {
                let (fault, target) = moves.get(alternative.start);
                let fired = sheet.fault_sets.single(fault);
                let faults = sheet.fault_sets.union(faults, fired);
                if moves.lot(alternative.start).is_some() {
                    let end = sheet.draw(atlas, from, moves, alternative);
                    sheet.ends.push((end, faults));
                    can_end = true;
                } else {
                    steps.push((node, add(nodes, target, faults)));
                }
            }
            ends.push(can_end);
        }
        sheet.counts.push((sheet.ends.len() - before) as u32);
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
