//! vKLS: chains of swaps that pass one location along, of which the best prefix is kept.

use super::Walk;
use crate::kernel::Lanes;
use crate::support::{Stopped, count_up};
use std::cmp::Reverse;

/// The order in which items are tried as the base of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bases {
    Random,
    /// Those that 2-opt swapped least come first.
    Ascending,
    Descending,
}

/// Tries bases until a chain gains, and applies it. False if all have failed.
pub fn improve<L: Lanes>(walk: &mut Walk<L>, bases: Bases) -> Result<bool, Stopped> {
    let table = walk.state.table_at(walk.places)?;
    let (pool, counts) = (&mut walk.scratch.pool, &walk.scratch.counts);
    count_up(pool);
    // Bases are taken from the end of the pool.
    match bases {
        Bases::Random => {}
        Bases::Ascending => {
            pool.sort_unstable_by_key(|&item| Reverse((counts[usize::from(item)], item)))
        }
        Bases::Descending => {
            pool.sort_unstable_by_key(|&item| (counts[usize::from(item)], Reverse(item)))
        }
    }
    for last in (0..pool.len()).rev() {
        let base =
            if bases == Bases::Random { walk.random.draw(&mut pool[..=last]) } else { pool[last] };
        if let Some(path) = table.gainful_chain(base.into())? {
            for step in path.windows(2) {
                walk.places.swap(step[0].into(), step[1].into());
            }
            return Ok(true);
        }
    }
    Ok(false)
}
