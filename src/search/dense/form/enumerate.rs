//! Tries every assignment that differs by more than the order of twins.
//!
//! It reads the problem's own matrices, since the engine's form rounds where floats differ greatly
//! in size, and a proof must not.

use super::free::Free;
use super::{Data, IndexMap, Problem};
use crate::kernel::{Index, Scalar};
use crate::support::{Stop, Stopped};

/// About as many multiply-adds as a few hundredths of a second allow.
const AFFORDABLE: f64 = 2e7;

impl IndexMap {
    /// Whether enumeration is quick, if only the first `flowing` items have flow.
    pub fn can_enumerate(&self, flowing: usize) -> bool {
        let size = self.size();
        let mut arrangements = 1.0;
        for item in 0..self.distinct {
            let twins = self.item_twins.members(item).iter();
            let earlier_twins = twins.filter(|&&twin| usize::from(twin) < item).count();
            arrangements *= (size - item) as f64 / (earlier_twins + 1) as f64;
        }
        let leaf = if self.trailing_twins_are_spare() {
            self.distinct + 1
        } else if flowing > self.distinct {
            (size - self.distinct) * size / 4
        } else {
            size
        };
        arrangements * (4 * leaf.max(self.distinct + 1)) as f64 <= AFFORDABLE
    }
}

/// Leaves in `best` an optimal assignment, or the best so far if stopped.
pub fn enumerate(
    problem: &Problem,
    index_map: &IndexMap,
    stop: &Stop,
    best: &mut [Index],
) -> Result<(), Stopped> {
    match &problem.data {
        _ if index_map.distinct == 0 => Ok(()),
        Data::Integer(terms) => search(&Free::new(problem, terms, stop)?, index_map, stop, best),
        Data::Float(terms) => search(&Free::new(problem, terms, stop)?, index_map, stop, best),
    }
}

fn search<T: Scalar>(
    free: &Free<T>,
    index_map: &IndexMap,
    stop: &Stop,
    best: &mut [Index],
) -> Result<(), Stopped> {
    let (places, taken) = (vec![0; index_map.size()], vec![false; index_map.size()]);
    let flowing = free.flow(index_map).summary(stop)?.occupied;
    Tree { free, index_map, stop, flowing, places, taken, best, best_cost: None }.extend(0, T::ZERO)
}

struct Tree<'a, T> {
    free: &'a Free<'a, T>,
    index_map: &'a IndexMap,
    stop: &'a Stop,
    flowing: usize,
    places: Vec<Index>,
    taken: Vec<bool>,
    best: &'a mut [Index],
    best_cost: Option<T>,
}

impl<T: Scalar> Tree<'_, T> {
    /// Puts `item` at `location` after the items before it; returns what that adds, if it may.
    fn place(&mut self, item: usize, location: usize) -> Option<T> {
        let (flow, distance) = (self.free.flow(self.index_map), self.free.distance(self.index_map));
        let mut cost = self.free.placement(self.index_map, item, location)?;
        let partners = if item < self.flowing { item } else { 0 };
        for other in 0..partners {
            let place = usize::from(self.places[other]);
            cost = cost.plus(flow.at(item, other).times(distance.at(location, place)));
            cost = cost.plus(flow.at(other, item).times(distance.at(place, location)));
        }
        self.places[item] = location as Index;
        Some(cost)
    }

    /// The trailing twins take what is left, in order.
    fn finish(&mut self, mut cost: T) -> Option<T> {
        let mut location = 0;
        for item in self.index_map.distinct..self.places.len() {
            location += self.taken[location..].iter().position(|taken| !taken)?;
            cost = cost.plus(self.place(item, location)?);
            location += 1;
        }
        Some(cost)
    }

    fn extend(&mut self, item: usize, cost: T) -> Result<(), Stopped> {
        if item == self.index_map.distinct {
            let maximize = self.free.problem.maximize;
            let spare = self.index_map.trailing_twins_are_spare();
            if let Some(cost) = if spare { Some(cost) } else { self.finish(cost) }
                && self
                    .best_cost
                    .is_none_or(|best| if maximize { cost > best } else { cost < best })
            {
                self.best_cost = if spare { self.finish(cost) } else { Some(cost) };
                self.best.copy_from_slice(&self.places);
            }
            return Ok(());
        }
        self.stop.check()?;
        // Twins are numbered in a row, and take their locations in ascending order.
        let follows_twin = item > 0 && self.index_map.item_twins.same(item - 1, item);
        let first = if follows_twin { usize::from(self.places[item - 1]) + 1 } else { 0 };
        for location in first..self.places.len() {
            if !self.taken[location]
                && let Some(added) = self.place(item, location)
            {
                self.taken[location] = true;
                self.extend(item + 1, cost.plus(added))?;
                self.taken[location] = false;
            }
        }
        Ok(())
    }
}
