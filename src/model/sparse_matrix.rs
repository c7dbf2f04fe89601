//! A matrix of which only the entries that are not zero are stored.

use super::error::{Error, refuse};
use super::{MAX_FLOWS, MAX_SPARSE_SIZE, Pattern};

/// Sums and products of entries stay finite below this.
const LARGEST: f64 = 1e100;

/// A graph's edges, or the similarities of two graphs' nodes.
#[derive(Clone, Debug)]
pub struct SparseMatrix {
    pattern: Pattern,
    values: Vec<f64>,
    width: usize,
}

impl SparseMatrix {
    /// From (row, column, value) in any order. The values of a repeated entry add up.
    pub fn new(
        (height, width): (usize, usize),
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Result<Self, Error> {
        if height.max(width) > MAX_SPARSE_SIZE {
            refuse!("a matrix is {height} x {width}, and the limit is {MAX_SPARSE_SIZE} a side");
        }
        let mut ends = vec![0; height + 1];
        for (row, column, value) in entries.clone() {
            if row >= height || column >= width {
                refuse!("[{row}][{column}] is outside a matrix of {height} x {width}");
            } else if !(-LARGEST..LARGEST).contains(&value) {
                refuse!("[{row}][{column}] is {value:e}, and must be a number within ±{LARGEST:e}");
            }
            ends[row + 1] += 1;
        }
        (1..=height).for_each(|row| ends[row] += ends[row - 1]);
        let count = ends[height];
        if count > 2 * MAX_FLOWS {
            refuse!("a matrix has {count} entries, and the limit is {}", 2 * MAX_FLOWS);
        }
        let (mut columns, mut values) = (vec![0; count], vec![0.0; count]);
        for (row, column, value) in entries {
            (columns[ends[row]], values[ends[row]]) = (column as u32, value);
            ends[row] += 1;
        }
        let (mut starts, mut line, mut read, mut kept) = (vec![0], Vec::new(), 0, 0);
        for &end in &ends[..height] {
            line.clear();
            line.extend((read..end).map(|at| (columns[at], values[at])));
            line.sort_by_key(|&(column, _)| column);
            for repeats in line.chunk_by(|first, second| first.0 == second.0) {
                let sum = repeats.iter().map(|&(_, value)| value).sum();
                (columns[kept], values[kept]) = (repeats[0].0, sum);
                kept += usize::from(sum != 0.0);
            }
            starts.push(kept);
            read = end;
        }
        columns.truncate(kept);
        values.truncate(kept);
        Ok(Self { pattern: Pattern { starts, columns }, values, width })
    }

    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.pattern.len(), self.width)
    }

    /// The columns, ascending, and the values.
    #[inline]
    pub(crate) fn slices(&self, row: usize) -> (&[u32], &[f64]) {
        let range = self.pattern.starts[row]..self.pattern.starts[row + 1];
        (&self.pattern.columns[range.clone()], &self.values[range])
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let (columns, values) = self.slices(row);
        columns.iter().zip(values).map(|(&column, &value)| (column as usize, value))
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> f64 {
        let (columns, values) = self.slices(row);
        columns.binary_search(&(column as u32)).map_or(0.0, |at| values[at])
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        let of_row = |row| self.row(row).map(move |(column, value)| (row, column, value));
        (0..self.pattern.len()).flat_map(of_row)
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.values.iter().all(|&value| value as i64 as f64 == value)
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        // Going down the rows meets each column's entries in the order of its own row.
        let mut next = self.pattern.starts.clone();
        self.entries().all(|(row, column, value)| {
            let at = next[column];
            next[column] += 1;
            at < self.pattern.starts[column + 1]
                && (self.pattern.columns[at] as usize, self.values[at]) == (row, value)
        })
    }
}
