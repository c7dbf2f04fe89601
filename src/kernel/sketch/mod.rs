//! The top 16 bits of the change in cost of every swap.
//!
//! Such a triangle takes half the operations and half the cache of the exact one. Each update
//! rounds, so its entries drift, but the change of the swap that is made comes out exact.

mod step;

pub use step::Sketching;

use super::buffer::Buffer;
use super::lanes::{Block, Narrow, WIDTH};
use super::triangle::{Deltas, Swap};

/// An entry is a change in cost over 2 to this power.
pub const SHIFT: i32 = 15;

/// Added to a barred entry. A form's reach is at most 2/3 of the range, which leaves room for
/// this and for drift.
pub const BAR: i16 = 1 << 13;

/// Cut into strips as [`Deltas`] is, with two rows to a block: the even one in the low halves.
/// The squares on the diagonal are kept whole, so that no pass has to mask them.
pub struct Sketch {
    blocks: Buffer<Block<i32>>,
    /// The first block of each strip, and then their number.
    starts: Vec<usize>,
    /// The differences of two items' flows, and of their locations' distances, for each term.
    differences: [[Buffer<Block<i16>>; 2]; 2],
    by_location: Buffer<Block<i16>>,
    shift: Buffer<Block<i32>>,
    corrections: Buffer<Block<i16>>,
    /// The number of each column, under the greatest entry for those past the last item.
    labels: Buffer<Block<i32>>,
    backwards: bool,
}

/// What a swap added to the cost, and the swap with the least entry after it.
pub struct Swapped {
    pub change: i32,
    pub next: Swap<i16>,
}

impl Sketch {
    /// Holds every pair whose lower item is below `columns`.
    pub fn new(size: usize, columns: usize) -> Self {
        let blocks = size.div_ceil(WIDTH);
        let mut starts = vec![0];
        for strip in 0..columns.div_ceil(WIDTH) {
            starts.push(starts[strip] + (size - strip * WIDTH).div_ceil(2));
        }
        let mut labels = Buffer::<Block<i32>>::zeroed(blocks);
        for (column, label) in labels.as_flattened_mut().iter_mut().enumerate() {
            *label = Narrow::pack(column as i16, if column < size { i16::MIN } else { i16::MAX });
        }
        Self {
            blocks: Buffer::zeroed(starts[starts.len() - 1]),
            starts,
            differences: [(); 2].map(|()| [(); 2].map(|()| Buffer::zeroed(blocks))),
            by_location: Buffer::zeroed(blocks),
            shift: Buffer::zeroed(blocks),
            corrections: Buffer::zeroed(blocks),
            labels,
            backwards: false,
        }
    }

    /// Rounds the entries of `exact`. Those above `reach` are barred for good.
    pub fn copy(&mut self, exact: &Deltas<Narrow>, reach: i32) {
        let rounded = |delta: i32| {
            if delta > reach { BAR } else { ((delta + (1 << (SHIFT - 1))) >> SHIFT) as i16 }
        };
        for (strip, ends) in self.starts.windows(2).enumerate() {
            let first = exact.block_index(strip, strip * WIDTH);
            let rows = &exact.blocks[first..][..exact.size - strip * WIDTH];
            let blocks = &mut self.blocks[ends[0]..ends[1]];
            for (block, two) in blocks.iter_mut().zip(rows.chunks(2)) {
                let (even, odd) = (&two[0], &two[two.len() - 1]);
                *block = std::array::from_fn(|k| Narrow::pack(rounded(even[k]), rounded(odd[k])));
            }
            let entries: &mut [i16] = bytemuck::cast_slice_mut(blocks);
            for high in 0..rows.len().min(WIDTH) {
                for low in 0..high {
                    entries[within(low, high)] = entries[within(high, low)];
                }
            }
        }
    }

    /// Where a pair's entry lies, and its mirror image if it has one; `low < high`.
    #[inline(always)]
    fn slots(&self, low: usize, high: usize) -> [usize; 2] {
        let (start, first) = (self.starts[low / WIDTH] * 2 * WIDTH, low / WIDTH * WIDTH);
        let (row, column) = (high - first, low - first);
        let mirror = std::hint::select_unpredictable(row < WIDTH, (column, row), (row, column));
        [start + within(row, column), start + within(mirror.0, mirror.1)]
    }

    #[cfg(test)]
    pub fn entry(&self, low: usize, high: usize) -> i16 {
        bytemuck::cast_slice(&self.blocks)[self.slots(low, high)[0]]
    }

    #[inline(always)]
    pub fn add(&mut self, low: usize, high: usize, amount: i16) {
        let [slot, mirror] = self.slots(low, high);
        let entries: &mut [i16] = bytemuck::cast_slice_mut(&mut self.blocks);
        entries[slot] = entries[slot].wrapping_add(amount);
        entries[mirror] = entries[slot];
    }
}

/// Where an entry lies among a strip's halves, counting rows from the strip's first.
#[inline(always)]
fn within(row: usize, column: usize) -> usize {
    const { assert!(cfg!(target_endian = "little"), "the low half of a lane must come first") };
    (row / 2 * WIDTH + column) * 2 + row % 2
}
