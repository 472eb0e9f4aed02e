//! The leading cut sets along a sweep, with a ring wherever two of them cross.

use indexmap::IndexSet;
use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{self, STROKES};
use crate::report::document::numbers::at_time;
use crate::report::document::picture::Picture;
use crate::report::document::wording;
use crate::report::drawing::font::{INK, SMALL, TEXT};
use crate::report::drawing::svg::{MARGIN, WIDTH};
use crate::results::{Crossing, MissionResults, SweepPoint};

const HEIGHT: i32 = 400;
const LEGEND_WIDTH: i32 = 300;

/// One hazard at one time, from point to point.
pub(crate) struct SweepSeries<'a> {
    pub hazard: &'a str,
    pub time: Option<f64>,
    pub points: Vec<&'a SweepPoint>,
    /// The figures at each of the points.
    pub missions: Vec<&'a MissionResults>,
    pub crossings: Vec<&'a Crossing>,
}

fn figure(mission: &MissionResults, events: &[String]) -> Option<f64> {
    mission.cut_sets.iter().find(|row| row.events == events).and_then(|row| row.approximately())
}

/// The x coordinate of each point, and the caption of that axis. If a single parameter varies, and
/// its values are numbers in order, they are the coordinates. Otherwise the points' numbers are.
fn positions<'a>(series: &SweepSeries<'_>, parameters: &'a [String]) -> (Vec<f64>, &'a str) {
    let values = series
        .points
        .iter()
        .map(|point| point.values.first()?.parse::<f64>().ok().filter(|value| value.is_finite()));
    let is_one_way =
        |values: &Vec<f64>| values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b);
    match (values.collect::<Option<Vec<f64>>>().filter(is_one_way), parameters) {
        (Some(values), [only]) => (values, only),
        _ => (series.points.iter().map(|point| point.number as f64).collect(), "Point"),
    }
}

pub(crate) fn sweep(
    series: &SweepSeries<'_>,
    parameters: &[String],
    unit: &str,
) -> Option<Picture> {
    // The cut sets that come first at any point, then those that come second, and so on.
    let by_place = (0..STROKES.len()).flat_map(|place| {
        series.missions.iter().filter_map(move |mission| mission.cut_sets.get(place))
    });
    let shown: Vec<&[String]> = by_place
        .map(|row| &row.events[..])
        .collect::<IndexSet<_>>()
        .into_iter()
        .take(STROKES.len())
        .collect();
    if shown.is_empty() || series.points.len() < 2 {
        return None;
    }
    let (xs, caption) = positions(series, parameters);
    let least = xs[0].min(xs[xs.len() - 1]);
    let most = xs[0].max(xs[xs.len() - 1]);
    let x = if caption != "Point" && least > 0.0 && most >= 50.0 * least {
        Axis::logarithmic(least..most, 7)
    } else {
        Axis::linear(least..most, 7)
    };
    let y = Axis::fitting(
        series
            .missions
            .iter()
            .flat_map(|mission| shown.iter().filter_map(|events| figure(mission, events))),
        8,
    );
    let title = wording::picture_title(
        series.hazard,
        series.missions.iter().copied(),
        &format!("leading cut sets{}", at_time(series.time, unit)),
    );
    let explanation = "The probability of each cut set. A ring marks where one overtakes another; lines between points are straight.";
    Some(canvas::picture(title, explanation, HEIGHT, |area, _| {
        let (plot, legend) = area.split_horizontally(WIDTH - LEGEND_WIDTH);
        let place = canvas::axes(
            &plot,
            &x,
            &y,
            canvas::Margins { top: 6, right: 24, bottom: 52, left: 64 },
        )?;
        SMALL.centred().draw(
            &plot,
            &SMALL.lines(caption, 400, 1),
            ((WIDTH - LEGEND_WIDTH + 40) / 2, HEIGHT - 18),
        )?;
        let pixel = |at: usize, events: &[String]| {
            let value = figure(series.missions[at], events)
                .filter(|&value| y.shows(value) && value >= y.range.start)?;
            Some(place(xs[at], value))
        };
        for ((row, events), style) in (0..).zip(&shown).zip(STROKES) {
            let points: Vec<_> = (0..xs.len()).map(|at| pixel(at, events)).collect();
            points
                .split(Option::is_none)
                .try_for_each(|run| style.draw(&plot, run.iter().flatten().copied().collect()))?;
            points
                .iter()
                .flatten()
                .filter(|_| xs.len() <= 40)
                .try_for_each(|&point| plot.draw(&Circle::new(point, 3, style.colour.filled())))?;
            style.draw(&legend, vec![(0, 30 + 58 * row), (40, 30 + 58 * row)])?;
            TEXT.draw(
                &legend,
                &TEXT.lines(&wording::cut_set(events), LEGEND_WIDTH - 48 - MARGIN, 3),
                (48, 30 + 58 * row),
            )?;
        }
        // The pixel at which the lines of the two cut sets intersect.
        let ring = |crossing: &&Crossing| {
            let [from, to] = crossing
                .between
                .map(|number| series.points.iter().position(|point| point.number == number));
            let line = |events: &Vec<String>| {
                shown
                    .contains(&&events[..])
                    .then(|| Some([pixel(from?, events)?, pixel(to?, events)?]))
                    .flatten()
            };
            let [a, b] = line(&crossing.overtaking)?;
            let [c, d] = line(&crossing.overtaken)?;
            let share = f64::from(a.1 - c.1) / f64::from(a.1 - c.1 + d.1 - b.1).max(1e-9);
            Some((
                a.0 + (share * f64::from(b.0 - a.0)) as i32,
                a.1 + (share * f64::from(b.1 - a.1)) as i32,
            ))
        };
        series
            .crossings
            .iter()
            .filter_map(ring)
            .try_for_each(|centre| plot.draw(&Circle::new(centre, 8, INK.stroke_width(1))))
    }))
}
