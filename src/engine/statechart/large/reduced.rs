//! A hazard of a large chart, and the method that gives its probability.
//!
//! Permanent modules come first, since they are exact and cheap. Next is a truncation of the lumped
//! chart, which is exact if its bounds meet. Averaging the rates of nearly alike parts comes last.

use std::sync::Arc;

use super::bracket::{Bracket, Brackets};
use super::first_passage::FirstPassage;
pub(crate) use super::modules::Modules;
use super::nearly_alike::NearlyAlike;
pub(crate) use super::projection::SymmetricChart;
use super::projection::{Aim, Refined};
use crate::diagnostic::{Result, Warning, add_new};
use crate::engine::options::{EngineChoice, Options};
use crate::engine::study::Study;
use crate::lts::{Lts, SizeLimit};
use crate::results::Technique;

/// What one truncation may hold, unless the user has set a budget. It takes some seconds to fill.
const USUAL_STATES: usize = 400_000;
const FOLLOWED_EDGES_PER_STATE: usize = 5;
const EDGES_PER_STATE: usize = 20;
/// A small budget still allows for states with many edges.
const FEWEST_EDGES: usize = 1_000_000;
/// What a state takes with its edges, while it is grown and solved.
const BYTES_PER_STATE: usize = 2500;
/// A first, quick truncation gets one in so many of those states.
const QUICK_SHARE: usize = 32;
/// A probability for which the width of the bounds from averaged rates is predicted.
const TYPICAL: f64 = 1e-6;

#[derive(Clone)]
pub(crate) struct Reduced {
    pub exact: SymmetricChart,
    pub(super) modules: Option<Arc<Modules>>,
    /// Set if it has given closer bounds than the chart as it is.
    pub(super) nearly_alike: Option<NearlyAlike>,
    /// For each mission time.
    pub(super) figures: Vec<Brackets>,
    /// For each mission time, unless the modules are permanent.
    pub(super) truncations: Vec<Lts>,
    pub(super) is_truncated: bool,
    is_solved: bool,
    pub has_met_choices: bool,
    pub warnings: Vec<Warning>,
}

/// The most that one truncation may hold.
pub(crate) fn size_limit(options: &Options) -> SizeLimit {
    let states = options.given_max_states().unwrap_or(USUAL_STATES);
    limit_of(states.min(options.resources.max_bytes / BYTES_PER_STATE))
}

pub(crate) fn limit_of(states: usize) -> SizeLimit {
    SizeLimit {
        states,
        followed_edges: FOLLOWED_EDGES_PER_STATE * states,
        edges: (EDGES_PER_STATE * states).max(FEWEST_EDGES),
    }
}

impl Aim {
    pub fn of_bounds(options: &Options, limit: SizeLimit) -> Self {
        let width = options.gap;
        Self {
            width,
            is_exact: false,
            fallback_width: 0.0,
            floor: 0.0,
            with_best_case: true,
            limit,
        }
    }

    /// An exact figure, unless bounds were asked for.
    pub fn of_options(options: &Options, limit: SizeLimit) -> Self {
        let bounds = Self::of_bounds(options, limit);
        let exact = Self { width: options.precision, is_exact: true, ..bounds };
        match options.engine {
            EngineChoice::Auto => Self { fallback_width: options.gap, ..exact },
            EngineChoice::Exact => exact,
            _ => bounds,
        }
    }
}

impl Reduced {
    /// One of which nothing is known yet.
    pub fn unsolved(study: &Study<'_>, exact: SymmetricChart, modules: Option<Modules>) -> Self {
        Self {
            exact,
            warnings: modules.iter().flat_map(Modules::warnings).collect(),
            modules: modules.map(Arc::new),
            nearly_alike: None,
            figures: vec![Brackets::at_most(1.0); study.times.len()],
            truncations: Vec::new(),
            is_truncated: false,
            is_solved: false,
            has_met_choices: false,
        }
    }

