//! The best layouts of a problem so far. Every layout that a stage finds is checked and costed here.

mod record;
mod shortlist;
mod statistics;

use super::monitor::Monitor;
use super::options::{Options, Settings};
use super::outcome::{Outcome, Snapshot, StopReason};
use crate::model::{Breaches, Changes, Collector, Cost, Incumbent, Merit, Problem, signature};
use crate::polish::Listing;
use crate::presolve::Reduction;
use crate::support::lock;
pub use record::Record;
use shortlist::Shortlist;
use std::sync::{Mutex, OnceLock};

/// Stands in for a run number on assignments that no run found, so that they lose ties.
const NO_RUN: u64 = u64::MAX;

#[derive(Clone, Copy)]
pub struct Run {
    pub thread: usize,
    pub number: u64,
    /// `None` if it was cut short.
    pub moves: Option<u64>,
    /// Whether its engine cannot break a constraint. Checking would slow the shortest descents.
    pub is_surely_feasible: bool,
}

impl Run {
    /// A feasible layout that took no search, and counts as the only run.
    pub const CONSTRUCTION: Self =
        Self { thread: 0, number: 0, moves: Some(0), is_surely_feasible: true };
}

/// Where layouts go from here.
enum Upstream<'a> {
    /// This is the caller's problem.
    Record(Record<'a>),
    /// This is a reduction of the parent's problem, or without one, a trial on the same problem.
    Parent(&'a Incumbents<'a>, Option<&'a Reduction>),
}

pub struct Incumbents<'a> {
    pub problem: &'a Problem,
    /// What moves are counted from.
    pub changes: Option<Changes<'a>>,
    pub keep: usize,
    /// Whether enumeration got through, once it has been tried.
    pub enumerated: OnceLock<bool>,
    /// Whether its runs are passed on as mere layouts, so that they do not count as the search's.
    pub hides_runs: bool,
    shortlist: Mutex<Shortlist>,
    /// What the layout that came nearest to keeping the constraints breaks.
    nearest: Mutex<Option<Breaches>>,
    upstream: Upstream<'a>,
}

