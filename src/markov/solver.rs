//! The probabilities of a hazard and its cut sets: which process serves which, and how many are
//! solved at once.

use std::borrow::Cow;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use super::lanes::{self, Lanes, MAX_ORDER};
use super::process::Process;
use super::task::{self, Task};
use super::{Answer, Knowledge, Objective, Question};
use crate::diagnostic::Result;
use crate::lts::monitors::Covering;
use crate::lts::{CutSet, Lts};
use crate::resources::Resources;

/// Each batch gets an LTS reduced for its own faults, if one that shows none is this many times smaller
/// than one that shows all.
const WORTH_REDUCING_AGAIN: usize = 2;

/// A group of batches is reduced again once it needs no more than this share of the faults that show.
const FEWER_FAULTS: f64 = 0.75;
/// What reducing an LTS and making its process take.
const BYTES_PER_EDGE: usize = 100;

pub(crate) struct Solver<'a> {
    lts: Cow<'a, Lts>,
    /// For the hazard alone.
    plain: Process,
    plain_size: [usize; 2],
    labelled: OnceLock<Labelled>,
    knowledge: Knowledge,
    resources: &'a Resources,
}

/// What the cut sets are solved on.
struct Labelled {
    /// `None` if nothing is reduced.
    lts: Option<Lts>,
    /// The one process for all batches, if there is one besides the plain one.
    process: Option<Process>,
}

#[derive(Clone, Copy)]
enum Basis<'a> {
    Shared(&'a Lts, &'a Process),
    /// An LTS that shows this many faults, and is worth reducing for fewer.
    Reducible(&'a Lts, usize),
}

/// Some batches to solve, and the memory that they may take together.
#[derive(Clone, Copy)]
struct Group<'a> {
    batches: &'a [&'a [CutSet]],
    bytes: usize,
    objectives: &'a [Objective],
    question: Question<'a>,
}

/// By objective, then by cut set.
type Answers = Vec<Vec<Answer>>;

impl<'a> Solver<'a> {
    pub fn new(lts: &'a Lts, knowledge: Knowledge, resources: &'a Resources) -> Result<Self> {
        let lts = lts.without_loops(resources.max_states)?;
        let reduced = resources.reduces.then(|| lts.reduced(|_| false));
        let plain = reduced.as_ref().unwrap_or(&lts);
        let (plain_size, plain) = (plain.size(), Process::new(plain, knowledge));
        Ok(Self { lts, plain, plain_size, labelled: OnceLock::new(), knowledge, resources })
    }

    /// The states and the edges that the hazard alone is solved on.
    pub fn size(&self) -> [usize; 2] {
        self.plain_size
    }

    /// Gets ready for cut sets, and gives the size that they start from.
    pub fn size_with_faults(&self) -> [usize; 2] {
        let (Basis::Shared(lts, _) | Basis::Reducible(lts, _)) = self.basis();
        lts.size()
    }

