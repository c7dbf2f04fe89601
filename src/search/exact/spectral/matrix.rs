//! The little dense linear algebra that the bound needs, in steps short enough to be stopped.

use crate::search::exact::Pulse;
use crate::support::Stopped;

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

    /// Of a symmetric matrix whose norm is about 1: its eigenvalues in ascending order, and their
    /// eigenvectors as rows.
    pub fn eigen(mut self, pulse: Pulse) -> Result<(Vec<f64>, Self), Stopped> {
        let size = self.size;
        let mut basis = Self::identity(size);
        for column in 0..size.saturating_sub(2) {
            pulse()?;
            self.reflect(column, &mut basis);
        }
        let mut values: Vec<f64> = (0..size).map(|at| self.at(at, at)).collect();
        let mut beside: Vec<f64> = (1..size).map(|at| self.at(at, at - 1)).collect();
        let mut last = size.saturating_sub(1);
        // The caller checks the result, so it is safe to give up.
        for _ in 0..30 * size {
            pulse()?;
            let negligible = |at: usize| beside[at].abs() <= f64::EPSILON;
            let Some(end) = (0..last).rfind(|&at| !negligible(at)) else { break };
            last = end + 1;
            let first = (0..end).rfind(|&at| negligible(at)).map_or(0, |at| at + 1);
            basis.chase(&mut values, &mut beside, first, last);
        }
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&first, &second| values[first].total_cmp(&values[second]));
        let vectors = Self::from_fn(size, |row, column| basis.at(order[row], column));
        Ok((order.iter().map(|&at| values[at]).collect(), vectors))
    }

    /// Clears a column below its subdiagonal by a Householder reflection, which `basis` undergoes too.
    fn reflect(&mut self, column: usize, basis: &mut Self) {
        let (size, next) = (self.size, column + 1);
        let mut normal = self.row(column).to_vec();
        normal[..next].fill(0.0);
        let length = dot(&normal, &normal).sqrt();
        if length < f64::EPSILON {
            return;
        }
        normal[next] += length.copysign(normal[next]);
        let scale = (2.0 / dot(&normal, &normal)).sqrt();
        normal.iter_mut().for_each(|entry| *entry *= scale);
        let combine = |matrix: &Self| {
            let mut sums = vec![0.0; size];
            (next..size).for_each(|row| add_multiple(&mut sums, normal[row], matrix.row(row)));
            sums
        };
        let (mut image, turned) = (combine(self), combine(basis));
        let overlap = dot(&image, &normal);
        add_multiple(&mut image, -overlap / 2.0, &normal);
        for row in column..size {
            add_multiple(self.row_mut(row), -normal[row], &image);
            add_multiple(self.row_mut(row), -image[row], &normal);
            add_multiple(basis.row_mut(row), -normal[row], &turned);
        }
    }

    /// One QR step with Wilkinson's shift on part of a tridiagonal matrix, rotating these rows with it.
    fn chase(&mut self, values: &mut [f64], beside: &mut [f64], first: usize, last: usize) {
        let (half, corner) = ((values[last - 1] - values[last]) / 2.0, beside[last - 1]);
        let shift =
            values[last] - corner * corner / (half + libm::hypot(half, corner).copysign(half));
        let (mut lead, mut bulge) = (values[first] - shift, beside[first]);
        for at in first..last {
            let length = libm::hypot(lead, bulge);
            let (cos, sin) =
                if length > 0.0 { (lead / length, bulge / length) } else { (1.0, 0.0) };
            if at > first {
                beside[at - 1] = length;
            }
            let (upper, lower, between) = (values[at], values[at + 1], beside[at]);
            values[at] = cos * cos * upper + 2.0 * cos * sin * between + sin * sin * lower;
            values[at + 1] = upper + lower - values[at];
            beside[at] = cos * sin * (lower - upper) + (cos * cos - sin * sin) * between;
            if at + 1 < last {
                (lead, bulge) = (beside[at], sin * beside[at + 1]);
                beside[at + 1] *= cos;
            }
            let (upper, lower) = self.entries[at * self.size..].split_at_mut(self.size);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                (*upper, *lower) = (cos * *upper + sin * *lower, cos * *lower - sin * *upper);
            }
        }
    }
}
