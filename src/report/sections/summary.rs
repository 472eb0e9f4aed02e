//! The first screen of a report: every hazard's figure, and the advice on the most pressing ones.

use super::{advice, probabilities, single_points};
use crate::report::document::block::Block;
use crate::report::document::wording::is_model_based;
use crate::results::{Results, Scheduler, Verdict};
use crate::text::{counted, enumerate_first};

/// The advice on any further hazard stands in its own section.
const HAZARDS_WITH_ADVICE: usize = 2;
const MOST_CAVEATS: usize = 3;
const MOST_HAZARDS_NAMED: usize = 10;

/// `leading` has the positions of the hazards whose advice goes into the summary.
pub(super) fn blocks(results: &Results, leading: &[usize]) -> Vec<Block> {
    let mut blocks: Vec<Block> =
        results.description.clone().map(Block::Paragraph).into_iter().collect();
    blocks.extend([
        Block::Heading(2, "Summary".to_owned()),
        Block::Table(probabilities::overview(results, true)),
    ]);
    let missions = || results.missions().map(|(_, mission)| mission);
    let mut cautions = Vec::new();
    if missions().any(|mission| mission.best_case.is_some()) {
        cautions
            .push("Where the model leaves choices open, each figure is the worst case.".to_owned());
    }
    if results.scheduler == Scheduler::Step && is_model_based(results.kind) {
        cautions
            .push("The step scheduler was used, so the true worst case can be higher.".to_owned());
    }
    if !results.fits.is_empty() {
        cautions.push("The figures rest on fitted distributions.".to_owned());
    }
    if missions().any(|mission| mission.probability_bounds.is_some()) {
        cautions
            .push("A range bounds a probability that is too costly to find exactly.".to_owned());
    }
    if missions().any(|mission| mission.sampled.is_some()) {
        cautions.push(
            "A figure with an interval in brackets is an estimate from random runs.".to_owned(),
        );
    }
    if missions().any(|mission| mission.random_choices) {
        cautions
            .push("Those runs made open choices at random, so they give no worst case.".to_owned());
    }
    if !results.warnings.is_empty() {
        cautions.push(format!(
            "The record at the end lists {}.",
            counted(results.warnings.len(), "warning")
        ));
    }
    if !cautions.is_empty() {
        blocks.push(Block::Paragraph(cautions.join(" ")));
    }
    let caveats = results.missions().filter_map(|(hazard, mission)| {
        let caveat = mission.requirement.as_ref()?.caveat.as_ref()?;
        Some(if results.hazards.len() > 1 {
            format!("{}: {caveat}", hazard.name)
        } else {
            caveat.clone()
        })
    });
    blocks.extend(caveats.take(MOST_CAVEATS).map(Block::Finding));
    for hazard in leading.iter().map(|&at| &results.hazards[at]) {
        let advice = advice::blocks(results, hazard);
        if results.hazards.len() > 1 && !advice.is_empty() {
            blocks.push(Block::Heading(3, hazard.name.clone()));
        }
        blocks.extend(advice);
    }
    blocks.extend(further(results, leading));
    blocks
}

/// Points to the hazards whose advice the summary has no room for.
fn further(results: &Results, leading: &[usize]) -> Vec<Block> {
    let others: Vec<usize> =
        (0..results.hazards.len()).filter(|at| !leading.contains(at)).collect();
    if others.is_empty() {
        return Vec::new();
    }
    let misled = others.iter().map(|&at| &results.hazards[at]);
    let misled: Vec<&String> = misled
        .filter(|hazard| advice::misleading(results, hazard).is_some())
        .map(|hazard| &hazard.name)
        .collect();
    let exposed = others.iter().map(|&at| &results.hazards[at]);
    let exposed: Vec<&String> = exposed
        .filter(|hazard| single_points::found(hazard).is_some())
        .map(|hazard| &hazard.name)
        .collect();
    let exposed = (!exposed.is_empty()).then(|| {
        let names = enumerate_first(&exposed, MOST_HAZARDS_NAMED);
        Block::Finding(format!("A single point of failure leads to {names}."))
    });
    let advice = "The advice on each stands in its own section.";
    let mut blocks = vec![
        Block::Heading(3, counted(others.len(), "further hazard")),
        match enumerate_first(&misled, MOST_HAZARDS_NAMED) {
            names if names.is_empty() => Block::Paragraph(advice.to_owned()),
            names => Block::Finding(format!("The naive analysis misleads on {names}. {advice}")),
        },
    ];
    blocks.extend(exposed);
    blocks
}

/// The positions of the most pressing hazards: those that miss a requirement, then the likeliest.
pub(super) fn leading(results: &Results) -> Vec<usize> {
    let is_met = |at: usize| {
        let mut requirements = results.hazards[at].results.iter().flat_map(|m| &m.requirement);
        requirements.all(|requirement| requirement.verdict == Verdict::Met)
    };
    let likelihood = |at: usize| {
        let mission = results.hazards[at].longest();
        // `max` turns a missing figure into 0.
        let least = mission.sampled.map(|own| own.interval).or(mission.probability_bounds);
        mission.frequency.unwrap_or(least.map_or(mission.probability, |[low, _]| low)).max(0.0)
    };
    let mut hazards: Vec<usize> = (0..results.hazards.len()).collect();
    hazards
        .sort_by(|&a, &b| is_met(a).cmp(&is_met(b)).then(likelihood(b).total_cmp(&likelihood(a))));
    hazards.truncate(HAZARDS_WITH_ADVICE);
    hazards
}
