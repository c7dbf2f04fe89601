//! Rounded copies against their originals, and sketches against exact triangles.

use super::state::{Context, Places, State};
use super::{Anneal, Improver, Method, Quantised, Searcher, Tabu};
use crate::kernel::{Dispatch, Form, Index, Kernel, Narrow, SHIFT, Sketch};
use crate::model::Problem;
use crate::search::dense::form::{Goal, IndexMap, reduce, rounded, with_form};
use crate::support::{Random, Stop};
use crate::testing::{Sample, samples};

fn copy_of(problem: &Problem) -> (IndexMap, Option<(Form<Narrow>, f64)>) {
    let stop = &Stop::default();
    let (index_map, engine) = reduce(problem, Goal::Literal, stop).unwrap();
    (index_map, with_form!(&engine, form => rounded(form, stop)))
}

/// Checks the copy of each sample on each kernel, from a random assignment.
fn for_each_copy(size: usize, check: impl Fn(&Sample, &Context<Narrow>, Kernel, Vec<Index>)) {
    let mut copied = 0;
    for sample in samples(size) {
        let problem = &sample.problem();
        let (index_map, Some((form, _))) = &copy_of(problem) else { continue };
        let mut places = vec![0; size];
        Random::for_run(copied, 0).permutation(&mut places);
        for kernel in Kernel::available() {
            let (loops, stop) = (Narrow::loops(kernel), &Stop::default());
            check(
                &sample,
                &Context { problem, form, index_map, loops, stop },
                kernel,
                places.clone(),
            );
        }
        copied += 1;
    }
    assert!(copied > 100, "only {copied} samples have a copy");
}

fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..size).flat_map(|high| (0..high).map(move |low| (low, high)))
}

#[test]
fn a_copy_keeps_the_proportions_of_all_swaps() {
    for_each_copy(13, |sample, context, _, places| {
        let mut state = State::new(context);
        let triangle = state.triangle_at(&places).unwrap();
        let both = pairs(13).map(|(low, high)| {
            (sample.delta(&places, low, high) as f64, f64::from(triangle.delta(low, high)))
        });
        let (exact, quantised) =
            both.clone().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap();
        let scale = quantised / exact;
        assert!(scale > 0.0 && quantised.abs() <= f64::from(context.form.reach), "{sample}");
        for (own, copied) in both {
            assert!((own * scale - copied).abs() <= 0.005 * quantised.abs(), "{sample}");
        }
    });
}

#[test]
fn no_copy_is_made_that_would_lose_the_small_entries_or_the_constraints() {
    let noise = |salt: usize| (0..400_usize).map(|at| ((at + salt).pow(3) % 101) as f64).collect();
    let has_copy = |builder: crate::Builder<f64>| copy_of(&builder.build().unwrap()).1.is_some();
    let mut spiked: Vec<f64> = noise(0);
    spiked[1] = 1e9;
    assert!(has_copy(Problem::builder(noise(0), noise(7))));
    assert!(!has_copy(Problem::builder(spiked, noise(7))));
    let open = (0..400).map(|at| at % 21 != 0).collect();
    assert!(!has_copy(Problem::builder(noise(0), noise(7)).allowed(open)));
}

#[test]
fn a_sketch_follows_the_triangle_and_names_its_least_entry() {
    const SWAPS: i32 = 6;
    let check = |sample: &Sample, context: &Context<Narrow>, kernel, start: Vec<Index>| {
        let (form, size) = (context.form, sample.size);
        let (mut state, mut random) = (State::new(context), Random::for_run(1, 0));
        let (mut sketch, mut places) =
            (Sketch::new(size, context.index_map.distinct), Places::new(size));
        let triangle = state.triangle_at(&start).unwrap();
        sketch.copy(triangle.deltas(), form.reach);
        places.set(&start);
        for swaps in 1..=SWAPS {
            let high = 1 + random.below(size - 1);
            let low = random.below(high);
            let step = context.loops.swap_in_sketch(form, &mut sketch, places.blocks(), low, high);
            assert_eq!(step.change, triangle.delta(low, high), "{kernel:?}: {sample}");
            places.swap(low, high);
            triangle.swap(low, high);
            let entry = |(low, high)| sketch.entry(low, high);
            for (low, high) in pairs(size) {
                let drift = i32::from(entry((low, high))) - (triangle.delta(low, high) >> SHIFT);
                assert!(drift.abs() <= 1 + 2 * swaps, "{kernel:?}: {sample}");
            }
            let least = pairs(size).map(entry).min().unwrap();
            assert_eq!(step.next.delta, least, "{kernel:?}: {sample}");
            assert_eq!(entry((step.next.low, step.next.high)), least, "{kernel:?}: {sample}");
        }
    };
    [20, 33, 48].into_iter().for_each(|size| for_each_copy(size, check));
}

#[test]
fn rough_tabu_search_gains_and_is_the_same_on_every_kernel() {
    for_each_copy(21, |sample, context, kernel, start| {
        let [found, portable] = [kernel, Kernel::Portable].map(|kernel| {
            let (method, mut places) =
                (Method::Tabu(Tabu { moves: 150, tenure: 9 }), start.clone());
            let random = &mut Random::for_run(0, 0);
            let context = &Context { loops: Narrow::loops(kernel), ..*context };
            Quantised::new(context, 1.0).improve(&method, &mut places, random).unwrap();
            places
        });
        assert_eq!(found, portable, "{kernel:?}: {sample}");
        let gainful = |places: &[Index]| {
            pairs(21).filter(|&(low, high)| sample.delta(places, low, high) < 0).count()
        };
        assert!(gainful(&found) <= 3 && gainful(&start) > 30, "{kernel:?}: {sample}");
    });
}

#[test]
fn temperatures_and_deltas_mean_the_same_in_a_copy() {
    /// The delta that a probe finds, and the swaps that annealing makes at a tenth of it.
    fn measure(improver: &mut dyn Improver) -> [f64; 2] {
        let (mut places, random) = ((0..30).collect::<Vec<_>>(), &mut Random::for_run(0, 0));
        let mut run = |method| improver.improve(&method, &mut places, random).unwrap();
        let delta = run(Method::Probe).typical_delta.unwrap();
        let anneal = Anneal { sweeps: 400, hot: 0.2 * delta, cold: 0.1 * delta };
        [delta, run(Method::Anneal(anneal)).moves as f64]
    }
    fn context<'a, L: Dispatch>(
        problem: &'a Problem,
        index_map: &'a IndexMap,
        form: &'a Form<L>,
        stop: &'a Stop,
    ) -> Context<'a, L> {
        Context { problem, form, index_map, loops: L::loops(Kernel::Portable), stop }
    }
    let (problem, stop) = (&Sample::new(30, 3, 99, 99).problem(), &Stop::default());
    let (index_map, engine) = &reduce(problem, Goal::Literal, stop).unwrap();
    let (copy, scale) = &with_form!(engine, form => rounded(form, stop)).unwrap();
    assert!(*scale > 10.0);
    let quantised = measure(&mut Quantised::new(&context(problem, index_map, copy, stop), *scale));
    let exact = with_form!(engine, form => {
        measure(&mut Searcher::new(&context(problem, index_map, form, stop)))
    });
    for (quantised, exact) in quantised.into_iter().zip(exact) {
        assert!((0.8..1.25).contains(&(quantised / exact)), "{quantised} against {exact}");
    }
}
