//! Reading Open-PSA: logic, names, expressions, and what is refused.

use cutrank::{Measure, Options};

use crate::support::{Scratch, analyze, assert_close, assert_mentions};

pub const PLANT: &str = r#"<?xml version="1.0"?>
<opsa-mef>
<define-fault-tree name="plant">
<define-gate name="top"><or><basic-event name="pump"/><gate name="both"/></or></define-gate>
<define-gate name="both"><and><event name="valve"/><house-event name="open"/></and></define-gate>
</define-fault-tree>
<model-data>
<define-house-event name="open"><constant value="true"/></define-house-event>
<define-parameter name="wear" unit="hours-1"><float value="1e-4"/></define-parameter>
<define-basic-event name="pump"><exponential><parameter name="wear"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="valve"><float value="0.25"/></define-basic-event>
</model-data>
</opsa-mef>
"#;

/// A model in which `a`, `b` and `c` stand for events with the probabilities 0.1, 0.2 and 0.3.
pub fn model(content: &str) -> String {
    let events = [("a", 0.1), ("b", 0.2), ("c", 0.3)];
    let content = events.iter().fold(content.to_owned(), |text, (name, _)| {
        text.replace(&format!("<{name}/>"), &format!("<basic-event name='{name}'/>"))
    });
    let data = events.map(|(name, q)| {
        format!("<define-basic-event name='{name}'><float value='{q}'/></define-basic-event>")
    });
    format!("<opsa-mef>{content}<model-data>{}</model-data></opsa-mef>", data.concat())
}

pub fn top(formula: &str) -> String {
    format!(
        "<define-fault-tree name='T'><define-gate name='top'>{formula}</define-gate></define-fault-tree>"
    )
}

/// A model whose one event has this expression, in which `[x]` stands for a number and `[t]` for time.
pub fn with_expression(expression: &str) -> String {
    let expression = expression
        .replace("[t]", "<system-mission-time/>")
        .replace('[', "<float value='")
        .replace(']', "'/>");
    format!(
        "<opsa-mef>{}<define-basic-event name='e'>{expression}</define-basic-event></opsa-mef>",
        top("<event name='e'/>")
    )
}

pub fn probability(text: &str) -> f64 {
    analyze(text, Options::new()).hazards[0].results[0].probability
}

pub const FORMULAS: [(&str, f64); 13] = [
    ("<and><a/><b/></and>", 0.02),
    ("<or><a/><b/></or>", 0.28),
    ("<not><a/></not>", 0.9),
    ("<nand><a/><b/><c/></nand>", 0.994),
    ("<nor><a/><b/><c/></nor>", 0.504),
    ("<xor><a/><b/><c/></xor>", 0.398 + 0.006),
    ("<iff><a/><b/></iff>", 0.74),
    ("<iff><a/><b/><c/></iff>", 0.74 * 0.3 + 0.26 * 0.7),
    ("<imply><a/><b/></imply>", 0.92),
    ("<atleast min='2'><a/><b/><c/></atleast>", 0.092 + 0.006),
    ("<cardinality min='1' max='2'><a/><b/><c/></cardinality>", 0.398 + 0.092),
    ("<and><constant value='true'/><or><a/><and><not><a/></not><c/></and></or></and>", 0.37),
    ("<or><a/><constant value='false'/><a/></or>", 0.1),
];

#[test]
fn every_connective() {
    for (formula, expected) in FORMULAS {
        assert_close(probability(&model(&top(formula))), expected, 1e-12, formula);
    }
    let results = analyze(&model(&top(FORMULAS[12].0)), Options::new());
    assert_mentions(&results.warnings[0].to_string(), &["names `a` twice"]);
}

pub const EXPRESSIONS: [(&str, f64); 16] = [
    ("<sub>[1][0.25][0.5]</sub>", 0.25),
    ("<div><mul>[3][2]</mul><add>[4][4]</add>[3]</div>", 0.25),
    ("<abs><neg><mod>[2.25][1]</mod></neg></abs>", 0.25),
    ("<pow><sin><div><pi/>[6]</div></sin><int value='2'/></pow>", 0.25),
    ("<mean><min>[3][0.1]</min><max>[0.4][0]</max></mean>", 0.25),
    ("<exp><log><div><floor>[1.9]</floor><ceil><sqrt>[10]</sqrt></ceil></div></log></exp>", 0.25),
    (
        "<ite><and><lt>[1][2]</lt><not><bool value='false'/></not><geq>[t][8760]</geq></and>[0.25]<div>[1][0]</div></ite>",
        0.25,
    ),
    (
        "<switch><case><df>[1][1]</df>[0.9]</case><case><or><eq>[1][1]</eq></or>[0.25]</case>[0.8]</switch>",
        0.25,
    ),
    ("<mul><system-mission-time unit='years'/><leq>[1][2]</leq>[0.25]</mul>", 0.25),
    ("<uniform-deviate>[0.1][0.4]</uniform-deviate>", 0.25),
    ("<beta-deviate>[1][3]</beta-deviate>", 0.25),
    ("<gamma-deviate>[2][0.125]</gamma-deviate>", 0.25),
    ("<histogram>[10]<bin>[13][0.2]</bin><bin>[14][0.4]</bin></histogram>", 0.25),
    // SCRAM 0.16.2 prints these three.
    ("<periodic-test>[1e-3][1e-3][0.01][720][100][0][20][1][1][0.1][t]</periodic-test>", 0.513636),
    (
        "<periodic-test>[1e-3][1e-3][0.01][720][100][0.2][50][1][0.7][0.1][t]</periodic-test>",
        0.682329,
    ),
    (
        "<periodic-test>[1e-3][1e-3][0.01][720][100][0][50]<bool value='true'/>[1][0][t]</periodic-test>",
        0.471816,
    ),
];

