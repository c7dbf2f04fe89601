//! Gives each algorithm, and for `auto` each kind of problem, to the engine that serves it.

use super::auto::auto;
use super::board::Board;
use super::{crew, mapping, proof, replan};
use crate::Options;
use crate::algorithm::Kind;
use crate::error::{Error, refuse};
use crate::problem::{MAX_SIZE, Problem};
use crate::strategy::{Plan, Trust};

/// Sets a search up and sees it through, on this thread and as many more as it needs.
pub fn lead(board: &Board) -> Result<(), Error> {
    match board.options.algorithm.0 {
        Kind::Paper(recipe) => replan::around(board, || crew::descend(board, recipe)),
        Kind::Steered(Plan::Auto) => replan::around(board, || proof::around(board, || auto(board))),
        Kind::Steered(plan) => replan::around(board, || crew::follow(board, plan, Trust::Lead)),
        Kind::Multilevel => replan::around(board, || mapping::lead(board)),
        Kind::Packing => replan::around(board, || replan::pack(board)),
        Kind::Exact => replan::around(board, || proof::prove(board)),
    }
}

/// The feature, if any, that a search of permutations cannot take.
pub fn needs_packing(problem: &Problem, options: &Options) -> Option<&'static str> {
    let features = [
        (problem.room.is_some(), "capacities"),
        (!problem.rules.is_empty(), "near and apart rules"),
        (options.max_moves.is_some(), "max_moves"),
        (options.move_costs.is_some(), "move costs"),
    ];
    features.into_iter().find_map(|(used, name)| used.then_some(name))
}

/// Refuses an algorithm that cannot take the problem, naming those that can.
pub fn check(problem: &Problem, options: &Options) -> Result<(), Error> {
    let algorithm = options.algorithm;
    if matches!(algorithm.0, Kind::Steered(Plan::Auto) | Kind::Multilevel) {
        return Ok(());
    }
    if !problem.fits_densely() {
        refuse!("{algorithm} takes at most {MAX_SIZE} items and locations; use auto or multilevel");
    }
    match needs_packing(problem, options) {
        Some(feature) if matches!(algorithm.0, Kind::Paper(_) | Kind::Steered(_)) => {
            refuse!("{algorithm} cannot take {feature}; use auto, packing or multilevel")
        }
        _ => Ok(()),
    }
}
