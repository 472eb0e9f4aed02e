//! The figures of a fault tree that span the mission.

use rayon::prelude::*;

use crate::analysis::Study;
use crate::analysis::results::{MissionResults, SafetyIntegrity};
use crate::boolean::Diagram;
use crate::diagnostic::Result;
use crate::importance::{OverTime, cut_set_completions};

/// Enough to show the teeth of monthly tests over a year.
pub(super) const CURVE_POINTS: u32 = 365;
/// Where the bands of IEC 61508 end, from level 1 to level 4.
const LOW_DEMAND_BANDS: [f64; 4] = [1e-1, 1e-2, 1e-3, 1e-4];
const HIGH_DEMAND_BANDS: [f64; 4] = [1e-5, 1e-6, 1e-7, 1e-8];

pub(super) fn fill(
    study: &Study<'_>,
    diagram: &Diagram,
    (at, integrals): (usize, &OverTime),
    listed: &[Vec<usize>],
    mission: &mut MissionResults,
) -> Result<()> {
    let (time, precision) = (study.times[at], study.options.precision);
    let level =
        |bands: [f64; 4], figure: f64| bands.into_iter().filter(|&end| figure < end).count() as u8;
    let (total, is_monotone) = (integrals.total(precision), diagram.is_monotone());
    let pfh = is_monotone
        .then_some(if time > 0.0 { total / time } else { integrals.final_frequency } + 0.0);
    let is_hourly = matches!(study.model.time_unit.as_str(), "h" | "hour" | "hours");
    mission.safety_integrity = Some(SafetyIntegrity {
        pfd_avg: integrals.mean_probability,
        sil_low_demand: level(LOW_DEMAND_BANDS, integrals.mean_probability),
        failure_frequency: is_monotone.then_some(integrals.final_frequency + 0.0),
        pfh,
        sil_high_demand: pfh.filter(|_| is_hourly).map(|pfh| level(HIGH_DEMAND_BANDS, pfh)),
    });
    if study.options.cut_set_importance && is_monotone && total > 0.0 {
        let share = |cut_set: &Vec<usize>| {
            Ok(cut_set_completions(study.model, diagram, cut_set, time, precision)? / total)
        };
        let shares: Vec<f64> = listed.par_iter().map(share).collect::<Result<_>>()?;
        mission
            .cut_sets
            .iter_mut()
            .zip(shares)
            .for_each(|(row, share)| row.barlow_proschan = Some(share));
    }
    Ok(())
}
