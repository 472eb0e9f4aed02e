//! The times at which curves are drawn.

use super::Study;
use super::results::{Curve, Curves};
use crate::boolean::Diagram;
use crate::law::Chance;

/// With the hazard's own, these fill three rows of three.
pub(super) const CUT_SETS: usize = 8;
pub(super) const POINTS: u32 = 60;

pub(super) struct Grid {
    pub times: Vec<f64>,
    geometric: bool,
    /// For each time, the chance of each fault, and what it counts for in a product.
    faults: Vec<(Vec<Chance>, Vec<f64>)>,
}

impl Grid {
    /// Empty if no curve is wanted. Mission times that span decades get a geometric grid.
    pub fn new(study: &Study<'_>, points: u32) -> Self {
        let last = study.times[study.last()];
        let first = study.times.iter().copied().filter(|&time| time > 0.0).fold(last, f64::min);
        let geometric = last >= 100.0 * first;
        let time = |point: u32| match geometric {
            true => (last.ln()
                + (first.ln() - last.ln()) * f64::from(points - point) / f64::from(points - 1))
            .exp()
            .min(last),
            false => last * (f64::from(point) / f64::from(points)),
        };
        let wanted = study.options.curves && last > 0.0;
        let times: Vec<f64> = (1..=points).filter(|_| wanted).map(time).collect();
        let faults = times.iter().map(|&time| study.model.at(time).chances_and_factors()).collect();
        Self { times, geometric, faults }
    }

    pub fn of_top(&self, diagram: &Diagram) -> Vec<f64> {
        self.faults.iter().map(|(chances, _)| diagram.evaluate(chances).top().yes).collect()
    }

    pub fn of_product(&self, faults: &[usize]) -> Vec<f64> {
        self.faults.iter().map(|(_, factors)| super::product(faults, factors)).collect()
    }

    pub fn curves(&self, hazard: Curve, cut_sets: Vec<(Vec<String>, Curve)>) -> Option<Curves> {
        let Self { times, geometric, .. } = self;
        (!times.is_empty()).then(|| Curves {
            times: times.clone(),
            geometric: *geometric,
            hazard,
            cut_sets,
        })
    }
}
