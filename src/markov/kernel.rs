//! The loops that the solvers spend their time in.
//!
//! Each value is the same sum, in the same order and without fused multiply-adds, whatever the
//! instructions or the number of threads.

use aligned_vec::{AVec, ConstAlign};
use pulp::Arch;
use rayon::prelude::*;

use super::Objective;
use super::lanes::{Lanes, Shift};
use super::process::{Entry, Instant, Link, Process};
use super::simd::{self, BLOCK, Instructions, Loop, each_lane};
use crate::diagnostic::{Error, Result};

/// About this many multiplications make a job worth handing to another thread.
const JOB_SIZE: usize = 1 << 19;
const MAX_VALUES: usize = 1 << 28;

/// Each block lies in one cache line.
pub(super) type Vector = AVec<f64, ConstAlign<64>>;

pub(super) fn zeros(length: usize) -> Vector {
    AVec::from_iter(0, std::iter::repeat_n(0.0, length))
}

#[derive(Clone, Copy)]
pub(super) struct Kernel<'a> {
    pub process: &'a Process,
    pub lanes: &'a Lanes,
    arch: Arch,
    rows_per_job: usize,
}

/// The block that a link leads to, ready to be read from any vector.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    block: usize,
    shift: &'a Shift,
}

impl<'a> Source<'a> {
    /// `shifts` are those of the block that reads; a row has `blocks` blocks.
    #[inline(always)]
    pub fn new<const N: usize>(link: Link, shifts: &'a [Shift], blocks: usize) -> Self {
        if N == 1 {
            return Self { block: link.row as usize, shift: &shifts[0] };
        }
        let shift = &shifts[link.label.0 as usize];
        Self { block: link.row as usize * blocks + shift.block, shift }
    }

    #[inline(always)]
    pub fn read<const N: usize>(
        self,
        values: &[[f64; N]],
        instructions: impl Instructions,
    ) -> [f64; N] {
        let block = values[self.block];
        if N == 1 {
            return block;
        }
        let permuted = instructions.permute(each_lane(|lane| block[lane % N]), self.shift.lanes);
        each_lane(|lane| permuted[lane])
    }

    #[inline(always)]
    pub fn lane<const N: usize>(self, values: &[[f64; N]], lane: usize) -> f64 {
        values[self.block][self.shift.lanes[lane] as usize % N]
    }
}

impl<'a> Kernel<'a> {
    pub fn new(process: &'a Process, lanes: &'a Lanes) -> Result<Self> {
        if process.row_count() * lanes.width > MAX_VALUES {
            return Err(too_many_values(process.row_count() * lanes.width));
        }
        let work_per_row =
            process.entries.len() * lanes.width.max(BLOCK) / process.goal_row().max(1);
        Ok(Self {
            process,
            lanes,
            arch: Arch::new(),
            rows_per_job: JOB_SIZE.div_ceil(work_per_row.max(1)),
        })
    }

    #[inline(always)]
    pub fn run<L: Loop>(&self, work: L) -> L::Output {
        simd::dispatch(self.arch, self.lanes.width, work)
    }

    /// The length of a vector.
    pub fn size(&self) -> usize {
        self.process.row_count() * self.lanes.width
    }

    /// Where in a vector a link leads from a lane.
    #[inline(always)]
    pub fn index(&self, link: Link, lane: usize) -> usize {
        let shift = &self.lanes.shifts[lane / BLOCK][link.label.0 as usize];
        link.row as usize * self.lanes.width
            + shift.block * BLOCK
            + shift.lanes[lane % BLOCK] as usize
    }

    /// The values at time zero, with the stop and choice rows still open.
    pub fn start(&self) -> Vector {
        let mut values = zeros(self.size());
        self.set_goal(&mut values, 1.0);
        values
    }

