//! `compare` on what other tools really wrote. These run only with `--ignored`, and need `scram` on
//! the path and `CUTRANK_DATA` set to a folder that holds `aralia/`, `pwr/` and `peer-reports/`.

use std::path::Path;
use std::process::Command;

use cutrank::{Model, Options, OtherResults};

use crate::support::{Scratch, assert_mentions, data, project};

/// Whether they agree, and the text.
fn compare(model: &Path, report: &Path) -> (bool, String) {
    let (other, mut text) = (OtherResults::load(report).unwrap(), Vec::new());
    let comparison = Model::load(model).unwrap().compare(&other, &Options::new()).unwrap();
    comparison.write_text(&mut text).unwrap();
    (comparison.agrees, String::from_utf8(text).unwrap())
}

#[test]
#[ignore = "needs CUTRANK_DATA"]
fn openfta_agrees_on_the_lift_and_took_a_probability_for_a_rate_in_the_theatre() {
    let [lift, theatre] = ["lift", "theatre"].map(|name| {
        let file = |ending: &str| data(&format!("peer-reports/{name}.{ending}"));
        compare(&file("xml"), &file("openfta.txt"))
    });
    assert_eq!((lift.0, theatre.0), (true, false));
    assert_mentions(&lift.1, &["12 cut sets in common"]);
    assert_mentions(&theatre.1, &["Gen_Fail has the probability 0.0198013", "took 0.02 as a rate"]);
}

#[test]
#[ignore = "needs CUTRANK_DATA and scram"]
fn scram_agrees_or_its_reason_is_named() {
    let (chinese, scratch) = (data("aralia/chinese.xml"), Scratch::with("report.xml", ""));
    let report = scratch.0.path().join("report.xml");
    for (model, options, agrees, text) in [
        (&chinese, "--bdd --importance true", true, "392 cut sets in common"),
        (&chinese, "--mocus --rare-event", false, "is our rare-event sum"),
        (&chinese, "--zbdd --mcub", false, "is our min-cut upper bound"),
        (&chinese, "--bdd -l 4", false, "cut off at order 4"),
        (&data("aralia/das9601.xml"), "--bdd --importance true", false, "the opposite sign"),
        (&project("trees/tank-overfill.xml"), "--bdd", false, "none of our common-cause events"),
        (&chinese, "--bdd -l 1", false, "cut off below order 2"),
        (&data("pwr/ISL-RHR-HL.xml"), "--bdd", true, "Hazard S4: agrees"),
        (&project("trees/tank-overfill.xml"), "--bdd --ccf true", true, "Hazard released"),
    ] {
        let mut scram = Command::new("scram");
        scram
            .args(options.split(' '))
            .args(["--probability", "true", "-o"])
            .arg(&report)
            .arg(model);
        assert!(scram.status().unwrap().success());
        let found = compare(model, &report);
        assert_eq!(found.0, agrees, "{}", found.1);
        assert_mentions(&found.1, &[text]);
    }
}
