//! Ctrl-C while files are being written: the program first clears up, and then ends as it would have.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// Holds signals back until it is dropped.
pub struct Postponed {
    is_over: Arc<AtomicBool>,
    /// 0 until one comes.
    signal: Arc<AtomicUsize>,
}

/// A file that fails once a signal has come.
pub struct Watched<'a, W>(pub W, pub &'a Postponed);

impl Postponed {
    pub fn new() -> io::Result<Self> {
        let postponed = Self { is_over: Arc::default(), signal: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&postponed.is_over))?;
            flag::register_usize(signal, Arc::clone(&postponed.signal), signal as usize)?;
        }
        // With a handler, a limit on the size of files is an error like a full disk.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        Ok(postponed)
    }

    pub fn check(&self) -> io::Result<()> {
        if self.signal.load(SeqCst) == 0 { Ok(()) } else { Err(io::Error::other("interrupted")) }
    }
}

impl Drop for Postponed {
    fn drop(&mut self) {
        self.is_over.store(true, SeqCst);
        if let signal @ 1.. = self.signal.load(SeqCst) {
            _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}

impl<W: Write> Write for Watched<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().and_then(|()| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
