//! The times at which curves are drawn.

use super::Study;
use super::results::{Curve, Curves};

/// With the hazard's own, these fill three rows of three.
pub(super) const CUT_SETS: usize = 8;
pub(super) const POINTS: u32 = 60;

pub(super) struct Grid {
    pub times: Vec<f64>,
    geometric: bool,
}

impl Grid {
    /// Empty if no curve is wanted. Mission times that span decades get a geometric grid.
    pub fn new(study: &Study<'_>, points: u32) -> Self {
        let last = study.times[study.last()];
        let first = study.times.iter().copied().filter(|&time| time > 0.0).fold(last, f64::min);
        let geometric = last >= 100.0 * first;
        let time = |point: u32| match geometric {
            true => last * (first / last).powf(f64::from(points - point) / f64::from(points - 1)),
            false => last * (f64::from(point) / f64::from(points)),
        };
        let wanted = study.options.curves && last > 0.0;
        Self { times: (1..=points).filter(|_| wanted).map(time).collect(), geometric }
    }

    pub fn sample(&self, value: impl Fn(f64) -> f64) -> Vec<f64> {
        self.times.iter().map(|&time| value(time)).collect()
    }

    pub fn curves(&self, hazard: Curve, cut_sets: Vec<(Vec<String>, Curve)>) -> Option<Curves> {
        let Self { times, geometric } = self;
        (!times.is_empty()).then(|| Curves {
            times: times.clone(),
            geometric: *geometric,
            hazard,
            cut_sets,
        })
    }
}
