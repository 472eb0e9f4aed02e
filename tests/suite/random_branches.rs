//! Random flat charts with branches, loops of them, choices and inputs, against the Bellman equation.

use cutrank::{Loader, Options};

use crate::support::cut_sets;

const FAULTS: usize = 2;
const SETS: usize = 1 << FAULTS;
const TIME: f64 = 1.5;

/// Each with its probability, target and faults as bits.
type Draw = Vec<(f64, usize, usize)>;

/// Node 0 is the start, and the last is the hazard.
struct Node {
    instant: Vec<Draw>,
    /// If so, the instant draws wait for an input.
    rests: bool,
    timed: Vec<(f64, Draw)>,
}

fn generate(random: &mut fastrand::Rng) -> Vec<Node> {
    let count = random.usize(4..8);
    let draw = |random: &mut fastrand::Rng| -> Draw {
        let shares: &[f64] =
            [&[1.0][..], &[0.25, 0.75], &[0.5, 0.5], &[0.125, 0.375, 0.5]][random.usize(..4)];
        shares
            .iter()
            .map(|&share| {
                (
                    share,
                    random.usize(..=count),
                    if random.usize(..3) == 0 { 1 << random.usize(..FAULTS) } else { 0 },
                )
            })
            .collect()
    };
    let node = |_| {
        let rests = random.usize(..3) > 0;
        let instant =
            (0..if rests { usize::from(random.usize(..3) == 0) } else { random.usize(1..3) })
                .map(|_| draw(random))
                .collect();
        let timed = (0..if rests { random.usize(0..3) } else { 0 })
            .map(|_| (0.25 * random.usize(1..8) as f64, draw(random)))
            .collect();
        Node { instant, rests, timed }
    };
    (0..count).map(node).collect()
}

fn text(nodes: &[Node]) -> String {
    let branches = |draw: &Draw| {
        let branch = |&(p, to, faults): &(f64, usize, usize)| {
            format!("{{probability: {p}, to: S{to}{}}}", ["", ", fault: f0", ", fault: f1"][faults])
        };
        draw.iter().map(branch).collect::<Vec<_>>().join(", ")
    };
    let (mut delays, mut transitions) = (String::new(), String::new());
    for (at, node) in nodes.iter().enumerate() {
        for draw in &node.instant {
            transitions += &format!(
                "    - {{from: S{at}, when: {}, branches: [{}]}}\n",
                if node.rests { "go" } else { "true" },
                branches(draw)
            );
        }
        for (number, (rate, draw)) in node.timed.iter().enumerate() {
            delays += &format!("  d{at}_{number}: {{rate: {rate}}}\n");
            transitions += &format!(
                "    - {{from: S{at}, after: d{at}_{number}, branches: [{}]}}\n",
                branches(draw)
            );
        }
    }
    let states: Vec<String> = (0..=nodes.len()).map(|at| format!("S{at}")).collect();
    format!(
        "inputs: {{go: bool}}\nfaults: {{f0: {{probability: 0.1}}, f1: {{probability: 0.1}}}}\ndelays:\n{delays}chart:\n  states: [{}]\n  transitions:\n{transitions}hazards: {{h: in(S{})}}",
        states.join(", "),
        nodes.len()
    )
}

/// The pairs of a node and a history that can be reached from one.
fn reached(nodes: &[Node], from: usize, with_time: bool) -> Vec<(usize, usize)> {
    let (mut pairs, mut done) = (vec![(from, 0)], 0);
    while let Some(&(at, history)) = pairs.get(done) {
        done += 1;
        let Some(node) = nodes.get(at) else { continue };
        for &(_, to, faults) in node
            .instant
            .iter()
            .chain(node.timed.iter().filter(|_| with_time).map(|timed| &timed.1))
            .flatten()
        {
            pairs.extend(
                (!pairs.contains(&(to, history | faults))).then_some((to, history | faults)),
            );
        }
    }
    pairs
}

