//! Bounds the work that is done before and after a search.

use crate::kernel::Stopped;
use crate::problem::with_terms;
use crate::run::board::Board;
use std::time::Duration;

/// The clock is read once in this many units.
const STRIDE: usize = 1 << 16;

/// Counts units of about a nanosecond, so that results repeat. The clock counts only for a search
/// that a limit or its observer has cut short.
pub struct Effort<'a> {
    board: &'a Board<'a>,
    left: usize,
    deadline: Duration,
    /// What it takes to visit every flow once.
    pub sweep: usize,
}

impl<'a> Effort<'a> {
    /// Enough for `units` and some `sweeps` besides; or if cut short, for `grace` seconds and a
    /// thirtieth of the time so far.
    pub fn new(board: &'a Board<'a>, units: usize, sweeps: usize, grace: f64) -> Self {
        let flows = with_terms!(board.problem, terms => terms.flow.values().len());
        let sweep = 4 * (flows + board.problem.items() + board.problem.locations());
        let deadline = board.began.elapsed().mul_f64(1.03) + Duration::from_secs_f64(grace);
        Self { board, left: units.saturating_add(sweeps * sweep), deadline, sweep }
    }

    /// Sets some of the effort aside, for a task that must not use it all.
    pub fn share(&mut self, units: usize, sweeps: usize) -> Self {
        let left = self.left.min(units + sweeps * self.sweep);
        self.left -= left;
        Self { left, ..*self }
    }

    pub fn reclaim(&mut self, share: Self) {
        self.left += share.left;
    }

    pub fn spend(&mut self, units: usize) -> Result<(), Stopped> {
        let before = self.left;
        self.left = before.saturating_sub(units);
        if before / STRIDE != self.left / STRIDE
            && self.board.cut.check().is_err()
            && self.board.began.elapsed() > self.deadline
        {
            self.left = 0;
        }
        if self.left == 0 { Err(Stopped) } else { Ok(()) }
    }
}
