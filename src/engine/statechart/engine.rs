//! The statechart's side of the trait [`Engine`].

use super::exploration::{explore_hazard, lts_of_hazard};
use super::fits::correction::ConfirmedHazard;
use super::fits::description::refuse_fits;
use super::{check, lifetime, lint, questions, selection, simulation};
use crate::ctmdp::Extremes;
use crate::diagnostic::{Result, Warning};
use crate::engine::common::process::{Process, slowest_rate};
use crate::engine::common::simulation::SimulationTask;
use crate::engine::interface::{Engine, RateResponse, Solved};
use crate::engine::options::Options;
use crate::engine::study::Study;
use crate::lts::CutSet;
use crate::lts::monitors::Covering;
use crate::model::Model;
use crate::model::chart::{Chart, DelayDistribution};
use crate::model::question::Question;
use crate::model::tree::{Argument, Connective, Tree};
use crate::results::{Fit, HazardLifetime};
use crate::semantics::any_system::AnyCompiled;
use crate::semantics::chart;
use crate::simulation::Findings;

pub(crate) struct StatechartEngine<'m> {
    pub model: &'m Model,
    pub chart: &'m Chart,
}

impl Engine for StatechartEngine<'_> {
    fn lint(&self) -> Vec<Warning> {
        lint::warnings(self.model, self.chart)
    }

    fn check(&self, warnings: &mut Vec<Warning>) {
        check::by_exploring(self.model, self.chart, warnings);
    }

    fn solve<'a>(
        &'a self,
        study: &'a Study<'a>,
        hazard: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<Solved<'a>> {
        selection::solve(study, self.chart, hazard, warnings)
    }

    fn rate_response<'a>(
        &'a self,
        study: &'a Study<'a>,
        hazard: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<Box<dyn RateResponse + 'a>> {
        selection::rate_response(study, self.chart, hazard, warnings)
    }

    fn longer_fixed_delay(&self, hazard: usize, time: f64) -> Option<(String, f64)> {
        let Self { model, chart } = *self;
        let longer = |delay: usize| match &chart.delays[delay].timing {
            DelayDistribution::Fitted { distribution, .. } => {
                Some((delay, distribution.fixed_time().filter(|&length| length > time)?))
            }
            _ => None,
        };
        let longer: Vec<(usize, f64)> =
            (model.faults.len()..chart.delays.len()).filter_map(longer).collect();
        if longer.is_empty() {
            return None;
        }
        let naming = chart.cone(hazard).as_ref().unwrap_or(chart).transitions_by_delay();
        let (delay, length) = longer.into_iter().find(|&(delay, _)| !naming[delay].is_empty())?;
        Some((chart.delays[delay].name.clone(), length))
    }

    fn lifetime(
        &self,
        hazard: usize,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Result<HazardLifetime> {
        lifetime::solve(self.model, hazard, lifetime::StateTimes::Listed, options, warnings)
    }

    fn answer(
        &self,
        question: &Question,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Extremes, Vec<Fit>)> {
        questions::answer(self.model, question, options, warnings)
    }

    fn simulate(&self, task: &SimulationTask<'_>) -> Result<Findings> {
        simulation::simulate(task, self.chart)
    }

    fn steps(&self, hazard: usize, _shown: &[usize]) -> Result<AnyCompiled<'_>> {
        let compiled = chart::CompiledChart::new(self.chart, self.model.faults.len());
        Ok(AnyCompiled::Chart(Box::new(compiled), (hazard, &self.model.hazards[hazard].place)))
    }

    fn fit_warning(&self, study: &Study<'_>, hazard: usize) -> Result<Option<Warning>> {
        let confirmed = ConfirmedHazard::if_fitted(study, self.chart, hazard)?;
        Ok(confirmed.and_then(|confirmed| confirmed.miss(study, hazard)))
    }

    fn process(
        &self,
        hazard: usize,
        faults: &[usize],
        times: &Result<Vec<f64>>,
        options: &Options,
    ) -> Result<Process> {
        let fitted = match times {
            Ok(times) => self.model.fitted(times, &options.resources.progress),
            // A fit needs a mission time, but nothing else does.
            Err(no_time) => refuse_fits(self.chart).map(|()| None).map_err(|_| no_time.clone())?,
        };
        let chart = fitted.as_ref().and_then(|(model, _)| model.structure.chart());
        let mut lts = lts_of_hazard(self.model, chart.unwrap_or(self.chart), hazard, options)?;
        let slowest = slowest_rate(&lts);
        let resources = &options.resources;
        if !faults.is_empty() {
            lts = lts.product_with(Covering::new(&lts, [&faults.to_vec()]), resources)?;
        }
        let mut fits = fitted.iter().flat_map(|(_, fits)| fits);
        Ok(Process {
            slowest,
            is_fitted: fits.any(|(_, fit)| fit.relative_error > 0.0),
            ..Process::new(&lts, &self.model.hazards[hazard].name, times, resources)?
        })
    }

    fn generated_tree(&self) -> Result<Option<Tree>> {
        let mut tree = Tree::default();
        for hazard in 0..self.model.hazards.len() {
            let explored = explore_hazard(self.model, self.chart, hazard, &Options::new())?;
            let product = |cut_set: &CutSet| {
                let faults = cut_set.iter().map(|&fault| Argument::Fault(fault));
                tree.add(Connective::And, faults.collect())
            };
            let products = explored.cut_sets.iter().map(product).collect();
            let top = tree.add(Connective::Or, products);
            tree.hazards.push(top);
        }
        tree.sort()?;
        Ok(Some(tree))
    }

    fn gate_probabilities(&self, _study: &Study<'_>) -> Vec<Option<f64>> {
        Vec::new()
    }
}
