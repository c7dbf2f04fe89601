//! Sees a search through that is only a series of runs: for a matching, or for a floor plan.

use super::incumbents::{Record, Run};
use super::monitor::Monitor;
use super::options::Settings;
use super::{Algorithm, Options, Outcome, Snapshot, StopReason};
use crate::model::{Cost, Error, Findings, Runs, refuse};
use crate::support::{Budget, Meter, Stopped, lock};
use std::sync::Mutex;

/// How the model judges an answer, which is a list of `T`.
pub struct Goal<'a, T> {
    pub maximize: bool,
    /// No cost is larger in size.
    pub magnitude: f64,
    /// `None` for one that is not valid.
    pub evaluate: &'a (dyn Fn(&[T]) -> Option<Cost> + Sync),
    /// Of two that are alike, only the better is listed.
    pub are_alike: &'a (dyn Fn(&[T], &[T]) -> bool + Sync),
}

pub type Answers<T> = Vec<(Vec<T>, Cost)>;

/// The best answers so far, best first.
pub struct List<'a, T> {
    goal: Goal<'a, T>,
    settings: Settings,
    pub monitor: &'a Monitor,
    record: Record<'a>,
    entries: Mutex<Answers<T>>,
}

impl<T> List<'_, T> {
    pub fn is_empty(&self) -> bool {
        lock(&self.entries).is_empty()
    }
}

impl<T: Clone + PartialOrd + Send> Findings<T> for List<'_, T> {
    fn offer(&self, run: Option<(usize, u64)>, answer: &[T]) -> f64 {
        let cost = (self.goal.evaluate)(answer);
        if let Some((thread, number)) = run {
            self.record
                .count(Run { thread, number, moves: Some(0), is_surely_feasible: true }, cost);
        }
        let Some(cost) = cost else { return f64::INFINITY };
        // Ties go by the answers, so that the order in which threads finish makes no difference.
        let is_ahead = |(other, own): &(Vec<T>, Cost)| {
            self.record.prefers(*own, cost) || *own == cost && other.as_slice() <= answer
        };
        let is_alike = |entry: &(Vec<T>, Cost)| (self.goal.are_alike)(&entry.0, answer);
        let (mut entries, keep) = (lock(&self.entries), self.settings.keep);
        let rank = entries.partition_point(is_ahead);
        if rank < keep && !entries[..rank].iter().any(is_alike) {
            if rank == 0 {
                self.record.note_best(cost, entries.first().is_some_and(|best| best.1 == cost));
            }
            entries.retain(|entry| keep > 1 && !is_alike(entry));
            entries.insert(rank, (answer.to_vec(), cost));
            entries.truncate(keep);
        }
        if entries.get(keep - 1).is_some_and(|last| Some(last.1) == lock(&self.monitor.notes).bound)
        {
            self.monitor.end(StopReason::Optimal);
        }
        cost.to_f64()
    }

    fn set_stage(&self, stage: &str) {
        self.monitor.set_stage(Some(stage.into()));
    }
}

/// `search` returns whether it converged. There is no outcome if it offers nothing valid, and the
/// outcome holds no answer itself.
pub fn drive<T: Send + Sync>(
    goal: Goal<T>,
    (options, initial): (&Options, Option<&[T]>),
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
    search: impl FnOnce(&List<T>, Runs<T>, Budget) -> Result<bool, Stopped> + Send,
) -> Result<Option<(Answers<T>, Outcome)>, Error> {
    if options.algorithm != Algorithm::default() {
        refuse!("{} is for flows and distances; use auto", options.algorithm);
    } else if options.max_moves.is_some() || options.move_costs.is_some() {
        refuse!(
            "limits and prices on moves are for flows and distances; start from initial without them"
        );
    } else if options.checkpoint_every.is_some() || options.resume.is_some() {
        refuse!("checkpoints are for flows and distances; go on from an answer with initial");
    }
    let settings = options.settle_limits()?;
    let monitor = &Monitor::new(settings.time_limit);
    let record = Record::new((goal.maximize, goal.magnitude), options, settings.threads, monitor);
    let list = &List { goal, settings, monitor, record, entries: Mutex::default() };
    let work = || {
        // Without a time limit of the caller's, work is counted, so that the answer can be repeated.
        let (seconds, meter) = match options.time_limit.filter(|_| !settings.counts_runs) {
            Some(limit) => (limit.as_secs_f64(), Meter::Clock(monitor.began)),
            None => (f64::INFINITY, Meter::Count(0.0)),
        };
        let Settings { seed, runs: most, until_converged, threads, keep, kernel, .. } = settings;
        let runs = Runs { seed, most, threads, keep, kernel, until_converged, initial };
        search(list, runs, Budget::new(&monitor.stop, threads, seconds, meter))
    };
    let reason = match monitor.supervise(&mut || observer(&list.record.snapshot()), work)? {
        Ok(true) => StopReason::Converged,
        Ok(false) => StopReason::Runs,
        // Whatever else stops a search has given its own reason already.
        Err(Stopped) => StopReason::TimeLimit,
    };
    let answers = std::mem::take(&mut *lock(&list.entries));
    let outcome = answers
        .first()
        .map(|best| list.record.outcome(vec![(Vec::new(), best.1)], monitor.end(reason)));
    Ok(outcome.map(|outcome| (answers, outcome)))
}
