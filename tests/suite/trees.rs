//! Fault trees at the edges of size and of floating point.

use cutrank::{Figure, Measure, MissionResults, Options};

use crate::support::{Scratch, analyze, assert_close};

fn figure(mission: &MissionResults, name: &str, measure: Measure) -> f64 {
    let row =
        mission.importance.iter().chain(&mission.components).find(|row| row.name == name).unwrap();
    row.get(measure).unwrap().exact().unwrap()
}

fn faults(count: usize, distribution: &str) -> String {
    (0..count)
        .fold("faults:\n".to_owned(), |text, k| text + &format!("  x{k}: {{{distribution}}}\n"))
}

#[test]
fn small_differences_of_large_probabilities_are_exact() {
    // Every event is shared, so no module separates the tiny branch from the large one.
    let model = "
        faults:
          a: {probability: 0.1, component: Rest}
          b: {rate: 0.5, component: Pair}
          c: {probability: 1e-30, component: Rest}
          d: {rate: 0.25, component: Pair}
          e: {probability: 1e-40, component: Rest}
        hazards: {top: b and c or d and c or b and d and e or a and not e or a and e}";
    let results = analyze(model, Options::new().time(1.0).measures(Measure::ALL.to_vec()));
    let (mission, either) = (&results.hazards[0].results[0], 1.0 - (-0.75f64).exp());
    assert_close(
        figure(mission, "b", Measure::Birnbaum),
        0.9e-30 * (-0.25f64).exp(),
        1e-8,
        "Birnbaum",
    );
    assert_close(figure(mission, "Pair", Measure::Birnbaum), 0.9e-30, 1e-8, "component");
    assert_close(figure(mission, "b", Measure::BarlowProschan), 2.0 / 3.0, 1e-8, "Barlow-Proschan");
    assert_close(figure(mission, "a", Measure::Rrw), 0.1 / (1e-30 * either), 1e-8, "RRW");
    assert_close(
        figure(mission, "c", Measure::FussellVesely),
        1e-29 * either,
        1e-8,
        "Fussell-Vesely",
    );
}

#[test]
fn barlow_proschan_finds_a_narrow_peak_in_a_long_mission() {
    let model = "faults: {wear: {erlang: {phases: 2000, rate: 2000}}, shock: {rate: 1}}\nhazards: {top: wear or shock}";
    let results = analyze(model, Options::new().time(1e9));
    // Wear comes first if each of its phases beats the shock.
    let expected = (2000.0f64 / 2001.0).powi(2000);
    assert_close(
        figure(&results.hazards[0].results[0], "wear", Measure::BarlowProschan),
        expected,
        1e-8,
        "wear",
    );
}

#[test]
fn counts_go_beyond_64_bits() {
    let pairs: Vec<_> = (0..70).map(|k| format!("(x{} or x{})", 2 * k, 2 * k + 1)).collect();
    let model =
        format!("{}hazards:\n  top: {}", faults(140, "probability: 0.5"), pairs.join(" and "));
    let run = Scratch::with("model.yaml", model).run("analyze model.yaml --format json --limit 1");
    assert!(run.out.contains(&format!("\"cut_set_count\": {},", 1u128 << 70)), "{}", run.err);
}

#[test]
fn wide_and_deep_trees_do_not_overflow_the_stack() {
    const COUNT: usize = 20_000;
    let chain: String = (1..COUNT).map(|k| format!("  g{k}: x{k} or g{}\n", k - 1)).collect();
    let linked: Vec<_> = (1..COUNT).map(|k| format!("x{} and x{k}", k - 1)).collect();
    let model = format!(
        "{}gates:\n  g0: x0\n{chain}hazards:\n  any: g{}\n  neighbours: {}",
        faults(COUNT, "probability: 1e-9"),
        COUNT - 1,
        linked.join(" or ")
    );
    let results = analyze(&model, Options::new().measures([Measure::Birnbaum]));
    assert_close(
        results.hazards[0].results[0].probability,
        -(COUNT as f64 * (-1e-9f64).ln_1p()).exp_m1(),
        1e-10,
        "any",
    );
    assert_close(
        results.hazards[1].results[0].probability,
        (COUNT - 1) as f64 * 1e-18,
        1e-8,
        "neighbours",
    );
    assert_eq!(results.hazards[1].cut_set_count.as_ref().unwrap().to_u64(), Some(COUNT as u64 - 1));
}

