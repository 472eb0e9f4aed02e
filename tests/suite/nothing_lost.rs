//! Outputs are written whole or not at all, and never over an input.
#![cfg(unix)]

use std::process::Stdio;

use crate::support::{Scratch, assert_mentions};

const EVERYTHING: &str = "analyze model.yaml -o out.txt --report report.html --charts new/charts";

#[test]
fn a_full_disk_leaves_every_file_as_it_was() {
    let scratch = Scratch::with_copy_of("models/odometer.yaml");
    scratch.write("out.txt", "earlier");
    scratch.write("report.html", "earlier");
    let run = scratch.run_after("ulimit -f 20", EVERYTHING);
    assert_eq!(run.status, 3);
    assert_mentions(&run.err, &["cannot write report.html"]);
    assert_eq!(scratch.files("."), ["model.yaml", "out.txt", "report.html"]);
    assert_eq!([scratch.read("out.txt"), scratch.read("report.html")], ["earlier"; 2]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_no_success() {
    let scratch = Scratch::with_copy_of("trees/circuit.yaml");
    for arguments in
        ["analyze model.yaml -o /dev/full", "analyze model.yaml > /dev/full", "new > /dev/full"]
    {
        let run = scratch.run_after("true", arguments);
        assert_eq!(run.status, 3, "{arguments}");
        assert_mentions(&run.err, &["No space left"]);
    }
}

#[test]
fn no_input_is_replaced_under_any_name() {
    let scratch =
        Scratch::with("model.yaml", "imports: [part.yaml]\nparameters: {p: 0.1}\nhazards: {h: a}");
    let inputs = [
        ("part.yaml", "faults: {a: {probability: p}}"),
        ("rates.csv", "fault,source\na,b"),
        ("points.csv", "p\n0.2"),
        ("theirs.csv", "a,0.1"),
    ];
    inputs.iter().for_each(|(name, text)| scratch.write(name, text));
    std::os::unix::fs::symlink("part.yaml", scratch.0.path().join("link")).unwrap();
    for arguments in [
        "analyze model.yaml -o ./part.yaml",
        "analyze model.yaml -o link",
        "analyze model.yaml --data rates.csv -o rates.csv",
        "export model.yaml --to yaml -o part.yaml",
        "sweep model.yaml --points points.csv -o points.csv",
        "compare model.yaml --with theirs.csv -o theirs.csv",
    ] {
        let run = scratch.run(arguments);
        assert_eq!(run.status, 2, "{arguments}");
        assert_mentions(&run.err, &["it is an input"]);
    }
    inputs.iter().for_each(|(name, text)| assert_eq!(scratch.read(name), *text));
}

#[test]
fn a_closed_pipe_is_quiet() {
    let scratch = Scratch::with_copy_of("models/heater.yaml");
    let closed = || std::io::pipe().unwrap().1;
    for arguments in
        ["analyze model.yaml", "export model.yaml --to dot", "schema", "completions zsh", "--help"]
    {
        let output = scratch.command(arguments).stdout(closed()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{arguments}");
    }
    for (arguments, status) in [
        ("analyze model.yaml --stats", 0),
        ("export model.yaml --to prism --time 1 --time-step 1e-3", 0),
        ("check none", 2),
    ] {
        let ended = scratch.command(arguments).stdout(Stdio::null()).stderr(closed()).status();
        assert_eq!(ended.unwrap().code(), Some(status), "{arguments}");
    }
}
