//! Layouts that heed the masks, made without regard to cost: a first one, and one near a given one.

use super::{Error, Loads, Mask, Pattern, Placements, Problem, Row, augment};
use crate::kernel::Index;

/// Bounds a search for room, which could take items x locations steps.
const PATIENCE: usize = 50_000_000;

/// What is placed so far, and the room that it leaves.
struct Packed<'a> {
    problem: &'a Problem,
    room: Vec<i64>,
    loads: Loads<'a>,
}

impl<'a> Packed<'a> {
    fn new(problem: &'a Problem, placed: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        Self {
            problem,
            room: problem.spare_room(placed.clone()),
            loads: Loads::new(problem, placed),
        }
    }

    fn fits(&self, item: usize, at: usize) -> bool {
        self.room[at] >= self.problem.size(item) as i64 && self.loads.has_room(item, at)
    }

    fn add(&mut self, item: usize, at: usize) {
        self.room[at] -= self.problem.size(item) as i64;
        self.loads.add(item, at);
    }

    fn remove(&mut self, item: usize, at: usize) {
        self.room[at] += self.problem.size(item) as i64;
        self.loads.remove(item, at);
    }

    /// The allowed location that an item leaves the least room in. The search starts at `first`.
    fn best_fit(&self, item: usize, first: usize, patience: &mut usize) -> Option<usize> {
        let (problem, mut best) = (self.problem, None);
        for at in (first..problem.locations).chain(0..first).take(*patience) {
            *patience -= 1;
            let is_tighter = best.is_none_or(|best: usize| self.room[at] < self.room[best]);
            if is_tighter && self.fits(item, at) && problem.allows(item, at) {
                best = Some(at);
                if self.room[at] == problem.size(item) as i64 {
                    break;
                }
            }
        }
        best
    }
}

impl Problem {
    /// Moves few items, so that each is where `fixed` and `allowed` let it be. Shared locations
    /// can end up too full, and rules broken.
    pub(crate) fn put_in_place(&self, assignment: &[usize]) -> Vec<usize> {
        let mut places = assignment.to_vec();
        let is_misplaced = |&item: &usize| !self.allows(item, assignment[item]);
        let misplaced: Vec<usize> = (0..self.items).filter(is_misplaced).collect();
        if misplaced.is_empty() {
            return places;
        }
        if self.room.is_some() {
            self.repack(&mut places, misplaced);
        } else if self.allowed.is_some() {
            self.match_within_masks(&mut places)
                .expect("a problem is built only if its masks can be met");
        } else {
            let mut occupants = vec![None; self.locations];
            places.iter().enumerate().for_each(|(item, &place)| occupants[place] = Some(item));
            for (item, to) in self.fixed_items() {
                let from = std::mem::replace(&mut places[item], to);
                occupants.swap(from, to);
                if let Some(displaced) = occupants[from] {
                    places[displaced] = from;
                }
            }
        }
        places
    }

