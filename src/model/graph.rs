//! Undirected graphs as adjacency lists.

use super::Flows;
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
    /// without weight. `nodes` has each item's node, and all have size 1. The flows are read in their
    /// own order, since scattered writes can overlap in time and scattered reads of rows cannot.
    pub fn of_flows<T: Scalar>(
        flows: &Flows<T>,
        scale: f64,
        links: &[(usize, usize)],
        nodes: &[u32],
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let (count, node_of) = (flows.items(), |item: usize| nodes[item] as usize);
        let each_pair = |visit: &mut dyn FnMut(usize, usize, f32)| {
            links.iter().for_each(|&(first, second)| visit(node_of(first), node_of(second), 0.0));
            (0..count).try_for_each(|item| {
                flows.for_each_from(item, |other, flow| {
                    if other != item {
                        visit(node_of(item), node_of(other), (flow.to_f64() * scale) as f32);
                    }
                });
                stop.check()
            })
        };
        let mut starts = vec![0_u32; count + 1];
        each_pair(&mut |first, second, _| {
            starts[first] += 1;
            starts[second] += 1;
        })?;
        (0..count).for_each(|node| starts[node + 1] += starts[node]);
        let mut edges = vec![Edge::default(); starts[count] as usize];
        each_pair(&mut |first, second, weight| {
            for (from, to) in [(first, second), (second, first)] {
                starts[from] -= 1;
                edges[starts[from] as usize] = Edge { to: to as u32, weight };
            }
        })?;
        let doubled = Self { starts, edges, sizes: vec![1; count], pins: Vec::new() };
        doubled.merged(&(0..count as u32).collect::<Vec<_>>(), count, stop)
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
        for (group, mut node) in first.into_iter().enumerate() {
            stop.check()?;
            let (start, mut size, mut pin) = (merged.edges.len() as u32, 0, Pin::default());
            while node != NONE {
                for edge in self.edges(node as usize) {
                    let to = groups[edge.to as usize];
                    // A slot is one more than the position of the latest edge to that group.
                    let slot = &mut slots[to as usize];
                    if *slot > start {
                        merged.edges[*slot as usize - 1].weight += edge.weight;
                    } else if to as usize != group {
                        merged.edges.push(Edge { to, weight: edge.weight });
                        *slot = merged.edges.len() as u32;
                    }
                }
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
