//! A bound for any size: each item's heaviest flows travel the shortest distances that there are.

use super::Pulse;
use super::rounding::{Rounding, sign};
use crate::kernel::Scalar;
use crate::model::{Distances, Geometry, MAX_SIZE, Problem, Terms, with_terms};
use crate::support::Stopped;

/// Calls `raise` with bounds on the score, in little more time than it takes to read the problem.
pub fn nearest_bound(problem: &Problem, pulse: Pulse, raise: &dyn Fn(f64)) -> Result<(), Stopped> {
    // A small problem gets this much however little time there is.
    let pulse = if problem.items().max(problem.locations()) <= 128 { &|| Ok(()) } else { pulse };
    let rounding = Rounding::of(problem, pulse)?;
    raise(rounding.floor());
    let total = with_terms!(problem, terms => least_total(problem, terms, pulse))?;
    raise(total - rounding.error(total));
    Ok(())
}

fn least_total<T: Scalar>(
    problem: &Problem,
    terms: &Terms<T>,
    pulse: Pulse,
) -> Result<f64, Stopped> {
    let (sign, locations) = (sign(problem), problem.locations());
    // For each rank, all the items' flows of that rank: those that draw together, and those that repel.
    let (mut ranked, mut lines) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
    let (mut loops, mut total) = ([0.0; 2], 0.0);
    let ranges = if problem.fits_densely() { Vec::new() } else { terms.linear_ranges() };
    for item in 0..problem.items() {
        if item % 64 == 0 || lines.iter().any(|line| line.len() > 64) {
            pulse()?;
        }
        lines.iter_mut().for_each(Vec::clear);
        terms.flow.for_each_from(item, |other, flow| {
            let (side, size) = (usize::from(sign * flow.to_f64() < 0.0), flow.to_f64().abs());
            if other == item { loops[side] += size } else { lines[side].push(size) }
        });
        for (line, ranked) in lines.iter_mut().zip(&mut ranked) {
            line.sort_unstable_by(f64::total_cmp);
            ranked.resize(ranked.len().max(line.len()), 0.0);
            ranked.iter_mut().zip(line.iter().rev()).for_each(|(sum, flow)| *sum += flow);
        }
        if let Some([least, most]) = ranges.get(item) {
            total += (sign * least).min(sign * most);
        } else if let Some(linear) = &terms.linear {
            let allowed = (0..locations).filter(|&at| problem.allows(item, at));
            let costs = allowed.map(|at| sign * linear.get(item, at).to_f64());
            total += costs.reduce(f64::min).unwrap_or(0.0);
        }
    }
    let sharers = most_sharers(problem);
    for ((flows, loops), direction) in ranked.iter().zip(loops).zip([1.0, -1.0]) {
        if flows.is_empty() && loops == 0.0 {
            continue;
        }
        let (own, others) = least_distances(&terms.distance, direction, flows.len(), pulse)?;
        let (nearer, farther) = others.split_at(others.partition_point(|&other| other < own));
        let shared = |&distance: &f64| std::iter::repeat_n(distance, sharers);
        let distances = (nearer.iter().flat_map(shared))
            .chain(std::iter::repeat_n(own, sharers - 1))
            .chain(farther.iter().flat_map(shared));
        total +=
            loops * own + flows.iter().zip(distances).map(|(flow, far)| flow * far).sum::<f64>();
    }
    Ok(total)
}

/// At least as many items as any one location can hold.
fn most_sharers(problem: &Problem) -> usize {
    let Some(room) = &problem.room else { return 1 };
    let (mut sizes, capacity) = (room.sizes.clone(), room.capacities.iter().max().unwrap_or(&0));
    sizes.sort_unstable();
    let mut load = 0;
    let fits = |size: &&u64| {
        load += **size;
        load <= *capacity
    };
    sizes.iter().take_while(fits).count().max(1)
}

/// With distances times `direction`: the least from a location to itself, and for each of the first
/// `ranks` ranks, the least from a location to its neighbour of that rank.
fn least_distances<T: Scalar>(
    distances: &Distances<T>,
    direction: f64,
    ranks: usize,
    pulse: Pulse,
) -> Result<(f64, Vec<f64>), Stopped> {
    let locations = distances.locations();
    let ranks = ranks.min(locations.saturating_sub(1));
    let origins = match &distances.geometry {
        // No cell has nearer neighbours than the middle one, or farther ones than a corner.
        Geometry::Grid { shape, .. } if direction > 0.0 => {
            let middle = shape.iter().fold(0, |cell, length| cell * length + length / 2);
            middle..middle + 1
        }
        Geometry::Grid { .. } | Geometry::Hierarchy { .. } => 0..1,
        Geometry::Picked { .. } if locations > MAX_SIZE => {
            return Ok((0.0, vec![-distances.largest(); ranks]));
        }
        Geometry::Points { .. } if locations > MAX_SIZE => {
            let least = if direction > 0.0 { 0.0 } else { -distances.largest() };
            return Ok((0.0, vec![least; ranks]));
        }
        Geometry::Points { .. } | Geometry::Picked { .. } | Geometry::Matrix => 0..locations,
    };
    let (mut own, mut least, mut line) = (f64::INFINITY, vec![f64::INFINITY; ranks], Vec::new());
    for from in origins {
        line.clear();
        for to in 0..locations {
            if to % 4096 == 0 {
                pulse()?;
            }
            line.push(direction * distances.between(from, to).to_f64());
        }
        own = own.min(line.swap_remove(from));
        if ranks < line.len() {
            line.select_nth_unstable_by(ranks, f64::total_cmp);
        }
        line[..ranks].sort_unstable_by(f64::total_cmp);
        least.iter_mut().zip(&line).for_each(|(least, &distance)| *least = least.min(distance));
    }
    Ok((own, least))
}
