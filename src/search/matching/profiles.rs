//! What a node looks like before any other is matched: its degree, and its neighbours' degrees.

use super::instance::{Instance, Side};

const QUANTILES: usize = 12;
const WEIGHTS: usize = 3;

/// For each channel: the degree, quantiles of the neighbours' degrees, and the heaviest weights.
type Profile = [f32; 1 + QUANTILES + WEIGHTS];

pub struct Profiles([Vec<Profile>; 2], usize);

impl Profiles {
    pub fn new(instance: &Instance, [left, right]: [&[u32]; 2]) -> Self {
        Self([of(&instance.left, left), of(&instance.right, right)], instance.channels.len())
    }

    /// From one of the left nodes to each of the right ones.
    pub fn distances(&self, node: usize, distances: &mut [f32]) {
        let Self([left, right], channels) = self;
        let own = &left[node * channels..][..*channels];
        for (distance, other) in distances.iter_mut().zip(right.chunks(*channels)) {
            let mut sums = Profile::default();
            for (own, other) in own.iter().zip(other) {
                (0..sums.len()).for_each(|at| sums[at] += (own[at] - other[at]).abs());
            }
            let (halves, _) = sums.as_chunks::<4>();
            *distance = (0..4).map(|at| halves.iter().map(|it| it[at]).sum::<f32>()).sum();
        }
    }
}

fn of(side: &Side, nodes: &[u32]) -> Vec<Profile> {
    let mean = side.volume().max(1) as f32 / side.len() as f32;
    let size = |degree: f32| libm::logf(0.5 + degree / mean);
    let sizes: Vec<f32> = side.degrees.iter().map(|&degree| size(degree as f32)).collect();
    let mut profiles = Vec::new();
    for &node in nodes {
        for (lists, unit) in side.channels.iter().zip(&side.units) {
            let (links, mut profile) = (lists.of(node as usize), Profile::default());
            profile[0] = 4.0 * size(links.len() as f32);
            // The neighbours are in the order of their degrees already.
            for (at, entry) in profile[1..][..QUANTILES].iter_mut().enumerate() {
                let link = links.get((2 * at + 1) * links.len() / (2 * QUANTILES));
                *entry = link.map_or(0.0, |link| sizes[link.to as usize]);
            }
            let mut weights: Vec<f32> = links.iter().map(|link| link.weight.abs() * unit).collect();
            weights.sort_unstable_by(|first, second| second.total_cmp(first));
            for (entry, weight) in profile[1 + QUANTILES..].iter_mut().zip(weights) {
                *entry = 0.5 * libm::log1pf(weight);
            }
            profiles.push(profile);
        }
    }
    profiles
}
