//! `auto`'s plan, checked without searching: from features, and from problems with a twist.

use super::features::{Density, Features, Levels};
use super::plan::{self, Engine, Stage};
use super::{Algorithm, Options, observe};
use crate::model::{Builder, Distances, Flows, Metric, Problem};
use crate::presolve::{Simplification, Tightness};
use crate::search::dense::strategy::Metaheuristic;
use crate::search::multilevel::space::Shape;
use crate::support::Random;

const DENSE: Stage = Stage::Dense(Metaheuristic::Auto);
const MULTILEVEL: [Stage; 2] = [Stage::Multilevel { share: 1.0 }, Stage::PackingIfNoLayout];

fn features(items: usize, density: Density) -> Features {
    Features {
        size: items,
        items,
        flowing: items,
        flows_per_item: if density == Density::Sparse { 4 } else { items },
        density,
        shape: Shape::Computed,
        levels: Levels::Usable,
        has_clumps: false,
        are_graphs: false,
        needs_packing: false,
        is_shared: false,
        is_crowded: false,
        side_costs: Tightness::Free,
        has_move_limit: false,
        counts_runs: false,
        has_time_for_trials: false,
    }
}

fn on_copy(simplification: Simplification) -> Vec<Stage> {
    vec![Stage::OnCopy(simplification), Stage::Mend(Engine::Multilevel), Stage::PackingIfNoLayout]
}

#[test]
fn each_kind_of_problem_gets_its_engine() {
    let full = features(50, Density::Full);
    assert_eq!(plan::auto(&features(8, Density::Full)), [DENSE]);
    assert_eq!(plan::auto(&full), [Stage::ByWeight, DENSE]);
    assert_eq!(plan::auto(&Features { needs_packing: true, ..full })[1..], [Stage::Packing]);
    assert_eq!(plan::auto(&features(2000, Density::Sparse)), MULTILEVEL);
    assert_eq!(plan::auto(&features(9000, Density::Full)), MULTILEVEL);
    let graphs = Features { are_graphs: true, ..features(300, Density::Sparse) };
    assert_eq!(plan::auto(&graphs), [Stage::PerfectFit, Stage::Matching, DENSE]);
}

#[test]
fn the_packing_search_takes_over_what_the_multilevel_search_cannot_heed() {
    let heavy = Features { side_costs: Tightness::Heavy, ..features(9000, Density::Sparse) };
    let mesh = Features { needs_packing: true, ..heavy };
    let [free, confined] =
        [Simplification::WithoutSideCosts, Simplification::ConfinedSets].map(Stage::OnCopy);
    let mend = Stage::Mend(Engine::Packing);
    let [loads, sets] = [false, true].map(|has_sets_to_confine| Features {
        levels: Levels::Partial { has_sets_to_confine },
        ..mesh
    });
    assert_eq!(plan::auto(&loads), [free.clone(), mend.clone()]);
    assert_eq!(plan::auto(&sets), [free, confined, mend]);
    assert_eq!(plan::auto(&Features { has_move_limit: true, ..sets }), [Stage::Packing]);
    assert_eq!(plan::auto(&Features { levels: Levels::Unusable, ..mesh }), [Stage::Packing]);
}

#[test]
fn routes_race_if_there_is_time_and_the_likeliest_runs_if_not() {
    let larger = Features { has_time_for_trials: true, ..features(1500, Density::Full) };
    assert_eq!(plan::auto(&larger)[1..], MULTILEVEL);
    let large = features(800, Density::Full);
    assert_eq!(plan::auto(&large)[1..], MULTILEVEL);
    let race = Stage::Race(vec![MULTILEVEL.to_vec(), vec![DENSE]]);
    assert_eq!(plan::auto(&Features { has_time_for_trials: true, ..large })[1..], [race]);
    let bays = Features { needs_packing: true, is_crowded: true, ..large };
    assert_eq!(plan::auto(&bays)[1..], [Stage::Packing]);
}

