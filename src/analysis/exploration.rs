//! A hazard's state space and cut sets, which charts that differ only in their rates can share.

use std::sync::{Arc, Mutex, OnceLock};

use indexmap::IndexMap;

use super::{Options, Study};
use crate::diagnostic::Result;
use crate::lts::{self, CutSet, Lts, cut_sets::minimal_cut_sets};
use crate::model::Model;
use crate::model::chart::{Chart, Delay, Timing};
use crate::semantics::chart::{Program, Stepper};

/// A study of many structures keeps only the latest.
const MOST_KEPT: usize = 8;

#[derive(Clone)]
pub(super) struct Exploration {
    pub lts: Lts,
    pub cut_sets: Vec<CutSet>,
}

/// Explorations with every exponential and Erlang rate at 1, by hazard and by all else in the chart.
#[derive(Default)]
pub(super) struct Shared(Mutex<IndexMap<(usize, String), Slot>>);

type Slot = Arc<OnceLock<Result<Exploration>>>;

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
    let program = Program::new(chart, model.faults.len());
    let mut stepper = Stepper::new(&program, Some((hazard, &model.hazards[hazard].place)));
    Ok(lts::explore(&mut stepper, &options.resources)?.0)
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
    let mut exploration =
        shared.slot((hazard, format!("{bare:?}"))).get_or_init(|| afresh(&bare)).clone()?;
    exploration.lts.pace(|clock| rates[clock]);
    Ok(exploration)
}

impl Shared {
    fn slot(&self, key: (usize, String)) -> Slot {
        let mut slots = self.0.lock().expect("nothing that holds this lock can panic");
        let slot = Arc::clone(slots.entry(key).or_default());
        if slots.len() > MOST_KEPT {
            slots.shift_remove_index(0);
        }
        slot
    }
}
