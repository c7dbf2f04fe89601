//! FI2LS: try the swaps in random order, applying each that gains, until a pass applies none.

use super::Walk;
use crate::kernel::{Lanes, WIDTH, mark_all};
use crate::support::{Stopped, count_up, scramble};

/// An item's partners are tried by ascending rank. Ranking rather than shuffling gives the same
/// kind of order, but needs working out only for the few partners that gain.
pub fn rank(salt: u64, partner: usize) -> u64 {
    scramble(salt.wrapping_add(partner as u64))
}

pub fn descend<L: Lanes>(walk: &mut Walk<L>) -> Result<(), Stopped> {
    let stop = walk.state.context.stop;
    let mut gains = walk.state.gains_at(walk.places)?;
    loop {
        let mut improved = false;
        count_up(&mut walk.scratch.pool);
        mark_all(&mut walk.scratch.untaken, walk.places.len());
        for last in (1..walk.places.len()).rev() {
            let item = usize::from(walk.random.draw(&mut walk.scratch.pool[..=last]));
            walk.scratch.untaken[item / WIDTH] &= !(1 << (item % WIDTH));
            let salt = walk.random.bits();
            let mut last_tried = None;
            loop {
                stop.check()?;
                gains.find(item, &walk.scratch.pool[..last], &mut walk.scratch.gainful);
                let mut next = None;
                for_each_in_both(&walk.scratch.gainful, &walk.scratch.untaken, |partner| {
                    let candidate = (Some(rank(salt, partner)), partner);
                    if candidate.0 > last_tried && next.is_none_or(|next| candidate < next) {
                        next = Some(candidate);
                    }
                });
                let Some((rank, partner)) = next else { break };
                gains.swap(item, partner);
                walk.places.swap(item, partner);
                walk.scratch.count_swap(item, partner);
                (last_tried, improved) = (rank, true);
            }
        }
        if !improved {
            return Ok(());
        }
        gains.refresh(walk.places)?;
    }
}

fn for_each_in_both(first: &[u16], second: &[u16], mut visit: impl FnMut(usize)) {
    for (block, (first, second)) in first.iter().zip(second).enumerate() {
        let mut bits = first & second;
        while bits != 0 {
            visit(block * WIDTH + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}
