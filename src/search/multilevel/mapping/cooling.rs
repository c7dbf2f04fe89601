//! Annealing's temperatures, and its rule for taking a move.

use crate::support::Exponential;

/// Metropolis's rule at one temperature.
#[derive(Clone, Copy)]
pub struct Tolerance {
    temperature: f32,
    draws: Exponential,
}

impl Tolerance {
    pub fn new(temperature: f32) -> Self {
        Self { temperature, draws: Exponential::table() }
    }

    /// A move is made if it adds less than this. It uses the top 11 of the random bits.
    #[inline(always)]
    pub fn draw(self, bits: u64) -> f32 {
        self.temperature * self.draws.draw(bits)
    }
}

/// Geometric from `first` to `last`, as `progress` goes from 0 to 1.
pub fn between(first: f32, last: f32, progress: f64) -> f32 {
    if first > 0.0 { first * libm::powf(last / first, progress as f32) } else { 0.0 }
}

/// The temperature, which drops to next to nothing for a last descent.
pub fn cooled(hot: f32, cold: f32, progress: f64) -> f32 {
    if progress < 0.99 { between(hot, cold, progress) } else { 1e-3 * cold }
}

/// What trial moves would have added to the cost, where that is more than rounding.
pub struct Deltas(Vec<f32>);

impl Deltas {
    pub fn new(deltas: impl Iterator<Item = f32>) -> Self {
        let mut deltas: Vec<f32> = deltas.map(f32::abs).filter(|delta| delta.is_normal()).collect();
        deltas.sort_unstable_by(f32::total_cmp);
        let noise = 1e-5 * deltas.get(deltas.len() / 2).unwrap_or(&0.0);
        deltas.retain(|&delta| delta > noise);
        Self(deltas)
    }

    /// The mean of those between two quantiles, or zero if no move changes anything.
    pub fn mean(&self, from: f64, to: f64) -> f32 {
        let count = self.0.len() as f64;
        let band = &self.0[(from * count) as usize..(to * count).ceil() as usize];
        band.iter().sum::<f32>() / band.len().max(1) as f32
    }
}
