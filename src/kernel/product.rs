//! Products of a vector with a matrix of pairs: the inner loop of swaps and tables.

use super::buffer::Grid;
use super::lanes::{Block, Index, Scalar, WIDTH};
use super::vector::{Factor, Pairs, Simd, Sum, Vector};

/// A pair of weights for each row of a matrix of pairs.
pub trait Weights<S: Simd>: Copy {
    fn rows(self) -> usize;
    fn at(self, row: usize) -> S::P;
}

/// Neighbouring entries of a plain vector.
impl<S: Simd> Weights<S> for &[[Factor<S>; 2]] {
    inline_methods! {
        fn rows(self) -> usize { self.len() }
        fn at(self, row: usize) -> S::P { S::splat_pair(&self[row]) }
    }
}

/// One column of a matrix of pairs.
#[derive(Clone, Copy)]
pub struct Column<'a, P> {
    pub matrix: &'a [P],
    pub rows: usize,
    pub stride: usize,
    pub column: usize,
}

impl<S: Simd> Weights<S> for Column<'_, Pairs<S>> {
    inline_methods! {
        fn rows(self) -> usize { self.rows }
        fn at(self, row: usize) -> S::P {
            S::splat_lane(&self.matrix[row * self.stride + self.column / WIDTH], self.column % WIDTH)
        }
    }
}

/// Adds the weighted rows of `matrix`, each as long as `sums`: `BLOCKS`, if that is not zero.
#[inline(always)]
pub fn add_weighted_rows<S: Simd, const BLOCKS: usize>(
    sums: &mut [Block<Sum<S>>],
    matrix: &[Pairs<S>],
    weights: impl Weights<S>,
    backwards: bool,
) {
    if const { BLOCKS != 0 && BLOCKS <= S::ACCUMULATORS } {
        return add_group::<S, BLOCKS>(sums, 0, matrix, weights, backwards);
    }
    let mut done = 0;
    while done < sums.len() {
        let left = sums.len() - done;
        // Two even halves hide latency better than a full group and a short one.
        let group = match left {
            _ if left <= S::ACCUMULATORS => left,
            _ if left < 2 * S::ACCUMULATORS => left.div_ceil(2),
            _ => S::ACCUMULATORS,
        };
        let first = if backwards { left - group } else { done };
        in_registers!(group, add_group(sums, first, matrix, weights, backwards));
        done += group;
    }
}

#[inline(always)]
fn add_group<S: Simd, const COUNT: usize>(
    sums: &mut [Block<Sum<S>>],
    first: usize,
    matrix: &[Pairs<S>],
    weights: impl Weights<S>,
    backwards: bool,
) {
    let (stride, rows) = (sums.len(), weights.rows());
    let sums = &mut sums[first..first + COUNT];
    let mut running = [S::V::load(&sums[0]); COUNT];
    for k in 1..COUNT {
        running[k] = S::V::load(&sums[k]);
    }
    macro_rules! add {
        ($rows:expr) => {
            for (row, index) in $rows {
                let (weight, row) = (weights.at(index), &row[first..first + COUNT]);
                for k in 0..COUNT {
                    running[k] = S::add_dot(running[k], weight, S::load_pairs(&row[k]));
                }
            }
        };
    }
    let matrix = matrix[..rows * stride].chunks_exact(stride).zip(0..rows);
    if backwards {
        add!(matrix.rev())
    } else {
        add!(matrix)
    }
    for k in 0..COUNT {
        sums[k] = running[k].block();
    }
}

/// Adds to `sums` the outer products of each row of `left` with the same row of `right`.
#[inline(always)]
pub fn add_outer_products<S: Simd>(
    sums: &mut Grid<Sum<S>>,
    size: usize,
    left: &[Pairs<S>],
    right: &[Pairs<S>],
) {
    let stride = size.div_ceil(WIDTH);
    let rows = left.len() / stride;
    // One group of `right` stays in the cache while all the rows of `sums` go past.
    for first in (0..stride).step_by(S::ACCUMULATORS) {
        let count = S::ACCUMULATORS.min(stride - first);
        for column in 0..size {
            let weights = Column { matrix: left, rows, stride, column };
            in_registers!(count, add_group(sums.row_mut(column), first, right, weights, false));
        }
    }
}

/// Adds a multiple of `vector` to each row listed in `added`, and takes one from each in `taken`.
#[inline(always)]
pub fn add_to_rows<S: Simd>(
    sums: &mut Grid<Sum<S>>,
    vector: &[Block<Sum<S>>],
    added: &[(Index, Sum<S>)],
    taken: &[(Index, Sum<S>)],
) {
    for (rows, sign) in [(added, 1), (taken, -1)] {
        for &(row, weight) in rows {
            let weight = S::V::splat(weight.times(Sum::<S>::from_i128(sign)));
            for (sum, block) in sums.row_mut(row.into()).iter_mut().zip(vector) {
                *sum = S::V::load(sum).add_product(weight, S::V::load(block)).block();
            }
        }
    }
}
