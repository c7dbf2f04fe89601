//! One vKLS chain, evaluated without changing the table of placement costs.
//!
//! The chain passes the base's location along from item to item. Each step would add an outer
//! product to the table. It is logged instead, and only the next item's row is worked out.

use super::buffer::{Buffer, Grid};
use super::form::Form;
use super::lanes::{Block, Index, Lanes, Scalar, Total, WIDTH};
use super::log::Log;
use super::stop::{Stop, Stopped};
use super::vector::{Simd, Sum, Vector, first_at_most};

/// Both matrices are indexed by item alone: column j stands for the location of item j.
pub struct Placements<L: Lanes> {
    /// The cost of each item at each other's location, with the rest staying put.
    pub costs: Grid<L::Sum>,
    /// For each term, the distance between the locations of two items.
    pub distances: Vec<Grid<L::Factor>>,
}

pub struct Chain<L: Lanes> {
    /// The items in the order that the chain reached them, the base first.
    pub path: Buffer<Block<Index>>,
    /// The holder's flow to each item on the path.
    weights: Buffer<Block<L::Factor>>,
    log: Log<L>,
    /// What each item's cost would rise by at the base's location.
    arrival: Buffer<Block<L::Sum>>,
    /// The greatest value for items already used, and the least for the others.
    floor: Buffer<Block<L::Sum>>,
    scores: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Chain<L> {
    pub fn new(form: &Form<L>) -> Self {
        Self {
            path: Buffer::zeroed(form.blocks()),
            weights: Buffer::zeroed(form.blocks()),
            log: Log::new(form),
            arrival: Buffer::zeroed(form.blocks()),
            floor: Buffer::zeroed(form.blocks()),
            scores: Buffer::zeroed(form.blocks()),
        }
    }
}

/// The number of swaps in the chain's earliest best prefix, or zero if no prefix gains.
#[inline(always)]
pub fn follow<S: Simd, const BLOCKS: usize>(
    form: &Form<S::L>,
    placements: &Placements<S::L>,
    chain: &mut Chain<S::L>,
    base: usize,
    stop: &Stop,
) -> Result<usize, Stopped> {
    let (size, blocks) = (form.size, form.known_blocks::<BLOCKS>());
    let costs = placements.costs.rows(blocks);
    let (path, log) = (&mut chain.path[..blocks], &mut chain.log);
    let weights = &mut chain.weights[..blocks];
    let arrival = &mut chain.arrival[..blocks];
    let floor = &mut chain.floor[..blocks];
    let scores = &mut chain.scores[..blocks];
    for (item, rise) in arrival.as_flattened_mut()[..size].iter_mut().enumerate() {
        let row = costs.row(item).as_flattened();
        *rise = row[base].minus(row[item]);
    }
    floor.as_flattened_mut()[..size].fill(Sum::<S>::MIN);
    floor.as_flattened_mut()[size..].fill(Sum::<S>::MAX);

    if log.drops_columns::<BLOCKS>() {
        log.restore_columns();
    }
    let (mut change, mut best_change) = (Total::<S::L>::ZERO, form.gain_threshold().total());
    let (mut mover, mut holder, mut best_length) = (base, base, 0);
    for step in 0..size - 1 {
        stop.check()?;
        floor.as_flattened_mut()[holder] = Sum::<S>::MAX;
        // The long product comes first, so that the rest of the step can run in its shadow.
        scores.fill([Sum::<S>::ZERO; WIDTH]);
        if log.drops_columns::<BLOCKS>() && step > 0 {
            log.drop_column(holder, step - 1);
        }
        for (number, (term, distances)) in form.terms.iter().zip(&placements.distances).enumerate()
        {
            let Some(last) = step.checked_sub(1) else { break };
            let movers = &path[..step.div_ceil(WIDTH)];
            S::gather(&mut weights[..movers.len()], term.flow.rows(blocks).row(holder), movers);
            // Weights are read along a row, which negates those of the antisymmetric term.
            let (to, from) = if number == 0 { (holder, mover) } else { (mover, holder) };
            let (to, from) = (distances.rows(blocks).row(to), distances.rows(blocks).row(from));
            let weights = &weights.as_flattened().as_chunks().0[..step.div_ceil(2)];
            log.extend_and_apply::<S, BLOCKS>((number, last), [to, from], weights, scores);
        }
        path.as_flattened_mut()[step] = holder as Index;
        for (term, distances) in form.terms.iter().zip(&placements.distances) {
            let (flows, distances) = (term.flow.rows(blocks), distances.rows(blocks));
            let (leaving, coming) = (flows.row(mover), flows.row(holder));
            let (passed, taken) = (distances.row(base), distances.row(holder));
            let across = S::V::splat(S::L::widen(taken.as_flattened()[base]));
            for k in 0..blocks {
                let flow = S::widen(&leaving[k]).sub(S::widen(&coming[k]));
                let distance = across.sub(S::widen(&taken[k])).add(S::widen(&passed[k]));
                arrival[k] = S::V::load(&arrival[k]).add_product(flow, distance).block();
            }
        }

        // A score is a swap's change plus the holder's present cost, which is the base's score.
        let (own, flows) = (costs.row(holder), form.terms[0].flow.rows(blocks).row(holder));
        let from_base = placements.distances[0].rows(blocks).row(base);
        let present = scores.as_flattened()[base].plus(own.as_flattened()[base]);
        let mut least = S::V::splat(Sum::<S>::MAX);
        for k in 0..blocks {
            let mutual = S::widen(&flows[k]).mul(S::widen(&from_base[k]));
            let rest = S::V::load(&own[k]).add(S::V::load(&arrival[k])).add(mutual.add(mutual));
            let score = rest.add(S::V::load(&scores[k])).max(S::V::load(&floor[k]));
            scores[k] = score.block();
            least = least.min(score);
        }
        let least = least.least();
        (mover, holder) = (holder, first_at_most::<S::V>(scores, least));
        change += least.minus(present).total();
        let improves = change < best_change;
        best_length = std::hint::select_unpredictable(improves, step + 1, best_length);
        best_change = std::hint::select_unpredictable(improves, change, best_change);
    }
    path.as_flattened_mut()[size - 1] = holder as Index;
    Ok(best_length)
}
