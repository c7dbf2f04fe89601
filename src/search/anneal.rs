//! Simulated annealing. A trial is one comparison in the triangle, so only accepted swaps cost much.

use super::{Walk, bi2ls};
use crate::kernel::{Index, Lanes, Limits, Scalar, Stopped, Total};
use crate::random::Random;
use crate::state::State;
use std::sync::LazyLock;

/// Quantiles of the exponential distribution, shuffled. `libm` gives the same on every platform.
static NOISE: LazyLock<[f32; Limits::DRAWS]> = LazyLock::new(|| {
    let mut noise =
        std::array::from_fn(|rank| -libm::logf((rank as f32 + 0.5) / Limits::DRAWS as f32));
    Random::for_run(0, 0).shuffle(&mut noise);
    noise
});

/// No draw of the noise is as large as this.
const NOISE_BOUND: f64 = 11.0;

/// Geometric cooling. A sweep tries every swap once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anneal {
    pub sweeps: usize,
    pub hot: f64,
    pub cold: f64,
}

impl Anneal {
    pub fn improve<L: Lanes>(self, walk: &mut Walk<L>) -> Result<(), Stopped> {
        let triangle = walk.state.triangle_at(walk.places)?;
        let (form, stop) = (triangle.context.form, triangle.context.stop);
        // Below this, neither a barred swap nor a forbidden placement is ever accepted.
        let hottest = form.allowed_reach.to_f64() / NOISE_BOUND;
        let cooling = libm::pow(self.cold / self.hot, 1.0 / self.sweeps as f64);
        let mut temperature = self.hot;
        let mut excess = Total::<L>::ZERO;
        for sweep in 0..self.sweeps {
            stop.check()?;
            let position = walk.random.below(Limits::DRAWS);
            let mut limits =
                Limits { noise: &NOISE, position, temperature: temperature.min(hottest) };
            let mut slot = 0;
            while let Some(swap) = triangle.next_accepted(&mut slot, &mut limits) {
                stop.check()?;
                triangle.swap(swap.low, swap.high);
                excess += swap.delta.total();
                if excess < Total::<L>::ZERO {
                    excess = Total::<L>::ZERO;
                    walk.places.copy_from_slice(triangle.places());
                }
            }
            if sweep == 0 {
                excess = Total::<L>::ZERO;
                walk.places.copy_from_slice(triangle.places());
            }
            temperature *= cooling;
        }
        bi2ls::descend(walk)
    }
}

/// The tenth percentile of the rises in cost that one swap can make at a local optimum.
pub fn typical_rise<L: Lanes>(state: &mut State<L>, places: &[Index]) -> Result<f64, Stopped> {
    let triangle = state.triangle_at(places)?;
    let form = triangle.context.form;
    let least = -form.gain_threshold().to_f64();
    let items = (0..triangle.context.layout.distinct).step_by(form.size / 256 + 1);
    let pairs = items.flat_map(|low| (low + 1..form.size).map(move |high| (low, high)));
    let mut rises: Vec<f64> = pairs.map(|(low, high)| triangle.delta(low, high).to_f64()).collect();
    rises.retain(|&rise| rise > least && rise <= form.allowed_reach.to_f64());
    let tenth = rises.len() / 10;
    Ok(match rises.is_empty() {
        true => form.allowed_reach.to_f64(),
        false => *rises.select_nth_unstable_by(tenth, f64::total_cmp).1,
    })
}
