//! Makes a graph smaller by merging pairs of nodes.

use crate::model::{Graph, NONE};
use crate::support::{Random, Stop, Stopped};

/// A smaller graph, and which of its nodes holds each node of the larger one.
pub struct Coarse {
    pub graph: Graph,
    pub groups: Vec<u32>,
}

impl Coarse {
    /// Gives each node of the larger graph its group's value.
    pub fn spread<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.groups.iter().map(|&group| values[group as usize]).collect()
    }

    /// Gives each group the value of one of its nodes.
    pub fn gather(&self, values: &[u32]) -> Vec<u32> {
        let mut gathered = vec![0; self.graph.len()];
        self.groups
            .iter()
            .zip(values)
            .for_each(|(&group, &value)| gathered[group as usize] = value);
        gathered
    }
}

/// Merges until `least` nodes are left or no pair is. Small nodes choose first, each the neighbour
/// with the heaviest edge for its size.
pub fn pair_up(
    graph: &Graph,
    least: usize,
    may_merge: impl Fn(usize, usize) -> bool,
    random: &mut Random,
    stop: &Stop,
) -> Result<Coarse, Stopped> {
    let count = graph.len();
    let mut order: Vec<u32> = (0..count as u32).collect();
    // Shuffling within windows spares the cache, but would leave a partial pass lopsided.
    let window = if 3 * least > 2 * count { count } else { 4096 };
    order.chunks_mut(window).for_each(|window| random.shuffle(window));
    if graph.sizes.iter().any(|&size| size != graph.sizes[0]) {
        order.sort_by_key(|&node| graph.sizes[node as usize]);
    }
    let mut pairs = Pairs { mates: vec![NONE; count], wanted: count.saturating_sub(least) };
    for &node in &order {
        stop.check()?;
        let node = node as usize;
        if pairs.is_open(node) {
            let mut best = (0.0, NONE);
            for edge in graph.edges(node) {
                let other = edge.to as usize;
                let jitter = 1.0 + (random.bits() >> 56) as f32 / 4096.0;
                let rating = edge.weight * jitter / (graph.sizes[other] as f32 + 0.1);
                if rating > best.0 && pairs.is_open(other) && may_merge(node, other) {
                    best = (rating, edge.to);
                }
            }
            pairs.join(node, best.1);
        }
    }
    // Round a hub, or without edges, most nodes find no neighbour free. Siblings pair up instead.
    if 3 * pairs.mates.iter().filter(|&&mate| mate == NONE).count() > count {
        let mut waiting = vec![NONE; count + 1];
        for node in 0..count {
            if pairs.is_open(node) {
                let heaviest = graph
                    .edges(node)
                    .iter()
                    .max_by(|first, second| first.weight.total_cmp(&second.weight));
                let sibling = &mut waiting[heaviest.map_or(count, |edge| edge.to as usize)];
                if *sibling != NONE && may_merge(node, *sibling as usize) {
                    pairs.join(node, std::mem::replace(sibling, NONE))
                } else {
                    *sibling = node as u32
                }
            }
        }
    }
    let (mut groups, mut made) = (vec![0; count], 0);
    for (node, &mate) in pairs.mates.iter().enumerate() {
        groups[node] = if (mate as usize) < node { groups[mate as usize] } else { made };
        made += u32::from(mate as usize > node);
    }
    Ok(Coarse { graph: graph.merged(&groups, made as usize, stop)?, groups })
}

struct Pairs {
    mates: Vec<u32>,
    wanted: usize,
}

impl Pairs {
    fn is_open(&self, node: usize) -> bool {
        self.wanted > 0 && self.mates[node] == NONE
    }

    fn join(&mut self, node: usize, other: u32) {
        if other != NONE {
            (self.mates[node], self.mates[other as usize]) = (other, node as u32);
            self.wanted -= 1;
        }
    }
}

/// Merges until exactly `count` nodes are left, as nearly equal in size as may be.
pub fn shrink(
    graph: &Graph,
    count: usize,
    random: &mut Random,
    stop: &Stop,
) -> Result<Coarse, Stopped> {
    let mut coarse = pair_up(graph, count, |_, _| true, random, stop)?;
    while coarse.graph.len() > count {
        let size = coarse.graph.len();
        let mut next = pair_up(&coarse.graph, count, |_, _| true, random, stop)?;
        if next.graph.len() == size {
            // With only repelling edges, no pair is better than another.
            let groups: Vec<u32> = (0..size).map(|node| (node * count / size) as u32).collect();
            next = Coarse { graph: coarse.graph.merged(&groups, count, stop)?, groups };
        }
        coarse = Coarse { groups: coarse.spread(&next.groups), graph: next.graph };
    }
    Ok(coarse)
}
