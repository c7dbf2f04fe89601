//! Simple proofs that no layout keeps the constraints.

use super::Pass;
use super::counting::{lacks_zones, misses_least_loads};
use crate::model::{Changes, Loads, Problem};
use crate::support::{Budget, Stop, Stopped};
use std::collections::HashSet;
use std::time::Duration;

/// The nanoseconds that each way of refuting may take.
const EFFORT: usize = 60_000_000;

/// A proof that there is no layout.
#[derive(Default)]
pub struct Refutation {
    /// Rules that cannot all be kept, if that is the reason.
    pub conflict: Vec<usize>,
}

/// Tries to prove that there is no layout, starting from `suspects`, rules that are hard to keep.
/// Once `cut` is raised, each attempt has only `grace`.
pub fn refute(
    problem: &Problem,
    changes: Option<Changes>,
    suspects: &[usize],
    cut: &Stop,
    grace: Duration,
) -> Option<Refutation> {
    let budget = || Budget::with_grace(cut, EFFORT, grace);
    if cannot_be_loaded(problem, &mut budget()) {
        return Some(Refutation::default());
    }
    let counting = &mut budget();
    let is_refuted = |&&number: &&usize| {
        matches!(lacks_zones(problem, &problem.rules[number], counting), Ok(true))
    };
    if let Some(&number) = suspects.iter().find(is_refuted) {
        return Some(Refutation { conflict: vec![number] });
    }
    // Items that must share a location may fit one by one, but not together.
    let merged = (!suspects.is_empty()).then(|| Pass::MergeItems.apply(problem, cut)).flatten();
    if merged.is_some_and(|merged| cannot_be_loaded(&merged.problem, &mut budget())) {
        let found = super::conflict::find(problem, suspects, &mut budget());
        return Some(Refutation { conflict: found.unwrap_or_default() });
    }
    match super::conflict::find(problem, suspects, &mut budget()) {
        Some(conflict) => Some(Refutation { conflict }),
        None => {
            changes.is_some_and(|changes| lacks_moves(problem, &changes)).then(Refutation::default)
        }
    }
}

/// Whether some resource cannot hold the items, or they cannot reach the least loads.
fn cannot_be_loaded(problem: &Problem, budget: &mut Budget) -> bool {
    let mut lacks = |size: &dyn Fn(usize) -> u64, room: Vec<u64>| {
        matches!(lacks_room(problem, size, room, budget), Ok(true))
    };
    let fixed = Loads::new(problem, problem.fixed_items());
    problem.room.is_some() && lacks(&|item| problem.size(item), problem.room_left())
        || problem.limits.iter().enumerate().any(|(number, limit)| {
            let left =
                |(at, &most): (usize, &u64)| most.checked_sub(fixed.load(number, at).unwrap_or(0));
            let room: Option<Vec<u64>> = limit.most.iter().enumerate().map(left).collect();
            misses_least_loads(problem, limit)
                || room.is_none_or(|room| lacks(&|item| limit.sizes[item], room))
        })
}

/// Whether all the free items, or those that are confined to some set of locations, cannot fit in
/// the `room` that is left there.
fn lacks_room(
    problem: &Problem,
    size: &dyn Fn(usize) -> u64,
    room: Vec<u64>,
    budget: &mut Budget,
) -> Result<bool, Stopped> {
    let free: Vec<usize> = (0..problem.items()).filter(|&at| problem.fixed[at].is_none()).collect();
    if overflows(free.iter().map(|&item| size(item)).collect(), room.clone(), budget)? {
        return Ok(true);
    }
    let Some(mask) = &problem.allowed else { return Ok(false) };
    let mut free = free;
    let kind = |item: usize| (mask.row_number(item), size(item));
    free.sort_by_key(|&item| kind(item));
    let kinds: Vec<&[usize]> = free.chunk_by(|&one, &other| kind(one) == kind(other)).collect();
    let mut domains = Vec::new();
    for alike in &kinds {
        budget.spend(room.len())?;
        let mut words = vec![0_u64; room.len().div_ceil(64)];
        let open = mask.row(alike[0]).open_from(0).filter(|&at| room[at] >= size(alike[0]));
        open.for_each(|at| words[at / 64] |= 1 << (at % 64));
        domains.push(words);
    }
    let mut tried = HashSet::new();
    for outer in domains.iter().filter(|&domain| tried.insert(domain)) {
        budget.spend(domains.len() * outer.len())?;
        let within =
            |inner: &[u64]| inner.iter().zip(outer).all(|(inner, outer)| inner & !outer == 0);
        let confined = kinds.iter().zip(&domains).filter(|(_, inner)| within(inner));
        let sizes = confined.flat_map(|(alike, _)| *alike).map(|&item| size(item)).collect();
        let places = (0..room.len()).filter(|at| outer[at / 64] >> (at % 64) & 1 == 1);
        if overflows(sizes, places.map(|at| room[at]).collect(), budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether, for some size, the items at least that large are too many or too much for the bins.
fn overflows(mut sizes: Vec<u64>, bins: Vec<u64>, budget: &mut Budget) -> Result<bool, Stopped> {
    sizes.sort_unstable_by(|one, other| other.cmp(one));
    let (mut count, mut total, mut divisor) = (0, 0, 0);
    for equals in sizes.chunk_by(|one, other| one == other).filter(|equals| equals[0] > 0) {
        budget.spend(16 * bins.len())?;
        let size = equals[0];
        count += equals.len() as u128;
        total += equals.len() as u128 * u128::from(size);
        let mut rest = size;
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let usable = bins.iter().filter(|&&bin| bin >= size);
        let places: u128 = usable.clone().map(|bin| u128::from(bin / size)).sum();
        if count > places || total > usable.map(|bin| u128::from(bin - bin % divisor)).sum() {
            return Ok(true);
        }
    }
    Ok(bins.is_empty() && !sizes.is_empty())
}

/// Whether the initial layout has more faults, no two of which one move could mend, than moves.
fn lacks_moves(problem: &Problem, changes: &Changes) -> bool {
    let (places, breaches) = (changes.initial, problem.breaches(changes.initial));
    let mut needed = breaches.items.len();
    let mut counted: HashSet<usize> = breaches.items.iter().copied().collect();
    let crowded = |&item: &usize| breaches.locations.binary_search(&places[item]).is_ok();
    let mut crowds: Vec<usize> = (0..places.len()).filter(crowded).collect();
    crowds.retain(|item| !counted.contains(item));
    crowds.sort_by_key(|&item| (places[item], problem.size(item)));
    for crowd in crowds.chunk_by(|&one, &other| places[one] == places[other]) {
        let mut load = 0;
        let staying = crowd.iter().take_while(|&&item| {
            load += problem.size(item);
            load <= problem.capacity(places[item])
        });
        needed += crowd.len() - staying.count();
        counted.extend(crowd);
    }
    for pair in breaches
        .rules
        .iter()
        .filter_map(|&at| problem.rules[at].broken_pair(problem, |item| places[item]))
    {
        if !pair.iter().any(|item| counted.contains(item)) {
            counted.extend(pair);
            needed += 1;
        }
    }
    needed > changes.limit
}
