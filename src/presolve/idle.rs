//! Drops constraints that cannot bind.

use super::extent::Extent;
use super::{Draft, Fidelity};
use crate::model::{Number, Problem, Terms};
use crate::support::Stop;

/// Drops the rules that every layout keeps.
pub(super) fn drop_rules<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    stop: &Stop,
) -> Option<Draft<T>> {
    if problem.rules.is_empty() {
        return None;
    }
    let extent = Extent::of(&terms.distance, stop)?;
    let mut parts = problem.to_builder(terms);
    parts.rules.retain(|rule| {
        !extent.is_kept_apart(rule) || problem.room.is_some() && !extent.is_kept_together(rule)
    });
    let dropped = problem.rules.len() - parts.rules.len();
    (dropped > 0).then(|| {
        Draft::new(
            parts,
            Fidelity::Identical,
            format!("rules dropped, as every layout keeps them: {dropped}"),
        )
    })
}

/// Gives every item the size 1, if each location holds as many of the largest as of the smallest.
pub(super) fn count_sizes<T: Number>(problem: &Problem, terms: &Terms<T>) -> Option<Draft<T>> {
    let room = problem.room.as_ref().filter(|room| room.sizes.iter().any(|&size| size != 1))?;
    let mut sizes = room.sizes.clone();
    sizes.sort_unstable();
    let add_up = |total: &mut u64, size: &u64| {
        *total += size;
        Some(*total)
    };
    let smallest: Vec<u64> = sizes.iter().scan(0, add_up).collect();
    let largest: Vec<u64> = sizes.iter().rev().scan(0, add_up).collect();
    let count = |&capacity: &u64| {
        let [most, fewest] =
            [&smallest, &largest].map(|totals| totals.partition_point(|&total| total <= capacity));
        (most == fewest).then_some(most as u64)
    };
    let capacities = Some(room.capacities.iter().map(count).collect::<Option<_>>()?);
    let mut parts = problem.to_builder(terms);
    (parts.sizes, parts.capacities) = (None, capacities);
    Some(Draft::new(
        parts,
        Fidelity::Identical,
        "sizes dropped, as only the number of items at a location matters".into(),
    ))
}
