//! The little dense linear algebra that the bound needs. Products go in steps that can be stopped.

use crate::search::exact::Pulse;
use crate::support::Stopped;
use faer::{MatRef, Side};

/// Square and row-major.
#[derive(Clone)]
pub struct Matrix {
    pub size: usize,
    pub entries: Vec<f64>,
}

pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(first, second)| first * second).sum()
}

fn add_multiple(sums: &mut [f64], factor: f64, line: &[f64]) {
    sums.iter_mut().zip(line).for_each(|(sum, entry)| *sum += factor * entry);
}

impl Matrix {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(size * size);
        (0..size).for_each(|row| entries.extend((0..size).map(|column| entry(row, column))));
        Self { size, entries }
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |row, column| f64::from(row == column))
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * self.size + column]
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }

    fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.size..][..self.size]
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.size, |row, column| self.at(column, row))
    }

    pub fn times(&self, other: &Self, pulse: Pulse) -> Result<Self, Stopped> {
        let mut product = Self::from_fn(self.size, |_, _| 0.0);
        for row in 0..self.size {
            if row % 4 == 0 {
                pulse()?;
            }
            for (inner, &factor) in self.row(row).iter().enumerate() {
                add_multiple(product.row_mut(row), factor, other.row(inner));
            }
        }
        Ok(product)
    }

    /// In the Frobenius norm.
    pub fn distance(&self, other: &Self) -> f64 {
        let gaps = self.entries.iter().zip(&other.entries).map(|(own, other)| own - other);
        gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
    }

    /// Of a symmetric matrix: its eigenvalues in ascending order, and their eigenvectors as rows.
    pub fn eigen(&self) -> Option<(Vec<f64>, Self)> {
        let matrix = MatRef::from_column_major_slice(&self.entries, self.size, self.size);
        let eigen = matrix.self_adjoint_eigen(Side::Lower).ok()?;
        let values = eigen.S().column_vector().iter().copied().collect();
        Some((values, Self::from_fn(self.size, |row, column| eigen.U()[(column, row)])))
    }
}
