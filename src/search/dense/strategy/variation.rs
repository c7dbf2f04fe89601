//! Ways to compare and to vary assignments.

use crate::kernel::Index;
use crate::search::dense::form::IndexMap;
use crate::search::dense::state::{count_moved, invert};
use crate::support::Random;

pub fn inverse(places: &[Index]) -> Vec<Index> {
    let mut occupants = vec![0; places.len()];
    invert(places, &mut occupants);
    occupants
}

/// Reorders twins in `places`, at no cost, so that it agrees with `model` as far as it can.
pub fn align(index_map: &IndexMap, places: &mut [Index], model: &[Index]) {
    if index_map.item_twins.groups.is_empty() && index_map.location_twins.groups.is_empty() {
        return;
    }
    let mut occupants = inverse(places);
    for (item, &wanted) in model.iter().enumerate() {
        let (place, holder) =
            (usize::from(places[item]), usize::from(occupants[usize::from(wanted)]));
        if index_map.item_twins.same(item, holder)
            || index_map.location_twins.same(place, wanted.into())
        {
            places.swap(item, holder);
            occupants.swap(place, wanted.into());
        }
    }
}

/// The number of items that two assignments place differently, twins apart.
pub fn distance(index_map: &IndexMap, first: &[Index], second: &[Index]) -> usize {
    if index_map.item_twins.groups.is_empty() && index_map.location_twins.groups.is_empty() {
        return count_moved(first, second);
    }
    let mut aligned = first.to_vec();
    align(index_map, &mut aligned, second);
    count_moved(&aligned, second)
}

/// Makes random swaps, each of which involves an item that is not one of the trailing twins.
pub fn kick(index_map: &IndexMap, places: &mut [Index], swaps: usize, random: &mut Random) {
    for _ in 0..swaps {
        places.swap(random.below(index_map.distinct.max(1)), random.below(places.len()));
    }
}

/// Each item takes the location that one parent or the other gives it, if that is still free.
pub fn uniform_crossover(
    index_map: &IndexMap,
    first: &[Index],
    second: &[Index],
    random: &mut Random,
) -> Vec<Index> {
    let mut second = second.to_vec();
    align(index_map, &mut second, first);
    let size = first.len();
    let mut order = vec![0; size];
    random.permutation(&mut order);
    let (mut child, mut taken, mut homeless) = (vec![0; size], vec![false; size], Vec::new());
    for item in order.into_iter().map(usize::from) {
        let choices = if random.bits() & 1 == 0 {
            [first[item], second[item]]
        } else {
            [second[item], first[item]]
        };
        match choices.into_iter().find(|&place| !taken[usize::from(place)]) {
            Some(place) => (child[item], taken[usize::from(place)]) = (place, true),
            None => homeless.push(item),
        }
    }
    for (item, place) in homeless.into_iter().zip((0..size).filter(|&place| !taken[place])) {
        child[item] = place as Index;
    }
    child
}

/// The first `kept` of `order` are placed as by the first parent, and the rest as far as possible
/// as by the second.
fn splice(first: &[Index], second: &[Index], order: &[Index], kept: usize) -> Vec<Index> {
    let (mut child, mut holders) = (second.to_vec(), inverse(second));
    for item in order[..kept].iter().map(|&item| usize::from(item)) {
        let holder = usize::from(holders[usize::from(first[item])]);
        holders.swap(child[item].into(), child[holder].into());
        child.swap(item, holder);
    }
    child
}

/// Keeps a neighbourhood of items, or of locations, whole from the first parent (Drezner 2003).
pub fn cohesive_crossover(
    features: &super::MatrixFeatures,
    by_items: bool,
    first: &[Index],
    second: &[Index],
    random: &mut Random,
) -> Vec<Index> {
    let mut second = second.to_vec();
    align(features.index_map, &mut second, first);
    let kept = first.len() / 4 + random.below(first.len() / 2 + 1);
    if by_items {
        splice(first, &second, &features.flow.around_random_centre(random), kept)
    } else {
        inverse(&splice(
            &inverse(first),
            &inverse(&second),
            &features.distance.around_random_centre(random),
            kept,
        ))
    }
}
