//! The naive and the model-based ranking side by side, with a line joining each cut set's places.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::bars;
use super::canvas::{
    self, BLUE, LINE_HEIGHT, MARGIN, MUTED, ORANGE, Picture, SMALL, STRONG, TEXT, WIDTH,
};
use crate::analysis::results::{CutSetResults, HazardResults, Method, MissionResults};
use crate::report::numbers::{at_time, short};
use crate::report::prose;

const MOST_ROWS: usize = 12;
const HEAD_HEIGHT: i32 = 30;
/// Distances from the middle: the ends of the lines, then the rank, the figure and the name.
const LINE_END: i32 = 70;
const RANK: i32 = 94;
const FIGURE: i32 = 116;
const NAME: i32 = 186;

/// A fault tree has one ranking only, which is drawn as bars.
pub(in crate::report) fn ranking(
    hazard: &HazardResults,
    mission: &MissionResults,
    unit: &str,
) -> Option<Picture> {
    let rows = mission.cut_sets.get(..mission.cut_sets.len().clamp(1, MOST_ROWS))?;
    let when = at_time(mission.time, unit);
    if rows[0].probability.is_nan() {
        return None;
    }
    if hazard.method != Method::Uctmdp {
        return Some(bars::cut_sets(
            format!("{}: the most probable cut sets{when}", hazard.name),
            rows,
        ));
    }
    let mut by_naive: Vec<usize> = (0..rows.len()).collect();
    by_naive.sort_by_key(|&at| rows[at].naive_rank);
    let name = |row: &CutSetResults| {
        TEXT.lines(&prose::cut_set(&row.events), WIDTH / 2 - NAME - MARGIN, 3)
    };
    let row_height =
        LINE_HEIGHT * rows.iter().map(|row| name(row).len()).max().unwrap_or(1) as i32 + 18;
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
    Some(canvas::picture(
        canvas::title(&hazard.name, [mission], &format!("the two rankings{when}")),
        &explanation,
        body,
        |area| {
            let middle = WIDTH / 2;
            STRONG.right().draw(area, &["Naive product"], (middle - LINE_END, 14))?;
            STRONG.draw(area, &["Model-based"], (middle + LINE_END, 14))?;
            for (position, &at) in by_naive.iter().enumerate() {
                let row = &rows[at];
                let (left, right) = (height(position), height(at));
                let ends = vec![(middle - LINE_END, left), (middle + LINE_END, right)];
                let colour =
                    [BLUE, MUTED, ORANGE][(row.rank.cmp(&row.naive_rank) as isize + 1) as usize];
                if row.rank > row.naive_rank {
                    area.draw(&DashedPathElement::new(ends.clone(), 9, 5, colour.stroke_width(3)))?;
                } else {
                    area.draw(&PathElement::new(
                        ends.clone(),
                        colour.stroke_width(if row.rank < row.naive_rank { 3 } else { 1 }),
                    ))?;
                }
                ends.into_iter()
                    .try_for_each(|end| area.draw(&Circle::new(end, 4, colour.filled())))?;
                STRONG.centred().draw(
                    area,
                    &[row.naive_rank.to_string()],
                    (middle - RANK, left),
                )?;
                SMALL.right().draw(area, &[short(row.naive, 4)], (middle - FIGURE, left))?;
                TEXT.right().draw(area, &name(row), (middle - NAME, left))?;
                STRONG.centred().draw(area, &[row.rank.to_string()], (middle + RANK, right))?;
                SMALL.draw(area, &[short(row.probability, 4)], (middle + FIGURE, right))?;
                TEXT.draw(area, &name(row), (middle + NAME, right))?;
            }
            Ok(())
        },
    ))
}
