//! `--data`: figures from a spreadsheet against closed forms, and what is left unmatched.

use crate::support::drawing::{file, region};
use crate::support::{Scratch, assert_close, assert_mentions, by};

const TREE: &str = "mission_times: [1000]\nfaults: {pump: , valve: {probability: 0.5}}\nhazards: {top: pump and valve}";
const CHART: &str = "mission_times: [1000]
components:
  Pump: {faults: {leak: {rate: 1}}, chart: {states: [Up, Down], transitions: [{from: Up, to: Down, after: leak}]}}
instances: {left: Pump, right: Pump}
hazards: {top: in(left.Down) and in(right.Down)}";

fn with(model: &str, data: &str) -> Scratch {
    let scratch = Scratch::with("model", model);
    scratch.write("rates.csv", data);
    scratch
}

fn probability(model: &str, data: &str) -> f64 {
    with(model, data).probability("model --data rates.csv --time 1000")
}

#[test]
fn every_spelling_of_a_rate_gives_the_same_figure() {
    for data in [
        "fault,rate\npump,2e-6",
        "Failure data, edition 3\n\nBasic event;Failure rate [1/h];# Notes\n;;\n pump ;2,0E-06;worn\n",
        "sep=;\nλ (h⁻¹);Name\n0,000002;pump",
        "id\tFIT\npump\t2000",
        "fault,rate_per_hour\n\"pump\",\"2,0E-6\"",
        "fault,rate (per 1e6 h),probability\npump,2,-",
        "fault,rate,unit\npump,0.01752,1/y",
        "fault,rate\npump,2000 FIT",
        "fault,rate\npump,2e-6/h",
        "fault,MTBF (hours)\npump,500000",
        "fault,mttf\npump,3e7 min",
        "Fault;? (FIT)\npump;2000",
        "Fault;Failure rate (10^-6/h)\npump;2",
        "Fault;Rate (f/10⁶ h)\npump;2",
        "Name;Feed;Source;Handbook\n\nFault;FIT rate\npump;2000",
    ] {
        assert_close(probability(TREE, data), 0.5 * by(2e-6, 1000.0), 1e-12, data);
    }
    assert_close(probability(TREE, "fault,rate\npump,1e-6/h"), 0.5 * by(1e-6, 1000.0), 1e-12, "");
    let in_years = format!("time_unit: y\n{TREE}");
    assert_close(
        probability(&in_years, "fault,rate (FIT)\npump,10"),
        0.5 * by(8760e-8, 1000.0),
        1e-12,
        "",
    );
    assert_close(
        probability(TREE, "fault;rate;probability\npump;0,1 per demand\nvalve;;20 %"),
        0.02,
        1e-12,
        "",
    );
}

#[test]
fn every_kind_of_model_takes_it() {
    let (one, both) = (by(1e-3, 1000.0), by(1e-3, 1000.0) * by(2e-3, 1000.0));
    let machine = region("A", "A ;; B ;; A -> B xmi:id=t", "");
    let drawn = file(
        &machine,
        "",
        "<p:Fault base_Transition='t' name='wear' rate='7'/><p:Hazard base_State='B'/>",
    );
    let injected = "variables: {x: {type: bool, init: false}}\nchart: {states: [A]}\ninjections: {flip: {stuck: x, at: true}}\nhazards: {top: x}";
    for (model, rows, expected) in [
        (CHART, "left.leak,1e-3\nright.leak,2e-3", both),
        (injected, "flip,1e-3", one),
        (&drawn, "wear,1e-3", one),
        (crate::open_psa::PLANT, "pump,1e-3\nvalve,2e-3", by(3e-3, 1000.0)),
        ("toplevel T; T pand A B; A lambda=7; B lambda=9;", "A,1e-3\nB,1e-3", one * one / 2.0),
    ] {
        assert_close(probability(model, &format!("fault,rate\n{rows}")), expected, 1e-8, model);
    }
}

#[test]
fn repairs_and_common_causes_take_the_new_rate() {
    for own in ["rate: 1, ", ""] {
        let repaired =
            format!("faults: {{pump: {{{own}repair_rate: 3e-3}}}}\nhazards: {{top: pump}}");
        assert_close(
            probability(&repaired, "fault,rate\npump,1e-3"),
            0.25 * by(4e-3, 1000.0),
            1e-12,
            own,
        );
    }
    let group = "faults: {a: , b: }\ncommon_causes: {g: {members: [a, b], beta: 0.1}}\nhazards: {top: a and b}";
    assert_close(probability(group, "fault,p\na,0.2\nb,0.2"), 0.02 + 0.98 * 0.18 * 0.18, 1e-12, "");
    assert_mentions(
        &with(group, "fault,p\na,0.2\nb,0.3").run("check model --data rates.csv").err,
        &["different distributions"],
    );
}

#[test]
fn components_sources_and_the_file_itself_reach_the_report() {
    let scratch =
        with(TREE, "fault,rate,component,source\npump,1e-6,Feed,\"Handbook, 2020\"\nvalve,,Feed,");
    let results = scratch.json("analyze model --data rates.csv --report report.html");
    let component = &results["hazards"][0]["results"][0]["components"][0];
    assert_eq!(
        (&component["component"], &component["events"]),
        (&"Feed".into(), &serde_json::json!(["pump", "valve"]))
    );
    assert_mentions(
        &scratch.read("report.html"),
        &["Handbook, 2020", "--data rates.csv", "has no figure for 1 fault: `valve`"],
    );
    let exported = scratch.run("export model --data rates.csv --to yaml");
    assert_mentions(&(exported.out + &exported.err), &["1e-6", "Handbook, 2020", "warning:"]);
}

