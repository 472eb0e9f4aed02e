//! The list of moves out of one configuration, which a [`System`](super::System) fills in.

use std::ops::Range;

use super::Explanation;

/// An index into the model's faults.
pub(crate) type FaultId = usize;

/// The moves out of one configuration. It is reused, so that stepping does not allocate.
#[derive(Default)]
pub(crate) struct Moves {
    /// For each move, the timed fault that it fires.
    faults: Vec<Option<FaultId>>,
    /// The configuration after each move, end to end.
    targets: Vec<u64>,
    /// The branch of each move that has one, with the index of that move, in order.
    probabilistic_branches: Vec<(usize, ProbabilisticBranch)>,
    /// The timed transitions, if the list was filled by [`System::delays`](super::System::delays).
    pub timed_transitions: Vec<TimedTransition>,
    /// One for each move, if the list was made by [`Moves::explained`].
    pub explanations: Option<Vec<Explanation>>,
}

/// The branch of a probability distribution that a move belongs to.
///
/// The moves of one distribution are adjacent, as are those of one branch. A scheduler first picks
/// a distribution, then a branch is sampled, and then the scheduler picks one of that branch's
/// moves.
#[derive(Debug, Clone)]
pub(crate) struct ProbabilisticBranch {
    /// Tells the distribution from the others in the same list.
    pub distribution: usize,
    /// Tells the branch from the others of its distribution.
    pub index: usize,
    pub probability: f64,
    /// The faults on demand that fire in this branch.
    pub faults: Vec<FaultId>,
}

/// The exponential end of one phase of a running delay. All timed transitions of a configuration
/// race, and a scheduler picks one of the winner's moves.
#[derive(Debug, Clone)]
pub(crate) struct TimedTransition {
    pub rate: f64,
    /// The index of the delay among all those of the system.
    pub clock: usize,
    /// The fault whose delay this is, if any.
    pub fault: Option<FaultId>,
    /// Whether the whole delay ends. Otherwise only its phase changes: the configuration stays
    /// tangible, and nothing is chosen.
    pub expires: bool,
    /// Its moves, as indices into the list.
    pub moves: Range<usize>,
}

impl Moves {
    /// A list that also keeps an [`Explanation`] of each move, which is much slower.
    pub fn explained() -> Self {
        Self { explanations: Some(Vec::new()), ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.faults.clear();
        self.targets.clear();
        self.probabilistic_branches.clear();
        self.timed_transitions.clear();
        self.explanations.iter_mut().for_each(Vec::clear);
    }

    pub fn len(&self) -> usize {
        self.faults.len()
    }

    /// Adds a move. `explain` is only called if the list keeps explanations.
    pub fn push(
        &mut self,
        fault: Option<FaultId>,
        branch: Option<&ProbabilisticBranch>,
        target: &[u64],
        explain: impl FnOnce() -> Explanation,
    ) {
        if let Some(branch) = branch {
            self.probabilistic_branches.push((self.faults.len(), branch.clone()));
        }
        self.faults.push(fault);
        self.targets.extend_from_slice(target);
        if let Some(explanations) = &mut self.explanations {
            explanations.push(explain());
        }
    }

    /// Appends one word to each target. `word` computes it from the index of the move.
    pub(super) fn widen(&mut self, word: impl Fn(&Self, usize) -> u64) {
        let widened = |index: usize| self.target(index).iter().copied().chain([word(self, index)]);
        self.targets = (0..self.len()).flat_map(widened).collect();
    }

    /// Lets `edit` change the target of each move. It is also given the faults that the move fires.
    pub(super) fn edit_targets(&mut self, mut edit: impl FnMut(&[FaultId], &mut [u64])) {
        let words = self.targets.len() / self.len().max(1);
        let mut fired = Vec::new();
        for index in 0..self.len() {
            fired.clear();
            fired.extend(self.all_faults(index));
            edit(&fired, &mut self.targets[index * words..][..words]);
        }
    }

    /// `None` for a move that is not probabilistic.
    pub fn probabilistic_branch(&self, index: usize) -> Option<&ProbabilisticBranch> {
        let at =
            self.probabilistic_branches.binary_search_by_key(&index, |(index, _)| *index).ok()?;
        Some(&self.probabilistic_branches[at].1)
    }

    /// Every fault that a move fires, timed or on demand.
    pub fn all_faults(&self, index: usize) -> impl Iterator<Item = FaultId> {
        self.faults[index].into_iter().chain(
            self.probabilistic_branch(index)
                .into_iter()
                .flat_map(|branch| branch.faults.iter().copied()),
        )
    }

    /// Groups some moves into the alternatives of a scheduler: a single move, or all the moves of
    /// one distribution.
    pub fn alternatives(&self, mut indices: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let first = indices.next()?;
            let distribution =
                |index: usize| self.probabilistic_branch(index).map(|branch| branch.distribution);
            while distribution(first).is_some()
                && !indices.is_empty()
                && distribution(indices.start) == distribution(first)
            {
                indices.start += 1;
            }
            Some(first..indices.start)
        })
    }

    /// Whether these moves are nondeterministic: a branch has several moves, or two alternatives
    /// have different effects.
    pub fn are_nondeterministic(&self, indices: Range<usize>) -> bool {
        let effect = |index: usize| {
            let branch =
                self.probabilistic_branch(index).map(|branch| (branch.probability, &branch.faults));
            (self.fault(index), self.target(index), branch)
        };
        let mut alternatives = self.alternatives(indices);
        let Some(first) = alternatives.next() else { return false };
        let branch = |index: usize| self.probabilistic_branch(index).map(|branch| branch.index);
        first.clone().skip(1).any(|index| branch(index) == branch(index - 1))
            || alternatives.any(|other| other.map(effect).ne(first.clone().map(effect)))
    }

    /// Whether a scheduler has anything to pick among these moves, even if it makes no difference.
    pub fn have_alternatives(&self, indices: Range<usize>) -> bool {
        self.alternatives(indices.clone()).count() > 1 || self.are_nondeterministic(indices)
    }

    /// The timed fault that a move fires.
    pub fn fault(&self, index: usize) -> Option<FaultId> {
        self.faults[index]
    }

    /// The configuration that a move leads to.
    pub fn target(&self, index: usize) -> &[u64] {
        let words = self.targets.len() / self.faults.len();
        &self.targets[index * words..][..words]
    }

    /// It is empty unless the list was made by [`Moves::explained`].
    pub fn explanation(&self, index: usize) -> Explanation {
        self.explanations.as_ref().map(|all| all[index].clone()).unwrap_or_default()
    }
}
