//! A Markov chain or a Markov automaton in JANI, with its properties.

use serde_json::{Value, json};

use super::Node;
use crate::analysis::Options;
use crate::diagnostic::Result;
use crate::model::Model;
use crate::text::exact_number;

impl Model {
    /// The same process as [`Model::to_drn`], in JANI. It holds a property for each mission time.
    pub fn to_jani(&self, cut_set: &[String], options: &Options) -> Result<String> {
        let mut automaton = self.automaton(cut_set, options)?;
        let is_chain = automaton.make_chain();
        let automaton = automaton.in_continuous_time()?;
        let name = |node: usize| {
            if node == automaton.hazard { "at_hazard".to_owned() } else { format!("s{node}") }
        };
        let location = |node: usize| match node == automaton.hazard {
            true => {
                json!({"name": name(node), "transient-values": [{"ref": "hazard", "value": true}]})
            }
            false => json!({"name": name(node)}),
        };
        let mut edges = Vec::new();
        for (index, node) in automaton.nodes.iter().enumerate() {
            let to = |target: usize| json!({"location": name(index), "destinations": [{"location": name(target)}]});
            match node {
                Node::Timed(rates, _) => edges.extend(rates.iter().map(|(&target, rate)| {
                    let mut edge = to(target);
                    edge["rate"] = json!({"exp": rate});
                    edge
                })),
                Node::Draw(branches) => {
                    let branch = |(&target, chance): (&usize, &f64)| json!({"location": name(target), "probability": {"exp": chance}});
                    edges.push(json!({"location": name(index), "destinations": branches.iter().map(branch).collect::<Value>()}));
                }
                Node::Choice(targets) => edges.extend(targets.iter().map(|&target| to(target))),
            }
        }
        let property = |(name, bound): (String, Value)| {
            let reaching = json!({"op": "U", "left": true, "right": "hazard", "time-bounds": {"upper": bound}});
            json!({"name": name, "expression": {"op": "filter", "fun": "values", "states": {"op": "initial"}, "values": {"op": "Pmax", "exp": reaching}}})
        };
        let mut bounds: Vec<(String, Value)> = automaton
            .times
            .iter()
            .map(|&time| (format!("hazard_by_{}", exact_number(time)), json!(time)))
            .collect();
        let constants =
            Value::from_iter(bounds.is_empty().then(|| json!({"name": "T", "type": "real"})));
        bounds.extend(bounds.is_empty().then(|| ("hazard_by_T".to_owned(), json!("T"))));
        let model = json!({
            "jani-version": 1,
            "name": self.name,
            "metadata": {"description": automaton.notes.join(" ")},
            "type": if is_chain { "ctmc" } else { "ma" },
            "actions": [],
            "constants": constants,
            "variables": [{"name": "hazard", "type": "bool", "transient": true, "initial-value": false}],
            "properties": bounds.into_iter().map(property).collect::<Value>(),
            "automata": [{
                "name": "process",
                "locations": (0..automaton.nodes.len()).map(location).collect::<Value>(),
                "initial-locations": [name(automaton.start)],
                "edges": edges,
            }],
            "system": {"elements": [{"automaton": "process"}]},
        });
        Ok(format!("{model}\n"))
    }
}
