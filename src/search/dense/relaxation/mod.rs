//! A point of the relaxed problem, and steps from it towards permutations.
//!
//! The gradient is affine in the point, and at a permutation it is the table of placement costs.
//! So a step takes one product in the engine's own lanes, and no product of dense floats.

mod centring;

use super::state::{Context, State, count_moved};
use crate::kernel::{Form, Grid, Index, Lanes, Scalar};
use crate::support::Stopped;
use centring::{Centring, row_sum};
use std::sync::Arc;

pub struct LineSearch {
    pub length: f64,
    pub vertex_cost: f64,
}

/// A doubly stochastic matrix X and the gradient G there, in units of the form's reach.
pub struct Point {
    centring: Centring,
    /// X is a mixture of its start, the barycentre unless a matrix is given, and of vertices.
    start: Option<Arc<[f32]>>,
    start_share: f64,
    vertices: Vec<(f64, Vec<Index>)>,
    pub gradient: Vec<f32>,
    /// The inner products of X with G, with the linear costs, and with itself.
    with_gradient: f64,
    with_linear: f64,
    with_itself: f64,
}

impl Point {
    pub fn new<L: Lanes>(context: &Context<L>) -> Self {
        let size = context.form.size;
        Self {
            centring: Centring::new(context),
            start: None,
            start_share: 1.0,
            vertices: Vec::new(),
            gradient: vec![0.0; size * size],
            with_gradient: 0.0,
            with_linear: 0.0,
            with_itself: 0.0,
        }
    }

    /// Moves to a matrix, or else to the barycentre.
    pub fn start_at<L: Lanes>(
        &mut self,
        context: &Context<L>,
        matrix: Option<&Arc<[f32]>>,
    ) -> Result<(), Stopped> {
        let (form, size) = (context.form, context.form.size);
        let unit = unit(form);
        (self.start, self.start_share) = (matrix.cloned(), 1.0);
        self.vertices.clear();
        let row_sums = |grid: &Grid<L::Factor>, level: f64| -> Vec<f64> {
            (0..size).map(|row| row_sum(grid, row) - level * (size - 1) as f64).collect()
        };
        let sums: Vec<_> = (form.terms.iter().enumerate())
            .map(|(index, term)| {
                let (flow, distance) = self.centring.levels(index);
                (row_sums(&term.flow, flow), row_sums(&term.distance, distance))
            })
            .collect();
        (self.with_gradient, self.with_linear, self.with_itself) = (0.0, 0.0, 0.0);
        let mut row = vec![0.0; size];
        for item in 0..size {
            context.stop.check()?;
            row.fill(0.0);
            match matrix {
                Some(matrix) => add_dense_gradient(form, &self.centring, matrix, item, &mut row),
                None => sums.iter().for_each(|(flows, distances)| {
                    add_scaled(&mut row, flows[item] / size as f64, distances)
                }),
            }
            for (location, quadratic) in row.iter().enumerate() {
                let linear = self.centring.linear(form, item, location) * unit;
                let (gradient, weight) =
                    (quadratic * unit + linear, self.start_weight(size, item, location));
                self.gradient[item * size + location] = gradient as f32;
                self.with_gradient += weight * gradient;
                self.with_linear += weight * linear;
                self.with_itself += weight * weight;
            }
        }
        Ok(())
    }

    fn start_weight(&self, size: usize, item: usize, location: usize) -> f64 {
        let whole = |matrix: &Arc<[f32]>| f64::from(matrix[item * size + location]);
        self.start_share * self.start.as_ref().map_or(1.0 / size as f64, whole)
    }

    /// X itself, written over the gradient, so that no step can follow.
    pub fn finish(&mut self, size: usize) -> &[f32] {
        for at in 0..size * size {
            self.gradient[at] = self.start_weight(size, 0, at) as f32;
        }
        for (share, vertex) in &self.vertices {
            for (row, &place) in self.gradient.chunks_mut(size).zip(vertex) {
                row[usize::from(place)] += *share as f32;
            }
        }
        &self.gradient
    }

