//! Ctrl-C during the work: the program prints what is known so far, and then ends as it would have.

use std::io::{Write, stderr};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use cutrank::Progress;
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

use super::interruption::{is_deferring, is_ignored};

const POLLING: Duration = Duration::from_millis(25);

/// A handler cannot be taken back, so the thread that watches for the signal stays until the end.
pub fn report_if_interrupted<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    let (has_come, is_working) =
        (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(true)));
    let watch = {
        let (progress, has_come, is_working) =
            (progress.clone(), has_come.clone(), is_working.clone());
        move || {
            while !has_come.load(SeqCst) || is_deferring() {
                std::thread::sleep(POLLING);
            }
            if is_working.load(SeqCst) {
                _ = stderr().write_all(known_so_far(&progress).as_bytes());
            }
            _ = low_level::emulate_default_handler(SIGINT);
        }
    };
    if !is_ignored(SIGINT) && std::thread::Builder::new().spawn(watch).is_ok() {
        _ = flag::register(SIGINT, Arc::clone(&has_come));
    }
    let found = work();
    // No result may be written once the signal has come.
    while has_come.load(SeqCst) {
        std::thread::sleep(POLLING);
    }
    is_working.store(false, SeqCst);
    found
}

/// It goes to standard error, so that it cannot pass for a result in a file.
fn known_so_far(progress: &Progress) -> String {
    let lines = progress.known_so_far();
    let lead = if lines.is_empty() { "Nothing is known yet." } else { "Known so far:" };
    let lines: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    format!("\nInterrupted while {}. {lead}\n{lines}", progress.status())
}
