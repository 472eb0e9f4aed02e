//! Holds each hazard's figure against its limit.

use super::results::{MissionResults, Requirement, Verdict};
use crate::model::Limit;

pub(super) fn judge(limit: Limit, mission: &MissionResults) -> Requirement {
    let (figure, error) = (mission.probability, mission.relative_error);
    let around = [figure / (1.0 + error), if error < 1.0 { figure / (1.0 - error) } else { 1.0 }];
    let [low, high] = mission.probability_bounds.unwrap_or(around);
    let (at_most, span) = match limit {
        Limit::Probability(most) => (most, 1.0),
        Limit::PerHour { most, hour } => (most, mission.time.unwrap_or(f64::NAN) / hour),
    };
    // No probability exceeds 1, whatever its error. A figure that is no number passes neither test.
    let verdict = match at_most * span {
        allowed if high <= allowed || allowed >= 1.0 => Verdict::Met,
        allowed if low > allowed => Verdict::Violated,
        _ => Verdict::TooCloseToCall,
    };
    let value = if figure == 0.0 { 0.0 } else { figure / span };
    Requirement {
        at_most,
        per_hour: matches!(limit, Limit::PerHour { .. }),
        value,
        verdict,
        margin: at_most / value,
        allowed: at_most * span,
    }
}
