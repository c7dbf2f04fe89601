//! The doubly nonnegative bound (Zhao, Karisch, Rendl and Wolkowicz 1998), by Peaceman–Rachford
//! splitting on the face that holds the assignments (Graham, Hu, Im, Li and Wolkowicz 2020).
//!
//! A cell is a row at a place. The relaxation gives each pair of cells a likelihood, and asks two
//! things of that n² × n² matrix. It is positive semidefinite within the face. And for each two rows
//! its entries are at least 0 and add up to 1, with none on a pair that no assignment has. A step
//! projects on each of those sets in turn, the first by an eigendecomposition, in single precision.

mod certificate;
mod face;
mod iterate;

pub use iterate::Iterate;

use super::Pulse;
use super::instance::Instance;
use super::node::{Cell, Node};
use crate::kernel::Kernel;
use crate::support::{LinearAssignment, Stopped, assign};
use face::Face;
use faer::linalg::matmul::matmul;
use faer::traits::RealField;
use faer::{Accum, MatMut, MatRef, Par, Side};

/// A step takes time as the sixth power of the places, and cannot be interrupted.
pub const MOST_PLACES: usize = 40;
/// The cost of a pair that no assignment has.
const NEVER: f32 = 1e30;
/// The penalty, in typical costs of a row's pairs.
const PENALTY: f64 = 1.5;
/// The method converges for any stride below 1.
const STRIDE: f32 = 0.97;

/// The iteration at one node.
pub struct Splitting<'a> {
    kernel: Kernel,
    pulse: Pulse<'a>,
    iterate: Iterate,
    /// Half of the flows and all of the distances, each as the one out and the one back.
    flows: Vec<[f64; 2]>,
    distances: Vec<[f64; 2]>,
    linear: Vec<f64>,
    /// No pair's terms and no open placement's cost are larger in size.
    dearest: f64,
    /// Of the pairs, in the iterate's unit.
    costs: Vec<f32>,
    /// For each two rows, what their last projection took from each entry.
    levels: Vec<f32>,
}

impl<'a> Splitting<'a> {
    /// From a parent's iterate if there is one. `None` if the node's pairs all cost much the same.
    pub fn new(
        instance: &Instance,
        kernel: Kernel,
        node: &Node,
        inherited: Option<Iterate>,
        pulse: Pulse<'a>,
    ) -> Result<Option<Self>, Stopped> {
        let (size, cells) = (node.places.len(), node.places.len().pow(2));
        let flow = |i: usize, k: usize| match (node.rows.get(i), node.rows.get(k)) {
            (Some(&i), Some(&k)) => instance.flow(i, k) / 2.0,
            _ => 0.0,
        };
        let distance = |j: usize, l: usize| instance.distance(node.places[j], node.places[l]);
        let both_ways = |entry: &dyn Fn(usize, usize) -> f64| {
            let pairs = (0..cells).map(|at| (at / size, at % size));
            Vec::from_iter(pairs.map(|(from, to)| [entry(from, to), entry(to, from)]))
        };
        let (flows, distances) = (both_ways(&flow), both_ways(&distance));
        let mut linear = node.linear(instance, pulse)?;
        linear.resize(cells, 0.0);
        let largest = |numbers: &[f64]| {
            numbers.iter().filter(|it| it.is_finite()).fold(0.0, |most, it| it.abs().max(most))
        };
        let dearest_pair = 2.0 * largest(flows.as_flattened()) * largest(distances.as_flattened());
        let is_cold = inherited.is_none();
        let iterate = inherited.unwrap_or_else(|| Iterate {
            size,
            unit: PENALTY * 2.0 * spread(&flows, size) * spread(&distances, size) / size as f64,
            pairs: vec![(cells as f32).recip(); cells * cells],
            multipliers: Vec::new(),
        });
        if !(iterate.unit > 1e-6 * dearest_pair && (1e-100..1e100).contains(&iterate.unit)) {
            return Ok(None);
        }
        let (dearest, levels) = (dearest_pair + largest(&linear), vec![0.0; cells]);
        let mut own = Self {
            kernel,
            pulse,
            iterate,
            flows,
            distances,
            linear,
            dearest,
            costs: Vec::new(),
            levels,
        };
        let mut costs = vec![0.0; cells * cells];
        let scale = own.iterate.unit.recip();
        for (at, line) in costs.chunks_mut(size).enumerate() {
            let pairs = own.pairs((at / cells, at / size % size), at % size);
            line.iter_mut().zip(pairs).for_each(|(cost, pair)| *cost = (pair * scale) as f32);
        }
        own.costs = costs;
        if is_cold {
            // What no assignment can tell would take many steps to be cancelled.
            let told = Face(size, kernel).project(own.costs.clone());
            own.iterate.multipliers = told.iter().zip(&own.costs).map(|(a, b)| a - b).collect();
        }
        for cell in 0..cells {
            let line = &mut own.costs[cell * cells..][..cells];
            for at in 0..size {
                (line[cell / size * size + at], line[at * size + cell % size]) = (NEVER, NEVER);
            }
            line[cell] = ((own.linear[cell] / own.iterate.unit) as f32).min(NEVER);
        }
        for cell in (0..node.open.len()).filter(|&cell| !node.open[cell]) {
            own.costs[cell * cells..][..cells].fill(NEVER);
            own.costs[cell..].iter_mut().step_by(cells).for_each(|cost| *cost = NEVER);
        }
        own.project_on_simplices(&own.iterate.pairs.clone(), 0.0);
        Ok(Some(own))
    }

