//! The independent modules of a chart, each explored by itself.
//!
//! Their cut sets combine through the hazard's gates into those of the whole. If no module's output
//! ever turns off again, the hazard by a time is the same as the hazard at that time, and its
//! probability is that of a fault tree over the modules. Otherwise the modules give upper bounds.

use rayon::prelude::*;

use super::cut_sets::CutSetFamily;
use crate::bdd::{Diagram, Formula, Literal, Sensitivity};
use crate::ctmdp::{self, ForwardChain, Gradient, GradientRequest};
use crate::diagnostic::{Place, Result, Warning, add_new};
use crate::distribution::Probability;
use crate::engine::study::Study;
use crate::lts::graph::{Graph, Link, LinkKind};
use crate::lts::{self, CutSet, Lts, cut_sets::minimal_cut_sets};
use crate::model::chart::Chart;
use crate::model::chart::modules::{Decomposition, Gate, Slice};
use crate::resources::Resources;
use crate::semantics::chart::{ChartStepper, CompiledChart};

/// The most configurations of one module.
const MOST_CONFIGURATIONS: usize = 50_000;
/// The most edges that following every cut set of every module through the mission may read.
const MOST_WORK: f64 = 1e10;
/// Uniformisation takes about this many jumps for all the times that are wanted, however slow it is.
const JUMPS_FOR_TIMES: f64 = 5000.0;
/// The largest cut set of one module that is followed.
const MOST_FOLLOWED: usize = 16;

pub(crate) struct Modules {
    pub modules: Vec<Module>,
    pub top: Gate,
    /// The hazard, with an event for each module.
    pub diagram: Diagram,
    /// For each fault that lies in a module, that module and its position there.
    homes: Vec<Option<(usize, usize)>>,
}

pub(crate) struct Module {
    /// For each of its faults, the position in the whole chart.
    pub faults: Vec<usize>,
    /// The runs up to the first time that its output is on.
    until_failure: Lts,
    /// The runs past that too, and the states in which the output is on. `None` if that output is
    /// the hazard by itself, so that nothing comes after it.
    whole: Option<(Lts, Vec<bool>)>,
    /// Whether the output stays on.
    is_permanent: bool,
    /// In its own numbers.
    pub cut_sets: Vec<CutSet>,
}

impl Modules {
    /// `None` if the chart has none, or if one is too large, has a choice or has an error. Any other
    /// method will then report that error.
    pub fn new(study: &Study<'_>, chart: &Chart, hazard: usize) -> Option<Self> {
        let mut decomposition = Decomposition::new(chart, study.model.faults.len(), hazard)?;
        let finest = Self::explore(study, &mut decomposition, hazard)?;
        let repaired: Vec<usize> =
            (0..finest.modules.len()).filter(|&at| !finest.modules[at].is_permanent).collect();
        if repaired.is_empty() {
            return Some(finest);
        }
        // An alternative of the hazard ends the run, so as one module it is permanent.
        decomposition.join_alternatives_with(&repaired);
        Self::explore(study, &mut decomposition, hazard).or(Some(finest))
    }

    fn explore(
        study: &Study<'_>,
        decomposition: &mut Decomposition,
        hazard: usize,
    ) -> Option<Self> {
        let found = decomposition.modules()?;
        let mut resources = study.options.unwatched().resources;
        resources.max_states = resources.max_states.min(MOST_CONFIGURATIONS);
        let place = &study.model.hazards[hazard].place;
        let modules: Vec<Module> = (found.slices.into_par_iter().zip(found.suffices))
            .map(|(slice, suffices)| Module::new(slice, suffices, place, &resources))
            .collect::<Option<_>>()?;
        let longest = study.times[study.last()];
        if modules.iter().map(|module| module.work(longest)).sum::<f64>() > MOST_WORK {
            return None;
        }
        let mut homes = vec![None; study.model.faults.len()];
        for (index, module) in modules.iter().enumerate() {
            (0..).zip(&module.faults).for_each(|(own, &fault)| homes[fault] = Some((index, own)));
        }
        let mut formula = Formula::new(modules.len());
        let outputs: Vec<Literal> = (0..modules.len()).map(|at| formula.event(at)).collect();
        let top = literal(&mut formula, &found.top, &outputs);
        let diagram = Diagram::new(&formula, top, study.options.budget()).ok()?;
        let this = Self { modules, top: found.top, diagram, homes };
        // At the start all modules take steps together, and a hazard would cut those short.
        let at_start = this.probabilities(0.0, &resources).ok()?;
        (this.diagram.evaluate(&at_start).top().yes == 0.0).then_some(this)
    }

