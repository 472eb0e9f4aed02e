//! The state space of a model: how it is explored, reduced and searched for minimal cut sets.
//!
//! [`Lts`] is the compact form that the solvers use, without the steps that take no time.
//! [`graph::Graph`] keeps every step, and serves whatever is shown to people.
//! A [`Truncation`] is the likely part of a state space that is too large, taken from a [`LazyLts`].

pub(crate) mod cut_sets;
mod diagnostics;
mod expansion;
mod explore;
mod fault_sets;
pub(crate) mod graph;
mod interner;
mod lazy;
mod loops;
pub(crate) mod monitors;
mod product;
mod reduce;
mod scaling;
mod size;
mod state_store;
#[cfg(test)]
mod tests;
pub(crate) mod trace;
mod transition_system;
mod truncation;
pub(crate) mod witness;

pub(crate) use explore::{explore, explore_from, probe};
pub(crate) use fault_sets::{FaultSets, SetId};
pub(crate) use lazy::LazyLts;
pub(crate) use size::estimated_states;
pub(crate) use state_store::StateStore;
pub(crate) use transition_system::{ChoiceId, CutSet, Edge, HAZARD, Lts, Outcome, StateId};
pub(crate) use truncation::{Goal, MOST_WANTED, SizeLimit, Truncation};
