//! The fault tree that a statechart's minimal cut sets make.

use std::borrow::Cow;

use super::Options;
use super::exploration::of_hazard;
use crate::diagnostic::Result;
use crate::lts::CutSet;
use crate::lts::cut_sets::minimal_cut_sets;
use crate::model::tree::{Argument, Connective, Tree};
use crate::model::{Model, Structure};

impl Tree {
    /// Adds the union of some cut sets.
    fn add_union(&mut self, cut_sets: &[CutSet]) -> Argument {
        let product = |cut_set: &CutSet| {
            self.add(Connective::And, cut_set.iter().map(|&fault| Argument::Fault(fault)).collect())
        };
        let products = cut_sets.iter().map(product).collect();
        self.add(Connective::Or, products)
    }
}

impl Model {
    /// This model if it is a fault tree, or else the one that is generated from it: independent
    /// faults that are never repaired.
    pub(crate) fn as_tree(&self) -> Result<Cow<'_, Model>> {
        if matches!(self.structure, Structure::Tree(_)) {
            return Ok(Cow::Borrowed(self));
        }
        let model = &*self.expanded()?;
        let Structure::Chart(chart) = &model.structure else {
            unreachable!("a chart expands to a chart")
        };
        let (options, mut tree) = (Options::new(), Tree::default());
        for hazard in 0..self.hazards.len() {
            let lts = of_hazard(model, chart, hazard, &options)?;
            let top = tree.add_union(&minimal_cut_sets(&lts, &options.resources)?);
            tree.hazards.push(top);
        }
        tree.sort()?;
        Ok(Cow::Owned(Model {
            structure: Structure::Tree(tree),
            questions: Vec::new(),
            ..model.clone()
        }))
    }
}
