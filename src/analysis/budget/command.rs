//! The rates of each component that would meet a hazard's requirement.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::search;
use crate::analysis::requirement;
use crate::diagnostic::{Error, Result, Setting, Warning, add_new};
use crate::engine::common::classical::components;
use crate::engine::{Options, RateResponse, Study};
use crate::expr::{Expr, Function};
use crate::model::{Fault, Limit, Model};
use crate::results::{Allowance, Budgets, HazardBudget, MissionResults, Requirement, Verdict};

/// The search goes up to the rate at which a fault is expected this many times in a mission. Its
/// grid spans at least the cube of this factor.
const MOST_EXPECTED: f64 = 1e3;
/// With fitted distributions, a search is made at most this many times.
const MOST_SEARCHES: usize = 4;
/// Each repeated search takes a margin this much larger than the last one proved to need.
const EXTRA_MARGIN: f64 = 1.002;

impl Model {
    /// For each hazard with a requirement, finds the ranges of each component's and each fault's
    /// rate that meet it. `at_most`, a probability, takes the place of the hazards' own limits.
    pub fn budget(&self, options: &Options, at_most: Option<f64>) -> Result<Budgets> {
        if let Some(limit) = at_most.filter(|limit| !(0.0..=1.0).contains(limit)) {
            return Err(
                Error::input(format!("the limit cannot be {limit}")).help("give a probability")
            );
        }
        self.study(options, None, |study, mut warnings| {
            let limit = |hazard: usize| {
                at_most.map(Limit::Probability).or(study.model.hazards[hazard].limit)
            };
            let limited = study.hazards.iter().filter_map(|&hazard| Some((hazard, limit(hazard)?)));
            let hazards: Vec<HazardBudget> = limited
                .map(|(hazard, limit)| of_hazard(study, hazard, limit, &mut warnings))
                .collect::<Result<_>>()?;
            options.resources.progress.finish("Budgets", None);
            if hazards.is_empty() {
                return Err(Error::input("there is no requirement to meet")
                    .help("give a limit, or give a hazard `at_most`")
                    .setting(Setting::AtMost));
            }
            let times = if study.depends_on_time { study.times.clone() } else { Vec::new() };
            Ok(Budgets {
                format: 1,
                model: self.name.clone(),
                time_unit: self.time_unit.clone(),
                times,
                hazards,
                fits: study.fits.clone(),
                warnings,
            })
        })
    }
}

fn of_hazard(
    study: &Study<'_>,
    hazard: usize,
    limit: Limit,
    warnings: &mut Vec<Warning>,
) -> Result<HazardBudget> {
    let engine = study.model.engine();
    let response = &*engine.rate_response(study, hazard, warnings)?;
    study.options.resources.progress.begin("searching for budgets");
    let faults = response.faults();
    let given = response.scaled(&[], 1.0)?.expect("a model has its own figures");
    let judge_given = |(at, &probability): (usize, &f64)| {
        let precision = study.options.precision;
        let (probability, error) = match response.fit_errors() {
            Some(fits) => fits.stated(at, probability, precision),
            None => (probability, precision),
        };
        let mission = MissionResults {
            probability_bounds: response.bounds(at),
            ..MissionResults::new(study.shown_time(at), probability, error)
        };
        requirement::judge(limit, &mission)
    };
    let verdicts: Vec<Requirement> = given.iter().enumerate().map(judge_given).collect();
    let size = |at: &usize| verdicts[*at].value.max(0.0);
    let largest = (0..given.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
    let Requirement { at_most, per_hour, value, .. } = verdicts[largest];
    let value_bounds = response.bounds(largest).map(|ends| ends.map(|end| value * end / ends[1]));
    let verdict = [Verdict::Violated, Verdict::TooCloseToCall]
        .into_iter()
        .find(|&bad| verdicts.iter().any(|found| found.verdict == bad))
        .unwrap_or(Verdict::Met);

    let allowed = verdicts.iter().map(|found| found.allowed).collect();
    let mut search = Search { study, response, given, allowed, done: FxHashMap::default() };
    let single_faults: IndexMap<&str, Vec<usize>> =
        faults.iter().map(|&fault| (&*study.model.faults[fault].name, vec![fault])).collect();
    Ok(HazardBudget {
        name: study.model.hazards[hazard].name.clone(),
        at_most,
        per_hour,
        value: if value_bounds.is_some() { f64::NAN } else { value },
        value_bounds,
        verdict,
        components: search.allowances(components(&study.model.faults, &faults), warnings)?,
        faults: search.allowances(single_faults, warnings)?,
    })
}

/// The search for the factors on a group of faults at which a hazard meets its limit at every time.
struct Search<'a> {
    study: &'a Study<'a>,
    response: &'a dyn RateResponse,
    /// At each time, the probability with the rates as given.
    given: Vec<f64>,
    /// At each time, the most that the limit allows.
    allowed: Vec<f64>,
    /// The results by group, so that a component with one fault is not searched twice.
    done: FxHashMap<Vec<usize>, Searched>,
}

#[derive(Clone)]
struct Searched {
    /// The ranges of factors that meet the limit.
    ranges: Vec<[f64; 2]>,
    largest_factor: f64,
}

