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
    // Finding the closed ones among very many would take as long as the search.
    if problem
        .allowed
        .as_ref()
        .is_some_and(|mask| mask.rows().len() * problem.locations() > 2 * MAX_SIZE * MAX_SIZE)
    {
        return None;
    }
    let smallest = (0..problem.items()).map(|item| problem.size(item)).min()?;
    let mut is_taken = vec![problem.allowed.is_none(); problem.locations()];
    if let Some(mask) = &problem.allowed {
        let mut is_read = vec![false; mask.rows().len()];
        for item in 0..problem.items() {
            let mut take = |at: usize| is_taken[at] = true;
            match problem.fixed[item] {
                Some(at) => take(at),
                None if std::mem::replace(&mut is_read[mask.row_number(item)], true) => {}
                None => mask.row(item).open_from(0).for_each(take),
            }
        }
    }
    let is_open = |&at: &usize| problem.capacity(at) >= smallest && is_taken[at];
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
    let has_matrices =
        terms.distance.are_tabulated() || terms.linear.is_some() || problem.has_closed_placements();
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
    if matches!(distances.geometry, Geometry::Grid { .. }) {
        return None;
    }
    let places =
        count_places(problem).filter(|&places| places <= 16 * count.max(problem.items()))?;
    // What is left must not be what `split` would take apart.
    let most_leaders = if count > MAX_SIZE {
        MAX_SIZE
    } else {
        (count / 2).min((places.saturating_sub(1) as f64 / most_places_each(problem)) as usize)
    };
    let sites = twin_sites(distances, most_leaders, stop)?;
    let zonings = problem.rules.zonings();
    let suits_alike = |one: usize, other: usize| {
        let mut masks = problem.allowed.iter().flat_map(|mask| mask.rows());
        masks.all(|row| row.get(one) == row.get(other))
            && terms.linear.as_ref().is_none_or(|linear| linear.is_alike_at(one, other))
            && zonings.iter().all(|zones| zones.of(one) == zones.of(other))
    };
    let (mut leaders, mut group_of) = (Vec::new(), Vec::new());
    let mut groups_at: HashMap<usize, Vec<usize>> = HashMap::new();
    for (location, &site) in sites.iter().enumerate() {
        let groups = groups_at.entry(site).or_default();
        let group = groups.iter().copied().find(|&group| suits_alike(leaders[group], location));
        group_of.push(group.unwrap_or(leaders.len()));
        if group.is_none() {
            groups.push(leaders.len());
            leaders.push(location);
        }
        if leaders.len() > most_leaders || stop.is_raised() {
            return None;
        }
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

/// A number for each location that it shares only with those that are as far from every other.
/// `None` if that takes more than `most` numbers.
fn twin_sites<T: Number>(distances: &Distances<T>, most: usize, stop: &Stop) -> Option<Vec<usize>> {
    let (count, (source, origin)) = (distances.locations(), distances.source());
    if count > MAX_SIZE || source.locations() < count {
        return (source.locations() < count).then(|| (0..count).map(origin).collect());
    }
    let (mut leaders, mut sites) = (Vec::new(), Vec::new());
    for location in 0..count {
        let leader = leaders.iter().copied().find(|&at| distances.between(location, at) == T::ZERO);
        leaders.extend(leader.is_none().then_some(location));
        sites.push(leader.unwrap_or(location));
        if leaders.len() > most || stop.is_raised() {
            return None;
        }
    }
    let is_as_far = |from: usize| {
        (0..count)
            .all(|to| distances.between(from, to) == distances.between(sites[from], sites[to]))
    };
    (0..count).all(|from| !stop.is_raised() && is_as_far(from)).then_some(sites)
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
        clauses,
        sizes,
        capacities: _,
        limits,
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
    let mut zonings = HashMap::new();
    let parts = Builder {
        terms: Terms {
            flow,
            distance: Distances::pick(&distance, &models).into(),
            linear: linear.map(|linear| linear.at_locations(&models)),
        },
        fixed: fixed.iter().map(|&(item, [reduced, _])| (item, reduced)).collect(),
        allowed: allowed.map(|allowed| allowed.at_locations(&models)),
        clauses,
        sizes,
        capacities: Some(capacities),
        limits: limits.into_iter().map(|limit| limit.at_locations(&models)).collect(),
        rules: rules.iter().map(|rule| rule.at_locations(&models, &mut zonings)).collect(),
        maximize,
    };
    Some(Draft {
        parts,
        note,
        fidelity,
        renumbering: Some(Renumbering::Locations { pairs, fixed }),
    })
}
