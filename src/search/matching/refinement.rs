//! Matches a sparse graph to a relabelled copy of itself by colour refinement.
//!
//! In a lattice or a tree many nodes look alike, and only this picks among them consistently.

use super::instance::{Instance, NONE, Side};
use crate::support::{Budget, scramble};

/// Each node's neighbours, each with a code for the channel and the rank of the edge's weight.
struct RankedGraph(Vec<Vec<(u32, u64)>>);

impl RankedGraph {
    fn new(side: &Side) -> Self {
        let mut edges = vec![Vec::new(); side.len()];
        for (lists, channel) in side.channels.iter().zip(0_u64..) {
            let mut weights: Vec<f32> = lists.links.iter().map(|link| link.weight).collect();
            weights.sort_unstable_by(f32::total_cmp);
            weights.dedup();
            let code = |weight| {
                scramble(channel << 32 | weights.partition_point(|&it| it < weight) as u64)
            };
            for (node, edges) in edges.iter_mut().enumerate() {
                edges.extend(lists.of(node).iter().map(|link| (link.to, code(link.weight))));
            }
        }
        Self(edges)
    }

    /// Colours each node by its neighbours' colours until no class splits.
    fn refine(&self, mut colours: Vec<u64>, budget: &mut Budget) -> Option<Vec<u64>> {
        let mut classes = 0;
        loop {
            budget.spend(self.0.iter().map(|edges| 2 * edges.len() + 30).sum()).ok()?;
            let around = |edges: &[(u32, u64)]| {
                let codes =
                    edges.iter().map(|&(other, rank)| scramble(colours[other as usize] ^ rank));
                codes.fold(0, u64::wrapping_add)
            };
            let next = |(edges, &own): (&Vec<_>, &u64)| scramble(own.wrapping_add(around(edges)));
            colours = self.0.iter().zip(&colours).map(next).collect();
            let count = sorted(&colours).chunk_by(|first, second| first == second).count();
            if std::mem::replace(&mut classes, count) >= count {
                return Some(colours);
            }
        }
    }
}

fn sorted(colours: &[u64]) -> Vec<u64> {
    let mut sorted = colours.to_vec();
    sorted.sort_unstable();
    sorted
}

/// A matching that lays each edge on one of the same rank, if one is found within the budget.
pub fn isomorphism(instance: &Instance, budget: &mut Budget) -> Option<Vec<u32>> {
    let (Instance { left, right, .. }, size) = (instance, instance.left.len());
    let colours = |side: &Side, seed: &dyn Fn(usize) -> u32| {
        let looped = |node: usize| {
            side.loops.iter().fold(0, |code, it| 2 * code + u64::from(it[node] != 0.0))
        };
        (0..size).map(|node| looped(node) << 32 | u64::from(seed(node))).collect()
    };
    let (first, second) = (RankedGraph::new(left), RankedGraph::new(right));
    let mut own = first.refine(colours(left, &|node| left.seeds[node]), budget)?;
    let seed = |node| if right.is_free(node) { NONE } else { node as u32 };
    let mut other = second.refine(colours(right, &seed), budget)?;
    if sorted(&own) != sorted(&other) {
        return None;
    }
    let is_discrete = sorted(&own).windows(2).all(|two| two[0] != two[1]);
    // Where refinement cannot tell nodes apart, pick a match and see whether it holds up.
    let singled_out = |colours: &[u64], node: usize| {
        let mut colours = colours.to_vec();
        colours[node] = scramble(!colours[node]);
        colours
    };
    for node in (0..size).filter(|&node| !is_discrete && !first.0[node].is_empty()) {
        budget.spend(size / 2).ok()?;
        let mut candidates = (0..size)
            .filter(|&partner| other[partner] == own[node])
            .collect::<Vec<_>>()
            .into_iter();
        if candidates.len() > 1 {
            own = first.refine(singled_out(&own, node), budget)?;
            other = loop {
                let colours = second.refine(singled_out(&other, candidates.next()?), budget)?;
                if sorted(&colours) == sorted(&own) {
                    break colours;
                }
            };
        }
    }
    let by_colour = |colours: &[u64]| {
        let mut nodes: Vec<usize> = (0..size).collect();
        nodes.sort_by_key(|&node| colours[node]);
        nodes
    };
    let mut partners = vec![0; size];
    for (node, partner) in by_colour(&own).into_iter().zip(by_colour(&other)) {
        partners[node] = partner as u32;
    }
    Some(partners)
}
