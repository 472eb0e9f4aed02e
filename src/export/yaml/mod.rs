//! Models in the YAML format.

mod chart;
pub(super) mod formulas;
mod syntax;
mod tree;
