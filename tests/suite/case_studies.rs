//! The shipped case studies against closed forms and flat models. `references` has etcs and channels.

use cutrank::{Loader, Model, Options, Results};

use crate::support::{assert_close, both_by, by, cut_set, cut_sets, mission, probability, project};

fn study(path: &str, options: Options) -> Results {
    let results = Model::load(project(path)).unwrap().analyze(&options.curves(false)).unwrap();
    assert_eq!(results.warnings, []);
    results
}

#[test]
fn airbag_ecu() {
    let results = study("models/airbag-ecu.yaml", Options::new());
    let found = &results.hazards[0].results[0];
    assert_eq!(
        cut_sets(found),
        ["controller.runaway", "fasic_shorted fet_shorted", "main_stuck_high safety_stuck_high"]
    );
    // Two stuck sensors act three cycles, of a minute each, after the second has stuck.
    let survival =
        (1.0 - by(1e-5, 100.0)) * (1.0 - by(5e-6, 100.0).powi(2)) * (1.0 - by(1e-5, 99.95).powi(2));
    assert_close(found.probability, 1.0 - survival, 1e-8, "");
    assert_close(found.probability, 9.98e-4, 0.003, "the paper");
}

#[test]
fn radar() {
    let results = study("models/radar.yaml", Options::new().limit(Some(2)).precision(1e-4));
    let (hazard, found) = (&results.hazards[0], &results.hazards[0].results[0]);
    assert_eq!(hazard.cut_set_count.as_ref().unwrap().to_u64(), Some(10));
    // The leading channel's validation must go blind before its tracker errs.
    let row = cut_set(found, "a.tracker.swaps_tracks a.validation.goes_blind");
    assert_close(row.probability, 2e-6 * 5e-6 / 2.0, 1e-3, "");
    assert!(row.best_case.unwrap() < 0.01 * row.probability);
}

#[test]
fn sensor_filter() {
    let pair = |drift: f64, die: f64, late: f64| {
        let text = format!(
            "
faults: {{drift: {{rate: {drift}}}, die: {{rate: {die}}}, late: {{rate: {late}}}}}
chart:
  states: [Ok1, Drifted1, Ok2, Drifted2, Dead]
  transitions:
    - {{from: Ok1, to: Drifted1, after: drift}}
    - {{from: Ok1, to: Ok2, after: die}}
    - {{from: Drifted1, to: Ok2, after: late}}
    - {{from: Ok2, to: Drifted2, after: drift}}
    - {{from: Ok2, to: Dead, after: die}}
    - {{from: Drifted2, to: Dead, after: late}}
hazards: {{h: in(Dead)}}"
        );
        probability(&text, 512.0)
    };
    let found =
        mission(&std::fs::read_to_string(project("models/sensor-filter.yaml")).unwrap(), 512.0);
    assert_close(
        found.probability,
        1.0 - (1.0 - pair(0.083, 1e-5, 1.5e-4)) * (1.0 - pair(0.01, 5e-5, 3e-4)),
        1e-8,
        "",
    );
    assert_eq!(found.cut_sets.len(), 8);
}

