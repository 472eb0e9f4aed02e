//! The unavailability of a component whose failures stay hidden until a periodic test finds them:
//! the `periodic-test` of the Open-PSA Model Exchange Format (2008).
//!
//! The component is a Markov chain of five states. One test period moves between them by a fixed
//! matrix, so any number of periods costs a few squarings of it.

use super::probability::{Occurrence, Probability};

#[derive(Debug, Clone, Copy)]
pub(crate) struct PeriodicTest {
    pub rate: f64,
    pub rate_in_test: f64,
    /// Infinite for a repair that takes no time.
    pub repair_rate: f64,
    pub interval: f64,
    /// The time of the first test.
    pub first: f64,
    /// The probability that the start of a test breaks the component.
    pub test_harm: f64,
    pub duration: f64,
    pub works_in_test: bool,
    /// The probability that a test finds a failure.
    pub coverage: f64,
    /// The probability that the component comes out of a repair failed.
    pub bad_restart: f64,
}

const WORKING: usize = 0;
const UNDETECTED: usize = 1;
const IN_REPAIR: usize = 2;
/// The two states of a component that is under test.
const TESTED: usize = 3;
const TESTED_FAILED: usize = 4;

/// The probability of going from the state of the row to that of the column.
type Matrix = [[f64; 5]; 5];

fn identity() -> Matrix {
    std::array::from_fn(|row| std::array::from_fn(|column| f64::from(row == column)))
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    a.map(|row| std::array::from_fn(|column| row.iter().zip(b).map(|(x, b)| x * b[column]).sum()))
}

/// Whether each entry agrees to within rounding.
fn are_equal(a: &Matrix, b: &Matrix) -> bool {
    let mut pairs = a.as_flattened().iter().zip(b.as_flattened());
    pairs.all(|(a, b)| (a - b).abs() <= 4.0 * f64::EPSILON * a)
}

impl PeriodicTest {
    /// Whether every test leaves the component as good as new, and takes no time.
    fn renews_at_once(&self) -> bool {
        self.repair_rate.is_infinite()
            && [self.duration, self.bad_restart, 1.0 - self.coverage] == [0.0; 3]
    }

    /// For a time after the first test, the whole periods since then and the time since the last test.
    fn periods_and_rest(&self, time: f64) -> (f64, f64) {
        let periods = ((time - self.first) / self.interval).ceil() - 1.0;
        (periods, (time - self.first - periods * self.interval).clamp(0.0, self.interval))
    }

    /// At the very moment of a test, this gives the state just before it.
    pub(super) fn at(&self, time: f64) -> Occurrence {
        if self.renews_at_once() {
            let age = if time > self.first { self.periods_and_rest(time).1 } else { time };
            let probability = Probability::of_any(self.rate * age);
            return Occurrence { probability, intensity: self.rate * probability.no };
        }
        let mut state = self.elapse(time.min(self.first));
        if time > self.first {
            let (mut periods, rest) = self.periods_and_rest(time);
            let mut power = self.after_test_start(self.interval);
            while (1.0..f64::INFINITY).contains(&periods) {
                if periods % 2.0 == 1.0 {
                    state = product(&state, &power);
                }
                let square = product(&power, &power);
                // A good test soon makes the start forgotten, and then all powers are the same.
                let is_settled = periods >= 2.0 && are_equal(&square, &power);
                (power, periods) = (square, if is_settled { 1.0 } else { (periods / 2.0).floor() });
            }
            state = product(&state, &self.after_test_start(rest));
        }
        let [working, undetected, in_repair, tested, tested_failed] = state[WORKING];
        let (up, down) = if self.works_in_test { (tested, 0.0) } else { (0.0, tested) };
        let probability =
            Probability { yes: undetected + in_repair + tested_failed + down, no: working + up };
        Occurrence { probability, intensity: self.rate * working + self.rate_in_test * up }
    }

    /// The transitions from just before a test until `time` after its start, which is at most one
    /// interval.
    fn after_test_start(&self, time: f64) -> Matrix {
        let mut start = identity();
        start[WORKING] = [0.0, 0.0, 0.0, 1.0 - self.test_harm, self.test_harm];
        start[UNDETECTED] = [0.0, 0.0, 0.0, 0.0, 1.0];
        let during = product(&start, &self.elapse(time.min(self.duration)));
        if time < self.duration {
            return during;
        }
        let mut end = identity();
        end[TESTED] = [1.0, 0.0, 0.0, 0.0, 0.0];
        end[TESTED_FAILED] = [0.0, 1.0 - self.coverage, self.coverage, 0.0, 0.0];
        product(&product(&during, &end), &self.elapse(time - self.duration))
    }

    /// The transitions over a time in which no test starts or ends.
    fn elapse(&self, time: f64) -> Matrix {
        let mut matrix = identity();
        for (up, down, rate) in
            [(WORKING, UNDETECTED, self.rate), (TESTED, TESTED_FAILED, self.rate_in_test)]
        {
            Probability { yes: matrix[up][down], no: matrix[up][up] } =
                Probability::of_any(rate * time);
        }
        let (repaired, broke_again) = self.repair(time);
        let restarted = 1.0 - self.bad_restart;
        matrix[IN_REPAIR][IN_REPAIR] = repaired.no;
        matrix[IN_REPAIR][WORKING] = restarted * (repaired.yes - broke_again).max(0.0);
        matrix[IN_REPAIR][UNDETECTED] = self.bad_restart * repaired.yes + restarted * broke_again;
        matrix
    }

    /// The probability that a repair ends within `time`, and the probability that a new failure
    /// also follows within that time.
    fn repair(&self, time: f64) -> (Probability, f64) {
        if self.repair_rate.is_infinite() {
            return (Probability::CERTAIN, Probability::of_any(self.rate * time).yes);
        }
        let (slow, fast) =
            (self.rate.min(self.repair_rate) * time, self.rate.max(self.repair_rate) * time);
        let gap =
            if fast > slow { Probability::of_any(fast - slow).yes / (fast - slow) } else { 1.0 };
        let both = Probability::of_any(slow).yes - slow * (-slow).exp() * gap;
        (Probability::of_any(self.repair_rate * time), both.max(0.0))
    }

    /// Each test's start and end, and the time by which a repair is surely over.
    pub(super) fn breakpoints(self, end: f64) -> impl Iterator<Item = f64> {
        let starts = (0u32..).map(move |count| self.first + f64::from(count) * self.interval);
        let offsets =
            [0.0, self.duration, (self.duration + 30.0 / self.repair_rate).min(self.interval)];
        starts
            .take_while(move |&start| start < end)
            .flat_map(move |start| offsets.map(|offset| start + offset))
    }
}
