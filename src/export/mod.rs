//! Models written for other tools.

mod dot;

pub use dot::Drawing;
