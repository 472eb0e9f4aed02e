//! The figures of cut sets over independent modules, as integrals over the mission.
//!
//! The hazard comes about when one module fails while it is critical. Its frequency, given that each
//! module has fired its share of a cut set, is therefore a sum of Birnbaum measures times
//! intensities. The integral is the expected number of times that the hazard comes about. That is
//! its probability if the modules are permanent, and an upper bound on it if they are not.
//!
//! All cut sets share the nodes of one Gauss-Kronrod rule, so each module is solved only once for
//! each of its shares.

use std::sync::Arc;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::modules::Modules;
use crate::bdd::{Dual, Frequency, TIMES};
use crate::ctmdp::{ForwardChain, Marginal};
use crate::diagnostic::Result;
use crate::importance::quadrature::{Point, points};
use crate::lts::CutSet;
use crate::progress::Progress;

/// The first panels widen by this factor, from the time scale of the fastest change.
const WIDENING: f64 = 6.0;
const MOST_PANELS: usize = 400;

/// A module, and the positions of some faults in it.
type Share = (usize, Vec<usize>);

pub(super) struct FirstPassage {
    modules: Arc<Modules>,
    progress: Progress,
    /// The ends of the panels, from 0.
    breaks: Vec<f64>,
    /// Sorted.
    rule: Vec<Point>,
    /// For each module with no fault wanted, and in it for each panel.
    plain: Vec<Vec<Conditioned>>,
    shares: FxHashMap<Share, Vec<Conditioned>>,
}

/// A module's output at the nodes of a panel, given that some faults have fired.
struct Conditioned {
    output: Dual,
    /// The probability that they have.
    fired: [f64; TIMES],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Integral {
    pub value: f64,
    /// An estimate of the absolute error. It mostly lies far above the true one.
    pub error: f64,
}

impl std::iter::Sum for Integral {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            value: a.value + b.value,
            error: a.error + b.error,
        })
    }
}

impl FirstPassage {
    /// Its panels end at each of `ends`, the last of which is the mission time.
    pub fn new(modules: &Arc<Modules>, ends: &[f64], progress: &Progress) -> Result<Self> {
        let total_rate: f64 = modules.modules.iter().map(|module| module.chain(&[]).rate()).sum();
        let end = ends.iter().copied().fold(0.0, f64::max);
        let widening = std::iter::successors(Some(WIDENING / total_rate), |at| Some(at * WIDENING));
        let mut breaks = Vec::from_iter(widening.take_while(|&at| at < end / 2.0));
        breaks.extend(ends.iter().chain(&[0.0]));
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let mut rule = Vec::from_iter(points());
        rule.sort_by(|a, b| a.node.total_cmp(&b.node));
        let (plain, shares) = Default::default();
        let (modules, progress) = (Arc::clone(modules), progress.clone());
        let mut this = Self { modules, progress, breaks, rule, plain, shares };
        this.solve_modules()?;
        Ok(this)
    }

    /// Halves panels until the integrals of some cut sets have a relative error, and returns those.
    pub fn refine(&mut self, cut_sets: &[CutSet], tolerance: f64) -> Result<Vec<Integral>> {
        loop {
            let by_panel = self.by_panel(cut_sets)?;
            let totals: Vec<Integral> =
                by_panel.iter().map(|own| own.iter().copied().sum()).collect();
            let count = self.breaks.len() - 1;
            let is_rough = |&panel: &usize| {
                by_panel.iter().zip(&totals).any(|(own, total)| {
                    let allowed = tolerance.max(1e-13) * total.value;
                    total.error > allowed && own[panel].error > allowed / count as f64
                })
            };
            let middle = |panel: usize| self.breaks[panel].midpoint(self.breaks[panel + 1]);
            let middles: Vec<f64> = (0..count).filter(is_rough).map(middle).collect();
            if middles.is_empty() || count > MOST_PANELS {
                return Ok(totals);
            }
            self.breaks.extend(middles);
            self.breaks.sort_by(f64::total_cmp);
            self.solve_modules()?;
        }
    }

    /// The integrals on the panels as they stand.
    pub fn integrals(&mut self, cut_sets: &[CutSet]) -> Result<Vec<Integral>> {
        Ok(self.by_panel(cut_sets)?.into_iter().map(|own| own.into_iter().sum()).collect())
    }

    /// The integral of a cut set up to each of some times, all of which are ends of panels.
    pub fn curve(&mut self, cut_set: &CutSet, times: &[f64]) -> Result<Vec<f64>> {
        let panels = self.by_panel(std::slice::from_ref(cut_set))?.remove(0);
        let until = |time: &f64| {
            let count = self.breaks.partition_point(|end| end < time);
            panels[..count].iter().map(|panel| panel.value).sum::<f64>().min(1.0)
        };
        Ok(times.iter().map(until).collect())
    }

