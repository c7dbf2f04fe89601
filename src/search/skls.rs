//! sKLS: rounds of best swaps among unused items, of which the best prefix is kept.

use super::Walk;
use crate::kernel::{Lanes, Scalar, Stopped, Total};
use crate::random::count_up;

pub fn descend<L: Lanes>(walk: &mut Walk<L>) -> Result<(), Stopped> {
    let triangle = walk.state.triangle_at(walk.places)?;
    let threshold = triangle.context.form.gain_threshold().total();
    loop {
        let (mut change, mut best_change) = (Total::<L>::ZERO, threshold);
        count_up(&mut walk.scratch.pool);
        let mut unused = &mut walk.scratch.pool[..];
        while let Some(swap) = triangle.best() {
            triangle.context.stop.check()?;
            for item in [swap.low, swap.high] {
                let position = unused.iter().position(|&other| usize::from(other) == item);
                unused.swap(0, position.expect("swaps with used items are barred"));
                unused = &mut unused[1..];
                for &other in unused.iter() {
                    triangle.bar(item, other.into());
                }
            }
            triangle.swap(swap.low, swap.high);
            change += swap.delta.total();
            if change < best_change {
                best_change = change;
                walk.places.copy_from_slice(triangle.places());
            }
        }
        triangle.rebuild_at(walk.places)?;
        if best_change == threshold {
            return Ok(());
        }
    }
}
