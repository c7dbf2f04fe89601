//! BI2LS: apply the swap of greatest gain until none gains.

use super::Walk;
use crate::kernel::Lanes;
use crate::support::Stopped;

pub fn descend<L: Lanes>(walk: &mut Walk<L>) -> Result<(), Stopped> {
    let triangle = walk.state.triangle_at(walk.places)?;
    let threshold = triangle.context.form.gain_threshold();
    while let Some(swap) = triangle.best().filter(|swap| swap.delta < threshold) {
        triangle.context.stop.check()?;
        triangle.swap(swap.low, swap.high);
        walk.places.swap(swap.low, swap.high);
        walk.scratch.count_swap(swap.low, swap.high);
        triangle.refresh(walk.places)?;
    }
    Ok(())
}
