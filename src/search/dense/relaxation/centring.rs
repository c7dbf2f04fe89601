//! The level that the relaxation measures its gradient from.
//!
//! A constant in all of a matrix, or in a row or column of the linear costs, costs every
//! assignment the same. Left in, it takes the digits of an `f32` gradient. And as the form's
//! diagonals are zero, it also makes a convex bowl that holds the descent at the barycentre.

use crate::kernel::{Form, Grid, Lanes, Scalar};
use crate::model::with_terms;
use crate::search::dense::state::Context;

pub struct Centring {
    /// Taken from each entry of the symmetric term, but for the diagonal.
    flow: f64,
    distance: f64,
    /// Taken from the linear costs.
    linear_rows: Vec<f64>,
    linear_columns: Vec<f64>,
    /// The part of a vertex's gradient that all of the above make, and no vertex changes.
    rows: Vec<f64>,
    columns: Vec<f64>,
}

impl Centring {
    pub fn new<L: Lanes>(context: &Context<L>) -> Self {
        let (form, problem, size) = (context.form, context.problem, context.form.size);
        let term = &form.terms[0];
        let has_loops = with_terms!(problem, terms => (0..problem.items()).any(|item| {
            let mut found = false;
            terms.flow.for_each_from(item, |other, flow| {
                found |= other == item && flow.to_f64() != 0.0;
            });
            found
        }));
        let has_depth = (0..problem.locations()).any(|place| problem.distance(place, place) != 0.0);
        let flow = level(&term.flow, size, has_loops);
        let distance = level(&term.distance, size, has_depth);

        let (mut linear_rows, mut linear_columns) = (vec![0.0; size], vec![0.0; size]);
        if form.linear.is_some() {
            let linear = |item, place| form.linear_at(item, place).to_f64();
            linear_rows = least_of_each(size, linear);
            linear_columns =
                least_of_each(size, |place, item| linear(item, place) - linear_rows[item]);
        }
        let both = flow * distance * (size as f64 - 2.0);
        let rows = (0..size)
            .map(|item| linear_rows[item] + distance * row_sum(&term.flow, item) - both)
            .collect();
        let columns = (0..size)
            .map(|place| linear_columns[place] + flow * row_sum(&term.distance, place))
            .collect();
        Self { flow, distance, linear_rows, linear_columns, rows, columns }
    }

    /// What is taken from the flows and from the distances of a term.
    pub fn levels(&self, term: usize) -> (f64, f64) {
        if term == 0 { (self.flow, self.distance) } else { (0.0, 0.0) }
    }

    pub fn linear<L: Lanes>(&self, form: &Form<L>, item: usize, place: usize) -> f64 {
        form.linear_at(item, place).to_f64() - self.linear_rows[item] - self.linear_columns[place]
    }

    /// A vertex's gradient, from the `cost` there of an item at `home` taking `occupant`'s `place`.
    #[inline(always)]
    pub fn gradient<L: Lanes>(
        &self,
        form: &Form<L>,
        cost: L::Sum,
        (item, home): (usize, usize),
        (occupant, place): (usize, usize),
    ) -> f64 {
        let gradient = cost.to_f64() - self.rows[item] - self.columns[place];
        if self.flow == 0.0 && self.distance == 0.0 {
            return gradient;
        }
        let term = &form.terms[0];
        gradient
            + self.flow * term.distance.at(home, place).to_f64()
            + self.distance * term.flow.at(item, occupant).to_f64()
            + if item == occupant { self.flow * self.distance } else { 0.0 }
    }
}

pub fn row_sum<T: Scalar>(grid: &Grid<T>, row: usize) -> f64 {
    grid.row(row).as_flattened().iter().map(|entry| entry.to_f64()).sum()
}

/// The entry nearest zero, if all off the diagonal have one sign.
///
/// A zero diagonal is a level of its own, unless the other entries are further from it than from
/// each other. Keeping it gives SciPy's steps, and better ends on layouts.
fn level<T: Scalar>(grid: &Grid<T>, size: usize, has_diagonal: bool) -> f64 {
    let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
    for row in 0..size {
        for column in 0..row {
            let entry = grid.at(row, column).to_f64();
            (least, most) = (least.min(entry), most.max(entry));
        }
        if least <= 0.0 && most >= 0.0 {
            return 0.0;
        }
    }
    let nearest = if least > 0.0 { least } else { most };
    if size > 1 && (has_diagonal || nearest.abs() > most - least) { nearest } else { 0.0 }
}

fn least_of_each(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let least = |line| (0..size).map(|at| entry(line, at)).fold(f64::INFINITY, f64::min);
    (0..size).map(least).collect()
}
