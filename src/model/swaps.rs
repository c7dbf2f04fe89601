//! What each swap of two items would add to a layout's cost.

use super::error::{Error, refuse};
use super::{Cost, Data, MAX_SIZE, Problem, Terms};
use crate::kernel::Scalar;

impl Problem {
    /// For each two items, row by row, the change in cost if they exchange their locations, whether or
    /// not that keeps the constraints.
    pub fn swap_deltas(&self, assignment: &[usize]) -> Result<Vec<Cost>, Error> {
        self.check_for_swaps(assignment)?;
        Ok(match &self.data {
            Data::Integer(terms) => {
                terms.swap_deltas(assignment).into_iter().map(Cost::Integer).collect()
            }
            Data::Float(terms) => {
                terms.swap_deltas(assignment).into_iter().map(Cost::Float).collect()
            }
        })
    }

    pub(crate) fn check_for_swaps(&self, assignment: &[usize]) -> Result<(), Error> {
        if self.items() > MAX_SIZE {
            refuse!(
                "all swaps are a matrix, so the limit is {MAX_SIZE} items, not {}",
                self.items()
            );
        } else if matches!(self.data, Data::Integer(_)) && self.magnitude >= 2_f64.powi(62) {
            refuse!("the difference of two costs could leave 64 bits; pass the data as floats");
        }
        self.cost(assignment).map(drop)
    }
}

impl<T: Scalar> Terms<T> {
    /// Integer sums may wrap on the way, since each result is known to fit.
    pub fn swap_deltas(&self, assignment: &[usize]) -> Vec<T> {
        let size = assignment.len();
        let square = |entry: &dyn Fn(usize, usize) -> T| {
            Vec::from_iter((0..size * size).map(|at| entry(at / size, at % size)))
        };
        let out = square(&|from, to| self.distance.between(assignment[from], assignment[to]));
        let back = square(&|from, to| out[to * size + from]);
        // What each item would cost at each other's location, with all the items left in place.
        let mut costs = square(&|item, other| {
            self.linear.as_ref().map_or(T::ZERO, |linear| linear.get(item, assignment[other]))
        });
        let mut flows = vec![T::ZERO; size * size];
        for from in 0..size {
            self.flow.for_each_from(from, |to, flow| {
                flows[from * size + to] = flows[from * size + to].plus(flow);
                for (item, distances) in [(from, &back[to * size..]), (to, &out[from * size..])] {
                    let sums = costs[item * size..][..size].iter_mut().zip(distances);
                    sums.for_each(|(sum, &distance)| *sum = sum.plus(flow.times(distance)));
                }
            });
        }
        square(&|first, second| {
            let crossed = |matrix: &[T]| {
                let at = |row: usize, column: usize| matrix[row * size + column];
                (at(first, second).plus(at(second, first)))
                    .minus(at(first, first).plus(at(second, second)))
            };
            crossed(&costs).plus(crossed(&flows).times(crossed(&out)))
        })
    }
}
