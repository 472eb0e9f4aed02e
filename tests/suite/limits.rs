//! Input beyond each limit is refused, and long input below them is analysed, within a cap on memory and time.
#![cfg(target_os = "linux")]

use crate::support::drawing::{file, region, state};
use crate::support::{Run, Scratch, assert_close, assert_mentions, by, long};

/// Kilobytes, and seconds of work. They only tell a runaway from a run.
const CAP: &str = "ulimit -d 2500000 && ulimit -t 60";
const DEEP: usize = 200_000;
const TREE: &str = "mission_times: [1]\nfaults: {a: {rate: 1}}\n";
const CHART: &str = "mission_times: [1]\nfaults: {a: {rate: 1}}\nhazards: {h: in(B)}
chart: {states: [A, B], transitions: [{from: A, to: B, after: a}]}\n";

fn capped(text: &str, options: &str) -> Run {
    Scratch::with("model", text).run_after(CAP, &format!("analyze model {options}"))
}

#[track_caller]
fn assert_refused(run: &Run, status: i32, reason: &str) {
    assert!(
        run.status == status && run.out.is_empty() && run.err.len() < 5000,
        "{reason}: {:.3000}",
        run.err
    );
    assert_mentions(&run.err, &[reason]);
}

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|this| line(this, this + 1)).collect()
}

fn xml(declarations: &str, gate: &str) -> String {
    let gate = format!(
        "<define-fault-tree name='T'><define-gate name='g'>{gate}</define-gate></define-fault-tree>"
    );
    format!("<!DOCTYPE opsa-mef [{declarations}]>{}", crate::open_psa::model(&gate))
}

#[test]
fn deep_nesting_is_refused() {
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(DEEP) + inner + &close.repeat(DEEP);
    let composite = (0..110).fold("<region/>".to_owned(), |inner, level| {
        region(&format!("S{level}"), "", &state(&format!("S{level}"), "", &inner))
    });
    for (text, status, reason) in [
        (format!("name: {}", "[".repeat(DEEP)), 2, "not valid YAML"),
        (format!("name:\n{}a", "- ".repeat(DEEP)), 2, "recursion limit"),
        (format!("{TREE}hazards: {{h: '{}'}}", nested("(", "a", ")")), 2, "nested more than 100"),
        (format!("{TREE}hazards: {{h: {}a}}", "not ".repeat(DEEP)), 2, "nested more than 100"),
        (xml("", &nested("<not>", "<a/>", "</not>")), 2, "nested more than 250"),
        (xml("", &nested("<not xmlns:q='/>'>", "<a/>", "</not>")), 2, "nested more than 250"),
        (format!("toplevel a; a lambda={};", nested("(", "1", ")")), 2, "nested more than 100"),
        (
            crate::aadl::device(&format!("Up -[{}]-> Down;", nested("(", "e", ")")), ""),
            2,
            "nested more than 50",
        ),
        (file(&composite, "", ""), 3, "nested more than 100"),
        (
            "components: {C: {instances: {a: C}}}\ninstances: {x: C}\nhazards: {h: true}".into(),
            2,
            "nested more than 32",
        ),
    ] {
        assert_refused(&capped(&text, ""), status, reason);
    }
}

#[test]
fn what_expands_without_end_is_refused() {
    let aliases = lines(40, |this, next| format!("k{next}: &a{next} [*a{this}, *a{this}]\n"));
    let laughs =
        lines(9, |this, next| format!("<!ENTITY e{next} '{}'>", format!("&e{this};").repeat(10)));
    let (long, reference) = ("x".repeat(1 << 20), "&e;".repeat(100_000));
    let copies = lines(20_000, |this, _| format!("  f{this}: {{rate: 1, description: *long}}\n"));
    let types = lines(30, |this, next| {
        format!("  C{this}: {{instances: {{a: C{next}, b: C{next}, c: C{next}}}}}\n")
    });
    let machines = lines(20, |this, next| {
        let uses = ["A", "B"]
            .map(|name| state(&format!("{name}{this}"), &format!("submachine=M{next}"), ""));
        let inner = region(&format!("A{this}"), "", &uses.concat());
        format!(
            "<packagedElement xmi:type='uml:StateMachine' xmi:id='M{this}'>{inner}</packagedElement>"
        )
    }) + "<packagedElement xmi:type='uml:StateMachine' xmi:id='M20'/>";
    for (text, status, reason) in [
        (format!("k0: &a0 [x]\n{aliases}"), 2, "aliases expand"),
        (format!("name: &long {long}\nfaults:\n{copies}"), 2, "aliases expand"),
        (
            xml(&format!("<!ENTITY e0 'ha'>{laughs}"), "<label>&e9;</label><a/>"),
            2,
            "entities expand",
        ),
        (
            xml(&format!("<!ENTITY e '{long}'>"), &format!("<label>{reference}</label><a/>")),
            2,
            "entities expand",
        ),
        (
            xml(&format!("<!ENTITY e '{long}'>"), &format!("<event name='{reference}'/>")),
            2,
            "entities expand",
        ),
        ("faults:\n  f[k in 1..1e9]: {rate: 1}\nhazards: {h: true}".into(), 3, "20000000 parts"),
        (
            format!(
                "faults:\n  f[k in 1..20000]: {{rate: 1, source: {long}}}\nhazards: {{h: true}}"
            ),
            3,
            "20000000 parts",
        ),
        (format!("{TREE}hazards: {{h: any(a for k in 1..1e11)}}"), 3, "20000000 parts"),
        (
            format!("components:\n{types}  C30: {{}}\ninstances: {{x: C0}}\nhazards: {{h: true}}"),
            3,
            "20000000 parts",
        ),
        (file(&region("U", "U submachine=M0", ""), &machines, ""), 3, "200000 vertices"),
        (CHART.replace("rate: 1", "erlang: {phases: 1e9, rate: 1}"), 2, "give 1 to 10000"),
        (format!("{TREE}hazards: {{h: {long}}}"), 2, "unknown name"),
    ] {
        assert_refused(&capped(&text, ""), status, reason);
    }
}

