//! One run, from the start to the hazard or to the end of the mission.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

use super::{Bias, Clock};
use crate::diagnostic::{Error, Result};
use crate::semantics::{Lot, Moves, Race, System};

const MOST_STEPS_AT_ONCE: usize = 1_000_000;
const MOST_DELAYS_IN_A_RUN: usize = 100_000_000;
/// Sums of fixed delays that differ by less than this share differ by rounding alone.
pub(super) const SAME_TIME: f64 = 1e-11;

#[derive(Default)]
pub(super) struct Run {
    pub hazard_at: Option<f64>,
    pub history: FixedBitSet,
    /// Its true likelihood over that under the mixture.
    pub weight: f64,
    pub met_choices: bool,
    /// For each clock, how often it came, and how often it was due to at its true pace.
    pub usage: Vec<[f64; 2]>,
}

pub(super) struct Runner<'a, S> {
    system: S,
    clocks: &'a [Clock],
    mixture: &'a [Bias],
    /// Those of the bias that this run follows.
    factors: &'a [f64],
    /// For each bias, the logarithm of the product of the totals by which it has divided draws.
    divisors: Vec<f64>,
    generator: Pcg64Mcg,
    moves: Moves,
    configuration: Vec<u64>,
    /// For each clock with a law of its own, its age and the age at which it will run out.
    lives: Vec<[f64; 2]>,
    run: Run,
}

/// Where the steps of one instant lead.
enum Ending {
    Hazard,
    Rest,
    /// The hazard can no longer come.
    Safe,
}

impl<'a, S: System> Runner<'a, S> {
    pub fn new(system: S, clocks: &'a [Clock], mixture: &'a [Bias], generator: Pcg64Mcg) -> Self {
        let run = Run {
            history: FixedBitSet::with_capacity(system.fault_count()),
            usage: vec![[0.0; 2]; clocks.len()],
            ..Run::default()
        };
        Self {
            system,
            clocks,
            mixture,
            factors: &[],
            divisors: vec![0.0; mixture.len()],
            generator,
            moves: Moves::default(),
            configuration: Vec::new(),
            lives: vec![[0.0; 2]; clocks.len()],
            run,
        }
    }

    pub fn run(&mut self, end: f64) -> Result<&Run> {
        self.configuration = self.system.initial();
        self.run.history.clear();
        self.run.usage.fill([0.0; 2]);
        self.run.hazard_at = None;
        self.divisors.fill(0.0);
        let mut left: f64 = self.generator.random();
        let followed = self.mixture.iter().find(|bias| {
            left -= bias.share;
            left < 0.0
        });
        self.factors = &followed.unwrap_or(&self.mixture[0]).factors;
        let (mut now, mut delays) = (0.0, 0);
        loop {
            match self.step_to_rest()? {
                Ending::Hazard => break,
                Ending::Safe => return Ok(&self.run),
                Ending::Rest => {}
            }
            delays += 1;
            if delays > MOST_DELAYS_IN_A_RUN {
                return Err(Error::limit(format!(
                    "more than {MOST_DELAYS_IN_A_RUN} delays ran out in one run"
                ))
                .help("shorten the mission, or turn delays that are negligibly short into steps"));
            }
            match self.wait(now, end * (1.0 + SAME_TIME))? {
                Some(later) => now = later,
                None => return Ok(&self.run),
            }
        }
        (self.run.hazard_at, self.run.weight) = (Some(now), self.weight());
        Ok(&self.run)
    }

    fn weight(&self) -> f64 {
        let likelihood = |(bias, divisor): (&Bias, &f64)| {
            let of_clock = |((factor, [came, due]), clock): ((&f64, &[f64; 2]), &Clock)| {
                came * factor.ln() - if clock.is_drawn { 0.0 } else { (factor - 1.0) * due }
            };
            let logarithm: f64 =
                bias.factors.iter().zip(&self.run.usage).zip(self.clocks).map(of_clock).sum();
            bias.share * (logarithm - divisor).exp()
        };
        1.0 / self.mixture.iter().zip(&self.divisors).map(likelihood).sum::<f64>()
    }

    fn step_to_rest(&mut self) -> Result<Ending> {
        for _ in 0..MOST_STEPS_AT_ONCE {
            let options = self.system.steps(&self.configuration, &mut self.moves)?;
            let (all, ends) =
                (0..self.moves.len(), usize::from(options.hazard) + usize::from(options.rests));
            let count = self.moves.alternatives(all.clone()).count();
            self.run.met_choices |= ends + count.min(1) > 1 || self.moves.differ(all.clone());
            match self.pick(ends + count).checked_sub(ends) {
                Some(_) if count == 0 => return Ok(Ending::Safe),
                Some(position) => self.take(all, position),
                None if options.hazard && (!options.rests || self.pick(2) == 0) => {
                    return Ok(Ending::Hazard);
                }
                None => return Ok(Ending::Rest),
            }
        }
        Err(Error::input(format!(
            "time does not pass: a run took {MOST_STEPS_AT_ONCE} steps in one instant"
        ))
        .note("it went on in this configuration:", self.system.describe(&self.configuration))
        .help("`cutrank check` shows a cycle that has no exit"))
    }

