//! The fast paths against plain sums, and the search against enumeration and planted matchings.

use super::instance::Instance;
use super::strengths::triangles;
use super::swaps::Matching;
use crate::model::{GraphPair, Score, SparseMatrix, UNMATCHED};
use crate::support::{Random, Stop};
use crate::{Options, StopReason, match_confidence, match_graphs};

type Edges = Vec<(usize, usize, f64)>;

fn edges(
    size: usize,
    density: f64,
    is_directed: bool,
    weights: (i32, usize),
    random: &mut Random,
) -> Edges {
    let mut edges = Vec::new();
    for (tail, head) in (0..size * size).map(|at| (at / size, at % size)) {
        if (is_directed || tail <= head) && random.fraction() < density {
            let weight = f64::from(weights.0 + random.below(weights.1) as i32);
            edges.push((tail, head, weight));
            edges.extend((!is_directed && tail != head).then_some((head, tail, weight)));
        }
    }
    edges
}

fn matrix(shape: (usize, usize), entries: &Edges) -> SparseMatrix {
    SparseMatrix::new(shape, entries.iter().copied()).unwrap()
}

/// With any mix of scores, directions, layers, loops, seeds, similarities and unequal sizes.
pub fn mixed_pair(seed: u64, most: usize) -> GraphPair {
    let random = &mut Random::for_run(seed, 0);
    let sizes = [(); 2].map(|()| 2 + random.below(most - 1));
    let (score, weights) = [(Score::Overlap, (1, 5)), (Score::Product, (-2, 7))][random.below(2)];
    let layers = (0..1 + random.below(2)).map(|_| {
        let (is_directed, density) = (random.below(2) == 0, [0.06, 0.4, 0.4][random.below(3)]);
        sizes.map(|size| matrix((size, size), &edges(size, density, is_directed, weights, random)))
    });
    let pair = GraphPair::new(layers.collect(), score).unwrap();
    let similar = (0..6 * random.below(2))
        .map(|_| (random.below(sizes[0]), random.below(sizes[1]), random.below(9) as f64 - 3.0));
    let pair = pair.with_similarity(matrix(sizes.into(), &similar.collect())).unwrap();
    pair.with_seeds([(1, 0)][..random.below(2)].to_vec()).unwrap()
}

fn best_by_enumeration(pair: &GraphPair, partners: &mut Vec<usize>) -> f64 {
    let ([firsts, seconds], node) = (pair.sizes(), partners.len());
    if node == firsts {
        let is_whole =
            partners.iter().filter(|&&it| it != UNMATCHED).count() == firsts.min(seconds);
        let keeps_seeds = pair.seeds.iter().all(|&(first, second)| partners[first] == second);
        return if is_whole && keeps_seeds { plain_score(pair, partners) } else { f64::MIN };
    }
    let mut best = f64::MIN;
    for partner in (0..seconds).chain((firsts > seconds).then_some(UNMATCHED)) {
        if partner == UNMATCHED || !partners.contains(&partner) {
            partners.push(partner);
            best = best.max(best_by_enumeration(pair, partners));
            partners.pop();
        }
    }
    best
}

fn plain_score(pair: &GraphPair, partners: &[usize]) -> f64 {
    let pairs = || partners.iter().copied().enumerate().filter(|pair| pair.1 != UNMATCHED);
    let mut sum = 0.0;
    for (first, second) in pairs() {
        sum += pair.similarity.get(first, second);
        for ([a, b], (third, fourth)) in
            pair.layers.iter().flat_map(|it| pairs().map(move |pair| (it, pair)))
        {
            sum += pair.score.of(a.get(first, third), b.get(second, fourth));
        }
    }
    sum
}

fn options(runs: u64) -> Options {
    Options { runs: Some(runs), threads: Some(1), ..Options::default() }
}

#[test]
fn small_pairs_get_their_best_matching_and_no_score_is_above_the_ceiling() {
    for seed in 0..120 {
        let pair = mixed_pair(seed, 6);
        let best = best_by_enumeration(&pair, &mut Vec::new());
        let outcome = match_graphs(&pair, &options(20), |_| None).unwrap();
        assert_eq!(plain_score(&pair, &outcome.assignment), best, "seed {seed}");
        assert_eq!(outcome.cost.to_f64(), best);
        assert!(pair.seeds.iter().all(|&(first, second)| outcome.assignment[first] == second));
        assert!(pair.ceiling().to_f64() >= best);
        assert_eq!(outcome.stop_reason == StopReason::Optimal, pair.ceiling().to_f64() == best);
    }
}

#[test]
fn a_swap_gains_what_the_score_does() {
    let stop = Stop::default();
    for seed in 0..60 {
        let (pair, random) = (mixed_pair(seed, 14), &mut Random::for_run(seed, 1));
        let instance = &Instance::new(&pair, seed, 1, &stop).unwrap();
        let mut matching = Matching::new(instance, instance.complete([]));
        let score = |matching: &Matching| plain_score(&pair, &instance.stated(&matching.partners));
        let mut changes = Vec::new();
        for _ in 0..40 {
            let (node, partner) =
                (random.below(instance.left.len()), random.below(instance.right.len()));
            if matching.partners[node] as usize != partner {
                let (before, swap) = (score(&matching), matching.swap(node, partner));
                matching.apply(swap);
                changes.push((f64::from(swap.gain), score(&matching) - before));
            }
        }
        // The engine's weights are scaled.
        let (gain, change) =
            changes.iter().copied().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
        let unit = if change == 0.0 { 1.0 } else { change / gain };
        assert!(
            unit > 0.0 && changes.iter().all(|it| (it.0 * unit - it.1).abs() < 1e-3),
            "seed {seed}"
        );
    }
}

