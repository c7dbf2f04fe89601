//! The bound of Gilmore (1962) and Lawler (1963).

use super::Pulse;
use super::instance::Instance;
use super::node::Node;
use crate::support::{LinearAssignment, Stopped, assign};

/// A bound on the score.
pub fn gilmore_lawler_bound(instance: &Instance, pulse: Pulse) -> Result<f64, Stopped> {
    Ok(instance.score(bound(instance, &Node::root(instance), pulse)?.bound))
}

/// Charges each placement for its item's flows as if they had the pick of its place's distances.
pub fn bound(instance: &Instance, node: &Node, pulse: Pulse) -> Result<LinearAssignment, Stopped> {
    let sorted = |members: &[usize], entry: &dyn Fn(usize, usize) -> f64, own: usize| {
        pulse()?;
        let others = members.iter().filter(|&&other| other != own);
        let mut line: Vec<f64> = others.map(|&other| entry(own, other)).collect();
        line.sort_unstable_by(f64::total_cmp);
        Ok(line)
    };
    let distances = node.places.iter();
    let distances =
        distances.map(|&own| sorted(&node.places, &|j, l| instance.distance(j, l), own));
    let distances: Vec<Vec<f64>> = distances.collect::<Result<_, _>>()?;
    let mut costs = node.linear(instance, pulse)?;
    for (&row, costs) in node.rows.iter().zip(costs.chunks_mut(node.places.len().max(1))) {
        let flows = sorted(&node.rows, &|i, k| instance.flow(i, k), row)?;
        let repelled = &flows[..flows.partition_point(|&flow| flow < 0.0)];
        let drawn = &flows[flows.partition_point(|&flow| flow <= 0.0)..];
        for (cost, distances) in costs.iter_mut().zip(&distances) {
            let far = repelled.iter().zip(distances.iter().rev());
            let pairs = drawn.iter().rev().zip(distances).chain(far);
            *cost += pairs.map(|(flow, distance)| flow * distance).sum::<f64>();
        }
    }
    let mut relaxed = assign(costs, node.rows.len(), pulse)?;
    relaxed.bound += node.settled;
    Ok(relaxed)
}
