//! Applies one swap to a sketch. The algebra is that of `triangle::swap`.

use super::{SHIFT, Sketch, Swapped};
use crate::kernel::form::Form;
use crate::kernel::lanes::{Block, Index, Narrow, WIDTH};
use crate::kernel::product;
use crate::kernel::triangle::Swap;
use crate::kernel::triangle::swap::subtract;
use crate::kernel::vector::{Halves, Packed, PackedRegister, Register, Simd, Split, Vector};

/// Rows of blocks in a square of the triangle.
const TILE: usize = WIDTH / 2;

/// The step as `Loops` sees it, for lanes of every kind.
pub trait Sketching: Simd {
    fn step(_: &Form<Self::L>, _: &mut Sketch, _: &[Block<Index>], _: usize, _: usize) -> Swapped {
        unreachable!("a sketch is drawn only of narrow lanes")
    }
}

impl<R: Register, const N: usize, const A: usize> Sketching for Split<R, N, A> {}

impl<R: PackedRegister + Halves, const N: usize, const A: usize, const VNNI: bool> Sketching
    for Packed<R, N, A, VNNI>
{
    #[inline(always)]
    fn step(
        form: &Form<Narrow>,
        sketch: &mut Sketch,
        places: &[Block<Index>],
        r: usize,
        s: usize,
    ) -> Swapped {
        step::<Self>(form, sketch, places, r, s)
    }
}

trait Narrowly: Simd<L = Narrow, V: Halves> {}

impl<S: Simd<L = Narrow, V: Halves>> Narrowly for S {}

/// `places` is the assignment before `r` and `s` change places. They may be one item, to find the
/// least entry without a swap.
#[inline(always)]
fn step<S: Narrowly>(
    form: &Form<Narrow>,
    sketch: &mut Sketch,
    places: &[Block<Index>],
    r: usize,
    s: usize,
) -> Swapped {
    let (x, y) = (usize::from(places.as_flattened()[r]), usize::from(places.as_flattened()[s]));
    unrolled!(form.blocks(), self::measure(form, sketch, places, [r, s], [x, y]));
    let symmetric = &form.terms[0];
    let mutual = i32::from(symmetric.flow.at(r, s)) * i32::from(symmetric.distance.at(x, y));
    let shift = sketch.shift.as_flattened();
    let change = shift[r].wrapping_sub(shift[s]).wrapping_sub(mutual.wrapping_mul(2));
    correct::<S>(form, sketch, r, 1);
    correct::<S>(form, sketch, s, -1);
    sketch.add(r, s, (((mutual >> (SHIFT - 3)) + 1) >> 1) as i16);
    let size = form.size;
    let key = match form.terms.len() {
        1 => pass::<S, 1>(sketch, size),
        _ => pass::<S, 2>(sketch, size),
    };
    Swapped { change, next: locate(sketch, key) }
}

/// Notes the differences that the swap makes, and `shift[j]`: what item j would then cost at `y`
/// less at `x`.
#[inline(always)]
fn measure<S: Narrowly, const BLOCKS: usize>(
    form: &Form<Narrow>,
    sketch: &mut Sketch,
    places: &[Block<Index>],
    [r, s]: [usize; 2],
    [x, y]: [usize; 2],
) {
    let blocks = form.known_blocks::<BLOCKS>();
    let (shift, by_location) = (&mut sketch.shift[..blocks], &mut sketch.by_location[..blocks]);
    match &form.linear {
        Some(linear) => {
            for ((shift, at_y), at_x) in shift.iter_mut().zip(linear.row(y)).zip(linear.row(x)) {
                *shift = S::V::load(at_y).sub(S::V::load(at_x)).block();
            }
        }
        None => shift.fill([0; WIDTH]),
    }
    for (term, [u, v]) in form.terms.iter().zip(&mut sketch.differences) {
        let (u, v) = (&mut u[..blocks], &mut v[..blocks]);
        let (flows, distances) = (term.flow.rows(blocks), term.distance.rows(blocks));
        subtract(by_location, distances.row(y), distances.row(x));
        S::gather(v, by_location, places);
        subtract(u, flows.row(r), flows.row(s));
        let by_location = by_location.as_flattened();
        let across = S::V::splat(by_location[y].wrapping_sub(by_location[x]) as u16 as i32);
        for k in 0..blocks {
            shift[k] = S::add_filled(S::V::load(&shift[k]), S::widen(&u[k]), across).block();
        }
        let weights = &v.as_flattened().as_chunks().0[..form.flowing.div_ceil(2)];
        product::add_weighted_rows::<S, BLOCKS>(
            shift,
            &term.flow_columns,
            weights,
            sketch.backwards,
        );
    }
    sketch.backwards = !sketch.backwards;
}

