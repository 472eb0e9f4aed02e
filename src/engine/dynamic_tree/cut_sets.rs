//! The model-based probabilities of a dynamic tree's cut sets.
//!
//! Without choices, each is a first-passage integral over the modules that it touches. With choices,
//! or if the tree is one module, the whole tree is explored for each, or once for all if it has few
//! histories. Symmetric cut sets share the work.

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::first_passage::{FirstPassage, Piece, following};
use super::module::{labelled, solve};
use super::modules::Modules;
use crate::ctmdp::{Histories, Objective, Query, Series, Solution};
use crate::diagnostic::Result;
use crate::engine::common::leading_cut_sets::{Cases, CutSetSolver, Solutions};
use crate::engine::study::Study;
use crate::lts::{self, CutSet};
use crate::semantics::System;
use crate::semantics::dynamic::{DftStepper, FaultTracking};

/// All cut sets together may take so many times the states of one exploration.
const EXPLORATIONS: usize = 2;
/// Each cut set counts for at least so many states, since it takes passes over the whole diagram.
const STATES_FOR_EACH: usize = 100;
/// The most pairs of a state and a history that are solved for all cut sets at once.
const MOST_HISTORIES: usize = 50_000;

/// A module, and its initial configuration with some faults wanted. Symmetric cut sets share it.
type Start = (usize, Vec<u64>);

pub(super) struct TreeCutSets<'a> {
    modules: &'a Modules<'a>,
    /// `None` if the tree is solved as one module.
    first_passage: Option<FirstPassage<'a>>,
    objectives: &'a [Objective],
    /// The mission times, without those of any curve.
    query: Query<'a>,
    longest_time: f64,
    /// The module of each fault that lies in one.
    module_of: FxHashMap<usize, usize>,
    series: FxHashMap<Start, Series>,
    /// Once it has been tried, every history of the whole tree, if those are few.
    histories: Option<Option<Histories>>,
    states_left: usize,
    solutions: Solutions,
}

impl<'a> TreeCutSets<'a> {
    pub fn new(
        study: &'a Study<'a>,
        modules: &'a Modules<'a>,
        objectives: &'a [Objective],
    ) -> Self {
        let longest_time = study.times[study.last()];
        let mut module_of = FxHashMap::default();
        for (position, module) in modules.dynamic.iter().enumerate() {
            module_of.extend(module.compiled.dft.faults().map(|fault| (fault, position)));
        }
        let precision = study.options.precision;
        Self {
            modules,
            first_passage: if modules.is_joined() {
                None
            } else {
                FirstPassage::new(modules, longest_time)
            },
            objectives,
            query: Query { mission_times: &study.times, curve_times: &[], precision },
            longest_time,
            module_of,
            series: FxHashMap::default(),
            histories: None,
            states_left: EXPLORATIONS * modules.modest_resources().max_states,
            solutions: Solutions::new(),
        }
    }

    pub fn cases(&mut self, cut_sets: &[CutSet], query: Query<'_>) -> Result<Vec<Cases>> {
        if cut_sets.is_empty() {
            return Ok(Vec::new());
        }
        self.spend(STATES_FOR_EACH.max(self.modules.model.faults.len() / 2) * cut_sets.len());
        match self.by_modules(cut_sets, query) {
            Some(cases) => Ok(cases),
            None => self.as_one_module(cut_sets, query),
        }
    }

    fn spend(&mut self, states: usize) {
        self.states_left = self.states_left.saturating_sub(states);
    }

    /// Where each module that a cut set touches starts, with that cut set's faults wanted.
    fn starts(&self, cut_set: &CutSet) -> Vec<Start> {
        let touched: IndexSet<usize> =
            cut_set.iter().filter_map(|fault| self.module_of.get(fault).copied()).collect();
        let start = |module: usize| {
            let compiled = &self.modules.dynamic[module].compiled;
            (module, DftStepper::new(compiled, FaultTracking::Follow, cut_set).initial())
        };
        touched.into_iter().map(start).collect()
    }

