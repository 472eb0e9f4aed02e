//! The probability of every fault of a model at a time.

use super::{Fault, Model};
use crate::diagnostic::Result;
use crate::distribution::{Distribution, Occurrence, Probability};
use crate::expr::{Atom, Environment, Expr, Function};
use crate::text::exact_number;

/// Gives a random deviate a value, from its function and its arguments.
pub(crate) type DeviateSampler<'a> = &'a dyn Fn(Function, &[f64]) -> f64;

/// A model's numbers at one time. Each parameter is evaluated once, so a deviate in one is shared.
pub(crate) struct Snapshot<'a> {
    model: &'a Model,
    time: f64,
    sample: DeviateSampler<'a>,
    /// A factor on every failure rate, for sensitivities.
    rate_factor: f64,
    parameters: Vec<f64>,
}

impl Environment for Snapshot<'_> {
    fn read(&self, _: Atom) -> f64 {
        f64::NAN
    }

    fn time(&self) -> f64 {
        self.time
    }

    fn parameter(&self, index: usize, _: f64) -> f64 {
        self.parameters[index]
    }

    /// Applies the rate factor to the arguments of a distribution.
    fn adjust(&self, function: Function, arguments: &mut [f64]) {
        // The positions of the arguments that are failure rates.
        let rates = match (function, arguments.len()) {
            _ if self.rate_factor == 1.0 || function.distribution(arguments).is_none() => 0..0,
            (Function::Glm, _) => 1..2,
            (Function::PeriodicTest, 11) => 0..2,
            (Function::PeriodicTest, _) => 0..1,
            // Without repair or tests, scaling the rate is the same as scaling the time, which comes last.
            (_, count) => count - 1..count,
        };
        arguments[rates].iter_mut().for_each(|argument| *argument *= self.rate_factor);
    }

    fn deviate(&self, function: Function, arguments: &[f64]) -> f64 {
        (self.sample)(function, arguments)
    }
}

impl Model {
    /// The model at a time, with every deviate at its mean.
    pub(crate) fn at(&self, time: f64) -> Snapshot<'_> {
        self.sampled_at(time, &Function::apply)
    }

    /// The model at a time, with the deviates of one trial.
    pub(crate) fn sampled_at<'a>(&'a self, time: f64, sample: DeviateSampler<'a>) -> Snapshot<'a> {
        self.snapshot(time, sample, 1.0)
    }

    /// For each fault, the derivative of its probability by the logarithm of its rate, as a central
    /// difference. For a fault with a fixed probability, it is by the logarithm of that probability.
    pub(crate) fn rate_derivatives(&self, time: f64) -> Vec<f64> {
        const STEP: f64 = 1e-5;
        let lower = self.snapshot(time, &Function::apply, (-STEP).exp()).probabilities();
        let upper = self.snapshot(time, &Function::apply, STEP.exp()).probabilities();
        let derivative = |(index, fault): (usize, &Fault)| {
            if fault.distribution.as_ref().is_some_and(Expr::depends_on_time) {
                (upper[index].yes - lower[index].yes) / (2.0 * STEP)
            } else {
                upper[index].yes
            }
        };
        self.faults.iter().enumerate().map(derivative).collect()
    }

    /// The probability of each fault after those of `faults` have had their rates multiplied by `factor`,
    /// or their probabilities if those are fixed.
    pub(crate) fn scaled_probabilities(
        &self,
        time: f64,
        faults: &[usize],
        factor: f64,
    ) -> Vec<Probability> {
        let mut probabilities = self.at(time).probabilities();
        let scaled = self.snapshot(time, &Function::apply, factor);
        for &index in faults {
            let fault = &self.faults[index];
            let has_rate = fault.distribution.as_ref().is_some_and(Expr::depends_on_time);
            probabilities[index] = if has_rate {
                scaled.unclamped_probability(fault)
            } else {
                Probability::of(factor * probabilities[index].yes)
            }
            .clamped();
        }
        probabilities
    }

    fn snapshot<'a>(
        &'a self,
        time: f64,
        sample: DeviateSampler<'a>,
        rate_factor: f64,
    ) -> Snapshot<'a> {
        let mut snapshot =
            Snapshot { model: self, time, sample, rate_factor, parameters: Vec::new() };
        for parameter in &self.parameters {
            snapshot.parameters.push(parameter.expr.number(&snapshot));
        }
        snapshot
    }
}

/// Some faults of a model, prepared to be evaluated at very many times.
pub(crate) struct FaultsOverTime<'a> {
    model: &'a Model,
    faults: Vec<&'a Fault>,
    /// For each, its distribution if its probability is just that at the mission time.
    plain: Vec<Option<Distribution>>,
}

impl<'a> FaultsOverTime<'a> {
    pub fn new(model: &'a Model, faults: &[usize]) -> Self {
        let (faults, start) =
            (Vec::from_iter(faults.iter().map(|&own| &model.faults[own])), model.at(0.0));
        let plain = |fault: &&Fault| {
            let Expr::Call(function, arguments) = fault.distribution.as_ref()? else { return None };
            let (Expr::Time, others) = arguments.split_last()? else { return None };
            let values: Vec<f64> =
                arguments.iter().map(|argument| argument.number(&start)).collect();
            function.distribution(&values).filter(|_| !others.iter().any(Expr::depends_on_time))
        };
        Self { model, plain: faults.iter().map(plain).collect(), faults }
    }

