//! The naive and the model-based ranking side by side, with a line joining each cut set's places.

use std::cmp::Ordering;

use plotters::prelude::*;

use super::bars;
use super::canvas::{self, Stroke};
use crate::model::ModelKind;
use crate::report::document::numbers::{at_time, short};
use crate::report::document::picture::Picture;
use crate::report::document::wording::{self, is_model_based};
use crate::report::drawing::font::{BLUE, LINE_HEIGHT, MUTED, ORANGE, SMALL, STRONG, TEXT};
use crate::report::drawing::svg::{MARGIN, WIDTH};
use crate::results::{CutSetResults, HazardResults, MissionResults};

const MOST_ROWS: usize = 12;
const HEAD_HEIGHT: i32 = 30;
/// The x coordinates of the two ends of the lines, and of the names.
const NAIVE_X: i32 = 124;
const MODEL_X: i32 = 264;
const NAME_X: i32 = 376;
/// The distances outwards from the end of a line to its rank and to its figure.
const RANK_OFFSET: i32 = 22;
const FIGURE_OFFSET: i32 = 42;

/// A static fault tree has one ranking only, which is drawn as bars.
pub(crate) fn ranking(
    hazard: &HazardResults,
    mission: &MissionResults,
    kind: ModelKind,
    unit: &str,
) -> Option<Picture> {
    let rows = &mission.cut_sets[..mission.cut_sets.len().min(MOST_ROWS)];
    let when = at_time(mission.time, unit);
    if rows.is_empty() || rows.iter().any(|row| row.approximately().is_none()) {
        return None;
    }
    if !is_model_based(kind) {
        return Some(bars::cut_sets(
            format!("{}: the most probable cut sets{when}", hazard.name),
            rows,
        ));
    }
    let mut by_naive: Vec<usize> = (0..rows.len()).collect();
    by_naive.sort_by_key(|&at| rows[at].naive_rank);
    let name = |row: &CutSetResults| {
        TEXT.lines(&wording::cut_set(&row.events), WIDTH - NAME_X - MARGIN, 4)
    };
    let row_height =
        LINE_HEIGHT * rows.iter().map(|row| name(row).len()).max().unwrap_or(1) as i32 + 12;
    let height = |position: usize| HEAD_HEIGHT + row_height * position as i32 + row_height / 2;
    let which = if hazard.counts(rows.len()) {
        String::new()
    } else {
        format!(" These are the model's first {}.", rows.len())
    };
    let explanation = format!(
        "Solid: the naive product ranks it too low. Dashed: too high. Thin: both agree.{which}"
    );
    let body = height(rows.len()) - row_height / 2 + 10;
    let title = wording::picture_title(&hazard.name, [mission], &format!("the two rankings{when}"));
    Some(canvas::picture(title, &explanation, body, |area, tooltips| {
        STRONG.right().draw(area, &["Naive product"], (NAIVE_X, 14))?;
        STRONG.draw(area, &["Model-based"], (MODEL_X, 14))?;
        for (position, &at) in by_naive.iter().enumerate() {
            let row = &rows[at];
            let left = height(position);
            let right = height(at);
            let ends = vec![(NAIVE_X, left), (MODEL_X, right)];
            let stroke = match row.rank.cmp(&row.naive_rank) {
                Ordering::Less => Stroke::solid(BLUE, 3),
                Ordering::Equal => Stroke::solid(MUTED, 1),
                Ordering::Greater => Stroke::dashed(ORANGE, 3, 9, 5),
            };
            stroke.draw(area, ends.clone())?;
            ends.into_iter()
                .try_for_each(|end| area.draw(&Circle::new(end, 4, stroke.colour.filled())))?;
            let naive = short(row.naive, 4);
            let by_model = match row.approximately().filter(|_| row.probability.is_nan()) {
                Some(rough) => format!("~{}", short(rough, 2)),
                None => short(row.probability, 4),
            };
            STRONG.centred().draw(
                area,
                &[row.naive_rank.to_string()],
                (NAIVE_X - RANK_OFFSET, left),
            )?;
            SMALL.right().draw(area, &[&naive], (NAIVE_X - FIGURE_OFFSET, left))?;
            STRONG.centred().draw(area, &[row.rank.to_string()], (MODEL_X + RANK_OFFSET, right))?;
            SMALL.draw(area, &[&by_model], (MODEL_X + FIGURE_OFFSET, right))?;
            TEXT.draw(area, &name(row), (NAME_X, right))?;
            let tooltip = format!(
                "{}: model-based {by_model}, rank {}; naive {naive}, rank {}",
                wording::cut_set(&row.events),
                row.rank,
                row.naive_rank
            );
            tooltips.add(area, (0, left - row_height / 2), (NAIVE_X + 8, row_height), &tooltip);
            tooltips.add(
                area,
                (MODEL_X - 8, right - row_height / 2),
                (WIDTH - MODEL_X, row_height),
                &tooltip,
            );
        }
        Ok(())
    }))
}
