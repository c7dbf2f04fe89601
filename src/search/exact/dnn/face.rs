//! The subspace that holds every assignment: the n × n matrices whose rows and columns have equal sums.
//!
//! A Householder reflection on each index turns it into a choice of (n − 1)² + 1 coordinates. The
//! matrices here are row-major, with a line for each of the n² cells or for each of those coordinates.

use crate::kernel::Kernel;

/// For n rows and n places.
#[derive(Clone, Copy)]
pub struct Face(pub usize, pub Kernel);

impl Face {
    pub fn dimension(self) -> usize {
        (self.0 - 1).pow(2) + 1
    }

    fn coordinates(self) -> impl Iterator<Item = usize> {
        let (size, last) = (self.0, self.0 - 1);
        (0..size * size).filter(move |at| (at / size == last) == (at % size == last))
    }

    /// Exchanges the constant direction with the last unit vector, along both indices of the lines.
    fn reflect(self, lines: &mut [f32]) {
        let (size, width) = (self.0, lines.len() / self.0.pow(2));
        let even = (size as f32).sqrt().recip();
        let normal = |at: usize| if at == size - 1 { even - 1.0 } else { even };
        let mut sums = vec![0.0; width];
        for (group, (apart, step)) in
            (0..2 * size).map(|at| (at % size, [(size, 1), (1, size)][at / size]))
        {
            let start = |at: usize| (group * apart + at * step) * width;
            self.1.vectorise(
                #[inline(always)]
                || {
                    sums.fill(0.0);
                    for at in 0..size {
                        add_multiple(&mut sums, normal(at), &lines[start(at)..][..width]);
                    }
                    for at in 0..size {
                        let factor = normal(at) / (even - 1.0);
                        add_multiple(&mut lines[start(at)..][..width], factor, &sums);
                    }
                },
            );
        }
    }

    fn reduce_lines(self, mut lines: Vec<f32>) -> Vec<f32> {
        let width = lines.len() / self.0.pow(2);
        self.reflect(&mut lines);
        for (to, from) in self.coordinates().enumerate() {
            lines.copy_within(from * width..(from + 1) * width, to * width);
        }
        lines.truncate(self.dimension() * width);
        lines
    }

    /// A symmetric matrix over the cells, in the face's coordinates.
    pub fn reduce(self, matrix: Vec<f32>) -> Vec<f32> {
        self.reduce_lines(transposed(&self.reduce_lines(matrix), self.dimension()))
    }

    /// A line for each cell, from `width` entries for each coordinate.
    pub fn lift(self, width: usize, entry: impl Fn(usize, usize) -> f32) -> Vec<f32> {
        let mut lines = vec![0.0; self.0.pow(2) * width];
        for (from, to) in self.coordinates().enumerate() {
            (0..width).for_each(|at| lines[to * width + at] = entry(from, at));
        }
        self.reflect(&mut lines);
        lines
    }

    /// The part of a symmetric matrix that an assignment can tell.
    pub fn project(self, matrix: Vec<f32>) -> Vec<f32> {
        let (reduced, dimension) = (self.reduce(matrix), self.dimension());
        let half = self.lift(dimension, |line, at| reduced[line * dimension + at]);
        self.lift(self.0.pow(2), |line, at| half[at * dimension + line])
    }
}

#[inline(always)]
fn add_multiple(sums: &mut [f32], factor: f32, line: &[f32]) {
    sums.iter_mut().zip(line).for_each(|(sum, entry)| *sum += factor * entry);
}

fn transposed(matrix: &[f32], lines: usize) -> Vec<f32> {
    let width = matrix.len() / lines;
    let mut result = vec![0.0; matrix.len()];
    for (first, group) in (0..).step_by(8).zip(matrix.chunks(8 * width)) {
        for (at, column) in result.chunks_exact_mut(lines).enumerate() {
            let entries = column[first..].iter_mut().zip(group[at..].iter().step_by(width));
            entries.for_each(|(to, from)| *to = *from);
        }
    }
    result
}
