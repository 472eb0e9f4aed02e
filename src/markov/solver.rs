//! The probabilities of a hazard and its cut sets: which process serves which, and how many are
//! solved at once.

use std::borrow::Cow;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::lanes::{self, Lanes};
use super::process::Process;
use super::task::{self, Task};
use super::{Answer, Knowledge, Objective, Question};
use crate::diagnostic::Result;
use crate::lts::monitors::Covering;
use crate::lts::{CutSet, Lts};
use crate::resources::Resources;

/// A cut set has a lane for each subset. A larger one gets a process of its own.
const MAX_LANE_ORDER: usize = 6;
/// Each batch gets an LTS reduced for its own faults, if one that shows none is this many times smaller
/// than one that shows all.
const WORTH_REDUCING_AGAIN: usize = 2;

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
    /// The one process for all batches, unless each gets its own.
    process: Option<Process>,
}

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
        self.labelled().lts.as_ref().unwrap_or(&self.lts).size()
    }

    fn labelled(&self) -> &Labelled {
        // Waiting for another thread here could block one that it has handed work to.
        if self.labelled.get().is_none() {
            let lts = self.resources.reduces.then(|| self.lts.reduced(|_| true));
            let is_shared = |lts: &&Lts| lts.size()[1] <= WORTH_REDUCING_AGAIN * self.plain_size[1];
            let process =
                lts.as_ref().filter(is_shared).map(|lts| Process::new(lts, self.knowledge));
            _ = self.labelled.set(Labelled { lts, process });
        }
        self.labelled.get().expect("it has been set")
    }

    /// For each objective and each cut set, the probability of reaching the hazard with a history that
    /// includes it. The cut sets are sorted.
    pub fn solve(
        &self,
        cut_sets: &[CutSet],
        objectives: &[Objective],
        question: Question<'_>,
    ) -> Result<Vec<Vec<Answer>>> {
        let (empty, others) = cut_sets.split_at(cut_sets.partition_point(Vec::is_empty));
        let batches: Vec<&[CutSet]> =
            empty.chunks(1).chain(lanes::batches(others, MAX_LANE_ORDER)).collect();
        let [states, edges] = if others.is_empty() { self.size() } else { self.size_with_faults() };
        let width =
            batches.iter().map(|batch| lanes::width(batch, MAX_LANE_ORDER)).max().unwrap_or(1);
        let bytes = task::most_bytes(2 * states * width, edges, self.resources);
        let at_once = (self.resources.max_bytes / 2 / bytes).max(1);
        self.resources.progress.expect(batches.len() * objectives.len());
        let mut answers = vec![Vec::new(); objectives.len()];
        for wave in batches.chunks((at_once / objectives.len()).max(1)) {
            let solve = |batch: &&[CutSet]| self.solve_batch(batch, objectives, at_once, question);
            for found in wave.par_iter().with_max_len(1).map(solve).collect::<Vec<_>>() {
                answers.iter_mut().zip(found?).for_each(|(all, more)| all.extend(more));
            }
        }
        Ok(answers)
    }

    fn solve_batch(
        &self,
        batch: &[CutSet],
        objectives: &[Objective],
        at_once: usize,
        question: Question<'_>,
    ) -> Result<Vec<Vec<Answer>>> {
        let (own, hazard) = (OnceLock::new(), [Vec::new()]);
        let labelled = (batch != hazard).then(|| self.labelled());
        let (process, batch) = match (batch, labelled) {
            ([large], Some(Labelled { lts, .. })) if large.len() > MAX_LANE_ORDER => {
                let lts = lts.as_ref().unwrap_or(&self.lts);
                let paired = lts.watched(Covering::new(lts, [large]), self.resources.max_states)?;
                let plain = Solver::new(&paired, self.knowledge, self.resources)?.plain;
                (own.get_or_init(|| plain), &hazard[..])
            }
            (_, Some(Labelled { process: Some(shared), .. })) => (shared, batch),
            (_, Some(Labelled { lts: Some(lts), .. })) => {
                let lts = lts.reduced(|fault| batch.iter().any(|cut_set| cut_set.contains(&fault)));
                (own.get_or_init(|| Process::new(&lts, self.knowledge)), batch)
            }
            _ => (&self.plain, batch),
        };
        let lanes = Lanes::new(batch, &process.labels);
        let solve = |&objective: &Objective| {
            Task::new(process, &lanes, objective, question, self.resources)?.answers(self.knowledge)
        };
        if !process.has_choices() {
            let answers = solve(&objectives[0])?;
            objectives[1..].iter().for_each(|_| drop(self.resources.progress.meter()));
            return Ok(vec![answers; objectives.len()]);
        }
        let waves = objectives
            .chunks(at_once)
            .flat_map(|wave| wave.par_iter().map(solve).collect::<Vec<_>>());
        waves.collect()
    }
}
