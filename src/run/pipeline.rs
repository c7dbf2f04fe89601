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

struct Queue<'a> {
    strategy: Box<dyn Strategy + 'a>,
    convergence: Convergence,
    asked: u64,
    told: u64,
    sleepers: usize,
    finished: BTreeMap<u64, Report>,
    /// Why no further job will be planned.
    closed: Option<StopReason>,
}

pub struct Pipeline<'a> {
    queue: Mutex<Queue<'a>>,
    arrival: Condvar,
    window: u64,
}

/// Enough jobs in flight that threads seldom wait for a slow one.
pub fn window(threads: usize) -> usize {
    5 * threads - 4
}

impl<'a> Pipeline<'a> {
    pub fn new(strategy: Box<dyn Strategy + 'a>, convergence: Convergence, window: usize) -> Self {
        let queue = Queue {
            strategy,
            convergence,
            asked: 0,
            told: 0,
            sleepers: 0,
            finished: BTreeMap::new(),
            closed: None,
        };
        Self { queue: Mutex::new(queue), arrival: Condvar::new(), window: window as u64 }
    }

    /// The next job and its number, unless this thread's work is over.
    pub fn take(&self, board: &Board) -> Option<(u64, Job)> {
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
                let job = queue.strategy.ask()?;
                queue.asked += 1;
                return Some((queue.asked - 1, job));
            }
            if let Some(report) = queue.finished.remove(&next) {
                let converged = queue.convergence.observe(&report);
                queue.strategy.tell(report);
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

    pub fn finish(&self, board: &Board, number: u64, report: Report) {
        let mut queue = lock(&self.queue);
        queue.finished.insert(number, report);
        // An optimum ends the search once no earlier job can still tie with it.
        let unbroken = queue
            .finished
            .iter()
            .zip(queue.told..)
            .take_while(|((number, _), next)| *number == next);
        if unbroken.into_iter().any(|((_, report), _)| report.findings.optimal) {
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
