//! Seeded random trees, with negation, voting and shared events, against their truth tables.

use cutrank::{Importance, Measure, Options};
use fastrand::Rng;

use crate::support::analyze;

const TIME: f64 = 2.0;

/// A set of faults, one bit each.
type Set = usize;

pub struct Tree {
    pub text: String,
    /// The top event for each set of failed faults.
    pub truth: Vec<bool>,
    /// A rate, or else a fixed probability.
    faults: Vec<Result<f64, f64>>,
    /// The faults of each component.
    components: [Set; 3],
}

impl Tree {
    pub fn random(seed: u64) -> Tree {
        let rng = &mut Rng::with_seed(seed);
        let (count, negates) = (rng.usize(3..=9), seed % 2 == 1);
        let (mut text, mut faults, mut components) = ("faults:\n".to_owned(), Vec::new(), [0; 3]);
        for fault in 0..count {
            let (size, component) = (f64::from(rng.u8(5..95)) / 100.0, rng.usize(..3));
            faults.push(if rng.bool() { Ok(size) } else { Err(size) });
            components[component] |= 1 << fault;
            let key = if faults[fault].is_ok() { "rate" } else { "probability" };
            text += &format!("  x{fault}: {{{key}: {size}, component: C{component}}}\n");
        }
        let mut nodes: Vec<Vec<bool>> = (0..count)
            .map(|fault| (0..1 << count).map(|set| set >> fault & 1 == 1).collect())
            .collect();
        let mut unused: Vec<usize> = (0..count).collect();
        text += "gates:\n";
        while unused.len() > 1 {
            let mut argument = |_| {
                let is_shared = unused.is_empty() || rng.u8(..10) < 3;
                let node = if is_shared {
                    rng.usize(..nodes.len())
                } else {
                    unused.swap_remove(rng.usize(..unused.len()))
                };
                (node, negates && rng.u8(..5) == 0)
            };
            let arguments: Vec<(usize, bool)> =
                (0..2 + (seed as usize + nodes.len()) % 3).map(&mut argument).collect();
            let names: Vec<_> = arguments
                .iter()
                .map(|&(node, not)| format!("({}x{node})", if not { "not " } else { "" }))
                .collect();
            let (formula, wanted) = match rng.u8(..6) {
                0 | 1 => (names.join(" and "), names.len()..=names.len()),
                2 if names.len() == 2 && negates => (names.join(" != "), 1..=1),
                2 | 3 => (format!("atleast(2, {})", names.join(", ")), 2..=names.len()),
                _ => (names.join(" or "), 1..=names.len()),
            };
            text += &format!("  x{}: {formula}\n", nodes.len());
            let holds = |set: Set| {
                wanted.contains(
                    &arguments.iter().filter(|&&(node, not)| nodes[node][set] != not).count(),
                )
            };
            unused.push(nodes.len());
            nodes.push((0..1 << count).map(holds).collect());
        }
        text += &format!("hazards: {{top: x{}}}\n", nodes.len() - 1);
        Tree { text, truth: nodes.pop().unwrap(), faults, components }
    }

    pub fn probabilities(&self, time: f64) -> Vec<f64> {
        self.faults
            .iter()
            .map(|fault| fault.map_or_else(|fixed| fixed, |rate| 1.0 - (-rate * time).exp()))
            .collect()
    }

    pub fn cut_sets(&self) -> Vec<Set> {
        let failing = || (0..self.truth.len()).filter(|&set| self.truth[set]);
        failing()
            .filter(|&set| !failing().any(|other| other != set && other & set == other))
            .collect()
    }

    /// The probability of the sets of failed faults that pass a test.
    pub fn chance(&self, q: &[f64], test: impl Fn(Set) -> bool) -> f64 {
        let weight = |set: Set| {
            (0..q.len()).map(|f| if set >> f & 1 == 1 { q[f] } else { 1.0 - q[f] }).product::<f64>()
        };
        (0..self.truth.len()).filter(|&set| test(set)).map(weight).fold(0.0, |sum, w| sum + w)
    }

