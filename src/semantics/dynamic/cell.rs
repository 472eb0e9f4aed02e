//! What a configuration holds of one element, and how the cells are packed into words.

use crate::model::dynamic::{Dft, Kind, Life};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    /// It will never fail, or nothing depends on it any more.
    Gone,
    Failed,
    /// For an event its phase, or 1 once its probability has been drawn. For a spare gate, the input in use.
    Working(u32),
}

/// For an input of a spare gate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    Active,
    /// No gate can take it any more, but it is still dormant.
    Taken,
    Free,
}

/// From the lowest bits: the claim, whether its fault is wanted, and the status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(super) struct Cell(u32);

const CLAIM: u32 = 0b11;
const WANTED: u32 = 0b100;
const STATUS_SHIFT: u32 = 3;

impl Cell {
    pub fn status(self) -> Status {
        match self.0 >> STATUS_SHIFT {
            0 => Status::Gone,
            1 => Status::Failed,
            detail => Status::Working(detail - 2),
        }
    }

    pub fn is_working(self) -> bool {
        self.0 >> STATUS_SHIFT >= 2
    }

    pub fn has_failed(self) -> bool {
        self.status() == Status::Failed
    }

    pub fn is_gone(self) -> bool {
        self.status() == Status::Gone
    }

    pub fn set_status(&mut self, status: Status) {
        let code = match status {
            Status::Gone => 0,
            Status::Failed => 1,
            Status::Working(detail) => detail + 2,
        };
        self.0 = self.0 & (CLAIM | WANTED) | code << STATUS_SHIFT;
    }

    pub fn claim(self) -> Claim {
        match self.0 & CLAIM {
            0 => Claim::Active,
            1 => Claim::Taken,
            _ => Claim::Free,
        }
    }

    pub fn set_claim(&mut self, claim: Claim) {
        self.0 = self.0 & !CLAIM | claim as u32;
    }

    pub fn is_wanted(self) -> bool {
        self.0 & WANTED != 0
    }

    pub fn set_wanted(&mut self, is_wanted: bool) {
        self.0 = self.0 & !WANTED | if is_wanted { WANTED } else { 0 };
    }
}

/// The bits of a cell that can differ, and where they stand.
struct Field {
    word: u32,
    shift: u8,
    unused: u8,
    mask: u32,
}

/// The lowest bits of the first word are left to the caller.
pub(super) struct Layout {
    fields: Vec<Field>,
    words: usize,
}

pub(super) const SPARE_BITS: u32 = 2;

impl Layout {
    pub fn new(dft: &Dft, is_claimable: impl Fn(usize) -> bool) -> Self {
        let (mut fields, mut word, mut used) = (Vec::new(), 0, SPARE_BITS);
        for (index, element) in dft.elements.iter().enumerate() {
            let details = match element.kind {
                Kind::Event { life: Life::Phases { count, .. }, .. } => count,
                Kind::Spare => element.inputs.len() as u32,
                _ => 2,
            };
            let unused = match element.kind {
                _ if is_claimable(index) => 0,
                Kind::Event { .. } => STATUS_SHIFT - 1,
                _ => STATUS_SHIFT,
            };
            let width = STATUS_SHIFT - unused + (details + 1).ilog2() + 1;
            if used + width > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            fields.push(Field {
                word,
                shift: used as u8,
                unused: unused as u8,
                mask: u32::MAX >> (u32::BITS - width),
            });
            used += width;
        }
        Self { fields, words: word as usize + 1 }
    }

    pub fn pack(&self, cells: &[Cell], words: &mut Vec<u64>) {
        words.clear();
        words.resize(self.words, 0);
        for (field, cell) in self.fields.iter().zip(cells) {
            words[field.word as usize] |= u64::from(cell.0 >> field.unused) << field.shift;
        }
    }

    pub fn unpack(&self, words: &[u64], cells: &mut Vec<Cell>) {
        let cell = |field: &Field| {
            Cell(((words[field.word as usize] >> field.shift) as u32 & field.mask) << field.unused)
        };
        cells.clear();
        cells.extend(self.fields.iter().map(cell));
    }
}
