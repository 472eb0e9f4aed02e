//! The model-based measures of a fault tree. The tree is its own model, so three are classical ones.

use crate::analysis::Study;
use crate::analysis::classical::{Classical, Scores};
use crate::diagnostic::Result;
use crate::importance::{Figure, Measure};

pub(super) fn scores(
    view: &Classical<'_>,
    study: &Study<'_>,
    groups: &[Vec<usize>],
    measures: &[Measure],
) -> Result<Scores> {
    let twins: Vec<Measure> = measures.iter().map(|measure| measure.twin()).collect();
    let mut scores = view.scores(study, groups, &twins)?;
    let Some(column) = measures.iter().position(|&measure| measure == Measure::ModelElasticity)
    else {
        return Ok(scores);
    };
    for (at, rows) in scores.iter_mut().enumerate() {
        let (top, responses) = (
            view.diagram.evaluate(&study.chances[at]).top().yes,
            study.model.responses(study.times[at]),
        );
        // The first groups are the faults alone, and their twin is Birnbaum's measure.
        let mut slopes = vec![0.0; responses.len()];
        for (&fault, row) in view.faults.iter().zip(rows.iter()) {
            slopes[fault] = row[column].exact().unwrap_or(f64::NAN) * responses[fault] / top;
        }
        for (group, row) in groups.iter().zip(rows) {
            row[column] = Figure::of(
                (group.iter().map(|&fault| slopes[fault]).sum::<f64>() * 1e6).round() / 1e6,
            );
        }
    }
    Ok(scores)
}
