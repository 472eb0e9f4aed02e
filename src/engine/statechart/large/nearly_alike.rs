//! Bounds for a chart whose parts are built alike and have nearly the same rates.
//!
//! Those rates are replaced by their means, which makes the parts alike. The probability of any set
//! of runs then changes by a bounded amount, under every scheduler. If L is the likelihood ratio of
//! a run under the two sets of rates, Hölder's inequality gives, for any p > 1,
//!
//! ```text
//! P(A) = E'[L; A] ≤ E'[L^p]^(1/p) P'(A)^(1 − 1/p)
//! ```
//!
//! A delay whose rate λ' becomes r λ' adds at most t λ' (r^p − 1 − p (r − 1)) to the logarithm of
//! that moment. The lower bound is the same with the two sets of rates exchanged.

use indexmap::IndexMap;

use super::bracket::{Bracket, Brackets};
use super::projection::SymmetricChart;
use crate::engine::statechart::exploration::set_timing;
use crate::engine::study::Study;
use crate::model::chart::symmetry::Rates;
use crate::model::chart::{Chart, DelayDistribution};

/// Rates stay apart if one is this many times the next smaller.
const APART: f64 = 1.05;

#[derive(Clone)]
pub(crate) struct NearlyAlike {
    pub averaged: SymmetricChart,
    /// For each rate that was replaced, the true one and the mean.
    rates: Vec<[f64; 2]>,
}

impl NearlyAlike {
    /// `None` unless that makes more parts alike.
    pub fn new(study: &Study<'_>, exact: &SymmetricChart, hazard: usize) -> Option<Self> {
        let mut chart: Chart = exact.chart.clone();
        let built_alike = chart.symmetry(study.model.faults.len(), hazard, Rates::Ignored);
        let mut orbits = IndexMap::<usize, Vec<(f64, usize)>>::new();
        for (delay, first) in
            built_alike.first_of_each_delay(chart.delays.len()).into_iter().enumerate()
        {
            if let DelayDistribution::Erlang { rate, .. } = chart.delays[delay].timing {
                orbits.entry(first).or_default().push((rate, delay));
            }
        }
        let mut rates = Vec::new();
        for orbit in orbits.values_mut() {
            orbit.sort_by(|a, b| a.0.total_cmp(&b.0));
            let clusters = orbit.chunk_by(|a, b| b.0 < APART * a.0);
            for cluster in clusters.filter(|cluster| cluster[0].0 < cluster[cluster.len() - 1].0) {
                let mean =
                    cluster.iter().map(|&(rate, _)| rate).sum::<f64>() / cluster.len() as f64;
                for &(rate, delay) in cluster {
                    let delay = &mut chart.delays[delay];
                    let phases = delay.phases() as u32;
                    set_timing(delay, DelayDistribution::Erlang { phases, rate: mean });
                    rates.push([rate, mean]);
                }
            }
        }
        if rates.is_empty() {
            return None;
        }
        let averaged = SymmetricChart::new(study, chart, hazard);
        let kinds = |own: &SymmetricChart| {
            let firsts = own.counted.first_of_each_delay(own.chart.delays.len());
            (0..).zip(firsts).filter(|(delay, first)| delay == first).count()
        };
        (kinds(&averaged) < kinds(exact)).then_some(Self { averaged, rates })
    }

    /// From the figures of the averaged chart to bounds on the true ones.
    pub(super) fn widened(&self, averaged: Brackets, time: f64) -> Brackets {
        let (mut raising, mut lowering) = (Vec::new(), Vec::new());
        for exponent in (-8..80).map(|step| 1.0 + 2f64.powf(f64::from(step) / 2.0)) {
            let moment = |from: f64, to: f64| {
                let excess = (to - from) / from;
                time * from * ((exponent * excess.ln_1p()).exp_m1() - exponent * excess).max(0.0)
            };
            let rates = || self.rates.iter();
            raising.push((exponent, rates().map(|&[own, mean]| moment(mean, own)).sum::<f64>()));
            lowering.push((exponent, rates().map(|&[own, mean]| moment(own, mean)).sum::<f64>()));
        }
        let widen = |Bracket { low, high, .. }: Bracket| {
            let highs = raising.iter().map(|(p, moment)| (moment + (p - 1.0) * high.ln()) / p);
            let lows = lowering.iter().map(|(p, moment)| (p * low.ln() - moment) / (p - 1.0));
            Bracket::between(
                lows.fold(f64::NEG_INFINITY, f64::max).exp(),
                highs.fold(0.0, f64::min).exp(),
            )
        };
        Brackets { worst: widen(averaged.worst), best: widen(averaged.best) }
    }
}
