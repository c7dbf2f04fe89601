//! A bound that proves some answers optimal.

use super::bounds::{LARGEST_SORTED, Side};
use crate::model::{Cost, Data, Problem};
use crate::support::Stop;

/// A cost that no assignment betters, where one is quick to find: that of pairing the largest
/// flows with the least distances, as a graph matched to a copy of itself does.
pub fn ideal_cost(problem: &Problem, stop: &Stop) -> Option<Cost> {
    let Data::Integer(terms) = &problem.data else { return None };
    let matrices = terms.dense(stop).ok()?;
    let hollow = |matrix: &[i64], size| matrix.iter().step_by(size + 1).all(|&entry| entry == 0);
    let plain =
        hollow(matrices.flow, problem.items()) || hollow(matrices.distance, problem.locations());
    if !plain || matrices.linear.is_some() || problem.locations() > LARGEST_SORTED {
        return None;
    }
    let indices: Vec<usize> = (0..problem.locations()).collect();
    let flow = Side { matrix: matrices.flow, stride: problem.items(), indices: &indices };
    let distance =
        Side { matrix: matrices.distance, stride: problem.locations(), indices: &indices };
    if !flow.summary(stop).ok()?.symmetric && !distance.summary(stop).ok()?.symmetric {
        return None;
    }
    let mut distances = distance.sorted_pairs();
    if !problem.maximize {
        distances.reverse();
    }
    let twice: i128 =
        flow.sorted_pairs().iter().zip(distances).map(|(flow, distance)| flow * distance).sum();
    i64::try_from(twice / 2).ok().map(Cost::Integer)
}
