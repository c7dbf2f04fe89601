//! One vKLS chain, evaluated without changing the table of placement costs.
//!
//! The chain passes the base's location along from item to item. A step from a mover to the next
//! holder would add u ⊗ v to the table, where u is the mover's flows less the holder's and v is the
//! holder's distances. Both are logged instead, and only the holder's row is worked out.

mod log;
pub mod placements;

use super::buffer::Buffer;
use super::form::Form;
use super::lanes::{Block, Index, Lanes, Scalar, Total, WIDTH, mark_all};
use super::stop::{Stop, Stopped};
use super::vector::{Simd, Sum, Vector, first_at_most};
use log::{ARRIVAL, FLOOR, HEAD, ITEMS, Phase, TERMS};
use placements::{Placements, Source};
use std::hint::select_unpredictable;

pub struct Chain<L: Lanes> {
    /// The items in the order that the chain reached them, the base first.
    pub path: Vec<Index>,
    phases: Vec<Phase>,
    rows: Buffer<Block<L::Sum>>,
    /// A bit for each item that has a column.
    in_play: Vec<u16>,
    /// A bit for each column that outlasts the phase.
    staying: Vec<u16>,
    holder_rows: Buffer<Block<L::Sum>>,
    scores: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Chain<L> {
    pub fn new(form: &Form<L>) -> Self {
        let (blocks, phases) = (form.blocks(), log::phases(form));
        Self {
            path: vec![0; form.size],
            rows: log::allocate(form, &phases),
            phases,
            in_play: vec![0; blocks],
            staying: vec![0; blocks],
            holder_rows: Buffer::zeroed(placements::FETCHED_ROWS * (blocks + 1)),
            scores: Buffer::zeroed(blocks),
        }
    }
}

/// How far a chain has come.
struct Progress<L: Lanes> {
    step: usize,
    base_column: usize,
    holder: usize,
    holder_column: usize,
    change: Total<L>,
    best_change: Total<L>,
    best_length: usize,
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
    begin::<S>(form, placements, chain, base);
    let source = Source::new(form, placements);
    let mut at = Progress::<S::L> {
        step: 0,
        base_column: base,
        holder: base,
        holder_column: base,
        change: Total::<S::L>::ZERO,
        best_change: form.gain_threshold().total(),
        best_length: 0,
    };
    for number in 0..chain.phases.len() {
        let phase = chain.phases[number];
        unrolled!(phase.blocks, self::run_phase(form, &source, chain, &mut at, phase, stop))?;
    }
    chain.path[at.step] = at.holder as Index;
    Ok(at.best_length)
}

#[inline(always)]
fn begin<S: Simd>(
    form: &Form<S::L>,
    placements: &Placements<S::L>,
    chain: &mut Chain<S::L>,
    base: usize,
) {
    let (size, blocks) = (form.size, form.blocks());
    let head = &mut chain.rows[..HEAD * blocks];
    for (item, entry) in head[ITEMS * blocks..].as_flattened_mut()[..size].iter_mut().enumerate() {
        *entry = (item as i32).cast();
    }
    let floor = head[FLOOR * blocks..][..blocks].as_flattened_mut();
    floor[..size].fill(Sum::<S>::MIN);
    floor[size..].fill(Sum::<S>::MAX);
    let arrival = head[ARRIVAL * blocks..][..blocks].as_flattened_mut();
    for (item, rise) in arrival[..size].iter_mut().enumerate() {
        let row = placements.costs.row(item).as_flattened();
        *rise = row[base].minus(row[item]);
    }
    arrival[size..].fill(Sum::<S>::ZERO);
    let zero = S::V::splat(Sum::<S>::ZERO);
    for (term, distances) in placements.distances.iter().enumerate() {
        let (flows, to_base) = head[(TERMS + 2 * term) * blocks..].split_at_mut(blocks);
        for (k, from_base) in distances.row(base).iter().enumerate() {
            let from_base = S::widen(from_base);
            flows[k] = zero.block();
            // The second term is antisymmetric.
            to_base[k] = if term == 0 { from_base } else { zero.sub(from_base) }.block();
        }
    }
    mark_all(&mut chain.in_play, size);
}

#[inline(always)]
fn run_phase<S: Simd, const BLOCKS: usize>(
    form: &Form<S::L>,
    source: &Source<S::L>,
    chain: &mut Chain<S::L>,
    at: &mut Progress<S::L>,
    phase: Phase,
    stop: &Stop,
) -> Result<(), Stopped> {
    let blocks = if BLOCKS == 0 { phase.blocks } else { BLOCKS };
    let (head, log) = chain.rows.split_at_mut(HEAD * blocks);
    let holder_rows = &mut chain.holder_rows[..placements::FETCHED_ROWS * (blocks + 1)];
    let (scores, in_play) = (&mut chain.scores[..blocks], &chain.in_play[..]);
    let (path, terms) = (&mut chain.path[..], form.terms.len());
    while at.step < phase.end {
        stop.check()?;
        path[at.step] = at.holder as Index;
        head[FLOOR * blocks..].as_flattened_mut()[at.holder_column] = Sum::<S>::MAX;
        let (items, entry) = (&head[ITEMS * blocks..][..blocks], at.step * terms);
        source.fetch::<S>(at.holder, in_play, items, holder_rows);
        log::sum::<S, BLOCKS>(scores, log, entry, at.holder_column);
        let (base, mover) = (path[0].into(), path[at.step.saturating_sub(1)].into());
        for term in 0..terms {
            let step = log::Step {
                entry: entry + term,
                flows: &holder_rows[(1 + 2 * term) * (blocks + 1)..][..blocks],
                distances: &holder_rows[(2 + 2 * term) * (blocks + 1)..][..blocks],
                link: source.flow(term, mover, at.holder),
                to_base: source.distance(term, at.holder, base),
            };
            log::record::<S>(head, log, term, &step, scores);
        }
        choose_next::<S>(head, &holder_rows[..blocks], scores, at);
    }
    if at.step + 1 < form.size {
        drop_used::<S, BLOCKS>(form, chain, at, blocks);
    }
    Ok(())
}

/// Completes the scores and takes the best swap. A score is a swap's change plus the holder's
/// present cost, which is the base's score.
#[inline(always)]
fn choose_next<S: Simd>(
    head: &[Block<Sum<S>>],
    costs: &[Block<Sum<S>>],
    scores: &mut [Block<Sum<S>>],
    at: &mut Progress<S::L>,
) {
    let blocks = scores.len();
    let (floor, arrival) = (&head[FLOOR * blocks..][..blocks], &head[ARRIVAL * blocks..][..blocks]);
    let at_base = |row: &[Block<Sum<S>>]| row.as_flattened()[at.base_column];
    let present = at_base(scores).plus(at_base(costs).plus(at_base(arrival)));
    let mut least = S::V::splat(Sum::<S>::MAX);
    for k in 0..blocks {
        let rest = S::V::load(&costs[k]).add(S::V::load(&arrival[k]));
        let score = S::V::load(&scores[k]).add(rest).max(S::V::load(&floor[k]));
        scores[k] = score.block();
        least = least.min(score);
    }
    let least = least.least();
    at.holder_column = first_at_most::<S::V>(scores, least);
    at.holder = head[ITEMS * blocks..].as_flattened()[at.holder_column].cast::<i32>() as usize;
    at.step += 1;
    at.change += least.minus(present).total();
    let improves = at.change < at.best_change;
    at.best_length = select_unpredictable(improves, at.step, at.best_length);
    at.best_change = select_unpredictable(improves, at.change, at.best_change);
}

/// Keeps the columns of the unused items, the holder and the base.
#[inline(always)]
fn drop_used<S: Simd, const BLOCKS: usize>(
    form: &Form<S::L>,
    chain: &mut Chain<S::L>,
    at: &mut Progress<S::L>,
    blocks: usize,
) {
    let staying = &mut chain.staying[..blocks];
    for (bits, floor) in staying.iter_mut().zip(&chain.rows[FLOOR * blocks..]) {
        *bits = S::V::load(floor).at_most(S::V::splat(Sum::<S>::ZERO)) as u16;
    }
    staying[at.base_column / WIDTH] |= 1 << (at.base_column % WIDTH);
    for column in [&mut at.base_column, &mut at.holder_column] {
        let mut before = (staying[*column / WIDTH] & ((1 << (*column % WIDTH)) - 1)).count_ones();
        for bits in &staying[..*column / WIDTH] {
            before += bits.count_ones();
        }
        *column = before as usize;
    }
    let count = HEAD + log::rows_of::<S::L>(at.step * form.terms.len());
    log::drop_columns::<S, BLOCKS>(&mut chain.rows, count, staying);
    let in_play = &mut chain.in_play[..];
    for &item in &chain.path[1..at.step] {
        in_play[usize::from(item) / WIDTH] &= !(1 << (usize::from(item) % WIDTH));
    }
}
