//! What a model does next.
//!
//! [`System`] is all that exploration knows of a modelling language. A language that implements
//! it gets cut sets, witnesses, probabilities and drawings.

pub(crate) mod chart;

use std::ops::Range;

use crate::diagnostic::{Place, Result};

/// An index into the model's faults.
pub(crate) type FaultId = usize;

/// A model and one of its hazards, as configurations packed into a fixed number of words.
pub(crate) trait System {
    fn initial(&self) -> Vec<u64>;

    /// Lists the steps that take no time.
    fn steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<Options>;

    /// Lists the delays that run while the system rests in `from`, and their moves.
    fn delays(&mut self, from: &[u64], moves: &mut Moves) -> Result<()>;

    /// Lines that tell a configuration from all others.
    fn describe(&self, configuration: &[u64]) -> Vec<String>;
}

/// What a configuration allows besides its steps.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Options {
    /// The run may end here, at the hazard.
    pub hazard: bool,
    /// Time may pass here.
    pub rests: bool,
}

/// A reusable list of moves out of one configuration.
#[derive(Default)]
pub(crate) struct Moves {
    faults: Vec<Option<FaultId>>,
    targets: Vec<u64>,
    pub races: Vec<Race>,
    /// One for each move, if the list was made by [`Moves::explained`].
    pub explanations: Option<Vec<Explanation>>,
}

/// A running delay. When its phase ends, one of its moves is chosen.
#[derive(Debug, Clone)]
pub(crate) struct Race {
    pub rate: f64,
    /// The fault whose delay this is.
    pub fault: Option<FaultId>,
    /// False for an earlier phase, after which the system still rests and nothing is chosen.
    pub runs_out: bool,
    pub moves: Range<usize>,
}

/// A move in the model's own names.
#[derive(Debug, Clone, Default)]
pub(crate) struct Explanation {
    /// The fault, delay or label that causes it.
    pub trigger: Option<String>,
    /// The inputs that matter to it, with their values.
    pub inputs: Vec<(String, String)>,
    pub changes: Vec<Change>,
}

#[derive(Debug, Clone)]
pub(crate) struct Change {
    pub region: String,
    pub from: String,
    pub to: String,
    pub place: Place,
}

impl Moves {
    pub fn explained() -> Self {
        Self { explanations: Some(Vec::new()), ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.faults.clear();
        self.targets.clear();
        self.races.clear();
        self.explanations.iter_mut().for_each(Vec::clear);
    }

    pub fn len(&self) -> usize {
        self.faults.len()
    }

    pub fn push(
        &mut self,
        fault: Option<FaultId>,
        target: &[u64],
        why: impl FnOnce() -> Explanation,
    ) {
        self.faults.push(fault);
        self.targets.extend_from_slice(target);
        if let Some(explanations) = &mut self.explanations {
            explanations.push(why());
        }
    }

    /// Whether some of these moves differ.
    pub fn differ(&self, mut indices: Range<usize>) -> bool {
        indices.next().is_some_and(|first| indices.any(|other| self.get(other) != self.get(first)))
    }

    /// The fault that a move fires, and where it leads.
    pub fn get(&self, index: usize) -> (Option<FaultId>, &[u64]) {
        let words = self.targets.len() / self.faults.len();
        (self.faults[index], &self.targets[index * words..][..words])
    }
}

impl std::fmt::Display for Explanation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let changes: Vec<_> =
            self.changes.iter().map(|c| format!("{} -> {}", c.from, c.to)).collect();
        match &self.trigger {
            Some(trigger) if changes.is_empty() => write!(f, "{trigger} runs out")?,
            Some(trigger) => write!(f, "{trigger}: {}", changes.join(", "))?,
            None => f.write_str(&changes.join(", "))?,
        }
        let inputs: Vec<_> =
            self.inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if inputs.is_empty() { Ok(()) } else { write!(f, " [{}]", inputs.join(", ")) }
    }
}