#[test]
fn states_and_diagram_nodes_have_their_limits() {
    let counter = format!(
        "{TREE}variables: {{x: {{type: 0..2e9, init: 0}}}}\nhazards: {{h: x == 2e9}}
chart: {{states: [A], transitions: [{{from: A, to: A, after: a, do: x := x + 1}}]}}"
    );
    assert_refused(&capped(&counter, "--max-states 100000"), 3, "100000 configurations");
    assert_refused(&capped(&counter, "--max-memory 20"), 3, "--max-memory");
    let vote = "faults:\n  f[k in 1..2000]: {probability: 0.5}\nhazards:\n  h: atleast(1000, f[k] for k in 1..2000)";
    assert_refused(&capped(vote, "--max-memory 1 --prime-implicants"), 3, "--max-memory");
}

#[test]
fn files_have_limits_on_their_size_number_and_imports() {
    let scratch = Scratch::with("circle.yaml", format!("imports: [back.yaml]\n{CHART}"));
    scratch.write("back.yaml", "imports: [circle.yaml]");
    (0..60).for_each(|k| {
        scratch.write(&format!("deep{k}.yaml"), format!("imports: [deep{}.yaml]", k + 1))
    });
    (0..1001).for_each(|k| scratch.write(&format!("{k}.yaml"), "format: 1"));
    scratch.write("wide.yaml", format!("imports: [{}]", lines(1001, |k, _| format!("{k}.yaml, "))));
    scratch.write("device.yaml", "imports: [/dev/zero]");
    for (name, status, reason) in [
        ("circle.yaml", 2, "imports itself"),
        ("deep0.yaml", 2, "more than 50 deep"),
        ("wide.yaml", 2, "more than 1000 files"),
        ("device.yaml", 2, "there is no file"),
        ("/dev/zero", 3, "larger than 256 MB"),
    ] {
        assert_refused(&scratch.run_after(CAP, &format!("check {name}")), status, reason);
    }
    let circle = xml("", "<a/>").replace("<model-data>", "<include file='model'/><model-data>");
    assert_mentions(&capped(&circle, "").out, &["1.00000e-1"]);
}

#[test]
fn no_external_entity_is_read() {
    let scratch = Scratch::with("secret.txt", "hidden");
    scratch.write("secret.dtd", "<!ENTITY e 'hidden'>");
    let using = |declarations| xml(declarations, "<label>&e;</label><a/>");
    for text in [
        using("<!ENTITY e SYSTEM 'secret.txt'>"),
        using("<!ENTITY % all SYSTEM 'secret.dtd'> %all;"),
        using("").replace("[]", "SYSTEM 'secret.dtd'"),
    ] {
        scratch.write("model.xml", text);
        let run = scratch.run("analyze model.xml");
        assert!(run.status == 2 && !run.err.contains("hidden"), "{}", run.err);
    }
    assert_mentions(&capped(&using("<!ENTITY e 'its own text'>"), "").out, &["its own text"]);
}

#[test]
fn long_models_below_the_limits_are_analysed() {
    const COUNT: usize = 100_000;
    let (one, any) = (by(1e-6, 1.0), by(1e-6 * COUNT as f64, 1.0));
    // In the limit, top = e or (e' and top).
    let alternating = one / (1.0 - (1.0 - one) * one);
    for (text, expected, cut_sets) in [
        (long::chain(COUNT, ["or", "or"]), any, COUNT),
        (long::chain(COUNT, ["or", "and"]), alternating, COUNT / 2 + 1),
        (long::wide_or(COUNT), any, COUNT),
        (long::open_psa_chain(COUNT), any, COUNT),
        (long::galileo_chain(COUNT), any, COUNT + 1),
        (long::ring(10_000), one, 1),
    ] {
        let run = capped(&text, "--time 1 --format json --measures birnbaum");
        let results: serde_json::Value = serde_json::from_str(&run.out).expect(&run.err);
        let hazard = &results["hazards"][0];
        assert_close(
            hazard["results"][0]["probability"].as_f64().unwrap(),
            expected,
            1e-8,
            cut_sets,
        );
        assert_eq!(hazard["cut_set_count"], cut_sets);
    }
}
