//! Finds rules that cannot hold together, by trying to place only the items that they concern.

use crate::model::{Problem, are_twins};
use crate::support::{Budget, Stopped};
use std::collections::BTreeSet;

/// Larger sets of rules are not tried, nor those on more items.
const MOST_RULES: usize = 400;
const MOST_ITEMS: usize = 2 * MOST_RULES;
/// Up to this many locations are compared, to pass over those that are interchangeable.
const COMPARED: usize = 64;

/// Looks at ever wider circles of rules around each of the `suspects`. No rule can be left out of
/// the result, unless the budget ran out while that was being tried.
pub fn find(problem: &Problem, suspects: &[usize], budget: &mut Budget) -> Option<Vec<usize>> {
    let room = problem.room_left();
    let refuted = |rules: &[usize], budget: &mut Budget| {
        let placed = budget
            .lend(10_000_000, |budget| Trial::new(problem, rules, &room, budget)?.place(budget));
        matches!(placed, Ok(false))
    };
    let mut circles: BTreeSet<Vec<usize>> = suspects.iter().map(|&rule| vec![rule]).collect();
    while !circles.is_empty() {
        let mut wider = BTreeSet::new();
        for mut circle in circles {
            budget.spend(64 * circle.len()).ok()?;
            if refuted(&circle, budget) {
                for position in (0..circle.len()).rev() {
                    let rule = circle.remove(position);
                    if !refuted(&circle, budget) {
                        circle.insert(position, rule);
                    }
                }
                return Some(circle);
            }
            let on_items =
                items_of(problem, &circle).into_iter().flat_map(|it| problem.rules.on(it));
            let around: BTreeSet<usize> = on_items.map(|(number, _)| number).collect();
            if (circle.len() + 1..=MOST_RULES).contains(&around.len()) {
                wider.insert(around.into_iter().collect());
            }
        }
        circles = wider;
    }
    None
}

fn items_of(problem: &Problem, rules: &[usize]) -> BTreeSet<usize> {
    rules.iter().flat_map(|&rule| problem.rules[rule].items()).collect()
}

/// Backtracking, in which each placement narrows the choices of the items that are still waiting.
struct Trial<'a> {
    problem: &'a Problem,
    rules: &'a [usize],
    items: Vec<usize>,
    /// The items that are not placed yet, each with the locations that are left to it.
    waiting: Vec<(usize, Vec<usize>)>,
    room: Vec<u64>,
    occupied: Vec<usize>,
}

impl<'a> Trial<'a> {
    fn new(
        problem: &'a Problem,
        rules: &'a [usize],
        room: &[u64],
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let items = items_of(problem, rules);
        if items.len() > MOST_ITEMS {
            return Err(Stopped);
        }
        budget.spend(items.len() * room.len())?;
        let (items, room) = (items.into_iter().collect(), room.to_vec());
        let mut trial = Self { problem, rules, items, waiting: vec![], room, occupied: vec![] };
        for &item in &trial.items {
            let open = |&at: &usize| problem.allows(item, at) && trial.room[at] >= trial.size(item);
            trial.waiting.push((item, (0..trial.room.len()).filter(open).collect()));
        }
        Ok(trial)
    }

    /// A fixed item's room is set aside already.
    fn size(&self, item: usize) -> u64 {
        if self.problem.fixed[item].is_some() { 0 } else { self.problem.size(item) }
    }

    /// Whether the waiting items can all be placed.
    fn place(&mut self, budget: &mut Budget) -> Result<bool, Stopped> {
        let problem = self.problem;
        let Some(next) = (0..self.waiting.len()).min_by_key(|&at| self.waiting[at].1.len()) else {
            return Ok(true);
        };
        let mut others = std::mem::take(&mut self.waiting);
        let (item, choices) = others.swap_remove(next);
        let own: Vec<usize> = self
            .rules
            .iter()
            .copied()
            .filter(|&rule| problem.rules.on(item).any(|(number, _)| number == rule))
            .collect();
        for (position, &at) in choices.iter().enumerate() {
            if self.room.len() <= COMPARED
                && choices[..position].iter().any(|&tried| self.are_twins(tried, at))
            {
                continue;
            }
            self.room[at] -= self.size(item);
            self.waiting.clear();
            for (other, places) in &others {
                let shared: Vec<_> =
                    own.iter().filter(|&&rule| problem.rules[rule].binds(item, *other)).collect();
                budget.spend(64 + places.len() * (1 + 8 * shared.len()))?;
                let open = |&&to: &&usize| {
                    self.room[to] >= self.size(*other)
                        && shared
                            .iter()
                            .all(|&&rule| problem.rules[rule].excess(problem, at, to) == 0.0)
                };
                self.waiting.push((*other, places.iter().filter(open).copied().collect()));
            }
            self.occupied.push(at);
            if self.place(budget)? {
                return Ok(true);
            }
            self.occupied.pop();
            self.room[at] += self.size(item);
        }
        Ok(false)
    }

    /// Whether what fails at one location would fail at the other.
    fn are_twins(&self, one: usize, other: usize) -> bool {
        let problem = self.problem;
        let mut zonings = self.rules.iter().filter_map(|&rule| problem.rules[rule].zones());
        self.room[one] == self.room[other]
            && zonings.all(|zones| zones.are_locations() || zones.of(one) == zones.of(other))
            && problem.distance(one, one) == problem.distance(other, other)
            && are_twins(self.room.len(), [one, other], |from, to| problem.distance(from, to))
            && !self.occupied.iter().any(|&at| at == one || at == other)
            && self
                .items
                .iter()
                .all(|&item| problem.allows(item, one) == problem.allows(item, other))
    }
}