    /// The top probability given that one of a group has failed, and given that none has.
    fn conditionals(&self, q: &[f64], group: Set) -> [f64; 2] {
        [true, false].map(|failed| {
            self.chance(q, |set| self.truth[set] && (set & group != 0) == failed)
                / self.chance(q, |set| (set & group != 0) == failed)
        })
    }

    fn birnbaum(&self, q: &[f64], group: Set) -> f64 {
        let [failed, working] = self.conditionals(q, group);
        failed - working
    }

    /// The integral of each fault's Birnbaum measure times its density, by Simpson's rule.
    fn completions(&self) -> Vec<f64> {
        const STEPS: u32 = 200;
        let of_fault = |(fault, &rate): (usize, &Result<f64, f64>)| {
            let Ok(rate) = rate else { return 0.0 };
            let sample = |step: u32| {
                let time = TIME * f64::from(step) / f64::from(STEPS);
                let mut q = self.probabilities(time);
                q[fault] = 0.5;
                let weight =
                    if step.is_multiple_of(STEPS) { 1.0 } else { f64::from(2 + step % 2 * 2) };
                weight * self.birnbaum(&q, 1 << fault) * rate * (-rate * time).exp()
            };
            (0..=STEPS).map(sample).sum()
        };
        self.faults.iter().enumerate().map(of_fault).collect()
    }

    fn measure(&self, measure: Measure, group: Set, cut_sets: &[Set], completions: &[f64]) -> f64 {
        let q = &self.probabilities(TIME);
        let (top, [failed, working]) =
            (self.chance(q, |set| self.truth[set]), self.conditionals(q, group));
        let holding = || cut_sets.iter().filter(|&&cut_set| cut_set & group != 0);
        match measure {
            Measure::Structural => self.birnbaum(&vec![0.5; q.len()], group),
            Measure::Birnbaum => failed - working,
            Measure::BarlowProschan => {
                members(group).map(|f| completions[f]).sum::<f64>()
                    / completions.iter().sum::<f64>()
            }
            Measure::FussellVesely => {
                self.chance(q, |set| self.truth[set] && holding().any(|&c| set & c == c)) / top
            }
            Measure::FussellVeselyRareEvent => {
                holding().map(|&set| product(q, set)).sum::<f64>()
                    / cut_sets.iter().map(|&set| product(q, set)).sum::<f64>()
            }
            Measure::Criticality => (top - working) / top,
            Measure::Diagnostic => self.chance(q, |set| self.truth[set] && set & group != 0) / top,
            Measure::Raw => failed / top,
            _ => top / working,
        }
    }
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    (0..Set::BITS as usize).filter(move |fault| set >> fault & 1 == 1)
}

fn product(q: &[f64], set: Set) -> f64 {
    members(set).map(|fault| q[fault]).product()
}

pub fn set_of(events: &[String]) -> Set {
    events.iter().map(|name| 1 << name[1..].parse::<usize>().unwrap()).sum()
}

#[test]
fn every_measure_agrees_with_brute_force() {
    for seed in 0..400 {
        let tree = Tree::random(seed);
        let results =
            analyze(&tree.text, Options::new().time(TIME).measures(Measure::ALL.to_vec()));
        let mission = &results.hazards[0].results[0];
        let top = tree.chance(&tree.probabilities(TIME), |set| tree.truth[set]);
        assert!((mission.probability - top).abs() < 1e-12, "seed {seed}");
        let (cut_sets, completions) = (tree.cut_sets(), tree.completions());
        // With negation the integrals can cancel, and then their shares say nothing.
        let has_shares = completions.iter().sum::<f64>().abs() > 1.0;
        let group = |row: &Importance| match row.name.strip_prefix('C') {
            Some(number) => tree.components[number.parse::<usize>().unwrap()],
            None => set_of(std::slice::from_ref(&row.name)),
        };
        assert_eq!(mission.importance.len(), tree.faults.len());
        for row in mission.importance.iter().chain(&mission.components) {
            for &measure in Measure::ALL
                .iter()
                .filter(|measure| !measure.name().starts_with("model_"))
                .filter(|&&measure| has_shares || measure != Measure::BarlowProschan)
            {
                let expected = tree.measure(measure, group(row), &cut_sets, &completions);
                let tolerance = if measure == Measure::BarlowProschan { 1e-5 } else { 1e-10 }
                    * (1.0 + expected.abs());
                let agrees = match row.get(measure).unwrap().exact() {
                    Some(found) => {
                        found == expected
                            || expected.is_finite() && (found - expected).abs() < tolerance
                    }
                    None => expected.is_nan(),
                };
                assert!(
                    agrees,
                    "seed {seed}, {measure}: expected {expected} in {row:?}\n{}",
                    tree.text
                );
            }
        }
    }
}