    /// Goes a fraction of the way to a vertex, by default the best one.
    pub fn step<L: Lanes>(
        &mut self,
        state: &mut State<L>,
        vertex: &[Index],
        fraction: Option<f64>,
    ) -> Result<LineSearch, Stopped> {
        let (form, size) = (state.context.form, vertex.len());
        let unit = unit(form);
        let table = state.table_at(vertex)?;
        let over_vertex = |entry: &dyn Fn(usize, usize) -> f64| -> f64 {
            vertex.iter().enumerate().map(|(item, &place)| entry(item, place.into())).sum()
        };
        let towards = over_vertex(&|item, place| self.gradient[item * size + place].into());
        let shared =
            |(share, other): &(f64, Vec<Index>)| share * (size - count_moved(other, vertex)) as f64;
        let overlap = over_vertex(&|item, place| self.start_weight(size, item, place))
            + self.vertices.iter().map(shared).sum::<f64>();
        let linear = over_vertex(&|item, place| self.centring.linear(form, item, place) * unit);
        let there = over_vertex(&|item, place| {
            self.centring.gradient(form, table.costs(item)[item], (item, place), (item, place))
                * unit
        });
        // The vertex's gradient against X, by the symmetry of the quadratic part.
        let back = towards - linear + self.with_linear;
        let slope = towards - self.with_gradient;
        let curvature = there - back - slope;
        let go = fraction.unwrap_or(if curvature > 0.0 {
            (-slope / curvature).clamp(0.0, 1.0)
        } else {
            f64::from(u8::from(slope + curvature / 2.0 <= 0.0))
        });
        let stay = 1.0 - go;
        let length =
            go * ((size as f64 - 2.0 * overlap + self.with_itself).max(0.0) / size as f64).sqrt();
        self.with_gradient =
            stay * stay * self.with_gradient + stay * go * (towards + back) + go * go * there;
        self.with_itself =
            stay * stay * self.with_itself + 2.0 * stay * go * overlap + go * go * size as f64;
        self.with_linear = stay * self.with_linear + go * linear;
        self.start_share *= stay;
        self.vertices.iter_mut().for_each(|(share, _)| *share *= stay);
        self.vertices.push((go, vertex.to_vec()));
        for (item, gradients) in self.gradient.chunks_mut(size).enumerate() {
            let (costs, mover) = (table.costs(item), (item, vertex[item].into()));
            for (place, (gradient, &occupant)) in
                gradients.iter_mut().zip(table.occupants()).enumerate()
            {
                let occupant = usize::from(occupant);
                let there = self.centring.gradient(form, costs[occupant], mover, (occupant, place));
                *gradient = stay as f32 * *gradient + (there * (go * unit)) as f32;
            }
        }
        Ok(LineSearch { length, vertex_cost: (there + linear) / 2.0 })
    }
}

/// Brings costs of any scale within the range of `f32`.
fn unit<L: Lanes>(form: &Form<L>) -> f64 {
    (1.0 / form.reach.to_f64()).min(f64::MAX)
}

fn add_scaled<T: Copy + Into<f64>>(sums: &mut [f64], scale: f64, entries: &[T]) {
    sums.iter_mut().zip(entries).for_each(|(sum, &entry)| *sum += scale * entry.into());
}

/// One row of flow × X × distanceᵀ, summed over the terms.
fn add_dense_gradient<L: Lanes>(
    form: &Form<L>,
    centring: &Centring,
    matrix: &[f32],
    item: usize,
    row: &mut [f64],
) {
    for (index, term) in form.terms.iter().enumerate() {
        let (flow_level, distance_level) = centring.levels(index);
        let mut pull = vec![0.0; form.size];
        for (other, weights) in matrix.chunks(form.size).enumerate() {
            if other != item {
                add_scaled(&mut pull, term.flow.at(item, other).to_f64() - flow_level, weights);
            }
        }
        for (location, sum) in row.iter_mut().enumerate() {
            let distances = term.distance.row(location).as_flattened();
            let products = pull
                .iter()
                .zip(distances)
                .map(|(pull, distance)| pull * (distance.to_f64() - distance_level));
            *sum += products.sum::<f64>() + pull[location] * distance_level;
        }
    }
}