impl<'a> Incumbents<'a> {
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        settings: &Settings,
        monitor: &'a Monitor,
    ) -> Self {
        let record =
            Record::new((problem.maximize, problem.magnitude), options, settings.threads, monitor);
        Self::empty(problem, options.changes(), settings.keep, Upstream::Record(record))
    }

    /// An empty list for a reduction of this problem, or for the problem itself, which passes every
    /// layout on to this one.
    pub fn child<'c>(&'c self, reduction: Option<&'c Reduction>) -> Incumbents<'c> {
        let problem = reduction.map_or(self.problem, |reduction| &reduction.problem);
        let changes = self.changes.filter(|_| reduction.is_none_or(Reduction::keeps_changes));
        Incumbents::empty(problem, changes, self.keep, Upstream::Parent(self, reduction))
    }

    fn empty(
        problem: &'a Problem,
        changes: Option<Changes<'a>>,
        keep: usize,
        upstream: Upstream<'a>,
    ) -> Self {
        let (shortlist, nearest) = (Mutex::new(Shortlist::new(keep)), Mutex::default());
        Self {
            problem,
            changes,
            keep,
            enumerated: OnceLock::new(),
            hides_runs: false,
            shortlist,
            nearest,
            upstream,
        }
    }

    /// The best assignment so far that keeps the constraints and `max_moves`. Move costs count.
    pub fn best(&self) -> Option<Vec<usize>> {
        lock(&self.shortlist).entries.first().map(|entry| entry.assignment.clone())
    }

    pub fn best_merit(&self) -> Option<Merit> {
        lock(&self.shortlist).entries.first().map(|entry| entry.merit)
    }

    pub fn is_empty(&self) -> bool {
        self.listed() == 0
    }

    /// Whether a proof that the best layout costs least would leave nothing else in question.
    pub fn is_settled_by_cost(&self) -> bool {
        self.keep == 1 && self.best_merit().is_some_and(|merit| merit.moves == 0)
    }

    pub fn nearest(&self) -> Option<Breaches> {
        lock(&self.nearest).clone()
    }

    /// Settles the answer: from now on, only the alternatives to it can change.
    pub fn seal(&self) {
        lock(&self.shortlist).sealed = true;
    }

    /// Takes an assignment that is not the end of a run; returns whether it is feasible.
    pub fn suggest(&self, assignment: &[usize]) -> bool {
        let is_feasible = self.admits(assignment);
        if is_feasible {
            self.list(self.problem.evaluate(assignment), NO_RUN, assignment);
        }
        if let Upstream::Parent(parent, reduction) = self.upstream {
            parent.suggest(&reduction.map_or(assignment.into(), |it| it.lift(assignment)));
        }
        is_feasible
    }

    /// Takes the assignment that a run ended in, and returns its cost.
    pub fn post(&self, run: Run, assignment: &[usize]) -> Cost {
        let cost = self.problem.evaluate(assignment);
        let is_feasible = run.is_surely_feasible || self.admits(assignment);
        let may_be_listed = match self.upstream {
            // Where cost alone counts, a thread's later ties could not win, as its runs ascend.
            Upstream::Record(ref record) => {
                let is_threads_best = record.count(run, is_feasible.then_some(cost));
                is_threads_best || self.changes.is_some() || self.keep > 1
            }
            Upstream::Parent(parent, reduction) => {
                let lifted = reduction.map_or(assignment.into(), |it| it.lift(assignment));
                if self.hides_runs {
                    parent.suggest(&lifted);
                } else {
                    parent.post(Run { is_surely_feasible: false, ..run }, &lifted);
                }
                true
            }
        };
        if is_feasible && may_be_listed {
            self.list(cost, run.number, assignment);
        }
        cost
    }

    fn admits(&self, assignment: &[usize]) -> bool {
        if self.changes.is_some_and(|changes| changes.count(assignment) > changes.limit) {
            return false;
        }
        let breaches = self.problem.breaches(assignment);
        let is_feasible = breaches.count() == 0;
        let nearest = &mut *lock(&self.nearest);
        if nearest.as_ref().is_none_or(|nearest| breaches.gravity() < nearest.gravity()) {
            *nearest = Some(breaches);
        }
        is_feasible
    }

    /// Ties go to the earliest run, whichever thread is first with its result.
    fn list(&self, cost: Cost, run: u64, assignment: &[usize]) {
        let problem = self.problem;
        if problem.score(cost) > self.bar() {
            return;
        }
        let merit = Merit::new(problem, self.changes.as_ref(), assignment, cost, run);
        let signature = if self.keep > 1 { signature(problem, assignment) } else { 0 };
        let mut shortlist = lock(&self.shortlist);
        let former = shortlist.entries.first().map(|entry| entry.merit);
        if shortlist.add(problem, merit, signature, assignment)
            && let Upstream::Record(record) = &self.upstream
        {
            record.note_best(
                cost,
                former.is_some_and(|former| merit.compare(&former, problem).is_eq()),
            );
        }
    }

    /// The highest objective that could tie with a layout's, given their rounding.
    fn ceiling(&self, merit: Merit) -> f64 {
        let objective = merit.objective(self.problem);
        objective + 2.0 * merit.slack + objective.abs() * f64::EPSILON
    }

    fn record(&self) -> &Record<'a> {
        match &self.upstream {
            Upstream::Record(record) => record,
            Upstream::Parent(parent, _) => parent.record(),
        }
    }

    /// Of the caller's problem.
    pub fn snapshot(&self) -> Snapshot {
        self.record().snapshot()
    }

    /// The same, with the layout that its cost is of.
    pub fn snapshot_with_layout(&self) -> Snapshot {
        let mut snapshot = self.snapshot();
        if let Some(best) = lock(&self.shortlist).entries.first() {
            (snapshot.cost, snapshot.assignment) =
                (Some(best.merit.cost), Some(best.assignment.clone()));
        }
        snapshot
    }

    pub fn runs_made(&self, in_order: bool) -> u64 {
        self.record().runs_made(in_order)
    }

    pub fn layouts(&self) -> Vec<Vec<usize>> {
        lock(&self.shortlist).entries.iter().map(|entry| entry.assignment.clone()).collect()
    }

    /// Hands over the list, which must not be empty.
    pub fn take_outcome(&self, stop_reason: StopReason) -> Outcome {
        let entries = std::mem::take(&mut lock(&self.shortlist).entries);
        let layouts = entries.into_iter().map(|entry| (entry.assignment, entry.merit.cost));
        self.record().outcome(layouts.collect(), stop_reason)
    }
}

impl Collector for Incumbents<'_> {
    fn bar(&self) -> f64 {
        lock(&self.shortlist).bar().map_or(f64::INFINITY, |last| self.ceiling(last))
    }

    fn incumbent(&self) -> Option<Incumbent> {
        let last = lock(&self.shortlist).bar()?;
        let score = if self.keep > 1 { self.ceiling(last) } else { last.objective(self.problem) };
        Some(Incumbent { score, moves: last.moves })
    }

    fn offer(&self, assignment: &[usize]) -> bool {
        self.suggest(assignment)
    }
}

impl Listing for Incumbents<'_> {
    fn listed(&self) -> usize {
        lock(&self.shortlist).entries.len()
    }

    fn find(&self, wanted: &dyn Fn(u64) -> bool) -> Option<(u64, Vec<usize>)> {
        let shortlist = lock(&self.shortlist);
        let entry = shortlist.entries.iter().find(|entry| wanted(entry.serial))?;
        Some((entry.serial, entry.assignment.clone()))
    }
}
