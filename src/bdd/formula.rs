//! A Boolean formula as a directed acyclic graph. Equal gates are one node (structural hashing),
//! and constants are folded away.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// A node, or its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub const TRUE: Literal = Literal(0);
    pub const FALSE: Literal = Literal(1);

    pub(super) fn of(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub(super) fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        self.negated_if(true)
    }
}

/// There is no `Or`: it is stored as a negated `And` of the negated arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    /// The constant node, or an event.
    Leaf,
    And,
    Xor,
    AtLeast(usize),
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub operator: Operator,
    /// In the order in which they were written, which often suits the variable order.
    pub arguments: Vec<Literal>,
}

/// Node 0 is true, then come the events, then the gates, each after its arguments.
#[derive(Clone)]
pub(crate) struct Formula {
    pub(super) event_count: usize,
    pub(super) nodes: Vec<Node>,
    /// The gates, by a hash that ignores the order of arguments.
    gates: HashTable<(u64, u32)>,
}

impl Formula {
    pub fn new(event_count: usize) -> Self {
        let leaf = Node { operator: Operator::Leaf, arguments: Vec::new() };
        Self { event_count, nodes: vec![leaf; event_count + 1], gates: HashTable::new() }
    }

    pub fn event_count(&self) -> usize {
        self.event_count
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn event(&self, event: usize) -> Literal {
        Literal::of(event + 1)
    }

    pub fn and(&mut self, arguments: impl IntoIterator<Item = Literal>) -> Literal {
        let mut seen = FxHashSet::default();
        let arguments: Vec<_> =
            arguments.into_iter().filter(|&a| a != Literal::TRUE && seen.insert(a)).collect();
        if arguments.iter().any(|&a| a == Literal::FALSE || seen.contains(&!a)) {
            return Literal::FALSE;
        }
        match arguments[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ => self.gate(Operator::And, arguments),
        }
    }

    pub fn or(&mut self, arguments: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(arguments.into_iter().map(Literal::not))
    }

    /// The `or` of the `and` of each set of events.
    pub fn union(&mut self, sets: &[Vec<usize>]) -> Literal {
        let products: Vec<_> = sets
            .iter()
            .map(|set| self.and(set.iter().map(|event| Literal::of(event + 1))))
            .collect();
        self.or(products)
    }

    pub fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        let negate = a.is_negated() != b.is_negated();
        let parity = match (a.node(), b.node()) {
            (a, b) if a == b => Literal::FALSE,
            (0, other) | (other, 0) => !Literal::of(other),
            (a, b) => self.gate(Operator::Xor, vec![Literal::of(a), Literal::of(b)]),
        };
        parity.negated_if(negate)
    }

    /// The voting gate. An argument that is repeated counts each time.
    pub fn at_least(&mut self, needed: usize, mut arguments: Vec<Literal>) -> Literal {
        let needed =
            needed.saturating_sub(arguments.iter().filter(|&&a| a == Literal::TRUE).count());
        arguments.retain(|argument| argument.node() != 0);
        match needed {
            0 => Literal::TRUE,
            _ if needed > arguments.len() => Literal::FALSE,
            1 => self.or(arguments),
            _ if needed == arguments.len() => self.and(arguments),
            _ => self.gate(Operator::AtLeast(needed), arguments),
        }
    }

    /// The gate with this operator and these arguments, with constants folded.
    pub(super) fn apply(&mut self, operator: Operator, arguments: Vec<Literal>) -> Literal {
        match operator {
            Operator::And | Operator::Leaf => self.and(arguments),
            Operator::Xor => self.xor(arguments[0], arguments[1]),
            Operator::AtLeast(needed) => self.at_least(needed, arguments),
        }
    }

    /// Finds the node of a gate, or adds one.
    fn gate(&mut self, operator: Operator, arguments: Vec<Literal>) -> Literal {
        let sorted = |arguments: &[Literal]| {
            let mut sorted = arguments.to_vec();
            sorted.sort_unstable();
            sorted
        };
        let key = (operator, sorted(&arguments));
        let hash = FxBuildHasher.hash_one(&key);
        let nodes = &mut self.nodes;
        let is_same = |&(other_hash, node): &(u64, u32)| {
            let node = &nodes[node as usize];
            other_hash == hash && (node.operator, sorted(&node.arguments)) == key
        };
        let entry = self.gates.entry(hash, is_same, |entry| entry.0).or_insert_with(|| {
            nodes.push(Node { operator, arguments });
            (hash, (nodes.len() - 1) as u32)
        });
        Literal::of(entry.get().1 as usize)
    }

    /// The value of `top` when just these events have occurred.
    pub fn holds(&self, top: Literal, events: &[usize]) -> bool {
        let mut values = vec![false; self.nodes.len()];
        values[0] = true;
        events.iter().for_each(|event| values[event + 1] = true);
        for node in self.event_count + 1..=top.node() {
            let Node { operator, arguments } = &self.nodes[node];
            let count = arguments
                .iter()
                .filter(|argument| values[argument.node()] != argument.is_negated())
                .count();
            values[node] = match operator {
                Operator::And | Operator::Leaf => count == arguments.len(),
                Operator::Xor => count == 1,
                Operator::AtLeast(needed) => count >= *needed,
            };
        }
        values[top.node()] != top.is_negated()
    }

    pub(super) fn gate_nodes(&self) -> std::ops::Range<usize> {
        self.event_count + 1..self.nodes.len()
    }

    /// How often each node is used under `top`, which itself counts once.
    pub(super) fn uses(&self, top: Literal) -> Vec<u32> {
        let mut uses = vec![0; self.nodes.len()];
        uses[top.node()] = 1;
        for node in self.gate_nodes().rev() {
            if uses[node] > 0 {
                self.nodes[node].arguments.iter().for_each(|argument| uses[argument.node()] += 1);
            }
        }
        uses
    }

    /// The number of arguments under `top`.
    pub(super) fn size(&self, top: Literal) -> u32 {
        self.uses(top).iter().sum()
    }

    /// A new formula in which `rewrite` has replaced each gate under `top`. It is given the gate's
    /// node and what each earlier node has become.
    pub(super) fn rewritten(
        &self,
        top: Literal,
        mut rewrite: impl FnMut(&mut Formula, usize, &Images) -> Literal,
    ) -> (Formula, Literal) {
        let uses = self.uses(top);
        let mut result = Formula::new(self.event_count);
        let mut images = Images((0..=self.event_count).map(Literal::of).collect());
        for node in self.gate_nodes() {
            let image =
                if uses[node] == 0 { Literal::TRUE } else { rewrite(&mut result, node, &images) };
            images.0.push(image);
        }
        let top = images.of(top);
        (result, top)
    }
}

/// What the nodes of one formula have become in another.
pub(super) struct Images(Vec<Literal>);

impl Images {
    pub fn of(&self, literal: Literal) -> Literal {
        self.0[literal.node()].negated_if(literal.is_negated())
    }

    pub fn of_all(&self, literals: &[Literal]) -> Vec<Literal> {
        literals.iter().map(|&literal| self.of(literal)).collect()
    }
}
