//! Completes a layout greedily, following the flows.

use super::Instance;
use crate::model::Loads;
use crate::support::{Random, Stop, Stopped};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub const UNPLACED: usize = usize::MAX;

/// About the multiply-adds that a layout may take; with more to weigh, locations are sampled.
const EFFORT: f64 = 2e7;

/// Places each item that is `UNPLACED` where it breaks least and then costs least.
pub fn complete(
    instance: &Instance,
    places: &mut [usize],
    random: &mut Random,
    stop: &Stop,
) -> Result<(), Stopped> {
    let mut room = instance.capacities.clone();
    let mut loads = Loads::new(instance.problem, []);
    for (item, place) in places.iter_mut().enumerate() {
        if let [only] = instance.open(item)[..] {
            *place = only as usize;
        }
        if *place != UNPLACED {
            room[*place] -= instance.sizes[item];
            loads.add(item, *place);
        }
    }
    if !places.contains(&UNPLACED) {
        return Ok(());
    }
    let weighing = instance.items as f64 * (instance.mean_degree + 4.0)
        + instance.problem.rules.pairs() as f64;
    let choices = (EFFORT / weighing).max(4.0) as usize;
    let mut candidates = Vec::new();
    for item in order(instance, places, random, stop)? {
        stop.check()?;
        let (open, size) = (instance.open(item), instance.sizes[item]);
        let (before, after) = open.split_at(random.below(open.len()));
        let around = after
            .iter()
            .chain(before)
            .map(|&at| at as usize)
            .filter(|&at| instance.may_go(item, at));
        candidates.clear();
        candidates.extend(
            around.clone().filter(|&at| room[at] >= size && loads.has_room(item, at)).take(choices),
        );
        if candidates.is_empty() {
            candidates.extend(around.max_by_key(|&at| room[at]));
        }
        let breaches = |at: usize| {
            let placed = instance
                .problem
                .rules
                .partners(item)
                .filter(|&(_, _, other)| places[other] != UNPLACED);
            placed
                .filter(|&(_, rule, other)| instance.excess(rule, at, places[other]) > 0.0)
                .count()
        };
        let rate =
            |&at: &usize| (breaches(at), instance.own(item, at) + instance.pull(item, at, places));
        let rated = candidates.iter().map(|at| (rate(at), *at));
        let best = rated.reduce(|best, next| if next.0 < best.0 { next } else { best });
        places[item] = best.expect("every item has a location").1;
        room[places[item]] -= size;
        loads.add(item, places[item]);
    }
    Ok(())
}

/// The unplaced items: large ones first, as they are the hardest to fit, and among those of about
/// one size whichever is most strongly tied to the items before it.
fn order(
    instance: &Instance,
    places: &[usize],
    random: &mut Random,
    stop: &Stop,
) -> Result<Vec<usize>, Stopped> {
    let mut shuffled: Vec<usize> = (0..instance.items).collect();
    random.shuffle(&mut shuffled);
    let mut waiting: Vec<bool> = places.iter().map(|&place| place == UNPLACED).collect();
    let small = instance.capacities.iter().max().map_or(0, |most| most / 4);
    let bulk = |item: usize| instance.sizes[item].max(small).checked_ilog2();
    // Floats that are not negative are ordered as their bits are.
    let key = |item, tie: f64, age: usize| (bulk(item), tie.to_bits(), Reverse(age), item);
    let mut queue: BinaryHeap<_> =
        shuffled.iter().enumerate().map(|(age, &item)| key(item, 0.0, age)).collect();
    let mut order: Vec<usize> = shuffled.into_iter().filter(|&item| !waiting[item]).collect();
    let (placed, mut ties) = (order.len(), vec![[0.0_f64; 2]; instance.items]);
    for position in 0..instance.items {
        stop.check()?;
        while position == order.len() {
            let (.., item) = queue.pop().expect("every item is queued");
            order.extend(std::mem::take(&mut waiting[item]).then_some(item));
        }
        for (other, weight) in instance.links.of(order[position], 0) {
            let [tie, queued] = &mut ties[other];
            *tie += weight.abs();
            // Queueing at every small gain would take too long where all items are linked.
            if waiting[other] && *tie > 1.1 * *queued {
                *queued = *tie;
                queue.push(key(other, *tie, position));
            }
        }
    }
    Ok(order.split_off(placed))
}
