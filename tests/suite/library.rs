//! Prepared analyses, cancellation, and progress, diagnostics and results as data.

use std::time::Duration;

use cutrank::{
    Effect, EngineChoice, Error, ErrorKind, Loader, Model, ModelKind, Options, OtherResults,
    Progress, Sampling, Setting,
};

use crate::support::{Scratch, analyze, assert_close, both_by, by, json, project};

const FAULTS: &str = "parameters: {wear: 0.5}\nfaults: {a: {rate: wear}, b: {rate: 2}}\n";
const STATIC: &str = "hazards: {h: a and b}";
const DYNAMIC: &str = "gates: {both: {pand: [a, b]}}\nhazards: {h: both}";
const CHART: &str = "chart:
  states: [Up, Half, Down]
  transitions: [{from: Up, to: Half, after: a}, {from: Half, to: Down, after: b}]
hazards: {h: in(Down)}";

/// Each kind, with its hazard's probability at time 1 for a value of `wear`.
#[expect(clippy::type_complexity)]
const KINDS: [(&str, ModelKind, fn(f64) -> f64); 3] = [
    (STATIC, ModelKind::StaticTree, |wear| by(wear, 1.0) * by(2.0, 1.0)),
    (DYNAMIC, ModelKind::DynamicTree, |wear| wear / (wear + 2.0) * both_by(wear + 2.0, 2.0, 1.0)),
    (CHART, ModelKind::Statechart, |wear| both_by(wear, 2.0, 1.0)),
];

fn model(logic: &str) -> Model {
    Loader::new().parse("m.yaml", &format!("{FAULTS}{logic}")).unwrap()
}

#[test]
fn a_prepared_analysis_neither_reads_nor_explores_again() {
    for (logic, kind, exact) in KINDS {
        let scratch = Scratch::with("m.yaml", format!("{FAULTS}{logic}"));
        let mut prepared = Model::load(scratch.0.path().join("m.yaml")).unwrap().prepare();
        drop(scratch);
        assert_eq!(prepared.model().kind(), kind);
        let options = Options::new().time(1.0);
        prepared.solve(&options).unwrap();
        let explorations = prepared.explorations();
        assert!(explorations > 0);
        for wear in [0.1, 3.0, 1e-9] {
            prepared.set("wear", wear).unwrap();
            let mission = prepared.solve(&options).unwrap().hazards.remove(0).results.remove(0);
            assert_close(mission.probability, exact(wear), 1e-6, (kind, wear));
            assert_close(mission.cut_sets[0].probability, exact(wear), 1e-6, (kind, wear));
        }
        assert_eq!(prepared.explorations(), explorations, "{kind:?}");
    }
}

#[test]
fn a_prepared_analysis_follows_a_change_of_structure_and_survives_a_bad_value() {
    let tree =
        "house_events: {bypassed: false}\nfaults: {a: {probability: 0.1}, b: {probability: 0.2}}
hazards: {h: a and (b or bypassed)}";
    let mut prepared = Loader::new().parse("m.yaml", tree).unwrap().prepare();
    let probability = |prepared: &cutrank::PreparedAnalysis| {
        prepared.solve(&Options::new()).unwrap().hazards[0].results[0].probability
    };
    assert_close(probability(&prepared), 0.02, 1e-12, "as written");
    prepared.set("bypassed", true).unwrap();
    assert_close(probability(&prepared), 0.1, 1e-12, "bypassed");
    assert!(prepared.set("bypased", false).unwrap_err().to_string().contains("`bypassed`"));
    assert_close(probability(&prepared), 0.1, 1e-12, "after the error");
}

/// Equal rates let a dynamic tree count like events, which must end when the rates part.
#[test]
fn a_prepared_dynamic_tree_drops_a_symmetry_that_no_longer_holds() {
    let tree = "parameters: {wear: 1}\nfaults: {a: {rate: wear}, b: {rate: 1}, c: {rate: 5}}
gates: {both: a and b, late: {pand: [c, both]}, early: {pand: [both, c]}}\nhazards: {h: late or early}";
    let mut prepared = Loader::new().parse("m.yaml", tree).unwrap().prepare();
    for wear in [1.0, 3.0, 5.0, 1.0] {
        prepared.set("wear", wear).unwrap();
        let found =
            prepared.solve(&Options::new().time(0.3)).unwrap().hazards[0].results[0].probability;
        assert_close(found, by(wear, 0.3) * by(1.0, 0.3) * by(5.0, 0.3), 1e-7, wear);
    }
}

