//! An assignment together with the change in cost of every swap.

mod gains;

use super::places::{Places, count_moved};
use super::{Context, Wear};
use crate::kernel::{Deltas, Index, Lanes, Limits, Scalar, Swap};
use crate::support::Stopped;

/// Why a swap is passed over.
const BY_SEARCH: u8 = 1;
const AS_TWINS: u8 = 2;
const AT_TWINS: u8 = 4;

/// A barred swap has an offset added to its entry, so that scans need no test for it.
pub struct Triangle<'a, L: Lanes> {
    pub context: &'a Context<'a, L>,
    places: Places,
    deltas: Deltas<L>,
    bars: Vec<u8>,
    offset: L::Sum,
    /// Whether an entry has changed since the minima were noted.
    stale: bool,
    /// Stands in for the entries in `gains_at`, and follows an assignment of its own.
    costs: Option<gains::Costs<'a, L>>,
    pub(super) wear: Wear,
    pub(super) moves: u64,
}

impl<'a, L: Lanes> Triangle<'a, L> {
    pub(super) fn new(context: &'a Context<'a, L>) -> Self {
        let (size, reach) = (context.form.size, context.form.reach);
        let deltas = Deltas::<L>::new(size, context.index_map.distinct);
        let beyond = if L::Sum::EXACT { L::Sum::from_i128(1) } else { reach };
        Self {
            context,
            places: Places::new(size),
            bars: vec![0; deltas.blocks.as_flattened().len()],
            deltas,
            offset: reach.plus(reach).plus(beyond),
            stale: true,
            costs: None,
            wear: Wear::SPENT,
            moves: 0,
        }
    }

    pub fn size(&self) -> usize {
        self.places.len()
    }

    pub fn places(&self) -> &[Index] {
        &self.places
    }

    /// No swap may be barred by a search.
    pub fn move_to(&mut self, target: &[Index]) -> Result<(), Stopped> {
        if self.wear.is_spent(self.size()) || !self.places.is_near(target, self.size() / 2) {
            return self.rebuild_at(target);
        }
        let batched = count_moved(&self.places, target) > 2;
        for (item, &place) in target.iter().enumerate() {
            if self.places[item] != place {
                self.make_room()?;
                self.apply(item, self.places.occupant(place), batched);
            }
        }
        if batched { self.flush() } else { Ok(()) }
    }

    fn make_room(&mut self) -> Result<(), Stopped> {
        if self.deltas.batch.is_full() { self.flush() } else { self.context.stop.check() }
    }

    fn flush(&mut self) -> Result<(), Stopped> {
        self.stale = false;
        self.context.loops.flush(&mut self.deltas, self.context.stop)
    }

    fn rebuild_at(&mut self, target: &[Index]) -> Result<(), Stopped> {
        let Context { form, index_map, loops, stop, .. } = self.context;
        self.places.set(target);
        bytemuck::fill_zeroes(&mut self.deltas.blocks);
        if form.linear.is_some() {
            let cost = |item, holder: usize| form.linear_at(item, self.places[holder].into());
            for low in 0..index_map.distinct {
                stop.check()?;
                for high in low + 1..form.size {
                    let change = cost(low, high)
                        .plus(cost(high, low))
                        .minus(cost(low, low).plus(cost(high, high)));
                    if let Some(slot) = self.deltas.slot(low, high) {
                        self.deltas.blocks.as_flattened_mut()[slot] = change;
                    }
                }
            }
        }
        self.deltas.batch.clear();
        for item in 0..form.flowing {
            self.make_room()?;
            loops.add_flows(form, &mut self.deltas, self.places.blocks(), item);
        }
        self.flush()?;
        self.wear = Wear::FRESH;
        self.bars.fill(0);
        for (classes, reason) in
            [(&index_map.item_twins, AS_TWINS), (&index_map.location_twins, AT_TWINS)]
        {
            for group in &classes.groups {
                stop.check()?;
                for (position, &first) in group.iter().enumerate() {
                    for &second in &group[..position] {
                        let item = |twin| {
                            if reason == AS_TWINS {
                                twin
                            } else {
                                self.places.occupants()[usize::from(twin)]
                            }
                        };
                        self.mark(item(first).into(), item(second).into(), reason, true);
                    }
                }
            }
        }
        Ok(())
    }

    /// Rebuilds the entries if rounding could have built up, so that a descent cannot go in circles.
    pub fn refresh(&mut self, places: &[Index]) -> Result<(), Stopped> {
        if self.wear.is_spent(self.size()) { self.rebuild_at(places) } else { Ok(()) }
    }

