//! Trial swaps that move each item at most once, and leave the triangle as it is.

use super::places::Places;
use super::{Context, Triangle};
use crate::kernel::{Index, Lanes, Remainder, Swap};

pub struct Round<'a, L: Lanes> {
    context: &'a Context<'a, L>,
    places: Places,
    remainder: Remainder<L>,
    pub(super) moves: u64,
}

impl<'a, L: Lanes> Round<'a, L> {
    pub(super) fn new(context: &'a Context<'a, L>) -> Self {
        let size = context.form.size;
        let remainder = Remainder::new(size, context.index_map.distinct);
        Self { context, places: Places::new(size), remainder, moves: 0 }
    }

    /// Unused items stay where they are, so the triangle's bars hold for the whole round.
    pub(super) fn begin(&mut self, triangle: &mut Triangle<L>) {
        self.places.set(triangle.places());
        self.remainder.begin(triangle.deltas());
    }

    pub fn places(&self) -> &[Index] {
        &self.places
    }

    /// The best swap of two unused items that is not barred; ties go to the first pair.
    #[inline]
    pub fn best(&self) -> Option<Swap<L::Sum>> {
        self.context.best_open_swap(&self.remainder.deltas)
    }

    /// Both items must be unused.
    #[inline]
    pub fn swap(&mut self, first: usize, second: usize) {
        let Context { form, loops, .. } = self.context;
        loops.swap_once(form, &mut self.remainder, self.places.blocks(), first, second);
        self.places.swap(first, second);
        self.moves += 1;
    }
}
