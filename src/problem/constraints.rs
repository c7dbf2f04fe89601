//! Capacities and rules about pairs, and what an assignment breaks.

use super::Problem;
use super::mask::Mask;
use crate::error::{Error, refuse};
use crate::kernel::Index;

/// Sizes and capacities. All the sizes together fit 63 bits, and no capacity is above their sum.
#[derive(Clone, Debug)]
pub struct Room {
    pub sizes: Vec<u64>,
    pub capacities: Vec<u64>,
}

impl Room {
    /// `None` if each location holds exactly one item.
    pub(super) fn checked(
        sizes: Option<Vec<u64>>,
        capacities: Option<Vec<u64>>,
        items: usize,
        locations: usize,
    ) -> Result<Option<Self>, Error> {
        if sizes.iter().chain(&capacities).flatten().all(|&amount| amount == 1)
            && sizes.as_ref().is_none_or(|sizes| sizes.len() == items)
            && capacities.as_ref().is_none_or(|capacities| capacities.len() == locations)
        {
            return Ok(None);
        }
        let sizes = sizes.unwrap_or_else(|| vec![1; items]);
        let mut capacities = capacities.unwrap_or_else(|| vec![1; locations]);
        if (sizes.len(), capacities.len()) != (items, locations) {
            refuse!(
                "there are {} sizes for {items} items, and {} capacities for {locations} locations",
                sizes.len(),
                capacities.len()
            );
        }
        let sum = |amounts: &[u64]| amounts.iter().map(|&amount| u128::from(amount)).sum::<u128>();
        let (needed, offered) = (sum(&sizes), sum(&capacities));
        if needed > i64::MAX as u128 {
            refuse!("the sizes add up to {needed}, which leaves 64 bits");
        }
        if needed > offered {
            refuse!("the sizes add up to {needed}, but the capacities only to {offered}");
        }
        capacities.iter_mut().for_each(|capacity| *capacity = (needed as u64).min(*capacity));
        Ok(Some(Self { sizes, capacities }))
    }
}

/// Two items are at most `distance` apart if `near`, and otherwise at least that, in both directions.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub first: usize,
    pub second: usize,
    pub near: bool,
    pub distance: f64,
}

impl Rule {
    pub(super) fn check(&self, items: usize) -> Result<(), Error> {
        let Self { first, second, distance, .. } = *self;
        if first == second || first.max(second) >= items {
            refuse!("a rule needs two of the {items} items, not {first} and {second}");
        }
        if !distance.is_finite() {
            refuse!("the rule on items {first} and {second} has a distance of {distance}");
        }
        Ok(())
    }

    /// How far beyond the rule's distance two locations are; zero if they keep it.
    pub fn excess(&self, problem: &Problem, from: usize, to: usize) -> f64 {
        self.beyond(problem.distance(from, to), problem.distance(to, from))
    }

    /// As `excess`, given the distance each way.
    #[inline]
    pub fn beyond(&self, there: f64, back: f64) -> f64 {
        let excess = match self.near {
            true => there.max(back) - self.distance,
            false => self.distance - there.min(back),
        };
        excess.max(0.0)
    }
}

/// The constraints that an assignment breaks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breaches {
    /// The `near` and `apart` rules, numbered in the order in which they were added.
    pub rules: Vec<usize>,
    /// The locations that hold more than they can.
    pub locations: Vec<usize>,
    /// The items that are not where they are fixed, or are where they are not allowed.
    pub items: Vec<usize>,
}

impl Breaches {
    /// How many constraints are broken.
    pub fn count(&self) -> usize {
        self.rules.len() + self.locations.len() + self.items.len()
    }

    /// Orders layouts by how near they come: it is the rules that should give way first.
    pub(crate) fn gravity(&self) -> impl Ord + '_ {
        (self.items.len(), self.locations.len(), self.rules.len(), &self.rules, &self.locations)
    }
}

impl Problem {
    pub(crate) fn size(&self, item: usize) -> u64 {
        self.room.as_ref().map_or(1, |room| room.sizes[item])
    }

