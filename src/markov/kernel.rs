//! The loops that the solvers spend their time in.
//!
//! `pulp` picks the widest SIMD instructions at run time. Each value is the same sum, in the same
//! order and without fused multiply-adds, whatever the instructions or the number of threads.

use pulp::Arch;
use rayon::prelude::*;

use super::Objective;
use super::lanes::Lanes;
use super::process::{Link, Process};
use crate::diagnostic::{Error, Result};

/// About this many multiplications make a job worth handing to another thread.
const JOB_SIZE: usize = 1 << 17;
const MAX_VALUES: usize = 1 << 28;

#[derive(Clone, Copy)]
pub(super) struct Kernel<'a> {
    pub process: &'a Process,
    pub lanes: &'a Lanes,
    arch: Arch,
    rows_per_job: usize,
}

/// Calls a method whose const parameter is the block size, compiled for this processor.
macro_rules! with_block {
    ($kernel:expr, $receiver:ident.$method:ident($($argument:expr),*)) => {
        $kernel.simd(
            #[inline(always)]
            || match $kernel.lanes.block {
                1 => $receiver.$method::<1>($($argument),*),
                4 => $receiver.$method::<4>($($argument),*),
                _ => $receiver.$method::<8>($($argument),*),
            },
        )
    };
}
pub(super) use with_block;

impl<'a> Kernel<'a> {
    pub fn new(process: &'a Process, lanes: &'a Lanes) -> Result<Self> {
        if process.row_count() * lanes.width > MAX_VALUES {
            return Err(too_many_values(process.row_count() * lanes.width));
        }
        let work_per_row = process.entries.len() * lanes.width / process.goal_row().max(1);
        Ok(Self {
            process,
            lanes,
            arch: Arch::new(),
            rows_per_job: JOB_SIZE.div_ceil(work_per_row.max(1)),
        })
    }

    #[inline(always)]
    pub fn simd<R>(&self, work: impl FnOnce() -> R) -> R {
        self.arch.dispatch(work)
    }

    /// The length of a vector.
    pub fn size(&self) -> usize {
        self.process.row_count() * self.lanes.width
    }

    /// Where in a vector a link leads from a lane.
    #[inline(always)]
    pub fn index(&self, link: Link, lane: usize) -> usize {
        let lane = self.lanes.shift(link.label).map_or(lane, |shift| shift[lane].into());
        link.row as usize * self.lanes.width + lane
    }

    /// The values at time zero, with the stop and choice rows still open.
    pub fn start(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.size()];
        self.set_goal(&mut values, 1.0);
        values
    }

    pub fn set_goal(&self, values: &mut [f64], worth: f64) {
        let row = &mut values[self.process.goal_row() * self.lanes.width..];
        row.iter_mut().zip(&self.lanes.goal).for_each(|(value, counts)| *value = worth * counts);
    }

    /// One jump: fills the timed rows of `next` from `values`.
    pub fn jump(&self, values: &[f64], next: &mut [f64]) {
        let width = self.lanes.width;
        let timed = &mut next[..self.process.goal_row() * width];
        if timed.len() < 2 * self.rows_per_job * width {
            return with_block!(self, self.multiply(0, values, timed));
        }
        timed.par_chunks_mut(self.rows_per_job * width).enumerate().for_each(|(job, rows)| {
            with_block!(self, self.multiply(job * self.rows_per_job, values, rows));
        });
    }

    #[inline(always)]
    fn multiply<const BLOCK: usize>(&self, first_row: usize, values: &[f64], rows: &mut [f64]) {
        for (row, out) in (first_row..).zip(rows.chunks_exact_mut(self.lanes.width)) {
            let entries = self.process.row(row);
            for (block, out) in out.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                let mut sum = [0.0; BLOCK];
                for entry in entries {
                    let source = self.read::<BLOCK>(values, entry.link, block);
                    for lane in 0..BLOCK {
                        sum[lane] += entry.probability * source[lane];
                    }
                }
                *out = sum;
            }
        }
    }

    /// One block of the values that a link leads to.
    #[inline(always)]
    pub fn read<const BLOCK: usize>(
        &self,
        values: &[f64],
        link: Link,
        block: usize,
    ) -> [f64; BLOCK] {
        if BLOCK == 1 {
            return [values[link.row as usize]; BLOCK];
        }
        let row = &values[link.row as usize * self.lanes.width..][..self.lanes.width];
        match self.lanes.shift(link.label) {
            None => row.as_chunks::<BLOCK>().0[block],
            Some(shift) => {
                let lanes = &shift.as_chunks::<BLOCK>().0[block];
                std::array::from_fn(|lane| row[usize::from(lanes[lane])])
            }
        }
    }

    /// Gives each stop and choice row the value of its best option.
    pub fn decide(&self, objective: Objective, values: &mut [f64]) {
        with_block!(self, self.decide_blocks(objective, values));
    }

    #[inline(always)]
    fn decide_blocks<const BLOCK: usize>(&self, objective: Objective, values: &mut [f64]) {
        for (row, options) in self.process.decisions() {
            for block in 0..self.lanes.width / BLOCK {
                let mut best = self.read::<BLOCK>(values, self.process.value_of(options[0]), block);
                for &option in &options[1..] {
                    let rival = self.read::<BLOCK>(values, self.process.value_of(option), block);
                    for lane in 0..BLOCK {
                        best[lane] = if objective.prefers(rival[lane], best[lane]) {
                            rival[lane]
                        } else {
                            best[lane]
                        };
                    }
                }
                values[row * self.lanes.width + block * BLOCK..][..BLOCK].copy_from_slice(&best);
            }
        }
    }

    /// Adds `weight` times `values` to `sum`.
    pub fn accumulate(&self, weight: f64, values: &[f64], sum: &mut [f64]) {
        self.simd(
            #[inline(always)]
            || sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value),
        );
    }
}

pub(super) fn too_many_values(count: usize) -> Error {
    Error::limit(format!("the solver would need more than {} GB of memory", (count * 8) >> 30))
        .help("leave out large cut sets with --max-order, or make the model smaller")
}
