//! The PRISM language: a Markov chain or automaton, or QuantUM's MDP in steps of time.

use std::fmt::Write;

use super::{Automaton, Node, Weights};
use crate::analysis::Options;
use crate::diagnostic::{Error, Result};
use crate::model::Model;
use crate::text::{exact_number, round_down};

/// PRISM's whole numbers have 32 bits.
const MOST_STEPS: f64 = i32::MAX as f64;
const NOT_FOR_PRISM: &str = "PRISM cannot read this Markov automaton (`ma`); Storm can. \
    For PRISM, --time-step writes an approximate `mdp`.";

impl Model {
    /// The same process as [`Model::to_drn`], in the PRISM language: a `ctmc` if nothing is chosen, and else an
    /// `ma`, which Storm reads and PRISM does not. Its first lines give the properties.
    pub fn to_prism(&self, cut_set: &[String], options: &Options) -> Result<String> {
        let mut automaton = self.automaton(cut_set, options)?;
        let (kind, operator, timed) =
            if automaton.make_chain() { ("ctmc", "P", "[]") } else { ("ma", "Pmax", "<>") };
        if kind == "ma" {
            automaton.notes.push(NOT_FOR_PRISM.to_owned());
        }
        let (automaton, mut commands) = (automaton.in_continuous_time()?, String::new());
        for (index, node) in automaton.nodes.iter().enumerate() {
            match node {
                Node::Timed(rates, _) => {
                    _ = writeln!(commands, "  {timed} s={index} -> {};", updates(rates, "", ""))
                }
                instant => write_instant(&mut commands, index, instant, ""),
            }
        }
        Ok(automaton.heading(operator, automaton.time_bounds())
            + &module(&automaton, &format!("{kind}\n"), &commands))
    }

    /// An approximation of that process as an `mdp`, in which a rate λ has become the probability λ × `time_step`.
    /// Its first lines give the properties and an estimate of the error.
    pub fn to_discrete_prism(
        &self,
        cut_set: &[String],
        options: &Options,
        time_step: f64,
    ) -> Result<String> {
        let mut automaton = self.automaton(cut_set, options)?;
        let ticks = ticks(&automaton, time_step)?;
        // Every step of time is padded to the same number of moves, so that counting moves counts time.
        let mut depths = vec![0; automaton.nodes.len()];
        for node in automaton.instants() {
            depths[node] = 1 + automaton.nodes[node]
                .targets()
                .iter()
                .map(|&target| depths[target])
                .max()
                .unwrap_or(0);
        }
        let depth: usize = depths.into_iter().max().unwrap_or(0);
        let mut commands = format!("  moves : [0..{}] init 0;\n", depth.max(1));
        _ = writeln!(commands, "  [] moves<{depth} & rests -> (moves'=min(moves+1,{depth}));");
        let (mut resting, counted) = (Vec::new(), format!(" & (moves'=min(moves+1,{depth}))"));
        for (index, node) in automaton.nodes.iter().enumerate() {
            let Node::Timed(rates, exits) = node else {
                write_instant(&mut commands, index, node, &counted);
                continue;
            };
            let moving = if rates.is_empty() {
                String::new()
            } else {
                updates(rates, "*TIME_STEP", " & (moves'=0)") + " + "
            };
            let (total, staying) =
                (rates.values().fold(0.0, |sum, rate| sum + rate), exits.unwrap_or(index));
            _ = writeln!(
                commands,
                "  [] s={index} & moves={depth} -> {moving}max(0,1-{total:e}*TIME_STEP):(s'={staying}) & (moves'=0);"
            );
            resting.push(index);
        }
        let bounds = ticks
            .iter()
            .map(|ticks| ticks * (depth + 1) as f64 + depth as f64)
            .collect::<Vec<f64>>();
        if bounds.iter().any(|&bound| bound > MOST_STEPS) {
            return Err(Error::limit("the mission has more steps than PRISM can count")
                .help("raise --time-step, or shorten the mission"));
        }
        automaton.notes.push(format!(
            "Approximate: time passes in steps of {}, each of {} moves.",
            exact_number(time_step),
            depth + 1
        ));
        for (&time, rate) in automaton
            .times
            .iter()
            .filter(|&&time| time > 0.0)
            .flat_map(|time| Some(time).zip(automaton.slowest))
        {
            let (estimate, order) = (error_estimate(rate, time_step, time), time_step / time);
            automaton.notes.push(format!(
                "Error estimate at {}: {estimate:.2e}, relative, for the slowest delay alone. It is no bound: n faults in a row add about n(n-1)/2 x {order:.2e}.",
                exact_number(time)
            ));
        }
        let preamble = format!(
            "mdp\n\nconst double TIME_STEP = {time_step:e};\nformula rests = {};\n",
            membership(&resting)
        );
        Ok(automaton.heading("Pmax", bounds.iter().map(f64::to_string))
            + &module(&automaton, &preamble, &commands))
    }
}

