//! Runs the bounds and the proofs: alone, or beside a search and after it.

mod pace;
mod prover;

use super::auto::auto;
use super::board::{Board, lock};
use super::crew::StopOnPanic;
use super::{Options, Snapshot, StopReason, solve_observed, supervise};
use crate::error::{Error, refuse};
use crate::exact::{MOST_PLACES, Model};
use crate::problem::{Cost, Problem};
use pace::Pace;
use prover::{Aim, Prover};
use std::thread;
use std::time::Duration;

/// The share of the time that `auto` spends on bounds. It does not grow with the threads, since while
/// one of them is displaced the others soon wait for its result.
const AUTO_SHARE: f64 = 0.03;
/// The share of its time limit that it may add for a likely proof, once the search has converged.
const OVERTIME: f64 = 0.04;
/// The share of all threads' time, while `exact` is still looking for its first good layout.
const EXACT_SHARE: f64 = 0.25;
/// Up to so many free items a proof is likely, so `auto` may spend its share of the whole time limit.
const LIKELY_PROOF: usize = 15;
/// The longest search for a layout that `lower_bound` can measure its bounds against.
const GLIMPSE: Duration = Duration::from_millis(150);

/// Adds to `auto`'s search whatever bound or proof comes cheaply.
pub fn around(board: &Board, search: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    // A number of runs asks for just that work, and for an outcome that no clock has shaped.
    if board.options.runs.is_some() {
        return search();
    }
    let free = board.problem.fixed.iter().filter(|at| at.is_none()).count();
    let limit = board.settings.time_limit.filter(|_| free <= LIKELY_PROOF);
    let overtime = limit.unwrap_or_default().mul_f64(OVERTIME);
    let share = AUTO_SHARE / board.settings.threads as f64;
    accompany(&Pace::new(board, share, Some(overtime)), Aim::Cheap, search)
}

/// `auto`'s search until it converges, and then branch and bound.
pub fn prove(board: &Board) -> Result<(), Error> {
    let Options { runs, time_limit, target, .. } = board.options;
    if runs.is_none() && time_limit.is_none() && target.is_none() && !Model::fits(board.problem) {
        refuse!(
            "exact can branch on at most {MOST_PLACES} free items and places for them, and would \
             never finish a proof of that size; use auto, or give a time limit"
        );
    }
    accompany(&Pace::new(board, EXACT_SHARE, None), Aim::Proof, || auto(board))
}

fn accompany(
    pace: &Pace,
    aim: Aim,
    search: impl FnOnce() -> Result<(), Error>,
) -> Result<(), Error> {
    let board = pace.board;
    let prove = || {
        let _alarm = StopOnPanic(board);
        Prover::new(pace, aim).run(&|| {});
    };
    thread::scope(|scope| {
        let beside = board.options.runs.is_none()
            && thread::Builder::new().spawn_scoped(scope, prove).is_ok();
        pace.search(search)?;
        if !beside {
            prove();
        }
        Ok(())
    })
}

/// A number that no assignment's cost is below, or above if it is to be maximised.
///
/// The bound rises until `options.time_limit`, or until it is the optimum. Without a limit it gets
/// what comes quickly, within 10 seconds. Of the other options, only `threads` and `kernel` count.
pub fn lower_bound(problem: &Problem, options: &Options) -> Result<Cost, Error> {
    lower_bound_observed(problem, options, |_| None)
}

/// As [`lower_bound`], calling `observer` on this thread about ten times a second. If it returns a
/// reason, the bound so far is the answer.
pub fn lower_bound_observed(
    problem: &Problem,
    options: &Options,
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<Cost, Error> {
    let Options { time_limit, threads, kernel, .. } = *options;
    let options = Options { time_limit, threads, kernel, ..Options::default() };
    let board = Board::new(problem, &options, options.settle(problem)?);
    let pace = Pace::new(&board, 1.0, None);
    pace.search(|| Ok(()))?;
    let prover = Prover::new(&pace, Aim::Bound);
    let work = || prover.run(&|| glimpse(&board));
    if supervise(&board, &mut observer, work)? && board.best().is_none() {
        return board.into_outcome().map(|outcome| outcome.cost);
    }
    Ok(lock(&board.notes).bound.unwrap_or_else(|| prover.cost(-1.001 * problem.magnitude)))
}

/// Puts a good layout on the board.
fn glimpse(board: &Board) {
    let time_limit = board.check_clock().map(|left| GLIMPSE.min(left / 8));
    let options = Options { time_limit, runs: Some(300), ..board.options.clone() };
    let stopped = |_: &Snapshot| board.stop.check().err().map(|_| StopReason::Callback);
    if let Ok(outcome) = solve_observed(board.problem, &options, stopped) {
        board.suggest(&outcome.assignment);
    }
}