    /// The costs of a cell's pairs with the cells of one row.
    #[inline(always)]
    fn pairs(&self, (i, j): Cell, k: usize) -> impl Iterator<Item = f64> {
        let size = self.iterate.size;
        let (flow, distances) = (self.flows[i * size + k], &self.distances[j * size..][..size]);
        distances.iter().map(move |distance| flow[0] * distance[0] + flow[1] * distance[1])
    }

    pub fn into_iterate(self) -> Iterate {
        self.iterate
    }

    /// Of each cell.
    pub fn likelihoods(&self) -> Vec<f64> {
        let diagonal = self.iterate.pairs.iter().step_by(self.linear.len() + 1);
        diagonal.map(|&it| f64::from(it)).collect()
    }

    /// Takes some steps, and returns what the last one proves; `None` if the numbers have run away.
    pub fn advance(
        &mut self,
        node: &Node,
        steps: usize,
    ) -> Result<Option<LinearAssignment>, Stopped> {
        let (face, cells) = (Face(self.iterate.size, self.kernel), self.linear.len());
        let (dimension, mut convex) = (face.dimension(), Vec::new());
        for step in 1..=steps {
            (self.pulse)()?;
            let Iterate { pairs, multipliers, .. } = &self.iterate;
            let sums = face.reduce(pairs.iter().zip(multipliers).map(|(a, b)| a + b).collect());
            if !sums.iter().fold(true, |all, sum| all & (sum.abs() < 1e12)) {
                return Ok(None);
            }
            let matrix = MatRef::from_column_major_slice(&sums, dimension, dimension);
            let Ok(eigen) = matrix.self_adjoint_eigen(Side::Lower) else { return Ok(None) };
            (self.pulse)()?;
            let values = Vec::from_iter(eigen.S().column_vector().iter().copied());
            let roots = Vec::from_iter(values.iter().map(|value| value.abs().sqrt()));
            let (below, vectors) = (values.partition_point(|&value| value < 0.0), eigen.U());
            let factor = |first: usize, count: usize| {
                face.lift(count, |line, at| vectors[(line, first + at)] * roots[first + at])
            };
            let semidefinite = gram(&factor(below, dimension - below), cells);
            if step == steps {
                convex = factor(0, below);
            }
            self.project_on_simplices(&semidefinite, STRIDE);
        }
        let Some(costs) = self.charges(node, &convex) else { return Ok(None) };
        let mut relaxed = assign(costs, face.0, self.pulse)?;
        relaxed.bound += node.settled;
        relaxed.choice.truncate(node.rows.len());
        Ok(Some(relaxed))
    }