#[test]
fn water_cycle() {
    let flat = |hazard: &str| {
        format!(
            "
variables: {{level: {{type: 0..9, init: 8}}, wanted: {{type: bool, init: false}}, switch: {{type: bool, init: false}}}}
faults: {{sensor: {{rate: 1e-4}}, pump: {{rate: 2e-4}}, power: {{rate: 5e-4}}, tank: {{rate: 1e-3}}}}
delays: {{r1: {{rate: 1 / 8}}, r2: {{rate: 1 / 6}}, r3: {{rate: 1}}, fill: {{rate: 1}}, need: {{rate: 0.5}}}}
chart:
  parallel:
    Sensor: {{states: [Sensing, Stuck]}}
    Pump: {{states: [Pumping, Seized]}}
    Power: {{states: [Powered, Dark]}}
    Logic: {{states: [L]}}
    Tank: {{states: [Whole, Burst]}}
    User: {{states: [Served, Dry]}}
  transitions:
    - {{from: Sensing, to: Stuck, after: sensor}}
    - {{from: Stuck, to: Sensing, after: r1}}
    - {{from: Sensing, to: Sensing, when: switch != wanted, do: switch := wanted}}
    - {{from: Pumping, to: Seized, after: pump}}
    - {{from: Seized, to: Pumping, after: r2}}
    - {{from: Powered, to: Dark, after: power}}
    - {{from: Dark, to: Powered, after: r3}}
    - {{from: L, to: L, when: in(Powered) and (level <= 4 and not wanted or level >= 8 and wanted), do: wanted := not wanted}}
    - {{from: Whole, to: Whole, after: fill, when: switch and in(Powered) and in(Pumping) and level < 9, do: level := level + 1}}
    - {{from: Whole, to: Burst, after: tank, when: level == 9, do: level := 0}}
    - {{from: Served, to: Served, after: need, when: not (switch and in(Powered) and in(Pumping)) and level > 0, do: level := level - 1}}
    - {{from: Served, to: Dry, after: need, when: not (switch and in(Powered) and in(Pumping)) and level == 0}}
hazards: {{h: {hazard}}}"
        )
    };
    let results = study("models/water-cycle.yaml", Options::new().time(100.0));
    let [burst, dry] = [0, 1].map(|hazard| &results.hazards[hazard].results[0]);
    assert_eq!(cut_sets(burst), ["sensor_failure tank.bursts"]);
    assert_close(burst.probability, probability(&flat("in(Burst)"), 100.0), 1e-7, "burst");
    assert_close(dry.probability, probability(&flat("in(Dry)"), 100.0), 1e-7, "dry");
    let static_or = study("trees/water-cycle.yaml", Options::new().time(100.0)).hazards[0].results
        [0]
    .probability;
    assert_close(static_or, by(1.8e-3, 100.0), 1e-12, "");
    assert!(static_or > 40.0 * (burst.probability + dry.probability));
}

#[test]
fn restraint() {
    let results = study(
        "models/restraint.yaml",
        Options::new().time(2000.0).precision(1e-6).hazard("bag_before_belt"),
    );
    // Without Event2 the belt never moves. Noise must lengthen it to nine ticks, which a late bag can hide.
    let found = &results.hazards[0].results[0];
    assert_eq!(cut_sets(found), ["belt_noise", "event2_stuck"]);
    assert_close(cut_set(found, "event2_stuck").probability, 0.04, 1e-6, "");
    let tree = Model::load(project("models/restraint.yaml")).unwrap().to_yaml().unwrap();
    assert!(
        tree.contains(
            "unapproved_firing: enable_random or event1_late or event3_late or bag_noise"
        ),
        "{tree}"
    );
    assert!(
        std::fs::read_to_string(project("trees/restraint.yaml")).unwrap().ends_with(&tree),
        "export it again"
    );
}

#[test]
fn train_control() {
    let model = Loader::new().load([project("models/train-control.yaml")]).unwrap();
    let results = model
        .analyze(&Options::new().time(1.0).max_order(2).precision(1e-4).curves(false))
        .unwrap();
    let found = &results.hazards[0].results[0];
    // Both lines of defence fail on the same demand. A fast train makes one an hour, a slow one two in three.
    let row = cut_set(found, "driver_misses emergency_valve_sticks");
    assert_close(row.probability, 1e-9, 2e-3, "");
    assert_close(row.best_case.unwrap(), 1e-9 / 1.5, 2e-3, "");
    // The display must freeze before the demand.
    assert_close(
        cut_set(found, "display_freezes emergency_valve_sticks").probability,
        1e-7 * both_by(1.0 / 8760.0, 1e-9, 1.0) / 1e-9,
        0.02,
        "",
    );
    assert!(found.components.len() >= 20);
    let all = Loader::new()
        .parse("tree.yaml", &model.to_yaml().unwrap())
        .unwrap()
        .analyze(&Options::new())
        .unwrap();
    // Thirteen ways to lose the automatic brake, times three to lose the driver's.
    assert_eq!(all.hazards[0].cut_set_count.as_ref().unwrap().to_u64(), Some(39));
}