impl Search<'_> {
    /// The allowance of each named group of faults. A group that cannot have one gets a warning.
    fn allowances<'n>(
        &mut self,
        groups: impl IntoIterator<Item = (&'n str, Vec<usize>)>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Allowance>> {
        let faults = &self.study.model.faults;
        let mut allowances = Vec::new();
        for (name, group) in groups {
            if let Some(warning) = obstacle(self.study, name, &group) {
                add_new(warnings, [warning]);
                continue;
            }
            let Searched { ranges, largest_factor } = self.search_once(&group)?;
            allowances.push(Allowance {
                name: name.to_owned(),
                rate: group.iter().map(|&fault| rate(&faults[fault])).sum(),
                probability: match group[..] {
                    [only] => fixed_probability(&faults[only]),
                    _ => None,
                },
                factors: ranges,
                searched_to: largest_factor,
            });
        }
        Ok(allowances)
    }

    fn search_once(&mut self, group: &[usize]) -> Result<Searched> {
        if let Some(known) = self.done.get(group) {
            return Ok(known.clone());
        }
        let largest_factor = largest_factor(self.study, self.response, group);
        self.study.options.resources.progress.check_cancelled()?;
        let searched = Searched { ranges: self.ranges(group, largest_factor)?, largest_factor };
        self.done.insert(group.to_vec(), searched.clone());
        Ok(searched)
    }

    /// With fitted distributions, each figure is multiplied by a margin for the error of the fit.
    /// That error moves with the rates. So each end of a range is checked against the true
    /// distributions, and the search is repeated with a larger margin where the check fails.
    fn ranges(&self, group: &[usize], most: f64) -> Result<Vec<[f64; 2]>> {
        let least = most.min(MOST_EXPECTED) / MOST_EXPECTED.powi(3);
        let search_with = |margins: &[f64]| {
            search::ranges(&|factor| self.load(group, factor, margins), least, most)
        };
        let Some(fits) = self.response.fit_errors() else {
            return search_with(&vec![1.0; self.given.len()]);
        };
        let margin = |high: f64, figure: f64| if figure > 0.0 { high / figure } else { 1.0 };
        let mut margins: Vec<f64> =
            (0..self.given.len()).map(|at| margin(fits.upper_limit(at), self.given[at])).collect();
        for _ in 0..MOST_SEARCHES {
            let ranges = search_with(&margins)?;
            let mut is_confirmed = true;
            for &end in ranges.as_flattened().iter().filter(|&&end| 0.0 < end && end < most) {
                let figures = self.response.scaled(group, end)?.unwrap_or_default();
                for (at, figure) in figures.into_iter().enumerate() {
                    let high = fits.upper_limit_scaled(at, group, end);
                    if high > self.allowed[at] {
                        margins[at] = EXTRA_MARGIN * margins[at].max(margin(high, figure));
                        is_confirmed = false;
                    }
                }
            }
            if is_confirmed {
                return Ok(ranges);
            }
        }
        Ok(Vec::new())
    }

    /// The largest ratio of the figure to its limit, over the mission times. Infinite if the faults
    /// cannot be scaled by this factor.
    fn load(&self, group: &[usize], factor: f64, margins: &[f64]) -> Result<f64> {
        let Some(figures) = self.response.scaled(group, factor)? else { return Ok(f64::INFINITY) };
        let load_at = |(at, figure): (usize, f64)| {
            if figure > 0.0 { (figure * margins[at]).min(1.0) / self.allowed[at] } else { 0.0 }
        };
        Ok(figures.into_iter().enumerate().map(load_at).fold(0.0, f64::max))
    }
}

/// A warning if no factor can be searched for this group of faults.
fn obstacle(study: &Study<'_>, name: &str, group: &[usize]) -> Option<Warning> {
    let members = || group.iter().map(|&fault| &study.model.faults[fault]);
    let warning = |reason: &str| Warning::new(format!("`{name}` gets no budget: {reason}"));
    if members().any(|fault| study.fits.iter().any(|fit| fit.name == fault.name)) {
        Some(
            warning("a fit holds only on the time scale for which it was made")
                .help("`cutrank sweep` fits afresh at each value of a parameter"),
        )
    } else if members().all(|fault| rate(fault).or(fixed_probability(fault)) == Some(0.0)) {
        Some(
            warning("no factor changes 0")
                .help("give it a positive rate or probability to start from"),
        )
    } else {
        None
    }
}

/// The largest factor that is worth trying: the first at which some member is all but certain.
fn largest_factor(study: &Study<'_>, response: &dyn RateResponse, group: &[usize]) -> f64 {
    let at = study.last();
    let of_member = |&index: &usize| {
        let fault = &study.model.faults[index];
        let expected_failures = match rate(fault) {
            Some(rate) => rate * study.times[at],
            None => -study.probabilities[at][index].no.ln(),
        };
        let largest = match fixed_probability(fault) {
            Some(probability) => 1.0 / probability,
            None => (MOST_EXPECTED / expected_failures).max(10.0),
        };
        largest.min(response.largest_factor(index))
    };
    let largest = group.iter().map(of_member).fold(f64::INFINITY, f64::min);
    if largest.is_finite() { largest } else { 1.0 }
}

/// The failure rate of a fault, if it has a constant one.
fn rate(fault: &Fault) -> Option<f64> {
    let Expr::Call(function, arguments) = fault.distribution.as_ref()? else { return None };
    let at = match function {
        Function::Exponential | Function::PeriodicTest => 0,
        Function::Glm => 1,
        _ => return None,
    };
    Some(arguments[at].point_value()).filter(|rate| !rate.is_nan())
}

fn fixed_probability(fault: &Fault) -> Option<f64> {
    fault
        .distribution
        .as_ref()
        .filter(|distribution| !distribution.depends_on_time())
        .map(Expr::point_value)
}
