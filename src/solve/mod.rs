//! Plans a search, runs its stages within the limits, and says what was proved.

mod algorithm;
#[cfg(test)]
mod change_tests;
mod checkpoint;
mod context;
#[cfg(feature = "python")]
mod descents;
mod driver;
mod features;
#[cfg(test)]
mod float_tests;
mod floors;
mod incumbents;
mod matchings;
mod monitor;
mod options;
mod outcome;
mod outline;
mod plan;
#[cfg(test)]
mod plan_tests;
mod proof;
mod runs;
mod stages;
#[cfg(test)]
mod tests;

pub use algorithm::Algorithm;
pub use checkpoint::Checkpoint;
#[cfg(feature = "python")]
pub use descents::Descents;
pub use floors::{FloorOutcome, solve_floor};
pub use matchings::{match_confidence, match_graphs, solve_pairwise};
pub use options::{MAX_THREADS, Options};
pub use outcome::{Outcome, Snapshot, StopReason};
#[cfg(feature = "python")]
pub use outline::Outline;
pub use proof::{lower_bound, lower_bound_observed};

use crate::model::{Error, Problem};
use crate::support::{Stop, lock, map_in_parallel};
use context::Search;
use incumbents::Incumbents;
use monitor::Monitor;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// Searches for a good assignment.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    solve_observed(problem, options, |_| None)
}

/// As [`solve`], calling `observer` on this thread about ten times a second. It ends the search
/// by returning a reason.
pub fn solve_observed(
    problem: &Problem,
    options: &Options,
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<Outcome, Error> {
    plan::check(problem, options)?;
    observe(problem, options, &mut observer, |search| driver::drive(search, options))
}

/// Solves each problem on one thread, and `options.threads` of them at once. The limits hold for each.
pub fn solve_many(problems: &[Problem], options: &Options) -> Vec<Result<Outcome, Error>> {
    let threads = match options.settle_limits() {
        Ok(settings) => settings.threads,
        // Each search refuses the same options at once.
        Err(_) => return problems.iter().map(|problem| solve(problem, options)).collect(),
    };
    let each = Options { threads: Some(1), ..options.clone() };
    map_in_parallel(threads, problems.len(), &Stop::default(), |at| solve(&problems[at], &each))
}

/// Whether it can be proved within a time that no layout keeps the constraints.
#[cfg(feature = "python")]
pub fn is_refuted(problem: &Problem, time_limit: Duration) -> bool {
    let fits = problem.fits_densely() && crate::search::exact::Instance::fits(problem);
    let any_cost = if problem.maximize { f64::MIN } else { f64::MAX };
    let options = Options {
        algorithm: if fits { Algorithm(algorithm::Kind::Exact) } else { Algorithm::default() },
        time_limit: Some(time_limit),
        target: Some(crate::model::Cost::Float(any_cost)),
        threads: Some(1),
        ..Options::default()
    };
    matches!(solve(problem, &options), Err(Error::Infeasible { proved: true, .. }))
}

/// Does `work` on a thread of its own, while this one watches the clock and the observer.
fn observe<T: Send>(
    problem: &Problem,
    options: &Options,
    observer: &mut dyn FnMut(&Snapshot) -> Option<StopReason>,
    work: impl FnOnce(&Search) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let settings = options.settle(problem)?;
    let monitor = Monitor::new(settings.time_limit);
    let incumbents = Incumbents::new(problem, options, &settings, &monitor);
    let search = Search::new(&incumbents, &monitor, settings, options.initial.as_deref());
    for layout in options.resume.iter().flat_map(|earlier| &earlier.layouts) {
        incumbents.suggest(layout);
    }
    let mut saved_at = Duration::ZERO;
    let mut report = || {
        let mut snapshot = incumbents.snapshot_with_layout();
        // A proof sets the pace once it has begun, so that its nodes are not held back.
        let is_due = monitor.has_saved.swap(false, Relaxed)
            || settings.checkpoint_every.is_some_and(|every| {
                let patience = if lock(&monitor.saved).is_some() { 2 } else { 1 };
                snapshot.elapsed - saved_at >= every.saturating_mul(patience)
            });
        if is_due {
            saved_at = snapshot.elapsed;
            snapshot.checkpoint = Some(Checkpoint::of(&search, options, None));
        }
        observer(&snapshot)
    };
    let ended = monitor.supervise(&mut report, || work(&search))?;
    // A proof that ends with no layout has no outcome to carry its last checkpoint.
    if ended.is_err() && lock(&monitor.saved).is_some() {
        let end = Some(monitor.end(StopReason::TimeLimit));
        let checkpoint = Some(Checkpoint::of(&search, options, end));
        observer(&Snapshot { checkpoint, ..incumbents.snapshot() });
    }
    ended
}

/// Makes one run of FAQ that no descent follows; returns the assignment and the iterations taken.
#[cfg(feature = "python")]
pub fn relax(
    problem: &Problem,
    options: &Options,
    faq: crate::search::dense::Faq,
    mut observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<(Vec<usize>, usize), Error> {
    let method = crate::search::dense::Method::Relax(faq);
    observe(problem, options, &mut observer, |search| {
        let findings = stages::dense::run_once(search, &method)?;
        let best = search.incumbents.best().unwrap_or_else(|| problem.witness.clone());
        Ok((best, findings.map_or(0, |findings| findings.iterations)))
    })
}
