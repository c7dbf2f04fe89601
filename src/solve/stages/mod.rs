//! Runs a plan's stages in turn, each going on from where the last left off.

pub mod dense;
mod matching;
mod multilevel;
pub mod packing;
mod pipeline;
mod race;
mod schedule;

use super::algorithm::{Algorithm, Kind};
use super::context::{Conclusion, Search};
use super::features::Levels;
use super::plan::{self, Engine, Stage};
use crate::model::Error;
use crate::polish::best_orientation;
use crate::presolve::{Fidelity, Reduction, Simplification, simplify};
use crate::search::dense::strategy::Metaheuristic;
use crate::search::orders;
use crate::support::{Stop, overtime};
use std::time::Duration;

const LEAST_MENDING: Duration = Duration::from_millis(30);

/// What a list of stages came to.
pub struct Passage {
    pub conclusion: Conclusion,
    /// The score of a simpler copy's answer before it was mended.
    pub unmended: Option<f64>,
}

pub fn presolve_and_search(search: &Search, algorithm: Algorithm) -> Result<Conclusion, Error> {
    let follow_plan = |search: &Search| {
        let seconds = search.check_clock().map_or(0.0, |left| left.as_secs_f64());
        Ok(run(search, &plan::of(search, algorithm, seconds))?.conclusion)
    };
    match plan::presolved(search, algorithm) {
        Some(reduction) => Ok(on_reduction(search, &reduction, follow_plan)?.0),
        None => follow_plan(search),
    }
}

pub fn run(search: &Search, stages: &[Stage]) -> Result<Passage, Error> {
    let (incumbents, problem) = (search.incumbents, search.problem());
    let mut start = search.start.map(<[usize]>::to_vec);
    let mut passage = Passage { conclusion: Conclusion::Stopped, unmended: None };
    for stage in stages {
        // A search that is stopped at once still owes a layout, and a copy's answer its mending.
        let is_owed = incumbents.is_empty() || matches!(stage, Stage::Mend(_));
        if passage.conclusion.is_proof()
            || *stage == Stage::PackingIfNoLayout && !incumbents.is_empty()
        {
            break;
        } else if search.stop.is_raised() && !is_owed {
            passage.conclusion = Conclusion::Stopped;
            continue;
        }
        let (before, stop) = (incumbents.best_merit(), search.stop.child());
        let own = &Search { stop: &stop, start: start.as_deref(), ..*search };
        passage.conclusion = match *stage {
            Stage::ByWeight => {
                incumbents.suggest(&orders::by_weight(problem, own.stop));
                Conclusion::Converged
            }
            Stage::PerfectFit => multilevel::fit(own)?,
            Stage::Matching => matching::match_graphs(own),
            Stage::Paper(recipe) => dense::descend(own, recipe)?,
            Stage::Dense(metaheuristic) => dense::follow(own, metaheuristic)?,
            Stage::Packing | Stage::PackingIfNoLayout => packing::pack(own)?,
            Stage::Multilevel { share } => multilevel::map(own, share)?,
            Stage::Mend(engine) => mend(own, engine)?,
            Stage::Race(ref routes) => race::race(own, routes)?,
            Stage::OnCopy(_) | Stage::MultilevelOnCopy => {
                if let Some(answer) = solve_copy(own, stage)? {
                    passage.unmended = Some(problem.score(problem.evaluate(&answer)));
                    let changes = search.binding_changes();
                    let turn = |own: &Search| best_orientation(problem, changes, answer, own.stop);
                    start = Some(own.for_share(0.4, turn));
                }
                continue;
            }
        };
        // A layout that is only a guess does not take the place of a search's own first run.
        let is_guess = matches!(stage, Stage::ByWeight | Stage::PerfectFit) && start.is_none();
        let improved = incumbents
            .best_merit()
            .is_some_and(|best| before.is_none_or(|before| best.beats(&before, problem)));
        if improved && !is_guess {
            start = incumbents.best();
        }
    }
    Ok(passage)
}