    /// `None` if a module cannot be followed by itself. That is then not tried again.
    fn by_modules(&mut self, cut_sets: &[CutSet], query: Query<'_>) -> Option<Vec<Cases>> {
        let first_passage = self.first_passage.take()?;
        let starts: Vec<Vec<Start>> = cut_sets.iter().map(|cut_set| self.starts(cut_set)).collect();
        let mut open = IndexMap::<&Start, &CutSet>::new();
        for (cut_set, starts) in cut_sets.iter().zip(&starts) {
            for start in starts.iter().filter(|&start| !self.series.contains_key(start)) {
                open.entry(start).or_insert(cut_set);
            }
        }
        let open: Vec<(&Start, &CutSet)> = open.into_iter().collect();
        let resources = self.modules.modest_resources();
        let follow = |&(&(module, _), wanted): &(&Start, &CutSet)| {
            following(&self.modules.dynamic[module], wanted, self.longest_time, &resources).ok()
        };
        let followed: Vec<(Series, usize)> = open.par_iter().map(follow).collect::<Option<_>>()?;
        for ((start, _), (series, states)) in open.into_iter().zip(followed) {
            self.series.insert(start.clone(), series);
            self.spend(states);
        }
        let pieces = |(cut_set, starts): (&CutSet, &Vec<Start>)| {
            let in_static_part = cut_set.iter().filter(|fault| !self.module_of.contains_key(fault));
            let in_modules = starts.iter().map(|start| Piece::Module(start.0, &self.series[start]));
            in_static_part.map(|&fault| Piece::Fault(fault)).chain(in_modules).collect()
        };
        let pieces: Vec<Vec<Piece<'_>>> = cut_sets.iter().zip(&starts).map(pieces).collect();
        let solutions = first_passage.cut_sets(&pieces, query).ok()?;
        self.first_passage = Some(first_passage);
        // Without choices, the best case is the worst.
        let cases = |solution: Solution| Cases::new(vec![solution; self.objectives.len()]);
        Some(solutions.into_iter().map(cases).collect())
    }

    /// `None` while it is not worth trying, or if the tree has too many histories.
    fn by_histories(&mut self, cut_sets: &[CutSet]) -> Option<Vec<Cases>> {
        if self.first_passage.is_some() || self.solutions.len() < Self::FILLING_ROUND {
            return None;
        }
        let Self { modules, query, .. } = *self;
        let solve = || {
            let (dft, mut resources) =
                (&modules.whole_compiled().ok()?.dft, modules.modest_resources());
            resources.max_states = resources.max_states.min(MOST_HISTORIES);
            let lts = labelled(dft, &modules.faults(), &resources).ok()?;
            Histories::new(&lts, query, MOST_HISTORIES, &resources.progress).ok()?
        };
        let histories = self.histories.get_or_insert_with(solve).as_ref()?;
        let count = self.objectives.len();
        Some(
            cut_sets
                .par_iter()
                .map(|own| Cases::new(vec![histories.including(own); count]))
                .collect(),
        )
    }

    fn as_one_module(&mut self, cut_sets: &[CutSet], query: Query<'_>) -> Result<Vec<Cases>> {
        let compiled = self.modules.whole_compiled()?;
        let resources = self.modules.modest_resources();
        let scheduler_class = self.modules.scheduler_class(&compiled.dft);
        // Cut sets with the same initial configuration are symmetric.
        let mut distinct = IndexMap::<Vec<u64>, &CutSet>::new();
        let mut positions = Vec::new();
        for cut_set in cut_sets {
            let entry = distinct
                .entry(DftStepper::new(compiled, FaultTracking::Require, cut_set).initial());
            positions.push(entry.index());
            entry.or_insert(cut_set);
        }
        let solve_one = |cut_set: &CutSet| {
            let (lts, _) = lts::explore(
                &mut DftStepper::new(compiled, FaultTracking::Require, cut_set),
                &resources,
            )?;
            let solutions = solve(&lts, scheduler_class, self.objectives, query, &resources)?;
            Ok((Cases::new(solutions), lts.state_count()))
        };
        let distinct: Vec<&CutSet> = distinct.into_values().collect();
        let found: Vec<(Cases, usize)> =
            distinct.into_par_iter().map(solve_one).collect::<Result<_>>()?;
        self.spend(found.iter().map(|(_, states)| states).sum());
        Ok(positions.into_iter().map(|position| found[position].0.clone()).collect())
    }
}

impl CutSetSolver for TreeCutSets<'_> {
    const FILLING_ROUND: usize = 32;
    const ROUND: usize = 32;

    fn solve(&mut self, cut_sets: &[CutSet]) -> Result<bool> {
        if let Some(cases) = self.by_histories(cut_sets) {
            self.solutions.extend(cut_sets.iter().cloned().zip(cases));
            return Ok(true);
        }
        if self.states_left == 0 {
            return Ok(false);
        }
        let Ok(cases) = self.cases(cut_sets, self.query) else {
            self.states_left = 0;
            return Ok(false);
        };
        self.solutions.extend(cut_sets.iter().cloned().zip(cases));
        Ok(true)
    }

    fn solutions(&self) -> &Solutions {
        &self.solutions
    }
}