#[test]
fn triangles_are_those_of_a_plain_count() {
    let graph = matrix((40, 40), &edges(40, 0.2, false, (1, 1), &mut Random::for_run(0, 0)));
    let pair = GraphPair::new(vec![[graph.clone(), graph]], Score::Overlap).unwrap();
    let instance = Instance::new(&pair, 0, 1, &Stop::default()).unwrap();
    let lists = &instance.left.channels[0];
    let common = |node: usize, other: u32| {
        lists.of(node).iter().filter(|it| lists.weight(other as usize, it.to) != 0.0).count() as u32
    };
    let plain = (0..40).flat_map(|node| lists.of(node).iter().map(move |it| common(node, it.to)));
    assert_eq!(triangles(lists, &Stop::default()).unwrap(), plain.collect::<Vec<_>>());
}

/// A graph, a relabelled copy that lacks a share of its edges, and the true partners.
fn planted(size: usize, graph: Edges, lost: f64) -> (GraphPair, Vec<usize>) {
    let mut truth: Vec<usize> = (0..size).collect();
    Random::for_run(1, 1).shuffle(&mut truth);
    let is_kept = |edge: &&(usize, usize, f64)| {
        Random::for_run(edge.0.min(edge.1) as u64, edge.0.max(edge.1) as u64).fraction() >= lost
    };
    let copy = graph.iter().filter(is_kept).map(|it| (truth[it.0], truth[it.1], it.2)).collect();
    let layer = [graph, copy].map(|edges| matrix((size, size), &edges));
    (GraphPair::new(vec![layer], Score::Overlap).unwrap(), truth)
}

#[test]
fn noisy_copies_are_matched_with_no_seeds_whatever_the_threads() {
    for (size, density, is_directed) in [(600, 0.02, false), (300, 0.03, true), (100, 0.4, false)] {
        let graph = edges(size, density, is_directed, (1, 1), &mut Random::for_run(2, 0));
        let (pair, truth) = planted(size, graph, 0.06);
        for threads in [1, 2] {
            let options = Options { threads: Some(threads), ..options(5) };
            let found = match_graphs(&pair, &options, |_| None).unwrap().assignment;
            assert_eq!(found, truth, "{size} nodes");
        }
    }
}

#[test]
fn a_copy_of_a_lattice_is_proved_optimal() {
    let steps = (0..900).flat_map(|at| [(at, at / 30 * 30 + (at + 1) % 30), (at, (at + 30) % 900)]);
    let (pair, _) =
        planted(900, steps.flat_map(|(a, b)| [(a, b, 1.0), (b, a, 1.0)]).collect(), 0.0);
    let outcome = match_graphs(&pair, &options(1), |_| None).unwrap();
    assert_eq!((outcome.cost.to_f64(), outcome.stop_reason), (3600.0, StopReason::Optimal));
}

#[test]
fn twins_and_wrong_pairs_are_less_sure_than_right_ones() {
    let mut graph = edges(98, 0.12, false, (1, 1), &mut Random::for_run(3, 0));
    let twins = [98, 99].into_iter().flat_map(|twin| (0..9).map(move |other| (twin, other)));
    graph.extend(twins.flat_map(|(a, b)| [(a, b, 1.0), (b, a, 1.0)]));
    let (pair, mut partners) = planted(100, graph, 0.0);
    partners.swap(50, 60);
    let confidence = match_confidence(&pair, &partners, 1).unwrap();
    assert!([98, 99].iter().all(|&twin| (0.4..=0.5).contains(&confidence[twin])));
    assert!(confidence[50].max(confidence[60]) < 0.1);
    assert!(confidence.iter().filter(|&&sure| sure > 0.8).count() > 85);
}

#[test]
fn a_search_that_is_stopped_at_once_still_keeps_the_seeds() {
    let pair = mixed_pair(5, 30).with_seeds(vec![(0, 1)]).unwrap();
    let options = Options { time_limit: Some(std::time::Duration::ZERO), ..Options::default() };
    let outcome = match_graphs(&pair, &options, |_| None).unwrap();
    assert_eq!((outcome.assignment[0], outcome.stop_reason), (1, StopReason::TimeLimit));
    assert_eq!(pair.score(&outcome.assignment), Ok(outcome.cost));
}

#[test]
fn with_every_node_a_seed_there_is_nothing_to_search() {
    let (pair, _) = planted(9, edges(9, 0.5, false, (1, 3), &mut Random::for_run(4, 0)), 0.0);
    let pair = pair.with_seeds((0..9).map(|node| (node, node)).collect()).unwrap();
    let outcome = match_graphs(&pair, &Options::default(), |_| None).unwrap();
    assert_eq!((outcome.runs, outcome.stop_reason), (1, StopReason::Converged));
}
