//! Matches a sparse graph to a relabelled copy of itself by colour refinement.
//!
//! Frank-Wolfe finds dense copies, but a graph with few edges gives it too little to go on.

use super::GraphPair;
use crate::model::Problem;
use crate::support::scramble;

/// Visits to nodes and edges after which the attempt is given up.
const BUDGET: usize = 20_000_000;

/// A graph with more would hold up the search, which finds such copies anyway.
const MOST_EDGES: usize = 200_000;

/// Each node's neighbours, each with the rank of the edge's weight.
struct RankedGraph(Vec<Vec<(usize, u64)>>);

impl RankedGraph {
    /// `edges_of` visits the edges that leave a node.
    fn new(size: usize, edges_of: impl Fn(usize, &mut dyn FnMut(usize, f64))) -> Self {
        let mut weighted = vec![Vec::new(); size];
        for (node, edges) in weighted.iter_mut().enumerate() {
            edges_of(node, &mut |other, weight| edges.push((other, weight.abs())));
            edges.retain(|&(other, _)| other != node);
        }
        let mut weights: Vec<f64> = weighted.iter().flatten().map(|&(_, weight)| weight).collect();
        weights.sort_unstable_by(f64::total_cmp);
        let ranked = |&(other, weight): &(usize, f64)| {
            (other, scramble(weights.partition_point(|&less| less < weight) as u64))
        };
        Self(weighted.iter().map(|edges| edges.iter().map(ranked).collect()).collect())
    }

    /// Colours each node by its neighbours' colours until no class splits.
    fn refine(&self, mut colours: Vec<u64>, budget: &mut usize) -> Option<Vec<u64>> {
        let mut classes = 0;
        loop {
            *budget = budget.checked_sub(self.0.iter().map(|edges| edges.len() + 16).sum())?;
            let around = |edges: &[(usize, u64)]| {
                edges
                    .iter()
                    .map(|&(other, rank)| scramble(colours[other] ^ rank))
                    .fold(0, u64::wrapping_add)
            };
            colours = self
                .0
                .iter()
                .zip(&colours)
                .map(|(edges, &own)| scramble(own.wrapping_add(around(edges))))
                .collect();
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

/// An assignment that lays each flow on a distance of the same rank, if one is easily found.
pub fn isomorphism(problem: &Problem, pair: &GraphPair) -> Option<Vec<usize>> {
    let (size, mut budget) = (problem.locations(), BUDGET);
    if problem.items() != size || pair.distances.values().len() > MOST_EDGES {
        return None;
    }
    let items = RankedGraph::new(size, |item, visit| problem.for_each_flow(item, visit));
    let locations =
        RankedGraph::new(size, |location, visit| pair.distances.for_each_from(location, visit));
    let mut own = items.refine(vec![0; size], &mut budget)?;
    let mut other = locations.refine(vec![0; size], &mut budget)?;
    if sorted(&own) != sorted(&other) {
        return None;
    }
    // Where refinement cannot tell nodes apart, pick a match and see whether it holds up.
    let singled_out = |colours: &[u64], node: usize| {
        let mut colours = colours.to_vec();
        colours[node] = scramble(!colours[node]);
        colours
    };
    for item in (0..size).filter(|&item| !items.0[item].is_empty()) {
        let mut candidates = (0..size)
            .filter(|&location| other[location] == own[item])
            .collect::<Vec<_>>()
            .into_iter();
        if candidates.len() > 1 {
            own = items.refine(singled_out(&own, item), &mut budget)?;
            other = loop {
                let colours =
                    locations.refine(singled_out(&other, candidates.next()?), &mut budget)?;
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
    let mut places = vec![0; size];
    for (item, location) in by_colour(&own).into_iter().zip(by_colour(&other)) {
        places[item] = location;
    }
    Some(places)
}
