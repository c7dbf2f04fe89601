//! How far rounding can carry a sum of a problem's terms.

use super::Pulse;
use crate::kernel::Scalar;
use crate::model::{Geometry, Problem, Terms, with_terms};
use crate::support::Stopped;

/// A sum errs by a share of the sizes of its terms, and they add up to the sum itself and twice the
/// negative ones. So a huge cost that only stands for "not here" costs no precision.
#[derive(Clone, Copy)]
pub struct Rounding {
    share: f64,
    /// A bound on the size of all the negative terms in a score.
    negative: f64,
}

impl Rounding {
    pub fn of(problem: &Problem, pulse: Pulse) -> Result<Self, Stopped> {
        let longest_sum = problem.items() + problem.locations() + 64;
        let negative = with_terms!(problem, terms => negative_terms(problem, terms, pulse))?;
        Ok(Self { share: 16.0 * f64::EPSILON * longest_sum as f64, negative })
    }

    /// A bound on the score from the signs alone.
    pub fn floor(self) -> f64 {
        -self.negative * (1.0 + 1e-6)
    }

    /// The most by which a score of this size can be off.
    pub fn error(self, size: f64) -> f64 {
        self.share * (size.abs() + 8.0 * self.negative) + 1e-300
    }
}

/// 1 to minimise and -1 to maximise.
pub fn sign(problem: &Problem) -> f64 {
    if problem.maximize { -1.0 } else { 1.0 }
}

fn negative_terms<T: Scalar>(
    problem: &Problem,
    terms: &Terms<T>,
    pulse: Pulse,
) -> Result<f64, Stopped> {
    let least = |entries: &[T], sign: f64| {
        entries.chunks(1 << 16).try_fold(0.0, |least, chunk| {
            pulse()?;
            Ok(chunk.iter().map(|entry| sign * entry.to_f64()).fold(least, f64::min))
        })
    };
    let source = terms.distance.source().0;
    let distances = match &source.geometry {
        Geometry::Matrix => source.at_hand().unwrap_or_default(),
        Geometry::Hierarchy { distances, .. } => distances,
        Geometry::Grid { .. } | Geometry::Points { .. } | Geometry::Picked { .. } => &[],
    };
    let signed = least(terms.flow.values(), sign(problem))? < 0.0 || least(distances, 1.0)? < 0.0;
    let mut total = if signed { terms.quadratic_bound() } else { 0.0 };
    for range in terms.linear_ranges() {
        total -= range.map(|end| sign(problem) * end).into_iter().fold(0.0, f64::min);
    }
    Ok(total)
}
