//! Drops, splits and merges locations.

use super::renumbering::Renumbering;
use super::{Draft, Fidelity};
use crate::model::{Builder, Distances, Geometry, MAX_SIZE, Number, Problem, Room, Terms};
use crate::support::Stop;
use std::collections::HashMap;

/// Up to how many places to a location, on average, it pays to search them apart.
pub(super) fn most_places_each(problem: &Problem) -> f64 {
    if problem.lists_sparse_flows() { Room::FEW_ITEMS } else { 1.25 }
}

/// Drops the locations that no item fits or may take.
pub(super) fn drop_closed<T: Number>(problem: &Problem, terms: &Terms<T>) -> Option<Draft<T>> {
    if problem.room.is_none() && !problem.has_closed_placements() {
        return None;
    }
    let smallest = (0..problem.items()).map(|item| problem.size(item)).min()?;
    let is_open = |&at: &usize| {
        problem.capacity(at) >= smallest
            && (0..problem.items()).any(|item| problem.allows(item, at))
    };
    let open: Vec<usize> = (0..problem.locations()).filter(is_open).collect();
    let closed = problem.locations() - open.len();
    if closed == 0 || open.is_empty() {
        return None;
    }
    let note = format!("locations dropped, as no item can take them: {closed}");
    keep_only(problem, terms, open, Fidelity::Identical, note)
}

/// The problem on some of its locations. `None` if an item is fixed at another.
pub(super) fn keep_only<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    open: Vec<usize>,
    fidelity: Fidelity,
    note: String,
) -> Option<Draft<T>> {
    let capacities = open.iter().map(|&at| problem.capacity(at)).collect();
    let pairs = open.into_iter().enumerate().map(<[usize; 2]>::from).collect();
    relocate(problem, terms, pairs, capacities, fidelity, note)
}

/// Where locations hold few items, gives each of those items a location of its own.
pub(super) fn split<T: Number>(problem: &Problem, terms: &Terms<T>) -> Option<Draft<T>> {
    let places = count_places(problem).filter(|_| problem.room.is_some())?;
    // Gathering items in one large location is the work of the search that shares them.
    let capacities = (0..problem.locations()).map(|at| problem.capacity(at) as usize);
    let in_halls: usize = capacities.filter(|&held| held as f64 > 2.0 * Room::FEW_ITEMS).sum();
    let has_matrices = terms.distance.given().is_some()
        || terms.linear.is_some()
        || problem.has_closed_placements();
    if places as f64 > most_places_each(problem) * problem.locations() as f64
        || 4 * in_halls > places
        || has_matrices && places > MAX_SIZE
    {
        return None;
    }
    let pairs = each_place(problem).enumerate().map(<[usize; 2]>::from).collect();
    let note =
        format!("{} locations split into {places} that hold one item each", problem.locations());
    relocate(problem, terms, pairs, vec![1; places], Fidelity::SameCosts, note)
}

/// Merges the locations that are 0 apart and alike in every cost, if that halves their number.
pub(super) fn merge<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    stop: &Stop,
) -> Option<Draft<T>> {
    let (count, distances) = (problem.locations(), &terms.distance);
    if !problem.fits_densely() || matches!(distances.geometry, Geometry::Grid { .. }) {
        return None;
    }
    let places =
        count_places(problem).filter(|&places| places <= 16 * count.max(problem.items()))?;
    // What is left must not be what `split` would take apart.
    let most_leaders =
        (count / 2).min((places.saturating_sub(1) as f64 / most_places_each(problem)) as usize);
    let linear =
        |item: usize, at: usize| terms.linear.as_ref().map(|linear| linear[item * count + at]);
    let suits_alike = |one: usize, other: usize| {
        (0..problem.items()).all(|item| {
            let is_masked_alike = problem.allows(item, one) == problem.allows(item, other);
            linear(item, one) == linear(item, other)
                && (is_masked_alike || problem.fixed[item].is_some())
        })
    };
    let is_masked = terms.linear.is_some() || problem.has_closed_placements();
    let (mut leaders, mut group_of) = (Vec::new(), Vec::new());
    for location in 0..count {
        let is_twin = |&leader: &usize| {
            distances.between(location, leader) == T::ZERO
                && (!is_masked || suits_alike(leader, location))
        };
        let group = leaders.iter().position(is_twin).unwrap_or(leaders.len());
        if group == leaders.len() {
            leaders.push(location);
        }
        group_of.push(group);
        if leaders.len() > most_leaders || stop.is_raised() {
            return None;
        }
    }
    let leader = |location: usize| leaders[group_of[location]];
    let is_as_far = |from: usize| {
        (0..count)
            .all(|to| distances.between(from, to) == distances.between(leader(from), leader(to)))
    };
    if !(0..count).all(|from| !stop.is_raised() && is_as_far(from)) {
        return None;
    }
    let pairs: Vec<[usize; 2]> =
        each_place(problem).map(|location| [group_of[location], location]).collect();
    let mut capacities = vec![0; leaders.len()];
    for &[group, _] in &pairs {
        capacities[group] += 1;
    }
    let note =
        format!("{count} locations merged into {}, as they are 0 apart and alike", leaders.len());
    relocate(problem, terms, pairs, capacities, Fidelity::SameCosts, note)
}

