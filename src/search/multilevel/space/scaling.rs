//! Coordinates that roughly fit any matrix of distances, by FastMap (Faloutsos and Lin 1995).

use super::Points;
use crate::support::{quantile, scramble};

const AXES: usize = 6;

/// An axis that explains less than this share of the first one's length is noise.
const SHORTEST: f64 = 0.3;

/// The distances from one location. FastMap measures from the ends of the longest distances, which
/// freaks must not be: so none counts for more than `cap`, or than a detour by a neighbour.
fn tamed_row(
    count: usize,
    distance: impl Fn(usize, usize) -> f64,
    from: usize,
    cap: f64,
) -> Vec<f64> {
    let mut nearest: Vec<usize> = (0..count).collect();
    nearest.sort_by(|&one, &other| distance(from, one).total_cmp(&distance(from, other)));
    let shortest = |to: usize| {
        let detours = nearest.iter().take(3).map(|&by| distance(from, by) + distance(by, to));
        detours.fold(cap, f64::min)
    };
    (0..count).map(shortest).collect()
}

pub fn points(count: usize, distance: impl Fn(usize, usize) -> f64) -> Points {
    // Negative distances, such as a matching problem has, are shifted up.
    let floor = (0..count).map(|to| distance(0, to)).fold(0.0, f64::min);
    let apart = |from: usize, to: usize| if to == from { 0.0 } else { distance(from, to) - floor };
    let any = |draw: u64| (scramble(draw) % count as u64) as usize;
    let spans = (0..500).map(|pair| apart(any(2 * pair), any(2 * pair + 1)));
    let cap =
        quantile(spans, 0.9).filter(|&span| span > 0.0).map_or(f64::INFINITY, |span| 2.0 * span);
    let mut axes: Vec<Vec<f64>> = Vec::new();
    let mut longest = 0.0;
    while axes.len() < AXES {
        // What the axes so far leave of the squared distances from one location.
        let residues = |from: usize| -> Vec<f64> {
            let explained =
                |to: usize| axes.iter().map(|axis| (axis[from] - axis[to]).powi(2)).sum::<f64>();
            let row = tamed_row(count, apart, from, cap);
            (0..count).map(|to| (row[to].powi(2) - explained(to)).max(0.0)).collect()
        };
        let farthest = |residues: &[f64]| {
            (0..count).max_by(|&a, &b| residues[a].total_cmp(&residues[b])).unwrap_or(0)
        };
        let from_first = residues(farthest(&residues(0)));
        let second = farthest(&from_first);
        let length = from_first[second].sqrt();
        longest = length.max(longest);
        if !axes.is_empty() && length <= SHORTEST * longest {
            break;
        }
        let project = |(first, second): (&f64, f64)| (first - second) / (2.0 * length).max(1e-20);
        axes.push(from_first.iter().zip(residues(second)).map(project).collect());
    }
    let coordinates =
        (0..count).flat_map(|at| axes.iter().map(move |axis| axis[at] as f32)).collect();
    Points { periods: vec![f32::INFINITY; axes.len()], coordinates }
}
