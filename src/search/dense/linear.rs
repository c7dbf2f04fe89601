//! Linear assignment by shortest augmenting paths (Jonker and Volgenant 1987).
//!
//! Costs are rounded to integers, which vectorise well and give the same answer on every CPU.

use super::state::Context;
use crate::kernel::{Block, Buffer, Frontier, Grid, Index, Lanes, WIDTH};
use crate::support::Stopped;

/// The costs in a row span at most this. They are even, which leaves a bit for breaking ties.
const SPAN: i32 = 1 << 24;
const FORBIDDEN: i32 = 2 * SPAN;
const UNREACHED: i32 = 1 << 29;
const SETTLED: i32 = 1 << 30;
/// Of two columns equally near, a vacant one ends the search sooner.
const OCCUPIED: i32 = 1;
const VACANT: usize = usize::MAX;

pub struct LinearSolver {
    costs: Grid<i32>,
    prices: Buffer<Block<i32>>,
    lengths: Buffer<Block<i32>>,
    handicaps: Buffer<Block<i32>>,
    scores: Buffer<Block<i32>>,
    /// What the last costs were multiplied by.
    scale: f32,
    row_minima: Vec<f32>,
    occupants: Vec<usize>,
    /// The rows that a search went through, each with the length of the path to it.
    visits: Vec<(usize, i32)>,
    settled: Vec<usize>,
}

impl LinearSolver {
    pub fn new(size: usize) -> Self {
        let row = || Buffer::zeroed(size.div_ceil(WIDTH));
        Self {
            costs: Grid::zeroed(size),
            prices: row(),
            lengths: row(),
            handicaps: row(),
            scores: row(),
            scale: 1.0,
            row_minima: vec![0.0; size],
            occupants: vec![VACANT; size],
            visits: Vec::with_capacity(size),
            settled: Vec::with_capacity(size),
        }
    }

    /// Prices otherwise carry over, since successive problems tend to be alike.
    pub fn forget_prices(&mut self) {
        bytemuck::fill_zeroes(&mut self.prices);
    }

    /// Minimises `sign` times the row-major `costs`, keeping clear of forbidden placements as a rule.
    pub fn solve<L: Lanes>(
        &mut self,
        context: &Context<L>,
        costs: &[f32],
        sign: f32,
        places: &mut [Index],
    ) -> Result<(), Stopped> {
        self.round(context, costs, sign)?;
        self.occupants.fill(VACANT);
        self.handicaps.fill([SETTLED; WIDTH]);
        self.handicaps.as_flattened_mut()[..places.len()].fill(0);
        (0..places.len()).try_for_each(|row| {
            context.stop.check()?;
            self.augment(context, row, places);
            Ok(())
        })
    }

    fn round<L: Lanes>(
        &mut self,
        context: &Context<L>,
        costs: &[f32],
        sign: f32,
    ) -> Result<(), Stopped> {
        let (size, index_map) = (context.form.size, context.index_map);
        let mut span = 0.0_f32;
        for (row, costs) in costs.chunks(size).enumerate() {
            let (least, most) = if index_map.has_forbidden_placements() {
                extremes(
                    (0..size)
                        .filter(|&column| index_map.allows(row, column))
                        .map(|column| sign * costs[column]),
                )
            } else {
                extremes(costs.iter().map(|cost| sign * cost))
            };
            (self.row_minima[row], span) = (least, span.max(most - least));
        }
        let scale = (SPAN / 2 - 4) as f32 / span.max(1e-25);
        for (row, costs) in costs.chunks(size).enumerate() {
            context.stop.check()?;
            let (rounded, least) =
                (self.costs.row_mut(row).as_flattened_mut(), self.row_minima[row]);
            // Adding 2²³ leaves the nearest integer in the low bits, and unlike a cast it vectorises.
            for (rounded, &cost) in rounded.iter_mut().zip(costs) {
                let shifted = (sign * cost - least) * scale + (1 << 23) as f32;
                *rounded = (shifted.to_bits() & 0x7f_ffff) as i32 * 2;
            }
            if index_map.has_forbidden_placements() {
                (0..size)
                    .filter(|&column| !index_map.allows(row, column))
                    .for_each(|column| rounded[column] = FORBIDDEN);
            }
        }
        let prices = &mut self.prices.as_flattened_mut()[..size];
        let highest = prices.iter().copied().max().unwrap_or(0);
        for price in prices {
            *price =
                (((*price - highest) as f32 * (scale / self.scale)) as i32).max(-FORBIDDEN) & !1;
        }
        self.scale = scale;
        Ok(())
    }

    fn augment<L: Lanes>(&mut self, context: &Context<L>, newcomer: usize, places: &mut [Index]) {
        self.lengths.fill([UNREACHED; WIDTH]);
        self.visits.clear();
        let (mut row, mut offset) = (newcomer, 0);
        let mut column = loop {
            self.visits.push((row, offset));
            let mut frontier = Frontier {
                lengths: &mut self.lengths,
                prices: &self.prices,
                handicaps: &self.handicaps,
                scores: &mut self.scores,
            };
            let column = context.loops.relax(&mut frontier, self.costs.row(row), offset);
            self.settled.push(column);
            if self.occupants[column] == VACANT {
                break column;
            }
            self.handicaps.as_flattened_mut()[column] = SETTLED;
            row = self.occupants[column];
            offset = self.lengths.as_flattened()[column] - self.costs.at(row, column)
                + self.prices.as_flattened()[column];
        };
        let (lengths, prices) = (self.lengths.as_flattened(), self.prices.as_flattened_mut());
        let shortest = lengths[column];
        // Going back through the visits finds the path, so no predecessors are noted on the way.
        for &(row, offset) in self.visits.iter().rev() {
            if self.costs.at(row, column) - prices[column] + offset != lengths[column] {
                continue;
            }
            self.occupants[column] = row;
            column = std::mem::replace(&mut places[row], column as Index).into();
        }
        for column in self.settled.drain(..) {
            prices[column] += lengths[column] - shortest;
            self.handicaps.as_flattened_mut()[column] = OCCUPIED;
        }
    }
}

/// The least and the greatest. They are compared as integers, which the compiler will vectorise.
fn extremes(values: impl Iterator<Item = f32>) -> (f32, f32) {
    let reorder = |bits: i32| bits ^ (bits >> 31 & i32::MAX);
    let keys = values.map(|value| reorder(value.to_bits() as i32));
    let (least, most) =
        keys.fold((i32::MAX, i32::MIN), |(least, most), key| (least.min(key), most.max(key)));
    (f32::from_bits(reorder(least) as u32), f32::from_bits(reorder(most) as u32))
}