    /// Gives each misplaced item its best fit, large ones first. One that fits nowhere takes the
    /// place of an item that does, so that a tight limit on moves can be kept.
    fn repack(&self, places: &mut [usize], mut misplaced: Vec<usize>) {
        let staying =
            places.iter().copied().enumerate().filter(|&(item, at)| self.allows(item, at));
        let mut packed = Packed::new(self, staying.clone());
        let residents = Pattern::inverse(self.locations, || {
            staying.clone().map(|(item, at)| (at, item as u32))
        });
        misplaced.sort_by_key(|&item| (self.fixed[item].is_none(), u64::MAX - self.size(item)));
        let (mut patience, mut latest) = (PATIENCE, 0);
        for item in misplaced {
            let found = self.fixed[item].or_else(|| packed.best_fit(item, latest, &mut patience));
            let mut make_way = |at: usize| {
                patience = patience.saturating_sub(1);
                residents.row(at).iter().map(|&other| other as usize).any(|other| {
                    if places[other] != at || self.fixed[other].is_some() || patience == 0 {
                        return false;
                    }
                    packed.remove(other, at);
                    let makes_room = packed.fits(item, at);
                    packed.add(item, at);
                    let refuge =
                        makes_room.then(|| packed.best_fit(other, at, &mut patience)).flatten();
                    packed.remove(item, at);
                    places[other] = refuge.unwrap_or(at);
                    packed.add(other, places[other]);
                    refuge.is_some()
                })
            };
            let row = self.allowed.as_ref().map(|mask| mask.row(item));
            let around =
                row.into_iter().flat_map(|row| row.open_from(latest).chain(row.open_from(0)));
            let found =
                found.or_else(|| around.take(self.locations.min(1000)).find(|&at| make_way(at)));
            latest = found.unwrap_or(self.witness[item]);
            places[item] = latest;
            packed.add(item, latest);
        }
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
    /// it, and if it can, that keeps its rules with those before it. Where none has room, it
    /// overfills one.
    pub(super) fn first_fit(&self) -> Result<Vec<usize>, Error> {
        let everywhere = Placements::uniform(self.items, self.locations, true);
        let mask = self.allowed.as_ref().unwrap_or(&everywhere);
        let choices = mask.for_each_item(Row::count);
        let mut order: Vec<usize> = (0..self.items).collect();
        order.sort_by_key(|&item| {
            let is_unruled = self.rules.on(item).len() == 0;
            (self.fixed[item].is_none(), u64::MAX - self.size(item), is_unruled, choices[item])
        });
        let (mut places, mut latest) = (vec![None; self.items], vec![[0; 2]; mask.rows().len()]);
        let mut packed = Packed::new(self, std::iter::empty());
        let (mut patience, mut patience_for_rules) = (PATIENCE, PATIENCE / 10);
        // Without room or a mask to match by afterwards, each item has to get a location of its own.
        let may_overfill = self.room.is_some() || self.allowed.is_some();
        for item in order {
            let (row, [latest, latest_ruled]) =
                (mask.row(item), &mut latest[mask.row_number(item)]);
            let around = |first: usize| {
                row.open_from(first).chain(row.open_from(0).take_while(move |&at| at < first))
            };
            let mut by_rules = None;
            let is_ruled = self.rules.on(item).len() > 0 && self.fixed[item].is_none();
            for at in around(*latest_ruled).take(if is_ruled { patience_for_rules } else { 0 }) {
                let mut looked_at = 1;
                let keeps_rules = packed.fits(item, at)
                    && self.rules.partners(item).all(|(_, rule, other)| {
                        looked_at += 1;
                        places[other].is_none_or(|there| rule.excess(self, at, there) == 0.0)
                    });
                patience_for_rules = patience_for_rules.saturating_sub(looked_at);
                by_rules = keeps_rules.then_some(at);
                if keeps_rules || patience_for_rules == 0 {
                    break;
                }
            }
            let fits = |&at: &usize| {
                patience = patience.saturating_sub(1);
                packed.room[at] >= self.size(item) as i64 || patience == 0 && may_overfill
            };
            let place = match self.fixed[item] {
                Some(place) => Some(place).filter(|&place| self.allows(item, place)),
                None => by_rules
                    .or_else(|| around(*latest).find(fits))
                    .or_else(|| around(*latest).next()),
            };
            let Some(place) = place else {
                return Err(Error::Conflict { items: vec![item], locations: Vec::new() });
            };
            packed.add(item, place);
            places[item] = Some(place);
            *(if by_rules.is_some() { latest_ruled } else { latest }) = place;
            if self.fixed[item].is_some() && packed.room[place] < 0 {
                let items = (0..self.items).filter(|&item| self.fixed[item] == Some(place));
                return Err(Error::Conflict { items: items.collect(), locations: vec![place] });
            }
        }
        Ok(places.into_iter().flatten().collect())
    }
}
