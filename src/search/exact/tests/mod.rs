//! Every bound, and the tree without any heuristic to help it, against enumeration.

mod cases;

use super::bounding::{Bounder, Effort};
use super::dnn::Splitting;
use super::node::Node;
use super::*;
use crate::kernel::Kernel;
use crate::model::{Collector, Distances, Incumbent, Metric, Problem};
use cases::Case;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

const GO_ON: Pulse = &|| Ok(());

/// Keeps the best of what it is offered, if it `listens`.
struct Keeper<'a> {
    case: &'a Case,
    best: RefCell<Option<Vec<usize>>>,
    listens: bool,
    offered: RefCell<BTreeSet<(i128, usize)>>,
}

impl<'a> Keeper<'a> {
    fn new(case: &'a Case, listens: bool) -> Self {
        Self { case, best: RefCell::new(None), listens, offered: RefCell::default() }
    }
}

impl Collector for Keeper<'_> {
    fn bar(&self) -> f64 {
        self.incumbent().map_or(f64::INFINITY, |best| best.score)
    }

    fn incumbent(&self) -> Option<Incumbent> {
        let merit = self.case.merit(self.best.borrow().as_ref()?)?;
        Some(Incumbent { score: merit.score(), moves: merit.moves })
    }

    fn offer(&self, assignment: &[usize]) -> bool {
        let (best, offered) = (&mut *self.best.borrow_mut(), self.case.merit(assignment));
        self.offered.borrow_mut().extend(offered.map(|merit| merit.key()));
        let standing = best.as_ref().and_then(|best| self.case.merit(best));
        if self.listens && offered.is_some() && (standing.is_none() || offered < standing) {
            *best = Some(assignment.to_vec());
        }
        offered.is_some()
    }
}

fn instance(case: &Case) -> Instance<'_> {
    let question = Question { changes: case.changes(), alternatives: false };
    Instance::new(&case.problem, question, GO_ON).unwrap().unwrap()
}

fn resumed<'a>(
    instance: &'a Instance,
    kernel: Kernel,
    pool_bytes: usize,
    proof: &Proof,
) -> Tree<'a> {
    let limits = Limits { pool_bytes, waiting: usize::MAX, semidefinite_rows: 3, nodes: u64::MAX };
    Tree::new(instance, kernel, limits, proof).unwrap()
}

fn tree<'a>(instance: &'a Instance, kernel: Kernel, pool_bytes: usize) -> Tree<'a> {
    resumed(instance, kernel, pool_bytes, &Proof::whole())
}

fn rlt1_bounder<'a>(instance: &'a Instance, kernel: Kernel, keeper: &'a Keeper) -> Bounder<'a> {
    Bounder { instance, kernel, semidefinite_rows: None, collector: keeper, pulse: GO_ON }
}

/// `QAPRS_CASES` asks for more.
fn cases() -> impl Iterator<Item = (u64, Case)> {
    let count = std::env::var("QAPRS_CASES").map_or(400, |count| count.parse().unwrap());
    (0..count).filter_map(|seed| Some((seed, Case::random(seed)?)))
}

