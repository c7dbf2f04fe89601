//! Finds the hierarchy or the grid that a bare matrix of distances came from, in any order of rows.
//!
//! The matrix need only be near one, as measured distances are. The search then steers by the clean
//! copy, and layouts are still costed on the true numbers.

use super::building::unit_for;
use super::{Points, Tree};
use crate::support::{Stop, sample};
use std::collections::{HashSet, VecDeque};

const MOST_LEVELS: usize = 16;
const MOST_AXES: usize = 12;
/// The mean relative error that a clean copy may have. Short distances count most in it.
const MOST_ERROR: f64 = 0.06;
/// The share of the distances' variance that it may leave unexplained. Without this limit, any
/// sparse graph would pass for a hierarchy, as nearly all its entries are equal.
const MOST_UNEXPLAINED: f64 = 0.25;
/// The shares by which distances that stand for the same one may differ, in the order tried.
const SPREADS: [f64; 2] = [1e-6, 0.3];
/// The share of a good layout's cost that a search on the clean copy may overlook, for a grid and
/// for a hierarchy. A hierarchy has no points to fall back on, so it is given up later.
const MOST_OVERLOOKED: (f64, f64) = (0.03, 0.2);
const CORNERS_TRIED: usize = 12;
const SAMPLED_ROWS: usize = 64;

/// A clean copy of the distances, with the distance that 1 stands for in it.
pub enum Recognised {
    Tree(Box<Tree>, f64),
    Grid(Grid),
}

pub struct Grid {
    pub points: Points,
    pub hop: f64,
    /// If not, the points serve the coarse levels, but moves must be costed on the matrix.
    pub is_faithful: bool,
}

pub struct Matrix<'a, F> {
    pub count: usize,
    pub at: F,
    /// Whether items can share a location. If not, the diagonal and a constant make no difference.
    pub is_shared: bool,
    /// Whether a sample of the rows will do, as it does for planning.
    pub is_glance: bool,
    pub stop: &'a Stop,
}

