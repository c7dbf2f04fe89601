//! Which entries a sparse matrix has, as compressed rows.

use super::error::{Error, refuse};

/// Row i has the columns `columns[starts[i]..starts[i + 1]]`.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
}

impl Pattern {
    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.columns[self.starts[row]..self.starts[row + 1]]
    }

    /// For each of `width` columns, the rows that have it.
    pub fn transposed(&self, width: usize) -> Self {
        let rows = || (0..self.len()).map(|row| self.row(row));
        Self::inverse(width, || {
            rows().zip(0..).flat_map(|(own, row)| own.iter().map(move |&at| (at as usize, row)))
        })
    }

    /// The pattern of `height` rows with the given entries, each row's in the order given.
    pub fn inverse<I: Iterator<Item = (usize, u32)>>(
        height: usize,
        entries: impl Fn() -> I,
    ) -> Self {
        let mut starts = vec![0; height + 2];
        entries().for_each(|(row, _)| starts[row + 2] += 1);
        (2..height + 2).for_each(|row| starts[row] += starts[row - 1]);
        let mut columns = vec![0; starts[height + 1]];
        entries().for_each(|(row, column)| {
            columns[starts[row + 1]] = column;
            starts[row + 1] += 1;
        });
        starts.pop();
        Self { starts, columns }
    }

    pub fn check(&self, name: &str, values: usize, width: usize) -> Result<(), Error> {
        let ends = (self.starts.first(), self.starts.last(), self.columns.len());
        if !self.starts.is_sorted() || ends != (Some(&0), Some(&values), values) {
            refuse!(
                "the rows of {name} must start at 0, ascend, and end with its columns and values"
            );
        }
        for row in 0..self.len() {
            let columns = self.row(row);
            if !columns.is_sorted_by(|earlier, later| earlier < later)
                || columns.last().is_some_and(|&last| last as usize >= width)
            {
                refuse!("the columns in row {row} of {name} must ascend and stay below {width}");
            }
        }
        Ok(())
    }
}
