//! Boolean functions of independent events: exact probabilities and minimal cut sets.
//!
//! A [`Formula`] is simplified and split into independent modules. Each module gets a binary
//! decision diagram (BDD), and a zero-suppressed one (ZBDD) of its minimal cut sets. The finished
//! BDDs are stored flat in a [`Diagram`], and the ZBDDs in a [`Family`]. Cut sets are counted,
//! summed and ranked on the diagram, without being listed.
//!
//! | Job | Files |
//! |---|---|
//! | The formula | `formula`, `simplify`, `modules` |
//! | The kernel | `table`, `apply`, `zbdd`, `stack`, `error` |
//! | Building a diagram | `build`, `order`, `gates` |
//! | Probabilities and their derivatives | `diagram`, `sensitivity`, `frequency`, `fussell_vesely` |
//! | Cut sets | `family`, `prime_implicants`, `count`, `ranking`, `listing`, `membership`, `approximations` |
//! | Bounds for a tree that is too large | `pruning`, `relaxation` |

mod apply;
mod approximations;
mod build;
mod count;
mod diagram;
mod error;
mod family;
mod formula;
mod frequency;
mod fussell_vesely;
mod gates;
mod listing;
mod membership;
mod modules;
mod order;
mod prime_implicants;
mod pruning;
mod ranking;
mod relaxation;
mod sensitivity;
mod simplify;
mod stack;
mod table;
#[cfg(test)]
mod tests;
mod zbdd;

pub(crate) use diagram::{Diagram, Valuation};
pub(crate) use family::Family;
pub(crate) use formula::{Formula, Literal};
pub(crate) use frequency::{Dual, Frequency, TIMES};
pub(crate) use fussell_vesely::FussellVesely;
pub(crate) use listing::Listing;
pub(crate) use sensitivity::{NoisyValue, Sensitivity};
pub(crate) use table::{Budget, Exhausted};
