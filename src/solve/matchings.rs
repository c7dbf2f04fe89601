//! Sees a search for a matching through, be it of two graphs or of a problem in Lawler's form.

use super::incumbents::{Record, Run};
use super::monitor::Monitor;
use super::options::Settings;
use super::{Algorithm, Options, Outcome, Snapshot, StopReason};
use crate::model::{Cost, Error, GraphPair, Matchings, PairwiseProblem, Runs, UNMATCHED, refuse};
use crate::search::{matching, pairwise};
use crate::support::{Budget, Meter, Stop, Stopped, lock};
use std::sync::Mutex;

/// Searches for the matching with the highest score. In the [`Outcome`], `cost` is that score, and
/// `assignment` has a partner or [`UNMATCHED`] for each node of the first graph.
///
/// `observer` is as in [`solve_observed`](crate::solve_observed).
pub fn match_graphs(
    pair: &GraphPair,
    options: &Options,
    observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<Outcome, Error> {
    options.initial.as_deref().map(|initial| pair.score(initial)).transpose()?;
    let goal =
        Goal { maximize: true, magnitude: pair.magnitude(), evaluate: &|it| pair.evaluate(it) };
    drive(goal, options, observer, |list, runs, budget| {
        let ceiling = pair.ceiling();
        lock(&list.monitor.notes).bound = Some(ceiling);
        // An answer is owed however short the time, and the first one needs the graphs set up.
        let ended =
            matching::search(pair, ceiling.to_f64(), (runs, list.settings.kernel), budget, list);
        if lock(&list.entries).is_empty() {
            list.offer(None, &pair.completed(runs.initial));
        }
        ended
    })
}

/// How sure each pair of a matching is, from 0 to 1, for each node of the first graph.
pub fn match_confidence(
    pair: &GraphPair,
    partners: &[usize],
    threads: usize,
) -> Result<Vec<f64>, Error> {
    pair.score(partners)?;
    let stop = Stop::default();
    let budget = Budget::new(&stop, threads.max(1), f64::INFINITY, Meter::Count(0.0));
    Ok(matching::confidence(pair, partners, budget).unwrap_or_default())
}

/// Searches for the best matching. In the [`Outcome`], `assignment` has a partner or [`UNMATCHED`]
/// for each left point.
///
/// `observer` is as in [`solve_observed`](crate::solve_observed).
pub fn solve_pairwise(
    problem: &PairwiseProblem,
    options: &Options,
    observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<Outcome, Error> {
    let initial = problem
        .chosen(options.initial.as_deref().unwrap_or(&vec![UNMATCHED; problem.sizes()[0]]))?;
    let (maximize, magnitude) = (problem.maximize, problem.magnitude());
    let goal = Goal { maximize, magnitude, evaluate: &|it| problem.evaluate(it) };
    drive(goal, options, observer, |list, runs, budget| {
        let whole = problem.completed(&initial).ok().filter(|_| !initial.is_empty());
        list.offer(None, &problem.partners(whole.unwrap_or_else(|| problem.witness.clone())));
        pairwise::search(problem, runs, budget, list)
    })
}

struct Goal<'a> {
    maximize: bool,
    magnitude: f64,
    evaluate: &'a (dyn Fn(&[usize]) -> Cost + Sync),
}

/// The best matchings so far, each costed by the model.
struct List<'a> {
    goal: Goal<'a>,
    settings: Settings,
    monitor: &'a Monitor,
    record: Record<'a>,
    entries: Mutex<Vec<(Vec<usize>, Cost)>>,
}

impl Matchings for List<'_> {
    fn offer(&self, run: Option<(usize, u64)>, partners: &[usize]) -> f64 {
        let cost = (self.goal.evaluate)(partners);
        if let Some((thread, number)) = run {
            let run = Run { thread, number, moves: Some(0), is_surely_feasible: true };
            self.record.count(run, Some(cost));
        }
        // Ties go by the partners, so that the order in which threads finish makes no difference.
        let is_ahead = |(others, other): &(Vec<usize>, Cost)| {
            self.record.prefers(*other, cost) || *other == cost && others.as_slice() < partners
        };
        let mut entries = lock(&self.entries);
        let rank = entries.partition_point(is_ahead);
        if rank < self.settings.keep && entries.get(rank).is_none_or(|entry| entry.0 != partners) {
            if rank == 0 {
                self.record.note_best(cost, entries.first().is_some_and(|best| best.1 == cost));
            }
            entries.insert(rank, (partners.to_vec(), cost));
            entries.truncate(self.settings.keep);
        }
        let is_full = entries.len() == self.settings.keep;
        if is_full && entries.last().map(|last| last.1) == lock(&self.monitor.notes).bound {
            self.monitor.end(StopReason::Optimal);
        }
        cost.to_f64()
    }

    fn set_stage(&self, stage: &str) {
        self.monitor.set_stage(Some(stage.into()));
    }
}

/// `search` must offer at least one matching, and returns whether it converged.
fn drive(
    goal: Goal,
    options: &Options,
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
    search: impl FnOnce(&List, Runs, Budget) -> Result<bool, Stopped> + Send,
) -> Result<Outcome, Error> {
    if options.algorithm != Algorithm::default() {
        refuse!("{} cannot search for a matching; use auto", options.algorithm);
    } else if options.max_moves.is_some() || options.move_costs.is_some() {
        refuse!("a matching takes no limit or price on moves; start from initial without them");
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
        let Settings { seed, runs: most, until_converged, threads, .. } = settings;
        let runs = Runs { seed, most, until_converged, initial: options.initial.as_deref() };
        search(list, runs, Budget::new(&monitor.stop, threads, seconds, meter))
    };
    let reason = match monitor.supervise(&mut || observer(&list.record.snapshot()), work)? {
        Ok(true) => StopReason::Converged,
        Ok(false) => StopReason::Runs,
        // Whatever else stops a search has given its own reason already.
        Err(Stopped) => StopReason::TimeLimit,
    };
    let entries = std::mem::take(&mut *lock(&list.entries));
    Ok(list.record.outcome(entries, monitor.end(reason)))
}
