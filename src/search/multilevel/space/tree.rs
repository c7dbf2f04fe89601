//! Places in nested groups, whose distance depends only on the smallest group that they share.

use std::ops::Range;

/// A place's code has a field for each level, the outermost highest. The codes ascend.
#[derive(Clone)]
pub struct Tree {
    codes: Vec<u64>,
    /// By the highest bit in which two codes differ, counted from 1; the first is for equal codes.
    distances: [f32; 65],
    /// Likewise, the lowest bit of that field.
    fields: [u8; 65],
}

impl Tree {
    /// Each level, innermost first, has the most branches that any of its groups has, and their
    /// distance. `branch` numbers a place's branch at a level. `None` if the codes would not fit.
    pub fn new(
        places: usize,
        counts: &[usize],
        apart: &[f32],
        branch: impl Fn(usize, usize) -> usize,
    ) -> Option<Self> {
        let mut tree = Self { codes: vec![0; places], distances: [0.0; 65], fields: [0; 65] };
        let mut low = 0;
        for (level, (&count, &distance)) in
            counts.iter().zip(apart).enumerate().filter(|(_, (count, _))| **count > 1)
        {
            let high = low + count.next_power_of_two().ilog2() as usize;
            tree.distances.get_mut(low + 1..=high)?.fill(distance);
            tree.fields[low + 1..=high].fill(low as u8);
            for (place, code) in tree.codes.iter_mut().enumerate() {
                *code |= (branch(place, level) as u64) << low;
            }
            low = high;
        }
        Some(tree)
    }

    pub fn regular(counts: &[usize], apart: &[f32]) -> Self {
        let strides: Vec<usize> =
            (0..=counts.len()).map(|level| counts[..level].iter().product()).collect();
        let branch = |place, level: usize| place / strides[level] % counts[level];
        Self::new(strides[counts.len()], counts, apart, branch)
            .expect("2,000,000 places need 42 bits at most")
    }

    /// Some places of a regular tree. Those that are picked several times are 0 apart.
    pub fn picked(counts: &[usize], apart: &[f32], places: &[usize]) -> Self {
        let strides: Vec<usize> =
            (0..=counts.len()).map(|level| counts[..level].iter().product()).collect();
        let mut times = vec![0; strides[counts.len()]];
        let mut next_copy = |&place: &usize| {
            times[place] += 1;
            times[place] - 1
        };
        let copies: Vec<usize> = places.iter().map(&mut next_copy).collect();
        let branch = |number: usize, level: usize| match level.checked_sub(1) {
            Some(level) => places[number] / strides[level] % counts[level],
            None => copies[number],
        };
        let counts = [&[times.into_iter().max().unwrap_or(1)], counts].concat();
        Self::new(places.len(), &counts, &[&[0.0], apart].concat(), branch)
            .expect("2,000,000 places and their copies need 63 bits at most")
    }

    /// Puts the codes in order, and returns each one's former position.
    pub fn sort(&mut self) -> Vec<u32> {
        let mut origins: Vec<u32> = (0..self.len() as u32).collect();
        origins.sort_by_key(|&origin| self.code(origin));
        self.codes.sort_unstable();
        origins
    }

    pub fn len(&self) -> usize {
        self.codes.len()
    }

    #[inline(always)]
    pub fn code(&self, place: u32) -> u64 {
        self.codes[place as usize]
    }

    #[inline(always)]
    pub fn distance(&self, from: u64, to: u64) -> f32 {
        self.distances[highest_difference(from, to)]
    }

    /// The groups, one level down, that make up a group.
    pub fn branches(&self, group: Range<u32>) -> Vec<Range<u32>> {
        let codes = &self.codes[group.start as usize..group.end as usize];
        let low = self.fields[highest_difference(codes[0], codes[codes.len() - 1])];
        let mut start = group.start;
        let span = |branch: &[u64]| {
            start += branch.len() as u32;
            start - branch.len() as u32..start
        };
        codes.chunk_by(|first, second| first >> low == second >> low).map(span).collect()
    }
}

#[inline(always)]
fn highest_difference(first: u64, second: u64) -> usize {
    64 - (first ^ second).leading_zeros() as usize
}
