//! The probabilities of a large chart's hazard and of its leading cut sets, at every mission time.

use num_bigint::BigUint;

use super::bracket::Brackets;
use super::cut_sets::CutSetFamily;
use super::first_passage::FirstPassage;
use super::listing::Lister;
use super::projection::Aim;
use super::reduced::{Reduced, size_limit};
use super::rows::{Row, Table};
use super::sampling;
use crate::diagnostic::{Error, Result, Setting, Warning};
use crate::engine::common::curves::{self, Grid};
use crate::engine::options::EngineChoice;
use crate::engine::study::Study;
use crate::importance::Measure;
use crate::lts::CutSet;
use crate::model::chart::Chart;
use crate::results::{Curve, Curves, MissionResults};
use crate::text::{counted, exact_number, percent, round_up};

/// The error for which the panels of a curve are chosen.
const CURVE_TOLERANCE: f64 = 1e-4;

pub(crate) struct Figures {
    pub(super) reduced: Reduced,
    pub(super) cut_sets: Option<CutSetFamily>,
    pub(super) missions: Vec<MissionResults>,
    /// For each time, the faults of each row.
    pub(super) listed: Vec<Vec<CutSet>>,
    pub(super) warnings: Vec<Warning>,
}

/// The rows of one mission time.
struct Rows {
    hazard: Row,
    cut_sets: Vec<Row>,
    bound_of_rest: Option<f64>,
    /// Whether random runs have picked the cut sets from a larger number.
    are_picked_by_runs: bool,
}

impl Figures {
    /// `given` is the whole chart, as random runs need it.
    pub fn new(
        study: &Study<'_>,
        given: &Chart,
        hazard: usize,
        mut reduced: Reduced,
    ) -> Result<Self> {
        let options = study.options;
        let cut_sets = family(study, hazard, &reduced)?;
        reduced.has_met_choices |= cut_sets.as_ref().is_some_and(|own| own.offers_choices);
        let mut all = Vec::new();
        for at in 0..study.times.len() {
            let (rows, has_met_choices) =
                rows(study, given, hazard, &reduced, cut_sets.as_ref(), at)?;
            reduced.has_met_choices |= has_met_choices;
            all.push(rows);
        }
        let brackets = all.iter().flat_map(|rows| rows.cut_sets.iter().chain([&rows.hazard]));
        let exact = brackets.flat_map(|row| [row.brackets.worst.exact, row.brackets.best.exact]);
        let reached = exact.flatten().map(|exact| exact.relative_error).fold(0.0, f64::max);
        let relative_error =
            if reached > options.precision { round_up(reached, 1) } else { options.precision };

        let warnings = warnings(study, hazard, &reduced, cut_sets.as_ref(), &all, relative_error);
        let within = cut_sets.as_ref().zip(options.max_order);
        let within = within.map(|(all, most)| all.family.up_to(most.min(study.model.faults.len())));
        let family = within.as_ref().or(cut_sets.as_ref().map(|all| &all.family));
        let mission = |(at, rows): (usize, &mut Rows)| {
            let table = Table {
                study,
                at,
                family: family.filter(|_| study.chosen_cut_sets.is_empty()),
                has_choices: reduced.has_met_choices,
                is_bounded: reduced.is_solved(),
                relative_error,
            };
            table.mission(&rows.hazard, &mut rows.cut_sets)
        };
        let missions = all.iter_mut().enumerate().map(mission).collect();
        let faults = |rows: Rows| rows.cut_sets.into_iter().map(|row| row.faults).collect();
        let listed = all.into_iter().map(faults).collect();
        Ok(Self { reduced, cut_sets, missions, listed, warnings })
    }

    /// Whether the whole state space would add nothing to them.
    pub fn are_exact(&self, study: &Study<'_>) -> bool {
        let is_exact = |mission: &MissionResults| {
            let mut rows = mission.cut_sets.iter();
            mission.best_case_bounds.is_none()
                && rows.all(|row| row.probability_bounds.or(row.best_case_bounds).is_none())
        };
        self.reduced.is_exact()
            && self.missions.iter().all(is_exact)
            && self.cut_sets.as_ref().is_some_and(|own| own.is_complete(study))
    }
}

