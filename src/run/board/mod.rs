//! Where the threads of a search post their results, and learn that it is over.

mod ending;
mod merit;
mod shortlist;

pub use merit::code;

use super::options::{Options, Settings};
use super::outcome::{Outcome, Snapshot, StopReason};
use super::tally::{Tally, Unit};
use crate::error::Error;
use crate::kernel::Stop;
use crate::packing::Changes;
use crate::problem::{Breaches, Cost, Problem};
use ending::Ending;
use merit::Merit;
use shortlist::Shortlist;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Stands in for a run number on assignments that no run found, so that they lose ties.
const NO_RUN: u64 = u64::MAX;

/// A panic in one thread is passed on when the threads are joined; it need not fell the others.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Best {
    shortlist: Shortlist,
    history: Vec<(Duration, Cost)>,
}

/// Why there is no layout yet.
#[derive(Default)]
pub struct Obstacles {
    /// What the assignment that came nearest to keeping the constraints breaks.
    pub nearest: Option<Breaches>,
    /// Rules that are proved unable to hold together.
    pub conflict: Vec<usize>,
    pub proved: bool,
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
    /// What moves are counted from. The paper's searches break their ties as the paper does.
    pub changes: Option<Changes<'a>>,
    pub stop: Stop,
    /// Raised by the clock and the observer alone. Finishing touches go on until then.
    pub cut: Stop,
    pub obstacles: Mutex<Obstacles>,
    /// Whether enumeration got through, once it has been tried.
    pub enumerated: OnceLock<bool>,
    pub notes: Mutex<Notes>,
    pub began: Instant,
    ending: Mutex<Ending>,
    best: Mutex<Best>,
    desks: Vec<Desk>,
    unit: Unit,
}