#[test]
fn fussell_vesely_is_bounded_where_it_costs_too_much() {
    // Every cut set of a voting gate has 150 events, so an event is in a failed one exactly when
    // it and the top event have happened. That is the diagnostic measure.
    let events: Vec<_> = (0..600).map(|k| format!("x{k}")).collect();
    let model = format!(
        "{}hazards:\n  top: atleast(150, {})",
        faults(600, "probability: 0.25"),
        events.join(", ")
    );
    let results = analyze(
        &model,
        Options::new().limit(Some(0)).measures([Measure::FussellVesely, Measure::Diagnostic]),
    );
    for row in &results.hazards[0].results[0].importance {
        let expected = row.get(Measure::Diagnostic).unwrap().exact().unwrap();
        match row.get(Measure::FussellVesely).unwrap() {
            Figure::Bounds(low, high) => {
                assert!(low <= expected && expected <= high * (1.0 + 1e-12))
            }
            exact => assert_close(exact.exact().unwrap(), expected, 1e-9, row),
        }
    }
    assert!(
        crate::support::json(&results)
            .contains("\"fussell_vesely\": null,\n              \"fussell_vesely_bounds\"")
    );
}

#[test]
fn a_long_list_streams_in_order_in_every_format() {
    // Three rising probabilities in each of seven groups: every cut set is one from each group.
    let faults: String = (0..21)
        .map(|k| {
            format!("  x{k}: {{probability: {}}}\n", f64::from(k % 3 + 1) / f64::from(10 + k / 6))
        })
        .collect();
    let groups: Vec<_> =
        (0..7).map(|k| format!("(x{} or x{} or x{})", 3 * k, 3 * k + 1, 3 * k + 2)).collect();
    let scratch = Scratch::with(
        "model.yaml",
        format!("faults:\n{faults}hazards:\n  top: {}\n  never: false", groups.join(" and ")),
    );
    let all = scratch.json("analyze model.yaml --limit all");
    let rows = all["hazards"][0]["results"][0]["cut_sets"].as_array().unwrap();
    let figures: Vec<f64> = rows.iter().map(|row| row["probability"].as_f64().unwrap()).collect();
    assert_eq!(
        rows.iter()
            .map(|row| row["events"].to_string())
            .collect::<std::collections::HashSet<_>>()
            .len(),
        2187
    );
    assert!(figures.is_sorted_by(|a, b| a >= b));
    assert_close(
        figures.iter().sum(),
        (0..7).map(|k| 6.0 / f64::from(10 + k / 2)).product(),
        1e-10,
        "sum",
    );
    let count = |options: &str, mark: &str| {
        scratch.run(&format!("analyze model.yaml {options}")).out.matches(mark).count()
    };
    assert_eq!(
        (count("--limit 1500 --format csv", ",cut_set,"), count("--limit all", ", x18")),
        (1500, 729)
    );
}

#[test]
fn more_cut_sets_than_can_be_sorted_at_once_still_come_in_order() {
    let pairs: Vec<_> = (0..21).map(|k| format!("(x{k} or y{k})")).collect();
    let rarer: String = (0..21).map(|k| format!("  y{k}: {{probability: 0.25}}\n")).collect();
    let model = format!(
        "{}{rarer}hazards:\n  top: {}",
        faults(21, "probability: 0.5"),
        pairs.join(" and ")
    );
    let json =
        crate::support::json(&analyze(&model, Options::new().limit(Some(1_200_000)).measures([])));
    let rare_events: Vec<usize> = json
        .lines()
        .filter(|line| line.starts_with("{\"events"))
        .map(|line| line.matches("\"y").count())
        .collect();
    assert!(rare_events.is_sorted() && rare_events.len() == 1_200_000);
    // Half of all 2²¹ sets have at most ten of the rarer events.
    assert_eq!(rare_events.partition_point(|&count| count <= 10), 1 << 20);
}
