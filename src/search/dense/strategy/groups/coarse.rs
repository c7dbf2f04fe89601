//! The small problem of giving each group of items a group of locations.

use super::find::Groups;
use crate::search::dense::strategy::features::{MatrixFeatures, Side};
use crate::support::Random;

pub struct Coarse<'a> {
    pub items: &'a Groups,
    pub locations: &'a Groups,
    /// The total flow, and the mean distance, between each two groups.
    flows: Vec<Vec<f64>>,
    distances: Vec<Vec<f64>>,
    /// The price of each member that one group has more than the other.
    misfit: f64,
}

fn totals(side: &Side, groups: &Groups) -> Vec<Vec<f64>> {
    let from = |group: &Vec<_>| {
        let mut totals = vec![0.0; groups.len()];
        for &member in group {
            let row = side.signed_row(usize::from(member));
            for (total, other) in totals.iter_mut().zip(groups) {
                *total += other.iter().map(|&column| row[usize::from(column)]).sum::<f64>();
            }
        }
        totals
    };
    groups.iter().map(from).collect()
}

impl<'a> Coarse<'a> {
    /// A misfit is priced at `strictness` times what an item costs at a random location.
    pub fn new(
        features: &MatrixFeatures,
        items: &'a Groups,
        locations: &'a Groups,
        strictness: f64,
    ) -> Self {
        let flows = totals(&features.flow, items);
        let mut distances = totals(&features.distance, locations);
        let size = features.index_map.size() as f64;
        let mean = |totals: &[Vec<f64>]| {
            totals.iter().flatten().map(|total| total.abs()).sum::<f64>() / (size * size)
        };
        let misfit = strictness * mean(&flows) * mean(&distances) * size;
        for (row, from) in distances.iter_mut().zip(locations) {
            for (distance, to) in row.iter_mut().zip(locations) {
                *distance /= (from.len() * to.len()) as f64;
            }
        }
        Self { items, locations, flows, distances, misfit }
    }

    /// What a group costs by itself.
    fn own_cost(&self, group: usize, place: usize) -> f64 {
        let excess = self.items[group].len().abs_diff(self.locations[place].len());
        self.flows[group][group] * self.distances[place][place] / 2.0 + self.misfit * excess as f64
    }

    pub fn cost(&self, places: &[usize]) -> f64 {
        let of = |(group, &place): (usize, &usize)| {
            let pair =
                |other: usize| self.flows[group][other] * self.distances[place][places[other]];
            self.own_cost(group, place) + (0..group).map(pair).sum::<f64>()
        };
        places.iter().enumerate().map(of).sum()
    }

    fn delta(&self, places: &[usize], r: usize, s: usize) -> f64 {
        let (x, y) = (places[r], places[s]);
        let others = places.iter().enumerate().filter(|&(other, _)| other != r && other != s);
        let change = |(other, &z): (usize, &usize)| {
            (self.flows[r][other] - self.flows[s][other])
                * (self.distances[y][z] - self.distances[x][z])
        };
        others.map(change).sum::<f64>()
            + (self.own_cost(r, y) - self.own_cost(r, x))
            + (self.own_cost(s, x) - self.own_cost(s, y))
    }

    /// Makes `held` random groups trade places, and lets the others follow as far as that gains.
    pub fn vary(&self, places: &mut [usize], held: usize, random: &mut Random) {
        /// Also keeps rounding from leading in circles.
        const SWEEPS: usize = 4;
        let mut order: Vec<usize> = (0..places.len()).collect();
        random.shuffle(&mut order);
        let (forced, free) = order.split_at(held);
        forced.windows(2).for_each(|pair| places.swap(pair[0], pair[1]));
        for _ in 0..SWEEPS {
            let mut gained = false;
            for (position, &r) in free.iter().enumerate() {
                for &s in &free[..position] {
                    if self.delta(places, r, s) < 0.0 {
                        places.swap(r, s);
                        gained = true;
                    }
                }
            }
            if !gained {
                break;
            }
        }
    }
}
