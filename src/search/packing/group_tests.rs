//! The quick ways with groups, sites and large sets, each beside going through all the pairs.

use super::Instance;
use super::field::{Field, Regions};
use super::state::State;
use super::tests::{broken_pairs, steps};
use crate::kernel::Kernel;
use crate::model::{Builder, Distances, Flows, Groups, Problem, Relation, Zones};
use crate::support::{Random, Stop};

const ITEMS: usize = 40;
const LOCATIONS: usize = 30;
const SITES: usize = 9;

/// One problem with its groups kept, and with their pairs listed.
fn both_forms(seed: u64) -> [Problem; 2] {
    let random = &mut Random::for_run(seed, 0);
    let mut numbers = |count, range| (0..count).map(|_| random.below(range)).collect::<Vec<_>>();
    let groups: Vec<_> =
        (0..25).map(|size| (numbers(size % 9, ITEMS), (size % 4) as f64)).collect();
    let drawn = numbers(SITES * SITES, 20);
    let mirror = |at: usize| {
        if seed.is_multiple_of(2) { at.min(at % SITES * SITES + at / SITES) } else { at }
    };
    let matrix = (0..SITES * SITES).map(|at| drawn[mirror(at)] as f64).collect();
    let distances = Distances::of_sites(matrix, &numbers(LOCATIONS, SITES)).unwrap();
    let (groups, depot) = (Groups::new(ITEMS, groups).unwrap(), (seed % 3 < 2).then_some(0));
    let zones = Zones::new(numbers(LOCATIONS, 4));
    let listed = Problem::from_groups(groups.clone(), distances.clone(), depot)
        .unwrap()
        .capacities(vec![3; LOCATIONS])
        .maximize(seed.is_multiple_of(5))
        .among(numbers(25, ITEMS), Relation::Same(zones.clone()))
        .among(numbers(25, ITEMS), Relation::Near(12.0))
        .between(numbers(25, ITEMS), numbers(25, ITEMS), Relation::Different(zones))
        .between(numbers(3, ITEMS), numbers(25, ITEMS), Relation::Apart(5.0));
    let mut kept = listed.clone();
    kept.terms.flow = Flows::of_groups(groups.into_flows(&distances, depot).0, None).into();
    [kept, listed].map(|builder: Builder<f64>| builder.build().unwrap())
}

fn any_layout(random: &mut Random) -> Vec<usize> {
    (0..ITEMS).map(|_| random.below(LOCATIONS)).collect()
}

#[test]
fn groups_that_are_kept_cost_what_their_pairs_do_at_every_step() {
    for seed in 0..30 {
        let ([kept, listed], random) = (both_forms(seed), &mut Random::for_run(seed, 1));
        assert!(kept.keeps_groups() && !listed.keeps_groups());
        let instance = Instance::new(&kept, None, &Stop::default()).unwrap();
        let mut state = State::new(&instance);
        state.load(&any_layout(random), &Stop::default()).unwrap();
        for _ in 0..40 {
            let step = random.draw(&mut steps(&state.places, LOCATIONS).collect::<Vec<_>>());
            state.apply(step, state.delta(step));
            let plain = listed.score(listed.evaluate(&state.places));
            assert!((state.objective - plain).abs() < 1e-8, "seed {seed}");
            assert!((instance.objective(&state.places) - plain).abs() < 1e-8, "seed {seed}");
        }
        for item in 0..ITEMS {
            let [own, plain] = [&kept, &listed].map(|problem| {
                let mut row = Vec::new();
                problem.for_each_flow(item, |other, flow| row.push((other, flow)));
                row
            });
            assert_eq!(own, plain, "seed {seed}");
        }
    }
}

#[test]
fn tallies_count_the_pairs_that_break_each_rule() {
    for seed in 0..30 {
        let ([problem, _], random) = (both_forms(seed), &mut Random::for_run(seed, 1));
        let instance = Instance::new(&problem, None, &Stop::default()).unwrap();
        let mut state = State::new(&instance);
        state.load(&any_layout(random), &Stop::default()).unwrap();
        for _ in 0..40 {
            let step = random.draw(&mut steps(&state.places, LOCATIONS).collect::<Vec<_>>());
            state.apply(step, state.delta(step));
            let tallied: Vec<usize> = state.tallies.broken.iter().map(|&it| it as usize).collect();
            assert_eq!(tallied, broken_pairs(&problem, &state.places), "seed {seed}");
        }
    }
}

#[test]
fn a_fresh_field_has_what_each_item_would_cost_at_each_site() {
    for (seed, kernel) in (0..30).zip(Kernel::available().collect::<Vec<_>>().into_iter().cycle()) {
        let ([problem, _], stop) = (both_forms(seed), Stop::default());
        let instance = Instance::new(&problem, None, &stop).unwrap();
        let (sites, places) = (&instance.sites, any_layout(&mut Random::for_run(seed, 1)));
        let sign = if problem.maximize { -1.0 } else { 1.0 };
        let regions =
            Regions::new(instance.links.memberships.unwrap(), sites, sign, &stop).unwrap();
        let mut field = Field::new(&regions, kernel);
        field
            .refresh(&places.iter().map(|&at| sites.of(at) as u32).collect::<Vec<_>>(), &stop)
            .unwrap();
        for (item, at) in (0..ITEMS * LOCATIONS).map(|cell| (cell / LOCATIONS, cell % LOCATIONS)) {
            let error = field.cost(item, sites.of(at)) - instance.pull(item, at, &places);
            assert!(error.abs() < 1e-3, "seed {seed}: {error}");
        }
    }
}
