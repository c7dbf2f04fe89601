//! Where the threads of a search post their results, and learn that it is over.

use super::options::{Options, Settings};
use super::outcome::{Outcome, Snapshot, StopReason};
use super::tally::{Tally, Unit};
use crate::error::Error;
use crate::kernel::Stop;
use crate::problem::{Breaches, Cost, Problem};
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
    /// What the assignment that came nearest to keeping the constraints breaks.
    nearest: Option<Breaches>,
}

/// What the engines say of their progress.
#[derive(Clone, Default)]
pub struct Notes {
    pub stage: Option<String>,
    pub bound: Option<Cost>,
    pub nodes: Option<u64>,
    pub share_done: Option<f64>,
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
    pub notes: Mutex<Notes>,
    pub began: Instant,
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
            notes: Mutex::default(),
            began: Instant::now(),
            reason: OnceLock::new(),
            best: Mutex::default(),
            desks: (0..settings.threads).map(|_| Desk::default()).collect(),
            unit: Unit::new(problem.magnitude),
            settings,
        };
        if let Some(initial) = &options.initial {
            board.suggest(initial);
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

    /// The best assignment so far that keeps the constraints.
    pub fn best(&self) -> Option<(Cost, Vec<usize>)> {
        let best = lock(&self.best);
        best.found.map(|(cost, _)| (cost, best.assignment.clone()))
    }

    /// Records an assignment that is not the end of a run; returns its cost if it keeps the constraints.
    pub fn suggest(&self, assignment: &[usize]) -> Option<Cost> {
        let cost = self.admits(assignment).then(|| self.problem.evaluate(assignment))?;
        self.offer(cost, NO_RUN, assignment);
        Some(cost)
    }

    fn admits(&self, assignment: &[usize]) -> bool {
        let breaches = self.problem.breaches(assignment);
        let broken = breaches.count();
        let nearest = &mut lock(&self.best).nearest;
        if nearest.as_ref().is_none_or(|nearest| broken < nearest.count()) {
            *nearest = Some(breaches);
        }
        broken == 0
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
        if tally.best.is_none_or(|best| self.problem.prefers(cost, best)) && self.admits(assignment)
        {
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
        let Notes { stage, bound, nodes, share_done } = lock(&self.notes).clone();
        Snapshot {
            stage,
            bound,
            nodes,
            share_done,
            elapsed: self.began.elapsed(),
            runs: total.runs,
            cost,
            mean_cost: total.mean(),
            threads,
        }
    }

    pub fn into_outcome(self) -> Result<Outcome, Error> {
        if lock(&self.best).found.is_none() {
            self.suggest(&self.problem.witness);
        }
        let total = self.total();
        let mut kept: Vec<_> =
            self.desks.iter().flat_map(|desk| std::mem::take(&mut lock(&desk.0).kept)).collect();
        kept.sort_unstable_by_key(|&(run, _)| run);
        let Best { found, assignment, history, nearest } = std::mem::take(&mut *lock(&self.best));
        let stop_reason = self.reason.get().copied().unwrap_or(StopReason::Runs);
        // A search that ends as optimal has seen, or ruled out, every assignment.
        let proved = stop_reason == StopReason::Optimal;
        let Some((cost, _)) = found else {
            return Err(Error::Infeasible { proved, nearest: nearest.unwrap_or_default() });
        };
        let bound = if proved { Some(cost) } else { lock(&self.notes).bound };
        Ok(Outcome {
            bound,
            alternatives: vec![(assignment.clone(), cost)],
            assignment,
            cost,
            runs: total.runs,
            mean_cost: total.mean().unwrap_or(cost.to_f64()),
            cost_deviation: total.deviation(self.unit),
            run_costs: kept.into_iter().map(|(_, cost)| cost).collect(),
            moves: total.moves,
            elapsed: self.began.elapsed(),
            history,
            stop_reason,
        })
    }
}