/// Euler's method. After each step, the instant is solved by iterating from the side on which
/// choices that never end it gain nothing.
fn value(nodes: &[Node], cut_set: usize, is_worst: bool, steps: usize) -> f64 {
    let mean = |values: &[[f64; SETS]], draw: &Draw, history: usize| {
        draw.iter().map(|&(p, to, faults)| p * values[to][history | faults]).sum::<f64>()
    };
    let mut resting = vec![[0.0; SETS]; nodes.len()];
    let mut values = Vec::new();
    for _ in 0..=steps {
        values = vec![[f64::from(!is_worst); SETS]; nodes.len()];
        values.push(std::array::from_fn(|history| f64::from(history & cut_set == cut_set)));
        let mut change = 1.0;
        while change > 1e-13 {
            change = 0.0;
            for (at, history) in
                (0..nodes.len()).flat_map(|at| (0..SETS).map(move |history| (at, history)))
            {
                let options = nodes[at]
                    .instant
                    .iter()
                    .map(|draw| mean(&values, draw, history))
                    .chain(nodes[at].rests.then_some(resting[at][history]));
                let best = options.reduce(if is_worst { f64::max } else { f64::min }).unwrap();
                change = f64::max(
                    change,
                    (best - std::mem::replace(&mut values[at][history], best)).abs(),
                );
            }
        }
        for (at, node) in nodes.iter().enumerate() {
            let slope = |history: usize| {
                node.timed
                    .iter()
                    .map(|(rate, draw)| rate * (mean(&values, draw, history) - values[at][history]))
                    .sum::<f64>()
            };
            resting[at] = std::array::from_fn(|history| {
                values[at][history] + slope(history) * TIME / steps as f64
            });
        }
    }
    values[0][0]
}

#[test]
fn random_charts_with_branches_agree_with_the_bellman_equation() {
    let seeds = std::env::var("CUTRANK_SEEDS").map_or(400, |count| count.parse().unwrap());
    let (mut trapped, mut contested) = (0, 0);
    for seed in 0..seeds {
        let nodes = generate(&mut fastrand::Rng::with_seed(seed));
        let (text, pairs) = (text(&nodes), reached(&nodes, 0, true));
        let results = Loader::new()
            .parse("model.yaml", &text)
            .unwrap()
            .analyze(&Options::new().time(TIME).curves(false));
        let can_end = |from: usize| {
            reached(&nodes, from, false)
                .iter()
                .any(|pair| nodes.get(pair.0).is_none_or(|node| node.rests))
        };
        if !pairs.iter().all(|pair| can_end(pair.0)) {
            assert!(results.unwrap_err().to_string().contains("time cannot pass"), "{text}");
            trapped += 1;
            continue;
        }
        let mission = results
            .unwrap_or_else(|error| panic!("{error}\n{text}"))
            .hazards
            .remove(0)
            .results
            .remove(0);
        let histories: Vec<usize> =
            pairs.iter().filter(|pair| pair.0 == nodes.len()).map(|pair| pair.1).collect();
        let names = ["", "f0", "f1", "f0 f1"];
        let is_minimal = |set: &usize| {
            histories.contains(set)
                && !histories.iter().any(|other| other != set && other & set == *other)
        };
        assert_eq!(
            cut_sets(&mission),
            (0..SETS).filter(is_minimal).map(|set| names[set]).collect::<Vec<_>>(),
            "{text}"
        );
        let rows = mission.cut_sets.iter().map(|row| {
            (
                names.iter().position(|name| *name == row.events.join(" ")).unwrap(),
                row.probability,
                row.best_case,
            )
        });
        for (set, worst, best) in rows.chain([(0, mission.probability, mission.best_case)]) {
            contested += usize::from(
                best.is_some_and(|best| 0.0 < best && best < 0.99 * worst && worst < 0.999),
            );
            for (found, is_worst) in [(worst, true), (best.unwrap_or(worst), false)] {
                let expected =
                    2.0 * value(&nodes, set, is_worst, 1000) - value(&nodes, set, is_worst, 500);
                assert!(
                    (found - expected).abs() < 1e-5,
                    "set {set}, worst {is_worst}: {found} against {expected}\n{text}"
                );
            }
        }
    }
    assert!(trapped > 0 && contested > 50, "{trapped} {contested}");
}