#[test]
fn no_bound_passes_the_optimum_and_the_tree_finds_it() {
    let (mut feasible, mut infeasible) = (0, 0);
    for (seed, case) in cases() {
        let (instance, optimum) = (instance(&case), case.optimum());
        let check = |name: &str, bound: f64| {
            assert!(!bound.is_nan(), "{name}, seed {seed}");
            let valid = optimum.is_none_or(|optimum| optimum.is_at_least(bound));
            assert!(valid, "{name}, seed {seed}: {bound} is above {optimum:?}");
        };
        nearest_bound(&case.problem, GO_ON, &|bound| check("nearest", bound)).unwrap();
        check("Gilmore-Lawler", gilmore_lawler_bound(&instance, GO_ON).unwrap());
        spectral_bound(&instance, f64::MIN, GO_ON, &|bound| check("spectral", bound)).unwrap();

        let keeper = Keeper::new(&case, true);
        let kernel = Kernel::available().nth(seed as usize % 3).unwrap_or(Kernel::Portable);
        let is_semidefinite = Some(seed % 4 < 2 && instance.places() < 10);
        let proof = Proof { is_semidefinite, ..Proof::whole() };
        let tree = resumed(&instance, kernel, if seed % 2 == 0 { 0 } else { 1 << 20 }, &proof);
        while tree.step(&keeper, GO_ON).unwrap() == Activity::Worked {
            if keeper.incumbent().is_none_or(|best| {
                optimum.is_some_and(|optimum| best.score > optimum.score() + optimum.doubt)
            }) {
                check("tree", tree.progress().bound);
            }
        }
        let found = keeper.best.take().and_then(|best| case.merit(&best));
        let agree =
            found.zip(optimum).is_some_and(|(found, optimum)| found.is_as_good_as(&optimum));
        assert!(agree || optimum.is_none(), "seed {seed}: {found:?}, not {optimum:?}");
        assert!((tree.progress().share_done - 1.0).abs() < 1e-9, "seed {seed}");
        *if agree { &mut feasible } else { &mut infeasible } += 1;
    }
    assert!(feasible > 200 && infeasible > 5, "{feasible} and {infeasible}");
}

/// With no best assignment to hide behind, a bound that was too high would show.
#[test]
fn the_rlt1_bound_of_each_placement_holds_for_every_assignment_that_makes_it() {
    for (seed, case) in cases().filter(|(seed, _)| seed % 2 == 0) {
        let (instance, keeper) = (instance(&case), Keeper::new(&case, false));
        let kernel = Kernel::available().next().unwrap();
        let bounder = rlt1_bounder(&instance, kernel, &keeper);
        let Some(bounded) =
            bounder.bound(&mut Node::root(&instance), Effort::Root, &|_| {}).unwrap()
        else {
            assert!(instance.items.is_empty() || case.optimum().is_none(), "seed {seed}");
            continue;
        };
        case.for_each(&mut |assignment, merit| {
            for (row, &item) in instance.items.iter().enumerate() {
                let place =
                    instance.locations.iter().position(|&at| at == assignment[item]).unwrap();
                let bound = instance.score(
                    bounded.relaxed.bound
                        + bounded.relaxed.reduced_costs[row * instance.places() + place],
                );
                assert!(merit.is_at_least(bound), "seed {seed}: {bound} is above {merit:?}");
            }
        });
    }
}

/// With no best assignment nothing is pruned, so only symmetry could lose one.
#[test]
fn the_tree_reaches_a_symmetric_copy_of_every_assignment() {
    let (mut nodes, mut all) = (0, 0);
    for (seed, case) in
        cases().filter(|(_, case)| case.problem.items() < 7 && case.problem.locations() < 16)
    {
        let (instance, keeper) = (instance(&case), Keeper::new(&case, false));
        if case.optimum().is_none_or(|optimum| optimum.doubt > 0.0) {
            continue;
        }
        let tree = tree(&instance, Kernel::available().next().unwrap(), 0);
        while tree.step(&keeper, GO_ON).unwrap() == Activity::Worked {}
        case.for_each(&mut |_, merit| {
            assert!(keeper.offered.borrow().contains(&merit.key()), "seed {seed}: {merit:?}");
            all += 1;
        });
        nodes += tree.progress().nodes;
    }
    assert!(nodes < 2 * all, "{nodes} nodes for {all} assignments");
}

fn on_a_grid(shape: &[usize], wrap: bool) -> Case {
    let size = shape.iter().product::<usize>();
    let flow = (0..size * size).map(|at| ((at + 7).pow(3) % 1009 % 10) as i64).collect::<Vec<_>>();
    let grid = Distances::grid(shape.to_vec(), wrap, Metric::Manhattan);
    Case::plain(Problem::from_parts(flow.into(), grid).build().unwrap())
}

