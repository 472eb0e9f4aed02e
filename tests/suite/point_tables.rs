//! A table of points follows the rules of failure data.

use crate::support::{Scratch, assert_close, assert_mentions, by};

const SWEEP: &str = "sweep points-model.yaml --points p.csv";

#[test]
fn titles_have_any_case_and_notes_are_passed_over() {
    let scratch = Scratch::with_case("points-model.yaml");
    let expected = 1.0 - (1.0 - by(1e-3, 8760.0) * 0.15) * (1.0 - by(1e-7, 8760.0));
    for (table, warning) in [
        ("X,Y\n0.001,1.5", None),
        ("x,y,Note\n0.001,1.5,base", Some("p.csv:1: the column `Note` names no parameter")),
        ("No.;Y;Remark;x\n1;1,5;;0,001", Some("the column `No.`")),
        ("x,y,,Note\n0.001,1.5,\"1,200 h\"\n0.002,1,see above", Some("column 3 is ignored")),
        ("x,# old x,y\n0.001,0.5,1.5", None),
    ] {
        scratch.write("p.csv", table);
        let found = scratch.json(SWEEP);
        let first = &found["points"][0]["hazards"][0]["results"][0]["probability"];
        assert_close(first.as_f64().unwrap(), expected, 1e-12, table);
        assert_eq!(found["parameters"].as_array().unwrap().len(), 2);
        let warnings = found["warnings"].as_array().unwrap();
        assert_eq!(warnings.len(), usize::from(warning.is_some()), "{warnings:?}");
        warning.iter().for_each(|part| assert_mentions(warnings[0].as_str().unwrap(), &[part]));
    }
}

#[test]
fn a_model_without_values_of_its_own_is_matched_too() {
    let scratch = Scratch::with("t.dft", "param wear; toplevel A; A lambda=wear;");
    scratch.write("p.csv", "Note,Wear\nworn,2");
    let found = scratch.json("sweep t.dft --points p.csv");
    let first = &found["points"][0]["hazards"][0]["results"][0]["probability"];
    assert_close(first.as_f64().unwrap(), by(2.0, 1.0), 1e-12, "");
}

#[test]
fn gaps_and_columns_that_could_be_meant_are_refused() {
    let scratch = Scratch::with_case("points-model.yaml");
    for (table, parts) in [
        ("x,y\nn/a,1.5", ["`n/a` is not a number", "p.csv:2"]),
        ("x,y\n1,1\n1,tbd", ["`tbd` is not a number", "p.csv:3"]),
        ("x,y\n#N/A,1", ["`#N/A` is not a number", "p.csv:2"]),
        ("x,y\n,1", ["no value for `x`", "p.csv:2"]),
        ("x,factor\n1,2", ["cannot set `factor`", "p.csv:1"]),
        ("x,X\n1,2", ["given twice", "p.csv:1"]),
        ("Note,Who\nbase,me", ["no column names a parameter", "p.csv:1"]),
    ] {
        scratch.write("p.csv", table);
        let run = scratch.run(SWEEP);
        assert_eq!(run.status, 2, "{table}");
        assert_mentions(&run.err, &parts);
    }
}