#[test]
fn every_command_notices_a_cancellation_and_a_prepared_analysis_goes_on_after_one() {
    let progress = Progress::new();
    let cancelled = Options::new().time(1.0).progress(&progress);
    let prepared = KINDS.map(|(logic, ..)| model(logic).prepare());
    prepared.iter().for_each(|prepared| drop(prepared.solve(&cancelled).unwrap()));
    progress.cancel();
    for ((logic, kind, exact), prepared) in KINDS.into_iter().zip(prepared) {
        let model = model(&format!("{logic}\nquestions: {{q: {{reach: 'true', within: 1}}}}"));
        let mut errors = vec![
            model.analyze(&cancelled).err(),
            model.budget(&cancelled, Some(0.1)).err(),
            model.lifetime(&cancelled).err(),
            model.ask(&[], &cancelled).err(),
            model.to_jani(&[], &cancelled).err(),
            prepared.solve(&cancelled).err(),
        ];
        if kind != ModelKind::StaticTree {
            errors.push(model.simulate(&cancelled, &Sampling::new()).err());
            errors.push(model.explain_worst_case(&[], &cancelled).err());
        }
        for (position, error) in errors.iter().enumerate() {
            assert_eq!(
                error.as_ref().map(Error::kind),
                Some(ErrorKind::Cancelled),
                "{kind:?} {position}"
            );
        }
        let again = prepared.solve(&Options::new().time(1.0).max_order(2)).unwrap();
        assert_close(again.hazards[0].results[0].probability, exact(0.5), 1e-6, kind);
    }
}

