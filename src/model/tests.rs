//! Shared rows, chains of displacements and rules on sets, each beside plain matrices and pairs.

use super::{Distances, Error, Flows, Mask, Metric, Placements, Problem, Relation, Zones, augment};
use crate::support::Random;

const ITEMS: usize = 12;

fn no_flows(locations: usize) -> super::Builder<i64> {
    let line = Distances::grid(vec![locations], false, Metric::Manhattan);
    Problem::from_parts(Flows::sparse(vec![0; ITEMS + 1], Vec::new(), Vec::new()), line)
}

/// Few or many, with repeats.
fn some(random: &mut Random, range: usize) -> Vec<usize> {
    let count = [1, 2, range / 2, 3 * range][random.below(4)];
    (0..count).map(|_| random.below(range)).collect()
}

#[test]
fn clauses_on_sets_make_the_tables_that_they_would_entry_by_entry() {
    const LOCATIONS: usize = 70;
    let mut built = 0;
    for seed in 0..200 {
        let (random, mut builder) = (&mut Random::for_run(seed, 0), no_flows(LOCATIONS));
        let mut plain = vec![vec![(true, 0); LOCATIONS]; ITEMS];
        for kind in (0..4).map(|turn| (seed + turn) % 3) {
            let (items, places) = (some(random, ITEMS), some(random, LOCATIONS));
            for (_, row) in plain.iter_mut().enumerate().filter(|(item, _)| items.contains(item)) {
                for (at, (is_allowed, cost)) in row.iter_mut().enumerate() {
                    *is_allowed &=
                        [places.contains(&at), !places.contains(&at), true][kind as usize];
                    *cost += i64::from(kind == 2 && places.contains(&at)) * 5;
                }
            }
            builder = match kind {
                0 => builder.confine(items, places),
                1 => builder.forbid(items, places),
                _ => builder.charge(items, places, 5),
            };
        }
        let Ok(problem) = builder.capacities(vec![ITEMS as u64; LOCATIONS]).build() else {
            assert!(plain.iter().any(|row| row.iter().all(|entry| !entry.0)), "seed {seed}");
            continue;
        };
        built += 1;
        let everywhere = Placements::uniform(ITEMS, LOCATIONS, true);
        let (mask, models) =
            (problem.allowed.as_ref().unwrap_or(&everywhere), some(random, LOCATIONS));
        let picked = mask.at_locations(&models);
        for (item, row) in plain.iter().enumerate() {
            let entry = |at| (problem.allows(item, at), problem.linear_score(item, at) as i64);
            assert_eq!(&(0..LOCATIONS).map(entry).collect::<Vec<_>>(), row, "seed {seed}");
            assert!(mask.row(item).open_from(9).eq((9..LOCATIONS).filter(|&at| row[at].0)));
            assert_eq!(mask.row(item).count(), row.iter().filter(|entry| entry.0).count());
            assert!(
                models.iter().enumerate().all(|(new, &old)| picked.get(item, new) == row[old].0)
            );
        }
    }
    assert!(built >= 100, "{built}");
}

