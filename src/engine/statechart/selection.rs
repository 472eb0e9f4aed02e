//! Picks the method for a statechart's hazard, from an early estimate of its size.
//!
//! A small state space is simply built. For a larger one, the methods in `large` come first. If they
//! give no exact figures and the whole state space may still fit, that is built after all.

use std::sync::Arc;

use super::exploration::{Exploration, explore};
use super::large::figures::{Figures, no_exact_figure};
use super::large::reduced::{Modules, Reduced, SymmetricChart, limit_of, size_limit};
use super::large::response::LargeResponse;
use super::rate_response::ChartResponse;
use super::{hazard, large};
use crate::diagnostic::{Error, ErrorKind, Result, Setting, Warning, add_new};
use crate::engine::interface::{RateResponse, Solved};
use crate::engine::options::{EngineChoice, Options};
use crate::engine::study::Study;
use crate::importance::Measure;
use crate::lts;
use crate::model::chart::Chart;
use crate::results::Scheduler;
use crate::semantics::chart::{ChartStepper, CompiledChart};

/// A chart with no more combinations of states and values than this is explored without ado.
const TINY: f64 = 2000.0;
/// Up to this many estimated states, the whole state space comes first. If the chart has like parts
/// to count, it may then have only the second number of configurations.
const SMALL: (f64, usize) = (1e4, 100_000);
/// With a class of so many like parts, even a small state space has too many like cut sets.
const MANY_LIKE_PARTS: usize = 12;
/// Beyond this many estimated states, the whole state space is not tried unless it is asked for.
const FEASIBLE: f64 = 5e5;
/// Where it is feasible, a truncation is given up once it has one in so many of the states.
const LEAST_GAIN: f64 = 4.0;
/// An estimate this many times the limit on states is a failure at once.
const HOPELESS: f64 = 100.0;

/// The methods that are open to a hazard.
struct Selection<'a> {
    study: &'a Study<'a>,
    given: &'a Chart,
    hazard: usize,
}

/// How one command is served by either kind of method.
trait Command<'a> {
    type Answer;

    /// From the whole state space. `explored` is set if that is at hand.
    fn whole(&mut self, explored: Option<Exploration>) -> Result<Self::Answer>;

    /// `None` if exact figures are `demanded` and cannot be had.
    fn reduced(&mut self, reduced: Reduced, demanded: bool) -> Result<Option<Self::Answer>>;
}

struct Analysis<'a, 'w>(&'w Selection<'a>, &'w mut Vec<Warning>);
struct Response<'a, 'w>(&'w Selection<'a>, &'w mut Vec<Warning>);

pub(super) fn solve<'a>(
    study: &'a Study<'a>,
    given: &'a Chart,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Solved<'a>> {
    let selection = Selection { study, given, hazard };
    selection.run(&mut Analysis(&selection, warnings))
}

pub(super) fn rate_response<'a>(
    study: &'a Study<'a>,
    given: &'a Chart,
    hazard: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Box<dyn RateResponse + 'a>> {
    let selection = Selection { study, given, hazard };
    selection.run(&mut Response(&selection, warnings))
}

impl<'a> Command<'a> for Analysis<'a, '_> {
    type Answer = Solved<'a>;

    fn whole(&mut self, explored: Option<Exploration>) -> Result<Solved<'a>> {
        let Selection { study, given, hazard } = *self.0;
        hazard::solve(study, given, hazard, explored, self.1)
    }

    fn reduced(&mut self, reduced: Reduced, demanded: bool) -> Result<Option<Solved<'a>>> {
        let Selection { study, given, hazard } = *self.0;
        let figures = Figures::new(study, given, hazard, reduced)?;
        (!demanded || figures.are_exact(study))
            .then(|| large::hazard::complete(study, given, hazard, figures, self.1))
            .transpose()
    }
}

impl<'a> Command<'a> for Response<'a, '_> {
    type Answer = Box<dyn RateResponse + 'a>;

    fn whole(&mut self, _explored: Option<Exploration>) -> Result<Self::Answer> {
        let Selection { study, given, hazard } = *self.0;
        Ok(Box::new(ChartResponse::new(study, given, hazard, self.1)?))
    }

