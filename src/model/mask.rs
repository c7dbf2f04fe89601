//! Which placements are allowed, and how to make an assignment respect that.

use super::error::Error;
use crate::kernel::Index;

const VACANT: usize = usize::MAX;

/// A row of bits for each item.
pub struct Mask {
    words: Vec<u64>,
    stride: usize,
    locations: usize,
}

impl Mask {
    pub fn new(items: usize, locations: usize, allows: impl Fn(usize, usize) -> bool) -> Self {
        let stride = locations.div_ceil(64);
        let mut words = vec![0; items * stride];
        for (at, word) in words.iter_mut().enumerate() {
            let (item, first) = (at / stride, at % stride * 64);
            for bit in 0..(locations - first).min(64) {
                *word |= u64::from(allows(item, first + bit)) << bit;
            }
        }
        Self { words, stride, locations }
    }

    #[inline]
    pub fn allows(&self, item: usize, location: usize) -> bool {
        self.words[item * self.stride + location / 64] >> (location % 64) & 1 == 1
    }

    /// Moves misplaced items to allowed locations, each along a shortest chain of displacements.
    pub fn repair(&self, places: &mut [Index]) -> Result<(), Error> {
        let allowed = |places: &[Index], item: usize| self.allows(item, places[item].into());
        let misplaced: Vec<usize> =
            (0..places.len()).filter(|&item| !allowed(places, item)).collect();
        if misplaced.is_empty() {
            return Ok(());
        }
        let mut occupants = vec![VACANT; self.locations];
        for item in (0..places.len()).filter(|&item| allowed(places, item)) {
            occupants[usize::from(places[item])] = item;
        }
        misplaced.into_iter().try_for_each(|item| self.insert(item, places, &mut occupants))
    }

    fn insert(
        &self,
        newcomer: usize,
        places: &mut [Index],
        occupants: &mut [usize],
    ) -> Result<(), Error> {
        let mut seen = vec![0_u64; self.stride];
        // Each item that would have to move, and the position in this queue of the one pushing it.
        let mut queue = vec![(newcomer, 0)];
        let mut head = 0;
        while let Some(&(item, _)) = queue.get(head) {
            for (word, seen) in seen.iter_mut().enumerate() {
                let mut fresh = self.words[item * self.stride + word] & !*seen;
                *seen |= fresh;
                while fresh != 0 {
                    let mut location = word * 64 + fresh.trailing_zeros() as usize;
                    fresh &= fresh - 1;
                    if occupants[location] != VACANT {
                        queue.push((occupants[location], head));
                        continue;
                    }
                    loop {
                        let (mover, pusher) = queue[head];
                        occupants[location] = mover;
                        location = std::mem::replace(&mut places[mover], location as Index).into();
                        if head == 0 {
                            return Ok(());
                        }
                        head = pusher;
                    }
                }
            }
            head += 1;
        }
        let mut items: Vec<usize> = queue.iter().map(|&(item, _)| item).collect();
        items.sort_unstable();
        let open = |location: &usize| seen[location / 64] >> (location % 64) & 1 == 1;
        Err(Error::Conflict { items, locations: (0..self.locations).filter(open).collect() })
    }
}
