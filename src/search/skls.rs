//! sKLS: rounds of best swaps among unused items, of which the best prefix is kept.

use super::Walk;
use crate::kernel::{Lanes, Scalar, Stopped, Total};

pub fn descend<L: Lanes>(walk: &mut Walk<L>) -> Result<(), Stopped> {
    let triangle = walk.state.triangle_at(walk.places)?;
    let threshold = triangle.context.form.gain_threshold().total();
    loop {
        let (mut change, mut best_change) = (Total::<L>::ZERO, threshold);
        triangle.save();
        while let Some(swap) = triangle.best() {
            triangle.context.stop.check()?;
            triangle.retire(swap.low);
            triangle.retire(swap.high);
            triangle.swap(swap.low, swap.high);
            change += swap.delta.total();
            if change < best_change {
                best_change = change;
                walk.places.copy_from_slice(triangle.places());
            }
        }
        triangle.roll_back();
        triangle.move_to(walk.places)?;
        if best_change == threshold {
            return Ok(());
        }
    }
}
