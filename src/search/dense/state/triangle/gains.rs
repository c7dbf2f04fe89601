//! For searches that ask about one item's swaps at a time.

use super::Triangle;
use crate::kernel::{Index, Lanes, Scalar, Square};
use crate::search::dense::state::places::Places;
use crate::search::dense::state::{Context, State};
use crate::support::Stopped;
use std::ops::RangeInclusive;

/// Below these sizes the triangle is about as quick. Above them, a second array would be a burden.
const SIZES: RangeInclusive<usize> = 56..=1024;

/// An assignment together with the cost of each item at each location.
pub struct Costs<'a, L: Lanes> {
    context: &'a Context<'a, L>,
    places: Places,
    square: Square<L>,
    filled: bool,
    /// How often a waiting product has been applied to a row, since they were last added to all.
    debt: usize,
}

/// Where the gains of swaps are read from.
pub enum Gains<'s, 'a, L: Lanes> {
    Stored(&'s mut Triangle<'a, L>),
    /// With the count of moves.
    Derived(&'s mut Costs<'a, L>, &'s mut u64),
}

impl<'a, L: Lanes> State<'a, L> {
    pub fn gains_at(&mut self, places: &[Index]) -> Result<Gains<'_, 'a, L>, Stopped> {
        let context @ Context { form, index_map, .. } = self.context;
        // The square has no bound on its rounding, and cannot leave out the swaps of twins.
        if !L::Sum::EXACT || !SIZES.contains(&form.size) || 2 * index_map.distinct < form.size {
            return self.triangle_at(places).map(Gains::Stored);
        }
        let triangle = self.triangle.get_or_insert_with(|| Triangle::new(context));
        let costs = triangle.costs.get_or_insert_with(|| Costs::new(context));
        costs.move_to(places)?;
        Ok(Gains::Derived(costs, &mut triangle.moves))
    }
}

impl<L: Lanes> Gains<'_, '_, L> {
    /// Sets a bit for each of `partners` whose swap with `item` gains, and perhaps for other items.
    #[inline]
    pub fn find(&mut self, item: usize, partners: &[Index], found: &mut [u16]) {
        match self {
            Self::Stored(triangle) => triangle.find_gainful(item, found),
            Self::Derived(costs, _) => costs.find_gainful(item, partners, found),
        }
    }

    #[inline]
    pub fn swap(&mut self, first: usize, second: usize) {
        match self {
            Self::Stored(triangle) => triangle.swap(first, second),
            Self::Derived(costs, moves) => {
                **moves += 1;
                costs.swap(first, second);
            }
        }
    }

    /// See `Triangle::refresh`.
    pub fn refresh(&mut self, places: &[Index]) -> Result<(), Stopped> {
        if let Self::Stored(triangle) = self { triangle.refresh(places) } else { Ok(()) }
    }
}

impl<'a, L: Lanes> Costs<'a, L> {
    fn new(context: &'a Context<'a, L>) -> Self {
        let (places, square) = (Places::new(context.form.size), Square::new(context.form));
        Self { context, places, square, filled: false, debt: 0 }
    }

    fn move_to(&mut self, target: &[Index]) -> Result<(), Stopped> {
        if !self.filled || !self.places.is_near(target, self.context.form.flowing / 2) {
            return self.rebuild_at(target);
        }
        for (item, &place) in target.iter().enumerate() {
            if self.places[item] != place {
                self.context.stop.check()?;
                self.swap(item, self.places.occupant(place));
            }
        }
        Ok(())
    }

    fn rebuild_at(&mut self, target: &[Index]) -> Result<(), Stopped> {
        let Context { form, loops, stop, .. } = self.context;
        self.places.set(target);
        (self.filled, self.square.waiting) = (false, 0);
        for (item, &place) in target.iter().enumerate() {
            let row = self.square.costs.row_mut(item);
            match &form.linear {
                Some(linear) => row.copy_from_slice(linear.row(place.into())),
                None => bytemuck::fill_zeroes(row),
            }
        }
        for (item, &place) in target[..form.flowing].iter().enumerate() {
            stop.check()?;
            self.make_room();
            for term in &form.terms {
                let from_place = term.distance.row(place.into());
                loops.gather(&mut self.square.gathered, from_place, self.places.blocks());
                self.square.push(term.flow.row(item));
            }
        }
        self.add_products();
        for item in 0..form.size {
            self.square.own.as_flattened_mut()[item] = self.square.costs.at(item, item);
        }
        self.filled = true;
        Ok(())
    }

    fn find_gainful(&mut self, item: usize, partners: &[Index], found: &mut [u16]) {
        let Context { form, loops, .. } = self.context;
        // Waiting pays until it has cost as much as a pass over the square.
        self.debt += self.square.waiting;
        if self.debt > form.size {
            self.add_products();
        }
        loops.find_gainful(form, &mut self.square, self.places.blocks(), item, partners, found);
    }

    fn swap(&mut self, first: usize, second: usize) {
        let Context { form, loops, .. } = self.context;
        self.make_room();
        self.places.swap(first, second);
        loops.swap_in_square(form, &mut self.square, self.places.blocks(), first, second);
    }

    fn make_room(&mut self) {
        if self.square.waiting == Square::<L>::CAPACITY {
            self.add_products();
        }
    }

    fn add_products(&mut self) {
        let (costs, [left, right]) = self.square.take_products();
        self.context.loops.add_outer_products(costs, self.context.form.size, left, right);
        self.debt = 0;
    }
}
