//! A chart whose like parts are counted instead of being told apart: symmetry reduction (Ip and
//! Dill, 1996), which for a Markov process is an exact lumping.
//!
//! After every move, the parts of each class are sorted by their state. A fault in such a part then
//! no longer keeps its number. So it is followed by a *mark*: one more bit of the configuration,
//! which moves with its part.

use std::cmp::Ordering;

use super::compiled::CompiledChart;
use super::field::{Field, FieldAllocator};
use super::priority::TwinScope;
use super::stepper::ChartStepper;
use crate::diagnostic::{Place, Result, Warning};
use crate::model::chart::Rules;
use crate::model::chart::symmetry::{Class, Element, Part, Symmetry};
use crate::semantics::{FaultId, Moves, StateFlags, System};

/// What a mark says of its fault.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Marks {
    /// It has fired. Every fault has a mark.
    Fired,
    /// It must still fire before the hazard counts. Only the faults of like parts have marks.
    Missing,
}

pub(crate) struct Lumping<'a> {
    compiled: &'a CompiledChart<'a>,
    /// Each after those within its parts.
    classes: Vec<SortedClass>,
    meaning: Marks,
    /// For each fault. It has no bits if the fault has no mark.
    marks: Vec<Field>,
    /// The faults that have a mark, in the order of their bits.
    marked: Vec<FaultId>,
    words: usize,
}

struct SortedClass {
    parts: Vec<SortedPart>,
    /// Whether all parts list their transitions in the same order, and so number their choices alike.
    has_like_choices: bool,
}

struct SortedPart {
    /// The marks come last, so that they do not change the order of parts that differ otherwise.
    fields: Vec<Field>,
    delays: Vec<usize>,
    states: Vec<usize>,
}

pub(crate) struct LumpedStepper<'a> {
    lumping: &'a Lumping<'a>,
    stepper: ChartStepper<'a>,
    sorter: Sorter,
}

/// The scratch space for sorting a class.
#[derive(Default)]
struct Sorter {
    /// The values of all fields, part after part.
    values: Vec<u64>,
    order: Vec<usize>,
}

impl<'a> Lumping<'a> {
    pub fn new(compiled: &'a CompiledChart<'a>, symmetry: &Symmetry, meaning: Marks) -> Self {
        let marked: Vec<FaultId> = match meaning {
            Marks::Fired => (0..compiled.fault_count).collect(),
            Marks::Missing => {
                symmetry.classes.iter().flatten().flat_map(|part| part.faults.clone()).collect()
            }
        };
        let mut allocator = FieldAllocator::after(compiled.layout.words);
        let mut marks = vec![Field::default(); compiled.fault_count];
        marked.iter().for_each(|&fault| marks[fault] = allocator.allocate(1));
        let sorted = |class: &Class| SortedClass {
            parts: class.iter().map(|part| SortedPart::new(part, compiled, &marks)).collect(),
            has_like_choices: compiled.chart.inputs.is_empty()
                && class.iter().all(|part| transition_order(part) == transition_order(&class[0])),
        };
        let classes = symmetry.innermost_first().into_iter().map(sorted).collect();
        Self { compiled, classes, meaning, marks, marked, words: allocator.word_count() }
    }

    pub fn has_mark(&self, fault: FaultId) -> bool {
        self.marks[fault].has_bits()
    }

    /// A configuration's words for the chart, and those for the marks.
    pub fn split<'w>(&self, configuration: &'w [u64]) -> (&'w [u64], &'w [u64]) {
        configuration.split_at(self.compiled.layout.words)
    }

    /// The faults whose marks are set.
    pub fn marked_in(&self, configuration: &[u64]) -> impl Iterator<Item = FaultId> {
        let of_word = move |(word, &bits): (usize, &u64)| {
            let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
            let set = rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros());
            set.map(move |bit| self.marked[word * u64::BITS as usize + bit as usize])
        };
        self.split(configuration).1.iter().enumerate().flat_map(of_word)
    }

    pub fn stepper(&'a self, hazard: (usize, &'a Place)) -> LumpedStepper<'a> {
        let stepper = ChartStepper::new(self.compiled, Some(hazard));
        LumpedStepper { lumping: self, stepper, sorter: Sorter::default() }
    }
}

impl SortedPart {
    fn new(part: &Part, compiled: &CompiledChart<'_>, marks: &[Field]) -> Self {
        let layout = &compiled.layout;
        let (mut fields, mut states) = (Vec::new(), Vec::new());
        for &element in &part.elements {
            match element {
                Element::State(state) => {
                    fields.extend([layout.children[state], layout.memories[state]]);
                    states.push(state);
                }
                Element::Variable(variable) => fields.push(layout.variables[variable]),
                Element::Delay(delay) => {
                    fields.extend([layout.progress[delay], layout.struck[delay]])
                }
                Element::Event(event) if compiled.chart.rules == Rules::Statemate => {
                    fields.push(layout.pending.fields()[event]);
                }
                Element::Event(_) | Element::Transition(_) => {}
            }
        }
        fields.extend(part.faults.iter().map(|&fault| marks[fault]));
        fields.retain(|field| field.has_bits());
        Self { fields, delays: part.delays().collect(), states }
    }
}

