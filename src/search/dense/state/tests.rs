//! The states' entries against costs worked out from scratch, after any series of moves.

use super::{Context, State};
use crate::kernel::{Dispatch, Form, Index, Kernel, Scalar, WIDTH};
use crate::model::Problem;
use crate::search::dense::form::{Goal, IndexMap, reduce, with_form};
use crate::support::{Random, Stop};
use crate::testing::{Sample, samples};

/// Runs `$check(problem, context)` on each kernel.
macro_rules! on_each_kernel {
    ($problem:expr, $check:ident) => {
        on_each_kernel!($problem, Goal::Efficient, $check)
    };
    ($problem:expr, $goal:expr, $check:ident $(, $extra:ident: $type:ty)*) => {{
        fn run<L: Dispatch>(problem: &Problem, form: &Form<L>, index_map: &IndexMap $(, $extra: $type)*) {
            for kernel in Kernel::available() {
                let (loops, stop) = (L::loops(kernel), &Stop::default());
                $check(problem, &Context { problem, form, index_map, loops, stop } $(, $extra)*);
            }
        }
        let problem = $problem;
        let (index_map, engine) = reduce(&problem, $goal, &Stop::default()).unwrap();
        with_form!(&engine, form => run(&problem, form, &index_map $(, $extra)*));
    }};
}

/// The engine's cost of going from one assignment to another.
fn change<L: Dispatch>(
    problem: &Problem,
    context: &Context<L>,
    from: &[Index],
    to: &[Index],
) -> f64 {
    let cost = |places| {
        let mut assignment = problem.witness.clone();
        context.index_map.expand(places, &mut assignment);
        problem.score(problem.evaluate(&assignment))
    };
    (cost(to) - cost(from)) * context.form.terms.len() as f64
}

fn assert_close<L: Dispatch>(context: &Context<L>, found: L::Sum, expected: f64) {
    // Only the reference rounds, and only beyond 53 bits.
    let slack = context.form.reach.to_f64() * 1e-13;
    assert!((found.to_f64() - expected).abs() <= slack, "{found:?} should be {expected}");
}

fn check_triangle<L: Dispatch>(problem: &Problem, context: &Context<L>) {
    let (size, index_map) = (context.form.size, context.index_map);
    let (mut state, mut random, mut places) =
        (State::new(context), Random::for_run(0, 0), vec![0; size]);
    random.permutation(&mut places);
    for _ in 0..12 {
        places.swap(random.below(size), random.below(size));
        state.triangle_at(&places).unwrap();
    }
    // As many swaps at once as still spare a rebuild.
    places[..size / 2].rotate_left(1);
    let triangle = state.triangle_at(&places).unwrap();
    for (first, second) in (0..size).flat_map(|first| (0..first).map(move |second| (first, second)))
    {
        let mut swapped = places.clone();
        swapped.swap(first, second);
        let expected = change(problem, context, &places, &swapped);
        if index_map.item_twins.same(first, second)
            || index_map.location_twins.same(places[first].into(), places[second].into())
        {
            assert!(expected == 0.0 && triangle.delta(first, second) > context.form.reach);
        } else {
            assert_close(context, triangle.delta(first, second), expected);
        }
    }
}

fn check_sparse<L: Dispatch>(problem: &Problem, context: &Context<L>) {
    let size = context.form.size;
    let (mut state, mut random, mut places) =
        (State::new(context), Random::for_run(0, 0), vec![0; size]);
    random.permutation(&mut places);
    let sparse = state.sparse_at(&places).unwrap().expect("the sample is sparse");
    for _ in 0..60 {
        let (site, from) = (random.below(size), random.below(size));
        let limit = context.form.reach.to_f64() * random.fraction().powi(4);
        if let Some((other, delta)) = sparse.first_within(site, from, limit) {
            let before = sparse.places().to_vec();
            sparse.swap(site, other);
            assert!(other >= from && delta.to_f64() <= limit);
            assert_close(context, delta, change(problem, context, &before, sparse.places()));
        }
    }
    // Each swap within a limit is offered at one of its two sites, as a plain scan finds them.
    let (limit, before) = (context.form.reach.to_f64() / 50.0, sparse.places().to_vec());
    let mut offered = vec![false; size * size];
    for site in 0..size {
        let mut from = 0;
        while let Some((other, _)) = sparse.first_within(site, from, limit) {
            (offered[site * size + other], offered[other * size + site]) = (true, true);
            from = other + 1;
        }
    }
    for (x, y) in (0..size).flat_map(|x| (0..x).map(move |y| (x, y))) {
        sparse.swap(x, y);
        let delta = change(problem, context, &before, sparse.places());
        sparse.swap(x, y);
        // Twins, which swap at no cost, are never offered.
        if delta != 0.0 && (delta - limit).abs() > limit * 1e-9 {
            assert_eq!(offered[x * size + y], delta < limit, "{delta} against {limit}");
        }
    }
}

/// Every item in the order that the chain reaches it, and the swaps in its best prefix.
fn literal_chain(sample: &Sample, mut places: Vec<Index>, base: Index) -> (Vec<Index>, usize) {
    let (mut path, mut change, mut best) = (vec![base], 0, (0, 0));
    while path.len() < sample.size {
        let holder = usize::from(path[path.len() - 1]);
        let unused = (0..sample.size).filter(|&item| !path.contains(&(item as Index)));
        let (delta, next) =
            unused.map(|item| (sample.delta(&places, holder, item), item)).min().unwrap();
        places.swap(holder, next);
        change += delta;
        best = best.min((change, path.len()));
        path.push(next as Index);
    }
    (path, best.1)
}

