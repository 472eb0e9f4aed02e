//! Gives each delay of a chart that needs one its phase-type stand-in.

use rustc_hash::FxHashMap;

use super::chart::Timing;
use super::{Model, Structure};
use crate::law::fit::{Fit, Request, Start, fit};

/// A rare fault shows only its early tail, so that is followed further down than a repair's.
const SHARE_FOR_FAULTS: f64 = 1e-3;
const SHARE_FOR_DELAYS: f64 = 1e-2;

impl Model {
    /// The model with its laws fitted over a mission, and each fitted delay. `None` if it has none.
    pub(crate) fn fitted(&self, mission_times: &[f64]) -> Option<(Model, Vec<(usize, Fit)>)> {
        let Structure::Chart(chart) = &self.structure else { return None };
        // The instances of a component mostly share their laws.
        let mut known = FxHashMap::<(String, bool), Fit>::default();
        let mut fits = Vec::new();
        for (index, delay) in chart.delays.iter().enumerate() {
            let Timing::Fitted { law, phases, from } = &delay.timing else { continue };
            let is_fault = index < self.faults.len();
            let start = from.map_or(
                Start::Share(if is_fault { SHARE_FOR_FAULTS } else { SHARE_FOR_DELAYS }),
                Start::At,
            );
            let request = Request { law, phases: *phases, mission_times, start };
            let entry = known.entry((format!("{:?}", delay.timing), is_fault));
            fits.push((index, entry.or_insert_with(|| fit(&request)).clone()));
        }
        let mut chart = (!fits.is_empty()).then(|| chart.clone())?;
        for (index, fit) in &fits {
            chart.delays[*index].phase_type = fit.phase_type.clone();
        }
        Some((Model { structure: Structure::Chart(chart), ..self.clone() }, fits))
    }
}
