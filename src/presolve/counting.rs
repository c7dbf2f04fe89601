//! Proofs by counting that a least load, or a rule on zones, cannot be kept.

use crate::model::{Limit, Problem, Relation, Rule, Zones};
use crate::support::{Budget, Stopped};

/// Whether no number of locations in use can both hold all the items and reach its least loads.
pub fn misses_least_loads(problem: &Problem, limit: &Limit) -> bool {
    let is_main = (0..problem.items()).all(|item| problem.size(item) == limit.sizes[item]);
    let most =
        |at: usize| limit.most[at].min(if is_main { problem.capacity(at) } else { u64::MAX });
    let usable = (0..problem.locations()).filter(|&at| limit.least[at] <= most(at));
    let (mut least, mut most): (Vec<u64>, Vec<u64>) =
        usable.map(|at| (limit.least[at], most(at))).unzip();
    least.sort_unstable();
    most.sort_unstable_by(|one, other| other.cmp(one));
    let (total, mut needed, mut offered) = (limit.sizes.iter().sum::<u64>(), 0_u64, 0_u64);
    let mut in_use = least.into_iter().zip(most).take(problem.items());
    let is_possible = in_use.any(|(least, most)| {
        (needed, offered) = (needed.saturating_add(least), offered.saturating_add(most));
        (needed..=offered).contains(&total)
    });
    !is_possible && problem.items() > 0
}

/// Whether a rule's items are too much for any one zone, or too many for a zone each.
pub fn lacks_zones(problem: &Problem, rule: &Rule, budget: &mut Budget) -> Result<bool, Stopped> {
    let mut items: Vec<usize> = rule.items().collect();
    items.sort_unstable();
    items.dedup();
    match &rule.relation {
        Relation::Same(zones) if rule.pairs() > 0 => {
            let (needed, room) = (
                items.iter().map(|&item| problem.size(item)).sum::<u64>(),
                zones.capacities(problem),
            );
            let takers = count_takers(problem, &items, zones, budget)?;
            Ok(!room
                .iter()
                .zip(takers)
                .any(|(&room, takers)| room >= needed && takers == items.len()))
        }
        Relation::Different(zones) if rule.sides.len() == 1 => {
            let takers = count_takers(problem, &items, zones, budget)?;
            Ok(takers.into_iter().filter(|&takers| takers > 0).count() < items.len())
        }
        _ => Ok(false),
    }
}

/// For each zone, how many of the items are allowed somewhere in it.
fn count_takers(
    problem: &Problem,
    items: &[usize],
    zones: &Zones,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stopped> {
    let kind = |item: usize| {
        (problem.fixed[item], problem.allowed.as_ref().map(|mask| mask.row_number(item)))
    };
    let mut items = items.to_vec();
    items.sort_by_key(|&item| kind(item));
    let mut takers = vec![0; zones.count()];
    for alike in items.chunk_by(|&one, &other| kind(one) == kind(other)) {
        budget.spend(4 * problem.locations())?;
        let smallest = alike.iter().map(|&item| problem.size(item)).min().unwrap_or(0);
        let mut is_open = vec![false; zones.count()];
        for at in 0..problem.locations() {
            is_open[zones.of(at)] |=
                problem.capacity(at) >= smallest && problem.allows(alike[0], at);
        }
        for (takers, _) in takers.iter_mut().zip(is_open).filter(|(_, is_open)| *is_open) {
            *takers += alike.len();
        }
    }
    Ok(takers)
}
