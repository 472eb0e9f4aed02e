//! The most probable cut sets of a large chart, by branch and bound over orbits.
//!
//! Like cut sets are solved once. Each is first solved roughly, and only as far as it takes to show
//! that it would not be listed. Those that may be listed are then solved in full.

use super::bracket::Brackets;
use super::orbits;
use crate::bdd::Family;
use crate::diagnostic::Result;
use crate::lts::CutSet;
use crate::model::chart::symmetry::Symmetry;

/// The most sets that are looked at to find the orbits among them.
const MOST_ENUMERATED: usize = 2_000_000;

/// One cut set for each orbit.
#[derive(Clone)]
pub(super) struct Candidate {
    pub faults: CutSet,
    /// An upper bound on its probability.
    pub bound: f64,
    /// Set if the list ends here for its length. The bound then holds for all that follow.
    pub is_cut_short: bool,
}

#[derive(Clone)]
pub(super) struct Orbit {
    pub faults: CutSet,
    pub size: f64,
    pub brackets: Brackets,
}

pub(super) trait OrbitSolver {
    /// How many cut sets to solve next, once so many have been solved.
    fn round(&self, solved: usize) -> usize;

    /// Bounds that are close, or whose upper one is below `floor`. `None` once the work has run out.
    fn roughly(&mut self, cut_sets: &[CutSet], floor: f64) -> Result<Option<Vec<Brackets>>>;

    /// The best that can be said of some orbits, unless they prove to lie below `floor`.
    fn finally(&mut self, orbits: &[Orbit], floor: f64) -> Result<Vec<Brackets>>;
}

pub(super) struct Search<'a> {
    symmetry: &'a Symmetry,
    limit: usize,
    cut_off: f64,
    /// Those that may yet be listed, by falling lower bound.
    orbits: Vec<Orbit>,
    solved: usize,
}

/// The orbits of a family whose events each stand for some faults, by falling product of the
/// events' weights.
pub(super) fn by_weight<'a>(
    family: &'a Family,
    events: &'a [Vec<usize>],
    weights: &[f64],
    symmetry: &'a Symmetry,
    max_order: Option<usize>,
) -> impl Iterator<Item = Candidate> + use<'a> {
    // A set touches only so many parts of a class, and as many first parts stand for all. The sets
    // that touch any other are made to come last.
    let most_events = family.counts_by_order().len().saturating_sub(1);
    let most_parts = events.iter().map(|own| symmetry.most_parts_holding(own)).max().unwrap_or(0);
    let mut beyond = symmetry.faults_beyond(most_events * most_parts);
    beyond.sort_unstable();
    let is_beyond: Vec<bool> =
        events.iter().map(|own| own.iter().any(|f| beyond.binary_search(f).is_ok())).collect();
    let ordering = weights.iter().zip(&is_beyond);
    let ordering: Vec<f64> = ordering
        .map(|(weight, &last)| if last { 0.0 } else { weight.max(f64::MIN_POSITIVE) })
        .collect();
    let weights = weights.to_vec();
    let mut seen = rustc_hash::FxHashSet::default();
    let sets = family.by_probability(&ordering);
    let sets = sets.take_while(move |set| !set.iter().any(|&event| is_beyond[event]));
    sets.take(MOST_ENUMERATED + 1).enumerate().filter_map(move |(position, set)| {
        let faults = Vec::from_iter(set.iter().flat_map(|&event| &events[event]).copied());
        let faults = symmetry.representative(&faults);
        let is_new = symmetry.is_trivial() || seen.insert(faults.clone());
        let is_wanted = is_new && max_order.is_none_or(|most| faults.len() <= most);
        let (bound, is_cut_short) =
            (set.iter().map(|&event| weights[event]).product(), position == MOST_ENUMERATED);
        (is_wanted || is_cut_short).then_some(Candidate { faults, bound, is_cut_short })
    })
}

