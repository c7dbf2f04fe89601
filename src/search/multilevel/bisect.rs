//! Cuts a graph in two, on several levels, by the passes of Fiduccia and Mattheyses (1982).

use super::coarsen::pair_up;
use crate::model::Graph;
use crate::support::{Random, Stop, Stopped};
use std::collections::BinaryHeap;

const COARSEST: usize = 40;
const MOST_PASSES: usize = 6;

/// Whether each node is on the second side, with the overload and the cost of that.
pub struct Halves {
    pub sides: Vec<bool>,
    pub rank: (i64, f32),
}

/// `pulls` has what each node costs more on the second side than on the first, beside the edges cut.
pub fn bisect(
    graph: &Graph,
    pulls: &[f32],
    limits: [i64; 2],
    random: &mut Random,
    stop: &Stop,
) -> Result<Halves, Stopped> {
    let count = graph.len();
    let largest = (graph.total_size() / COARSEST as i64 + 1).saturating_mul(3);
    let small = |first: usize, second: usize| graph.sizes[first] + graph.sizes[second] <= largest;
    let coarse =
        if count > COARSEST { Some(pair_up(graph, 0, small, random, stop)?) } else { None };
    if let Some(coarse) = coarse.filter(|coarse| 10 * coarse.graph.len() < 9 * count) {
        let mut coarse_pulls = vec![0.0; coarse.graph.len()];
        coarse
            .groups
            .iter()
            .zip(pulls)
            .for_each(|(&group, pull)| coarse_pulls[group as usize] += pull);
        // Large nodes cannot balance exactly, and finer levels mend a small miss.
        let leeway = coarse.graph.sizes.iter().max().map_or(0, |size| size / 2);
        let coarse_cut = bisect(
            &coarse.graph,
            &coarse_pulls,
            limits.map(|limit| limit.saturating_add(leeway)),
            random,
            stop,
        )?;
        return Cut::new(graph, pulls, limits, coarse.spread(&coarse_cut.sides))
            .improved(random, stop);
    }
    let mut grown = |attempt: usize| {
        let mut sides = vec![attempt % 2 == 1; count];
        sides[random.below(count)] ^= graph.total_size() > limits[attempt % 2];
        Cut::new(graph, pulls, limits, sides).improved(random, stop)
    };
    let mut best = grown(0)?;
    for attempt in 1..(count / 4).clamp(2, 4) {
        best = Some(grown(attempt)?).filter(|next| next.rank < best.rank).unwrap_or(best);
    }
    Ok(best)
}

struct Cut<'a> {
    graph: &'a Graph,
    limits: [i64; 2],
    sides: Vec<bool>,
    loads: [i64; 2],
    /// What changing sides would save.
    gains: Vec<f32>,
    /// The number of each node's edges that are cut, plus one if it is pulled.
    ties: Vec<u32>,
    cost: f32,
}

/// Orders floats as integers, above a stamp that puts the latest of equal gains first.
fn key(gain: f32, stamp: u32) -> i64 {
    let bits = gain.to_bits() as i32;
    i64::from(bits ^ (bits >> 31 & i32::MAX)) << 32 | i64::from(stamp)
}

impl<'a> Cut<'a> {
    fn new(graph: &'a Graph, pulls: &[f32], limits: [i64; 2], sides: Vec<bool>) -> Self {
        let count = graph.len();
        let mut cut = Self {
            graph,
            limits,
            sides,
            loads: [0; 2],
            gains: vec![0.0; count],
            ties: vec![0; count],
            cost: 0.0,
        };
        for (node, &pull) in pulls.iter().enumerate() {
            let side = cut.sides[node];
            let (mut across, mut all, mut ties) = (0.0, 0.0, u32::from(pull != 0.0));
            for edge in graph.edges(node) {
                let is_cut = cut.sides[edge.to as usize] != side;
                across += if is_cut { edge.weight } else { 0.0 };
                (all, ties) = (all + edge.weight, ties + u32::from(is_cut));
            }
            cut.gains[node] = 2.0 * across - all + if side { pull } else { -pull };
            cut.cost += across / 2.0 + if side { pull } else { 0.0 };
            cut.ties[node] = ties;
            cut.loads[usize::from(side)] += graph.sizes[node];
        }
        cut
    }

