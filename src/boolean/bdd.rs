//! The rules of binary decision diagrams with complement edges. A stored high edge never negates.

use super::Exhausted;
use super::table::{Edge, Table};

pub(super) const TRUE: Edge = 0;
pub(super) const FALSE: Edge = 1;

pub(super) struct Bdd {
    pub table: Table,
}

impl Bdd {
    /// If the variable at `level` then `high` else `low`, both of which lie below it.
    #[inline(always)]
    pub fn branch(&mut self, level: u32, high: Edge, low: Edge) -> Result<Edge, Exhausted> {
        if high == low {
            return Ok(high);
        }
        let negated = high & 1;
        Ok(self.table.find_or_add(level, high ^ negated, low ^ negated)? ^ negated)
    }

    pub fn and(&mut self, f: Edge, g: Edge) -> Result<Edge, Exhausted> {
        self.and_unless_trivial(f, g)
    }

    #[inline(always)]
    fn and_unless_trivial(&mut self, f: Edge, g: Edge) -> Result<Edge, Exhausted> {
        let (f, g) = (f.min(g), f.max(g));
        if f == TRUE || f == g {
            return Ok(g);
        }
        if f == FALSE || f == g ^ 1 {
            return Ok(FALSE);
        }
        self.and_of_nodes(f, g)
    }

    fn and_of_nodes(&mut self, f: Edge, g: Edge) -> Result<Edge, Exhausted> {
        let (of_f, of_g) = (self.table.node(f), self.table.node(g));
        if let Some(known) = self.table.cached(f, g) {
            return Ok(known);
        }
        self.table.spend(1)?;
        let level = of_f.level.min(of_g.level);
        let (f_high, f_low) =
            if of_f.level == level { (of_f.high ^ f & 1, of_f.low ^ f & 1) } else { (f, f) };
        let (g_high, g_low) =
            if of_g.level == level { (of_g.high ^ g & 1, of_g.low ^ g & 1) } else { (g, g) };
        let high = self.and_unless_trivial(f_high, g_high)?;
        let low = self.and_unless_trivial(f_low, g_low)?;
        // Often one operand comes through unchanged, and then no lookup is needed.
        let result = match (high, low) {
            pair if pair == (f_high, f_low) => f,
            pair if pair == (g_high, g_low) => g,
            _ => self.branch(level, high, low)?,
        };
        self.table.remember(f, g, result);
        Ok(result)
    }

    pub fn or(&mut self, f: Edge, g: Edge) -> Result<Edge, Exhausted> {
        Ok(self.and(f ^ 1, g ^ 1)? ^ 1)
    }

    pub fn xor(&mut self, f: Edge, g: Edge) -> Result<Edge, Exhausted> {
        let (only_f, only_g) = (self.and(f, g ^ 1)?, self.and(f ^ 1, g)?);
        self.or(only_f, only_g)
    }
}
