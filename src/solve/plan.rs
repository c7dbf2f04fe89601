//! Which stages a search has. `auto`'s are a pure function of the problem's features.

use super::algorithm::{Algorithm, Kind};
use super::context::Search;
use super::features::{DENSE_HELPS, Density, Features, Levels};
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
/// From so many, a trial of the others takes more from it than they could gain.
const NO_CONTEST: usize = 1200;
/// Up to this size, looking for a perfect fit on its own wastes little time.
const QUICK_TO_FIT: usize = 100_000;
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
    /// Matches the flows and the distances as two graphs.
    Matching,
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
    /// The multilevel search, on a copy without the side costs.
    MultilevelOnCopy,
    /// Goes on from the copy's answer, on the problem itself.
    Mend(Engine),
    /// Gives each route a trial, and the best the rest of the time.
    Race(Vec<Vec<Stage>>),
}

/// The share of the time that a simpler copy gets. The rest is for mending its answer, which takes
/// longer if the packing search has to do it for what the multilevel search cannot.
pub fn copy_share(problem: &Problem, simplification: Simplification) -> f64 {
    match (Levels::of(problem), simplification) {
        (Levels::Usable, _) => 0.88,
        // This one only shows where the regions should be.
        (Levels::Partial { has_sets_to_confine: true }, Simplification::WithoutSideCosts) => 0.2,
        _ => 0.6,
    }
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
        // Going through the pairs of such groups, as the features do, would take much of the time.
        Kind::Steered(Metaheuristic::Auto) | Kind::Exact if search.problem().keeps_groups() => {
            vec![Stage::ByWeight, Stage::Packing]
        }
        Kind::Steered(Metaheuristic::Auto) | Kind::Exact => auto(&Features::of(search, seconds)),
        Kind::Steered(metaheuristic) => vec![Stage::Dense(metaheuristic)],
        Kind::Paper(recipe) => vec![Stage::Paper(recipe)],
        Kind::Packing => vec![Stage::Packing],
        Kind::Multilevel if Levels::of(search.problem()) == Levels::Usable => {
            vec![Stage::Multilevel { share: 1.0 }, Stage::PackingIfNoLayout]
        }
        Kind::Multilevel => {
            let mut stages = vec![Stage::MultilevelOnCopy];
            if Levels::of(search.problem()) == (Levels::Partial { has_sets_to_confine: true }) {
                stages.push(Stage::OnCopy(Simplification::ConfinedSets));
            }
            stages.push(Stage::Packing);
            stages
        }
    }
}

pub fn auto(features: &Features) -> Vec<Stage> {
    let mut routes = routes(features);
    let has_many_flows =
        features.density != Density::Sparse || features.flows_per_item > MANY_FLOWS;
    let sorts_first = features.items > TINY && features.size <= MAX_SIZE && has_many_flows;
    let mut stages = if sorts_first { vec![Stage::ByWeight] } else { Vec::new() };
    // A fit that heeds the side costs is a proof, which a mended layout is not.
    let is_readable = features.levels == Levels::Usable || features.size <= MAX_SIZE;
    let may_fit =
        features.density == Density::Sparse && features.size <= QUICK_TO_FIT && is_readable;
    if may_fit && routes[0][0] == Stage::OnCopy(Simplification::WithoutSideCosts) {
        stages.push(Stage::PerfectFit);
    }
    if routes.len() > 1 && features.has_time_for_trials {
        stages.push(Stage::Race(routes));
    } else {
        stages.append(&mut routes[0]);
    }
    stages
}

/// The routes that could lead, the likeliest first.
fn routes(features: &Features) -> Vec<Vec<Stage>> {
    let (mut routes, mender) = direct_routes(features);
    if mender == Some(Engine::Multilevel) && features.levels != Levels::Usable {
        return routes_by_packing(features);
    }
    let Some(mender) = mender else { return routes };
    let &Features { density, side_costs, .. } = features;
    // A copy pays where it suits a better engine, or lets the coarse levels do without them.
    let may_gain = mender == Engine::Multilevel || mender == Engine::Packing && !features.is_shared;
    let may_be_idle = may_gain
        && (side_costs == Tightness::Faint
            || side_costs == Tightness::Light && features.has_time_for_trials);
    // Merged locations make a move cheaper only where flows are dense.
    let may_merge = features.has_clumps
        && density == Density::Full
        && mender == Engine::Multilevel
        && !features.needs_packing;
    let copies = [
        (may_be_idle, Simplification::WithoutSideCosts),
        (may_merge, Simplification::CollapsedClumps),
        (density == Density::SparseByWeight, Simplification::FlowSkeleton),
    ];
    let on_copy = |(is_worth_trying, simplification): (bool, _)| {
        let route = [Stage::OnCopy(simplification), Stage::Mend(mender), Stage::PackingIfNoLayout];
        is_worth_trying.then(|| route.to_vec())
    };
    routes.splice(..0, copies.into_iter().filter_map(on_copy));
    routes
}

