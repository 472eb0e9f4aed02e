//! `cutrank new`, `cutrank schema`, and what `export --to yaml` writes of a chart.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_mentions, project};

#[test]
fn starter_models_are_clean_and_replace_no_file() {
    for (kind, method) in [("", "uctmdp"), ("tree", "bdd")] {
        let scratch = Scratch::with("mine.yaml", "mine");
        assert_eq!(scratch.run(&format!("new {kind} -o model.yaml")).status, 0);
        assert_eq!(scratch.run(&format!("new {kind}")).out, scratch.read("model.yaml"));
        let results = scratch.json("analyze model.yaml --set wear=5e-4");
        assert_eq!(
            (&results["hazards"][0]["method"], &results["warnings"]),
            (&json!(method), &json!([]))
        );
        assert_eq!(
            (scratch.run(&format!("new {kind} -o mine.yaml")).status, &*scratch.read("mine.yaml")),
            (2, "mine")
        );
    }
}

#[test]
fn the_schema_takes_every_shipped_model_and_refuses_a_misspelt_key() {
    let scratch = Scratch::with("unused", "");
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler
        .add_resource("urn:cutrank", serde_json::from_str(&scratch.run("schema").out).unwrap())
        .unwrap();
    let schema = compiler.compile("urn:cutrank", &mut schemas).unwrap();
    let verdict = |text: &str| {
        let model: Value = serde_saphyr::from_str_with_options(
            text,
            serde_saphyr::options! { strict_booleans: true },
        )
        .unwrap();
        schemas.validate(&model, schema).map_err(|error| format!("{error:#}"))
    };
    let files = ["models", "trees", "tests/data/corners", "src/cli/starters"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(project(folder)).unwrap());
    let paths: Vec<_> = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "yaml"))
        .collect();
    assert!(paths.len() > 30);
    for path in paths {
        assert_eq!(verdict(&std::fs::read_to_string(&path).unwrap()), Ok(()), "{path:?}");
        assert_eq!(
            verdict(&cutrank::Model::load(&path).unwrap().to_expanded_yaml().unwrap()),
            Ok(()),
            "{path:?}"
        );
    }
    let starter = scratch.run("new").out;
    for (right, wrong) in [
        ("after: repair", "afer: repair"),
        ("{mean: 24 h}", "{mena: 24 h}"),
        ("at: false", "to: false"),
        ("ports:", "port:"),
    ] {
        assert!(
            starter.contains(right) && verdict(&starter.replace(right, wrong)).is_err(),
            "{wrong}"
        );
    }
}

#[test]
fn a_structured_chart_is_exported_expanded_and_a_core_chart_as_its_tree() {
    let structured = Scratch::with_copy_of("models/water-cycle.yaml");
    let flat = structured.run("export model.yaml --to yaml").out;
    assert_mentions(
        &flat,
        &[
            "from: pump_failure.Absent, to: pump_failure.Present, after: pump_failure",
            "tank.pressure: {type: 0..9, init: 8}",
        ],
    );
    assert!(!flat.contains("instances:") && !flat.contains("injections:"));
    structured.write("flat.yaml", &flat);
    assert_eq!(
        structured.run("analyze flat.yaml --format csv").out,
        structured.run("analyze model.yaml --format csv").out
    );
    assert_mentions(
        &structured.run("export model.yaml --to yaml --as tree").out,
        &["burst_tank: tank.bursts and sensor_failure"],
    );
    let core = Scratch::with_copy_of("models/heater.yaml");
    assert_mentions(&core.run("export model.yaml --to yaml").out, &["overheating: FS and FM"]);
    assert_mentions(
        &core.run("export model.yaml --to yaml --as chart").out,
        &["overheating: in(TLE)"],
    );
}