/// How many items the locations hold, if all items have the size 1.
fn count_places(problem: &Problem) -> Option<usize> {
    let places = (0..problem.locations()).map(|at| problem.capacity(at) as usize);
    (0..problem.items())
        .all(|item| problem.size(item) == 1)
        .then(|| places.fold(0, usize::saturating_add))
}

/// Each location, as often as it holds an item of size 1.
fn each_place(problem: &Problem) -> impl Iterator<Item = usize> {
    (0..problem.locations()).flat_map(|at| std::iter::repeat_n(at, problem.capacity(at) as usize))
}

/// The problem on new locations, each of which is like the first original one that `pairs` gives
/// it. `None` if it has none, or if the fixed items do not fit.
fn relocate<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    pairs: Vec<[usize; 2]>,
    capacities: Vec<u64>,
    fidelity: Fidelity,
    note: String,
) -> Option<Draft<T>> {
    let Builder {
        terms: Terms { flow, distance, linear },
        fixed,
        allowed,
        sizes,
        capacities: _,
        rules,
        maximize,
    } = problem.to_builder(terms);
    let mut models = vec![None; capacities.len()];
    let mut counterparts: HashMap<usize, Vec<usize>> =
        fixed.iter().map(|&(_, at)| (at, Vec::new())).collect();
    for &[reduced, original] in pairs.iter().rev() {
        models[reduced] = Some(original);
        counterparts.entry(original).and_modify(|list| list.push(reduced));
    }
    let models: Vec<usize> = models.into_iter().collect::<Option<_>>()?;
    let mut fix = |(item, original): (usize, usize)| {
        let list = counterparts.get_mut(&original)?;
        let reduced = if list.len() > 1 { list.pop()? } else { *list.first()? };
        Some((item, [reduced, original]))
    };
    let fixed: Vec<_> = fixed.into_iter().map(&mut fix).collect::<Option<_>>()?;
    let mut allowed = allowed.map(|allowed| columns(&allowed, problem.locations(), &models));
    if let Some(allowed) = &mut allowed {
        // A fixed item's mask says nothing more, and may differ between locations that are merged.
        for &(item, _) in &fixed {
            allowed[item * models.len()..][..models.len()].fill(true);
        }
    }
    let parts = Builder {
        terms: Terms {
            flow,
            distance: Distances::pick(&distance, &models).into(),
            linear: linear.map(|linear| columns(&linear, problem.locations(), &models)),
        },
        fixed: fixed.iter().map(|&(item, [reduced, _])| (item, reduced)).collect(),
        allowed,
        sizes,
        capacities: Some(capacities),
        rules,
        maximize,
    };
    Some(Draft {
        parts,
        note,
        fidelity,
        renumbering: Some(Renumbering::Locations { pairs, fixed }),
    })
}

fn columns<T: Copy>(matrix: &[T], width: usize, chosen: &[usize]) -> Vec<T> {
    matrix.chunks(width).flat_map(|row| chosen.iter().map(|&column| row[column])).collect()
}
