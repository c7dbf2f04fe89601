//! The change in cost of every swap, and the pass that updates and searches them all at once.
//!
//! A swap adds −(u\[i] − u\[j])·(v\[i] − v\[j]) to the entry of each other pair, where u is the
//! difference of the two items' flows and v that of their distances.

pub mod batch;
pub mod lines;
pub mod round;
pub mod square;
pub mod swap;

use super::buffer::Buffer;
use super::lanes::{Block, Lanes, Scalar, WIDTH};
use super::vector::{Simd, Sum, Vector, first_at_most};
use batch::Batch;

/// A lower triangle cut into strips one block wide, each running from the diagonal to the last
/// row. Entries on and above the diagonal hold the greatest value.
pub struct Deltas<L: Lanes> {
    pub blocks: Buffer<Block<L::Sum>>,
    /// The triangle may leave out trailing strips whose swaps are all pointless.
    pub strips: usize,
    pub size: usize,
    /// Each column's least entry, as of the last pass.
    pub(super) minima: Buffer<Block<L::Sum>>,
    /// (u, −v) of each term in the next pass.
    pub(super) pairs: Buffer<[L::Pairs; 2]>,
    pub batch: Batch<L>,
    /// Row k holds the greatest value from lane k on, and the least before it.
    pub(super) floors: Buffer<Block<L::Sum>>,
    pub(super) by_location: Buffer<Block<L::Factor>>,
    pub(super) by_item: Buffer<Block<L::Factor>>,
    pub(super) corrections: [Buffer<Block<L::Sum>>; 2],
    /// Reading the flows to and fro finds more of them in the cache.
    pub(super) backwards: bool,
}

/// A swap and what it adds to the cost; `low < high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Swap<T> {
    pub low: usize,
    pub high: usize,
    pub delta: T,
}

impl<L: Lanes> Deltas<L> {
    /// Holds every pair whose lower item is below `columns`.
    pub fn new(size: usize, columns: usize) -> Self {
        let (blocks, strips) = (size.div_ceil(WIDTH), columns.div_ceil(WIDTH));
        let mut floors = Buffer::<Block<L::Sum>>::zeroed(WIDTH);
        for (row, floor) in floors.iter_mut().enumerate() {
            *floor = std::array::from_fn(|lane| if lane < row { L::Sum::MIN } else { L::Sum::MAX });
        }
        Self {
            blocks: Buffer::zeroed(strip_start(size, strips)),
            strips,
            size,
            minima: Buffer::zeroed(strips),
            pairs: Buffer::zeroed(blocks),
            batch: Batch::new(blocks),
            floors,
            by_location: Buffer::zeroed(blocks),
            by_item: Buffer::zeroed(blocks),
            corrections: [Buffer::zeroed(blocks), Buffer::zeroed(blocks)],
            backwards: false,
        }
    }

    /// The block in which `row` crosses `strip`.
    #[inline(always)]
    pub fn block_index(&self, strip: usize, row: usize) -> usize {
        strip_start(self.size, strip) + row - strip * WIDTH
    }

    /// Where a pair's entry lies in the flattened blocks, unless its strip is left out.
    #[inline(always)]
    pub fn slot(&self, first: usize, second: usize) -> Option<usize> {
        let (low, high) = (first.min(second), first.max(second));
        (low / WIDTH < self.strips)
            .then(|| self.block_index(low / WIDTH, high) * WIDTH + low % WIDTH)
    }

    /// The pair whose entry lies in `slot`.
    pub fn swap_at(&self, slot: usize) -> Swap<L::Sum> {
        let (mut strip, mut row) = (0, slot / WIDTH);
        while row >= self.size {
            strip += 1;
            row = row - self.size + strip * WIDTH;
        }
        Swap {
            low: strip * WIDTH + slot % WIDTH,
            high: row,
            delta: self.blocks.as_flattened()[slot],
        }
    }
}

#[inline(always)]
fn strip_start(size: usize, strip: usize) -> usize {
    strip * size - strip * strip.saturating_sub(1) * (WIDTH / 2)
}

/// Makes (u, v) one of the next pass's products, in one block of items.
#[inline(always)]
pub fn stage<S: Simd>(deltas: &mut Deltas<S::L>, product: usize, block: usize, u: S::V, v: S::V) {
    let negated = S::V::splat(Sum::<S>::ZERO).sub(v);
    deltas.pairs[block][product] = S::pairs_block(S::pair(u, negated));
}