fn check_chain<L: Dispatch>(
    _: &Problem,
    context: &Context<L>,
    places: &[Index],
    expected: &(Vec<Index>, usize),
) {
    let mut state = State::new(context);
    let table = state.table_at(places).unwrap();
    // What an earlier chain leaves behind must not matter.
    table.gainful_chain(0).unwrap();
    let gainful = table.gainful_chain(expected.0[0].into()).unwrap();
    let swaps = gainful.map_or(0, |path| path.len() - 1);
    assert_eq!(&(table.chain.as_ref().unwrap().path.clone(), swaps), expected);
}

#[test]
fn chains_that_drop_columns_take_the_literal_steps() {
    for (size, count) in [(49, 112), (64, 35), (100, 14), (150, 7)] {
        // Either side of what a log of bytes can hold, with one matrix doubled or the other.
        let tops = [(63, 255), (64, 255), (63, 256), (127, 127), (128, 127), (127, 128)];
        let bytes = tops.into_iter().flat_map(|(flow, distance)| {
            [1, 2, 3, 7, 11].map(|shape| Sample::new(size, shape, flow, distance))
        });
        for (seed, sample) in (0..).zip(samples(size).take(count).chain(bytes)) {
            let (mut random, mut places) = (Random::for_run(seed, 0), vec![0; size]);
            random.permutation(&mut places);
            let expected = &literal_chain(&sample, places.clone(), random.below(size) as Index);
            let places = &places;
            on_each_kernel!(
                sample.problem(), Goal::Literal, check_chain,
                places: &[Index], expected: &(Vec<Index>, usize)
            );
        }
    }
}

#[test]
fn the_triangle_stays_exact() {
    samples(19).for_each(|sample| on_each_kernel!(sample.problem(), check_triangle));
}

fn check_long_moves<L: Dispatch>(_: &Problem, context: &Context<L>, sample: &Sample) {
    let (size, scale) = (sample.size, context.form.terms.len() as i128);
    let (mut state, mut random, mut places) =
        (State::new(context), Random::for_run(0, 0), vec![0; size]);
    let mut found = vec![0; context.form.blocks()];
    random.permutation(&mut places);
    for moved in [1, 2, 3, size / 2, size, 5] {
        places[..moved].rotate_left(1);
        let mut gains = state.gains_at(&places).unwrap();
        // Enough swaps to fill the square's batch, with an odd number left waiting.
        let swaps = if moved == size { 67 } else { 0 };
        for _ in 0..swaps {
            let (first, second) = (0, 1 + random.below(size - 1));
            gains.swap(first, second);
            places.swap(first, second);
        }
        let item = random.below(size);
        let partners: Vec<_> = (0..size as Index).filter(|&other| other != item as Index).collect();
        gains.find(item, &partners, &mut found);
        let triangle = state.triangle_at(&places).unwrap();
        for other in partners.into_iter().map(usize::from) {
            let delta = sample.delta(&places, item, other);
            assert_eq!(found[other / WIDTH] >> (other % WIDTH) & 1 == 1, delta < 0, "{sample}");
            if L::Sum::EXACT {
                assert_eq!(triangle.delta(item, other).cast::<i128>(), delta * scale, "{sample}");
            }
        }
    }
}

#[test]
fn batches_of_swaps_leave_the_triangle_and_the_square_exact() {
    for (size, step) in [(58, 1), (100, 5), (128, 11), (131, 13)] {
        for sample in samples(size).step_by(step) {
            let sample = &sample;
            on_each_kernel!(sample.problem(), Goal::Literal, check_long_moves, sample: &Sample);
        }
    }
}

#[test]
fn the_sparse_table_stays_exact_whichever_matrix_is_sparse() {
    for (number, sample) in samples(24).enumerate() {
        let flows = number % 2 == 0;
        let thin = sample.thinned(flows);
        on_each_kernel!(thin.problem(), check_sparse);
        on_each_kernel!(thin.clone().isolated(flows).problem(), check_sparse);
    }
}

#[test]
fn twins_are_barred_wherever_they_go() {
    // Twelve items in four classes, on nine pairs of twin locations, maximised, with one fixed.
    let classes = |size: usize, class_size: usize, salt: usize| -> Vec<i64> {
        let entry = |at: usize| (at / size / class_size * salt + at % size / class_size * 3) % 11;
        (0..size * size).map(|at| if at % (size + 1) == 0 { 0 } else { entry(at) as i64 }).collect()
    };
    let problem = Problem::builder(classes(12, 3, 5), classes(18, 2, 7))
        .fix(4, 9)
        .maximize(true)
        .build()
        .unwrap();
    let (index_map, _) = reduce(&problem, Goal::Efficient, &Stop::default()).unwrap();
    assert_eq!(
        (
            index_map.item_twins.groups.len(),
            index_map.location_twins.groups.len(),
            index_map.distinct
        ),
        (5, 8, 11)
    );
    on_each_kernel!(problem, check_triangle);
}

#[test]
fn problems_without_twins_have_none_found() {
    let (index_map, _) =
        reduce(&Sample::new(19, 3, 50, 50).problem(), Goal::Efficient, &Stop::default()).unwrap();
    assert!(index_map.item_twins.groups.is_empty() && index_map.location_twins.groups.is_empty());
}
