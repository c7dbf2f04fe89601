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

/// In narrow lanes, each term's distances beside its flows, so that one sifting moves both.
pub struct Links<L: Lanes> {
    terms: Vec<Grid<L::Sum>>,
    /// Whether the distances have changed since they were copied.
    pub stale: bool,
}

impl<L: Lanes> Links<L> {
    pub fn new(form: &Form<L>) -> Self {
        let needed = form.terms.iter().filter(|_| L::FACTORS_IN_A_SUM == 2);
        Self { terms: needed.map(|_| Grid::zeroed(form.size)).collect(), stale: true }
    }

    #[inline(always)]
    pub fn refresh<S: Simd<L = L>>(&mut self, form: &Form<L>, placements: &Placements<L>) {
        if L::FACTORS_IN_A_SUM == 2 && std::mem::take(&mut self.stale) {
            for (term, links) in self.terms.iter_mut().enumerate() {
                for item in 0..form.size {
                    let flows = form.terms[term].flow.row(item);
                    let both = flows.iter().zip(placements.distances[term].row(item));
                    for (link, (flow, distance)) in links.row_mut(item).iter_mut().zip(both) {
                        *link = S::beside(S::widen(distance), S::widen(flow)).block();
                    }
                }
            }
        }
    }
}

/// An item's costs, flows and distances.
pub const FETCHED_ROWS: usize = 3;

/// What a chain reads, gathered so that no step has to follow pointers to it.
pub struct Source<'a, L: Lanes> {
    /// For each term, the `FETCHED_ROWS`. In narrow lanes the last two are both the links.
    terms: [[Rows<'a, L::Sum>; FETCHED_ROWS]; 2],
}

impl<'a, L: Lanes> Source<'a, L> {
    #[inline(always)]
    pub fn new(form: &'a Form<L>, placements: &'a Placements<L>, links: &'a Links<L>) -> Self {
        let (blocks, last) = (form.blocks(), form.terms.len() - 1);
        let costs = placements.costs.rows(blocks);
        let rows = |term: usize| match links.terms.get(term) {
            Some(links) => [costs, links.rows(blocks), links.rows(blocks)],
            None => {
                let (flow, distance) = (&form.terms[term].flow, &placements.distances[term]);
                [costs, flow.rows(blocks).cast(), distance.rows(blocks).cast()]
            }
        };
        Self { terms: [rows(0), rows(last)] }
    }

    /// One term's rows of `item`, cut down in `room` to the entries for some others. Those are both
    /// marked in `wanted` and listed in `listed`. Each row of `room` has a block to spare.
    #[inline(always)]
    pub fn fetch<'b, S: Simd<L = L>>(
        &'b self,
        term: usize,
        item: usize,
        wanted: &[u16],
        listed: &[Block<Sum<S>>],
        room: &'b mut [Block<Sum<S>>],
    ) -> [&'b [Block<Sum<S>>]; FETCHED_ROWS] {
        let (blocks, linked) = (listed.len(), L::FACTORS_IN_A_SUM == 2);
        let [costs, flows, distances] = self.terms[term];
        let costs = costs.row(item);
        let flows = &flows.row(item)[..costs.len()];
        let distances = if linked { flows } else { &distances.row(item)[..costs.len()] };
        if blocks == costs.len() {
            return [costs, flows, distances];
        }
        let (c, room) = room.split_at_mut(blocks + 1);
        let (f, d) = room[..2 * c.len()].split_at_mut(c.len());
        if S::V::SIFTS_QUICKLY {
            let mut filled = 0;
            for (k, &bits) in wanted[..costs.len()].iter().enumerate() {
                S::V::load(&costs[k]).sift(bits, window(c, filled));
                S::V::load(&flows[k]).sift(bits, window(f, filled));
                if !linked {
                    S::V::load(&distances[k]).sift(bits, window(d, filled));
                }
                filled += bits.count_ones() as usize;
            }
        } else {
            for (column, other) in listed.as_flattened().iter().enumerate() {
                let other = other.cast::<i32>() as usize;
                c.as_flattened_mut()[column] = costs.as_flattened()[other];
                f.as_flattened_mut()[column] = flows.as_flattened()[other];
                if !linked {
                    d.as_flattened_mut()[column] = distances.as_flattened()[other];
                }
            }
        }
        [&c[..blocks], &f[..blocks], if linked { &f[..blocks] } else { &d[..blocks] }]
    }
}
