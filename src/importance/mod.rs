//! The classical importance measures, for faults and for components. `docs/analyses/measures.md` defines
//! them.
//!
//! A component has failed when at least one of its faults has. With that, each measure has one
//! formula, and a fault is a component of one.

mod classical;
mod measure;
mod over_time;
pub(crate) mod quadrature;

pub(crate) use classical::{ScoreRequest, scores};
pub use measure::{Figure, Measure};
pub(crate) use over_time::{Integrator, OverTime, breaks, cut_set_completions};
