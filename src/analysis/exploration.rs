//! A hazard's state space and cut sets, which charts that differ only in their rates can share.

use std::sync::{Arc, Mutex, MutexGuard};

use indexmap::IndexMap;

use super::{Options, Scheduler, Study};
use crate::diagnostic::Result;
use crate::lts::{self, CutSet, Lts, cut_sets::minimal_cut_sets};
use crate::model::Model;
use crate::model::chart::{Chart, Delay, Timing};
use crate::semantics::chart::{Program, Stepper};
use crate::text::counted;

/// A study of many structures keeps only the latest.
const MOST_KEPT: usize = 8;

#[derive(Clone)]
pub(super) struct Exploration {
    pub lts: Lts,
    pub cut_sets: Vec<CutSet>,
}

/// Explorations with every exponential and Erlang rate at 1, by hazard and by all else in the chart.
#[derive(Default)]
pub(super) struct Shared(Mutex<Known>);

type Known = IndexMap<(usize, String), Arc<Exploration>>;

impl std::fmt::Debug for Shared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Shared")
    }
}

/// The LTS of one hazard. Its warnings include those of the steps.
pub(super) fn of_hazard(
    model: &Model,
    chart: &Chart,
    hazard: usize,
    options: &Options,
) -> Result<Lts> {
    let (resources, goal) = (&options.resources, Some((hazard, &model.hazards[hazard].place)));
    resources.progress.begin("reducing");
    // Under the step scheduler, any delay that runs out lets the inputs be picked again.
    let may_cut =
        resources.reduces && (options.scheduler == Scheduler::Timed || chart.inputs.is_empty());
    let cone = may_cut.then(|| chart.cone(hazard)).flatten();
    let kept = cone.as_ref().unwrap_or(chart);
    let mut program = Program::new(kept, model.faults.len());
    let dead = if resources.reduces { program.reset_dead_variables(hazard) } else { 0 };
    // The chart as it was written shows the wrong steps and the choices that reduction hides.
    let probe =
        || lts::probe(&mut Stepper::new(&Program::new(chart, model.faults.len()), goal), resources);
    let probed = cone.is_some().then(probe).transpose()?;
    let [kept, all] = [kept, chart].map(|chart| chart.transitions.len());
    let stage = format!(
        "Chart, {kept} of {all} transitions kept, {} reset",
        counted(dead, "dead variable")
    );
    resources.progress.finish(stage, None);
    let explored = lts::explore(&mut Stepper::new(&program, goal), resources);
    let may_hide = dead > 0 && !explored.as_ref().is_ok_and(|(lts, _)| lts.offers_choices);
    let (warnings, offers_choices) = match probed {
        None if may_hide => probe()?,
        probed => probed.unwrap_or_default(),
    };
    let mut lts = explored?.0;
    lts.warnings.splice(..0, warnings);
    lts.offers_choices |= offers_choices;
    Ok(lts)
}

pub(super) fn explore(study: &Study<'_>, chart: &Chart, hazard: usize) -> Result<Exploration> {
    let afresh = |chart: &Chart| {
        let lts = of_hazard(study.model, chart, hazard, study.options)?;
        Ok(Exploration { cut_sets: minimal_cut_sets(&lts, &study.options.resources)?, lts })
    };
    let Some(shared) = &study.options.shared else { return afresh(chart) };
    let mut bare = chart.clone();
    let take_rate = |delay: &mut Delay| {
        let Timing::Erlang { phases, rate } = delay.timing else { return 1.0 };
        let unit = Delay::new(
            delay.name.clone(),
            Timing::Erlang { phases, rate: 1.0 },
            delay.clock.clone(),
            &delay.place,
        );
        *delay = Delay { members: std::mem::take(&mut delay.members), ..unit };
        rate
    };
    let rates: Vec<f64> = bare.delays.iter_mut().map(take_rate).collect();
    // The debug form spells out every part of a chart, so equal texts mean equal charts.
    let key = (hazard, format!("{bare:?}"));
    // Waiting for another thread's exploration could block one that it has handed work to.
    let known = shared.known().get(&key).cloned();
    let known = known.map_or_else(|| afresh(&bare).map(Arc::new), Ok)?;
    shared.keep(key, &known);
    let mut exploration = Arc::unwrap_or_clone(known);
    exploration.lts.pace(|clock| rates[clock]);
    Ok(exploration)
}

impl Shared {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().expect("nothing that holds this lock can panic")
    }

    fn keep(&self, key: (usize, String), exploration: &Arc<Exploration>) {
        let mut known = self.known();
        known.insert(key, Arc::clone(exploration));
        if known.len() > MOST_KEPT {
            known.shift_remove_index(0);
        }
    }
}
