//! Adds to the list the best layouts that are one move or swap from those on it.

use crate::model::{Move, Neighbourhood};
use crate::polish::Polish;
use crate::support::{Random, Stopped};
use std::collections::HashSet;

/// About the nanoseconds that go into weighing one layout's moves.
const WEIGHING: usize = 20_000_000;

impl Polish<'_> {
    pub(super) fn add_alternatives(&self, layout: &mut Neighbourhood) -> Result<(), Stopped> {
        let mut random = Random::for_run(self.seed, u64::MAX / 2);
        // A full list is owed; a better one is only worth so much.
        let mut filling = self.budget(usize::MAX, 0, 0.2);
        let mut bettering = self.budget(8 * WEIGHING, 4, 0.05);
        let mut spend = |units| {
            if self.list.listed() < self.keep {
                filling.spend(units)
            } else {
                bettering.spend(units)
            }
        };
        let sweep = self.problem.sweep();
        let mut explored = HashSet::new();
        while let Some((serial, places)) = self.list.find(&|serial| !explored.contains(&serial)) {
            explored.insert(serial);
            spend(sweep)?;
            let problem = self.problem;
            let move_cost = self.changes.map_or(0.0, |changes| changes.move_cost(&places));
            let objective = problem.score(problem.evaluate(&places)) + move_cost;
            let spare = self.changes.map_or(usize::MAX, |it| it.limit - it.count(&places));
            layout.load(places);
            let affordable = WEIGHING / (64 + 4 * sweep / problem.items().max(1));
            let mut weighed = Vec::new();
            for step in steps(layout, affordable.max(256), &mut random) {
                let moves = self.changes.map_or(0, |changes| changes.added_by(step));
                if moves.max(0).unsigned_abs() <= spare && layout.allows(step) {
                    let change = layout.weigh(step);
                    spend(64 + 4 * change.work)?;
                    weighed.extend(change.differs.then_some((change.delta - change.slack, step)));
                }
            }
            weighed.sort_by(|one, other| one.0.total_cmp(&other.0));
            // Of many equally good steps, some are enough.
            for (delta, step) in weighed.into_iter().take(self.keep.saturating_mul(8)) {
                if objective + delta > self.list.bar() {
                    break;
                }
                spend(256 + 3 * sweep)?;
                layout.apply(step);
                self.list.offer(&layout.places);
                layout.apply(Move { from: step.to, to: step.from, ..step });
            }
        }
        Ok(())
    }
}

/// Every move and swap or, if they are more than `most`, a sample that follows the flows.
fn steps(layout: &Neighbourhood, most: usize, random: &mut Random) -> Vec<Move> {
    let (places, items, locations) =
        (&layout.places, layout.places.len(), layout.problem.locations());
    let shift = |item: usize, to| Move { item, from: places[item], to, partner: None };
    let swap = |item, other: usize| Move { partner: Some(other), ..shift(item, places[other]) };
    let mut steps = Vec::new();
    if items * (items / 2 + locations) <= most {
        for item in 0..items {
            steps.extend((0..item).map(|other| swap(item, other)));
            steps.extend((0..locations).map(|to| shift(item, to)));
        }
        return steps;
    }
    for _ in 0..most / 3 {
        let item = random.below(items);
        let (mut partner, mut seen) = (item, 0);
        layout.problem.for_each_flow(item, |other, _| {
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