    pub fn at(&self, time: f64) -> Vec<Occurrence> {
        let others = self.faults.iter().zip(&self.plain).filter(|(_, plain)| plain.is_none());
        let others: Vec<&Fault> = others.map(|(fault, _)| *fault).collect();
        let others =
            if others.is_empty() { Vec::new() } else { self.model.at(time).occurrences_of(others) };
        let mut others = others.into_iter();
        let occurrence = |plain: &Option<Distribution>| match plain {
            Some(distribution) => {
                let Occurrence { probability, intensity } = distribution.at(time);
                Some(Occurrence {
                    probability: probability.clamped(),
                    intensity: intensity.max(0.0),
                })
            }
            None => others.next(),
        };
        self.plain.iter().filter_map(occurrence).collect()
    }

    /// The distributions that occur in them, with their numbers at a time.
    pub fn distributions(&self, time: f64) -> Vec<Distribution> {
        self.model.at(time).distributions_of(self.faults.iter().copied())
    }
}

impl Snapshot<'_> {
    /// The probability of a fault as its expression gives it, which may lie outside 0 to 1. It is NaN if the
    /// fault has none. A distribution is evaluated directly, since that gives the complement precisely too.
    pub fn unclamped_probability(&self, fault: &Fault) -> Probability {
        match &fault.distribution {
            Some(Expr::Call(function, arguments))
                if !function.is_deviate() && *function != Function::If =>
            {
                let mut values: Vec<f64> =
                    arguments.iter().map(|argument| argument.number(self)).collect();
                self.adjust(*function, &mut values);
                let of_distribution = |distribution: Distribution| {
                    distribution.at(values[values.len() - 1]).probability
                };
                function
                    .distribution(&values)
                    .map_or_else(|| Probability::of(function.apply(&values)), of_distribution)
            }
            Some(expr) => Probability::of(expr.number(self)),
            None => Probability::of(f64::NAN),
        }
    }

    pub fn probabilities(&self) -> Vec<Probability> {
        self.model.faults.iter().map(|fault| self.unclamped_probability(fault).clamped()).collect()
    }

    /// The probability of each fault, and its factor in the product of a cut set. The two differ only for the
    /// phase of an alignment, whose event has a conditional probability.
    pub fn probabilities_and_factors(&self) -> (Vec<Probability>, Vec<f64>) {
        let both = |(fault, probability): (&Fault, Probability)| {
            (probability, fault.time_fraction.unwrap_or(probability.yes))
        };
        self.model.faults.iter().zip(self.probabilities()).map(both).unzip()
    }

    /// The probability of each fault, with its failure intensity.
    pub fn occurrences(&self) -> Vec<Occurrence> {
        self.occurrences_of(&self.model.faults)
    }

    fn occurrences_of<'f>(&self, faults: impl IntoIterator<Item = &'f Fault>) -> Vec<Occurrence> {
        let mut slopes = Vec::new();
        for parameter in &self.model.parameters {
            slopes.push(parameter.expr.slope(self, &slopes));
        }
        let intensity = |fault: &Fault| {
            fault
                .distribution
                .as_ref()
                .map_or(0.0, |distribution| distribution.slope(self, &slopes).max(0.0))
        };
        let occurrence = |fault: &Fault| Occurrence {
            probability: self.unclamped_probability(fault).clamped(),
            intensity: intensity(fault),
        };
        faults.into_iter().map(occurrence).collect()
    }

    /// The distributions that occur anywhere in the model.
    pub fn distributions(&self) -> Vec<Distribution> {
        self.distributions_of(&self.model.faults)
    }

    /// Those of some faults, and of all parameters.
    fn distributions_of<'f>(
        &self,
        faults: impl IntoIterator<Item = &'f Fault>,
    ) -> Vec<Distribution> {
        let faults: Vec<&Expr> =
            faults.into_iter().filter_map(|fault| fault.distribution.as_ref()).collect();
        let distribution = |part: &Expr| match part {
            Expr::Call(function, arguments) => {
                function.distribution(&arguments.iter().map(|a| a.number(self)).collect::<Vec<_>>())
            }
            _ => None,
        };
        faults
            .into_iter()
            .chain(self.model.parameters.iter().map(|parameter| &parameter.expr))
            .flat_map(Expr::parts)
            .filter_map(distribution)
            .collect()
    }

    /// Refuses a probability outside 0 to 1.
    pub fn check(&self) -> Result<()> {
        let is_wrong = |fault: &&Fault| {
            fault.distribution.is_some() && !self.unclamped_probability(fault).is_valid()
        };
        let Some(fault) = self.model.faults.iter().find(is_wrong) else { return Ok(()) };
        let timed = fault.distribution.as_ref().is_some_and(Expr::depends_on_time);
        let when =
            if timed { format!(" at time {}", exact_number(self.time)) } else { String::new() };
        Err(fault
            .place
            .error(format!(
                "the probability of `{}`{when} is {}",
                fault.name,
                exact_number(self.unclamped_probability(fault).yes)
            ))
            .help("a probability lies from 0 to 1; check its expression and parameters"))
    }
}
