//! A signal that ends the program leaves every file as it was, and one that is ignored stays so.
#![cfg(target_os = "linux")]

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::sync::Arc;

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGXCPU};

use crate::support::Scratch;

/// The program in the midst of writing, after some commands of a shell.
fn writing(setup: &str) -> (Scratch, Child) {
    // Its 2⁴⁰ cut sets keep the program writing until it is stopped, or meets the limit on files.
    let endless =
        "faults:\n  a[k in 1..40]: {probability: 0.1}\n  b[k in 1..40]: {probability: 0.2}
hazards:\n  h: all(a[k] or b[k] for k in 1..40)";
    let scratch = Scratch::with("model.yaml", endless);
    scratch.write("out.csv", "earlier");
    let line = format!(
        "ulimit -c 0; ulimit -f 2000000; {setup} exec \"$0\" analyze model.yaml --limit all -o out.csv"
    );
    let mut shell = Command::new("sh");
    shell.current_dir(scratch.0.path()).args(["-c", &line, env!("CARGO_BIN_EXE_cutrank")]);
    let mut child = shell.spawn().unwrap();
    while scratch.files(".").len() == 2 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    (scratch, child)
}

fn send(signal: i32, child: &Child) {
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
}

#[test]
fn a_signal_leaves_every_file_as_it_was() {
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGALRM, SIGXCPU] {
        // The tests may run with it ignored. A child inherits that, but no handler.
        signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).unwrap();
        let (scratch, mut child) = writing("");
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!((scratch.files(".").len(), &*scratch.read("out.csv")), (2, "earlier"));
    }
}

#[test]
fn a_hang_up_does_not_end_it_under_nohup() {
    let (scratch, mut child) = writing("trap '' HUP;");
    send(SIGHUP, &child);
    let temporary = scratch.0.path().join(&scratch.files(".")[0]);
    let size = || std::fs::metadata(&temporary).expect("it still writes").len();
    let before = size();
    while size() < before + 300_000 {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    send(SIGTERM, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_eq!(scratch.files("."), ["model.yaml", "out.csv"]);
}
