//! Checks each hazard's figure against its limit.

use crate::diagnostic::Warning;
use crate::engine::Study;
use crate::model::Limit;
use crate::results::{MissionResults, Requirement, Sampled, ShortMission, Verdict};
use crate::text::{enumerate_first, round_up, significant};

const MOST_NAMED: usize = 3;
const INTERVAL_WIDENING: f64 = 2.0;

/// A limit is met or violated only if that holds for every value within the figure's error. Where
/// the probability can fall again, the figure is its peak.
pub(super) fn judge(limit: Limit, mission: &MissionResults) -> Requirement {
    let figure = mission.peak.map_or(mission.probability, |peak| peak.probability);
    let [low, high] = mission.probability_bounds.unwrap_or(mission.within_error(figure));
    let high = mission.peak_bound.unwrap_or(high);
    // A limit per hour applies to the probability divided by the hours of the mission.
    let (at_most, divisor) = match limit {
        Limit::Probability(most) => (most, 1.0),
        Limit::PerHour { most, hour } => (most, mission.time.unwrap_or(f64::NAN) / hour),
    };
    let allowed = at_most * divisor;
    let sampled = mission.sampled.filter(|_| !(high <= allowed || low > allowed));
    let [low, high] = sampled.map_or([low, high], |own| range_of(own, mission.random_choices));
    // No probability exceeds 1, whatever its error. A figure that is no number passes neither test.
    let is_met = high <= allowed || allowed >= 1.0;
    // A mission shorter than a test interval may meet the limit only when it is the first after the
    // test.
    let later_missions = mission.short_mission.as_ref().map(|short| short.probability);
    let is_met_at_first_only = is_met && later_missions.is_some_and(|later| later > allowed);
    let verdict = if is_met && !is_met_at_first_only {
        Verdict::Met
    } else if low > allowed {
        Verdict::Violated
    } else {
        Verdict::TooCloseToCall
    };
    let value = if figure == 0.0 { 0.0 } else { figure / divisor };
    Requirement {
        at_most,
        per_hour: matches!(limit, Limit::PerHour { .. }),
        value,
        peak_time: mission.peak.map(|peak| peak.time).filter(|&time| Some(time) != mission.time),
        verdict,
        margin: at_most / value,
        short_mission: mission
            .short_mission
            .clone()
            .filter(|short| short.is_notable || is_met_at_first_only),
        caveat: None,
        rests_on_sampling: sampled.is_some(),
        is_met_at_first_only,
        allowed,
    }
}

/// What random runs allow a verdict to assume. One in twenty confidence intervals misses, which is
/// too often for a verdict, so the interval is widened. Random choices say nothing of how high the
/// worst case is.
fn range_of(Sampled { estimate, interval, .. }: Sampled, has_random_choices: bool) -> [f64; 2] {
    let [low, high] = interval.map(|end| estimate + INTERVAL_WIDENING * (end - estimate));
    [low, if has_random_choices { 1.0 } else { high }]
}

/// Gives a mission its verdict if the hazard has a limit, and warns if the mission is too short for
/// it.
pub(super) fn add_verdict(
    study: &Study<'_>,
    hazard: usize,
    mission: &mut MissionResults,
) -> Option<Warning> {
    let declared = &study.model.hazards[hazard];
    let requirement = mission.requirement.insert(judge(declared.limit?, mission));
    let (time, unit) = (mission.time?, &study.model.time_unit);
    let reason = match &requirement.short_mission {
        Some(ShortMission { test_interval, events, probability, .. }) => format!(
            "is shorter than the test intervals of {} (up to {} {unit}), so its figure is that of a \
             first mission after the tests. Just before they are due, a mission comes to {:e}, which \
             is {} times the limit",
            enumerate_first(events, MOST_NAMED),
            significant(*test_interval),
            round_up(*probability, 3),
            significant(round_up(probability / requirement.allowed, 3)),
        ),
        None => {
            let (name, length) = study.model.engine().longer_fixed_delay(hazard, time)?;
            format!(
                "is shorter than the fixed delay {name} of {} {unit}. If that is a test interval, the \
                 figure is that of a first mission after the test",
                significant(length)
            )
        }
    };
    let time = significant(time);
    requirement.caveat = Some(format!("The mission of {time} {unit} {reason}."));
    let message = format!("for hazard `{}`, the mission of {time} {unit} {reason}", declared.name);
    Some(
        declared
            .place
            .warning(message)
            .help("give a mission time that covers the longest test interval"),
    )
}
