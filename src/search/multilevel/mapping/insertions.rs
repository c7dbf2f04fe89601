//! Annealing for an ordering. A move takes a node out and puts it in elsewhere, and those between
//! close up, which disturbs far less than a swap does.
//!
//! The cost of an ordering is the sum of its cuts, so with the cuts at hand a trial takes O(degree).

use super::cooling::{Deltas, Tolerance, cooled};
use super::{Mapping, inverse};
use crate::model::Graph;
use crate::support::{Budget, Random, Stopped};

/// Trials between two looks at the budget.
const PHASE: usize = 1 << 11;

/// Insertions add less than swaps do, so both ends of the cooling are larger multiples of a delta.
const HOT: f32 = 3.5;
const COLD: f32 = 0.3;

/// The share of trials that should succeed.
const SUCCESSES: f32 = 0.12;

/// Making a move takes a step for each node that it passes, so none goes further than this.
const FARTHEST: i64 = 2000;

pub(super) struct Ordering<'a> {
    graph: &'a Graph,
    /// Each node's position, and the node at each position.
    pub positions: Vec<u32>,
    nodes: Vec<u32>,
    /// The weight of the edges that cross the gap before each position, and the gap after the last.
    cuts: Vec<f64>,
    /// Zero, but for the neighbours of a node while it moves.
    ties: Vec<f32>,
}

impl Mapping<'_> {
    /// Whether only the order of the nodes counts, as it does when they fill an evenly spaced line.
    pub fn is_ordering(&self) -> bool {
        self.graph.len() == self.space.len() && self.space.is_line() && !self.has_side_costs()
    }

    pub(super) fn anneal_by_insertions(
        &self,
        places: &mut Vec<u32>,
        relative_temperature: f32,
        mut budget: Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        let mut ordering = Ordering::new(self.graph, std::mem::take(places));
        let ended = ordering.anneal(relative_temperature, &mut budget, random);
        *places = ordering.positions;
        ended
    }
}

impl<'a> Ordering<'a> {
    pub fn new(graph: &'a Graph, positions: Vec<u32>) -> Self {
        let nodes = inverse(&positions, graph.len());
        let mut cuts = vec![0.0];
        for (&node, position) in nodes.iter().zip(0..) {
            let opened = |edge: &super::Edge| {
                f64::from(if positions[edge.to as usize] > position {
                    edge.weight
                } else {
                    -edge.weight
                })
            };
            cuts.push(
                cuts[position as usize]
                    + graph.edges(node as usize).iter().map(opened).sum::<f64>(),
            );
        }
        Self { graph, ties: vec![0.0; graph.len()], positions, nodes, cuts }
    }

    fn anneal(
        &mut self,
        relative_temperature: f32,
        budget: &mut Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        let count = self.nodes.len();
        let mut deltas = |reach| {
            Deltas::new((0..(4 * count).min(1000)).map(|_| {
                let node = random.below(count);
                self.delta(node, self.target(node, reach, random.bits()))
            }))
        };
        let hot = relative_temperature * HOT * deltas(None).mean(0.2, 0.8);
        let cold = hot.min(COLD * deltas(Some(2)).mean(0.0, 0.5));
        let (mut node, mut reach) = (0, 4.0_f32);
        while budget.progress() < 1.0 {
            let progress = budget.progress();
            let tolerance = Tolerance::new(cooled(hot, cold, progress));
            let (mut steps, mut made, trials) = (0, 0, PHASE.min(8 * count));
            for trial in 0..trials {
                node = if node + 1 == count { 0 } else { node + 1 };
                let bits = random.bits();
                let to = self.target(node, (8 * trial >= trials).then_some(reach as i64), bits);
                steps += 4 + self.graph.edges(node).len();
                if self.delta(node, to) < tolerance.draw(bits) {
                    steps += self.insert(node, to) / 3 + self.graph.edges(node).len();
                    made += 1;
                }
            }
            // The reach follows the temperature, so that a steady share of the trials succeeds.
            reach = (reach * (1.0 + made as f32 / trials as f32 - SUCCESSES))
                .clamp(3.0, FARTHEST.min(count as i64 + 3) as f32);
            budget.charge(steps)?;
        }
        Ok(())
    }

    /// A position within `reach`, or else beside a neighbour.
    #[inline(always)]
    fn target(&self, node: usize, reach: Option<i64>, bits: u64) -> u32 {
        let (from, edges) = (i64::from(self.positions[node]), self.graph.edges(node));
        let step = |reach: i64| {
            let step = (((bits & 0xffff) as i64 * 2 * reach) >> 16) - reach;
            step + i64::from(step >= 0)
        };
        let offset = match reach {
            Some(reach) => step(reach),
            None => {
                let edge = edges.get((((bits >> 16) & 0xffff_ffff) as usize * edges.len()) >> 32);
                step(1) + edge.map_or(0, |edge| i64::from(self.positions[edge.to as usize]) - from)
            }
        };
        (from + offset.clamp(-FARTHEST, FARTHEST)).clamp(0, self.nodes.len() as i64 - 1) as u32
    }

    /// Between the others, a node lengthens its own edges and each edge that crosses its gap.
    #[inline(always)]
    pub fn delta(&self, node: usize, to: u32) -> f32 {
        let from = self.positions[node];
        let rightwards = usize::from(to > from);
        let crossing = self.cuts[to as usize + rightwards] - self.cuts[from as usize + rightwards];
        // Seen in the direction of the move, from where the node is.
        let (sign, length) = (if to > from { 1 } else { -1 }, to.abs_diff(from) as i32);
        let mut own = 0.0;
        for edge in self.graph.edges(node) {
            let ahead = (self.positions[edge.to as usize] as i32 - from as i32) * sign;
            // The cuts count the node's own edges too, which is mended for the neighbours passed.
            let passed = (ahead > 0) & (ahead <= length);
            own +=
                edge.weight * ((ahead - length).abs() - ahead.abs() + 2 * i32::from(passed)) as f32;
        }
        crossing as f32 + own
    }

    /// Returns how many nodes were passed.
    #[inline(always)]
    pub fn insert(&mut self, node: usize, to: u32) -> usize {
        let (from, to, edges) =
            (self.positions[node] as usize, to as usize, self.graph.edges(node));
        edges.iter().for_each(|edge| self.ties[edge.to as usize] = 2.0 * edge.weight);
        // The weight of the node's edges to the right, less that of those to the left.
        let mut lead = self.cuts[from + 1] - self.cuts[from];
        if to > from {
            for at in from..to {
                let other = self.nodes[at + 1];
                lead -= f64::from(self.ties[other as usize]);
                (self.nodes[at], self.positions[other as usize]) = (other, at as u32);
                self.cuts[at + 1] = self.cuts[at + 2] - lead;
            }
        } else {
            for at in (to + 1..=from).rev() {
                let other = self.nodes[at - 1];
                lead += f64::from(self.ties[other as usize]);
                (self.nodes[at], self.positions[other as usize]) = (other, at as u32);
                self.cuts[at] = self.cuts[at - 1] + lead;
            }
        }
        (self.nodes[to], self.positions[node]) = (node as u32, to as u32);
        edges.iter().for_each(|edge| self.ties[edge.to as usize] = 0.0);
        from.abs_diff(to)
    }
}
