//! `compare`, on files whose figures are worked out by hand.

use serde_json::{Value, json};

use crate::support::{HOSTILE, Scratch, assert_mentions};

/// The cut sets are {Pipe} at 0.05, {Pump_A, Pump_B} at 0.02 and {Pump_A, Relay, Valve} at 0.012.
/// The top event has 1 - 0.95 × (1 - 0.1 × (1 - 0.8 × 0.88)) = 0.07812.
const TREE: &str = "
faults:
  Pipe: {probability: 0.05}
  Pump_A: {probability: 0.1}
  Pump_B: {probability: 0.2}
  Relay: {probability: 0.3}
  Valve: {probability: 0.4}
hazards: {top: Pipe or Pump_A and (Pump_B or Relay and Valve)}";

const WHOLE: &str =
    "Cut set,Probability\nPipe,0.05\nPump_A Pump_B,0.02\nPump_A Relay Valve,0.012\n";

/// The first hazard's comparison. The exit status must match it.
fn compare(model: &str, file: impl AsRef<[u8]>, options: &str) -> Value {
    let scratch = Scratch::with("model.yaml", model);
    scratch.write("theirs", file);
    let run = scratch.run(&format!("compare model.yaml --with theirs --format json {options}"));
    let mut found: Value = serde_json::from_str(&run.out).expect(&run.err);
    assert_eq!(run.status, i32::from(found["agrees"] == false));
    found["hazards"][0].take()
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

fn listed(found: &Value, kind: &str) -> Value {
    each(&found[kind]["listed"], "names")
}

#[test]
fn lists_agree_however_a_spreadsheet_saves_them() {
    let utf16: Vec<u8> =
        format!("\u{feff}{WHOLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(compare(TREE, utf16, "")["agrees"], true);
    for (file, figures) in [
        (WHOLE, 3),
        ("No,Q,Event\n1,0.05,Pipe\n2,0.02,Pump_A\n,,Pump_B\n3,0.012,Pump_A\n,,Relay\n,,Valve", 3),
        (&format!("```csv\n{WHOLE}```\n"), 3),
        ("Event 3,Event 2,Event 1\n,,Pipe\n,Pump_B,Pump_A\nValve,Relay,Pump_A", 0),
        ("Pipe\nPump_A,Pump_B\nValve,Relay,Pump_A\n", 0),
        ("PIPE,5E-2\n\"pump_a, pump_b\",2E-2\nPUMP_A.RELAY.VALVE,1.2E-2\n", 3),
        ("0.05\tPipe\n0.02\tPump_A\tPump_B\n0.012\tPump_A\tRelay\tValve\n", 3),
        ("Pipe;0,05\nPump_A * Pump_B;0,02\n{Pump_A, Relay, Valve};0,012\n", 3),
        (
            "\u{feff}Study 7\r\n\r\nNo.;Event 1;Event 2;Event 3;Q\r\n1;Pipe;;;5,00E-02\r\n\
             2;Pump_A;Pump_B;;2,00E-02\r\n;;;;\r\n3;Pump_A;Relay;Valve;1,20E-02\r\n",
            3,
        ),
        (
            "Rank,Probability,% of total,Cut set\n1,0.05,61%,Pipe\n2,0.02,24%,Pump_A AND Pump_B\n\
             3,0.012,15%,Pump_A & Relay & Valve\n,0.082,100%,Total\n",
            3,
        ),
    ] {
        let found = compare(TREE, file, "");
        let counts = json!([found["agrees"], found["common_cut_sets"], found["figures_compared"]]);
        assert_eq!(counts, json!([true, 3, figures]), "{file}");
    }
}

#[test]
fn missing_extra_and_non_minimal_cut_sets_are_told_apart() {
    let found =
        compare(TREE, "Pipe\nPipe,Valve\nRelay,Valve\nPump_A,Pump_C\nPump_A,Relay,Valve", "");
    assert_eq!(listed(&found, "missing"), json!([["Pump_A", "Pump_B"]]));
    assert_eq!(listed(&found, "extra"), json!([["Relay", "Valve"], ["Pump_A", "Pump_C"]]));
    assert_eq!(listed(&found, "non_minimal"), json!([["Pipe", "Valve"]]));
    assert_eq!(found["non_minimal"]["listed"][0]["contains"], json!(["Pipe"]));
    assert_eq!(found["unknown_names"], json!(["Pump_C"]));
}

#[test]
fn case_is_ignored_only_where_that_is_unambiguous() {
    let tree = "faults: {ab: {probability: 0.1}, AB: {probability: 0.2}}\nhazards: {top: ab or AB}";
    assert_eq!(compare(tree, "AB,0.2\nab,0.1", "")["agrees"], true);
    assert_eq!(compare(tree, "AB,0.2\nAb,0.1", "")["unknown_names"], json!(["Ab"]));
}

#[test]
fn figures_and_ranks_differ_only_beyond_the_tolerance() {
    let blank = compare(TREE, WHOLE.replace("0.02", ""), "");
    assert_eq!(blank["notes"], json!(["The file gives no probability for 1 cut set."]));
    let near = WHOLE.replace("0.02", "0.0201");
    assert_eq!(listed(&compare(TREE, &near, ""), "figures"), json!([["Pump_A", "Pump_B"]]));
    assert_eq!(compare(TREE, &near, "")["ranks"]["count"], 0);
    assert_eq!(compare(TREE, &near, "--tolerance 0.01")["agrees"], true);
    let ranks = &compare(TREE, WHOLE.replace("0.02", "0.01"), "")["ranks"]["listed"];
    assert_eq!(
        [each(ranks, "ours"), each(ranks, "theirs")],
        [json!([2.0, 3.0]), json!([3.0, 2.0])]
    );
}

#[test]
fn likely_causes_are_named() {
    let with_top = |figure: f64| format!("{WHOLE}Top event,{figure:.8}\n");
    // Criticality is 1 - P(top without the event) / P(top).
    let criticality = format!(
        "Event,Fussell-Vesely\nPipe,{:.7}\nPump_A,{:.7}\n",
        1.0 - 0.0296 / 0.07812,
        1.0 - 0.05 / 0.07812
    );
    let as_rate = format!("{:.8}", -(-0.05f64).exp_m1());
    for (file, kinds, text) in [
        (with_top(0.07812), json!([]), ""),
        (with_top(0.07), json!([]), ""),
        (with_top(0.082), json!(["rare_event"]), "our rare-event sum"),
        (with_top(1.0 - 0.95 * 0.98 * 0.988), json!(["upper_bound"]), "upper bound"),
        ("Pipe\nPump_A Pump_B".to_owned(), json!(["cut_off_order"]), "at order 2"),
        (criticality, json!(["other_measure"]), "Their Fussell-Vesely is our criticality"),
        ("Event,Birnbaum\nPipe,-0.9704".to_owned(), json!(["opposite_sign"]), "opposite sign"),
        (
            WHOLE.replace("0.02", "0.03"),
            json!(["event_probability"]),
            "Pump_B has the probability 0.3",
        ),
        (WHOLE.replace("0.012", "0.024"), json!(["event_probability"]), "One of Relay and Valve"),
        (WHOLE.replace("0.05", &as_rate), json!(["event_probability"]), "took 0.05 as a rate"),
    ] {
        let found = compare(TREE, &file, "");
        assert_eq!(found["agrees"], file == with_top(0.07812), "{file}");
        assert_eq!(each(&found["causes"], "kind"), kinds, "{file}");
        assert_mentions(&found["causes"].to_string(), &[text]);
    }
    let rare_pipe = TREE.replace("0.05", "0.001");
    let found = compare(&rare_pipe, "Pump_A Pump_B\nPump_A Relay Valve", "");
    assert_eq!(each(&found["causes"], "kind"), json!(["cut_off_probability"]));
}

#[test]
fn a_fault_tree_of_a_chart_is_recognised_as_naive() {
    let scratch = Scratch::with_copy_of("models/odometer-slow-repair.yaml");
    scratch.run("export model.yaml --to open-psa -o tree.xml");
    let theirs = scratch.run("analyze tree.xml --time 100 --format open-psa").out;
    let found = compare(&scratch.read("model.yaml"), theirs, "");
    assert_eq!(each(&found["causes"], "kind"), json!(["naive", "naive"]));
    assert_eq!(json!([found["time"], found["ranks"]["listed"][0]["theirs"]]), json!([100.0, 2.0]));
}

#[test]
fn own_results_agree_with_their_model_and_not_with_a_changed_one() {
    for (model, change) in [(TREE, ["0.4}", "0.41}"]), (HOSTILE, ["rate: 2", "rate: 2.1"])] {
        for format in ["json", "csv"] {
            let arguments = format!("analyze model.yaml --measures all --format {format}");
            let saved = Scratch::with("model.yaml", model).run(&arguments).out;
            assert_eq!(compare(model, &saved, "")["agrees"], true, "{format}");
            let changed = compare(&model.replace(change[0], change[1]), &saved, "");
            assert_eq!(changed["figures"]["listed"][0]["of"], "hazard", "{format}");
        }
    }
    let saved = Scratch::with("model.yaml", TREE).run("analyze model.yaml --limit 1 --format json");
    assert_eq!(compare(TREE, &saved.out, "")["agrees"], true);
    let larger = TREE.replace("Relay and Valve", "Relay or Valve");
    assert_mentions(&compare(&larger, &saved.out, "")["figures"].to_string(), &["cut_set_count"]);
}

#[test]
fn their_names_stay_text() {
    let scratch = Scratch::with("model.yaml", TREE);
    scratch.write("theirs", "Cut set\n=1+1\n\u{1b}[2J\n");
    let [text, csv] = ["table", "csv"].map(|format| {
        scratch.run(&format!("compare model.yaml --with theirs --format {format}")).out
    });
    assert!(text.contains("=1+1") && !text.contains('\u{1b}'));
    assert!(csv.contains(",'=1+1,") && !csv.contains(",="));
}

#[test]
fn a_file_that_is_no_result_is_refused() {
    for (file, message) in [
        ("", "holds no results"),
        ("Cut set,Probability\nPipe,often", "`often` in column 2 is not a number --> theirs:2:1"),
        ("<opsa-mef></opsa-mef>", "this is a model, not an Open-PSA <report>"),
        ("{\"hazards\": 1}", "these are not cutrank's results"),
    ] {
        let scratch = Scratch::with("model.yaml", TREE);
        scratch.write("theirs", file);
        let run = scratch.run("compare model.yaml --with theirs");
        assert_eq!(run.status, 2, "{file}");
        assert_mentions(&run.err, &[message]);
    }
}

fn saved(model: &str, format: &str) -> String {
    Scratch::with("model.yaml", model).run(&format!("analyze model.yaml --format {format}")).out
}

#[test]
fn a_change_of_design_is_not_blamed_on_the_earlier_run() {
    let faults = "faults: {a: {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.05}}";
    for format in ["json", "csv"] {
        let before = saved(&format!("{faults}\nhazards: {{total: a or b}}"), format);
        let found = compare(&format!("{faults}\nhazards: {{total: a or b or c}}"), before, "");
        assert_eq!([&listed(&found, "missing"), &found["causes"]], [&json!([["c"]]), &json!([])]);

        let events = |frequency| {
            format!(
                "{faults}\nevent_trees: {{start: {{frequency: {frequency}, sequences: {{s: a}}}}}}"
            )
        };
        let figures = &compare(&events(10), saved(&events(2), format), "")["figures"]["listed"];
        assert_eq!(each(figures, "quantity"), json!(["frequency"]));
    }
}

#[test]
fn times_are_converted_to_the_models_unit() {
    let model = |unit: &str, time: u32, rate: f64| {
        format!(
            "time_unit: {unit}\nmission_times: [{time}]\nfaults: {{a: {{rate: {rate}}}}}\nhazards: {{top: a}}"
        )
    };
    let hours = saved(&model("h", 48, 0.01), "json");
    let same = compare(&model("d", 2, 0.24), &hours, "");
    assert_eq!(json!([same["agrees"], same["time"]]), json!([true, 2.0]));
    assert_eq!(compare(&model("d", 48, 0.01), &hours, "")["agrees"], false);
}

#[test]
fn nothing_that_differs_is_passed_over() {
    for mark in ["/", "~", "!", "¬", "-"] {
        let found = compare(TREE, WHOLE.replace(" Pump_B", &format!(" {mark}Pump_B")), "");
        assert_eq!(found["unknown_names"], json!([format!("{mark}Pump_B")]));
    }
    for title in ["Top event,0.9", "Top event probability: 0.9"] {
        assert_eq!(
            listed(&compare(TREE, format!("{title}\n{WHOLE}"), ""), "figures"),
            json!([["top"]])
        );
    }
    let scratch = Scratch::with("model.yaml", TREE);
    for (file, warning) in [
        (format!("{WHOLE}Total,0.9"), "is not compared; if it gives the hazard's probability"),
        (
            "Event,Probability,Birnbaum,Leverage\nPipe,0.05,0.9704,99".to_owned(),
            "column 4 is not compared",
        ),
    ] {
        scratch.write("theirs", file);
        assert_mentions(&scratch.run("compare model.yaml --with theirs").err, &[warning]);
    }
}

#[test]
fn an_unknown_probability_is_said_to_be_left_out() {
    let found = compare(&TREE.replace("0.05", "unknown"), format!("{WHOLE}Top event,0.07812"), "");
    assert_eq!(json!([found["figures_compared"], found["ranks"]["count"]]), json!([2, 0]));
    assert_eq!(found["notes"], json!(["Not compared, because we have no value: 2 figures."]));
}
