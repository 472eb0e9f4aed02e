//! The worst case of a large chart as a function of its rates.
//!
//! Of independent modules, only those that change are solved again. Any other chart is reduced
//! afresh, which sets the changed parts apart from their class.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::bracket::Bracket;
use super::first_passage::FirstPassage;
use super::modules::{Modules, probability};
use super::projection::SymmetricChart;
use super::reduced::{Reduced, size_limit};
use crate::ctmdp::ForwardChain;
use crate::diagnostic::Result;
use crate::distribution::Probability;
use crate::engine::interface::RateResponse;
use crate::engine::options::{EngineChoice, Options};
use crate::engine::statechart::exploration::set_timing;
use crate::engine::statechart::trials::is_plain;
use crate::engine::study::Study;
use crate::model::chart::{Branch, Chart, DelayDistribution};

/// The error for which the panels of an upper bound over modules are chosen.
const PANEL_TOLERANCE: f64 = 1e-6;
/// Where the hazard is only bounded, each truncation gets one in so many of the states of a full one.
const SHARE_OF_STATES: usize = 8;

pub(crate) struct LargeResponse<'a> {
    study: &'a Study<'a>,
    hazard: usize,
    reduced: Arc<Reduced>,
    options: Options,
    /// For each time, what is kept of the modules.
    probabilities: Vec<Vec<Probability>>,
    first_passages: Vec<FirstPassage>,
    /// By the representative of the faults, and the bits of the factor.
    #[expect(clippy::type_complexity)]
    solved: Mutex<FxHashMap<(Vec<usize>, u64), Option<Vec<Bracket>>>>,
}

impl<'a> LargeResponse<'a> {
    pub fn new(
        study: &'a Study<'a>,
        hazard: usize,
        reduced: Arc<Reduced>,
        precision: f64,
    ) -> Result<Self> {
        let mut options = study.options.unwatched().precision(precision);
        if !reduced.is_exact() {
            options.engine = EngineChoice::Bounds;
        }
        let (mut probabilities, mut first_passages) = (Vec::new(), Vec::new());
        for (modules, &time) in reduced.modules.iter().cycle().zip(&study.times) {
            if modules.are_permanent() {
                probabilities.push(modules.probabilities(time, &options.resources)?);
            } else {
                let mut own =
                    FirstPassage::new(modules, &[time], &study.options.resources.progress)?;
                own.refine(&[Vec::new()], PANEL_TOLERANCE)?;
                first_passages.push(own);
            }
        }
        let solved = Mutex::default();
        Ok(Self { study, hazard, reduced, options, probabilities, first_passages, solved })
    }

    /// The worst case at each time, with a factor on some faults. `None` if they cannot be scaled so.
    pub(super) fn brackets(&self, faults: &[usize], factor: f64) -> Result<Option<Vec<Bracket>>> {
        if faults.is_empty() {
            return Ok(Some(self.reduced.figures.iter().map(|figure| figure.worst).collect()));
        }
        // Repaired modules only give an upper bound, which will do where the hazard has no more.
        let is_enough = |modules: &&Modules| modules.are_permanent() || !self.reduced.is_exact();
        if let Some(modules) = self.reduced.modules.as_deref().filter(is_enough) {
            return self.of_modules(modules, faults, factor);
        }
        let key = (self.reduced.exact.symmetry.representative(faults), factor.to_bits());
        let solved = || self.solved.lock().expect("nothing that holds this lock can panic");
        if let Some(known) = solved().get(&key) {
            return Ok(known.clone());
        }
        let chart = scaled_chart(&self.reduced.exact.chart, &key.0, factor);
        let found = chart.map(|chart| self.of_chart(chart)).transpose()?;
        solved().insert(key, found.clone());
        Ok(found)
    }

    /// The same where it is exact.
    pub(super) fn values(&self, faults: &[usize], factor: f64) -> Result<Option<Vec<f64>>> {
        let values =
            |brackets: Vec<Bracket>| brackets.iter().map(|b| Some(b.exact?.value)).collect();
        Ok(self.brackets(faults, factor)?.and_then(values))
    }

