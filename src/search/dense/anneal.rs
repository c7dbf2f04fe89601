//! Simulated annealing. A trial takes O(1), so only accepted swaps cost much.

use super::state::{Context, Sparse, State, Triangle};
use super::{Walk, bi2ls};
use crate::kernel::{Index, Lanes, Limits, Scalar, Total};
use crate::support::{Random, Stopped, exponential_quantiles, quantile};
use std::sync::LazyLock;

/// Quantiles of the exponential distribution, shuffled.
static NOISE: LazyLock<[f32; Limits::DRAWS]> = LazyLock::new(|| {
    let mut noise = exponential_quantiles();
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
    /// Ends with a descent from the cheapest assignment that any sweep ended at.
    pub fn improve<L: Lanes>(self, walk: &mut Walk<L>) -> Result<(), Stopped> {
        match walk.state.sparse_at(walk.places)? {
            Some(sparse) => self.cool(sparse, walk.places, walk.random)?,
            None => self.cool(walk.state.triangle_at(walk.places)?, walk.places, walk.random)?,
        }
        bi2ls::descend(walk)
    }

    fn cool<L: Lanes>(
        self,
        state: &mut impl Sweep<L>,
        best: &mut [Index],
        random: &mut Random,
    ) -> Result<(), Stopped> {
        // Below this, neither a barred swap nor a forbidden placement is ever accepted.
        let hottest = state.context().form.allowed_reach.to_f64() / NOISE_BOUND;
        let cooling = libm::pow(self.cold / self.hot, 1.0 / self.sweeps as f64);
        let (mut temperature, mut excess) = (self.hot, Total::<L>::ZERO);
        for sweep in 0..self.sweeps {
            let position = random.below(Limits::DRAWS);
            excess += state.sweep(&mut Limits {
                noise: &NOISE,
                position,
                temperature: temperature.min(hottest),
            })?;
            // The start does not count, or a warmed-up optimum would mostly come back unchanged.
            if sweep == 0 || excess < Total::<L>::ZERO {
                excess = Total::<L>::ZERO;
                best.copy_from_slice(state.places());
            }
            temperature *= cooling;
        }
        Ok(())
    }
}

trait Sweep<L: Lanes> {
    fn context(&self) -> &Context<'_, L>;
    fn places(&self) -> &[Index];
    /// Tries each swap in turn; returns the change in cost.
    fn sweep(&mut self, limits: &mut Limits) -> Result<Total<L>, Stopped>;
}

impl<L: Lanes> Sweep<L> for Triangle<'_, L> {
    fn context(&self) -> &Context<'_, L> {
        self.context
    }

    fn places(&self) -> &[Index] {
        self.places()
    }

    fn sweep(&mut self, limits: &mut Limits) -> Result<Total<L>, Stopped> {
        let (mut slot, mut change) = (0, Total::<L>::ZERO);
        loop {
            self.context.stop.check()?;
            let Some(swap) = self.next_accepted(&mut slot, limits) else { return Ok(change) };
            self.swap(swap.low, swap.high);
            change += swap.delta.total();
        }
    }
}

impl<L: Lanes> Sweep<L> for Sparse<'_, L> {
    fn context(&self) -> &Context<'_, L> {
        self.context
    }

    fn places(&self) -> &[Index] {
        self.places()
    }

    fn sweep(&mut self, limits: &mut Limits) -> Result<Total<L>, Stopped> {
        let (size, mut change) = (self.context.form.size, Total::<L>::ZERO);
        for site in 0..size {
            self.context.stop.check()?;
            let mut next = 0;
            while let Some((other, delta)) = self.first_within(site, next, limits.draw()) {
                self.swap(site, other);
                (change, next) = (change + delta.total(), other + 1);
            }
        }
        Ok(change)
    }
}

/// A small rise in cost for one swap at a local optimum: each item has about ten smaller ones.
pub fn typical_delta<L: Lanes>(state: &mut State<L>, places: &[Index]) -> Result<f64, Stopped> {
    let triangle = state.triangle_at(places)?;
    let form = triangle.context.form;
    let least = -form.gain_threshold().to_f64();
    let items = (0..triangle.context.index_map.distinct).step_by(form.size / 256 + 1);
    let pairs = items.flat_map(|low| (low + 1..form.size).map(move |high| (low, high)));
    let reach = form.allowed_reach.to_f64();
    let deltas = pairs.map(|(low, high)| triangle.delta(low, high).to_f64());
    let rises = deltas.filter(|&delta| delta > least && delta <= reach);
    Ok(quantile(rises, 10.0 / form.size.max(100) as f64).unwrap_or(reach))
}
