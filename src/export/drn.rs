//! The reduced process of a hazard as a Markov automaton, in Storm's explicit DRN format.

use std::fmt::Write;

use indexmap::IndexSet;

use crate::analysis::Options;
use crate::diagnostic::{Error, Result};
use crate::lts::{ChoiceId, HAZARD, Lts, Outcome, StateId};
use crate::model::Model;

impl Model {
    /// The process of a statechart for Storm, whose property is `Pmax=? [F<=T "hazard"]`. With faults in
    /// `cut_set`, only a history that includes them counts. The options give the hazard and the limits.
    pub fn to_drn(&self, cut_set: &[String], options: &Options) -> Result<String> {
        let lts = self.process(cut_set, options)?;
        if (0..lts.state_count() as StateId).any(|state| lts.outcomes(lts.exits(state)).len() > 1) {
            return Err(Error::input("inputs can set off a step while this chart rests, which a Markov automaton cannot say")
                .help("read those inputs only in states that are left at once"));
        }
        Ok(text(&lts))
    }
}

/// The states are those of the LTS, then the hazard, and then the choices.
fn text(lts: &Lts) -> String {
    let (hazard, mut choices) = (lts.state_count(), IndexSet::<ChoiceId>::from([lts.starts[0]]));
    let node =
        |outcome: &Outcome| if outcome.state == HAZARD { hazard } else { outcome.state as usize };
    let (mut body, mut actions) = (String::new(), hazard + 1);
    for state in 0..hazard as StateId {
        let mut targets = std::collections::BTreeMap::<usize, f64>::new();
        for edge in lts.edges(state) {
            let target = match lts.outcomes(edge.choice) {
                [only] => node(only),
                _ => hazard + 1 + choices.insert_full(edge.choice).0,
            };
            *targets.entry(target).or_default() += edge.rate;
        }
        if targets.is_empty() {
            targets.insert(state as usize, 1.0);
        }
        let total: f64 = targets.values().sum();
        _ = writeln!(
            body,
            "state {state} !{}\n\taction 0",
            if lts.is_draw(state) { 0.0 } else { total }
        );
        targets
            .iter()
            .for_each(|(target, rate)| _ = writeln!(body, "\t\t{target} : {:e}", rate / total));
    }
    _ = writeln!(body, "state {hazard} !1 hazard\n\taction 0\n\t\t{hazard} : 1");
    for (at, &choice) in choices.iter().enumerate() {
        _ = writeln!(body, "state {} !0{}", hazard + 1 + at, if at == 0 { " init" } else { "" });
        for (action, outcome) in lts.outcomes(choice).iter().enumerate() {
            _ = writeln!(body, "\taction {action}\n\t\t{} : 1", node(outcome));
            actions += 1;
        }
    }
    format!(
        "// Property: Pmax=? [F<=T \"hazard\"]\n@type: Markov Automaton\n@parameters\n\n@reward_models\n\n\
         @nr_states\n{}\n@nr_choices\n{actions}\n@model\n{body}",
        hazard + 1 + choices.len()
    )
}