    fn basis(&self) -> Basis<'_> {
        // Waiting for another thread here could block one that it has handed work to.
        if self.labelled.get().is_none() {
            let lts = self.resources.reduces.then(|| self.lts.reduced(|_| true));
            let is_shared = |lts: &&Lts| lts.size()[1] <= WORTH_REDUCING_AGAIN * self.plain_size[1];
            let process =
                lts.as_ref().filter(is_shared).map(|lts| Process::new(lts, self.knowledge));
            _ = self.labelled.set(Labelled { lts, process });
        }
        match self.labelled.get() {
            Some(Labelled { lts: Some(lts), process: Some(process) }) => {
                Basis::Shared(lts, process)
            }
            Some(Labelled { lts: Some(lts), .. }) => Basis::Reducible(lts, usize::MAX),
            _ => Basis::Shared(&self.lts, &self.plain),
        }
    }

    /// For each objective and each cut set, the probability of reaching the hazard with a history that
    /// includes it. Only the first cut set may be empty.
    pub fn solve(
        &self,
        cut_sets: &[CutSet],
        objectives: &[Objective],
        question: Question<'_>,
    ) -> Result<Answers> {
        let (empty, others) = cut_sets.split_at(cut_sets.partition_point(Vec::is_empty));
        let batches = &lanes::batches(others);
        self.resources.progress.expect((empty.len() + batches.len()) * objectives.len());
        let group = Group { batches, bytes: self.resources.max_bytes / 2, objectives, question };
        let alone = |group: Group<'_>| match empty {
            [] => Ok(Vec::new()),
            _ => self.solve_lanes(&self.plain, empty, group),
        };
        if batches.is_empty() {
            return alone(group);
        }
        let basis = self.basis();
        // The hazard must not take the memory that would let two batches run side by side.
        both(
            2 * self.bytes(basis, group),
            group.bytes,
            |bytes| alone(Group { bytes, ..group }),
            |bytes| self.solve_group(basis, Group { bytes, ..group }),
        )
    }

    /// Halves a group until one batch is left. Neighbouring cut sets share faults, so each half needs fewer.
    fn solve_group(&self, basis: Basis<'_>, group: Group<'_>) -> Result<Answers> {
        let faults: FixedBitSet =
            group.batches.iter().copied().flatten().flatten().copied().collect();
        let (count, most) =
            (faults.count_ones(..), if group.batches.len() > 1 { FEWER_FAULTS } else { 1.0 });
        match (basis, group.batches) {
            (Basis::Reducible(lts, shown), _) if (count as f64) < most * shown as f64 => self
                .solve_group(
                    Basis::Reducible(&lts.reduced(|fault| faults.contains(fault)), count),
                    group,
                ),
            (Basis::Shared(lts, _) | Basis::Reducible(lts, _), [[large]])
                if large.len() > MAX_ORDER =>
            {
                let paired = lts.watched(Covering::new(lts, [large]), self.resources.max_states)?;
                self.solve_lanes(
                    &Solver::new(&paired, self.knowledge, self.resources)?.plain,
                    &[Vec::new()],
                    group,
                )
            }
            (Basis::Shared(_, process), [batch]) => self.solve_lanes(process, batch, group),
            (Basis::Reducible(lts, _), [batch]) => {
                self.solve_lanes(&Process::new(lts, self.knowledge), batch, group)
            }
            (_, batches) => {
                let (first, second) = batches.split_at(batches.len() / 2);
                let half =
                    |batches, bytes| self.solve_group(basis, Group { batches, bytes, ..group });
                both(
                    self.bytes(basis, group),
                    group.bytes,
                    |bytes| half(first, bytes),
                    |bytes| half(second, bytes),
                )
            }
        }
    }

    /// The most that one batch of a group takes.
    fn bytes(&self, basis: Basis<'_>, group: Group<'_>) -> usize {
        let (rows, has_choices, own) = match basis {
            Basis::Shared(_, process) => (process.row_count(), process.has_choices(), 0),
            Basis::Reducible(lts, _) => {
                (2 * lts.size()[0], lts.offers_choices, BYTES_PER_EDGE * lts.size()[1])
            }
        };
        let width = group.batches.iter().map(|batch| lanes::width(batch)).max().unwrap_or(1);
        own + task::most_bytes(rows * width, has_choices, self.resources)
    }

    fn solve_lanes(
        &self,
        process: &Process,
        batch: &[CutSet],
        group: Group<'_>,
    ) -> Result<Answers> {
        let lanes = Lanes::new(batch, &process.labels);
        let solve = |objective: Objective| {
            Task::new(process, &lanes, objective, group.question, self.resources)?
                .answers(self.knowledge)
        };
        match *group.objectives {
            [first, second] if process.has_choices() => {
                let bytes =
                    task::most_bytes(process.row_count() * lanes.width, true, self.resources);
                let (first, second) =
                    side_by_side(2 * bytes <= group.bytes, || solve(first), || solve(second));
                Ok(vec![first?, second?])
            }
            ref alike => {
                alike[1..].iter().for_each(|_| drop(self.resources.progress.meter()));
                Ok(vec![solve(alike[0])?; alike.len()])
            }
        }
    }
}

/// Joins the answers of two parts, each of which needs `needed` bytes at the least and is told its own.
fn both(
    needed: usize,
    bytes: usize,
    first: impl FnOnce(usize) -> Result<Answers> + Send,
    second: impl FnOnce(usize) -> Result<Answers> + Send,
) -> Result<Answers> {
    let fits = 2 * needed <= bytes;
    let each = if fits { bytes / 2 } else { bytes };
    let (first, second) = side_by_side(fits, || first(each), || second(each));
    let (mut first, second) = (first?, second?);
    first.resize(second.len(), Vec::new());
    first.iter_mut().zip(second).for_each(|(all, more)| all.extend(more));
    Ok(first)
}

fn side_by_side<T: Send>(
    fits: bool,
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T + Send,
) -> (T, T) {
    if fits { rayon::join(first, second) } else { (first(), second()) }
}
