//! What a model does next.
//!
//! [`System`] is all that exploration knows of a modelling language. A language that implements
//! it gets cut sets, witnesses, probabilities and drawings.

pub(crate) mod chart;
pub(crate) mod completing;
pub(crate) mod dynamic;
pub(crate) mod either;
pub(crate) mod tracker;

use std::ops::Range;

use crate::diagnostic::{Place, Result, Warning};

/// An index into the model's faults.
pub(crate) type FaultId = usize;

/// A model and one of its hazards, as configurations packed into a fixed number of words.
pub(crate) trait System: Sized + Send + Sync {
    /// A copy for another thread.
    fn fork(&self) -> Self;

    /// Takes over the warnings of a copy.
    fn join(&mut self, copy: Self);

    /// What the steps so far have shown to be doubtful.
    fn warnings(&self) -> Vec<Warning>;

    fn fault_count(&self) -> usize;

    fn initial(&self) -> Vec<u64>;

    /// Lists the steps that take no time.
    fn steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<Options>;

    /// Lists the delays that run while the system rests in `from`, and their moves.
    fn delays(&mut self, from: &[u64], moves: &mut Moves) -> Result<()>;

    /// Lines that tell a configuration from all others.
    fn describe(&self, configuration: &[u64]) -> Vec<String>;

    /// Each part of a configuration by name, with the number of values that it takes in a sample.
    fn variety(&self, sample: &[&[u64]]) -> Vec<(String, usize)>;
}

/// What a configuration allows besides its steps.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Options {
    /// The run may end here, at the hazard.
    pub hazard: bool,
    /// The run may end here without the hazard.
    pub dead_end: bool,
    /// Time may pass here.
    pub rests: bool,
}

/// A reusable list of moves out of one configuration.
#[derive(Default)]
pub(crate) struct Moves {
    faults: Vec<Option<FaultId>>,
    targets: Vec<u64>,
    /// The moves that are left to chance, each after its position.
    lots: Vec<(usize, Lot)>,
    pub races: Vec<Race>,
    /// One for each move, if the list was made by [`Moves::explained`].
    pub explanations: Option<Vec<Explanation>>,
}

/// How chance comes to a move. The moves of one draw stand together, as do those of one branch:
/// the draw is chosen first, then a branch is drawn, and then one of its moves is chosen.
#[derive(Debug, Clone)]
pub(crate) struct Lot {
    pub draw: usize,
    pub branch: usize,
    pub probability: f64,
    /// The faults on demand that fire in this branch.
    pub faults: Vec<FaultId>,
}

/// A running delay. When its phase ends, one of its moves is chosen.
#[derive(Debug, Clone)]
pub(crate) struct Race {
    pub rate: f64,
    /// The number of its delay, among all that the system has.
    pub clock: usize,
    /// The fault whose delay this is.
    pub fault: Option<FaultId>,
    /// False for an earlier phase, after which the system still rests and nothing is chosen.
    pub runs_out: bool,
    pub moves: Range<usize>,
}

