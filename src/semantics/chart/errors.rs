//! The errors that any part of a step can run into.

use crate::diagnostic::{Error, Place};
use crate::expr::DivisionByZero;

/// The most combinations of inputs, of transitions or of orders that one step may have.
pub(super) const MAX_COMBINATIONS: usize = 1 << 20;

pub(super) fn division_error(_: DivisionByZero, place: &Place) -> Error {
    place.error("this divides by zero").help("test the divisor first, as in `x != 0 and 1 / x > 2`")
}

pub(super) fn too_many_branches(place: &Place) -> Error {
    Error::limit(format!("one step has more than {MAX_COMBINATIONS} combinations of branches"))
        .help("let fewer transitions with branches fire together, or join like faults on demand into one")
        .at(place)
}

pub(super) fn too_many(what: &str) -> Error {
    Error::limit(format!("one step has more than {MAX_COMBINATIONS} {what}"))
        .help("narrow the types of inputs, or let regions take their choices one after another")
}
