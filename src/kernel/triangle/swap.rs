//! Applies one swap to the triangle of deltas.

use super::{Deltas, lines, stage};
use crate::kernel::buffer::Rows;
use crate::kernel::form::Form;
use crate::kernel::lanes::{Block, Index, Lanes, Scalar, WIDTH};
use crate::kernel::product::add_weighted_rows;
use crate::kernel::vector::{Factor, Simd, Sum, Vector};

/// `places` is the assignment before items `r` and `s` change places.
///
/// The pass treats the pairs that include r or s like all others, so they are corrected first.
/// The correction rests on `shift[j]`: what item j would cost at s's location less at r's.
/// The products are left for the next pass, or if `batched` for the next flush.
#[inline(always)]
pub fn prepare<S: Simd, const BLOCKS: usize>(
    form: &Form<S::L>,
    deltas: &mut Deltas<S::L>,
    places: &[Block<Index>],
    r: usize,
    s: usize,
    batched: bool,
) {
    let blocks = form.known_blocks::<BLOCKS>();
    let (x, y) = (usize::from(places.as_flattened()[r]), usize::from(places.as_flattened()[s]));
    let zero = S::V::splat(Sum::<S>::ZERO);
    let shift = &mut deltas.corrections[0][..blocks];
    match &form.linear {
        Some(linear) => {
            for ((shift, at_y), at_x) in shift.iter_mut().zip(linear.row(y)).zip(linear.row(x)) {
                *shift = S::V::load(at_y).sub(S::V::load(at_x)).block();
            }
        }
        None => shift.fill(zero.block()),
    }
    // The symmetric term comes last, since the corrections need its v.
    for (product, term) in form.terms.iter().rev().enumerate() {
        gather_differences::<S>(term.distance.rows(blocks), deltas, places, x, y);
        let by_location = deltas.by_location.as_flattened();
        let across = S::V::splat(S::L::widen(by_location[y]).minus(S::L::widen(by_location[x])));
        let (of_r, of_s) = (term.flow.rows(blocks).row(r), term.flow.rows(blocks).row(s));
        for k in 0..blocks {
            let u = S::widen(&of_r[k]).sub(S::widen(&of_s[k]));
            let v = S::widen(&deltas.by_item[k]);
            if batched {
                deltas.batch.stage::<S>(k, u, v);
            } else {
                stage::<S>(deltas, product, k, u, v);
            }
            let shift = &mut deltas.corrections[0][k];
            *shift = S::V::load(shift).add_product(u, across).block();
        }
        deltas.batch.len += usize::from(batched);
        let weights = &deltas.by_item.as_flattened().as_chunks().0[..form.flowing.div_ceil(2)];
        let shift = &mut deltas.corrections[0][..blocks];
        add_weighted_rows::<S, BLOCKS>(shift, &term.flow_columns, weights, deltas.backwards);
    }

    let [for_r, for_s] = &mut deltas.corrections;
    let (for_r, for_s) = (&mut for_r[..blocks], &mut for_s[..blocks]);
    let (shift_r, shift_s) = (for_r.as_flattened()[r], for_r.as_flattened()[s]);
    let flow = &form.terms[0].flow;
    let (of_r, of_s) = (flow.rows(blocks).row(r), flow.rows(blocks).row(s));
    for k in 0..blocks {
        let (shift, v) = (S::V::load(&for_r[k]), S::widen(&deltas.by_item[k]));
        let twice_v = v.add(v);
        for_r[k] = shift.sub(S::V::splat(shift_r)).add_product(S::widen(&of_r[k]), twice_v).block();
        for_s[k] = S::V::splat(shift_s).sub(shift.add_product(S::widen(&of_s[k]), twice_v)).block();
    }
    let (strips, size) = (deltas.strips, deltas.size);
    lines::add::<S>(&mut deltas.blocks, size, strips, r, for_r);
    lines::add::<S>(&mut deltas.blocks, size, strips, s, for_s);
    if let Some(slot) = deltas.slot(r, s) {
        let mutual = S::L::widen(flow.at(r, s)).times(S::L::widen(form.terms[0].distance.at(x, y)));
        let twice = mutual.plus(mutual);
        let entry = &mut deltas.blocks.as_flattened_mut()[slot];
        *entry = entry.plus(twice).plus(twice);
    }
    deltas.backwards = !deltas.backwards && Sum::<S>::EXACT;
}

/// Notes how much further each location is from `y` than from `x`, by location and by item.
#[inline(always)]
pub fn gather_differences<S: Simd>(
    distances: Rows<Factor<S>>,
    deltas: &mut Deltas<S::L>,
    places: &[Block<Index>],
    x: usize,
    y: usize,
) {
    let (from_x, from_y) = (distances.row(x), distances.row(y));
    let blocks = from_x.len();
    subtract(&mut deltas.by_location, from_y, from_x);
    S::gather(&mut deltas.by_item[..blocks], &deltas.by_location[..blocks], places);
}

#[inline(always)]
pub fn subtract<T: Scalar>(out: &mut [Block<T>], left: &[Block<T>], right: &[Block<T>]) {
    for (k, difference) in out[..left.len()].iter_mut().enumerate() {
        let (mut left, right) = (left[k], right[k]);
        for lane in 0..WIDTH {
            left[lane] = left[lane].minus(right[lane]);
        }
        *difference = left;
    }
}
