//! One engine for each kind of model, behind the trait [`Engine`].
//!
//! The commands in `analysis` are written once against that trait, and never ask which kind of
//! model they have. `select` picks the engine, and `capabilities` lists what each kind cannot do.
//! A feature that is added to a command therefore reaches all three kinds, or fails to compile.

mod cache;
mod capabilities;
pub(crate) mod common;
mod dynamic_tree;
mod interface;
mod options;
mod select;
mod statechart;
mod static_tree;
mod study;
mod time_dependence;

pub(crate) use cache::Cache;
pub(crate) use capabilities::Feature;
pub(crate) use interface::{
    Engine, Evidence, RateResponse, SENSITIVITY_PRECISION, Screening, Solved, SolvedHazard, Trial,
};
pub use options::{EngineChoice, Options};
pub(crate) use statechart::fits::description::{
    describe as describe_fits, warnings as fit_warnings,
};
pub(crate) use study::{Study, product};
