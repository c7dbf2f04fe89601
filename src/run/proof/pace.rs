//! Holds the work on a proof to its share of the time while a search goes on.

use crate::error::Error;
use crate::kernel::Stopped;
use crate::run::board::{Board, lock};
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Work may run this far ahead of its share, so that it need not pause all the time.
const CREDIT: Duration = Duration::from_millis(1);
/// The longest rest before the state of the search is looked at again.
const NAP: Duration = Duration::from_millis(20);

pub struct Pace<'a> {
    pub board: &'a Board<'a>,
    /// Of one thread's time.
    share: f64,
    /// How long the work may go on once the search has converged; `None` for no limit.
    overtime: Option<Duration>,
    /// Set when the search is over: when the work must be too, if ever.
    deadline: OnceLock<Option<Instant>>,
    /// The time that has not been worked.
    rested: Mutex<Duration>,
    search_over: Condvar,
}

/// Ends the search's turn, even if it panics.
struct Turn<'p, 'a> {
    pace: &'p Pace<'a>,
    overtime: Option<Duration>,
}

impl Drop for Turn<'_, '_> {
    fn drop(&mut self) {
        let _asleep = lock(&self.pace.rested);
        self.pace.deadline.get_or_init(|| self.overtime.map(|overtime| Instant::now() + overtime));
        self.pace.search_over.notify_all();
    }
}

impl<'a> Pace<'a> {
    /// `share` is of the time of all the search's threads.
    pub fn new(board: &'a Board<'a>, share: f64, overtime: Option<Duration>) -> Self {
        Self {
            board,
            share: (share * board.settings.threads as f64).min(1.0),
            overtime,
            deadline: OnceLock::new(),
            rested: Mutex::new(board.began.elapsed()),
            search_over: Condvar::new(),
        }
    }

    /// Runs the search, and then lets the work go on at full speed if the search only converged.
    pub fn search(&self, search: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
        let mut turn = Turn { pace: self, overtime: Some(Duration::ZERO) };
        search()?;
        if self.board.resume() {
            turn.overtime = self.overtime;
        }
        Ok(())
    }

    pub fn is_searching(&self) -> bool {
        self.deadline.get().is_none()
    }

    /// Waits a little, or until the search is over.
    pub fn rest(&self) {
        let (rested, began) = (lock(&self.rested), Instant::now());
        let woken = self.search_over.wait_timeout_while(rested, NAP, |_| self.is_searching());
        *woken.unwrap_or_else(PoisonError::into_inner).0 += began.elapsed();
    }

    /// Returns once there is time to work in, or none is left.
    pub fn pulse(&self) -> Result<(), Stopped> {
        loop {
            match self.deadline.get() {
                Some(Some(deadline)) if Instant::now() >= *deadline => return Err(Stopped),
                Some(_) => return self.board.stop.check(),
                // A search that has stopped may only have converged, which its end will tell.
                None if self.board.stop.check().is_err() || self.is_ahead() => self.rest(),
                None => return Ok(()),
            }
        }
    }

    fn is_ahead(&self) -> bool {
        let elapsed = self.board.began.elapsed();
        elapsed.saturating_sub(*lock(&self.rested)) > elapsed.mul_f64(self.share) + CREDIT
    }
}
