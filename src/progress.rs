//! What an analysis is doing, and what each finished stage took. No result depends on it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// A meter reports no smaller share of its task than this.
const GRAIN: f64 = 0.005;

/// A window on a running analysis, for another thread. Its clones show the same.
#[derive(Debug, Clone, Default)]
pub struct Progress(Arc<Mutex<Record>>);

/// The size and the time of one finished stage.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Stage {
    /// What was done, for people.
    pub name: String,
    /// The states that it left, if it made any.
    pub states: Option<usize>,
    /// The transitions between them.
    pub transitions: Option<usize>,
    /// The time on the clock.
    pub time: Duration,
}

#[derive(Debug, Default)]
struct Record {
    current: Option<(&'static str, Instant)>,
    states: usize,
    tasks: usize,
    tasks_done: f64,
    finished: Vec<Stage>,
}

impl Progress {
    /// One that has seen nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// One line for people: the stage, the states so far, and the time left where that is known.
    pub fn status(&self) -> String {
        let record = self.record();
        let Some((name, since)) = record.current else { return "working".to_owned() };
        let mut line = name.to_owned();
        if record.states > 0 {
            line += &format!(", {} states", record.states);
        }
        let share = record.tasks_done / record.tasks as f64;
        if (GRAIN..1.0).contains(&share) {
            let left = since.elapsed().as_secs_f64() * (1.0 - share) / share;
            line += &format!(", {:.0} %, about {} s left", (100.0 * share).floor(), left.ceil());
        }
        line
    }

    /// The stages that have finished, in order.
    pub fn stages(&self) -> Vec<Stage> {
        self.record().finished.clone()
    }

    pub(crate) fn begin(&self, name: &'static str) {
        let mut record = self.record();
        let finished = std::mem::take(&mut record.finished);
        *record = Record { current: Some((name, Instant::now())), finished, ..Record::default() };
    }

    pub(crate) fn count(&self, states: usize) {
        self.record().states = states;
    }

    /// `size` is the states and the transitions.
    pub(crate) fn finish(&self, name: impl Into<String>, size: Option<[usize; 2]>) {
        let mut record = self.record();
        let time = record.current.take().map_or(Duration::ZERO, |(_, since)| since.elapsed());
        let [states, transitions] = [0, 1].map(|at| size.map(|size| size[at]));
        record.finished.push(Stage { name: name.into(), states, transitions, time });
    }

    /// Announces tasks of about equal cost, each of which will take a meter.
    pub(crate) fn expect(&self, tasks: usize) {
        self.record().tasks += tasks;
    }

    pub(crate) fn meter(&self) -> Meter<'_> {
        Meter { progress: self, reported: AtomicU64::new(0) }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().expect("nothing that holds this lock can panic")
    }
}

/// How far one task has come. It is complete when this is dropped.
pub(crate) struct Meter<'a> {
    progress: &'a Progress,
    /// The bits of the share.
    reported: AtomicU64,
}

impl Meter<'_> {
    pub fn reach(&self, share: f64) {
        let before = f64::from_bits(self.reported.load(Ordering::Relaxed));
        if share >= 1.0 || (share - before).abs() >= GRAIN {
            self.reported.store(share.to_bits(), Ordering::Relaxed);
            self.progress.record().tasks_done += share - before;
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.reach(1.0);
    }
}
