//! Searches for a matching, be it of two graphs or in Lawler's form.

use super::runs::{Answers, Goal, drive};
use super::{Options, Outcome, Snapshot, StopReason};
use crate::model::{Error, Findings, GraphPair, PairwiseProblem, UNMATCHED, refuse};
use crate::search::{matching, pairwise};
use crate::support::{Budget, Meter, Stop, lock};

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
    let goal = Goal {
        maximize: true,
        magnitude: pair.magnitude(),
        evaluate: &|it| Some(pair.evaluate(it)),
        are_alike: &|a, b| a == b,
    };
    matched(drive(goal, (options, options.initial.as_deref()), observer, |list, runs, budget| {
        let ceiling = pair.ceiling();
        lock(&list.monitor.notes).bound = Some(ceiling);
        // An answer is owed however short the time, and the first one needs the graphs set up.
        let ended = matching::search(pair, ceiling.to_f64(), runs, budget, list);
        if list.is_empty() {
            list.offer(None, &pair.completed(runs.initial));
        }
        ended
    })?)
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
    let goal = Goal {
        maximize,
        magnitude,
        evaluate: &|it| Some(problem.evaluate(it)),
        are_alike: &|a, b| a == b,
    };
    matched(drive(goal, (options, options.initial.as_deref()), observer, |list, runs, budget| {
        let whole = problem.completed(&initial).ok().filter(|_| !initial.is_empty());
        list.offer(None, &problem.partners(whole.unwrap_or_else(|| problem.witness.clone())));
        pairwise::search(problem, runs, budget, list)
    })?)
}

fn matched(found: Option<(Answers<usize>, Outcome)>) -> Result<Outcome, Error> {
    let Some((alternatives, outcome)) = found else { refuse!("no matching was found") };
    Ok(Outcome { assignment: alternatives[0].0.clone(), alternatives, ..outcome })
}