    /// Whether they give exact figures.
    pub fn are_permanent(&self) -> bool {
        self.modules.iter().all(|module| module.is_permanent)
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let mut all = Vec::new();
        self.modules.iter().for_each(|own| add_new(&mut all, own.until_failure.warnings.clone()));
        all
    }

    /// The probability of each module's output at a time.
    pub fn probabilities(&self, time: f64, resources: &Resources) -> Result<Vec<Probability>> {
        self.modules.par_iter().map(|own| probability(&own.chain(&[]), time, resources)).collect()
    }

    /// An upper bound on the probability that some faults of one module have all fired by a time.
    pub fn probability_of_firing(
        &self,
        faults: &[usize],
        time: f64,
        resources: &Resources,
    ) -> Result<f64> {
        let Some((module, own)) = self.shares_of(faults).pop() else { return Ok(1.0) };
        let chain = self.modules[module].chain(&own);
        let marginal = chain.marginals(&[time], &resources.progress)?[0];
        Ok((marginal.failed + marginal.working)
            * (1.0 + f64::EPSILON * (chain.rate() * time + 1e3)))
    }

    /// An allowance for the rounding in a figure at this time.
    pub fn rounding(&self, time: f64) -> f64 {
        let fastest = self.modules.iter().map(|own| own.chain(&[]).rate()).fold(0.0, f64::max);
        f64::EPSILON * (fastest * time + self.modules.len() as f64 + 100.0)
    }

    /// Each module that some faults lie in, with their positions there.
    pub fn shares_of(&self, faults: &[usize]) -> Vec<(usize, Vec<usize>)> {
        let mut homes: Vec<(usize, usize)> = faults.iter().filter_map(|&f| self.homes[f]).collect();
        homes.sort_unstable();
        let share = |own: &[(usize, usize)]| (own[0].0, own.iter().map(|home| home.1).collect());
        homes.chunk_by(|a, b| a.0 == b.0).map(share).collect()
    }

    /// The family of all cut sets, with `event_count` events. `events` gives those that stand for
    /// one cut set of a module.
    pub(super) fn family(
        &self,
        study: &Study<'_>,
        event_count: usize,
        mut events: impl FnMut(&Module, &CutSet) -> Vec<usize>,
    ) -> Result<CutSetFamily> {
        let mut formula = Formula::new(event_count);
        let mut output = |module: &Module| {
            formula.union(&Vec::from_iter(module.cut_sets.iter().map(|own| events(module, own))))
        };
        let outputs: Vec<Literal> = self.modules.iter().map(&mut output).collect();
        let top = literal(&mut formula, &self.top, &outputs);
        CutSetFamily::of_formula(study, &formula, top)
    }

    /// The derivatives of permanent modules, joined by the chain rule.
    pub fn gradient(&self, request: GradientRequest<'_>) -> Option<Gradient> {
        let probabilities = self.probabilities(request.time, request.resources).ok()?;
        let valuation = self.diagram.evaluate(&probabilities);
        let birnbaums = Sensitivity::new(&self.diagram).derivatives(&valuation);
        let probability = valuation.top().yes;
        let of_module = |(module, own): (&Module, &Probability)| {
            let tolerance = request.tolerance / probability * own.yes;
            let fault_count = module.faults.len();
            ctmdp::gradient(
                &module.until_failure,
                GradientRequest { fault_count, tolerance, ..request },
            )
        };
        let gradients: Vec<Gradient> =
            self.modules.par_iter().zip(&probabilities).map(of_module).collect::<Option<_>>()?;
        let [slopes, demands] = [0.0, f64::NAN].map(|blank| vec![blank; request.fault_count]);
        let mut whole = Gradient { probability, slopes, demands, error: 0.0 };
        for ((module, gradient), birnbaum) in self.modules.iter().zip(gradients).zip(birnbaums) {
            for (&fault, slope) in module.faults.iter().zip(gradient.slopes) {
                whole.slopes[fault] = birnbaum.value * slope;
            }
            whole.error = whole.error.max(birnbaum.value * gradient.error);
        }
        Some(whole)
    }
}

fn literal(formula: &mut Formula, gate: &Gate, outputs: &[Literal]) -> Literal {
    match gate {
        Gate::Module(module) => outputs[*module],
        Gate::AtLeast(needed, inputs) => {
            let inputs = inputs.iter().map(|input| literal(formula, input, outputs)).collect();
            formula.at_least(*needed, inputs)
        }
    }
}

