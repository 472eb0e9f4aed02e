//! Forgets what can no longer affect the top event or a wanted fault, so that configurations merge.

use super::Program;
use super::cell::{Cell, Claim, Status};
use crate::model::dynamic::Kind;

const STATUS: u8 = 1;
const CLAIM: u8 = 2;

#[derive(Default)]
pub(super) struct Relevance {
    /// For each element, the parts of its cell that are needed.
    needed: Vec<u8>,
    pending: Vec<(usize, u8)>,
}

impl Relevance {
    pub fn forget(&mut self, program: &Program, cells: &mut [Cell]) {
        self.needed.clear();
        self.needed.resize(cells.len(), 0);
        self.need(program.dft.top, STATUS);
        (0..cells.len())
            .filter(|&event| cells[event].is_wanted())
            .for_each(|event| self.need(event, STATUS));
        while let Some((element, part)) = self.pending.pop() {
            match (part, cells[element].status()) {
                (CLAIM, _) => self.follow_claim(program, cells, element),
                (_, Status::Working(detail)) => {
                    self.follow_status(program, cells, element, detail as usize)
                }
                _ => {}
            }
        }
        for (cell, needed) in cells.iter_mut().zip(&self.needed) {
            if needed & STATUS == 0 {
                cell.set_status(Status::Gone);
            }
            if needed & CLAIM == 0 {
                cell.set_claim(Claim::Active);
            }
        }
    }

    fn need(&mut self, element: usize, part: u8) {
        if self.needed[element] & part == 0 {
            self.needed[element] |= part;
            self.pending.push((element, part));
        }
    }

    fn need_all(&mut self, elements: &[usize]) {
        elements.iter().for_each(|&element| self.need(element, STATUS));
    }

    fn follow_status(&mut self, program: &Program, cells: &[Cell], index: usize, detail: usize) {
        let (element, links) = (&program.dft.elements[index], &program.links[index]);
        match element.kind {
            Kind::Event { dormancy, .. } => {
                for others in [&links.dependencies, &links.earlier, &links.rivals] {
                    self.need_all(others);
                }
                links
                    .restrictions
                    .iter()
                    .for_each(|&rule| self.need_all(&program.dft.elements[rule].inputs));
                element
                    .dormant_in
                    .filter(|_| dormancy < 1.0)
                    .into_iter()
                    .for_each(|module| self.need(module, CLAIM));
            }
            Kind::Spare => {
                self.need(element.inputs[detail], STATUS);
                for &spare in element.inputs[detail + 1..]
                    .iter()
                    .filter(|&&spare| cells[spare].claim() == Claim::Free)
                {
                    self.need(spare, STATUS);
                    self.need(spare, CLAIM);
                }
                element.dormant_in.into_iter().for_each(|module| self.need(module, CLAIM));
            }
            _ => self.need_all(&element.inputs),
        }
    }

    /// A claim is changed by the gates that use the module or can still take it.
    fn follow_claim(&mut self, program: &Program, cells: &[Cell], module: usize) {
        let claim = cells[module].claim();
        for &gate in program.links[module].claimants.iter().filter(|_| claim != Claim::Active) {
            if let Status::Working(used) = cells[gate].status() {
                let inputs = &program.dft.elements[gate].inputs[used as usize..];
                if inputs[0] == module || claim == Claim::Free && inputs.contains(&module) {
                    self.need(gate, STATUS);
                }
            }
        }
    }
}
