//! Chooses `auto`'s engines from the problem's numbers.

use super::board::{Board, lock};
use super::dispatch::needs_packing;
use super::{crew, mapping, replan};
use crate::error::Error;
use crate::problem::{Problem, with_terms};
use crate::sparse::{Budget, Instance, Meter};
use crate::start::{self, GraphPair};
use crate::strategy::{Plan, Trust};
use std::time::Instant;

/// Up to so many items, the dense searches find at once whatever a constructed start would.
const TINY: usize = 12;

/// From so many items with flow, the sparse engine is ahead of the dense ones at first, and from
/// the second number it stays ahead.
const SPARSE_LEADS: usize = 100;
const SPARSE_WINS: usize = 250;

/// Up to this size the dense engines get a turn at costs and sizes that coarsening cannot see.
const DENSE_HELPS: usize = 1500;

pub fn auto(board: &Board) -> Result<(), Error> {
    let problem = board.problem;
    if !problem.fits_densely() {
        return mapping::lead(board);
    }
    let packs = needs_packing(problem, board.options).is_some();
    let dense =
        |trust| if packs { replan::pack(board) } else { crew::follow(board, Plan::Auto, trust) };
    if problem.items() <= TINY {
        return dense(Trust::Lead);
    }
    let census = Census::of(problem);
    if !packs && (!census.is_large_and_sparse(problem) || census.flows > 50 * census.flowing) {
        board.suggest(&start::by_weight(problem, &board.stop));
    }
    let is_large_and_sparse = census.is_large_and_sparse(problem);
    let given = if board.options.initial.is_some() { Trust::Lead } else { Trust::Follow };
    if !is_large_and_sparse && (packs || !census.is_thin()) {
        return dense(given);
    }
    let Some(instance) = mapping::prepare(board)? else { return Ok(()) };
    let may_be_graphs = !packs && !instance.space.is_computed();
    if let Some(pair) = may_be_graphs.then(|| GraphPair::of(problem, &board.stop)).flatten() {
        if pair.may_be_copies() {
            return dense(given);
        }
        match_graphs(board, &pair);
        return dense(Trust::Lead);
    }
    if !is_large_and_sparse || !instance.space.has_shape() && problem.locations() <= DENSE_HELPS {
        return dense(given);
    }
    let share = sparse_share(board, &instance, census.flowing);
    let ending = mapping::rounds(board, &instance, share);
    if share < 1.0 || board.listed() == 0 {
        return dense(Trust::Lead);
    }
    ending.into_iter().for_each(|reason| board.end(reason));
    Ok(())
}

/// The flows that are not zero, and the items that they touch.
struct Census {
    flows: usize,
    flowing: usize,
}

impl Census {
    fn of(problem: &Problem) -> Self {
        let (mut flows, mut touched) = (0, vec![false; problem.items()]);
        // Beyond this many, the count is of no interest.
        let most = problem.locations().max(problem.items()).pow(2) / 4 + 8 * problem.items();
        for item in 0..problem.items() {
            with_terms!(problem, terms => terms.flow.for_each_from(item, |other, _| {
                (flows, touched[item], touched[other]) = (flows + 1, true, true);
            }));
            if flows > most {
                break;
            }
        }
        Self { flows, flowing: touched.into_iter().filter(|&touched| touched).count() }
    }

    /// Whether the flows could be a graph to embed, or to match with another.
    fn is_thin(&self) -> bool {
        self.flows <= self.flowing * (self.flowing / 4).max(6)
    }

    fn is_large_and_sparse(&self, problem: &Problem) -> bool {
        let side = if problem.locations() > DENSE_HELPS {
            problem.locations().max(self.flowing)
        } else {
            self.flowing
        };
        side >= SPARSE_LEADS && 6 * self.flows <= side * side
    }
}

/// The share of the time that goes to the sparse engine, before a dense one takes over its answer.
fn sparse_share(board: &Board, instance: &Instance, flowing: usize) -> f64 {
    let (problem, sizes) = (board.problem, &instance.graph.sizes);
    let hidden = instance.mapping().is_biased() || sizes.iter().any(|&size| size != sizes[0]);
    let dense_helps = problem.items().max(problem.locations()) <= DENSE_HELPS
        && (hidden || flowing < SPARSE_WINS);
    if dense_helps && board.options.runs.is_none() { 0.6 } else { 1.0 }
}

fn match_graphs(board: &Board, pair: &GraphPair) {
    let (seconds, meter) = match board.check_clock().filter(|_| board.options.runs.is_none()) {
        Some(left) => (0.75 * left.as_secs_f64(), Meter::Clock(Instant::now())),
        None => (f64::INFINITY, Meter::Count(0.0)),
    };
    lock(&board.notes).stage = Some("convex start".into());
    let budget = Budget::new(&board.stop, board.settings.threads, seconds, meter);
    if let Ok(assignment) = pair.matched(board.problem, budget) {
        board.suggest(&assignment);
    }
    lock(&board.notes).stage = None;
}
