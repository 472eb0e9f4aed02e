//! The model-based importance measures, against the reference figures, fault trees and closed forms.

use cutrank::{Figure, Importance, Loader, Measure, MissionResults, Options};

use crate::support::{
    Scratch, analyze, assert_close, assert_mentions, by, project, reference, text,
};

fn all_measures(time: f64) -> Options {
    Options::new().time(time).curves(false).measures(Measure::ALL.to_vec())
}

fn row<'a>(mission: &'a MissionResults, name: &str) -> &'a Importance {
    mission.importance.iter().chain(&mission.components).find(|row| row.name == name).unwrap()
}

fn figure(mission: &MissionResults, name: &str, measure: Measure) -> f64 {
    row(mission, name).get(measure).unwrap().exact().unwrap()
}

#[test]
fn the_reference_figures_and_what_the_output_makes_of_them() {
    let (rows, mut findings) = (reference("chart-importance.csv"), String::new());
    assert_eq!(rows.len(), 32);
    for rows in rows.chunk_by(|a, b| a["model"] == b["model"]) {
        let overrides = rows[0]["set"].split(' ').filter_map(|pair| pair.split_once('='));
        let model = overrides
            .fold(Loader::new(), |loader, (name, value)| loader.set(name, value))
            .load([project(&rows[0]["model"])])
            .unwrap();
        let results = model.analyze(&all_measures(rows[0]["time"].parse().unwrap())).unwrap();
        for row in rows {
            let (found, expected) = (
                figure(
                    &results.hazards[0].results[0],
                    &row["event"],
                    row["measure"].parse().unwrap(),
                ),
                row["value"].parse::<f64>().unwrap(),
            );
            assert!(found == expected || (found - expected).abs() < 1e-5, "{row:?}: {found}");
        }
        findings += &text(&results);
    }
    assert_mentions(
        &findings,
        &[
            "lamp_fault is in no minimal cut set",
            "4.7 % of the risk",
            "WAIT_R_FAIL makes the system safer",
            "The first component by Barlow-Proschan changes",
        ],
    );
}

const FAULTS: &str = "faults: {a: {rate: 0.1, component: P}, b: {rate: 0.2, component: P}, c: {erlang: {phases: 2, rate: 0.5}}, d: {rate: 0.05}}";

#[test]
fn a_tree_written_as_a_chart_has_the_tree_s_figures() {
    let regions = ["a", "b", "c", "d"].map(|f| format!("    {f}: {{states: [{f}0, {f}1], transitions: [{{from: {f}0, to: {f}1, after: {f}}}]}}\n")).concat();
    let chart = format!(
        "{FAULTS}\nchart:\n  parallel:\n{regions}hazards: {{h: in(a1) and in(c1) or in(b1) and (in(c1) or in(d1))}}"
    );
    let tree = format!("{FAULTS}\nhazards: {{h: a and c or b and (c or d)}}");
    let [chart, tree] = [chart, tree]
        .map(|text| analyze(&text, all_measures(3.0)).hazards.remove(0).results.remove(0));
    for name in ["a", "b", "c", "d", "P"] {
        for (own, classical) in [
            (Measure::ModelBarlowProschan, Measure::BarlowProschan),
            (Measure::ModelRrw, Measure::Rrw),
        ] {
            assert_close(
                figure(&chart, name, own),
                figure(&tree, name, classical),
                1e-7,
                (name, own),
            );
            assert_eq!(figure(&tree, name, own), figure(&tree, name, classical));
        }
        assert!(
            (figure(&chart, name, Measure::ModelElasticity)
                - figure(&tree, name, Measure::ModelElasticity))
            .abs()
                < 2e-6,
            "{name}"
        );
        // A run ends at the hazard, so a cut set that would fail later does not count.
        assert!(
            figure(&chart, name, Measure::ModelFussellVesely)
                <= figure(&tree, name, Measure::FussellVesely) + 1e-8
        );
    }
}

#[test]
fn the_elasticity_of_a_tree_follows_the_failure_rate_alone() {
    for (law, expected) in [
        ("probability: 0.3", 1.0),
        ("rate: 1, repair_rate: 3", 0.75),
        ("rate: 0.01", (-1.0f64).exp() / by(1.0, 1.0)),
    ] {
        let results =
            analyze(&format!("faults: {{f: {{{law}}}}}\nhazards: {{h: f}}"), all_measures(100.0));
        assert_close(
            figure(&results.hazards[0].results[0], "f", Measure::ModelElasticity),
            expected,
            2e-6,
            law,
        );
    }
}

#[test]
fn faults_on_demand_are_switched_off_and_scaled_by_their_probability() {
    let model = "
faults: {a: {probability: 0.1}, b: {probability: 0.5}}
chart:
  states: [First, Second, Lost, Safe]
  transitions:
    - {from: First, branches: [{fault: a, to: Lost}, {probability: rest, to: Second}]}
    - {from: Second, branches: [{fault: b, to: Lost}, {probability: rest, to: Safe}]}
hazards: {h: in(Lost)}";
    let found = &analyze(model, all_measures(1.0)).hazards[0].results[0];
    assert_close(figure(found, "a", Measure::ModelRrw), 0.55 / 0.5, 1e-9, "");
    assert_close(figure(found, "a", Measure::ModelElasticity), 0.05 / 0.55, 2e-5, "");
    assert_close(figure(found, "b", Measure::ModelBarlowProschan), 0.45 / 0.55, 1e-9, "");
}

#[test]
fn fussell_vesely_is_bounded_where_its_pairs_are_too_many() {
    let scratch = Scratch::with_copy_of("models/channels.yaml");
    let row = |limit: &str| {
        let results = scratch.json(&format!(
            "analyze model.yaml --time 1000 --set count=4 --measures model_fussell_vesely {limit}"
        ));
        let rows = results["hazards"][0]["results"][0]["importance"].as_array().unwrap().clone();
        rows.into_iter().find(|row| row["event"] == "channel[1].sensor").unwrap()
    };
    let (exact, bounded) =
        (row("")["model_fussell_vesely"].as_f64().unwrap(), row("--max-states 1000"));
    let [low, high] =
        [0, 1].map(|side| bounded["model_fussell_vesely_bounds"][side].as_f64().unwrap());
    assert!(
        bounded["model_fussell_vesely"].is_null() && low < exact && exact < high,
        "{low} {exact} {high}"
    );
}

#[test]
fn a_hazard_that_cannot_happen_has_no_shares() {
    let model = "faults: {f: {rate: 0}}\nchart: {states: [A, B], transitions: [{from: A, to: B, after: f}]}\nhazards: {h: in(B)}";
    let results = analyze(model, all_measures(1.0));
    for measure in Measure::ALL.iter().filter(|measure| measure.name().starts_with("model_")) {
        assert_eq!(
            row(&results.hazards[0].results[0], "f").get(*measure),
            Some(Figure::Undefined),
            "{measure}"
        );
    }
}
