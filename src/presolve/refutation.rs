//! Simple proofs that no layout keeps the constraints.

use crate::model::{Changes, Problem};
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
    if problem.room.is_some() && lacks_room(problem, &mut budget()).unwrap_or(false) {
        return Some(Refutation::default());
    }
    match super::conflict::find(problem, suspects, &mut budget()) {
        Some(conflict) => Some(Refutation { conflict }),
        None => {
            changes.is_some_and(|changes| lacks_moves(problem, &changes)).then(Refutation::default)
        }
    }
}

/// Whether all the items, or those that are confined to some set of locations, cannot fit there.
fn lacks_room(problem: &Problem, budget: &mut Budget) -> Result<bool, Stopped> {
    let room = problem.room_left();
    let free: Vec<usize> = (0..problem.items()).filter(|&at| problem.fixed[at].is_none()).collect();
    if overflows(free.iter().map(|&item| problem.size(item)).collect(), room.clone(), budget)? {
        return Ok(true);
    }
    let mut domains = Vec::new();
    for &item in free.iter().filter(|_| problem.has_closed_placements()) {
        budget.spend(room.len())?;
        let mut words = vec![0_u64; room.len().div_ceil(64)];
        let open = |&at: &usize| problem.allows(item, at) && room[at] >= problem.size(item);
        (0..room.len()).filter(open).for_each(|at| words[at / 64] |= 1 << (at % 64));
        domains.push(words);
    }
    let mut tried = HashSet::new();
    for outer in domains.iter().filter(|&domain| tried.insert(domain)) {
        budget.spend(domains.len() * outer.len())?;
        let within =
            |inner: &[u64]| inner.iter().zip(outer).all(|(inner, outer)| inner & !outer == 0);
        let confined = free.iter().zip(&domains).filter(|(_, inner)| within(inner));
        let sizes = confined.map(|(&item, _)| problem.size(item)).collect();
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
    for rule in breaches.rules.iter().map(|&number| &problem.rules[number]) {
        if !counted.contains(&rule.first) && !counted.contains(&rule.second) {
            counted.extend([rule.first, rule.second]);
            needed += 1;
        }
    }
    needed > changes.limit
}
