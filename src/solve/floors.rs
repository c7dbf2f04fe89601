//! Searches for a floor plan. Every layout passes the model's checker before it is listed.

use super::runs::{Goal, drive};
use super::{Options, Outcome, Snapshot, StopReason};
use crate::model::{Cost, Error, Fault, Findings, FloorProblem, Rectangle, refuse};
use crate::search::floor;
use crate::support::lock;
use std::sync::Mutex;

/// Two layouts really differ if the distances between their rooms do by this share of their sum.
/// Those of a mirror image are the same.
const DIFFERENT: f64 = 0.12;

/// A finished search for a floor plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FloorOutcome {
    /// Layouts that really differ, each a rectangle for each room, with their costs. The first is best.
    pub layouts: Vec<(Vec<Rectangle>, f64)>,
    /// How the search went. Its assignments are empty.
    pub search: Outcome,
}

/// Searches for the layout of least cost, from `initial` if that is given. If it is valid, the
/// answer is no worse.
///
/// `observer` is as in [`solve_observed`](crate::solve_observed). Fails with [`Error::NoLayout`] if
/// no valid layout was found.
pub fn solve_floor(
    problem: &FloorProblem,
    initial: Option<&[Rectangle]>,
    options: &Options,
    observer: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<FloorOutcome, Error> {
    if options.initial.is_some() {
        refuse!("a floor's initial layout is rectangles, and not an option");
    }
    initial.map(|initial| problem.cost(initial)).transpose()?;
    let fewest: Mutex<Option<Vec<Fault>>> = Mutex::default();
    let evaluate = |layout: &[Rectangle]| {
        let faults = problem.faults(layout, FloorProblem::TOLERANCE).ok()?;
        if faults.is_empty() {
            return problem.cost(layout).ok().map(Cost::Float);
        }
        let mut fewest = lock(&fewest);
        if fewest.as_ref().is_none_or(|fewest| faults.len() < fewest.len()) {
            *fewest = Some(faults);
        }
        None
    };
    let are_alike = |first: &[Rectangle], second: &[Rectangle]| {
        let (mut difference, mut sum) = (0.0, 0.0);
        for (from, to) in (0..first.len()).flat_map(|to| (0..to).map(move |from| (from, to))) {
            let [a, b] =
                [first, second].map(|it| problem.distance(it[from].centre(), it[to].centre()));
            (difference, sum) = (difference + (a - b).abs(), sum + (a + b) / 2.0);
        }
        difference <= DIFFERENT * sum
    };
    let goal = Goal {
        maximize: false,
        magnitude: problem.magnitude(),
        evaluate: &evaluate,
        are_alike: &are_alike,
    };
    let found = drive(goal, (options, initial), observer, |list, runs, budget| {
        initial.map(|initial| list.offer(None, initial));
        floor::search(problem, runs, budget, list)
    })?;
    let Some((layouts, search)) = found else {
        return Err(Error::NoLayout { faults: lock(&fewest).take().unwrap_or_default() });
    };
    let turned = |(layout, cost): (Vec<Rectangle>, Cost)| match initial {
        Some(initial) => nearest_image(problem, layout, cost.to_f64(), initial),
        None => (layout, cost.to_f64()),
    };
    Ok(FloorOutcome { layouts: layouts.into_iter().map(turned).collect(), search })
}

/// Of a layout's mirror images that are valid and cost the same, the one that moves least area.
fn nearest_image(
    problem: &FloorProblem,
    layout: Vec<Rectangle>,
    cost: f64,
    initial: &[Rectangle],
) -> (Vec<Rectangle>, f64) {
    let bounds = problem.ground.bounds;
    let image = |axes: usize| -> Vec<Rectangle> {
        let mirrored = |&(mut it): &Rectangle| {
            for axis in (0..2).filter(|axis| axes >> axis & 1 == 1) {
                let both = bounds.low[axis] + bounds.high[axis];
                (it.low[axis], it.high[axis]) = (both - it.high[axis], both - it.low[axis]);
            }
            it
        };
        layout.iter().map(mirrored).collect()
    };
    let is_as_good = |layout: &Vec<Rectangle>| {
        problem.faults(layout, FloorProblem::TOLERANCE).is_ok_and(|faults| faults.is_empty())
            && problem.cost(layout).is_ok_and(|own| (own - cost).abs() <= 1e-12 * cost.abs())
    };
    let moved = |layout: &Vec<Rectangle>| {
        layout
            .iter()
            .zip(initial)
            .map(|(now, then)| now.area() * problem.distance(now.centre(), then.centre()))
            .sum::<f64>()
    };
    let nearest = (0..4).map(image).filter(is_as_good).min_by(|a, b| moved(a).total_cmp(&moved(b)));
    let layout = nearest.unwrap_or(layout);
    let cost = problem.cost(&layout).unwrap_or(cost);
    (layout, cost)
}
