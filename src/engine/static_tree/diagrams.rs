//! The decision diagram of a hazard, and the family of its minimal cut sets.

use std::sync::Arc;

use super::logic::Logic;
use crate::bdd::{Diagram, Family};
use crate::diagnostic::Result;
use crate::engine::cache::Cached;
use crate::engine::options::Options;
use crate::engine::study::Study;
use crate::model::Model;
use crate::model::tree::Tree;

impl Cached for Diagram {
    fn bytes(&self) -> usize {
        self.memory()
    }
}

impl Cached for Family {
    fn bytes(&self) -> usize {
        self.memory()
    }
}

/// Neither depends on any probability, so both come from the study's cache if it has one.
pub(super) struct Diagrams<'a> {
    pub study: &'a Study<'a>,
    pub tree: &'a Tree,
    pub hazard: usize,
}

impl Diagrams<'_> {
    /// It may take one in so many parts of the budget to build.
    pub fn diagram(&self, logic: &Logic, parts: usize) -> Result<Arc<Diagram>> {
        let budget = self.study.options.budget();
        let build = || {
            let diagram = Diagram::new(&logic.formula, logic.top, budget.divided_by(parts))?;
            Ok(diagram.with_budget(budget.clone()))
        };
        let Some(cache) = self.study.cache else { return build().map(Arc::new) };
        // Work on a diagram is cancelled through its budget, which must be this study's.
        Ok(Arc::new(
            cache.get_or_build(self.key("diagram"), build)?.as_ref().clone().with_budget(budget),
        ))
    }

    pub fn family(&self, diagram: &Diagram) -> Result<Arc<Family>> {
        let build = || Ok(Family::new(diagram, None)?);
        let Some(cache) = self.study.cache else { return build().map(Arc::new) };
        let known = cache.get_or_build(self.key("family"), build)?;
        Ok(Arc::new(known.with_budget(self.study.options.budget())))
    }

    /// All that the hazard's formula is made from.
    fn key(&self, purpose: &str) -> String {
        let Self { study, tree, hazard } = *self;
        let gates: Vec<_> =
            tree.gates.iter().map(|gate| (gate.connective, &gate.arguments)).collect();
        let logic = (tree.hazards[hazard], gates, &tree.houses, &tree.substitutions);
        let (fault_count, megabytes) = (study.model.faults.len(), study.options.diagram_megabytes);
        format!("{purpose} {fault_count} {megabytes} {logic:?}")
    }
}

/// The exact diagram of a condition whose faults all have probabilities, and those faults.
pub(super) fn quantified(
    model: &Model,
    tree: &Tree,
    condition: usize,
    options: &Options,
) -> Result<(Diagram, Vec<usize>)> {
    let logic = Logic::new(model, tree, condition, options.budget())?;
    if let Some(fault) = logic.fault_without_probability(model) {
        let message = format!("`{}` has no probability", fault.name);
        return Err(fault.place.error(message).help("give it one"));
    }
    let progress = &options.resources.progress;
    progress.begin("building the diagram");
    let diagram = Diagram::new(&logic.formula, logic.top, options.budget())?;
    progress.finish("Decision diagram", None);
    let is_fault = |&fault: &usize| model.faults[fault].time_fraction.is_none();
    Ok((diagram, logic.faults.iter().copied().filter(is_fault).collect()))
}

/// Whether the top event, once it has happened, is known to stay.
pub(super) fn is_non_repairable(
    model: &Model,
    tree: &Tree,
    hazard: usize,
    diagram: &Diagram,
) -> bool {
    let is_used = tree.under(&[tree.hazards[hazard]], model.faults.len()).0;
    let mut faults = model.faults.iter().zip(is_used).filter(|(_, is_used)| *is_used);
    diagram.is_monotone()
        && tree.substitutions.is_empty()
        && faults.all(|(fault, _)| model.failure_model(fault).is_non_repairable())
}
