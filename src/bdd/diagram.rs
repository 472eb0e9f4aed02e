//! The finished BDDs of all modules in one flat array, and their probabilities.
//!
//! The probability of a node follows from those of its children by Shannon decomposition (Rauzy,
//! 1993), so one pass gives the exact probability of the top event.

use std::ops::Range;

use super::apply::Bdd;
use super::table::{Budget, Edge, Exhausted, NodeTable, TERMINAL_LEVEL};
use crate::distribution::Probability;

/// A variable of a module: an event, or a smaller module. The modules are numbered after the
/// events.
pub(super) type Slot = u32;

/// A BDD node: `high` is the function if the variable `slot` is true, and `low` if it is false.
#[derive(Clone, Copy)]
pub(super) struct BddNode {
    pub slot: Slot,
    pub high: Edge,
    pub low: Edge,
}

#[derive(Clone)]
pub(super) struct Module {
    pub nodes: Range<usize>,
    pub root: Edge,
    /// From the top of the diagram down.
    pub variables: Vec<Slot>,
    pub is_monotone: bool,
}

/// The module in which a slot is a variable, and its level there. No slot is a variable of two
/// modules.
#[derive(Clone, Copy)]
pub(super) struct SlotPosition {
    pub module: usize,
    pub level: u32,
}

#[derive(Clone)]
pub(crate) struct Diagram {
    pub(super) event_count: usize,
    /// The terminal, and then each node after its children.
    pub(super) nodes: Vec<BddNode>,
    /// Each module after those that it uses. The last is the top event.
    pub(super) modules: Vec<Module>,
    /// For each slot, its position, unless no module uses it.
    pub(super) positions: Vec<Option<SlotPosition>>,
    /// What each further diagram that is made from this one may use.
    pub(super) budget: Budget,
}

/// The probability of every slot and edge.
pub(crate) struct Valuation {
    pub(super) slots: Vec<Probability>,
    /// By edge. A complement edge has an entry of its own, so that it is never found by
    /// subtraction.
    pub(super) edges: Vec<f64>,
}

impl Valuation {
    pub fn top(&self) -> Probability {
        self.slots[self.slots.len() - 1]
    }

    pub(super) fn edge(&self, edge: Edge) -> Probability {
        Probability { yes: self.edges[edge as usize], no: self.edges[edge as usize ^ 1] }
    }
}

impl Diagram {
    /// About how many bytes it takes.
    pub fn memory(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.positions[..])
    }

    /// The events that are variables of its modules.
    pub fn events(&self) -> Vec<usize> {
        (0..self.event_count).filter(|&event| self.positions[event].is_some()).collect()
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Its further work then has another budget, and is cancelled through that.
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    pub(super) fn empty(event_count: usize, budget: Budget) -> Self {
        let terminal = BddNode { slot: 0, high: 0, low: 0 };
        Self {
            event_count,
            nodes: vec![terminal],
            modules: Vec::new(),
            positions: vec![None; event_count],
            budget,
        }
    }

    /// Adds a module, and gives the slot that stands for it.
    pub(super) fn add_module(
        &mut self,
        table: NodeTable,
        root: Edge,
        variables: Vec<Slot>,
        is_monotone: bool,
    ) -> Slot {
        let (nodes, root) = table.into_nodes(root);
        let first = self.nodes.len();
        let moved = |edge: Edge| if edge < 2 { edge } else { edge + 2 * (first as Edge - 1) };
        self.nodes.extend(nodes[1..].iter().map(|node| BddNode {
            slot: variables[node.level as usize],
            high: moved(node.high),
            low: moved(node.low),
        }));
        for (level, &slot) in (0..).zip(&variables) {
            self.positions[slot as usize] =
                Some(SlotPosition { module: self.modules.len(), level });
        }
        self.modules.push(Module {
            nodes: first..self.nodes.len(),
            root: moved(root),
            variables,
            is_monotone,
        });
        self.positions.push(None);
        (self.positions.len() - 1) as Slot
    }

    pub(super) fn slot_of(&self, module: usize) -> usize {
        self.event_count + module
    }

    /// A slot and then each module around it, from the inside out, with their positions. The top
    /// module has none, and is left out.
    pub(super) fn path(&self, slot: usize) -> impl Iterator<Item = (usize, SlotPosition)> {
        let with_position = |slot: usize| Some((slot, self.positions[slot]?));
        std::iter::successors(with_position(slot), move |(_, position)| {
            with_position(self.slot_of(position.module))
        })
    }

    pub(super) fn level(&self, edge: Edge) -> u32 {
        match self.positions[self.nodes[(edge >> 1) as usize].slot as usize] {
            Some(position) if edge >= 2 => position.level,
            _ => TERMINAL_LEVEL,
        }
    }

    /// The function of an edge when its top variable is true, and when it is false.
    pub(super) fn children(&self, edge: Edge) -> (Edge, Edge) {
        let node = self.nodes[(edge >> 1) as usize];
        (node.high ^ edge & 1, node.low ^ edge & 1)
    }

    /// Builds a module's function in another table, with its levels `spacing` apart.
    pub(super) fn copy(
        &self,
        module: &Module,
        bdd: &mut Bdd,
        spacing: u32,
    ) -> Result<Edge, Exhausted> {
        bdd.table.spend(module.nodes.len() as u64)?;
        let mut copies: Vec<Edge> = Vec::with_capacity(module.nodes.len());
        let copy = |copies: &[Edge], edge: Edge| {
            if edge < 2 {
                edge
            } else {
                copies[(edge >> 1) as usize - module.nodes.start] ^ edge & 1
            }
        };
        for (index, node) in module.nodes.clone().zip(&self.nodes[module.nodes.clone()]) {
            let level = spacing * self.level(2 * index as Edge);
            copies.push(bdd.branch(level, copy(&copies, node.high), copy(&copies, node.low))?);
        }
        Ok(copy(&copies, module.root))
    }

    /// Whether the function is known to be monotone, so that no further failure can end the top
    /// event.
    pub fn is_monotone(&self) -> bool {
        self.modules.iter().all(|module| module.is_monotone || module.nodes.is_empty())
    }

    /// Whether the budget that this was built with has been cancelled since.
    pub fn is_cancelled(&self) -> bool {
        self.budget.is_cancelled()
    }

    pub fn check_cancelled(&self) -> Result<(), Exhausted> {
        self.budget.check_cancelled()
    }

    /// The most variables that one module has.
    pub(super) fn widest_module(&self) -> usize {
        self.modules.iter().map(|module| module.variables.len()).max().unwrap_or(0)
    }

    /// The probabilities of all nodes and modules, from those of the events.
    pub fn evaluate(&self, events: &[Probability]) -> Valuation {
        let mut valuation =
            Valuation { slots: events.to_vec(), edges: Vec::with_capacity(2 * self.nodes.len()) };
        valuation.edges.extend([1.0, 0.0]);
        for module in &self.modules {
            for node in &self.nodes[module.nodes.clone()] {
                let variable = valuation.slots[node.slot as usize];
                let probability =
                    variable.blend(valuation.edge(node.high), valuation.edge(node.low));
                valuation.edges.extend([probability.yes, probability.no]);
            }
            valuation.slots.push(valuation.edge(module.root).clamped());
        }
        valuation
    }
}
