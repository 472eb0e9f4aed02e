//! How often a monotone top event comes about, at many times at once.
//!
//! The frequency is the sum, over the events, of the Birnbaum measure times the failure intensity.
//! That is a directional derivative of the probability, so one pass with dual numbers gives it.

use pulp::Arch;

use super::diagram::Diagram;
use super::table::Edge;

/// The number of times that one pass serves.
pub(crate) const TIMES: usize = 16;

/// A probability and its rate of increase, at each of those times.
#[derive(Clone, Copy)]
pub(crate) struct Dual {
    pub yes: [f64; TIMES],
    pub no: [f64; TIMES],
    /// The expected number of changes from no to yes, per unit of time.
    pub frequency: [f64; TIMES],
}

/// A diagram, with the scratch space for its passes.
pub(crate) struct Frequency<'a> {
    diagram: &'a Diagram,
    nodes: Vec<Dual>,
    modules: Vec<Dual>,
    arch: Arch,
}

impl Dual {
    pub const NEVER: Self = Self { yes: [0.0; TIMES], no: [1.0; TIMES], frequency: [0.0; TIMES] };
    const ALWAYS: Self = Self { yes: [1.0; TIMES], no: [0.0; TIMES], frequency: [0.0; TIMES] };

    /// The probability of an edge to this node, that of its complement, and the sign of its frequency.
    #[inline(always)]
    fn through(&self, edge: Edge) -> (&[f64; TIMES], &[f64; TIMES], f64) {
        if edge & 1 == 0 { (&self.yes, &self.no, 1.0) } else { (&self.no, &self.yes, -1.0) }
    }
}

impl<'a> Frequency<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        Self {
            diagram,
            nodes: vec![Dual::ALWAYS; diagram.nodes.len()],
            modules: vec![Dual::NEVER; diagram.modules.len()],
            arch: Arch::new(),
        }
    }

    pub fn of_top(&mut self, events: &[&Dual]) -> [f64; TIMES] {
        let Self { diagram, nodes, modules, arch } = self;
        arch.dispatch(
            #[inline(always)]
            || {
                for (index, module) in diagram.modules.iter().enumerate() {
                    for at in module.nodes.clone() {
                        let node = diagram.nodes[at];
                        let variable = match (node.slot as usize).checked_sub(events.len()) {
                            Some(inner) => &modules[inner],
                            None => events[node.slot as usize],
                        };
                        let (below, own) = nodes.split_at_mut(at);
                        decompose(variable, [node.high, node.low], below, &mut own[0]);
                    }
                    let root = &nodes[(module.root >> 1) as usize];
                    let (&yes, &no, sign) = root.through(module.root);
                    modules[index] = Dual { yes, no, frequency: root.frequency.map(|f| sign * f) };
                }
            },
        );
        modules[modules.len() - 1].frequency
    }
}

/// Shannon decomposition, with the product rule for the frequency.
#[inline(always)]
fn decompose(variable: &Dual, edges: [Edge; 2], below: &[Dual], node: &mut Dual) {
    let (high, low) = (&below[(edges[0] >> 1) as usize], &below[(edges[1] >> 1) as usize]);
    let (high_yes, high_no, high_sign) = high.through(edges[0]);
    let (low_yes, low_no, low_sign) = low.through(edges[1]);
    for at in 0..TIMES {
        let (yes, no) = (variable.yes[at], variable.no[at]);
        // The smaller pair of probabilities loses fewer digits in the difference.
        let (of_yes, of_no) = (high_yes[at] - low_yes[at], low_no[at] - high_no[at]);
        let birnbaum = if high_yes[at] + low_yes[at] < 1.0 { of_yes } else { of_no };
        node.yes[at] = yes * high_yes[at] + no * low_yes[at];
        node.no[at] = yes * high_no[at] + no * low_no[at];
        node.frequency[at] = yes * high_sign * high.frequency[at]
            + no * low_sign * low.frequency[at]
            + variable.frequency[at] * birnbaum;
    }
}