/// Adds the staged products to every entry and notes each column's minimum.
#[inline(always)]
pub fn pass<S: Simd, const PRODUCTS: usize>(deltas: &mut Deltas<S::L>) {
    let mut rest = &mut *deltas.blocks;
    let floors = &deltas.floors[..WIDTH];
    for (strip, minima) in deltas.minima.iter_mut().enumerate() {
        let entries;
        (entries, rest) = rest.split_at_mut(deltas.size - strip * WIDTH);
        let pairs = &deltas.pairs[strip..];
        let mut columns = [S::load_pairs(&pairs[0][0]); PRODUCTS];
        for (column, pairs) in columns.iter_mut().zip(&pairs[0]) {
            *column = S::load_pairs(pairs);
        }
        // Two running minima, taken in turn, keep their latency off the critical path.
        let mut least = [S::V::splat(Sum::<S>::MAX); 2];
        macro_rules! update {
            ($entries:expr, $tile:expr $(, $floors:ident)?) => {{
                let pairs = &pairs[$tile];
                for (row, entry) in $entries.iter_mut().enumerate().take(WIDTH) {
                    let mut delta = S::V::load(entry);
                    for k in 0..PRODUCTS {
                        delta = S::add_cross(delta, columns[k], S::splat_lane(&pairs[k], row));
                    }
                    $(delta = delta.max(S::V::load(&$floors[row]));)?
                    *entry = delta.block();
                    least = [least[1], least[0].min(delta)];
                }
            }};
        }
        let (tiles, tail) = entries.as_chunks_mut::<WIDTH>();
        if let Some((diagonal, below)) = tiles.split_first_mut() {
            update!(diagonal, 0, floors);
            for (tile, entries) in below.iter_mut().enumerate() {
                update!(entries, tile + 1);
            }
            if !tail.is_empty() {
                update!(tail, tiles.len());
            }
        } else {
            update!(tail, 0, floors);
        }
        *minima = least[0].min(least[1]).block();
    }
}

/// Notes each column's minimum without changing an entry.
#[inline(always)]
pub fn rescan<S: Simd>(deltas: &mut Deltas<S::L>) {
    let zero = S::V::splat(Sum::<S>::ZERO);
    for block in 0..deltas.pairs.len() {
        stage::<S>(deltas, 0, block, zero, zero);
    }
    pass::<S, 1>(deltas);
}

/// The least entry as of the last pass; ties go to the lowest `low`, then the lowest `high`.
#[inline(always)]
pub fn best<S: Simd>(deltas: &Deltas<S::L>) -> Swap<Sum<S>> {
    let mut least = S::V::splat(Sum::<S>::MAX);
    for block in deltas.minima.iter() {
        least = least.min(S::V::load(block));
    }
    let delta = least.least();
    let low = first_at_most::<S::V>(&deltas.minima, delta);
    let column = &deltas.blocks[deltas.block_index(low / WIDTH, low + 1)..];
    let mut below = 0;
    while column[below][low % WIDTH] > delta {
        below += 1;
    }
    Swap { low, high: low + 1 + below, delta }
}

/// The first slot from `from` on whose entry is at most the limit drawn for its block.
#[inline(always)]
pub fn first_accepted<S: Simd>(
    deltas: &Deltas<S::L>,
    from: usize,
    limits: &mut Limits,
) -> Option<usize> {
    let mut open = u32::MAX << (from % WIDTH);
    for (index, block) in deltas.blocks.iter().enumerate().skip(from / WIDTH) {
        let accepted =
            S::V::load(block).at_most(S::V::splat(Sum::<S>::from_f64(limits.draw()))) & open;
        if accepted != 0 {
            return Some(index * WIDTH + accepted.trailing_zeros() as usize);
        }
        open = u32::MAX;
    }
    None
}

/// Random limits on the rise in cost that annealing accepts.
pub struct Limits {
    /// Draws from the exponential distribution.
    pub noise: &'static [f32; Limits::DRAWS],
    pub position: usize,
    pub temperature: f64,
}

impl Limits {
    pub const DRAWS: usize = 1 << 14;

    #[inline(always)]
    pub fn draw(&mut self) -> f64 {
        self.position += 1;
        f64::from(self.noise[self.position % Self::DRAWS]) * self.temperature
    }
}
