//! How the engine's items and locations stand for the problem's.

use super::Problem;
use super::twins::Classes;
use crate::kernel::Index;
use crate::model::Mask;

/// Fixed items and their locations are left out. Each spare location gets an item without flow,
/// numbered after the problem's own.
pub struct IndexMap {
    pub(super) items: Vec<usize>,
    pub(super) locations: Vec<usize>,
    pub(super) mask: Option<Mask>,
    pub item_twins: Classes,
    pub location_twins: Classes,
    /// The items from this one on are all twins, so no swap between two of them is worth making.
    pub distinct: usize,
    /// The problem's own items; those numbered from here on stand in for spare locations.
    real_items: usize,
}

impl IndexMap {
    pub(super) fn new(problem: &Problem) -> Self {
        let is_free = |&item: &usize| problem.fixed.get(item).is_none_or(Option::is_none);
        let items: Vec<usize> = (0..problem.locations()).filter(is_free).collect();
        let mut taken = vec![false; problem.locations()];
        problem.fixed.iter().flatten().for_each(|&location| taken[location] = true);
        let size = items.len();
        Self {
            items,
            locations: (0..problem.locations()).filter(|&location| !taken[location]).collect(),
            mask: None,
            item_twins: Classes::new(size, Vec::new()),
            location_twins: Classes::new(size, Vec::new()),
            distinct: size.saturating_sub(1),
            real_items: problem.items(),
        }
    }

    /// Records the twins, and renumbers the items so that the largest class comes last.
    pub(super) fn set_twins(&mut self, mut items: Vec<Vec<Index>>, locations: Vec<Vec<Index>>) {
        let size = self.size();
        self.location_twins = Classes::new(size, locations);
        items.sort_by_key(Vec::len);
        self.distinct = size - items.last().map_or(0, Vec::len);
        self.items = items.iter().flatten().map(|&item| self.items[usize::from(item)]).collect();
        items.iter_mut().flatten().zip(0..).for_each(|(item, number)| *item = number);
        self.item_twins = Classes::new(size, items);
    }

    pub(super) fn set_mask(&mut self, problem: &Problem) {
        let allows = |item: usize, location: usize| {
            self.items[item] >= problem.items()
                || problem.is_open(self.items[item], self.locations[location])
        };
        self.mask =
            problem.has_closed_placements().then(|| Mask::new(self.size(), self.size(), allows));
    }

    pub fn size(&self) -> usize {
        self.items.len()
    }

    /// Whether the trailing twins cost nothing wherever they are.
    pub(super) fn trailing_twins_are_spare(&self) -> bool {
        self.items.last().is_some_and(|&item| item >= self.real_items)
    }

    pub fn has_forbidden_placements(&self) -> bool {
        self.mask.is_some()
    }

    #[inline]
    pub fn allows(&self, item: usize, location: usize) -> bool {
        self.mask.as_ref().is_none_or(|mask| mask.allows(item, location))
    }

    /// Moves any item that is at a forbidden location.
    pub fn repair(&self, places: &mut [Index]) {
        if let Some(mask) = &self.mask {
            mask.repair(places).expect("a problem is built only if its constraints can be met");
        }
    }

    /// Writes the free items' locations into an assignment that has the fixed ones already.
    pub fn expand(&self, places: &[Index], assignment: &mut [usize]) {
        for (&item, &place) in self.items.iter().zip(places) {
            if let Some(location) = assignment.get_mut(item) {
                *location = self.locations[usize::from(place)];
            }
        }
    }

    /// The engine's form of an assignment that meets the constraints.
    pub fn contract(&self, assignment: &[usize]) -> Vec<Index> {
        let place = |location| self.locations.partition_point(|&other| other < location);
        let given: Vec<Option<usize>> =
            self.items.iter().map(|&item| assignment.get(item).copied().map(place)).collect();
        let mut taken = vec![false; self.size()];
        given.iter().flatten().for_each(|&place| taken[place] = true);
        let mut spare = (0..self.size()).filter(|&place| !taken[place]);
        given
            .iter()
            .filter_map(|place| place.or_else(|| spare.next()))
            .map(|place| place as Index)
            .collect()
    }
}
