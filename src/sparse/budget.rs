//! Shares time and threads out among the parts of a search, which need know of neither.

use crate::kernel::{Stop, Stopped};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

/// Nominal seconds for following one edge.
const STEP: f64 = 5e-9;

#[derive(Clone, Copy)]
pub enum Meter {
    /// Time is read off the clock, so that cooling ends when the time limit does.
    Clock(Instant),
    /// Time is estimated from the work done, so that a seed fixes the answer.
    Count(f64),
}

pub struct Budget<'a> {
    pub stop: &'a Stop,
    pub threads: usize,
    seconds: f64,
    meter: Meter,
}

impl<'a> Budget<'a> {
    pub fn new(stop: &'a Stop, threads: usize, seconds: f64, meter: Meter) -> Self {
        Self { stop, threads, seconds, meter }
    }

    pub fn spent(&self) -> f64 {
        match self.meter {
            Meter::Clock(began) => began.elapsed().as_secs_f64(),
            Meter::Count(spent) => spent,
        }
    }

    pub fn left(&self) -> f64 {
        (self.seconds - self.spent()).max(0.0)
    }

    /// About how many edges one thread can follow in what is left.
    pub fn steps_left(&self) -> f64 {
        // A clock does not wait for a slow machine, so it is reckoned with more cautiously.
        self.left() / if matches!(self.meter, Meter::Clock(_)) { 2.0 * STEP } else { STEP }
    }

    /// The share that is spent, from 0 to 1.
    pub fn progress(&self) -> f64 {
        if self.seconds > 0.0 { (self.spent() / self.seconds).min(1.0) } else { 1.0 }
    }

    /// Notes work that is worth following so many edges.
    pub fn charge(&mut self, steps: usize) -> Result<(), Stopped> {
        self.pass(steps as f64 * STEP);
        self.stop.check()
    }

    fn pass(&mut self, seconds: f64) {
        if let Meter::Count(spent) = &mut self.meter {
            *spent += seconds;
        }
    }

    fn child(&self, threads: usize, seconds: f64) -> Self {
        let meter = match self.meter {
            Meter::Clock(_) => Meter::Clock(Instant::now()),
            Meter::Count(_) => Meter::Count(0.0),
        };
        Self::new(self.stop, threads, seconds, meter)
    }

    /// For small work that must not be skipped just because what came before it ran late.
    pub fn at_least(self, steps: usize) -> Self {
        match self.steps_left() < steps as f64 {
            true => Self::new(self.stop, self.threads, steps as f64 * STEP, Meter::Count(0.0)),
            false => self,
        }
    }

    /// Takes a share of what is left.
    pub fn part(&mut self, share: f64) -> Self {
        let seconds = self.left() * share.min(1.0);
        self.pass(seconds);
        self.child(self.threads, seconds)
    }

    /// Does a task for each weight, side by side where there are threads, and gives each its share
    /// of all that is left.
    pub fn each<T: Send>(
        &mut self,
        weights: &[f64],
        task: impl Fn(usize, Self) -> Result<T, Stopped> + Sync,
    ) -> Result<Vec<T>, Stopped> {
        let mut to_come = weights.to_vec();
        (1..weights.len()).rev().for_each(|number| to_come[number - 1] += to_come[number]);
        let abreast = self.threads.min(weights.len()).max(1);
        let results = self.map(weights.len(), |number| {
            // On the clock, each task makes up for how early or late those before it were.
            let among =
                if matches!(self.meter, Meter::Clock(_)) { number - number % abreast } else { 0 };
            let share = abreast as f64 * weights[number] / to_come[among].max(f64::MIN_POSITIVE);
            task(number, self.child(self.threads / abreast, self.left() * share.min(1.0)))
        });
        self.pass(self.left());
        results.into_iter().collect()
    }

    /// Does so many tasks, side by side where there are threads.
    pub fn map<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        if self.threads.min(count) <= 1 {
            return (0..count).map(task).collect();
        }
        let next = AtomicUsize::new(0);
        let work = || -> Vec<(usize, T)> {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            numbers
                .take_while(|&number| number < count)
                .map(|number| (number, task(number)))
                .collect()
        };
        let mut results = thread::scope(|scope| {
            // If the system grants fewer threads, those do all the tasks.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..self.threads.min(count)).map_while(spawn).collect();
            let mut results = work();
            for helper in helpers {
                results
                    .extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|&(number, _)| number);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
