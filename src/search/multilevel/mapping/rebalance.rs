//! Empties overfull places into those with room, as cheaply as a greedy choice can.

use super::distance_kernel::DistanceKernel;
use super::tenancy::Tenancy;
use super::{Mapping, NONE};
use crate::support::{Stop, Stopped};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Places that a search for room looks at before it settles for any at all.
const HORIZON: usize = 200;

struct Rebalancer<'a> {
    mapping: Mapping<'a>,
    places: &'a mut [u32],
    tenancy: Tenancy<'a>,
}

/// A node going from the place of an earlier step to a new one.
#[derive(Clone, Copy)]
struct Link {
    node: u32,
    to: u32,
    earlier: usize,
}

impl Mapping<'_> {
    /// Where sizes differ and room is tight, some overload may be left.
    pub fn rebalance(&self, places: &mut [u32], stop: &Stop) -> Result<(), Stopped> {
        if self.overload(places) == 0 {
            return Ok(());
        }
        let tenancy = Tenancy::new(*self, places);
        let mut loads = Rebalancer { mapping: *self, places, tenancy };
        loads.move_misfits(stop)?;
        // Chains of moves are the better repair, but too slow for a large overload.
        let mut patience = 8 * self.graph.volume() + 200_000;
        let mut roomy: Vec<u32> =
            (0..self.space.len() as u32).filter(|&at| loads.room(at) > 0).collect();
        for place in 0..self.space.len() as u32 {
            while loads.room(place) < 0 && loads.pass_on(place, &mut roomy, &mut patience) {
                stop.check()?;
            }
        }
        Ok(())
    }
}

