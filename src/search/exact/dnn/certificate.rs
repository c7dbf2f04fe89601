//! The bound that any multipliers prove, whether or not they have converged.
//!
//! Let x be an assignment's cells, and L the costs of pairs. For any matrix G, xᵀGGᵀx is at least 0.
//! For any u and v, as in RLT1, the sum of u\[ij,k] + v\[ij,l] over the cells kl of x is the same for
//! every x. So the value of x is at least that under the costs
//!
//! ```text
//! rest[ij,kl] = L[ij,kl] − GGᵀ[ij,kl] + u[ij,k] + v[ij,l] + u[kl,i] + v[kl,j]
//! ```
//!
//! less those sums. Each placement is then charged its least rests, and a linear assignment ends the
//! proof. All of this is in double precision, and only its rounding has to be allowed for.

use super::{Splitting, gram};
use crate::search::exact::node::Node;

impl Splitting<'_> {
    /// What each placement is charged. `factor` is G, with a line for each cell. `None` if its numbers have run away.
    pub(super) fn charges(&self, node: &Node, factor: &[f32]) -> Option<Vec<f64>> {
        let (size, unit) = (self.iterate.size, self.iterate.unit);
        let cells = size * size;
        let factor = Vec::from_iter(factor.iter().map(|&entry| f64::from(entry) * unit.sqrt()));
        let convex = gram(&factor, cells);
        let taken = main_effects(size, |own, line| {
            let terms = self.iterate.multipliers[own * cells..].iter().zip(&convex[own * cells..]);
            line.iter_mut().zip(terms).for_each(|(sum, (&a, b))| *sum = unit * f64::from(a) + b);
        });
        let by_column = Vec::from_iter(
            (0..2 * size).flat_map(|at| taken.iter().skip(at).step_by(2 * size).copied()),
        );
        // Unlike a maximum, a sum passes a NaN on. No entry of GGᵀ is larger than its trace.
        let trace: f64 = convex.iter().step_by(cells + 1).sum();
        let sums = taken.chunks(2 * size).map(|own| own.iter().map(|it| it.abs()).sum::<f64>());
        let largest = trace + self.dearest + 4.0 * sums.map(|it| it * it).sum::<f64>().sqrt();
        let doubt =
            (factor.len() / cells + 8 * size + 32) as f64 * 2.0 * size as f64 * f64::EPSILON;
        if largest.is_nan() || largest > 1e150 {
            return None;
        }
        let is_open = |at: usize| node.open.get(at).is_none_or(|&open| open);
        let closed =
            Vec::from_iter((0..cells).map(|at| if is_open(at) { 0.0 } else { f64::INFINITY }));
        let mut costs = closed.clone();
        let (mut rests, mut at_place) = (vec![0.0; size], vec![0.0; size]);
        for own in (0..cells).filter(|&own| is_open(own)) {
            let (i, j) = (own / size, own % size);
            let (u, v) = taken[own * 2 * size..][..2 * size].split_at(size);
            let (theirs_u, theirs_v) = (&by_column[i * cells..], &by_column[(size + j) * cells..]);
            let (convex, rests) = (&convex[own * cells..], &mut rests[..size]);
            let mut cost = self.linear[own] - convex[own] + 2.0 * (u[i] + v[j])
                - 2.0 * u.iter().chain(v).sum::<f64>();
            at_place.fill(f64::INFINITY);
            // Each other row has one of the pairs, and so has each other place.
            for k in (0..size).filter(|&k| k != i) {
                let [convex, closed, theirs_u, theirs_v] =
                    [convex, &closed, theirs_u, theirs_v].map(|all| &all[k * size..][..size]);
                rests.iter_mut().zip(self.pairs((i, j), k)).for_each(|(rest, pair)| *rest = pair);
                for l in 0..size {
                    rests[l] += u[k] + v[l] + theirs_u[l] + theirs_v[l] - convex[l] + closed[l];
                }
                rests[j] = f64::INFINITY;
                let least = rests.iter().fold(f64::INFINITY, |least, &rest| lesser(rest, least));
                cost += least;
                for (own, rest) in at_place.iter_mut().zip(&*rests) {
                    *own = lesser(rest - least, *own);
                }
            }
            cost += (0..size).filter(|&l| l != j).map(|l| at_place[l]).sum::<f64>();
            costs[own] = cost - doubt * largest - 1e-300;
        }
        Some(costs)
    }
}

/// The second, if the first is NaN. That only arises for a placement that is impossible anyway.
fn lesser(first: f64, second: f64) -> f64 {
    if first < second { first } else { second }
}

/// For each cell, the u and then the v that come nearest to making up a symmetric matrix, whose
/// lines `fill` writes.
fn main_effects(size: usize, fill: impl Fn(usize, &mut [f64])) -> Vec<f64> {
    let cells = size * size;
    let effects = |line: &[f64]| {
        let mut sums = vec![0.0; 2 * size];
        for (k, row) in line.chunks(size).enumerate() {
            sums[k] = row.iter().sum();
            sums[size..].iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry);
        }
        let shared = sums.iter().sum::<f64>() / (4 * size) as f64;
        Vec::from_iter(sums.into_iter().map(|sum| (sum - shared) / size as f64))
    };
    let (mut taken, mut line) = (Vec::with_capacity(cells * 2 * size), vec![0.0; cells]);
    for own in 0..cells {
        fill(own, &mut line);
        taken.extend(effects(&line));
    }
    // What is a main effect on both sides would be counted twice.
    for column in 0..2 * size {
        let twice = effects(&Vec::from_iter(taken[column..].iter().step_by(2 * size).copied()));
        for own in 0..cells {
            taken[own * 2 * size + column] -= (twice[own / size] + twice[size + own % size]) / 2.0;
        }
    }
    taken
}
