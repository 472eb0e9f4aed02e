//! Verdicts on requirements, in words.

use crate::report::document::numbers::{self, at_time};
use crate::results::{MissionResults, Requirement, Verdict};
use crate::text::exact_number;

pub(crate) fn limit(requirement: &Requirement) -> String {
    format!(
        "at most {}{}",
        numbers::short_exact(requirement.at_most),
        if requirement.per_hour { " per hour" } else { "" }
    )
}

/// Whether the requirement holds and by how much, and what must be read with that.
pub(crate) fn verdict(mission: &MissionResults, unit: &str) -> Option<String> {
    let requirement @ Requirement { at_most, per_hour, value, verdict, margin, .. } =
        mission.requirement.as_ref()?;
    let per = if *per_hour { " per hour" } else { "" };
    let figure = format!("{}{per}", numbers::probability(*value, mission.shown_error().max(1e-4)));
    let figure = match requirement.peak_time {
        Some(time) => format!("the peak of {figure}{}", at_time(Some(time), unit)),
        None => figure,
    };
    let is_met = *verdict == Verdict::Met || requirement.is_met_at_first_only;
    let is_open = *verdict == Verdict::TooCloseToCall && !is_met;
    let reason = if is_open && mission.peak_bound.is_some() {
        ": the peak within the mission could not be bounded below the limit".to_owned()
    } else if requirement.rests_on_sampling && is_open && mission.random_choices {
        ": random runs give no worst case".to_owned()
    } else if requirement.rests_on_sampling {
        " by the confidence interval above, which is no guarantee".to_owned()
    } else if mission.probability_bounds.is_some() {
        " by the bounds above".to_owned()
    } else if value.is_nan() {
        ": there is no figure".to_owned()
    } else if is_open && mission.relative_error.is_infinite() {
        format!(": the error of {figure} is unknown")
    } else if is_open {
        format!(": the limit lies within the error of {figure}")
    } else if *value == 0.0 || *at_most == 0.0 {
        format!(" by {figure}")
    } else if is_met {
        format!(": {figure} leaves a margin of a factor {}", numbers::short(*margin, 3))
    } else {
        format!(": {figure} is {} times the limit", numbers::short(1.0 / margin, 3))
    };
    let when = match mission.time {
        Some(time) if requirement.peak_time.is_some() => {
            format!(" within {} {unit}", exact_number(time))
        }
        Some(time) if requirement.is_met_at_first_only => {
            format!(" of {} {unit}", exact_number(time))
        }
        time => at_time(time, unit),
    };
    let caveat = requirement.caveat.as_ref().map(|caveat| format!(" {caveat}")).unwrap_or_default();
    let limit = limit(requirement);
    let verdict = judgement(mission)?;
    Some(format!("The requirement of {limit} is {verdict}{when}{reason}.{caveat}"))
}

/// The verdict in a few words.
pub(crate) fn judgement(mission: &MissionResults) -> Option<String> {
    let requirement = mission.requirement.as_ref()?;
    let has_no_figure = mission.probability.is_nan()
        && mission.probability_bounds.is_none()
        && (mission.sampled.is_none() || mission.random_choices);
    let is_unknown = has_no_figure || mission.relative_error.is_infinite();
    Some(match requirement.verdict {
        _ if requirement.is_met_at_first_only => "met only in a first mission".to_owned(),
        Verdict::TooCloseToCall if is_unknown => "not determined".to_owned(),
        verdict => verdict.to_string(),
    })
}
