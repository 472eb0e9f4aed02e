//! What a drawing says is used, refused, or named in a warning.

use crate::support::drawing::{file, region};
use crate::support::{Scratch, assert_close, assert_mentions, by, case, warnings};
use crate::uml::scratch;

#[test]
fn the_text_of_a_time_event_says_where_it_counts_from() {
    let text = case("timer-after-text.mdxml");
    // The leak must begin 5 h before the end, or else within the first 5 h.
    for (time, expected) in [
        ("after (5 h)", by(1e-3, 995.0)),
        ("After 5 h", by(1e-3, 995.0)),
        ("at (5 h)", by(1e-3, 5.0)),
    ] {
        let text = text.replace("after (5 h)", time);
        assert_eq!(warnings("m.mdxml", &text), "");
        assert_close(
            Scratch::with("m.mdxml", text).probability("m.mdxml --time 1000"),
            expected,
            1e-3,
            time,
        );
    }
    let contradicted = text.replace("xmi:id='e'", "xmi:id='e' isRelative='false'");
    assert_mentions(&warnings("m.mdxml", &contradicted), &["although `isRelative` is false"]);
    assert_mentions(
        &warnings("m.mdxml", &case("timer-not-relative.mdxml")),
        &["m.mdxml:15: the time `5 h` counts from the start of the mission"],
    );
}

#[test]
fn what_has_no_effect_is_named() {
    let check = |xmi: &str, notes: &str| {
        scratch(xmi, &format!("hazards: {{h: in(B)}}\n{notes}")).run("check m.yaml").err
    };
    let plain = region("A", "A ;; B ;; A -> B on=a|xmi:id=t ;; B -> A on=b c", "");
    let fault = |base: &str| format!("<p:Fault xmi:id='f' {base} rate='1'/>");
    let with_line = |line: &str| file(&region("A", &format!("A ;; B ;; {line}"), ""), "", "");
    let rule = "<ownedRule xmi:type='uml:DurationConstraint' xmi:id='r'/>";
    let attribute = "<ownedAttribute xmi:id='n' name='n'/>";
    let instance = "<packagedElement xmi:type='uml:InstanceSpecification'><slot definingFeature='n'/></packagedElement>";
    assert_eq!(check(&file(&plain, "", "<p:Block base_Class='M' owner='me'/>"), ""), "");
    for (xmi, notes, warning) in [
        (file(&plain, "", &fault("base_Signal='signal_d'")), "", "no effect: «Fault» on `d`"),
        (
            file(&plain, "", &fault("base_Transition='t'")),
            "",
            "takes the place of the triggers of its transition: `A -> B`",
        ),
        (
            file(&plain, "", &fault("base_Signal='signal_a'")),
            "",
            "replaces what the drawing says of `a`",
        ),
        (
            file(&plain, "", "<p:DaComponent base_Class='M' failureRate='1'/>"),
            "",
            "«DaComponent» is ignored",
        ),
        (file(&plain, "", "<p:Timing base_Event='a'/>"), "", "«Timing» is ignored"),
        (
            file(&plain, "", "<xmi:Extension><tag name='MTTF' value='5'/></xmi:Extension>"),
            "",
            "outside a stereotype is ignored: `MTTF`",
        ),
        (file(&(plain.clone() + rule), "", ""), "", "is ignored: the DurationConstraint on line"),
        (file(&(plain.clone() + attribute), instance, ""), "", "the default counts: `n`"),
        (
            file(&(plain.clone() + attribute), "", "<p:Input base_Property='n'/>"),
            "",
            "no effect: «Input» on `n`",
        ),
        (with_line("A -> B name=after(5 h)"), "", "waits for nothing: `A -> B`"),
        (with_line("A -> B on=a|kind=internal"), "", "its target is ignored"),
        (
            with_line("A -> B name=go"),
            "uml: {triggers: {go: a, A -> B: b}}",
            "`A -> B` has no effect",
        ),
        (with_line("A -> B"), "uml: {triggers: {A->B: a, A -> B: b}}", "given twice"),
        (with_line("A -> B on=a|guard=x == 0|guard=x == 1"), "", "more than one `guard`"),
    ] {
        assert_mentions(&check(&xmi, notes), &[warning]);
    }
}