/// A move in the model's own names.
#[derive(Debug, Clone, Default)]
pub(crate) struct Explanation {
    /// The fault, delay, label or events that cause it.
    pub trigger: Option<String>,
    /// What happens, if no transition fires. Empty for mere bookkeeping.
    pub happening: &'static str,
    /// The inputs that matter to it, with their values.
    pub inputs: Vec<(String, String)>,
    pub changes: Vec<Change>,
    /// The faults on demand that fire.
    pub faults: Vec<String>,
    /// Whether it stands for all branches of its draw.
    pub is_likeliest_branch: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Change {
    pub region: String,
    pub from: String,
    pub to: String,
    /// Set if it leaves no state: what its actions did.
    pub deeds: Option<Vec<String>>,
    /// The positions of its transition and of its branch, and the events that set it off.
    pub index: usize,
    pub branch: usize,
    pub events: Vec<usize>,
    pub place: Place,
}

impl Moves {
    pub fn explained() -> Self {
        Self { explanations: Some(Vec::new()), ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.faults.clear();
        self.targets.clear();
        self.lots.clear();
        self.races.clear();
        self.explanations.iter_mut().for_each(Vec::clear);
    }

    pub fn len(&self) -> usize {
        self.faults.len()
    }

    pub fn push(
        &mut self,
        fault: Option<FaultId>,
        lot: Option<&Lot>,
        target: &[u64],
        why: impl FnOnce() -> Explanation,
    ) {
        self.lots.extend(lot.map(|lot| (self.faults.len(), lot.clone())));
        self.faults.push(fault);
        self.targets.extend_from_slice(target);
        if let Some(explanations) = &mut self.explanations {
            explanations.push(why());
        }
    }

    /// Adds a last word to each target, from the position of its move.
    fn widen(&mut self, word: impl Fn(&Self, usize) -> u64) {
        let widened = |index: usize| self.get(index).1.iter().copied().chain([word(self, index)]);
        self.targets = (0..self.len()).flat_map(widened).collect();
    }

    pub fn lot(&self, index: usize) -> Option<&Lot> {
        self.lots.binary_search_by_key(&index, |lot| lot.0).ok().map(|at| &self.lots[at].1)
    }

    /// Every fault that a move fires.
    pub fn all_faults(&self, index: usize) -> impl Iterator<Item = FaultId> {
        self.faults[index]
            .into_iter()
            .chain(self.lot(index).into_iter().flat_map(|lot| lot.faults.iter().copied()))
    }

    /// Splits some moves into what can be chosen: a move alone, or all the moves of one draw.
    pub fn alternatives(&self, mut indices: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let first = indices.next()?;
            let draw = |index: usize| self.lot(index).map(|lot| lot.draw);
            while draw(first).is_some() && !indices.is_empty() && draw(indices.start) == draw(first)
            {
                indices.start += 1;
            }
            Some(first..indices.start)
        })
    }

    /// Whether some of these moves leave a real choice.
    pub fn differ(&self, indices: Range<usize>) -> bool {
        let essence = |index: usize| {
            (self.get(index), self.lot(index).map(|lot| (lot.probability, &lot.faults)))
        };
        let mut alternatives = self.alternatives(indices);
        let Some(first) = alternatives.next() else { return false };
        let branch = |index: usize| self.lot(index).map(|lot| lot.branch);
        first.clone().skip(1).any(|index| branch(index) == branch(index - 1))
            || alternatives.any(|other| other.map(essence).ne(first.clone().map(essence)))
    }

    /// The fault that a move fires, and where it leads.
    pub fn get(&self, index: usize) -> (Option<FaultId>, &[u64]) {
        let words = self.targets.len() / self.faults.len();
        (self.faults[index], &self.targets[index * words..][..words])
    }
}

impl Explanation {
    pub fn of_delay(name: &str, happening: &'static str) -> Self {
        Self { trigger: Some(name.to_owned()), happening, ..Self::default() }
    }

    /// Whether a reader of a run would miss it.
    pub fn is_noteworthy(&self) -> bool {
        !self.changes.is_empty() || self.trigger.is_some() || !self.inputs.is_empty()
    }
}

impl std::fmt::Display for Explanation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let change = |c: &Change| match &c.deeds {
            None => format!("{} -> {}", c.from, c.to),
            Some(deeds) if deeds.is_empty() => format!("stays in {}", c.from),
            Some(deeds) => deeds.join(", "),
        };
        let changes: Vec<_> = self.changes.iter().map(change).collect();
        match &self.trigger {
            Some(trigger) if changes.is_empty() => write!(f, "{trigger} {}", self.happening)?,
            Some(trigger) => write!(f, "{trigger}: {}", changes.join(", "))?,
            None if changes.is_empty() => f.write_str(if self.happening.is_empty() {
                "nothing reacts"
            } else {
                self.happening
            })?,
            None => f.write_str(&changes.join(", "))?,
        }
        if !self.faults.is_empty() {
            write!(f, ", through {}", crate::text::enumerate(&self.faults, "and"))?;
        }
        if self.is_likeliest_branch {
            f.write_str(", or as chance has it")?;
        }
        let inputs: Vec<_> =
            self.inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if inputs.is_empty() { Ok(()) } else { write!(f, " [{}]", inputs.join(", ")) }
    }
}
