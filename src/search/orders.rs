//! Layouts that put the items and the locations each in an order, and pair them off.

use crate::kernel::Scalar;
use crate::model::{Data, FETCHED, Loads, Memberships, Problem, with_terms};
use crate::support::{Random, Stop};

/// The items breadth first.
pub fn by_hops(problem: &Problem) -> Vec<u32> {
    let count = problem.items();
    let (mut order, mut seen) = (Vec::with_capacity(count), vec![false; count]);
    let visit = |root: usize, order: &mut Vec<u32>, seen: &mut [bool]| {
        let mut head = order.len();
        order.extend((!std::mem::replace(&mut seen[root], true)).then_some(root as u32));
        while head < order.len() && order.len() < count {
            let batch = head..order.len().min(head + FETCHED);
            head = batch.end;
            with_terms!(problem, terms => {
                terms.flow.fetch(order[batch.clone()].iter().map(|&item| item as usize), seen);
                for at in batch {
                    terms.flow.for_each_from(order[at] as usize, |other, _| {
                        if !std::mem::replace(&mut seen[other], true) {
                            order.push(other as u32);
                        }
                    });
                }
            });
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
    if with_terms!(problem, terms => terms.distance.given().is_some()) {
        chain_nearest(&mut locations, items.len(), |from, to| problem.distance(from, to));
    } else if problem.has_large_network() {
        // The locations of one site belong together, and the sites are taken in the same way.
        locations = with_terms!(problem, terms => {
            let (sites, site_of) = terms.distance.source();
            let mut order: Vec<usize> = (0..sites.locations()).collect();
            chain_nearest(&mut order, usize::MAX, |from, to| sites.between(from, to).to_f64());
            let mut ranks = vec![0; order.len()];
            order.into_iter().enumerate().for_each(|(rank, site)| ranks[site] = rank);
            locations.sort_by_key(|&at| ranks[site_of(at)]);
            locations
        });
    }
    fill(problem, items.iter().map(|&item| item as usize), &locations)
}

/// Follows each of the first `count` of an order by the nearest of those after it.
fn chain_nearest(order: &mut [usize], count: usize, distance: impl Fn(usize, usize) -> f64) {
    for next in 1..order.len().min(count) {
        let away = order[next..].iter().map(|&to| distance(order[next - 1], to));
        let nearest = away
            .enumerate()
            .fold((0, f64::INFINITY), |best, own| if own.1 < best.1 { own } else { best });
        // Keeping the rest in order keeps the reads of a row in order.
        order[next..=next + nearest.0].rotate_right(1);
    }
}

/// Gives the items with the most flow the locations that are nearest to all others. That is optimal
/// where flows and distances are both products of weights. If it costs less, they get those nearest
/// to the busiest fixed item instead. With a depot, the most picked get those nearest to that.
pub fn by_weight(problem: &Problem, stop: &Stop) -> Vec<usize> {
    let sign = if problem.maximize { -1.0 } else { 1.0 };
    if let Data::Float(terms) = &problem.data
        && let Some(depot) = terms.linear.as_ref().and_then(|linear| linear.depot.as_ref())
    {
        let picks = terms.flow.memberships().map(Memberships::picks);
        let items = ascending(picks.as_ref().unwrap_or(&depot.flows), -1.0);
        return fill(problem, items.into_iter(), &ascending(&depot.distances, sign));
    }
    let (flows, distances) = with_terms!(problem, terms => {
        let flows = weights(problem.items(), true, stop, |item, sums| {
            let mut sent = 0.0;
            terms.flow.for_each_from(item, |other, flow| {
                (sums[other], sent) = (sums[other] + flow.to_f64(), sent + flow.to_f64());
            });
            sent
        });
        // Computed distances are slow to sum in full, and a sample of them ranks as well.
        let in_full = terms.distance.given().is_some() || problem.locations() <= 500;
        let distances = weights(problem.locations(), in_full, stop, |from, sums| {
            let add = |(to, sum): (usize, &mut f64)| {
                let distance = terms.distance.between(from, to).to_f64();
                *sum += distance;
                distance
            };
            sums.iter_mut().enumerate().map(add).sum()
        });
        (flows, distances)
    });
    let items = ascending(&flows, -1.0);
    let along =
        |distances: &[f64]| fill(problem, items.iter().copied(), &ascending(distances, sign));
    let central = along(&distances);
    let busiest_fixed = items.iter().find_map(|&item| problem.fixed[item]);
    let Some(depot) = busiest_fixed else { return central };
    let round_trip = |at| problem.distance(depot, at) + problem.distance(at, depot);
    let nearby = along(&(0..problem.locations()).map(round_trip).collect::<Vec<_>>());
    if problem.prefers(problem.evaluate(&nearby), problem.evaluate(&central)) {
        nearby
    } else {
        central
    }
}

fn ascending(weights: &[f64], sign: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by(|&first, &second| (sign * weights[first]).total_cmp(&(sign * weights[second])));
    order
}

/// Each index's column and row summed, or else its column in a sample of the rows. `add_row` adds a
/// row to the columns' sums and returns its own.
fn weights(
    count: usize,
    in_full: bool,
    stop: &Stop,
    mut add_row: impl FnMut(usize, &mut [f64]) -> f64,
) -> Vec<f64> {
    const SAMPLE: usize = 200;
    let mut order: Vec<usize> = (0..count).collect();
    Random::for_run(0, 0).shuffle(&mut order);
    let (mut columns, mut rows) = (vec![0.0; count], vec![0.0; count]);
    for (done, row) in order.into_iter().enumerate() {
        if done >= SAMPLE && (!in_full || stop.check().is_err()) {
            return columns;
        }
        rows[row] = add_row(row, &mut columns);
    }
    columns.into_iter().zip(rows).map(|(column, row)| column + row).collect()
}

/// Gives each item in turn the first location that is open to it, around those that are fixed.
pub fn fill(
    problem: &Problem,
    items: impl Iterator<Item = usize>,
    locations: &[usize],
) -> Vec<usize> {
    let free = items.filter(|&item| problem.fixed[item].is_none());
    let mut assignment = if problem.allowed.is_none() && problem.limits.is_empty() {
        deal(problem, free, locations, problem.room_left())
    } else {
        deal_within_masks(problem, free, locations)
    };
    for (item, location) in problem.fixed_items() {
        assignment[item] = location;
    }
    problem.put_in_place(&assignment)
}

fn deal(
    problem: &Problem,
    items: impl Iterator<Item = usize>,
    locations: &[usize],
    mut room: Vec<u64>,
) -> Vec<usize> {
    let (mut assignment, mut next) = (vec![0; problem.items()], 0);
    for item in items {
        while problem.size(item) > room[locations[next]] && next + 1 < locations.len() {
            next += 1;
        }
        assignment[item] = locations[next];
        room[locations[next]] = room[locations[next]].saturating_sub(problem.size(item));
    }
    assignment
}

fn deal_within_masks(
    problem: &Problem,
    items: impl Iterator<Item = usize>,
    locations: &[usize],
) -> Vec<usize> {
    let (mut room, mut loads) = (problem.room_left(), Loads::new(problem, problem.fixed_items()));
    let mask = problem.allowed.as_ref();
    // Each row of the mask goes on from where it last found room. All before `first` are full.
    let (mut cursors, mut first) = (vec![0; mask.map_or(1, |mask| mask.rows().len())], 0);
    // Bounds the search, which could take items x locations steps.
    let mut patience = 100_000_000_usize;
    let mut assignment = vec![0; problem.items()];
    for item in items {
        while first + 1 < locations.len() && room[locations[first]] == 0 {
            first += 1;
        }
        let cursor = &mut cursors[mask.map_or(0, |mask| mask.row_number(item))];
        let from = first.max(*cursor);
        let is_open = |&rank: &usize| {
            let at = locations[rank];
            room[at] >= problem.size(item) && problem.allows(item, at) && loads.has_room(item, at)
        };
        let ranks = (from..locations.len()).chain(first..from).take(patience);
        *cursor = ranks.inspect(|_| patience -= 1).find(is_open).unwrap_or(first);
        let at = locations[*cursor];
        (assignment[item], room[at]) = (at, room[at].saturating_sub(problem.size(item)));
        loads.add(item, at);
    }
    assignment
}

/// A layout that owes nothing to the flows, and heeds no constraint but the capacities.
pub fn shuffled(problem: &Problem) -> Vec<usize> {
    let random = &mut Random::for_run(0, 0);
    let [items, locations] = [problem.items(), problem.locations()].map(|count| {
        let mut order: Vec<usize> = (0..count).collect();
        random.shuffle(&mut order);
        order
    });
    let capacities = (0..problem.locations()).map(|at| problem.capacity(at)).collect();
    deal(problem, items.into_iter(), &locations, capacities)
}
