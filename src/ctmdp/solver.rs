//! The probabilities of a hazard and its cut sets within a mission.
//!
//! The cut sets are solved in batches that share their lanes. A batch needs to tell only its own
//! faults apart, so an LTS in which the others are hidden often reduces much further. This file
//! decides which LTS each batch is solved on, and how many batches are solved at once.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::kernel::lanes::{self, Lanes, MAX_ORDER};
use super::kernel::process::Process;
use super::methods::{self, Task};
use super::query::{Objective, Query, SchedulerClass, Solution};
use crate::diagnostic::Result;
use crate::lts::monitors::Covering;
use crate::lts::{CutSet, Lts};
use crate::progress::Progress;
use crate::resources::Resources;

/// Each batch gets an LTS that is reduced for its own faults, if hiding all faults makes the LTS
/// more than this many times smaller.
const MIN_REDUCTION_FACTOR: usize = 2;

/// A group of batches is reduced again once it needs no more than this share of the faults that
/// show.
const FEWER_FAULTS: f64 = 0.75;
/// The memory that reducing an LTS and making its process take.
const BYTES_PER_EDGE: usize = 100;
/// With choices, and more links and batches than this, one batch first shows which method serves.
const TRIAL_BATCH_FROM: (usize, usize) = (100_000, 8);

pub(crate) struct Solver<'a> {
    lts: Cow<'a, Lts>,
    /// The process with all faults hidden, which serves for the hazard alone.
    plain: Process,
    plain_size: [usize; 2],
    /// Present if cut sets are to be solved and reduction is on.
    labelled: Option<Labelled>,
    scheduler: SchedulerClass,
    resources: &'a Resources,
}

/// The reduced LTS that shows all faults.
struct Labelled {
    lts: Lts,
    /// Its process, if all batches share that.
    process: Option<Process>,
}

/// What a batch of cut sets is solved on.
#[derive(Clone, Copy)]
enum Basis<'a> {
    Shared(&'a Lts, &'a Process),
    /// An LTS that each batch reduces further for its own faults.
    Reducible(&'a Lts),
}

/// One call to `solve`.
struct Batches<'a> {
    batches: Vec<&'a [CutSet]>,
    /// Whether each cut set gets a process of its own, however few its faults.
    is_each_alone: bool,
    /// Whether a batch has shown that the best options switch too often to stop at each switch.
    switches_often: bool,
    objectives: &'a [Objective],
    query: Query<'a>,
}

/// An LTS that is reduced for the faults of some batches.
struct Reduction {
    batches: Range<usize>,
    shown_faults: usize,
    lts: Lts,
}

/// The memory that one worker may use for a batch.
#[derive(Clone, Copy)]
struct MemoryShare {
    bytes: usize,
    /// Whether a batch that needs more can be left for a round with fewer workers.
    may_wait: bool,
}

/// By objective, then by cut set.
type Solutions = Vec<Vec<Solution>>;

impl<'a> Solver<'a> {
    /// A solver for the hazard alone.
    pub fn new(lts: &'a Lts, scheduler: SchedulerClass, resources: &'a Resources) -> Result<Self> {
        Self::build(false, lts, scheduler, resources)
    }

    pub fn with_cut_sets(
        lts: &'a Lts,
        scheduler: SchedulerClass,
        resources: &'a Resources,
    ) -> Result<Self> {
        Self::build(true, lts, scheduler, resources)
    }

    fn build(
        shows_faults: bool,
        lts: &'a Lts,
        scheduler: SchedulerClass,
        resources: &'a Resources,
    ) -> Result<Self> {
        let lts = lts.without_instant_loops(resources)?;
        let labelled = (shows_faults && resources.reduces)
            .then(|| lts.minimised(|_| true, &resources.progress));
        let reduced = resources
            .reduces
            .then(|| labelled.as_ref().unwrap_or(&lts).minimised(|_| false, &resources.progress));
        let plain = reduced.as_ref().unwrap_or(&lts);
        let plain_size = plain.size();
        resources.progress.check_cancelled()?;
        let plain = Process::new(plain, scheduler);
        let labelled = labelled.map(|lts| {
            let is_shared = lts.size()[1] <= MIN_REDUCTION_FACTOR * plain_size[1];
            let process = is_shared.then(|| Process::new(&lts, scheduler));
            Labelled { lts, process }
        });
        Ok(Self { lts, plain, plain_size, labelled, scheduler, resources })
    }