    pub fn solved(mut self, study: &Study<'_>, hazard: usize, limit: SizeLimit) -> Result<Self> {
        let options = study.options;
        let progress = &options.resources.progress;
        self.is_solved = true;
        if let Some(modules) = &self.modules {
            progress.begin("solving the modules");
            for (figure, &time) in self.figures.iter_mut().zip(&study.times) {
                *figure = Brackets::without_choices(of_modules(modules, time, options)?);
            }
            progress.finish(format!("{} independent modules", modules.modules.len()), None);
            if modules.are_permanent() {
                return Ok(self);
            }
        }
        let is_allowed = options.engine != EngineChoice::Exact && options.resources.reduces;
        let nearly_alike =
            is_allowed.then(|| NearlyAlike::new(study, &self.exact, hazard)).flatten();
        let longest = study.times[study.last()];
        let typical = Brackets::without_choices(Bracket::between(TYPICAL, TYPICAL));
        let predicted = nearly_alike
            .as_ref()
            .map_or(f64::INFINITY, |own| own.widened(typical, longest).worst.width());
        // With close bounds in sight, the chart as it is gets only a short try.
        let own_limit = if predicted < options.gap { limit.divided_by(QUICK_SHARE) } else { limit };
        self.truncate(study, hazard, None, Aim::of_options(options, own_limit))?;
        if let Some(nearly_alike) =
            nearly_alike.filter(|_| self.width() > predicted && !self.is_exact())
        {
            let before = self.width();
            let aim = Aim { width: options.gap / 4.0, ..Aim::of_bounds(options, limit) };
            self.truncate(study, hazard, Some(&nearly_alike), aim)?;
            self.nearly_alike = (self.width() < before).then_some(nearly_alike);
        }
        Ok(self)
    }

    fn truncate(
        &mut self,
        study: &Study<'_>,
        hazard: usize,
        nearly_alike: Option<&NearlyAlike>,
        aim: Aim,
    ) -> Result<()> {
        let progress = &study.options.resources.progress;
        let chart = nearly_alike.map_or(&self.exact, |own| &own.averaged);
        let mut truncations = Vec::new();
        self.is_truncated = false;
        for (at, (figure, &time)) in self.figures.iter_mut().zip(&study.times).enumerate() {
            progress.begin("exploring the likely states");
            let mut take = |Refined { brackets, .. }: &Refined| {
                let found = nearly_alike.map_or(*brackets, |own| own.widened(*brackets, time));
                *figure = found.and(*figure);
                study.publish(hazard, at, [figure.worst.low, figure.worst.high]);
            };
            let last = chart.project(study, hazard, time, |projection| {
                // Rough bounds come first, for a user who does not wait for the rest.
                let quick = Aim::of_bounds(study.options, aim.limit.divided_by(QUICK_SHARE));
                take(&projection.refine(&[], Aim { with_best_case: false, ..quick })?);
                let last = projection.refine(&[], aim)?;
                take(&last);
                self.has_met_choices |= projection.has_met_choices();
                add_new(&mut self.warnings, projection.warnings());
                Result::Ok(last)
            })?;
            progress.finish("Likely states of the hazard", Some(last.lts.size()));
            self.is_truncated |= !last.is_complete;
            truncations.push(last.lts);
        }
        self.truncations = truncations;
        Ok(())
    }

    /// The chart whose truncations give the figures.
    pub(super) fn projected(&self) -> &SymmetricChart {
        self.nearly_alike.as_ref().map_or(&self.exact, |own| &own.averaged)
    }

    pub fn is_solved(&self) -> bool {
        self.is_solved
    }

    pub fn permanent_modules(&self) -> Option<&Modules> {
        self.modules.as_deref().filter(|modules| modules.are_permanent())
    }

    /// Whether the worst case is exact at every time.
    pub fn is_exact(&self) -> bool {
        self.figures.iter().all(|figure| figure.worst.exact.is_some())
    }

    /// The largest relative width of its bounds.
    pub(super) fn width(&self) -> f64 {
        self.figures.iter().map(|figure| figure.worst.width()).fold(0.0, f64::max)
    }

    pub(super) fn techniques(&self) -> Vec<Technique> {
        let is_projected = !self.truncations.is_empty();
        let used = [
            (Technique::Modules, self.is_solved && self.modules.is_some()),
            (Technique::Symmetry, is_projected && !self.projected().symmetry.is_trivial()),
            (Technique::Truncation, self.is_truncated),
            (Technique::AveragedRates, self.nearly_alike.is_some() && !self.is_exact()),
        ];
        used.into_iter().filter_map(|(technique, is_used)| is_used.then_some(technique)).collect()
    }
}

fn of_modules(modules: &Arc<Modules>, time: f64, options: &Options) -> Result<Bracket> {
    let rounding = modules.rounding(time);
    if !modules.are_permanent() {
        let mut first_passage = FirstPassage::new(modules, &[time], &options.resources.progress)?;
        let expected = first_passage.refine(&[Vec::new()], options.gap / 100.0)?[0];
        return Ok(Bracket::between(0.0, (expected.value + expected.error) * (1.0 + rounding)));
    }
    let top = modules.diagram.evaluate(&modules.probabilities(time, &options.resources)?).top().yes;
    Ok(Bracket::exact(top, rounding, false).as_asked(options))
}
