//! Sets up what every command over a mission starts from.

use indexmap::IndexSet;

use super::check;
use crate::diagnostic::{Result, Warning};
use crate::engine::{Cache, Options, Study, describe_fits, fit_warnings};
use crate::model::snapshot::Snapshot;
use crate::model::{Limit, Model, positions};

impl Model {
    /// Runs `work` on the expanded and fitted model, with the warnings so far.
    pub(super) fn study<T>(
        &self,
        options: &Options,
        cache: Option<&Cache>,
        work: impl FnOnce(&Study<'_>, Vec<Warning>) -> Result<T>,
    ) -> Result<T> {
        options.validate(self)?;
        let hazards = self.hazards_named(&options.hazards)?;
        let model = &*self.expanded()?;
        let chosen_cut_sets = chosen_cut_sets(model, options)?;
        let mut chosen = hazards.iter().map(|&hazard| &model.hazards[hazard]);
        let hourly = chosen.find(|hazard| matches!(hazard.limit, Some(Limit::PerHour { .. })));
        if let Some(hazard) = hourly.filter(|_| model.is_repaired_tree()) {
            return Err(hazard
                .place
                .error("a limit per hour needs a tree without repairs or tests")
                .help("with those, the probability is an unavailability: limit that with `at_most`, and read the rate from PFH"));
        }
        let depends_on_time = model.depends_on_time() || hourly.is_some();
        let times = if depends_on_time { options.times_for(model)? } else { vec![0.0] };
        times.iter().try_for_each(|&time| self.check_horizon(time))?;
        options.unless_cancelled(|| {
            let fitted = model.fitted(&times, &options.resources.progress);
            let (model, fitted) = match &fitted {
                Some((model, fits)) => (model, &fits[..]),
                None => (model, &[][..]),
            };
            let moments: Vec<Snapshot<'_>> = times.iter().map(|&time| model.at(time)).collect();
            moments.iter().try_for_each(Snapshot::check)?;
            let (probabilities, factors) =
                moments.iter().map(Snapshot::probabilities_and_factors).unzip();
            let fits = describe_fits(model, fitted, &times);
            let warnings = [check::warnings(self), fit_warnings(model, &fits)].concat();
            let study = Study {
                given: self,
                model,
                options,
                cache,
                hazards,
                chosen_cut_sets,
                times,
                depends_on_time,
                probabilities,
                factors,
                fitted,
                fits,
            };
            work(&study, warnings)
        })
    }
}

/// The faults of each cut set that the options name, each set once.
fn chosen_cut_sets(model: &Model, options: &Options) -> Result<Vec<Vec<usize>>> {
    let faults = |names: &Vec<String>| {
        let mut faults = positions(names, model.faults.iter().map(|fault| &fault.name), "fault")?;
        faults.sort_unstable();
        faults.dedup();
        Ok(faults)
    };
    let distinct: IndexSet<Vec<usize>> =
        options.cut_sets.iter().map(faults).collect::<Result<_>>()?;
    Ok(distinct.into_iter().collect())
}
