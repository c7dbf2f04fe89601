//! Merges the items that must share a location.

use super::extent::Extent;
use super::renumbering::Renumbering;
use super::{Draft, after_arithmetic};
use crate::model::{Builder, Flows, Limit, Number, Problem, Row, Rule, Terms};
use crate::support::Stop;

pub(super) fn merge<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    stop: &Stop,
) -> Option<Draft<T>> {
    if problem.room.is_none() || problem.rules.is_empty() || problem.keeps_groups() {
        return None;
    }
    let extent = Extent::of(&terms.distance, stop)?;
    let groups = groups(problem, |rule| extent.is_broken_apart(rule));
    let mut merged = vec![0; problem.items()];
    for (number, group) in groups.iter().enumerate() {
        for &item in group {
            merged[item] = number;
        }
    }
    let is_inner = |rule: &Rule| {
        let mut numbers = rule.items().map(|item| merged[item]);
        numbers.next().is_none_or(|first| numbers.all(|number| number == first))
    };
    let binds_within = |rule: &Rule| {
        let mut own: Vec<_> = rule.sides[0].iter().map(|&item| (merged[item], item)).collect();
        own.sort_unstable();
        rule.sides[rule.facing(0)].iter().any(|&other| {
            let mates = own[own.partition_point(|it| it.0 < merged[other])..].iter().take(2);
            mates.into_iter().any(|&(group, item)| group == merged[other] && item != other)
        })
    };
    // Sums of whole numbers wrap, so they must be known to fit.
    let may_overflow = T::EXACT && terms.largest_flow() * problem.stored_flows() as f64 > 9e18;
    if groups.len() == problem.items()
        || may_overflow
        || problem.rules.iter().any(|rule| !extent.is_kept_together(rule) && binds_within(rule))
    {
        return None;
    }
    let Builder {
        terms: Terms { flow, distance, linear },
        fixed,
        allowed,
        clauses,
        sizes: _,
        capacities,
        limits,
        rules,
        maximize,
    } = problem.to_builder(terms);
    let sum = |size: &dyn Fn(usize) -> u64| -> Vec<u64> {
        groups.iter().map(|group| group.iter().map(|&item| size(item)).sum()).collect()
    };
    let renumbered = |rule: Rule| {
        let side = |items: Vec<usize>| items.into_iter().map(|item| merged[item]).collect();
        Rule::new(rule.sides.into_iter().map(side).collect(), rule.relation)
    };
    let parts = Builder {
        terms: Terms {
            flow: merged_flows(&flow, &groups, &merged).into(),
            distance,
            linear: linear.map(|linear| linear.merged(&groups)),
        },
        fixed: fixed.into_iter().map(|(item, location)| (merged[item], location)).collect(),
        allowed: allowed.map(|allowed| allowed.merged(&groups, Row::and)),
        clauses,
        sizes: Some(sum(&|item| problem.size(item))),
        capacities,
        limits: limits
            .into_iter()
            .map(|limit| Limit { sizes: sum(&|item| limit.sizes[item]), ..limit })
            .collect(),
        rules: rules.into_iter().filter(|rule| !is_inner(rule)).map(renumbered).collect(),
        maximize,
    };
    let note = format!(
        "{} items merged into {}, as some must share a location",
        merged.len(),
        groups.len()
    );
    let renumbering = Some(Renumbering::Items { merged, count: groups.len() });
    Some(Draft { parts, note, fidelity: after_arithmetic::<T>(), renumbering })
}

/// The items that chains of joining rules connect.
fn groups(problem: &Problem, joins: impl Fn(&Rule) -> bool) -> Vec<Vec<usize>> {
    let (mut groups, mut is_seen) = (Vec::new(), vec![false; problem.items()]);
    let mut is_waiting: Vec<bool> =
        problem.rules.iter().map(|rule| rule.pairs() > 0 && joins(rule)).collect();
    for first in 0..problem.items() {
        let (mut group, mut waiting) = (Vec::new(), vec![first]);
        while let Some(item) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[item], true) {
                group.push(item);
                for (number, _) in problem.rules.on(item) {
                    if std::mem::take(&mut is_waiting[number]) {
                        waiting.extend(problem.rules[number].items());
                    }
                }
            }
        }
        if !group.is_empty() {
            groups.push(group);
        }
    }
    groups
}

fn merged_flows<T: Number>(flows: &Flows<T>, groups: &[Vec<usize>], merged: &[usize]) -> Flows<T> {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    let mut row = Vec::new();
    for group in groups {
        row.clear();
        for &item in group {
            flows.for_each_from(item, |other, flow| row.push((merged[other] as u32, flow)));
        }
        row.sort_by_key(|&(other, _)| other);
        for equals in row.chunk_by(|one, other| one.0 == other.0) {
            columns.push(equals[0].0);
            values.push(equals.iter().fold(T::ZERO, |sum, &(_, flow)| sum.plus(flow)));
        }
        starts.push(values.len());
    }
    Flows::sparse(starts, columns, values)
}
