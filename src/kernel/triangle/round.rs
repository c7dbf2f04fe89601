//! A copy of the triangle for a round in which each item moves at most once.
//!
//! The entries of used items are never needed again. So a swap corrects none of them, its pass
//! skips their rows, and their columns drift behind a mask.

use super::swap::gather_differences;
use super::{Deltas, stage};
use crate::kernel::buffer::Buffer;
use crate::kernel::form::Form;
use crate::kernel::lanes::{Block, Index, Lanes, Scalar, WIDTH, mark_all};
use crate::kernel::vector::{Simd, Sum, Vector};

pub struct Remainder<L: Lanes> {
    pub deltas: Deltas<L>,
    /// A bit for each unused item.
    unused: Vec<u16>,
    /// The greatest value for used items, and the least for the others.
    mask: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Remainder<L> {
    pub fn new(size: usize, columns: usize) -> Self {
        Self {
            deltas: Deltas::new(size, columns),
            unused: vec![0; size.div_ceil(WIDTH)],
            mask: Buffer::zeroed(size.div_ceil(WIDTH)),
        }
    }

    /// The minima of `whole` must be up to date.
    pub fn begin(&mut self, whole: &Deltas<L>) {
        self.deltas.blocks.copy_from_slice(&whole.blocks);
        self.deltas.minima.copy_from_slice(&whole.minima);
        mark_all(&mut self.unused, whole.size);
        self.mask.as_flattened_mut().fill(L::Sum::MIN);
    }

    #[inline(always)]
    fn retire(&mut self, item: usize) {
        self.unused[item / WIDTH] &= !(1 << (item % WIDTH));
        self.mask.as_flattened_mut()[item] = L::Sum::MAX;
        // The search for a column's least entry walks through every row.
        for strip in 0..self.deltas.strips.min(item / WIDTH + 1) {
            let index = self.deltas.block_index(strip, item);
            self.deltas.blocks[index] = [L::Sum::MAX; WIDTH];
        }
    }
}

/// `places` is the assignment before the unused items `r` and `s` change places.
#[inline(always)]
pub fn swap<S: Simd>(
    form: &Form<S::L>,
    remainder: &mut Remainder<S::L>,
    places: &[Block<Index>],
    r: usize,
    s: usize,
) {
    remainder.retire(r);
    remainder.retire(s);
    let (deltas, blocks) = (&mut remainder.deltas, form.blocks());
    let (x, y) = (usize::from(places.as_flattened()[r]), usize::from(places.as_flattened()[s]));
    for (product, term) in form.terms.iter().enumerate() {
        gather_differences::<S>(term.distance.rows(blocks), deltas, places, x, y);
        for (k, (of_r, of_s)) in term.flow.row(r).iter().zip(term.flow.row(s)).enumerate() {
            let v = S::widen(&deltas.by_item[k]);
            stage::<S>(deltas, product, k, S::widen(of_r).sub(S::widen(of_s)), v);
        }
    }
    if form.terms.len() == 1 { pass::<S, 1>(remainder) } else { pass::<S, 2>(remainder) }
}

/// Adds the staged products to the unused items' rows and notes each column's minimum.
#[inline(always)]
fn pass<S: Simd, const PRODUCTS: usize>(Remainder { deltas, unused, mask }: &mut Remainder<S::L>) {
    let (mut rest, floors) = (&mut *deltas.blocks, &deltas.floors[..WIDTH]);
    for (strip, minima) in deltas.minima.iter_mut().enumerate() {
        let entries;
        (entries, rest) = rest.split_at_mut(deltas.size - strip * WIDTH);
        let (pairs, unused) = (&deltas.pairs[strip..], &unused[strip..]);
        let mut columns = [S::load_pairs(&pairs[0][0]); PRODUCTS];
        for (column, pairs) in columns.iter_mut().zip(&pairs[0]) {
            *column = S::load_pairs(pairs);
        }
        let mut least = S::V::splat(Sum::<S>::MAX);
        macro_rules! update {
            ($entries:expr, $tile:expr $(, $floors:ident)?) => {{
                let (pairs, mut rows) = (&pairs[$tile], u32::from(unused[$tile]));
                while rows != 0 {
                    let row = rows.trailing_zeros() as usize % WIDTH;
                    rows &= rows - 1;
                    let mut delta = S::V::load(&$entries[row]);
                    for k in 0..PRODUCTS {
                        delta = S::add_cross(delta, columns[k], S::splat_lane(&pairs[k], row));
                    }
                    $(delta = delta.max(S::V::load(&$floors[row]));)?
                    $entries[row] = delta.block();
                    least = least.min(delta);
                }
            }};
        }
        update!(entries, 0, floors);
        let (tiles, tail) = entries.as_chunks_mut::<WIDTH>();
        for (tile, entries) in tiles.iter_mut().enumerate().skip(1) {
            update!(entries, tile);
        }
        if !tiles.is_empty() && !tail.is_empty() {
            update!(tail, tiles.len());
        }
        *minima = least.max(S::V::load(&mask[strip])).block();
    }
}
