//! Puts regions in the place of rules on large sets, since the multilevel search can steer by those.
//!
//! A set's region is where a layout that was made without the rules has most of it.

use super::{Draft, Fidelity};
use crate::model::{Number, Problem, Relation, Rule, Terms, Zones};
use crate::support::{Stop, sample};
use std::cmp::Reverse;
use std::collections::HashMap;

/// A region that is not a zone has room for this much more than its items need.
const SLACK: f64 = 1.3;
const SAMPLED_ITEMS: usize = 48;
/// The most distances that are looked at for all the rules together.
const EFFORT: usize = 200_000_000;

/// Whether a region could take the rule's place.
pub fn suits_region(rule: &Rule) -> bool {
    let is_between_two = matches!(rule.relation, Relation::Apart(_)) && rule.sides.len() == 2;
    rule.is_wide() && (rule.attracts() || is_between_two)
}

/// The problem without its limits and its rules on large sets. `None` if stopped.
pub(super) fn confine<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    guide: &[usize],
    stop: &Stop,
) -> Option<Draft<T>> {
    let mut parts = problem.to_builder(terms);
    parts.limits.clear();
    parts.rules.retain(|rule| !rule.is_wide());
    let mut rules: Vec<&Rule> = problem.rules.iter().filter(|rule| suits_region(rule)).collect();
    rules.sort_by_key(|rule| Reverse(rule.pairs()));
    let (mut room, mut effort) = (HashMap::new(), EFFORT);
    for rule in rules {
        stop.check().ok()?;
        let items: Vec<usize> = rule.items().collect();
        let Some(left) = effort.checked_sub(8 * problem.locations()) else { break };
        effort = left;
        match &rule.relation {
            Relation::Same(zones) => {
                let room =
                    room.entry(zones.identity()).or_insert_with(|| zones.capacities(problem));
                if let Some(zone) = choose_zone(problem, &items, guide, zones, room) {
                    let inside = (0..problem.locations()).filter(|&at| zones.of(at) == zone);
                    parts = parts.confine(items, inside.collect());
                }
            }
            &Relation::Near(distance) => {
                let inside = ball(problem, &items, guide, distance / 2.0);
                parts = parts.confine(items, inside);
            }
            Relation::Apart(_) => {
                let mut sides = [&rule.sides[0], &rule.sides[1]];
                sides.sort_by_key(|side| side.len());
                let inside = ball(problem, sides[0], guide, 0.0);
                let Some(left) = effort.checked_sub(inside.len() * problem.locations()) else {
                    continue;
                };
                effort = left;
                let outside = terms.distance.keeping(rule.relation.clone(), &inside).ok()?;
                parts = parts.confine(sides[0].clone(), inside).confine(sides[1].clone(), outside);
            }
            Relation::Different(_) => {}
        }
    }
    Some(Draft::new(parts, Fidelity::Approximate, "large sets confined to regions".into()))
}

fn total_size(problem: &Problem, items: &[usize]) -> u64 {
    items.iter().map(|&item| problem.size(item)).fold(0, u64::saturating_add)
}

/// Of the zones that still have room for the items, that of a fixed one, or else of the most.
fn choose_zone(
    problem: &Problem,
    items: &[usize],
    guide: &[usize],
    zones: &Zones,
    room: &mut [u64],
) -> Option<usize> {
    let (needed, mut votes) = (total_size(problem, items), vec![0; zones.count()]);
    for &item in items {
        let (at, weight) = problem.fixed[item].map_or((guide[item], 1), |at| (at, items.len()));
        votes[zones.of(at)] += weight;
    }
    let mut is_open = vec![false; zones.count()];
    for at in (0..problem.locations()).filter(|&at| problem.allows(items[0], at)) {
        is_open[zones.of(at)] = true;
    }
    let open = (0..zones.count()).filter(|&zone| is_open[zone] && room[zone] >= needed);
    let zone = open.max_by_key(|&zone| (votes[zone], room[zone]))?;
    room[zone] -= needed;
    Some(zone)
}

/// The locations around the middle of some items: those within a radius, or as many as they need.
fn ball(problem: &Problem, items: &[usize], guide: &[usize], radius: f64) -> Vec<usize> {
    let some: Vec<usize> =
        sample(items.len(), SAMPLED_ITEMS).into_iter().map(|at| guide[items[at]]).collect();
    let spread = |from: usize| some.iter().map(|&to| problem.distance(from, to)).sum::<f64>();
    let middle = some.iter().copied().min_by(|&one, &other| spread(one).total_cmp(&spread(other)));
    let away = |at| (problem.distance(middle.unwrap_or(0), at), at);
    let mut order: Vec<(f64, usize)> = (0..problem.locations()).map(away).collect();
    order.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut lacking = SLACK * total_size(problem, items) as f64;
    let inside = order.into_iter().take_while(|&(distance, at)| {
        let is_needed = lacking > 0.0;
        lacking -= problem.capacity(at) as f64;
        is_needed || distance <= radius
    });
    inside.map(|(_, at)| at).collect()
}
