//! A chain's working rows: a head that each step rewrites, then a log that each step adds to.
//!
//! All have a column for each item still in play. Dropping those of used items from time to time
//! saves about half of the arithmetic and keeps the log in the cache.
//!
//! The log has an entry (u, v) for each step and term, in a row of u's followed by a row of v's.
//! In narrow lanes two entries share such a pair of rows, or four if each fits a byte.

use crate::kernel::buffer::{Buffer, window};
use crate::kernel::form::Form;
use crate::kernel::lanes::{Block, Lanes, Scalar, WIDTH};
use crate::kernel::vector::{Simd, Sum, Vector};

/// The item in each column.
pub const ITEMS: usize = 0;
/// The greatest value for items already used, and the least for the others.
pub const FLOOR: usize = 1;
/// What each item's cost would rise by at the base's location, plus twice its link to the holder.
pub const ARRIVAL: usize = 2;
/// For each term, the mover's flows and then the distances to the base's location.
pub const TERMS: usize = 3;
/// The number of rows before the log.
pub const HEAD: usize = 7;

/// A stretch of a chain during which its rows keep their length.
#[derive(Clone, Copy)]
pub struct Phase {
    pub blocks: usize,
    /// The first step that is not part of it.
    pub end: usize,
}

/// The phases of a chain. Each but the first begins with its blocks exactly full: of the base, the
/// holder and the unused items.
pub fn phases<L: Lanes>(form: &Form<L>) -> Vec<Phase> {
    let (mut phases, mut blocks) = (Vec::new(), form.blocks());
    // Dropping a single block pays only if it is one of three and the log is already long.
    while blocks >= 4 || blocks == 3 && !phases.is_empty() {
        let next = (blocks - 2 - blocks / 16).max(2);
        phases.push(Phase { blocks, end: form.size + 1 - next * WIDTH });
        blocks = next;
    }
    phases.push(Phase { blocks, end: form.size - 1 });
    phases
}

/// Whether every u fits a signed byte and every v an unsigned one. Short chains never use bytes,
/// since the log is too small a part of their work.
///
/// Two steps in a row have u = a − b and u = b − c for some flows a, b and c. So their products add
/// up to no more than a single one can be, 127 × 255, which fits 16 bits.
pub fn fits_bytes<L: Lanes>(form: &Form<L>) -> bool {
    let [term] = &form.terms[..] else { return false };
    if L::FACTORS_IN_A_SUM == 1 || form.blocks() < 3 {
        return false;
    }
    let [flows, distances] = [&term.flow, &term.distance].map(|matrix| {
        let entries = (0..form.size).flat_map(|row| matrix.row(row).as_flattened());
        let entries = entries.map(|entry| entry.cast::<i32>());
        entries.fold((0, 0), |(least, most), entry| (entry.min(least), entry.max(most)))
    });
    flows.1 - flows.0 <= i8::MAX.into() && distances.0 == 0 && distances.1 <= u8::MAX.into()
}

/// The entries that share a pair of rows.
#[inline(always)]
fn sharing<L: Lanes>(in_bytes: bool) -> usize {
    if in_bytes { 4 } else { L::FACTORS_IN_A_SUM }
}

#[inline(always)]
pub fn rows_of<L: Lanes>(entries: usize, in_bytes: bool) -> usize {
    2 * entries.div_ceil(sharing::<L>(in_bytes))
}

pub fn allocate<L: Lanes>(form: &Form<L>, phases: &[Phase]) -> Buffer<Block<L::Sum>> {
    let rows = |phase: &Phase| HEAD + rows_of::<L>(phase.end * form.terms.len(), false);
    Buffer::zeroed(phases.iter().map(|phase| rows(phase) * phase.blocks).max().unwrap_or(0))
}

/// One term of one step, from a mover to a holder.
pub struct StepTerm<'a, T> {
    pub entry: usize,
    /// The holder's costs, flows and distances, by column. In narrow lanes the last two are one row.
    pub rows: [&'a [Block<T>]; 3],
    pub holder_column: usize,
}

