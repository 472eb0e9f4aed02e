//! What Galileo, Open-PSA, YAML and failure data say is used, refused, or named in a warning.

use crate::event_trees::plant;
use crate::open_psa::with_expression;
use crate::support::{Scratch, assert_close, assert_mentions, case, warnings};

#[test]
fn the_dialect_of_dftcalc_is_named() {
    let run = Scratch::with_case("lambda-prob-zero.dft").run("analyze lambda-prob-zero.dft");
    assert_eq!(run.status, 2);
    assert_mentions(&run.err, &[".dft:3", "DFTCalc multiplies the two"]);
    assert_mentions(
        &warnings("t.dft", &case("seq-output.dft")),
        &["t.dft:2", "in DFTCalc's dialect"],
    );
    let hung = |gate: &str| {
        warnings("t.dft", &format!("toplevel T; T {gate} A F; F fdep B A; A lambda=1; B lambda=1;"))
    };
    assert_mentions(&hung("and"), &["`T` passes over `F`"]);
    assert_eq!(hung("or"), "");
}

#[test]
fn a_unit_is_followed_through_parameters_and_operations() {
    let name = "years-through-parameter.xml";
    assert_mentions(
        &warnings(name, &case(name)),
        &[".xml:4: `l` is in years-1, but is used as it stands"],
    );
    let parameters = [("y", "years-1"), ("f", "fit"), ("h", "hours-1"), ("span", "years")].map(|(name, unit)| {
        format!("<define-parameter name='{name}' unit='{unit}'><float value='1e-6'/></define-parameter>")
    });
    let law = |rate: &str| format!("<exponential>{rate}[t]</exponential>");
    let in_years = |rate: &str| {
        format!("<exponential>{rate}<system-mission-time unit='years'/></exponential>")
    };
    for (expression, warning) in [
        (law("<mul>[0.1]{y}</mul>"), "`y` is in years-1"),
        (law("<add>{h}{f}</add>"), "`f` is in fit"),
        (law("<div>[1]{span}</div>"), "`span` is in years"),
        (law("<lognormal-deviate>{y}[3][0.95]</lognormal-deviate>"), "`y` is in years-1"),
        ("<sub>[1]<exp><neg><mul>{y}[t]</mul></neg></exp></sub>".to_owned(), "`y` is in years-1"),
        (in_years("{h}"), "the mission time is in years"),
        (in_years("{y}"), ""),
        (law("<div><div>{y}[365]</div>[24]</div>"), ""),
        (law("<mul>{f}[1e-9]</mul>"), ""),
        (law("<mul>{h}<mul>{y}{span}</mul></mul>"), ""),
    ] {
        let text =
            with_expression(&expression.replace('{', "<parameter name='").replace('}', "'/>"));
        let found =
            warnings("m.xml", &text.replace("</opsa-mef>", &(parameters.concat() + "</opsa-mef>")));
        assert!(
            found.contains(warning) && found.is_empty() == warning.is_empty(),
            "{expression}: {found}"
        );
    }
}

#[test]
fn the_idle_parts_of_an_event_tree_are_named() {
    assert_eq!(warnings("m.xml", &plant()), "");
    for (old, new, warning) in [
        ("<event-tree name='second'/>", "", "no initiating event leads to `second`"),
        ("<define-branch", "<define-sequence name='odd'/><define-branch", "no path leads to `odd`"),
        (
            "name='P'/>",
            "name='P'><gate name='power'/></define-functional-event>",
            "<gate> within <define-functional-event>",
        ),
        (
            "<sequence name='hot'/>",
            "<sequence name='hot' probability='0.5'/>",
            "the attribute `probability` of <sequence>",
        ),
    ] {
        assert_mentions(&warnings("m.xml", &plant().replace(old, new)), &[warning]);
    }
}