impl<F: Fn(usize, usize) -> f64> Matrix<'_, F> {
    pub fn recognise(&self) -> Option<Recognised> {
        self.recognise_exactly().or_else(|| self.recognise_nearly())
    }

    pub fn recognise_nearly(&self) -> Option<Recognised> {
        self.within(SPREADS[1])
    }

    /// Only rounding may part the matrix from the copy.
    pub fn recognise_exactly(&self) -> Option<Recognised> {
        self.within(SPREADS[0])
    }

    fn within(&self, spread: f64) -> Option<Recognised> {
        self.tree(spread).or_else(|| self.grid(spread))
    }

    /// Whether a clean copy is near the matrix, on a sample of its rows.
    fn agrees(&self, spread: f64, copy: impl Fn(u32, u32) -> f64) -> bool {
        let rows = sample(self.count, SAMPLED_ROWS);
        let pairs = rows.iter().flat_map(|&from| (0..self.count).map(move |to| (from, to)));
        let counted = pairs.filter(|(from, to)| from != to || self.is_shared);
        let sampled: Vec<(f64, f64)> =
            counted.map(|(from, to)| ((self.at)(from, to), copy(from as u32, to as u32))).collect();
        let entries = || sampled.iter().copied();
        let sizes = entries().map(|(_, clean)| clean.abs());
        let shortest =
            sizes.filter(|&size| size > 0.0).reduce(f64::min).unwrap_or(f64::MIN_POSITIVE);
        let [least, most] = entries().fold([f64::MAX, f64::MIN], |[least, most], (_, clean)| {
            [least.min(clean), most.max(clean)]
        });
        // A few freaks, such as a pair that is marked unreachable, must not outweigh the rest.
        let tamed =
            || entries().map(|(given, clean)| (given.min(2.0 * most - least + shortest), clean));
        let mean = tamed().map(|(given, _)| given).sum::<f64>() / tamed().count() as f64;
        let [mut error, mut weight, mut variance, mut unexplained] = [0.0; 4];
        for (given, clean) in tamed() {
            let size = clean.abs().max(shortest);
            error += (given - clean).abs() / size * (shortest / size);
            weight += shortest / size;
            variance += (given - mean).powi(2);
            unexplained += (given - clean).powi(2);
        }
        // Errors are measured against what layouts differ by, which a constant does not add to.
        let contrast = ((most - least) / shortest).clamp(1e-4, 1.0);
        error <= weight * spread.min(MOST_ERROR * contrast)
            && (spread == SPREADS[0] || unexplained <= MOST_UNEXPLAINED * variance)
    }

    /// About the share of a good layout's cost that a copy gets wrong. Every entry counts, since a
    /// single blocked link could ruin the layout, and the short ones most, as they carry the flows.
    fn overlooked(&self, step: f64, copy: impl Fn(u32, u32) -> f64) -> f64 {
        let (mut error, mut cost) = (0.0, f64::MIN_POSITIVE);
        for from in (0..self.count).take_while(|_| !self.stop.is_raised()) {
            for to in (0..self.count).filter(|&to| to != from) {
                let clean = copy(from as u32, to as u32);
                let traffic = (step / clean.abs().max(step)).powi(4);
                error += traffic * ((self.at)(from, to) - clean).abs();
                cost += traffic * clean.abs().max(step);
            }
        }
        error / cost
    }

    /// Nested groups.
    fn tree(&self, spread: f64) -> Option<Recognised> {
        let (count, at, is_exact) = (self.count, &self.at, spread == SPREADS[0]);
        // One location of each group that the levels so far make, and each location's group.
        let (mut leaders, mut groups): (Vec<usize>, Vec<usize>) =
            ((0..count).collect(), (0..count).collect());
        let (mut counts, mut apart, mut branches) =
            (Vec::new(), Vec::new(), Vec::<Vec<usize>>::new());
        while leaders.len() > 1 {
            if counts.len() == MOST_LEVELS || self.stop.is_raised() {
                return None;
            }
            let nearest = |from: usize| {
                leaders.iter().filter(|&&to| to != from).map(|&to| at(from, to)).reduce(f64::min)
            };
            let sampled = sample(leaders.len(), SAMPLED_ROWS).into_iter();
            let mut steps: Vec<f64> = sampled.filter_map(|at| nearest(leaders[at])).collect();
            steps.sort_by(f64::total_cmp);
            // Among measured distances, the very least may be a freak.
            let least = steps[if is_exact { 0 } else { steps.len() / 4 }];
            let (mut outer, mut members, mut total) = (Vec::<usize>::new(), Vec::new(), 0.0);
            let mut joined = Vec::new();
            for &leader in &leaders {
                let near = outer
                    .iter()
                    .position(|&other| at(leader, other) <= least + spread * least.abs());
                let group = near.unwrap_or(outer.len());
                if near.is_some() {
                    total += at(leader, outer[group]);
                } else {
                    outer.push(leader);
                    members.push(0);
                }
                joined.push((group, members[group]));
                members[group] += 1;
            }
            // In a hierarchy, the members of a group are all equally far from anything outside it.
            let far = outer[outer.len() - 1];
            let differs = |&(&leader, &(group, _)): &(&usize, &(usize, usize))| {
                outer[group] != far
                    && (at(far, leader) - at(far, outer[group])).abs()
                        > spread * at(far, leader).abs()
            };
            let joins = leaders.len() - outer.len();
            if joins == 0 || 10 * leaders.iter().zip(&joined).filter(differs).count() > joins {
                return None;
            }
            branches.push(groups.iter().map(|&group| joined[group].1).collect());
            for group in &mut groups {
                *group = joined[*group].0;
            }
            counts.push(members.into_iter().max()?);
            apart.push(total / joins as f64);
            leaders = outer;
        }
        let unit = unit_for(apart.iter().fold(0.0, |most, apart| apart.abs().max(most)));
        let apart: Vec<f32> = apart.iter().map(|apart| (apart / unit) as f32).collect();
        let tree = Tree::new(count, &counts, &apart, |place, level| branches[level][place])?;
        let copy = |from, to| f64::from(tree.distance(tree.code(from), tree.code(to))) * unit;
        let step = f64::from(
            apart.iter().map(|apart| apart.abs()).find(|&apart| apart > 0.0).unwrap_or(1.0),
        ) * unit;
        (self.agrees(spread, copy)
            && (self.is_glance || self.overlooked(step, copy) <= MOST_OVERLOOKED.1))
            .then(|| Recognised::Tree(Box::new(tree), unit))
    }

    /// A product of paths and cycles, with distances in hops.
    fn grid(&self, spread: f64) -> Option<Recognised> {
        let (count, at) = (self.count, &self.at);
        let row = || (1..count).map(|to| at(0, to));
        let least = row().reduce(f64::min)?;
        let next =
            row().filter(|&distance| distance > least + spread * least.abs()).reduce(f64::min);
        let may_be_offset = spread == SPREADS[0] && !self.is_shared;
        let hop = next.filter(|_| may_be_offset).map_or(least, |next| next - least);
        let mut neighbours: Vec<Vec<usize>> = Vec::new();
        for from in 0..count {
            neighbours.push(
                (0..count).filter(|&to| at(from, to) < least + hop / 2.0 && from != to).collect(),
            );
            if hop <= 0.0
                || !(1..=2 * MOST_AXES).contains(&neighbours[from].len())
                || self.stop.is_raised()
            {
                return None;
            }
        }
        // A blocked link gives its ends too few neighbours, so the fewest need not mark a corner.
        let mut corners: Vec<usize> = (0..count).collect();
        corners.sort_by_key(|&location| neighbours[location].len());
        // Some of the grid's cells may be missing.
        let spans_all =
            |axes: &Vec<Axis>| (count as f64..=4.0 * count as f64).contains(&cells(axes));
        let tried = corners.into_iter().take(CORNERS_TRIED);
        let axes = tried.filter_map(|corner| axes(&neighbours, corner)).find(spans_all)?;
        self.grid_along(&axes, &neighbours, least - hop, spread)
    }

    /// `offset` is what a step takes beyond the length of a hop.
    fn grid_along(
        &self,
        axes: &[Axis],
        neighbours: &[Vec<usize>],
        offset: f64,
        spread: f64,
    ) -> Option<Recognised> {
        let (count, at) = (self.count, &self.at);
        let mut along: Vec<Vec<f32>> =
            axes.iter().map(|(line, _)| nearest_steps(neighbours, line)).collect();
        let cell =
            |location: usize| along.iter().map(|steps| steps[location] as u32).collect::<Vec<_>>();
        let are_distinct = (0..count).map(cell).collect::<HashSet<_>>().len() == count;
        // Counting hops is proof against noise, but is misled by a missing cell.
        if !are_distinct && spread == SPREADS[0] {
            for ((line, _), steps) in axes.iter().zip(&mut along) {
                for (location, step) in steps.iter_mut().enumerate() {
                    let spans = line.iter().map(|&on_line| at(on_line, location)).enumerate();
                    *step = spans.min_by(|one, other| one.1.total_cmp(&other.1))?.0 as f32;
                }
            }
        }
        let period = |(line, wraps): &Axis| if *wraps { line.len() as f32 } else { f32::INFINITY };
        let points = Points {
            periods: axes.iter().map(period).collect(),
            coordinates: (0..count)
                .flat_map(|location| along.iter().map(move |steps| steps[location]))
                .collect(),
        };
        let hops: f64 =
            neighbours.iter().enumerate().map(|(from, near)| at(from, near[0]) - offset).sum();
        let hop = hops / count as f64;
        let copy =
            |from, to| offset + points.gaps(points.at(from), points.at(to)).sum::<f64>() * hop;
        let is_faithful = if self.agrees(spread, copy) {
            self.is_glance || self.overlooked(hop, copy) <= MOST_OVERLOOKED.0
        } else if are_distinct && cells(axes) == count as f64 && !self.is_glance {
            // The neighbours are a grid's, but distances grow with the hops in some other way.
            false
        } else {
            return None;
        };
        Some(Recognised::Grid(Grid { points, hop, is_faithful }))
    }
}