    fn rank(&self) -> (i64, f32) {
        ((0..2).map(|side| (self.loads[side] - self.limits[side]).max(0)).sum(), self.cost)
    }

    fn flip(&mut self, node: usize) {
        let side = !self.sides[node];
        self.loads[usize::from(side)] += self.graph.sizes[node];
        self.loads[usize::from(!side)] -= self.graph.sizes[node];
        (self.sides[node], self.cost, self.gains[node]) =
            (side, self.cost - self.gains[node], -self.gains[node]);
        for edge in self.graph.edges(node) {
            let other = edge.to as usize;
            let change = if self.sides[other] == side { -1 } else { 1 };
            self.gains[other] += 2.0 * change as f32 * edge.weight;
            for end in [node, other] {
                self.ties[end] = self.ties[end].wrapping_add_signed(change);
            }
        }
    }

    fn improved(mut self, random: &mut Random, stop: &Stop) -> Result<Halves, Stopped> {
        for _ in 0..MOST_PASSES {
            let before = self.rank();
            self.pass(random, stop)?;
            if self.rank() >= (before.0, before.1 - 1e-5 * before.1.abs()) {
                break;
            }
        }
        Ok(Halves { rank: self.rank(), sides: self.sides })
    }

    /// Moves the node that gains most, even at a loss, each at most once; then goes back to the best.
    fn pass(&mut self, random: &mut Random, stop: &Stop) -> Result<(), Stopped> {
        const MOVED: u32 = u32::MAX;
        let count = self.graph.len();
        // An entry of a queue counts only while it has its node's stamp.
        let mut stamps = vec![0; count];
        let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
        for node in (0..count).filter(|&node| self.ties[node] > 0) {
            stamps[node] = random.bits() as u8 as u32;
            queues[usize::from(self.sides[node])]
                .push((key(self.gains[node], stamps[node]), node as u32));
        }
        let patience = ((queues[0].len() + queues[1].len()) / 2 + 8).min(2000);
        let (mut moved, mut best, mut kept, mut clock) = (Vec::new(), self.rank(), 0, 256);
        let mut everyone_queued = [false; 2];
        while moved.len() < kept + patience {
            stop.check()?;
            let tops = [0, 1].map(|side| {
                while queues[side]
                    .peek()
                    .is_some_and(|&(key, node)| key as u32 != stamps[node as usize])
                {
                    queues[side].pop();
                }
                queues[side].peek().map(|&(key, _)| key >> 32)
            });
            let overfull = (0..2).find(|&side| self.loads[side] > self.limits[side]);
            let side = overfull.unwrap_or(usize::from(tops[1] > tops[0]));
            let Some((_, node)) = queues[side].pop() else {
                if overfull.is_none() || std::mem::replace(&mut everyone_queued[side], true) {
                    break;
                }
                let unmoved = (0..count)
                    .filter(|&node| usize::from(self.sides[node]) == side && stamps[node] != MOVED);
                queues[side]
                    .extend(unmoved.map(|node| (key(self.gains[node], stamps[node]), node as u32)));
                continue;
            };
            self.flip(node as usize);
            moved.push(node as usize);
            stamps[node as usize] = MOVED;
            for edge in self.graph.edges(node as usize) {
                let other = edge.to as usize;
                if stamps[other] != MOVED {
                    clock += 1;
                    stamps[other] = clock;
                    queues[usize::from(self.sides[other])]
                        .push((key(self.gains[other], clock), edge.to));
                }
            }
            if self.rank() < best {
                (best, kept) = (self.rank(), moved.len());
            }
        }
        moved[kept..].iter().rev().for_each(|&node| self.flip(node));
        Ok(())
    }
}
