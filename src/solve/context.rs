//! What a stage is given, and what it gives back.

use super::incumbents::Incumbents;
use super::monitor::Monitor;
use super::options::Settings;
use crate::model::{Changes, Problem};
use crate::support::{Random, Stop};
use std::time::{Duration, Instant};

/// Why a stage ended, and with that, what it proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    /// Its time is up, or it was told to stop.
    Stopped,
    RunsMade,
    /// More of the same search is unlikely to help.
    Converged,
    /// No layout costs less than the best one listed. Another may move fewer items, and there may
    /// be better alternatives.
    LeastCost,
    /// No layout that is not listed deserves to be. If none is listed, none is feasible.
    Exhausted,
}

impl Conclusion {
    pub fn is_proof(self) -> bool {
        matches!(self, Self::LeastCost | Self::Exhausted)
    }
}

/// A problem to search, where to leave the layouts, and the limits.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub incumbents: &'a Incumbents<'a>,
    pub monitor: &'a Monitor,
    pub settings: Settings,
    pub stop: &'a Stop,
    pub deadline: Option<Instant>,
    /// A layout to go on from: the user's, or an earlier stage's. It may break constraints.
    pub start: Option<&'a [usize]>,
}

impl<'a> Search<'a> {
    pub fn new(
        incumbents: &'a Incumbents,
        monitor: &'a Monitor,
        settings: Settings,
        start: Option<&'a [usize]>,
    ) -> Self {
        if let Some(start) = start {
            incumbents.suggest(start);
        }
        Self {
            incumbents,
            monitor,
            settings,
            stop: &monitor.stop,
            deadline: monitor.deadline,
            start,
        }
    }

    pub fn problem(&self) -> &'a Problem {
        self.incumbents.problem
    }

    /// What moves are counted from, if they are limited or paid for.
    pub fn binding_changes(&self) -> Option<Changes<'a>> {
        self.incumbents.changes.filter(Changes::binds)
    }

    /// The generator of one run, whichever thread makes it.
    pub fn random(&self, run: u64) -> Random {
        Random::for_run(self.settings.seed, self.settings.first_run.wrapping_add(run))
    }

    /// The time left, stopping the search if there is none.
    pub fn check_clock(&self) -> Option<Duration> {
        let left = self.deadline?.saturating_duration_since(Instant::now());
        if left.is_zero() {
            self.monitor.check_clock();
            self.stop.raise();
        }
        Some(left)
    }

    /// Does `work` in a share of the time left. Where runs are counted, no clock may shape the
    /// answer, so it gets all the time.
    pub fn for_share<T>(&self, share: f64, work: impl FnOnce(&Search) -> T) -> T {
        match self.check_clock().filter(|_| !self.settings.counts_runs) {
            Some(left) => self.for_time(self.stop, left.mul_f64(share), work),
            None => work(self),
        }
    }

    /// Does `work` until the time is over or `stop` is raised, whatever this search's own limits.
    pub fn for_time<T>(&self, stop: &Stop, time: Duration, work: impl FnOnce(&Search) -> T) -> T {
        let deadline = Instant::now() + time;
        stop.until(deadline, |stop| work(&Search { stop, deadline: Some(deadline), ..*self }))
    }
}