    /// The integral for the hazard, with other chains in the place of some modules.
    pub fn with_chains(&self, chains: &[(usize, ForwardChain)]) -> Result<Integral> {
        let solved: Vec<Vec<Conditioned>> =
            chains.iter().map(|(_, chain)| self.solve(chain)).collect::<Result<_>>()?;
        let replaced: Vec<_> = chains.iter().map(|own| own.0).zip(&solved).collect();
        Ok(self.integrate(&mut Frequency::new(&self.modules.diagram), &replaced).into_iter().sum())
    }

    /// The cost of one cut set, in nodes of the diagram.
    pub fn cost(&self) -> usize {
        (self.breaks.len() - 1) * (self.modules.diagram.node_count() + self.modules.modules.len())
    }

    fn solve_modules(&mut self) -> Result<()> {
        let modules = self.modules.modules.par_iter();
        self.plain = modules.map(|module| self.solve(&module.chain(&[]))).collect::<Result<_>>()?;
        self.shares.clear();
        Ok(())
    }

    fn solve(&self, chain: &ForwardChain) -> Result<Vec<Conditioned>> {
        let nodes = |ends: &[f64]| {
            let (middle, half) = (ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0);
            self.rule.iter().map(move |point| middle + half * point.node)
        };
        let times: Vec<f64> = self.breaks.windows(2).flat_map(nodes).collect();
        let conditioned = |marginals: &[Marginal]| {
            let mut own = Conditioned { output: Dual::NEVER, fired: [0.0; TIMES] };
            for (at, &Marginal { failed, working, intensity }) in marginals.iter().enumerate() {
                let fired = failed + working;
                if fired > 0.0 {
                    own.fired[at] = fired;
                    own.output.yes[at] = failed / fired;
                    own.output.no[at] = working / fired;
                    own.output.frequency[at] = intensity / fired;
                }
            }
            own
        };
        Ok(chain
            .marginals(&times, &self.progress)?
            .chunks(self.rule.len())
            .map(conditioned)
            .collect())
    }

    fn by_panel(&mut self, cut_sets: &[CutSet]) -> Result<Vec<Vec<Integral>>> {
        let shares: Vec<Vec<Share>> =
            cut_sets.iter().map(|own| self.modules.shares_of(own)).collect();
        let new: IndexSet<&Share> =
            shares.iter().flatten().filter(|share| !self.shares.contains_key(*share)).collect();
        let solve = |share: &Share| {
            Ok((share.clone(), self.solve(&self.modules.modules[share.0].chain(&share.1))?))
        };
        let solved: Vec<_> =
            Vec::from_iter(new).into_par_iter().map(solve).collect::<Result<_>>()?;
        self.shares.extend(solved);
        let of_cut_set = |frequency: &mut Frequency<'_>, shares: &Vec<Share>| {
            self.progress.check_cancelled()?;
            let replaced: Vec<_> = shares.iter().map(|own| (own.0, &self.shares[own])).collect();
            Ok(self.integrate(frequency, &replaced))
        };
        let scratch = || Frequency::new(&self.modules.diagram);
        shares.par_iter().with_min_len(16).map_init(scratch, of_cut_set).collect()
    }

    /// The integral over each panel, where some modules stand otherwise than in `plain`.
    fn integrate(
        &self,
        frequency: &mut Frequency<'_>,
        replaced: &[(usize, &Vec<Conditioned>)],
    ) -> Vec<Integral> {
        let mut events = Vec::new();
        let of_panel = |(panel, ends): (usize, &[f64])| {
            events.clear();
            events.extend(self.plain.iter().map(|module| &module[panel].output));
            replaced.iter().for_each(|&(module, own)| events[module] = &own[panel].output);
            let (mut kronrod, mut gauss) = (0.0, 0.0);
            for (at, (point, given)) in self.rule.iter().zip(frequency.of_top(&events)).enumerate()
            {
                let fired: f64 = replaced.iter().map(|(_, own)| own[panel].fired[at]).product();
                kronrod += point.kronrod_weight * fired * given;
                gauss += point.gauss_weight * fired * given;
            }
            let half = (ends[1] - ends[0]) / 2.0;
            Integral { value: half * kronrod.max(0.0), error: half * (kronrod - gauss).abs() }
        };
        self.breaks.windows(2).enumerate().map(of_panel).collect()
    }
}
