//! Merges the items that must share a location.

use super::extent::Extent;
use super::renumbering::Renumbering;
use super::{Draft, after_arithmetic};
use crate::model::{Builder, Flows, Number, Problem, Rule, Terms};
use crate::support::Stop;

pub(super) fn merge<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    stop: &Stop,
) -> Option<Draft<T>> {
    if problem.room.is_none() || problem.rules.is_empty() {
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
    let is_inner = |rule: &&Rule| merged[rule.first] == merged[rule.second];
    // Sums of whole numbers wrap, so they must be known to fit.
    let may_overflow = T::EXACT && terms.largest_flow() * problem.stored_flows() as f64 > 9e18;
    if groups.len() == problem.items()
        || may_overflow
        || !problem.rules.iter().filter(is_inner).all(|rule| extent.is_kept_together(rule))
    {
        return None;
    }
    let Builder {
        terms: Terms { flow, distance, linear },
        fixed,
        allowed,
        sizes: _,
        capacities,
        rules,
        maximize,
    } = problem.to_builder(terms);
    let locations = problem.locations();
    let outer = rules.iter().filter(|rule| !is_inner(rule));
    let parts = Builder {
        terms: Terms {
            flow: merged_flows(&flow, &groups, &merged).into(),
            distance,
            linear: linear.map(|linear| merged_rows(&linear, locations, &groups, T::plus)),
        },
        fixed: fixed.into_iter().map(|(item, location)| (merged[item], location)).collect(),
        allowed: allowed
            .map(|allowed| merged_rows(&allowed, locations, &groups, |one, other| one && other)),
        sizes: Some(
            groups.iter().map(|group| group.iter().map(|&item| problem.size(item)).sum()).collect(),
        ),
        capacities,
        rules: outer.map(|rule| rule.on_items(merged[rule.first], merged[rule.second])).collect(),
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
    for first in 0..problem.items() {
        let (mut group, mut waiting) = (Vec::new(), vec![first]);
        while let Some(item) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[item], true) {
                group.push(item);
                waiting.extend(
                    problem.rules.on(item).filter(|rule| joins(rule)).map(|rule| rule.other(item)),
                );
            }
        }
        if !group.is_empty() {
            groups.push(group);
        }
    }
    groups
}

fn merged_rows<T: Copy>(
    matrix: &[T],
    width: usize,
    groups: &[Vec<usize>],
    combine: impl Fn(T, T) -> T,
) -> Vec<T> {
    let entry = |group: &[usize], column: usize| {
        group.iter().map(|&row| matrix[row * width + column]).reduce(&combine)
    };
    groups.iter().flat_map(|group| (0..width).filter_map(|column| entry(group, column))).collect()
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
