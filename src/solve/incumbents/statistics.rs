//! Statistics over runs, summed in integers so that they do not depend on the order of the runs.

use crate::model::Cost;

#[derive(Clone, Default)]
pub struct Statistics {
    pub runs: u64,
    /// The number after that of the last one.
    pub next_run: u64,
    /// The runs that ended in a feasible layout. Only their costs are summed.
    feasible: u64,
    pub moves: u64,
    /// Over all feasible runs, finished or not.
    pub best: Option<Cost>,
    pub kept: Vec<(u64, Cost)>,
    sum: ExactSum,
    coarse_sum: i128,
    coarse_squares: i128,
}

/// Digit k counts units of 2^(32 k + LEAST_EXPONENT), and has room for 2⁴² terms.
#[derive(Clone)]
struct ExactSum([i128; 68]);

const LEAST_EXPONENT: i32 = -1152;

impl Default for ExactSum {
    fn default() -> Self {
        Self([0; 68])
    }
}

impl ExactSum {
    fn add(&mut self, cost: Cost) {
        let (whole, exponent) = match cost {
            Cost::Integer(cost) => (cost, 0),
            Cost::Float(cost) => {
                let (fraction, exponent) = libm::frexp(cost);
                (libm::ldexp(fraction, 53) as i64, exponent - 53)
            }
        };
        let position = (exponent - LEAST_EXPONENT) as usize;
        self.0[position / 32] += i128::from(whole) << (position % 32);
    }

    fn to_f64(&self) -> f64 {
        let digits = self.0.iter().zip((LEAST_EXPONENT..).step_by(32));
        digits.map(|(&digit, exponent)| libm::ldexp(digit as f64, exponent)).sum()
    }
}

/// A power of two that leaves 40 bits of any of a problem's costs, so that squares can be summed.
#[derive(Clone, Copy)]
pub struct Unit(f64);

impl Unit {
    pub fn new(magnitude: f64) -> Self {
        Self(libm::ldexp(1.0, (libm::frexp(magnitude).1 - 40).max(-1074)))
    }
}

impl Statistics {
    pub fn add(&mut self, cost: Cost, unit: Unit) {
        let coarse = i128::from((cost.to_f64() / unit.0) as i64);
        self.feasible += 1;
        self.coarse_sum += coarse;
        self.coarse_squares += coarse * coarse;
        self.sum.add(cost);
    }

    /// Adds another's counts and sums.
    pub fn merge(&mut self, other: &Self) {
        self.runs += other.runs;
        self.feasible += other.feasible;
        self.moves += other.moves;
        self.sum.0.iter_mut().zip(other.sum.0).for_each(|(digit, other)| *digit += other);
        self.coarse_sum += other.coarse_sum;
        self.coarse_squares += other.coarse_squares;
    }

    pub fn mean(&self) -> Option<f64> {
        (self.feasible > 0).then(|| self.sum.to_f64() / self.feasible as f64)
    }

    pub fn deviation(&self, unit: Unit) -> f64 {
        if self.feasible < 2 {
            return 0.0;
        }
        let runs = i128::from(self.feasible);
        let centre = self.coarse_sum / runs;
        let squares = self.coarse_squares - 2 * centre * self.coarse_sum + runs * centre * centre;
        (squares as f64 / (self.feasible - 1) as f64).sqrt() * unit.0
    }
}
