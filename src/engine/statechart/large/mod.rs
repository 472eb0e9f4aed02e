//! Statecharts whose state space is too large to build. `docs/analyses/large-models.md` describes
//! the methods.
//!
//! | Job | Files |
//! |---|---|
//! | A figure, exact or bounded | `bracket` |
//! | Independent parts | `modules`, `first_passage` |
//! | Symmetry and truncation | `projection`, `orbits`, `nearly_alike` |
//! | The minimal cut sets, and the most probable of them | `cut_sets`, `leading` |
//! | Which method gives which figure | `reduced`, `listing`, `sampling`, `figures` |
//! | What the commands are given | `hazard`, `rows`, `sensitivity`, `response` |

mod bracket;
mod cut_sets;
pub(super) mod figures;
mod first_passage;
pub(super) mod hazard;
mod leading;
mod listing;
mod modules;
mod nearly_alike;
mod orbits;
mod projection;
pub(super) mod reduced;
pub(super) mod response;
mod rows;
mod sampling;
mod sensitivity;
