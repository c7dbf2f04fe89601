//! Sends items back to where they began, wherever that costs nothing.

use crate::model::{Move, Neighbourhood};
use crate::support::{Budget, Stopped, scramble};

/// How many of the moved items at an item's initial location are looked at.
const SCANNED: usize = 256;

/// The items that have moved, by where they are.
struct MovedItems {
    starts: Vec<usize>,
    ends: Vec<usize>,
    items: Vec<usize>,
    slots: Vec<usize>,
}

impl MovedItems {
    fn new(places: &[usize], homes: &[usize], locations: usize) -> Self {
        let moved = || (0..places.len()).filter(|&item| places[item] != homes[item]);
        let mut starts = vec![0; locations + 1];
        moved().for_each(|item| starts[places[item] + 1] += 1);
        (0..locations).for_each(|at| starts[at + 1] += starts[at]);
        let (mut items, mut slots) = (vec![0; starts[locations]], vec![0; places.len()]);
        let mut ends = starts.clone();
        for item in moved() {
            (items[ends[places[item]]], slots[item]) = (item, ends[places[item]]);
            ends[places[item]] += 1;
        }
        Self { starts, ends, items, slots }
    }

    fn at(&self, location: usize) -> &[usize] {
        &self.items[self.starts[location]..self.ends[location]]
    }

    fn exchange(&mut self, one: usize, other: usize) {
        self.items.swap(self.slots[one], self.slots[other]);
        self.slots.swap(one, other);
    }

    fn remove(&mut self, item: usize, location: usize) {
        self.ends[location] -= 1;
        self.exchange(item, self.items[self.ends[location]]);
    }
}

/// Even if it runs out of budget, it leaves a layout that is no worse.
pub fn revert_free_moves(
    layout: &mut Neighbourhood,
    homes: &[usize],
    budget: &mut Budget,
) -> Result<(), Stopped> {
    let problem = layout.problem;
    let mut moved_items = MovedItems::new(&layout.places, homes, problem.locations());
    // In a crowd, only items that could be twins are tried.
    let crowd = if problem.fits_densely() { 32 } else { 2 };
    let look = |item| {
        let mut hash = problem.size(item);
        problem.for_each_flow(item, |_, flow| hash = hash.wrapping_add(scramble(flow.to_bits())));
        hash
    };
    let looks: Vec<u64> = (0..homes.len()).filter(|_| problem.room.is_some()).map(look).collect();
    loop {
        let mut settled = true;
        for (item, &to) in homes.iter().enumerate() {
            let (from, guests) = (layout.places[item], moved_items.at(to));
            if from == to {
                continue;
            }
            budget.spend(32 + guests.len().min(SCANNED))?;
            let alike = |&&guest: &&usize| guests.len() <= crowd || looks[guest] == looks[item];
            let partners = guests.iter().take(SCANNED).filter(alike).take(crowd).copied();
            let steps = [None].into_iter().chain(partners.map(Some));
            let mut chosen = None;
            for step in steps.map(|partner| Move { item, from, to, partner }) {
                if chosen.is_none() && layout.allows(step) {
                    let change = layout.weigh(step);
                    budget.spend(4 * change.work)?;
                    chosen = (change.delta <= change.slack).then_some(step);
                }
            }
            let Some(step) = chosen else { continue };
            layout.apply(step);
            settled = false;
            match step.partner {
                None => moved_items.remove(item, from),
                Some(partner) => {
                    moved_items.exchange(item, partner);
                    moved_items.remove(item, to);
                    if homes[partner] == from {
                        moved_items.remove(partner, from);
                    }
                }
            }
        }
        if settled {
            return Ok(());
        }
    }
}
