//! Single points of failure, also those behind certain partners or inside one component.

use cutrank::{Options, SinglePoints};

use crate::support::{Scratch, analyze, assert_mentions};

const FAULTS: &str = "mission_times: [5]
faults: {a: {rate: 1e-6, component: LRU}, b: {rate: 1e-6, component: LRU}, icing: {probability: 1}, d: {rate: 1e-10}, e: {rate: 1e-9}}";
const TREE: &str = "hazards: {top: a and b or d and icing}";
const DYNAMIC: &str = "gates: {ordered: {pand: [a, b]}}\nhazards: {top: ordered or d and icing}";
const CHART: &str = "chart:
  states: [Up, Half, Lost, Spared]
  transitions:
    - {from: Up, to: Half, after: a}
    - {from: Half, to: Lost, after: b}
    - {from: Up, after: d, branches: [{fault: icing, to: Lost}, {probability: rest, to: Spared}]}
hazards: {top: in(Lost)}";

fn found(text: &str, options: Options) -> SinglePoints {
    analyze(text, options).hazards.remove(0).single_points.unwrap()
}

#[test]
fn every_kind_of_model_finds_them() {
    let without_cut_sets = Options::new().measures([]).max_order(1);
    for (structure, options) in [
        (TREE, Options::new()),
        (TREE, without_cut_sets),
        (DYNAMIC, Options::new()),
        (CHART, Options::new()),
    ] {
        let points = found(&format!("{FAULTS}\n{structure}"), options);
        assert!(points.faults.is_empty(), "{structure}");
        assert_eq!(
            [points.faults_with_certain_partners, points.certain_partners],
            [["d"], ["icing"]],
            "{structure}"
        );
        assert_eq!(
            (&*points.components[0].component, &points.components[0].events[..]),
            ("LRU", &["a", "b"].map(String::from)[..])
        );
    }
}

#[test]
fn the_summary_names_them() {
    let summary = |hazards: &str| {
        let report = Scratch::with("model.yaml", format!("{FAULTS}\n{hazards}"))
            .run("analyze model.yaml --format markdown")
            .out;
        assert_eq!(
            report.contains("There is no single point"),
            hazards.contains("a and e"),
            "{report}"
        );
        report.split("## Hazard").next().unwrap().to_owned()
    };
    assert_mentions(
        &summary(TREE),
        &["since icing is certain: d", "The component LRU alone holds the cut set"],
    );
    assert_mentions(&summary("hazards: {top: e or a and d}"), &["Single point of failure: e."]);
    assert_mentions(&summary("hazards: {top: a and e}"), &["There is no single point of failure."]);
}

#[test]
fn a_partner_that_is_sure_to_come_counts_only_if_it_stays() {
    let model = |repair: &str| {
        format!(
            "mission_times: [1000]\nfaults: {{often: {{rate: 1}}, rare: {{rate: 1e-6}}}}\ndelays: {{repair: {{rate: {repair}}}}}
chart: {{states: [Up, Half, Lost], transitions: [{{from: Up, to: Half, after: often}}, {{from: Half, to: Up, after: repair}}, {{from: Half, to: Lost, after: rare}}]}}
hazards: {{top: in(Lost)}}"
        )
    };
    assert_eq!(found(&model("0"), Options::new()).faults_with_certain_partners, ["rare"]);
    assert!(found(&model("1000"), Options::new()).faults_with_certain_partners.is_empty());
}
