//! Layouts that put the items and the locations each in an order, and pair them off.

use crate::kernel::Scalar;
use crate::problem::{Geometry, Problem, with_terms};

/// The items breadth first, each connected piece from one of its far ends.
pub fn by_hops(problem: &Problem) -> Vec<u32> {
    let count = problem.items();
    let (mut order, mut seen) = (Vec::with_capacity(count), vec![false; count]);
    let visit = |root: usize, order: &mut Vec<u32>, seen: &mut [bool]| {
        let mut head = order.len();
        order.extend((!std::mem::replace(&mut seen[root], true)).then_some(root as u32));
        while let Some(&item) = order.get(head).filter(|_| order.len() < count) {
            with_terms!(problem, terms => terms.flow.for_each_from(item as usize, |other, _| {
                if !std::mem::replace(&mut seen[other], true) {
                    order.push(other as u32);
                }
            }));
            head += 1;
        }
    };
    for root in 0..count {
        visit(root, &mut order, &mut seen);
    }
    order
}

/// Fills the locations with the items in turn, passing from each location to one that is near.
pub fn in_turn(problem: &Problem, items: &[u32]) -> Vec<usize> {
    let mut locations: Vec<usize> = (0..problem.locations()).collect();
    if with_terms!(problem, terms => matches!(terms.distance.geometry, Geometry::Matrix)) {
        for next in 1..locations.len().min(items.len()) {
            let away =
                locations[next..].iter().map(|&to| problem.distance(locations[next - 1], to));
            let nearest = away
                .enumerate()
                .fold((0, f64::INFINITY), |best, own| if own.1 < best.1 { own } else { best });
            // Keeping the rest in order keeps the reads of a row in order.
            locations[next..=next + nearest.0].rotate_right(1);
        }
    }
    fill(problem, items.iter().map(|&item| item as usize), &locations)
}

/// Gives the items with the most flow the locations that are nearest to all others. That is optimal
/// where flows and distances are both products of weights.
pub fn by_weight(problem: &Problem) -> Vec<usize> {
    let (mut flows, mut distances) = (vec![0.0; problem.items()], vec![0.0; problem.locations()]);
    with_terms!(problem, terms => {
        for item in 0..problem.items() {
            let mut sent = 0.0;
            terms.flow.for_each_from(item, |other, flow| {
                sent += flow.to_f64();
                flows[other] += flow.to_f64();
            });
            flows[item] += sent;
        }
        // Computed distances are too slow to sum in full, and a sample of them ranks as well.
        let stride = if terms.distance.at_hand().is_some() { 1 } else { (problem.locations() / 200) | 1 };
        for from in (0..problem.locations()).step_by(stride) {
            let mut away = 0.0;
            for (to, sum) in distances.iter_mut().enumerate() {
                let distance = terms.distance.between(from, to).to_f64();
                (*sum, away) = (*sum + distance, away + distance);
            }
            distances[from] += if stride == 1 { away } else { 0.0 };
        }
    });
    let ascending = |weights: &[f64], sign: f64| {
        let mut order: Vec<usize> = (0..weights.len()).collect();
        order.sort_by(|&first, &second| {
            (sign * weights[first]).total_cmp(&(sign * weights[second]))
        });
        order
    };
    let sign = if problem.maximize { -1.0 } else { 1.0 };
    fill(problem, ascending(&flows, -1.0).into_iter(), &ascending(&distances, sign))
}

fn fill(problem: &Problem, items: impl Iterator<Item = usize>, locations: &[usize]) -> Vec<usize> {
    let (mut assignment, mut next, mut load) = (vec![0; problem.items()], 0, 0);
    for item in items {
        while load + problem.size(item) > problem.capacity(locations[next])
            && next + 1 < locations.len()
        {
            (next, load) = (next + 1, 0);
        }
        load += problem.size(item);
        assignment[item] = locations[next];
    }
    problem.put_in_place(&assignment)
}
