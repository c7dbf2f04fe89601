//! The bound of Gilmore (1962) and Lawler (1963).

use super::Pulse;
use super::assignment::{Verdict, assign};
use super::model::Model;
use super::node::Node;
use crate::kernel::Stopped;

/// A bound on the score.
pub fn gilmore_lawler_bound(model: &Model, pulse: Pulse) -> Result<f64, Stopped> {
    Ok(model.score(bound(model, &Node::root(model), pulse)?.bound))
}

/// Charges each placement for its item's flows as if they had the pick of its place's distances.
pub fn bound(model: &Model, node: &Node, pulse: Pulse) -> Result<Verdict, Stopped> {
    let sorted = |members: &[usize], entry: &dyn Fn(usize, usize) -> f64, own: usize| {
        pulse()?;
        let others = members.iter().filter(|&&other| other != own);
        let mut line: Vec<f64> = others.map(|&other| entry(own, other)).collect();
        line.sort_unstable_by(f64::total_cmp);
        Ok(line)
    };
    let distances = node.places.iter();
    let distances = distances.map(|&own| sorted(&node.places, &|j, l| model.distance(j, l), own));
    let distances: Vec<Vec<f64>> = distances.collect::<Result<_, _>>()?;
    let mut costs = node.linear(model, pulse)?;
    for (&row, costs) in node.rows.iter().zip(costs.chunks_mut(node.places.len().max(1))) {
        let flows = sorted(&node.rows, &|i, k| model.flow(i, k), row)?;
        let repelled = &flows[..flows.partition_point(|&flow| flow < 0.0)];
        let drawn = &flows[flows.partition_point(|&flow| flow <= 0.0)..];
        for (cost, distances) in costs.iter_mut().zip(&distances) {
            let far = repelled.iter().zip(distances.iter().rev());
            let pairs = drawn.iter().rev().zip(distances).chain(far);
            *cost += pairs.map(|(flow, distance)| flow * distance).sum::<f64>();
        }
    }
    let mut verdict = assign(costs, node.rows.len(), pulse)?;
    verdict.bound += node.settled;
    Ok(verdict)
}
