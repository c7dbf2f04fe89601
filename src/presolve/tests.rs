//! Each reduction, and all in turn, against every layout of problems that are made to need them.

use super::{Fidelity, Pass, Reduction, Simplification, presolve, refute, simplify};
use crate::model::{Distances, Flows, Metric, Problem, Relation, Zones};
use crate::support::{Random, Stop};
use std::collections::BTreeSet;
use std::time::Duration;

const SEEDS: u64 = 2500;

/// `None` if its constraints clash at once.
fn twisted(seed: u64) -> Option<Problem> {
    let random = &mut Random::for_run(seed, 0);
    let mut below = |bound: usize| random.below(bound);
    let (items, locations) = (3 + below(2), 4 + below(2) * below(3));
    let [flow_floor, distance_floor] = [(); 2].map(|()| 20 * i64::from(below(3) == 0));
    let flow: Vec<i64> = (0..items * items).map(|_| flow_floor + below(5) as i64).collect();
    let (sites, width) = (2 + below(locations), locations);
    let apart: Vec<i64> = (0..sites * sites).map(|_| 1 + below(6) as i64).collect();
    let remote = below(2 * locations);
    let site = |at: usize| at * sites.min(width) / width;
    let entry = |at: usize| {
        let [from, to] = [at / width, at % width].map(site);
        let is_remote = at / width != at % width && [at / width, at % width].contains(&remote);
        distance_floor
            + 5 * i64::from(is_remote)
            + if from == to { 0 } else { apart[from * sites + to] }
    };
    let distance = match below(5) {
        0 if locations % 2 == 0 => {
            Distances::grid(vec![2, locations / 2], false, Metric::Manhattan)
        }
        1 if locations % 2 == 0 => {
            Distances::hierarchy(vec![locations / 2, 2], vec![below(2) as i64, 5])
        }
        _ => (0..width * width).map(entry).collect::<Vec<_>>().into(),
    };
    let mut parts = Problem::from_parts(Flows::from(flow), distance).maximize(below(4) == 0);
    let (unit, spread) = (1 + 9 * below(2), 2 + below(3));
    if below(3) > 0 {
        let capacity = |_| {
            (unit * if spread == 2 { 1 + usize::from(below(5) == 0) } else { below(spread) }
                + unit / 2) as u64
        };
        parts = parts.capacities((0..locations).map(capacity).collect());
        parts =
            parts.sizes((0..items).map(|_| (unit + usize::from(below(6) == 0)) as u64).collect());
    }
    if below(4) == 0 {
        parts = parts.linear(
            (0..items * locations)
                .map(|at| (at / locations * site(at % locations) + below(12) / 11) as i64)
                .collect(),
        );
    }
    if below(4) == 0 {
        let closed = below(2 * locations);
        parts = parts.allowed(
            (0..items * locations).map(|at| at % locations != closed && below(10) > 0).collect(),
        );
    }
    for _ in 0..below(5).saturating_sub(2) {
        parts = parts.fix(below(items), below(locations));
    }
    for _ in 0..below(6).saturating_sub(2) {
        let (first, span) = (below(items), [0.0, 0.0, 1.0, 3.0, 99.0][below(5)]);
        let second = (first + 1 + below(items - 1)) % items;
        parts = if below(3) > 0 {
            parts.near(first, second, span)
        } else {
            parts.apart(first, second, span)
        };
    }
    if below(4) == 0 {
        let sizes = (0..items).map(|_| below(4) as u64).collect();
        let least = (0..locations).map(|_| below(4) as u64).collect();
        parts =
            parts.limit_loads(sizes, least, (0..locations).map(|_| 2 + below(6) as u64).collect());
    }
    if below(3) == 0 {
        let width = 1 + below(3);
        let zones = Zones::new((0..locations).map(|at| at / width));
        let relation =
            [Relation::Same(zones.clone()), Relation::Different(zones), Relation::Apart(2.0)]
                [below(3)]
            .clone();
        let [first, second] = [2 + below(2), below(3)]
            .map(|count| (0..count).map(|_| below(items)).collect::<Vec<_>>());
        parts = if second.is_empty() {
            parts.among(first, relation)
        } else {
            parts.between(first, second, relation)
        };
    }
    parts.build().ok()
}

fn feasible_layouts(problem: &Problem) -> Vec<Vec<usize>> {
    let (items, locations) = (problem.items() as u32, problem.locations());
    let layout =
        |code: usize| (0..items).map(|item| code / locations.pow(item) % locations).collect();
    let layouts = (0..locations.pow(items)).map(layout);
    layouts.filter(|layout: &Vec<usize>| problem.breaches(layout).count() == 0).collect()
}

