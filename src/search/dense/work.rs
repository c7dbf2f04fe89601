//! Estimates of time that need no clock, so that strategies can share it out repeatably.

use super::Method;
use super::state::Counts;
use crate::kernel::{Form, Lanes};

/// In tabu moves. The weights are measured ratios; a factor of two either way does little harm.
pub fn estimate<L: Lanes>(
    form: &Form<L>,
    method: &Method,
    counts: &Counts,
    iterations: usize,
) -> f64 {
    let size = form.size as f64;
    let sweeps = if let Method::Anneal(anneal) = method { anneal.sweeps as f64 } else { 0.0 };
    // A tabu move has a fixed part, which matters below about 70 items.
    let unshrunk = size * size / (size * size + 5000.0);
    let sparse_sweep = 1.75 * (size + 200.0) / size;
    let sweep = if form.sparse_side().is_some() { sparse_sweep } else { 0.8 } * unshrunk;
    let set_up = size / 2.0 + 10.0;
    set_up
        + counts.moves as f64
        + counts.chains as f64 * size / 6.0
        + counts.sparse_rows as f64 * (size + 100.0) / (size * size + 5000.0)
        + sweeps * sweep
        + iterations as f64 * (0.7 * size + 100.0 * unshrunk)
}

/// The same for a tabu search in a sketch.
pub fn of_sketch(size: usize, moves: usize) -> f64 {
    size as f64 / 3.0 + 10.0 + 0.7 * moves as f64
}
