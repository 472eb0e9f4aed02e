//! The engine for statecharts: the LTS of each hazard, its minimal cut sets, and a uniform CTMDP
//! (Böde, Peikenkamp, Rakow and Wischmeyer, 2008).

mod check;
mod demands;
mod engine;
mod exploration;
pub(super) mod fits;
mod hazard;
mod large;
pub(super) mod lifetime;
mod lint;
mod probabilities;
pub(super) mod questions;
mod rate_response;
mod reachable;
mod sampled_chart;
mod selection;
mod simulation;
mod trials;

pub(super) use engine::StatechartEngine;
