//! Limits on a location's load beyond its capacity: further resources, and least loads.

use super::changes::Move;
use super::{Error, Problem, refuse};

/// At each location that holds any item, the sizes add up to at least `least` and at most `most`.
#[derive(Clone, Debug)]
pub struct Limit {
    /// They add up within 63 bits.
    pub sizes: Vec<u64>,
    pub least: Vec<u64>,
    pub most: Vec<u64>,
}

impl Limit {
    pub(super) fn check(&self, items: usize, locations: usize) -> Result<(), Error> {
        if [self.sizes.len(), self.least.len(), self.most.len()] != [items, locations, locations] {
            refuse!("a limit on loads needs {items} sizes, and {locations} least and most loads");
        }
        let total: u128 = self.sizes.iter().map(|&size| u128::from(size)).sum();
        if total > i64::MAX as u128 {
            refuse!("the sizes add up to {total}, which leaves 64 bits");
        }
        Ok(())
    }

    /// How much would have to come or go for a location that is in use to keep the limit.
    #[inline]
    pub fn miss(&self, location: usize, load: u64) -> u64 {
        if load < self.least[location] {
            (self.least[location] - load).min(load.max(1))
        } else {
            load.saturating_sub(self.most[location])
        }
    }

    /// The limit on new locations, each of which is like the old one that `models` gives it.
    pub fn at_locations(self, models: &[usize]) -> Self {
        let [least, most] =
            [self.least, self.most].map(|all| models.iter().map(|&old| all[old]).collect());
        Self { sizes: self.sizes, least, most }
    }
}

/// What the locations hold, by each of a problem's limits. It is empty if there are none.
#[derive(Clone)]
pub struct Loads<'a> {
    limits: &'a [Limit],
    /// How many items each location holds.
    held: Vec<usize>,
    loads: Vec<Vec<u64>>,
}

impl<'a> Loads<'a> {
    /// Given each item that is placed, with its location.
    pub fn new(problem: &'a Problem, placed: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let limits = &problem.limits[..];
        let width = if limits.is_empty() { 0 } else { problem.locations() };
        let mut loads =
            Self { limits, held: vec![0; width], loads: vec![vec![0; width]; limits.len()] };
        for (item, location) in placed.into_iter().take_while(|_| width > 0) {
            loads.add(item, location);
        }
        loads
    }

    #[inline]
    pub fn add(&mut self, item: usize, location: usize) {
        if let Some(held) = self.held.get_mut(location) {
            *held += 1;
        }
        for (limit, loads) in self.limits.iter().zip(&mut self.loads) {
            loads[location] += limit.sizes[item];
        }
    }

    #[inline]
    pub fn remove(&mut self, item: usize, location: usize) {
        if let Some(held) = self.held.get_mut(location) {
            *held -= 1;
        }
        for (limit, loads) in self.limits.iter().zip(&mut self.loads) {
            loads[location] -= limit.sizes[item];
        }
    }

    #[inline]
    pub fn apply(&mut self, step: Move) {
        for (item, from, to) in step.movers() {
            self.remove(item, from);
            self.add(item, to);
        }
    }

    /// `None` if the location is not in use.
    pub fn load(&self, limit: usize, location: usize) -> Option<u64> {
        (self.held[location] > 0).then(|| self.loads[limit][location])
    }

    /// See [`Limit::miss`].
    #[inline]
    pub fn miss(&self, limit: usize, location: usize) -> u64 {
        self.load(limit, location).map_or(0, |load| self.limits[limit].miss(location, load))
    }

    /// Whether a location keeps every limit.
    pub fn are_kept_at(&self, location: usize) -> bool {
        (0..self.limits.len()).all(|limit| self.miss(limit, location) == 0)
    }

    /// Whether an item would take no load at a location above its most.
    pub fn has_room(&self, item: usize, location: usize) -> bool {
        let mut each = self.limits.iter().zip(&self.loads);
        each.all(|(limit, loads)| loads[location] + limit.sizes[item] <= limit.most[location])
    }

    /// Whether a step would leave a load at one of its locations above its most.
    #[inline]
    pub fn overfills(&self, Move { item, from, to, partner }: Move) -> bool {
        self.limits.iter().zip(&self.loads).any(|(Limit { sizes, most, .. }, loads)| {
            let (out, back) = (sizes[item], partner.map_or(0, |partner| sizes[partner]));
            loads[from] - out + back > most[from] || loads[to] - back + out > most[to]
        })
    }

    /// What the locations in use still need to reach a limit's least loads.
    pub fn shortfall(&self, limit: usize) -> u64 {
        let lack =
            |at: usize| Some(self.limits[limit].least[at].saturating_sub(self.load(limit, at)?));
        (0..self.held.len()).filter_map(lack).fold(0, u64::saturating_add)
    }

    /// Visits each limit at both of a step's locations, with its miss before the step and after.
    #[inline]
    pub fn for_each_miss(&self, step: Move, mut visit: impl FnMut(usize, usize, u64, u64)) {
        for (number, (limit, loads)) in self.limits.iter().zip(&self.loads).enumerate() {
            let (out, back) = (limit.sizes[step.item], step.partner.map(|it| limit.sizes[it]));
            let is_emptied = back.is_none() && self.held[step.from] == 1;
            let back = back.unwrap_or(0);
            let left =
                if is_emptied { 0 } else { limit.miss(step.from, loads[step.from] - out + back) };
            visit(number, step.from, self.miss(number, step.from), left);
            let joined = limit.miss(step.to, loads[step.to] - back + out);
            visit(number, step.to, self.miss(number, step.to), joined);
        }
    }
}