/// Logs a step, brings the head up to date, and adds the step's share to the holder's `sums`.
///
/// The `LAST` term also writes `scores`: each swap's change plus the holder's present cost, which is
/// what the base's column gets. It leaves those of the unused items in `sums`, and returns their least
/// in each lane.
#[inline(always)]
pub fn record<S: Simd, const LAST: bool, const BYTES: bool>(
    head: &mut [Block<Sum<S>>],
    log: &mut [Block<Sum<S>>],
    term: usize,
    step: &StepTerm<Sum<S>>,
    sums: &mut [Block<Sum<S>>],
    scores: &mut [Block<Sum<S>>],
) -> S::V {
    let (blocks, sharing) = (sums.len(), sharing::<S::L>(BYTES));
    let (us, vs) = log[step.entry / sharing * 2 * blocks..][..2 * blocks].split_at_mut(blocks);
    let (head, terms) = head.split_at_mut(TERMS * blocks);
    let (floor, arrival) = head[FLOOR * blocks..][..2 * blocks].split_at_mut(blocks);
    let (movers, to_base) = terms[2 * term * blocks..][..2 * blocks].split_at_mut(blocks);
    let across = S::V::splat(to_base.as_flattened()[step.holder_column]);
    let link = S::V::splat(movers.as_flattened()[step.holder_column]);
    let [costs, flows, distances] = step.rows.map(|row| &row[..blocks]);
    let mut least = S::V::splat(Sum::<S>::MAX);
    macro_rules! update {
        ($shares:literal) => {
            for k in 0..blocks {
                // In narrow lanes `v` has the flow beside it, which meets only the zeros of `u` and `link`.
                let (flow, v) = (S::second(S::V::load(&flows[k])), S::V::load(&distances[k]));
                let u = S::sub_filled(S::V::load(&movers[k]), flow);
                let detour = across.sub(S::V::load(&to_base[k])).sub(v);
                let arriving = S::add_filled(S::V::load(&arrival[k]), u, detour);
                let mut sum = S::add_filled(S::V::load(&sums[k]), link, v);
                if LAST {
                    sum = sum.add(S::V::load(&costs[k])).add(arriving);
                    scores[k] = sum.block();
                    sum = sum.max(S::V::load(&floor[k]));
                    least = least.min(sum);
                }
                (sums[k], arrival[k], movers[k]) = (sum.block(), arriving.block(), flow.block());
                us[k] = joined::<S, BYTES>($shares.then_some(&us[k]), u).block();
                vs[k] = joined::<S, BYTES>($shares.then_some(&vs[k]), v).block();
            }
        };
    }
    if LAST && !step.entry.is_multiple_of(sharing) {
        update!(true)
    } else {
        update!(false)
    }
    least
}

/// A block of the log with one more entry in its lanes.
#[inline(always)]
fn joined<S: Simd, const BYTES: bool>(earlier: Option<&Block<Sum<S>>>, entry: S::V) -> S::V {
    match earlier {
        Some(earlier) if BYTES => S::push_byte(S::V::load(earlier), entry),
        None if BYTES => S::push_byte(S::V::splat(Sum::<S>::ZERO), entry),
        Some(earlier) => S::beside(S::V::load(earlier), entry),
        None => entry,
    }
}

/// Sets `sums` to the sum of u\[`column`\] · v over the log's first `entries`.
#[inline(always)]
pub fn sum<S: Simd, const BLOCKS: usize, const BYTES: bool>(
    sums: &mut [Block<Sum<S>>],
    log: &[Block<Sum<S>>],
    entries: usize,
    column: usize,
) {
    let log = &log[..rows_of::<S::L>(entries, BYTES) * sums.len()];
    if const { BLOCKS != 0 } {
        return sum_group::<S, BLOCKS>(sums, 0, log, column, BYTES);
    }
    for first in (0..sums.len()).step_by(S::ACCUMULATORS) {
        let count = S::ACCUMULATORS.min(sums.len() - first);
        in_registers!(count, sum_group(sums, first, log, column, BYTES));
    }
}

#[inline(always)]
fn sum_group<S: Simd, const COUNT: usize>(
    sums: &mut [Block<Sum<S>>],
    first: usize,
    mut log: &[Block<Sum<S>>],
    column: usize,
    in_bytes: bool,
) {
    let (blocks, zeros) = (sums.len(), [S::V::splat(Sum::<S>::ZERO); COUNT]);
    let mut running = zeros;
    macro_rules! add {
        ($running:ident, $rows:expr) => {{
            let (us, vs) = $rows.split_at(blocks);
            let (u, vs) = (S::V::splat(us.as_flattened()[column]), &vs[first..first + COUNT]);
            for k in 0..COUNT {
                let (sum, v) = ($running[k], S::V::load(&vs[k]));
                $running[k] =
                    if in_bytes { S::add_bytes(sum, u, v) } else { S::add_filled(sum, u, v) };
            }
        }};
    }
    // Few sums would each wait for their last multiply-add, so a second set takes turns with them.
    if const { 2 * COUNT <= S::ACCUMULATORS } {
        let mut others = zeros;
        while let Some((rows, rest)) = log.split_at_checked(4 * blocks) {
            add!(running, rows[..2 * blocks]);
            add!(others, rows[2 * blocks..]);
            log = rest;
        }
        for k in 0..COUNT {
            running[k] = running[k].add(others[k]);
        }
    }
    while let Some((rows, rest)) = log.split_at_checked(2 * blocks) {
        add!(running, rows);
        log = rest;
    }
    for k in 0..COUNT {
        sums[first + k] = running[k].block();
    }
}

/// Keeps the columns that have a bit in `kept`, which fill whole blocks, and closes up the rows.
#[inline(always)]
pub fn drop_columns<S: Simd, const BLOCKS: usize>(
    rows: &mut [Block<Sum<S>>],
    count: usize,
    kept: &[u16],
) {
    // A copy can stay in registers, since no store to the rows could change it.
    let copy: [u16; BLOCKS] = std::array::from_fn(|k| kept[k]);
    let kept = if BLOCKS == 0 { kept } else { &copy };
    let blocks = kept.len();
    let narrowed = kept.iter().map(|bits| bits.count_ones() as usize).sum::<usize>() / WIDTH;
    for row in 0..count {
        let mut filled = 0;
        for k in 0..blocks {
            let block = S::V::load(&rows[row * blocks..][..blocks][k]);
            block.sift(kept[k], window(&mut rows[row * narrowed..][..blocks], filled));
            filled += kept[k].count_ones() as usize;
        }
    }
}
