//! What is done before and after a search, given layouts that no search is needed to find.

use crate::model::Neighbourhood;
use crate::presolve::refute;
use crate::search::packing::tests::{Case, steps};
use crate::support::Stop;
use crate::{Distances, Error, Flows, Metric, Options, Outcome, Problem, solve};
use std::time::Duration;

/// The outcome of a search that finds only this layout.
fn finding(problem: &Problem, options: &Options, layout: &[usize]) -> Outcome {
    let polished = super::observe(problem, options, &mut |_| None, |search| {
        search.incumbents.suggest(layout);
        super::driver::polish(search, options.algorithm).unwrap();
        Ok(search.incumbents.take_outcome(crate::StopReason::Runs))
    });
    polished.unwrap()
}

#[test]
fn a_step_is_weighed_as_the_whole_layouts_are() {
    for case in Case::many(200) {
        let (instance, layouts) = (case.instance(), case.layouts());
        let Some(start) = layouts.last() else { continue };
        let mut layout = Neighbourhood::new(&case.problem, instance.changes);
        for step in steps(start, instance.locations) {
            layout.load(start.clone());
            let (allowed, delta) = (layout.allows(step), layout.weigh(step).delta);
            layout.apply(step);
            assert_eq!(allowed, case.problem.breaches(&layout.places).count() == 0);
            assert_eq!(delta, instance.objective(&layout.places) - instance.objective(start));
        }
    }
}

#[test]
fn only_what_is_impossible_is_refuted() {
    let mut refuted = 0;
    for case in Case::many(600) {
        let suspects: Vec<usize> = (0..case.problem.rules.len()).collect();
        if refute(
            &case.problem,
            case.instance().changes,
            &suspects,
            &Stop::default(),
            Duration::ZERO,
        )
        .is_some()
        {
            assert!(case.layouts().is_empty(), "{}", case.seed);
            refuted += 1;
        }
    }
    assert!(refuted > 50);
}

#[test]
fn a_conflict_holds_the_rules_that_take_part_and_no_others() {
    let hall = Distances::grid(vec![6, 8], false, Metric::Manhattan);
    let builder = Problem::from_parts(vec![1_i64; 1600].into(), hall).apart(2, 9, 3.0);
    let problem = builder.near(0, 1, 2.0).near(1, 2, 2.0).near(1, 8, 1.0).apart(0, 2, 5.0);
    let error = solve(&problem.build().unwrap(), &Options::default()).unwrap_err();
    let Error::Infeasible { proved: true, nearest, conflict } = error else { panic!("{error}") };
    assert_eq!((nearest.count(), conflict), (1, vec![1, 2, 4]));
}

/// Flows from each of the first `linked` items to the next, and back if `mutual`.
fn chain(items: usize, linked: usize, mutual: bool) -> Flows<i64> {
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for item in 0..items as u32 {
        let ends = [item.checked_sub(1).filter(|_| mutual), Some(item + 1)].into_iter().flatten();
        columns.extend(ends.filter(|&other| item.max(other) < linked as u32));
        starts.push(columns.len());
    }
    let values = vec![1; columns.len()];
    Flows::sparse(starts, columns, values)
}

#[test]
fn a_large_layout_is_turned_back_and_its_idle_items_go_home() {
    let (side, items) = (80, 6400);
    let cells = (0..items).flat_map(|at| [at / side, at % side].map(|along| along as i64));
    let shapes = [
        Distances::grid(vec![side; 2], false, Metric::Manhattan),
        Distances::grid(vec![side; 2], true, Metric::Manhattan),
        Distances::hierarchy(vec![side; 2], vec![1, 10]),
        Distances::points(2, cells.collect(), Metric::Manhattan),
    ];
    let snake = |at: usize| {
        if (at / side).is_multiple_of(2) { at } else { at / side * side + side - 1 - at % side }
    };
    let best: Vec<usize> = (0..items).map(snake).collect();
    let (mut today, mut found) = (best.clone(), best.clone());
    today.swap(10, 3000);
    found[6000..].rotate_left(7);
    found.iter_mut().for_each(|place| *place = items - 1 - *place);
    for (shape, mutual) in shapes.into_iter().zip([true, false, true, false]) {
        let problem = Problem::from_parts(chain(items, 6000, mutual), shape).build().unwrap();
        let options = Options { initial: Some(today.clone()), keep: Some(3), ..Options::default() };
        let outcome = finding(&problem, &options, &found);
        assert!(outcome.assignment == best);
        assert_eq!(outcome.alternatives.len(), 3);
        assert!(
            outcome.alternatives.iter().all(|(layout, cost)| problem.evaluate(layout) == *cost)
        );
    }
}
