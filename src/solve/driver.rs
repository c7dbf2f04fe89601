//! Sees a search through from its initial layout to its outcome. Nothing else says `optimal`.

use super::algorithm::{Algorithm, Kind};
use super::context::{Conclusion, Search};
use super::outcome::{Outcome, StopReason};
use super::stages::{self, packing};
use super::{Checkpoint, Options, proof};
use crate::model::{Error, reserve};
use crate::polish::{Listing, Polish};
use crate::presolve::{Refutation, refute};
use crate::search::packing::may_be_enumerated;
use crate::support::{Stop, lock, overtime};
use std::time::Duration;

pub fn drive(search: &Search, options: &Options) -> Result<Outcome, Error> {
    let (incumbents, monitor, algorithm) = (search.incumbents, search.monitor, options.algorithm);
    prepare(search)?;
    let repaired = incumbents.best().filter(|_| search.start.is_some() || options.resume.is_some());
    let search = &Search { start: repaired.as_deref().or(search.start), ..*search };
    let follow_plan = |search: &Search| stages::presolve_and_search(search, algorithm);
    let mut conclusion = match algorithm.0 {
        Kind::Exact => proof::prove(search, options.resume.as_ref(), &follow_plan)?,
        _ if algorithm == Algorithm::default() => proof::try_to_prove(search, &follow_plan)?,
        _ => follow_plan(search)?,
    };
    // Presolve rounds floats, so a proof about the reduced problem is only a convergence here.
    if conclusion == Conclusion::Converged
        && algorithm == Algorithm::default()
        && is_enumerable(search)
        && enumerate(search)?
    {
        conclusion = Conclusion::Exhausted;
    }
    require_layout(search, conclusion)?;

    // Unless polishing may complete a proof, the reason stands even if the time runs out meanwhile.
    if conclusion != Conclusion::LeastCost {
        monitor.end(stop_reason(search, conclusion));
    }
    if polish(search, algorithm)? && conclusion == Conclusion::LeastCost {
        conclusion = Conclusion::Exhausted;
    }
    if conclusion.is_proof() {
        lock(&monitor.notes).bound = incumbents.best_merit().map(|merit| merit.cost);
    }
    let reason = monitor.end(stop_reason(search, conclusion));
    let checkpoint =
        options.checkpoint_every.map(|_| Checkpoint::of(search, options, Some(reason)));
    Ok(Outcome { checkpoint, ..incumbents.take_outcome(reason) })
}

fn stop_reason(search: &Search, conclusion: Conclusion) -> StopReason {
    match conclusion {
        Conclusion::Exhausted => StopReason::Optimal,
        Conclusion::LeastCost if search.incumbents.is_settled_by_cost() => StopReason::Optimal,
        Conclusion::LeastCost | Conclusion::Converged => StopReason::Converged,
        Conclusion::RunsMade => StopReason::Runs,
        // Whatever else stops a search has given its own reason already.
        Conclusion::Stopped => StopReason::TimeLimit,
    }
}

/// Repairs the initial layout, and refuses a problem that is quickly shown to have no layout.
fn prepare(search: &Search) -> Result<(), Error> {
    let (incumbents, problem) = (search.incumbents, search.problem());
    if incumbents.keep > 1 && !may_be_enumerated(problem, usize::MAX) {
        reserve(incumbents.keep.saturating_mul(problem.items() * size_of::<usize>()))?;
    }
    if let Some(initial) = search.start.filter(|_| incumbents.is_empty()) {
        incumbents.suggest(&problem.put_in_place(initial));
    }
    if !incumbents.is_empty() || problem.is_one_to_one() && incumbents.changes.is_none() {
        return Ok(());
    }
    let nearest = incumbents.nearest().unwrap_or_else(|| problem.breaches(&problem.witness));
    let refutation = (nearest.count() > 0).then(|| try_to_refute(search, &nearest.rules)).flatten();
    if refutation.is_some() || incumbents.changes.is_some() {
        // With no layout to be had, the runs are there to find the nearest.
        let runs = if refutation.is_some() && problem.items() <= 200 { 16 } else { 6 };
        packing::attempt(search, &|run| run < runs && incumbents.is_empty())?;
    }
    match refutation {
        Some(refutation) => Err(infeasible(search, Some(refutation))),
        None => Ok(()),
    }
}

/// Fails unless the search, or a last resort, has found a feasible layout.
fn require_layout(search: &Search, conclusion: Conclusion) -> Result<(), Error> {
    let incumbents = search.incumbents;
    if !incumbents.is_empty() || incumbents.suggest(&search.problem().witness) {
        return Ok(());
    }
    let mut refutation = try_to_refute(search, &incumbents.nearest().unwrap_or_default().rules);
    if refutation.is_none() && (conclusion == Conclusion::Exhausted || enumerate(search)?) {
        refutation = Some(Refutation::default());
    }
    if incumbents.is_empty() { Err(infeasible(search, refutation)) } else { Ok(()) }
}

fn try_to_refute(search: &Search, suspects: &[usize]) -> Option<Refutation> {
    let grace = overtime(search.monitor.began.elapsed(), Duration::from_millis(50));
    refute(search.problem(), search.incumbents.changes, suspects, &search.monitor.cut, grace)
}

pub fn infeasible(search: &Search, refutation: Option<Refutation>) -> Error {
    if search.incumbents.nearest().is_none() {
        search.incumbents.suggest(&search.problem().witness);
    }
    Error::Infeasible {
        proved: refutation.is_some(),
        nearest: search.incumbents.nearest().unwrap_or_default(),
        conflict: refutation.unwrap_or_default().conflict,
    }
}

/// Seeks the fewest moves and the alternatives; returns whether it did so by trying every layout.
pub fn polish(search: &Search, algorithm: Algorithm) -> Result<bool, Error> {
    let (incumbents, monitor, problem) = (search.incumbents, search.monitor, search.problem());
    let (changes, keep) = (incumbents.changes, incumbents.keep);
    if changes.is_none() && keep == 1 {
        return Ok(false);
    }
    if algorithm.is_from_paper() {
        incumbents.seal();
    } else if is_enumerable(search) && enumerate(search)? {
        return Ok(true);
    }
    let (seed, cut, elapsed) = (search.settings.seed, &monitor.cut, monitor.began.elapsed());
    // In a tight packing, no other layout may be a single move away.
    let fill = || {
        packing::attempt(&Search { stop: cut, ..*search }, &|run| {
            run < 24 && incumbents.listed() < keep
        })
    };
    Polish { problem, changes, list: incumbents, keep, seed, cut, elapsed }.run(fill)?;
    Ok(false)
}

pub fn is_enumerable(search: &Search) -> bool {
    let limit = search.incumbents.changes.map_or(usize::MAX, |changes| changes.limit);
    may_be_enumerated(search.problem(), limit)
}

/// Whether every layout that deserves to be listed has been offered. It is tried only once.
fn enumerate(search: &Search) -> Result<bool, Error> {
    if let Some(&complete) = search.incumbents.enumerated.get() {
        return Ok(complete);
    } else if !search.problem().fits_densely() {
        return Ok(false);
    }
    // The smallest problems take too little time to be cut short.
    let stop =
        if packing::is_tiny(search.problem()) { &Stop::default() } else { &search.monitor.cut };
    let search = &Search { stop, ..*search };
    Ok(packing::instance(search)?.is_some_and(|instance| packing::enumerate(search, &instance)))
}