    /// The multipliers move by `stride` times the difference of the two matrices, before and after.
    fn project_on_simplices(&mut self, semidefinite: &[f32], stride: f32) {
        let Iterate { size, ref mut pairs, ref mut multipliers, .. } = self.iterate;
        let (cells, band) = (size * size, size * size * size);
        // One row's lines hold its blocks with all the others side by side, so they go at once.
        let (mut moved, mut levels) = (vec![0.0; band], vec![0.0; cells]);
        for (row, own_levels) in self.levels.chunks_mut(size).enumerate() {
            let (own, other) =
                (&mut pairs[row * band..][..band], &semidefinite[row * band..][..band]);
            let multipliers = &mut multipliers[row * band..][..band];
            let (costs, moved) = (&self.costs[row * band..][..band], &mut moved[..band]);
            self.kernel.vectorise(
                #[inline(always)]
                || {
                    for at in 0..band {
                        multipliers[at] += stride * (own[at] - other[at]);
                        moved[at] = other[at] - costs[at] - multipliers[at];
                    }
                    find_levels(moved, own_levels, &mut levels);
                    for (own, moved) in own.chunks_mut(cells).zip(moved.chunks(cells)) {
                        for (own, (moved, level)) in own.iter_mut().zip(moved.iter().zip(&levels)) {
                            *own = if moved > level { moved - level } else { 0.0 };
                        }
                    }
                    for at in 0..band {
                        multipliers[at] += stride * (own[at] - other[at]);
                    }
                },
            );
        }
    }
}

/// For each block of a band, the level above which its entries' excesses add up to 1, by Newton's
/// method from the last one. `by_column` gets each level once for each column of its block.
#[inline(always)]
fn find_levels(band: &[f32], levels: &mut [f32], by_column: &mut [f32]) {
    let (size, cells) = (levels.len(), by_column.len());
    let (mut sums, mut counts) = (vec![0.0_f32; cells], vec![0.0_f32; cells]);
    let mut worst = f32::INFINITY;
    for round in 0.. {
        by_column.chunks_mut(size).zip(&*levels).for_each(|(block, &level)| block.fill(level));
        if worst < 1e-2 || round == 20 {
            return;
        }
        sums.fill(0.0);
        counts.fill(0.0);
        for line in band.chunks(cells) {
            let totals = sums.iter_mut().zip(&mut counts);
            for ((sum, count), (entry, level)) in totals.zip(line.iter().zip(&*by_column)) {
                *sum += if entry > level { entry - level } else { 0.0 };
                *count += if entry > level { 1.0 } else { 0.0 };
            }
        }
        worst = 0.0;
        for (block, level) in levels.iter_mut().enumerate() {
            let total = |all: &[f32]| all[block * size..][..size].iter().sum::<f32>();
            let (excess, count) = (total(&sums) - 1.0, total(&counts));
            let entries = band.chunks(cells).flat_map(|line| &line[block * size..][..size]);
            *level = if count > 0.0 {
                *level + excess / count
            } else {
                entries.copied().fold(-1e12, f32::max) - 1.0
            };
            worst = worst.max(excess.abs());
        }
    }
}

/// The products of each two of a matrix's lines.
fn gram<T: RealField + Copy + From<f32>>(matrix: &[T], lines: usize) -> Vec<T> {
    let factor = MatRef::from_row_major_slice(matrix, lines, matrix.len() / lines);
    let mut products = vec![T::from(0.0); lines * lines];
    let target = MatMut::from_column_major_slice_mut(&mut products, lines, lines);
    matmul(target, Accum::Replace, factor, factor.transpose(), T::from(1.0), Par::Seq);
    products
}

/// The norm of what is left of a matrix without the best constants for its rows and its columns.
fn spread(matrix: &[[f64; 2]], size: usize) -> f64 {
    let count = size as f64;
    let sum = |line: &[[f64; 2]], way: usize| line.iter().map(|it| it[way]).sum::<f64>();
    let means = Vec::from_iter(
        matrix.chunks(size).map(|line| [0, 1].map(|way| sum(line, way) / (count - 1.0))),
    );
    let mean = sum(&means, 0) / count;
    let left = |at: usize| matrix[at][0] - means[at / size][0] - means[at % size][1] + mean;
    (0..size * size)
        .filter(|at| at % (size + 1) != 0)
        .map(|at| left(at).powi(2))
        .sum::<f64>()
        .sqrt()
}
