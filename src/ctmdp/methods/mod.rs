//! The methods of transient analysis, which give the probability of the hazard within a mission.
//!
//! Every method works backwards from the end of the mission. It computes the *value* of each state:
//! the probability of reaching the hazard from there in the time that is left. Time is measured in
//! expected jumps of the uniformised process.
//!
//! A [`Task`] states one problem, `selection` picks a method for it, and each other file is a
//! method.

mod chebyshev;
mod implicit_euler;
mod runge_kutta;
mod selection;
mod task;
#[cfg(test)]
mod tests;
mod time_abstract;
pub(super) mod timed_uniformisation;
mod uniformisation;

pub(super) use selection::{is_small_and_stiff, solve};
pub(super) use task::{Task, most_bytes};
