//! The minimal cut sets of a hazard, by a search in order of size that builds no state space.
//!
//! It is the search of `lts::cut_sets`, made on the fly. Rates have no bearing on cut sets, so all
//! parts that are built alike are counted, whatever their rates, and one cut set is found for each
//! orbit. Each order is finished before the next is begun. So if the work runs out, the list is
//! still complete up to an order.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::orbits;
use crate::bdd::{Diagram, Family, Formula, Literal};
use crate::diagnostic::Result;
use crate::engine::study::Study;
use crate::lts::CutSet;
use crate::model::chart::Chart;
use crate::model::chart::symmetry::{Rates, Symmetry};
use crate::semantics::chart::{CompiledChart, LumpedStepper, Lumping, Marks};
use crate::semantics::{Moves, System};

/// The words that the search may read and write, about. That takes some seconds.
const MOST_WORK: usize = 400_000_000;
/// Past the limit on order, only the classical measures need more cut sets. They get this much.
const WORK_PAST_THE_LIMIT: usize = 10_000_000;
/// What a stored configuration takes besides its words.
const BYTES_PER_ENTRY: usize = 96;

/// The fault tree of the minimal cut sets.
pub(super) struct CutSetFamily {
    pub diagram: Diagram,
    pub family: Family,
    /// Set if there may be larger cut sets than these: the order up to which all are known.
    pub complete_to: Option<usize>,
    /// Whether the search has met a choice.
    pub offers_choices: bool,
}

type Words = Box<[u64]>;

struct Search<'a> {
    study: &'a Study<'a>,
    lumping: &'a Lumping<'a>,
    stepper: LumpedStepper<'a>,
    moves: Moves,
    /// The configurations that are yet to be visited, by the size of their history.
    waiting: Vec<IndexSet<Words, FxBuildHasher>>,
    /// For each configuration of the chart, the minimal histories with which it has been reached.
    histories: FxHashMap<Words, Vec<Words>>,
    /// The condition that a history includes one of the cut sets of the finished orders.
    formula: Formula,
    top: Literal,
    includes_cut_set: FxHashMap<Words, bool>,
    offers_choices: bool,
    work_left: usize,
    bytes: usize,
}

/// What one order comes to.
#[derive(Default)]
struct Order {
    histories_at_hazard: IndexSet<CutSet>,
    tangible: Vec<Words>,
}

impl CutSetFamily {
    pub fn of_formula(study: &Study<'_>, formula: &Formula, top: Literal) -> Result<Self> {
        let diagram = Diagram::new(formula, top, study.options.budget())?;
        Ok(Self {
            family: Family::new(&diagram, None)?,
            diagram,
            complete_to: None,
            offers_choices: false,
        })
    }

    /// Whether it has all that is to be counted and listed.
    pub fn is_complete(&self, study: &Study<'_>) -> bool {
        self.complete_to
            .is_none_or(|known| study.options.max_order.is_some_and(|most| most <= known))
    }

    /// Whether some sorted faults are a minimal cut set, or may be one that the search did not reach.
    pub fn may_hold(&self, faults: &[usize]) -> bool {
        match self.family.set_within(faults) {
            Some(within) => within.len() == faults.len(),
            None => self.complete_to.is_some_and(|known| faults.len() > known),
        }
    }

    /// `None` if not even the runs without a fault could be searched.
    pub fn search(study: &Study<'_>, chart: &Chart, hazard: usize) -> Result<Option<Self>> {
        let fault_count = study.model.faults.len();
        let mut compiled = CompiledChart::new(chart, fault_count);
        let mut symmetry = Symmetry::default();
        if study.options.resources.reduces {
            compiled.reset_dead_variables(hazard);
            symmetry = chart.symmetry(fault_count, hazard, Rates::Ignored);
        }
        let lumping = Lumping::new(&compiled, &symmetry, Marks::Fired);
        let mut search = Search {
            study,
            lumping: &lumping,
            stepper: lumping.stepper((hazard, &study.model.hazards[hazard].place)),
            moves: Moves::default(),
            waiting: vec![IndexSet::default(); fault_count + 2],
            histories: FxHashMap::default(),
            formula: Formula::new(fault_count),
            top: Literal::FALSE,
            includes_cut_set: FxHashMap::default(),
            offers_choices: false,
            work_left: MOST_WORK,
            bytes: 0,
        };
        let Some(complete_to) = search.run(&symmetry)? else { return Ok(None) };
        let Search { formula, top, offers_choices, .. } = search;
        let complete_to = (complete_to < fault_count).then_some(complete_to);
        Ok(Some(Self { complete_to, offers_choices, ..Self::of_formula(study, &formula, top)? }))
    }
}