    /// The states and the edges that the hazard alone is solved on.
    pub fn size(&self) -> [usize; 2] {
        self.plain_size
    }

    /// The same for the LTS that the cut sets start from, if they have their own.
    pub fn size_with_faults(&self) -> Option<[usize; 2]> {
        self.labelled.as_ref().map(|labelled| labelled.lts.size())
    }

    fn basis(&self) -> Basis<'_> {
        match &self.labelled {
            Some(Labelled { lts, process: Some(process) }) => Basis::Shared(lts, process),
            Some(Labelled { lts, process: None }) => Basis::Reducible(lts),
            None if self.resources.reduces => Basis::Reducible(&self.lts),
            None => Basis::Shared(&self.lts, &self.plain),
        }
    }

    /// For each objective and each cut set, the probability of reaching the hazard with a history
    /// that includes it. Only the first cut set may be empty.
    pub fn solve(
        &self,
        cut_sets: &[CutSet],
        objectives: &[Objective],
        query: Query<'_>,
    ) -> Result<Solutions> {
        let (empty, others) = cut_sets.split_at(cut_sets.partition_point(Vec::is_empty));
        let is_each_alone = methods::is_small_and_stiff(&self.plain, query);
        let batches =
            if is_each_alone { others.chunks(1).collect() } else { lanes::batches(others) };
        let mut request = Batches {
            batches: empty.chunks(1).chain(batches).collect(),
            is_each_alone,
            switches_often: false,
            objectives,
            query,
        };
        self.resources.progress.expect(request.batches.len() * objectives.len());
        let own_bytes = match (!others.is_empty()).then(|| self.basis()) {
            Some(Basis::Reducible(lts)) => BYTES_PER_EDGE * lts.size()[1],
            _ => 0,
        };
        let bytes = self.resources.max_bytes / 2;
        let mut workers = rayon::current_num_threads()
            .min(request.batches.len())
            .min(bytes / 2 / (own_bytes + 1))
            .max(1);
        let found: Vec<OnceLock<Result<Solutions>>> =
            request.batches.iter().map(|_| OnceLock::new()).collect();
        let is_costly = self.plain.link_count() > TRIAL_BATCH_FROM.0
            && request.batches.len() > TRIAL_BATCH_FROM.1;
        if is_costly && self.plain.has_choices() {
            let (first, share) = (empty.len(), MemoryShare { bytes, may_wait: false });
            if let Some(solutions) = self.solve_batch(&request, first, &mut Vec::new(), share)? {
                request.switches_often = solutions.iter().flatten().any(|own| own.is_estimate);
                found[first].get_or_init(|| Ok(solutions));
            }
        }
        // A batch that needs more than a worker's share of the memory waits for a round with fewer
        // workers.
        while workers > 0 {
            let next = AtomicUsize::new(0);
            let share = MemoryShare {
                bytes: (bytes / workers).saturating_sub(own_bytes),
                may_wait: workers > 1,
            };
            (0..workers).into_par_iter().with_max_len(1).for_each(|_| {
                let mut reductions = Vec::new();
                loop {
                    let at = next.fetch_add(1, Ordering::Relaxed);
                    let Some(slot) = found.get(at) else { break };
                    if slot.get().is_none()
                        && let Some(solutions) =
                            self.solve_batch(&request, at, &mut reductions, share).transpose()
                    {
                        slot.get_or_init(|| solutions);
                    }
                }
            });
            workers /= 2;
        }
        let mut solutions = vec![Vec::new(); objectives.len()];
        for found in found.into_iter().filter_map(OnceLock::into_inner) {
            solutions.iter_mut().zip(found?).for_each(|(all, more)| all.extend(more));
        }
        Ok(solutions)
    }

    /// Gives `None` if the batch needs more than its share of the memory and may wait.
    fn solve_batch(
        &self,
        request: &Batches<'_>,
        at: usize,
        reductions: &mut Vec<Reduction>,
        share: MemoryShare,
    ) -> Result<Option<Solutions>> {
        self.resources.progress.check_cancelled()?;
        let hazard_alone = [Vec::new()];
        let batch = request.batches[at];
        let basis = if batch == hazard_alone {
            Basis::Shared(&self.lts, &self.plain)
        } else {
            match self.basis() {
                Basis::Reducible(lts) => Basis::Reducible(reduced_for_batch(
                    lts,
                    &request.batches,
                    at,
                    reductions,
                    &self.resources.progress,
                )),
                shared => shared,
            }
        };
        self.resources.progress.check_cancelled()?;
        let own_process;
        let (process, batch) = match (basis, batch) {
            // A cut set with too many subsets for lanes is tracked in the states instead.
            (Basis::Shared(lts, _) | Basis::Reducible(lts), [alone])
                if alone.len() > MAX_ORDER || request.is_each_alone && !alone.is_empty() =>
            {
                let product = lts.product_with(Covering::new(lts, [alone]), self.resources)?;
                own_process = Solver::new(&product, self.scheduler, self.resources)?.plain;
                (&own_process, &hazard_alone[..])
            }
            (Basis::Shared(_, process), _) => (process, batch),
            (Basis::Reducible(lts), _) => {
                own_process = Process::new(lts, self.scheduler);
                (&own_process, batch)
            }
        };
        let lanes = Lanes::new(batch, &process.labels);
        let needed = methods::most_bytes(
            process.row_count() * lanes.width,
            process.has_choices(),
            self.resources,
        );
        if needed > share.bytes && share.may_wait {
            return Ok(None);
        }
        let solve = |objective: Objective| {
            let mut task = Task::new(process, &lanes, objective, request.query, self.resources)?;
            task.switches_often = request.switches_often && *batch != hazard_alone;
            methods::solve(task, self.scheduler)
        };
        if let [first, second] = *request.objectives
            && process.has_choices()
        {
            let (first, second) = if 2 * needed <= share.bytes {
                rayon::join(|| solve(first), || solve(second))
            } else {
                (solve(first), solve(second))
            };
            return Ok(Some(vec![first?, second?]));
        }
        // One solution serves every objective. Dropping a meter reports a task as done.
        for _ in 1..request.objectives.len() {
            drop(self.resources.progress.meter());
        }
        Ok(Some(vec![solve(request.objectives[0])?; request.objectives.len()]))
    }
}

