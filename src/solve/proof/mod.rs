//! Runs the bounds and the proofs: alone, or beside a search and after it.

mod pace;
mod prover;

use super::context::{Conclusion, Search};
use super::options::{Options, Settings};
use super::outcome::{Snapshot, StopReason};
use super::{Checkpoint, driver, observe, solve_observed};
use crate::model::{Cost, Error, Problem};
use crate::presolve::Refutation;
use crate::search::exact::{Instance, Proof};
use crate::support::{StopOnPanic, beside, lock};
use pace::Pace;
use prover::{Aim, Prover};
use std::time::Duration;

/// The share of the time that `auto` spends on bounds. It does not grow with the threads, since while
/// one of them is displaced the others soon wait for its result.
const AUTO_SHARE: f64 = 0.03;
/// The time that it may add for a likely proof, once the search has converged.
const OVERTIME: Duration = Duration::from_millis(380);
/// The share of all threads' time, while `exact` is still looking for its first good layout.
const EXACT_SHARE: f64 = 0.25;
/// Up to so many free items a proof is likely: within that time, and for a permutation within the
/// seconds that a time limit leaves over.
const LIKELY_PROOF: (usize, usize) = (15, 20);
/// After so much time in earlier searches, a resumed `exact` looks for no better first layout.
const ENOUGH_SEARCH: Duration = Duration::from_secs(10);
/// The longest search for a layout that `lower_bound` can measure its bounds against.
const GLIMPSE: Duration = Duration::from_millis(150);

type Stages<'s> = dyn Fn(&Search) -> Result<Conclusion, Error> + 's;

/// Adds to `auto`'s stages whatever bound or proof comes cheaply.
pub fn try_to_prove(search: &Search, stages: &Stages) -> Result<Conclusion, Error> {
    let (problem, settings) = (search.problem(), search.settings);
    // A number of runs asks for just that work, and for an outcome that no clock has shaped.
    if settings.counts_runs {
        return stages(search);
    }
    let free = problem.items() - problem.fixed_items().count();
    let is_likely = free <= if problem.is_one_to_one() { LIKELY_PROOF.1 } else { LIKELY_PROOF.0 };
    let has_time_to_use = !settings.until_converged && is_likely;
    let overtime = |conclusion| {
        Some(match conclusion {
            // Polishing enumerates, which is quicker.
            Conclusion::LeastCost if driver::is_enumerable(search) => Duration::ZERO,
            _ if has_time_to_use => OVERTIME.max(search.check_clock().unwrap_or_default() / 2),
            Conclusion::LeastCost if free <= prover::CHEAP_BRANCHING => OVERTIME,
            _ if free <= LIKELY_PROOF.0 => OVERTIME,
            _ => Duration::ZERO,
        })
    };
    let share = AUTO_SHARE / settings.threads as f64;
    if !has_time_to_use {
        return accompany(search, share, Aim::Cheap, &overtime, stages);
    }
    // A time limit must not cost the proof that a search without one would give.
    let until_converged =
        Search { settings: Settings { until_converged: true, ..settings }, ..*search };
    let conclusion = accompany(&until_converged, share, Aim::Cheap, &overtime, stages)?;
    if conclusion != Conclusion::Converged {
        return Ok(conclusion);
    }
    let (start, first_run) = (search.incumbents.best(), settings.first_run.wrapping_add(1 << 40));
    stages(&Search {
        settings: Settings { first_run, ..settings },
        start: start.as_deref(),
        ..*search
    })
}

/// The stages until they converge, and then branch and bound.
pub fn prove(
    search: &Search,
    earlier: Option<&Checkpoint>,
    stages: &Stages,
) -> Result<Conclusion, Error> {
    // A search that keeps being killed before it converges must still get to its proof.
    let whole = Proof::whole();
    let has_searched = earlier.is_some_and(|it| it.elapsed >= ENOUGH_SEARCH);
    let proof = earlier.and_then(|it| it.proof.as_ref()).or(has_searched.then_some(&whole));
    let Some(proof) = proof.filter(|_| Instance::fits(search.problem())) else {
        return accompany(search, EXACT_SHARE, Aim::Proof, &|_| None, stages);
    };
    let pace = Pace::new(search, 1.0);
    pace.search_turn().overtime = None;
    let unfinished =
        if search.settings.counts_runs { Conclusion::RunsMade } else { Conclusion::Stopped };
    Ok(Prover::new(&pace, Aim::Proof).resume(proof)?.unwrap_or(unfinished))
}

