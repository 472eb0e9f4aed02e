//! How fast an expression grows with time.
//!
//! A failure law contributes its failure intensity, which is its derivative without the repairs.
//! So the slope of a probability that is built from laws is the rate at which that event occurs.

use super::{Environment, Expr, Function, Operator};

impl Expr {
    /// `parameters` are the slopes of the parameters.
    pub fn slope(&self, env: &impl Environment, parameters: &[f64]) -> f64 {
        let both = |expr: &Expr| (expr.number(env), expr.slope(env, parameters));
        match self {
            Expr::Time => 1.0,
            Expr::Parameter { index, .. } => parameters[*index],
            Expr::Chain(first, rest) => {
                let step = |(a, da): (f64, f64), (operator, operand): &(Operator, Expr)| {
                    let (b, db) = both(operand);
                    match operator {
                        Operator::Add => (a + b, da + db),
                        Operator::Subtract => (a - b, da - db),
                        Operator::Multiply => (a * b, da * b + a * db),
                        Operator::Divide => (a / b, (da - a / b * db) / b),
                        Operator::Min | Operator::Max
                            if (a < b) == (*operator == Operator::Min) =>
                        {
                            (a, da)
                        }
                        Operator::Min | Operator::Max => (b, db),
                    }
                };
                rest.iter().fold(both(first), step).1
            }
            Expr::Call(function, arguments) => {
                let (values, slopes): (Vec<f64>, Vec<f64>) = arguments.iter().map(both).unzip();
                let (x, dx, y, dy) =
                    (values[0], slopes[0], values[values.len() - 1], slopes[slopes.len() - 1]);
                match (function, function.law(&values)) {
                    _ if slopes.iter().all(|&slope| slope == 0.0) => 0.0,
                    (Function::Exponential, _) => (dx * y + x * dy) * (-x * y).exp(),
                    (_, Some(law)) => law.at(y).intensity * dy,
                    (Function::If, _) => {
                        if x != 0.0 {
                            slopes[1]
                        } else {
                            dy
                        }
                    }
                    (Function::Mod, _) => dx - (x / y).trunc() * dy,
                    (Function::Pow, _) if dy == 0.0 => y * x.powf(y - 1.0) * dx,
                    (Function::Pow, _) => x.powf(y) * (dy * x.ln() + y * dx / x),
                    (Function::Mean | Function::Uniform | Function::Normal, _) => {
                        function.apply(&slopes)
                    }
                    (Function::Lognormal, _) if values.len() == 3 => dx,
                    _ => function.value_and_slope(x).1 * dx,
                }
            }
            _ => 0.0,
        }
    }
}