impl Rebalancer<'_> {
    fn room(&self, place: u32) -> i64 {
        -self.tenancy.excesses[place as usize]
    }

    fn size(&self, node: u32) -> i64 {
        self.mapping.graph.sizes[node as usize]
    }

    fn loss(&self, node: u32, to: u32) -> f32 {
        let (mapping, node) = (self.mapping, node as usize);
        mapping.space.shift(mapping.graph.edges(node), self.places, self.places[node], to)
            + mapping.side_delta(node, to, self.places, 1.0)
    }

    fn shift(&mut self, node: u32, to: u32) {
        let from = std::mem::replace(&mut self.places[node as usize], to);
        self.tenancy.shift(node, from, to);
    }

    /// Takes each node that is larger than its place to the nearest place that could hold it beside
    /// the nodes that are as large. The smaller ones there will have to make way.
    fn move_misfits(&mut self, stop: &Stop) -> Result<(), Stopped> {
        let space = self.mapping.space;
        let capacity = |place: u32| space.capacities[place as usize];
        let mut misfits: Vec<u32> = (0..self.places.len() as u32)
            .filter(|&node| self.size(node) > capacity(self.places[node as usize]))
            .collect();
        misfits.sort_by_key(|&node| Reverse(self.size(node)));
        for node in misfits {
            stop.check()?;
            let (from, size) = (self.places[node as usize], self.size(node));
            let could_hold = |&place: &u32| {
                let sizes =
                    self.tenancy.members[place as usize].iter().map(|&other| self.size(other));
                capacity(place) >= size
                    && capacity(place) - size >= sizes.filter(|&other| other >= size).sum()
            };
            // Places that are close in number are close in space, so a few each way will do.
            let below = (0..from).rev().filter(could_hold).take(8);
            let above = (from + 1..space.len() as u32).filter(could_hold).take(8);
            let losses = below.chain(above).map(|to| (self.loss(node, to), to));
            if let Some((_, to)) = losses.min_by(|one, other| one.0.total_cmp(&other.0)) {
                self.shift(node, to);
            }
        }
        Ok(())
    }

    /// Takes some load off a place, if it can.
    fn pass_on(&mut self, place: u32, roomy: &mut Vec<u32>, patience: &mut usize) -> bool {
        roomy.retain(|&at| self.room(at) > 0);
        let direct = self.cheapest_leap(place, roomy);
        let chain =
            self.cheapest_chain(place, direct.map_or(f32::INFINITY, |(loss, ..)| loss), patience);
        let moves = chain
            .or(direct.map(|(_, node, to)| vec![(node, to)]))
            .or_else(|| self.exchange(place, roomy));
        moves.iter().flatten().for_each(|&(node, to)| self.shift(node, to));
        moves.is_some()
    }

    /// The best move of one node straight to a place with room, among the few that are nearest.
    fn cheapest_leap(&self, place: u32, roomy: &[u32]) -> Option<(f32, u32, u32)> {
        let movable = || {
            self.tenancy.members[place as usize].iter().copied().filter(|&node| self.size(node) > 0)
        };
        let smallest = movable().map(|node| self.size(node)).min()?;
        let (before, after) = roomy.split_at(roomy.partition_point(|&at| at < place));
        let fits = |at: &&u32| self.room(**at) >= smallest;
        let nearest =
            before.iter().rev().filter(fits).take(3).chain(after.iter().filter(fits).take(3));
        let leaps = nearest.flat_map(|&to| {
            movable()
                .filter(move |&node| self.size(node) <= self.room(to))
                .map(move |node| (self.loss(node, to), node, to))
        });
        leaps.min_by(|first, second| first.0.total_cmp(&second.0))
    }

    /// Dijkstra's search for moves, each into a place that the node has an edge to and that the next
    /// one leaves, which end where there is room and lose less than `limit`.
    fn cheapest_chain(
        &self,
        place: u32,
        limit: f32,
        patience: &mut usize,
    ) -> Option<Vec<(u32, u32)>> {
        let mut steps = vec![Link { node: NONE, to: place, earlier: 0 }];
        // Floats that are not negative are in the order of their bits.
        let mut queue = BinaryHeap::from([Reverse((0, 0))]);
        let mut seen = Vec::new();
        while let Some(Reverse((loss, number))) = queue.pop() {
            let Link { node: arrival, to: at, .. } = steps[number];
            if seen.contains(&at) {
                continue;
            }
            let needed = if number == 0 { 1 } else { self.size(arrival) - self.room(at).max(0) };
            if needed <= 0 {
                let chain =
                    std::iter::successors(Some(number), |&number| Some(steps[number].earlier));
                return Some(
                    chain
                        .take_while(|&number| number > 0)
                        .map(|number| (steps[number].node, steps[number].to))
                        .collect(),
                );
            }
            seen.push(at);
            for &node in
                self.tenancy.members[at as usize].iter().filter(|&&node| self.size(node) >= needed)
            {
                let edges = self.mapping.graph.edges(node as usize);
                let mut onward: Vec<u32> = edges
                    .iter()
                    .map(|edge| self.places[edge.to as usize])
                    .filter(|&to| to != at)
                    .collect();
                onward.sort_unstable();
                onward.dedup();
                *patience = patience.saturating_sub(edges.len() * (1 + onward.len()));
                if *patience == 0 || seen.len() > HORIZON {
                    return None;
                }
                for to in onward {
                    let loss = f32::from_bits(loss) + self.loss(node, to).max(0.0).abs();
                    if loss < limit {
                        queue.push(Reverse((loss.to_bits(), steps.len())));
                        steps.push(Link { node, to, earlier: number });
                    }
                }
            }
        }
        None
    }

    /// Where no node fits anywhere, a swap with a smaller one may.
    fn exchange(&self, place: u32, roomy: &[u32]) -> Option<Vec<(u32, u32)>> {
        roomy.iter().take(HORIZON).find_map(|&to| {
            let partner = |node| {
                let fits = |other: &&u32| {
                    (1..=self.room(to)).contains(&(self.size(node) - self.size(**other)))
                };
                self.tenancy.members[to as usize].iter().take(HORIZON).find(fits)
            };
            let mut nodes = self.tenancy.members[place as usize].iter().take(HORIZON);
            nodes.find_map(|&node| Some(vec![(node, to), (*partner(node)?, place)]))
        })
    }
}
