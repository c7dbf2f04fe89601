//! Shares time and threads out among the parts of a search, which need know of neither.

use super::stop::{Stop, Stopped};
use std::time::{Duration, Instant};

/// Nominal seconds for following one edge.
const STEP: f64 = 5e-9;

/// The time for work that is still owed when a search is cut short: `least`, and 3% of the time so
/// far, which a user who waited that long will not notice.
pub fn overtime(elapsed: Duration, least: Duration) -> Duration {
    least + elapsed.mul_f64(0.03)
}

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
    /// Until then, [`Budget::spend`] overlooks a raised flag.
    grace: Option<Instant>,
}

impl<'a> Budget<'a> {
    pub fn new(stop: &'a Stop, threads: usize, seconds: f64, meter: Meter) -> Self {
        Self { stop, threads, seconds, meter, grace: None }
    }

    /// Counted work on one thread, for what is owed even if the search is cut short. A raised
    /// flag ends it only once `grace` is over.
    pub fn with_grace(stop: &'a Stop, nanoseconds: usize, grace: Duration) -> Self {
        let counted = Self::new(stop, 1, nanoseconds as f64 * 1e-9, Meter::Count(0.0));
        Self { grace: Some(Instant::now() + grace), ..counted }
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

    /// Notes work of about so many nanoseconds, and refuses it if nothing is left.
    pub fn spend(&mut self, nanoseconds: usize) -> Result<(), Stopped> {
        self.pass(nanoseconds as f64 * 1e-9);
        let is_cut = self.stop.is_raised() && self.grace.is_none_or(|end| Instant::now() > end);
        if is_cut || self.left() == 0.0 { Err(Stopped) } else { Ok(()) }
    }

    /// Lends a task at most so many nanoseconds, and takes back what it leaves.
    pub fn lend<T>(&mut self, nanoseconds: usize, task: impl FnOnce(&mut Self) -> T) -> T {
        let mut loan = self.child(self.threads, self.left().min(nanoseconds as f64 * 1e-9));
        let result = task(&mut loan);
        self.pass(loan.spent());
        result
    }

    fn pass(&mut self, seconds: f64) {
        if let Meter::Count(spent) = &mut self.meter {
            *spent += seconds;
        }
    }

    /// A budget on the same kind of meter, whose spending is not taken from this one.
    pub fn child(&self, threads: usize, seconds: f64) -> Self {
        let meter = match self.meter {
            Meter::Clock(_) => Meter::Clock(Instant::now()),
            Meter::Count(_) => Meter::Count(0.0),
        };
        Self { threads, seconds, meter, ..*self }
    }

    /// For small work that must not be skipped just because what came before it ran late.
    pub fn at_least(self, steps: usize) -> Self {
        if self.steps_left() >= steps as f64 {
            return self;
        }
        Self::new(self.stop, self.threads, steps as f64 * STEP, Meter::Count(0.0))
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
        super::workers::map(self.threads, count, self.stop, task)
    }
}
