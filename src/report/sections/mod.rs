//! What the report of an analysis says. `outline` puts the sections in order, and each other file
//! makes the tables and sentences of one subject.

mod advice;
mod cut_sets;
mod disagreements;
mod distributions;
mod failure_effects;
mod fits;
mod importance;
mod methods;
mod notes;
pub(super) mod outline;
pub(super) mod probabilities;
mod record;
mod safety_integrity;
mod scenarios;
mod single_points;
mod statechart;
mod summary;
mod uncertainty;
pub(super) mod verdicts;
