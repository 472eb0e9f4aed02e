//! What an AADL file says is used, refused, or named in a warning.

use cutrank::{Model, Warning};

use crate::aadl::device;
use crate::support::{Scratch, assert_close, assert_mentions, by, case, warnings};

#[test]
fn a_point_that_goes_in_and_out_has_two_ports() {
    let scratch = Scratch::with_case("in-out-point.aadl");
    scratch.write("open.yaml", case("in-out-point.yaml"));
    assert_mentions(
        &scratch.run("check open.yaml").err,
        &["does not give `net_ServiceOmission_in`"],
    );
    scratch.write(
        "m.yaml",
        "imports: [in-out-point.aadl]\nhazards: {down: second.net_ServiceOmission}\ninstances:
  first: {type: node, net_ServiceOmission_in: false}
  second: {type: node, net_ServiceOmission_in: first.net_ServiceOmission}",
    );
    assert_close(scratch.probability("m.yaml --time 1000"), by(2e-6, 1000.0), 1e-8, "either fails");
}

#[test]
fn a_property_that_bears_on_a_figure_is_named_with_its_line() {
    for (name, warning) in [
        ("duration-distribution.aadl", ":25: the property `DurationDistribution`"),
        ("exposure-period.aadl", ":9: the property `ExposurePeriod`"),
        (
            "contained-occurrence.aadl",
            ":31: the property `OccurrenceDistribution` for a subcomponent",
        ),
        (
            "architecture.aadl",
            ":25: the subcomponents and composite error behavior of `station.twin` are not used",
        ),
    ] {
        assert_mentions(&warnings(name, &case(name)), &[warning]);
    }
}

#[test]
fn a_contained_occurrence_is_named_even_if_only_the_part_is_imported() {
    let annex = case("contained-occurrence.aadl");
    let core = case("architecture.aadl").replace(
        "left: device pump;",
        "left: device pump {EMV2::OccurrenceDistribution => [ProbabilityValue => 1.0e-3; Distribution => Poisson;];};",
    );
    for (text, warning) in
        [(annex, "for a subcomponent is ignored"), (core, "outside an error behaviour is ignored")]
    {
        let scratch = Scratch::with("p.aadl", text);
        scratch.write(
            "m.yaml",
            "imports: [p.aadl]\ninstances: {left: pump}\nhazards: {h: in(left.FailStop)}",
        );
        assert_mentions(&scratch.run("check m.yaml").err, &[warning]);
    }
}

#[test]
fn only_descriptions_pass_in_silence() {
    let read = |properties: &str| {
        let text = device("Up -[e or f]-> Down; Down -[r]-> Up;", properties);
        let scratch = Scratch::with("p.aadl", text);
        scratch.write("m.yaml", "imports: [p.aadl]\ninstances: {u: d}\nhazards: {h: in(u.Down)}");
        let model = Model::load(scratch.0.path().join("m.yaml")).unwrap();
        model.warnings().iter().map(Warning::to_string).collect::<String>()
    };
    assert_eq!(
        read(
            "EMV2::Severity => 1 applies to Down; ARP4761::Hazards => ([failure => \"x\";]) applies to Down;"
        ),
        ""
    );
    for (properties, warning) in [
        ("EMV2::TransientFailureRatio => 0.9 applies to e;", "`TransientFailureRatio`"),
        ("Own::Coverage => 0.9 applies to e;", "`Coverage`"),
        ("use mappings p::m;", "mappings of error types"),
        (
            "EMV2::OccurrenceDistribution => [OccurrenceRate => 1; Distribution => Poisson;] applies to ^a@e, g;",
            "no transition waits for the occurrence of `g`",
        ),
    ] {
        assert_mentions(&read(properties), &[warning]);
    }
}

#[test]
fn nothing_takes_the_place_of_a_namesake_by_accident() {
    let plain = device("Up -[e]-> Down;", "");
    for (text, reason) in [
        (
            plain.replace("use behavior p::B;", "use behavior p::B; use behavior p::B;"),
            "given twice",
        ),
        (
            plain.replace("z {Lost};", "z {a_b}; Odd -[]-> z_a {b};"),
            "would both be the port `z_a_b`",
        ),
    ] {
        assert_mentions(&Scratch::with("p.aadl", text).run("check p.aadl").err, &[reason]);
    }
}

#[test]
fn an_heir_replaces_a_propagation_of_the_same_name() {
    let heir = "end d; device h extends d annex EMV2 {** component error behavior propagations lost: Odd -[]-> z {Lost}; end component; **}; end h;";
    let text = device("Up -[e]-> Down; Up -[f]-> Odd;", "")
        .replace("propagations Down", "propagations lost: Down");
    let scratch = Scratch::with("p.aadl", text.replace("end d;", heir));
    scratch.write("m.yaml", "imports: [p.aadl]\ninstances: {u: h}\nhazards: {h: u.z_Lost}");
    assert_close(scratch.probability("m.yaml --time 1"), 0.6 * by(5.0, 1.0), 1e-8, "f comes first");
}