    /// Makes a search's move.
    #[inline]
    pub fn swap(&mut self, first: usize, second: usize) {
        self.moves += 1;
        self.apply(first, second, false);
    }

    /// If `batched`, the entries are of no use until the next flush.
    #[inline]
    fn apply(&mut self, first: usize, second: usize, batched: bool) {
        let Context { form, index_map, loops, .. } = self.context;
        let (x, y) = (usize::from(self.places[first]), usize::from(self.places[second]));
        if !index_map.location_twins.groups.is_empty() && !index_map.location_twins.same(x, y) {
            for (location, leaving, coming) in [(x, first, second), (y, second, first)] {
                for &twin in index_map.location_twins.members(location) {
                    let neighbour = self.places.occupant(twin);
                    if neighbour != leaving {
                        self.mark(leaving, neighbour, AT_TWINS, false);
                        self.mark(coming, neighbour, AT_TWINS, true);
                    }
                }
            }
        }
        loops.apply_swap(form, &mut self.deltas, self.places.blocks(), first, second, batched);
        self.places.swap(first, second);
        self.stale = false;
        self.wear.add::<L>(1);
    }

    /// What a swap adds to the cost; if it is barred, more than any swap can.
    #[inline]
    pub fn delta(&self, first: usize, second: usize) -> L::Sum {
        self.deltas
            .slot(first, second)
            .map_or(self.offset, |slot| self.deltas.blocks.as_flattened()[slot])
    }

    /// The best swap that is not barred; ties go to the first pair.
    #[inline]
    pub fn best(&mut self) -> Option<Swap<L::Sum>> {
        self.context.best_open_swap(self.deltas())
    }

    /// Sets a bit for each item whose swap with `item` gains.
    #[inline]
    pub fn find_gainful(&mut self, item: usize, partners: &mut [u16]) {
        self.refresh_minima();
        let threshold = self.context.form.gain_threshold();
        let limit = if L::Sum::EXACT { L::Sum::from_i128(-1) } else { threshold };
        self.context.loops.find_at_most(&mut self.deltas, item, limit, partners);
    }

    #[inline]
    fn refresh_minima(&mut self) {
        if std::mem::take(&mut self.stale) {
            self.context.loops.rescan(&mut self.deltas);
        }
    }

    /// The entries, with their minima up to date.
    pub fn deltas(&mut self) -> &Deltas<L> {
        self.refresh_minima();
        &self.deltas
    }

    /// The next swap from `slot` on that passes a random limit, and moves `slot` past it.
    #[inline]
    pub fn next_accepted(&self, slot: &mut usize, limits: &mut Limits) -> Option<Swap<L::Sum>> {
        let found = self.context.loops.first_accepted(&self.deltas, *slot, limits)?;
        *slot = found + 1;
        Some(self.deltas.swap_at(found))
    }

    /// Hides a swap from `best`; returns its slot.
    #[inline]
    pub fn bar(&mut self, first: usize, second: usize) -> Option<usize> {
        self.mark(first, second, BY_SEARCH, true)
    }

    #[inline]
    pub fn lift(&mut self, slot: usize) {
        self.mark_slot(slot, BY_SEARCH, false);
    }

    /// What the barred swap in `slot` would add to the cost.
    #[inline]
    pub fn barred_delta(&self, slot: usize) -> L::Sum {
        self.deltas.blocks.as_flattened()[slot].minus(self.offset)
    }

    pub fn barred_swap(&self, slot: usize) -> Swap<L::Sum> {
        Swap { delta: self.barred_delta(slot), ..self.deltas.swap_at(slot) }
    }

    #[inline]
    fn mark(&mut self, first: usize, second: usize, reason: u8, barred: bool) -> Option<usize> {
        self.deltas.slot(first, second).inspect(|&slot| self.mark_slot(slot, reason, barred))
    }

    #[inline]
    fn mark_slot(&mut self, slot: usize, reason: u8, barred: bool) {
        let before = self.bars[slot];
        let after = if barred { before | reason } else { before & !reason };
        self.bars[slot] = after;
        if (before == 0) != (after == 0) {
            let entry = &mut self.deltas.blocks.as_flattened_mut()[slot];
            *entry = if barred { entry.plus(self.offset) } else { entry.minus(self.offset) };
            self.stale = true;
        }
    }
}
