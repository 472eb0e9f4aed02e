//! One problem of transient analysis: a process, its lanes, an objective and some times, with the
//! memory that a method may use for it.

use crate::ctmdp::kernel::lanes::Lanes;
use crate::ctmdp::kernel::operations::Kernel;
use crate::ctmdp::kernel::process::{Link, Process};
use crate::ctmdp::kernel::vector::Vector;
use crate::ctmdp::query::{Objective, Query, SMALLEST_FIGURE};
use crate::diagnostic::{Error, Result, Setting};
use crate::lts::SetId;
use crate::progress::{Meter, Progress};
use crate::resources::{MEGABYTE, Resources};

/// The most jumps of the uniform process that a mission may be expected to take.
pub(super) const MAX_JUMPS: f64 = 1e9;
/// A relative error needs a lower bound on the figure, which is not known beforehand. So a method
/// assumes one of these, and is run again with the next if a figure turns out smaller.
pub(super) const FLOORS: [f64; 2] = [1e-30, SMALLEST_FIGURE];
/// The number of vectors that the most frugal methods need.
const FEWEST_VECTORS: usize = 4;
/// The number of vectors that the implicit Euler method needs.
pub(super) const IMPLICIT_VECTORS: usize = 18;
/// Timed uniformisation gains little from more vectors than this, unless they all fit the cache.
const MOST_VECTORS: usize = 128;
/// About this many values fit the processor's cache.
pub(super) const CACHED_VALUES: usize = 1 << 19;
/// The share of the precision that one pass spends on the Poisson tails.
pub(crate) const TAIL_SHARE: f64 = 1e-4;

pub(crate) struct Task<'a> {
    pub kernel: Kernel<'a>,
    pub objective: Objective,
    /// The mission times and then the curve times, each as the expected number of jumps until then.
    pub horizons: Vec<f64>,
    /// The positions in a vector of the values that are asked for.
    pub roots: Vec<usize>,
    pub precision: f64,
    /// The assumed lower bound on the figures. Truncation errors are kept small against it.
    pub floor: f64,
    /// The number of vectors that a method may hold at once.
    pub max_vectors: usize,
    /// Whether a like task has shown that timed uniformisation would give up.
    pub switches_often: bool,
    pub meter: Meter<'a>,
    /// Every method checks this for cancellation.
    pub progress: &'a Progress,
    mission_times: &'a [f64],
    /// The value of each timed row when the time is up. It is empty if all are zero.
    pub terminal_values: &'a [f64],
}

/// What a method computes: the value of each root at each horizon.
#[derive(Default)]
pub(crate) struct RootValues {
    pub values: Vec<Vec<f64>>,
    pub relative_error: f64,
    pub is_estimate: bool,
}

impl<'a> Task<'a> {
    pub fn new(
        process: &'a Process,
        lanes: &'a Lanes,
        objective: Objective,
        Query { mission_times, curve_times, precision }: Query<'a>,
        resources: &'a Resources,
    ) -> Result<Self> {
        let horizons: Vec<f64> =
            mission_times.iter().chain(curve_times).map(|time| time * process.rate).collect();
        let kernel = Kernel::new(process, lanes);
        let max_vectors = resources.max_bytes / 2 / size_of::<f64>() / kernel.size();
        if max_vectors < FEWEST_VECTORS || kernel.size() > u32::MAX as usize {
            let needed = 2 * FEWEST_VECTORS * size_of::<f64>() * kernel.size() / MEGABYTE + 1;
            return Err(Error::limit(format!("the solver would need {needed} MB of memory"))
                .help("raise the memory limit, limit the order of the cut sets, or try `cutrank simulate`")
                .setting(Setting::MaxMemory)
                .setting(Setting::MaxOrder));
        }
        let of_start =
            |&start: &Link| lanes.roots.iter().map(move |&lane| kernel.index(start, lane));
        Ok(Self {
            roots: process.starts.iter().flat_map(of_start).collect(),
            kernel,
            objective,
            horizons,
            precision,
            floor: FLOORS[0],
            max_vectors: max_vectors.min(vector_count(kernel.size(), resources)),
            switches_often: false,
            meter: resources.progress.meter(),
            progress: &resources.progress,
            mission_times,
            terminal_values: &[],
        })
    }

    /// Sets the value of each timed row when the time is up. The task must have one lane.
    pub fn with_terminal_values(self, terminal_values: &'a [f64]) -> Self {
        let is_zero = terminal_values.iter().all(|&value| value == 0.0);
        Self { terminal_values: if is_zero { &[] } else { terminal_values }, ..self }
    }

    /// Whether more time can only add to a value.
    pub fn is_rising(&self) -> bool {
        self.terminal_values.is_empty()
    }

    /// The values when the time is up. The vanishing rows are not decided yet.
    pub fn start(&self) -> Vector {
        let mut values = self.kernel.start();
        for (row, &value) in (0..).zip(self.terminal_values) {
            values[row as usize] = value;
            values[self.kernel.process.value_of(Link { row, label: SetId::EMPTY }).row as usize] =
                value;
        }
        values
    }

    /// Refuses a mission with too many jumps for a method that goes through them all.
    pub fn check_jumps(&self) -> Result<()> {
        if self.longest() <= MAX_JUMPS {
            return Ok(());
        }
        Err(Error::limit(format!(
            "the fastest rates times the mission time make {:.1e} solver steps, more than {MAX_JUMPS:e}",
            self.longest()
        ))
        .help("shorten the mission, or turn delays that are negligibly short into steps"))
    }

    /// The horizons of the mission times.
    pub fn missions(&self) -> &[f64] {
        &self.horizons[..self.mission_times.len()]
    }

    /// The largest horizon.
    pub fn longest(&self) -> f64 {
        self.horizons.iter().copied().fold(0.0, f64::max)
    }

    /// Whether a root's value at some mission time refutes the assumed floor.
    pub fn is_below_floor(&self, values: &[f64]) -> bool {
        self.mission_times
            .iter()
            .zip(values)
            .any(|(&time, &value)| time > 0.0 && value < self.floor)
    }
}

/// The number of vectors of this length that a task should hold: enough for timed uniformisation,
/// as far as an eighth of the memory goes, and never too few for the implicit method.
fn vector_count(size: usize, resources: &Resources) -> usize {
    let affordable = resources.max_bytes / 8 / size_of::<f64>() / size;
    affordable.min(MOST_VECTORS.max(2 * CACHED_VALUES / size)).max(IMPLICIT_VECTORS)
}

/// The most memory that a task with vectors of this length takes.
pub(crate) fn most_bytes(size: usize, has_choices: bool, resources: &Resources) -> usize {
    size_of::<f64>()
        * size
        * if has_choices { vector_count(size, resources) } else { IMPLICIT_VECTORS }
}

/// An allowance for rounding: each jump can move a value by about one unit in the last place.
pub(crate) fn rounding(jumps: usize) -> f64 {
    jumps as f64 * f64::EPSILON
}