    /// Reaching the hazard counts in lane 0 only. Nothing writes the rest of that row.
    pub fn set_goal(&self, values: &mut [f64], worth: f64) {
        values[self.process.goal_row() * self.lanes.width] = worth;
    }

    /// One jump: fills the timed rows of `next` from `values`.
    #[inline]
    pub fn jump(&self, values: &[f64], next: &mut [f64]) {
        let job_length = self.rows_per_job * self.lanes.width;
        let rows = &mut next[..self.process.goal_row() * self.lanes.width];
        if rows.len() < 2 * job_length {
            return self.run(Jump { kernel: self, first_row: 0, values, rows });
        }
        rows.par_chunks_mut(job_length).enumerate().for_each(|(job, rows)| {
            self.run(Jump { kernel: self, first_row: job * self.rows_per_job, values, rows });
        });
    }

    /// Fills the rows that take no time: a draw gets its mean, and a decision its best option.
    pub fn decide(&self, objective: Objective, values: &mut [f64]) {
        self.run(Decide { kernel: self, objective, values });
    }

    /// Adds `weight` times `values` to `sum`.
    pub fn accumulate(&self, weight: f64, values: &[f64], sum: &mut [f64]) {
        self.arch.dispatch(
            #[inline(always)]
            || sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value),
        );
    }
}

struct Jump<'a> {
    kernel: &'a Kernel<'a>,
    first_row: usize,
    values: &'a [f64],
    rows: &'a mut [f64],
}

impl Loop for Jump<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const N: usize>(self, instructions: impl Instructions) {
        let Kernel { process, lanes, .. } = self.kernel;
        let (values, shifts) = (self.values.as_chunks::<N>().0, &lanes.shifts[..]);
        let rows = self.rows.as_chunks_mut::<N>().0.chunks_exact_mut(shifts.len());
        for (out, ends) in rows.zip(process.entry_starts[self.first_row..].windows(2)) {
            let entries = &process.entries[ends[0]..ends[1]];
            for (out, own_shifts) in out.iter_mut().zip(shifts) {
                *out = mean(entries, own_shifts, shifts.len(), values, instructions);
            }
        }
    }
}

struct Decide<'a> {
    kernel: &'a Kernel<'a>,
    objective: Objective,
    values: &'a mut [f64],
}

impl Loop for Decide<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const N: usize>(self, instructions: impl Instructions) {
        let Kernel { process, lanes, .. } = self.kernel;
        let (values, blocks, sign) =
            (self.values.as_chunks_mut::<N>().0, lanes.shifts.len(), self.objective.sign());
        for (row, instant) in process.instants() {
            for (block, shifts) in lanes.shifts.iter().enumerate() {
                values[row * blocks + block] = match instant {
                    Instant::Draw(entries) => mean(entries, shifts, blocks, values, instructions),
                    Instant::Decision { options, .. } => {
                        let mut best = [f64::NEG_INFINITY; N];
                        for &option in options {
                            let rival =
                                Source::new::<N>(option, shifts, blocks).read(values, instructions);
                            best = each_lane(|lane| larger(sign * rival[lane], best[lane]));
                        }
                        each_lane(|lane| sign * best[lane])
                    }
                };
            }
        }
    }
}

#[inline(always)]
pub(super) fn mean<const N: usize>(
    entries: &[Entry],
    shifts: &[Shift],
    blocks: usize,
    values: &[[f64; N]],
    instructions: impl Instructions,
) -> [f64; N] {
    let mut sum = [0.0; N];
    for entry in entries {
        let source = Source::new::<N>(entry.link, shifts, blocks).read(values, instructions);
        sum = each_lane(|lane| sum[lane] + entry.probability * source[lane]);
    }
    sum
}

/// Unlike `f64::max`, this is one instruction.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub(super) fn too_many_values(count: usize) -> Error {
    Error::limit(format!("the solver would need more than {} GB of memory", (count * 8) >> 30))
        .help("leave out large cut sets with --max-order, or make the model smaller")
}
