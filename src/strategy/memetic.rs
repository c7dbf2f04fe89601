//! A memetic search: breed two members, improve the child, and let it compete for a place.
//!
//! Once a population stops changing, a larger one that searches deeper takes its place. So the
//! search is quick at first, yet never stops gaining from more time.

use super::inner::Tuner;
use super::population::Population;
use super::{Job, Report, Strategy, knob};
use std::collections::VecDeque;

/// How hard one population searches, or how much harder than the last.
#[derive(Clone, Copy)]
pub struct Effort {
    pub members: f64,
    pub depth: f64,
}

const MOST: Effort = Effort { members: 1000.0, depth: 1000.0 };

pub struct Memetic<'a> {
    tuner: Tuner<'a>,
    effort: Effort,
    growth: Effort,
    population: Population<'a>,
    founded: usize,
    failures: usize,
    /// For each job in flight, whether it belongs to the present population.
    in_flight: VecDeque<bool>,
}

impl<'a> Memetic<'a> {
    pub fn new(tuner: Tuner<'a>, effort: Effort, growth: Effort) -> Self {
        let population = Population::new(tuner.terrain.layout, effort.members as usize);
        Self { tuner, effort, growth, population, founded: 0, failures: 0, in_flight: VecDeque::new() }
    }

    fn begin_afresh(&mut self) {
        self.effort.members = MOST.members.min(self.effort.members * self.growth.members);
        self.effort.depth = MOST.depth.min(self.effort.depth * self.growth.depth);
        self.population = Population::new(self.tuner.terrain.layout, self.effort.members as usize);
        (self.founded, self.failures) = (0, 0);
        self.in_flight.iter_mut().for_each(|present| *present = false);
    }
}

impl Strategy for Memetic<'_> {
    fn ask(&mut self) -> Option<Job> {
        self.founded += 1;
        let founding = self.founded <= self.population.capacity();
        let child = if founding { None } else { self.population.breed(&mut self.tuner) };
        self.in_flight.push_back(true);
        Some(self.tuner.job(child, self.effort.depth))
    }

    fn tell(&mut self, report: Report) {
        self.tuner.learn(&report);
        if self.in_flight.pop_front() == Some(false) {
            return;
        }
        self.failures = if self.population.admit(&report) { 0 } else { self.failures + 1 };
        if self.failures as f64 > if self.tuner.terrain.is_featureless() { knob("STF", 5.0) } else { knob("STALL", 1.0) } * self.population.capacity() as f64 + 10.0 {
            self.begin_afresh();
        }
    }
}
