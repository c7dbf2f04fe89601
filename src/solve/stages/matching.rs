//! The stage that matches flows and distances as two graphs, to give the dense searches a start.

use crate::model::{Findings, GraphPair, Runs};
use crate::presolve::AsGraphs;
use crate::search::dense::form::ideal_cost;
use crate::search::matching;
use crate::solve::context::{Conclusion, Search};
use crate::solve::incumbents::Run;
use crate::support::{Budget, Meter};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The runs that it makes where the dense searches can do the rest.
const RUNS: u64 = 8;
/// On larger graphs, they seldom better what more of its own runs would.
const DENSE_COMPETES: usize = 200;

struct Relay<'a> {
    search: &'a Search<'a>,
    pair: &'a GraphPair,
    ceiling: f64,
    is_copy: AtomicBool,
}

impl Findings for Relay<'_> {
    fn offer(&self, _: Option<(usize, u64)>, partners: &[usize]) -> f64 {
        let score = self.pair.evaluate(partners).to_f64();
        self.search.incumbents.suggest(&self.search.problem().put_in_place(partners));
        if score >= self.ceiling * (1.0 - 1e-6) {
            self.is_copy.store(true, Ordering::Relaxed);
            self.search.stop.raise();
        }
        score
    }

    fn set_stage(&self, stage: &str) {
        self.search.monitor.set_stage(Some(stage.into()));
    }
}

pub fn match_graphs(search: &Search) -> Conclusion {
    let (problem, settings) = (search.problem(), search.settings);
    let Some(pair) = &AsGraphs::of(problem, true).and_then(|graphs| graphs.pair(problem)) else {
        return Conclusion::Converged;
    };
    let is_alone = problem.locations() > DENSE_COMPETES && !settings.counts_runs;
    let share = if is_alone { 0.9 } else { 0.2 };
    let (seconds, meter) = match search.check_clock().filter(|_| !settings.counts_runs) {
        Some(left) => (share * left.as_secs_f64(), Meter::Clock(Instant::now())),
        None => (f64::INFINITY, Meter::Count(0.0)),
    };
    let (stop, ceiling) = (&*search.stop.child(), pair.ceiling().to_f64());
    let relay = Relay { search: &Search { stop, ..*search }, pair, ceiling, is_copy: false.into() };
    let most = if is_alone { u64::MAX } else { RUNS };
    let runs = Runs {
        seed: settings.seed,
        most,
        keep: 1,
        threads: settings.threads,
        kernel: settings.kernel,
        until_converged: settings.until_converged || !is_alone,
        initial: None,
    };
    let budget = Budget::new(stop, settings.threads, seconds, meter);
    // Whatever it found has been passed on, however it ended.
    _ = matching::search(pair, ceiling, runs, budget, &relay);
    search.monitor.set_stage(None);
    if relay.is_copy.into_inner()
        && let Some(best) = search.incumbents.best()
        && Some(problem.evaluate(&best)) == ideal_cost(problem, search.stop)
    {
        search.incumbents.post(Run::CONSTRUCTION, &best);
        return Conclusion::LeastCost;
    }
    Conclusion::Converged
}
