//! Boolean functions of independent events: exact probabilities and minimal cut sets.
//!
//! A [`Formula`] is simplified and split into independent modules. Each module gets a BDD, kept
//! flat in a [`Diagram`], and a ZBDD of its minimal cut sets, kept flat in a [`Family`]. Nothing
//! here lists cut sets to count, sum or rank them.

mod bdd;
mod build;
mod count;
mod diagram;
mod family;
mod formula;
mod involvement;
mod modules;
mod order;
mod ranking;
mod sensitivity;
mod simplify;
mod table;
mod zbdd;

use crate::diagnostic::Error;
pub(crate) use diagram::{Diagram, Valuation};
pub(crate) use family::Family;
pub(crate) use formula::{Formula, Literal};
pub(crate) use involvement::Involvement;
pub(crate) use sensitivity::{Estimate, Sensitivity};

/// A variable of a module: an event, or, numbered after the events, a smaller module.
type Slot = u32;

/// A diagram ran out of its budget.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exhausted;

impl From<Exhausted> for Error {
    fn from(_: Exhausted) -> Self {
        Error::limit("the decision diagram of this tree is too large")
            .help("analyse its branches as hazards of their own, or use --max-order")
    }
}

/// Runs work that recurses once per variable of a module, on a stack that is sized for it.
fn with_stack_for<R: Send>(variables: usize, work: impl FnOnce() -> R + Send) -> R {
    const FIT_ANY_STACK: usize = 1000;
    const BYTES_PER_VARIABLE: usize = 1024;
    if variables <= FIT_ANY_STACK {
        return work();
    }
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size((1 << 20) + variables * BYTES_PER_VARIABLE);
        let handle = thread.spawn_scoped(scope, work).expect("the system can start a thread");
        handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