#[test]
fn cut_sets_agree_with_brute_force_under_every_limit() {
    for seed in 0..1500 {
        let (tree, max_order, limit) = (
            Tree::random(seed),
            [99, 0, 1, 2, 3][seed as usize % 5],
            [999, 1, 4][seed as usize % 3],
        );
        let results = analyze(
            &tree.text,
            Options::new().time(TIME).measures([]).max_order(max_order).limit(Some(limit)),
        );
        let (hazard, q) = (&results.hazards[0], tree.probabilities(TIME));
        let mut expected = tree.cut_sets();
        expected.retain(|set| set.count_ones() as usize <= max_order);
        expected.sort_by(|&a, &b| product(&q, b).total_cmp(&product(&q, a)));
        let orders = expected.iter().map(|set| set.count_ones() + 1).max().unwrap_or(0);
        let by_order = (0..orders)
            .map(|order| expected.iter().filter(|set| set.count_ones() == order).count() as u64);
        assert!(
            hazard
                .cut_sets_by_order
                .iter()
                .flatten()
                .filter_map(|count| count.to_u64())
                .eq(by_order),
            "seed {seed}"
        );
        let listed = &hazard.results[0].cut_sets;
        assert_eq!(listed.len(), expected.len().min(limit), "seed {seed}");
        assert!(listed.windows(2).all(|pair| pair[0].events != pair[1].events), "seed {seed}");
        for (row, &of_same_rank) in listed.iter().zip(&expected) {
            assert!(expected.contains(&set_of(&row.events)), "seed {seed}");
            assert!((row.probability - product(&q, of_same_rank)).abs() < 1e-12, "seed {seed}");
        }
    }
}

#[test]
fn approximations_and_cut_offs_agree_with_brute_force() {
    for seed in 0..600 {
        let (tree, cut_off, max_order) = (
            Tree::random(seed),
            [0.0, 0.0411, 0.2011][seed as usize % 3],
            [9, 2][seed as usize / 6 % 2],
        );
        let results = analyze(
            &tree.text,
            Options::new().time(TIME).cut_off(cut_off).max_order(max_order).limit(None),
        );
        let (mission, q) = (&results.hazards[0].results[0], tree.probabilities(TIME));
        let is_counted = |set: &Set| set.count_ones() as usize <= max_order;
        let counted: Vec<f64> =
            tree.cut_sets().into_iter().filter(is_counted).map(|set| product(&q, set)).collect();
        let (kept, dropped): (Vec<Set>, Vec<Set>) = tree
            .cut_sets()
            .into_iter()
            .partition(|set| is_counted(set) && product(&q, *set) >= cut_off);
        let left_out = mission.left_out.as_ref().unwrap();
        assert_eq!(
            (mission.cut_sets.len(), left_out.cut_sets.to_u64()),
            (kept.len(), Some(dropped.len() as u64)),
            "seed {seed}"
        );
        for (found, expected) in [
            (left_out.rare_event, dropped.iter().map(|&set| product(&q, set)).sum()),
            (mission.rare_event.unwrap(), counted.iter().sum()),
            (
                mission.min_cut_upper_bound.unwrap(),
                1.0 - counted.iter().map(|p| 1.0 - p).product::<f64>(),
            ),
        ] {
            assert!((found - expected).abs() < 1e-12, "seed {seed}: {found} for {expected}");
        }
    }
}

