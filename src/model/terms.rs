//! A problem's numbers, as given, and the exact cost of an assignment.

use super::FETCHED;
use super::error::{Error, refuse};
use super::{Distances, Flows, Linear, MAX_SIZE};
use crate::kernel::Scalar;
use crate::support::{Stop, Stopped};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Terms<T> {
    /// Shared with the simpler copies of a problem, as the distances are.
    pub flow: Arc<Flows<T>>,
    pub distance: Arc<Distances<T>>,
    pub linear: Option<Linear<T>>,
}

/// A type in which problems are stated.
pub trait Number: Scalar {
    fn wrap(terms: Terms<Self>) -> super::Data;
}

impl Number for i64 {
    fn wrap(terms: Terms<Self>) -> super::Data {
        super::Data::Integer(terms)
    }
}

impl Number for f64 {
    fn wrap(terms: Terms<Self>) -> super::Data {
        super::Data::Float(terms)
    }
}

/// The flows and the distances as row-major matrices.
#[derive(Clone, Copy)]
pub struct Matrices<'a, T> {
    pub flow: &'a [T],
    pub distance: &'a [T],
    pub linear: Option<&'a Linear<T>>,
}

impl<T: Scalar> Terms<T> {
    /// Writes out, once, whatever is sparse or computed. Neither side may be above `MAX_SIZE`.
    pub fn dense(&self, stop: &Stop) -> Result<Matrices<'_, T>, Stopped> {
        let (flow, distance) = (self.flow.matrix(), self.distance.matrix(stop)?);
        Ok(Matrices { flow, distance, linear: self.linear.as_ref() })
    }

    /// Integer sums may wrap on the way, since the total is known to fit.
    pub fn cost(&self, assignment: &[usize]) -> T {
        let (items, locations) = (self.flow.items(), self.distance.locations());
        if let Some(groups) = self.flow.groups() {
            let mut total = T::ZERO;
            groups.for_each_group(&self.distance, assignment, |flow, distance| {
                total = total.plus(flow.times(distance));
            });
            let own = |(item, &at): (usize, &usize)| Some(self.linear.as_ref()?.get(item, at));
            return assignment.iter().enumerate().filter_map(own).fold(total, T::plus);
        }
        let dense_flow = self.flow.at_hand();
        // Writing out distances that are no more than the flows takes less than one cost without.
        let dense_distance = match dense_flow {
            Some(flow) if locations * locations <= flow.len() => {
                self.distance.matrix(&Stop::default()).ok()
            }
            _ => self.distance.at_hand(),
        };
        let (source, site_of) = self.distance.source();
        // Two matrices need no sites, and a descent must be costed without allocating.
        let listed = if dense_flow.and(dense_distance).is_some() { &[] } else { assignment };
        let sites: Vec<u32> = listed.iter().map(|&location| site_of(location) as u32).collect();
        let mut total = T::ZERO;
        for (item, &location) in assignment.iter().enumerate() {
            // Even and odd columns are summed apart, so floats round alike in every form.
            let mut sums = [T::ZERO; 2];
            if let (Some(flow), Some(distance)) = (dense_flow, dense_distance) {
                let distances = &distance[location * locations..][..locations];
                for (&flow, &other) in flow[item * items..][..items].iter().zip(assignment) {
                    sums = [sums[1], sums[0].plus(flow.times(distances[other]))];
                }
            } else if let Some(matrix) = source.at_hand() {
                let distances = &matrix[sites[item] as usize * source.locations()..];
                self.flow.for_each_from(item, |other, flow| {
                    let sum = &mut sums[other % 2];
                    *sum = sum.plus(flow.times(distances[sites[other] as usize]));
                });
            } else {
                if item % FETCHED == 0 {
                    self.flow.fetch(item..items.min(item + FETCHED), assignment);
                }
                self.flow.for_each_from(item, |other, flow| {
                    let sum = &mut sums[other % 2];
                    *sum = sum.plus(flow.times(self.distance.between(location, assignment[other])));
                });
            }
            total = total.plus(sums[0].plus(sums[1]));
            if let Some(linear) = &self.linear {
                total = total.plus(linear.get(item, location));
            }
        }
        total
    }

    pub fn check_entries(&self) -> Result<(), Error> {
        self.flow.check()?;
        self.distance.check()
    }

    pub fn largest_flow(&self) -> f64 {
        largest(self.flow.values().iter().copied())
    }

    pub fn largest_linear(&self) -> f64 {
        largest(self.linear_ranges().into_iter().flatten())
    }

    /// See [`Linear::ranges`]. Empty if there are no linear costs.
    pub fn linear_ranges(&self) -> Vec<[f64; 2]> {
        self.linear.as_ref().map(|linear| linear.ranges(self.flow.items())).unwrap_or_default()
    }

    /// A bound on the size of any cost without its linear part.
    pub fn quadratic_bound(&self) -> f64 {
        self.flow.gross() * self.distance.largest()
    }

    /// A bound on the size of any cost with only `open` placements, if the number type can hold it.
    /// If locations are `shared`, many flows can travel the longest distance.
    pub fn magnitude(
        &self,
        shared: bool,
        open: Option<&dyn Fn(usize, usize) -> bool>,
    ) -> Result<f64, Error> {
        let (items, locations) = (self.flow.items(), self.distance.locations());
        // Floats keep room for the engine's penalties; integers have wider lanes for that.
        let limit = if T::EXACT { i64::MAX as f64 * (1.0 - 1e-8) } else { 1e280 };
        let linear: f64 = match self.linear.as_ref().zip(open) {
            Some((linear, open)) => {
                let places = |item| (0..locations).filter(move |&at| open(item, at));
                (0..items).map(|item| largest(places(item).map(|at| linear.get(item, at)))).sum()
            }
            None => self.linear_ranges().into_iter().map(|range| largest(range.into_iter())).sum(),
        };
        let (flow, distance) = (self.largest_flow(), self.distance.largest());
        let mut bound = self.flow.gross() * distance + linear;
        if (bound >= limit || bound.is_nan())
            && items.max(locations) <= MAX_SIZE
            && !shared
            && let Ok(dense) = self.dense(&Stop::default())
        {
            let paired = |diagonal| {
                let flows = descending(dense.flow, items, diagonal);
                let distances = descending(dense.distance, locations, diagonal);
                flows.iter().zip(&distances).map(|(flow, distance)| flow * distance).sum::<f64>()
            };
            bound = paired(true) + paired(false) + linear;
        }
        if T::EXACT && bound >= limit {
            refuse!(
                "a cost could reach {bound:.3e}, which leaves 64 bits (the largest flow is {flow:.3e} and the \
                 largest distance {distance:.3e}); scale the data down or pass it as floats"
            );
        }
        if !T::EXACT && bound.max(flow).max(distance) >= limit {
            refuse!(
                "the numbers are too large: costs and entries must stay below {limit:e} (the largest flow \
                 is {flow:e} and the largest distance {distance:e}); scale the data down"
            );
        }
        Ok(bound)
    }
}

