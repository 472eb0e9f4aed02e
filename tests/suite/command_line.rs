//! The options and the JSON that programs rely on.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_close, assert_mentions, families, project};

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn json_of_a_chart() {
    let all = Scratch::with_copy_of("models/odometer.yaml").json("analyze model.yaml --time 10");
    assert_eq!(
        [&all["format"], &all["time_unit"], &all["scheduler"], &all["warnings"]],
        [&json!(1), &json!("h"), &json!("timed"), &json!([])]
    );
    let hazard = &all["hazards"][0];
    assert_eq!(
        [&hazard["method"], &hazard["cut_set_count"], &hazard["cut_sets_by_order"]],
        [&json!("uctmdp"), &json!(3), &json!([0, 0, 3])]
    );
    let mission = &hazard["results"][0];
    assert_eq!([&mission["time"], &mission["relative_error"]], [10.0, 1e-8]);
    assert_eq!(
        keys(&mission["cut_sets"][0]),
        ["best_case", "events", "naive", "naive_rank", "probability", "rank", "ratio"]
    );
    assert_eq!(mission["cut_sets"][0]["events"], json!(["WAIT_MON_FAIL", "WAIT_W_FAIL_F"]));
    assert_eq!(
        keys(&mission["importance"][0]),
        ["barlow_proschan", "birnbaum", "event", "fussell_vesely", "rank", "structural"]
    );
    assert_eq!(mission["importance"][0]["structural"], 0.875);
    assert_eq!(mission["components"][1]["events"], json!(["WAIT_W_FAIL_F", "WAIT_W_FAIL_S"]));
    // The generated tree is: the monitor, and any of three sensor faults.
    assert_close(
        mission["naive"].as_f64().unwrap(),
        (-0.01f64).exp_m1() * (-0.5f64).exp_m1(),
        1e-12,
        "naive",
    );
    let scenario = &hazard["scenarios"][0];
    assert_eq!(scenario["before"], json!([["WAIT_MON_FAIL", "WAIT_W_FAIL_F"]]));
    let first = json!({"trigger": null, "inputs": {"speed_fast": "true"}, "transitions": [{"region": "Wheelsensor", "from": "WOK", "to": "Fast"}]});
    assert_eq!(scenario["run"][0], first);
}

#[test]
fn json_of_a_static_tree() {
    let scratch = Scratch::with(
        "model.yaml",
        "faults: {a: {probability: 0.5}, b: {probability: 0.25}}\nhazards: {both: a and b, one: a}",
    );
    let all = scratch.json("analyze model.yaml --hazard both --measures rrw,barlow_proschan");
    assert_eq!(all["hazards"].as_array().unwrap().len(), 1);
    let mission = &all["hazards"][0]["results"][0];
    assert_eq!([&mission["time"], &mission["probability"]], [&Value::Null, &json!(0.125)]);
    assert!(!keys(mission).contains(&"best_case"));
    assert_eq!(
        mission["importance"][0],
        json!({"event": "a", "rank": 1, "barlow_proschan": null, "rrw": "inf"})
    );
    assert_eq!(
        scratch.json("analyze model.yaml --measures none")["hazards"][1]["results"][0]["importance"],
        json!([])
    );
}

#[test]
fn max_order_leaves_out_cut_sets_and_says_so() {
    for path in ["trees/three-units.yaml", "tests/data/corners/chart24.yaml"] {
        let scratch = Scratch::with_copy_of(path);
        let [all, some] = ["", "--max-order 1"].map(|option| {
            scratch.json(&format!("analyze model.yaml {option}"))["hazards"][0].take()
        });
        assert_eq!([&all["cut_set_count"], &some["cut_set_count"], &some["max_order"]], [2, 1, 1]);
        for key in ["probability", "importance"] {
            assert_eq!(all["results"][0][key], some["results"][0][key]);
        }
        assert_mentions(
            &scratch.run("analyze model.yaml --max-order 1").out,
            &["more than 1 fault is left out"],
        );
    }
}

#[test]
fn the_same_bytes_on_any_number_of_threads_and_with_or_without_charts() {
    for model in [families::channels(7, 2, false), families::channels(2, 2, true)] {
        let scratch = Scratch::with("model.json", model);
        let output = |threads: &str, extra: &str| {
            let mut command =
                scratch.command(&format!("analyze model.json --time 200 --format json {extra}"));
            command.env("RAYON_NUM_THREADS", threads).output().unwrap().stdout
        };
        let single = output("1", "");
        assert!(!single.is_empty() && single == output("5", "--charts charts"));
    }
}

#[test]
fn limits_give_exit_status_3() {
    let scratch = Scratch::with_copy_of("models/odometer.yaml");
    for (arguments, part) in [
        ("analyze model.yaml --max-states 5", "more than 5 configurations"),
        ("analyze model.yaml --time 1e12 --scheduler step", "solver steps"),
        ("export model.yaml --to dot --max-states 5", "more than 5 nodes"),
    ] {
        let run = scratch.run(arguments);
        assert_eq!(run.status, 3);
        assert_mentions(&run.err, &[part]);
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let scratch = Scratch::with_copy_of("trees/circuit.yaml");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = scratch.command("analyze model.yaml").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = std::fs::read_to_string(project("trees/circuit.yaml"))
        .unwrap()
        .replace("circuit_open", "Überdruck");
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let hazards = |bytes: &[u8]| {
        Scratch::with("model.yaml", bytes).json("analyze model.yaml")["hazards"].take()
    };
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', " \r\n").into_bytes(),
        utf16(format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text.clone(), u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(hazards(&bytes), hazards(text.as_bytes()));
    }
}

#[test]
fn anchors_and_merge_keys_are_followed() {
    let model = "faults: {a: &a {probability: 0.5, component: Pump}, b: *a, c: {<<: *a, probability: 0.1}}\nhazards: {top: a and b and c}";
    let mission =
        Scratch::with("model.yaml", model).json("analyze model.yaml")["hazards"][0]["results"][0]
            .take();
    assert_eq!(
        (&mission["probability"], &mission["components"][0]["events"]),
        (&json!(0.025), &json!(["a", "b", "c"]))
    );
}
