//! A tree that is exported, in either format and then in the other, gives the same figures.

use cutrank::{Loader, Model, Options};

use crate::open_psa::{EXPRESSIONS, FORMULAS, group, model, substituted, top, with_expression};
use crate::support::{assert_close, project};

fn load(text: &str) -> Model {
    Loader::new().parse("model", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn assert_survives(text: &str) {
    let figures = |model: &Model| {
        let results =
            model.analyze(&Options::new().time(8760.0).curves(false).measures([])).unwrap();
        let totals = results.end_states.iter().map(|state| (state.results[0].frequency, None));
        let of_hazards = results.hazards.iter().map(|h| {
            (h.results[0].naive.unwrap_or(h.results[0].probability), h.cut_set_count.clone())
        });
        of_hazards.chain(totals).collect::<Vec<_>>()
    };
    let original = load(text);
    let (yaml, xml) = (load(&original.to_yaml().unwrap()), load(&original.to_open_psa().unwrap()));
    for copy in [load(&yaml.to_open_psa().unwrap()), load(&xml.to_yaml().unwrap()), yaml, xml] {
        assert_eq!(figures(&copy).len(), figures(&original).len(), "{text}");
        for (found, expected) in figures(&copy).into_iter().zip(figures(&original)) {
            assert_close(found.0, expected.0, 1e-11, text);
            assert_eq!(found.1, expected.1, "{text}");
        }
    }
}

#[test]
fn every_construct_survives() {
    FORMULAS.iter().for_each(|(formula, _)| assert_survives(&model(&top(formula))));
    EXPRESSIONS.iter().for_each(|(expression, _)| assert_survives(&with_expression(expression)));
    (0..200).for_each(|seed| assert_survives(&crate::random_trees::Tree::random(seed).text));
    assert_survives(&group("MGL", &[0.2, 0.3]));
    assert_survives(&substituted("<source><b/></source><target><c/></target>"));
    assert_survives(&crate::event_trees::plant().replace(
        "event-tree='first'/>",
        "event-tree='first'><float value='3'/></define-initiating-event>",
    ));
    for rate in [1e-9, 3e-4, 1e-3] {
        assert_survives(&format!(
            "faults: {{wear: {{erlang: {{phases: 3, rate: {rate:e}}}}}}}\nhazards: {{worn: wear}}"
        ));
    }
}

#[test]
fn the_shipped_models_survive_and_a_chart_becomes_the_tree_of_its_cut_sets() {
    for path in [
        "trees/two-trains.yaml",
        "trees/tank-overfill.xml",
        "trees/airbag-controller.yaml",
        "models/heater.yaml",
        "models/airbag-on-demand.yaml",
    ] {
        assert_survives(&std::fs::read_to_string(project(path)).unwrap());
    }
}

#[test]
fn names_stay_text() {
    let text = r##"
        name: "</opsa-mef> # \e"
        faults: {"a: <b> & \"c\"": {probability: 0.5, description: "x]]>\ny"}, "Null": {probability: 0.25}, "a_ _b_ _ _c_": {probability: 0.1}}
        hazards: {"1": "`a: <b> & \"c\"` and Null or `a_ _b_ _ _c_`"}"##;
    assert_survives(text);
    let copy = load(&load(text).to_yaml().unwrap()).analyze(&Options::new()).unwrap();
    assert_eq!(copy.hazards[0].results[0].cut_sets[0].events, ["Null", "a: <b> & \"c\""]);
}
