//! Each fast path against its plain twin, and the searches against what is known to be best.

use super::annealing::change;
use super::instance::Instance;
use super::packing::Packing;
use super::row::{Row, matrix};
use super::slicing::Slicer;
use super::tree::Tree;
use crate::kernel::Kernel;
use crate::model::{Error, FaultKind, FloorProblem, FloorRoom, Metric, Rectangle, SparseMatrix};
use crate::support::Random;
use crate::{Options, solve_floor};

const BOX: [[f64; 2]; 4] = [[0.0, 0.0], [30.0, 0.0], [30.0, 20.0], [0.0, 20.0]];
const ELL: [[f64; 2]; 6] =
    [[0.0, 0.0], [30.0, 0.0], [30.0, 12.0], [18.0, 12.0], [18.0, 20.0], [0.0, 20.0]];

fn flows(count: usize, density: f64, random: &mut Random) -> SparseMatrix {
    // The first two rooms always have a flow, so that no cost is zero.
    let cells = (0..count * count).filter(|&at| at == 1 || random.fraction() < density);
    let cells = Vec::from_iter(cells).into_iter();
    let entries = cells.map(|at| (at / count, at % count, 1.0 + random.below(9) as f64));
    SparseMatrix::new((count, count), Vec::from_iter(entries).into_iter()).unwrap()
}

/// An odd seed gives an L with columns, and every other one of either kind is Euclidean.
fn problem(seed: u64, count: usize, fill: f64, finish: impl Fn(&mut [FloorRoom])) -> FloorProblem {
    let random = &mut Random::for_run(seed, 0);
    let columns = [6.0, 12.0, 24.0].map(|x| Rectangle::new(x, 7.0, 0.5, 0.5));
    let (floor, area) = if seed % 2 == 1 {
        ((&ELL[..], &columns[..]), 503.25)
    } else {
        ((&BOX[..], &[][..]), 600.0)
    };
    let sizes = Vec::from_iter((0..count).map(|_| 1.0 + 2.0 * random.fraction()));
    let scale = fill * area / sizes.iter().sum::<f64>();
    let mut rooms: Vec<_> = sizes
        .iter()
        .enumerate()
        .map(|(at, size)| FloorRoom::new(at.to_string(), size * scale))
        .collect();
    finish(&mut rooms);
    let metric = if seed % 4 < 2 { Metric::Manhattan } else { Metric::Euclidean };
    FloorProblem::new(
        &flows(count, [0.3, 0.04][usize::from(seed % 8 > 3)], random),
        rooms,
        floor,
        metric,
    )
    .unwrap()
}

fn with_rules(rooms: &mut [FloorRoom]) {
    rooms[0].fixed = Some(Rectangle::new(0.0, 0.0, 6.0, 4.0));
    rooms[1].fixed = Some(Rectangle::new(30.0, 5.0, 0.0, 0.0));
    (rooms[2].at_wall, rooms[3].at_wall, rooms[4].min_side) = (true, true, 3.0);
}

fn options(runs: u64) -> Options {
    Options { runs: Some(runs), threads: Some(1), ..Options::default() }
}

#[test]
fn a_tree_that_is_laid_out_in_part_is_as_the_model_finds_it() {
    for seed in 0..16 {
        let (problem, random) = (problem(seed, 12, 1.0, |_| ()), &mut Random::for_run(seed, 1));
        let instance = Instance::new(&problem);
        let areas = Vec::from_iter(instance.rooms.iter().map(|room| room.area));
        let mut tree = Tree::balanced(&areas, instance.bounds.size(), random);
        let mut slicer = Slicer::new(&instance, Kernel::chosen().unwrap());
        slicer.cells(&tree);
        let mut ratios = Vec::new();
        for _ in 0..150 {
            let Some(top) = change(&instance, &mut tree, random) else { continue };
            let verdict = slicer.evaluate(&tree, top, f64::INFINITY).unwrap();
            let layout =
                instance.stated(&Slicer::new(&instance, Kernel::chosen().unwrap()).cells(&tree));
            let faults = problem.faults(&layout, 1e-9).unwrap();
            assert!(
                faults.iter().all(|it| ![FaultKind::Area, FaultKind::Overlap].contains(&it.kind))
            );
            assert!(faults.is_empty() || verdict.flaws > 0.0, "seed {seed}: {faults:?}");
            ratios.push(problem.cost(&layout).unwrap() / verdict.cost);
        }
        assert!(ratios.iter().all(|ratio| (ratio / ratios[0] - 1.0).abs() < 1e-4), "seed {seed}");
    }
}