impl<'a> Search<'a> {
    pub fn new(symmetry: &'a Symmetry, limit: usize, cut_off: f64) -> Self {
        Self { symmetry, limit, cut_off, orbits: Vec::new(), solved: 0 }
    }

    /// The number of orbits that fill the list, or `None` if all of them do not.
    fn filling(&self) -> Option<usize> {
        let mut count = 0.0;
        let fills = |orbit: &Orbit| {
            count += orbit.size;
            count >= self.limit as f64
        };
        self.orbits.iter().position(fills).map(|last| last + 1)
    }

    /// What a cut set must exceed to be listed, as far as is known.
    pub fn floor(&self) -> f64 {
        let last = self.filling().map(|count| self.orbits[count - 1].brackets.worst.low);
        last.unwrap_or(0.0).max(self.cut_off)
    }

    pub fn may_list(&self, bound: f64) -> bool {
        bound * (1.0 + 1e-6) >= self.cut_off && (bound > self.floor() || self.filling().is_none())
    }

    /// Solves candidates until one could not be listed. If the work runs out before that, returns
    /// the bound of the first that is left.
    pub fn run(
        &mut self,
        candidates: impl Iterator<Item = Candidate>,
        solver: &mut dyn OrbitSolver,
    ) -> Result<Option<f64>> {
        let mut candidates = candidates.peekable();
        while let Some(first) = candidates.peek().filter(|first| self.may_list(first.bound)) {
            let (bound, floor, is_full) = (first.bound, self.floor(), self.filling().is_some());
            let is_due = |own: &Candidate| !own.is_cut_short && (own.bound >= floor || !is_full);
            let round = std::iter::from_fn(|| candidates.next_if(is_due));
            let round: Vec<Candidate> = round.take(solver.round(self.solved)).collect();
            if round.is_empty() || !self.add(round, solver)? {
                return Ok(Some(bound));
            }
        }
        Ok(None)
    }

    /// Solves some candidates roughly. Returns false if the work has run out.
    pub fn add(&mut self, mut round: Vec<Candidate>, solver: &mut dyn OrbitSolver) -> Result<bool> {
        let known: rustc_hash::FxHashSet<&CutSet> = self.orbits.iter().map(|o| &o.faults).collect();
        round.retain(|candidate| !known.contains(&candidate.faults));
        let cut_sets: Vec<CutSet> = round.iter().map(|own| own.faults.clone()).collect();
        let Some(found) = solver.roughly(&cut_sets, self.floor())? else { return Ok(false) };
        self.solved += round.len();
        for (Candidate { faults, bound, .. }, brackets) in round.into_iter().zip(found) {
            let (size, brackets) =
                (orbits::size(self.symmetry, &faults), brackets.and(Brackets::at_most(bound)));
            self.orbits.push(Orbit { faults, size, brackets });
        }
        self.sort();
        Ok(true)
    }

    fn sort(&mut self) {
        let size = |orbit: &Orbit| {
            orbit.brackets.worst.exact.map_or(orbit.brackets.worst.low, |e| e.value)
        };
        self.orbits.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let floor = self.floor();
        self.orbits.retain(|orbit| orbit.brackets.worst.high >= floor);
    }

    /// The orbits that fill the list, the most probable first.
    pub fn finish(mut self, solver: &mut dyn OrbitSolver) -> Result<Vec<Orbit>> {
        // Where rough bounds overlap widely, not every contender can be solved in full.
        let contenders = self.filling().map_or(usize::MAX, |count| 4 * count + 64);
        self.orbits.truncate(contenders);
        let found = solver.finally(&self.orbits, self.floor())?;
        for (orbit, brackets) in self.orbits.iter_mut().zip(found) {
            orbit.brackets = brackets.and(orbit.brackets);
        }
        self.sort();
        self.orbits.truncate(self.filling().unwrap_or(usize::MAX));
        Ok(self.orbits)
    }
}
