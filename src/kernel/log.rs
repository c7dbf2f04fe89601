//! A chain's record of how each step changed its mover's distances, two steps to a row.
//!
//! A log too long for the cache drops the columns of used items, which saves two thirds of the
//! arithmetic. For a shorter one, the bookkeeping would cost more than it saves.

use super::buffer::Buffer;
use super::form::Form;
use super::lanes::{Block, Index, Lanes, Scalar, WIDTH};
use super::product::{add_blocks, add_weighted_rows};
use super::vector::{Simd, Vector};
use crate::random::count_up;

const LONGEST_KEPT_WHOLE: usize = 64 << 10;

/// Short rows of narrow lanes are always kept whole, which their unrolled loops can count on.
const fn always_whole<L: Lanes>(blocks: usize) -> bool {
    size_of::<L::Factor>() == 2 && 0 < blocks && blocks <= 8
}

pub struct Log<L: Lanes> {
    /// One stretch of rows for each term.
    rows: Buffer<L::Pairs>,
    stretch: usize,
    long: bool,
    /// The item in each column, the first `kept` being in use; and each item's column.
    items: Buffer<Block<Index>>,
    columns: Vec<Index>,
    kept: usize,
    by_item: Buffer<Block<L::Factor>>,
    by_column: Buffer<Block<L::Factor>>,
    sums: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Log<L> {
    pub fn new(form: &Form<L>) -> Self {
        let (blocks, stretch) = (form.blocks(), form.size / 2 * form.blocks());
        Self {
            rows: Buffer::zeroed(stretch * form.terms.len()),
            stretch,
            long: !always_whole::<L>(blocks)
                && stretch * form.terms.len() * size_of::<L::Pairs>() > LONGEST_KEPT_WHOLE,
            items: Buffer::zeroed(blocks),
            columns: vec![0; form.size],
            kept: 0,
            by_item: Buffer::zeroed(blocks),
            by_column: Buffer::zeroed(blocks),
            sums: Buffer::zeroed(blocks),
        }
    }

    #[inline(always)]
    pub fn drops_columns<const BLOCKS: usize>(&self) -> bool {
        !always_whole::<L>(BLOCKS) && self.long
    }

    pub fn restore_columns(&mut self) {
        count_up(self.items.as_flattened_mut());
        count_up(&mut self.columns);
        self.kept = self.columns.len();
    }

    /// Gives the column of a used item to the item in the last one; `entries` have been made.
    #[inline(always)]
    pub fn drop_column(&mut self, item: usize, entries: usize) {
        let (blocks, items) = (self.items.len(), self.items.as_flattened_mut());
        let (column, last) = (self.columns[item], self.kept - 1);
        items[usize::from(column)] = items[last];
        (self.columns[usize::from(items[last])], self.kept) = (column, last);
        for stretch in self.rows.chunks_exact_mut(self.stretch) {
            for row in stretch.chunks_exact_mut(blocks).take(entries.div_ceil(2)) {
                L::copy_pair(row, last, column.into());
            }
        }
    }

    /// Makes `to` less `from` a term's entry number `entry`, then adds all its entries, weighted,
    /// to the `scores` of the unused items and of the base.
    #[inline(always)]
    pub fn extend_and_apply<S: Simd<L = L>, const BLOCKS: usize>(
        &mut self,
        (term, entry): (usize, usize),
        [to, from]: [&[Block<L::Factor>]; 2],
        weights: &[[L::Factor; 2]],
        scores: &mut [Block<L::Sum>],
    ) {
        let (blocks, drops_columns) = (scores.len(), self.drops_columns::<BLOCKS>());
        let rows = &mut self.rows[term * self.stretch..];
        let row = &mut rows[entry / 2 * blocks..][..blocks];
        if !drops_columns {
            for k in 0..blocks {
                S::set_half(&mut row[k], entry % 2, S::widen(&to[k]).sub(S::widen(&from[k])));
            }
            // Going to and fro finds most of the log in the cache, even if not all of it fits.
            let backwards = size_of_val(rows) > 24 << 10 && entry % 2 == 1;
            return add_weighted_rows::<S, BLOCKS>(scores, rows, weights, backwards);
        }
        let (kept_blocks, by_item) = (self.kept.div_ceil(WIDTH), &mut self.by_item[..blocks]);
        for k in 0..blocks {
            let (mut difference, from) = (to[k], from[k]);
            for lane in 0..WIDTH {
                difference[lane] = difference[lane].minus(from[lane]);
            }
            by_item[k] = difference;
        }
        S::gather(&mut self.by_column[..kept_blocks], by_item, &self.items);
        let sums = &mut self.sums[..blocks];
        for k in 0..kept_blocks {
            S::set_half(&mut row[k], entry % 2, S::widen(&self.by_column[k]));
            sums[k] = [L::Sum::ZERO; WIDTH];
        }
        for first in (0..kept_blocks).step_by(S::ACCUMULATORS) {
            add_blocks::<S>(
                sums,
                first,
                S::ACCUMULATORS.min(kept_blocks - first),
                rows,
                weights,
                false,
            );
        }
        let scores = scores.as_flattened_mut();
        for (&item, &sum) in self.items.as_flattened()[..self.kept].iter().zip(sums.as_flattened())
        {
            scores[usize::from(item)] = scores[usize::from(item)].plus(sum);
        }
    }
}
