//! The options and the JSON that programs rely on.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, assert_close, assert_mentions, families};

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
        [
            "barlow_proschan",
            "birnbaum",
            "event",
            "fussell_vesely",
            "model_elasticity",
            "model_rank",
            "rank",
            "structural"
        ]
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
        json!({"event": "a", "rank": 1, "model_rank": 1, "barlow_proschan": null, "rrw": "inf"})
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

#[test]
fn every_command_has_an_example_and_is_completed() {
    let scratch = Scratch::with("unused", "");
    let overview = scratch.run("--help").out;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 13);
    for command in &commands {
        let help = scratch.run(&format!("{command} --help")).out;
        assert_mentions(
            help.split("Example").nth(1).expect(command),
            &[&format!("cutrank {command}")],
        );
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert_mentions(
            &scratch.run(&format!("completions {shell}")).out,
            &[&commands[..], &["max-order"]].concat(),
        );
    }
}

#[test]
fn no_color_wins() {
    let scratch = Scratch::with("model.yaml", "faults: 1");
    let has_colour = |arguments: &str, no_color: &str| {
        let run = Run::of(
            scratch.command(arguments).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color),
        );
        (run.out + &run.err).contains('\u{1b}')
    };
    assert!(has_colour("--help", ""));
    assert!(
        !["--help", "analyse", "check model.yaml"]
            .iter()
            .any(|arguments| has_colour(arguments, "1"))
    );
}
