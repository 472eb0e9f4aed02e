//! The model's own ranking, and the elasticities behind it.

use cutrank::{Importance, Loader, Measure, Model, Options};

use crate::support::{Scratch, analyze, assert_close, assert_mentions, by, project, text};

fn row<'a>(rows: &'a [Importance], name: &str) -> &'a Importance {
    rows.iter().find(|row| row.name == name).unwrap()
}

fn elasticity(rows: &[Importance], name: &str) -> f64 {
    row(rows, name).get(Measure::ModelElasticity).unwrap().exact().unwrap()
}

#[test]
fn the_model_s_ranking_leads_and_a_common_cause_counts_for_its_members() {
    let model = Model::load(project("tests/data/readers/steer-by-wire.yaml")).unwrap();
    let results = model.analyze(&Options::new().limit(Some(1))).unwrap();
    let mission = &results.hazards[0].results[0];
    let rows = &mission.components;
    // The common cause is a single point of failure, with a hundredth of the detected rate.
    assert_close(
        elasticity(rows, "power"),
        by(0.01 * 0.99 * 2e-7, 1e4) / mission.probability,
        0.01,
        "power",
    );
    assert!(
        elasticity(rows, "psu[1]") > elasticity(rows, "power")
            && elasticity(rows, "motor[1]") < 0.03
    );
    let [power, motor] = ["power", "motor[1]"].map(|name| row(rows, name));
    assert!(power.model_rank < motor.model_rank && power.rank > motor.rank);
    let shown = text(&results);
    let position = |heading: &str| shown.find(heading).unwrap();
    assert!(
        position("The model's ranking of components")
            < position("in the naive fault tree, ranked by")
    );
}

#[test]
fn a_common_cause_of_a_tree_counts_for_its_members_too() {
    let tree = "faults: {a: {probability: 0.01, component: A}, b: {probability: 0.01, component: B}, c: {probability: 1e-3}}
common_causes: {both: {members: [a, b], beta: 0.1}}\nhazards: {h: a and b or c}";
    let rows = analyze(tree, Options::new().measures([Measure::FussellVeselyRareEvent]))
        .hazards
        .remove(0)
        .results
        .remove(0)
        .components;
    for (name, part) in [("A", 1e-3 + 8.1e-5), ("both", 1e-3), ("c", 1e-3)] {
        assert_close(
            row(&rows, name).get(Measure::FussellVeselyRareEvent).unwrap().exact().unwrap(),
            part / 2.081e-3,
            1e-9,
            name,
        );
        assert_eq!(row(&rows, name).model_rank, Some(row(&rows, name).rank));
    }
}

/// Repairs, phases, a fault on demand, and by the seed a choice, an input, or a cycle that makes it stiff.
fn random_chart(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut rate = |scale: f64| scale * (0.2 + random.f64());
    let (scale, speed) = ([1.0, 1e-3][seed as usize % 2], [1.0, 1e3, 1e6][seed as usize % 3]);
    let choice = [
        "",
        "- {from: Down, to: Stuck, after: test, when: in(Bad)}",
        "- {from: Up, to: Down, when: push and in(Bad)}",
        "",
        "- {from: Up, to: Stuck, after: a, when: in(Bad)}",
    ];
    format!(
        "parameters: {{a: 1, b: 1, c: 1}}\ninputs: {{push: bool}}
faults: {{fa: {{rate: {} * a}}, fb: {{erlang: {{phases: 2, rate: {} * b}}, interrupted: resume}}, fc: {{probability: {} * c}}}}
delays: {{repair: {{rate: {}}}, test: {{rate: {}}}, tick: {{rate: {speed}}}, tock: {{rate: {speed}}}}}
chart:
  parallel: {{A: {{states: [Up, Down, Stuck]}}, B: {{states: [Good, Bad]}}, C: {{states: [On, Off]}}}}
  transitions:
    - {{from: Up, to: Down, after: fa, when: in(On)}}
    - {{from: Down, after: repair, branches: [{{fault: fc, to: Stuck}}, {{probability: rest, to: Up}}]}}
    - {{from: Good, to: Bad, after: fb}}
    - {{from: Bad, to: Good, after: test}}
    - {{from: On, to: Off, after: tick}}
    - {{from: Off, to: On, after: tock}}
    {}
hazards: {{h: in(Stuck) and in(Bad)}}",
        rate(scale),
        rate(scale),
        rate(0.3 * scale),
        rate(2.0),
        rate(1.0),
        choice[seed as usize % 5].replace("after: a", "after: fa"),
    )
}

