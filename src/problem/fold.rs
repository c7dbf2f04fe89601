//! Folds the diagonals and the fixed items into the linear costs.

use super::Problem;
use super::matrices::{Matrices, largest};
use crate::kernel::{Scalar, Stop, Stopped};

/// What each free item costs at each location by itself and with the fixed items, if anything.
pub fn fold<T: Scalar>(
    problem: &Problem,
    matrices: &Matrices<T>,
    stop: &Stop,
) -> Result<Option<Vec<T>>, Stopped> {
    let (items, locations) = (problem.items, problem.locations);
    let diagonal =
        |matrix: &[T], size| -> Vec<T> { matrix.iter().step_by(size + 1).copied().collect() };
    let (own_flows, own_distances) =
        (diagonal(&matrices.flow, items), diagonal(&matrices.distance, locations));
    let diagonals_count = largest(&own_flows) > 0.0 && largest(&own_distances) > 0.0;
    if matrices.linear.is_none() && !diagonals_count && problem.fixed.iter().all(Option::is_none) {
        return Ok(None);
    }
    let mut linear = matrices.linear.clone().unwrap_or_else(|| vec![T::ZERO; items * locations]);
    let mut add = |item: usize, flow: T, distances: &[T]| {
        if flow != T::ZERO && problem.fixed[item].is_none() {
            for (cost, &distance) in linear[item * locations..].iter_mut().zip(distances) {
                *cost = cost.plus(flow.times(distance));
            }
        }
    };
    own_flows.iter().enumerate().for_each(|(item, &flow)| add(item, flow, &own_distances));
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
