//! Where a function of one factor is at most 1. It need not be monotone.

use rayon::prelude::*;

use crate::diagnostic::Result;

const POINTS_PER_DECADE: f64 = 3.0;
const EXTREMUM_ROUNDS: usize = 16;
/// An end of a range is found to this share of the factor.
const TOLERANCE: f64 = 1e-8;
const MOST_ROUNDS: usize = 100;
/// Below this, a factor meets a limit only because the figure underflows.
const NEGLIGIBLE: f64 = 1e-100;

/// A factor, and the figure there over its limit.
type Point = (f64, f64);

/// The ranges of factors from 0 to `most`. The grid has 1, and goes down to `least` before 0.
pub(super) fn ranges(
    load: &(dyn Fn(f64) -> Result<f64> + Sync),
    least: f64,
    most: f64,
) -> Result<Vec<[f64; 2]>> {
    let step = |factor: f64| (factor.log10() * POINTS_PER_DECADE).floor() as i32;
    let grid = (step(least)..=step(most))
        .map(|step| 10f64.powf(f64::from(step) / POINTS_PER_DECADE))
        .filter(|&factor| factor < most);
    let factors: Vec<f64> = [0.0].into_iter().chain(grid).chain([most]).collect();
    let mut points: Vec<Point> =
        all(factors.into_par_iter().map(|factor| Ok((factor, load(factor)?))))?;
    let turns: Vec<Option<Point>> =
        all(points[1..].par_windows(3).map(|around| across_at_turn(load, around)))?;
    points.extend(turns.into_iter().flatten());
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let crossings = points.par_windows(2).filter(|pair| is_met(pair[0]) != is_met(pair[1]));
    let ends: Vec<f64> = all(crossings.map(|pair| {
        if is_met(pair[0]) {
            crossing(load, pair[0], pair[1])
        } else {
            crossing(load, pair[1], pair[0])
        }
    }))?;
    let (first, last) =
        (is_met(points[0]).then_some(0.0), is_met(points[points.len() - 1]).then_some(most));
    Ok(first.into_iter().chain(ends).chain(last).collect::<Vec<_>>().as_chunks::<2>().0.to_vec())
}

/// The first error in order, whichever thread met it.
fn all<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

fn is_met(point: Point) -> bool {
    point.1 <= 1.0
}

/// A peak or a trough between points of the grid may reach across the limit. Golden sections look.
fn across_at_turn(load: &dyn Fn(f64) -> Result<f64>, around: &[Point]) -> Result<Option<Point>> {
    let (mut low, mut best, mut high) = (around[0].0, around[1], around[2].0);
    let towards = if is_met(best) { 1.0 } else { -1.0 };
    let [before, after] = [around[0], around[2]].map(|other| towards * (best.1 - other.1));
    // A smooth turn passes the middle point by far less than that point passes its neighbours.
    if before.min(after) < 0.0 || before.max(after) < (1.0 - best.1).abs() {
        return Ok(None);
    }
    for _ in 0..EXTREMUM_ROUNDS {
        let wider = if high / best.0 > best.0 / low { high } else { low };
        let factor = best.0 * (wider / best.0).powf(0.381966);
        let probe = (factor, load(factor)?);
        if is_met(probe) != is_met(best) {
            return Ok(Some(probe));
        }
        let beaten = if towards * (probe.1 - best.1) > 0.0 {
            std::mem::replace(&mut best, probe).0
        } else {
            factor
        };
        *if beaten < best.0 { &mut low } else { &mut high } = beaten;
    }
    Ok(None)
}

/// The last factor that meets the limit, by the Illinois method.
fn crossing(load: &dyn Fn(f64) -> Result<f64>, met: Point, missed: Point) -> Result<f64> {
    let (mut sides, mut last) =
        ([met, missed].map(|(factor, load)| (factor, load.min(1e6) - 1.0)), None);
    for _ in 0..MOST_ROUNDS {
        let [(a, below), (b, above)] = sides;
        if (a - b).abs() <= TOLERANCE * a.max(b) || below == 0.0 && last.is_some() {
            break;
        }
        let factor = a + (b - a) * (below / (below - above)).clamp(1e-3, 1.0 - 1e-3);
        let excess = load(factor)?.min(1e6) - 1.0;
        let side = usize::from(excess > 0.0);
        sides[side] = (factor, excess);
        if last.replace(side) == Some(side) {
            sides[1 - side].1 /= 2.0;
        }
    }
    Ok(if sides[0].0 < NEGLIGIBLE { 0.0 } else { sides[0].0 })
}
