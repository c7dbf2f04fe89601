//! Finds the hierarchy or the grid that a bare matrix of distances came from, in any order of rows.

use super::survey::unit_for;
use super::{Points, Tree};
use crate::kernel::Stop;

const MOST_LEVELS: usize = 16;
const MOST_AXES: usize = 12;

/// Whether a model gives every entry, but for rounding.
fn agrees(
    count: usize,
    at: impl Fn(usize, usize) -> f64,
    model: impl Fn(u32, u32) -> f64,
    stop: &Stop,
) -> bool {
    (0..count).all(|from| {
        let close = |to: usize| {
            (at(from, to) - model(from as u32, to as u32)).abs() <= 1e-6 * at(from, to).abs()
        };
        stop.check().is_ok() && (0..count).all(close)
    })
}

/// Nested groups, with the distance that 1 stands for.
pub fn tree(count: usize, at: impl Fn(usize, usize) -> f64, stop: &Stop) -> Option<(Tree, f64)> {
    // One location of each group that the levels so far make, and each location's group.
    let (mut leaders, mut groups): (Vec<usize>, Vec<usize>) =
        ((0..count).collect(), (0..count).collect());
    let (mut counts, mut apart, mut branches) = (Vec::new(), Vec::new(), Vec::<Vec<usize>>::new());
    while leaders.len() > 1 {
        if counts.len() == MOST_LEVELS || stop.check().is_err() {
            return None;
        }
        // A sample will do: the least distance of a level that it misses fails the check at the end.
        let sample = leaders.iter().step_by(leaders.len() / 64 + 1);
        let pairs = sample.flat_map(|&from| {
            leaders.iter().filter(move |&&to| to != from).map(move |&to| (from, to))
        });
        let least = pairs.map(|(from, to)| at(from, to)).fold(f64::INFINITY, f64::min);
        let (mut outer, mut members) = (Vec::<usize>::new(), Vec::new());
        let mut join = |&leader: &usize| {
            let group =
                outer.iter().position(|&other| at(leader, other) <= least).unwrap_or_else(|| {
                    outer.push(leader);
                    members.push(0);
                    outer.len() - 1
                });
            members[group] += 1;
            (group, members[group] - 1)
        };
        let joined: Vec<(usize, usize)> = leaders.iter().map(&mut join).collect();
        // In a hierarchy, the members of a group are all equally far from anything outside it.
        let far = outer[outer.len() - 1];
        let alike = |(&leader, &(group, _)): (&usize, &(usize, usize))| {
            outer[group] == far || at(far, leader) == at(far, outer[group])
        };
        if !leaders.iter().zip(&joined).all(alike) {
            return None;
        }
        branches.push(groups.iter().map(|&group| joined[group].1).collect());
        groups.iter_mut().for_each(|group| *group = joined[*group].0);
        counts.push(members.into_iter().max()?);
        apart.push(least);
        leaders = outer;
    }
    let unit = unit_for(apart.iter().fold(0.0, |most, apart| apart.abs().max(most)));
    let apart: Vec<f32> = apart.iter().map(|apart| (apart / unit) as f32).collect();
    let tree = Tree::new(count, &counts, &apart, |place, level| branches[level][place])?;
    let model = |from, to| f64::from(tree.distance(tree.code(from), tree.code(to))) * unit;
    agrees(count, at, model, stop).then_some((tree, unit))
}

/// A product of paths and cycles with distances in hops, and the length of a hop.
pub fn grid(count: usize, at: impl Fn(usize, usize) -> f64, stop: &Stop) -> Option<(Points, f64)> {
    let hop = (1..count).map(|to| at(0, to)).reduce(f64::min).filter(|&hop| hop > 0.0)?;
    let adjacent = |from: usize, to: usize| from != to && at(from, to) < 1.5 * hop;
    let around = |from: usize| (0..count).filter(|&to| adjacent(from, to)).collect::<Vec<_>>();
    // Whatever is farthest from some location is a corner, if there are corners.
    let corner = (0..count).max_by(|&first, &second| at(0, first).total_cmp(&at(0, second)))?;
    let mut axes: Vec<(Vec<usize>, bool)> = Vec::new();
    for first in around(corner) {
        if axes.iter().any(|(line, _)| line.contains(&first)) {
            continue;
        }
        let mut line = vec![corner, first];
        let wraps = loop {
            let (before, last) = (line[line.len() - 2], line[line.len() - 1]);
            let (ahead, behind) = (around(last), around(before));
            if ahead.len() > 2 * MOST_AXES
                || axes.len() == MOST_AXES
                || line.len() > count
                || stop.check().is_err()
            {
                return None;
            }
            // A turn would close a square with the location before.
            let straight = |&next: &usize| {
                next != before
                    && behind.iter().all(|&other| other == last || !adjacent(other, next))
            };
            match ahead.into_iter().find(straight) {
                Some(next) if next != corner => line.push(next),
                next => break next.is_some(),
            }
        };
        axes.push((line, wraps));
    }
    let along = |location: usize, line: &[usize]| {
        let distance = |&step: &usize| at(location, line[step]);
        (0..line.len())
            .min_by(|first, second| distance(first).total_cmp(&distance(second)))
            .unwrap_or(0) as f32
    };
    let period =
        |(line, wraps): &(Vec<usize>, bool)| if *wraps { line.len() as f32 } else { f32::INFINITY };
    let mut points = Points { periods: axes.iter().map(period).collect(), coordinates: Vec::new() };
    for location in 0..count {
        stop.check().ok()?;
        points.coordinates.extend(axes.iter().map(|(line, _)| along(location, line)));
    }
    let model = |from, to| points.gaps(points.at(from), points.at(to)).sum::<f64>() * hop;
    (!axes.is_empty() && agrees(count, &at, model, stop)).then_some((points, hop))
}
