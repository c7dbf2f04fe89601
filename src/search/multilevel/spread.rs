//! Turns rough coordinates for the nodes into places.

use super::space::{Cell, Points, Space};
use crate::model::Graph;
use crate::support::{Budget, Stopped};
use std::sync::Mutex;

/// Moves each node towards the mean of its neighbours, so many times.
pub fn smooth(
    graph: &Graph,
    points: &mut Points,
    sweeps: usize,
    budget: &mut Budget,
) -> Result<(), Stopped> {
    let Points { periods, coordinates } = points;
    let axes = periods.len();
    let smoothed = budget.map(axes, |axis| {
        let mut values: Vec<f32> = coordinates.iter().skip(axis).step_by(axes).copied().collect();
        let period = periods[axis];
        // The shorter way round, or back into the range that the places have.
        let wrapped = |value: f32, low: f32| {
            if value < low {
                value + period
            } else if value > low + period {
                value - period
            } else {
                value
            }
        };
        for _ in 0..sweeps {
            budget.stop.check()?;
            for node in 0..graph.len() {
                let (own, mut pull, mut weights) = (values[node], 0.0, f32::MIN_POSITIVE);
                for edge in graph.edges(node) {
                    let gap = values[edge.to as usize] - own;
                    let weight = if edge.weight > 0.0 { edge.weight } else { 0.0 };
                    pull +=
                        weight * if period.is_finite() { wrapped(gap, -period / 2.0) } else { gap };
                    weights += weight;
                }
                // Half a step, or the two ends of a lone edge would meet.
                let moved = own + 0.7 * pull / weights;
                values[node] = if period.is_finite() { wrapped(moved, -0.5) } else { moved };
            }
        }
        Ok(values)
    });
    for (axis, values) in smoothed.into_iter().enumerate() {
        coordinates
            .iter_mut()
            .skip(axis)
            .step_by(axes)
            .zip(values?)
            .for_each(|(coordinate, value)| *coordinate = value);
    }
    budget.charge(sweeps * axes * graph.volume() / 2)
}

/// Each node's place. At each cut of the space, the nodes part in the order of their coordinates, in
/// proportion to the places of each half.
pub fn settle(points: &Points, space: &Space, budget: &mut Budget) -> Result<Vec<u32>, Stopped> {
    let count = points.coordinates.len() / points.axes();
    let mut nodes: Vec<Keyed> = (0..count as u32).map(|node| (0, node)).collect();
    divide(points, space, space.whole(), &mut nodes, budget, budget.threads)?;
    let mut places = vec![0; count];
    nodes.into_iter().for_each(|(place, node)| places[node as usize] = place);
    budget.charge(3 * count * space.len().ilog2() as usize)?;
    Ok(places)
}

/// A node, after its coordinate while it is being sorted and after its place in the end.
type Keyed = (u32, u32);

fn divide(
    points: &Points,
    space: &Space,
    cell: Cell,
    nodes: &mut [Keyed],
    budget: &Budget,
    threads: usize,
) -> Result<(), Stopped> {
    if nodes.is_empty() || cell.is_single() {
        nodes.iter_mut().for_each(|(key, _)| *key = cell.start);
        return budget.stop.check();
    }
    let (halves, axis, count) = (space.halves(cell), space.axis(cell), nodes.len());
    let [first, all] = [halves[0], cell].map(|cell| cell.places().len());
    let middle = (2 * count * first + all) / (2 * all);
    for (key, node) in nodes.iter_mut() {
        let bits = points.at(*node)[axis].to_bits();
        *key = bits ^ ((bits as i32 >> 31) as u32 | 1 << 31);
    }
    if middle < count {
        nodes.select_nth_unstable_by_key(middle, |&(key, _)| key);
    }
    let (low, high) = nodes.split_at_mut(middle);
    if threads < 2 || count < 20_000 {
        divide(points, space, halves[0], low, budget, 1)?;
        return divide(points, space, halves[1], high, budget, 1);
    }
    let parts = [Mutex::new(low), Mutex::new(high)];
    let side = |side: usize| {
        let mut nodes = parts[side].lock().map_err(|_| Stopped)?;
        divide(points, space, halves[side], &mut nodes, budget, threads / 2)
    };
    budget.map(2, side).into_iter().collect()
}
