//! Linear assignment by shortest augmenting paths (Jonker and Volgenant 1987).
//!
//! Costs are rounded to integers, which vectorise well and give the same answer on every CPU.

use crate::kernel::{Block, Buffer, Frontier, Grid, Index, Lanes, Stopped, WIDTH};
use crate::state::Context;

/// The costs in a row span at most this. They are even, which leaves a bit for breaking ties.
const SPAN: i32 = 1 << 24;
const FORBIDDEN: i32 = 2 * SPAN;
const UNREACHED: i32 = 1 << 29;
const SETTLED: i32 = 1 << 30;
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
        let (size, layout) = (context.form.size, context.layout);
        let mut span = 0.0_f32;
        for (row, costs) in costs.chunks(size).enumerate() {
            let (mut least, mut most) = ([f32::MAX; WIDTH], [f32::MIN; WIDTH]);
            for (block, costs) in costs.chunks(WIDTH).enumerate() {
                for (lane, &cost) in costs.iter().enumerate() {
                    if layout.allows(row, block * WIDTH + lane) {
                        least[lane] =
                            if sign * cost < least[lane] { sign * cost } else { least[lane] };
                        most[lane] =
                            if sign * cost > most[lane] { sign * cost } else { most[lane] };
                    }
                }
            }
            self.row_minima[row] = least.into_iter().fold(f32::MAX, f32::min);
            span = span.max(most.into_iter().fold(f32::MIN, f32::max) - self.row_minima[row]);
        }
        let scale = (SPAN / 2 - 4) as f32 / span.max(1e-25);
        for (row, costs) in costs.chunks(size).enumerate() {
            context.stop.check()?;
            let rounded = self.costs.row_mut(row).as_flattened_mut();
            // Adding 2²³ leaves the nearest integer in the low bits, and unlike a cast it vectorises.
            for (rounded, &cost) in rounded.iter_mut().zip(costs) {
                let shifted = (sign * cost - self.row_minima[row]) * scale + (1 << 23) as f32;
                *rounded = (shifted.to_bits() & 0x7f_ffff) as i32 * 2;
            }
            if layout.has_forbidden_placements() {
                (0..size)
                    .filter(|&column| !layout.allows(row, column))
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
        let (handicaps, padding) = self.handicaps.as_flattened_mut().split_at_mut(places.len());
        padding.fill(SETTLED);
        // Of two columns equally near, a vacant one ends the search sooner.
        handicaps
            .iter_mut()
            .zip(&self.occupants)
            .for_each(|(handicap, &row)| *handicap = (row != VACANT).into());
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
        // Finding each step of the path again is cheaper than noting predecessors all along.
        loop {
            let leads_here = |&&(row, offset): &&(usize, i32)| {
                self.costs.at(row, column) - prices[column] + offset == lengths[column]
            };
            let &(row, _) =
                self.visits.iter().find(leads_here).expect("some visit set this length");
            self.occupants[column] = row;
            column = std::mem::replace(&mut places[row], column as Index).into();
            if row == newcomer {
                break;
            }
        }
        for (column, &handicap) in self.handicaps.as_flattened()[..places.len()].iter().enumerate()
        {
            prices[column] += if handicap == SETTLED { lengths[column] - shortest } else { 0 };
        }
    }
}