    fn reduced(&mut self, reduced: Reduced, _demanded: bool) -> Result<Option<Self::Answer>> {
        let Selection { study, hazard, .. } = *self.0;
        if !reduced.is_solved() {
            return Err(Error::limit(
                "a budget needs exact figures or bounds, and cannot rest on sampling",
            )
            .setting(Setting::Engine));
        }
        add_new(self.1, reduced.warnings.clone());
        let precision = study.options.precision;
        Ok(Some(Box::new(LargeResponse::new(study, hazard, Arc::new(reduced), precision)?)))
    }
}

impl<'a> Selection<'a> {
    fn run<C: Command<'a>>(&self, command: &mut C) -> Result<C::Answer> {
        let Self { study, given, hazard } = *self;
        let options = study.options;
        let is_exact_first = matches!(options.engine, EngineChoice::Auto | EngineChoice::Exact);
        let is_automatic = options.engine == EngineChoice::Auto;
        let is_limited = is_automatic && options.has_fewer_states_than_usual();
        let is_stepwise = options.scheduler == Scheduler::Step;
        if is_stepwise && !is_exact_first {
            return Err(Error::input("the step scheduler has only exact figures")
                .setting(Setting::Scheduler)
                .setting(Setting::Engine));
        }
        if is_stepwise || is_exact_first && given.combinations() <= TINY {
            return command.whole(None);
        }
        if is_limited {
            return self.refuse_the_hopeless().and_then(|()| command.whole(None));
        }
        let cone = options.resources.reduces.then(|| given.cone(hazard)).flatten();
        let chart = SymmetricChart::new(study, cone.unwrap_or_else(|| given.clone()), hazard);
        if options.engine == EngineChoice::Sampling {
            return self.settle_for(command, self.unsolved(chart)?);
        }
        if !study.fits.is_empty() {
            return self.with_fits(command, chart);
        }
        let reduced = self.unsolved(chart)?;
        if !is_exact_first {
            return self.settle_for(command, reduced.solved(study, hazard, size_limit(options))?);
        }
        self.exact_first(command, reduced).map_err(|error| self.with_its_run(error))
    }

    fn exact_first<C: Command<'a>>(&self, command: &mut C, reduced: Reduced) -> Result<C::Answer> {
        let Self { study, hazard, .. } = *self;
        let options = study.options;
        let is_automatic = options.engine == EngineChoice::Auto;
        let needs_histories = [Measure::ModelFussellVesely, Measure::ModelBarlowProschan]
            .iter()
            .any(|measure| options.measures.contains(measure));
        let has_modules = reduced.permanent_modules().is_some();
        let estimate = match has_modules && !needs_histories {
            true => f64::INFINITY,
            false => self.estimate(&reduced.exact.chart)?,
        };
        let is_counted = !reduced.exact.counted.is_trivial();
        let most = if is_automatic { FEASIBLE } else { options.resources.max_states as f64 };
        let mut is_feasible = estimate <= most;
        let comes_first = needs_histories || !options.resources.reduces;
        if is_feasible && (comes_first || estimate <= SMALL.0 && !is_counted) {
            match command.whole(None) {
                Err(error) if self.may_go_on_after(&error) => is_feasible = false,
                answer => return answer,
            }
        } else if estimate <= SMALL.0
            && reduced.exact.counted.with_at_least(MANY_LIKE_PARTS).is_trivial()
        {
            let few = options.clone().max_states(options.resources.max_states.min(SMALL.1));
            match explore(&Study { options: &few, ..study.clone() }, self.given, hazard) {
                Err(error) if error.kind() == ErrorKind::Limit => {}
                explored => return command.whole(Some(explored?)),
            }
        }
        if is_feasible {
            let mut limit = size_limit(options);
            if !is_counted {
                limit = limit_of(limit.states.min((estimate / LEAST_GAIN) as usize));
            }
            let attempt = reduced.clone().solved(study, hazard, limit);
            let answer = match attempt {
                Ok(solved) if solved.is_exact() => command.reduced(solved, true),
                other => other.map(|_| None),
            };
            match answer {
                Ok(Some(answer)) => return Ok(answer),
                Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
                _ => {}
            }
            match command.whole(None) {
                Err(error) if self.may_go_on_after(&error) => {}
                answer => return answer,
            }
        }
        let solved = match reduced.clone().solved(study, hazard, size_limit(options)) {
            Err(error) if is_automatic && error.kind() == ErrorKind::Limit => reduced,
            solved => solved?,
        };
        if !is_automatic && !solved.is_exact() {
            return Err(no_exact_figure(&study.model.hazards[hazard].name));
        }
        self.settle_for(command, solved)
    }

    /// The error of a fit is only known from whole state spaces, but random runs need no fit.
    fn with_fits<C: Command<'a>>(
        &self,
        command: &mut C,
        chart: SymmetricChart,
    ) -> Result<C::Answer> {
        let engine = self.study.options.engine;
        if engine == EngineChoice::Bounds {
            return Err(Error::input(
                "no bounds can be guaranteed for distributions that need a fit",
            )
            .help("use exact figures or sampling")
            .setting(Setting::Engine));
        }
        let most = self.study.options.resources.max_states as f64;
        if engine == EngineChoice::Exact || self.estimate(&chart.chart)? <= most {
            match command.whole(None) {
                Err(error) if self.may_go_on_after(&error) => {}
                answer => return answer,
            }
        }
        self.settle_for(command, self.unsolved(chart)?)
    }

    fn settle_for<C: Command<'a>>(&self, command: &mut C, reduced: Reduced) -> Result<C::Answer> {
        Ok(command.reduced(reduced, false)?.expect("any figure will do"))
    }

    /// Whether another method is to be tried. A limit that the user has set is final.
    fn may_go_on_after(&self, error: &Error) -> bool {
        let options: &Options = self.study.options;
        let is_too_large = [Setting::MaxStates, Setting::MaxMemory]
            .iter()
            .any(|setting| error.diagnostic().settings.contains(setting));
        is_too_large
            && options.engine == EngineChoice::Auto
            && !options.has_less_memory_than_usual()
    }

    fn unsolved(&self, chart: SymmetricChart) -> Result<Reduced> {
        let Self { study, given, hazard } = *self;
        let resources = &study.options.resources;
        resources.progress.begin("reducing");
        let modules =
            resources.reduces.then(|| Modules::new(study, &chart.chart, hazard)).flatten();
        let mut reduced = Reduced::unsolved(study, chart, modules);
        // The chart as it was written shows the wrong steps and the choices that reduction hides.
        let compiled = CompiledChart::new(given, study.model.faults.len());
        let goal = Some((hazard, &study.model.hazards[hazard].place));
        match lts::probe(&mut ChartStepper::new(&compiled, goal), resources) {
            Ok((warnings, offers_choices)) => {
                add_new(&mut reduced.warnings, warnings);
                reduced.has_met_choices = offers_choices;
            }
            Err(error) if error.kind() == ErrorKind::Limit => {}
            Err(error) => return Err(error),
        }
        Ok(reduced)
    }

    fn estimate(&self, chart: &Chart) -> Result<f64> {
        let Self { study, hazard, .. } = *self;
        let resources = &study.options.resources;
        let compiled = CompiledChart::new(chart, study.model.faults.len());
        let stepper =
            ChartStepper::new(&compiled, Some((hazard, &study.model.hazards[hazard].place)));
        let enough = HOPELESS * resources.max_states as f64;
        match lts::estimated_states(stepper, enough, resources) {
            Ok(estimate) => Ok(estimate),
            // A single step has too many outcomes.
            Err(error) if error.kind() == ErrorKind::Limit => Ok(f64::INFINITY),
            // Exploration will meet this error too, and show a run to it.
            Err(_) => resources.progress.check_cancelled().map(|()| 0.0),
        }
    }

    /// Spares the user the wait for a limit on states that is sure to be passed.
    fn refuse_the_hopeless(&self) -> Result<()> {
        let most = self.study.options.resources.max_states;
        if most <= SMALL.1 {
            return Ok(());
        }
        let cone = self.given.cone(self.hazard);
        let estimate = self.estimate(cone.as_ref().unwrap_or(self.given))?;
        if estimate < HOPELESS * most as f64 || estimate.is_infinite() {
            return Ok(());
        }
        Err(Error::limit(format!("the model has far more than {most} configurations"))
            .help("leave out the limit, or choose an engine, to solve it without its whole state space")
            .setting(Setting::MaxStates)
            .setting(Setting::Engine))
    }

    /// An error in the model, with a shortest run to it if exploration gets that far soon.
    fn with_its_run(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Input || error.has_notes() {
            return error;
        }
        let few = self.study.options.unwatched().max_states(SMALL.1);
        match explore(&Study { options: &few, ..self.study.clone() }, self.given, self.hazard) {
            Err(located) if located.kind() == ErrorKind::Input => located,
            _ => error,
        }
    }
}
