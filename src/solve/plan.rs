//! Which stages a search has. `auto`'s are a pure function of the problem's features.

use super::algorithm::{Algorithm, Kind};
use super::context::Search;
use super::features::{DENSE_HELPS, Density, Features, Graphs};
use super::options::{Options, Settings};
use crate::model::{Error, MAX_SIZE, Problem, refuse};
use crate::presolve::{Reduction, Simplification, Tightness, presolve};
use crate::search::dense::Recipe;
use crate::search::dense::strategy::Metaheuristic;
use crate::search::exact;
use crate::search::multilevel::space::Shape;

/// Up to so many items, the dense searches find at once whatever a constructed start would.
const TINY: usize = 12;
/// From so many items with sparse flows, the multilevel search stays ahead of the dense ones.
const SPARSE_WINS: usize = 250;
/// From so many items with dense flows, the multilevel search may be ahead.
const LARGE: usize = 400;
/// From so many, it is the likelier to be, unless each location holds several.
const COARSENING_WINS: usize = 700;
/// With more flows for each item than this, sorting by weight is a start worth having.
const MANY_FLOWS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Dense,
    Packing,
    Multilevel,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stage {
    /// Puts the items with the most flow at the most central locations.
    ByWeight,
    /// Tries to lay every flow on a shortest distance.
    PerfectFit,
    ColourRefinement,
    ConvexMatching,
    Paper(Recipe),
    Dense(Metaheuristic),
    Packing,
    PackingIfNoLayout,
    /// Begins with `PerfectFit`, and takes this share of the time left.
    Multilevel {
        share: f64,
    },
    /// Solves a simpler copy, by a plan of its own.
    OnCopy(Simplification),
    /// Goes on from the copy's answer, on the problem itself.
    Mend(Engine),
    /// Gives each route a trial, and the best the rest of the time.
    Race(Vec<Vec<Stage>>),
}

/// The share of the time left that a route's trial gets. A search that is to converge is mostly
/// over within its trial, so that is longer.
pub fn trial_share(settings: &Settings) -> f64 {
    if settings.until_converged { 0.2 } else { 0.08 }
}

/// The reduced problem that the stages search, if there is one.
pub fn presolved(search: &Search, algorithm: Algorithm) -> Option<Reduction> {
    let is_wanted =
        matches!(algorithm.0, Kind::Steered(Metaheuristic::Auto) | Kind::Exact | Kind::Multilevel);
    if !is_wanted || search.problem().items() <= TINY {
        return None;
    }
    presolve(search.problem(), search.binding_changes().is_some(), search.stop)
}

/// The stages for a search of so many seconds.
pub fn of(search: &Search, algorithm: Algorithm, seconds: f64) -> Vec<Stage> {
    match algorithm.0 {
        Kind::Steered(Metaheuristic::Auto) | Kind::Exact => auto(&Features::of(search, seconds)),
        Kind::Steered(metaheuristic) => vec![Stage::Dense(metaheuristic)],
        Kind::Paper(recipe) => vec![Stage::Paper(recipe)],
        Kind::Packing => vec![Stage::Packing],
        Kind::Multilevel => vec![Stage::Multilevel { share: 1.0 }, Stage::PackingIfNoLayout],
    }
}

pub fn auto(features: &Features) -> Vec<Stage> {
    let mut routes = routes(features);
    let has_many_flows =
        features.density != Density::Sparse || features.flows_per_item > MANY_FLOWS;
    let sorts_first = features.items > TINY && features.size <= MAX_SIZE && has_many_flows;
    let mut stages = if sorts_first { vec![Stage::ByWeight] } else { Vec::new() };
    if routes.len() > 1 && features.has_time_for_trials {
        stages.push(Stage::Race(routes));
    } else {
        stages.append(&mut routes[0]);
    }
    stages
}

