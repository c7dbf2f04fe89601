//! A layout's symmetric copies, under the symmetries of the locations, sought for how few items they move.

mod grid;
mod hierarchy;
mod isometry;
mod matching;
#[cfg(test)]
mod tests;

use crate::model::{Changes, Geometry, MAX_SIZE, Problem, with_terms};
use crate::support::{Budget, Stopped};

/// What is gained if a symmetry takes one location to another.
#[derive(Clone, Copy)]
pub struct Vote {
    from: usize,
    to: usize,
    weight: i64,
}

/// Takes a copy and the weight of the items that it leaves at home. Returns whether it keeps the
/// constraints.
pub type Visitor<'v> = dyn FnMut(Vec<usize>, i64, &mut Budget) -> Result<bool, Stopped> + 'v;

/// One vote for each item, to take it home.
pub fn votes(problem: &Problem, changes: &Changes, places: &[usize]) -> Vec<Vote> {
    let dearest = changes.prices.into_iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
    let vote = |(item, &from): (usize, &usize)| match problem.fixed[item] {
        Some(to) => Vote { from, to, weight: 1 << 40 },
        None => {
            let price = changes.prices.map_or(0.0, |prices| prices[item] / dearest);
            Vote { from, to: changes.initial[item], weight: 1 + (price * 1e7) as i64 }
        }
    };
    places.iter().enumerate().map(vote).collect()
}

/// The weight of the items that are at home as it is.
pub fn support(votes: &[Vote]) -> i64 {
    votes.iter().filter(|vote| vote.from == vote.to).map(|vote| vote.weight).sum()
}

pub fn for_each(
    problem: &Problem,
    votes: &[Vote],
    budget: &mut Budget,
    visit: &mut Visitor,
) -> Result<(), Stopped> {
    // A shape's own symmetries come first. The general search adds those that heed constraints.
    let most = with_terms!(problem, terms => match &terms.distance.geometry {
        Geometry::Grid { shape, wrap, .. } => {
            grid::for_each(shape, *wrap, votes, budget, visit).map(|()| 1024)
        }
        Geometry::Hierarchy { counts, .. } => {
            let (copy, weight) = hierarchy::nearest(counts, votes, budget)?;
            visit(copy, weight, budget).map(|_| 1024)
        }
        Geometry::Matrix => Ok(MAX_SIZE),
        Geometry::Points { .. } | Geometry::Picked { .. } => Ok(usize::MAX),
    })?;
    if problem.locations() <= most {
        isometry::for_each(problem, votes, budget, visit)
    } else {
        Ok(())
    }
}
