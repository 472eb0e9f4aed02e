//! The pipelines from a model to its [`Results`].

mod chart;
mod check;
mod classical;
mod curves;
mod lint;
mod options;
mod ranking;
pub(crate) mod results;
mod scenario;
mod tree;

use crate::diagnostic::{Result, Warning};
use crate::model::{Model, Structure};
pub use options::{Options, Scheduler};
use results::Results;

/// What the analysis of each hazard works from.
struct Study<'a> {
    model: &'a Model,
    options: &'a Options,
    /// The mission times. If nothing depends on time, 0 stands in for them.
    times: Vec<f64>,
    depends_on_time: bool,
}

impl Model {
    /// Finds each hazard's minimal cut sets, their probabilities, and the importance of each fault
    /// and component.
    pub fn analyze(&self, options: &Options) -> Result<Results> {
        options.validate()?;
        let hazards = self.hazards_named(&options.hazards)?;
        let depends_on_time = match &self.structure {
            Structure::Chart(chart) => !chart.delays.is_empty(),
            Structure::Tree(_) => {
                self.faults.iter().any(|fault| fault.distribution.depends_on_time())
            }
        };
        let times = if depends_on_time { options.times_for(self)? } else { vec![0.0] };
        let study = Study { model: self, options, times, depends_on_time };
        let mut warnings = lint::warnings(self);
        let analyze = |hazard: usize| match &self.structure {
            Structure::Chart(chart) => chart::analyze(&study, chart, hazard, &mut warnings),
            Structure::Tree(tree) => tree::analyze(&study, tree, hazard),
        };
        let hazards = hazards.into_iter().map(analyze).collect::<Result<_>>()?;
        Ok(Results {
            format: 1,
            model: self.name.clone(),
            description: self.description.clone(),
            time_unit: self.time_unit.clone(),
            scheduler: options.scheduler,
            parameters: self.parameters.clone(),
            hazards,
            warnings,
        })
    }
}

impl Study<'_> {
    fn shown_time(&self, at: usize) -> Option<f64> {
        self.depends_on_time.then(|| self.times[at])
    }

    /// The position of the longest mission time.
    fn last(&self) -> usize {
        (0..self.times.len()).max_by(|&a, &b| self.times[a].total_cmp(&self.times[b])).unwrap_or(0)
    }

    /// The names of some faults, sorted.
    fn names(&self, faults: &[usize]) -> Vec<String> {
        let mut names: Vec<String> =
            faults.iter().map(|&f| self.model.faults[f].name.clone()).collect();
        names.sort();
        names
    }

    /// The product of the distribution functions of some faults.
    fn product(&self, faults: &[usize], time: f64) -> f64 {
        let mut factors: Vec<f64> =
            faults.iter().map(|&f| self.model.faults[f].distribution.chance(time).yes).collect();
        // In one order, equal factors give equal products.
        factors.sort_by(f64::total_cmp);
        factors.iter().product()
    }
}

/// Adds the warnings that are not there yet.
fn add_new(warnings: &mut Vec<Warning>, more: impl IntoIterator<Item = Warning>) {
    for warning in more {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}
