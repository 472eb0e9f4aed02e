//! Two times that race, with the winner's probability by quadrature.

/// A distribution, written out apart from the program's.
#[derive(Debug, Clone, Copy)]
pub enum Time {
    Weibull { scale: f64, shape: f64 },
    Lognormal { median: f64, sigma: f64 },
    Uniform { low: f64, high: f64 },
    Fixed(f64),
    Erlang { phases: u32, mean: f64 },
}

impl Time {
    pub fn yaml(self) -> String {
        match self {
            Time::Weibull { scale, shape } => {
                format!("weibull: {{scale: {scale:e}, shape: {shape}}}")
            }
            Time::Lognormal { median, sigma } => {
                format!("lognormal: {{median: {median:e}, sigma: {sigma}}}")
            }
            Time::Uniform { low, high } => format!("uniform: [{low:e}, {high:e}]"),
            Time::Fixed(time) => format!("fixed: {time:e}"),
            Time::Erlang { phases, mean } => {
                format!("erlang: {{phases: {phases}, mean: {mean:e}}}, interrupted: restart")
            }
        }
    }

    /// The probabilities of having run out by a time and of not having, each to full precision.
    fn tails(self, time: f64) -> [f64; 2] {
        match self {
            Time::Weibull { scale, shape } => {
                let hazard = (time / scale).powf(shape);
                [-(-hazard).exp_m1(), (-hazard).exp()]
            }
            Time::Lognormal { median, sigma } => {
                let z = (time / median).ln() / sigma / std::f64::consts::SQRT_2;
                [libm::erfc(-z) / 2.0, libm::erfc(z) / 2.0]
            }
            Time::Uniform { low, high } => {
                [time - low, high - time].map(|part| (part / (high - low)).clamp(0.0, 1.0))
            }
            Time::Fixed(fixed) => [f64::from(time >= fixed), f64::from(time < fixed)],
            Time::Erlang { phases, mean } => {
                let expected = f64::from(phases) * time / mean;
                let (mut term, mut tails) = ((-expected).exp(), [0.0; 2]);
                for count in 0..phases + 60 {
                    tails[usize::from(count < phases)] += term;
                    term *= expected / f64::from(count + 1);
                }
                if tails[1] < 0.5 { [1.0 - tails[1], tails[1]] } else { tails }
            }
        }
    }

    fn corners(self) -> Vec<f64> {
        match self {
            Time::Uniform { low, high } => vec![low, high],
            Time::Fixed(time) => vec![time * (1.0 - 1e-12), time],
            _ => Vec::new(),
        }
    }

    /// The integral, up to `end`, of a weight at each time at which this runs out before a rival.
    pub fn wins(self, rival: Time, end: f64, weight: impl Fn(f64) -> f64) -> f64 {
        const STEPS: i32 = 8000;
        let grid = (0..=STEPS).map(|step| end * 1e-9f64.powf(f64::from(step) / f64::from(STEPS)));
        let corners = [self.corners(), rival.corners(), vec![0.0]].concat();
        let mut times: Vec<f64> = grid.chain(corners).filter(|&time| time <= end).collect();
        times.sort_by(f64::total_cmp);
        let piece = |pair: &[f64]| {
            let ([before, after], middle) =
                ([pair[0], pair[1]].map(|time| self.tails(time)), pair[0].midpoint(pair[1]));
            let mass = if before[0] < 0.5 { after[0] - before[0] } else { before[1] - after[1] };
            mass * rival.tails(middle)[1] * weight(middle)
        };
        times.windows(2).map(piece).sum()
    }
}