#[test]
fn every_kind_of_expression() {
    for (expression, expected) in EXPRESSIONS {
        assert_close(probability(&with_expression(expression)), expected, 2e-6, expression);
    }
}

#[test]
fn private_names_stay_in_their_components() {
    let text = model(
        "<define-fault-tree name='T'>
           <define-gate name='top'><and><gate name='left.out'/><gate name='T.right.out'/></and></define-gate>
           <define-component name='left' role='private'>
             <define-gate name='out'><event name='a'/></define-gate>
             <define-basic-event name='a'><label>Left\n pump</label><parameter name='p'/></define-basic-event>
             <define-parameter name='p'><float value='0.5'/></define-parameter>
           </define-component>
           <define-component name='right' role='private'><define-gate name='out'><a/></define-gate></define-component>
         </define-fault-tree>",
    );
    let results = analyze(&text, Options::new());
    let mission = &results.hazards[0].results[0];
    assert_eq!((mission.probability, mission.time), (0.05, None));
    assert_eq!(mission.cut_sets[0].events, ["T.left.a", "a"]);
    assert!(
        mission.components.iter().any(|component| component.name == "left")
            && results.to_html().contains("Left pump")
    );
}

#[test]
fn a_model_may_span_files_and_be_overridden() {
    let (tree, data) = PLANT.split_once("<model-data>").unwrap();
    let scratch = Scratch::with("tree.xml", format!("{tree}</opsa-mef>"));
    scratch.write(
        "data.xml",
        b"<?xml version='1.0' encoding='ISO-8859-2'?><!-- \xb3 -->"
            .iter()
            .copied()
            .chain(format!("<opsa-mef><model-data>{data}").bytes())
            .collect::<Vec<_>>(),
    );
    scratch.write("all.xml", "<opsa-mef><include file='tree.xml'/><include file='data.xml'/><include file='all.xml'/></opsa-mef>");
    for (arguments, expected) in [
        ("tree.xml data.xml", 1.0 - 0.75 * (-0.876f64).exp()),
        ("all.xml --time 1000", 1.0 - 0.75 * (-0.1f64).exp()),
        ("all.xml --time 1000 --set open=false --set wear=2e-4", 1.0 - (-0.2f64).exp()),
    ] {
        let all = scratch.json(&format!("analyze {arguments}"));
        assert_close(
            all["hazards"][0]["results"][0]["probability"].as_f64().unwrap(),
            expected,
            1e-12,
            arguments,
        );
        assert_eq!(all["warnings"], serde_json::json!([]));
    }
}

#[test]
fn an_event_without_a_probability_gives_cut_sets_and_no_figure() {
    let results =
        analyze(&PLANT.replace("<float value=\"0.25\"/>", ""), Options::new().cut_off(0.1));
    let mission = &results.hazards[0].results[0];
    assert!(
        mission.probability.is_nan() && mission.rare_event.is_none() && mission.cut_sets.len() == 2
    );
    assert_eq!(
        (
            mission.importance[0].get(Measure::Birnbaum),
            mission.importance[0].get(Measure::Structural).unwrap().exact()
        ),
        (None, Some(0.5))
    );
    assert_mentions(&results.warnings[0].to_string(), &["`valve` has no probability"]);
}

pub fn group(model_name: &str, factors: &[f64]) -> String {
    let members = "<basic-event name='p'/><basic-event name='q'/><basic-event name='r'/>";
    let factors: String = factors
        .iter()
        .map(|factor| format!("<factor><float value='{factor}'/></factor>"))
        .collect();
    let group = format!(
        "<members>{members}</members><distribution><float value='0.1'/></distribution><factors>{factors}</factors>"
    );
    model(&format!(
        "{}<define-CCF-group name='g' model='{model_name}'>{group}</define-CCF-group>",
        top(&format!("<and>{members}</and>"))
    ))
}

