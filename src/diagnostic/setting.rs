//! The settings that a message can point to, whatever a front end calls them.

/// Something that the caller can set. A message describes it in words, and the command line adds
/// its flag through [`Error::with_setting_names`](crate::Error::with_setting_names).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// The mission times: [`Options::time`](crate::Options::time).
    Time,
    /// The hazards to analyse: [`Options::hazard`](crate::Options::hazard).
    Hazard,
    /// [`Options::scheduler`](crate::Options::scheduler).
    Scheduler,
    /// [`Options::precision`](crate::Options::precision).
    Precision,
    /// [`Options::max_order`](crate::Options::max_order).
    MaxOrder,
    /// [`Options::measures`](crate::Options::measures).
    Measures,
    /// [`Options::max_states`](crate::Options::max_states).
    MaxStates,
    /// [`Options::max_memory`](crate::Options::max_memory).
    MaxMemory,
    /// [`Options::cut_off`](crate::Options::cut_off).
    CutOff,
    /// [`Options::prime_implicants`](crate::Options::prime_implicants).
    PrimeImplicants,
    /// [`Options::cut_set_importance`](crate::Options::cut_set_importance).
    CutSetImportance,
    /// [`Options::trials`](crate::Options::trials).
    Trials,
    /// The value of a parameter or a house event: [`Loader::set`](crate::Loader::set).
    Parameter,
    /// The files of failure data: [`Loader::data`](crate::Loader::data).
    Data,
    /// The frequency of an initiating event: [`Loader::frequency`](crate::Loader::frequency).
    Frequency,
    /// The runs of a simulation: [`Sampling`](crate::Sampling).
    Runs,
    /// The limit that [`Model::budget`](crate::Model::budget) is given.
    AtMost,
    /// The form in which results are written, such as JSON.
    OutputFormat,
    /// The language of an export.
    ExportFormat,
    /// Whether a statechart is exported as a chart or as the tree of its cut sets.
    ExportAs,
    /// The step of [`Model::to_discrete_prism`](crate::Model::to_discrete_prism).
    TimeStep,
    /// [`Options::engine`](crate::Options::engine).
    Engine,
    /// [`Options::cut_set`](crate::Options::cut_set).
    CutSet,
}
