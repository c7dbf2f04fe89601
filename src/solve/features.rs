//! The few facts about a problem and a request that the plan depends on.

use super::context::Search;
use super::plan::trial_share;
use crate::model::{Problem, Rule, is_sparse};
use crate::presolve::{AsGraphs, Tightness, clump_radius, has_skeleton, suits_region};
use crate::search::multilevel::space::{Shape, shape_of};

/// From so many items with flow, the multilevel search is ahead of the dense ones at first.
const SPARSE_LEADS: usize = 100;
/// Up to this size the dense searches make enough moves in a few seconds to be of use.
pub const DENSE_HELPS: usize = 1500;
/// Seconds that a trial needs, and seconds for each flow besides, to get beyond its set-up.
const SHORTEST_TRIAL: (f64, f64) = (0.02, 2e-7);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Density {
    Full,
    /// The flows could be a graph to embed, or to match with another, but are too few or too
    /// crowded for the multilevel search.
    Thin,
    /// There are many items, and at most a sixth of their pairs have a flow.
    Sparse,
    /// There are many items, and a sparse part of their flows carries nearly all the weight.
    SparseByWeight,
}

/// What the multilevel search can make of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Levels {
    Usable,
    /// It needs a simpler copy: one without limits on loads or rules on large sets, or in which a
    /// large network's locations can be merged.
    Partial {
        has_sets_to_confine: bool,
    },
    /// It cannot read the flows, or would overlook a depot until the finest level.
    Unusable,
}

impl Levels {
    pub fn of(problem: &Problem) -> Self {
        let Problem { limits, rules, .. } = problem;
        if problem.keeps_groups() || problem.has_depot() {
            Self::Unusable
        } else if problem.has_large_network()
            || !limits.is_empty()
            || rules.iter().any(Rule::is_wide)
        {
            Self::Partial { has_sets_to_confine: rules.iter().any(suits_region) }
        } else {
            Self::Usable
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Features {
    /// The items or the locations, whichever are more.
    pub size: usize,
    pub items: usize,
    /// The items that have a flow.
    pub flowing: usize,
    pub flows_per_item: usize,
    pub density: Density,
    pub shape: Shape,
    pub levels: Levels,
    /// Whether most locations are all but 0 away from a few others.
    pub has_clumps: bool,
    /// Whether flows and distances are two graphs to match.
    pub are_graphs: bool,
    /// Whether there is more to heed than a search of permutations can.
    pub needs_packing: bool,
    /// Whether there are sizes or capacities.
    pub is_shared: bool,
    /// Whether there are several items to each location.
    pub is_crowded: bool,
    pub side_costs: Tightness,
    /// Whether some items have to stay where they are.
    pub has_move_limit: bool,
    pub counts_runs: bool,
    pub has_time_for_trials: bool,
}

impl Features {
    pub fn of(search: &Search, seconds: f64) -> Self {
        let (problem, changes, stop) = (search.problem(), search.binding_changes(), search.stop);
        let (flows, flowing) = count_flows(problem);
        let needs_packing = !problem.is_one_to_one() || changes.is_some();
        let side = if problem.locations() > DENSE_HELPS {
            problem.locations().max(flowing)
        } else {
            flowing
        };
        let density = if flowing >= SPARSE_LEADS && has_skeleton(problem) {
            Density::SparseByWeight
        } else if side >= SPARSE_LEADS && is_sparse(flows, side) {
            Density::Sparse
        } else if flows <= flowing * (flowing / 4).max(6) {
            Density::Thin
        } else {
            Density::Full
        };
        let shape = shape_of(problem, stop);
        let has_few_flows = matches!(density, Density::Thin | Density::Sparse);
        let are_graphs = !needs_packing
            && shape != Shape::Computed
            && AsGraphs::of(problem, has_few_flows).is_some();
        let trial = seconds * trial_share(&search.settings);
        let counts_runs = search.settings.counts_runs;
        Self {
            size: problem.items().max(problem.locations()),
            items: problem.items(),
            flowing,
            flows_per_item: flows / flowing.max(1),
            density,
            shape,
            levels: Levels::of(problem),
            has_clumps: clump_radius(problem).is_some(),
            are_graphs,
            needs_packing,
            is_shared: problem.room.is_some(),
            is_crowded: problem.items() >= 3 * problem.locations(),
            side_costs: Tightness::of(problem, changes, crate::search::orders::shuffled),
            has_move_limit: changes.is_some_and(|it| it.limit < problem.items()),
            counts_runs,
            has_time_for_trials: !counts_runs
                && trial >= SHORTEST_TRIAL.0 + SHORTEST_TRIAL.1 * flows as f64,
        }
    }
}

/// The flows that are not zero, and the items that they touch.
fn count_flows(problem: &Problem) -> (usize, usize) {
    let (mut flows, mut touched) = (0, vec![false; problem.items()]);
    for item in 0..problem.items() {
        problem.for_each_flow(item, |other, _| {
            (flows, touched[item], touched[other]) = (flows + 1, true, true);
        });
    }
    (flows, touched.into_iter().filter(|&touched| touched).count())
}
