//! Each way of finding copies, beside trying every permutation of the locations.

use super::matching::{Matcher, tally};
use super::{Vote, for_each, grid, hierarchy};
use crate::support::{Budget, Random, Stop};
use crate::testing::permutations;
use crate::{Distances, Metric, Problem};
use std::time::Duration;

fn ballot(random: &mut Random, count: usize, locations: usize) -> Vec<Vote> {
    let mut draw = |bound| random.below(bound);
    let vote = |_| Vote { from: draw(locations), to: draw(locations), weight: 1 + draw(9) as i64 };
    (0..count).map(vote).collect()
}

fn weight(votes: &[Vote], place: impl Fn(usize) -> usize) -> i64 {
    (0..votes.len()).filter(|&item| place(item) == votes[item].to).map(|at| votes[at].weight).sum()
}

/// Twelve items, all linked.
fn problem(distances: Distances<i64>) -> Problem {
    let capacities = vec![12; distances.locations()];
    Problem::from_parts(vec![1; 144].into(), distances).capacities(capacities).build().unwrap()
}

/// The most that a map which keeps all distances between the items leaves at home.
fn heaviest(problem: &Problem, votes: &[Vote], maps: &[Vec<u16>]) -> Option<i64> {
    let keeps = |map: &&Vec<u16>| {
        let kept = |a: usize, b: usize| {
            problem.distance(a, b) == problem.distance(map[a].into(), map[b].into())
        };
        votes.iter().all(|one| votes.iter().all(|other| kept(one.from, other.from)))
    };
    maps.iter().filter(keeps).map(|map| weight(votes, |item| map[votes[item].from].into())).max()
}

#[test]
fn a_matching_is_the_heaviest() {
    let (random, maps) = (&mut Random::for_run(0, 0), permutations(5));
    let mut matcher = Matcher::new(5);
    let stop = Stop::default();
    for count in (0..400).map(|round| round % 30) {
        let mut votes = ballot(random, count, 5);
        let most = maps.iter().map(|map| weight(&votes, |item| map[votes[item].from].into())).max();
        tally(&mut votes, |_| ());
        let chosen =
            matcher.heaviest(&votes, &mut Budget::with_grace(&stop, usize::MAX, Duration::ZERO));
        assert_eq!(Some(chosen.unwrap().iter().map(|vote| vote.weight).sum()), most);
    }
}

#[test]
fn the_nearest_copy_is_found_from_a_shape_and_from_its_matrix() {
    let (random, maps) = (&mut Random::for_run(0, 0), permutations(6));
    let shapes = [(vec![2, 3], false), (vec![6], false), (vec![6], true), (vec![], false)];
    for (shape, wrap) in shapes.iter().cycle().take(120) {
        let shaped = problem(if shape.is_empty() {
            Distances::hierarchy(vec![2, 3], vec![1, 5])
        } else {
            Distances::grid(shape.clone(), *wrap, Metric::Manhattan)
        });
        let matrix: Vec<i64> = (0..36).map(|at| shaped.distance(at / 6, at % 6) as i64).collect();
        let mut votes = ballot(random, 12, 6);
        // On a line, a layout that leaves room can be shifted.
        let used = if *shape == [6] && !wrap { 3 } else { 6 };
        (0..12).for_each(|item| votes[item].from = item % used);
        let expected = heaviest(&shaped, &votes, &maps);
        let stop = Stop::default();
        let budget = &mut Budget::with_grace(&stop, usize::MAX, Duration::ZERO);
        let mut most = [0, super::support(&votes)];
        let mut note = |way: usize, copy: Vec<usize>, claimed| {
            assert_eq!(weight(&votes, |item| copy[item]), claimed);
            let places: Vec<usize> = votes.iter().map(|vote| vote.from).collect();
            assert_eq!(shaped.evaluate(&copy), shaped.evaluate(&places));
            most[way] = most[way].max(claimed);
            Ok(true)
        };
        let searched = if shape.is_empty() {
            hierarchy::nearest(&[2, 3], &votes, budget)
                .and_then(|(copy, claimed)| note(0, copy, claimed))
                .map(drop)
        } else {
            grid::for_each(shape, *wrap, &votes, budget, &mut |copy, claimed, _| {
                note(0, copy, claimed)
            })
        };
        searched.unwrap();
        for_each(&problem(matrix.into()), &votes, budget, &mut |copy, claimed, _| {
            note(1, copy, claimed)
        })
        .unwrap();
        assert_eq!(most.map(Some), [expected; 2], "{shape:?} {wrap}");
    }
}
