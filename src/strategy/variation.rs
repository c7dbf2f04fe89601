//! Ways to compare and to vary assignments.

use crate::kernel::Index;
use crate::problem::Layout;
use crate::random::Random;
use crate::state::{count_moved, invert};

pub fn inverse(places: &[Index]) -> Vec<Index> {
    let mut occupants = vec![0; places.len()];
    invert(places, &mut occupants);
    occupants
}

/// Reorders twins in `places`, at no cost, so that it agrees with `model` as far as it can.
pub fn align(layout: &Layout, places: &mut [Index], model: &[Index]) {
    if layout.item_twins.groups.is_empty() && layout.location_twins.groups.is_empty() {
        return;
    }
    let mut occupants = inverse(places);
    for (item, &wanted) in model.iter().enumerate() {
        let (place, holder) =
            (usize::from(places[item]), usize::from(occupants[usize::from(wanted)]));
        if layout.item_twins.same(item, holder) || layout.location_twins.same(place, wanted.into())
        {
            places.swap(item, holder);
            occupants.swap(place, wanted.into());
        }
    }
}

/// The number of items that two assignments place differently, twins apart.
pub fn distance(layout: &Layout, first: &[Index], second: &[Index]) -> usize {
    if layout.item_twins.groups.is_empty() && layout.location_twins.groups.is_empty() {
        return count_moved(first, second);
    }
    let mut aligned = first.to_vec();
    align(layout, &mut aligned, second);
    count_moved(&aligned, second)
}

/// Makes random swaps, each of which involves an item that is not one of the trailing twins.
pub fn kick(layout: &Layout, places: &mut [Index], swaps: usize, random: &mut Random) {
    for _ in 0..swaps {
        places.swap(random.below(layout.distinct.max(1)), random.below(places.len()));
    }
}

/// Each item takes the location that one parent or the other gives it, if that is still free.
pub fn uniform_crossover(
    layout: &Layout,
    first: &[Index],
    second: &[Index],
    random: &mut Random,
) -> Vec<Index> {
    let mut second = second.to_vec();
    align(layout, &mut second, first);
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
    terrain: &super::Terrain,
    by_items: bool,
    first: &[Index],
    second: &[Index],
    random: &mut Random,
) -> Vec<Index> {
    let mut second = second.to_vec();
    align(terrain.layout, &mut second, first);
    let kept = first.len() / 4 + random.below(first.len() / 2 + 1);
    match by_items {
        true => splice(first, &second, &terrain.flow.around_random_centre(random), kept),
        false => inverse(&splice(
            &inverse(first),
            &inverse(&second),
            &terrain.distance.around_random_centre(random),
            kept,
        )),
    }
}