#[test]
fn the_places_of_a_grid_fall_into_its_orbits() {
    for (shape, wrap, count) in
        [([3, 4], false, 4), ([4, 4], false, 3), ([1, 7], false, 4), ([3, 5], true, 1)]
    {
        let orbits = Node::root(&instance(&on_a_grid(&shape, wrap))).place_orbits;
        assert_eq!((0..orbits.len()).filter(|&at| orbits[at] == at).count(), count, "{shape:?}");
    }
}

/// Eighteen places take two blocks of lanes.
#[test]
fn every_kernel_gives_the_same_rlt1_bound_and_it_is_the_stronger() {
    let case = on_a_grid(&[3, 6], false);
    let (instance, keeper) = (instance(&case), Keeper::new(&case, false));
    let bound = |kernel| {
        let bounder = rlt1_bounder(&instance, kernel, &keeper);
        instance.score(
            bounder
                .bound(&mut Node::root(&instance), Effort::Root, &|_| {})
                .unwrap()
                .unwrap()
                .relaxed
                .bound,
        )
    };
    let bounds: Vec<f64> = Kernel::available().map(bound).collect();
    assert!(bounds.iter().all(|&bound| bound == bounds[0]), "{bounds:?}");
    assert!(bounds[0] > 1.01 * gilmore_lawler_bound(&instance, GO_ON).unwrap());
}

#[test]
fn a_tree_that_was_stopped_never_counts_as_finished() {
    let case = on_a_grid(&[2, 4], false);
    let (instance, optimum) = (instance(&case), case.optimum().unwrap());
    for patience in [0, 1, 5, 40, 90] {
        let (tree, keeper) = (tree(&instance, Kernel::Portable, 1 << 20), Keeper::new(&case, true));
        let pulses = Cell::new(0);
        let pulse =
            || if pulses.replace(pulses.get() + 1) == patience { Err(Stopped) } else { Ok(()) };
        while tree.step(&keeper, &pulse).is_ok_and(|step| step == Activity::Worked) {}
        assert!(pulses.get() > patience);
        while tree.step(&keeper, GO_ON).unwrap() == Activity::Worked {}
        let progress = tree.progress();
        assert!(
            !progress.finished
                && optimum.is_at_least(
                    progress.bound.min(keeper.incumbent().map_or(f64::MAX, |best| best.score))
                )
        );
    }
}

/// At a child too, and after any number of steps, since no bound may rely on convergence.
#[test]
fn the_doubly_nonnegative_bound_of_each_placement_holds_and_is_often_tight() {
    let (mut tried, mut tight) = (0, 0);
    for (seed, case) in cases() {
        let (instance, Some(optimum)) = (instance(&case), case.optimum()) else { continue };
        if instance.rows() < 4 || instance.places() > 9 {
            continue;
        }
        let kernel = Kernel::available().nth(seed as usize % 3).unwrap_or(Kernel::Portable);
        let bound = |node: &Node, inherited, steps: &[usize]| {
            let mut splitting =
                Splitting::new(&instance, kernel, node, inherited, GO_ON).unwrap()?;
            let mut last = f64::MIN;
            for &steps in steps {
                let relaxed = splitting.advance(node, steps).unwrap()?;
                last = instance.score(relaxed.bound);
                case.for_each(&mut |assignment, merit| {
                    let is_made = |row: usize, place: usize| {
                        assignment[instance.items[row]] == instance.locations[place]
                    };
                    if node.placed.iter().all(|&(row, place)| is_made(row, place)) {
                        assert!(merit.is_at_least(last), "seed {seed}: {last} is above {merit:?}");
                        for (at, &row) in node.rows.iter().enumerate() {
                            let place =
                                node.places.iter().position(|&place| is_made(row, place)).unwrap();
                            let own = relaxed.bound
                                + relaxed.reduced_costs[at * node.places.len() + place];
                            assert!(merit.is_at_least(instance.score(own)), "seed {seed}");
                        }
                    }
                });
            }
            Some((last, splitting.into_iterate()))
        };
        let root = Node::root(&instance);
        let Some((last, iterate)) = bound(&root, None, &[1, 3, 60]) else { continue };
        let cell = (0, root.open.iter().position(|&open| open).unwrap());
        bound(&root.child(&instance, cell, &[]), Some(iterate.without(cell.0, cell.1)), &[1, 10]);
        let floor = gilmore_lawler_bound(&instance, GO_ON).unwrap();
        tried += 1;
        tight += usize::from(optimum.score() - last <= 0.1 * (optimum.score() - floor));
    }
    assert!(tried > 50 && 2 * tight > tried, "{tight} of {tried}");
}