#[test]
fn each_file_and_each_attribute_counts() {
    let attribute = |name: &str, value: &str| format!("<attribute name='{name}' value='{value}'/>");
    let times = |times: &str| {
        format!(
            "<opsa-mef><attributes>{}</attributes></opsa-mef>",
            attribute("mission-times", times)
        )
    };
    let scratch = Scratch::with("m.xml", with_expression("<mul>[0.01][t]</mul>"));
    scratch.write("ten.xml", times("10"));
    scratch.write("five.xml", times("5"));
    assert_close(scratch.probability("m.xml ten.xml"), 0.1, 1e-12, "");
    assert_mentions(
        &scratch.run("check m.xml ten.xml five.xml").err,
        &["differs from the one in ten.xml"],
    );

    let damage = attribute("end-state", "damage");
    scratch.write(
        "p.xml",
        plant().replace(&damage, &(damage.clone() + &attribute("end-state", "loss"))),
    );
    let totals = &scratch.json("analyze p.xml --frequency gale=1")["end_states"];
    assert_eq!([&totals[0]["name"], &totals[1]["name"]], ["damage", "loss"]);
}

#[test]
fn an_end_state_without_a_total_gets_the_reason() {
    let scratch = Scratch::with("p.xml", plant());
    scratch.write("m.yaml", "faults: {a: {probability: unknown}}\nevent_trees: {trip: {frequency: 1, sequences: {s: a}}}");
    for (arguments, warning) in [
        ("analyze p.xml", "total of `damage` is left out: no frequency is given for `gale`"),
        (
            "analyze p.xml --frequency gale=1 --hazard trip.hot",
            "no analysis was asked for `trip.dark`",
        ),
        ("analyze m.yaml", "total of `s` is left out: no probability is known for `s`"),
        (
            "sweep p.xml --frequency gale=1 --vary storm=true,false",
            "leaves out the end-state totals",
        ),
    ] {
        assert_mentions(&scratch.run(arguments).err, &[warning]);
    }
    assert_eq!(scratch.run("analyze p.xml --frequency gale=1").err, "");
}

#[test]
fn what_replaces_a_value_says_so() {
    let scratch = Scratch::with(
        "m.yaml",
        "mission_times: [10]\nparameters: {x: 1}\nfaults: {a: {rate: x, repair_rate: 1}, b: {probability: 0.1}}\nhazards: {h: a and b}",
    );
    scratch.write("later.yaml", "imports: [m.yaml]\nmission_times: [20]");
    scratch.write("d.csv", "fault,rate,probability\na,,0.5\nb,1,");
    for (arguments, warning) in [
        ("later.yaml", "later.yaml:2: this replaces the `mission_times` on line 1 of m.yaml"),
        ("m.yaml --set x=1 --set x=2", "--set gives `x` two values"),
        (
            "m.yaml --data d.csv",
            "d.csv:2: a fixed probability replaces the distribution, and any repairs and tests, of `a`",
        ),
        ("m.yaml --data d.csv", "d.csv:3: a rate replaces the fixed probability of `b`"),
    ] {
        assert_mentions(&scratch.run(&format!("check {arguments}")).err, &[warning]);
    }
}

#[test]
fn frequencies_in_different_units_are_named() {
    let text = plant()
        .replace("<float value='2'/>", "<parameter name='yearly'/>")
        .replace("'first'/>", "'first'><parameter name='hourly'/></define-initiating-event>");
    let parameters = "<define-parameter name='yearly' unit='years-1'><float value='2'/></define-parameter>
        <define-parameter name='hourly' unit='hours-1'><float value='2'/></define-parameter></model-data>";
    let text = text.replace("</model-data>", parameters);
    assert_mentions(
        &warnings("m.xml", &text),
        &["is in hours-1, and the one on line 1 in years-1"],
    );
    assert_eq!(warnings("m.xml", &text.replace("hours-1", "years-1")), "");
}

#[test]
fn a_dormancy_without_effect_is_named() {
    let tree = |spare: &str, other: &str| {
        let text = format!(
            "faults: {{a: {{rate: 1}}, b: {{{spare}, dormancy: 0}}, c: {{{other}}}}}
gates: {{g: {{spare: [a, b]}}}}\nhazards: {{h: g or c}}"
        );
        warnings("m.yaml", &text)
    };
    assert_eq!(tree("rate: 1", "rate: 1"), "");
    assert_mentions(
        &tree("rate: 1", "rate: 1, dormancy: 0.5"),
        &["`c` has no effect: it is under no"],
    );
    assert_mentions(&tree("probability: 0.1", "rate: 1"), &["`b` has no effect: it has a fixed"]);
}
