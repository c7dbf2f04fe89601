//! Rules on the distance between two items, and the one tolerance by which they are judged.

use super::{Error, Problem, Terms, refuse};
use crate::kernel::Scalar;

/// The share of a rule's distance by which it may be missed. Decimals such as 0.3 − 0.1 are off by
/// far less, and no two distances that a person means to differ are so close.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// Whole distances are exact, so with them only the rule's own number can be off.
const WHOLE_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleKind {
    /// At most the distance, in both directions.
    Near,
    /// At least the distance, in both directions.
    Apart,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub first: usize,
    pub second: usize,
    pub kind: RuleKind,
    pub distance: f64,
    tolerance: f64,
}

impl Rule {
    pub(super) fn new(first: usize, second: usize, kind: RuleKind, distance: f64) -> Self {
        Self { first, second, kind, distance, tolerance: 0.0 }
    }

    /// The same rule on two other items.
    pub fn on_items(self, first: usize, second: usize) -> Self {
        Self { first, second, ..self }
    }

    pub fn items(&self) -> [usize; 2] {
        [self.first, self.second]
    }

    /// The rule's item that is not this one.
    pub fn other(&self, item: usize) -> usize {
        if item == self.first { self.second } else { self.first }
    }

    /// How far beyond the rule's distance two locations are; zero if they keep it.
    pub fn excess(&self, problem: &Problem, from: usize, to: usize) -> f64 {
        self.beyond(problem.distance(from, to), problem.distance(to, from))
    }

    /// As `excess`, given the distance each way.
    #[inline]
    pub fn beyond(&self, there: f64, back: f64) -> f64 {
        let excess = match self.kind {
            RuleKind::Near => there.max(back) - self.distance,
            RuleKind::Apart => self.distance - there.min(back),
        };
        if excess > self.tolerance { excess } else { 0.0 }
    }

    /// How badly a rule with this excess is broken: 1 for being broken at all, and more with the
    /// excess in `unit`s, so that a search is led towards keeping it.
    #[inline]
    pub fn severity(excess: f64, unit: f64) -> f64 {
        if excess > 0.0 { 1.0 + excess / unit } else { 0.0 }
    }
}

/// A problem's rules in the order in which they were added, and those on each item.
#[derive(Clone, Debug)]
pub struct Rules {
    list: Vec<Rule>,
    /// Empty if the list is.
    by_item: Vec<Vec<usize>>,
}

impl Rules {
    pub(super) fn checked<T: Scalar>(mut list: Vec<Rule>, terms: &Terms<T>) -> Result<Self, Error> {
        let items = terms.flow.items();
        let mut by_item = vec![Vec::new(); if list.is_empty() { 0 } else { items }];
        // Points far from the origin lose more digits than their distance shows.
        let cancellation = 4.0 * f64::EPSILON * terms.distance.largest_coordinate();
        for (number, rule) in list.iter_mut().enumerate() {
            let Rule { first, second, distance, .. } = *rule;
            if first == second || first.max(second) >= items {
                refuse!("a rule needs two of the {items} items, not {first} and {second}");
            }
            if !distance.is_finite() {
                refuse!("the rule on items {first} and {second} has a distance of {distance}");
            }
            let relative = RELATIVE_TOLERANCE * distance.abs();
            rule.tolerance = if T::EXACT {
                relative.min(WHOLE_TOLERANCE)
            } else {
                (relative + cancellation).min(distance.abs() / 2.0)
            };
            by_item[first].push(number);
            by_item[second].push(number);
        }
        Ok(Self { list, by_item })
    }

    /// Two rules that want one pair both nearer and further than it can be at once, if any do.
    #[cfg(feature = "python")]
    pub fn contradiction(&self) -> Option<[usize; 2]> {
        let pair = |rule: &Rule| (rule.first.min(rule.second), rule.first.max(rule.second));
        let of_kind =
            |kind| self.list.iter().enumerate().filter(move |(_, rule)| rule.kind == kind);
        let mut nearest = std::collections::HashMap::new();
        for (number, rule) in of_kind(RuleKind::Near) {
            let tightest = nearest.entry(pair(rule)).or_insert(number);
            if rule.distance <= self.list[*tightest].distance {
                *tightest = number;
            }
        }
        of_kind(RuleKind::Apart).find_map(|(number, apart)| {
            let other = *nearest.get(&pair(apart))?;
            let furthest = self.list[other].distance + self.list[other].tolerance;
            (apart.beyond(furthest, furthest) > 0.0).then_some([other, number])
        })
    }

    /// The numbers of the rules on an item, ascending.
    #[inline]
    pub fn numbers_on(&self, item: usize) -> &[usize] {
        self.by_item.get(item).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn on(&self, item: usize) -> impl Iterator<Item = &Rule> + Clone {
        self.numbers_on(item).iter().map(|&number| &self.list[number])
    }
}

impl std::ops::Deref for Rules {
    type Target = [Rule];

    fn deref(&self) -> &[Rule] {
        &self.list
    }
}
