//! In words, how a statechart that is too large for its whole state space was solved.

use crate::results::{HazardResults, Method, Technique};
use crate::text::enumerate;

fn phrase(technique: &Technique) -> &'static str {
    match technique {
        Technique::Modules => "solving independent parts by themselves",
        Technique::Symmetry => "counting like parts",
        Technique::Truncation => "bounding what unlikely states can add",
        Technique::AveragedRates => {
            "bounding the effect of giving nearly alike parts the same rates"
        }
        Technique::Sampling => "making random runs",
    }
}

/// `None` if the whole state space was built, or if the model is a tree.
pub(super) fn sentence(hazard: &HazardResults) -> Option<String> {
    let how = enumerate(hazard.techniques.iter().map(phrase), "and");
    let what = match hazard.method {
        Method::Bounds => "The bounds were",
        Method::Sampling => "The figures were",
        _ => "The exact probability was",
    };
    (!how.is_empty()).then(|| format!("{what} found without the whole state space, by {how}."))
}

/// What the figures of a statechart mean where they are not exact.
pub(super) fn notes(hazard: &HazardResults) -> Vec<String> {
    let missions = || hazard.results.iter();
    let rows = || missions().flat_map(|mission| &mission.cut_sets);
    let is_bounded = missions()
        .any(|own| own.probability_bounds.or(own.best_case_bounds).is_some())
        || rows().any(|row| row.probability_bounds.or(row.best_case_bounds).is_some());
    let bounded = "A range is a pair of guaranteed bounds: the true probability lies between them. \
        Cut sets whose ranges overlap share a rank, also with any that the list has no room for.";
    let sampled = missions().find_map(|mission| mission.sampled).map(|sampled| {
        format!(
            "Sampled: the mean of random runs, with its {} % confidence interval in brackets. That is \
             no guarantee, so a verdict takes an interval twice as wide.",
            100.0 * sampled.confidence
        )
    });
    let random = "The runs made each open choice at random, so their figures are no worst case. They \
        can show that a requirement is violated, but not that it is met.";
    let random = missions().any(|mission| mission.random_choices).then(|| random.to_owned());
    [is_bounded.then(|| bounded.to_owned()), sampled, random].into_iter().flatten().collect()
}