/// The positions of a part's transitions among its elements, in the order of the chart.
fn transition_order(part: &Part) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..part.elements.len())
        .filter(|&at| matches!(part.elements[at], Element::Transition(_)))
        .collect();
    positions.sort_by_key(|&at| part.elements[at]);
    positions
}

impl Sorter {
    fn sort(&mut self, class: &SortedClass, configuration: &mut [u64]) {
        let Self { values, order } = self;
        let width = class.parts[0].fields.len();
        values.clear();
        for part in &class.parts {
            values.extend(part.fields.iter().map(|field| field.get(configuration)));
        }
        let of_part = |part: usize| &values[part * width..][..width];
        // Parts are short, so a call of `memcmp` would cost more than this.
        let compare = |a: usize, b: usize| of_part(b).iter().cmp(of_part(a));
        if (1..class.parts.len()).all(|part| compare(part - 1, part) != Ordering::Greater) {
            return;
        }
        order.clear();
        order.extend(0..class.parts.len());
        order.sort_by(|&a, &b| compare(a, b));
        for (at, (part, &from)) in class.parts.iter().zip(&*order).enumerate() {
            if from != at {
                let pairs = part.fields.iter().zip(of_part(from));
                pairs.for_each(|(field, &value)| field.set(configuration, value));
            }
        }
    }
}

impl LumpedStepper<'_> {
    /// The initial configuration, with the marks of some faults set.
    pub fn initial_with(&mut self, faults: &[FaultId]) -> Vec<u64> {
        let mut configuration = self.initial();
        faults.iter().for_each(|&fault| self.lumping.marks[fault].set(&mut configuration, 1));
        self.lumping.classes.iter().for_each(|class| self.sorter.sort(class, &mut configuration));
        configuration
    }

    /// Tells the stepper which parts are in the same state, so that it moves only one of them.
    fn find_twins(&mut self, from: &[u64]) {
        let Lumping { compiled, classes, .. } = self.lumping;
        if classes.is_empty() {
            return;
        }
        let twins = &mut self.stepper.twins;
        twins.multiplicities.clear();
        twins.multiplicities.resize(compiled.chart.delays.len(), 1);
        twins.scopes.clear();
        twins.scopes.resize(compiled.chart.states.len(), None);
        let are_equal = |a: &SortedPart, b: &SortedPart| {
            a.fields.iter().zip(&b.fields).all(|(a, b)| a.get(from) == b.get(from))
        };
        let mut number = 0;
        for class in classes {
            for equal in class.parts.chunk_by(are_equal).filter(|equal| equal.len() > 1) {
                number += 1;
                for (at, part) in equal.iter().enumerate() {
                    let factor = if at == 0 { equal.len() } else { 0 };
                    part.delays.iter().for_each(|&delay| twins.multiplicities[delay] *= factor);
                    let states = part.states.iter().filter(|_| class.has_like_choices);
                    for (position, &state) in states.enumerate() {
                        twins.scopes[state].get_or_insert(TwinScope { twins: number, position });
                    }
                }
            }
        }
    }

    /// Marks what each move fires, and sorts its target.
    fn lump(&mut self, moves: &mut Moves) {
        let Lumping { classes, marks, meaning, .. } = self.lumping;
        moves.edit_targets(|fired, target| {
            let mark = u64::from(*meaning == Marks::Fired);
            fired.iter().for_each(|&fault| marks[fault].set(target, mark));
            classes.iter().for_each(|class| self.sorter.sort(class, target));
        });
    }
}

impl System for LumpedStepper<'_> {
    fn fork(&self) -> Self {
        Self { lumping: self.lumping, stepper: self.stepper.fork(), sorter: Sorter::default() }
    }

    fn join(&mut self, copy: Self) {
        self.stepper.join(copy.stepper);
    }

    fn warnings(&self) -> Vec<Warning> {
        self.stepper.warnings()
    }

    fn fault_count(&self) -> usize {
        self.stepper.fault_count()
    }

    fn initial(&self) -> Vec<u64> {
        let mut configuration = self.stepper.initial();
        configuration.resize(self.lumping.words, 0);
        configuration
    }

    fn steps(&mut self, from: &[u64], moves: &mut Moves) -> Result<StateFlags> {
        self.find_twins(from);
        // The stepper copies the words beyond the chart's own into each target.
        let mut flags = self.stepper.steps(from, moves)?;
        self.lump(moves);
        if self.lumping.meaning == Marks::Missing && self.lumping.marked_in(from).next().is_some() {
            flags.dead_end |= std::mem::take(&mut flags.hazard);
        }
        Ok(flags)
    }

    fn delays(&mut self, from: &[u64], moves: &mut Moves) -> Result<()> {
        self.find_twins(from);
        self.stepper.delays(from, moves)?;
        self.lump(moves);
        Ok(())
    }

    fn describe(&self, configuration: &[u64]) -> Vec<String> {
        self.stepper.describe(configuration)
    }

    fn value_counts(&self, sample: &[&[u64]]) -> Vec<(String, usize)> {
        self.stepper.value_counts(sample)
    }
}
