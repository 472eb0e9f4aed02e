//! Panels of figures for a list of names: bars on a linear axis, and dots on a logarithmic one,
//! where a bar's length would mean nothing.

use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{self, Area, Drawn};
use crate::importance::{Figure, Measure};
use crate::model::ModelKind;
use crate::report::document::numbers::{self, at_time};
use crate::report::document::picture::Picture;
use crate::report::document::{ordering, wording};
use crate::report::drawing::font::{BLUE, GRID, LINE_HEIGHT, MUTED, SMALL, STRONG, TEXT};
use crate::report::drawing::svg::{MARGIN, WIDTH};
use crate::results::{CutSetResults, HazardResults, Importance, MissionResults};

const MOST_ROWS: usize = 15;
const MOST_ORDERS: usize = 36;
const MOST_PANELS: usize = 4;
const HEAD_HEIGHT: i32 = 28;
const AXIS_HEIGHT: i32 = 46;
const PANEL_GAP: i32 = 16;

/// One quantity, with a bar for each name.
struct Panel {
    title: &'static str,
    bars: Vec<Bar>,
}

struct Bar {
    figure: Figure,
    /// The figure as it is printed beside the bar.
    text: String,
}

fn bar(figure: Figure) -> Bar {
    Bar { figure, text: numbers::figure(figure, 3) }
}

/// The measures of some faults or components, in as many pictures as they need.
pub(crate) fn measures(
    hazard: &HazardResults,
    mission: &MissionResults,
    kind: ModelKind,
    noun: &str,
    all: &[Importance],
    unit: &str,
) -> Vec<Picture> {
    let Some(first) = all.first() else { return Vec::new() };
    let has_behaviour = wording::is_model_based(kind);
    let which = if all.len() > MOST_ROWS {
        format!(": the first {MOST_ROWS} of {}", all.len())
    } else {
        String::new()
    };
    let picture = |measures: &[Measure]| {
        let is_model_based = measures[0].is_model_based();
        let own_ranking = first.model_ranked_by().filter(|_| is_model_based && has_behaviour);
        let mut rows =
            if own_ranking.is_some() { ordering::by_model_rank(all) } else { all.iter().collect() };
        rows.truncate(MOST_ROWS);
        let family = match (is_model_based, has_behaviour) {
            (true, _) => "Model-based measures",
            (false, true) => "Classical measures of the naive fault tree",
            (false, false) => "Classical measures of the fault tree",
        };
        let panel = |&measure: &Measure| Panel {
            title: measure.title(),
            bars: rows.iter().filter_map(|row| row.get(measure)).map(bar).collect(),
        };
        draw(
            wording::picture_title(
                &hazard.name,
                is_model_based.then_some(mission),
                &format!("importance of each {noun}{}", at_time(mission.time, unit)),
            ),
            &format!(
                "{family}, ranked by {}{which}.",
                own_ranking.unwrap_or(first.ranked_by()).title()
            ),
            rows.iter().map(|row| row.name.clone()).collect(),
            &measures.iter().map(panel).collect::<Vec<Panel>>(),
        )
    };
    let measures = first.measures();
    let mut groups: Vec<&[Measure]> = Measure::in_groups(&measures, MOST_PANELS).collect();
    groups.retain(|group| ordering::has_any_figure(all, group));
    groups.sort_by_key(|group| has_behaviour && !group[0].is_model_based());
    groups.into_iter().map(picture).collect()
}

pub(super) fn cut_sets(title: String, rows: &[CutSetResults]) -> Picture {
    let panel = Panel {
        title: "Probability",
        bars: rows.iter().map(|row| bar(Figure::Exact(row.probability))).collect(),
    };
    let names = rows.iter().map(|row| wording::cut_set(&row.events)).collect();
    draw(title, "Cut sets overlap, so they do not add up to the hazard.", names, &[panel])
}