    fn pick(&mut self, count: usize) -> usize {
        if count > 1 { self.generator.random_range(0..count) } else { 0 }
    }

    /// Takes one of the alternatives among some moves, drawing its branch if it has any.
    fn take(&mut self, moves: Range<usize>, position: usize) {
        let mut taken = self.moves.alternatives(moves).nth(position).expect("it was counted");
        if self.moves.lot(taken.start).is_some() {
            taken = self.draw(taken);
        }
        let index = taken.start + self.pick(taken.len());
        self.run.history.extend(self.moves.all_faults(index));
        self.moves.get(index).1.clone_into(&mut self.configuration);
    }

    /// The moves of one branch of a draw.
    fn draw(&mut self, moves: Range<usize>) -> Range<usize> {
        let lots: Vec<_> = moves.clone().filter_map(|index| self.moves.lot(index)).collect();
        let branches = || lots.chunk_by(|a, b| a.branch == b.branch);
        let boosted = |lot: &Lot, factors: &[f64]| {
            lot.faults.iter().fold(lot.probability, |odds, &fault| odds * factors[fault])
        };
        // Unbiased, the total is 1 exactly, so that plain runs weigh exactly 1.
        let total_under = |factors: &[f64]| {
            1.0 + branches()
                .map(|branch| boosted(branch[0], factors) - branch[0].probability)
                .sum::<f64>()
        };
        let total = total_under(self.factors);
        let (mut left, mut start, mut drawn) =
            (total * self.generator.random::<f64>(), moves.start, None);
        for branch in branches() {
            let lot = branch[0];
            lot.faults.iter().for_each(|&fault| self.run.usage[fault][1] += lot.probability);
            if lot.probability > 0.0 && (left >= 0.0 || drawn.is_none()) {
                drawn = Some((lot, start..start + branch.len()));
            }
            (left, start) = (left - boosted(lot, self.factors), start + branch.len());
        }
        let (lot, range) = drawn.expect("the probabilities of a draw add up to 1");
        lot.faults.iter().for_each(|&fault| self.run.usage[fault][0] += 1.0);
        for (bias, divisor) in self.mixture.iter().zip(&mut self.divisors) {
            *divisor += total_under(&bias.factors).ln();
        }
        range
    }

    /// Lets time pass until a delay runs out, and gives the time then, unless the mission ends first.
    fn wait(&mut self, mut now: f64, end: f64) -> Result<Option<f64>> {
        loop {
            self.system.delays(&self.configuration, &mut self.moves)?;
            let race = match self
                .moves
                .races
                .iter()
                .find(|race| !race.runs_out && self.clocks[race.clock].law.is_some())
                .cloned()
            {
                Some(birth) => {
                    let hazard = self.generator.sample::<f64, _>(Exp1) / self.factors[birth.clock];
                    self.lives[birth.clock] = [
                        0.0,
                        self.clocks[birth.clock]
                            .law
                            .as_ref()
                            .map_or(0.0, |law| law.time_of(hazard)),
                    ];
                    birth
                }
                None => match self.winner(end - now) {
                    Some((race, after)) => {
                        now += after;
                        race
                    }
                    None => return Ok(None),
                },
            };
            self.run.met_choices |= self.moves.differ(race.moves.clone());
            let position = self.pick(self.moves.alternatives(race.moves.clone()).count());
            self.take(race.moves, position);
            if race.runs_out {
                return Ok(Some(now));
            }
        }
    }

    /// The race that ends first and when, if that is within some time. Ties are drawn.
    fn winner(&mut self, within: f64) -> Option<(Race, f64)> {
        let (mut first, mut ties) = (None::<(&Race, f64)>, 0);
        for race in &self.moves.races {
            let [age, life] = self.lives[race.clock];
            let after = match self.clocks[race.clock].law {
                Some(_) => (life - age).max(0.0),
                None => {
                    self.generator.sample::<f64, _>(Exp1) / (race.rate * self.factors[race.clock])
                }
            };
            let earliest = first.map_or(within, |first| first.1);
            let slack = |race: &Race| match &self.clocks[race.clock].law {
                Some(law) if law.has_steps() => Some(SAME_TIME * self.lives[race.clock][1]),
                _ => None,
            };
            let is_tied = first
                .and_then(|first| slack(race).zip(slack(first.0)))
                .is_some_and(|(own, other)| (after - earliest).abs() < own.max(other));
            let after = if is_tied && after.is_finite() { earliest } else { after };
            ties = if after < earliest { 1 } else { ties + usize::from(after == earliest) };
            if after < earliest || after == earliest && self.generator.random_range(0..ties) == 0 {
                first = Some((race, after));
            }
        }
        let passed = first.map_or(within, |first| first.1);
        for race in &self.moves.races {
            let age = &mut self.lives[race.clock][0];
            let due = match &self.clocks[race.clock].law {
                Some(law) if law.has_steps() => 0.0,
                Some(law) => {
                    (law.cumulative_hazard(*age + passed) - law.cumulative_hazard(*age)).min(1e3)
                }
                None => race.rate * passed,
            };
            *age += passed;
            self.run.usage[race.clock][1] += due;
        }
        let (race, after) = first?;
        self.run.usage[race.clock][0] += 1.0;
        Some((race.clone(), after))
    }
}
