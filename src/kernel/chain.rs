//! One vKLS chain, evaluated without changing the table of placement costs.
//!
//! The chain passes the base's location along from item to item. Each step would add an outer
//! product to the table. It is logged instead, and only the next item's row is worked out.

use super::buffer::{Buffer, Grid};
use super::form::Form;
use super::lanes::{Block, Index, Lanes, Scalar, Total, WIDTH};
use super::product::{Column, add_weighted_rows};
use super::stop::{Stop, Stopped};
use super::vector::{Simd, Sum, Vector, first_at_most};

/// Both matrices are indexed by item alone: column j stands for the location of item j.
pub struct Placements<L: Lanes> {
    /// The cost of each item at each other's location, with the rest staying put.
    pub costs: Grid<L::Sum>,
    /// For each term, the distance between the locations of two items.
    pub distances: Vec<Grid<L::Factor>>,
}

/// Factors of outer products, two products to a row.
pub struct Log<L: Lanes> {
    pub flows: Buffer<L::Pairs>,
    pub distances: Buffer<L::Pairs>,
}

pub struct Chain<L: Lanes> {
    pub log: Log<L>,
    /// The items in the order that the chain reached them, the base first.
    pub path: Vec<Index>,
    /// What each item's cost would rise by at the base's location.
    arrival: Buffer<Block<L::Sum>>,
    /// The greatest value for items already used, and the least for the others.
    floor: Buffer<Block<L::Sum>>,
    scores: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Chain<L> {
    pub fn new(form: &Form<L>) -> Self {
        let logged = (form.size * form.terms.len()).div_ceil(2) * form.blocks();
        Self {
            log: Log { flows: Buffer::zeroed(logged), distances: Buffer::zeroed(logged) },
            path: vec![0; form.size],
            arrival: Buffer::zeroed(form.blocks()),
            floor: Buffer::zeroed(form.blocks()),
            scores: Buffer::zeroed(form.blocks()),
        }
    }
}

/// The number of swaps in the chain's earliest best prefix, or zero if no prefix gains.
#[inline(always)]
pub fn follow<S: Simd>(
    form: &Form<S::L>,
    placements: &Placements<S::L>,
    chain: &mut Chain<S::L>,
    base: usize,
    stop: &Stop,
) -> Result<usize, Stopped> {
    let (size, blocks) = (form.size, form.blocks());
    let costs = &placements.costs;
    let arrival = &mut chain.arrival[..blocks];
    let floor = &mut chain.floor[..blocks];
    let scores = &mut chain.scores[..blocks];
    let (logged_flows, logged_distances) = (&mut *chain.log.flows, &mut *chain.log.distances);
    for (item, rise) in arrival.as_flattened_mut()[..size].iter_mut().enumerate() {
        *rise = costs.at(item, base).minus(costs.at(item, item));
    }
    floor.as_flattened_mut()[..size].fill(Sum::<S>::MIN);
    floor.as_flattened_mut()[size..].fill(Sum::<S>::MAX);

    let from_base = &placements.distances[0].row(base)[..blocks];
    let (mut change, mut best_change) = (Total::<S::L>::ZERO, form.gain_threshold().total());
    let (mut holder, mut products, mut best_length) = (base, 0_usize, 0);
    chain.path[0] = base as Index;
    for length in 1..size {
        stop.check()?;
        floor.as_flattened_mut()[holder] = Sum::<S>::MAX;
        let (own, flows) =
            (&costs.row(holder)[..blocks], &form.terms[0].flow.row(holder)[..blocks]);
        for k in 0..blocks {
            let mutual = S::widen(&flows[k]).mul(S::widen(&from_base[k]));
            scores[k] =
                S::V::load(&own[k]).add(S::V::load(&arrival[k])).add(mutual.add(mutual)).block();
        }
        let logged = products.div_ceil(2) * blocks;
        let weights = Column { matrix: &*logged_flows, stride: blocks, column: holder };
        add_weighted_rows::<S>(scores, &logged_distances[..logged], weights);

        // A score is a swap's change plus the holder's present cost, which is the base's score.
        let present = scores.as_flattened()[base];
        let mut least = S::V::splat(Sum::<S>::MAX);
        for k in 0..blocks {
            let score = S::V::load(&scores[k]).max(S::V::load(&floor[k]));
            scores[k] = score.block();
            least = least.min(score);
        }
        let least = least.least();
        let next = first_at_most::<S::V>(scores, least);
        chain.path[length] = next as Index;
        change += least.minus(present).total();
        let improves = change < best_change;
        best_length = std::hint::select_unpredictable(improves, length, best_length);
        best_change = std::hint::select_unpredictable(improves, change, best_change);

        for (term, distances) in form.terms.iter().zip(&placements.distances) {
            let (leaving, coming) =
                (&term.flow.row(holder)[..blocks], &term.flow.row(next)[..blocks]);
            let (old, new) = (&distances.row(base)[..blocks], &distances.row(next)[..blocks]);
            let at_base = S::V::splat(S::L::widen(new[base / WIDTH][base % WIDTH]));
            let flow_row = &mut logged_flows[products / 2 * blocks..][..blocks];
            let distance_row = &mut logged_distances[products / 2 * blocks..][..blocks];
            for k in 0..blocks {
                let flow = S::widen(&leaving[k]).sub(S::widen(&coming[k]));
                let distance = S::widen(&new[k]).sub(S::widen(&old[k]));
                arrival[k] =
                    S::V::load(&arrival[k]).add_product(flow, at_base.sub(distance)).block();
                if products % 2 == 0 {
                    let zero = S::V::splat(Sum::<S>::ZERO);
                    flow_row[k] = S::pairs_block(S::pair(flow, zero));
                    distance_row[k] = S::pairs_block(S::pair(distance, zero));
                } else {
                    flow_row[k] = S::pairs_block(S::with_second(S::load_pairs(&flow_row[k]), flow));
                    distance_row[k] =
                        S::pairs_block(S::with_second(S::load_pairs(&distance_row[k]), distance));
                }
            }
            products += 1;
        }
        holder = next;
    }
    Ok(best_length)
}