/// The number of cut sets of each order that has any.
pub(crate) fn orders(hazard: &HazardResults) -> Option<Picture> {
    let all: Vec<_> = hazard
        .cut_sets_by_order
        .as_ref()?
        .iter()
        .enumerate()
        .filter(|(_, count)| count.to_u64() != Some(0))
        .collect();
    if all.is_empty() {
        return None;
    }
    let rows = &all[..all.len().min(MOST_ORDERS)];
    let count = |text: String| {
        let count = text.parse().unwrap_or(f64::NAN);
        Bar {
            figure: Figure::Exact(count),
            text: if text.len() > 15 { numbers::short(count, 4) } else { text },
        }
    };
    let rest = if rows.len() < all.len() || hazard.max_order.is_some() {
        " Higher orders are left out."
    } else {
        ""
    };
    Some(draw(
        format!(
            "{}: {} by order",
            hazard.name,
            if hazard.prime_implicants { "prime implicants" } else { "cut sets" }
        ),
        &format!("The order of a set is the number of its events.{rest}"),
        rows.iter().map(|(order, _)| format!("Order {order}")).collect(),
        &[Panel {
            title: "Number",
            bars: rows.iter().map(|(_, number)| count(number.to_string())).collect(),
        }],
    ))
}

fn draw(title: String, explanation: &str, names: Vec<String>, panels: &[Panel]) -> Picture {
    let widest_allowed = if panels.len() > 2 { 160 } else { 400 };
    let labels: Vec<Vec<String>> = names
        .iter()
        .map(|name| TEXT.lines(name, widest_allowed, if names.len() > 12 { 3 } else { 4 }))
        .collect();
    let label_width = MARGIN + labels.iter().map(|label| TEXT.widest(label)).max().unwrap_or(0);
    let has_range = panels
        .iter()
        .flat_map(|panel| &panel.bars)
        .any(|bar| matches!(bar.figure, Figure::Bounds(..)));
    // A range is printed on two lines.
    let fewest_lines = if has_range { 2 } else { 1 };
    let row_height =
        LINE_HEIGHT * labels.iter().map(Vec::len).fold(fewest_lines, usize::max) as i32 + 8;
    let body = HEAD_HEIGHT + row_height * labels.len() as i32 + AXIS_HEIGHT;
    canvas::picture(title, explanation, body, |area, tooltips| {
        for (row, (label, name)) in labels.iter().zip(&names).enumerate() {
            let top = HEAD_HEIGHT + row as i32 * row_height;
            TEXT.right().draw(area, label, (label_width, top + row_height / 2))?;
            let figures = panels.iter().map(|Panel { title, bars }| match &bars[row] {
                Bar { figure: Figure::Exact(value), text } if text.parse() == Ok(*value) => {
                    format!("{title} {text}")
                }
                Bar { figure, .. } => format!("{title} {}", numbers::figure(*figure, 4)),
            });
            tooltips.add(
                area,
                (0, top),
                (WIDTH, row_height),
                &format!("{name}: {}", figures.collect::<Vec<_>>().join("; ")),
            );
        }
        let cells = area.margin(0, 0, label_width, MARGIN).split_evenly((1, panels.len()));
        cells
            .iter()
            .zip(panels)
            .try_for_each(|(cell, panel)| plot(&cell.margin(0, 0, PANEL_GAP, 0), panel, row_height))
    })
}

fn plot(area: &Area<'_>, Panel { title, bars }: &Panel, row_height: i32) -> Drawn {
    STRONG.draw(area, &[title], (0, 12))?;
    let width = area.dim_in_pixel().0 as i32;
    let lines =
        |text: &str| text.replace(" to ", " to\n").lines().map(String::from).collect::<Vec<_>>();
    let value_width = bars.iter().map(|bar| SMALL.widest(&lines(&bar.text))).max().unwrap_or(0);
    let ends = bars.iter().filter_map(|bar| bar.figure.range()).flat_map(|(low, high)| [low, high]);
    // Counts get no ticks between whole numbers.
    let largest_count =
        bars.iter().try_fold(1, |most: i32, bar| Some(most.max(bar.text.parse().ok()?)));
    let steps = ((width - value_width) / 52).min(largest_count.unwrap_or(i32::MAX));
    let axis = Axis::fitting(ends, steps.clamp(1, 8) as u32 + 1);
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
        let y = HEAD_HEIGHT + row_height * bars.len() as i32 + 34;
        SMALL.centred().draw(area, &["log scale"], (x(axis.range.end) / 2, y))?;
    }
    for (row, Bar { figure, text }) in (0..).zip(bars) {
        let y = HEAD_HEIGHT + row * row_height + row_height / 2;
        SMALL.draw(area, &lines(text), (x(axis.range.end) + 9, y))?;
        match *figure {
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
