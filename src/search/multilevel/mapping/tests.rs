//! Each state's moves against the problem's own cost, and each space against its distances.

use super::distance_kernel::{DistanceKernel, with_distance_kernel};
use super::insertions::Ordering;
use super::{Instance, Space, shifts, swaps};
use crate::model::{Distances, Flows, Metric, Problem};
use crate::search::multilevel::space::Measure;
use crate::support::{Random, Stop};

const PLACES: usize = 24;

fn shuffled(count: usize, random: &mut Random) -> Vec<u32> {
    let mut order: Vec<u32> = (0..count as u32).collect();
    random.shuffle(&mut order);
    order
}

fn geometries(random: &mut Random) -> Vec<Distances<f64>> {
    let mut numbers = |count| (0..count).map(|_| random.below(40) as f64).collect::<Vec<_>>();
    let noise = numbers(PLACES * PLACES);
    let symmetric =
        (0..noise.len()).map(|at| noise[at] + noise[at % PLACES * PLACES + at / PLACES]);
    let mut all = vec![
        Distances::hierarchy(vec![3, 1, 4, 2], vec![1.0, 5.0, 10.0, 100.0]),
        Distances::points(2, numbers(2 * PLACES), Metric::Haversine),
        symmetric.collect::<Vec<_>>().into(),
    ];
    for metric in [Metric::Manhattan, Metric::Euclidean, Metric::Chebyshev, Metric::Squared] {
        all.push(Distances::points(3, numbers(3 * PLACES), metric));
        for shape in [vec![24], vec![4, 6], vec![2, 3, 1, 4]] {
            all.extend([false, true].map(|wrap| Distances::grid(shape.clone(), wrap, metric)));
        }
    }
    all
}

/// The same distances as a bare matrix, in another order.
fn bare(distances: &Distances<f64>, random: &mut Random) -> Distances<f64> {
    let order = shuffled(distances.locations(), random);
    let row =
        |&from: &u32| order.iter().map(move |&to| distances.between(from as usize, to as usize));
    order.iter().flat_map(row).collect::<Vec<_>>().into()
}

/// One-way flows of both signs, some from an item to itself. The largest is 8.
fn flows(items: usize, random: &mut Random) -> Flows<f64> {
    let mut entry = |_| if random.below(6) == 0 { random.below(11) as f64 - 2.0 } else { 0.0 };
    let mut matrix: Vec<f64> = (0..items * items).map(&mut entry).collect();
    matrix[1] = 8.0;
    matrix.into()
}

fn instance<'a>(problem: &'a Problem, random: &mut Random) -> Instance<'a> {
    Instance::new(problem, shuffled(problem.items(), random), None, &Stop::default()).unwrap()
}

/// Checks that the engine's changes in cost are one and the same multiple of the true ones.
fn assert_proportional(problem: &Problem, changes: &[(f32, f64)]) {
    let (engine, truth) =
        changes.iter().copied().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
    let scale = f64::from(engine) / truth;
    assert_eq!(scale < 0.0, problem.maximize);
    for &(delta, change) in changes {
        assert!((f64::from(delta) / scale - change).abs() < 1e-4 * truth.abs(), "{delta} {change}");
    }
}

fn each_problem(items: usize, capacity: u64, check: impl Fn(&Instance, &mut Random)) {
    let random = &mut Random::for_run(items as u64, capacity);
    for (number, geometry) in geometries(random).into_iter().enumerate() {
        for distances in [bare(&geometry, random), geometry] {
            let mut builder = Problem::from_parts(flows(items, random), distances)
                .capacities(vec![capacity; PLACES])
                .maximize(number % 3 == 0);
            if number % 2 == 0 {
                builder =
                    builder.linear((0..items * PLACES).map(|_| random.below(99) as f64).collect());
            }
            check(&instance(&builder.build().unwrap(), random), random);
        }
    }
}

fn true_cost(instance: &Instance, places: &[u32]) -> f64 {
    instance.problem.evaluate(&instance.assignment(places)).to_f64()
}

#[test]
fn swaps_change_the_cost_as_they_say() {
    each_problem(20, 1, |instance, random| {
        let (mapping, mut changes) = (instance.mapping(), Vec::new());
        with_distance_kernel!(&instance.space, distance_kernel => {
            let mut state = swaps::State::new(mapping, &distance_kernel, shuffled(PLACES, random)[..20].to_vec());
            for _ in 0..40 {
                let before = (mapping.cost(&state.places), true_cost(instance, &state.places));
                let (delta, _) = state.try_swap::<true>(random.below(20), random.below(PLACES) as u32, f32::MAX, 0.0);
                let change = true_cost(instance, &state.places) - before.1;
                changes.extend([(delta, change), ((mapping.cost(&state.places) - before.0) as f32, change)]);
            }
        });
        assert_proportional(instance.problem, &changes);
    });
}