/// Corrects the pairs of a swapped item, which the pass will treat like all others.
#[inline(always)]
fn correct<S: Narrowly>(form: &Form<Narrow>, sketch: &mut Sketch, item: usize, sign: i32) {
    let (blocks, own_strip) = (form.blocks(), item / WIDTH);
    let (shift, flows) = (&sketch.shift[..blocks], &form.terms[0].flow.row(item)[..blocks]);
    let (v, corrections) = (&sketch.differences[0][1][..blocks], &mut sketch.corrections[..blocks]);
    let own = S::V::splat(shift.as_flattened()[item].wrapping_sub(sign << (SHIFT - 1)));
    let (zero, low_half) = (S::V::splat(0), S::V::splat(0xffff));
    let strips = sketch.starts.len() - 1;
    for k in 0..blocks {
        let product = S::add_filled(zero, S::widen(&flows[k]).and(low_half), S::widen(&v[k]));
        let sum = S::V::load(&shift[k]).sub(own).add(product).add(product);
        let rounded = if sign > 0 { sum } else { zero.sub(sum) }.shift_right(SHIFT);
        rounded.narrow(&mut corrections[k]);
        if k <= own_strip && k < strips {
            let row = &mut sketch.blocks[sketch.starts[k] + item / 2 - k * TILE];
            let amounts = rounded.and(low_half).shift_left(item as i32 % 2 * 16);
            *row = S::V::load(row).add16(amounts).block();
        }
    }
    if own_strip < strips {
        let lane = S::V::load(&LANES[item % WIDTH]);
        let amounts: &[i32] = bytemuck::cast_slice(&corrections[own_strip..]);
        let strip = &mut sketch.blocks[sketch.starts[own_strip]..sketch.starts[own_strip + 1]];
        for (block, &amounts) in strip.iter_mut().zip(amounts) {
            *block = S::V::load(block).add16(S::V::splat(amounts).and(lane)).block();
        }
    }
}

/// A mask for each lane.
static LANES: [Block<i32>; WIDTH] = {
    let (mut masks, mut lane) = ([[0; WIDTH]; WIDTH], 0);
    while lane < WIDTH {
        masks[lane][lane] = -1;
        lane += 1;
    }
    masks
};

/// Updates every entry. Returns the least, over the number of its column.
#[inline(always)]
fn pass<S: Narrowly, const TERMS: usize>(sketch: &mut Sketch, size: usize) -> i32 {
    let (low_half, high_half) = (S::V::splat(0xffff), S::V::splat(!0xffff));
    let greatest = S::V::splat(Narrow::pack(i16::MAX, i16::MAX));
    // With an odd number of items, the last block has a row to spare.
    let spare =
        S::V::splat(Narrow::pack(i16::MIN, if size % 2 == 1 { i16::MAX } else { i16::MIN }));
    let (mut rest, mut keys) = (&mut *sketch.blocks, S::V::splat(i32::MAX));
    let mut differences = [[&[] as &[[i32; TILE]]; 2]; TERMS];
    for term in 0..TERMS {
        for side in 0..2 {
            differences[term][side] =
                bytemuck::cast_slice(&sketch.differences[term][side][..sketch.labels.len()]);
        }
    }
    for (strip, labels) in sketch.labels[..sketch.starts.len() - 1].iter().enumerate() {
        let blocks;
        (blocks, rest) = rest.split_at_mut(size.div_ceil(2) - strip * TILE);
        let mut columns = [[greatest; 2]; TERMS];
        for term in 0..TERMS {
            for side in 0..2 {
                let wide = S::widen(bytemuck::cast_ref(&differences[term][side][strip]));
                columns[term][side] = S::beside(wide, wide);
            }
        }
        macro_rules! updated {
            ($block:expr, $tile:expr, $row:expr) => {{
                let mut entries = S::V::load($block);
                for term in 0..TERMS {
                    let u = columns[term][0].sub16(S::V::splat(differences[term][0][$tile][$row]));
                    let v = S::V::splat(differences[term][1][$tile][$row]).sub16(columns[term][1]);
                    entries = entries.add16(u.scale16(v));
                }
                *$block = entries.block();
                entries
            }};
        }
        let Some((last, blocks)) = blocks.split_last_mut() else { break };
        let (tiles, tail) = blocks.as_chunks_mut::<TILE>();
        let last_tile = strip + tiles.len();
        let mut least = updated!(last, last_tile, tail.len() % TILE).max16(spare);
        for (tile, blocks) in tiles.iter_mut().enumerate() {
            for (row, block) in blocks.iter_mut().enumerate() {
                least = least.min16(updated!(block, strip + tile, row));
            }
        }
        for (row, block) in tail.iter_mut().enumerate().take(TILE) {
            least = least.min16(updated!(block, last_tile, row));
        }
        let labels = S::V::load(labels);
        let least = least.min16(least.shift_left(16)).max16(labels).and(high_half);
        keys = keys.min(least.add(labels.and(low_half)));
    }
    keys.least()
}

/// The swap that a key from the pass stands for.
#[inline(always)]
fn locate(sketch: &Sketch, key: i32) -> Swap<i16> {
    let (delta, column) = ((key >> 16) as i16, (key & 0xffff) as usize);
    let strip = column / WIDTH;
    let blocks = &sketch.blocks[sketch.starts[strip]..sketch.starts[strip + 1]];
    let mut row = strip * WIDTH;
    for block in blocks {
        let [even, odd]: [i16; 2] = bytemuck::cast(block[column % WIDTH]);
        if (even == delta) | (odd == delta) {
            row += usize::from(even != delta);
            break;
        }
        row += 2;
    }
    Swap { low: row.min(column), high: row.max(column), delta }
}
