//! Probability over time: one small panel for the hazard and one for each leading cut set.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{
    self, Area, BLUE, Drawn, LINE_HEIGHT, MARGIN, MUTED, ORANGE, Picture, SMALL, STRONG, TEXT,
    WIDTH,
};
use crate::analysis::results::{Curve, HazardResults, Method};
use crate::report::prose;

const LEGEND_HEIGHT: i32 = 26;
const PLOT_HEIGHT: i32 = 220;
const AXIS_WIDTH: i32 = 56;

/// How a series is drawn: its values, name, colour, thickness, and dash with gap.
struct Series(fn(&Curve) -> &[f64], &'static str, RGBColor, u32, Option<(u32, u32)>);

const SERIES: [Series; 3] = [
    Series(|curve| &curve.probability, "Model-based", BLUE, 3, None),
    Series(|curve| &curve.best_case, "Best case", MUTED, 2, Some((2, 3))),
    Series(|curve| &curve.naive, "Naive", ORANGE, 2, Some((9, 5))),
];

pub(in crate::report) fn curves(hazard: &HazardResults, unit: &str) -> Option<Picture> {
    let curves = hazard.curves.as_ref()?;
    let cut_sets = curves.cut_sets.iter().map(|(events, curve)| (prose::cut_set(events), curve));
    let panels: Vec<(String, &Curve)> = [("The hazard as a whole".to_owned(), &curves.hazard)]
        .into_iter()
        .chain(cut_sets)
        .collect();
    let columns = if matches!(panels.len(), 1 | 2 | 4) { 2 } else { 3 };
    let (rows, panel_width) = (panels.len().div_ceil(columns), (WIDTH - MARGIN) / columns as i32);
    let titles: Vec<Vec<String>> = panels
        .iter()
        .map(|panel| STRONG.lines(&panel.0, panel_width - AXIS_WIDTH - MARGIN, 3))
        .collect();
    let title_height = LINE_HEIGHT * titles.iter().map(Vec::len).max().unwrap_or(1) as i32 + 10;

    let (first, last) = (curves.times[0], curves.times[curves.times.len() - 1]);
    let x = if curves.geometric {
        Axis::logarithmic(first..last, 5)
    } else {
        Axis::linear(0.0..last, 5)
    };
    // On a linear time axis every curve falls to zero, so only its later part decides the scale.
    let early = if curves.geometric { 0 } else { curves.times.len() / 5 };
    let values = |skipped: usize| {
        panels.iter().flat_map(move |panel| {
            SERIES.iter().flat_map(move |s| s.0(panel.1).iter().skip(skipped).copied())
        })
    };
    let y = Axis::fitting(values(early), 7);
    let scale = if y.is_logarithmic { "logarithmic" } else { "linear" };
    let explanation = format!(
        "Probability by each time, on one {scale} scale. Cut sets overlap, so they do not add up to the hazard."
    );
    let legend_height = if hazard.method == Method::Bdd { 0 } else { LEGEND_HEIGHT };
    let body = legend_height + rows as i32 * (title_height + PLOT_HEIGHT);
    Some(canvas::picture(
        canvas::title(&hazard.name, &hazard.results, "probability over time"),
        &explanation,
        body,
        |area| {
            if legend_height > 0 {
                legend(area, &curves.hazard)?;
            }
            let cells = area.margin(legend_height, 0, 0, MARGIN).split_evenly((rows, columns));
            for ((cell, title), (_, curve)) in cells.iter().zip(&titles).zip(&panels) {
                STRONG.draw(
                    cell,
                    title,
                    (AXIS_WIDTH, title_height - 4 - LINE_HEIGHT * title.len() as i32 / 2),
                )?;
                let caption = SMALL.lines(&format!("Time ({unit})"), panel_width - AXIS_WIDTH, 1);
                SMALL.centred().draw(
                    cell,
                    &caption,
                    ((panel_width + AXIS_WIDTH - MARGIN) / 2, title_height + PLOT_HEIGHT - 18),
                )?;
                plot(&cell.margin(title_height, 0, 0, MARGIN), [&x, &y], &curves.times, curve)?;
            }
            Ok(())
        },
    ))
}

fn legend(area: &Area<'_>, sample: &Curve) -> Drawn {
    let mut x = MARGIN;
    for series in SERIES.iter().filter(|series| !series.0(sample).is_empty()) {
        let name = if series.4.is_none() && !sample.best_case.is_empty() {
            "Model-based, worst case"
        } else {
            series.1
        };
        stroke(area, series, vec![(x, 8), (x + 37, 8)])?;
        TEXT.draw(area, &[name], (x + 44, 8))?;
        x += 64 + TEXT.width(name);
    }
    Ok(())
}

fn stroke(
    area: &Area<'_>,
    Series(_, _, colour, thickness, dashes): &Series,
    points: Vec<(i32, i32)>,
) -> Drawn {
    let style = colour.stroke_width(*thickness);
    match *dashes {
        None => area.draw(&PathElement::new(points, style)),
        Some((dash, gap)) => area.draw(&DashedPathElement::new(points, dash, gap, style)),
    }
}

/// Points lie on whole pixels, which makes a gentle slope a staircase. This drops those that a
/// straight line passes within that rounding.
fn straightened(points: &[(i32, i32)]) -> Vec<(i32, i32)> {
    let is_straight = |run: &[(i32, i32)]| {
        let ((x0, y0), (x1, y1)) = (run[0], run[run.len() - 1]);
        let length = f64::from(x1 - x0).hypot(f64::from(y1 - y0));
        run.iter().all(|(x, y)| {
            f64::from((x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)).abs() <= 0.7 * length
        })
    };
    let next = |&start: &usize| {
        (start + 1..points.len()).rev().find(|&end| is_straight(&points[start..=end]))
    };
    std::iter::successors(Some(0), next).filter_map(|at| points.get(at).copied()).collect()
}

fn plot(area: &Area<'_>, [x, y]: [&Axis; 2], times: &[f64], curve: &Curve) -> Drawn {
    let mut chart = ChartBuilder::on(area)
        .margin_top(4)
        .x_label_area_size(48)
        .y_label_area_size(AXIS_WIDTH)
        .build_cartesian_2d(x.clone(), y.clone())?;
    canvas::mesh(&mut chart)?;
    let (left, top) = area.get_base_pixel();
    let pixel = |point: (f64, f64)| {
        let (x, y) = chart.backend_coord(&point);
        (x - left, y - top)
    };
    let mut zeros = Vec::new();
    for series in SERIES.iter().filter(|series| !series.0(curve).is_empty()) {
        let name = if curve.naive.is_empty() { "Probability" } else { series.1 };
        let points = times.iter().copied().zip(series.0(curve).iter().copied());
        let points: Vec<_> =
            points.filter(|&(_, value)| value > 0.0 && value >= y.range.start).map(pixel).collect();
        if series.0(curve).iter().all(|&value| value == 0.0) {
            zeros.push(format!("{name}: 0"));
        } else if points.len() < 2 {
            zeros.push(format!("{name}: below the scale"));
        }
        stroke(area, series, straightened(&points))?;
    }
    // A curve rises, so its panel has room at the top left or else at the bottom right.
    let middle = curve
        .naive
        .get(times.len() / 2)
        .or(curve.probability.get(times.len() / 2))
        .copied()
        .unwrap_or(0.0);
    let (corner, opposite) =
        (pixel((x.range.start, y.range.end)), pixel((x.range.end, y.range.start)));
    let inset = 4 + LINE_HEIGHT * zeros.len() as i32 / 2;
    if y.shows(middle) && pixel((times[0], middle)).1 < corner.1.midpoint(opposite.1) {
        SMALL.right().draw(area, &zeros, (opposite.0 - 6, opposite.1 - inset))
    } else {
        SMALL.draw(area, &zeros, (corner.0 + 6, corner.1 + inset))
    }
}
