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

/// About this many links, each read for one block, make a job worth handing to another thread.
const JOB_SIZE: usize = 1 << 15;

/// Each block lies in one cache line.
pub(super) type Vector = AVec<f64, ConstAlign<64>>;

pub(super) fn zeros(length: usize) -> Vector {
    AVec::from_iter(0, std::iter::repeat_n(0.0, length))
}

#[derive(Clone, Copy)]
pub(super) struct Kernel<'a> {
    pub process: &'a Process,
    pub lanes: &'a Lanes,
    /// The links that one jump reads, once for each block.
    pub work: usize,
    arch: Arch,
    rows_per_job: usize,
}

/// What a row becomes: so much of its value after a jump, of its value now, and of what it held.
#[derive(Clone, Copy)]
pub(super) struct Mix {
    pub jumped: f64,
    pub now: f64,
    pub held: f64,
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
    pub fn new(process: &'a Process, lanes: &'a Lanes) -> Self {
        let work = process.link_count() * lanes.shifts.len() + 1;
        let rows_per_job = (JOB_SIZE * process.row_count()).div_ceil(work);
        Self { process, lanes, work, arch: simd::best(), rows_per_job }
    }

    #[inline(always)]
    pub fn run<L: Loop>(&self, work: L) -> L::Output {
        simd::dispatch(self.arch, self.lanes.width, work)
    }

    /// The length of a vector.
    pub fn size(&self) -> usize {
        self.process.row_count() * self.lanes.width
    }

    /// Where the goal row begins, and so the length of the timed rows.
    pub fn goal(&self) -> usize {
        self.process.goal_row() * self.lanes.width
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
        values[self.goal()] = worth;
    }

    /// One jump: fills the timed rows of `next` from `values`.
    #[inline]
    pub fn jump(&self, values: &[f64], next: &mut [f64]) {
        self.in_jobs(&mut next[..self.goal()], |first_row, rows| {
            self.run(Jump { kernel: self, first_row, values, rows, mix: () });
        });
    }

    /// The same, mixed with the timed rows of both vectors.
    pub fn mix(&self, mix: Mix, values: &[f64], next: &mut [f64]) {
        self.in_jobs(&mut next[..self.goal()], |first_row, rows| {
            self.run(Jump { kernel: self, first_row, values, rows, mix });
        });
    }

    /// Fills the rows that take no time: a draw gets its mean, and a decision its best option.
    pub fn decide(&self, objective: Objective, values: &mut [f64]) {
        if self.process.has_draws() {
            return self.run(Decide { kernel: self, objective, values });
        }
        // Without draws, no such row reads another.
        let (values, rows) = values.split_at_mut(self.goal() + self.lanes.width);
        self.in_jobs(rows, |first, rows| {
            let instants = &self.process.instants[first..];
            self.run(DecideApart { kernel: self, objective, instants, values, rows });
        });
    }

    /// The same, but each decision copies its value from where `picks` says.
    pub fn follow(&self, picks: &[u32], values: &mut [f64]) {
        if self.process.has_draws() {
            return self.run(Follow { kernel: self, picks, values });
        }
        (values.len() - picks.len()..)
            .zip(picks)
            .for_each(|(at, &pick)| values[at] = values[pick as usize]);
    }

    /// To rest for a moment is worth what the state is worth now.
    pub fn settle(&self, values: &mut [f64]) {
        let width = self.lanes.width;
        for &[row, stop] in &self.process.stops {
            values.copy_within(stop * width..(stop + 1) * width, row * width);
        }
    }

    /// Adds `weight` times `values` to `sum`.
    pub fn accumulate(&self, weight: f64, values: &[f64], sum: &mut [f64]) {
        self.arch.dispatch(
            #[inline(always)]
            || sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value),
        );
    }

    /// Calls `work` with some rows and the number of the first.
    #[inline]
    fn in_jobs(&self, rows: &mut [f64], work: impl Fn(usize, &mut [f64]) + Sync) {
        let job_length = self.rows_per_job * self.lanes.width;
        if rows.len() < 2 * job_length {
            return work(0, rows);
        }
        rows.par_chunks_mut(job_length)
            .enumerate()
            .for_each(|(job, rows)| work(job * self.rows_per_job, rows));
    }
}

trait Mixing: Copy {
    fn of<const N: usize>(self, jumped: [f64; N], now: &[f64; N], held: &[f64; N]) -> [f64; N];
}

