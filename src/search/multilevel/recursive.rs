//! Maps a graph by halving it and the space together (Pellegrini 1994). Edges that leave a piece pull
//! its nodes towards the nearer half, which is known as terminal propagation.

use super::bisect::{Halves, bisect};
use super::mapping::Mapping;
use super::space::Cell;
use crate::model::NONE;
use crate::support::{Budget, Random, Stopped};

/// The steps that one bisection takes for each in the graph's volume.
const BISECTION_STEPS: usize = 25;

/// Keeps the best of as many tries at each cut as the budget allows. Sizes that differ may leave some
/// places overfull.
pub fn halve_together(
    mapping: Mapping,
    mut budget: Budget,
    random: &mut Random,
) -> Result<Vec<u32>, Stopped> {
    let Mapping { graph, space, .. } = mapping;
    // Until a node has a place of its own, it stands in the middle of its cell.
    let mut places = vec![space.middle(space.whole()); graph.len()];
    let mut numbers = vec![NONE; graph.len()];
    let mut pieces: Vec<(Cell, Vec<u32>)> =
        vec![(space.whole(), (0..graph.len() as u32).collect())];
    let mut depth_left = space.len().next_power_of_two().ilog2();
    loop {
        pieces.retain(|(cell, nodes)| !cell.is_single() && !nodes.is_empty());
        if pieces.is_empty() {
            return Ok(places);
        }
        let mut level = budget.part(1.0 / f64::from(depth_left.max(1)));
        depth_left = depth_left.saturating_sub(1);
        let mut nodes_left: usize = pieces.iter().map(|(_, nodes)| nodes.len()).sum();
        for (cell, nodes) in std::mem::take(&mut pieces) {
            let halves = space.halves(cell);
            let middles = halves.map(|half| space.middle(half));
            let apart = space.distance(middles[0], middles[1]).abs().max(1e-12);
            let farther = |place| {
                (space.distance(middles[1], place) - space.distance(middles[0], place)) / apart
            };
            nodes.iter().zip(0..).for_each(|(&node, number)| numbers[node as usize] = number);
            let pull = |&node: &u32| {
                let outside = graph
                    .edges(node as usize)
                    .iter()
                    .filter(|edge| numbers[edge.to as usize] == NONE);
                let pin = graph
                    .pins
                    .get(node as usize)
                    .map_or(0.0, |pin| pin.weight * farther(pin.place));
                pin + outside
                    .map(|edge| edge.weight * farther(places[edge.to as usize]))
                    .sum::<f32>()
            };
            let pulls: Vec<f32> = nodes.iter().map(pull).collect();
            let piece = graph.induced(&nodes, |node| numbers[node as usize]);
            let limits = halves.map(|half| space.capacity(half));
            let mut share = level.part(nodes.len() as f64 / nodes_left as f64);
            nodes_left -= nodes.len();
            let mut best: Option<Halves> = None;
            // A small piece has few cuts to find.
            for _ in 0..nodes.len().div_ceil(4) {
                let (seed, tries) =
                    (random.bits(), if nodes.len() > 500 { share.threads } else { 1 });
                let attempt = |number| {
                    bisect(
                        &piece,
                        &pulls,
                        limits,
                        &mut Random::for_run(seed, number as u64),
                        budget.stop,
                    )
                };
                for next in share.map(tries, attempt) {
                    best = Some(next?)
                        .filter(|next| best.as_ref().is_none_or(|best| next.rank < best.rank))
                        .or(best);
                }
                share.charge(BISECTION_STEPS * piece.volume())?;
                if share.steps_left() < (BISECTION_STEPS * piece.volume()) as f64 / 2.0 {
                    break;
                }
            }
            let mut parts = halves.map(|half| (half, Vec::new()));
            for (node, side) in nodes.into_iter().zip(best.into_iter().flat_map(|best| best.sides))
            {
                (places[node as usize], numbers[node as usize]) =
                    (middles[usize::from(side)], NONE);
                parts[usize::from(side)].1.push(node);
            }
            pieces.extend(parts);
        }
    }
}
