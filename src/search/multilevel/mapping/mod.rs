//! The sparse engine's form of a problem, and the searches whose moves cost O(degree).
//!
//! It steers by `f32` costs. Whatever it finds is costed again from the problem's own numbers.

mod cooling;
mod distance_kernel;
mod insertions;
mod instance;
mod quota;
mod rebalance;
mod shifts;
mod side_costs;
mod swaps;
mod tenancy;
#[cfg(test)]
mod tests;

pub use instance::Instance;

use super::space::Space;
use crate::model::{Edge, Graph, NONE};
use quota::Quota;
use side_costs::SideCosts;

/// For each number below `count`, its position among `entries`, or `NONE`.
pub fn inverse(entries: &[u32], count: usize) -> Vec<u32> {
    let mut positions = vec![NONE; count];
    entries.iter().zip(0..).for_each(|(&entry, position)| positions[entry as usize] = position);
    positions
}

/// A graph to be mapped onto a space. An answer lists each node's place.
#[derive(Clone, Copy)]
pub struct Mapping<'a> {
    pub graph: &'a Graph,
    pub space: &'a Space,
    side_costs: Option<&'a SideCosts<'a>>,
    /// Whether swaps must heed sizes and capacities. If not, they give each node a place of its own.
    is_shared: bool,
}

impl<'a> Mapping<'a> {
    pub fn new(graph: &'a Graph, space: &'a Space) -> Self {
        Self { graph, space, side_costs: None, is_shared: false }
    }

    /// Each edge counts once.
    pub fn cost(&self, places: &[u32]) -> f64 {
        let of_node = |(node, &place): (usize, &u32)| {
            let earlier = self.graph.edges(node).iter().filter(|edge| (edge.to as usize) < node);
            let pull =
                |edge: &Edge| edge.weight * self.space.distance(place, places[edge.to as usize]);
            f64::from(earlier.map(pull).sum::<f32>() + self.pin_cost(node, place))
        };
        let side_costs = self.side_costs.map_or(0.0, |side_costs| side_costs.total(places));
        places.iter().enumerate().map(of_node).sum::<f64>() + side_costs
    }

    /// The sizes beyond the capacities, summed.
    pub fn overload(&self, places: &[u32]) -> i64 {
        self.excesses(places).into_iter().map(|excess| excess.max(0)).sum()
    }

    /// Lower is better.
    pub fn rank(&self, places: &[u32]) -> (i64, f64) {
        (self.overload(places), self.cost(places))
    }

    /// Each place's load less its capacity.
    fn excesses(&self, places: &[u32]) -> Vec<i64> {
        let mut excesses: Vec<i64> = self.space.capacities.iter().map(|room| -room).collect();
        for (&place, size) in places.iter().zip(&self.graph.sizes) {
            excesses[place as usize] += size;
        }
        excesses
    }

    fn pin_cost(&self, node: usize, place: u32) -> f32 {
        match self.graph.pins.get(node) {
            Some(pin) if pin.weight > 0.0 => pin.weight * self.space.distance(place, pin.place),
            _ => 0.0,
        }
    }

    /// Whether anything but the edges has a cost.
    pub fn has_side_costs(&self) -> bool {
        self.side_costs.is_some() || !self.graph.pins.is_empty()
    }

    /// What moving a node adds to the costs other than its edges'. `strictness` is from 0 to 1.
    fn side_delta(&self, node: usize, to: u32, places: &[u32], strictness: f32) -> f32 {
        let side_costs = self
            .side_costs
            .map_or(0.0, |side_costs| side_costs.shift(node, to, places, strictness));
        self.pin_cost(node, to) - self.pin_cost(node, places[node]) + side_costs
    }

    /// How many more nodes a move takes away from home, where that is limited.
    fn departures(&self, node: usize, from: u32, to: u32) -> i64 {
        self.side_costs.map_or(0, |side_costs| side_costs.departures(node, from, to))
    }

    /// The moved node whose return costs least, with its home, while too many nodes are away.
    fn recall(
        &self,
        quota: Option<Quota>,
        places: &[u32],
        mut cost: impl FnMut(usize, u32) -> f32,
    ) -> Option<(usize, u32)> {
        let moved_nodes =
            self.side_costs.filter(|_| quota.is_some_and(Quota::is_overdrawn))?.moved_nodes(places);
        let costed = moved_nodes.into_iter().map(|(node, home)| (cost(node, home), node, home));
        costed
            .min_by(|first, second| first.0.total_cmp(&second.0))
            .map(|(_, node, home)| (node, home))
    }

    fn quota(&self, places: &[u32]) -> Option<Quota> {
        self.side_costs?.moves_left(places).map(Quota::new)
    }
}