#[test]
fn shared_rows_are_matched_exactly_when_a_matrix_of_bits_is() {
    const LOCATIONS: usize = 14;
    let mut outcomes = [0; 2];
    for seed in 0..400 {
        let random = &mut Random::for_run(seed, 0);
        let (pinned, mut mask) = (random.below(ITEMS), Placements::uniform(ITEMS, LOCATIONS, true));
        let problem = no_flows(LOCATIONS).fix(pinned, 3).build().unwrap();
        for _ in 0..3 {
            let (mut items, places) = (some(random, ITEMS), some(random, LOCATIONS));
            items.retain(|&item| item != pinned);
            mask.update(&items, &mut 1000, |_| {
                super::Row::Whole((0..LOCATIONS).map(|at| places.contains(&at)).collect())
            });
        }
        let allows = |item, at| mask.get(item, at) && problem.allows(item, at);
        let plain =
            Mask::new(ITEMS, LOCATIONS, allows).repair(&mut (0..ITEMS as u16).collect::<Vec<_>>());
        let mut places: Vec<usize> = (0..ITEMS).collect();
        match augment::repair(&problem, &mask, &mut places) {
            Ok(()) => {
                assert!(problem.cost(&places).is_ok(), "seed {seed}");
                assert!(places.iter().enumerate().all(|(item, &at)| allows(item, at)));
            }
            Err(Error::Conflict { items, locations }) => {
                let is_within = |&item: &usize| {
                    (0..LOCATIONS).all(|at| !allows(item, at) || locations.contains(&at))
                };
                assert!(plain.is_err() && items.len() > locations.len(), "seed {seed}");
                assert!(items.iter().all(is_within), "seed {seed}");
            }
            Err(other) => panic!("{other}"),
        }
        outcomes[usize::from(plain.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 50), "{outcomes:?}");
}

#[test]
fn a_rule_on_sets_is_broken_exactly_when_one_of_its_pairs_is() {
    const LOCATIONS: usize = 16;
    let mut outcomes = [0; 2];
    for seed in 0..2000 {
        let random = &mut Random::for_run(seed, 0);
        let width = 1 + random.below(8);
        let zones = Zones::new((0..LOCATIONS).map(|at| at / width));
        let relations = [
            Relation::Near(8.0),
            Relation::Apart(1.0),
            Relation::Same(zones.clone()),
            Relation::Different(zones),
        ];
        let relation = relations[random.below(4)].clone();
        let builder = match (some(random, ITEMS), some(random, ITEMS)) {
            (items, _) if seed % 2 == 0 => no_flows(LOCATIONS).among(items, relation),
            (first, second) => no_flows(LOCATIONS).between(first, second, relation),
        };
        let Ok(problem) = builder.build() else { continue };
        let (rule, reach) = (&problem.rules[0], 1 + random.below(LOCATIONS));
        let places: Vec<usize> = (0..ITEMS).map(|_| random.below(reach)).collect();
        let breaks = |[one, other]: [usize; 2]| {
            rule.binds(one, other) && rule.excess(&problem, places[one], places[other]) > 0.0
        };
        let found = rule.broken_pair(&problem, |item| places[item]);
        let is_broken = (0..ITEMS * ITEMS).any(|cell| breaks([cell / ITEMS, cell % ITEMS]));
        assert_eq!(found.map(breaks), is_broken.then_some(true), "seed {seed}");
        outcomes[usize::from(is_broken)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 300), "{outcomes:?}");
}

#[test]
fn balls_find_what_trying_every_location_finds() {
    for seed in 0..60 {
        let random = &mut Random::for_run(seed, 0);
        let coordinates: Vec<f64> = (0..600).map(|_| random.below(300) as f64 / 10.0).collect();
        let metric = [Metric::Euclidean, Metric::Manhattan, Metric::Squared][random.below(3)];
        let distances = match seed % 3 {
            0 => Distances::points(2, coordinates, metric),
            1 => Distances::grid(vec![15, 20], seed < 30, metric),
            _ => Distances::hierarchy(vec![3, 10, 10], vec![1.0, [0.5, 3.0][random.below(2)], 9.0]),
        };
        let anchors: Vec<usize> = (0..17 + random.below(60)).map(|_| random.below(300)).collect();
        let reach = (1 + random.below(4)) as f64;
        let nearest = |at| anchors.iter().map(|&it| distances.between(at, it)).fold(99.0, f64::min);
        let near = distances.keeping(Relation::Near(reach), &anchors).unwrap();
        let apart = distances.keeping(Relation::Apart(reach), &anchors).unwrap();
        assert!((0..300).filter(|&at| nearest(at) <= reach + 1e-9).eq(near), "seed {seed}");
        assert!((0..300).filter(|&at| nearest(at) >= reach - 1e-9).eq(apart), "seed {seed}");
    }
}

#[test]
fn a_misplaced_item_takes_its_best_fit_or_the_place_of_one_that_fits_elsewhere() {
    let sizes = [vec![4, 3, 2, 3], vec![0; ITEMS - 4]].concat();
    let builder = no_flows(4).sizes(sizes).capacities(vec![5, 5, 9, 9]);
    let problem = builder.confine(vec![0, 1], vec![0, 1]).build().unwrap();
    let today = [vec![2, 2, 0, 1], vec![3; ITEMS - 4]].concat();
    let repaired = problem.put_in_place(&today);
    assert_eq!(problem.breaches(&repaired).count(), 0);
    assert!(repaired.iter().zip(&today).filter(|(new, old)| new != old).count() <= 4);
    let roomy = [vec![2, 2, 0, 3], vec![3; ITEMS - 4]].concat();
    assert_eq!(problem.put_in_place(&roomy)[..4], [1, 0, 0, 3]);
}
