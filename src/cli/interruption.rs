//! Ctrl-C, a hang-up or the like while files are being written: the program first clears up, and then ends
//! as it would have.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use signal_hook::consts::signal::*;
use signal_hook::{flag, low_level};

/// The signals from outside that end a program.
#[cfg(unix)]
const ENDING: &[i32] =
    &[SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGXCPU];
#[cfg(not(unix))]
const ENDING: &[i32] = &[SIGINT, SIGTERM];

/// Set once signals are held back. From then on, [`DeferredSignals`] sees to each of them.
static IS_DEFERRING: AtomicBool = AtomicBool::new(false);

pub fn is_deferring() -> bool {
    IS_DEFERRING.load(SeqCst)
}

pub fn is_ignored(signal: i32) -> bool {
    ignored_signals() >> (signal - 1) & 1 == 1
}

/// Holds signals back until it is dropped.
pub struct DeferredSignals {
    is_over: Arc<AtomicBool>,
    /// The number of the signal that has come, or 0.
    signal: Arc<AtomicUsize>,
}

/// A file that fails once a signal has come.
pub struct InterruptibleWriter<'a, W> {
    pub inner: W,
    pub signals: &'a DeferredSignals,
}

impl DeferredSignals {
    pub fn new() -> io::Result<Self> {
        let signals = Self { is_over: Arc::default(), signal: Arc::default() };
        let ignored = ignored_signals();
        IS_DEFERRING.store(true, SeqCst);
        for &signal in ENDING.iter().filter(|&signal| ignored >> (signal - 1) & 1 == 0) {
            flag::register_conditional_default(signal, Arc::clone(&signals.is_over))?;
            flag::register_usize(signal, Arc::clone(&signals.signal), signal as usize)?;
        }
        // With a handler, a limit on the size of files is an error like a full disk.
        #[cfg(unix)]
        flag::register(SIGXFSZ, Arc::default())?;
        Ok(signals)
    }

    pub fn check(&self) -> io::Result<()> {
        if self.signal.load(SeqCst) == 0 { Ok(()) } else { Err(io::Error::other("interrupted")) }
    }
}

/// The signals that the caller has set to be ignored, as `nohup` does: signal n is bit n - 1. A handler
/// would bring them back.
fn ignored_signals() -> u64 {
    const HANG_UP: u64 = 1;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    // Only Linux offers this mask without unsafe code. Elsewhere, assume `nohup` unless the output
    // goes to a terminal.
    let guess = || if io::stdout().is_terminal() { 0 } else { HANG_UP };
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or_else(guess)
}

impl Drop for DeferredSignals {
    fn drop(&mut self) {
        self.is_over.store(true, SeqCst);
        if let signal @ 1.. = self.signal.load(SeqCst) {
            _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}

impl<W: Write> Write for InterruptibleWriter<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.signals.check()?;
        self.inner.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
