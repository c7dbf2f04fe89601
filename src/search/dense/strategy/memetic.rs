//! A memetic search: breed two members, improve the child, and let it compete for a place.
//!
//! Once a population settles, a larger one that searches deeper takes its place. So the
//! search is quick at first, yet never stops gaining from more time.

use super::inner::Tuner;
use super::population::Population;
use super::{Job, Report, Strategy};
use std::collections::VecDeque;

/// The size of the first population and the depth of its searches, each with the factor by which
/// it grows from one population to the next.
#[derive(Clone, Copy)]
pub struct Schedule {
    members: (f64, f64),
    depth: (f64, f64),
}

impl Schedule {
    /// For `memetic` by itself.
    pub const GENERAL: Self = Self { members: (16.0, 1.5), depth: (2.0, 1.3) };
    /// For an inner search that is slow.
    pub const FEW: Self = Self { members: (8.0, 2.0), depth: (1.0, 1.0) };
    /// Many quick children do best where good assignments share their structure.
    pub const BROAD: Self = Self { members: (30.0, 1.5), depth: (1.2, 1.0) };
    pub const BROAD_FOR_EVEN: Self = Self { depth: (2.5, 1.0), ..Self::BROAD };
    pub const DEEP: Self = Self { members: (12.0, 1.1), depth: (15.0, 1.15) };
    /// In noise, good assignments share little, so it takes many long searches to gather that.
    pub const BROAD_AND_DEEP: Self = Self { members: (30.0, 1.1), depth: (100.0, 1.15) };
    pub const DEEPER: Self = Self { members: (4.0, 1.1), depth: (300.0, 1.15) };

    fn next(self) -> Self {
        let grown = |(value, factor): (f64, f64)| ((value * factor).min(1000.0), factor);
        Self { members: grown(self.members), depth: grown(self.depth) }
    }
}

pub struct Memetic<'a> {
    tuner: Tuner<'a>,
    schedule: Schedule,
    population: Population<'a>,
    asked: usize,
    failures: usize,
    populations: u64,
    /// For each job in flight, whether it belongs to the present population.
    in_flight: VecDeque<bool>,
}

impl<'a> Memetic<'a> {
    pub fn new(tuner: Tuner<'a>, schedule: Schedule) -> Self {
        let population = Population::new(tuner.features.index_map, schedule.members.0 as usize);
        Self {
            tuner,
            schedule,
            population,
            asked: 0,
            failures: 0,
            populations: 0,
            in_flight: VecDeque::new(),
        }
    }

    /// How many children in a row may fail. Without structure to inherit, most always do.
    fn patience(&self) -> usize {
        10 + self.population.capacity() * if self.tuner.features.is_rugged() { 25 } else { 1 }
    }

    fn begin_afresh(&mut self) {
        self.schedule = self.schedule.next();
        self.population =
            Population::new(self.tuner.features.index_map, self.schedule.members.0 as usize);
        (self.asked, self.failures, self.populations) = (0, 0, self.populations + 1);
        self.in_flight.iter_mut().for_each(|present| *present = false);
    }
}

impl Strategy for Memetic<'_> {
    fn ask(&mut self) -> Option<Job> {
        self.asked += 1;
        let founding = self.asked <= self.population.capacity();
        let child = if founding { None } else { self.population.breed(&mut self.tuner) };
        self.in_flight.push_back(true);
        Some(self.tuner.job(child, self.schedule.depth.0))
    }

    fn lineage(&self) -> Option<u64> {
        (self.in_flight.front() == Some(&true)).then_some(self.populations)
    }

    fn tell(&mut self, report: Report) {
        self.tuner.learn(&report);
        if self.in_flight.pop_front() == Some(false) {
            return;
        }
        self.failures = if self.population.admit(&report) { 0 } else { self.failures + 1 };
        // Without structure, even a settled population gains from searching on around its best.
        let settled = !self.tuner.features.is_rugged() && self.population.has_settled();
        if settled || self.failures > self.patience() {
            self.begin_afresh();
        }
    }
}