#[test]
fn the_four_common_cause_models() {
    for (name, factors, expected) in [
        ("beta-factor", &[0.2][..], [0.08, 0.0, 0.02]),
        ("MGL", &[0.2, 0.3], [0.08, 0.007, 0.006]),
        ("alpha-factor", &[0.8, 0.15, 0.05], [0.064, 0.012, 0.012]),
        ("phi-factor", &[0.8, 0.15, 0.05], [0.08, 0.015, 0.005]),
    ] {
        let results = analyze(&group(name, factors), Options::new());
        let product = |events: &[&str]| {
            results.hazards[0].results[0]
                .cut_sets
                .iter()
                .find(|row| row.events == events)
                .map_or(0.0, |row| row.probability)
        };
        let [one, two, three] = expected;
        assert_close(product(&["[p]", "[q]", "[r]"]), one * one * one, 1e-12, name);
        assert_close(product(&["[p q]", "[r]"]), one * two, 1e-12, name);
        assert_close(product(&["[p q r]"]), three, 1e-12, name);
    }
}

#[test]
fn two_trains_give_the_figures_of_riskman() {
    let results = cutrank::Model::load(crate::support::project("trees/two-trains.yaml"))
        .unwrap()
        .analyze(&Options::new())
        .unwrap();
    let mission = &results.hazards[0].results[0];
    let figures = mission.phases.iter().map(|phase| phase.probability).chain([mission.probability]);
    assert_eq!(
        figures.map(|figure| format!("{figure:.4e}")).collect::<Vec<_>>(),
        ["6.2259e-2", "1.8712e-1", "1.8712e-1", "6.2943e-2"]
    );
    let in_maintenance = crate::support::cut_set(mission, "[pump_a] maintenance: pump b");
    assert_close(in_maintenance.probability, 0.08 * 24.0 / 8760.0, 1e-12, "cut set");
}

pub fn substituted(parts: &str) -> String {
    model(&format!(
        "{}<define-substitution name='s'><hypothesis><and><a/><b/></and></hypothesis>{parts}</define-substitution>",
        top("<and><a/><b/></and>")
    ))
}

#[test]
fn substitutions_delete_add_and_exchange() {
    for (parts, expected) in [
        ("<target><constant value='false'/></target>", 0.0),
        ("<target><c/></target>", 0.006),
        ("<source><b/></source><target><c/></target>", 0.03),
    ] {
        assert_close(probability(&substituted(parts)), expected, 1e-12, parts);
    }
}

#[test]
fn mistakes_and_what_is_not_supported_are_named() {
    crate::bad_input::check(
        PLANT,
        &[
            (
                "<gate name=\"both\"/>",
                "<gate name=\"bath\"/>",
                4,
                &["unknown event `bath`", "did you mean `both`"],
            ),
            (
                "<gate name=\"both\"/>",
                "<gate name=\"valve\"/>",
                4,
                &["is a basic-event, not a gate"],
            ),
            ("<event name=\"valve\"/>", "<event name=\"top\"/>", 4, &["`top` depends on itself"]),
            ("<event name=\"valve\"/>", "<pand/>", 5, &["<pand> cannot stand as a formula"]),
            (
                "<event name=\"valve\"/>",
                "<atleast min='2'><event name='pump'/></atleast>",
                5,
                &["needs 2 of only 1"],
            ),
            (
                "<event name=\"valve\"/>",
                "<xor><event name='pump'/><event name='pump'/></xor>",
                5,
                &["names `pump` twice"],
            ),
            (
                "<event name=\"valve\"/>",
                "<event name='valve' negated='true'/>",
                5,
                &["no attribute `negated`"],
            ),
            ("<event name=\"valve\"/>", "valve", 5, &["stray text"]),
            ("</and>", "</or>", 5, &["not valid XML"]),
            (
                "name=\"valve\"><float",
                "name=\"pump\"><float",
                11,
                &["`pump` is defined twice, first at model.yaml:10"],
            ),
            ("0.25", "0,25", 11, &["`0,25` is not a finite number"]),
            ("0.25", "1.25", 11, &["the probability of `valve` is 1.25"]),
            ("1e-4", "-1e-4", 10, &["no argument may be negative"]),
            (
                "<float value=\"1e-4\"/>",
                "<parameter name='wear'/>",
                9,
                &["`wear` depends on itself"],
            ),
            (
                "<parameter name=\"wear\"/>",
                "<parameter name='wear' unit='fit'/>",
                10,
                &["is in hours-1, not in fit"],
            ),
            ("<parameter name=\"wear\"/>", "", 10, &["holds 1 expressions, but takes 2"]),
            (
                "<float value=\"0.25\"/>",
                "<extern-function name='f'/>",
                11,
                &["<extern-function> is not supported"],
            ),
            (
                "<model-data>",
                "<define-extern-library name='l' path='l'/><model-data>",
                7,
                &["never loads a library"],
            ),
            (
                "<opsa-mef>\n<define-fault-tree name=\"plant\">",
                "<!DOCTYPE x [<!ENTITY e SYSTEM 'out.txt'>]><opsa-mef>\n<define-fault-tree name=\"&e;\">",
                3,
                &["not valid XML"],
            ),
        ],
    );
}