pub(crate) fn no_exact_figure(hazard: &str) -> Error {
    Error::limit(format!("hazard `{hazard}` is too large for an exact figure"))
        .help("allow more states or a coarser precision, or let the engine settle for bounds")
        .setting(Setting::MaxStates)
        .setting(Setting::Precision)
        .setting(Setting::Engine)
}

fn family(study: &Study<'_>, hazard: usize, reduced: &Reduced) -> Result<Option<CutSetFamily>> {
    let progress = &study.options.resources.progress;
    progress.begin("finding cut sets");
    let found = match &reduced.modules {
        Some(modules) => Some(modules.family(study, study.model.faults.len(), |module, own| {
            own.iter().map(|&fault| module.faults[fault]).collect()
        })?),
        None => CutSetFamily::search(study, &reduced.exact.chart, hazard)?,
    };
    let count = found.iter().flat_map(|own| own.family.counts_by_order()).sum::<BigUint>();
    progress.finish(format!("Minimal cut sets, {count} found"), None);
    if let Some(found) = &found {
        study.publish_cut_sets(hazard, count, found.complete_to);
    }
    Ok(found)
}

/// Also returns whether a choice was met.
fn rows(
    study: &Study<'_>,
    given: &Chart,
    hazard: usize,
    reduced: &Reduced,
    cut_sets: Option<&CutSetFamily>,
    at: usize,
) -> Result<(Rows, bool)> {
    let options = study.options;
    let progress = &options.resources.progress;
    let is_chosen = !study.chosen_cut_sets.is_empty();
    let limit = size_limit(options);
    let lister = cut_sets.map(|cut_sets| Lister { study, hazard, reduced, cut_sets, limit, at });
    let lister = lister.filter(|_| options.limit > 0);
    let hazard_row = Row::new(Vec::new(), reduced.figures[at]);
    let mut rows = Rows {
        hazard: hazard_row,
        cut_sets: Vec::new(),
        bound_of_rest: None,
        are_picked_by_runs: false,
    };
    let mut has_met_choices = false;
    match &lister {
        Some(lister) if reduced.is_solved() => {
            progress.begin("solving the cut sets");
            let list = lister.list()?;
            rows.cut_sets = Row::of_orbits(study, at, &reduced.projected().symmetry, &list.orbits)?;
            (rows.bound_of_rest, has_met_choices) = (list.bound_of_rest, list.has_met_choices);
            progress.finish(format!("Solver, {}", counted(rows.cut_sets.len(), "cut set")), None);
        }
        Some(lister) => rows.cut_sets = sampling::rows_of(&study.chosen_cut_sets, lister),
        None => {}
    }
    let worst = reduced.figures[at].worst;
    let is_wide = worst.exact.is_none() && worst.width() > options.gap;
    if !reduced.is_solved() || is_wide && options.engine == EngineChoice::Auto {
        let finder = lister.filter(|_| !reduced.is_solved() && !is_chosen);
        let known = finder.is_none().then_some(&rows.cut_sets[..]);
        let findings = sampling::sample(study, given, hazard, at, known)?;
        if let Some(lister) = &finder {
            let found = Vec::from_iter(findings.cut_sets.iter().map(|(faults, _)| faults.clone()));
            rows.cut_sets = sampling::rows_of(&found, lister);
            let count: BigUint = lister.cut_sets.family.counts_by_order().into_iter().sum();
            rows.are_picked_by_runs = count > rows.cut_sets.len().into();
        }
        sampling::add_estimates(&mut rows.cut_sets, &findings);
        has_met_choices |= findings.has_met_choices;
        rows.hazard.sampled = Some(findings.hazard).filter(|own| own.interval.is_some());
    }
    // No cut set is more probable than its hazard.
    for row in &mut rows.cut_sets {
        row.brackets = row.brackets.and(Brackets::at_most(worst.high));
    }
    rows.bound_of_rest = rows.bound_of_rest.map(|bound| bound.min(worst.high));
    Ok((rows, has_met_choices))
}