impl Search<'_> {
    /// Returns the last order that was finished.
    fn run(&mut self, symmetry: &Symmetry) -> Result<Option<usize>> {
        let fault_count = self.stepper.fault_count();
        let initial: Words = self.stepper.initial().into();
        self.bytes += size_of_val(&*initial) + BYTES_PER_ENTRY;
        self.waiting[0].insert(initial);
        let mut cut_sets = IndexSet::<CutSet>::new();
        for size in 0..=fault_count {
            let Some(order) = self.finish_order(size)? else { return Ok(size.checked_sub(1)) };
            if !order.histories_at_hazard.is_empty() {
                cut_sets
                    .extend(order.histories_at_hazard.iter().map(|h| symmetry.representative(h)));
                self.formula = Formula::new(fault_count);
                let orbits = Vec::from_iter(cut_sets.iter().cloned());
                self.top = orbits::union(&mut self.formula, symmetry, &orbits);
            }
            self.includes_cut_set.clear();
            if self.study.options.max_order == Some(size) {
                self.work_left = self.work_left.min(WORK_PAST_THE_LIMIT);
            }
            for from in order.tangible {
                if !self.includes_cut_set(&from) {
                    self.stepper.delays(&from, &mut self.moves)?;
                    self.queue_targets(|larger| larger > size);
                }
                if !self.may_go_on()? {
                    return Ok(Some(size));
                }
            }
        }
        Ok(Some(fault_count))
    }

    /// Visits all that can be reached with a history of this size. `None` if the work runs out.
    fn finish_order(&mut self, size: usize) -> Result<Option<Order>> {
        let mut order = Order::default();
        while let Some(from) = self.waiting[size].pop() {
            if !self.may_go_on()? {
                return Ok(None);
            }
            self.bytes -= size_of_val(&*from) + BYTES_PER_ENTRY;
            if self.includes_cut_set(&from) || !self.is_minimal(&from) {
                continue;
            }
            let flags = self.stepper.steps(&from, &mut self.moves)?;
            self.queue_targets(|_| true);
            let count = self.moves.len();
            self.offers_choices |= count > 0 && (flags.is_tangible || flags.hazard)
                || self.moves.have_alternatives(0..count);
            if flags.hazard {
                order.histories_at_hazard.insert(self.lumping.marked_in(&from).collect());
            }
            if flags.is_tangible {
                self.stepper.delays(&from, &mut self.moves)?;
                self.queue_targets(|own| own == size);
                let mut timed = self.moves.timed_transitions.iter();
                self.offers_choices |=
                    timed.any(|own| self.moves.have_alternatives(own.moves.clone()));
                order.tangible.push(from);
            }
        }
        Ok(Some(order))
    }

    fn may_go_on(&self) -> Result<bool> {
        let resources = &self.study.options.resources;
        resources.progress.check_cancelled()?;
        resources.progress.count(self.histories.len());
        Ok(self.work_left > 0 && self.bytes < resources.max_bytes / 2)
    }

    /// Queues the targets of the moves at hand whose histories have a wanted size.
    fn queue_targets(&mut self, is_wanted: impl Fn(usize) -> bool) {
        // A step costs about as much as its chart has faults, besides its moves.
        let mut work = self.stepper.fault_count();
        for target in (0..self.moves.len()).map(|index| self.moves.target(index)) {
            let marks = self.lumping.split(target).1;
            let size = marks.iter().map(|word| word.count_ones() as usize).sum();
            work += target.len();
            if is_wanted(size) && self.waiting[size].insert(target.into()) {
                self.bytes += size_of_val(target) + BYTES_PER_ENTRY;
                work += BYTES_PER_ENTRY;
            }
        }
        self.work_left = self.work_left.saturating_sub(work);
    }

    fn includes_cut_set(&mut self, configuration: &[u64]) -> bool {
        let history = self.lumping.split(configuration).1;
        if let Some(&known) = self.includes_cut_set.get(history) {
            return known;
        }
        let faults: Vec<usize> = self.lumping.marked_in(configuration).collect();
        let includes = self.formula.holds(self.top, &faults);
        self.work_left = self.work_left.saturating_sub(self.formula.node_count());
        self.includes_cut_set.insert(history.into(), includes);
        includes
    }

    /// Records the history, unless the chart has been there with a part of it.
    fn is_minimal(&mut self, configuration: &[u64]) -> bool {
        let (own, history) = self.lumping.split(configuration);
        let earlier = self.histories.entry(own.into()).or_default();
        self.work_left = self.work_left.saturating_sub(earlier.len());
        let is_part = |part: &Words| part.iter().zip(history).all(|(part, all)| part & !all == 0);
        if earlier.iter().any(is_part) {
            return false;
        }
        earlier.push(history.into());
        self.bytes += 2 * (size_of_val(configuration) + BYTES_PER_ENTRY);
        true
    }
}