    /// The worst case of a chart that differs from the study's in its numbers.
    pub(super) fn of_chart(&self, chart: Chart) -> Result<Vec<Bracket>> {
        let (hazard, mut limit) = (self.hazard, size_limit(&self.options));
        if !self.reduced.is_exact() {
            limit = limit.divided_by(SHARE_OF_STATES);
        }
        let study = &Study { options: &self.options, ..self.study.clone() };
        let modules =
            self.reduced.permanent_modules().and_then(|_| Modules::new(study, &chart, hazard));
        let unsolved = Reduced::unsolved(study, SymmetricChart::new(study, chart, hazard), modules);
        Ok(unsolved.solved(study, hazard, limit)?.figures.iter().map(|own| own.worst).collect())
    }

    fn of_modules(
        &self,
        modules: &Modules,
        faults: &[usize],
        factor: f64,
    ) -> Result<Option<Vec<Bracket>>> {
        let scaled = |(module, own): (usize, Vec<usize>)| {
            Some((module, modules.modules[module].scaled_chain(&own, factor)?))
        };
        let chains: Option<Vec<(usize, ForwardChain)>> =
            modules.shares_of(faults).into_iter().map(scaled).collect();
        let Some(chains) = chains else { return Ok(None) };
        let at_time = |(at, &time): (usize, &f64)| {
            if let Some(first_passage) = self.first_passages.get(at) {
                let expected = first_passage.with_chains(&chains)?;
                return Ok(Bracket::between(0.0, expected.value + expected.error));
            }
            let mut probabilities = self.probabilities[at].clone();
            for (module, chain) in &chains {
                probabilities[*module] = probability(chain, time, &self.options.resources)?;
            }
            let top = modules.diagram.evaluate(&probabilities).top().yes;
            Ok(Bracket::exact(top, self.options.precision, false))
        };
        self.study.times.iter().enumerate().map(at_time).collect::<Result<_>>().map(Some)
    }
}

/// `None` if a probability would exceed 1, or if a fault on demand shares its branches with others.
fn scaled_chart(given: &Chart, faults: &[usize], factor: f64) -> Option<Chart> {
    let mut chart = given.clone();
    for &fault in faults {
        let timing = match given.delays[fault].timing.clone() {
            DelayDistribution::Erlang { phases, rate } => {
                DelayDistribution::Erlang { phases, rate: rate * factor }
            }
            DelayDistribution::OnDemand(own)
                if is_plain(given, fault, own) && own * factor <= 1.0 =>
            {
                let fires =
                    |branches: &&mut Vec<Branch>| branches.iter().any(|b| b.faults == [fault]);
                for branch in
                    chart.transitions.iter_mut().map(|t| &mut t.branches).filter(fires).flatten()
                {
                    branch.probability =
                        if branch.faults.is_empty() { 1.0 - own * factor } else { own * factor };
                }
                DelayDistribution::OnDemand(own * factor)
            }
            DelayDistribution::OnDemand(_) => return None,
            DelayDistribution::Table { .. } | DelayDistribution::Fitted { .. } => {
                let exits = chart.delays[fault].phase_type.phases.iter_mut().flatten();
                exits.for_each(|exit| exit.rate *= factor);
                continue;
            }
        };
        set_timing(&mut chart.delays[fault], timing);
    }
    Some(chart)
}

/// Where a figure is only bounded, its upper bound stands for it.
impl RateResponse for LargeResponse<'_> {
    fn faults(&self) -> Vec<usize> {
        (0..self.study.model.faults.len()).collect()
    }

    fn scaled(&self, faults: &[usize], factor: f64) -> Result<Option<Vec<f64>>> {
        let figure = |bracket: &Bracket| bracket.exact.map_or(bracket.high, |exact| exact.value);
        Ok(self.brackets(faults, factor)?.map(|all| all.iter().map(figure).collect()))
    }

    fn bounds(&self, at: usize) -> Option<[f64; 2]> {
        self.reduced.figures[at].worst.bounds()
    }
}
