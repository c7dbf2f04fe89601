//! What the caller is told of the runs and the improvements, in terms of its own problem.

use super::Run;
use super::statistics::{Statistics, Unit};
use crate::model::Cost;
use crate::solve::monitor::{Monitor, Notes};
use crate::solve::{Options, Outcome, Snapshot, StopReason};
use crate::support::lock;
use std::sync::Mutex;
use std::time::Duration;

/// Keeps each thread's statistics off the others' cache lines.
#[derive(Default)]
#[repr(align(128))]
struct ThreadStatistics(Mutex<Statistics>);

pub struct Record<'a> {
    maximize: bool,
    options: &'a Options,
    monitor: &'a Monitor,
    threads: Vec<ThreadStatistics>,
    unit: Unit,
    history: Mutex<Vec<(Duration, Cost)>>,
}

impl<'a> Record<'a> {
    /// No cost is larger in size than `magnitude`.
    pub fn new(
        (maximize, magnitude): (bool, f64),
        options: &'a Options,
        threads: usize,
        monitor: &'a Monitor,
    ) -> Self {
        let threads = (0..threads).map(|_| ThreadStatistics::default()).collect();
        let unit = Unit::new(magnitude);
        Self { maximize, options, monitor, threads, unit, history: Mutex::default() }
    }

    pub fn prefers(&self, cost: Cost, other: Cost) -> bool {
        if self.maximize { cost > other } else { cost < other }
    }

    /// Counts a run, which has a cost if it is feasible. Returns whether it is its thread's best.
    pub fn count(&self, run: Run, cost: Option<Cost>) -> bool {
        let mut own = lock(&self.threads[run.thread].0);
        if let Some(moves) = run.moves {
            (own.runs, own.next_run) = (own.runs + 1, run.number.saturating_add(1));
            own.moves += moves;
            if let Some(cost) = cost {
                own.add(cost, self.unit);
                own.kept.extend(self.options.keep_costs.then_some((run.number, cost)));
            }
        }
        let improves =
            cost.is_some_and(|cost| own.best.is_none_or(|best| self.prefers(cost, best)));
        if improves {
            own.best = cost;
        }
        improves
    }

    /// Notes a new answer, which is no improvement if it only won a tie.
    pub fn note_best(&self, cost: Cost, is_tie: bool) {
        let mut history = lock(&self.history);
        match history.last_mut() {
            Some(last) if is_tie => last.1 = cost,
            _ => history.push((self.monitor.began.elapsed(), cost)),
        }
        if self.options.target.is_some_and(|target| !self.prefers(target, cost)) {
            self.monitor.end(StopReason::Target);
        }
    }

    fn total(&self) -> Statistics {
        let mut total = Statistics::default();
        self.threads.iter().for_each(|thread| total.merge(&lock(&thread.0)));
        total
    }

    pub fn snapshot(&self) -> Snapshot {
        let total = self.total();
        let threads = self.threads.iter().map(|thread| lock(&thread.0));
        let threads = threads.map(|own| (own.runs, own.best)).collect();
        let cost = lock(&self.history).last().map(|&(_, cost)| cost);
        let Notes { stage, bound, nodes, share_done, time_left } =
            lock(&self.monitor.notes).clone();
        Snapshot {
            elapsed: self.monitor.began.elapsed(),
            runs: total.runs + self.earlier_runs(),
            cost,
            mean_cost: total.mean(),
            threads,
            stage,
            bound,
            nodes,
            share_done,
            time_left,
            assignment: None,
            checkpoint: None,
        }
    }

    fn earlier_runs(&self) -> u64 {
        self.options.resume.as_ref().map_or(0, |earlier| earlier.runs)
    }

    /// With `in_order`, only those before the first that is not finished.
    pub fn runs_made(&self, in_order: bool) -> u64 {
        let first_gap = self.threads.iter().map(|thread| lock(&thread.0).next_run).min();
        first_gap.filter(|_| in_order).unwrap_or_else(|| self.total().runs)
    }

    /// The first of `alternatives` is the answer.
    pub fn outcome(
        &self,
        alternatives: Vec<(Vec<usize>, Cost)>,
        stop_reason: StopReason,
    ) -> Outcome {
        let (total, (assignment, cost)) = (self.total(), alternatives[0].clone());
        let kept = self.threads.iter().flat_map(|thread| std::mem::take(&mut lock(&thread.0).kept));
        let mut kept: Vec<_> = kept.collect();
        kept.sort_by_key(|&(run, _)| run);
        Outcome {
            assignment,
            cost,
            runs: total.runs + self.earlier_runs(),
            mean_cost: total.mean().unwrap_or(cost.to_f64()),
            cost_deviation: total.deviation(self.unit),
            run_costs: kept.into_iter().map(|(_, cost)| cost).collect(),
            moves: total.moves,
            elapsed: self.monitor.began.elapsed(),
            set_up: self.monitor.set_up.get().copied(),
            history: std::mem::take(&mut lock(&self.history)),
            stop_reason,
            bound: lock(&self.monitor.notes).bound,
            alternatives,
            checkpoint: None,
        }
    }
}
