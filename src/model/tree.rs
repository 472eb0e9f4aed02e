//! A checked fault tree.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::diagnostic::{Place, Result};

#[derive(Debug, Clone, Default)]
pub(crate) struct Tree {
    pub gates: Vec<Gate>,
    pub hazards: Vec<Argument>,
    /// Every gate, each after the gates that it uses.
    pub bottom_up: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Gate {
    /// `None` for a formula that is nested in another.
    pub name: Option<(String, Place)>,
    pub connective: Connective,
    pub arguments: Vec<Argument>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Connective {
    And,
    Or,
    Not,
    /// True for an odd number of true arguments.
    Xor,
    AtLeast(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Fault(usize),
    Gate(usize),
    Constant(bool),
}

impl Tree {
    pub fn add(&mut self, connective: Connective, arguments: Vec<Argument>) -> Argument {
        self.gates.push(Gate { name: None, connective, arguments });
        Argument::Gate(self.gates.len() - 1)
    }

    /// Fills `bottom_up`, or reports a gate that depends on itself.
    pub fn sort(&mut self) -> Result<()> {
        let mut graph = DiGraph::<(), ()>::new();
        self.gates.iter().for_each(|_| _ = graph.add_node(()));
        for (user, gate) in self.gates.iter().enumerate() {
            for argument in &gate.arguments {
                if let Argument::Gate(used) = *argument {
                    graph.add_edge(NodeIndex::new(used), NodeIndex::new(user), ());
                }
            }
        }
        if let Ok(order) = toposort(&graph, None) {
            self.bottom_up = order.into_iter().map(NodeIndex::index).collect();
            return Ok(());
        }
        let mut cycle = kosaraju_scc(&graph)
            .into_iter()
            .find(|part| part.len() > 1 || graph.contains_edge(part[0], part[0]))
            .expect("a graph without a topological order has a cycle");
        cycle.sort();
        let named: Vec<_> =
            cycle.iter().filter_map(|g| self.gates[g.index()].name.as_ref()).collect();
        let (name, place) = named[0];
        let others: Vec<String> =
            named[1..].iter().take(10).map(|(n, _)| format!("`{n}`")).collect();
        let through = if others.is_empty() { "" } else { ", through " };
        Err(place
            .error(format!("gate `{name}` depends on itself{through}{}", others.join(", ")))
            .help("a fault tree has no loops; remove one of these uses"))
    }

    /// Which faults and which gates lie under these arguments.
    pub fn under(&self, tops: &[Argument], fault_count: usize) -> (Vec<bool>, Vec<bool>) {
        let (mut faults, mut gates) = (vec![false; fault_count], vec![false; self.gates.len()]);
        let mut pending = tops.to_vec();
        while let Some(argument) = pending.pop() {
            match argument {
                Argument::Fault(fault) => faults[fault] = true,
                Argument::Gate(gate) if !std::mem::replace(&mut gates[gate], true) => {
                    pending.extend(&self.gates[gate].arguments);
                }
                _ => {}
            }
        }
        (faults, gates)
    }
}
