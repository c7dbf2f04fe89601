//! An assignment and its inverse, kept in step.

use crate::kernel::{Block, Buffer, Index, WIDTH};
use crate::support::count_up;
use std::ops::Deref;

/// Reads as the location of each item.
pub struct Places {
    /// The padding counts on, so that a gather through it copies a row's own padding.
    padded: Buffer<Block<Index>>,
    occupants: Vec<Index>,
}

impl Places {
    pub fn new(size: usize) -> Self {
        let mut padded = Buffer::<Block<Index>>::zeroed(size.div_ceil(WIDTH));
        count_up(padded.as_flattened_mut());
        Self { padded, occupants: (0..size as Index).collect() }
    }

    pub fn set(&mut self, places: &[Index]) {
        self.padded.as_flattened_mut()[..places.len()].copy_from_slice(places);
        invert(places, &mut self.occupants);
    }

    #[inline]
    pub fn swap(&mut self, first: usize, second: usize) {
        let places = self.padded.as_flattened_mut();
        self.occupants.swap(places[first].into(), places[second].into());
        places.swap(first, second);
    }

    /// Whether so many swaps surely lead to `target`.
    pub fn is_near(&self, target: &[Index], swaps: usize) -> bool {
        let moved = count_moved(self, target);
        let trades_places = |&item: &usize| {
            self[item] != target[item] && target[self.occupant(target[item])] == self[item]
        };
        moved <= swaps
            || moved <= 2 * swaps
                && moved - (0..self.len()).filter(trades_places).count() / 2 <= swaps
    }

    #[inline]
    pub fn blocks(&self) -> &[Block<Index>] {
        &self.padded
    }

    /// The item at each location.
    pub fn occupants(&self) -> &[Index] {
        &self.occupants
    }

    #[inline]
    pub fn occupant(&self, location: Index) -> usize {
        self.occupants[usize::from(location)].into()
    }
}

impl Deref for Places {
    type Target = [Index];

    #[inline]
    fn deref(&self) -> &[Index] {
        &self.padded.as_flattened()[..self.occupants.len()]
    }
}

/// The number of items that two assignments place differently.
pub fn count_moved(first: &[Index], second: &[Index]) -> usize {
    // Counting in the indices' own width is what lets this vectorise.
    first
        .iter()
        .zip(second)
        .map(|(first, second)| Index::from(first != second))
        .sum::<Index>()
        .into()
}

/// Fills `occupants` with the item at each location.
pub fn invert(places: &[Index], occupants: &mut [Index]) {
    for (item, &place) in places.iter().enumerate() {
        occupants[usize::from(place)] = item as Index;
    }
}
