//! Undirected graphs as adjacency lists.

use super::{FETCHED, Flows};
use crate::kernel::Scalar;
use crate::support::{Stop, Stopped};

/// Stands for no node, and for no place.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub struct Edge {
    pub to: u32,
    pub weight: f32,
}

/// Draws a node towards a place, as an edge to a node there would.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pin {
    pub place: u32,
    pub weight: f32,
}

/// Each edge is listed at both its ends, and none is a loop.
#[derive(Clone, Debug)]
pub struct Graph {
    starts: Vec<u32>,
    edges: Vec<Edge>,
    pub sizes: Vec<i64>,
    /// One for each node, or none at all.
    pub pins: Vec<Pin>,
}

impl Graph {
    /// Edges weigh `scale` times the flows of both directions. `links` are further pairs to join,
    /// without weight. `items` has each node's item and `nodes` the reverse, and all have size 1.
    pub fn of_flows<T: Scalar>(
        flows: &Flows<T>,
        scale: f64,
        links: &[(usize, usize)],
        (items, nodes): (&[u32], &[u32]),
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        // The flows are read once, since the items' own order may scatter them over the memory.
        let count = items.len();
        let mut links = Vec::from_iter(links.iter().map(|&(from, to)| (nodes[from], nodes[to])));
        links.sort_unstable();
        let mut links = links.into_iter().peekable();
        let listed = if flows.at_hand().is_some() { 0 } else { flows.stored() };
        let mut directed = Self::with_room(count, listed + links.len());
        for batch in items.chunks(FETCHED) {
            flows.fetch(batch.iter().map(|&item| item as usize), nodes);
            for &item in batch {
                stop.check()?;
                let node = directed.len() as u32;
                while let Some((_, to)) = links.next_if(|link| link.0 == node) {
                    directed.edges.push(Edge { to, weight: 0.0 });
                }
                flows.for_each_from(item as usize, |other, flow| {
                    let weight = (flow.to_f64() * scale) as f32;
                    directed.edges.push(Edge { to: nodes[other], weight });
                });
                directed.close_node(1, None);
            }
        }
        directed.with_reverse_edges(stop)
    }

    /// From one that lists each edge only where it begins, and may have loops and repeats.
    fn with_reverse_edges(self, stop: &Stop) -> Result<Self, Stopped> {
        let count = self.len();
        let mut starts = vec![0_u32; count + 1];
        self.edges.iter().for_each(|edge| starts[edge.to as usize] += 1);
        (0..count).for_each(|node| starts[node + 1] += starts[node]);
        let mut edges = vec![Edge::default(); self.edges.len()];
        for node in (0..count).rev() {
            stop.check()?;
            for &Edge { to, weight } in self.edges(node) {
                starts[to as usize] -= 1;
                edges[starts[to as usize] as usize] = Edge { to: node as u32, weight };
            }
        }
        let reverse = Self { starts, edges, sizes: Vec::new(), pins: Vec::new() };
        let (mut both, mut slots) = (Self::with_room(count, 2 * self.edges.len()), vec![0; count]);
        for node in 0..count {
            stop.check()?;
            both.join(self.edges(node).iter().chain(reverse.edges(node)).copied(), &mut slots);
            both.close_node(1, None);
        }
        both.edges.shrink_to_fit();
        Ok(both)
    }

