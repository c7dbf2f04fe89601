//! Weighs what a problem asks beyond flows, distances and capacities, and makes a copy without it.

use super::locations::most_places_each;
use super::{Draft, Fidelity};
use crate::model::{Changes, Constraint, Number, Problem, Terms, with_terms};

/// The shares of the items up to which side costs are faint, and up to which they are light.
const FAINT: f64 = 0.02;
const LIGHT: f64 = 0.25;
/// A cost pulls an item if it is this share of what a step away from all its partners would cost.
const PULL: f64 = 0.25;

/// How many items the side costs would move in a layout that was made without regard to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tightness {
    /// There are no side costs.
    Free,
    Faint,
    Light,
    Heavy,
}

impl Tightness {
    /// `shuffled` makes a random layout, which stands for one made without regard to them.
    pub fn of(
        problem: &Problem,
        changes: Option<Changes>,
        shuffled: impl Fn(&Problem) -> Vec<usize>,
    ) -> Self {
        let breaches = std::cell::LazyCell::new(|| problem.breaches(&shuffled(problem)));
        let moved_by = |constraint| match constraint {
            Constraint::Fixed => Some(weigh_fixed(problem)),
            Constraint::Allowed(_) => Some(breaches.items.len()),
            Constraint::Rules(_) => {
                let movers = |&number: &usize| problem.rules[number].items().count() / 2;
                Some(breaches.rules.iter().map(movers).sum())
            }
            Constraint::Limits(_) => Some(breaches.locations.len()),
            Constraint::Room(_) => usual_size(problem).map(|(_, others)| others),
        };
        let kept_in_place = changes.map(|changes| problem.items().saturating_sub(changes.limit));
        let counts = problem
            .constraints()
            .map(moved_by)
            .chain([kept_in_place, count_pulled(problem, changes)]);
        match counts.flatten().reduce(|sum, count| sum + count) {
            None => Self::Free,
            Some(moved) if moved as f64 <= FAINT * problem.items() as f64 => Self::Faint,
            Some(moved) if moved as f64 <= LIGHT * problem.items() as f64 => Self::Light,
            Some(_) => Self::Heavy,
        }
    }
}

/// The size of all items but a faint share, and the number of those, if only they keep the locations
/// from being split. Elsewhere the engines take odd sizes as they come.
fn usual_size(problem: &Problem) -> Option<(u64, usize)> {
    let (items, locations) = (problem.items(), problem.locations());
    if let Some(room) = problem.room.as_ref().filter(|_| problem.has_large_network()) {
        // Only equal sizes let its locations be merged into few enough for the multilevel search.
        let mean = room.sizes.iter().sum::<u64>().div_ceil(items.max(1) as u64);
        let fits = |&size: &u64| {
            room.capacities.iter().map(|most| most / size).sum::<u64>() >= items as u64
        };
        let size =
            [mean, room.usual_size(), mean / 2].into_iter().filter(|&size| size > 0).find(fits)?;
        let others = room.sizes.iter().filter(|&&own| own != size).count();
        return (others > 0).then_some((size, others));
    }
    let may_split =
        items > locations && items as f64 <= most_places_each(problem) * locations as f64;
    let room = problem.room.as_ref().filter(|_| may_split)?;
    let usual = room.usual_size();
    let others = room.sizes.iter().filter(|&&size| size != usual).count();
    (others > 0 && others as f64 <= FAINT * items as f64).then_some((usual, others))
}

/// The fixed items, of which one with much flow counts as many, since it holds others near it.
fn weigh_fixed(problem: &Problem) -> usize {
    let (mut fixed, mut all) = (0.0, f64::MIN_POSITIVE);
    for item in 0..problem.items() {
        problem.for_each_flow(item, |other, flow| {
            let ends = [item, other].into_iter().filter(|&end| problem.fixed[end].is_some());
            (fixed, all) = (fixed + ends.count() as f64 * flow.abs(), all + 2.0 * flow.abs());
        });
    }
    problem.fixed_items().count().max((fixed / all * problem.items() as f64) as usize)
}

/// The items whose linear cost or move cost can compete with their flows, if any has such a cost.
fn count_pulled(problem: &Problem, changes: Option<Changes>) -> Option<usize> {
    let prices = changes.and_then(|changes| changes.prices);
    let ranges = with_terms!(problem, terms => terms.linear_ranges());
    if prices.is_none() && ranges.is_empty() {
        return None;
    }
    let step = problem.usual_step();
    let is_pulled = |&item: &usize| {
        let mut strength = 0.0;
        problem.for_each_flow(item, |_, flow| strength += 2.0 * flow.abs());
        let pull = prices.map_or(0.0, |prices| prices[item])
            + ranges.get(item).map_or(0.0, |[least, most]| most - least);
        pull > PULL * strength * step
    };
    Some((0..problem.items()).filter(is_pulled).count())
}

pub(super) fn without_side_costs<T: Number>(problem: &Problem, terms: &Terms<T>) -> Draft<T> {
    let mut parts = problem.to_builder(&Terms {
        flow: terms.flow.clone(),
        distance: terms.distance.clone(),
        linear: None,
    });
    for constraint in problem.constraints() {
        match constraint {
            Constraint::Fixed => parts.fixed.clear(),
            Constraint::Allowed(_) => parts.allowed = None,
            Constraint::Limits(_) => parts.limits.clear(),
            Constraint::Rules(_) => parts.rules.clear(),
            Constraint::Room(_) => {
                if let Some((usual, _)) = usual_size(problem) {
                    parts.sizes = Some(vec![usual; problem.items()]);
                }
            }
        }
    }
    Draft::new(parts, Fidelity::Approximate, "side costs left out".into())
}
