//! Statistics over runs, summed in integers so that they do not depend on the order of the runs.

use crate::problem::Cost;

#[derive(Clone, Default)]
pub struct Tally {
    pub runs: u64,
    pub moves: u64,
    /// Over all runs, finished or not.
    pub best: Option<Cost>,
    pub kept: Vec<(u64, Cost)>,
    sum: i128,
    coarse_sum: i128,
    coarse_squares: i128,
}

/// Powers of two that turn the costs of one problem into integers.
#[derive(Clone, Copy)]
pub struct Units {
    fine: f64,
    /// Leaves 40 bits, so that squares can be summed.
    coarse: f64,
}

impl Units {
    pub fn new(magnitude: f64, example: Cost) -> Self {
        let bits = libm::frexp(magnitude).1;
        let unit = |kept: i32| libm::ldexp(1.0, (bits - kept).max(-1074));
        let fine = if matches!(example, Cost::Integer(_)) { 1.0 } else { unit(80) };
        Self { fine, coarse: unit(40) }
    }
}

impl Tally {
    pub fn add(&mut self, cost: Cost, units: Units) {
        let coarse = i128::from((cost.to_f64() / units.coarse) as i64);
        self.runs += 1;
        self.coarse_sum += coarse;
        self.coarse_squares += coarse * coarse;
        self.sum += match cost {
            Cost::Integer(cost) => cost.into(),
            Cost::Float(cost) => (cost / units.fine) as i128,
        };
    }

    /// Adds another's counts and sums.
    pub fn merge(&mut self, other: &Self) {
        self.runs += other.runs;
        self.moves += other.moves;
        self.sum += other.sum;
        self.coarse_sum += other.coarse_sum;
        self.coarse_squares += other.coarse_squares;
    }

    pub fn mean(&self, units: Units) -> Option<f64> {
        (self.runs > 0).then(|| self.sum as f64 / self.runs as f64 * units.fine)
    }

    pub fn deviation(&self, units: Units) -> f64 {
        if self.runs < 2 {
            return 0.0;
        }
        let runs = i128::from(self.runs);
        let centre = self.coarse_sum / runs;
        let squares = self.coarse_squares - 2 * centre * self.coarse_sum + runs * centre * centre;
        (squares as f64 / (self.runs - 1) as f64).sqrt() * units.coarse
    }
}
