//! Tabu search, annealing, FAQ and the linear solver against plain twins.

use super::linear::LinearSolver;
use super::state::Context;
use super::{Anneal, Faq, Method, Origin, Recipe, Tabu};
use crate::kernel::{Dispatch, Index, Kernel, Narrow};
use crate::search::dense::form::{AnyForm, Goal, reduce};
use crate::support::{Random, Stop};
use crate::testing::{Sample, improve, permutations, samples};

fn shuffled(size: usize, seed: u64) -> Vec<Index> {
    let mut places = vec![0; size];
    Random::for_run(seed, 1).permutation(&mut places);
    places
}

fn literal_tabu(
    sample: &Sample,
    tabu: Tabu,
    mut p: Vec<Index>,
    random: &mut Random,
) -> Option<Vec<Index>> {
    let size = p.len();
    let (mut free_from, mut best, mut excess) = (vec![0; size * size], p.clone(), 0);
    for now in 0..tabu.moves {
        let pairs = (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j)));
        let mut allowed: Vec<_> = pairs
            .map(|(i, j)| (sample.delta(&p, i, j), free_from[i * size + j] > now, i, j))
            .collect();
        allowed.retain(|&(delta, is_tabu, ..)| !is_tabu || excess + delta < 0);
        allowed.sort_unstable();
        let Some(&(delta, is_tabu, i, j)) = allowed.first() else { continue };
        if is_tabu && allowed.get(1).is_some_and(|next| next.0 == delta) {
            // The order among equal tabu swaps is left open.
            return None;
        }
        if free_from[i * size + j] <= now + 1 {
            free_from[i * size + j] = now + 2 + random.below(tabu.tenure);
        }
        p.swap(i, j);
        excess += delta;
        if excess < 0 {
            (best, excess) = (p.clone(), 0);
        }
    }
    Some(best)
}

#[test]
fn tabu_makes_the_literal_moves() {
    let (method, mut compared) = (Tabu { moves: 60, tenure: 9 }, 0);
    for (seed, sample) in (0..).zip([3, 9, 18].into_iter().flat_map(samples)) {
        let start = shuffled(sample.size, seed);
        let Some(literal) =
            literal_tabu(&sample, method, start.clone(), &mut Random::for_run(seed, 0))
        else {
            continue;
        };
        for kernel in Kernel::available() {
            let found = improve(
                &sample.problem(),
                Goal::Literal,
                kernel,
                &Method::Tabu(method),
                &start,
                seed,
            );
            assert_eq!(found, literal, "{kernel:?}: {sample}");
        }
        compared += 1;
    }
    assert!(compared > 300, "only {compared} samples were free of ties");
}

#[test]
fn kernels_agree_for_every_unrolled_length_of_row_and_beyond() {
    let faq = Faq { origin: Origin::Towards(0.01), iterations: 3, tolerance: 0.0 };
    let anneal = Anneal { sweeps: 2, hot: 300.0, cold: 100.0 };
    let chains = Recipe::all().find(|recipe| recipe.name() == "FI2LS+vKLS_move").unwrap();
    let methods = [
        Method::Tabu(Tabu { moves: 40, tenure: 9 }),
        Method::Anneal(anneal),
        Method::Relax(faq),
        Method::Descent(chains),
    ];
    for (shape, size) in [20, 40, 50, 70, 90, 100, 120, 140, 530].into_iter().enumerate() {
        let whole = Sample::new(size, shape * 7 % 16, 30, 30);
        for method in &methods[..if size > 200 { 1 } else { 4 }] {
            let run = |sample: &Sample, kernel| {
                improve(&sample.problem(), Goal::Literal, kernel, method, &shuffled(size, 0), 0)
            };
            // The portable kernel has one loop for all lengths, which the literal twins check.
            let expected = run(&whole, Kernel::Portable);
            for kernel in Kernel::available().filter(|&kernel| kernel != Kernel::Portable) {
                assert_eq!(run(&whole, kernel), expected, "{method:?} on {kernel:?}: {whole}");
                if matches!(method, Method::Tabu(_) | Method::Descent(_)) {
                    assert_eq!(
                        run(&whole.clone().in_floats(), kernel),
                        expected,
                        "floats on {kernel:?}: {whole}"
                    );
                }
            }
        }
    }
}

#[test]
fn annealing_ends_at_a_local_optimum_in_every_lanes() {
    for (seed, sample) in (0..).zip(samples(18)) {
        let method = Method::Anneal(Anneal { sweeps: 5, hot: 1e30, cold: 1e-3 });
        let found = improve(
            &sample.problem(),
            Goal::Literal,
            Kernel::chosen().unwrap(),
            &method,
            &shuffled(18, seed),
            seed,
        );
        assert!((0..18).all(|i| (0..i).all(|j| sample.delta(&found, i, j) >= 0)), "{sample}");
    }
}

#[test]
fn faq_from_a_dense_barycentre_matches_the_shortcut() {
    for shape in 0..16 {
        let problem = Sample::new(16, shape, 1000, 1000).problem();
        let run = |origin| {
            let method = Method::Relax(Faq { origin, iterations: 4, tolerance: 0.0 });
            improve(&problem, Goal::Literal, Kernel::Portable, &method, &shuffled(16, 0), 0)
        };
        assert_eq!(
            run(Origin::Matrix([1.0 / 16.0; 256].into())),
            run(Origin::Towards(0.0)),
            "shape {shape}"
        );
    }
}

#[test]
fn linear_assignment_matches_enumeration_with_and_without_old_prices() {
    let (problem, stop) = (Sample::new(6, 3, 9, 9).problem(), Stop::default());
    let (index_map, AnyForm::I16(form)) = reduce(&problem, Goal::Literal, &stop).unwrap() else {
        panic!("small numbers fit the narrow lanes");
    };
    for kernel in Kernel::available() {
        let context = Context {
            problem: &problem,
            form: &form,
            index_map: &index_map,
            loops: Narrow::loops(kernel),
            stop: &stop,
        };
        let (mut solver, mut random) = (LinearSolver::new(6), Random::for_run(0, 0));
        for round in 0..200 {
            let range = [2, 10, 10_000][round % 3];
            let costs: Vec<f32> = (0..36).map(|_| random.below(range) as f32 - 5.0).collect();
            let total = |places: &[Index]| {
                (0..6).map(|row| costs[row * 6 + usize::from(places[row])] as i64).sum::<i64>()
            };
            let mut places = [0; 6];
            solver.solve(&context, &costs, 1.0, &mut places).unwrap();
            assert_eq!(
                Some(total(&places)),
                permutations(6).iter().map(|places| total(places)).min()
            );
        }
    }
}
