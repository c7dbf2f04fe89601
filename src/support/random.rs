//! Random numbers. Only the generator's raw output is used, so that a seed keeps its meaning.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The generator of one run, whichever thread makes it.
    pub fn for_run(seed: u64, run: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(scramble(scramble(seed).wrapping_add(run))))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform below `bound`, with a bias under `bound` / 2⁶⁴.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Uniform in \[0, 1).
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Moves a random entry to the end of `pool` and returns it.
    #[inline]
    pub fn draw<T: Copy>(&mut self, pool: &mut [T]) -> T {
        let last = pool.len() - 1;
        pool.swap(self.below(pool.len()), last);
        pool[last]
    }

    pub fn shuffle<T: Copy>(&mut self, entries: &mut [T]) {
        for left in (2..=entries.len()).rev() {
            self.draw(&mut entries[..left]);
        }
    }

    pub fn permutation(&mut self, places: &mut [u16]) {
        count_up(places);
        self.shuffle(places);
    }
}

/// Fills with 0, 1, 2 and so on.
pub fn count_up(indices: &mut [u16]) {
    for (position, index) in indices.iter_mut().enumerate() {
        *index = position as u16;
    }
}

/// SplitMix64's output function: a bijection that looks random.
#[inline]
pub fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
