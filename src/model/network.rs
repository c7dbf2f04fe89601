//! The shortest paths between some nodes of a network, by Dijkstra's algorithm.

use super::error::{Error, refuse};
use super::pattern::Pattern;
use super::{Distances, MAX_SIZE, MAX_SPARSE_SIZE};
use crate::kernel::Scalar;
use crate::support::{Stop, map_in_parallel};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// Nodes, numbered from 0, and the links between them.
#[derive(Clone, Debug)]
pub struct Network<T> {
    /// The nodes that each one's links lead to.
    heads: Pattern,
    lengths: Vec<T>,
    is_directed: bool,
}

#[allow(private_bounds)]
impl<T: Scalar> Network<T> {
    /// Each link is from a node, to a node, and of a length. Unless it is `directed`, a network can
    /// be walked both ways.
    pub fn new(nodes: usize, links: &[(usize, usize, T)], directed: bool) -> Result<Self, Error> {
        if nodes > MAX_SPARSE_SIZE || links.len() > u32::MAX as usize / 2 {
            refuse!("a network may have {MAX_SPARSE_SIZE} nodes, and 2^31 links");
        }
        for (number, &(from, to, length)) in links.iter().enumerate() {
            if from.max(to) >= nodes {
                refuse!("link {number} joins {from} and {to}, but there are {nodes} nodes");
            }
            if !(0.0..f64::INFINITY).contains(&length.to_f64()) {
                refuse!("the length of link {number} is {length:?}");
            }
        }
        let total: f64 = links.iter().map(|link| link.2.to_f64()).sum();
        if total > if T::EXACT { 4e18 } else { 1e280 } {
            refuse!("the links' lengths add up to {total:.3e}, which is too much; scale them down");
        }
        // Arcs 2k and 2k + 1 are link k forwards and backwards.
        let ends = |arc: u32| {
            let (from, to, length) = links[arc as usize / 2];
            if arc.is_multiple_of(2) { (from, to, length) } else { (to, from, length) }
        };
        let arcs = (0..2 * links.len() as u32).step_by(1 + usize::from(directed));
        let mut heads = Pattern::inverse(nodes, || arcs.clone().map(|arc| (ends(arc).0, arc)));
        let lengths = heads.columns.iter().map(|&arc| ends(arc).2).collect();
        for arc in &mut heads.columns {
            *arc = ends(*arc).1 as u32;
        }
        Ok(Self { heads, lengths, is_directed: directed })
    }

    /// The distances between locations, given the node that each is at.
    pub fn distances(&self, at: &[usize]) -> Result<Distances<T>, Error> {
        let mut nodes = at.to_vec();
        nodes.sort_unstable();
        nodes.dedup();
        let matrix = self.shortest_paths(&nodes, &Stop::default())?;
        let positions: Vec<_> = at.iter().map(|node| nodes.partition_point(|n| n < node)).collect();
        Distances::of_sites(matrix, &positions)
    }

    /// The matrix of the distances between some nodes, which is not whole if `stop` is raised.
    pub(crate) fn shortest_paths(&self, nodes: &[usize], stop: &Stop) -> Result<Vec<T>, Error> {
        let count = nodes.len();
        if count > MAX_SIZE {
            refuse!("{count} nodes have locations, and the limit is {MAX_SIZE}");
        }
        let mut is_wanted = vec![false; self.heads.len()];
        for &node in nodes {
            match is_wanted.get_mut(node) {
                Some(is_wanted) => *is_wanted = true,
                None => refuse!("a location is at node {node}, of {} nodes", self.heads.len()),
            }
        }
        let row = |from: usize| {
            let reached = self.reach(nodes[from], &is_wanted, count, stop);
            let length = |&to: &usize| reached[to].ok_or(Error::NoPath { from: nodes[from], to });
            nodes.iter().map(length).collect::<Result<Vec<T>, Error>>()
        };
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let mut matrix = Vec::with_capacity(count * count);
        // In batches, so that a fault is soon found and no second matrix is held.
        for first in (0..count).step_by(8 * threads) {
            let size = (count - first).min(8 * threads);
            for row in map_in_parallel(threads, size, stop, |number| row(first + number)) {
                matrix.extend(row?);
            }
        }
        if !self.is_directed && !T::EXACT {
            // A path's sum is rounded differently from its other end.
            for from in 0..count {
                for to in 0..from {
                    matrix[from * count + to] = matrix[to * count + from];
                }
            }
        }
        Ok(matrix)
    }