fn warnings(
    study: &Study<'_>,
    hazard: usize,
    reduced: &Reduced,
    cut_sets: Option<&CutSetFamily>,
    all: &[Rows],
    relative_error: f64,
) -> Vec<Warning> {
    let (options, name) = (study.options, &study.model.hazards[hazard].name);
    let mut warnings = reduced.warnings.clone();
    let mut warn =
        |text: String| warnings.push(Warning::new(format!("for hazard `{name}`, {text}")));
    if relative_error > options.precision {
        warn(format!("the solver could only bring the relative error down to {relative_error:e}"));
    }
    match cut_sets.map(|own| own.complete_to) {
        None => warn(
            "no cut sets and no importance are given, because they would cost too much".to_owned(),
        ),
        Some(Some(order)) => warn(format!(
            "the cut sets are complete only up to order {order}; the naive figure and the classical \
             measures are those of the tree of these cut sets"
        )),
        Some(None) => {}
    }
    if let Some(bound) = all.iter().filter_map(|rows| rows.bound_of_rest).reduce(f64::max) {
        warn(format!(
            "only the cut sets that looked most probable were solved; one that is not listed may come to {}",
            exact_number(round_up(bound.min(1.0), 2))
        ));
    }
    if all.iter().any(|rows| rows.are_picked_by_runs) {
        warn(
            "the random runs have picked the cut sets, so a more probable one may be missing"
                .to_owned(),
        );
    }
    if reduced.is_solved() && !reduced.is_exact() && reduced.width() > options.gap {
        warn(format!(
            "the bounds could not be brought within {} of each other",
            percent(options.gap)
        ));
    }
    if !reduced.is_solved() && all.iter().any(|rows| rows.hazard.sampled.is_none()) {
        warn("the weights of the random runs support no estimate".to_owned());
    }
    let is_missing = |measure: &&Measure| {
        **measure == Measure::ModelBarlowProschan
            || **measure == Measure::ModelRrw && !reduced.is_exact()
    };
    for measure in options.measures.iter().filter(is_missing) {
        warn(format!("{measure} is not given, because the state space is too large"));
    }
    warnings
}

/// A curve cannot show bounds, so only exact figures have one.
pub(super) fn curves(
    study: &Study<'_>,
    hazard: usize,
    figures: &Figures,
) -> Result<Option<Curves>> {
    let Figures { reduced, cut_sets, missions, listed, .. } = figures;
    let grid = Grid::new(study, curves::POINTS);
    let Some(cut_sets) = cut_sets.as_ref().filter(|_| reduced.is_exact() && !grid.times.is_empty())
    else {
        return Ok(None);
    };
    let (options, at) = (study.options, study.last());
    let rows = listed[at].iter().zip(&missions[at].cut_sets).take(curves::CUT_SETS);
    let plotted: Vec<&CutSet> =
        rows.filter(|(_, row)| !row.probability.is_nan()).map(|row| row.0).collect();
    let all: Vec<CutSet> = [&Vec::new()].into_iter().chain(plotted).cloned().collect();
    let naive = |(position, cut_set): (usize, &CutSet)| match position {
        0 => grid.of_top(&cut_sets.diagram),
        _ => grid.of_product(cut_set),
    };
    let naives = all.iter().enumerate().map(naive);
    let found: Result<Vec<Curve>> = match reduced.modules.as_ref().filter(|own| own.are_permanent())
    {
        Some(modules) => {
            let mut first_passage =
                FirstPassage::new(modules, &grid.times, &options.resources.progress)?;
            first_passage.refine(&all, CURVE_TOLERANCE)?;
            let curve = |(cut_set, naive)| {
                let probability = first_passage.curve(cut_set, &grid.times)?;
                let best_case =
                    if reduced.has_met_choices { probability.clone() } else { Vec::new() };
                Ok(Curve { probability, best_case, naive })
            };
            all.iter().zip(naives).map(curve).collect()
        }
        None => reduced.exact.project(study, hazard, study.times[at], |projection| {
            let aim = Aim {
                with_best_case: reduced.has_met_choices,
                ..Aim::of_bounds(options, size_limit(options))
            };
            let curve =
                |(cut_set, naive): (&CutSet, _)| projection.curve(cut_set, &grid.times, aim, naive);
            all.iter().zip(naives).map(curve).collect()
        }),
    };
    let mut found = found?.into_iter();
    let of_hazard = found.next().unwrap_or_default();
    Ok(grid.curves(of_hazard, all[1..].iter().map(|own| study.names(own)).zip(found).collect()))
}