/// For a problem that would go to the multilevel search, if that could take it whole.
fn routes_by_packing(features: &Features) -> Vec<Vec<Stage>> {
    let mut routes = vec![vec![Stage::Packing]];
    let &Features { side_costs, has_move_limit, .. } = features;
    if let Levels::Partial { has_sets_to_confine } = features.levels
        && side_costs != Tightness::Free
        && !has_move_limit
    {
        let mut route = vec![Stage::OnCopy(Simplification::WithoutSideCosts)];
        route.extend(has_sets_to_confine.then_some(Stage::OnCopy(Simplification::ConfinedSets)));
        route.push(Stage::Mend(Engine::Packing));
        routes.insert(0, route);
        // In a larger problem, a trial of the packing search alone could win only by being first.
        routes.truncate(if features.size <= DENSE_HELPS { 2 } else { 1 });
    } else if !features.needs_packing && features.size <= DENSE_HELPS {
        routes.push(vec![Stage::Dense(Metaheuristic::Auto)]);
    }
    routes
}

/// The routes on the problem itself, and the engine that would mend a simpler copy's answer.
fn direct_routes(features: &Features) -> (Vec<Vec<Stage>>, Option<Engine>) {
    use {Density::*, Stage::*};
    let &Features { size, flowing, density, needs_packing, counts_runs, .. } = features;
    let general = if needs_packing { Packing } else { Dense(Metaheuristic::Auto) };
    let multilevel = vec![Multilevel { share: 1.0 }, PackingIfNoLayout];
    let can_coarsen = features.shape != Shape::Shapeless || size > DENSE_HELPS;
    let dense_helps = size <= DENSE_HELPS
        && !counts_runs
        && (flowing < SPARSE_WINS || features.side_costs == Tightness::Heavy);
    let is_large = can_coarsen && flowing >= LARGE && !counts_runs;
    let coarsening_leads = flowing >= COARSENING_WINS && !features.is_crowded;
    let by_levels = Some(Engine::Multilevel);
    // Runs that are counted would all go to the copy, and these two need runs to mend.
    let by_runs =
        (!counts_runs).then_some(if needs_packing { Engine::Packing } else { Engine::Dense });

    match (features.are_graphs, density) {
        _ if size > MAX_SIZE => (vec![multilevel], by_levels),
        _ if features.items <= TINY => (vec![vec![general]], None),
        (true, Thin | Sparse) => (vec![vec![PerfectFit, Matching, general]], None),
        (true, _) => (vec![vec![Matching, general]], None),
        (_, Sparse) if can_coarsen && dense_helps => {
            (vec![vec![Multilevel { share: 0.6 }, general]], by_levels)
        }
        (_, Sparse) if can_coarsen => (vec![multilevel], by_levels),
        (_, SparseByWeight) if can_coarsen && counts_runs => (vec![multilevel], by_levels),
        (_, Thin | Sparse) if !needs_packing => (vec![vec![PerfectFit, general]], by_runs),
        (_, Full | SparseByWeight) if is_large && coarsening_leads && flowing >= NO_CONTEST => {
            (vec![multilevel], by_levels)
        }
        (_, Full | SparseByWeight) if is_large && coarsening_leads => {
            (vec![multilevel, vec![general]], by_levels)
        }
        (_, Full | SparseByWeight) if is_large => (vec![vec![general], multilevel], by_levels),
        (_, _) => (vec![vec![general]], by_runs),
    }
}

/// Refuses an algorithm that cannot take the problem, naming those that can.
pub fn check(problem: &Problem, options: &Options) -> Result<(), Error> {
    let algorithm = options.algorithm;
    if algorithm.0 == Kind::Multilevel && problem.keeps_groups() {
        refuse!(
            "multilevel needs the pairs of these groups, which are too many; use auto or packing"
        );
    }
    if matches!(algorithm.0, Kind::Steered(Metaheuristic::Auto) | Kind::Multilevel | Kind::Packing)
    {
        return Ok(());
    }
    if !problem.fits_densely() {
        refuse!(
            "{algorithm} takes at most {MAX_SIZE} items and locations; use auto, packing or multilevel"
        );
    }
    let feature = (problem.beyond_permutations())
        .or(options.max_moves.map(|_| "max_moves"))
        .or(options.move_costs.as_ref().map(|_| "move costs"));
    if let (Some(feature), Kind::Paper(_) | Kind::Steered(_)) = (feature, algorithm.0) {
        refuse!("{algorithm} cannot take {feature}; use auto, packing, multilevel or exact");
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
