//! Every reader, on files as editors and spreadsheets save them.

use crate::support::drawing::{file, region};
use crate::support::{Scratch, assert_close, assert_mentions, by};

const YAML: &str = "faults:\n  'NAME':\n    rate: NUMBER\nhazards:\n  top: (`NAME`)\n";
const CHART: &str = "faults: {NAME: {rate: NUMBER}}\nhazards: {top: in(NAME)}
chart:\n  states: [Up, NAME]\n  transitions:\n    - {from: Up, to: NAME, after: NAME}\n";
const JSON: &str =
    "{\n\t\"faults\": {\"NAME\": {\"rate\": NUMBER}},\n\t\"hazards\": {\"top\": \"`NAME`\"}\n}\n";
const OPEN_PSA: &str = "<opsa-mef>\n<define-fault-tree name='t'>\n\t<define-gate name='top'><basic-event name='NAME'/></define-gate>
<define-basic-event name='NAME'><exponential><float value='NUMBER'/><system-mission-time/></exponential></define-basic-event>
</define-fault-tree>\n</opsa-mef>\n";
const GALILEO: &str = "toplevel \"top\";\n\"top\"\tor \"NAME\";\n\"NAME\" lambda=NUMBER;\n";
const AADL: &str = "package p\npublic annex EMV2 {**\n\terror behavior b events NAME: error event; -- one
states Up: initial state; Down: state;\ntransitions Up -[NAME]-> Down;\nproperties
EMV2::OccurrenceDistribution => [ProbabilityValue => NUMBER; Distribution => Poisson;] applies to NAME;
end behavior; **};\nend p;\n";
const PARAMETER: &str = "parameters: {NAME: 1}\nfaults: {a: {rate: (`NAME`)}}\nhazards: {top: a}";

const NAMES: [&str; 9] =
    ["On", "Off", "No", "Null", "1", "main valve", "main-valve", "Überdruck", "насос_弁"];

fn xmi() -> String {
    let applied =
        "<p:Fault base_Transition='t' name='NAME' rate='NUMBER'/><p:Hazard base_State='B'/>";
    file(&region("A", "A ;; B ;; A -> B xmi:id=t", ""), "", applied)
}

/// A sample of each reader's format, with the command that reads it from `file`, and the model that that needs.
pub fn samples() -> Vec<(String, &'static str, &'static str)> {
    let models = [YAML, CHART, JSON, OPEN_PSA, GALILEO, AADL, &xmi()]
        .map(|text| (text.to_owned(), "analyze file", ""));
    let own = r#"{"format": 1, "time_unit": "h", "scheduler": "timed", "hazards": [{"name": "top",
"results": [{"time": 1, "probability": NUMBER, "relative_error": 1e-5, "importance": [],
"cut_sets": [{"events": ["NAME"], "probability": NUMBER}]}]}]}"#;
    let report = "<?xml version='1.0'?>\n<report><results>\n<sum-of-products name='top' probability='NUMBER'>
<product order='1' probability='NUMBER'><basic-event name='NAME'/></product>\n</sum-of-products></results></report>\n";
    let open_fta = "Probabilities Analysis\n======================\nTree : t.fta\nMinimal cut set probabilities :\n  1  NAME  COMMA\nExact value : NUMBER\n";
    let (data, compare) = ("analyze model --data file", "compare model --with file");
    let others = [
        ("fault,rate\nNAME,NUMBER\n", data, YAML),
        ("Failure data\n\nfault;rate\n;\nNAME;COMMA\n", data, YAML),
        ("NAME\nNUMBER\n", "sweep model --points file", PARAMETER),
        ("Study of wear;\n\nNAME;\nCOMMA;\n", "sweep model --points file", PARAMETER),
        ("Cut sets of top\n\nEvent;Probability\nNAME;COMMA\n", compare, YAML),
        (own, compare, YAML),
        (report, compare, YAML),
        (open_fta, compare, YAML),
    ];
    models
        .into_iter()
        .chain(others.map(|(text, command, model)| (text.to_owned(), command, model)))
        .collect()
}

pub fn filled(text: &str, name: &str, number: &str) -> String {
    text.replace("NAME", name).replace("NUMBER", number).replace("COMMA", &number.replace('.', ","))
}

/// The results without the warnings. The model has another rate than the file, unless the two are compared.
#[track_caller]
fn results(bytes: &[u8], command: &str, model: &str, name: &str) -> serde_json::Value {
    let scratch = Scratch::with("file", bytes);
    scratch.write(
        "model",
        filled(model, name, if command.starts_with("compare") { "1.5e-6" } else { "1" }),
    );
    let mut found = scratch.json(&format!("{command} --time 1"));
    found["warnings"].take();
    found
}

#[test]
fn encodings_line_ends_and_spaces_change_nothing() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    for (text, command, model) in samples() {
        let text = filled(&text, "Überdruck", "1.5E-06");
        let mut variants = vec![
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', " \t\n\n").into_bytes(),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
            utf16(&text, u16::to_le_bytes),
            latin(&text),
        ];
        if text.starts_with('<') && !text.starts_with("<?") {
            let declared =
                |encoding: &str| format!("<?xml version='1.0' encoding='{encoding}'?>\n{text}");
            let roman = latin(&declared("macintosh").replace('Ü', "\u{86}"));
            variants.extend([
                latin(&declared("ISO-8859-1")),
                roman,
                utf16(&declared("UTF-16"), u16::to_le_bytes),
            ]);
        }
        let clean = results(text.as_bytes(), command, model, "Überdruck");
        for (number, bytes) in variants.iter().enumerate() {
            assert_eq!(
                results(bytes, command, model, "Überdruck"),
                clean,
                "variant {number} of\n{text}"
            );
        }
    }
}

