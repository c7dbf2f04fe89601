//! Shares one strategy among threads without letting their timing change its course.
//!
//! Job k is planned knowing the results of exactly the jobs up to k − window, in order.

use crate::solve::context::{Conclusion, Search};
use crate::support::lock;
use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// How often a waiting thread looks at the stop flag.
const PATIENCE: Duration = Duration::from_millis(5);

/// A small job ends sooner than a sleeping thread wakes, so a thread first gives way this often.
const YIELDS: u32 = 100;

/// What a pipeline shares out. Reports come in the order of their jobs.
pub trait Planner {
    type Job;
    type Report;

    /// `None` if the jobs already given will settle the matter.
    fn ask(&mut self) -> Option<Self::Job>;
    /// Returns whether the search has converged.
    fn tell(&mut self, report: Self::Report) -> bool;
    /// Whether the report comes with a proof that no layout costs less.
    fn proves_least_cost(_: &Self::Report) -> bool {
        false
    }
}

struct Queue<P: Planner> {
    planner: P,
    asked: u64,
    told: u64,
    sleepers: usize,
    finished: BTreeMap<u64, P::Report>,
    /// Why no further job will be planned.
    closed: Option<Conclusion>,
}

pub struct Pipeline<P: Planner> {
    queue: Mutex<Queue<P>>,
    arrival: Condvar,
    window: u64,
}

impl<P: Planner> Pipeline<P> {
    pub fn new(planner: P, window: usize) -> Self {
        let queue = Queue {
            planner,
            asked: 0,
            told: 0,
            sleepers: 0,
            finished: BTreeMap::new(),
            closed: None,
        };
        Self { queue: Mutex::new(queue), arrival: Condvar::new(), window: window as u64 }
    }

    /// The next job and its number, unless this thread's work is over.
    pub fn take(&self, search: &Search) -> Option<(u64, P::Job)> {
        let (mut queue, mut yields) = (lock(&self.queue), YIELDS);
        loop {
            if search.stop.check().is_err()
                || queue.closed.is_some()
                || queue.asked == search.settings.runs
            {
                return None;
            }
            let next = queue.told;
            if next + self.window > queue.asked {
                let job = queue.planner.ask()?;
                queue.asked += 1;
                return Some((queue.asked - 1, job));
            }
            if let Some(report) = queue.finished.remove(&next) {
                let converged = queue.planner.tell(report);
                queue.told += 1;
                if search.settings.until_converged && converged {
                    queue.closed = Some(Conclusion::Converged);
                }
            } else if let Some(left) = yields.checked_sub(1) {
                yields = left;
                drop(queue);
                std::thread::yield_now();
                queue = lock(&self.queue);
            } else {
                queue.sleepers += 1;
                queue = self
                    .arrival
                    .wait_timeout(queue, PATIENCE)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0;
                queue.sleepers -= 1;
            }
        }
    }

    pub fn finish(&self, search: &Search, number: u64, report: P::Report) {
        let mut queue = lock(&self.queue);
        queue.finished.insert(number, report);
        // An optimum ends the search once no earlier job can still tie with it.
        let mut unbroken = queue
            .finished
            .iter()
            .zip(queue.told..)
            .take_while(|((number, _), next)| *number == next);
        if unbroken.any(|((_, report), _)| P::proves_least_cost(report)) {
            queue.closed = Some(Conclusion::LeastCost);
            search.stop.raise();
        }
        if queue.sleepers > 0 {
            self.arrival.notify_all();
        }
    }

    /// Once the threads are done, says why.
    pub fn conclusion(&self, search: &Search) -> Conclusion {
        let otherwise =
            if search.stop.is_raised() { Conclusion::Stopped } else { Conclusion::RunsMade };
        lock(&self.queue).closed.unwrap_or(otherwise)
    }
}
