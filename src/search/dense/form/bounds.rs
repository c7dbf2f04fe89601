//! Proven bounds on the numbers that the engine meets, from which its lanes are chosen.

use crate::kernel::Scalar;
use crate::support::{Stop, Stopped};

/// Covers the rounding in bounds that are worked out in floats.
pub const MARGIN: f64 = 1.0 + 1e-8;

/// Beyond this size, sorting a whole matrix would hold up the first answer.
pub const LARGEST_SORTED: usize = 1024;

/// The free rows and columns of the flow or the distance matrix, with a zero diagonal.
#[derive(Clone, Copy)]
pub struct Side<'a, T> {
    pub matrix: &'a [T],
    pub stride: usize,
    /// An index of `stride` or more stands for a row and a column of zeros.
    pub indices: &'a [usize],
}

impl<T: Scalar> Side<'_, T> {
    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> T {
        let (row, column) = (self.indices[row], self.indices[column]);
        let stored = row != column && row.max(column) < self.stride;
        if stored { self.matrix[row * self.stride + column] } else { T::ZERO }
    }

    /// A bound on the entry of the matrix plus or minus its transpose.
    #[inline(always)]
    fn both_ways(&self, row: usize, column: usize) -> f64 {
        self.at(row, column).to_f64().abs() + self.at(column, row).to_f64().abs()
    }

    pub fn summary(&self, stop: &Stop) -> Result<Summary, Stopped> {
        let size = self.indices.len();
        let (mut row_sums, mut filled) = (vec![0.0; size], 0);
        let (mut symmetric, mut positive, mut negative, mut largest) = (true, false, false, 0.0);
        for row in 0..size {
            stop.check()?;
            for column in 0..row {
                let (there, back) = (self.at(row, column), self.at(column, row));
                symmetric &= there == back;
                positive |= (there > T::ZERO) | (back > T::ZERO);
                negative |= (there < T::ZERO) | (back < T::ZERO);
                let both = there.to_f64().abs() + back.to_f64().abs();
                largest = if both > largest { both } else { largest };
                filled += usize::from(both > 0.0);
                row_sums[row] += both;
                row_sums[column] += both;
            }
        }
        Ok(Summary {
            symmetric,
            mixed_signs: positive && negative,
            density: 2.0 * filled as f64 / (size * size).max(1) as f64,
            largest,
            largest_row: row_sums.iter().copied().fold(0.0, f64::max),
            occupied: row_sums.iter().rposition(|&sum| sum > 0.0).map_or(0, |last| last + 1),
        })
    }

    /// With each row taken both ways.
    pub fn largest_row_product(&self, other: &Self, stop: &Stop) -> Result<f64, Stopped> {
        let sizes = [self, other].map(|side| move |row, column| side.both_ways(row, column));
        largest_row_product(self.indices.len(), sizes, stop)
    }

    /// The entries below the diagonal, each added to its mirror image, in ascending order.
    pub fn sorted_pairs(&self) -> Vec<i128> {
        let both =
            |row, column| self.at(row, column).cast::<i128>() + self.at(column, row).cast::<i128>();
        let rows = 0..self.indices.len();
        let mut pairs: Vec<i128> =
            rows.flat_map(|row| (0..row).map(move |column| both(row, column))).collect();
        pairs.sort_unstable();
        pairs
    }
}

/// By the rearrangement inequality, no row of one matrix of sizes times a permuted row of the other
/// is larger.
pub fn largest_row_product(
    size: usize,
    matrices: [impl Fn(usize, usize) -> f64; 2],
    stop: &Stop,
) -> Result<f64, Stopped> {
    // For each k, the greatest k-th least entry of any row.
    let mut envelopes = [vec![0.0; size], vec![0.0; size]];
    for (envelope, matrix) in envelopes.iter_mut().zip(matrices) {
        for row in 0..size {
            stop.check()?;
            let mut entries = Vec::from_iter((0..size).map(|column| matrix(row, column)));
            entries.sort_unstable_by(f64::total_cmp);
            envelope.iter_mut().zip(entries).for_each(|(most, entry)| *most = entry.max(*most));
        }
    }
    Ok(envelopes[0].iter().zip(&envelopes[1]).map(|(own, other)| own * other).sum())
}

/// Sizes are those of an entry and its mirror image together.
pub struct Summary {
    pub symmetric: bool,
    pub mixed_signs: bool,
    pub density: f64,
    pub largest: f64,
    pub largest_row: f64,
    /// Rows from this one on are zero.
    pub occupied: usize,
}
