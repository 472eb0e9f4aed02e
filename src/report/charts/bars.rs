//! Panels of figures for a list of names: bars on a linear axis, and dots on a logarithmic one,
//! where a bar's length would mean nothing.

use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{
    self, Area, BLUE, Drawn, GRID, LINE_HEIGHT, MARGIN, MUTED, Picture, SMALL, STRONG, TEXT,
};
use crate::analysis::results::{CutSetResults, HazardResults, MissionResults};
use crate::importance::Figure;
use crate::report::numbers::{self, at_time};
use crate::report::prose;

const MOST_ROWS: usize = 15;
const MOST_PANELS: usize = 4;
const HEAD_HEIGHT: i32 = 28;
const AXIS_HEIGHT: i32 = 46;
const PANEL_GAP: i32 = 22;

/// A title, and a figure for each name.
type Panel = (&'static str, Vec<Figure>);

/// The measures of each component, or of each fault if the model names no component.
pub(in crate::report) fn measures(
    hazard: &HazardResults,
    mission: &MissionResults,
    unit: &str,
) -> Option<Picture> {
    let (noun, all) = if mission.components.is_empty() {
        ("fault", &mission.importance)
    } else {
        ("component", &mission.components)
    };
    let (first, rows) = (all.first()?, &all[..all.len().min(MOST_ROWS)]);
    let panel = |measure| {
        (crate::Measure::title(measure), rows.iter().filter_map(|row| row.get(measure)).collect())
    };
    let shown: Vec<_> = first.measures().into_iter().take(MOST_PANELS).collect();
    let is_classical = !shown.iter().any(|measure| measure.is_model_based());
    let kind = if is_classical { "Classical measures of the fault tree" } else { "Measures" };
    let panels: Vec<Panel> = shown.into_iter().map(panel).collect();
    let which = if rows.len() < all.len() {
        format!(": the first {} of {}", rows.len(), all.len())
    } else {
        String::new()
    };
    Some(draw(
        canvas::title(
            &hazard.name,
            (!is_classical).then_some(mission),
            &format!("importance of each {noun}{}", at_time(mission.time, unit)),
        ),
        &format!("{kind}, ranked by {}{which}.", first.ranked_by().title()),
        rows.iter().map(|row| row.name.clone()).collect(),
        &panels,
    ))
}

pub(super) fn cut_sets(title: String, rows: &[CutSetResults]) -> Picture {
    let panel = ("Probability", rows.iter().map(|row| Figure::Exact(row.probability)).collect());
    let names = rows.iter().map(|row| prose::cut_set(&row.events)).collect();
    draw(title, "Cut sets overlap, so they do not add up to the hazard.", names, &[panel])
}

fn draw(title: String, explanation: &str, names: Vec<String>, panels: &[Panel]) -> Picture {
    let widest_allowed = if panels.len() > 2 { 170 } else { 420 };
    let labels: Vec<Vec<String>> =
        names.iter().map(|name| TEXT.lines(name, widest_allowed, 3)).collect();
    let label_width =
        MARGIN + labels.iter().flatten().map(|line| TEXT.width(line)).max().unwrap_or(0);
    let row_height = LINE_HEIGHT * labels.iter().map(Vec::len).max().unwrap_or(1) as i32 + 12;
    let body = HEAD_HEIGHT + row_height * labels.len() as i32 + AXIS_HEIGHT;
    canvas::picture(title, explanation, body, |area| {
        for (row, label) in (0..).zip(&labels) {
            TEXT.right().draw(
                area,
                label,
                (label_width, HEAD_HEIGHT + row * row_height + row_height / 2),
            )?;
        }
        let cells = area.margin(0, 0, label_width, MARGIN).split_evenly((1, panels.len()));
        cells
            .iter()
            .zip(panels)
            .try_for_each(|(cell, panel)| plot(&cell.margin(0, 0, PANEL_GAP, 0), panel, row_height))
    })
}

fn plot(area: &Area<'_>, (title, figures): &Panel, row_height: i32) -> Drawn {
    STRONG.draw(area, &[title], (0, 12))?;
    let width = area.dim_in_pixel().0 as i32;
    let room = |figure: &Figure| {
        if matches!(figure, Figure::Bounds(..)) && row_height < 2 * LINE_HEIGHT { 104 } else { 56 }
    };
    let value_width = figures.iter().map(room).max().unwrap_or(0);
    let ends =
        figures.iter().filter_map(|figure| figure.range()).flat_map(|(low, high)| [low, high]);
    let axis = Axis::fitting(ends, ((width - value_width) / 45 + 1).clamp(2, 9) as u32);
    let mut chart = ChartBuilder::on(area)
        .margin_top(HEAD_HEIGHT)
        .margin_right(value_width + 6)
        .x_label_area_size(AXIS_HEIGHT)
        .build_cartesian_2d(axis.clone(), 0.0..1.0)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .bold_line_style(GRID)
        .axis_style(MUTED)
        .label_style(SMALL.style())
        .draw()?;
    let x = |value: f64| chart.backend_coord(&(value, 0.0)).0 - area.get_base_pixel().0;
    if axis.is_logarithmic {
        let y = HEAD_HEIGHT + row_height * figures.len() as i32 + 34;
        SMALL.centred().draw(area, &["log scale"], (x(axis.range.end) / 2, y))?;
    }
    for (row, &figure) in (0..).zip(figures) {
        let y = HEAD_HEIGHT + row * row_height + row_height / 2;
        SMALL.draw(
            area,
            &SMALL.lines(&numbers::figure(figure, 3), value_width + 8, 2),
            (x(axis.range.end) + 9, y),
        )?;
        match figure {
            Figure::Bounds(low, high) => {
                area.draw(&Rectangle::new(
                    [(x(low.max(axis.range.start)), y - 5), (x(high), y + 5)],
                    BLUE.stroke_width(2),
                ))?;
            }
            Figure::Exact(value) if axis.is_logarithmic && axis.shows(value) => {
                area.draw(&PathElement::new([(0, y), (x(value), y)], GRID))?;
                area.draw(&Circle::new((x(value), y), 5, BLUE.filled()))?;
            }
            Figure::Exact(value) if value != 0.0 && axis.shows(value) => {
                area.draw(&Rectangle::new(
                    [(x(value.min(0.0)), y - 7), (x(value.max(0.0)), y + 7)],
                    BLUE.filled(),
                ))?;
            }
            _ => {}
        }
    }
    Ok(())
}