#[test]
fn side_costs_are_left_out_at_first_unless_they_are_heavy() {
    let with = |side_costs| plan::auto(&Features { side_costs, ..features(2000, Density::Sparse) });
    let copy = on_copy(Simplification::WithoutSideCosts);
    assert_eq!(with(Tightness::Faint), [vec![Stage::PerfectFit], copy].concat());
    assert_eq!(with(Tightness::Heavy), MULTILEVEL);
}

const SIDE: usize = 24;
const CELLS: usize = SIDE * SIDE;

fn matrix(mut entry: impl FnMut(usize, usize) -> f64) -> Vec<f64> {
    (0..CELLS * CELLS).map(|at| entry(at / CELLS, at % CELLS)).collect()
}

fn hops(from: usize, to: usize) -> f64 {
    ((from / SIDE).abs_diff(to / SIDE) + (from % SIDE).abs_diff(to % SIDE)) as f64
}

fn mesh(background: impl Fn() -> f64) -> Vec<f64> {
    matrix(|from, to| f64::from(hops(from, to) == 1.0) + background())
}

fn on_grid(flow: Vec<f64>, rows: usize) -> Builder<f64> {
    Problem::from_parts(
        Flows::from(flow),
        Distances::grid(vec![rows, SIDE], false, Metric::Manhattan),
    )
}

/// The stages after presolve and any sorting by weight, with no time for trials.
fn stages(parts: Builder<f64>) -> Vec<Stage> {
    let (problem, auto) = (parts.build().unwrap(), Algorithm::default());
    let mut stages = observe(&problem, &Options::default(), &mut |_| None, |search| {
        let reduction = plan::presolved(search, auto);
        let incumbents = &search.incumbents.child(reduction.as_ref());
        Ok(plan::of(&super::Search { incumbents, ..*search }, auto, 0.0))
    })
    .unwrap();
    stages.retain(|stage| *stage != Stage::ByWeight);
    stages
}

#[test]
fn twists_that_presolve_undoes_leave_the_plan_as_it_was() {
    let plain = || mesh(|| 0.0);
    assert_eq!(stages(on_grid(plain(), SIDE)), MULTILEVEL);
    assert_eq!(stages(on_grid(mesh(|| 5.0), SIDE)), MULTILEVEL);
    assert_eq!(stages(on_grid(plain(), SIDE).near(0, 1, 99.0)), MULTILEVEL);
    for odd in [0, 2] {
        let capacities = [vec![odd], vec![1; CELLS + SIDE - 1]].concat();
        assert_eq!(stages(on_grid(plain(), SIDE + 1).capacities(capacities)), MULTILEVEL);
    }
}

#[test]
fn twists_that_weigh_little_are_left_out_of_a_copy() {
    let random = std::cell::RefCell::new(Random::for_run(0, 0));
    let fraction = || random.borrow_mut().fraction();
    let without_side_costs =
        [vec![Stage::PerfectFit], on_copy(Simplification::WithoutSideCosts)].concat();
    assert_eq!(stages(on_grid(mesh(|| 0.0), SIDE).apart(0, 1, 3.0)), without_side_costs);
    assert_eq!(stages(on_grid(mesh(|| 0.0), SIDE).fix(3, 40)), without_side_costs);
    let faint = mesh(|| 1e-4 * fraction());
    assert_eq!(stages(on_grid(faint, SIDE)), on_copy(Simplification::FlowSkeleton));
    let bins =
        matrix(|from, to| hops(from / 4, to / 4) + 0.01 * (from % 4).abs_diff(to % 4) as f64);
    let warehouse = Problem::builder(matrix(|_, _| fraction()), bins);
    assert_eq!(stages(warehouse), on_copy(Simplification::CollapsedClumps));
}

#[test]
fn a_fixed_item_with_much_flow_is_not_left_out() {
    let gate = matrix(|from, to| f64::from(hops(from, to) == 1.0 || from == 0 && to > 0));
    assert_eq!(stages(on_grid(gate, SIDE).fix(0, 0)), MULTILEVEL);
}
