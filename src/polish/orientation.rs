//! Turns a layout that was found without some constraints so that it suits them best.

use super::symmetric_copies;
use crate::model::{Changes, Problem};
use crate::support::{Budget, Stop};
use std::time::Duration;

/// Of a layout's symmetric copies, the one that breaks least, and of those the cheapest.
pub fn best_orientation(
    problem: &Problem,
    changes: Option<Changes>,
    layout: Vec<usize>,
    stop: &Stop,
) -> Vec<usize> {
    let rank = |layout: &[usize]| {
        let excess_moves =
            changes.map_or(0, |changes| changes.count(layout).saturating_sub(changes.limit));
        let placed = problem.put_in_place(layout);
        let move_cost = changes.map_or(0.0, |changes| changes.move_cost(&placed));
        let broken = problem.breaches(layout).count() + excess_moves;
        (broken, problem.score(problem.evaluate(&placed)) + move_cost)
    };
    let wishes = Changes { initial: &problem.favourite_locations(&layout), limit: 0, prices: None };
    let votes = symmetric_copies::votes(problem, changes.as_ref().unwrap_or(&wishes), &layout);
    let mut best = (rank(&layout), layout);
    let mut budget = Budget::with_grace(stop, 5_000_000 + 50 * problem.sweep(), Duration::ZERO);
    // Running out of budget only leaves some copies untried.
    let _ = symmetric_copies::for_each(problem, &votes, &mut budget, &mut |copy, _, budget| {
        let own = rank(&copy);
        if own < best.0 {
            best = (own, copy);
        }
        budget.spend(256 + 3 * problem.sweep()).map(|()| own.0 == 0)
    });
    best.1
}
