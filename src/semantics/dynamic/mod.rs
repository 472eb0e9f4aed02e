//! The steps of a dynamic fault tree, with Storm's semantics. `docs/dynamic.md` states them.
//!
//! An event fails by itself or through a dependency, and the gates follow at once. Dependencies that
//! wait act one by one before time passes, and their order is a choice.

mod cell;
mod conflicts;
mod describe;
mod program;
mod propagate;
mod relevance;
mod symmetry;

use super::{Explanation, FaultId, Lot, Moves, Options, Race, System};
use crate::diagnostic::{Result, Warning};
use crate::model::dynamic::{Kind, Life};
use cell::{Cell, SPARE_BITS, Status};
pub(crate) use program::Program;
use propagate::Propagation;
use relevance::Relevance;

/// What becomes of the wanted faults. All others stop firing once they cannot affect anything.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// They only keep firing.
    Show,
    /// The top event is the hazard if they have all fired by then.
    Require,
    /// The same, but the run goes on while they can still fire.
    Follow,
}

/// How a run stands, in the spare bits of its configuration.
const OPEN: u64 = 0;
/// Time has passed since the top event.
const LATE: u64 = 1;
const LOST: u64 = 2;
const STANDING: u64 = (1 << SPARE_BITS) - 1;

pub(crate) struct Stepper<'a> {
    program: &'a Program,
    aim: Aim,
    wanted: &'a [FaultId],
    before: Vec<Cell>,
    next: Propagation<'a>,
    relevance: Relevance,
    buffer: Vec<Cell>,
    words: Vec<u64>,
}

impl<'a> Stepper<'a> {
    /// `wanted` is sorted.
    pub fn new(program: &'a Program, aim: Aim, wanted: &'a [FaultId]) -> Self {
        Self {
            program,
            aim,
            wanted,
            before: Vec::new(),
            next: Propagation::new(program),
            relevance: Relevance::default(),
            buffer: Vec::new(),
            words: Vec::new(),
        }
    }

    /// If all wanted faults have fired in a configuration, whether the top event has happened.
    pub fn verdict(&mut self, configuration: &[u64]) -> Option<bool> {
        self.program.layout.unpack(configuration, &mut self.before);
        self.is_complete().then(|| self.before[self.program.dft.top].has_failed())
    }

    fn is_complete(&self) -> bool {
        self.aim == Aim::Show || !self.before.iter().any(|cell| cell.is_wanted())
    }

    /// Packs the next cells into `words`, in the one form that all configurations like them have.
    fn finish(&mut self, mut standing: u64) {
        let (Program { dft, layout, symmetries, .. }, cells) = (self.program, &mut self.next.cells);
        let mut is_lost = self.aim != Aim::Follow && cells[dft.top].is_gone();
        for (cell, element) in
            cells.iter_mut().zip(&dft.elements).filter(|(cell, _)| cell.is_wanted())
        {
            let is_fixed = matches!(element.kind, Kind::Event { life: Life::Fixed(_), .. });
            if !cell.is_working() || is_fixed && cell.status() != Status::Working(0) {
                cell.set_wanted(false);
                is_lost |= self.aim != Aim::Show;
            }
        }
        if is_lost {
            cells.fill(Cell::default());
            standing = LOST;
        }
        self.relevance.forget(self.program, cells);
        symmetry::normalise(symmetries, cells, &mut self.buffer);
        layout.pack(cells, &mut self.words);
        self.words[0] |= standing;
    }

    /// Whether the restrictions on an event itself let it fail.
    fn may_fail(&self, event: usize) -> bool {
        let links = &self.program.links[event];
        self.before[event].is_working()
            && links.earlier.iter().all(|&earlier| self.before[earlier].has_failed())
    }

    /// Adds the move that `next` has made because of a cause.
    fn push(
        &mut self,
        cause: usize,
        fired: Option<FaultId>,
        lot: Option<&Lot>,
        standing: u64,
        moves: &mut Moves,
    ) {
        let element = &self.program.dft.elements[cause];
        let explanation = moves.explanations.is_some().then(|| {
            let happening = match (element.kind, self.next.cells[cause].status()) {
                (_, Status::Failed) => "fails",
                (Kind::Event { life: Life::Phases { .. }, .. }, _) => "ages",
                (Kind::Event { .. }, _) => "holds",
                (_, Status::Gone) if lot.is_some_and(|lot| lot.branch > 0) => "has no effect",
                _ => "takes effect",
            };
            let changes =
                describe::changes(self.program, &self.before, &self.next.cells, Some(cause));
            Explanation { changes, ..Explanation::of_delay(&element.name, happening) }
        });
        if self.next.cells[cause].has_failed() {
            self.next.cells[cause].set_wanted(false);
        }
        self.finish(standing);
        moves.push(fired, lot, &self.words, || explanation.unwrap_or_default());
    }

