//! The ranking of faults and components, by the classical measures and by the model's own.

use crate::diagnostic::Result;
use crate::engine::common::classical::{ClassicalTree, components};
use crate::engine::common::ranking::ranks;
use crate::engine::{SolvedHazard, Study};
use crate::importance::{Figure, Measure};
use crate::results::{Importance, MissionResults};

/// Model-based figures that agree this closely share a rank.
const MODEL_RANK_TOLERANCE: f64 = 1e-5;

/// Gives each mission its faults and components, with their measures and ranks.
pub(super) fn rank(
    study: &Study<'_>,
    tree: &ClassicalTree,
    solved: &dyn SolvedHazard,
    missions: &mut [MissionResults],
) -> Result<()> {
    let measures = &tree.measures[..];
    if measures.is_empty() {
        return Ok(());
    }
    let all = &study.model.faults;
    let alone = tree.faults.iter().map(|&fault| (all[fault].name.as_str(), vec![fault]));
    let (names, groups): (Vec<&str>, Vec<Vec<usize>>) =
        alone.chain(components(all, &tree.faults)).unzip();

    let (classical, model_based) =
        measures.split_at(measures.partition_point(|measure| !measure.is_model_based()));
    let mut scores = tree.scores(study, &groups, classical)?;
    if !model_based.is_empty() {
        let further = solved.model_based_scores(missions, &groups, model_based)?;
        for (row, further) in scores.iter_mut().flatten().zip(further.into_iter().flatten()) {
            row.extend(further);
        }
    }

    for (at, (mission, rows)) in missions.iter_mut().zip(scores).enumerate() {
        let row = |(index, figures): (usize, Vec<Figure>)| {
            let first = groups[index][0];
            let is_outside =
                tree.least_orders.as_ref().is_some_and(|orders| orders[first].is_none());
            Importance {
                name: names[index].to_owned(),
                rank: 0,
                model_rank: None,
                place_in_tie: 0,
                is_in_cut_set: index >= tree.faults.len() || !is_outside,
                events: study.names(&groups[index]),
                probability: study.probabilities[at][first].yes,
                figures: measures.iter().copied().zip(figures).collect(),
            }
        };
        let mut rows: Vec<Importance> = rows.into_iter().enumerate().map(row).collect();
        mission.components = ranked(study, tree, rows.split_off(tree.faults.len()));
        mission.importance = ranked(study, tree, rows);
        if let Some(error) = mission.elasticity_error.filter(|_| mission.probability.is_nan()) {
            tie_within(error, &mut mission.components);
            tie_within(error, &mut mission.importance);
        }
    }
    Ok(())
}

/// Gives the rows both their ranks, and sorts them by the classical one.
fn ranked(study: &Study<'_>, tree: &ClassicalTree, mut rows: Vec<Importance>) -> Vec<Importance> {
    let Some(first) = rows.first() else { return rows };
    // A figure that is only bounded counts with its lower bound.
    let figure = |row: &Importance, measure| row.get(measure)?.range().map(|(low, _)| low);
    let ranks_by = |measure: Measure, tolerance: f64| {
        let figures = rows.iter().map(|row| figure(row, measure).unwrap_or(f64::MIN));
        ranks(&figures.collect::<Vec<_>>(), tolerance)
    };
    let classical = ranks_by(first.ranked_by(), study.options.precision.min(1e-8));
    let own: Vec<Option<usize>> = match first.model_ranked_by() {
        _ if !tree.is_generated() => classical.iter().copied().map(Some).collect(),
        Some(measure) => {
            let ranks = rows.iter().zip(ranks_by(measure, MODEL_RANK_TOLERANCE));
            ranks.map(|(row, rank)| figure(row, measure).map(|_| rank)).collect()
        }
        None => vec![None; rows.len()],
    };
    for (index, row) in rows.iter_mut().enumerate() {
        row.rank = classical[index];
        row.model_rank = own[index];
    }
    rows.sort_by_key(|row| row.rank);
    rows
}

/// The elasticities of a hazard that is only bounded are rough. A row then shares the rank of one
/// that leads it by less than their error.
fn tie_within(error: f64, rows: &mut [Importance]) {
    let elasticity = |row: &Importance| row.get(Measure::ModelElasticity)?.exact();
    let mut ranked: Vec<(f64, &mut Importance)> =
        rows.iter_mut().filter_map(|row| Some((elasticity(row)?, row))).collect();
    ranked.sort_by_key(|(_, row)| row.model_rank);
    let (mut leading, mut rank) = (f64::INFINITY, None);
    for (figure, row) in ranked {
        if leading - figure > error {
            (leading, rank) = (figure, row.model_rank);
        }
        row.place_in_tie = std::mem::replace(&mut row.model_rank, rank).unwrap_or(0);
    }
}
