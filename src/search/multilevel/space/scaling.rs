//! Coordinates that roughly fit any matrix of distances, by FastMap (Faloutsos and Lin 1995).

use super::Points;

const AXES: usize = 6;

/// An axis that explains less than this share of the first one's length is noise.
const SHORTEST: f64 = 0.3;

pub fn points(count: usize, distance: impl Fn(usize, usize) -> f64) -> Points {
    // Negative distances, such as a matching problem has, are shifted up.
    let floor = (0..count).map(|to| distance(0, to)).fold(0.0, f64::min);
    let mut axes: Vec<Vec<f64>> = Vec::new();
    let mut longest = 0.0;
    while axes.len() < AXES {
        // What the axes so far leave of the squared distances from one location.
        let residues = |from: usize| -> Vec<f64> {
            let explained =
                |to: usize| axes.iter().map(|axis| (axis[from] - axis[to]).powi(2)).sum::<f64>();
            let apart = |to: usize| if to == from { 0.0 } else { distance(from, to) - floor };
            (0..count).map(|to| (apart(to).powi(2) - explained(to)).max(0.0)).collect()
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
