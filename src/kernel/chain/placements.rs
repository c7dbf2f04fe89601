//! The table of placement costs, and the reading of its rows into a chain's columns.

use crate::kernel::buffer::{Grid, Rows, window};
use crate::kernel::form::Form;
use crate::kernel::lanes::{Block, Lanes, Scalar};
use crate::kernel::vector::{Simd, Sum, Vector};

/// Both matrices are indexed by item alone: column j stands for the location of item j.
pub struct Placements<L: Lanes> {
    /// The cost of each item at each other's location, with the rest staying put.
    pub costs: Grid<L::Sum>,
    /// For each term, the distance between the locations of two items.
    pub distances: Vec<Grid<L::Factor>>,
}

/// An item's costs and then, for each term, its flows and its distances.
pub const FETCHED_ROWS: usize = 5;

/// What a chain reads, gathered so that no step has to follow pointers to it.
pub struct Source<'a, L: Lanes> {
    costs: Rows<'a, L::Sum>,
    flows: [Rows<'a, L::Factor>; 2],
    distances: [Rows<'a, L::Factor>; 2],
    terms: usize,
}

impl<'a, L: Lanes> Source<'a, L> {
    #[inline(always)]
    pub fn new(form: &'a Form<L>, placements: &'a Placements<L>) -> Self {
        let (blocks, terms) = (form.blocks(), form.terms.len());
        Self {
            costs: placements.costs.rows(blocks),
            flows: [0, terms - 1].map(|term| form.terms[term].flow.rows(blocks)),
            distances: [0, terms - 1].map(|term| placements.distances[term].rows(blocks)),
            terms,
        }
    }

    #[inline(always)]
    pub fn flow(&self, term: usize, from: usize, to: usize) -> L::Sum {
        L::widen(self.flows[term].at(from, to))
    }

    #[inline(always)]
    pub fn distance(&self, term: usize, from: usize, to: usize) -> L::Sum {
        L::widen(self.distances[term].at(from, to))
    }

    /// Fills the `FETCHED_ROWS` of `out`, each with a block to spare, with the entries of `item`
    /// for some others. Those are both marked in `wanted` and listed in `listed`.
    #[inline(always)]
    pub fn fetch<S: Simd<L = L>>(
        &self,
        item: usize,
        wanted: &[u16],
        listed: &[Block<Sum<S>>],
        out: &mut [Block<Sum<S>>],
    ) {
        let (costs, blocks) = (self.costs.row(item), listed.len());
        let (own, out) = out.split_at_mut(blocks + 1);
        for term in 0..self.terms {
            let flows = &self.flows[term].row(item)[..costs.len()];
            let distances = &self.distances[term].row(item)[..costs.len()];
            let (f, d) = out[2 * term * own.len()..][..2 * own.len()].split_at_mut(own.len());
            if blocks == costs.len() {
                for k in 0..blocks {
                    own[k] = costs[k];
                    f[k] = S::widen(&flows[k]).block();
                    d[k] = S::widen(&distances[k]).block();
                }
            } else if S::V::SIFTS_QUICKLY {
                let mut filled = 0;
                for (k, &bits) in wanted[..costs.len()].iter().enumerate() {
                    S::V::load(&costs[k]).sift(bits, window(own, filled));
                    S::widen(&flows[k]).sift(bits, window(f, filled));
                    S::widen(&distances[k]).sift(bits, window(d, filled));
                    filled += bits.count_ones() as usize;
                }
            } else {
                for (column, other) in listed.as_flattened().iter().enumerate() {
                    let other = other.cast::<i32>() as usize;
                    own.as_flattened_mut()[column] = costs.as_flattened()[other];
                    f.as_flattened_mut()[column] = L::widen(flows.as_flattened()[other]);
                    d.as_flattened_mut()[column] = L::widen(distances.as_flattened()[other]);
                }
            }
        }
    }
}
