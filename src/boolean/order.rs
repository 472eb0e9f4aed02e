//! The order of a module's variables.

use rustc_hash::FxHashSet;

use super::formula::Formula;

/// The nodes of one module.
pub(super) struct Plan {
    /// Events and smaller modules, from the top of the diagram down.
    pub variables: Vec<usize>,
    /// Each gate after its arguments.
    pub gates: Vec<usize>,
}

/// Takes the variables as a depth-first search meets them, which keeps related ones together.
pub(super) fn depth_first(
    formula: &Formula,
    root: usize,
    is_variable: impl Fn(usize) -> bool,
) -> Plan {
    let mut plan = Plan { variables: Vec::new(), gates: Vec::new() };
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(root, false)]);
    while let Some((node, is_leaving)) = pending.pop() {
        if is_leaving {
            plan.gates.push(node);
        } else if !seen.insert(node) {
        } else if is_variable(node) {
            plan.variables.push(node);
        } else {
            pending.push((node, true));
            pending.extend(formula.nodes[node].arguments.iter().rev().map(|a| (a.node(), false)));
        }
    }
    plan
}
