//! Holds the work on a proof to its share of the time while a search goes on.

use crate::solve::context::Search;
use crate::support::{Stopped, lock};
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Work may run this far ahead of its share, so that it need not pause all the time.
const CREDIT: Duration = Duration::from_millis(1);
/// The longest rest before the state of the search is looked at again.
const NAP: Duration = Duration::from_millis(20);

pub struct Pace<'a> {
    pub search: &'a Search<'a>,
    /// Of one thread's time.
    share: f64,
    /// Set when the search is over: when the work must be too, if ever.
    deadline: OnceLock<Option<Instant>>,
    began: Instant,
    /// The time that has not been worked.
    rested: Mutex<Duration>,
    search_over: Condvar,
}

/// Ends the search's turn, even if it panics.
pub struct Turn<'p, 'a> {
    pace: &'p Pace<'a>,
    /// How long the work may go on at full speed afterwards; `None` for no limit.
    pub overtime: Option<Duration>,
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
    pub fn new(search: &'a Search<'a>, share: f64) -> Self {
        Self {
            search,
            share: (share * search.settings.threads as f64).min(1.0),
            deadline: OnceLock::new(),
            began: Instant::now(),
            rested: Mutex::default(),
            search_over: Condvar::new(),
        }
    }

    /// The search's turn lasts until this is dropped.
    pub fn search_turn(&self) -> Turn<'_, 'a> {
        Turn { pace: self, overtime: Some(Duration::ZERO) }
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
                Some(_) => return self.search.stop.check(),
                None if self.search.stop.is_raised() => return Err(Stopped),
                None if self.is_ahead() => self.rest(),
                None => return Ok(()),
            }
        }
    }

    fn is_ahead(&self) -> bool {
        let elapsed = self.began.elapsed();
        elapsed.saturating_sub(*lock(&self.rested)) > elapsed.mul_f64(self.share) + CREDIT
    }
}
