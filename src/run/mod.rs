//! Threads, seeds, limits and progress.

mod auto;
mod board;
mod crew;
mod dispatch;
#[cfg(test)]
mod float_tests;
mod mapping;
mod options;
mod outcome;
mod pipeline;
mod proof;
mod replan;
mod tally;
#[cfg(test)]
mod tests;

pub use options::{MAX_THREADS, Options};
pub use outcome::{Outcome, Snapshot, StopReason};
pub use proof::{lower_bound, lower_bound_observed};

use crate::error::Error;
use crate::problem::Problem;
use board::Board;
use std::convert::Infallible;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// How often the observer is called.
const TICK: Duration = Duration::from_millis(100);

/// Searches for a good assignment.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    solve_observed(problem, options, |_| None)
}

/// As [`solve`], calling `observer` on this thread about ten times a second. It ends the search by
/// returning a reason.
pub fn solve_observed(
    problem: &Problem,
    options: &Options,
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<Outcome, Error> {
    dispatch::check(problem, options)?;
    let board = Board::new(problem, options, options.settle(problem)?);
    supervise(&board, &mut observer, || dispatch::lead(&board))??;
    board.into_outcome()
}

/// Does `work` on a thread of its own, while this one watches the clock and the observer.
fn supervise<T: Send>(
    board: &Board,
    observer: &mut dyn FnMut(&Snapshot) -> Option<StopReason>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Error> {
    let (working, done) = mpsc::channel::<Infallible>();
    thread::scope(|scope| {
        let _alarm = crew::StopOnPanic(board);
        let leader = thread::Builder::new().spawn_scoped(scope, move || {
            let _working = working;
            work()
        });
        let leader =
            leader.map_err(|cause| Error::Resources(format!("cannot start a thread: {cause}")))?;
        let mut wait = board.check_clock().map_or(TICK, |left| left.min(TICK));
        while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            board.check_clock();
            if board.cut.check().is_ok() {
                observer(&board.snapshot()).into_iter().for_each(|reason| board.end(reason));
            }
            wait = board
                .check_clock()
                .filter(|left| !left.is_zero())
                .map_or(TICK, |left| left.min(TICK));
        }
        Ok(leader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Makes one run of FAQ that no descent follows; returns the assignment and the iterations taken.
#[cfg(feature = "python")]
pub fn relax(
    problem: &Problem,
    options: &Options,
    faq: crate::search::Faq,
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<(Vec<usize>, usize), Error> {
    let board = Board::new(problem, options, options.settle(problem)?);
    let method = crate::search::Method::Relax(faq);
    let findings = supervise(&board, &mut observer, || crew::run_once(&board, &method))??;
    Ok((board.into_outcome()?.assignment, findings.map_or(0, |findings| findings.iterations)))
}