    pub(crate) fn capacity(&self, location: usize) -> u64 {
        self.room.as_ref().map_or(1, |room| room.capacities[location])
    }

    /// Each location's capacity less what is fixed there.
    pub(crate) fn room_left(&self) -> Vec<u64> {
        let mut room: Vec<u64> = (0..self.locations).map(|at| self.capacity(at)).collect();
        for (item, place) in self.fixed.iter().enumerate() {
            place.iter().for_each(|&at| room[at] = room[at].saturating_sub(self.size(item)));
        }
        room
    }

    pub(crate) fn breaches(&self, assignment: &[usize]) -> Breaches {
        let mut loads = vec![0; self.locations];
        assignment.iter().enumerate().for_each(|(item, &place)| loads[place] += self.size(item));
        let broken = |&number: &usize| {
            let rule = &self.rules[number];
            rule.excess(self, assignment[rule.first], assignment[rule.second]) > 0.0
        };
        Breaches {
            rules: (0..self.rules.len()).filter(broken).collect(),
            locations: (0..self.locations).filter(|&at| loads[at] > self.capacity(at)).collect(),
            items: (0..self.items).filter(|&item| !self.allows(item, assignment[item])).collect(),
        }
    }

    /// The share of the size of its terms by which rounding can move a sum over all items.
    pub(crate) fn rounding(&self) -> f64 {
        f64::EPSILON * (256 + self.items) as f64
    }

    /// Moves few items, so that each is where `fixed` and `allowed` let it be. Shared locations
    /// can end up too full, and rules broken.
    pub(crate) fn put_in_place(&self, assignment: &[usize]) -> Vec<usize> {
        if self.room.is_none() && self.allowed.is_some() {
            let mut places: Vec<Index> = assignment.iter().map(|&place| place as Index).collect();
            let mask = Mask::new(self.items, self.locations, |item, at| self.allows(item, at));
            mask.repair(&mut places).expect("a problem is built only if its masks can be met");
            return places.into_iter().map(usize::from).collect();
        }
        let mut places = assignment.to_vec();
        let mut occupants = vec![None; self.locations];
        places.iter().enumerate().for_each(|(item, &place)| occupants[place] = Some(item));
        for item in 0..self.items {
            if self.allows(item, places[item]) {
                continue;
            }
            let (from, to) = (places[item], self.witness[item]);
            places[item] = to;
            if self.room.is_none() {
                occupants.swap(from, to);
                occupants[from].into_iter().for_each(|displaced| places[displaced] = from);
            }
        }
        places
    }

    /// Puts the fixed items in place, and each other in the next allowed location that has room for
    /// it. Where none has, it overfills one.
    pub(super) fn first_fit(&self) -> Result<Vec<usize>, Error> {
        let mut loads = vec![0; self.locations];
        let mut order: Vec<usize> = (0..self.items).collect();
        order.sort_by_key(|&item| (self.fixed[item].is_none(), u64::MAX - self.size(item)));
        let (mut places, mut next) = (vec![0; self.items], 0);
        // Bounds the search for gaps, which could take items x locations steps.
        let mut patience = 50_000_000_usize;
        for item in order {
            let around = (next..self.locations).chain(0..next).filter(|&at| self.allows(item, at));
            let fits = |&at: &usize| {
                patience = patience.saturating_sub(1);
                patience == 0 || loads[at] + self.size(item) <= self.capacity(at)
            };
            let place = match self.fixed[item] {
                Some(place) => Some(place).filter(|&place| self.allows(item, place)),
                None => around.clone().find(fits).or_else(|| around.clone().next()),
            };
            let Some(place) = place else {
                return Err(Error::Conflict { items: vec![item], locations: Vec::new() });
            };
            loads[place] += self.size(item);
            (places[item], next) = (place, place);
            if self.fixed[item].is_some() && loads[place] > self.capacity(place) {
                let items = (0..self.items).filter(|&item| self.fixed[item] == Some(place));
                return Err(Error::Conflict { items: items.collect(), locations: vec![place] });
            }
        }
        Ok(places)
    }
}
