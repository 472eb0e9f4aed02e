//! The option that each decision holds in each lane, for one stretch of time.

use super::Objective;
use super::kernel::Kernel;
use super::process::{Instant, Link};

/// The mean over a draw can differ by this much from equal values that it is the mean of.
const DRAW_ROUNDING: f64 = 8.0 * f64::EPSILON;

pub(super) struct Policy<'a> {
    kernel: &'a Kernel<'a>,
    objective: Objective,
    /// For each value in the rows that take no time, where in the same vector it is copied from.
    picks: Vec<u32>,
}

impl<'a> Policy<'a> {
    pub fn new(kernel: &'a Kernel<'a>, objective: Objective) -> Self {
        Self {
            kernel,
            objective,
            picks: vec![0; kernel.process.instants().count() * kernel.lanes.width],
        }
    }

    /// Chooses the best options for `values`, and fills `iterates` with their jumps from there.
    pub fn iterate(&mut self, values: &[f64], iterates: &mut [f64]) {
        let (kernel, width) = (self.kernel, self.kernel.lanes.width);
        let mut vectors = iterates.chunks_exact_mut(values.len());
        let Some(mut current) = vectors.next() else { return };
        current.copy_from_slice(values);
        // To rest for a moment is worth what the state is worth now.
        for (row, instant) in kernel.process.instants() {
            if let Instant::Decision { stop: Some(state), .. } = instant {
                current.copy_within(row * width..(row + 1) * width, *state as usize * width);
            }
        }
        kernel.decide(self.objective, current);
        for (count, next) in vectors.enumerate() {
            kernel.jump(current, next);
            kernel.set_goal(next, 1.0);
            if count == 0 || kernel.process.has_draws() {
                self.follow((count == 0).then_some(current), next);
            } else {
                for (at, &pick) in (values.len() - self.picks.len()..).zip(&self.picks) {
                    next[at] = next[pick as usize];
                }
            }
            current = next;
        }
    }

    /// Fills the rows of `next` that take no time. Given the values `now`, it picks afresh.
    fn follow(&mut self, now: Option<&[f64]>, next: &mut [f64]) {
        let (kernel, width) = (self.kernel, self.kernel.lanes.width);
        let first = next.len() - self.picks.len();
        for (row, instant) in kernel.process.instants() {
            for (lane, at) in (row * width..).take(width).enumerate() {
                next[at] = match instant {
                    Instant::Draw(entries) => entries.iter().fold(0.0, |sum, entry| {
                        sum + entry.probability * next[kernel.index(entry.link, lane)]
                    }),
                    Instant::Decision { options, .. } => {
                        if let Some(now) = now {
                            self.picks[at - first] =
                                self.choose(options, lane, now[at], [now, next]) as u32;
                        }
                        next[self.picks[at - first] as usize]
                    }
                };
            }
        }
    }

    /// Among the options that are `best` now, takes the one that is best after a jump. Equal ones go
    /// by position, so that a state which another one leaves for does itself stay.
    fn choose(
        &self,
        options: &[Link],
        lane: usize,
        best: f64,
        [now, after_jump]: [&[f64]; 2],
    ) -> usize {
        let slack = if self.kernel.process.has_draws() { DRAW_ROUNDING * best } else { 0.0 };
        let places = options.iter().map(|&option| self.kernel.index(option, lane));
        let score = |place: usize| self.objective.sign() * after_jump[place];
        places
            .filter(|&place| (now[place] - best).abs() <= slack)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)).then(b.cmp(&a)))
            .expect("a decided row has the value of one of its options")
    }
}
