//! Gives each of several routes a short trial, and the best of them the rest of the time.

use super::run;
use crate::model::{Error, Merit, Problem};
use crate::presolve::Simplification;
use crate::search::orders;
use crate::solve::context::{Conclusion, Search};
use crate::solve::options::Settings;
use crate::solve::plan::{Stage, trial_share};

/// Constraints are idle if mending them loses no more than this share of the cost, and of the gain
/// over a random layout. Short trials could not tell so small a loss from luck.
const IDLE: f64 = 0.02;

pub fn race(search: &Search, routes: &[Vec<Stage>]) -> Result<Conclusion, Error> {
    let problem = search.problem();
    let mut leader: Option<(&[Stage], Merit, Conclusion)> = None;
    for route in routes {
        let incumbents = search.incumbents.child(None);
        if let Some(start) = search.start {
            incumbents.suggest(start);
        }
        let trial = Search { incumbents: &incumbents, ..*search };
        let passage = trial.for_share(trial_share(&search.settings), |trial| run(trial, route))?;
        if passage.conclusion.is_proof() {
            return Ok(passage.conclusion);
        }
        let Some(merit) = incumbents.best_merit() else { continue };
        if leader.is_none_or(|(_, best, _)| merit.compare(&best, problem).is_lt()) {
            leader = Some((route, merit, passage.conclusion));
        }
        if route[0] == Stage::OnCopy(Simplification::WithoutSideCosts)
            && passage
                .unmended
                .is_some_and(|free| are_idle(problem, free, merit.objective(problem)))
        {
            break;
        }
    }
    let route = match leader {
        Some((_, _, Conclusion::Converged)) => return Ok(Conclusion::Converged),
        Some((route, ..)) => route,
        // The last route is the one that heeds every constraint from the start.
        None => &routes[routes.len() - 1],
    };
    let settings =
        Settings { first_run: search.settings.first_run.wrapping_add(1 << 32), ..search.settings };
    Ok(run(&Search { settings, ..*search }, route)?.conclusion)
}

/// Compares the scores without the constraints and with them.
fn are_idle(problem: &Problem, free: f64, mended: f64) -> bool {
    let gain = problem.score(problem.evaluate(&orders::shuffled(problem))) - free;
    mended - free <= IDLE * gain.min(free.abs())
}
