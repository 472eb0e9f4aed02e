//! A checked statechart.

mod cone;
mod data;
mod delay;
pub(crate) mod modules;
mod state;
mod statechart;
pub(crate) mod symmetry;
mod transition;

pub(crate) use data::{Domain, Input, Variable};
pub(crate) use delay::{Clock, Delay, DelayDistribution, Interrupted};
pub(crate) use state::{History, State, StateKind, lineage};
pub(crate) use statechart::{Chart, Condition, Event, Rules};
pub(crate) use transition::{Branch, Transition, Trigger};
