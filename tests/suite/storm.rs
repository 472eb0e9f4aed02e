//! Storm as a peer. These run only with `--ignored`, and need `python3` with `stormpy`.

use cutrank::{Model, Options};

use crate::oracle::dynamic::random_tree;
use crate::support::{Scratch, assert_close, probability, project};

/// `arguments` are separated by spaces.
fn storm(scratch: &Scratch, arguments: &str) -> Vec<Option<f64>> {
    let mut peer = std::process::Command::new("python3");
    let output = peer
        .current_dir(scratch.0.path())
        .arg(project("benches/storm_peer.py"))
        .args(arguments.split(' '))
        .output()
        .unwrap();
    // Storm logs to standard output.
    let text = String::from_utf8_lossy(&output.stdout);
    let found: serde_json::Value = serde_json::from_str(text.lines().last().unwrap_or_default())
        .unwrap_or_else(|_| panic!("{output:?}"));
    serde_json::from_value(found["probabilities"].clone()).unwrap()
}

#[test]
#[ignore = "needs Python with stormpy"]
fn storm_agrees_on_the_exported_case_studies_and_their_first_cut_sets() {
    for (path, time) in [
        ("models/airbag-ecu.yaml", 100.0),
        ("models/airbag-on-demand.yaml", 1000.0),
        ("models/airbag.uml", 100.0),
        ("models/channels.yaml", 1000.0),
        ("models/etcs.yaml", 5.0),
        ("models/heater.yaml", 100.0),
        ("models/odometer.yaml", 10.0),
        ("models/odometer-slow-repair.yaml", 100.0),
        ("models/radar.yaml", 1.0),
        ("models/restraint.yaml", 1000.0),
        ("models/sensor-filter.yaml", 76.0),
        ("models/tank.yaml", 8760.0),
        ("models/train-control.yaml", 18.0),
        ("models/water-cycle.yaml", 100.0),
        ("trees/cooling.dft", 1000.0),
    ] {
        let model = Model::load(project(path)).unwrap();
        let options = Options::new().time(time).limit(Some(1)).measures([]).curves(false);
        let hazard = model.analyze(&options).unwrap().hazards.remove(0);
        let (options, mission) = (options.hazard(&hazard.name), &hazard.results[0]);
        for (events, ours) in [
            (&[][..], mission.probability),
            (&mission.cut_sets[0].events, mission.cut_sets[0].probability),
        ] {
            let scratch = Scratch::with("m.drn", model.to_drn(events, &options).unwrap());
            scratch.write("m.prism", model.to_prism(events, &options).unwrap());
            scratch.write("m.jani", model.to_jani(events, &options).unwrap());
            let theirs = storm(&scratch, "check m.drn m.prism m.jani");
            assert_eq!(theirs.len(), 3);
            theirs
                .into_iter()
                .for_each(|theirs| assert_close(theirs.unwrap(), ours, 1e-5, (path, events)));
        }
    }
}

/// The error falls with the step, so two steps give the limit.
#[test]
#[ignore = "needs Python with stormpy"]
fn the_discretised_process_tends_to_the_worst_case() {
    for path in [
        "models/odometer-slow-repair.yaml",
        "models/tank.yaml",
        "tests/data/corners/late-switch.yaml",
    ] {
        let (model, options) = (Model::load(project(path)).unwrap(), Options::new().time(1.0));
        let scratch =
            Scratch::with("coarse.prism", model.to_discrete_prism(&[], &options, 1e-4).unwrap());
        scratch.write("fine.prism", model.to_discrete_prism(&[], &options, 5e-5).unwrap());
        let theirs = storm(&scratch, "check coarse.prism fine.prism");
        let ours = model.analyze(&options).unwrap().hazards[0].results[0].probability;
        assert_close(2.0 * theirs[1].unwrap() - theirs[0].unwrap(), ours, 1e-5, path);
    }
}

#[test]
#[ignore = "needs Python with stormpy"]
fn storm_agrees_on_random_dynamic_trees() {
    let (scratch, trees) = (
        Scratch::with("notes", ""),
        (0..400).map(|seed| random_tree(seed, true)).collect::<Vec<_>>(),
    );
    let names: Vec<String> = (0..trees.len()).map(|seed| format!("{seed}.dft")).collect();
    names.iter().zip(&trees).for_each(|(name, text)| scratch.write(name, text));
    let theirs = storm(&scratch, &format!("dft plain {}", names.join(" ")));
    assert!(theirs.iter().flatten().count() > 350);
    for (text, theirs) in
        trees.iter().zip(theirs).filter_map(|(text, theirs)| Some((text, theirs?)))
    {
        assert!((probability(text, 1.0) - theirs).abs() < 1e-5, "{theirs} for\n{text}");
    }
}
