//! Spare modules: which elements wait with each input of a spare gate.
//!
//! A module is all that gates other than spare gates tie to that input, upwards and downwards.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{Dft, Element, Kind};
use crate::diagnostic::{Error, Result, Warning};

impl Dft {
    /// `hazard` is the top of the system, with its name. Only the first so many elements can tie others.
    pub(super) fn assign_spare_modules(
        &mut self,
        hazard: Option<(usize, &str)>,
        tying: usize,
    ) -> Result<Vec<Warning>> {
        self.check_inputs()?;
        let (count, spare_gates) =
            (self.elements.len(), || self.elements.iter().filter(|gate| gate.kind == Kind::Spare));
        let (mut tied, mut above) = (UnionFind::<usize>::new(count), vec![None; count]);
        spare_gates().flat_map(|gate| &gate.inputs).for_each(|&input| above[input] = Some(input));
        for (index, gate) in self.elements.iter().enumerate().take(tying).rev() {
            for &input in
                gate.inputs.iter().filter(|_| gate.kind.is_gate() && gate.kind != Kind::Spare)
            {
                tied.union(index, input);
                match (above[index], above[input]) {
                    (Some(first), Some(second)) if first != second => {
                        return Err(self.overlap(first, second));
                    }
                    (own, known) => above[input] = own.or(known),
                }
            }
        }
        // To watch a part of a module does not wake it.
        let active =
            hazard.filter(|hazard| above[hazard.0].is_none()).map(|hazard| tied.find(hazard.0));
        let (mut modules, mut warnings) = (FxHashMap::default(), Vec::new());
        for gate in spare_gates() {
            for (position, &input) in gate.inputs.iter().enumerate() {
                if Some(tied.find(input)) != active {
                    if let Some(other) =
                        modules.insert(tied.find(input), input).filter(|&other| other != input)
                    {
                        return Err(self.overlap(other, input));
                    }
                } else if let (Some((_, name)), 1..) = (hazard, position) {
                    let message = format!(
                        "the spare {} is tied to the hazard `{name}` by other gates too, so for that it is active from the start",
                        self.called(input)
                    );
                    warnings.push(gate.place.warning(message).help(
                        "to keep it dormant, let the shared event act on it through a dependency",
                    ));
                }
            }
        }
        for (index, element) in self.elements.iter_mut().enumerate() {
            element.dormant_in = modules.get(&tied.find(index)).copied();
        }
        Ok(warnings)
    }

    fn check_inputs(&self) -> Result<()> {
        let mut primary_of = FxHashMap::default();
        let is_ordered =
            |element: &&Element| element.kind == Kind::Spare || element.kind.is_restriction();
        for Element { name, kind, inputs, place, .. } in self.elements.iter().filter(is_ordered) {
            let mut seen = rustc_hash::FxHashSet::default();
            if let Some(&twice) = inputs.iter().find(|&&input| !seen.insert(input)) {
                return Err(place
                    .error(format!("`{name}` lists {} twice", self.called(twice)))
                    .help("remove one"));
            }
            if let Some(other) =
                (*kind == Kind::Spare).then(|| primary_of.insert(inputs[0], name)).flatten()
            {
                return Err(place
                    .error(format!("`{other}` and `{name}` both start with {}", self.called(inputs[0])))
                    .help("only one spare gate can use it at a time; give each a first input of its own"));
            }
        }
        Ok(())
    }

    fn called(&self, element: usize) -> String {
        match &*self.elements[element].name {
            "" => "formula".to_owned(),
            name => format!("`{name}`"),
        }
    }

    fn overlap(&self, first: usize, second: usize) -> Error {
        self.elements[second]
            .place
            .error(format!("the spare modules {} and {} overlap", self.called(first), self.called(second)))
            .help("no gate may tie two of them together; let a shared event act on each through a dependency")
    }
}
