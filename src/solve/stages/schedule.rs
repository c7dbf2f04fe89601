//! How long each round of the multilevel search is.

use crate::solve::context::{Conclusion, Search};
use crate::support::{Budget, Meter};
use std::time::Instant;

/// The first round's length and the longest's, in seconds for each step of the graph's volume.
const SHORTEST: f64 = 1.2e-6;
const LONGEST: f64 = 2e-3;

/// What a search with no limit takes, likewise.
const ENOUGH: f64 = 4e-4;
/// What mending takes, likewise, where no time limit is to be used up.
const MENDING: f64 = 2e-5;

/// Against a clock, the rounds before the last only insure against being stopped, so they are few.
const TIMED_GROWTH: f64 = 10.0;
const COUNTED_GROWTH: f64 = 2.0;

pub struct Schedule<'a> {
    search: &'a Search<'a>,
    volume: f64,
    /// Whether `runs` and the seed must fix the answer.
    counted: bool,
    /// Seconds for all rounds, and the nominal seconds of those so far.
    total: f64,
    spent: f64,
    began: Instant,
    /// When the latest round began, and its nominal length.
    latest: (f64, f64),
    pub is_last: bool,
    /// Why the search ends if all the rounds are made.
    pub ending: Conclusion,
}

impl<'a> Schedule<'a> {
    pub fn new(search: &'a Search, volume: f64, share: f64) -> Self {
        let left = search.check_clock().map_or(f64::INFINITY, |left| left.as_secs_f64());
        let enough = if search.settings.until_converged {
            ENOUGH * volume.max(500.0)
        } else {
            f64::INFINITY
        };
        let by_runs = search.settings.counts_runs;
        let total = share * if by_runs { f64::INFINITY } else { left.min(enough) };
        let ending = if by_runs {
            Conclusion::RunsMade
        } else if enough < left {
            Conclusion::Converged
        } else {
            Conclusion::Stopped
        };
        let counted = by_runs || enough < left / 3.0;
        Self {
            search,
            volume,
            counted,
            total,
            spent: 0.0,
            began: Instant::now(),
            latest: (0.0, 0.0),
            is_last: false,
            ending,
        }
    }

    /// The next round's budget, and whether it is long enough to better the last one from nothing.
    pub fn next(&mut self, round: u64) -> Option<(Budget<'a>, bool)> {
        let now = if self.counted { self.spent } else { self.began.elapsed().as_secs_f64() };
        let (left, took) = (self.total - now, now - self.latest.0);
        // If no round finds a feasible layout, the packing search gets the rest of the time.
        let may_hand_over =
            self.search.incumbents.is_empty() && self.search.problem().fits_densely();
        if round > 0 && (left <= 0.0 || self.is_last && (may_hand_over || left < 0.03 * self.total))
        {
            return None;
        }
        // A small graph gains more from another round than from a longer one.
        let longest = LONGEST * self.volume * (self.volume / 5000.0).clamp(0.02, 1.0);
        let growth = if self.counted { COUNTED_GROWTH } else { TIMED_GROWTH };
        let mut seconds = match round {
            0 => (SHORTEST * self.volume.max(200.0)).min(left / 20.0),
            _ => (growth * self.latest.1.max(took)).min(longest),
        };
        let reach = if seconds < longest { growth } else { 2.0 };
        self.is_last = round > 0 && reach * seconds > left;
        if self.is_last {
            // Costing the answer and handing it over take time too.
            seconds = (left - 3e-8 * self.volume).max(left / 2.0);
            if may_hand_over {
                seconds *= 0.7;
            }
        }
        (self.latest, self.spent) = ((now, seconds), now + seconds);
        Some((self.budget(seconds), seconds > 1.5 * took))
    }

    /// The time for mending a layout, in place of rounds.
    pub fn for_mending(&self) -> Budget<'a> {
        let mut seconds = self.total - (3e-8 * self.volume).min(self.total / 2.0);
        if self.ending != Conclusion::Stopped {
            seconds = seconds.min(MENDING * self.volume.max(500.0));
        }
        self.budget(seconds)
    }

    fn budget(&self, seconds: f64) -> Budget<'a> {
        let meter = if self.counted { Meter::Count(0.0) } else { Meter::Clock(Instant::now()) };
        Budget::new(self.search.stop, self.search.settings.threads, seconds, meter)
    }
}
