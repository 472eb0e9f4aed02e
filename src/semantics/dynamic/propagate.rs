//! What one failure does to the gates above it, and to their spares.

use fixedbitset::FixedBitSet;

use super::Program;
use super::cell::{Cell, Claim, Status};
use crate::model::dynamic::{Kind, Life};

/// The cells of the next configuration, while they change.
pub(super) struct Propagation<'a> {
    program: &'a Program,
    pub cells: Vec<Cell>,
    /// The elements to look at again. Inputs come first, so a gate sees all that failed together.
    stale: FixedBitSet,
}

impl<'a> Propagation<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, cells: Vec::new(), stale: FixedBitSet::with_capacity(program.links.len()) }
    }

    /// Sets the cells to those at time zero.
    pub fn start(&mut self) {
        let Program { dft, links, .. } = self.program;
        self.cells = vec![Cell::default(); links.len()];
        for ((cell, element), links) in self.cells.iter_mut().zip(&dft.elements).zip(links) {
            cell.set_status(if element.kind.is_restriction() {
                Status::Gone
            } else {
                Status::Working(0)
            });
            cell.set_claim(if links.claimants.is_empty() { Claim::Active } else { Claim::Free });
        }
        for (gate, element) in
            dft.elements.iter().enumerate().filter(|(_, gate)| gate.kind == Kind::Spare)
        {
            self.take(element.inputs[0], gate);
        }
        self.stale.insert_range(..);
        self.settle(&self.cells.clone());
    }

    /// Changes one element of `before`. False if a restriction forbids what follows.
    pub fn change(&mut self, before: &[Cell], element: usize, status: Status) -> bool {
        let Program { dft, links, .. } = self.program;
        before.clone_into(&mut self.cells);
        self.set(element, status);
        self.stale.insert(element);
        self.settle(before);
        let is_new =
            |&member: &usize| self.cells[member].has_failed() && !before[member].has_failed();
        let is_broken = |&rule: &usize| match (dft.elements[rule].kind, &dft.elements[rule].inputs)
        {
            (Kind::Sequence, members) => {
                members.windows(2).any(|pair| is_new(&pair[1]) && !self.cells[pair[0]].has_failed())
            }
            (_, members) => {
                members.iter().any(is_new)
                    && members.iter().filter(|&&member| self.cells[member].has_failed()).count() > 1
            }
        };
        !links[element].restrictions.iter().any(is_broken)
    }

    fn set(&mut self, element: usize, status: Status) {
        let cell = &mut self.cells[element];
        cell.set_status(status);
        if cell.has_failed() && cell.claim() == Claim::Free {
            cell.set_claim(Claim::Taken);
        }
        if !cell.is_working() {
            self.program.links[element]
                .listeners
                .iter()
                .for_each(|&listener| self.stale.insert(listener));
        }
    }

    fn settle(&mut self, before: &[Cell]) {
        while let Some(element) = self.stale.minimum() {
            self.stale.remove(element);
            if let Status::Working(detail) = self.cells[element].status() {
                let status = self.judge(element, detail, before);
                self.set(element, status);
            }
        }
    }

    fn judge(&mut self, element: usize, detail: u32, before: &[Cell]) -> Status {
        let (inputs, links) =
            (&self.program.dft.elements[element].inputs, &self.program.links[element]);
        let cells = &self.cells;
        let count = |inputs: &[usize], test: fn(Cell) -> bool| {
            inputs.iter().filter(|&&input| test(cells[input])).count()
        };
        let failed = count(inputs, Cell::has_failed);
        let has_tie =
            || failed > 1 + inputs.iter().filter(|&&input| before[input].has_failed()).count();
        let (is_gone, has_failed) = match self.program.dft.elements[element].kind {
            Kind::Event { life, .. } => {
                let is_spent = life == Life::Never || matches!(life, Life::Fixed(_)) && detail > 0;
                let is_barred = count(&links.earlier, Cell::is_gone)
                    + count(&links.rivals, Cell::has_failed)
                    > 0;
                (is_barred || is_spent && count(&links.dependencies, Cell::is_working) == 0, false)
            }
            Kind::Constant(value) => (!value, value),
            Kind::AtLeast(needed) => {
                (inputs.len() - count(inputs, Cell::is_gone) < needed, failed >= needed)
            }
            Kind::PriorityAnd { is_strict } => (
                count(&inputs[failed..], Cell::is_working) < inputs.len() - failed
                    || is_strict && has_tie(),
                failed == inputs.len(),
            ),
            Kind::PriorityOr { is_strict } => match cells[inputs[0]].status() {
                Status::Failed => (is_strict && failed > 1, true),
                first => (first == Status::Gone || failed > 0, false),
            },
            Kind::Spare => return self.judge_spare(element, detail as usize),
            Kind::Dependency { .. } => (cells[inputs[0]].is_gone(), false),
            Kind::Sequence | Kind::Exclusion => (true, false),
        };
        match (is_gone, has_failed) {
            (true, _) => Status::Gone,
            (_, true) => Status::Failed,
            _ => Status::Working(detail),
        }
    }

    fn judge_spare(&mut self, gate: usize, mut used: usize) -> Status {
        let inputs = &self.program.dft.elements[gate].inputs;
        if self.cells[inputs[used]].has_failed() {
            match (used + 1..inputs.len())
                .find(|&next| self.cells[inputs[next]].claim() == Claim::Free)
            {
                Some(next) => used = next,
                None => return Status::Failed,
            }
            self.take(inputs[used], gate);
        }
        // A dormant gate must still know what to wake.
        if self.cells[inputs[used]].is_gone() && self.program.is_active(gate, &self.cells) {
            Status::Gone
        } else {
            Status::Working(used as u32)
        }
    }

    fn take(&mut self, module: usize, gate: usize) {
        if self.cells[module].claim() == Claim::Free {
            self.cells[module].set_claim(Claim::Taken);
        }
        let (mut next, mut waking) =
            (self.program.is_active(gate, &self.cells).then_some(module), Vec::new());
        while let Some(module) = next {
            self.cells[module].set_claim(Claim::Active);
            for &sleeper in &self.program.links[module].sleepers {
                if let Status::Working(used) = self.cells[sleeper].status() {
                    waking.push(self.program.dft.elements[sleeper].inputs[used as usize]);
                }
            }
            waking.retain(|&module| self.cells[module].claim() != Claim::Active);
            next = waking.pop();
        }
    }
}
