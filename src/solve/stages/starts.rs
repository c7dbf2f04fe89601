//! The stages that match two graphs, to give the dense searches a start.

use crate::search::dense::form::ideal_cost;
use crate::search::matching::{GraphPair, isomorphism};
use crate::solve::context::{Conclusion, Search};
use crate::solve::incumbents::Run;
use crate::support::{Budget, Meter};
use std::time::Instant;

/// The share of the time that the convex relaxation may take.
const CONVEX_SHARE: f64 = 0.75;

pub fn refine_colours(search: &Search) -> Conclusion {
    let problem = search.problem();
    let Some(copy) =
        GraphPair::of(problem, search.stop).and_then(|pair| isomorphism(problem, &pair))
    else {
        return Conclusion::Converged;
    };
    let copy = problem.put_in_place(&copy);
    if search.incumbents.suggest(&copy)
        && Some(problem.evaluate(&copy)) == ideal_cost(problem, search.stop)
    {
        search.incumbents.post(Run::CONSTRUCTION, &copy);
        return Conclusion::LeastCost;
    }
    Conclusion::Converged
}

pub fn match_convexly(search: &Search) -> Conclusion {
    let (seconds, meter) = match search.check_clock().filter(|_| !search.settings.counts_runs) {
        Some(left) => (CONVEX_SHARE * left.as_secs_f64(), Meter::Clock(Instant::now())),
        None => (f64::INFINITY, Meter::Count(0.0)),
    };
    search.monitor.set_stage(Some("convex start".into()));
    let budget = Budget::new(search.stop, search.settings.threads, seconds, meter);
    if let Some(pair) = GraphPair::of(search.problem(), search.stop)
        && let Ok(assignment) = pair.matched(search.problem(), budget)
    {
        search.incumbents.suggest(&assignment);
    }
    search.monitor.set_stage(None);
    Conclusion::Converged
}