#[test]
fn any_name_and_any_spelling_of_a_number_is_read() {
    for (text, command, model) in samples() {
        for (name, number) in
            NAMES.into_iter().zip(["1.5E-06", "15e-7", "0.0000015"].into_iter().cycle())
        {
            // These formats have no way to write such a name, and under a title a number is a value.
            let is_word = name.starts_with(char::is_alphabetic) && !name.contains([' ', '-']);
            if !is_word && (text == AADL || text.starts_with("Probabilities"))
                || name == "1" && text.starts_with("Study")
            {
                continue;
            }
            let found = results(filled(&text, name, number).as_bytes(), command, model, name);
            let hazards = if command.starts_with("sweep") {
                &found["points"][0]["hazards"]
            } else {
                &found["hazards"]
            };
            if command.starts_with("compare") {
                assert_eq!(found["agrees"], true);
                continue;
            }
            let mission = &hazards[0]["results"][0];
            assert_close(
                mission["probability"].as_f64().unwrap(),
                by(1.5e-6, 1.0),
                1e-8,
                (name, &text),
            );
            assert!(
                model == PARAMETER
                    || mission["cut_sets"][0]["events"][0].as_str().unwrap().ends_with(name)
            );
        }
    }
}

#[test]
fn a_decimal_comma_outside_a_spreadsheet_is_named() {
    for text in [YAML, CHART, OPEN_PSA, GALILEO, AADL, &xmi()] {
        let run = Scratch::with("file", filled(text, "a", "1,5E-06")).run("check file");
        assert_eq!(run.status, 2, "{text}");
        assert_mentions(&run.err, &["file:", "decimal point"]);
    }
}

#[test]
fn repeated_and_unknown_keys_are_refused() {
    for (text, old, new, reason) in [
        (JSON, "\"rate\"", "\"rate\": 2, \"rate\"", "given twice"),
        (JSON, "\"rate\"", "\"colour\": 2, \"rate\"", "unknown key `colour`"),
        (OPEN_PSA, "value=", "value='2' value=", "already defined"),
        (OPEN_PSA, "value=", "colour='2' value=", "no attribute `colour`"),
        (OPEN_PSA, "<exponential>", "<colour/><exponential>", "holds 2 elements"),
        (YAML, "rate: NUMBER", "<<: {rate: 1}\n    <<: {rate: 2}", "given twice"),
        (
            OPEN_PSA,
            "<exponential>",
            "<attributes><attribute name='source' value='a'/><attribute name='source' value='b'/></attributes><exponential>",
            "given twice",
        ),
        (GALILEO, "lambda", "lambda=2 lambda", "given twice"),
        (GALILEO, "lambda", "colour=2 lambda", "unknown attribute `colour`"),
        (AADL, "[ProbabilityValue", "[ProbabilityValue => 2; ProbabilityValue", "give it once"),
        (AADL, "[ProbabilityValue", "[Distribution => Fixed; ProbabilityValue", "given twice"),
        (AADL, "[ProbabilityValue", "[Colour => 2; ProbabilityValue", "`Colour` is not supported"),
        (&xmi(), "rate=", "colour='2' rate=", "no tag `colour`"),
        (&xmi(), "rate='NUMBER'/>", "rate='1'><rate>2</rate></p:Fault>", "given twice"),
    ] {
        let run =
            Scratch::with("file", filled(&text.replace(old, new), "a", "1")).run("check file");
        assert_eq!(run.status, 2, "{new}");
        assert_mentions(&run.err, &["file:", reason]);
    }
}

#[test]
fn a_table_of_points_may_have_a_title() {
    let scratch = Scratch::with(
        "model",
        "parameters: {p: 0.5, q: 0.5, 1: 1}\nfaults: {a: {probability: p * q}}\nhazards: {top: a}",
    );
    for points in [
        "Study 3\np,q\n0.1,0.2\n",
        ",p,q\n,0.1,0.2\n",
        "Study, draft;;\n;;\np;q;\n0,1;0,2;\n",
        "Study: wear\n\np\n0,04\n",
        "p,q,1\n0.1,0.2,3\n",
    ] {
        scratch.write("points.csv", points);
        let found = scratch.json("sweep model --points points.csv");
        assert_close(
            found["points"][0]["hazards"][0]["results"][0]["probability"].as_f64().unwrap(),
            0.02,
            1e-12,
            points,
        );
    }
}

#[test]
fn a_lone_null_is_a_name_where_a_list_may_stand() {
    for text in [
        "faults: {a: {rate: 1}, Null: {rate: 0}}\ndependencies: {d: {trigger: a, fails: Null}}\nhazards: {top: Null}",
        "faults: {a: {rate: 1}}\nevents: Null\nhazards: {top: in(C)}\nchart:\n  states: {A: , B: Null, C: {entry: Null}}
  transitions: [{from: A, to: B, after: a, do: send Null}, {from: B, to: C, on: Null}]",
        "faults: {पम्प: {rate: 1}}\nhazards: {top: पम्प}",
    ] {
        assert_close(Scratch::with("m", text).probability("m --time 1"), by(1.0, 1.0), 1e-8, text);
    }
}

#[test]
fn no_row_of_other_results_is_dropped() {
    let scratch = Scratch::with(
        "model",
        "faults: {1: {probability: 0.1}, 2: {probability: 0.2}, 3: {probability: 0.3}}\nhazards: {top: (`1` or `2` and `3`)}",
    );
    for (rows, status) in [
        ("1,0.1\n2 3,0.06", 0),
        ("1,0.1\n2 3,0.06\n3,0.3", 1),
        ("Top event,0.9\nTop event,0.154", 2),
    ] {
        scratch.write("theirs", rows);
        assert_eq!(scratch.run("compare model --with theirs").status, status, "{rows}");
    }
}
