//! The notes under "How to read the figures".

use super::methods;
use crate::report::document::wording::is_model_based;
use crate::results::{HazardResults, Method, MissionResults, Results, Scheduler};

/// What the figures of a hazard mean.
pub(super) fn of_hazard(results: &Results, hazard: &HazardResults) -> Vec<String> {
    let Some(mission) = hazard.results.first() else { return Vec::new() };
    if is_model_based(results.kind) {
        model_based_notes(hazard, mission, results.scheduler)
    } else {
        static_tree_notes(hazard, mission)
    }
}

fn model_based_notes(
    hazard: &HazardResults,
    mission: &MissionResults,
    scheduler: Scheduler,
) -> Vec<String> {
    let error = mission.solver_error.unwrap_or(mission.relative_error);
    let proviso = if mission.solver_error.is_some() { ", apart from that of the fits" } else { "" };
    let source = if mission.error_is_estimate {
        "; that is an estimate, from comparing step sizes"
    } else {
        ""
    };

    let choices = match (scheduler, mission.best_case) {
        (Scheduler::Step, _) => {
            "Choices are made for the worst by the step scheduler, which counts jumps and cannot \
                                 see the clock; the true worst case can be higher."
        }
        (_, Some(_)) => {
            "The model leaves choices open. Each figure is its own worst case over them, and each best case its own minimum."
        }
        _ if mission.random_choices => "The model leaves choices open.",
        _ if hazard.method != Method::Uctmdp => {
            "No open choice was met, so there is no separate best case."
        }
        _ => "The model leaves no choice open, so there is no separate best case.",
    };
    let elasticity =
        hazard.results.iter().filter_map(|mission| mission.elasticity_error).reduce(f64::max);
    let elasticity = elasticity.map(|error| {
        format!(
            "Elasticity: the percent change in the hazard's probability for one percent of a fault's rate, or of \
             all of a component's, with an estimated error of {error:e}. For a rare fault it is the share of the \
             risk that the fault takes part in. A common cause counts in its own row and in its members' components."
        )
    });
    let mut notes = vec![
        "Model-based: the probability of reaching the hazard in time, by a run in which all faults of the cut \
         set have occurred. One run can include several cut sets, so these overlap and do not add up to the hazard."
            .to_owned(),
        "Naive: what a fault-tree tool gives for the same cut sets, with independent faults and no order, repair \
         or monitoring. Ratio: model-based over naive. The classical importance measures belong to that fault tree; --measures all \
         adds more of the model's own."
            .to_owned(),
        ];
    notes.extend(elasticity);
    notes.push(match hazard.method {
        Method::Uctmdp => format!(
            "{choices} Each probability has a relative error of at most {error:e}{proviso}{source}."
        ),
        _ => choices.to_owned(),
    });
    notes.extend(methods::notes(hazard));
    if mission.uncertainty.is_some() {
        let case = if mission.best_case.is_some() { "worst-case" } else { "model-based" };
        notes.push(format!(
            "Uncertainty: each trial samples the random deviates, and gives the hazard's {case} \
             probability with those values. All other figures take each deviate at its mean."
        ));
    }
    notes
}

fn static_tree_notes(hazard: &HazardResults, mission: &MissionResults) -> Vec<String> {
    let mut notes = Vec::new();
    if hazard.method == Method::Bdd {
        notes.push(
            "A hazard's probability is exact, from a binary decision diagram. A cut set's is the \
             product of its faults' probabilities; cut sets overlap, so they do not add up to the \
             hazard. The rare-event sum and the min-cut upper bound are the approximations that \
             other tools print, from the counted cut sets.",
        );
    }
    if hazard.method == Method::Bounds {
        notes.push(
            "Bounds are guaranteed: the true probability lies between them. Each cut set listed \
             beside them is a true minimal one, but a more probable one may have been missed.",
        );
    }
    if hazard.initiating_event.is_some() {
        notes.push(
            "A sequence's probability is conditional on its initiating event, with success \
             branches taken exactly. Its cut sets leave the successes out. A frequency is in the \
             unit of the initiating event's.",
        );
    }
    if hazard.initiating_event.is_some() && mission.frequency.is_none() {
        notes.push(
            "Pass --frequency NAME=VALUE for an initiating event to get frequencies, and totals \
             by end state.",
        );
    }
    if mission.safety_integrity.is_some() {
        notes.push(
            "PFDavg is the mean probability over the mission. PFH is the mean frequency of the \
             top event, and counts every failure in the tree, detected or not; where a detected \
             failure trips the plant, IEC 61508 counts the undetected ones only. A fault without \
             tests is taken as renewed after the mission. A SIL here is only the band of that \
             figure, not a full assessment.",
        );
    }
    if !mission.phases.is_empty() {
        notes.push(
            "With alignments, a probability is the mean over the phases. A cut set that needs a \
             phase other than the longest names it, and counts it with its share of the time.",
        );
    }
    notes.into_iter().map(String::from).collect()
}
