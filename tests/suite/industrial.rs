//! Other people's trees, and SCRAM as a peer. These run only with `--ignored`, and need `scram` on
//! the path and `CUTRANK_DATA` set to a folder that holds `aralia/` and `pwr/`.

use cutrank::{Measure, Model, Options, Results};

use crate::open_psa::{group, with_expression};
use crate::support::{Scratch, assert_close, data, project, reference};

fn analyze(file: &str) -> Results {
    Model::load(data(file)).unwrap().analyze(&Options::new().curves(false)).unwrap()
}

#[test]
#[ignore = "needs CUTRANK_DATA"]
fn aralia() {
    let rows = reference("aralia.csv");
    assert_eq!(rows.len(), 29);
    for row in &rows {
        let results = analyze(&format!("aralia/{}.xml", row["tree"]));
        let (hazard, mission) = (&results.hazards[0], &results.hazards[0].results[0]);
        let Ok(expected) = row["probability"].parse() else {
            let [low, high] = mission.probability_bounds.unwrap();
            assert!(high <= 1.1 * low && mission.cut_sets.len() >= 10, "{low} to {high}");
            continue;
        };
        assert_close(
            mission.probability,
            expected,
            if row["probability"].len() > 12 { 1e-9 } else { 1e-6 },
            row,
        );
        assert_eq!(hazard.cut_set_count.as_ref().unwrap().to_string(), row["cut_sets"]);
        let by_order: Vec<String> =
            hazard.cut_sets_by_order.iter().flatten().map(ToString::to_string).collect();
        assert!(
            row["cut_sets_by_order"].is_empty() || by_order.join(" ") == row["cut_sets_by_order"],
            "{row:?}"
        );
    }
}

#[test]
#[ignore = "needs CUTRANK_DATA"]
fn reactor_event_trees_are_exact() {
    // The figures are SCRAM's; it does not finish the other two files.
    for (file, sequences, known) in [
        ("ISL-RHR-HL", 2, &[("S3", 0.04), ("S4", 0.1824)][..]),
        ("LLOCA", 3, &[("S6", 0.0049738)]),
        ("ISL-RHR-CL", 2, &[]),
        ("TRANS", 29, &[]),
    ] {
        let results = analyze(&format!("pwr/{file}.xml"));
        assert_eq!(
            results.hazards.iter().filter(|hazard| hazard.initiating_event.is_some()).count(),
            sequences
        );
        assert!(
            results
                .hazards
                .iter()
                .all(|hazard| (0.0..=1.0).contains(&hazard.results[0].probability)),
            "{file}"
        );
        for (name, expected) in known {
            assert_close(
                results.hazards.iter().find(|hazard| hazard.name == *name).unwrap().results[0]
                    .probability,
                *expected,
                1e-5,
                name,
            );
        }
    }
}

#[test]
#[ignore = "needs scram"]
fn scram_reads_the_exports_and_agrees() {
    let shipped =
        ["trees/airbag-controller.yaml", "trees/three-units.yaml", "models/odometer.yaml"]
            .map(|path| std::fs::read_to_string(project(path)).unwrap());
    let laws = [
        "<GLM>[0.1][1e-4][2e-4][t]</GLM>",
        "<Weibull>[1e4][1.7][100][t]</Weibull>",
        "<periodic-test>[1e-3][0.01][720][100][t]</periodic-test>",
    ];
    for text in shipped
        .into_iter()
        .chain(laws.map(with_expression))
        .chain([group("alpha-factor", &[0.8, 0.15, 0.05]), group("MGL", &[0.2, 0.3])])
    {
        let scratch = Scratch::with(
            "tree.xml",
            cutrank::Loader::new().parse("model", &text).unwrap().to_open_psa().unwrap(),
        );
        let path = scratch.0.path().join("tree.xml");
        let output = std::process::Command::new("scram")
            .args("--probability true --importance true --ccf true".split(' '))
            .arg(&path)
            .output()
            .unwrap();
        let report = String::from_utf8(output.stdout).unwrap();
        let report = roxmltree::Document::parse(&report)
            .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
        let results = Model::load(&path)
            .unwrap()
            .analyze(&Options::new().time(8760.0).measures(Measure::ALL.to_vec()))
            .unwrap();
        let (mission, figure) =
            (&results.hazards[0].results[0], |node: roxmltree::Node<'_, '_>, name| {
                node.attribute(name).unwrap().parse::<f64>().unwrap()
            });
        let products =
            report.descendants().find(|node| node.has_tag_name("sum-of-products")).unwrap();
        assert_close(mission.probability, figure(products, "probability"), 1e-5, &text);
        assert_eq!(mission.cut_sets.len() as f64, figure(products, "products"));
        // SCRAM subtracts probabilities, so only its large figures have their digits.
        for event in report.descendants().filter(|node| {
            node.has_tag_name("basic-event")
                && node.has_attribute("MIF")
                && figure(*node, "MIF") > 1e-3
        }) {
            let ours = mission
                .importance
                .iter()
                .find(|row| Some(&*row.name) == event.attribute("name"))
                .unwrap();
            for (name, measure) in [
                ("MIF", Measure::Birnbaum),
                ("CIF", Measure::Criticality),
                ("DIF", Measure::Diagnostic),
                ("RAW", Measure::Raw),
            ] {
                assert_close(
                    ours.get(measure).unwrap().exact().unwrap(),
                    figure(event, name),
                    1e-5,
                    (&ours.name, name),
                );
            }
        }
    }
}