/// Cancels the work once it has reached a stage. Each of these would otherwise take many minutes.
fn cancel_in(stage: &str, model: &Model, options: Options) {
    let progress = Progress::new();
    let options = options.progress(&progress);
    std::thread::scope(|scope| {
        let work = scope.spawn(|| model.analyze(&options));
        while progress.activity().is_none_or(|activity| activity.stage != stage) {
            assert!(!work.is_finished(), "the stage `{stage}` was not seen");
            std::thread::sleep(Duration::from_millis(1));
        }
        progress.cancel();
        assert_eq!(work.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
    assert_eq!(progress.activity().unwrap().stage, stage, "the stage was left unfinished");
}

#[test]
fn another_thread_can_watch_and_cancel_long_work() {
    let channels = Loader::new().set("count", 12).load([project("models/channels.yaml")]).unwrap();
    let exact = || Options::new().engine(EngineChoice::Exact).max_states(1 << 30);
    cancel_in("exploring", &channels, exact().reduce(false));
    let steering = project("tests/data/large/steering.yaml");
    let steering = Loader::new().set("n", 75).load([steering]).unwrap();
    cancel_in("exploring the likely states", &steering, exact());
    for (logic, ..) in KINDS {
        cancel_in("running trials", &model(logic), Options::new().time(1.0).trials(100_000_000));
    }
}

#[test]
fn a_static_tree_reports_its_stages() {
    let progress = Progress::new();
    model(STATIC).analyze(&Options::new().time(1.0).progress(&progress)).unwrap();
    let names: Vec<String> = progress.stages().into_iter().map(|stage| stage.name).collect();
    assert_eq!(names[..2], ["Decision diagram", "Minimal cut sets"]);
    assert_eq!(progress.activity(), None);
}

#[test]
fn a_diagnostic_has_its_span_message_and_help() {
    let text = "faults: {ä: {rate: 1}, pump: {rate: 1}}\nhazards: {h: ä and pmup}\n";
    let error = Loader::new().parse("m.yaml", text).unwrap_err();
    let span = error.diagnostic().span().unwrap();
    assert_eq!((&*span.file, &text[span.bytes.clone()]), ("m.yaml", "pmup"));
    assert_eq!([span.line, span.column, span.end_line, span.end_column], [2, 20, 2, 24]);
    assert!(error.diagnostic().message.contains("`pmup`"));
    assert!(error.diagnostic().help.as_ref().unwrap().contains("`pump`"));

    let warnings = model("hazards: {h: a}").check();
    assert_eq!(warnings[0].diagnostic().span().unwrap().line, 2);
}

#[test]
fn a_front_end_names_the_settings_in_its_own_way() {
    let error = model(STATIC).analyze(&Options::new()).unwrap_err();
    assert_eq!(error.diagnostic().settings, [Setting::Time]);
    assert!(!error.to_string().contains("--time"));
    let named = error.with_setting_names(|_| "the Time box".to_owned());
    assert!(named.diagnostic().help.as_ref().unwrap().ends_with("(see the Time box)"));
    let run = Scratch::with("m.yaml", format!("{FAULTS}{STATIC}")).run("analyze m.yaml");
    assert!(run.err.contains("(see --time)"), "{}", run.err);
}

#[test]
fn curves_sensitivities_and_effects_are_results_of_every_kind() {
    for (logic, kind, exact) in KINDS {
        let text =
            format!("{FAULTS}{logic}").replace("b: {rate: 2}", "b: {rate: 2}, idle: {rate: 1}");
        let results = analyze(&text, Options::new().time(1.0).report(true));
        let hazard = &results.hazards[0];
        let curves = hazard.curves.as_ref().unwrap();
        assert_eq!((curves.times[0], curves.hazard.probability[0]), (0.0, 0.0));
        assert_close(*curves.hazard.probability.last().unwrap(), exact(0.5), 1e-6, kind);
        assert_eq!(curves.cut_sets[0].events, ["a", "b"]);
        let sensitivities = hazard.rate_sensitivities.as_ref().unwrap();
        let of_a = sensitivities.rows.iter().find(|row| row.name == "a").unwrap();
        for (factor, &found) in sensitivities.factors.iter().zip(&of_a.probabilities) {
            assert_close(found, exact(0.5 * factor), 1e-4, (kind, factor));
        }
        let effects: Vec<_> =
            hazard.failure_effects.iter().map(|row| (&*row.event, row.effect)).collect();
        let causes = Effect::Causes { order: 2 };
        assert_eq!(effects, [("a", causes), ("b", causes), ("idle", Effect::Harmless)]);

        let written: serde_json::Value = serde_json::from_str(&json(&results)).unwrap();
        let scratch = Scratch::with("m.yaml", text);
        assert_eq!(scratch.json("analyze m.yaml --time 1 --full")["hazards"], written["hazards"]);
        let effect = serde_json::json!({"event": "a", "effect": "causes", "order": 2});
        assert_eq!(written["hazards"][0]["failure_effects"][0], effect);
        assert!(scratch.json("analyze m.yaml --time 1")["hazards"][0].get("curves").is_none());
    }
}

#[test]
fn a_comparison_is_data() {
    let scratch = Scratch::with("theirs.csv", "Cut set,Probability\na b,0.25\n");
    let theirs = OtherResults::load(scratch.0.path().join("theirs.csv")).unwrap();
    let comparison = model(STATIC).compare(&theirs, &Options::new().time(1.0)).unwrap();
    let difference = &comparison.hazards[0].figures.listed[0];
    assert_eq!(
        (&difference.names[..], difference.theirs),
        (&["a", "b"].map(String::from)[..], 0.25)
    );
    assert_close(difference.ours, by(0.5, 1.0) * by(2.0, 1.0), 1e-12, "ours");
}

/// One of ten events from each of twelve groups makes 10^12 cut sets.
#[test]
fn any_number_of_cut_sets_can_be_iterated_over() {
    let tree = |groups: usize| {
        let name = |group: usize, event: usize| format!("e{group}_{event}");
        let all = (0..groups).flat_map(|group| (0..10).map(move |event| (group, event)));
        let faults: Vec<String> = all
            .map(|(group, event)| {
                format!("{}: {{probability: {}}}", name(group, event), 0.5 / (1 << event) as f64)
            })
            .collect();
        let any =
            |group: usize| (0..10).map(|event| name(group, event)).collect::<Vec<_>>().join(" or ");
        let top =
            (0..groups).map(|group| format!("({})", any(group))).collect::<Vec<_>>().join(" and ");
        let text = format!("faults: {{{}}}\nhazards: {{h: {top}}}", faults.join(", "));
        analyze(&text, Options::new().limit(None).measures([])).hazards.remove(0).results.remove(0)
    };
    let all: Vec<_> = tree(4).all_cut_sets().collect();
    assert_eq!(all.len(), 10_000);
    assert!(all.windows(2).all(|pair| pair[0].probability >= pair[1].probability));
    let sum: f64 = all.iter().map(|row| row.probability).sum();
    assert_close(sum, (1.0 - 0.5f64.powi(10)).powi(4), 1e-10, "the sum of all products");

    let huge = tree(12);
    let leading: Vec<_> = huge.all_cut_sets().take(14).collect();
    assert_eq!(
        leading.iter().map(|row| row.rank).collect::<Vec<_>>(),
        [&[1][..], &[2; 12], &[14]].concat()
    );
    assert_close(leading[0].probability, 0.5f64.powi(12), 1e-12, "the first");

    let few = analyze(&format!("{FAULTS}{CHART}"), Options::new().time(1.0));
    assert_eq!(few.hazards[0].results[0].all_cut_sets().count(), 1);
}
