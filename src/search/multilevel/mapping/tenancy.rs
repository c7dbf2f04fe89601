//! Who is at each place, and what it is overfull by, where a place can hold several nodes.

use super::{Mapping, NONE};
use crate::support::scramble;

pub struct Tenancy<'a> {
    sizes: &'a [i64],
    pub members: Vec<Vec<u32>>,
    pub excesses: Vec<i64>,
    /// Counts the trials, so that each of a place's nodes has its turn.
    turn: u64,
}

impl<'a> Tenancy<'a> {
    pub fn new(mapping: Mapping<'a>, places: &[u32]) -> Self {
        let mut members = vec![Vec::new(); mapping.space.len()];
        for (&place, node) in places.iter().zip(0..) {
            members[place as usize].push(node);
        }
        Self { sizes: &mapping.graph.sizes, members, excesses: mapping.excesses(places), turn: 0 }
    }

    /// A node at `to` for this one to swap with, or `NONE` for it to go alone. `None` if that move
    /// would add to the overload.
    pub fn partner(&mut self, node: usize, from: u32, to: u32) -> Option<u32> {
        self.turn += 1;
        let [here, there] = [from, to].map(|place| self.excesses[place as usize]);
        let members = &self.members[to as usize];
        let choices = members.len() + usize::from(there < 0);
        let chosen = ((scramble(self.turn) >> 32) as usize * choices) >> 32;
        let other = members.get(chosen).copied().unwrap_or(NONE);
        let load = self.sizes[node] - self.sizes.get(other as usize).unwrap_or(&0);
        let overload = (here - load).max(0) + (there + load).max(0);
        (from != to && overload <= here.max(0) + there.max(0)).then_some(other)
    }

    pub fn shift(&mut self, node: u32, from: u32, to: u32) {
        self.members[from as usize].retain(|&member| member != node);
        self.members[to as usize].push(node);
        self.excesses[from as usize] -= self.sizes[node as usize];
        self.excesses[to as usize] += self.sizes[node as usize];
    }
}