/// The steps in each mission.
fn ticks(automaton: &Automaton, time_step: f64) -> Result<Vec<f64>> {
    let exit_rates = automaton
        .nodes
        .iter()
        .filter(|node| matches!(node, Node::Timed(..)))
        .flat_map(Node::weights);
    let fastest = exit_rates.map(|rates| rates.values().sum()).fold(0.0, f64::max);
    if !time_step.is_normal() || time_step < 0.0 || fastest * time_step > 1.0 + 1e-12 {
        let most = if fastest > 0.0 {
            format!(
                ", and at most {}, or a probability would pass 1",
                exact_number(round_down(1.0 / fastest, 3))
            )
        } else {
            String::new()
        };
        return Err(Error::input(format!("the time step cannot be {}", exact_number(time_step)))
            .help(format!("give one above 0{most}")));
    }
    if automaton.times.is_empty() {
        return Err(Error::input("a time step needs a mission time").help("pass --time"));
    }
    let count = |&time: &f64| match (time / time_step).round() {
        count if (count * time_step - time).abs() <= 1e-9 * time => Ok(count),
        _ => Err(Error::input(format!(
            "the mission time {} is no whole number of time steps",
            exact_number(time)
        ))
        .help("give a step that divides it, such as 1/60")),
    };
    automaton.times.iter().map(count).collect()
}

/// The relative difference between 1 - exp(-λt) and 1 - (1 - λδ)^(t/δ).
fn error_estimate(rate: f64, time_step: f64, time: f64) -> f64 {
    let chance = (rate * time_step).min(1.0);
    let excess = if chance < 1e-4 {
        -chance * chance * (0.5 + chance / 3.0)
    } else {
        (-chance).ln_1p() + chance
    };
    (excess * time / time_step).exp_m1().abs() / (rate * time).exp_m1()
}

/// That `s` is one of some sorted numbers, in ranges that are halved so that the nesting stays shallow.
fn membership(sorted: &[usize]) -> String {
    let (first, last) = (sorted[0], sorted[sorted.len() - 1]);
    if last - first + 1 == sorted.len() {
        return format!("(s>={first} & s<={last})");
    }
    let (low, high) = sorted.split_at(sorted.len() / 2);
    format!("({} | {})", membership(low), membership(high))
}

fn updates(weights: &Weights, factor: &str, more: &str) -> String {
    weights
        .iter()
        .map(|(target, weight)| format!("{weight:e}{factor}:(s'={target}){more}"))
        .collect::<Vec<_>>()
        .join(" + ")
}

fn write_instant(commands: &mut String, index: usize, node: &Node, more: &str) {
    match node.weights() {
        Some(branches) => {
            _ = writeln!(commands, "  [] s={index} -> {};", updates(branches, "", more))
        }
        None => node
            .targets()
            .iter()
            .for_each(|target| _ = writeln!(commands, "  [] s={index} -> (s'={target}){more};")),
    }
}

fn module(automaton: &Automaton, preamble: &str, commands: &str) -> String {
    let Automaton { nodes, start, hazard, .. } = automaton;
    let last = nodes.len().max(2) - 1;
    format!(
        "\n{preamble}\nmodule process\n  s : [0..{last}] init {start};\n{commands}endmodule\n\nlabel \"hazard\" = s={hazard};\n"
    )
}
