//! Work on all the pairs of one item: its row of the triangle, then its column.

use super::Deltas;
use crate::kernel::lanes::{Block, Scalar, WIDTH};
use crate::kernel::vector::{Simd, Sum, Vector};
use std::sync::atomic::{Ordering, compiler_fence};

/// Keeps the compiler from walking a column with gathers and scatters, which are slower.
#[inline(always)]
fn stay_scalar() {
    compiler_fence(Ordering::SeqCst);
}

/// Runs `$on_row` for each block of an item's row, and `$on_column` with the blocks below it.
macro_rules! along {
    ($entries:expr, $size:expr, $strips:expr, $item:expr,
     |$strip:pat_param, $block:ident| $on_row:expr, |$below:ident| $on_column:expr) => {
        let (mut index, own_strip) = ($item, $item / WIDTH);
        for strip in 0..$strips.min(own_strip + 1) {
            let ($strip, $block) = (strip, &mut $entries[index]);
            $on_row;
            if strip == own_strip {
                let $below = &mut $entries[index + 1..index + $size - $item];
                $on_column;
            } else {
                index += $size - (strip + 1) * WIDTH;
            }
        }
    };
}

/// Adds `amounts[j]` to the entry of each pair (item, j).
#[inline(always)]
pub fn add<S: Simd>(
    entries: &mut [Block<Sum<S>>],
    size: usize,
    strips: usize,
    item: usize,
    amounts: &[Block<Sum<S>>],
) {
    along!(
        entries,
        size,
        strips,
        item,
        |strip, block| *block = S::V::load(block).add(S::V::load(&amounts[strip])).block(),
        |below| for (block, amount) in below.iter_mut().zip(&amounts.as_flattened()[item + 1..]) {
            block[item % WIDTH] = block[item % WIDTH].plus(*amount);
            stay_scalar();
        }
    );
}

/// Sets bit j of `found` if the entry of the pair (item, j) is at most `limit`. The minima must be
/// up to date.
#[inline(always)]
pub fn find_at_most<S: Simd>(
    deltas: &mut Deltas<S::L>,
    item: usize,
    limit: Sum<S>,
    found: &mut [u16],
) {
    found.fill(0);
    along!(
        deltas.blocks,
        deltas.size,
        deltas.strips,
        item,
        |strip, block| found[strip] = S::V::load(block).at_most(S::V::splat(limit)) as u16,
        |below| if deltas.minima.as_flattened()[item] <= limit {
            for (block, other) in below.iter().zip(item + 1..) {
                if block[item % WIDTH] <= limit {
                    found[other / WIDTH] |= 1 << (other % WIDTH);
                }
            }
        }
    );
}
