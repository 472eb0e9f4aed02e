//! What an analysis is doing, what each finished stage took, and the request to stop it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::diagnostic::{Error, Result};
use crate::text::printable;

/// A meter reports no smaller share of its task than this.
const GRAIN: f64 = 0.005;

/// A handle on a running analysis, through which another thread can watch it or cancel it. Its
/// clones are handles on the same analysis.
#[derive(Debug, Clone, Default)]
pub struct Progress {
    record: Arc<Mutex<Record>>,
    cancelled: Arc<AtomicBool>,
}

/// The stage that is running, as it stood at one moment.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Activity {
    /// What is being done, for people, such as `exploring`.
    pub stage: String,
    /// The states that the stage has found so far, if it explores.
    pub states: Option<usize>,
    /// The share of the stage that is done, from 0 to 1, where that is known.
    pub share: Option<f64>,
    /// The time since the stage began.
    pub elapsed: Duration,
    /// An estimate of the time that the stage still needs, where its share is known.
    pub remaining: Option<Duration>,
}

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
    /// What is known of each subject.
    known: IndexMap<String, String>,
}

impl Progress {
    /// One that has seen nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The stage that is running, or `None` between stages.
    pub fn activity(&self) -> Option<Activity> {
        let record = self.record();
        let (stage, since) = record.current?;
        let elapsed = since.elapsed();
        let share = record.tasks_done / record.tasks as f64;
        let share = (GRAIN..1.0).contains(&share).then_some(share);
        Some(Activity {
            stage: stage.to_owned(),
            states: (record.states > 0).then_some(record.states),
            share,
            elapsed,
            remaining: share.map(|share| elapsed.mul_f64((1.0 - share) / share)),
        })
    }

    /// The [`activity`](Self::activity) as one line for people.
    pub fn status(&self) -> String {
        let Some(activity) = self.activity() else { return "working".to_owned() };
        let mut line = activity.stage;
        if let Some(states) = activity.states {
            line += &format!(", {states} states");
        }
        if let Some((share, remaining)) = activity.share.zip(activity.remaining) {
            let seconds = remaining.as_secs_f64().ceil();
            line += &format!(", {:.0} %, about {seconds} s left", (100.0 * share).floor());
        }
        line
    }

    /// Asks the work to stop. It soon returns an error of the kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled), and so does any later work with this handle.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// The stages that have finished, in order.
    pub fn stages(&self) -> Vec<Stage> {
        self.record().finished.clone()
    }

    /// What an analysis has established so far, as lines for people. It outlasts a cancellation.
    pub fn known_so_far(&self) -> Vec<String> {
        let line = |(subject, fact)| printable(&format!("{subject}: {fact}")).into_owned();
        self.record().known.iter().map(line).collect()
    }

    /// Sets what is known of a subject. After a cancellation, no figure can be trusted.
    pub(crate) fn publish(&self, subject: String, fact: String) {
        if !self.is_cancelled() {
            self.record().known.insert(subject, fact);
        }
    }

    /// Every loop that can run long calls this. It costs one atomic load.
    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }

    pub(crate) fn cancellation_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.cancelled)
    }

    /// A handle for part of the work, which is cancelled with this one but whose stages nobody sees.
    pub(crate) fn unwatched(&self) -> Self {
        Self { record: Arc::default(), cancelled: self.cancellation_flag() }
    }

    pub(crate) fn begin(&self, name: &'static str) {
        let mut record = self.record();
        let Record { finished, known, .. } = std::mem::take(&mut *record);
        *record =
            Record { current: Some((name, Instant::now())), finished, known, ..Record::default() };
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
        self.record.lock().expect("nothing that holds this lock can panic")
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
