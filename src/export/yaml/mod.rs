//! Models in the YAML format.

mod chart;
mod formulas;
mod syntax;
mod tree;
