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
use super::vector::{Simd, Sum, Vector, first_at_most};
use crate::support::{Stop, Stopped};
use log::{ARRIVAL, FLOOR, HEAD, ITEMS, Phase, StepTerm, TERMS};
use placements::{Links, Placements, Source};
use std::hint::select_unpredictable;

pub struct Chain<L: Lanes> {
    /// The items in the order that the chain reached them, the base first.
    pub path: Vec<Index>,
    links: Links<L>,
    work: Work<L>,
}

/// The arrays that a chain writes as it goes.
struct Work<L: Lanes> {
    phases: Vec<Phase>,
    fits_bytes: bool,
    rows: Buffer<Block<L::Sum>>,
    /// A bit for each item that has a column.
    in_play: Vec<u16>,
    /// A bit for each column that outlasts the phase.
    staying: Vec<u16>,
    holder_rows: Buffer<Block<L::Sum>>,
    /// The holder's scores, and then its sums.
    sums: Buffer<Block<L::Sum>>,
}

impl<L: Lanes> Chain<L> {
    pub fn new(form: &Form<L>) -> Self {
        let (blocks, phases) = (form.blocks(), log::phases(form));
        let work = Work {
            rows: log::allocate(form, &phases),
            phases,
            fits_bytes: log::fits_bytes(form),
            in_play: vec![0; blocks],
            staying: vec![0; blocks],
            holder_rows: Buffer::zeroed(placements::FETCHED_ROWS * (blocks + 1)),
            sums: Buffer::zeroed(2 * blocks),
        };
        Self { path: vec![0; form.size], links: Links::new(form), work }
    }

    /// Must be called whenever the placements change.
    pub fn forget_placements(&mut self) {
        self.links.stale = true;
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
    Chain { path, links, work }: &mut Chain<S::L>,
    base: usize,
    stop: &Stop,
) -> Result<usize, Stopped> {
    links.refresh::<S>(form, placements);
    begin::<S>(form, placements, work, base);
    let source = Source::new(form, placements, links);
    let mut at = Progress::<S::L> {
        step: 0,
        base_column: base,
        holder: base,
        holder_column: base,
        change: Total::<S::L>::ZERO,
        best_change: form.gain_threshold().total(),
        best_length: 0,
    };
    for number in 0..work.phases.len() {
        let phase = work.phases[number];
        unrolled!(phase.blocks, self::run_phase(form, &source, work, path, &mut at, phase, stop))?;
    }
    path[at.step] = at.holder as Index;
    Ok(at.best_length)
}

#[inline(always)]
fn begin<S: Simd>(
    form: &Form<S::L>,
    placements: &Placements<S::L>,
    work: &mut Work<S::L>,
    base: usize,
) {
    let (size, blocks) = (form.size, form.blocks());
    let head = &mut work.rows[..HEAD * blocks];
    for (item, entry) in head[ITEMS * blocks..].as_flattened_mut()[..size].iter_mut().enumerate() {
        *entry = (item as i32).cast();
    }
    let floor = head[FLOOR * blocks..][..blocks].as_flattened_mut();
    floor[..size].fill(Sum::<S>::MIN);
    floor[size..].fill(Sum::<S>::MAX);
    let arrival = head[ARRIVAL * blocks..][..blocks].as_flattened_mut();
    for (item, delta) in arrival[..size].iter_mut().enumerate() {
        let row = placements.costs.row(item).as_flattened();
        *delta = row[base].minus(row[item]);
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
    mark_all(&mut work.in_play, size);
}

#[inline(always)]
fn run_phase<S: Simd, const BLOCKS: usize>(
    form: &Form<S::L>,
    source: &Source<S::L>,
    work: &mut Work<S::L>,
    path: &mut [Index],
    at: &mut Progress<S::L>,
    phase: Phase,
    stop: &Stop,
) -> Result<(), Stopped> {
    let blocks = if BLOCKS == 0 { phase.blocks } else { BLOCKS };
    let (head, log) = work.rows.split_at_mut(HEAD * blocks);
    let holder_rows = &mut work.holder_rows[..placements::FETCHED_ROWS * (blocks + 1)];
    let mut in_registers = [[Sum::<S>::ZERO; WIDTH]; BLOCKS];
    let (scores, sums) = work.sums[..2 * blocks].split_at_mut(blocks);
    let sums = if BLOCKS == 0 { sums } else { &mut in_registers };
    let in_play = &work.in_play[..];
    let (terms, in_bytes) = (form.terms.len(), S::MULTIPLIES_BYTES && work.fits_bytes);
    macro_rules! steps {
        ($bytes:literal) => {
            while at.step < phase.end {
                stop.check()?;
                path[at.step] = at.holder as Index;
                head[FLOOR * blocks..].as_flattened_mut()[at.holder_column] = Sum::<S>::MAX;
                let terms = if $bytes { 1 } else { terms };
                let (holder_column, first) = (at.holder_column, at.step * terms);
                let items = &head[ITEMS * blocks..][..blocks];
                let mut rows = source.fetch::<S>(0, at.holder, in_play, items, holder_rows);
                // The sum comes between the fetch and its use, and hides its latency.
                log::sum::<S, BLOCKS, $bytes>(sums, log, first, holder_column);
                if terms == 2 {
                    let step = StepTerm { entry: first, rows, holder_column };
                    log::record::<S, false, false>(head, log, 0, &step, sums, scores);
                    let items = &head[ITEMS * blocks..][..blocks];
                    rows = source.fetch::<S>(1, at.holder, in_play, items, holder_rows);
                }
                let step = StepTerm { entry: first + terms - 1, rows, holder_column };
                let least =
                    log::record::<S, true, $bytes>(head, log, terms - 1, &step, sums, scores)
                        .least();
                let change = least.minus(scores.as_flattened()[at.base_column]);
                advance::<S>(head, first_at_most::<S::V>(sums, least), change, at);
            }
        };
    }
    if in_bytes {
        steps!(true)
    } else {
        steps!(false)
    }
    if at.step + 1 < form.size {
        let rows = HEAD + log::rows_of::<S::L>(at.step * terms, in_bytes);
        drop_used::<S, BLOCKS>(work, path, at, rows, blocks);
    }
    Ok(())
}

/// Makes the item in `column` the holder.
#[inline(always)]
fn advance<S: Simd>(
    head: &[Block<Sum<S>>],
    column: usize,
    change: Sum<S>,
    at: &mut Progress<S::L>,
) {
    let items = &head[ITEMS * head.len() / HEAD..];
    (at.holder_column, at.holder) = (column, items.as_flattened()[column].cast::<i32>() as usize);
    at.step += 1;
    at.change += change.total();
    let improves = at.change < at.best_change;
    at.best_length = select_unpredictable(improves, at.step, at.best_length);
    at.best_change = select_unpredictable(improves, at.change, at.best_change);
}

/// Keeps the columns of the unused items, the holder and the base.
#[inline(always)]
fn drop_used<S: Simd, const BLOCKS: usize>(
    work: &mut Work<S::L>,
    path: &mut [Index],
    at: &mut Progress<S::L>,
    rows: usize,
    blocks: usize,
) {
    let staying = &mut work.staying[..blocks];
    for (bits, floor) in staying.iter_mut().zip(&work.rows[FLOOR * blocks..]) {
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
    log::drop_columns::<S, BLOCKS>(&mut work.rows, rows, staying);
    let in_play = &mut work.in_play[..];
    for &item in &path[1..at.step] {
        in_play[usize::from(item) / WIDTH] &= !(1 << (usize::from(item) % WIDTH));
    }
}
