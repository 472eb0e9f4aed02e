//! Frequencies of event-tree sequences, and their totals by end state.

use indexmap::IndexMap;

use crate::analysis::results::{EndState, EndStateResults, HazardResults};
use crate::model::Model;
use crate::model::tree::Tree;

pub(in crate::analysis) fn add_frequencies(
    model: &Model,
    tree: &Tree,
    hazard: usize,
    results: &mut HazardResults,
) {
    let sequence = model.hazards[hazard].sequence.as_ref();
    let Some(frequency) =
        sequence.and_then(|sequence| tree.initiators[sequence.initiator].frequency.as_ref())
    else {
        return;
    };
    for mission in &mut results.results {
        mission.frequency = Some(mission.probability * frequency.point_value());
        mission.frequency_bounds = mission
            .probability_bounds
            .map(|bounds| bounds.map(|bound| bound * frequency.point_value()));
    }
}

/// An end state is left out unless each of its sequences was analysed and has a frequency, since a
/// partial total would understate it.
pub(in crate::analysis) fn end_states(
    model: &Model,
    selected: &[usize],
    results: &[HazardResults],
) -> Vec<EndState> {
    let mut members = IndexMap::<&str, Vec<Option<&HazardResults>>>::new();
    for (index, sequence) in model
        .hazards
        .iter()
        .enumerate()
        .filter_map(|(index, hazard)| Some((index, hazard.sequence.as_ref()?)))
    {
        let found = selected.iter().position(|&hazard| hazard == index).map(|at| &results[at]);
        let found = found.filter(|hazard| hazard.results[0].frequency.is_some());
        sequence.end_states.iter().for_each(|name| members.entry(name).or_default().push(found));
    }
    let total = |(name, sequences): (&str, Vec<Option<&HazardResults>>)| {
        let sequences: Vec<&HazardResults> = sequences.into_iter().collect::<Option<_>>()?;
        let at_time = |at: usize| {
            let missions = || sequences.iter().map(move |sequence| &sequence.results[at]);
            let bound = |side: usize| {
                missions()
                    .filter_map(|m| m.frequency_bounds.map(|bounds| bounds[side]).or(m.frequency))
                    .sum()
            };
            EndStateResults {
                time: sequences[0].results[at].time,
                frequency: missions().filter_map(|mission| mission.frequency).sum(),
                frequency_bounds: missions()
                    .any(|mission| mission.frequency_bounds.is_some())
                    .then(|| [bound(0), bound(1)]),
            }
        };
        let results = (0..sequences[0].results.len()).map(at_time).collect();
        Some(EndState {
            name: name.to_owned(),
            sequences: sequences.iter().map(|sequence| sequence.name.clone()).collect(),
            results,
        })
    };
    members.into_iter().filter_map(total).collect()
}