#[test]
fn the_gradient_of_soft_rooms_is_that_of_differences() {
    for seed in 0..8 {
        let problem = problem(seed, 10, 0.8, with_rules).spaced([2, 5], 0.0, 3.0).unwrap();
        let (instance, random) = (Instance::new(&problem), &mut Random::for_run(seed, 2));
        let mut packing = Packing::new(&instance);
        let mut shapes =
            Vec::from_iter((0..24).map(|at| random.fraction() * [4.0, 3.0, 1.0][at % 3]));
        let (mut gradient, mut unused, terms) = (vec![0.0; 24], vec![0.0; 24], (1.0, 5.0, 0.1));
        let energy = packing.energy(&shapes, terms, &mut gradient);
        for at in 0..24 {
            shapes[at] += 1e-7;
            let slope = (packing.energy(&shapes, terms, &mut unused) - energy) / 1e-7;
            shapes[at] -= 1e-7;
            assert!(
                (slope - gradient[at]).abs() < 1e-3,
                "seed {seed}: {slope} and {}",
                gradient[at]
            );
        }
    }
}

#[test]
fn halls_full_or_not_and_with_rules_get_valid_layouts() {
    for seed in 0..4 {
        let ruled = problem(seed, 9, 0.8, with_rules)
            .spaced([2, 5], 0.0, 9.0)
            .unwrap()
            .spaced([3, 6], 15.0, f64::INFINITY)
            .unwrap();
        for problem in [problem(seed, 8, 1.0, |_| ()), problem(seed, 5, 0.1, |_| ()), ruled] {
            let (layout, cost) =
                &solve_floor(&problem, None, &options(6), |_| None).unwrap().layouts[0];
            assert_eq!(
                (problem.faults(layout, 1e-7), problem.cost(layout)),
                (Ok(Vec::new()), Ok(*cost))
            );
        }
    }
}

#[test]
fn two_rooms_on_a_wide_floor_lie_thin_and_side_by_side() {
    let flow = SparseMatrix::new((2, 2), [(0, 1, 3.0)].into_iter()).unwrap();
    let rooms = vec![FloorRoom::new("a", 16.0), FloorRoom::new("b", 36.0)];
    let problem = FloorProblem::new(&flow, rooms, (&BOX, &[]), Metric::Manhattan).unwrap();
    let cost = solve_floor(&problem, None, &options(4), |_| None).unwrap().layouts[0].1;
    assert!((cost / (3.0 * (2.0 + 3.0) / 2.0) - 1.0).abs() < 1e-3, "{cost}");
}

#[test]
fn rooms_that_cannot_be_laid_out_are_named() {
    let problem = problem(0, 4, 0.5, |_| ()).spaced([1, 3], 49.0, f64::INFINITY).unwrap();
    let Err(Error::NoLayout { faults }) = solve_floor(&problem, None, &options(3), |_| None) else {
        panic!()
    };
    assert!(faults.iter().any(|fault| fault.kind == FaultKind::Spacing && fault.rooms == [1, 3]));
}

#[test]
fn an_insertion_adds_what_the_cost_does_and_the_search_finds_the_best_row() {
    let random = &mut Random::for_run(0, 3);
    let lengths = Vec::from_iter((0..7).map(|_| 1.0 + random.below(9) as f64));
    let named = lengths.iter().map(|&length| (String::new(), length)).collect();
    let problem = FloorProblem::row(&flows(7, 0.5, random), named).unwrap();
    let flows = matrix(&problem);
    let mut row = Row::new(&lengths, &flows, (0..7).collect());
    let first = problem.cost(&row.layout()).unwrap();
    // So many steps of a random walk see every one of the 2,520 orders and their reverses.
    let mut least = first;
    for _ in 0..40_000 {
        let (from, to, mut added) = (random.below(7), random.below(7), 0.0);
        row.for_each_place(from, |at, delta| added = if at == to { delta } else { added });
        row.insert(from, to, added);
        least = least.min(first + row.change);
    }
    assert_eq!(problem.cost(&row.layout()), Ok(first + row.change));
    assert_eq!(solve_floor(&problem, None, &options(3), |_| None).unwrap().layouts[0].1, least);
}