impl<'a> Board<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, settings: Settings) -> Self {
        let board = Self {
            problem,
            options,
            changes: options.changes().filter(|_| !options.algorithm.is_from_paper()),
            stop: Stop::default(),
            cut: Stop::default(),
            obstacles: Mutex::default(),
            enumerated: OnceLock::new(),
            notes: Mutex::default(),
            began: Instant::now(),
            ending: Mutex::default(),
            best: Mutex::new(Best { shortlist: Shortlist::new(settings.keep), history: vec![] }),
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
        let mut ending = lock(&self.ending);
        ending.note(reason);
        self.stop.raise();
        if matches!(reason, StopReason::TimeLimit | StopReason::Callback | StopReason::Interrupted)
        {
            self.cut.raise();
        }
    }

    /// Takes a search that has converged up again; returns whether it can go on.
    pub fn resume(&self) -> bool {
        let mut ending = lock(&self.ending);
        let resumes = self.cut.check().is_ok() && ending.resume();
        if resumes {
            self.stop.lower();
        }
        resumes
    }

    /// The time left, ending the search if there is none.
    pub fn check_clock(&self) -> Option<Duration> {
        let left = self.settings.time_limit?.saturating_sub(self.began.elapsed());
        if left.is_zero() {
            self.end(StopReason::TimeLimit);
        }
        Some(left)
    }

    /// The best assignment so far that keeps the constraints and `max_moves`. Move costs count.
    pub fn best(&self) -> Option<(Cost, Vec<usize>)> {
        let best = lock(&self.best);
        best.shortlist.entries.first().map(|entry| (entry.merit.cost, entry.assignment.clone()))
    }

    /// How many layouts are kept so far.
    pub fn listed(&self) -> usize {
        lock(&self.best).shortlist.entries.len()
    }

    /// The best layout whose serial number is `wanted`, with that number.
    pub fn find(&self, wanted: &dyn Fn(u64) -> bool) -> Option<(u64, Vec<usize>)> {
        let best = lock(&self.best);
        let entry = best.shortlist.entries.iter().find(|entry| wanted(entry.serial))?;
        Some((entry.serial, entry.assignment.clone()))
    }

    /// A layout whose score and move costs add up to more than this would not be kept.
    pub fn bar(&self) -> f64 {
        let bar = lock(&self.best).shortlist.bar();
        bar.map_or(f64::INFINITY, |bar| {
            let objective = bar.objective(self.problem);
            objective + 2.0 * bar.slack + objective.abs() * f64::EPSILON
        })
    }

    /// Settles the answer: from now on, only the alternatives to it can change.
    pub fn seal(&self) {
        lock(&self.best).shortlist.sealed = true;
    }

    /// Records an assignment that is not the end of a run; returns its cost if it keeps the constraints.
    pub fn suggest(&self, assignment: &[usize]) -> Option<Cost> {
        let cost = self.admits(assignment).then(|| self.problem.evaluate(assignment))?;
        self.offer(cost, NO_RUN, assignment);
        Some(cost)
    }

    fn admits(&self, assignment: &[usize]) -> bool {
        if self.changes.is_some_and(|changes| changes.count(assignment) > changes.limit) {
            return false;
        }
        let breaches = self.problem.breaches(assignment);
        let admitted = breaches.count() == 0;
        let nearest = &mut lock(&self.obstacles).nearest;
        if nearest.as_ref().is_none_or(|nearest| breaches.gravity() < nearest.gravity()) {
            *nearest = Some(breaches);
        }
        admitted
    }

    /// Records where a run ended; `moves` is `None` if it was cut short.
    pub fn post(&self, thread: usize, run: u64, assignment: &[usize], moves: Option<u64>) -> Cost {
        let cost = self.problem.evaluate(assignment);
        let desk = &self.desks[thread].0;
        let mut tally = lock(desk);
        if let Some(moves) = moves {
            tally.add(cost, self.unit);
            tally.moves += moves;
            tally.kept.extend(self.options.keep_costs.then_some((run, cost)));
        }
        let improves = tally.best.is_none_or(|best| self.problem.prefers(cost, best));
        drop(tally);
        // Where cost alone counts, a thread's later ties could not win, as its runs ascend.
        let plain = self.changes.is_none() && self.settings.keep == 1;
        if (improves || !plain && self.problem.score(cost) <= self.bar()) && self.admits(assignment)
        {
            if improves {
                lock(desk).best = Some(cost);
            }
            self.offer(cost, run, assignment);
        }
        cost
    }

    /// Ties go to the earliest run, whichever thread is first with its result.
    fn offer(&self, cost: Cost, run: u64, assignment: &[usize]) {
        let problem = self.problem;
        if problem.score(cost) > self.bar() {
            return;
        }
        let merit = Merit::new(problem, self.changes.as_ref(), assignment, cost, run);
        let compared = self.settings.keep > 1;
        let signature = if compared { merit::signature(problem, assignment) } else { 0 };
        let Best { shortlist, history } = &mut *lock(&self.best);
        let former = shortlist.entries.first().map(|entry| entry.merit);
        if !shortlist.add(problem, merit, signature, assignment) {
            return;
        }
        match history.last_mut() {
            Some(last) if former.is_some_and(|former| merit.compare(&former, problem).is_eq()) => {
                last.1 = cost;
            }
            _ => history.push((self.began.elapsed(), cost)),
        }
        if self.options.target.is_some_and(|target| !problem.prefers(target, cost)) {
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
        let cost = lock(&self.best).history.last().map(|&(_, cost)| cost);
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
        if self.listed() == 0 {
            self.suggest(&self.problem.witness);
        }
        let total = self.total();
        let mut kept: Vec<_> =
            self.desks.iter().flat_map(|desk| std::mem::take(&mut lock(&desk.0).kept)).collect();
        kept.sort_unstable_by_key(|&(run, _)| run);
        let Best { shortlist, history } =
            self.best.into_inner().unwrap_or_else(PoisonError::into_inner);
        let alternatives: Vec<_> = shortlist
            .entries
            .into_iter()
            .map(|entry| (entry.assignment, entry.merit.cost))
            .collect();
        let stop_reason = lock(&self.ending).reason();
        // A search that ends as optimal has seen, or ruled out, every assignment.
        let proved = stop_reason == StopReason::Optimal;
        let Some((assignment, cost)) = alternatives.first().cloned() else {
            let obstacles = std::mem::take(&mut *lock(&self.obstacles));
            return Err(Error::Infeasible {
                proved: proved || obstacles.proved,
                nearest: obstacles.nearest.unwrap_or_default(),
                conflict: obstacles.conflict,
            });
        };
        let bound = if proved { Some(cost) } else { lock(&self.notes).bound };
        Ok(Outcome {
            bound,
            alternatives,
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
