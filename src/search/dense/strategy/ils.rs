//! Iterated local search: kick an assignment, improve it, and keep the result unless it is worse.

use super::inner::Tuner;
use super::variation::kick;
use super::{Job, Report, Strategy};
use std::collections::VecDeque;

pub struct Ils<'a> {
    tuner: Tuner<'a>,
    depth: f64,
    current: Option<Report>,
    failures: usize,
    /// Failures in a row after which the search begins afresh, with more patience.
    patience: usize,
    /// For each job in flight, whether it belongs to the present attempt.
    in_flight: VecDeque<bool>,
}

impl<'a> Ils<'a> {
    pub fn new(tuner: Tuner<'a>, depth: f64) -> Self {
        let patience = 2 * tuner.features.index_map.size();
        Self { tuner, depth, current: None, failures: 0, patience, in_flight: VecDeque::new() }
    }
}

impl Strategy for Ils<'_> {
    fn ask(&mut self) -> Option<Job> {
        let index_map = self.tuner.features.index_map;
        let mut start = self.current.as_ref().map(|current| current.places.clone());
        if let Some(places) = &mut start {
            let size = index_map.size() as f64;
            let swaps = self.tuner.between(2.0 + size / 25.0, 3.0 + size / 2.5);
            kick(index_map, places, swaps as usize, &mut self.tuner.random);
        }
        self.in_flight.push_back(true);
        Some(self.tuner.job(start, self.depth))
    }

    fn tell(&mut self, report: Report) {
        self.tuner.learn(&report);
        if self.in_flight.pop_front() == Some(false) {
            return;
        }
        let to_beat = self.current.as_ref().map_or(f64::INFINITY, |current| current.score);
        self.failures = if report.score < to_beat { 0 } else { self.failures + 1 };
        if self.failures > self.patience {
            (self.current, self.patience) = (None, self.patience + self.patience / 8 + 1);
            self.in_flight.iter_mut().for_each(|present| *present = false);
        } else if report.score <= to_beat {
            self.current = Some(report);
        }
    }
}