#[test]
fn elasticities_agree_with_differences_of_whole_analyses() {
    let check = |text: &str, names: &[&str], reduces: bool| {
        let options = Options::new().time(3.0).curves(false).reduce(reduces);
        let at = |name: &str, factor: f64, options: &Options| {
            let model = Loader::new().set(name, factor).parse("model.yaml", text).unwrap();
            model.analyze(options).unwrap().hazards.remove(0).results.remove(0)
        };
        let (found, plain) = (at("a", 1.0, &options), options.measures([]).limit(Some(0)));
        for name in names {
            let [less, more] =
                [-0.005f64, 0.005].map(|step| at(name, step.exp(), &plain).probability.ln());
            let miss = elasticity(&found.importance, &format!("f{name}")) - (more - less) / 0.01;
            assert!(
                miss.abs() <= 3.0 * found.elasticity_error.unwrap() + 3e-5,
                "{name}: {miss:e}\n{text}"
            );
        }
    };
    (0..60).for_each(|seed| check(&random_chart(seed), &["a", "b", "c"], true));
    let dynamic = "parameters: {a: 1, b: 1, c: 1, d: 1}
faults: {fa: {rate: 0.3 * a}, fb: {rate: 0.2 * b, dormancy: 0.5}, fc: {probability: 0.1 * c}, fd: {rate: 0.01 * d}}
gates: {pair: {spare: [fa, fb]}}\nhazards: {h: pair and fc or fd}";
    [true, false].into_iter().for_each(|reduces| check(dynamic, &["a", "b", "c", "d"], reduces));
}

#[test]
fn reduction_changes_no_elasticity() {
    let model = Model::load(project("models/radar.yaml")).unwrap();
    let [reduced, whole] = [true, false].map(|reduces| {
        model
            .analyze(&Options::new().reduce(reduces).curves(false))
            .unwrap()
            .hazards
            .remove(0)
            .results
            .remove(0)
            .importance
    });
    for fault in &whole {
        assert!(
            (elasticity(&reduced, &fault.name) - elasticity(&whole, &fault.name)).abs() < 1e-4,
            "{}",
            fault.name
        );
    }
}

#[test]
fn a_naive_figure_that_is_too_low_gets_its_reason() {
    let run =
        Scratch::with_copy_of("models/train-control.yaml").run("analyze model.yaml --limit 2");
    // A section takes an hour on average, and the mission 18.
    assert_mentions(
        &run.out,
        &[
            "it counts one demand on driver_misses and emergency_valve_sticks where the model has 18 on average",
        ],
    );
}

#[test]
fn a_report_of_many_faults_outside_the_cut_sets_gives_each_an_effect() {
    let each = |text: &dyn Fn(u32) -> String| (1..=40).map(text).collect::<Vec<_>>().join(", ");
    let model = format!(
        "mission_times: [10]\nfaults: {{main: {{rate: 0.01}}, {}}}
chart: {{states: [Up, Off, Lost], transitions: [{{from: Up, to: Lost, after: main}}, {}]}}\nhazards: {{h: in(Lost)}}",
        each(&|k| format!("trip{k}: {{rate: {k}e-6}}")),
        each(&|k| format!("{{from: Up, to: Off, after: trip{k}}}")),
    );
    let report = Scratch::with("model.yaml", model).run("analyze model.yaml --format markdown").out;
    // A trip comes first in half the mission, on average.
    assert_mentions(
        &report,
        &["1 % more of it changes the risk by -4.9e-6 %", "without it the risk is 0.0196 % higher"],
    );
}
