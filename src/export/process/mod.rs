//! The reduced process of a hazard, state by state, in the languages of other model checkers.

mod drn;
mod jani;
mod prism;

use std::collections::BTreeMap;

use indexmap::IndexSet;

use crate::analysis::Options;
use crate::analysis::generated::Process;
use crate::diagnostic::{Error, Result};
use crate::lts::{ChoiceId, HAZARD, Lts, Outcome, StateId};
use crate::model::Model;
use crate::text::{enumerate, exact_number, printable};

/// Its nodes are the states of an LTS, then the hazard, and then the choices.
struct Automaton {
    nodes: Vec<Node>,
    start: usize,
    hazard: usize,
    /// Lines for people, safe in a comment.
    notes: Vec<String>,
    times: Vec<f64>,
    slowest: Option<f64>,
}

enum Node {
    /// The rate to each target, and where a change of inputs can lead meanwhile.
    Timed(Weights, Option<usize>),
    Draw(Weights),
    Choice(Vec<usize>),
}

type Weights = BTreeMap<usize, f64>;

impl Model {
    fn automaton(&self, cut_set: &[String], options: &Options) -> Result<Automaton> {
        let Process { lts, hazard, times, slowest, is_fitted } = self.process(cut_set, options)?;
        let history = if cut_set.is_empty() {
            String::new()
        } else {
            format!(", with {} in the history", enumerate(cut_set, "and"))
        };
        let notes = [
            Some(format!("{}: the hazard {hazard}{history}. Times are in {}.", self.name, self.time_unit)),
            is_fitted.then(|| "Approximate: phase-type fits for these mission times stand in for some distributions.".to_owned()),
        ];
        let notes = notes
            .into_iter()
            .flatten()
            .map(|note| printable(&note).replace(['\u{2028}', '\u{2029}'], " "))
            .collect();
        let (nodes, start) = nodes(&lts);
        Ok(Automaton { nodes, start, hazard: lts.state_count(), notes, times, slowest })
    }
}

fn nodes(lts: &Lts) -> (Vec<Node>, usize) {
    let (hazard, mut choices) = (lts.state_count(), IndexSet::<ChoiceId>::new());
    let state =
        |outcome: &Outcome| if outcome.state == HAZARD { hazard } else { outcome.state as usize };
    let mut node = |choice: ChoiceId| match lts.outcomes(choice) {
        [only] => state(only),
        _ => hazard + 1 + choices.insert_full(choice).0,
    };
    let (start, mut nodes) = (node(lts.starts[0]), Vec::new());
    for own in 0..hazard as StateId {
        let mut weights = Weights::new();
        for edge in lts.edges(own).iter().filter(|edge| edge.rate > 0.0) {
            *weights.entry(node(edge.choice)).or_default() += edge.rate;
        }
        let exits = Some(node(lts.exits(own))).filter(|&exits| exits != own as usize);
        nodes.push(if lts.is_draw(own) {
            Node::Draw(weights)
        } else {
            Node::Timed(weights, exits)
        });
    }
    nodes.push(Node::Timed(Weights::new(), None));
    nodes.extend(
        choices
            .into_iter()
            .map(|choice| Node::Choice(lts.outcomes(choice).iter().map(state).collect())),
    );
    (nodes, start)
}

impl Automaton {
    /// For a language in which a choice cannot wait for its moment.
    fn in_continuous_time(mut self) -> Result<Self> {
        for (index, node) in self.nodes.iter_mut().enumerate() {
            match node {
                Node::Timed(_, Some(_)) => {
                    return Err(Error::input("inputs can set off a step while this chart rests, which a Markov automaton cannot say")
                        .help("read those inputs only in states that are left at once, or write an MDP with --to prism --time-step"));
                }
                // Checkers take a state without a transition for a mistake.
                Node::Timed(rates, _) if rates.is_empty() => _ = rates.insert(index, 1.0),
                _ => {}
            }
        }
        Ok(self)
    }

    fn has_choices(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Choice(_)))
    }

    /// The nodes that take no time, each after those that it leads to.
    fn instants(&self) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.nodes.len()]);
        let mut pending: Vec<(usize, bool)> =
            (0..self.nodes.len()).map(|node| (node, false)).collect();
        while let Some((node, is_done)) = pending.pop() {
            if is_done {
                order.push(node);
            } else if !matches!(self.nodes[node], Node::Timed(..))
                && !std::mem::replace(&mut is_seen[node], true)
            {
                pending.push((node, true));
                pending
                    .extend(self.nodes[node].targets().into_iter().map(|target| (target, false)));
            }
        }
        order
    }

    /// Folds the draws into the rates before them, if that leaves a Markov chain. Tells whether it has.
    fn make_chain(&mut self) -> bool {
        if self.has_choices() || matches!(self.nodes[self.start], Node::Draw(_)) {
            return false;
        }
        let draws = self.instants();
        for index in draws.iter().copied().chain(0..self.nodes.len()) {
            let mut folded = Weights::new();
            for (&target, &weight) in self.nodes[index].weights().into_iter().flatten() {
                match &self.nodes[target] {
                    Node::Draw(branches) => branches.iter().for_each(|(&end, chance)| {
                        *folded.entry(end).or_default() += weight * chance
                    }),
                    _ => *folded.entry(target).or_default() += weight,
                }
            }
            if let Node::Timed(weights, _) | Node::Draw(weights) = &mut self.nodes[index] {
                *weights = folded;
            }
        }
        draws.into_iter().for_each(|draw| self.nodes[draw] = Node::Timed(Weights::new(), None));
        true
    }

    /// The notes, and a property for each time, as comments.
    fn heading(&self, operator: &str, bounds: impl Iterator<Item = String>) -> String {
        let mut bounds: Vec<String> = bounds.collect();
        bounds.extend(bounds.is_empty().then(|| "T".to_owned()));
        let properties =
            bounds.iter().map(|bound| format!("Property: {operator}=? [F<={bound} \"hazard\"]"));
        properties
            .chain(self.notes.iter().map(|note| format!("About: {note}")))
            .map(|line| format!("// {line}\n"))
            .collect()
    }

    fn time_bounds(&self) -> impl Iterator<Item = String> {
        // PRISM reads bare digits as an integer of 32 bits.
        let bound = |&time: &f64| {
            if time > f64::from(i32::MAX) { format!("{time:e}") } else { exact_number(time) }
        };
        self.times.iter().map(bound)
    }
}

impl Node {
    fn weights(&self) -> Option<&Weights> {
        match self {
            Node::Timed(weights, _) | Node::Draw(weights) => Some(weights),
            Node::Choice(_) => None,
        }
    }

    fn targets(&self) -> Vec<usize> {
        match self {
            Node::Timed(weights, _) | Node::Draw(weights) => weights.keys().copied().collect(),
            Node::Choice(targets) => targets.clone(),
        }
    }
}
