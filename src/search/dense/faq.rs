//! FAQ: Frank-Wolfe descent over the doubly stochastic matrices (Vogelstein et al. 2015).

use super::Walk;
use super::linear::LinearSolver;
use super::relaxation::Point;
use crate::kernel::Lanes;
use crate::support::Stopped;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// This far from the barycentre towards the assignment in hand.
    Towards(f64),
    /// A row-major doubly stochastic matrix.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    Matrix(Arc<[f32]>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Faq {
    pub origin: Origin,
    pub iterations: usize,
    /// Stop at a step shorter than this, in the Frobenius norm over √n.
    pub tolerance: f64,
}

impl Faq {
    /// Returns the iterations taken.
    pub fn relax<L: Lanes>(&self, walk: &mut Walk<L>) -> Result<usize, Stopped> {
        let context = walk.state.context;
        let size = context.form.size;
        let (point, solver) = walk
            .scratch
            .relaxation
            .get_or_insert_with(|| (Point::new(context), LinearSolver::new(size)));
        solver.forget_prices();
        let vertex = &mut walk.scratch.pool;
        match &self.origin {
            Origin::Matrix(matrix) => point.start_at(context, Some(matrix))?,
            Origin::Towards(fraction) => {
                point.start_at(context, None)?;
                if *fraction > 0.0 {
                    point.step(walk.state, walk.places, Some(*fraction))?;
                }
            }
        }
        let (mut iterations, mut least_cost) = (0, f64::INFINITY);
        while iterations < self.iterations {
            iterations += 1;
            solver.solve(context, &point.gradient, 1.0, vertex)?;
            let step = point.step(walk.state, vertex, None)?;
            // The best vertex is the answer if time runs out.
            if step.vertex_cost < least_cost {
                least_cost = step.vertex_cost;
                walk.places.copy_from_slice(vertex);
            }
            if step.length < self.tolerance {
                break;
            }
        }
        solver.forget_prices();
        solver.solve(context, point.finish(size), -1.0, vertex)?;
        walk.places.copy_from_slice(vertex);
        context.index_map.repair(walk.places);
        Ok(iterations)
    }
}