fn assert_means_the_same(problem: &Problem, reduction: &Reduction, seed: u64) {
    let about = format!("seed {seed}: {:?}", reduction.notes);
    let (originals, reduced) = (feasible_layouts(problem), feasible_layouts(&reduction.problem));
    let score =
        |problem: &Problem, layout: &[usize]| problem.score(problem.evaluate(layout)) as i64;
    let lifted: Vec<Vec<usize>> =
        reduced.iter().map(|it| reduction.lift(it).into_owned()).collect();
    assert!(lifted.iter().all(|layout| problem.breaches(layout).count() == 0), "{about}");
    let offset =
        |(own, lifted): (&Vec<_>, &Vec<_>)| score(problem, lifted) - score(&reduction.problem, own);
    assert!(reduced.iter().zip(&lifted).map(offset).collect::<BTreeSet<_>>().len() <= 1, "{about}");
    let scores = |layouts: &[Vec<usize>]| -> BTreeSet<i64> {
        layouts.iter().map(|layout| score(problem, layout)).collect()
    };
    assert_eq!(scores(&lifted).first(), scores(&originals).first(), "{about}");
    assert_ne!(reduction.fidelity, Fidelity::Approximate, "{about}");
    if reduction.fidelity == Fidelity::Identical {
        assert_eq!(lifted.len(), originals.len(), "{about}");
        assert_eq!(BTreeSet::from_iter(&lifted), BTreeSet::from_iter(&originals), "{about}");
    }
    let loses_layouts = reduction.notes.iter().any(|note| note.contains("far from all"));
    for original in originals.iter().filter(|_| !loses_layouts) {
        let start = reduction.project(original);
        assert_eq!(reduction.problem.breaches(&start).count(), 0, "{about}");
        assert_eq!(score(problem, &reduction.lift(&start)), score(problem, original), "{about}");
    }
    for crowded in 0..problem.locations() {
        let start = reduction.project(&vec![crowded; problem.items()]);
        assert!(reduction.problem.cost(&start).is_ok(), "{about}");
    }
}

fn problems() -> impl Iterator<Item = (u64, Problem)> {
    (0..SEEDS).filter_map(|seed| Some((seed, twisted(seed)?)))
}

#[test]
fn each_reduction_keeps_the_feasible_layouts_and_their_costs() {
    for pass in Pass::ALL {
        let mut applied = 0;
        for (seed, problem) in problems() {
            if let Some(reduction) = pass.apply(&problem, &Stop::default()) {
                assert_means_the_same(&problem, &reduction, seed);
                applied += 1;
            }
        }
        assert!(applied >= 10, "{pass:?} was tried on only {applied} problems");
    }
}

#[test]
fn reductions_in_a_row_do_so_too() {
    let mut chains = 0;
    for (seed, problem) in problems() {
        if let Some(reduction) = presolve(&problem, false, &Stop::default()) {
            assert_means_the_same(&problem, &reduction, seed);
            chains += usize::from(reduction.notes.len() > 1);
        }
    }
    assert!(chains >= 50, "{chains}");
}

#[test]
fn where_moves_are_paid_for_layouts_keep_their_numbers_and_costs() {
    for (seed, problem) in problems() {
        let Some(reduction) = presolve(&problem, true, &Stop::default()) else { continue };
        let layouts = feasible_layouts(&problem);
        assert!(reduction.keeps_changes(), "seed {seed}");
        assert_eq!(feasible_layouts(&reduction.problem), layouts, "seed {seed}");
        assert!(layouts.iter().all(|it| reduction.problem.evaluate(it) == problem.evaluate(it)));
    }
}

#[test]
fn a_copy_without_side_costs_admits_every_layout_and_claims_nothing() {
    for (seed, problem) in problems().filter(|(_, problem)| problem.room.is_none()) {
        let copy =
            simplify(&problem, Simplification::WithoutSideCosts, None, &Stop::default()).unwrap();
        let is_admitted = |layout: &Vec<usize>| copy.problem.breaches(layout).count() == 0;
        assert!(feasible_layouts(&problem).iter().all(is_admitted), "seed {seed}");
        assert_eq!(copy.fidelity, Fidelity::Approximate);
    }
}

#[test]
fn only_problems_with_no_layout_are_refuted() {
    let mut refuted = 0;
    for (seed, problem) in problems() {
        let suspects: Vec<usize> = (0..problem.rules.len()).collect();
        if refute(&problem, None, &suspects, &Stop::default(), Duration::ZERO).is_some() {
            assert!(feasible_layouts(&problem).is_empty(), "seed {seed}");
            refuted += 1;
        }
    }
    assert!(refuted >= 50, "{refuted}");
}
