//! The step semantics of statecharts, as `docs/modelling/semantics.md` states them.
//!
//! A chart is first compiled ([`compiled`], [`branch`], [`layout`]). [`stepper`] and [`time`] then
//! decide which transitions fire, and [`fire`] works out what that does. [`incremental`] does the
//! same for simulation, at a cost that does not grow with the chart.

mod actions;
mod branch;
mod compiled;
mod describe;
mod errors;
mod events;
mod field;
mod fire;
mod footprint;
mod history;
mod incremental;
mod layout;
mod liveness;
mod lumping;
mod priority;
mod probabilistic;
mod step;
mod stepper;
mod system;
mod time;
mod warnings;

pub(crate) use compiled::CompiledChart;
pub(crate) use incremental::{ChartSimulator, Dependencies};
pub(crate) use lumping::{LumpedStepper, Lumping, Marks};
pub(crate) use stepper::ChartStepper;
