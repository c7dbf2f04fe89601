//! Judging much from a little: samples, their quantiles, and those of the exponential distribution.

use super::Random;
use std::sync::LazyLock;

const DRAWS: usize = 1 << 11;

static EXPONENTIAL: LazyLock<[f32; DRAWS]> = LazyLock::new(exponential_quantiles);

/// Evenly spaced, from the largest down. `libm` gives the same on every platform.
pub fn exponential_quantiles<const COUNT: usize>() -> [f32; COUNT] {
    std::array::from_fn(|rank| -libm::logf((rank as f32 + 0.5) / COUNT as f32))
}

/// Draws from the exponential distribution with no logarithm, for Metropolis's rule.
#[derive(Clone, Copy)]
pub struct Exponential(&'static [f32; DRAWS]);

impl Exponential {
    pub fn table() -> Self {
        Self(&EXPONENTIAL)
    }

    /// It uses the top 11 of the random bits.
    #[inline(always)]
    pub fn draw(self, bits: u64) -> f32 {
        self.0[(bits >> 53) as usize]
    }
}

/// Up to `most` different numbers below `count`, always the same ones. Every k-th would mislead
/// where rows come in a pattern, as a grid's do.
pub fn sample(count: usize, most: usize) -> Vec<usize> {
    let (mut all, random): (Vec<usize>, _) = ((0..count).collect(), &mut Random::for_run(0, 0));
    (0..most.min(count)).map(|drawn| random.draw(&mut all[..count - drawn])).collect()
}

/// The value that a `share` of the values are below, if there are any.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let rank = ((share * values.len() as f64) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
