//! Ranks the fault combinations, and the components, that drive a hazard.
//!
//! A fault tree multiplies fault probabilities, which ignores order, repair and monitoring. Given
//! a statechart instead, cutrank finds the minimal cut sets in its behaviour and computes what
//! each really contributes, beside the product. It analyses ordinary fault trees exactly too.
//!
//! Load a [`Model`], analyse it with some [`Options`], and read or write the [`Results`]:
//!
//! ```
//! use cutrank::{Loader, Options};
//!
//! let model = Loader::new().set("wear", 0.002).parse("pump.yaml", "
//!   parameters: {wear: 0.001}
//!   faults:
//!     alarm_dies: {rate: 0.001}
//!     pump_leaks: {rate: wear}
//!   chart:
//!     states: [Watched, Unwatched, Stopped, Flooded]
//!     transitions:
//!       - {from: Watched, to: Stopped, after: pump_leaks}
//!       - {from: Watched, to: Unwatched, after: alarm_dies}
//!       - {from: Unwatched, to: Flooded, after: pump_leaks}
//!   hazards:
//!     flood: in(Flooded)
//! ")?;
//! let results = model.analyze(&Options::new().time(100.0))?;
//!
//! let cut_set = &results.hazards[0].results[0].cut_sets[0];
//! assert_eq!(cut_set.events, ["alarm_dies", "pump_leaks"]);
//! // The alarm must die first, so the product overstates the risk about twofold.
//! assert!(cut_set.probability < 0.51 * cut_set.naive);
//! results.write_text(std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A model need not come from the disk: [`Loader::file`] gives files from memory, and a [`TreeBuilder`]
//! builds a fault tree in code. [`Model::hazards`], [`Model::faults`], [`Model::components`],
//! [`Model::parameters`] and [`Model::questions`] list what a model contains. [`Model::prepare`] solves
//! it again with other values, and a [`Progress`] watches or cancels the work. `docs/reference/library.md`
//! is the guide.

mod analysis;
mod bdd;
mod ctmdp;
mod diagnostic;
mod distribution;
mod elaborate;
mod engine;
mod export;
mod expr;
mod formats;
mod importance;
mod lts;
mod model;
mod progress;
mod report;
mod resources;
mod results;
mod semantics;
mod simulation;
mod text;

pub use analysis::{Options, PreparedAnalysis, Sampling};
pub use diagnostic::{Diagnostic, Error, ErrorKind, Note, Setting, SourceSpan, Warning};
pub use engine::EngineChoice;
pub use export::{Drawing, ExportKind, ProcessExport, ProcessFormat};
pub use formats::{BasicEvent, GateType, Loader, OtherResults, Points, TreeBuilder, schema};
pub use importance::{Figure, Measure};
pub use model::{
    ComponentInfo, FaultInfo, HazardInfo, Model, ModelKind, ParameterInfo, ParameterValue,
    QuestionInfo, QuestionType,
};
pub use progress::{Activity, Progress, Stage};
pub use report::{Chart, Spreadsheet};
pub use results::{
    Allowance, Answer, Answers, Bin, Budgets, Cause, Choice, Comparison, ComponentCutSet,
    Confirmed, Count, Crossing, Curve, Curves, CutSetCurve, CutSetResults, Difference, Differences,
    Effect, EndState, EndStateResults, FailureEffect, Fit, FitCheck, FitPoint, Fleet, HazardBudget,
    HazardComparison, HazardLifetime, HazardResults, Importance, LeftOut, Lifetime, Method,
    MissionResults, PhaseResults, RateSensitivities, RateSensitivity, RepeatedFault, Requirement,
    Results, SafetyIntegrity, Sampled, Scenario, Scheduler, ShortMission, SimulatedCutSet,
    SimulatedHazard, SimulatedMission, Simulation, SinglePoints, Span, Spread, StateTime, Step,
    Strategies, Strategy, Subject, Sweep, SweepPoint, Technique, Transition, Uncertainty, Verdict,
};
pub use simulation::Estimate;

/// Runs the examples of the guide as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/reference/library.md")]
struct Guide;
