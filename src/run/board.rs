//! Where the threads of a search post their results, and learn that it is over.

use super::options::{Options, Settings};
use super::outcome::{Outcome, Snapshot, StopReason};
use super::tally::{Tally, Unit};
use crate::kernel::Stop;
use crate::problem::{Cost, Problem};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Stands in for a run number on assignments that no run found, so that they lose ties.
const NO_RUN: u64 = u64::MAX;

/// A panic in one thread is passed on when the threads are joined; it need not fell the others.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Best {
    found: Option<(Cost, u64)>,
    assignment: Vec<usize>,
    history: Vec<(Duration, Cost)>,
}

/// Keeps each thread's tally off the others' cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Desk(Mutex<Tally>);

pub struct Board<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub settings: Settings,
    pub stop: Stop,
    began: Instant,
    reason: OnceLock<StopReason>,
    best: Mutex<Best>,
    desks: Vec<Desk>,
    unit: Unit,
}

impl<'a> Board<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, settings: Settings) -> Self {
        let board = Self {
            problem,
            options,
            stop: Stop::default(),
            began: Instant::now(),
            reason: OnceLock::new(),
            best: Mutex::default(),
            desks: (0..settings.threads).map(|_| Desk::default()).collect(),
            unit: Unit::new(problem.magnitude),
            settings,
        };
        if let Some(initial) = &options.initial {
            board.offer(problem.evaluate(initial), NO_RUN, initial);
        }
        board
    }

    /// Stops every thread. Only the first reason given counts.
    pub fn end(&self, reason: StopReason) {
        self.reason.get_or_init(|| reason);
        self.stop.raise();
    }

    /// The time left, ending the search if there is none.
    pub fn check_clock(&self) -> Option<Duration> {
        let left = self.settings.time_limit?.saturating_sub(self.began.elapsed());
        if left.is_zero() {
            self.end(StopReason::TimeLimit);
        }
        Some(left)
    }

    /// Records where a run ended; `moves` is `None` if it was cut short.
    pub fn post(&self, thread: usize, run: u64, assignment: &[usize], moves: Option<u64>) -> Cost {
        let cost = self.problem.evaluate(assignment);
        let mut tally = lock(&self.desks[thread].0);
        if let Some(moves) = moves {
            tally.add(cost, self.unit);
            tally.moves += moves;
            tally.kept.extend(self.options.keep_costs.then_some((run, cost)));
        }
        // A thread's runs ascend, so its later ties could not win.
        if tally.best.is_none_or(|best| self.problem.prefers(cost, best)) {
            tally.best = Some(cost);
            drop(tally);
            self.offer(cost, run, assignment);
        }
        cost
    }

    /// Ties go to the earliest run, whichever thread is first with its result.
    fn offer(&self, cost: Cost, run: u64, assignment: &[usize]) {
        let mut best = lock(&self.best);
        let improves = best.found.is_none_or(|(best, _)| self.problem.prefers(cost, best));
        if improves || best.found.is_some_and(|(best, best_run)| cost == best && run < best_run) {
            best.found = Some((cost, run));
            assignment.clone_into(&mut best.assignment);
        }
        if improves {
            best.history.push((self.began.elapsed(), cost));
        }
        if self.options.target.is_some_and(|target| !self.problem.prefers(target, cost)) {
            self.end(StopReason::Target);
        }
    }

    fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.desks.iter().for_each(|desk| total.merge(&lock(&desk.0)));
        total
    }

    pub fn snapshot(&self) -> Snapshot {
        let total = self.total();
        let threads =
            self.desks.iter().map(|desk| lock(&desk.0)).map(|tally| (tally.runs, tally.best));
        let threads = threads.collect();
        let cost = lock(&self.best).found.map(|(cost, _)| cost);
        Snapshot {
            elapsed: self.began.elapsed(),
            runs: total.runs,
            cost,
            mean_cost: total.mean(),
            threads,
        }
    }

    pub fn into_outcome(self) -> Outcome {
        if lock(&self.best).found.is_none() {
            self.offer(self.problem.evaluate(&self.problem.witness), NO_RUN, &self.problem.witness);
        }
        let total = self.total();
        let mut kept: Vec<_> =
            self.desks.iter().flat_map(|desk| std::mem::take(&mut lock(&desk.0).kept)).collect();
        kept.sort_unstable_by_key(|&(run, _)| run);
        let Best { found, assignment, history } = std::mem::take(&mut *lock(&self.best));
        let (cost, _) = found.expect("the witness was offered");
        Outcome {
            assignment,
            cost,
            runs: total.runs,
            mean_cost: total.mean().unwrap_or(cost.to_f64()),
            cost_deviation: total.deviation(self.unit),
            run_costs: kept.into_iter().map(|(_, cost)| cost).collect(),
            moves: total.moves,
            elapsed: self.began.elapsed(),
            history,
            stop_reason: self.reason.get().copied().unwrap_or(StopReason::Runs),
        }
    }
}
