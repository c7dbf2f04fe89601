//! FI2LS: try the swaps in random order, applying each that gains, until a pass applies none.

use super::Walk;
use crate::kernel::{Lanes, Stopped};
use crate::random::{count_up, scramble};

/// An item's partners are tried by ascending rank. Ranking rather than shuffling gives the same
/// kind of order, but needs working out only for the few partners that gain.
pub fn rank(salt: u64, partner: usize) -> u64 {
    scramble(salt.wrapping_add(partner as u64))
}

pub fn descend<L: Lanes>(walk: &mut Walk<L>) -> Result<(), Stopped> {
    let triangle = walk.state.triangle_at(walk.places)?;
    let threshold = triangle.context.form.gain_threshold();
    loop {
        let mut improved = false;
        count_up(&mut walk.scratch.pool);
        for untaken in (1..triangle.size()).rev() {
            let item = usize::from(walk.random.draw(&mut walk.scratch.pool[..=untaken]));
            let salt = walk.random.bits();
            let mut last_tried = None;
            loop {
                triangle.context.stop.check()?;
                let partners =
                    walk.scratch.pool[..untaken].iter().map(|&partner| usize::from(partner));
                let next = partners
                    .filter(|&partner| triangle.delta(item, partner) < threshold)
                    .map(|partner| (Some(rank(salt, partner)), partner))
                    .filter(|&(rank, _)| rank > last_tried)
                    .min();
                let Some((rank, partner)) = next else { break };
                triangle.swap(item, partner);
                walk.places.swap(item, partner);
                walk.scratch.count_swap(item, partner);
                (last_tried, improved) = (rank, true);
            }
        }
        if !improved {
            return Ok(());
        }
        triangle.move_to(walk.places)?;
    }
}
