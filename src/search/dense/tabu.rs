//! Robust tabu search: always take the best swap that was not made lately, for a tenure drawn at
//! random (Taillard 1991).

use super::Walk;
use crate::kernel::{Lanes, Scalar, Total};
use crate::support::Stopped;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tabu {
    pub moves: usize,
    /// A swap stays tabu for at most this many moves.
    pub tenure: usize,
}

/// A barred swap, and the last move that it sits out.
#[derive(Clone, Copy)]
pub struct Ban {
    slot: usize,
    until: usize,
}

impl Tabu {
    pub fn improve<L: Lanes>(self, walk: &mut Walk<L>) -> Result<(), Stopped> {
        let triangle = walk.state.triangle_at(walk.places)?;
        let (form, stop) = (triangle.context.form, triangle.context.stop);
        let threshold = form.gain_threshold().total();
        let bans = &mut walk.scratch.bans;
        // How much more the present assignment costs than the best.
        let mut excess = Total::<L>::ZERO;
        for now in 0..self.moves {
            stop.check()?;
            let mut chosen = triangle.best();
            let mut to_beat = threshold - excess;
            if let Some(open) = chosen.filter(|open| open.delta.total() < to_beat) {
                to_beat = open.delta.total();
            }
            let mut index = 0;
            while let Some(&Ban { slot, until }) = bans.get(index) {
                // Aspiration: a tabu swap is allowed if it leads to a new best.
                if triangle.barred_delta(slot).total() < to_beat {
                    to_beat = triangle.barred_delta(slot).total();
                    chosen = Some(triangle.barred_swap(slot));
                }
                if until <= now {
                    triangle.lift(slot);
                    bans.swap_remove(index);
                } else {
                    index += 1;
                }
            }
            let Some(swap) = chosen else { continue };
            if triangle.delta(swap.low, swap.high) <= form.reach {
                let until = now + 1 + walk.random.below(self.tenure);
                bans.extend(triangle.bar(swap.low, swap.high).map(|slot| Ban { slot, until }));
            }
            triangle.swap(swap.low, swap.high);
            excess += swap.delta.total();
            if excess < threshold {
                excess = Total::<L>::ZERO;
                walk.places.copy_from_slice(triangle.places());
            }
        }
        bans.drain(..).for_each(|ban| triangle.lift(ban.slot));
        Ok(())
    }
}
