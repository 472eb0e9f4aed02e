//! What becomes of a statechart if it runs for ever.

use serde::Serialize;

use super::{Options, add_new, lint};
use crate::diagnostic::{Error, Result, Warning};
use crate::lts::{self, StateId};
use crate::markov::{Extremes, Unbounded};
use crate::model::chart::{Chart, StateKind, Timing};
use crate::model::{Model, Structure};
use crate::semantics::chart::{Program, Stepper};
use crate::text::round_up;

/// The figures that need no mission time. An infinite time is `null` in JSON.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Lifetime {
    pub(crate) format: u32,
    /// The model's name.
    pub model: String,
    /// The unit of every time.
    pub time_unit: String,
    /// One entry for each hazard.
    pub hazards: Vec<HazardLifetime>,
    /// What is doubtful in the model or the figures.
    pub warnings: Vec<Warning>,
}

/// The figures of one hazard.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HazardLifetime {
    /// The hazard's name.
    pub name: String,
    /// The probability of ever reaching it. The most is the worst case.
    pub probability: Spread,
    /// The expected time until it. The least is the worst case.
    pub mean_time: Spread,
    /// The expected time in each state until then. Empty, with a warning, if that is too much work.
    pub states: Vec<StateTime>,
}

/// The expected time in one state.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StateTime {
    /// The state's name.
    pub name: String,
    /// All its visits together.
    pub mean_time: Spread,
}

/// What choices can make of a figure. Without choices, both ends are the same.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The minimum.
    pub least: f64,
    /// The maximum.
    pub most: f64,
    /// An estimate for both, and not a bound.
    pub relative_error: f64,
}

impl Model {
    /// For each hazard of a statechart, the probability of ever reaching it, the mean time until
    /// then, and the part of that in each state. Of the options, it uses the hazards and the most
    /// states, and warns if it misses the precision.
    pub fn lifetime(&self, options: &Options) -> Result<Lifetime> {
        options.validate(self)?;
        let (hazards, model) = (self.hazards_named(&options.hazards)?, &*self.expanded()?);
        let Structure::Chart(chart) = &model.structure else {
            return Err(Error::input("`lifetime` is for statecharts, but this is a fault tree")
                .help("`cutrank analyze` gives a tree's probability at any time"));
        };
        if let Some(delay) =
            chart.delays.iter().find(|delay| matches!(delay.timing, Timing::Fitted { .. }))
        {
            return Err(delay
                .place
                .error(format!("`{}` needs a fit, which holds only within a mission", delay.name))
                .help(
                    "for figures with no time bound, give it a `rate`, `erlang` or `phase_type`",
                ));
        }
        let mut warnings = lint::warnings(self);
        let hazards = hazards
            .into_iter()
            .map(|hazard| of_hazard(model, chart, hazard, options, &mut warnings))
            .collect::<Result<_>>()?;
        Ok(Lifetime {
            format: 1,
            model: self.name.clone(),
            time_unit: self.time_unit.clone(),
            hazards,
            warnings,
        })
    }
}

fn of_hazard(
    model: &Model,
    chart: &Chart,
    hazard: usize,
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Result<HazardLifetime> {
    let (name, program) = (&model.hazards[hazard].name, Program::new(chart, model.faults.len()));
    let mut stepper = Stepper::new(&program, Some((hazard, &model.hazards[hazard].place)));
    let mut holding = vec![Vec::<StateId>::new(); chart.states.len()];
    let lts = lts::explore_visiting(&mut stepper, options.max_states, |state, configuration| {
        program.active(configuration).into_iter().for_each(|active| holding[active].push(state));
    })?;
    add_new(warnings, stepper.warnings().into_iter().chain(lts.warnings.clone()));
    let mut solver = Unbounded::new(&lts, options.max_states)?;
    let (probability, mean_time) = (spread(solver.probability()?), spread(solver.time()?));
    let is_alternative =
        |parent: usize| matches!(chart.states[parent].kind, StateKind::Exclusive { .. });
    let states: Result<Vec<StateTime>> = chart
        .states
        .iter()
        .zip(&holding)
        .filter(|(state, _)| state.parent.is_some_and(is_alternative))
        .map(|(state, holding)| {
            Ok(StateTime { name: state.name.clone(), mean_time: spread(solver.time_in(holding)?) })
        })
        .collect();
    let states = states.unwrap_or_else(|_| {
        warnings.push(Warning::new(format!(
            "for hazard `{name}`, the time in each state is beyond the solver's limits"
        )));
        Vec::new()
    });
    let all = states.iter().map(|state| state.mean_time).chain([probability, mean_time]);
    let error = all.map(|figure| figure.relative_error).fold(0.0, f64::max);
    warnings.extend((error > options.precision).then(|| {
        Warning::new(format!(
            "for hazard `{name}`, choices that rounding cannot tell apart are met so often that the relative error may be {error:e}"
        ))
    }));
    Ok(HazardLifetime { name: name.clone(), probability, mean_time, states })
}

fn spread(Extremes { least, most, relative_error }: Extremes) -> Spread {
    let is_rounded = relative_error.is_normal();
    Spread {
        least,
        most,
        relative_error: if is_rounded { round_up(relative_error, 1) } else { relative_error },
    }
}
