//! What the work on a statechart may use.

use crate::progress::Progress;

pub(crate) const MEGABYTE: usize = 1 << 20;

#[derive(Debug, Clone)]
pub(crate) struct Resources {
    pub max_states: usize,
    pub max_bytes: usize,
    pub reduces: bool,
    pub progress: Progress,
}

impl Default for Resources {
    fn default() -> Self {
        Self {
            max_states: 20_000_000,
            max_bytes: 8000usize.saturating_mul(MEGABYTE),
            reduces: true,
            progress: Progress::new(),
        }
    }
}