/// The probability of a module's output at a time, from its chain with no fault wanted.
pub(super) fn probability(
    chain: &ForwardChain,
    time: f64,
    resources: &Resources,
) -> Result<Probability> {
    let marginal = chain.marginals(&[time], &resources.progress)?[0];
    Ok(Probability { yes: marginal.failed, no: marginal.working }.clamped())
}

impl Module {
    fn new(slice: Slice, suffices: bool, place: &Place, resources: &Resources) -> Option<Self> {
        let compiled = CompiledChart::new(&slice.chart, slice.faults.len());
        let is_chain = |lts: &Lts| !lts.has_choices() && !lts.probabilistic_states_bottom_up().1;
        let explore = |hazard| lts::explore(&mut ChartStepper::new(&compiled, hazard), resources);
        let (until_failure, _) = explore(Some((0, place))).ok().filter(|(lts, _)| is_chain(lts))?;
        let cut_sets = minimal_cut_sets(&until_failure, resources).ok()?;
        if cut_sets.iter().any(|cut_set| cut_set.len() > MOST_FOLLOWED) {
            return None;
        }
        let (mut whole, mut is_permanent) = (None, true);
        if !suffices {
            let (lts, store) = explore(None).ok().filter(|(lts, _)| is_chain(lts))?;
            let stepper = &mut ChartStepper::new(&compiled, None);
            let mut has_failed = vec![false; lts.state_count()];
            for (state, configuration) in store.tangible_states() {
                has_failed[state as usize] = stepper.satisfies((0, place), configuration).ok()?;
            }
            is_permanent = stays_on(stepper, place)?;
            whole = Some((lts, has_failed));
        }
        Some(Self { faults: slice.faults, until_failure, whole, is_permanent, cut_sets })
    }

    fn lts(&self) -> &Lts {
        self.whole.as_ref().map_or(&self.until_failure, |(lts, _)| lts)
    }

    /// Its chain, in which only the runs count that have fired some of its faults.
    pub fn chain(&self, wanted: &[usize]) -> ForwardChain {
        self.chain_of(self.lts(), wanted)
    }

    /// Its chain with a factor on some of its faults. `None` if they cannot be scaled so.
    pub fn scaled_chain(&self, faults: &[usize], factor: f64) -> Option<ForwardChain> {
        Some(self.chain_of(&self.lts().scaled(faults, factor)?, &[]))
    }

    fn chain_of(&self, lts: &Lts, wanted: &[usize]) -> ForwardChain {
        match &self.whole {
            Some((_, has_failed)) => ForwardChain::new(lts, has_failed, wanted),
            None => ForwardChain::new(lts, &vec![false; lts.state_count()], wanted),
        }
    }

    fn work(&self, time: f64) -> f64 {
        let subsets: f64 = self.cut_sets.iter().map(|own| 2f64.powi(own.len() as i32)).sum();
        let size: usize = self.lts().size().iter().sum();
        (1.0 + subsets) * size as f64 * (self.chain(&[]).rate() * time + JUMPS_FOR_TIMES)
    }
}

/// Whether a module's output, once on, stays on. `None` if it can change twice in an instant, or if
/// a fault can fire in the instant after it has come on. The tangible states would not show those.
fn stays_on(stepper: &mut ChartStepper<'_>, place: &Place) -> Option<bool> {
    let mut graph = Graph::new(stepper, false);
    while let Some(node) = graph.next() {
        graph.expand(stepper, node, |_| true).ok()?;
    }
    let output = |node| stepper.satisfies((0, place), graph.configuration(node)).ok();
    let is_on: Vec<bool> = (0..graph.nodes.len() as u32).map(output).collect::<Option<_>>()?;
    let changes = |from: u32, to: u32| is_on[from as usize] != is_on[to as usize];
    let mut has_just_changed = vec![false; is_on.len()];
    has_just_changed[0] = is_on[0];
    let mut steps: Vec<Vec<&Link>> = vec![Vec::new(); is_on.len()];
    for link in &graph.links {
        has_just_changed[link.to as usize] |= changes(link.from, link.to);
        steps[link.from as usize].extend((link.kind == LinkKind::Step).then_some(link));
    }
    lts::graph::mark_reachable(&mut has_just_changed, |node| {
        steps[node as usize].iter().map(|link| link.to)
    });
    let after_a_change = steps.iter().zip(has_just_changed).filter(|(_, changed)| *changed);
    let is_hidden = after_a_change.flat_map(|(steps, _)| steps).any(|link| {
        changes(link.from, link.to) || is_on[link.from as usize] && link.faults != lts::SetId::EMPTY
    });
    let turns_off = graph.links.iter().any(|l| is_on[l.from as usize] && !is_on[l.to as usize]);
    (!is_hidden).then_some(!turns_off)
}
