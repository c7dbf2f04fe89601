//! Tries every assignment that differs by more than the order of twins.

use super::Walk;
use crate::kernel::{Index, Lanes, Scalar, Stopped, Total};
use crate::problem::Layout;
use crate::state::Context;

/// About as many multiply-adds as a few hundredths of a second allow.
const AFFORDABLE: f64 = 2e7;

/// Whether enumeration is quick, if only the first `flowing` items have flow.
pub fn is_affordable(layout: &Layout, flowing: usize) -> bool {
    let size = layout.size();
    let mut arrangements = 1.0;
    for item in 0..layout.distinct {
        let earlier_twins =
            layout.item_twins.members(item).iter().filter(|&&twin| usize::from(twin) < item);
        arrangements *= (size - item) as f64 / (earlier_twins.count() + 1) as f64;
    }
    let last_items = if flowing > layout.distinct { (size - layout.distinct) * size } else { size };
    layout.distinct == 0 || arrangements * last_items.max(size * 4) as f64 <= AFFORDABLE
}

pub fn find_optimum<L: Lanes>(walk: &mut Walk<L>) -> Result<(), Stopped> {
    let context = walk.state.context;
    let size = context.form.size;
    let mut tree = Tree {
        context,
        places: vec![0; size],
        taken: vec![false; size],
        best: walk.places,
        least: None,
    };
    tree.extend(0, Total::<L>::ZERO)
}

struct Tree<'a, L: Lanes> {
    context: &'a Context<'a, L>,
    places: Vec<Index>,
    taken: Vec<bool>,
    best: &'a mut [Index],
    least: Option<Total<L>>,
}

impl<L: Lanes> Tree<'_, L> {
    /// What `item` adds at `location`, given the items before it.
    fn added_cost(&self, item: usize, location: usize) -> Total<L> {
        let form = self.context.form;
        let mut cost = form.linear_at(item, location);
        for term in form.terms.iter().filter(|_| item < form.flowing) {
            let distances = term.distance.row(location).as_flattened();
            for (&flow, &place) in
                term.flow.row(item).as_flattened().iter().zip(&self.places[..item])
            {
                cost = cost.plus(L::widen(flow).times(L::widen(distances[usize::from(place)])));
            }
        }
        cost.total()
    }

    fn extend(&mut self, item: usize, mut cost: Total<L>) -> Result<(), Stopped> {
        let (layout, size) = (self.context.layout, self.places.len());
        if item == layout.distinct {
            for (item, location) in
                (item..).zip((0..size).filter(|&location| !self.taken[location]))
            {
                cost += self.added_cost(item, location);
                self.places[item] = location as Index;
            }
            if self.least.is_none_or(|least| cost < least) {
                self.least = Some(cost);
                self.best.copy_from_slice(&self.places);
            }
            return Ok(());
        }
        self.context.stop.check()?;
        // Twins are numbered in a row, and take their locations in ascending order.
        let follows_twin = item > 0 && layout.item_twins.same(item - 1, item);
        let first = if follows_twin { usize::from(self.places[item - 1]) + 1 } else { 0 };
        for location in first..size {
            if !self.taken[location] && layout.allows(item, location) {
                (self.places[item], self.taken[location]) = (location as Index, true);
                self.extend(item + 1, cost + self.added_cost(item, location))?;
                self.taken[location] = false;
            }
        }
        Ok(())
    }
}
