//! The continuous-time Markov decision process (CTMDP) of an LTS, and its solvers.
//!
//! The probability of a cut set is that of reaching the hazard after all of its faults have fired.
//! So all that matters of a history is which faults of the cut set are still missing. The value of
//! a state and a missing set does not depend on the cut set that it came from. All cut sets
//! therefore share one sparse matrix, with one vector lane for each missing set.
//!
//! | Module | Job |
//! |---|---|
//! | `query` | What is asked of a solver, and what it answers |
//! | `kernel` | The data structures and numerical routines that the solvers share |
//! | `methods` | One file for each method of transient analysis, and the choice between them |
//! | `solver` | The probabilities of a hazard and its cut sets within a mission |
//! | `terminal_reward` | The expected value of the state in which a mission ends |
//! | `schedule` | The optimal scheduler itself |
//! | `acyclic` | The state distribution over time of a chain without cycles |
//! | `forward` | The same for a small chain with cycles |
//! | `histories` | The probability of each history at the hazard, for all cut sets at once |
//! | `adjoint` | The derivatives of a probability by all rates |
//! | `unbounded` | Probabilities, mean times and long-run shares with no time bound |

mod acyclic;
mod adjoint;
mod forward;
mod histories;
mod kernel;
mod methods;
mod query;
mod schedule;
mod solver;
mod terminal_reward;
mod unbounded;

pub(crate) use acyclic::{Acyclic, Series};
pub(crate) use adjoint::{Gradient, GradientRequest, gradient};
pub(crate) use forward::{ForwardChain, Marginal};
pub(crate) use histories::Histories;
pub(crate) use kernel::extrapolation::Extrapolation;
pub(crate) use kernel::generator::{Generator, ImplicitStep};
pub(crate) use query::{Objective, Query, SMALLEST_FIGURE, SchedulerClass, Solution};
pub(crate) use schedule::{Schedule, schedule};
pub(crate) use solver::Solver;
pub(crate) use terminal_reward::expected_value;
pub(crate) use unbounded::{Extremes, Unbounded};