    /// Gives edges to the node that is not yet closed, adding up repeats and dropping loops. A
    /// node's slot is one more than the position of the latest edge to it.
    #[inline(always)]
    fn join(&mut self, edges: impl Iterator<Item = Edge>, slots: &mut [u32]) {
        let (node, start) = (self.len(), self.starts[self.len()]);
        edges.for_each(|edge| {
            let slot = &mut slots[edge.to as usize];
            if *slot > start {
                self.edges[*slot as usize - 1].weight += edge.weight;
            } else if edge.to as usize != node {
                self.edges.push(edge);
                *slot = self.edges.len() as u32;
            }
        });
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// The steps that it takes to go through the whole graph.
    pub fn volume(&self) -> usize {
        self.edges.len() + 2 * self.len()
    }

    #[inline(always)]
    pub fn edges(&self, node: usize) -> &[Edge] {
        &self.edges[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    pub fn edges_mut(&mut self, node: usize) -> &mut [Edge] {
        &mut self.edges[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// The sizes of a node's edges, summed.
    pub fn strength(&self, node: usize) -> f32 {
        self.edges(node).iter().map(|edge| edge.weight.abs()).sum()
    }

    pub fn total_size(&self) -> i64 {
        self.sizes.iter().sum()
    }

    /// The graph of `count` groups, each of which has the sizes, edges and pins of its nodes.
    pub fn merged(&self, groups: &[u32], count: usize, stop: &Stop) -> Result<Self, Stopped> {
        // Each group's members, as a chain.
        let (mut first, mut next) = (vec![NONE; count], vec![NONE; self.len()]);
        for (node, &group) in groups.iter().enumerate().rev() {
            next[node] = std::mem::replace(&mut first[group as usize], node as u32);
        }
        let mut merged = Self::with_room(count, self.edges.len());
        let mut slots = vec![0_u32; count];
        for mut node in first {
            stop.check()?;
            let (mut size, mut pin) = (0, Pin::default());
            while node != NONE {
                let to_group = |edge: &Edge| Edge { to: groups[edge.to as usize], ..*edge };
                merged.join(self.edges(node as usize).iter().map(to_group), &mut slots);
                if let Some(own) = self.pins.get(node as usize) {
                    let place = if own.weight > pin.weight { own.place } else { pin.place };
                    pin = Pin { place, weight: pin.weight + own.weight };
                }
                size += self.sizes[node as usize];
                node = next[node as usize];
            }
            merged.close_node(size, self.pins.first().map(|_| pin));
        }
        merged.edges.shrink_to_fit();
        Ok(merged)
    }

    /// The graph on `nodes`, in that order. `number` gives each one's position, and `NONE` for others.
    pub fn induced(&self, nodes: &[u32], number: impl Fn(u32) -> u32) -> Self {
        let mut induced =
            Self::with_room(nodes.len(), nodes.len() * self.edges.len() / self.len().max(1));
        for &node in nodes {
            let renumbered = |edge: &Edge| Edge { to: number(edge.to), ..*edge };
            let edges = self.edges(node as usize).iter().map(renumbered);
            induced.edges.extend(edges.filter(|edge| edge.to != NONE));
            induced.close_node(self.sizes[node as usize], self.pins.get(node as usize).copied());
        }
        induced
    }

    fn with_room(nodes: usize, edges: usize) -> Self {
        let mut starts = Vec::with_capacity(nodes + 1);
        starts.push(0);
        let (edges, sizes) = (Vec::with_capacity(edges), Vec::with_capacity(nodes));
        Self { starts, edges, sizes, pins: Vec::new() }
    }

    fn close_node(&mut self, size: i64, pin: Option<Pin>) {
        self.starts.push(self.edges.len() as u32);
        self.sizes.push(size);
        self.pins.extend(pin);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Random;
    use std::collections::{BTreeMap, BTreeSet};

    #[test]
    fn a_graph_of_flows_has_each_pair_once_with_the_flows_of_both_ways() {
        for count in [7, 40_000] {
            let random = &mut Random::for_run(0, 0);
            let mut items = Vec::from_iter(0..count as u32);
            random.shuffle(&mut items);
            let mut nodes = vec![0; count];
            (0..).zip(&items).for_each(|(node, &item)| nodes[item as usize] = node);
            let links = [(3, 1), (1, 3), (2, 2), (6, 0)];
            let mut pairs = Vec::from_iter(links.map(|(from, to)| (from, to, 0)));
            let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
            for item in 0..count {
                for other in BTreeSet::from_iter((0..item % 5).map(|_| random.below(count))) {
                    let flow = 1 + random.below(9) as i64;
                    pairs.push((item, other, flow));
                    columns.push(other as u32);
                    values.push(flow);
                }
                starts.push(values.len());
            }
            let mut expected = BTreeMap::new();
            for (from, to, flow) in pairs.into_iter().filter(|(from, to, _)| from != to) {
                for pair in [(nodes[from], nodes[to]), (nodes[to], nodes[from])] {
                    *expected.entry(pair).or_insert(0.0) += flow as f32 / 2.0;
                }
            }
            let (flows, stop) = (Flows::sparse(starts, columns, values), &Stop::default());
            let graph = Graph::of_flows(&flows, 0.5, &links, (&items, &nodes), stop).unwrap();
            let edges = |node: u32| {
                graph.edges(node as usize).iter().map(move |edge| ((node, edge.to), edge.weight))
            };
            let mut listed = Vec::from_iter((0..count as u32).flat_map(edges));
            listed.sort_by_key(|&(pair, _)| pair);
            assert_eq!(listed, Vec::from_iter(expected));
        }
    }
}
