//! The part of a problem that is left to search, with the rest folded into linear costs.

use super::bounds::Side;
use super::{IndexMap, Problem};
use crate::kernel::Scalar;
use crate::model::{Matrices, Terms, largest};
use crate::support::{Stop, Stopped};

pub struct Free<'a, T> {
    pub problem: &'a Problem,
    matrices: Matrices<'a, T>,
    /// With the diagonals and the fixed items folded in, indexed as the problem's.
    linear: Option<Vec<T>>,
}

impl<'a, T: Scalar> Free<'a, T> {
    pub fn new(problem: &'a Problem, terms: &'a Terms<T>, stop: &Stop) -> Result<Self, Stopped> {
        stop.check()?;
        let matrices = terms.dense(stop)?;
        Ok(Self { problem, matrices, linear: fold(problem, matrices, stop)? })
    }

    pub fn flow(&self, index_map: &'a IndexMap) -> Side<'a, T> {
        Side { matrix: self.matrices.flow, stride: self.problem.items(), indices: &index_map.items }
    }

    pub fn distance(&self, index_map: &'a IndexMap) -> Side<'a, T> {
        Side {
            matrix: self.matrices.distance,
            stride: self.problem.locations(),
            indices: &index_map.locations,
        }
    }

    /// Whether `placement` is ever anything but zero.
    pub fn has_placement_costs(&self) -> bool {
        self.linear.is_some() || self.problem.has_closed_placements()
    }

    /// The linear cost of a placement, unless it is closed.
    #[inline]
    pub fn placement(&self, index_map: &IndexMap, item: usize, location: usize) -> Option<T> {
        let (item, location) = (index_map.items[item], index_map.locations[location]);
        if item >= self.problem.items() {
            return Some(T::ZERO);
        }
        let cost = |linear: &Vec<T>| linear[item * self.problem.locations() + location];
        self.problem.is_open(item, location).then(|| self.linear.as_ref().map_or(T::ZERO, cost))
    }
}

/// What each free item costs at each location by itself and with the fixed items, if anything.
fn fold<T: Scalar>(
    problem: &Problem,
    matrices: Matrices<T>,
    stop: &Stop,
) -> Result<Option<Vec<T>>, Stopped> {
    let (items, locations) = (problem.items(), problem.locations());
    let diagonal =
        |matrix: &[T], size| -> Vec<T> { matrix.iter().step_by(size + 1).copied().collect() };
    let (own_flows, own_distances) =
        (diagonal(matrices.flow, items), diagonal(matrices.distance, locations));
    let diagonals_count =
        [&own_flows, &own_distances].iter().all(|own| largest(own.iter().copied()) > 0.0);
    if matrices.linear.is_none() && !diagonals_count && problem.fixed.iter().all(Option::is_none) {
        return Ok(None);
    }
    let mut linear = vec![T::ZERO; items * locations];
    if let Some(stated) = matrices.linear {
        for (item, row) in linear.chunks_mut(locations.max(1)).enumerate() {
            stop.check()?;
            row.iter_mut().enumerate().for_each(|(at, cost)| *cost = stated.get(item, at));
        }
    }
    let mut add = |item: usize, flow: T, distances: &[T]| {
        if flow != T::ZERO && problem.fixed[item].is_none() {
            for (cost, &distance) in linear[item * locations..].iter_mut().zip(distances) {
                *cost = cost.plus(flow.times(distance));
            }
        }
    };
    for (item, &flow) in own_flows.iter().enumerate() {
        stop.check()?;
        add(item, flow, &own_distances);
    }
    for (anchor, &place) in problem.fixed.iter().enumerate() {
        let Some(place) = place else { continue };
        stop.check()?;
        let mut towards: Vec<T> =
            matrices.distance[place..].iter().step_by(locations).copied().collect();
        let mut away = matrices.distance[place * locations..][..locations].to_vec();
        (towards[place], away[place]) = (T::ZERO, T::ZERO);
        for item in 0..items {
            add(item, matrices.flow[item * items + anchor], &towards);
            add(item, matrices.flow[anchor * items + item], &away);
        }
    }
    Ok(Some(linear))
}
