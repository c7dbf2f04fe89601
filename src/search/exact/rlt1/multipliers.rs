//! The state of the ascent, which a node hands on to its children.

use super::lanes::{LANES, Lanes, all, floats, floats_mut};

/// Lanes run over the places j of a row i, in blocks.
#[derive(Clone)]
pub struct Multipliers {
    pub(super) rows: usize,
    pub(super) places: usize,
    /// The unit of all the rest, which is also how soft the minima are.
    pub(super) temperature: f64,
    /// By row i, other row k, and block.
    pub(super) u: Vec<Lanes>,
    /// By row i, other place l, and block.
    pub(super) v: Vec<Lanes>,
    /// By row and block, the logarithm of each placement's weight in a fractional assignment.
    pub(super) weights: Vec<Lanes>,
}

impl Multipliers {
    pub fn new(rows: usize, places: usize, temperature: f64) -> Self {
        let zeros = |lines: usize| vec![all(0.0); rows * lines * places.div_ceil(LANES)];
        Self { rows, places, temperature, u: zeros(rows), v: zeros(places), weights: zeros(1) }
    }

    pub fn temperature(&self) -> f64 {
        self.temperature
    }

    pub fn bytes(&self) -> usize {
        size_of::<Lanes>() * (self.u.len() + self.v.len() + self.weights.len())
    }

    /// Those of the problem that is left once a placement is made.
    pub fn without(&self, row: usize, place: usize) -> Self {
        let Self { rows, places, .. } = *self;
        let mut left = Self::new(rows - 1, places - 1, self.temperature);
        let width = |size: usize| size.next_multiple_of(LANES);
        // Each row has `lines` lines, of which the one numbered `gone` is dropped.
        let copy = |from: &[Lanes], to: &mut [Lanes], lines: usize, gone: usize| {
            let kept = (0..rows).filter(|&i| i != row);
            let kept = kept.flat_map(|i| {
                (0..lines).filter(move |&line| line != gone).map(move |line| i * lines + line)
            });
            for (to, line) in floats_mut(to).chunks_exact_mut(width(places - 1).max(1)).zip(kept) {
                let from = &floats(from)[line * width(places)..][..places];
                to[..place].copy_from_slice(&from[..place]);
                to[place..places - 1].copy_from_slice(&from[place + 1..]);
            }
        };
        copy(&self.u, &mut left.u, rows, row);
        copy(&self.v, &mut left.v, places, place);
        copy(&self.weights, &mut left.weights, 1, 1);
        left
    }
}
