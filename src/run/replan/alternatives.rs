//! Adds to the board's list the best layouts that are one step from those on it.

use super::effort::Effort;
use super::neighbourhood::{Neighbourhood, for_each_flow};
use crate::kernel::Stopped;
use crate::packing::Step;
use crate::random::Random;
use crate::run::board::Board;
use std::collections::HashSet;

/// About the effort that goes into weighing one layout's steps.
const SURVEY: usize = 20_000_000;

pub fn explore(board: &Board, layout: &mut Neighbourhood) -> Result<(), Stopped> {
    let mut random = Random::for_run(board.options.seed, u64::MAX / 2);
    // A full list is owed; a better one is only worth so much.
    let mut filling = Effort::new(board, usize::MAX, 0, 0.2);
    let mut bettering = Effort::new(board, 8 * SURVEY, 4, 0.05);
    let mut spend = |units| match board.listed() < board.settings.keep {
        true => filling.spend(units),
        false => bettering.spend(units),
    };
    let sweep = Effort::new(board, 0, 0, 0.0).sweep;
    let mut explored = HashSet::new();
    while let Some((serial, places)) = board.find(&|serial| !explored.contains(&serial)) {
        explored.insert(serial);
        spend(sweep)?;
        let problem = board.problem;
        let toll = board.changes.map_or(0.0, |changes| changes.toll(&places));
        let objective = problem.score(problem.evaluate(&places)) + toll;
        let spare = board.changes.map_or(usize::MAX, |it| it.limit - it.count(&places));
        layout.load(places);
        let affordable = SURVEY / (64 + 4 * sweep / problem.items().max(1));
        let mut weighed = Vec::new();
        for step in steps(layout, affordable.max(256), &mut random) {
            let moves = board.changes.map_or(0, |changes| changes.added_by(step));
            if moves.max(0).unsigned_abs() <= spare && layout.allows(step) {
                let change = layout.weigh(step);
                spend(64 + 4 * change.work)?;
                weighed.extend(change.differs.then_some((change.rise - change.slack, step)));
            }
        }
        weighed.sort_by(|one, other| one.0.total_cmp(&other.0));
        // Of many equally good steps, some are enough.
        for (rise, step) in weighed.into_iter().take(board.settings.keep.saturating_mul(8)) {
            if objective + rise > board.bar() {
                break;
            }
            spend(256 + 3 * sweep)?;
            layout.apply(step);
            board.suggest(&layout.places);
            layout.apply(Step { from: step.to, to: step.from, ..step });
        }
    }
    Ok(())
}

/// Every move and swap or, if they are more than `most`, a sample that follows the flows.
fn steps(layout: &Neighbourhood, most: usize, random: &mut Random) -> Vec<Step> {
    let (places, items, locations) =
        (&layout.places, layout.places.len(), layout.problem.locations());
    let shift = |item: usize, to| Step { item, from: places[item], to, partner: None };
    let swap = |item, other: usize| Step { partner: Some(other), ..shift(item, places[other]) };
    let mut steps = Vec::new();
    if items * (items / 2 + locations) <= most {
        for item in 0..items {
            steps.extend((0..item).map(|other| swap(item, other)));
            steps.extend((0..locations).map(|to| shift(item, to)));
        }
    }
    for _ in 0..if steps.is_empty() && items > 0 { most / 3 } else { 0 } {
        let item = random.below(items);
        let (mut partner, mut seen) = (item, 0);
        for_each_flow(layout.problem, item, &mut |other, _| {
            seen += 1;
            partner = if random.below(seen) == 0 { other } else { partner };
        });
        let to = if seen > 0 && random.below(2) == 0 {
            places[partner]
        } else {
            random.below(locations)
        };
        steps.extend([swap(item, partner), swap(item, random.below(items)), shift(item, to)]);
    }
    steps
}