    /// The event that a dependency or a fixed probability is about to fail, and the chance of that.
    fn threat(&self, cause: usize) -> Option<(usize, f64)> {
        let element = &self.program.dft.elements[cause];
        match (element.kind, self.before[cause].status()) {
            (Kind::Event { life: Life::Fixed(probability), .. }, Status::Working(0)) => {
                Some((cause, probability))
            }
            (Kind::Dependency { probability }, Status::Working(_))
                if self.before[element.inputs[0]].has_failed() =>
            {
                Some((element.inputs[1], probability))
            }
            _ => None,
        }
    }

    fn instant_moves(&mut self, standing: u64, moves: &mut Moves) {
        let (mut causes, mut waiting) = (Vec::new(), Vec::new());
        for (cause, reach) in &self.program.instant {
            if let Some((event, probability)) = self.threat(*cause) {
                let is_unwatched = self.program.links[event].restrictions.is_empty();
                let can_act = self.may_fail(event)
                    && (is_unwatched || self.next.change(&self.before, event, Status::Failed));
                causes.push((*cause, event, probability));
                waiting.push((reach, can_act));
            }
        }
        for position in conflicts::worth_trying(&waiting) {
            let (cause, event, probability) = causes[position];
            let faults = Vec::from_iter(self.program.dft.elements[cause].fault());
            let lot = (cause == event || probability < 1.0).then_some(Lot {
                draw: cause,
                branch: 0,
                probability,
                faults,
            });
            self.next.change(&self.before, event, Status::Failed);
            self.push(cause, None, lot.as_ref(), standing, moves);
            if lot.is_some() {
                self.next.change(
                    &self.before,
                    cause,
                    if cause == event { Status::Working(1) } else { Status::Gone },
                );
                let lot = Lot {
                    draw: cause,
                    branch: 1,
                    probability: 1.0 - probability,
                    faults: Vec::new(),
                };
                self.push(cause, None, Some(&lot), standing, moves);
            }
        }
    }
}

impl System for Stepper<'_> {
    fn fork(&self) -> Self {
        Self::new(self.program, self.aim, self.wanted)
    }

    fn join(&mut self, _: Self) {}

    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }

    fn fault_count(&self) -> usize {
        self.program.dft.fault_count
    }

    fn initial(&self) -> Vec<u64> {
        let mut own = self.fork();
        own.next.start();
        for (cell, element) in own.next.cells.iter_mut().zip(&self.program.dft.elements) {
            cell.set_wanted(
                element.fault().is_some_and(|fault| self.wanted.binary_search(&fault).is_ok()),
            );
        }
        own.finish(OPEN);
        own.words
    }

    fn steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<Options> {
        moves.clear();
        let standing = from[0] & STANDING;
        self.program.layout.unpack(from, &mut self.before);
        self.instant_moves(standing, moves);
        let (is_settled, has_failed) =
            (moves.len() == 0, self.before[self.program.dft.top].has_failed());
        let hazard = is_settled && has_failed && standing == OPEN && self.is_complete();
        let dead_end =
            standing == LOST || is_settled && has_failed && !hazard && self.aim != Aim::Follow;
        Ok(Options { hazard, dead_end, rests: is_settled && !hazard && !dead_end })
    }

    fn delays(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        moves.clear();
        let Program { dft, layout, timed, .. } = self.program;
        layout.unpack(from, &mut self.before);
        let standing = if self.before[dft.top].has_failed() { LATE } else { OPEN };
        for &event in timed {
            let (
                Kind::Event { fault, life: Life::Phases { count, rate }, dormancy },
                Status::Working(phase),
            ) = (dft.elements[event].kind, self.before[event].status())
            else {
                continue;
            };
            let rate =
                if self.program.is_active(event, &self.before) { rate } else { rate * dormancy };
            let runs_out = phase + 1 == count;
            let status = if runs_out { Status::Failed } else { Status::Working(phase + 1) };
            if rate > 0.0 && self.may_fail(event) && self.next.change(&self.before, event, status) {
                self.push(event, runs_out.then_some(fault), None, standing, moves);
                let last = moves.len() - 1..moves.len();
                moves.races.push(Race {
                    rate,
                    clock: fault,
                    fault: Some(fault),
                    runs_out,
                    moves: last,
                });
            }
        }
        Ok(())
    }

    fn describe(&self, configuration: &[u64]) -> Vec<String> {
        let mut cells = Vec::new();
        self.program.layout.unpack(configuration, &mut cells);
        match configuration[0] & STANDING {
            LOST => vec!["the hazard can no longer happen".to_owned()],
            _ => describe::configuration(self.program, &cells),
        }
    }

    fn variety(&self, sample: &[&[u64]]) -> Vec<(String, usize)> {
        describe::variety(self.program, sample)
    }
}
