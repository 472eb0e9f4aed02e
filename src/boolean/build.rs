//! From a formula to the BDDs of its modules.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::bdd::{Bdd, FALSE, TRUE};
use super::diagram::Diagram;
use super::formula::{Formula, Literal, Operator};
use super::modules::{Independence, Trend, group_independent};
use super::order::{self, Plan};
use super::table::{Budget, Edge, Table};
use super::{Exhausted, Slot, simplify, with_stack_for};

pub(super) const BUDGET: Budget = Budget { nodes: 1 << 26, steps: 1 << 31 };
/// Garbage is not worth collecting in a smaller table.
const FIRST_COLLECTION: usize = 1 << 16;

impl Diagram {
    pub fn new(formula: &Formula, top: Literal) -> Result<Self, Exhausted> {
        let (formula, top) = simplify::coalesce(formula, top);
        let (formula, top) = group_independent(&formula, top);
        let independence = Independence::new(&formula, top);
        let mut diagram = Diagram::empty(formula.event_count);
        let mut slots: Vec<Slot> =
            (0..formula.nodes.len() as Slot).map(|node| node.wrapping_sub(1)).collect();
        let modules =
            formula.gate_nodes().filter(|&node| node != top.node() && independence.is_module(node));
        for root in modules.map(|node| independence.rising(node)).chain([top]) {
            let is_variable = |node: usize| {
                (1..=formula.event_count).contains(&node)
                    || node != root.node() && independence.is_module(node)
            };
            let plan = order::depth_first(&formula, root.node(), is_variable);
            let work = || Builder::new(&formula, &plan, &independence)?.build(root);
            let (table, edge) = with_stack_for(plan.variables.len(), work)?;
            let variables = plan.variables.iter().map(|&node| slots[node]).collect();
            let is_monotone = independence.trend(root) == Trend::Rising;
            slots[root.node()] = diagram.add_module(table, edge, variables, is_monotone);
        }
        Ok(diagram)
    }
}

struct Builder<'a> {
    formula: &'a Formula,
    plan: &'a Plan,
    bdd: Bdd,
    /// Where each node of the module stands in `edges` and `uses_left`.
    positions: FxHashMap<usize, usize>,
    edges: Vec<Edge>,
    uses_left: Vec<u32>,
    collect_at: usize,
}

impl<'a> Builder<'a> {
    fn new(
        formula: &'a Formula,
        plan: &'a Plan,
        independence: &Independence,
    ) -> Result<Self, Exhausted> {
        let mut bdd = Bdd { table: Table::new(BUDGET) };
        let positions: FxHashMap<usize, usize> =
            plan.variables.iter().chain(&plan.gates).copied().zip(0..).collect();
        let mut uses_left = vec![0; positions.len()];
        for argument in plan.gates.iter().flat_map(|&gate| &formula.nodes[gate].arguments) {
            uses_left[positions[&argument.node()]] += 1;
        }
        let variable = |(level, &node)| {
            Ok(bdd.branch(level, TRUE, FALSE)? ^ Edge::from(independence.rising(node).is_negated()))
        };
        let edges = (0..).zip(&plan.variables).map(variable).collect::<Result<_, Exhausted>>()?;
        Ok(Self { formula, plan, bdd, positions, edges, uses_left, collect_at: FIRST_COLLECTION })
    }

    fn build(mut self, root: Literal) -> Result<(Table, Edge), Exhausted> {
        for &gate in &self.plan.gates {
            let gate = &self.formula.nodes[gate];
            let mut operands: Vec<Edge> =
                gate.arguments.iter().map(|&argument| self.take(argument)).collect();
            // From the bottom of the order upwards, each step mostly adds nodes on top.
            operands.sort_by_key(|&edge| Reverse(self.bdd.table.node(edge).level));
            let edge = match gate.operator {
                Operator::And | Operator::Leaf => self.all(operands)?,
                Operator::Xor => self.bdd.xor(operands[0], operands[1])?,
                Operator::AtLeast(needed) => self.at_least(needed, &operands)?,
            };
            self.edges.push(edge);
        }
        let edge = self.edges[self.positions[&root.node()]] ^ Edge::from(root.is_negated());
        Ok((self.bdd.table, edge))
    }

    /// The BDD of an argument, which becomes garbage after its last use.
    fn take(&mut self, argument: Literal) -> Edge {
        let position = self.positions[&argument.node()];
        let edge = self.edges[position];
        self.uses_left[position] -= 1;
        if self.uses_left[position] == 0 {
            self.edges[position] = TRUE;
        }
        edge ^ Edge::from(argument.is_negated())
    }

    fn all(&mut self, mut operands: Vec<Edge>) -> Result<Edge, Exhausted> {
        operands.reverse();
        while let [.., f, g] = operands[..] {
            operands.truncate(operands.len() - 2);
            operands.push(self.bdd.and(f, g)?);
            self.collect_if_due(&mut operands);
        }
        Ok(operands.pop().unwrap_or(TRUE))
    }

    fn at_least(&mut self, needed: usize, operands: &[Edge]) -> Result<Edge, Exhausted> {
        let mut reached = vec![FALSE; needed + 1];
        reached[0] = TRUE;
        for (done, &operand) in operands.iter().enumerate() {
            let fewest = needed.saturating_sub(operands.len() - done - 1).max(1);
            for count in (fewest..=needed.min(done + 1)).rev() {
                let with_operand = self.bdd.and(operand, reached[count - 1])?;
                reached[count] = self.bdd.or(reached[count], with_operand)?;
            }
        }
        Ok(reached[needed])
    }

    fn collect_if_due(&mut self, operands: &mut Vec<Edge>) {
        if self.bdd.table.nodes().len() < self.collect_at {
            return;
        }
        let kept = self.edges.len();
        self.edges.append(operands);
        self.bdd.table.collect(&mut self.edges);
        *operands = self.edges.split_off(kept);
        self.collect_at =
            self.collect_at.max(3 * self.bdd.table.nodes().len()).min(BUDGET.nodes / 4 * 3);
    }
}
