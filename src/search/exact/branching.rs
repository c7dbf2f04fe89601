//! Splits a node by the places of one row, or by the rows at one place.

use super::bounding::{Bounded, Bounder, Effort};
use super::node::{Cell, Node};
use crate::support::Stopped;

pub struct Branch {
    pub cell: Cell,
    pub bound: f64,
    /// A guess at the size of its subtree, beside those of its siblings.
    pub weight: f64,
}

/// The branches of one row or one place, and their weights in all.
struct Line {
    branches: Vec<Branch>,
    weight: f64,
}

/// The split that promises the smallest tree, its least hopeful branch first. The best few
/// `candidates` are compared by bounding all their branches.
pub fn split(
    bounder: &Bounder,
    node: &Node,
    bounded: &Bounded,
    candidates: usize,
    count_node: &dyn Fn(),
) -> Result<Vec<Branch>, Stopped> {
    let ceiling = bounder.ceiling(node);
    let gap = (ceiling - bounded.relaxed.bound).max(f64::MIN_POSITIVE);
    let mut lines = lines(node, bounded, ceiling, gap);
    lines.sort_by(|first, second| first.weight.total_cmp(&second.weight));
    lines.truncate(candidates);
    if lines.len() > 1 && lines[0].branches.len() > 1 {
        let mut least = f64::INFINITY;
        for Line { branches, weight } in &mut lines {
            *weight = 0.0;
            for branch in branches {
                if *weight > least {
                    break;
                }
                count_node();
                let mut child =
                    node.child(bounder.instance, branch.cell, &[]).inheriting(node, branch.cell);
                child.bound = branch.bound;
                let glanced = bounder.bound(&mut child, Effort::Glance, &|_| {})?;
                let bound = glanced.map_or(f64::INFINITY, |glanced| glanced.relaxed.bound);
                branch.bound = branch.bound.max(bound);
                branch.weight = ((ceiling - bound) / gap).clamp(0.0, 2.0).powi(4) + 1e-6;
                *weight += branch.weight;
            }
            least = least.min(*weight);
        }
    }
    let best = lines.into_iter().min_by(|first, second| first.weight.total_cmp(&second.weight));
    let mut branches = best.map_or_else(Vec::new, |line| line.branches);
    branches.sort_by(|first, second| first.weight.total_cmp(&second.weight));
    Ok(branches)
}

/// One line for each orbit of rows or places, with one branch for each orbit that is still open.
fn lines(node: &Node, bounded: &Bounded, ceiling: f64, gap: f64) -> Vec<Line> {
    let (rows, places) = (node.rows.len(), node.places.len());
    // What holds for one placement holds for its whole orbit.
    let mut reduced_costs = vec![0.0_f64; rows * places];
    for (row, first_row) in node.row_orbits.iter().enumerate() {
        for (place, first_place) in node.place_orbits.iter().enumerate() {
            let (at, first) = (row * places + place, first_row * places + first_place);
            reduced_costs[first] = reduced_costs[first].max(if node.open[at] {
                bounded.relaxed.reduced_costs[at]
            } else {
                f64::INFINITY
            });
        }
    }
    let branch = |cell: Cell| {
        let at = cell.0 * places + cell.1;
        let first = node.row_orbits[cell.0] == cell.0 && node.place_orbits[cell.1] == cell.1;
        let bound = bounded.relaxed.bound + reduced_costs[at];
        (first && bound <= ceiling).then(|| {
            // The worse a placement suits the others, the more the bound rises once it is made.
            let score =
                bounded.branching_scores.get(at).map_or(0.0, |score| (score / gap).max(0.0));
            let left = ((ceiling - bound) / gap).min(1.0) + 0.01;
            // And the less likely a relaxation makes it, the sooner it is pruned.
            let likelihood = bounded.likelihoods.get(at).map_or(1.0, |it| (it + 0.02).sqrt());
            Branch { cell, bound, weight: left * likelihood / (2.0 + score.min(1e6)).powi(5) }
        })
    };
    let line = |branches: Vec<Branch>| Line {
        weight: branches.iter().map(|branch| branch.weight).sum(),
        branches,
    };
    let by_row = (0..rows).filter(|&row| node.row_orbits[row] == row);
    let by_row = by_row.map(|row| (0..places).filter_map(|place| branch((row, place))).collect());
    // A place can stay empty unless there are as many rows.
    let by_place = (0..places).filter(|&place| rows == places && node.place_orbits[place] == place);
    let by_place = by_place.map(|place| (0..rows).filter_map(|row| branch((row, place))).collect());
    by_row.chain(by_place).map(line).collect()
}
