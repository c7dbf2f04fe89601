//! Shares one strategy among threads without letting their timing change its course.
//!
//! Job k is planned knowing the results of exactly the jobs up to k − window, in order.

use super::board::{Board, lock};
use super::outcome::StopReason;
use crate::strategy::{Convergence, Job, Report, Strategy};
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
    fn is_optimal(_: &Self::Report) -> bool {
        false
    }
}

/// A strategy of the dense engine.
pub struct Steering<'a>(Box<dyn Strategy + 'a>, Convergence);

impl Planner for Steering<'_> {
    type Job = Job;
    type Report = Report;

    fn ask(&mut self) -> Option<Job> {
        self.0.ask()
    }

    fn tell(&mut self, report: Report) -> bool {
        let converged = self.1.observe(&report);
        self.0.tell(report);
        converged
    }

    fn is_optimal(report: &Report) -> bool {
        report.findings.optimal
    }
}

struct Queue<P: Planner> {
    planner: P,
    asked: u64,
    told: u64,
    sleepers: usize,
    finished: BTreeMap<u64, P::Report>,
    /// Why no further job will be planned.
    closed: Option<StopReason>,
}

pub struct Pipeline<P: Planner> {
    queue: Mutex<Queue<P>>,
    arrival: Condvar,
    window: u64,
}

/// Enough jobs in flight that threads seldom wait for a slow one.
pub fn window(threads: usize) -> usize {
    5 * threads - 4
}

impl<'a> Pipeline<Steering<'a>> {
    pub fn new(strategy: Box<dyn Strategy + 'a>, convergence: Convergence, window: usize) -> Self {
        Self::with(Steering(strategy, convergence), window)
    }
}

impl<P: Planner> Pipeline<P> {
    pub fn with(planner: P, window: usize) -> Self {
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
    pub fn take(&self, board: &Board) -> Option<(u64, P::Job)> {
        let (mut queue, mut yields) = (lock(&self.queue), YIELDS);
        loop {
            if board.stop.check().is_err()
                || queue.closed.is_some()
                || queue.asked == board.settings.runs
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
                if board.settings.until_converged && converged {
                    queue.closed = Some(StopReason::Converged);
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

    pub fn finish(&self, board: &Board, number: u64, report: P::Report) {
        let mut queue = lock(&self.queue);
        queue.finished.insert(number, report);
        // An optimum ends the search once no earlier job can still tie with it.
        let unbroken = queue
            .finished
            .iter()
            .zip(queue.told..)
            .take_while(|((number, _), next)| *number == next);
        if unbroken.into_iter().any(|((_, report), _)| P::is_optimal(report)) {
            board.end(StopReason::Optimal);
        }
        if queue.sleepers > 0 {
            self.arrival.notify_all();
        }
    }

    /// Once the threads are done, says why.
    pub fn conclude(&self, board: &Board) {
        if let Some(reason) = lock(&self.queue).closed {
            board.end(reason);
        }
    }
}
