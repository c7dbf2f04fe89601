//! Products that wait to be added to the triangle together, so that its entries stay in registers.
//!
//! Narrow lanes multiply −(u\[i] − u\[j])·(v\[i] − v\[j]) out. The mixed parts then take a single
//! multiply-add, and the parts of one item alone are summed over the batch and added once.

use super::Deltas;
use crate::kernel::buffer::Buffer;
use crate::kernel::form::Form;
use crate::kernel::lanes::{Block, Index, Lanes, Scalar, WIDTH};
use crate::kernel::vector::{Pairs, Simd, Sum, Vector};
use crate::support::{Stop, Stopped};

/// Not a power of two, at which the blocks of one product would compete for a set of the cache.
const CAPACITY: usize = 26;

pub struct Batch<L: Lanes> {
    pub(super) len: usize,
    /// For each block of items, each product's factors as columns and as rows need them.
    factors: Buffer<[[L::Pairs; 2]; CAPACITY]>,
    /// The sum of −u·v for each item, where products are multiplied out.
    own: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Batch<L> {
    const MULTIPLIED_OUT: bool = L::FACTORS_IN_A_SUM == 2;

    pub fn new(blocks: usize) -> Self {
        Self { len: 0, factors: Buffer::zeroed(blocks), own: Buffer::zeroed(blocks) }
    }

    /// Each term adds a product at a time, and the capacity is a multiple of their number.
    pub fn is_full(&self) -> bool {
        self.len == CAPACITY
    }

    pub fn clear(&mut self) {
        self.len = 0;
        bytemuck::fill_zeroes(&mut self.own);
    }

    /// Sets one block of the next product.
    #[inline(always)]
    pub(super) fn stage<S: Simd<L = L>>(&mut self, block: usize, u: S::V, v: S::V) {
        let negated = S::V::splat(L::Sum::ZERO).sub(v);
        let factors = &mut self.factors[block][self.len];
        if Self::MULTIPLIED_OUT {
            *factors = [S::pairs_block(S::pair(u, v)), S::pairs_block(S::pair(v, u))];
            let own = &mut self.own[block];
            *own = S::add_filled(S::V::load(own), S::alone(u), negated).block();
        } else {
            factors[0] = S::pairs_block(S::pair(u, negated));
        }
    }

    /// Adds the batch to the entries in which neighbouring rows of one block cross a strip.
    #[inline(always)]
    fn add_to<S: Simd<L = L>, const ROWS: usize>(
        &self,
        mut sums: [S::V; ROWS],
        strip: usize,
        first_row: usize,
    ) -> [S::V; ROWS] {
        let (block, lane) = (first_row / WIDTH, first_row % WIDTH / ROWS * ROWS);
        let of_columns: &[[Pairs<S>; 2]] = &self.factors[strip][..self.len];
        for (columns, rows) in of_columns.iter().zip(&self.factors[block]) {
            let columns = S::load_pairs(&columns[0]);
            for k in 0..ROWS {
                sums[k] = if Self::MULTIPLIED_OUT {
                    S::add_dot(sums[k], columns, S::splat_lane(&rows[1], lane + k))
                } else {
                    S::add_cross(sums[k], columns, S::splat_lane(&rows[0], lane + k))
                };
            }
        }
        if Self::MULTIPLIED_OUT {
            let (of_columns, of_rows) = (S::V::load(&self.own[strip]), &self.own[block]);
            for k in 0..ROWS {
                sums[k] = sums[k].add(of_columns).add(S::V::splat(of_rows[lane + k]));
            }
        }
        sums
    }
}

/// Adds the batch to every entry, empties it, and notes each column's minimum.
#[inline(always)]
pub fn flush<S: Simd>(deltas: &mut Deltas<S::L>, stop: &Stop) -> Result<(), Stopped> {
    let (mut rest, batch) = (&mut *deltas.blocks, &deltas.batch);
    for (strip, minima) in deltas.minima.iter_mut().enumerate() {
        stop.check()?;
        let (mut row, mut least) = (strip * WIDTH, S::V::splat(Sum::<S>::MAX));
        macro_rules! in_groups_of {
            ($rows:literal) => {
                while const { $rows <= S::ACCUMULATORS } && deltas.size - row >= $rows {
                    let entries;
                    (entries, rest) = rest.split_at_mut($rows);
                    let mut sums = [least; $rows];
                    for k in 0..$rows {
                        sums[k] = S::V::load(&entries[k]);
                    }
                    sums = batch.add_to::<S, $rows>(sums, strip, row);
                    if row / WIDTH == strip {
                        let floors = &deltas.floors[row % WIDTH..][..$rows];
                        for k in 0..$rows {
                            sums[k] = sums[k].max(S::V::load(&floors[k]));
                        }
                    }
                    for k in 0..$rows {
                        entries[k] = sums[k].block();
                        least = least.min(sums[k]);
                    }
                    row += $rows;
                }
            };
        }
        in_groups_of!(8);
        in_groups_of!(4);
        in_groups_of!(1);
        *minima = least.block();
    }
    deltas.batch.clear();
    Ok(())
}

/// Puts in the batch what the flows of `item` make of every swap.
#[inline(always)]
pub fn add_flows<S: Simd>(
    form: &Form<S::L>,
    deltas: &mut Deltas<S::L>,
    places: &[Block<Index>],
    item: usize,
) {
    for (number, term) in form.terms.iter().enumerate() {
        let from_item = term.distance.row(places.as_flattened()[item].into());
        S::gather(&mut deltas.by_item, from_item, places);
        for (block, flow) in term.flow.row(item).iter().enumerate() {
            let (u, v) = (S::widen(flow), S::widen(&deltas.by_item[block]));
            deltas.batch.stage::<S>(block, u, v);
            // The products count the flow between the pair itself, which a swap keeps.
            if number == 0 && block * WIDTH < item && block < deltas.strips {
                let (mutual, index) = (u.mul(v), deltas.block_index(block, item));
                let entry = &mut deltas.blocks[index];
                *entry = S::V::load(entry).add(mutual.add(mutual)).block();
            }
        }
        deltas.batch.len += 1;
    }
}
