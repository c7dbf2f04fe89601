//! sKLS: rounds of best swaps among unused items, of which the best prefix is kept.

use super::Walk;
use crate::kernel::{Lanes, Scalar, Total};
use crate::support::Stopped;

pub fn descend<L: Lanes>(walk: &mut Walk<L>) -> Result<(), Stopped> {
    let context = walk.state.context;
    let threshold = context.form.gain_threshold().total();
    loop {
        let (mut change, mut best_change) = (Total::<L>::ZERO, threshold);
        let round = walk.state.round_at(walk.places)?;
        while let Some(swap) = round.best() {
            context.stop.check()?;
            round.swap(swap.low, swap.high);
            change += swap.delta.total();
            if change < best_change {
                best_change = change;
                walk.places.copy_from_slice(round.places());
            }
        }
        if best_change == threshold {
            return Ok(());
        }
    }
}