/// Works on a proof for a share of the stages' time. If they converge or leave a proof unfinished,
/// the work goes on at full speed for the `overtime`, which is `None` for no limit.
fn accompany(
    search: &Search,
    share: f64,
    aim: Aim,
    overtime: &dyn Fn(Conclusion) -> Option<Duration>,
    stages: &Stages,
) -> Result<Conclusion, Error> {
    let (pace, stop) = (Pace::new(search, share), search.stop.child());
    let prove = || {
        let _alarm = StopOnPanic(&stop);
        let proof = Prover::new(&pace, aim).run(&|| {});
        if proof.is_some() {
            stop.raise();
        }
        proof
    };
    let run_stages = || {
        let mut turn = pace.search_turn();
        let conclusion = stages(&Search { stop: &stop, ..*search })?;
        let is_open = match conclusion {
            Conclusion::Converged | Conclusion::RunsMade => true,
            Conclusion::LeastCost => !search.incumbents.is_settled_by_cost(),
            Conclusion::Stopped | Conclusion::Exhausted => false,
        };
        if is_open {
            turn.overtime = overtime(conclusion);
        }
        Ok(conclusion)
    };
    let (proof, searched) = if search.settings.counts_runs {
        let searched = run_stages()?;
        (prove(), searched)
    } else {
        let (proof, searched): (_, Result<_, Error>) = beside(prove, run_stages);
        let searched = searched?;
        (proof.unwrap_or_else(|_| prove()), searched)
    };
    Ok(match proof {
        Some(proof) if searched != Conclusion::Exhausted => proof,
        None if search.settings.counts_runs && !searched.is_proof() => Conclusion::RunsMade,
        _ => searched,
    })
}

/// A number that no assignment's cost is below, or above if it is to be maximised.
///
/// The bound rises until `options.time_limit`, or until it is the optimum. Without a limit it gets
/// what comes quickly, within 10 seconds. Of the other options, only `threads` and `kernel` count.
pub fn lower_bound(problem: &Problem, options: &Options) -> Result<Cost, Error> {
    lower_bound_observed(problem, options, |_| None)
}

/// As [`lower_bound`], calling `observer` on this thread about ten times a second. If it returns a
/// reason, the bound so far is the answer.
pub fn lower_bound_observed(
    problem: &Problem,
    options: &Options,
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<Cost, Error> {
    let Options { time_limit, threads, kernel, .. } = *options;
    let options = Options { time_limit, threads, kernel, ..Options::default() };
    observe(problem, &options, &mut observer, |search| {
        let pace = Pace::new(search, 1.0);
        pace.search_turn().overtime = None;
        let prover = Prover::new(&pace, Aim::Bound);
        if prover.run(&|| glimpse(search, &options)).is_some() && search.incumbents.is_empty() {
            return Err(driver::infeasible(search, Some(Refutation::default())));
        }
        let bound = lock(&search.monitor.notes).bound;
        Ok(bound.unwrap_or_else(|| prover.cost(-1.001 * problem.magnitude)))
    })
}

/// Finds a good layout for the tree to prune by.
fn glimpse(search: &Search, options: &Options) {
    let time_limit = search.check_clock().map(|left| GLIMPSE.min(left / 8));
    let options = Options { time_limit, runs: Some(300), ..options.clone() };
    let stopped = |_: &Snapshot| search.stop.is_raised().then_some(StopReason::Callback);
    if let Ok(outcome) = solve_observed(search.problem(), &options, stopped) {
        search.incumbents.suggest(&outcome.assignment);
    }
}
