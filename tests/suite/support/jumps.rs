//! Tiny random charts in which each fault leads to a choice of two states.

use rand::{Rng, RngExt};

/// The last state has no way out.
pub const SIZE: usize = 5;
pub const UNIFORM_RATE: f64 = 8.0;
pub type Matrix = [[f64; SIZE]; SIZE];
/// A source, a rate, and two targets to choose from.
pub type Jump = (usize, f64, [usize; 2]);

pub fn random(generator: &mut impl Rng) -> Vec<Jump> {
    let mut jumps: Vec<Jump> = Vec::new();
    for from in (0..SIZE - 1).flat_map(|from| [from; 2]) {
        if jumps.is_empty() || generator.random_bool(0.75) {
            let targets = [(); 2].map(|()| generator.random_range(0..SIZE));
            jumps.push((from, generator.random_range(1..=3).into(), targets));
        }
    }
    jumps
}

pub fn text(jumps: &[Jump]) -> String {
    let list = |item: &dyn Fn(usize, &Jump) -> String| {
        jumps.iter().enumerate().map(|(at, jump)| item(at, jump)).collect::<Vec<_>>().join(", ")
    };
    format!(
        "faults: {{{}}}\nchart: {{states: [S0, S1, S2, S3, S4, {}], transitions: [{}]}}\nhazards: {{h: in(S4)}}",
        list(&|at, jump| format!("f{at}: {{rate: {}}}", jump.1)),
        list(&|at, _| format!("C{at}")),
        list(&|at, (from, _, [a, b])| format!(
            "{{from: S{from}, to: C{at}, after: f{at}}}, {{from: C{at}, to: S{a}}}, {{from: C{at}, to: S{b}}}"
        )),
    )
}

pub fn identity() -> Matrix {
    std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)))
}

/// One uniform jump, where each bit of `policy` picks a target.
pub fn matrix(jumps: &[Jump], policy: usize) -> Matrix {
    let mut matrix = identity();
    for (at, &(from, rate, targets)) in jumps.iter().enumerate() {
        matrix[from][from] -= rate / UNIFORM_RATE;
        matrix[from][targets[policy >> at & 1]] += rate / UNIFORM_RATE;
    }
    matrix
}

pub fn times(a: &Matrix, b: &Matrix) -> Matrix {
    std::array::from_fn(|i| std::array::from_fn(|j| (0..SIZE).map(|k| a[i][k] * b[k][j]).sum()))
}