#[test]
fn what_is_left_unmatched_is_reported() {
    let strangers: String = (0..12).map(|k| format!("other{k},1\n")).collect();
    let scratch =
        with(CHART, &format!("fault,rate,notes\nleft.leak,1e-3,new\nright.laek,1e-3\n{strangers}"));
    let expected = [
        "rates.csv:3: the row `right.laek` matches no fault; did you mean `right.leak`?",
        "no fault matches 3 more rows: `other9`, `other10` and `other11`",
        "rates.csv has no row for 1 fault: `right.leak`",
        "the column `notes` is ignored",
    ];
    assert_mentions(&scratch.run("check model --data rates.csv").err, &expected);
    assert_mentions(
        &scratch.json("analyze model --data rates.csv")["warnings"].to_string(),
        &expected,
    );
    let typed = CHART.replace(
        "{faults: {leak: {rate: 1}}",
        "{parameters: {wear: 1}, faults: {leak: {rate: wear}}",
    );
    let run = with(&typed, "fault,rate\nleft.leak,1").run("check model --data rates.csv");
    assert_mentions(&run.err, &["replaces a parameter or a deviate in `left.leak`"]);
    let swept = with(crate::bad_input::TREE, "fault,probability\npump,0.3\nmain-valve,0");
    assert_mentions(
        &swept.run("sweep model --data rates.csv --vary p=0.1,0.2").err,
        &["replaces a parameter or a deviate in `pump`"],
    );
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    let weibull = "faults: {pump: {weibull: {scale: 1, shape: 2}}}\nhazards: {top: pump}";
    let timed = |time: &str| {
        format!(
            "faults: {{pump: {{probability: 'exponential(0.1, {time})'}}}}\nhazards: {{top: pump}}"
        )
    };
    for (model, data, line, reason) in [
        (TREE, "fault,rate\npump,1\npump,2", 3, "given twice, first on line 2"),
        (TREE, "fault,rate,lambda\npump,1,2", 1, "say the same"),
        (TREE, "fault,source,probabilty\npump,a,1", 1, "did you mean `probability`"),
        (TREE, "fault,rate,quantity\npump,1,4", 1, "could be meant to change a figure"),
        (TREE, "fault,rate (ppm)\npump,1", 1, "no known unit"),
        (TREE, "fault,rate,probability\npump,1,0.1", 2, "two figures"),
        (TREE, "fault,rate\npump,1,5E-06", 2, "more cells than the header"),
        (TREE, "fault;FIT\npump;1.200", 2, "thousands separator"),
        (TREE, "fault,FIT\npump,2 per h", 2, "two different units"),
        (TREE, "fault,rate\npump,15 y", 2, "does not suit"),
        (TREE, "fault;FIT (1/h)\npump;1", 1, "two different units"),
        (TREE, "fault;rate (per 106 h)\npump;1", 1, "no known unit"),
        (TREE, "fault;rate;Einheit\npump;5;FIT", 1, "could be meant to change a figure"),
        (TREE, ";years\nfault;mtbf\npump;5", 1, "a row of its own"),
        (TREE, "fault;rate\n;FIT\npump;5", 2, "a row of its own"),
        (TREE, "fault;rate\n[-];1e-6/h\npump;5", 2, "a row of its own"),
        (TREE, "fault;rate\nUnit;1e-6/h\npump;5", 2, "a row of its own"),
        (TREE, "fault;rate\npump;#N/A", 2, "not a finite number"),
        (TREE, "fault;mtbf\npump;1 200", 2, "thousands separator"),
        (TREE, "fault\tmtbf\npump\t87.600", 2, "thousands separator"),
        (TREE, "fault;mtbf\npump;87,600\nvalve;2.5", 2, "thousands separator"),
        (TREE, "fault,FIT,source\npump,2,5", 2, "decimal comma"),
        (&timed("time / 8760"), "fault,rate\npump,1", 2, "one rate cannot describe"),
        (&timed("24"), "fault,rate\npump,1", 2, "one rate cannot describe"),
        (TREE, "fault,rate\npump,-1", 2, "cannot be -1"),
        (TREE, "fault,rate\npump,NaN", 2, "not a finite number"),
        (TREE, "fault,rate\npump,1e400", 2, "not a finite number"),
        (TREE, "fault,mttf\npump,0", 2, "cannot be 0"),
        (TREE, "fault,probability\npump,1.5", 2, "cannot be 1.5"),
        (TREE, "fault,rate\n,1", 2, "names no fault"),
        (CHART, "fault,probability\nleft.leak,0.1", 2, "the chart needs its rate"),
        (weibull, "fault,rate\npump,1", 2, "one rate cannot describe"),
    ] {
        let run = with(model, data).run("check model --data rates.csv");
        assert_eq!(run.status, 2, "{data}");
        assert_mentions(&run.err, &[&format!("rates.csv:{line}:"), reason]);
    }
    assert_mentions(
        &with(TREE, "pump,1e-6").run("check model --data rates.csv").err,
        &["no header"],
    );
    assert_mentions(
        &with(TREE, "fault,rate\nvalve,1").run("check model --data rates.csv").err,
        &["`pump` has no distribution"],
    );
}