#[test]
fn swaps_among_shared_places_do_so_too_and_overfill_none() {
    each_problem(40, 2, |instance, random| {
        let (mapping, mut changes) = (instance.mapping(), Vec::new());
        with_distance_kernel!(&instance.space, distance_kernel => {
            let places = shuffled(2 * PLACES, random)[..40].iter().map(|slot| slot / 2).collect();
            let mut state = swaps::State::new(mapping, &distance_kernel, places);
            for _ in 0..60 {
                let before = true_cost(instance, &state.places);
                let (delta, _) = state.try_swap::<true>(random.below(40), random.below(PLACES) as u32, f32::MAX, 0.0);
                let refused = delta == f32::INFINITY;
                changes.push((if refused { 0.0 } else { delta }, true_cost(instance, &state.places) - before));
                assert_eq!(mapping.overload(&state.places), 0);
            }
        });
        assert_proportional(instance.problem, &changes);
    });
}

#[test]
fn shifts_change_the_cost_as_they_say() {
    each_problem(40, 3, |instance, random| {
        let mut changes = Vec::new();
        with_distance_kernel!(&instance.space, distance_kernel => {
            let places = (0..40).map(|_| random.below(PLACES) as u32).collect();
            let mut state = shifts::State::new(instance.mapping(), &distance_kernel, places);
            for _ in 0..40 {
                let (node, to) = (random.below(40), random.below(PLACES) as u32);
                let (delta, before) = (state.delta(node, to, 0.0), true_cost(instance, &state.places));
                state.shift(node, to);
                changes.push((delta, true_cost(instance, &state.places) - before));
            }
        });
        assert_proportional(instance.problem, &changes);
    });
}

#[test]
fn each_distance_kernel_agrees_with_its_plain_twin() {
    each_problem(20, 1, |Instance { graph, space, .. }, random| {
        let places = shuffled(PLACES, random);
        with_distance_kernel!(space, distance_kernel => {
            let points: Vec<_> = places.iter().map(|&place| distance_kernel.point(place)).collect();
            for node in 0..graph.len() {
                let (edges, to) = (graph.edges(node), random.below(PLACES) as u32);
                let plain = space.shift(edges, &places, places[node], to);
                let quick = distance_kernel.shift(edges, &points, points[node], distance_kernel.point(to));
                assert!((quick - plain).abs() <= 1e-4 * (1.0 + plain.abs()), "{quick} {plain}");
            }
        });
    });
}

#[test]
fn insertions_change_the_cost_as_they_say() {
    let random = &mut Random::for_run(0, 0);
    let line = Distances::grid(vec![PLACES], false, Metric::Manhattan);
    for distances in [bare(&line, random), line] {
        let problem = Problem::from_parts(flows(PLACES, random), distances).build().unwrap();
        let (instance, mut changes) = (instance(&problem, random), Vec::new());
        assert!(instance.mapping().is_ordering());
        let mut ordering = Ordering::new(&instance.graph, shuffled(PLACES, random));
        for _ in 0..300 {
            let (node, to) = (random.below(PLACES), random.below(PLACES) as u32);
            let (delta, before) =
                (ordering.delta(node, to), true_cost(&instance, &ordering.positions));
            ordering.insert(node, to);
            changes.push((delta, true_cost(&instance, &ordering.positions) - before));
        }
        assert_proportional(&problem, &changes);
    }
}

#[test]
fn relief_empties_every_overfull_place() {
    each_problem(48, 2, |instance, random| {
        let mut places: Vec<u32> = (0..48).map(|_| random.below(7) as u32).collect();
        instance.mapping().rebalance(&mut places, &Stop::default()).unwrap();
        assert_eq!(instance.problem.breaches(&instance.assignment(&places)).count(), 0);
    });
}

fn space_of(distances: &Distances<f64>) -> Space {
    Space::of_distances(distances, false, &vec![1; distances.locations()], &Stop::default())
        .unwrap()
        .0
}

#[test]
fn bare_grids_and_hierarchies_are_recognised_through_faint_noise_but_not_through_loud() {
    let random = &mut Random::for_run(0, 0);
    let grids = [vec![9], vec![5, 7], vec![3, 4, 6], vec![2; 5]].into_iter().flat_map(|shape| {
        [false, true].map(|wrap| Distances::grid(shape.clone(), wrap, Metric::Manhattan))
    });
    for distances in grids.chain([Distances::hierarchy(vec![2, 5, 3], vec![0.5, 3.0, 70.0])]) {
        let bare = bare(&distances, random);
        assert!(!matches!(space_of(&bare).measure, Measure::Table(_)), "{distances:?}");
        let blurred = |blur: f64, random: &mut Random| -> Distances<f64> {
            let entries = bare.given().unwrap().iter();
            entries.map(|entry| entry * (1.0 + blur * random.fraction())).collect::<Vec<_>>().into()
        };
        let is_table = |distances| matches!(space_of(&distances).measure, Measure::Table(_));
        assert!(!is_table(blurred(0.02, random)), "{distances:?}");
        assert!(is_table(blurred(2.0, random)), "{distances:?}");
    }
}

#[test]
fn a_grids_neighbours_are_the_places_one_step_away() {
    for (shape, wrap) in [(vec![7, 5], false), (vec![3, 5, 6], true), (vec![11], true)] {
        let space = space_of(&Distances::grid(shape, wrap, Metric::Manhattan));
        for place in space.whole().places() {
            let mut listed = space.neighbours(place).to_vec();
            listed.sort_unstable();
            listed.dedup();
            assert!(
                space
                    .whole()
                    .places()
                    .filter(|&other| space.distance(place, other) == 1.0)
                    .eq(listed)
            );
        }
    }
}