#[test]
fn prime_implicants_agree_with_brute_force() {
    let mut with_negation = 0;
    for tree in (0..400).map(Tree::random).filter(|tree| tree.faults.len() <= 7) {
        let sets = || 0..tree.truth.len();
        let implies = |on: Set, off: Set| {
            sets().filter(|set| set & on == on && set & off == 0).all(|set| tree.truth[set])
        };
        let is_prime = |&(on, off): &(Set, Set)| {
            implies(on, off) && members(on | off).all(|f| !implies(on & !(1 << f), off & !(1 << f)))
        };
        let expected: Vec<_> = sets()
            .flat_map(|on| sets().filter(move |off| on & off == 0).map(move |off| (on, off)))
            .filter(is_prime)
            .collect();
        let results =
            analyze(&tree.text, Options::new().time(TIME).prime_implicants(true).limit(None));
        let literals = |row: &cutrank::CutSetResults| {
            let (off, on): (Vec<String>, Vec<String>) =
                row.events.iter().cloned().partition(|name| name.starts_with("not "));
            let (on, off) = (
                set_of(&on),
                set_of(&off.iter().map(|name| name[4..].to_owned()).collect::<Vec<_>>()),
            );
            assert!(
                (row.probability
                    - tree
                        .chance(&tree.probabilities(TIME), |set| set & on == on && set & off == 0))
                .abs()
                    < 1e-12
            );
            (on, off)
        };
        let mut found: Vec<_> =
            results.hazards[0].results[0].cut_sets.iter().map(literals).collect();
        found.sort_unstable();
        assert_eq!(found, expected, "{}", tree.text);
        with_negation += usize::from(found.iter().any(|literals| literals.1 != 0));
    }
    assert!(with_negation > 30);
}

/// A wide tree over shared events, of which an exact diagram just fits in a few megabytes.
fn tangled(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let scale = [0.3, 0.02, 0.001][seed as usize % 3];
    let faults: String =
        (0..44).map(|k| format!("  x{k}: {{probability: {}}}\n", scale * rng.f64())).collect();
    let mut joined = |count: usize, word: &str, part: &mut dyn FnMut(&mut Rng) -> String| {
        format!("({})", (0..count).map(|_| part(rng)).collect::<Vec<_>>().join(word))
    };
    let mut part = |count| {
        joined(count, " or ", &mut |rng| format!("x{} and x{}", rng.usize(..44), rng.usize(..44)))
    };
    format!(
        "faults:\n{faults}hazards:\n  top: {} and {} {} or x0 and x1 and x2",
        part(40),
        if seed.is_multiple_of(2) { "" } else { "not" },
        part(40)
    )
}

#[test]
fn bounds_hold_the_exact_probability_and_list_true_cut_sets() {
    let mut bounded = 0;
    for seed in 0..60 {
        let [tight, roomy] = [1, 2000].map(|megabytes| {
            analyze(
                &tangled(seed),
                Options::new().max_memory(megabytes).measures([]).limit(Some(1000)),
            )
        });
        let (mission, exact) = (&tight.hazards[0].results[0], &roomy.hazards[0].results[0]);
        let Some([low, high]) = mission.probability_bounds else { continue };
        assert!(mission.probability.is_nan() && tight.hazards[0].cut_set_count.is_none());
        assert!(
            low <= exact.probability && exact.probability <= high,
            "seed {seed}: {low} {} {high}",
            exact.probability
        );
        let least = exact.cut_sets.last().unwrap().probability;
        assert!(
            mission
                .cut_sets
                .iter()
                .filter(|row| row.probability > least)
                .all(|row| exact.cut_sets.iter().any(|known| known.events == row.events))
        );
        assert!(crate::support::json(&tight).contains("\"probability\": null"));
        bounded += usize::from(high < 1.1 * low && !mission.cut_sets.is_empty());
    }
    assert!(bounded >= 3, "{bounded}");
}

#[test]
fn with_no_memory_at_all_a_figure_is_still_right_or_bounded() {
    for tree in (0..400).map(Tree::random) {
        let results = analyze(&tree.text, Options::new().time(TIME).measures([]).max_memory(0));
        let (mission, top) = (
            &results.hazards[0].results[0],
            tree.chance(&tree.probabilities(TIME), |set| tree.truth[set]),
        );
        let [low, high] = mission.probability_bounds.unwrap_or([mission.probability; 2]);
        assert!(low - 1e-14 <= top && top <= high + 1e-14, "{}", tree.text);
    }
}
