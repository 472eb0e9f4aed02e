//! What is generated from a statechart for other tools: the fault tree of its cut sets, and its process.

use std::borrow::Cow;

use super::exploration::of_hazard;
use super::{Options, fits};
use crate::diagnostic::{Error, Result};
use crate::lts::cut_sets::minimal_cut_sets;
use crate::lts::monitors::Covering;
use crate::lts::{self, CutSet, Lts};
use crate::model::tree::{Argument, Connective, Tree};
use crate::model::{Model, Structure, positions};
use crate::semantics::dynamic::{Aim, Program, Stepper};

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
    /// The reduced LTS of the one hazard in the options, reached with a history that includes some faults.
    pub(crate) fn process(&self, cut_set: &[String], options: &Options) -> Result<Lts> {
        options.validate(self)?;
        let (model, hazard) = (self.expanded()?, self.one_hazard(&options.hazards)?);
        let (names, max_states) =
            (model.faults.iter().map(|fault| &fault.name), options.resources.max_states);
        let mut faults =
            if cut_set.is_empty() { Vec::new() } else { positions(cut_set, names, "fault")? };
        faults.sort_unstable();
        let lts = match &model.structure {
            Structure::Chart(chart) => {
                fits::refuse(chart)?;
                let lts = of_hazard(&model, chart, hazard, options)?;
                if faults.is_empty() {
                    lts
                } else {
                    lts.watched(Covering::new(&lts, [&faults]), max_states)?
                }
            }
            Structure::Tree(tree) if tree.is_dynamic() => {
                let dft = model.dft(tree, hazard, &model.hazards[hazard].place)?;
                dft.check_markovian()?;
                if let Some(&absent) =
                    faults.iter().find(|&&fault| dft.faults().all(|own| own != fault))
                {
                    return Err(Error::input(format!(
                        "`{}` never fires in a run to this hazard",
                        model.faults[absent].name
                    ))
                    .help("name the faults of a cut set"));
                }
                let program = Program::new(dft, true);
                lts::explore(
                    &mut Stepper::new(&program, Aim::Require, &faults),
                    &options.resources,
                )?
                .0
            }
            Structure::Tree(_) => {
                return Err(Error::input("a static fault tree has no process to write")
                    .help("use --to open-psa or --to yaml"));
            }
        };
        Ok(lts.without_loops(max_states)?.reduced(|_| false))
    }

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