/// The routes that could lead, the likeliest first.
fn routes(features: &Features) -> Vec<Vec<Stage>> {
    use Stage::*;
    let &Features { size, density, needs_packing, side_costs, counts_runs, .. } = features;
    let general = if needs_packing { Packing } else { Dense(Metaheuristic::Auto) };
    let multilevel = vec![Multilevel { share: 1.0 }, PackingIfNoLayout];
    let can_coarsen = features.shape != Shape::Shapeless || size > DENSE_HELPS;
    let dense_helps = size <= DENSE_HELPS
        && !counts_runs
        && (features.flowing < SPARSE_WINS || side_costs == Tightness::Heavy);

    let (mut routes, mender) = match (features.graphs, density) {
        _ if size > MAX_SIZE => (vec![multilevel], Engine::Multilevel),
        _ if features.items <= TINY => return vec![vec![general]],
        (Some(Graphs::MayBeCopies), _) => return vec![vec![PerfectFit, ColourRefinement, general]],
        (Some(Graphs::Differ), _) => return vec![vec![PerfectFit, ConvexMatching, general]],
        (None, Density::Sparse) if can_coarsen && dense_helps => {
            (vec![vec![Multilevel { share: 0.6 }, general]], Engine::Multilevel)
        }
        (None, Density::Sparse) if can_coarsen => (vec![multilevel], Engine::Multilevel),
        (None, Density::Dense | Density::SparseByWeight)
            if can_coarsen && features.flowing >= LARGE && !counts_runs =>
        {
            let mut routes = vec![vec![general], multilevel];
            if features.flowing >= COARSENING_WINS && !features.is_crowded {
                routes.reverse();
            }
            (routes, Engine::Multilevel)
        }
        _ if needs_packing => (vec![vec![general]], Engine::Packing),
        (None, Density::Thin | Density::Sparse) => (vec![vec![PerfectFit, general]], Engine::Dense),
        _ => (vec![vec![general]], Engine::Dense),
    };

    // Runs that are counted go to the copy, and only the multilevel search mends without any.
    if counts_runs && mender != Engine::Multilevel {
        return routes;
    }
    let on_copy = |simplification| vec![OnCopy(simplification), Mend(mender), PackingIfNoLayout];
    if density == Density::SparseByWeight {
        routes.insert(0, on_copy(Simplification::FlowSkeleton));
    }
    // Merging pays where a move costs less for it, as it does with dense flows.
    let may_merge = density == Density::Dense && features.flowing >= LARGE && !needs_packing;
    if features.has_clumps && may_merge && mender == Engine::Multilevel {
        routes.insert(0, on_copy(Simplification::CollapsedClumps));
    }
    // The dense searches take masks and linear costs at full speed.
    let may_be_idle = side_costs == Tightness::Faint
        || side_costs == Tightness::Light && features.has_time_for_trials;
    if may_be_idle && mender != Engine::Dense {
        routes.insert(0, on_copy(Simplification::WithoutSideCosts));
    }
    routes
}

/// Refuses an algorithm that cannot take the problem, naming those that can.
pub fn check(problem: &Problem, options: &Options) -> Result<(), Error> {
    let algorithm = options.algorithm;
    if matches!(algorithm.0, Kind::Steered(Metaheuristic::Auto) | Kind::Multilevel) {
        return Ok(());
    }
    if !problem.fits_densely() {
        refuse!("{algorithm} takes at most {MAX_SIZE} items and locations; use auto or multilevel");
    }
    let feature = (problem.beyond_permutations())
        .or(options.max_moves.map(|_| "max_moves"))
        .or(options.move_costs.as_ref().map(|_| "move costs"));
    if let (Some(feature), Kind::Paper(_) | Kind::Steered(_)) = (feature, algorithm.0) {
        refuse!("{algorithm} cannot take {feature}; use auto, packing or multilevel");
    }
    let Options { runs, time_limit, target, .. } = options;
    if algorithm.0 == Kind::Exact
        && runs.is_none()
        && time_limit.is_none()
        && target.is_none()
        && !exact::Instance::fits(problem)
    {
        refuse!(
            "exact can branch on at most {} free items and places for them, and would \
             never finish a proof of that size; use auto, or give a time limit",
            exact::MOST_PLACES
        );
    }
    Ok(())
}
