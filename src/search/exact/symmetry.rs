//! Finds which items, or which places, some symmetry of the problem takes to one another.
//!
//! Orbits only ever split on the way down the tree, and the symmetries of a node keep the orbits of
//! all its ancestors. So whatever an ancestor ruled out orbit by orbit stays ruled out in the image.

use super::Pulse;
use crate::model::are_twins;
use crate::support::{Stopped, scramble};
use std::collections::HashMap;

/// The comparisons that one node may spend on twins, and on other symmetries. To miss one is safe.
const TWIN_EFFORT: usize = 2_000_000;
const EFFORT: usize = 400_000;

/// For each of a list of members, the position of the first in its orbit.
pub type Orbits = Vec<usize>;

#[derive(Default)]
pub struct Symmetry {
    /// Equal for equal flows, or for equal distances.
    codes: Vec<u64>,
    /// Members of one site share a capacity, so they must stay together.
    sites: Vec<usize>,
    pub orbits: Orbits,
}

impl Symmetry {
    /// Only members with equal `traits` can stand for each other.
    pub fn new(
        codes: Vec<u64>,
        sites: Vec<usize>,
        traits: &dyn Fn(usize) -> Vec<u64>,
        pulse: Pulse,
    ) -> Result<Self, Stopped> {
        let mut symmetry = Self { codes, sites, orbits: Vec::new() };
        let members: Vec<usize> = (0..symmetry.sites.len()).collect();
        let (mut firsts, mut colours) = (HashMap::new(), Vec::new());
        for &member in &members {
            pulse()?;
            let others = members.iter().map(|&other| symmetry.link(member, other));
            let row = others.map(|(out, back, _)| scramble(scramble(out) ^ back));
            let key = (traits(member), row.fold(0, u64::wrapping_add));
            colours.push(*firsts.entry(key).or_insert(member));
        }
        symmetry.orbits = symmetry.split(&members, &colours);
        Ok(symmetry)
    }

    fn link(&self, from: usize, to: usize) -> (u64, u64, bool) {
        let size = self.sites.len();
        let together = self.sites[from] == self.sites[to];
        (self.codes[from * size + to], self.codes[to * size + from], together)
    }

    /// The members, and their orbits, once the one at position `taken` is pinned down.
    pub fn without(
        &self,
        members: &[usize],
        orbits: &[usize],
        taken: usize,
    ) -> (Vec<usize>, Orbits) {
        let (pinned, mut members, mut orbits) = (members[taken], members.to_vec(), orbits.to_vec());
        members.remove(taken);
        orbits.remove(taken);
        let colour = |own: usize| {
            let alike = |&other: &usize| {
                orbits[other] == orbits[own]
                    && self.link(pinned, members[other]) == self.link(pinned, members[own])
            };
            (0..own).find(alike).unwrap_or(own)
        };
        let orbits = self.split(&members, &(0..members.len()).map(colour).collect::<Vec<_>>());
        (members, orbits)
    }

    /// The orbits under the symmetries that keep every colour.
    fn split(&self, members: &[usize], colours: &[usize]) -> Orbits {
        let size = members.len();
        let mut orbits: Orbits = (0..size).collect();
        let mut search = Search {
            symmetry: self,
            members,
            colours,
            pairs: Vec::new(),
            twin_effort: TWIN_EFFORT,
            effort: EFFORT,
        };
        for own in 0..size {
            for first in colours[own]..own {
                if orbits[own] != own || orbits[first] != first || colours[first] != colours[own] {
                    continue;
                }
                search.pairs = vec![(first, own)];
                if !search.are_twins(first, own) && !search.complete() {
                    continue;
                }
                for &(from, to) in &search.pairs {
                    let (kept, gone) = (orbits[from].min(orbits[to]), orbits[from].max(orbits[to]));
                    orbits
                        .iter_mut()
                        .filter(|orbit| **orbit == gone)
                        .for_each(|orbit| *orbit = kept);
                }
            }
        }
        orbits
    }
}

/// Backtracking for a symmetry that begins with `pairs`, each a position and its image.
struct Search<'a> {
    symmetry: &'a Symmetry,
    members: &'a [usize],
    colours: &'a [usize],
    pairs: Vec<(usize, usize)>,
    twin_effort: usize,
    effort: usize,
}

impl Search<'_> {
    fn link(&self, from: usize, to: usize) -> (u64, u64, bool) {
        self.symmetry.link(self.members[from], self.members[to])
    }

    fn are_twins(&mut self, first: usize, second: usize) -> bool {
        if self.twin_effort == 0 {
            return false;
        }
        let mut looked_at = 0;
        let are = are_twins(self.members.len(), [first, second], |from, to| {
            looked_at += 1;
            self.link(from, to)
        });
        self.twin_effort = self.twin_effort.saturating_sub(looked_at / 4);
        are
    }

    fn complete(&mut self) -> bool {
        let size = self.members.len();
        if self.pairs.len() == size {
            return true;
        }
        let next = self.pairs.len() - usize::from(self.pairs.len() <= self.pairs[0].0);
        for image in (next..size).chain(0..next) {
            if self.colours[image] != self.colours[next] {
                continue;
            }
            let Some(left) = self.effort.checked_sub(self.pairs.len()) else { return false };
            self.effort = left;
            let keeps = |&(from, to): &(usize, usize)| {
                to != image && self.link(from, next) == self.link(to, image)
            };
            if self.pairs.iter().all(keeps) {
                self.pairs.push((next, image));
                if self.complete() {
                    return true;
                }
                self.pairs.pop();
            }
        }
        false
    }
}
