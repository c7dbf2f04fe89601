//! Products of a vector with a matrix of pairs: the inner loop of chains, swaps and tables.

use super::buffer::Grid;
use super::lanes::{Block, WIDTH};
use super::vector::{Factor, Pairs, Simd, Sum, Vector};

/// A pair of weights for each row of a matrix of pairs.
pub trait Weights<S: Simd>: Copy {
    fn at(self, row: usize) -> S::P;
}

/// Neighbouring entries of a plain vector.
impl<S: Simd> Weights<S> for &[[Factor<S>; 2]] {
    #[inline(always)]
    fn at(self, row: usize) -> S::P {
        S::splat_pair(&self[row])
    }
}

/// One column of a matrix of pairs.
#[derive(Clone, Copy)]
pub struct Column<'a, P> {
    pub matrix: &'a [P],
    pub stride: usize,
    pub column: usize,
}

impl<S: Simd> Weights<S> for Column<'_, Pairs<S>> {
    #[inline(always)]
    fn at(self, row: usize) -> S::P {
        S::splat_lane(&self.matrix[row * self.stride + self.column / WIDTH], self.column % WIDTH)
    }
}

/// Adds the weighted rows of `matrix`, each as long as `sums`.
#[inline(always)]
pub fn add_weighted_rows<S: Simd>(
    sums: &mut [Block<Sum<S>>],
    matrix: &[Pairs<S>],
    weights: impl Weights<S>,
) {
    let stride = sums.len();
    let mut done = 0;
    while done < stride {
        let left = stride - done;
        // Two even halves hide latency better than a full group and a short one.
        let group = match left {
            _ if left <= S::ACCUMULATORS => left,
            _ if left < 2 * S::ACCUMULATORS => left.div_ceil(2),
            _ => S::ACCUMULATORS,
        };
        macro_rules! in_registers {
            ($($count:literal)*) => {
                match group {
                    $($count if $count <= S::ACCUMULATORS => {
                        add_group::<S, $count>(sums, done, matrix, weights)
                    })*
                    _ => unreachable!("a group has at most ACCUMULATORS blocks"),
                }
            };
        }
        in_registers!(1 2 3 4 5 6 7 8);
        done += group;
    }
}

#[inline(always)]
fn add_group<S: Simd, const COUNT: usize>(
    sums: &mut [Block<Sum<S>>],
    first: usize,
    mut matrix: &[Pairs<S>],
    weights: impl Weights<S>,
) {
    let stride = sums.len();
    let sums = &mut sums[first..first + COUNT];
    let mut running = [S::V::load(&sums[0]); COUNT];
    for k in 1..COUNT {
        running[k] = S::V::load(&sums[k]);
    }
    let mut index = 0;
    while let Some((row, rest)) = matrix.split_at_checked(stride) {
        let weight = weights.at(index);
        let row = &row[first..first + COUNT];
        for k in 0..COUNT {
            running[k] = S::add_dot(running[k], weight, S::load_pairs(&row[k]));
        }
        (matrix, index) = (rest, index + 1);
    }
    for k in 0..COUNT {
        sums[k] = running[k].block();
    }
}

/// Adds to `sums` the outer products of each row of `left` with the same row of `right`.
#[inline(always)]
pub fn add_outer_products<S: Simd>(
    sums: &mut Grid<Sum<S>>,
    rows: usize,
    left: &[Pairs<S>],
    right: &[Pairs<S>],
) {
    for column in 0..rows {
        let row = sums.row_mut(column);
        let stride = row.len();
        add_weighted_rows::<S>(row, right, Column { matrix: left, stride, column });
    }
}