    /// The distance to each node, which is final for those that are wanted.
    fn reach(&self, from: usize, is_wanted: &[bool], wanted: usize, stop: &Stop) -> Vec<Option<T>> {
        // Floats that are not negative are ordered as their bits are.
        let key = |length: T| {
            if T::EXACT { length.cast::<i64>() as u64 } else { length.to_f64().to_bits() }
        };
        let (mut reached, mut left) = (vec![None; is_wanted.len()], wanted);
        let mut queue = BinaryHeap::from([Reverse((0, from))]);
        reached[from] = Some(T::ZERO);
        while let Some(Reverse((queued, node))) = queue.pop().filter(|_| left > 0) {
            let Some(here) = reached[node].filter(|&here| key(here) == queued) else { continue };
            if stop.is_raised() {
                break;
            }
            left -= usize::from(is_wanted[node]);
            let lengths = &self.lengths[self.heads.starts[node]..];
            for (&head, &length) in self.heads.row(node).iter().zip(lengths) {
                let there = here.plus(length);
                if reached[head as usize].is_none_or(|known| there < known) {
                    reached[head as usize] = Some(there);
                    queue.push(Reverse((key(there), head as usize)));
                }
            }
        }
        reached
    }
}

#[allow(private_bounds)]
impl<T: Scalar> Distances<T> {
    /// Locations that are each at one of the sites between which `matrix` has the distances.
    pub(crate) fn of_sites(matrix: Vec<T>, sites: &[usize]) -> Result<Self, Error> {
        let all = Self::from(matrix);
        all.check()?;
        if sites.iter().any(|&site| site >= all.locations()) {
            refuse!("a location is at none of the {} sites", all.locations());
        }
        let is_same = sites.iter().copied().eq(0..all.locations());
        Ok(if is_same { all } else { Self::pick(&Arc::new(all), sites) })
    }
}

#[cfg(test)]
mod tests {
    use super::{Error, Network};
    use crate::support::Random;

    #[test]
    fn distances_are_those_of_floyd_and_warshall() {
        const FAR: i64 = 1 << 40;
        let mut connected = 0;
        for seed in 0..200 {
            let random = &mut Random::for_run(seed, 0);
            let (nodes, directed) = (2 + random.below(8), seed % 2 == 0);
            let link = |_| (random.below(nodes), random.below(nodes), random.below(9) as i64);
            let links: Vec<_> = (0..3 * nodes).map(link).collect();
            let at: Vec<usize> = (0..6).map(|_| random.below(nodes)).collect();
            let mut plain = vec![vec![FAR; nodes]; nodes];
            (0..nodes).for_each(|node| plain[node][node] = 0);
            for &(from, to, length) in &links {
                plain[from][to] = plain[from][to].min(length);
                if !directed {
                    plain[to][from] = plain[from][to];
                }
            }
            for code in 0..nodes.pow(3) {
                let (via, from, to) = (code / nodes / nodes, code / nodes % nodes, code % nodes);
                plain[from][to] = plain[from][to].min(plain[from][via] + plain[via][to]);
            }
            match Network::new(nodes, &links, directed).unwrap().distances(&at) {
                Ok(distances) => {
                    connected += 1;
                    for (from, to) in (0..36).map(|code| (code / 6, code % 6)) {
                        assert_eq!(distances.between(from, to), plain[at[from]][at[to]]);
                    }
                }
                Err(Error::NoPath { from, to }) => assert_eq!(plain[from][to], FAR),
                Err(other) => panic!("{other}"),
            }
        }
        assert!((100..200).contains(&connected), "{connected}");
    }
}