/// Each piece of work is cut off early, saved, and dealt out to two trees of its own.
#[test]
fn a_proof_that_is_saved_and_shared_out_reaches_a_symmetric_copy_of_every_assignment() {
    let mut savings = 0;
    for (seed, case) in
        cases().filter(|(_, case)| case.problem.items() < 7 && case.problem.locations() < 9)
    {
        let (instance, keeper) = (instance(&case), Keeper::new(&case, false));
        if case.optimum().is_none_or(|optimum| optimum.doubt > 0.0) || instance.places() > 9 {
            continue;
        }
        let mut shares = vec![Proof::whole()];
        while let Some(share) = shares.pop() {
            let share = Proof { is_semidefinite: Some(instance.places() < 6), ..share };
            let tree = resumed(&instance, Kernel::Portable, seed as usize % 2 * 9999, &share);
            let pulse = || if tree.progress().nodes > 12 { Err(Stopped) } else { Ok(()) };
            while tree.step(&keeper, &pulse).is_ok_and(|step| step == Activity::Worked) {}
            let left = tree.save().open;
            savings += usize::from(!left.is_empty());
            let halves = left.chunks(left.len() / 2 + 1);
            shares.extend(halves.map(|half| Proof { open: half.to_vec(), ..Proof::default() }));
        }
        case.for_each(&mut |_, merit| {
            assert!(keeper.offered.borrow().contains(&merit.key()), "seed {seed}: {merit:?}");
        });
    }
    assert!(savings > 100, "{savings}");
}

#[test]
fn saved_nodes_get_their_doubly_nonnegative_bounds_sooner_from_the_root() {
    let case = on_a_grid(&[2, 4], false);
    let (instance, keeper) = (instance(&case), Keeper::new(&case, false));
    let bounder = rlt1_bounder(&instance, Kernel::Portable, &keeper);
    let root = Bounder { semidefinite_rows: Some(3), ..bounder }.warm_root().unwrap();
    let mut gain = 0;
    for place in 0..instance.places() {
        let child = root.child(&instance, (3, place), &[]).child(&instance, (5, 2), &[]);
        let saved = OpenNode::of(&instance, &child, 0.0, 1.0);
        let [cold, warm] = [None, Some(&root)].map(|root| {
            let mut node = saved.node(&instance, root);
            let start = node.iterate.take();
            let splitting = Splitting::new(&instance, Kernel::Portable, &node, start, GO_ON);
            splitting.unwrap().unwrap().advance(&node, 6).unwrap().unwrap().bound
        });
        gain += i32::from(warm > cold) - i32::from(warm < cold);
    }
    assert!(gain >= 6, "{gain}");
}

#[test]
fn open_nodes_of_another_instance_are_refused() {
    let cases = [on_a_grid(&[2, 4], false), on_a_grid(&[2, 3], false)];
    let ([large, small], keeper) = (cases.each_ref().map(instance), Keeper::new(&cases[0], false));
    let tree = tree(&large, Kernel::Portable, 1 << 20);
    tree.step(&keeper, GO_ON).unwrap();
    let limits = Limits { pool_bytes: 0, waiting: 0, semidefinite_rows: 3, nodes: 0 };
    assert!(Tree::new(&large, Kernel::Portable, limits, &tree.save()).is_some());
    assert!(Tree::new(&small, Kernel::Portable, limits, &tree.save()).is_none());
}