pub fn largest<T: Scalar>(entries: impl Iterator<Item = T>) -> f64 {
    entries
        .map(|entry| entry.to_f64().abs())
        .fold(0.0, |most, size| if size > most { size } else { most })
}

/// The sizes of the entries on the diagonal, or of those off it.
fn descending<T: Scalar>(matrix: &[T], size: usize, diagonal: bool) -> Vec<f64> {
    let chosen = matrix.iter().enumerate().filter(|(at, _)| (at % (size + 1) == 0) == diagonal);
    let mut sizes: Vec<f64> = chosen.map(|(_, entry)| entry.to_f64().abs()).collect();
    sizes.sort_unstable_by(|left, right| right.total_cmp(left));
    sizes
}

pub fn check_shape(
    name: &str,
    entries: usize,
    (rows, columns): (usize, usize),
) -> Result<(), Error> {
    if rows.max(columns) > MAX_SIZE {
        refuse!("{name} is a matrix of {rows} x {columns}, and the limit is {MAX_SIZE} a side");
    }
    if entries != rows * columns {
        refuse!("{name} has {entries} entries, but should be {rows} x {columns}");
    }
    Ok(())
}

pub fn check_matrix<T: Scalar>(
    name: &str,
    entries: &[T],
    shape: (usize, usize),
) -> Result<(), Error> {
    check_shape(name, entries.len(), shape)?;
    match first_unusable(entries) {
        Some(at) => refuse!("{name}[{}][{}] is {:?}", at / shape.1, at % shape.1, entries[at]),
        None => Ok(()),
    }
}

/// The position of the first NaN or infinity.
pub fn first_unusable<T: Scalar>(entries: &[T]) -> Option<usize> {
    entries.iter().position(|entry| !T::EXACT && !entry.to_f64().is_finite())
}
