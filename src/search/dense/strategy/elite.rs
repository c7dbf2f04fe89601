//! Keeps the best assignments that other strategies find, and breeds and polishes them.

use super::inner::Tuner;
use super::population::Population;
use super::variation::kick;
use super::{Job, Report, Strategy};
use std::collections::VecDeque;

const MEMBERS: usize = 12;

pub struct Elite<'a> {
    /// Tabu search, then annealing.
    tuners: [Tuner<'a>; 2],
    population: Population<'a>,
    /// How often, of late, a new best was its own rather than a newcomer.
    credit: f64,
    /// The best member is new, and if its search was quantised it may have missed small gains.
    unpolished: bool,
    in_flight: VecDeque<usize>,
}

impl<'a> Elite<'a> {
    pub fn new(tuners: [Tuner<'a>; 2]) -> Self {
        let population = Population::new(tuners[0].features.index_map, MEMBERS);
        Self { tuners, population, credit: 0.0, unpolished: false, in_flight: VecDeque::new() }
    }

    /// The time that it deserves, over that of all the others.
    pub fn share(&self) -> f64 {
        0.05 + 0.6 * self.credit
    }

    fn best_score(&self) -> f64 {
        self.population.best().map_or(f64::INFINITY, |best| best.score)
    }

    pub fn welcome(&mut self, report: &Report) {
        if report.score < self.best_score() {
            (self.credit, self.unpolished) = (0.7 * self.credit, true);
        }
        self.population.admit(report);
    }
}

impl Strategy for Elite<'_> {
    fn ask(&mut self) -> Option<Job> {
        if std::mem::take(&mut self.unpolished) {
            self.in_flight.push_back(0);
            let best = self.population.best().map(|best| best.places.clone());
            return Some(self.tuners[0].job(best, 0.3));
        }
        let features = self.tuners[0].features;
        let annealing = if features.is_sparse() { 0.6 } else { 0.15 };
        let choice = usize::from(self.tuners[0].random.fraction() < annealing);
        let tuner = &mut self.tuners[choice];
        let child = if tuner.random.below(2) == 0 { self.population.breed(tuner) } else { None };
        let start = child.or_else(|| {
            let mut places = self.population.best()?.places.clone();
            let swaps = tuner.between(1.0, 2.0 + features.index_map.distinct as f64 / 6.0);
            kick(features.index_map, &mut places, swaps as usize, &mut tuner.random);
            Some(places)
        });
        let depth = tuner.between(0.5, 20.0);
        self.in_flight.push_back(choice);
        // Some jobs keep to the true numbers, in case rounding hides what matters.
        let quantised = tuner.random.below(4) > 0;
        Some(Job { quantised, ..tuner.job(start, depth) })
    }

    fn tell(&mut self, report: Report) {
        let choice = self.in_flight.pop_front().expect("each report answers a job");
        self.tuners[choice].learn(&report);
        self.credit = if report.score < self.best_score() {
            self.unpolished = true;
            0.7 * self.credit + 0.3
        } else {
            0.98 * self.credit
        };
        self.population.admit(&report);
    }
}