/// The LTS for the batch at a position, reduced for its faults.
///
/// Neighbouring cut sets share faults. So the range of batches is halved until only this one is
/// left, and each reduction on the way starts from the one before. `reductions` keeps them for the
/// worker's next batch, from the widest range to the narrowest.
fn reduced_for_batch<'a>(
    whole: &'a Lts,
    batches: &[&[CutSet]],
    at: usize,
    reductions: &'a mut Vec<Reduction>,
    progress: &Progress,
) -> &'a Lts {
    reductions.retain(|reduction| reduction.batches.contains(&at));
    let mut range = reductions.last().map_or(0..batches.len(), |last| last.batches.clone());
    loop {
        let faults: FixedBitSet =
            batches[range.clone()].iter().copied().flatten().flatten().copied().collect();
        let needed_faults = faults.count_ones(..);
        let threshold = if range.len() > 1 { FEWER_FAULTS } else { 1.0 };
        let (shown_faults, lts) =
            reductions.last().map_or((usize::MAX, whole), |last| (last.shown_faults, &last.lts));
        if (needed_faults as f64) < threshold * shown_faults as f64 {
            let lts = lts.minimised(|fault| faults.contains(fault), progress);
            reductions.push(Reduction { batches: range.clone(), shown_faults: needed_faults, lts });
        }
        if range.len() == 1 {
            return reductions.last().map_or(whole, |last| &last.lts);
        }
        let middle = range.start.midpoint(range.end);
        range = if at < middle { range.start..middle } else { middle..range.end };
    }
}
