//! The cost of each item at each location, from which one item's swaps are worked out on demand.
//!
//! A swap adds v ⊗ u to the costs, where u is the difference of the two items' flows and v that of
//! their distances. That is a fraction of the triangle's work, all the more as the products wait to
//! be added together. Until then they are applied to whatever is read.

use super::swap::subtract;
use crate::kernel::buffer::{Buffer, Grid};
use crate::kernel::form::Form;
use crate::kernel::lanes::{Block, Index, Lanes, Scalar, WIDTH};
use crate::kernel::product::{Column, add_weighted_rows};
use crate::kernel::vector::{Simd, Sum, Vector};

/// Rows of waiting factors, two to a row: few enough to stay in the cache.
const ROWS: usize = 32;

pub struct Square<L: Lanes> {
    /// Row j holds the cost of each item at the location of item j.
    pub costs: Grid<L::Sum>,
    /// The diagonal of the costs, with the waiting products.
    pub own: Buffer<Block<L::Sum>>,
    /// The number of products that wait.
    pub waiting: usize,
    us: Buffer<L::Pairs>,
    vs: Buffer<L::Pairs>,
    differences: Buffer<Block<L::Factor>>,
    /// Distances, by item.
    pub gathered: Buffer<Block<L::Factor>>,
    deltas: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Square<L> {
    pub const CAPACITY: usize = 2 * ROWS;

    pub fn new(form: &Form<L>) -> Self {
        let blocks = form.blocks();
        Self {
            costs: Grid::zeroed(form.size),
            own: Buffer::zeroed(blocks),
            waiting: 0,
            us: Buffer::zeroed(ROWS * blocks),
            vs: Buffer::zeroed(ROWS * blocks),
            differences: Buffer::zeroed(blocks),
            gathered: Buffer::zeroed(blocks),
            deltas: Buffer::zeroed(blocks),
        }
    }

    /// Lets the product of the gathered distances with `flows` wait. Leaves `own` as it is.
    pub fn push(&mut self, flows: &[Block<L::Factor>]) {
        push::<L>(&mut self.us, self.waiting, flows);
        push::<L>(&mut self.vs, self.waiting, &self.gathered);
        self.waiting += 1;
    }

    /// The costs, and both sides of the products that the caller must now add to them.
    pub fn take_products(&mut self) -> (&mut Grid<L::Sum>, [&[L::Pairs]; 2]) {
        let filled = std::mem::take(&mut self.waiting).div_ceil(2) * self.own.len();
        (&mut self.costs, [&self.vs[..filled], &self.us[..filled]])
    }
}

#[inline(always)]
fn push<L: Lanes>(rows: &mut [L::Pairs], waiting: usize, factors: &[Block<L::Factor>]) {
    for (pairs, block) in rows[waiting / 2 * factors.len()..].iter_mut().zip(factors) {
        *pairs = match waiting % 2 {
            0 => L::pair(block, &[L::Factor::ZERO; WIDTH]),
            _ => L::with_second(pairs, block),
        };
    }
}

/// `places` is the assignment after `r` and `s` have changed places.
#[inline(always)]
pub fn swap<S: Simd>(
    form: &Form<S::L>,
    square: &mut Square<S::L>,
    places: &[Block<Index>],
    r: usize,
    s: usize,
) {
    let Square { costs, own, waiting, us, vs, differences, gathered, .. } = square;
    let blocks = form.blocks();
    costs.swap_rows(r, s);
    for row in vs.chunks_exact_mut(blocks).take(waiting.div_ceil(2)) {
        S::L::swap_pairs(row, r, s);
    }
    let (x, y) = (usize::from(places.as_flattened()[r]), usize::from(places.as_flattened()[s]));
    for term in &form.terms {
        subtract(differences, term.distance.row(x), term.distance.row(y));
        S::gather(gathered, differences, places);
        subtract(differences, term.flow.row(r), term.flow.row(s));
        for (own, (u, v)) in own.iter_mut().zip(differences.iter().zip(gathered.iter())) {
            *own = S::add_filled(S::V::load(own), S::alone(S::widen(u)), S::widen(v)).block();
        }
        push::<S::L>(us, *waiting, differences);
        push::<S::L>(vs, *waiting, gathered);
        *waiting += 1;
    }
    for item in [r, s] {
        let mut sum = S::V::load(&costs.row(item)[item / WIDTH]);
        for row in 0..waiting.div_ceil(2) {
            let index = row * blocks + item / WIDTH;
            sum = S::add_dot(sum, S::load_pairs(&vs[index]), S::load_pairs(&us[index]));
        }
        own.as_flattened_mut()[item] = sum.block()[item % WIDTH];
    }
}

/// Sets bit j of `found` if swapping `item` with j gains. Only the bits of `partners` mean
/// anything, and the sums must be exact.
#[inline(always)]
pub fn find_gainful<S: Simd, const BLOCKS: usize>(
    form: &Form<S::L>,
    square: &mut Square<S::L>,
    places: &[Block<Index>],
    item: usize,
    partners: &[Index],
    found: &mut [u16],
) {
    let Square { costs, own, waiting, us, vs, gathered, deltas, .. } = square;
    let (blocks, term) = (form.known_blocks::<BLOCKS>(), &form.terms[0]);
    let (costs, deltas, own) = (costs.rows(blocks), &mut deltas[..blocks], &own[..blocks]);
    let (row, present) = (costs.row(item), S::V::splat(own.as_flattened()[item]));
    for &partner in partners {
        deltas.as_flattened_mut()[usize::from(partner)] = costs.at(partner.into(), item);
    }
    let from_item = term.distance.rows(blocks).row(places.as_flattened()[item].into());
    S::gather(&mut gathered[..blocks], from_item, places);
    for (matrix, weights) in [(&**us, &**vs), (vs, us)] {
        let rows = waiting.div_ceil(2);
        let weights = Column { matrix: weights, rows, stride: blocks, column: item };
        add_weighted_rows::<S, BLOCKS>(deltas, matrix, weights, false);
    }
    let (flows, distances) = (term.flow.rows(blocks).row(item), &gathered[..blocks]);
    for (k, bits) in found[..blocks].iter_mut().enumerate() {
        let change = S::V::load(&deltas[k]).add(S::V::load(&row[k]));
        let change = change.sub(S::V::load(&own[k])).sub(present);
        // Both own costs count the flow between the pair itself, which a swap keeps.
        let flow = S::widen(&flows[k]);
        let change = S::add_filled(change, S::alone(flow.add(flow)), S::widen(&distances[k]));
        *bits = change.at_most(S::V::splat(Sum::<S>::from_i128(-1))) as u16;
    }
}
