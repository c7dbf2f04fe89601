//! Judges, without building a space, whether the multilevel search could use the distances.

use super::recognise::Matrix;
use crate::kernel::Scalar;
use crate::model::{Problem, with_terms};
use crate::support::{Stop, sample, scramble};

const SAMPLED_LOCATIONS: usize = 48;
const NEIGHBOURS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A grid, a hierarchy or points, or the matrix of a grid or a hierarchy.
    Computed,
    /// A matrix that is near one of those, or in which a neighbour's neighbours are near too.
    Smooth,
    Shapeless,
}

/// Whether flows seek the greatest entries of a matrix, which then count as the near ones.
pub fn is_inverted(problem: &Problem) -> bool {
    let total: f64 =
        with_terms!(problem, terms => terms.flow.values().iter().map(|flow| flow.to_f64()).sum());
    if problem.maximize { total > 0.0 } else { total < 0.0 }
}

pub fn shape_of(problem: &Problem, stop: &Stop) -> Shape {
    let count = problem.locations();
    with_terms!(problem, terms => {
        let Some(matrix) = terms.distance.given() else { return Shape::Computed };
        let sign = if is_inverted(problem) { -1.0 } else { 1.0 };
        let at = |from: usize, to: usize| sign * matrix[from * count + to].to_f64();
        let matrix = Matrix { count, at, is_shared: problem.room.is_some(), is_glance: true, stop };
        if matrix.recognise_exactly().is_some() {
            Shape::Computed
        } else if is_smooth(count, at) || matrix.recognise_nearly().is_some() {
            Shape::Smooth
        } else {
            Shape::Shapeless
        }
    })
}

/// Whether a neighbour's neighbours are near too. Aimed moves and coarse levels rely on that.
fn is_smooth(count: usize, at: impl Fn(usize, usize) -> f64) -> bool {
    let neighbours = |from: usize| {
        let mut others: Vec<usize> = (0..count).filter(|&to| to != from).collect();
        let by_distance = |one: &usize, other: &usize| {
            at(from, *one).total_cmp(&at(from, *other)).then(one.cmp(other))
        };
        if others.len() > NEIGHBOURS {
            others.select_nth_unstable_by(NEIGHBOURS, by_distance);
            others.truncate(NEIGHBOURS);
        }
        others.sort_by(by_distance);
        others
    };
    let [mut one, mut two, mut any] = [0.0; 3];
    for (turn, from) in sample(count, SAMPLED_LOCATIONS).into_iter().enumerate() {
        let near = neighbours(from);
        let Some(&next) = near.get(turn % near.len().max(1)) else { return true };
        let beyond = neighbours(next).into_iter().rfind(|&beyond| beyond != from);
        one += at(from, next);
        two += at(from, beyond.unwrap_or(next));
        any += at(from, (scramble(from as u64) % count as u64) as usize);
    }
    two - one < 0.6 * (any - one)
}