fn cells(axes: &[Axis]) -> f64 {
    axes.iter().map(|(line, _)| line.len() as f64).product()
}

/// The locations along a straight line, and whether it comes back to its start.
type Axis = (Vec<usize>, bool);

/// The straight lines that leave a corner of a grid.
fn axes(neighbours: &[Vec<usize>], corner: usize) -> Option<Vec<Axis>> {
    let mut axes: Vec<Axis> = Vec::new();
    for &first in &neighbours[corner] {
        if axes.iter().any(|(line, _)| line.contains(&first)) {
            continue;
        }
        let mut line = vec![corner, first];
        let wraps = loop {
            if axes.len() == MOST_AXES || line.len() > neighbours.len() {
                return None;
            }
            let (before, last) = (line[line.len() - 2], line[line.len() - 1]);
            // A turn would close a square with the location before.
            let is_straight = |&next: &usize| {
                next != before
                    && neighbours[before]
                        .iter()
                        .all(|&other| other == last || !neighbours[other].contains(&next))
            };
            match neighbours[last].iter().copied().find(is_straight) {
                Some(next) if next != corner => line.push(next),
                next => break next.is_some(),
            }
        };
        axes.push((line, wraps));
    }
    Some(axes)
}

/// For each location, the step of a line that is the fewest hops away.
fn nearest_steps(neighbours: &[Vec<usize>], line: &[usize]) -> Vec<f32> {
    let mut steps = vec![None; neighbours.len()];
    let mut waiting: VecDeque<(usize, usize)> = line.iter().copied().enumerate().collect();
    while let Some((step, location)) = waiting.pop_front() {
        if steps[location].is_none() {
            steps[location] = Some(step as f32);
            waiting.extend(neighbours[location].iter().map(|&other| (step, other)));
        }
    }
    steps.into_iter().map(Option::unwrap_or_default).collect()
}