/// Searches a reduction. Returns what that proves of the problem itself, and the best layout.
fn on_reduction(
    search: &Search,
    reduction: &Reduction,
    work: impl FnOnce(&Search) -> Result<Conclusion, Error>,
) -> Result<(Conclusion, Option<Vec<usize>>), Error> {
    let incumbents = search.incumbents.child(Some(reduction));
    // A start that owes all to a limit on moves would only hold back a copy that is free of it.
    let suits = reduction.keeps_changes() || search.binding_changes().is_none();
    let start = search.start.filter(|_| suits).map(|start| reduction.project(start));
    if let Some(start) = &start {
        incumbents.suggest(start);
    }
    let conclusion = work(&Search { incumbents: &incumbents, start: start.as_deref(), ..*search })?;
    let conclusion = match reduction.fidelity {
        Fidelity::Approximate if conclusion.is_proof() => Conclusion::Converged,
        Fidelity::SameCosts if conclusion.is_proof() && !incumbents.is_empty() => {
            Conclusion::LeastCost
        }
        _ => conclusion,
    };
    Ok((conclusion, incumbents.best().map(|best| reduction.lift(&best).into_owned())))
}

fn solve_copy(search: &Search, stage: &Stage) -> Result<Option<Vec<usize>>, Error> {
    let (simplification, algorithm) = match *stage {
        Stage::OnCopy(simplification) => (simplification, Algorithm::default()),
        _ => (Simplification::WithoutSideCosts, Algorithm(Kind::Multilevel)),
    };
    search.for_share(plan::copy_share(search.problem(), simplification), |search| {
        let Some(copy) = simplify(search.problem(), simplification, search.start, search.stop)
        else {
            return Ok(None);
        };
        // The start has served to place the regions, and would only hold the search back.
        let start = search.start.filter(|_| simplification != Simplification::ConfinedSets);
        let search = &Search { start, ..*search };
        let solve = |search: &Search| match Levels::of(search.problem()) {
            // Only merging its locations can make a large network fit, so that is left to `auto`.
            Levels::Usable => presolve_and_search(search, algorithm),
            _ => presolve_and_search(search, Algorithm::default()),
        };
        // The packing search that mends this answer makes the runs that were asked for.
        let mut incumbents = search.incumbents.child(None);
        incumbents.hides_runs =
            search.settings.counts_runs && Levels::of(search.problem()) != Levels::Usable;
        let incumbents = if incumbents.hides_runs { &incumbents } else { search.incumbents };
        Ok(on_reduction(&Search { incumbents, ..*search }, &copy, solve)?.1)
    })
}

fn mend(search: &Search, engine: Engine) -> Result<Conclusion, Error> {
    let work = |search: &Search, use_the_time| match engine {
        Engine::Dense => dense::follow(search, Metaheuristic::Auto),
        Engine::Packing => {
            // Mending very many items may outlast the time, so a fair layout is kept in reserve.
            let problem = search.problem();
            if !problem.fits_densely() && search.incumbents.is_empty() {
                search.incumbents.suggest(&orders::in_turn(problem, &orders::by_hops(problem)));
            }
            packing::pack(search)
        }
        Engine::Multilevel if search.start.is_none() => multilevel::map(search, 1.0),
        Engine::Multilevel => multilevel::mend(search, use_the_time),
    };
    let Some(start) = search.start else { return work(search, true) };
    let (incumbents, monitor, problem) = (search.incumbents, search.monitor, search.problem());
    let before = incumbents.best();
    let is_feasible = incumbents.suggest(&problem.put_in_place(start));
    let conclusion =
        if search.stop.is_raised() { Conclusion::Stopped } else { work(search, true)? };
    // The copy's work must not be lost for want of time for a few moves, so they get overtime.
    let is_unmended = !is_feasible && incumbents.best() == before;
    let has_reached_goal = monitor.stop.is_raised() && !monitor.cut.is_raised();
    if is_unmended && search.stop.is_raised() && !has_reached_goal {
        // Only the multilevel search stops as soon as it has a layout, so only it can be allowed much.
        let sweeps = if engine == Engine::Multilevel { 100 } else { 10 };
        let set_up = Duration::from_nanos(sweeps * problem.sweep() as u64);
        // After a trial, the end of the whole search may still cut it short.
        let stop = if monitor.cut.is_raised() { &Stop::default() } else { &monitor.cut };
        let time = overtime(monitor.began.elapsed(), LEAST_MENDING + set_up);
        search.for_time(stop, time, |search| work(search, false))?;
    }
    Ok(conclusion)
}
