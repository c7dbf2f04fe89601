//! What strategies know of a problem.

use crate::kernel::{Form, Grid, Index, Lanes, SPARSE, Scalar};
use crate::search::dense::form::IndexMap;
use crate::support::{Random, Stop};

/// A symmetric matrix, with the lanes hidden.
pub trait Matrix: Sync {
    fn row(&self, row: usize, size: usize) -> Vec<f64>;
}

impl<T: Scalar> Matrix for Grid<T> {
    fn row(&self, row: usize, size: usize) -> Vec<f64> {
        Grid::row(self, row).as_flattened()[..size].iter().map(|entry| entry.to_f64()).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Side<'a> {
    matrix: &'a dyn Matrix,
    size: usize,
    pub density: f64,
    /// The deviation of the entries over their mean: 0.58 for uniform noise, more if a few dominate.
    pub dominance: f64,
    /// The mean squared correlation of two rows, times their length: 1 for noise, and far more for
    /// distances on a plane.
    correlation: f64,
}

impl<'a> Side<'a> {
    fn new(matrix: &'a dyn Matrix, size: usize, density: f64) -> Self {
        let sampled = (0..size).step_by(size / 64 + 1).flat_map(|row| matrix.row(row, size));
        let sizes: Vec<f64> = sampled.map(f64::abs).collect();
        let mean = sizes.iter().sum::<f64>() / sizes.len() as f64;
        let variance =
            sizes.iter().map(|size| (size / mean - 1.0) * (size / mean - 1.0)).sum::<f64>()
                / sizes.len() as f64;
        let centred = Vec::from_iter(sizes.iter().map(|size| size / mean - 1.0));
        let rows = Vec::from_iter(centred.chunks(size.max(1)));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let pairs = rows.iter().zip(rows.iter().cycle().skip(rows.len() / 3 + 1));
        let squares: f64 = pairs.map(|(a, b)| (dot(a, b) / variance).powi(2)).sum();
        let correlation = squares / sizes.len() as f64;
        Self { matrix, size, density, dominance: variance.sqrt(), correlation }
    }

    pub fn is_sparse(&self) -> bool {
        self.density <= SPARSE
    }

    /// The sizes of a row's entries.
    pub fn row(&self, row: usize) -> Vec<f64> {
        self.signed_row(row).into_iter().map(f64::abs).collect()
    }

    pub fn signed_row(&self, row: usize) -> Vec<f64> {
        self.matrix.row(row, self.size)
    }

    /// Every index, those nearest to a random one first: by hops in a graph, else by entry.
    pub fn around_random_centre(&self, random: &mut Random) -> Vec<Index> {
        let mut order = vec![0; self.size];
        random.permutation(&mut order);
        if !self.is_sparse() {
            let entries = self.row(order[0].into());
            order.sort_by(|&first, &second| {
                entries[usize::from(first)].total_cmp(&entries[usize::from(second)])
            });
            return order;
        }
        let mut reached = 0;
        for head in 0..self.size {
            reached = reached.max(head + 1);
            let entries = self.row(order[head].into());
            let unreached = reached..self.size;
            for position in unreached {
                if entries[usize::from(order[position])] > 0.0 {
                    order.swap(reached, position);
                    reached += 1;
                }
            }
        }
        order
    }
}

#[derive(Clone, Copy)]
pub struct MatrixFeatures<'a> {
    pub index_map: &'a IndexMap,
    pub flow: Side<'a>,
    pub distance: Side<'a>,
    /// Items from this one on have no flow.
    pub flowing: usize,
    pub threads: usize,
    pub stop: &'a Stop,
}

impl<'a> MatrixFeatures<'a> {
    /// That of the more uneven matrix.
    fn dominance(&self) -> f64 {
        self.flow.dominance.max(self.distance.dominance)
    }

    /// Both matrices look like uniform noise.
    pub fn is_featureless(&self) -> bool {
        self.dominance() < 0.7 && self.flow.correlation.max(self.distance.correlation) < 3.0
    }

    /// No few entries outweigh the rest, so a child takes longer to settle.
    pub fn is_even(&self) -> bool {
        self.dominance() < 1.5
    }

    /// Noise on so few items that a long tabu search forgets its start. Random swaps then add
    /// nothing, and breeding gains more than searching on around the best does.
    pub fn is_small_noise(&self) -> bool {
        self.is_featureless() && self.index_map.size() <= 80
    }

    /// One matrix has entries that are all much alike, as distances in many dimensions are, and
    /// the other picks out a few. Such a problem freezes at once, with nothing large to settle first.
    pub fn is_glassy(&self) -> bool {
        let (flow, distance) = (self.flow.dominance, self.distance.dominance);
        flow.min(distance) < 0.3 && flow.max(distance) > 1.5
    }

    /// Good assignments have little in common, so most children fail and searches must be long.
    pub fn is_rugged(&self) -> bool {
        self.is_featureless() || self.is_glassy()
    }

    /// How many equal entries a row of the more uneven matrix is worth.
    pub fn neighbours(&self) -> f64 {
        let dominance = self.dominance();
        self.index_map.size() as f64 / (1.0 + dominance * dominance)
    }

    pub fn is_sparse(&self) -> bool {
        self.flow.is_sparse() || self.distance.is_sparse()
    }

    pub fn of<L: Lanes>(
        form: &'a Form<L>,
        index_map: &'a IndexMap,
        threads: usize,
        stop: &'a Stop,
    ) -> Self {
        let (flow, distance) = (
            Side::new(&form.terms[0].flow, form.size, form.densities[0]),
            Side::new(&form.terms[0].distance, form.size, form.densities[1]),
        );
        Self { index_map, flow, distance, flowing: form.flowing, threads, stop }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_on_a_grid_are_told_from_noise_that_varies_as_much() {
        let (random, mut order) = (&mut Random::for_run(0, 0), [0; 100]);
        random.permutation(&mut order);
        let mut matrices = [Grid::<i32>::zeroed(100), Grid::zeroed(100)];
        for (row, column) in (0..100).flat_map(|row| (0..100).map(move |column| (row, column))) {
            let [from, to] = [row, column].map(|at| i32::from(order[at]));
            let apart = (from / 10 - to / 10).abs() + (from % 10 - to % 10).abs();
            for (matrix, entry) in matrices.iter_mut().zip([apart, random.below(10) as i32]) {
                matrix.row_mut(row).as_flattened_mut()[column] = entry;
            }
        }
        let [grid, noise] = matrices.each_ref().map(|matrix| Side::new(matrix, 100, 1.0));
        assert!(grid.dominance.max(noise.dominance) < 0.7);
        assert!(grid.correlation > 10.0 && noise.correlation < 2.0);
    }
}
