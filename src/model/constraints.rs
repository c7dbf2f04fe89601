//! The kinds of constraint, and what an assignment breaks of them.

use super::{Error, Limit, Loads, Mask, Placements, Problem, Room, Row, Rules, augment};
use crate::kernel::Index;

/// A kind of constraint that a problem has.
///
/// Whatever must know of every kind matches on [`Problem::constraints`] with no wildcard, so that
/// the compiler points it out when a kind is added.
#[derive(Clone, Copy)]
pub enum Constraint<'a> {
    /// See [`Problem::fixed_items`].
    Fixed,
    /// Whether each item may take each location.
    Allowed(&'a Placements<bool>),
    Room(&'a Room),
    Limits(&'a [Limit]),
    Rules(&'a Rules),
}

/// The constraints that an assignment breaks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breaches {
    /// The rules between items, numbered in the order in which they were added.
    pub rules: Vec<usize>,
    /// The locations that hold more than they can, or less than they must.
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
    /// The kinds of constraint that are in use.
    #[inline]
    pub(crate) fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> {
        // Every field is named, so that a new one cannot be overlooked.
        let Self {
            fixed: _,
            has_fixed,
            allowed,
            room,
            limits,
            rules,
            items: _,
            locations: _,
            data: _,
            affordable: _,
            maximize: _,
            magnitude: _,
            witness: _,
        } = self;
        let kinds = [
            has_fixed.then_some(Constraint::Fixed),
            allowed.as_ref().map(Constraint::Allowed),
            room.as_ref().map(Constraint::Room),
            (!limits.is_empty()).then_some(Constraint::Limits(limits)),
            (!rules.is_empty()).then_some(Constraint::Rules(rules)),
        ];
        kinds.into_iter().flatten()
    }

    /// The first constraint, in words, that is more than a mask on a permutation's placements.
    pub(crate) fn beyond_permutations(&self) -> Option<&'static str> {
        self.constraints().find_map(|constraint| match constraint {
            Constraint::Fixed | Constraint::Allowed(_) => None,
            Constraint::Room(_) => Some("capacities"),
            Constraint::Limits(_) => Some("least loads or several resources"),
            Constraint::Rules(rules) if rules.zonings().is_empty() => Some("near and apart rules"),
            Constraint::Rules(_) => Some("same and different rules"),
        })
    }

    /// Each fixed item, with its location.
    pub(crate) fn fixed_items(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.fixed.iter().enumerate().filter_map(|(item, &location)| Some((item, location?)))
    }

    /// What a layout breaks. It may put several items at a location even where only one fits.
    pub(crate) fn breaches(&self, assignment: &[usize]) -> Breaches {
        let mut breaches = Breaches::default();
        let spare = self.spare_room(assignment.iter().copied().enumerate());
        breaches.locations.extend((0..self.locations).filter(|&location| spare[location] < 0));
        for constraint in self.constraints() {
            match constraint {
                Constraint::Fixed | Constraint::Allowed(_) => {
                    let misplaced = |&item: &usize| !self.allows(item, assignment[item]);
                    breaches.items = (0..self.items).filter(misplaced).collect();
                }
                // Locations that hold one item can be too full as well, so that is checked above.
                Constraint::Room(_) => {}
                Constraint::Limits(_) => {
                    let loads = Loads::new(self, assignment.iter().copied().enumerate());
                    let is_broken = |&at: &usize| spare[at] < 0 || !loads.are_kept_at(at);
                    breaches.locations = (0..self.locations).filter(is_broken).collect();
                }
                Constraint::Rules(rules) => {
                    let broken = |&number: &usize| {
                        rules[number].broken_pair(self, |item| assignment[item]).is_some()
                    };
                    breaches.rules = (0..rules.len()).filter(broken).collect();
                }
            }
        }
        breaches
    }

    /// Each item's allowed location with the best linear cost, which is its present one if that is
    /// as good as any, or if the problem is too large to try them all.
    pub(crate) fn favourite_locations(&self, assignment: &[usize]) -> Vec<usize> {
        if !self.has_linear() && self.allowed.is_none() || !self.fits_densely() {
            return assignment.to_vec();
        }
        let favourite = |item: usize| {
            let allowed = [assignment[item]]
                .into_iter()
                .chain(0..self.locations)
                .filter(|&at| self.allows(item, at));
            let cheapest = allowed.min_by(|&one, &other| {
                self.linear_score(item, one).total_cmp(&self.linear_score(item, other))
            });
            cheapest.unwrap_or(assignment[item])
        };
        (0..self.items).map(favourite).collect()
    }

    /// The share of the size of its terms by which rounding can move a sum over all items.
    pub(crate) fn rounding(&self) -> f64 {
        f64::EPSILON * (256 + self.items) as f64
    }

    /// Moves few items, so that each is where `fixed` and `allowed` let it be. Shared locations
    /// can end up too full, and rules broken.
    pub(crate) fn put_in_place(&self, assignment: &[usize]) -> Vec<usize> {
        if assignment.iter().enumerate().all(|(item, &location)| self.allows(item, location)) {
            return assignment.to_vec();
        }
        let mut places = assignment.to_vec();
        if self.room.is_none() && self.allowed.is_some() {
            self.match_within_masks(&mut places)
                .expect("a problem is built only if its masks can be met");
            return places;
        }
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
                if let Some(displaced) = occupants[from] {
                    places[displaced] = from;
                }
            }
        }
        places
    }

    /// Makes a layout that has each item at a location of its own heed `allowed` as well. In a
    /// problem that is not large, it also puts the fixed items in place.
    pub(super) fn match_within_masks(&self, places: &mut [usize]) -> Result<(), Error> {
        if !self.fits_densely() {
            return self
                .allowed
                .as_ref()
                .map_or(Ok(()), |mask| augment::repair(self, mask, places));
        }
        if self.allowed.is_some() || self.has_fixed {
            let mut short: Vec<Index> = places.iter().map(|&place| place as Index).collect();
            Mask::new(self.items, self.locations, |item, at| self.allows(item, at))
                .repair(&mut short)?;
            places.iter_mut().zip(short).for_each(|(place, short)| *place = short.into());
        }
        Ok(())
    }

    /// Puts the fixed items in place, and each other in the next allowed location that has room for
    /// it. Where none has, it overfills one.
    pub(super) fn first_fit(&self) -> Result<Vec<usize>, Error> {
        let mut loads = vec![0; self.locations];
        let everywhere = Placements::uniform(self.items, self.locations, true);
        let mask = self.allowed.as_ref().unwrap_or(&everywhere);
        let choices = mask.for_each_item(Row::count);
        let mut order: Vec<usize> = (0..self.items).collect();
        order.sort_by_key(|&item| {
            (self.fixed[item].is_none(), u64::MAX - self.size(item), choices[item])
        });
        let (mut places, mut latest) = (vec![0; self.items], vec![0; mask.rows().len()]);
        // Bounds the search for gaps, which could take items x locations steps.
        let mut patience = 50_000_000_usize;
        for item in order {
            let (row, latest) = (mask.row(item), &mut latest[mask.row_number(item)]);
            let first = *latest;
            let around = row.open_from(first).chain(row.open_from(0).take_while(|&at| at < first));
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
            (places[item], *latest) = (place, place);
            if self.fixed[item].is_some() && loads[place] > self.capacity(place) {
                let items = (0..self.items).filter(|&item| self.fixed[item] == Some(place));
                return Err(Error::Conflict { items: items.collect(), locations: vec![place] });
            }
        }
        Ok(places)
    }
}