impl Mixing for () {
    #[inline(always)]
    fn of<const N: usize>(self, jumped: [f64; N], _: &[f64; N], _: &[f64; N]) -> [f64; N] {
        jumped
    }
}

impl Mixing for Mix {
    #[inline(always)]
    fn of<const N: usize>(self, jumped: [f64; N], now: &[f64; N], held: &[f64; N]) -> [f64; N] {
        each_lane(|lane| {
            self.jumped * jumped[lane] + (self.now * now[lane] + self.held * held[lane])
        })
    }
}

struct Jump<'a, M> {
    kernel: &'a Kernel<'a>,
    first_row: usize,
    values: &'a [f64],
    rows: &'a mut [f64],
    mix: M,
}

impl<M: Mixing> Loop for Jump<'_, M> {
    type Output = ();

    #[inline(always)]
    fn run<const N: usize>(self, instructions: impl Instructions) {
        let Kernel { process, lanes, .. } = self.kernel;
        let (values, shifts) = (self.values.as_chunks::<N>().0, &lanes.shifts[..]);
        let blocks = if N == 1 { 1 } else { shifts.len() };
        let rows = self.rows.as_chunks_mut::<N>().0.chunks_exact_mut(blocks);
        let rows = rows.zip(values[self.first_row * blocks..].chunks_exact(blocks));
        for ((out, now), ends) in rows.zip(process.entry_starts[self.first_row..].windows(2)) {
            let entries = &process.entries[ends[0]..ends[1]];
            for ((out, now), own_shifts) in out.iter_mut().zip(now).zip(shifts) {
                *out =
                    self.mix.of(mean(entries, own_shifts, blocks, values, instructions), now, out);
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
        let (values, blocks) = (self.values.as_chunks_mut::<N>().0, lanes.shifts.len());
        for (row, instant) in process.instants() {
            for (block, shifts) in lanes.shifts.iter().enumerate() {
                values[row * blocks + block] =
                    decided(instant, self.objective, shifts, blocks, values, instructions);
            }
        }
    }
}

struct DecideApart<'a> {
    kernel: &'a Kernel<'a>,
    objective: Objective,
    instants: &'a [Instant],
    values: &'a [f64],
    rows: &'a mut [f64],
}

impl Loop for DecideApart<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const N: usize>(self, instructions: impl Instructions) {
        let (values, shifts) = (self.values.as_chunks::<N>().0, &self.kernel.lanes.shifts);
        for (out, instant) in
            self.rows.as_chunks_mut::<N>().0.chunks_exact_mut(shifts.len()).zip(self.instants)
        {
            for (out, own_shifts) in out.iter_mut().zip(shifts) {
                *out = decided(
                    instant,
                    self.objective,
                    own_shifts,
                    shifts.len(),
                    values,
                    instructions,
                );
            }
        }
    }
}

struct Follow<'a> {
    kernel: &'a Kernel<'a>,
    picks: &'a [u32],
    values: &'a mut [f64],
}

impl Loop for Follow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const N: usize>(self, instructions: impl Instructions) {
        let Kernel { process, lanes, .. } = self.kernel;
        for ((row, instant), picks) in process.instants().zip(self.picks.chunks_exact(lanes.width))
        {
            let Instant::Draw(entries) = instant else {
                (row * lanes.width..)
                    .zip(picks)
                    .for_each(|(at, &pick)| self.values[at] = self.values[pick as usize]);
                continue;
            };
            let (values, blocks) = (self.values.as_chunks_mut::<N>().0, lanes.shifts.len());
            for (block, shifts) in lanes.shifts.iter().enumerate() {
                values[row * blocks + block] = mean(entries, shifts, blocks, values, instructions);
            }
        }
    }
}

#[inline(always)]
fn decided<const N: usize>(
    instant: &Instant,
    objective: Objective,
    shifts: &[Shift],
    blocks: usize,
    values: &[[f64; N]],
    instructions: impl Instructions,
) -> [f64; N] {
    match instant {
        Instant::Draw(entries) => mean(entries, shifts, blocks, values, instructions),
        Instant::Decision { options, .. } => {
            let (mut best, sign) = ([f64::NEG_INFINITY; N], objective.sign());
            for &option in options {
                let rival = Source::new::<N>(option, shifts, blocks).read(values, instructions);
                best = each_lane(|lane| larger(sign * rival[lane], best[lane]));
            }
            each_lane(|lane| sign * best[lane])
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
