//! Chooses `auto`'s engines from the problem's numbers.

use super::board::{Board, lock};
use super::dispatch::needs_packing;
use super::{crew, mapping, replan};
use crate::error::Error;
use crate::kernel::Scalar;
use crate::problem::{Problem, with_terms};
use crate::sparse::{Budget, Meter, tune};
use crate::start::{self, GraphPair};
use crate::strategy::Plan;
use std::time::Instant;

/// Below this many items, the dense searches find whatever a constructed start would.
const SMALL: usize = 12;

pub fn auto(board: &Board) -> Result<(), Error> {
    let problem = board.problem;
    if !problem.fits_densely() {
        return mapping::lead(board);
    }
    let packs = needs_packing(problem, board.options).is_some();
    let dense = || if packs { replan::pack(board) } else { crew::follow(board, Plan::Auto) };
    if problem.items() <= SMALL {
        return dense();
    }
    let pair = if packs { None } else { GraphPair::of(problem, &board.stop) };
    let share = if pair.is_some() { 0.0 } else { sparse_share(board) };
    if share == 0.0 && !packs {
        board.suggest(&start::by_weight(problem));
    }
    if share > 0.0 || !packs && mean_degree(problem) <= 8.0 {
        let Some(instance) = mapping::prepare(board)? else { return Ok(()) };
        let ending = if share > 0.0 { mapping::rounds(board, &instance, share) } else { None };
        if share == 1.0 && board.listed() > 0 {
            ending.into_iter().for_each(|reason| board.end(reason));
            return Ok(());
        }
    }
    if let Some(pair) = pair.filter(|pair| !pair.may_be_copies()) {
        match_graphs(board, &pair);
    }
    dense()
}

fn mean_degree(problem: &Problem) -> f64 {
    let flows = with_terms!(problem, terms => terms.flow.values().iter().filter(|flow| flow.to_f64() != 0.0).count());
    flows as f64 / problem.items() as f64
}

/// The share of the time that goes to the sparse engine, before a dense one takes over its answer.
fn sparse_share(board: &Board) -> f64 {
    let problem = board.problem;
    let items = problem.items() as f64;
    if items < 200.0 || mean_degree(problem) > items / 8.0 {
        return 0.0;
    }
    1.0
}

fn match_graphs(board: &Board, pair: &GraphPair) {
    let left = board.check_clock().filter(|_| board.options.runs.is_none());
    let budget = match left {
        Some(left) => Budget::new(
            &board.stop,
            board.settings.threads,
            0.7 * left.as_secs_f64(),
            Meter::Clock(Instant::now()),
        ),
        None => Budget::new(&board.stop, board.settings.threads, f64::INFINITY, Meter::Count(0.0)),
    };
    lock(&board.notes).stage = Some("convex start".into());
    if let Ok(assignment) = pair.matched(board.problem, budget) {
        board.suggest(&assignment);
    }
    lock(&board.notes).stage = None;
}
