//! What makes one layout better than another, and what makes two of them different.

use super::changes::Changes;
use super::{Cost, Problem, Terms, with_terms};
use crate::kernel::Scalar;
use crate::support::scramble;
use std::cmp::Ordering;

/// Layouts rank by cost plus move costs, then by their moves, then by the run that found them.
#[derive(Clone, Copy)]
pub struct Merit {
    pub cost: Cost,
    /// The move costs.
    pub move_cost: f64,
    /// How far rounding may have moved the sum of the two.
    pub slack: f64,
    pub moves: usize,
    pub run: u64,
}

impl Merit {
    /// Without `changes`, neither moves nor rounding count.
    pub fn new(
        problem: &Problem,
        changes: Option<&Changes>,
        assignment: &[usize],
        cost: Cost,
        run: u64,
    ) -> Self {
        let Some(changes) = changes else {
            return Self { cost, move_cost: 0.0, slack: 0.0, moves: 0, run };
        };
        let move_cost = changes.move_cost(assignment);
        let rounded = match cost {
            Cost::Integer(_) => move_cost,
            Cost::Float(_) => move_cost + gross(problem, assignment),
        };
        let slack = rounded * problem.rounding();
        Self { cost, move_cost, slack, moves: changes.count(assignment), run }
    }

    /// What the searches minimise.
    pub fn objective(&self, problem: &Problem) -> f64 {
        problem.score(self.cost) + self.move_cost
    }

    /// By objective alone; `Less` is better.
    pub fn compare(&self, other: &Self, problem: &Problem) -> Ordering {
        let delta = match (self.cost, other.cost) {
            (Cost::Integer(own), Cost::Integer(other)) => {
                (i128::from(own) - i128::from(other)) as f64
            }
            (own, other) => own.to_f64() - other.to_f64(),
        };
        let delta = problem.score(Cost::Float(delta)) + (self.move_cost - other.move_cost);
        if delta.abs() <= self.slack.max(other.slack) {
            Ordering::Equal
        } else {
            delta.total_cmp(&0.0)
        }
    }

    pub fn beats(&self, other: &Self, problem: &Problem) -> bool {
        let tie = (self.moves, self.run).cmp(&(other.moves, other.run));
        self.compare(other, problem).then(tie).is_lt()
    }
}

/// Visits, in a fixed order, each flow with the distance that it travels, and each linear cost.
/// The flows of a group that is kept as one come together.
fn for_each_term<T: Scalar>(terms: &Terms<T>, assignment: &[usize], mut visit: impl FnMut(f64, T)) {
    let (matrix, locations) = (terms.distance.at_hand(), terms.distance.locations());
    let between = |from: usize, to: usize| match matrix {
        Some(matrix) => matrix[from * locations + to],
        None => terms.distance.between(from, to),
    };
    let groups = terms.flow.groups();
    if let Some(groups) = groups {
        groups.for_each_group(&terms.distance, assignment, |flow, sum| visit(flow.to_f64(), sum));
    }
    for (item, &place) in assignment.iter().enumerate() {
        if groups.is_none() {
            terms.flow.for_each_from(item, |other, flow| {
                visit(flow.to_f64(), between(place, assignment[other]));
            });
        }
        if let Some(linear) = &terms.linear {
            visit(1.0, linear.get(item, place));
        }
    }
}

/// The cost if no term cancelled another.
fn gross(problem: &Problem, assignment: &[usize]) -> f64 {
    let mut sum = 0.0;
    with_terms!(problem, terms => for_each_term(terms, assignment, |flow, distance| {
        sum += (flow * distance.to_f64()).abs();
    }));
    sum
}

/// A hash that two layouts share if every flow travels as far, and every linear cost is the same.
pub fn signature(problem: &Problem, assignment: &[usize]) -> u64 {
    let mut hash = 0;
    with_terms!(problem, terms => for_each_term(terms, assignment, |_, distance| {
        hash = scramble(hash ^ code(distance));
    }));
    hash
}

/// Floats lose their last bits, in which a distance and its mirror image can differ.
pub fn code<T: Scalar>(number: T) -> u64 {
    if T::EXACT {
        number.cast::<i64>() as u64
    } else {
        ((number.to_f64() + 0.0).to_bits() + (1 << 19)) >> 20
    }
}
