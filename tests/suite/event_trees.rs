//! Event trees: sequences, their frequencies, and totals by end state.

use cutrank::{Loader, Options};

use crate::open_psa::model;
use crate::support::{analyze, assert_close, assert_mentions, text};

/// Power fails with a, or with b if `storm` is set; cooling fails with a or c.
pub fn plant() -> String {
    model(
        "<define-initiating-event name='trip' event-tree='first'><float value='2'/></define-initiating-event>
         <define-initiating-event name='gale' event-tree='first'/>
         <define-rule name='weather'>
           <if><test-initiating-event name='gale'/><set-house-event name='storm'><constant value='true'/></set-house-event></if>
         </define-rule>
         <define-event-tree name='first'>
           <define-functional-event name='P'/>
           <define-sequence name='powered'><event-tree name='second'/></define-sequence>
           <define-sequence name='dark'><attributes><attribute name='end-state' value='damage'/></attributes></define-sequence>
           <define-branch name='lost'><collect-formula><gate name='power'/></collect-formula><sequence name='dark'/></define-branch>
           <initial-state><rule name='weather'/><fork functional-event='P'>
             <path state='up'><collect-formula><not><gate name='power'/></not></collect-formula><sequence name='powered'/></path>
             <path state='down'><branch name='lost'/></path>
           </fork></initial-state>
         </define-event-tree>
         <define-event-tree name='second'>
           <define-functional-event name='C'/>
           <define-sequence name='hot'><attributes><attribute name='end-state' value='damage'/></attributes></define-sequence>
           <initial-state><fork functional-event='C'>
             <path state='down'><collect-formula><or><a/><c/></or></collect-formula><sequence name='hot'/></path>
           </fork></initial-state>
         </define-event-tree>
         <define-fault-tree name='T'>
           <define-gate name='power'><or><a/><and><b/><house-event name='storm'/></and></or></define-gate>
           <define-house-event name='storm'/>
         </define-fault-tree>",
    )
}

#[test]
fn success_branches_are_exact_and_frequencies_add_up_by_end_state() {
    let results = Loader::new()
        .frequency("gale", 0.5)
        .parse("plant.xml", &plant())
        .unwrap()
        .analyze(&Options::new())
        .unwrap();
    let expected = [
        ("power", 0.1, None),
        ("trip.hot", 0.27, Some(2.0)),
        ("trip.dark", 0.1, Some(2.0)),
        ("gale.hot", 0.216, Some(0.5)),
        ("gale.dark", 0.28, Some(0.5)),
    ];
    assert_eq!(results.hazards.len(), expected.len());
    for (hazard, (name, probability, frequency)) in results.hazards.iter().zip(expected) {
        assert_eq!(hazard.name, name);
        assert_close(hazard.results[0].probability, probability, 1e-12, name);
        assert_eq!(
            hazard.results[0].frequency,
            frequency.map(|frequency| frequency * hazard.results[0].probability)
        );
    }
    assert_eq!(results.hazards[1].results[0].cut_sets[0].events, ["c"]);
    assert_close(
        results.end_states[0].results[0].frequency,
        2.0 * 0.37 + 0.5 * 0.496,
        1e-12,
        "damage",
    );
}

#[test]
fn a_total_that_would_lack_a_sequence_is_not_given() {
    let results = analyze(&plant(), Options::new());
    assert!(results.end_states.is_empty());
    assert_mentions(
        &text(&results),
        &["Sequence gale.hot, given gale", "Conditional probability", "Pass --frequency"],
    );
}

#[test]
fn collected_expressions_multiply_along_a_path_and_add_across_paths() {
    let path = |state: &str, factor: f64, rest: &str| {
        format!(
            "<path state='{state}'><collect-expression><float value='{factor}'/></collect-expression>{rest}</path>"
        )
    };
    let inner = format!(
        "<fork functional-event='G'>{}{}</fork>",
        path("x", 0.5, "<sequence name='S'/>"),
        path("y", 0.5, "<sequence name='R'/>")
    );
    let tree = format!(
        "<define-initiating-event name='I' event-tree='E'/><define-event-tree name='E'>
         <define-functional-event name='F'/><define-functional-event name='G'/><define-sequence name='S'/><define-sequence name='R'/>
         <initial-state><fork functional-event='F'>{}{}</fork></initial-state></define-event-tree>",
        path("x", 0.4, "<sequence name='S'/>"),
        path("y", 0.6, &inner)
    );
    assert_close(crate::open_psa::probability(&model(&tree)), 0.7, 1e-12, "S");
}

#[test]
fn walks_that_cannot_be_followed_are_refused() {
    for (right, wrong, part) in [
        (
            "<sequence name='dark'/></define-branch>",
            "<branch name='lost'/></define-branch>",
            "does not end",
        ),
        ("<event-tree name='second'/>", "<event-tree name='first'/>", "does not end"),
        (
            "<rule name='weather'/>",
            "<set-parameter name='p'><float value='1'/></set-parameter>",
            "<set-parameter> is not supported",
        ),
        (
            "name='storm'><constant",
            "name='storm' direction='backward'><constant",
            "direction=\"backward\" is not supported",
        ),
        ("'hot'", "'dark'", "`dark` is defined twice"),
        (
            "<test-initiating-event name='gale'/>",
            "<lt><uniform-deviate><int value='0'/><int value='2'/></uniform-deviate><int value='1'/></lt>",
            "on a deviate",
        ),
        (
            "<define-rule",
            "<define-consequence name='C'><initiating-event name='trip'/><sequence name='cold'/></define-consequence><define-rule",
            "unknown sequence `cold`",
        ),
        ("<branch name='lost'/>", "", "ends without a <sequence>"),
        (
            "<fork functional-event='P'>",
            "<fork functional-event='Q'>",
            "unknown functional-event `Q`",
        ),
    ] {
        assert_mentions(
            &Loader::new()
                .parse("plant.xml", &plant().replace(right, wrong))
                .unwrap_err()
                .to_string(),
            &[part],
        );
    }
}
